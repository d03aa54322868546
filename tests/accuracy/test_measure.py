"""The measure of error, which findings, `approximate` and `verify` share: what it allows, and what it does not."""

import numpy as np
import pytest
from helpers import courses, flowing

import sbml_nondim
from sbml_nondim import approximate
from sbml_nondim.accuracy.measure import Measure, Roles
from sbml_nondim.simulation.samples import Grid

VIRUS = "V' = p*L - c*V; L' = -d*L; logV := log10(V); p = 10; c = 1; d = 0.1; "
NO_LAYERS = Roles(frozenset(), frozenset("x"), frozenset("x"))


def error(grid, reference, other):
    measure = Measure(["x"], grid, reference(grid.times)[:, None], np.zeros(1), np.zeros(1))
    return measure.measured(other(grid.times)[:, None], 0.1, NO_LAYERS)[0].error


def spike(at, height=1, width=0.01):
    return lambda times: height * np.exp(-(((times - at) / width) ** 2))


def test_a_late_spike_is_an_error_of_its_lateness_and_a_low_one_of_its_height():
    grid = Grid.spanning(1, ()).denser()
    assert error(grid, spike(0.5), spike(0.515)) == pytest.approx(0.03, rel=0.25)
    assert error(grid, spike(0.5), spike(0.6)) == pytest.approx(0.2, rel=0.25)
    assert error(grid, spike(0.5), spike(0.5, 0.8)) == pytest.approx(0.2, rel=0.25)


def test_lateness_counts_from_the_last_input():
    grid = Grid.spanning(1001, (1000,)).denser()
    assert error(grid, spike(1000.5), spike(1000.6)) == pytest.approx(0.2, rel=0.25)


def test_a_late_stimulus_gains_no_allowance():
    cascade = """u := piecewise(1, time >= 1000, 0); A' = ka*(u - A); B' = kb*(A - B); C' = kc*(B - C)
        A = 0; B = 0; C = 0; ka = 0.5; kb = 0.3; kc = 0.2"""
    assert approximate(cascade).steady == []
    assert sbml_nondim.reduce(cascade, natural=True).findings.fast == {}


def test_findings_and_approximate_agree_on_a_brief_pulse():
    source = "x' = -x/900; x = 1; y' = exp(-(10*(time - 50))^2) - y; y = 0"
    assert "y" not in sbml_nondim.reduce(source, natural=True).findings.fast
    assert "y" not in approximate(source).steady


def test_no_layer_hides_the_peak_after_a_dose():
    bone = """species Drug = 0, Ca = 0.1, Bone = 100; Drug => ; ke*Drug; => Ca; v0 + v1*Drug; Ca => ; kc*Ca
        Bone => ; kb*Ca*Bone; ke = 2; v0 = 0.5; v1 = 1; kc = 5; kb = 0.005; at (time >= 720): Drug = Drug + 10"""
    right, got = courses(bone, approximate(bone), ["Ca"], np.append(0, np.linspace(719, 724, 501)))
    assert got.max() == pytest.approx(right.max(), rel=0.05)


def test_a_layer_after_an_input_is_stated():
    result = approximate("x' = -x/100; x = 1; y' = 50*(u*x - y); y = 0; u = 0; at (time >= 30): u = 1")
    assert result.steady == ["y"] and result.layer == 0
    assert "After a dose or another input, a removed variable may be early for up to 0." in flowing(result)


def test_a_rule_counts_wherever_the_original_gives_it_a_value():
    source = VIRUS + "V = 0; L = 0; at (time > 1): V = 1e5, L = 1"
    right, got = courses(source, approximate(source, until=30), ["logV"], np.array([0, 20]))
    assert got[-1] == pytest.approx(right[-1], abs=0.5)


def test_findings_cover_rules():
    source = VIRUS + "V = 1e5; L = 1"
    assert sbml_nondim.reduce(source, natural=True).findings.negligible == []
    assert sbml_nondim.reduce(source.replace("logV := log10(V); ", ""), natural=True, until=30).findings.negligible


def test_the_original_may_overshoot_in_the_layer_as_an_acyl_enzyme_does():
    source = """E + S -> ES; k1*E*S - k2*ES; ES => EA + P; k3*ES; EA => E + Q; k4*EA
        E = 0.01; S = 10; ES = 0; EA = 0; P = 0; Q = 0; k1 = 100; k2 = 200; k3 = 150; k4 = 20"""
    assert sorted(approximate(source).steady) == ["EA", "ES"]


def test_a_negative_amount_is_reported():
    result = approximate("species A = 100, B = 0, C = 0; A => B; k1*A; B => C; k2*B; k1 = 1; k2 = 15")
    assert "negative values where the original has none: C down to -6.7" in flowing(result.warnings)


def test_a_variable_that_collapses_at_once_is_still_tested_in_the_slow_phase_of_a_chosen_span():
    """R falls to a millionth by time 0.02, and then follows the slow X through a term that looks negligible."""
    source = "R' = q*X - k*R; X' = -d*X; Y' = d*(X - Y); R = 1; X = 1; Y = 0; k = 1e3; q = 1e-3; d = 1e-6"
    assert approximate(source, keep=["R"]).dropped == []
    assert approximate(source, keep=["R"], until=1e7).dropped == [("R", "q*X")]


def test_no_conservation_law_replaces_it_since_the_total_would_leave_it_no_digit():
    source = """G -> A; kf*G - kr*A; A -> B; k*A - q*B; y' = e*(B - y)
        G = 1; A = 0; B = 0; y = 0; kf = 1e8; kr = 30; k = 1; q = 0.2; e = 500"""
    result = approximate(source)
    assert (list(result.mapping.totals), result.steady) == (["A_total"], ["G", "y"])
    original, smaller = courses(source, result, ["G"], np.linspace(0, 5, 6))
    assert smaller[1:] == pytest.approx(original[1:], rel=1e-3, abs=0)


def test_one_whose_response_to_a_dose_is_over_at_once_is_tested_later_too():
    source = """R' = q*X - k*R; X' = -d*X; Y' = d*(X - Y); R = 1e-6; X = 1; Y = 0; k = 1e3; q = 1e-3; d = 1e-4
        at time >= 50: R = R + 1"""
    assert approximate(source).dropped == []
    assert approximate(source, until=1e5).dropped == [("R", "q*X")]
