"""A change of coordinates: its values, how two compose, and the system that it leads to."""

import math
from dataclasses import replace

import pytest
from systems import expr, system

from sbml_nondim.core.expressions.floats import Floats
from sbml_nondim.core.expressions.graph import TIME
from sbml_nondim.core.system import Balance, Equation
from sbml_nondim.core.transform import Fixed, Frame, Total, Transform

SOURCES = {"a": 2.0, "b": 12.0, "c": 1.0, "x": 7.0}
FIRST = Transform(
    SOURCES,
    {TIME: Frame(expr("1/a")), "x": Frame("a", "c")},
    {"b": expr("b/a^2")},
    {"a": Fixed(1, "scaling"), "c": Fixed(0, "translation")},
    ("a",),
)


def test_reduced_values():
    assert FIRST.values(SOURCES) == {"b": 3, "x": 3}
    assert Floats(SOURCES)(FIRST.starts["x"]) == 3
    assert math.isnan(FIRST.values(SOURCES | {"a": 0})["x"])
    assert replace(FIRST, fixed={"x": Fixed(-1, "initial")}).values(SOURCES)["x"] == -1


@pytest.mark.parametrize(
    ("frame", "scale", "shift"),
    [
        (Frame(), 2, 1),
        (Frame("b"), 6, 1),
        (Frame(1, "b"), 2, 7),
        (Frame("x", 1), 6, 3),
        (Frame(1, 1), 2, 3),
        (Frame(2), 4, 1),
    ],
)
def test_a_later_change_is_in_the_values_that_the_first_one_leaves(frame, scale, shift):
    later = Transform(
        {"b": 3.0, "x": 3.0}, {TIME: Frame("b"), "x": frame}, {"g": expr("b + x")}, {"b": Fixed(1, "merge")}
    )
    both, at = FIRST.then(replace(later, assumptions=(expr("b - 1"),))), Floats(SOURCES)
    assert tuple(map(at, both.frames["x"])) == (scale, shift)
    assert (at(both.frames[TIME].scale), at(both.parameters["g"])) == (1.5, 6)
    assert list(map(at, both.assumptions)) == [2, 2]
    assert list(both.fixed) == ["a", "c", "b"]


def test_only_what_a_symmetry_took_counts_as_removed():
    roles = "scaling translation merge initial own unused cancels".split()
    assert replace(FIRST, fixed={role: Fixed(1, role) for role in roles}).removed == roles[:3]


def test_a_constant_that_is_gone_has_its_plain_value_its_formula_or_1():
    transform = replace(FIRST, sources=SOURCES | {"old": 5.0, "absorbed": 5.0}, replaced={"old": expr("2*b")})
    assert transform.substitutes == {"a": 1, "c": 0, "old": expr("2*b"), "absorbed": 1}


def test_the_originals_sources_have_no_totals():
    totals = {"b": Total("y", "y", "y", 4.0), "c": Total("z", "a", None)}
    assert replace(FIRST, totals=totals).original_sources == {"a": 2, "x": 7, "y": 4}


@pytest.mark.parametrize(("name", "ratio"), [("x", 2), (TIME, 0.5), ("b", 4), ("a", -2), ("absorbed", 5)])
def test_a_flux_scales_by_the_ratios_of_original_to_reduced_values(name, ratio):
    transform = replace(FIRST, fixed={"a": Fixed(-1, "scaling")})
    assert Floats(SOURCES | {"absorbed": 5.0})(transform.flux_scale(((name, -3),))) == ratio**-3


def test_the_reduced_system_has_the_same_formulas_without_the_pivots():
    model = system(
        "x' = a*b*(x - c); x = 7; a = 2; b = 12; c = 1",
        definitions={"J": expr("a*b")},
        fluxes={"J": Equation("other", expr("a*b"), (("x", 1), ("a", 1)), "J")},
        balances={"x": Balance("a", ((1, "J"),))},
        homes={"x": "a", "y": "b"},
    )
    plain, whole = FIRST.apply(model), FIRST.apply(model, with_reactions=True)
    assert (plain.constants, plain.variables, plain.rates["x"].expr) == ({"b": 3}, {"x": 3}, expr("b*x"))
    assert (plain.definitions, plain.homes, plain.fluxes, plain.balances) == ({"J": "b"}, {"y": "b"}, {}, {})
    assert whole.fluxes == {"J": Equation("other", "b", (("x", 1),), "J")}
    assert whole.balances == {"x": Balance(1, ((1, "J"),))}
