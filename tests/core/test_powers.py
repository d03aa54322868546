"""Which scalings are left once u^n has to scale as u does, to the n. Here the symbol p stands for u^n."""

import math

import pytest
from systems import expr

from sbml_nondim.core.symmetries.scaling import tie_powers
from sbml_nondim.core.symmetries.smoothing import Link
from sbml_nondim.core.system import Equation, System


def tied(generators, n):
    """The generators that are left, at the value of n."""
    link = Link("p", "u", "n", Equation("other", expr("u^n"), (), "a power"))
    tableau = tie_powers(System({"n": n}, {}, ()), generators, [link])
    return [{name: float(entry) for name, entry in entries.items()} for entries in tableau.generators.values()]


def test_an_exponent_is_multiplied_by_rather_than_divided_by():
    assert tied([{"u": 1}, {"p": 1, "k": -1}], 4.0) == [{"u": 1, "p": 4, "k": -4}]


@pytest.mark.parametrize("sign", [1, -1])
def test_nothing_is_divided_by_what_is_0_but_for_rounding(sign):
    (left,) = tied([{"u": 1, "p": 1}, {"u": sign, "a": 1, "b": 1}], 1 + 1e-12)
    assert left == pytest.approx({"u": 1, "p": 1, "a": 0, "b": 0}, abs=1e-9)


def test_two_scalings_that_miss_by_the_same_combine_even_where_that_is_0():
    assert tied([{"u": 1, "p": 1, "a": 1}, {"u": 1, "p": 1, "b": 1}], 1.0) == [{"a": -1, "b": 1}]


@pytest.mark.parametrize("n", [math.nan, math.inf])
def test_no_scaling_is_left_with_an_exponent_that_has_no_finite_value(n):
    left = tied([{"u": 1}, {"p": 1}, {"k": 1}], n)
    assert {"k": 1} in left
    assert all(math.isfinite(entry) for entries in left for entry in entries.values())
