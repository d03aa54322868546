"""The final check by itself: it accepts what is right, and names what is wrong wherever that hides.

A reduction only ever hands it right answers, so these transforms and equations are written out here.
"""

import math
from dataclasses import replace

import pytest
from systems import expr, system

from sbml_nondim.core.certificate import certify, is_conserved
from sbml_nondim.core.expressions.graph import TIME
from sbml_nondim.core.system import Equation, per_time
from sbml_nondim.core.transform import Fixed, Frame, Transform

SOUND = (None, {})
# x is measured in a/b and time in 1/b, which leaves x' = 1 − x − c·x².
RELAXING = system("x' = a - b*x - c*x^2; x = 1; a = 6; b = 2; c = 5")
RIGHT = Transform(
    RELAXING.constants | RELAXING.variables,
    {TIME: Frame(expr("1/b")), "x": Frame(expr("a/b"))},
    {"c": expr("c*a/b^2")},
    {"a": Fixed(1, "scaling"), "b": Fixed(1, "scaling")},
)


def framed(transform, **frames):
    named = {TIME if name == "time" else name: Frame(*map(expr, frame)) for name, frame in frames.items()}
    return replace(transform, frames=transform.frames | named)


def agree(one, other, values="", **frames):
    """Whether the check takes `other` for `one`. Both x and y are between 1 and 3 when it looks."""
    before, after = (system(f"z := {f}; x' = 0; y' = 0; x = 2; y = 2; a = 3; b = 5{values}") for f in (one, other))
    return certify(before, framed(Transform.identity(before), **frames), after) == SOUND


def test_a_right_transform_passes():
    assert certify(RELAXING, RIGHT) == SOUND
    assert certify(RELAXING, RIGHT, system("x' = 1 - x - c*x^2")) == SOUND


@pytest.mark.parametrize(
    "wrong",
    [
        framed(RIGHT, x=["b/a"]),
        framed(RIGHT, time=["b"]),
        framed(RIGHT, x=["a/b", "1e-30"]),
        framed(RIGHT, x=["a/b*(1 + 1e-60)"]),
        framed(RIGHT, x=["3"]),  # which a/b is, but only at the file's values
        framed(RIGHT, time=["3/a"]),
        replace(RIGHT, parameters={"c": "c"}),
        replace(RIGHT, fixed=RIGHT.fixed | {"b": Fixed(-1, "scaling")}),
    ],
)
def test_a_wrong_one_is_blamed_on_its_equation(wrong):
    assert certify(RELAXING, wrong) == ("x", {})


@pytest.mark.parametrize(("name", "scale"), [("x", "-1"), ("x", "0"), ("x", "b - a"), ("time", "-1")])
def test_a_scale_has_to_be_positive_even_if_the_equations_would_hold(name, scale):
    resting = system("x' = 0*x; a = 3; b = 2")
    assert certify(resting, framed(Transform.identity(resting), **{name: [scale]})) == (f"the scale of {name}", {})
    assert certify(resting, framed(Transform.identity(resting), **{name: ["1e-9"]})) == SOUND


def test_a_shift_moves_the_value_of_a_rule_but_not_a_rate():
    shifted = system("x' = k*(c - x); y := x; k = 2; c = 5")
    right = Transform(shifted.constants, {TIME: Frame(), "x": Frame(1, "c"), "y": Frame(1, "c")}, {"k": "k"})
    right = replace(right, fixed={"c": Fixed(0, "translation")})
    assert certify(shifted, right) == SOUND
    assert certify(shifted, framed(right, y=["1", "-c"]))[0] == "y"


def test_the_reduced_equations_are_matched_by_what_they_set_and_none_may_be_missing():
    condition = Equation("other", expr("x > 1"), (), "a trigger")
    original = system("x' = -x; y' = x; z := x*y")
    original = replace(original, equations=(*original.equations, condition))
    same, equations = Transform.identity(original), original.equations

    def fault(*rewritten):
        return certify(original, same, replace(original, equations=rewritten))[0]

    assert fault(*reversed(equations)) is None
    assert fault(*(equation._replace(origin="elsewhere") for equation in equations[:3]), condition) is None
    assert [fault(*equations[:place], *equations[place + 1 :]) for place in range(4)] == ["x", "y", "z", "a trigger"]
    assert fault(*equations, condition._replace(origin="another")) == "another"
    assert fault(*equations, condition) == "a trigger"
    assert fault(*equations[:3], condition._replace(expr=expr("x > 2"))) == "a trigger"


def test_a_start_and_a_rate_of_one_variable_are_told_apart():
    rate, start = Equation("rate", "x", per_time("x"), "rate"), Equation("start", 2, (("x", 1),), "start")
    original = replace(system("x' = x"), equations=(rate, start))
    assert certify(original, Transform.identity(original), replace(original, equations=(start, rate))) == SOUND


def test_a_flux_that_does_not_map_is_named_but_is_no_fault():
    laws = {"inflow": "a", "outflow": "b*x", "loss": "c*x^2"}
    fluxes = {name: Equation("other", expr(law), per_time("x"), name) for name, law in laws.items()}
    scales = {"inflow": "a", "outflow": "b", "loss": "a"}
    assert certify(replace(RELAXING, fluxes=fluxes), replace(RIGHT, fluxes=scales)) == (None, {"outflow": None})
    rewritten = system("x' = 1 - x - c*x^2", fluxes={"inflow": fluxes["inflow"]._replace(expr=2)})
    assert certify(replace(RELAXING, fluxes=fluxes), replace(RIGHT, fluxes={"inflow": expr("a/2")}), rewritten) == SOUND


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("x - y", "-y + x"),
        ("x/y", "x*y^-1"),
        ("(-x)^3", "-(x*x*x)"),
        ("(-x)^(1 + 2)", "-(x*x*x)"),
        ("x^a", "exp(a*ln(x))"),
        ("(-x)^0.5", "x^0.5"),  # of the absolute value, so that there is something to compare
        ("(0*x)^0.5", "0"),
        ("root(3, x^6)", "x*x"),
        ("exp(x + y)", "exp(x)*exp(y)"),
        ("ln(x*y)", "ln(x) + ln(y)"),
        ("ln(-x)", "ln(x)"),
        ("log(a, x)", "ln(x)/ln(a)"),
        ("log(-a, -x)", "ln(x)/ln(a)"),
        ("exponentiale()", "exp(1)"),
        ("avogadro()", "602214179*10^15"),
        ("abs(-x)", "x"),
        ("min(x, 9, 7)", "x"),
        ("max(x, 9, 7)", "9"),
        ("quotient(a*x, a*y)", "quotient(x, y)"),
        ("rem(a*x, a*y)", "a*rem(x, y)"),
        ("rem(b*x, y)", "b*x - y*quotient(b*x, y)"),
        ("sin(a*x/a)", "sin(x)"),
        ("floor(a*x/a - x)", "floor(0)"),
        ("ceiling(a*x/a - x) + ceiling(x - a*x/a) + ceiling(x/b*b - x) + ceiling(x - x/b*b)", "0"),
        ("arcsin(a*x)", "arcsin(x*a)"),  # which has no value
        ("a*x > a*y", "x > y"),
        ("x + a > y + a", "x > y"),
        ("a*x/a == x", "1"),
        ("a*x/a < x", "0"),
        ("piecewise(x, a < b, y)", "x"),
        ("piecewise(x, a > b, y)", "y"),
        ("piecewise(x, a > b)", "0"),
        ("piecewise(1, a > b, x, b > a, y)", "x"),
        ("piecewise(x, a < b and b < a, y)", "y"),
        ("piecewise(x, a < b or b < a, y)", "x"),
        ("piecewise(x, not a < b, y)", "y"),
        ("piecewise(1, a > b, 2, a > 9, y)", "y"),
        ("piecewise(x, -1e-9*a, y)", "x"),
        ("piecewise(x, a, y)", "x"),
        ("piecewise(x, floor(x/9)*9, y)", "y"),
        ("piecewise(x, a*y/a - y, y)", "y"),
        ("piecewise(a*x, x > 9, a*y)", "a*piecewise(x, x > 9, y)"),
        ("piecewise(a + x, x > 9, a + y)", "a + piecewise(x, x > 9, y)"),
        ("delay(a*x + b, a)", "a*delay(x, a) + b"),
        ("delay(x, 0)", "x"),
        ("rateOf(a)", "0"),
    ],
)
def test_two_ways_to_write_one_formula_agree_and_are_told_from_a_third(one, other):
    assert agree(one, other)
    assert not agree(one, f"({other}) + 1e-50")


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("a", "3"),
        ("a/b", "3/5"),
        ("x", "y"),
        ("x", "2"),
        ("time", "1"),
        ("sin(x)", "cos(x)"),
        ("sin(x)", "sin(x*(1 + 1e-25))"),
        ("floor(x/1000)", "floor(x/1001)"),
        ("floor(-x)", "ceiling(-x)"),
        ("quotient(x, 1000)", "quotient(x, 1001)"),
        ("rem(x, 1000)", "rem(x, 1001)"),
        ("arcsin(9*x)", "arcsin(8*x)"),
        ("x > 9", "x > 8"),
        ("x > 9", "x < 9"),
        ("a > b", "a < b"),
        ("lt(0, x, 9)", "lt(0, x, 8)"),
        ("lt(0, x, 9)", "lt(0.5, x, 9)"),
        ("lt(b, a, 9)", "lt(a, b, 9)"),
        ("x > 9 and y > 9", "x > 9 and y > 8"),
        ("x > 0 or y > 9", "x > 0 or y > 8"),
        ("not x > 9", "not x > 8"),
        ("piecewise(x, x > 9, y)", "piecewise(x, x > 8, y)"),
        ("piecewise(1, a > b, x, x > 9, y)", "piecewise(1, a > b, x, x > 8, y)"),
        ("piecewise(x, x > 9, y)", "piecewise(2*x, x > 9, y)"),
        ("piecewise(x, x < 9, y)", "piecewise(x, x < 9, 2*y)"),
        ("piecewise(x, x < 9 or y < 9, y)", "piecewise(x, x < 9 or y < 8, y)"),
        ("piecewise(1/0, x > 9, y)", "piecewise(1/0, x > 9, 2*y)"),
        ("delay(x, a)", "x"),
        ("delay(x, a)", "delay(x, b)"),
        ("rateOf(x)", "rateOf(y)"),
        ("rateOf(x)", "0"),
        ("x", "x/0"),
    ],
)
def test_formulas_that_differ_somewhere_are_told_apart_even_if_not_at_this_state(one, other):
    assert not agree(one, other)


@pytest.mark.parametrize(
    ("one", "right", "wrong"),
    [
        ("delay(x, a)", "7*delay(x, a/2) + 1", "7*delay(x, a) + 1"),
        ("rateOf(x)", "7*rateOf(x)/2", "7*rateOf(x)"),
        ("time", "2*time", "time"),
    ],
)
def test_lags_and_derivatives_feel_the_scale_of_time(one, right, wrong):
    assert agree(one, right, time=["2"], x=["7", "1"])
    assert not agree(one, wrong, time=["2"], x=["7", "1"])


@pytest.mark.parametrize("value", [0, math.inf, math.nan])
def test_a_value_that_is_0_or_unset_hides_nothing(value):
    assert agree("k*x/k", "x", f"; k = {value}")
    assert not agree("k*x", "2*k*x", f"; k = {value}")
    assert not agree("w*x", "2*w*x", f"; w' = 0; w = {value}")
    assert not agree("w", "1", f"; w' = 0; w = {value}")


def test_constants_are_moved_too_little_to_change_the_sign_of_a_difference():
    assert agree("abs(k - a) + abs(a - q)", "k - q", "; k = 3.000000000000001; q = 2.999999999999999")


def test_where_the_original_has_no_value_the_reduced_model_needs_none():
    assert agree("x/0", "y/0")
    assert agree("exp(ln(y)) - y", "x/0")  # nothing but rounding


@pytest.mark.parametrize(
    ("law", "holds"),
    [({"M": 1, "D": 2}, True), ({"M": "k", "D": expr("2*k")}, True), ({"M": 1, "D": 1}, False), ({"M": 1}, False)],
)
def test_a_law_has_to_cancel_the_rates(law, holds):
    dimer = system("M' = -2*k*M^2; D' = k*M^2; k = 3")
    assert is_conserved(dimer, [law]) == is_conserved(dimer, [{"M": 1, "D": 2}, law]) == holds


def test_the_rate_of_a_species_in_a_changing_volume_is_that_of_its_amount():
    plain = system("A' = -k*A; B' = k*A/W; V' = 1; k = 3; W = 5")
    diluted = replace(plain, equations=(plain.equations[0]._replace(unit=per_time("A", "V")), *plain.equations[1:]))
    assert is_conserved(diluted, [{"A": "V", "B": "W"}])
    assert not is_conserved(diluted, [{"A": 1, "B": "W"}])


def test_a_law_is_not_refuted_by_rates_that_have_no_value():
    assert is_conserved(system("A' = -A/0; B' = A/0"), [{"A": 1, "B": 1}])


def test_a_derivative_in_a_condition_feels_the_scales_too():
    assert agree("rateOf(x) > a", "7*rateOf(x)/2 > a", time=["2"], x=["7", "1"])
    assert not agree("rateOf(x) > a", "7*rateOf(x) > a", time=["2"], x=["7", "1"])


def test_a_root_of_0_in_a_divisor_hides_nothing():
    assert not agree("(0*x)^-0.5 + y", "(0*x)^-0.5 + 2*y")


@pytest.mark.parametrize("size", [1e-9, 1e9])
def test_a_variable_is_looked_at_near_its_own_size(size):
    bell = "exp(-w/k - k/w)"  # which vanishes next to y unless w is near k
    assert not agree(f"y + {bell}", f"y + 2*{bell}", f"; w' = 0; w = {size}; k = {size}")


@pytest.mark.parametrize(("large", "excused"), [("2^150", False), ("2^170", True)])
def test_an_original_counts_as_without_a_value_once_half_its_digits_are_lost(large, excused):
    assert agree(f"(exp(y) + {large}) - {large}", "x/0") == excused


@pytest.mark.parametrize("function", ["min", "max"])
@pytest.mark.parametrize("variable", ["x", "y"])
def test_a_tie_at_one_state_hides_no_error(function, variable):
    for level in (step / 16 for step in range(16, 49)):
        switch = f"piecewise(a, {function}({variable}, {level}) > {level}, b)"
        assert agree(f"{switch} + y", f"{switch} + y")
        assert not agree(f"{switch} + y", f"{switch} + 2*y")
