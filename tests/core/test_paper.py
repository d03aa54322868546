"""The results of Hubert and Sedoglavic (2006)."""

import pytest
import sympy
from helpers import FIXTURES, formula, rates, same

import sbml_nondim


def test_verhulst_with_predation_loses_every_parameter():
    result = sbml_nondim.reduce(FIXTURES["verhulst"])
    assert same(rates(result)["x"], "x*(1 - x)")
    assert same(result.mapping.time_scale, "1/(a - c)")
    assert same(result.mapping.scales["x"], "(a - c)/b")
    assert result.mapping.parameters == {}
    assert (formula("a - c") > 0) in result.mapping.assumptions
    assert "growth, predation no longer map one to one" in result.warnings[0]


@pytest.mark.parametrize(
    ("pivots", "groups", "scales", "prey", "predator"),
    [
        (
            ["r", "k1", "k2"],
            {"s": "s/r", "e": "e/k1", "h": "r*h/k2"},
            ("1/r", "k1", "k1*r/k2"),
            "(1 - n - p/(n + e))*n",
            "(1 - h*p/n)*p*s",
        ),
        (
            ["s", "e", "h"],
            {"r": "r/s", "k1": "k1/e", "k2": "k2/(s*h)"},
            ("1/s", "e", "e/h"),
            "((1 - n/k1)*r - k2*p/(n + 1))*n",
            "(1 - p/n)*p",
        ),
    ],
)
def test_prey_predator(pivots, groups, scales, prey, predator):
    result = sbml_nondim.reduce(FIXTURES["prey_predator"], eliminate=pivots)
    mapping = result.mapping
    assert mapping.parameters == {name: formula(group) for name, group in groups.items()}
    assert (mapping.time_scale, mapping.scales["n"], mapping.scales["p"]) == tuple(map(formula, scales))
    assert same(rates(result)["n"], prey)
    assert same(rates(result)["p"], predator)


def span(generators, names):
    return sympy.Matrix([[sympy.Rational(g.get(name, 0)) for name in names] for g in generators]).rref()[0]


def test_prey_predator_has_the_papers_kernel_with_small_exponents():
    found = sbml_nondim.explain(FIXTURES["prey_predator"])
    kernel = sympy.Matrix([[0, 1, 1, 0, 1, 0, 0, 0, 1], [-1, 0, 0, 1, 0, 1, 0, 1, 0], [0, 0, -1, 0, 0, 1, 1, 0, 0]])
    assert span(found.scalings, ["time", "n", "p", "r", "k1", "k2", "h", "s", "e"]) == kernel.rref()[0]
    assert {entry for generator in found.scalings for entry in generator.values()} == {"1", "-1"}
    assert found.translations == ()


def test_michaelis_menten():
    result = sbml_nondim.reduce(FIXTURES["michaelis_menten"])
    assert same(rates(result)["x"], "x/(1 + x)")
    assert (result.mapping.time_scale, result.mapping.scales["x"]) == (formula("k2/k1"), formula("k2"))


def test_the_power_series_method_finds_the_same_kernel():
    """The appendix: one series solution, whose j-th coefficient has to scale as x/t^j."""
    x, k1, k2 = symbols = sympy.symbols("x k1 k2")
    point, derivative, rows, series = {x: 3, k1: 7, k2: 2}, x, [], []
    for order in range(1, 5):
        derivative = derivative.diff(x) * k1 * x / (k2 + x)
        series.append(derivative.subs(point) / sympy.factorial(order))
        row = [order * derivative, *(y * derivative.diff(y) - (derivative if y == x else 0) for y in symbols)]
        rows.append([entry.subs(point) for entry in row])
    assert series == list(map(sympy.Rational, ["21/5", "147/125", "-1372/3125", "2401/31250"]))
    kernel = sympy.Matrix([list(vector) for vector in sympy.Matrix(rows).nullspace()])
    found = sbml_nondim.explain(FIXTURES["michaelis_menten"]).scalings
    assert span(found, ["time", "x", "k1", "k2"]) == kernel.rref()[0]


def test_fitzhugh_nagumo_has_no_scaling_and_no_plain_translation():
    found = sbml_nondim.explain(FIXTURES["fitzhugh_nagumo"])
    assert (found.scalings, found.translations) == ((), ())
    assert (found.left, found.limit) == ({"scaling": 4, "standard": 4, "full": 3}, 3)


def test_fitzhugh_nagumo_loses_one_parameter_to_a_shift():
    result = sbml_nondim.reduce(FIXTURES["fitzhugh_nagumo"], "full")
    assert result.mapping.parameters == {"a": formula("a - b*d"), "b": formula("b"), "c": formula("c")}
    assert result.mapping.shifts == {"x": 0, "y": formula("d")}
    assert same(rates(result)["x"], "c*(x - x^3/3 - y)")
    assert same(rates(result)["y"], "(x + a - b*y)/c")
