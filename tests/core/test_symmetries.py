"""The core: planted symmetries are found, and false ones are not believed."""

from dataclasses import replace

import pytest
import sympy
from flint import fmpq
from helpers import FIXTURES, METHODS, formula, model, rates, same
from hypothesis import given, settings
from hypothesis import strategies as st

import sbml_nondim
from sbml_nondim.core import pipeline, removal
from sbml_nondim.core.certificate import certify
from sbml_nondim.core.expressions.graph import TIME, Op, add, div, mul, power, sub
from sbml_nondim.core.symmetries.generators import Symmetries, are_symmetries
from sbml_nondim.core.system import Equation, Options, System, per_time
from sbml_nondim.core.transform import Frame

STATES, CONSTANTS = ["x", "y"], ["a", "b", "c", "d"]


def system_of(rates_, constants=CONSTANTS):
    equations = tuple(Equation("rate", rate, per_time(name), name) for name, rate in rates_.items())
    values = {name: 1.5 + place for place, name in enumerate(constants)}
    return System(values, dict.fromkeys(rates_, 1.0), equations)


def formulas(leaves):
    return st.recursive(
        st.sampled_from(leaves),
        lambda inner: st.one_of(
            st.builds(add, inner, inner), st.builds(sub, inner, st.just(fmpq(1, 3))), st.builds(mul, inner, inner),
            st.builds(div, inner, inner), st.builds(power, inner, st.sampled_from([2, 3])),
            st.builds(lambda name, arg: Op(name, (arg,)), st.sampled_from(["exp", "sin", "abs"]), inner),
        ),
        max_leaves=6,
    )  # fmt: skip


def in_span(planted, generators, names):
    rows = [[sympy.Rational(str(generator.get(name, 0))) for name in names] for generator in generators]
    return sympy.Matrix([*rows, [planted.get(name, 0) for name in names]]).rank() == sympy.Matrix(rows).rank()


@given(st.data(), st.fixed_dictionaries(dict.fromkeys([TIME, *STATES, "b", "c", "d"], st.integers(-3, 3))))
def test_a_planted_scaling_is_found(data, weights):
    invariants = [div(name, power("a", weight)) for name, weight in weights.items()]
    units = {name: power("a", weights[name] - weights[TIME]) for name in STATES}
    system = system_of({name: mul(units[name], data.draw(formulas(invariants))) for name in STATES})
    assert in_span({"a": 1, **weights}, Symmetries(system).scalings(), [TIME, *STATES, *CONSTANTS])


@given(st.data(), st.fixed_dictionaries(dict.fromkeys([*STATES, "b", "c", "d"], st.integers(-3, 3))))
def test_a_planted_translation_is_found(data, steps):
    invariants = [sub(name, mul(step, "a")) for name, step in steps.items()]
    system = system_of({name: data.draw(formulas(invariants)) for name in STATES})
    assert in_span({"a": 1, **steps}, Symmetries(system).translations({}), [*STATES, *CONSTANTS])


@settings(max_examples=150)
@given(st.fixed_dictionaries(dict.fromkeys(STATES, formulas([*STATES, *CONSTANTS]))))
def test_every_method_is_exact_on_random_systems_and_none_is_worse_than_the_last(rates_):
    system = system_of(rates_)
    outcomes = [pipeline.reduce_system(system, method, Options()) for method in METHODS]
    assert [w for outcome in outcomes for w in outcome.warnings if "not wholly dimensionless" not in w] == []
    counts = [len(outcome.transform.parameters) for outcome in outcomes]
    assert counts == sorted(counts, reverse=True)


def test_a_symmetry_that_needs_terms_to_cancel_is_found():
    result = sbml_nondim.reduce(model("x' = a*x/(K + x) + a*K/(K + x) - b*x; x = 1; a = 2; b = 3; K = 4"), "scaling")
    assert result.mapping.parameters == {}
    assert "Not counted, since they cancel: K" in str(result)


def test_a_translation_with_many_digits_is_recovered_exactly():
    odd = fmpq(123456789012345, 10**14) * fmpq(987654321098767, 10**15)
    (generator,) = Symmetries(system_of({"x": mul(sub("a", mul(odd, "b")), "x")}, ["a", "b"])).translations({})
    assert fmpq(generator["a"]) / generator["b"] == odd


def test_an_equation_with_hundreds_of_terms_is_solved():
    names = [f"{letter}{i}" for i in range(300) for letter in "VK"]
    system = system_of({"x": add(*(div(mul(f"V{i}", "x"), add(f"K{i}", "x")) for i in range(300)))}, names)
    assert len(Symmetries(system).scalings()) == 2
    assert Symmetries(system).translations({}) == []


def test_a_spurious_generator_fails_its_certificate():
    found = Symmetries(system_of({"x": mul("a", "x", "x")}, ["a"]))
    assert are_symmetries(found.smooth, "scaling", [{"x": 1, "a": -1}])
    assert not are_symmetries(found.smooth, "scaling", [{"x": 1, "a": -1}, {"x": 1}])
    assert not are_symmetries(found.smooth, "translation", [{"x": 1}])


@pytest.mark.parametrize(
    "rate",
    [
        add("x", "a"),
        Op("piecewise", ("x", Op("gt", ("x", "a")), 0)),
        Op("piecewise", ("x", Op("gt", ("x", 0)), "a")),
        mul("x", Op("floor", (div("x", mul(1000, "a")),))),
        Op("delay", (add("x", "a"), 1)),
    ],
)
def test_a_wrong_scale_fails_the_final_check_wherever_it_hides(rate):
    system = system_of({"x": rate}, ["a"])
    right = pipeline.reduce_system(system, "scaling", Options()).transform
    assert certify(system, right) == (None, {})
    assert certify(system, replace(right, frames=right.frames | {"x": Frame(mul("a", fmpq(1001, 1000)))}))[0] == "x"


def test_a_method_that_fails_its_check_hands_over_and_says_so(monkeypatch):
    def faulty(system, transform, *_):
        return replace(transform, frames=transform.frames | {"x": Frame(2)})

    monkeypatch.setattr(removal, "merge", faulty)
    result = sbml_nondim.reduce(FIXTURES["michaelis_menten"], "full")
    assert "method full failed its check on the rate rule of x" in result.warnings[0]
    assert same(rates(result)["x"], "x/(1 + x)")
    assert 'method="standard"' in result.sbml


def test_a_constant_that_cancels_stays_if_the_formula_has_no_value_at_1():
    source = model("x' = -a*x*(k - 1)/(k - 1); x = 1; a = 2; k = 3")
    result = sbml_nondim.reduce(source)
    assert list(result.mapping.parameters) == ["k"]
    assert sbml_nondim.verify(source, result)


def test_exponents_that_hold_parameters():
    mapping = sbml_nondim.reduce(FIXTURES["goodwin"], "scaling", eliminate=["K"]).mapping
    assert mapping.scales["z"] == formula("K^(1/n)")
    power_law = sbml_nondim.reduce(model("x' = a*x^g - b*x^h; x = 1; a = 2; b = 3; g = 0.5; h = 2"), "scaling")
    assert set(power_law.mapping.parameters) == {"g", "h"}
    assert same(sympy.log(power_law.mapping.scales["x"]).expand(force=True), "(log(a) - log(b))/(h - g)")


def test_an_exponent_that_is_singular_at_the_files_values_is_not_used():
    source = model("x' = a*x^n - b*x; x = 1; a = 2; b = 3; n = 1")
    result = sbml_nondim.reduce(source)
    assert len(result.mapping.parameters) == 2
    assert sbml_nondim.verify(source, result)


@pytest.mark.parametrize("long", ["0.995^500", "0.99^250*0.97^250*0.93^250", "(700/701)^900"])
def test_a_symmetry_with_too_many_digits_costs_only_itself(long):
    result = sbml_nondim.reduce(
        f"x' = (a - {long}*c)*x - b*x^2; y' = x - (p + q)*y; x = 1; y = 0; a = 2; b = 3; c = 1e-300; p = 1; q = 2"
    )
    assert result.mapping.fixed["p"] == 0
    assert result.verify()
