"""Programs name the parameters that are left, so the choice of pivots may not drift from one release to the next.

Any choice is exact, and so no other test sees a change in the weights, the order or the limits of the search.
"""

from dataclasses import replace

import pytest
from flint import fmpq
from systems import system

import sbml_nondim
from sbml_nondim.core.expressions.algebra import Algebra
from sbml_nondim.core.expressions.floats import Floats
from sbml_nondim.core.expressions.graph import TIME
from sbml_nondim.core.linear.tableau import Symbolic, Tableau
from sbml_nondim.core.pipeline import reduce_system
from sbml_nondim.core.symmetries import pivots as search
from sbml_nondim.core.system import Options, System

# Random models, picked because some weight or rule of the search decides their pivots. None is a tie that rounding
# could decide. The pivots are a record and no derivation: if one changes, the search has broken a promise.
RELEASED = [
    ("x' = a", "x=0; a=200", "a"),
    ("x' = a - b", "x=500; a=0.2; b=2", "b x"),
    ("x' = a*x^2 - b*x^2 - c*x", "x=0; a=3; b=0.3; c=2", "a c"),
    ("x' = a/(b + x) - c*x^2", "x=0; a=0.07; b=300; c=300", "b c"),
    ("x' = a - b - c*x^3/(d + x)", "x=5e-6; a=0.003; b=50000; c=50000; d=20000", "a c"),
    ("x' = a*y^2 - b*x^n*y; y' = c - d*y", "x=0; y=30; a=20; b=7; n=0.5; c=70; d=5", "a c d"),
    ("x' = a*x*y/(b + x) - c*y/(d + y^2); y' = f*y^3", "x=0; y=0; a=20; b=2; c=0.2; d=0.2; f=0", "b c d"),
    ("x' = a*x^n - b - c*x*y/(d + x); y' = f*x^2", "x=7; y=0; a=0.05; n=2; b=70; c=7; d=0.003; f=3", "b c d"),
    ("x' = a*y - b*y^n - c*y; y' = d*x^n*y - f*x^n*y", "x=30; y=0; a=2; b=0; n=1.5; c=0; d=200; f=7", "a d x"),
    ("x' = a*y - b*x*y^n; y' = c - d*y^3/(f + x^2)", "x=20; y=0; a=2; b=20; n=2; c=70; d=0.5; f=20", "a c d"),
    (
        "x' = a*x^3/(b + x) - c - d*x*y; y' = f*x - g",
        "x=2000; y=3000; a=3; b=50; c=5000; d=0.03; f=300; g=7000",
        "a b f",
    ),
    (
        "x' = a*y - b*x^2 - c*x^n; y' = d*x*y^n - f*x^2*y^3",
        "x=0.5; y=7000; a=70; b=5000; c=0.07; n=2; d=0.2; f=2",
        "a b f",
    ),
    (
        "x' = a*x*y^3 - b*x - c*x*y/(d + x); y' = f - g*x^2*y",
        "x=7; y=30; a=3; b=700; c=0.03; d=0.03; f=0.3; g=200",
        "d f g",
    ),
    (
        "x' = a*y^3 - b*x^n*y; y' = c*x/(d + x) - f*x^2 - g*x",
        "x=0; y=500; a=200; b=70; n=2; c=0.03; d=300; f=50; g=0.07",
        "a c g",
    ),
    (
        "x' = a*y - b*y^3 - c*x/(d + y); y' = f*y/(g + y) - h*y^2",
        "x=2; y=0; a=3; b=2; c=50; d=20; f=50; g=0.2; h=0.5",
        "a d h",
    ),
    (
        "x' = a*x*y - b*x^2/(c + x^2) - d*y; y' = f - g*x^3*y/(h + y)",
        "x=2; y=0; a=50; b=5; c=3; d=2; f=20; g=20; h=0.7",
        "b f h",
    ),
    (
        "x' = a*y/(b + y^2) - c - d*y^2; y' = f*y^3 - g*y - h*x",
        "x=0.0003; y=0.07; a=0.002; b=0.02; c=20000; d=7e-6; f=0.02; g=50; h=500",
        "a b g",
    ),
    (
        "x' = a*x*y/(b + x) - c*x*y - d*y^3; y' = f*x^3 - g*x*y^3 - h",
        "x=2000; y=0.5; a=0.003; b=500; c=5000; d=30000; f=20; g=3e6; h=5e-5",
        "b c d",
    ),
    (
        "x' = a - b*x^2*y^2/(c + y) - d*x*y; y' = f*x*y^2/(g + y^2) - h",
        "x=5; y=0; a=0.005; b=0.03; c=0.002; d=0.002; f=0.05; g=0.003; h=5000",
        "a b d",
    ),
    (
        "x' = a*x^2*y/(b + x) - c*x - d*x^3; y' = f/(g + y) - h*x^2 - k",
        "x=20; y=2; a=5; b=3; c=300; d=7; f=0.02; g=0.02; h=0.3; k=0.05",
        "b c g",
    ),
]


@pytest.mark.parametrize(("rates", "values", "pivots"), RELEASED)
def test_the_pivots_are_as_released(rates, values, pivots):
    result = sbml_nondim.reduce(f"{rates}; {values}", "scaling")
    assert sorted(result.mapping.fixed) == pivots.split()
    assert not any("failed its check" in warning for warning in result.warnings)


def chosen(generators, constants, variables=None, options=None, **fields):
    variables = variables or {}
    tableau, model = Tableau(generators), System(constants, variables, (), **{"given": frozenset(variables)} | fields)
    search.choose_pivots(tableau, model, options or Options(), use_initial_values=True)
    return sorted(tableau.pivots.values())


def test_a_volume_comes_before_a_better_value():
    generators, values = [{"V": 1, "k": 1, "q": 1}], {"V": 1e-9, "k": 1.0, "q": 2.0}
    assert chosen(generators, values) != ["V"]
    assert chosen(generators, values, sizes=frozenset("V")) == ["V"]
    assert chosen(generators, {}, values, sizes=frozenset("V")) == ["V"]
    assert chosen(generators, values, options=Options(eliminate=("q",)), sizes=frozenset("V")) == ["q"]


@pytest.mark.parametrize(("exponent", "pivot"), [(1, "k"), (-1, "k"), (2, "q"), (-2, "q")])
def test_a_preferred_pivot_is_taken_only_if_it_brings_no_root(exponent, pivot):
    options = Options(preferred=("zero", "k"))
    assert chosen([{"k": exponent, "q": 1, "zero": 1}], {"k": 9.0, "q": 2.0, "zero": 0.0}, options=options) == [pivot]


SYMBOLIC = [Symbolic(name, Algebra(Floats(dict.fromkeys("jlmno", 1.0)))) for name in "jlmno"]


@pytest.mark.parametrize(("exponents", "value"), [([2] * 5, 1e6), ([-2] * 5, 1e-6), (SYMBOLIC, 1e3)])
def test_a_plain_rival_is_tried_before_closer_ones_that_would_bring_roots(exponents, value):
    generator = {"p": 1, "q": 1} | dict(zip("abcde", exponents))
    assert chosen([generator], {"p": 1.0, "q": 4e3} | dict.fromkeys("abcde", value)) == ["q"]


@pytest.mark.parametrize(("budget", "pivots"), [(-1, "a p"), (0, "b p"), (2, "b p"), (3, "b q")])
def test_exchanges_in_a_dense_tableau_stop_when_their_budget_is_spent(monkeypatch, budget, pivots):
    monkeypatch.setattr(search, "DENSE", 0)
    monkeypatch.setattr(search, "DENSE_BUDGET", budget)
    generators = [{"a": 1, "b": 1, "x": 1}, {"p": 1, "q": 1, "y": 1}]  # an exchange costs three entries
    assert chosen(generators, {"a": 1.0, "b": 1e6, "p": 2.0, "q": 1e6}, {"x": 1e6, "y": 1e6}) == pivots.split()


def test_an_exponent_without_a_value_is_in_no_scale():
    outcome = reduce_system(system("x' = a*x^n - b*x^2; x = 3; a = 2; b = 5; n = nan"), "standard", Options())
    assert not any("failed its check" in warning for warning in outcome.warnings)
    assert len(outcome.transform.removed) == 1


def test_a_start_is_a_pivot_only_if_it_is_data_and_not_0():
    generators = [{"x": 1, "y": 1, "z": 1}]
    assert chosen(generators, {}, {"x": 0.0, "y": 1.0, "z": 1e9}, given=frozenset("xz")) == ["z"]
    assert chosen(generators, {}, {"x": 0.0, "y": 1.0, "z": 1e9}, guessed=frozenset("yz")) == []


@pytest.mark.parametrize(("k", "x", "pivots"), [(9e11, 1e50, ["k"]), (1.1e12, 1e50, []), (1e-13, 1e-50, [])])
def test_a_unit_may_not_span_more_than_120_decades(k, x, pivots):
    assert chosen([{"k": 1, "x": 10}], {"k": k}, {"x": x}, given=frozenset()) == pivots


def test_an_exponent_that_is_0_but_for_rounding_gives_no_pivot():
    assert chosen([{"k": fmpq(1, 10**12), TIME: 1}], {"k": 1.0}) == []


@pytest.mark.parametrize(
    ("values", "options", "pivot"),
    [
        ("a = 5; c = 2", Options(), "c"),
        ("a = 2; c = -5", Options(), "a"),
        ("a = 5; c = 2", Options(eliminate=("a",)), "a"),
        ("a = 5; c = 2", Options(keep=("c",)), "a"),
        ("a = 5; c = nan", Options(), "a"),
    ],
)
def test_a_translation_moves_the_smallest_constant_to_0_unless_told_otherwise(values, options, pivot):
    fixed = reduce_system(system(f"x' = (a - c)*x + 1 - x^2; {values}"), "standard", options).transform.fixed
    assert fixed == {pivot: (0, "translation")}


@pytest.mark.parametrize("rate", ["a*(1 - c/a)*x", "2*a*(1 - c/a)*x", "(a - c)*x*(a*x)/(a*x)"])
def test_but_never_one_that_is_divided_by(rate):
    outcome = reduce_system(system(f"x' = {rate} + 1 - x^2; a = 2; c = 5"), "standard", Options())
    assert (outcome.method, list(outcome.transform.fixed)) == ("standard", ["c"])


def test_a_spare_translation_keeps_a_given_start_where_it_is():
    model = system("y' = x - y - a; x' = y - x + a; a = 2")
    for given, other in ("xy", "yx"):
        frames = reduce_system(replace(model, given=frozenset(given)), "standard", Options()).transform.frames
        assert (frames[given].shift == 0, frames[other].shift == 0) == (True, False)


def test_each_pivot_has_its_role_and_the_order_of_the_model():
    fixed = reduce_system(
        system("x' = q*x; y' = k*y^2; x = 3; y = 0; q = -2; k = 5"), "scaling", Options()
    ).transform.fixed
    assert list(fixed.items()) == [("q", (-1, "scaling")), ("k", (1, "scaling")), ("x", (1, "initial"))]


def test_of_two_equal_rivals_the_first_is_taken():
    assert chosen([{"a": 1, "b": 1, "c": 1, "x": 1}], {"a": 1.0, "b": 1e6, "c": 1e6}, {"x": 1e6}) == ["b"]


@pytest.mark.parametrize(("dense", "pivot"), [(0, "a"), (1, "b")])
def test_an_exchange_is_dense_only_if_both_its_symbols_and_its_generators_are_many(monkeypatch, dense, pivot):
    monkeypatch.setattr(search, "DENSE", dense)
    monkeypatch.setattr(search, "DENSE_BUDGET", -1)
    assert chosen([{"a": 1, "b": 1, "x": 1}], {"a": 1.0, "b": 1e6}, {"x": 1e6}) == [pivot]


@pytest.mark.parametrize(("budget", "pivots"), [(5, "b p"), (6, "b q")])
def test_a_dense_exchange_costs_its_symbols_times_its_generators(monkeypatch, budget, pivots):
    monkeypatch.setattr(search, "DENSE", 0)
    monkeypatch.setattr(search, "DENSE_BUDGET", budget)
    generators = [{"a": 1, "b": 1, "x": 1}, {"p": 1, "q": 1, "y": 1}, {"b": 1, "z": 1}]
    constants, starts = {"a": 1.0, "b": 1e6, "p": 2.0, "q": 1e6}, {"x": 1e6, "y": 1e6, "z": 1.0}
    found = chosen(generators, constants, starts, Options(initial=("z",)))
    assert found == [*pivots.split(), "z"]


@pytest.mark.parametrize(("count", "pivot"), [(149, "b"), (150, "a")])
def test_an_exchange_that_spreads_a_symbolic_exponent_too_far_is_not_tried(count, pivot):
    starts = {f"x{i}": 1e20 for i in range(count)}
    generators = [{"a": 1, "b": 1} | dict.fromkeys(starts, 1), {"p": 1, "b": SYMBOLIC[0]}]
    constants = {"a": 1.0, "b": 1e20, "p": 1.0}
    assert chosen(generators, constants, starts, Options(eliminate=("p",))) == [pivot, "p"]


def test_a_rival_with_an_absurd_unit_does_not_keep_the_next_from_being_tried():
    # By b, the unit of the constant without a size would span 125 decades; by c, 115.
    generator = {"a": 1, "b": 1, "c": 1, "x": 1, "y": 1, "zero": 10}
    constants = {"a": 1.0, "b": 10**12.5, "c": 10**11.5, "zero": 0.0}
    assert chosen([generator], constants, {"x": 1e20, "y": 1e20}) == ["c"]


def test_nor_does_one_whose_exponents_would_grow_too_large(monkeypatch):
    monkeypatch.setattr("sbml_nondim.core.linear.tableau.LARGEST_ENTRY", 0)
    generators = [{"a": 1, "b": 1, "c": 1, "x": 1}, {"p": 1, "b": SYMBOLIC[0]}]
    constants = {"a": 1.0, "b": 1e10, "c": 1e14, "p": 1.0}
    assert chosen(generators, constants, {"x": 1e15}, Options(eliminate=("p",))) == ["c", "p"]


def test_a_constant_takes_another_generator_if_the_first_would_grow_too_large(monkeypatch):
    monkeypatch.setattr("sbml_nondim.core.linear.tableau.LARGEST_ENTRY", 0)
    generators = [{"k": 1, "x": SYMBOLIC[0]}, {"k": 2, "y": 2}]
    assert chosen(generators, {"k": 2.0}, {"x": 0.0, "y": 0.0}) == ["k"]


def test_scales_may_hold_as_many_factors_as_the_limit_and_no_more(monkeypatch):
    monkeypatch.setattr(search, "MOST_EXPONENTS", 2)
    assert chosen([{"k": 1, "x": 1}], {"k": 2.0}, {"x": 0.0}) == ["k"]
    with pytest.raises(sbml_nondim.NondimError, match="more than the limit of 2 factors"):
        chosen([{"k": 1, "x": 1, "y": 1}], {"k": 2.0}, {"x": 0.0, "y": 0.0})


@pytest.mark.parametrize(("count", "pivot"), [(30, "b"), (31, "a")])
def test_a_tableau_is_dense_beyond_30_symbols_in_30_generators(monkeypatch, count, pivot):
    monkeypatch.setattr(search, "DENSE_BUDGET", -1)
    own, starts = [f"p{i}" for i in range(count - 1)], {f"x{i}": 1e20 for i in range(count - 2)}
    generators = [{"a": 1, "b": 1} | dict.fromkeys(starts, 1), *({name: 1, "b": 1} for name in own)]
    constants = {"a": 1.0, "b": 1e20} | dict.fromkeys(own, 1.0)
    assert chosen(generators, constants, starts, Options(eliminate=tuple(own))) == sorted([pivot, *own])


# A record as well, of tableaux whose pivots depend on how many rivals and sweeps there are and how rivals are ranked.
@pytest.mark.parametrize(
    ("generators", "values", "pivots"),
    [
        ([{"b": -1, "e": 1, "d": 1, "c": 3, "a": 1}], [3e-5, 5e-5, 0.03, 7e7, 5e-8], "a"),
        ([{"e": 1, "c": 1, "d": 1, "a": 2, "b": -1}], [7.0, 3e-4, 7e-8, 5e8, 5e-4], "a"),
        (
            [{"d": 2, "a": 1, "b": 1, "c": -1, "f": 1, "g": 2}, {"e": 1, "g": -1}],
            [2e9, 2e3, 7e4, 7e-6, 2e8, 7e-6, 7e-9],
            "e g",
        ),
        (
            [
                {"e": -2, "c": 1, "g": 1},
                {"a": 1, "f": 1},
                {"g": 1, "f": 2, "c": 1, "b": 2, "h": 1},
                {"g": -2, "f": 1, "b": 3, "i": -1},
                {"h": -1, "a": 1, "f": 1, "d": 1, "i": 1},
            ],
            [3e-4, 5e-6, 5e-8, 5e5, 7e-4, 7e-8, 3e7, 0.07, 2e4],
            "b e f g h",
        ),
    ],
)
def test_the_search_goes_as_far_as_released(generators, values, pivots):
    assert chosen(generators, dict(zip("abcdefghi", values))) == pivots.split()
