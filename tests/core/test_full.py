"""The method `full` reaches the limit, with closed formulas that map both ways."""

import pytest
from helpers import FIXTURES, model, problems, rates, same

import sbml_nondim

CASES = {
    "product plus constant": ("x' = (k1*k2 + k3)*x - q*x^2; x = 1; k1 = 3; k2 = 0.2; k3 = 0.4; q = 0.3", 0),
    "a rest potential": ("v' = g*(E - v) + R*I - v^3; v = 1; g = 2; E = -3; R = 4; I = 0.5", 1),
    "a split of one rate": ("x' = 1 - k*p*x*y - x; y' = 1 - k*(1 - p)*x*y - y^2; x = 1; y = 2; k = 3; p = 0.2", 2),
    "fixed species in a rate law": (
        "species $A = 2, $I = 3, P = 0; J: => P; V*A/(K*(1 + I/Ki) + A); R: P => ; P^2 + P; V = 4; K = 5; Ki = 6",
        0,
    ),
    "two sinks": ("species A = 5, B = 0, C = 0; A => B; k1*A; A => C; k2*A; k1 = 2; k2 = 0.3", 0),
    "completing the square": ("x' = v - k*x - q*x^2; x = 3; v = 0; k = 0.4; q = 2", 0),
    "a shift inside exp": ("x' = g*(E - x) + I*exp(x/w); x = -30; g = 0.4; E = -60; I = 2; w = -25", 1),
    "a shift inside ln": ("x' = r*x*ln(L/x) - d*x; x = 0.2; r = 0.5; L = 7; d = 0.1", 0),
    "a shift under a fraction": ("x' = s - x - V*x/(K + x); x = 1; s = 3; V = 2; K = 0.5", 1),
    "a Hill term of constants": (
        "x' = b + a*u^n/(K^n + u^n) - x - x^3; x = 1; b = 0.1; a = 2; u = 3; n = 2.5; K = 4",
        1,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_limit_is_reached(case):
    source, limit = model(CASES[case][0]), CASES[case][1]
    result = sbml_nondim.reduce(source, "full")
    assert len(result.mapping.parameters) == sbml_nondim.explain(source).limit == limit
    assert problems(result.sbml) == []
    assert sbml_nondim.verify(source, result)
    mapping = sbml_nondim.read_mapping(result.sbml)
    moved = {name: value * (1.01 + place / 100) for place, (name, value) in enumerate(mapping.sources.items())}
    pivots = {name: moved[name] for name in mapping.fixed}
    assert mapping.to_original(mapping.to_reduced(moved), pivots) == pytest.approx(moved, abs=1e-12)


def test_merged_constants_leave_a_plain_rate():
    result = sbml_nondim.reduce(model(CASES["product plus constant"][0]), "full")
    assert same(rates(result)["x"], "x - x^2")
    assert same(result.mapping.time_scale, "1/(k1*k2 + k3)")


def test_the_mapping_says_where_a_value_stands_for_many():
    result = sbml_nondim.reduce(FIXTURES["fitzhugh_nagumo"], "full")
    assert '<parameter id="a" merges="d">' in result.sbml
    assert "maps back to one only once you choose d" in " ".join(str(result).split())


def test_wishes_choose_among_merged_constants():
    source = FIXTURES["fitzhugh_nagumo"]
    assert "a" in sbml_nondim.reduce(source, "full", eliminate=["a"]).mapping.fixed
    assert "d" in sbml_nondim.reduce(source, "full", keep=["d"]).mapping.parameters
    assert len(sbml_nondim.reduce(source, "full", keep=["y"]).mapping.parameters) == 4


def test_a_merge_that_would_cancel_away_the_digits_is_not_made():
    source = model("species A = 5, B = 0; A => B; k1*A; A => ; k2*A; B => ; B^2 + B; k1 = 1e-14; k2 = 3e-14")
    assert sbml_nondim.verify(source, sbml_nondim.reduce(source, "full"))
