"""The run that every test rests on: its span ends in the right place, and its samples miss nothing."""

import json
import random

import numpy as np
import pytest
from helpers import command, courses, flowing, model

import sbml_nondim
from sbml_nondim import approximate
from sbml_nondim.simulation.runner import Runner, SimulationError
from sbml_nondim.simulation.tolerances import DEFAULT

EPIDEMIC = "S' = -b*S*I; I' = b*S*I - g*I; R' = g*I - mu*R; S = 1000; I = 1; R = 0; b = 1e-3; g = 0.2; mu = 1e-6"
LIGAND = """species L = 0.001, R = 0, X = 1; L => ; ka*L; => R; s + q*L; R => ; kb*R; => X; p*R; X => ; ks*X
    ka = 5; s = 2; q = 10; kb = 2; p = 1e-4; ks = 0.001; D = 5; at ({}): L = L + D, D = 0"""
OPENING = """species A = 1, B = 0; A => B; k*A; B => ; q*B; A => ; leak*A
    k = 0.1; q = 0.2; leak = 1e-5; at (time == 5): leak = 2"""


def findings(source, **options):
    return sbml_nondim.reduce(source, natural=True, conserve=True, **options).findings


@pytest.mark.parametrize(
    ("source", "least"),
    [
        ("L + R -> C; kon*L*R - koff*C; C => ; ki*C; L = 10; R = 5; C = 0; kon = 200; koff = 1000; ki = 0.1", 30),
        ("species A = 1, B = 0; A -> B; k1*A - k2*B; B => ; kd*B; k1 = 100; k2 = 100; kd = 0.01", 400),
        ("A' = -ke*A; A = 0; ke = 0.01; dose = 100; at (time >= 1): A = A + dose", 200),
        (
            "species A = 0, B = 0; A -> B; k12*A - k21*B; A => ; ke*A; k12 = 5; k21 = 4; ke = 0.01; dose = 100;"
            "at (time >= 0.5): A = A + dose",
            400,
        ),
    ],
    ids=["uptake after binding", "a leak after a plateau", "a dose", "a dose that spreads"],
)
def test_the_only_slow_process_is_in_the_span_and_stays(source, least):
    result = approximate(source)
    assert least < result.until < 20 * least
    assert (result.dropped, result.later) == ([], None)


@pytest.mark.parametrize("addition", ["t := time", "clock' = 1; clock = 0", "auc' = v; auc = 0"])
def test_a_clock_or_an_area_does_not_decide_the_span(addition):
    cell = """v' = (gl*(vl - v) + gk*w*(vk - v))/c; w' = (winf - w)/tw; v = -70; w = 1e-6
        c = 2; gl = 2; vl = -60; gk = 20; vk = -100; winf = 0.1; tw = 5"""
    assert findings(f"{cell}; {addition}").until == pytest.approx(findings(cell).until, rel=0.5)


def test_rounding_noise_in_a_rule_is_no_oscillation():
    result = approximate(
        """S + E -> C; k1*S*E - k2*C; C => E + P; k3*C; balance := S0 - S - C - P
        S = 1e5; S0 = 1e5; E = 100; C = 0; P = 0; k1 = 0.001; k2 = 200; k3 = 30"""
    )
    assert "oscillations" not in flowing(result) and result.steady == ["C"]


INFECTION = """T' = -b*T*V; I' = b*T*V - d*I; V' = p*I - c*V; E' = q*(I - E)
    T = 4e8; I = 1; V = 0.1; E = 1; b = 2.7e-5; d = 4; p = 1.2; c = 300; q = 1e5"""
TARGET = """species G = 0, D = 0, R = 1, DR = 0; G => D; ka*G; D => ; ke*D; D + R -> DR; kon*D*R - koff*DR
    => R; s; R => ; kd*R; DR => ; ki*DR; E' = q*(R - E); E = 1; q = 1e5; at time >= 24: G = G + dose
    ka = 1.2; ke = 0.05; kon = 50; koff = 20; s = 0.1; kd = 0.1; ki = 0.2; dose = 100"""


@pytest.mark.parametrize(
    ("source", "rule"),
    [(INFECTION, "log10(V)"), (INFECTION, "piecewise(1, V > 0, 0)"), (TARGET, "log10(D)"), (TARGET, "DR/(D + DR)")],
    ids=["a viral load", "a test for 0", "a drug on a logarithmic axis", "a bound fraction"],
)
def test_a_rule_that_magnifies_what_has_run_out_changes_neither_the_span_nor_the_result(source, rule):
    plain, result = approximate(source), approximate(f"{source}; readout := {rule}")
    assert result.until == pytest.approx(plain.until, rel=0.1) and "oscillations" not in flowing(result)
    assert "E" in result.steady and not result.cut_short and "rounding" not in flowing(result.warnings)


@pytest.mark.parametrize("doses", [7, 19, 36])
def test_a_dose_at_the_very_end_of_the_span_fails_no_model(doses):
    source = """G' = -ka*G; C' = ka*G/V - ke*C; E' = q*(C - E); G = 100; C = 0; E = 0; ka = 1; V = 10; ke = 0.1; q = 800
        n = 1; at time >= 24*n: G = G + 100, n = n + 1"""
    result = approximate(source, until=24 * doses)
    assert result.steady == ["E"] and result.verify()


def test_a_later_phase_of_one_variable_is_named_with_the_until_that_includes_it(tmp_path):
    result = sbml_nondim.reduce(EPIDEMIC, natural=True)
    found = result.findings
    assert found.until < 1000 and 2e6 < found.later < 1e8
    assert "later phase" in flowing(result) and f"set until to {found.later:g}" in flowing(result)
    again = findings(EPIDEMIC, until=found.later)
    assert again.later is None and ("R", "-mu*R") not in again.negligible
    (tmp_path / "m.ant").write_text(EPIDEMIC)
    assert json.loads(command("reduce", "m.ant", "--natural", "--json").stdout)["findings"]["later"] == found.later


def test_the_file_of_an_approximation_names_the_later_phase_too():
    result = approximate(EPIDEMIC)
    assert result.dropped == [("R", "-mu*R")] and result.later > 2e6
    assert "later phase" in flowing(result) and "later phase" in result.sbml and ' later="' in result.sbml
    assert result.verify(until=result.later).status == "failed"


@pytest.mark.parametrize("trigger", ["time > 1000", "X < 0.43"], ids=["at a time", "at a threshold"])
def test_the_response_to_a_late_dose_is_seen(trigger):
    source = LIGAND.format(trigger)
    assert not [term for _, term in findings(source).negligible if "L" in term]
    right, got = courses(source, approximate(source), ["R"], np.append(0, np.linspace(900, 1100, 4001)))
    assert right.max() > 6 and got.max() == pytest.approx(right.max(), rel=0.05)


def test_natural_scales_see_a_late_dose():
    mapping = sbml_nondim.reduce(LIGAND.format("time > 1000"), natural=True).mapping
    assert 1 <= mapping.scales["L"].subs(mapping.sources) <= 25


def test_the_start_of_a_long_span_is_tested():
    burst = """L' = b - ka*L; R' = s + q*L - kb*R; Z' = R - kz*Z; X' = -ks*X*R
        L = 5; R = 1; Z = 0.01; X = 1; b = 1; ka = 1e3; s = 10; q = 1e3; kb = 10; kz = 100; ks = 1e-7"""
    with pytest.raises(sbml_nondim.NondimError, match=r"over the tolerance.* in Z"):
        approximate(burst, steady=["R"])


def test_an_event_at_an_exact_time_fires_in_the_test():
    exact, smaller = sbml_nondim.reduce(OPENING, natural=True, until=10), approximate(OPENING, until=10)
    assert (exact.findings.negligible, smaller.dropped) == ([], [])
    assert exact.warnings == ()


@pytest.mark.parametrize(
    ("trigger", "doses"),
    [
        ("rem(time, P) == 0", 8),
        ("rem(time, P) == 3", 9),
        ("rem(time - 3, P) == 0", 9),
        ("time % P == 0", 8),
        ("time/P == floor(time/P)", 8),
        ("time/P == ceil(time/P)", 8),
        ("hour == 0", 8),
        ("rem(time, P) == 0 && time < 50", 4),
    ],
)
def test_an_event_at_periodic_instants_fires_each_time(trigger, doses):
    source = f"x' = -k*x; x = 1; k = 0.3; n = 0; P = 12.1; hour := rem(time, P); at {trigger}: x = x + 1, n = n + 1"
    result = sbml_nondim.reduce(source, natural=True, until=101)
    assert result._outcome.run.values["n"][-1] == doses


def test_doses_that_add_up_for_ever_are_followed_for_a_limited_number_of_periods():
    source = "x' = D - k*x; x = 0; k = 0.5; D = 0; d = 1e-20; P = 24; at rem(time, P) == 0: D = D + d"
    assert 48 <= findings(source).until <= 24e5


@pytest.mark.parametrize("second", [204, 208, 212])
def test_a_dose_after_a_fast_decay_is_not_taken_for_the_end_of_the_solution(second):
    doses = f"at time >= 180: A = 100; at time >= {second}: A = 100"  # the search's next decade begins between them
    assert findings(f"A' = -k*A; A = 0; k = 0.5; {doses}").until > second


@pytest.mark.parametrize("source", ["y := a*(1 - exp(-k*time)); a = 2; k = 3", "y = 0; d = 2; at time > 3: y = d"])
def test_a_model_with_nothing_to_integrate_has_its_run(source):
    assert findings(source).until > 0
    assert approximate(source).steady == []


def separated(seed, start=0, addition=""):
    """A stimulus after time `start`, and a cascade at rest of which two steps are slow and two 1,000 times faster."""
    draw = random.Random(seed)
    fast = sorted(draw.sample(range(1, 4), 2))
    lines = [f"x0' = k0*(u - x0); x0 = 0; k0 = {draw.uniform(1, 2):.2f}; u = 0; at (time >= {start + 1}): u = 2"]
    for step in range(1, 4):
        source = draw.choice([f"x{step - 1}", f"2*x{step - 1}/(1 + x{step - 1})"])
        rate = draw.uniform(1, 2) * (1000 if step in fast else 1)
        lines.append(f"x{step}' = k{step}*({source} - x{step}); x{step} = 0; k{step} = {rate:.2f}")
    return "\n".join([*lines, addition]), [f"x{step}" for step in fast]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "variant",
    [
        {},
        {"start": 300},
        {"start": 20_000},
        {"addition": "clock' = 1; clock = 0; t := time"},
        {"addition": "auc' = x3; auc = 0"},
        {"addition": "made' = k0*u; lost' = k0*x0; made = 0; lost = 0; balance := made - lost - x0"},
    ],
    ids=["as it is", "later", "much later", "a clock", "an area", "a mass balance"],
)
def test_the_same_variables_are_fast_after_a_rest_or_beside_bookkeeping(seed, variant):
    source, fast = separated(seed, **variant)
    assert sorted(findings(source).fast) == sorted(approximate(source).steady) == fast


def test_what_follows_an_oscillation_that_dies_out_is_named():
    source = "x' = y; y' = -x - 3*(1 - z)^8*y; z' = -d*z; x = 1; y = 0; z = 1; d = 0.015"
    result = sbml_nondim.reduce(source, natural=True)
    assert result.findings.until < 100 and result.findings.later > 200
    assert "five oscillations" in flowing(result) and "on until about time" in flowing(result)


def test_looking_on_is_bounded_by_a_count_even_where_the_solver_restarts_for_ever():
    """Without the bound, this run would have a thousand million events."""
    runner = Runner(model("x' = -1; x = 1; at (x < 0): x = 1e-3"))
    runner.run(["x"], np.array([0, 0.5]), DEFAULT)
    with pytest.raises(SimulationError, match="too many steps"):
        runner.step_on(["x"], 0.5, 1e6, DEFAULT, np.inf, 1000)
