"""Each reason for a natural scale, in a small model where a modeller would give it."""

import pytest
from helpers import same

import sbml_nondim

DOSED = "x' = -k*x; x = 0; k = 1; D = 20; T = 1; "
DECAYING = "x' = -k*x; x = 3; k = 1; a = 20; b = 0.5; "


def check(source, name, scale, reason, **options):
    result = sbml_nondim.reduce(source, natural=True, **options)
    assert result.findings.reasons[name] == reason
    found = result.mapping.time_scale if name == "time" else result.mapping.scales[name]
    assert same(found.subs("default_compartment", 1), scale)


@pytest.mark.parametrize(
    ("source", "name", "scale", "reason"),
    [
        (DECAYING, "x", "x", "initial value"),
        ("x' = -k*x; x = x0; x0 = 3; k = 1", "x", "x0", "initial value"),
        ("x' = -k*x^2 - q*x; x = 3; k = 1e-3; q = 1", "x", "x", "initial value"),
        ("x' = -V*x/(K + x); x = 3; V = 1; K = 2", "x", "K", "saturation constant"),
        ("x' = r*x*(1 - x/K); x = 0.1; r = 1; K = 20", "x", "K", "the level that it is subtracted from"),
        ("x' = a - b*x; x = 0; a = 6; b = 2", "x", "a/b", "balance of a and b*x"),
        ("In: -> x; a; Out: x -> ; b*x; x = 0; a = 6; b = 2", "x", "a/b", "balance of In and Out"),
        ("J: $A -> B; k*A - q*B; A = 5; B = 0; k = 1; q = 30", "B", "k*A/q", "equilibrium of J"),
        ("J: A -> B; k*A; A = 3; B = 0; k = 2", "B", "A", "as A, with which it is conserved"),
        ("J: A -> B; k*A; B -> ; q*B; A = 3; B = 0; k = 2; q = 0.1", "B", "A", "as A, its partner in J"),
        (DOSED + "at time > T: x = D", "x", "D", "the value that an event gives it"),
        (DOSED + "at time > T: x = x + D", "x", "D", "the step that an event adds"),
        (DECAYING + "y := a*b", "y", "a*b", "its formula"),
        (DECAYING + "y := a*x + b", "y", "a*x", "the largest term of its formula"),
        (DECAYING + "y' = a*x^2; y = 0", "y", "a*x^2/k", "a*x^2 times the time scale"),
        (DECAYING, "time", "1/k", "turnover of x by k*x"),
        (DOSED + "at time > T: x = D", "time", "T", "the threshold that it is compared with"),
        (DOSED + "Dose: at T after x <= 0: x = D", "time", "T", "the delay of event Dose"),
        ("x' = -k*delay(x, T); x = 3; k = 1; T = 2", "time", "T", "the delay"),
    ],
)
def test_a_scale_has_the_reason_that_gave_it(source, name, scale, reason):
    check(source, name, scale, reason)


@pytest.mark.parametrize(
    ("source", "name", "scale", "reason"),
    [
        ("x' = v; x = 0; v = 1; L = 20; at x > L: x = 0", "x", "L", "the threshold that it is compared with"),
        ("x' = v*exp(-x/L); x = 0; v = 1; L = 20", "x", "L", "the argument of exp"),
        ("x' = v*sin(w*time); x = 0; v = 3; w = 0.2", "time", "1/w", "the argument of sin"),
    ],
)
def test_so_it_has_in_a_model_that_never_settles(source, name, scale, reason):
    check(source, name, scale, reason, until=100)


def test_a_replaced_variable_is_measured_by_its_total():
    check("J: A -> B; k*A; A = 3; B = 0; k = 2", "B", "A + B", "conserved total", conserve=["B"])


@pytest.mark.parametrize(
    ("source", "scale", "reason"),
    [
        ("x' = -V*x/(K + x); x = 2; V = 1; K = 2", "K", "saturation constant"),
        ("x' = a - b*x - c*x^2; x = 3; a = 5.8; b = 2; c = 1e-3", "x", "initial value"),
        ("x' = a - b*x - c*x^2; x = 2; a = 6; b = 2; c = 1e-3", "a/b", "balance of a and b*x"),
    ],
    ids=["saturation before the start", "the start before a balance", "a balance before a start that is exceeded"],
)
def test_of_two_scales_that_fit_the_one_with_the_readier_reason_is_taken(source, scale, reason):
    check(source, "x", scale, reason, method="scaling")


def test_a_total_and_a_rule_are_readier_reasons_than_a_saturation_constant():
    check("A -> B; V*A/(K + A); A = 2; B = 0; K = 2; V = 1", "A", "A + B", "conserved total", conserve=["B"])
    source = "x' = -k*x; y := a*x; z' = -V*z*y/(K + y); x = 1; z = 1; k = 1; a = 6; V = 1; K = 6"
    check(source, "y", "a", "the largest term of its formula", keep=["x"])


def test_a_balance_is_a_readier_reason_than_a_partner():
    source = "-> A; v; J: A -> B; k*A; Out: B -> ; q*B; A = 0; B = 0; v = 1; k = 1; q = 1"
    check(source, "B", "v/q", "balance of J and Out")


def test_what_accumulates_is_a_readier_reason_than_a_start_that_is_soon_exceeded():
    check("x' = -k*x; y' = a*x^2; x = 3; y = 2; k = 1; a = 1", "y", "a*x^2/k", "a*x^2 times the time scale")


@pytest.mark.parametrize(("lag", "scale", "reason"), [(2.5, "T", "the delay"), (3, "1/k", "turnover of x by k*x")])
def test_a_delay_is_the_scale_of_time_until_it_fits_much_worse_than_a_turnover(lag, scale, reason):
    check(f"x' = -k*delay(x, T); x = 3; k = 1; T = {lag}", "time", scale, reason)
