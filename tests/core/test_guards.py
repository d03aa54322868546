"""Steps that hold for most models are not taken where a moving volume, a delay, a sign or rounding forbids them."""

import math
import re

import pytest
import roadrunner
import sympy
from helpers import edited, formula, model, rates, same, t
from systems import expr, system

import sbml_nondim
from sbml_nondim import NondimError
from sbml_nondim.core.conservation.laws import find_laws
from sbml_nondim.core.expressions.algebra import Algebra
from sbml_nondim.core.expressions.floats import Floats
from sbml_nondim.core.expressions.solving import Elimination
from sbml_nondim.core.expressions.terms import Terms
from sbml_nondim.core.reshaping.regrouping import Regrouping
from sbml_nondim.core.system import Balance, Options

GROWING = "compartment V = 2, W = 3; V' = g; g = 0.5; "  # V is 4 at time 4
IN_TWOS = {"time": "2"}  # a scale that no symmetry gives, so that the equations are rewritten


def concentrations(result, names, end):
    """At an original time, from a run of the written model."""
    runner = roadrunner.RoadRunner(result.sbml)
    runner.integrator.relative_tolerance = 1e-10
    course = runner.simulate(0, result.mapping.time_to_reduced(end), 2, ["time", *(f"[{name}]" for name in names)])
    return list(result.mapping.course_to_original(course)[-1, 1:])


def assumed(result):
    return {assumption.lhs for assumption in result.mapping.assumptions}


# A moving volume


def test_an_event_on_a_volume_breaks_the_law_of_concentrations_with_rate_rules():
    source = "compartment V = 2; species A in V = 3, B in V = 1; A' = -k*A; B' = k*A; k = 1"
    assert sbml_nondim.reduce(source, conserve=True).mapping.totals == {"B_total": formula("A + B")}
    assert sbml_nondim.reduce(source + "; at time > 1: V = 4", conserve=True).mapping.totals == {}


@pytest.mark.parametrize(("volume", "laws"), [("1 + g*time", 1), ("1 + g*B", 0)])
def test_there_is_no_law_in_a_volume_that_follows_a_variable(volume, laws):
    balances = {"A": Balance("V", ((-1, "J"),)), "B": Balance("V", ((1, "J"),))}
    assert len(find_laws(system(f"V := {volume}; A' = -A; B' = A; g = 2", balances=balances))) == laws


def test_a_total_in_a_growing_volume_is_an_amount():
    result = sbml_nondim.reduce(GROWING + "species A in V = 3, B in V = 1; A -> B; k*A*V; k = 0.25", conserve=["B"])
    assert same(result.mapping.totals["B_total"], "V*A + V*B")
    assert concentrations(result, "AB", 4) == pytest.approx([6 / math.e / 4, (8 - 6 / math.e) / 4])


@pytest.mark.parametrize("replaced", [["G", "A"], ["G", "B"]], ids=["the small member's law", "the large one's"])
def test_two_laws_are_not_combined_if_a_volume_in_one_of_them_grows(replaced):
    source = GROWING + "species G in W = 1e4, B in W = 2, A in V = 1; G -> A + B; k*G*W; k = 1e-4"
    result = sbml_nondim.reduce(source, conserve=replaced)
    split = 3e4 * (1 - math.exp(-4e-4))
    assert concentrations(result, "AB", 4) == pytest.approx([(2 + split) / 4, (6 + split) / 3], rel=1e-5)


def test_a_concentration_in_a_growing_volume_keeps_its_zero():
    """The flux reads only c − A, but dilution acts on A itself: (V·A)' = c − A."""
    result = sbml_nondim.reduce(GROWING + "species A in V = 3; -> A; k*(c - A); k = 1; c = 5")
    assert result.mapping.shifts["A"] == 0
    assert concentrations(result, "A", 4) == pytest.approx([10 / 3 + (3 - 10 / 3) * (2 / 4) ** 3])


# A delay


@pytest.mark.parametrize(
    ("species", "totals"),
    [
        ("species A in W = 3, B in W = 1", ["B_total"]),
        ("species A in V = 3, B in V = 1", []),
        ("species A in W = 3 + time, B in W = 1", []),
    ],
    ids=["at rest before time 0", "in a growing volume", "with a past of its own"],
)
def test_with_a_delay_a_law_is_used_only_if_it_held_in_the_past(species, totals):
    source = GROWING + species + "; A -> B; k*{}; k = 1; T = 2"
    assert len(sbml_nondim.reduce(source.format("A*T"), conserve=True).mapping.totals) == 1
    assert list(sbml_nondim.reduce(source.format("delay(A, T)"), conserve=True).mapping.totals) == totals


def test_a_lag_scales_as_time_and_a_delayed_value_as_the_value():
    result = sbml_nondim.reduce("x' = a - k*delay(x, T); x = 3; a = 7; k = 5; T = 2", eliminate=["a", "k"])
    assert result.warnings == ()
    assert (result.mapping.time_scale, result.mapping.scales) == (formula("1/k"), {"x": formula("a/k")})
    assert result.mapping.parameters == {"T": formula("k*T")}


def test_a_lag_that_is_a_number_pins_time():
    result = sbml_nondim.reduce("x' = -k*delay(x, 2); x = 3; k = 5")
    assert (result.mapping.time_scale, result.mapping.parameters) == (1, {"k": formula("k")})
    assert not any("failed its check" in warning for warning in result.warnings)


def test_a_lag_is_measured_in_a_stated_scale_of_time():
    (equation,) = sbml_nondim.reduce("x' = -delay(x, 6); x = 3", scales=IN_TWOS).equations
    assert equation.rhs == -2 * sympy.Function("x")(t - 3)


def test_a_derivative_is_measured_in_a_stated_scale_of_time():
    result = sbml_nondim.reduce("x' = 1 - x; y' = rateOf(x); x = 3; y = 1", keep=["x", "y"], scales=IN_TWOS)
    assert result.equations[1].rhs == sympy.Function("x")(t).diff(t)


@pytest.mark.parametrize(("read", "written"), [("A*T", "initialConcentration"), ("delay(A, T)", "initialAmount")])
def test_an_amount_stays_an_amount_if_a_delay_reads_it_in_a_volume_that_had_other_sizes(read, written):
    source = model(f"compartment V; V := 2 + g*time; species A in V = 6; A -> ; k*{read}*V; k = 1; T = 2; g = 3")
    source = edited(source, "initialConcentration", "initialAmount")
    result = sbml_nondim.reduce(source, keep=["A", "V"])
    ((attribute, value),) = re.findall(r'(initialConcentration|initialAmount)="(.*?)"', result.sbml)
    assert (attribute, float(value)) == (written, 6 if written == "initialAmount" else 3)


# A sign


@pytest.mark.parametrize(
    ("rate", "k", "scale", "plain"),
    [("-ln(k)*x", 5, "1/ln(k)", 2), ("ln(k)*x", 0.2, "-1/ln(k)", 0.5), ("(1 - k)*x", 5, "1/(k - 1)", 2)],
)
def test_an_absorbed_constant_gets_a_plain_value_that_keeps_every_sign(rate, k, scale, plain):
    result = sbml_nondim.reduce(f"x' = {rate}; x = 3; k = {k}", scales={"time": scale})
    assert result.mapping.fixed["k"] == plain
    assert rates(result) == {"x": formula("-x")}


def test_an_absorbed_constant_that_is_negative_gets_no_positive_value():
    result = sbml_nondim.reduce("x' = (k^3 - 1)*x; x = 3; k = -5", scales={"time": "1/(1 - k^3)"})
    assert (result.mapping.to_reduced() | result.mapping.fixed)["k"] < 0


@pytest.mark.parametrize("root", ["(x^2)^0.5", "(x*y)^0.5", "(k*x)^0.5", "(x/y)^n", "(k*x)^n"])
def test_a_root_is_not_taken_apart_into_roots_of_negative_numbers(root):
    constants = {"k": -2.0, "n": 1.5}
    terms = Terms(Algebra(Floats(constants)), constants)
    at = Floats(constants | {"x": -3.0, "y": -5.0})
    assert at(terms.tidy(expr(root))) == pytest.approx(at(expr(root)))
    assert not terms.algebra.assumed


@pytest.mark.parametrize("k", [0.5, -0.5])
@pytest.mark.parametrize("term", ["abs(k*x)", "piecewise(1, k*x > k^2, 0)"])
def test_a_constant_that_is_taken_out_of_a_branch_has_to_keep_its_sign(term, k):
    result = sbml_nondim.reduce(f"x' = 1 - x + {term}; x = 3; k = {k}", scales=IN_TWOS)
    assert assumed(result) == {formula("k" if k > 0 else "-k")}
    assert result.mapping.to_reduced({"k": 3 * k})["k"] == 3 * k
    with pytest.raises(NondimError, match="break the assumption"):
        result.mapping.to_reduced({"k": -k})


def test_a_power_that_is_negative_does_not_take_the_place_of_its_base():
    result = sbml_nondim.reduce("x' = 1 - x + a^3*x^2; x = 0.1; a = -2", scales=IN_TWOS)
    assert (result.mapping.parameters, assumed(result)) == ({"a": formula("a")}, set())


def test_a_power_with_the_exponent_0_is_not_solved_for_its_base():
    result = sbml_nondim.reduce("x' = 1 - x - b*a^n*x^2 - b*x^3; x = 0.1; a = 2; n = 0; b = 0.3", natural=True)
    assert result.mapping.parameters == {name: formula(name) for name in "abn"}
    assert assumed(result) == {formula("a")}


@pytest.mark.parametrize(("a", "root", "positive"), [(2, "sqrt(g)", "a"), (-2, "-sqrt(g)", "-a")])
def test_a_square_is_solved_on_the_branch_of_the_files_value(a, root, positive):
    result = sbml_nondim.reduce(f"x' = 1 - x + a*x^2; x = 0.1; a = {a}", groups={"g": "a^2"}, keep=["time", "x"])
    assert same(rates(result)["x"], f"1 - x + ({root})*x^2")
    assert assumed(result) == {formula(positive)}


@pytest.mark.parametrize("a", [2.0, -2.0])
def test_solving_notes_which_sign_chose_the_root(a):
    at = Floats({"a": a, "g": 4.0})
    elimination = Elimination(Algebra(at), ["a"])
    assert at(elimination.isolate(expr("a^2"), "g", "a")) == a
    assert list(elimination.signed) == [expr("a" if a > 0 else "-a")]


@pytest.mark.parametrize(("b", "positive"), [(3, "b + 1"), (-3, "-b - 1")])
def test_what_a_group_is_divided_by_has_to_keep_its_sign(b, positive):
    source = f"x' = 1 - x + a*x^2 + b*x^3; x = 0.1; a = 2; b = {b}"
    result = sbml_nondim.reduce(source, groups={"g": "a*(b + 1)"}, keep=["time", "x", "b"])
    assert assumed(result) == {formula(positive)}
    with pytest.raises(NondimError, match="break the assumption"):
        result.mapping.to_reduced({"b": -1})


def test_a_negative_divisor_is_listed_with_its_sign():
    algebra = Algebra(Floats({"a": 2.0, "b": -3.0}))
    regrouping = Regrouping(algebra.value.values, ["a"], algebra, Options())
    regrouping.adopt("g", expr("a*b"), last=())
    assert regrouping.divisors() == [expr("-b")]


def test_a_logarithm_that_is_taken_apart_needs_positive_factors():
    source = "x' = 1 - x + a*x^2 + b*x^3; x = 0.1; a = 2; b = 3"
    assert assumed(sbml_nondim.reduce(source, groups={"g": "ln(a/b)"})) == {formula("a"), formula("b")}


# Rounding


@pytest.mark.parametrize(("b", "group"), [(1, "a + b"), (1e-5, "b"), (1e-20, "b")])
def test_a_sum_takes_the_place_of_a_term_only_if_that_can_be_had_back(b, group):
    source = f"x' = 1 - x - (a + b)*x^2; y' = 1 - a*x*y - y; x = 0.1; y = 0; a = 0.5; b = {b}"
    mapping = sbml_nondim.reduce(source, natural=True).mapping
    assert mapping.parameters == {"a": formula("a"), "b": formula(group)}
    assert mapping.to_original(mapping.to_reduced())["b"] == pytest.approx(b, rel=1e-13, abs=0)


@pytest.mark.parametrize(("b", "group"), [(1, "log(1 + b)"), (1e-9, "b")])
def test_nor_does_a_function_that_rounds_its_argument_away(b, group):
    source = f"x' = 1 - x - ln(1 + b)*x^2; x = 0.1; b = {b}"
    mapping = sbml_nondim.reduce(source, natural=True).mapping
    assert mapping.parameters == {"b": formula(group)}


@pytest.mark.parametrize(("size", "group"), [(0.5, "a*b"), (1e-160, "b")])
def test_nor_does_a_product_that_floats_can_barely_hold(size, group):
    source = f"x' = 1 - x - a*x^2 - a*b*x^3; x = 0.1; a = {size}; b = {size}"
    assert sbml_nondim.reduce(source, natural=True).mapping.parameters == {"a": formula("a"), "b": formula(group)}
