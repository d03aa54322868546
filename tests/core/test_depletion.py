"""`conserve` replaces a member that stays large, or leaves its law unused and says so."""

import math

import pytest
import roadrunner
import sympy
from helpers import flowing, python, rates

import sbml_nondim
from sbml_nondim import NondimError
from sbml_nondim.core.conservation.depletion import Depletion

CHAIN = "species A = 1, B = 0, C = 0; k = 1; q = 2; r = 3; "
REGROWTH = "A => B; k*A; B => A; r*A*B; A = 1; B = 0; k = 1; r = 0; T = 22; at time >= T: r = 3"
CYCLE = """A' = A*(k*B - k*C); B' = B*(k*C - k*A); C' = C*(k*A - k*B)
    A = 1; B = 1e-7; C = 1e-7; k = 1"""
# Each with the variables that are replaced, whether or not there is a run.
CHOICES = [
    (CHAIN + "A => B; k*A", "B"),
    (CHAIN + "A -> B; k*A - q*B", "A"),
    (CHAIN + "A -> B; k*A - q*B; B => C; r*B", "C"),
    (CHAIN + "A => B; k*A; B -> C; q*B - r*C", "B"),
    (CHAIN + "A => B; k*A; B => C; q*B; C => A; r*C", "A"),
    (CHAIN + "A -> B; k*A - off*B; off = 0", "B"),
    (CHAIN + "A => B; v; v := k*A/(q + A)", "B"),
    ("S' = -b*S*I; I' = b*S*I - g*I; R' = g*I; S = 99; I = 1; R = 0; b = 1; g = 2", "R"),
    (REGROWTH, "B"),
]


def get_replaced(result):
    return "".join(sorted(name.removesuffix("_total") for name in result.mapping.totals))


def simulate_at_defaults(result, end, column):
    course = roadrunner.RoadRunner(result.sbml).simulate(0, result.mapping.time_to_reduced(end), 11, ["time", column])
    return result.mapping.course_to_original(course)[-1, 1]


@pytest.mark.parametrize(("source", "expected"), CHOICES)
def test_replaced_member_stays_large(source, expected):
    result = sbml_nondim.reduce(source, conserve=True)
    assert get_replaced(result) == expected
    assert "conserv" not in flowing(result.warnings).lower()


@pytest.mark.slow
def test_choice_without_simulator_is_the_same():
    code = f"""
import sys
sys.modules["roadrunner"] = None
import sbml_nondim
for source, _ in {CHOICES!r}:
    result = sbml_nondim.reduce(source, conserve=True)
    print(*result.mapping.totals, "by their formulas and initial values" in str(result.warnings))
"""
    assert python(code).splitlines() == [f"{expected}_total True" for _, expected in CHOICES]


@pytest.mark.parametrize("natural", [False, True])
def test_member_grows_back(natural):
    result = sbml_nondim.reduce(REGROWTH, conserve=True, natural=natural)
    assert simulate_at_defaults(result, 40, "[A]") == pytest.approx(2 / 3, rel=1e-3)


def test_depleted_member_keeps_relative_accuracy():
    result = sbml_nondim.reduce("A => B; k*A; A = 1; B = 0; k = 1", conserve=True)
    assert simulate_at_defaults(result, 20, "[A]") == pytest.approx(math.exp(-20), rel=0.01)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (CHAIN + "A -> B; k*A - 1e-6*B", "B"),  # a reversible step can deplete too
        (CHAIN + "A => B; k*A; A => C; 1e-9*A", "B"),  # an end product that stays tiny
        ("A + B => C; k*A*B; A = 1; B = 3; C = 0; k = 1", "BC"),  # both laws could take C
        ("A + B => ; k*A*B; A = 3; B = 1; k = 1", "A"),
        ("A + B => ; k*A*B; A = 1; B = 3; k = 1", "B"),
    ],
)
def test_run_shows_which_member_stays_large(source, expected):
    assert get_replaced(sbml_nondim.reduce(source, conserve=True)) == expected


@pytest.mark.parametrize("source", [CYCLE, "S + I => 2 I; b*S*I; S = 1; I = 1e-12; b = 1"])
@pytest.mark.parametrize("natural", [False, True])
def test_law_without_large_member_is_unused(source, natural):
    result = sbml_nondim.reduce(source, conserve=True, natural=natural)
    assert result.mapping.totals == {}
    assert "Left unused: 1 conservation law, since each member" in flowing(result)


def test_law_without_total_is_named():
    result = sbml_nondim.reduce("species A = 1, B; A -> B; k*A; k = 1", conserve=True)
    assert "since the total is unset, too long, or no plain formula of the model's values: (A, B)" in flowing(result)


def test_failed_run_overrules_choice(monkeypatch):
    monkeypatch.setattr(Depletion, "is_depleted", lambda *_: False)
    monkeypatch.setattr(Depletion, "can_drain", lambda *_: False)
    result = sbml_nondim.reduce(REGROWTH + "; X => Y; k*X; X = 1; Y = 0", conserve=True)
    assert get_replaced(result) == "Y"
    assert "Conservation laws were left unused, since with them a test run" in flowing(result)
    assert simulate_at_defaults(result, 40, "[A]") == pytest.approx(2 / 3, rel=1e-3)


def test_named_member_is_replaced_unless_run_fails():
    result = sbml_nondim.reduce(CHAIN + "A => B; k*A", conserve=["A"])
    assert get_replaced(result) == "A"
    assert "a total replaces A, which can fall below 0.1%" in flowing(result)
    with pytest.raises(NondimError, match=r"A test run shows that .* nothing was written"):
        sbml_nondim.reduce(REGROWTH, conserve=["A"])


def test_equations_without_values_replace_end_product():
    s, p, k = sympy.symbols("S P k")
    assert set(rates(sbml_nondim.reduce_odes({s: -k * s, p: k * s}, conserve=True))) == {"S"}


def test_named_total_selects_its_member():
    assert get_replaced(sbml_nondim.reduce(CHAIN + "A => B; k*A", conserve=True, scales={"B": "A_total"})) == "A"


def test_small_member_that_initial_assignment_reads_is_not_replaced():
    result = sbml_nondim.reduce(CHAIN + "A => B; k*A; A => C; q*A; B_start = B", conserve=True)
    assert get_replaced(result) == "C"


@pytest.mark.parametrize(("until", "expected"), [(10, "C"), (2, "")])
def test_member_has_to_rise_early_in_span(until, expected):
    result = sbml_nondim.reduce(CHAIN + "A => C; 1e-3*A", conserve=True, natural=True, until=until)
    assert get_replaced(result) == expected


def test_member_has_to_start_large_after_timeout():
    result = sbml_nondim.reduce(CHAIN + "A => B; k*A; X -> Y; q*X - r*Y; X = 1; Y = 0", conserve=True, timeout=1e-4)
    assert get_replaced(result) == "X"
    assert "since the run passed its time limit" in flowing(result)
