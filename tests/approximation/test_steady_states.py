"""Closed forms of steady states, and the terms of formulas."""

import math
import random
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sbml_nondim.approximation.closed_forms.elimination import UnsolvableError, solve_block
from sbml_nondim.approximation.closed_forms.steady_states import blocks, courses_of
from sbml_nondim.core.expressions.floats import Floats
from sbml_nondim.core.expressions.graph import symbols
from sbml_nondim.core.expressions.parsing import parse_formula
from sbml_nondim.core.expressions.summands import summands, weighted
from sbml_nondim.core.natural.run import Along


def solved(equations, **values):
    """The solution's value at each sample, where `values` has the run that chooses among roots."""
    run = Along({name: np.array(value, float) for name, value in values.items()}, max(map(np.size, values.values())))
    with np.errstate(all="ignore"):
        rules = solve_block({name: parse_formula(words) for name, words in equations.items()}, run)
        return courses_of(rules, run)


@given(st.integers(0, 10**6))
def test_a_linear_network_comes_out_as_linear_algebra_has_it(seed):
    draw, count = random.Random(seed), 2 + seed % 3
    steps = [(i, j) for i in range(count) for j in range(count) if i != j and draw.random() < 0.6][:5]
    values = {f"k{i}{j}": draw.uniform(0.1, 9) for i in range(count) for j in range(count)}
    equations, matrix = {f"x{i}": f"s{i} - k{i}{i}*x{i}" for i in range(count)}, np.zeros((count, count))
    for i, j in (*steps, *zip(range(count), range(count))):
        matrix[i, i] += values[f"k{i}{j}"]
        if i != j:
            matrix[j, i] -= values[f"k{i}{j}"]
            equations[f"x{i}"] += f" - k{i}{j}*x{i}"
            equations[f"x{j}"] += f" + k{i}{j}*x{i}"
    sources = {f"s{i}": draw.uniform(0, 2) for i in range(count)}
    expected = dict(zip(equations, np.linalg.solve(matrix, list(sources.values()))))
    found = solved(equations, **values, **sources, **expected)
    assert {name: found[name][0] for name in equations} == pytest.approx(expected)


@pytest.mark.parametrize("near", [1.2, 2.7])
def test_the_run_chooses_the_root(near):
    assert solved({"x": "x^2 - b*x + c"}, b=4, c=3, x=near)["x"] == pytest.approx(round(near))


@pytest.mark.parametrize(("course", "expected"), [([1, 4.9, 5, 5], 5), ([1, 1e-3, 1e-9, 0], 0)])
def test_and_the_factor(course, expected):
    assert solved({"x": "r*x*(K - x)"}, r=1, K=5, x=course)["x"] == pytest.approx([expected] * 4)


def test_a_root_keeps_its_digits_whichever_sign_the_middle_coefficient_has():
    slopes = [1e9, 1.0, 0.0, -1.0, -1e9]
    with localcontext(prec=50):
        exact = [float(((Decimal(b) ** 2 + 4).sqrt() - Decimal(b)) / 2) for b in slopes]
    assert solved({"x": "c - b*x - a*x^2"}, a=1, b=slopes, c=1, x=exact)["x"] == pytest.approx(exact, rel=1e-14, abs=0)


def test_a_root_has_a_value_where_the_quadratic_turns_linear_or_everything_starts_at_0():
    cycle = solved({"x": "u*(1 - x)/(J + 1 - x) - v*x/(J + x)"}, u=[0.5, 1, 2], v=1, J=0.1, x=[0.08, 0.5, 0.92])["x"]
    assert cycle[1] == pytest.approx(0.5) and cycle[0] + cycle[2] == pytest.approx(1)
    assert solved({"x": "c - b*x - x^2"}, b=[0, 1], c=[0, 2], x=[0, 1])["x"] == pytest.approx([0, 1])


def test_linear_unknowns_go_before_one_quadratic():
    found = solved({"m": "s - d*m - 2*k*m^2 + 2*r*D", "D": "k*m^2 - (r + d)*D"}, s=3, d=1, k=2, r=1, m=1, D=1)
    assert (found["m"], found["D"]) == pytest.approx((1, 1))


def test_two_quadratics_and_a_closed_cycle_are_not_solved():
    with pytest.raises(UnsolvableError, match="neither linear nor one quadratic"):
        solved({"x": "a - x^2 - y", "y": "b - y^2 - x"}, a=2, b=2, x=1, y=1)
    with pytest.raises(UnsolvableError, match="does not determine"):
        solved({"x": "b*y - a*x", "y": "a*x - b*y"}, a=2, b=2, x=1, y=1)


def test_blocks_are_the_cycles():
    reads = {"a": {"b"}, "b": {"c"}, "c": {"a", "d"}, "d": set(), "e": {"a", "e"}}
    assert blocks(reads) == [["a", "b", "c"], ["d"], ["e"]]


@pytest.mark.parametrize(
    ("words", "count"),
    [
        ("a - b - (c - d)", 4), ("-(a + b)*c", 2), ("V*(a*x - b/(K + y))/(1 + x)", 2), ("(a + b)*(c + d)", 1),
        ("a*(b + c*(d - x))", 3), ("exp(a + b) - 2", 2), ("a/(b + c)", 1), ("-a", 1), ("3", 1),
    ],
)  # fmt: skip
def test_terms_add_up_and_each_can_be_taken_out(words, count):
    expr = parse_formula(words)
    at = Floats({name: math.sqrt(place) for place, name in enumerate(symbols(expr), 2)})
    terms = [at(term) for term in summands(expr)]
    assert len(terms) == count and sum(terms) == pytest.approx(at(expr))
    for gone in range(count):
        rest = weighted(expr, (int(place != gone) for place in range(count)))
        assert at(rest) == pytest.approx(at(expr) - terms[gone])
