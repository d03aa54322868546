"""The span and the scale of time follow the solution's net motion, in any unit of time."""

import pytest
from helpers import formula, same

import sbml_nondim

DOSES = """A' = -ke*A; A = 0; ke = 0.01; dose = 100; gap = 168; first = 1; n = 0; doses = {}
    at (time >= first + n*gap && n < doses): A = A + dose, n = n + 1"""
CYCLE = """W + E1 -> C1; a1*W*E1 - d1*C1; C1 -> Ws + E1; k1*C1; Ws + E2 -> C2; a2*Ws*E2 - d2*C2; C2 -> W + E2; k2*C2
    W = 100; Ws = 0; E1 = 0.3; E2 = 0.2; C1 = 0; C2 = 0; a1 = 10; d1 = 8; k1 = 2; a2 = 12; d2 = 9; k2 = 2.2"""
PREY = """N' = r*N*(1 - N/K) - a*N*P/(h + N); P' = e*a*N*P/(h + N) - m*P; N = 587.9; P = 22.08; r = 2.281; K = 1196.8
    a = 5.792; h = 212.4; e = 0.02228; m = 0.03353"""


def natural(source, **options):
    return sbml_nondim.reduce(source, natural=True, conserve=True, **options)


@pytest.mark.parametrize(
    ("source", "least", "most"),
    [
        (DOSES.format(6), 841, 3_000),
        (DOSES.format(40), 6_553, 20_000),
        (DOSES.format(1e9), 700, 2_000),
        ("x' = -k*x; x = 1; k = 1; T = 5e4; at time - T > 0: x = 0.5", 5e4, 2e5),
        ("x' = -k*x; x = 1; k = 1; at 900 after time > 1: x = 0.5", 901, 3_000),
        ("x' = exp(-((time - 300)/0.5)^2) - k*x; x = 0; k = 1", 305, 1_500),
        ("p := rem(time, 2)", 4, 20),
        ("p := rem(time, 2); x' = p - k*x; k = 1; x = 0", 4, 20),
        ("x' = v; v' = -x + piecewise(1, time > 1e9, 0); x = 1; v = 0", 28, 50),
        ("h' = -a*sqrt(2*g*h)/A; h = 1; a = 5e-4; A = 1; g = 9.81", 700, 903),
        ("x' = a*x^2; x = 1; a = 0.01", 80, 100),
        ("r' = -c/r; r = 1; c = 0.2", 2, 2.5),
        (PREY, 33, 1e4),
        ("x' = -k*x; x = 1; k = 1; at time > 100*pi: x = 0.5", 315, 1_000),
        (
            "x' = a - k*x; pile' = k*x; y' = pile/(K + pile) - k*y; x = 0; pile = 0; y = 0; a = 1; k = 1; K = 1e12",
            3,
            30,
        ),
    ],
)
def test_the_span(source, least, most):
    assert least <= natural(source).findings.until <= most


def test_a_short_pulse_is_not_stepped_over():
    source = "x' = a*exp(-((time - 300)/w)^2) - k*x; x = 0; k = 1; a = 70; w = 2"
    mapping = natural(source).mapping
    assert 10 < mapping.scales["x"].subs(mapping.sources) < 400


def test_a_solution_that_ends_at_a_pole_keeps_its_size():
    assert natural("r' = -c/r; r = 1e-3; c = 1e-9").mapping.scales["r"] == formula("r")


@pytest.mark.parametrize(
    ("source", "scale"),
    [
        ("S' = -Vm*S/(Km + S); S = 1; Km = 0.01; Vm = 1e-3", "S/Vm"),
        (CYCLE, "default_compartment*(W + C1 + Ws + C2)/(k2*(E2 + C2))"),
        ("phi' = v; v' = -g*sin(phi)/l - c*v; phi = 1; v = 0; g = 9.81; l = 2; c = 0.2", "sqrt(l/g)"),
        ("x' = v; v' = -k*x - d*v; x = 1; v = 0; k = 9; d = 0.1", "1/sqrt(k)"),
        (DOSES.format(6), "1/ke"),
    ],
)
def test_time_follows_the_net_motion(source, scale):
    assert same(natural(source).mapping.time_scale, scale)


@pytest.mark.parametrize(
    ("source", "rates"),
    [
        (
            "S' = mu*N - b*S*I/N - mu*S; I' = b*S*I/N - (g + mu)*I; R' = g*I - mu*R\n"
            "S = 7e4; I = 200; R = 929800; N = 1e6",
            {"mu": 0.02, "b": 440, "g": 28},
        ),
        (CYCLE, {"a1": 10, "d1": 8, "k1": 2, "a2": 12, "d2": 9, "k2": 2.2}),
        ("x' = a - b*x; y' = c*x; x = 0; y = 0", {"a": 3, "b": 0.7, "c": 2}),
    ],
)
@pytest.mark.parametrize("unit", [3600, 1 / 7])
def test_the_unit_of_time_changes_no_formula(source, rates, unit):
    one, other = (natural(source + "".join(f"; {k} = {v / u!r}" for k, v in rates.items())) for u in (1, unit))
    assert (one.mapping.parameters, one.mapping.scales) == (other.mapping.parameters, other.mapping.scales)
    assert one.mapping.time_scale == other.mapping.time_scale
    assert other.findings.until == pytest.approx(unit * one.findings.until, rel=0.02)
    assert one.findings.fast == other.findings.fast


def test_a_pendulum_is_timed_by_its_acceleration():
    result = natural("x' = v; v' = -g*sin(x)/l; x = 1; v = 0; g = 9.8; l = 2")
    assert result.findings.reasons["time"].startswith("acceleration of x")


def test_an_early_peak_is_seen_in_a_very_long_run():
    mapping = natural("x' = -k*x; y' = k*x - 2*k*y; x = 5; y = 0; k = 1", until=1e10).mapping
    assert 0.5 < mapping.scales["y"].subs(mapping.sources) < 10
