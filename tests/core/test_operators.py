"""The scalar, the compiled and the vectorised evaluation give each operator the same meaning."""

import math
from itertools import product

import numpy as np
import pytest

from sbml_nondim.core.expressions.compiling import MOST_INFIX, compiled
from sbml_nondim.core.expressions.floats import CONSTANTS, OPERATORS, Floats
from sbml_nondim.core.expressions.graph import Op
from sbml_nondim.core.expressions.parsing import parse_formula
from sbml_nondim.core.natural.run import Along

NAN, INF = math.nan, math.inf
VALUES = (0.0, 1.0, -1.0, 0.5, -2.5, 3.0, 1000.0, NAN, INF, -INF)
COUNTS = {"minus": (1, 2), "min": (1, 2, 3), "max": (1, 2, 3), "piecewise": (0, 1, 2, 3, 4)}
# At a pole, on overflow and in rounding an infinity, these are infinite along a run and NaN at a point.
MAY_BE_INFINITE = {"divide", "power", "exp", "ln", "floor", "ceiling"}


def evaluations(formula, names, points):
    """Return a formula's values at some points by `Floats`, by `compiled` and by `Along`."""
    function = compiled([formula], names)
    along = Along(dict(zip(names, np.array(points, float).T)), len(points))
    with np.errstate(all="ignore"):
        return (
            np.array([Floats(dict(zip(names, point)))(formula) for point in points]),
            np.array([function(point)[0] for point in points]),
            along(formula) * along.ones,
        )


def at_one_point(name, args):
    names = [f"x{place}" for place in range(len(args))]
    return np.concatenate(evaluations(Op(name, tuple(names)), names, [list(map(float, args))]))


@pytest.mark.parametrize("name", OPERATORS)
def test_the_three_agree_on_every_operator(name):
    operands = OPERATORS[name].operands
    for count in (operands,) if operands else COUNTS.get(name, (0, 1, 2, 3)):
        names = list("abcd"[:count])
        scalar, fast, along = evaluations(Op(name, tuple(names)), names, list(product(VALUES, repeat=count)))
        np.testing.assert_array_equal(fast, scalar)
        if name in MAY_BE_INFINITE:
            along[np.isinf(along) & np.isnan(scalar)] = NAN
        np.testing.assert_allclose(along, scalar, rtol=1e-14)


@pytest.mark.parametrize("name", CONSTANTS)
def test_and_on_every_constant(name):
    np.testing.assert_array_equal(at_one_point(name, ()), CONSTANTS[name])


@pytest.mark.parametrize(
    ("name", "args", "value"),
    [
        ("piecewise", (5, 0), NAN), ("piecewise", (5, 0, 6, 0), NAN), ("piecewise", (), NAN),
        ("piecewise", (5, 0, 7), 7), ("piecewise", (5, 1, 6, 1), 5), ("piecewise", (NAN, 0, 6, 1), 6),
        ("divide", (0, 0), NAN), ("quotient", (1, 0), NAN), ("rem", (1, 0), NAN),
        ("quotient", (-7, 2), -3), ("rem", (-7, 2), -1),
        ("root", (2, -4), NAN), ("root", (3, -8), NAN), ("root", (2, 9), 3),
        ("power", (-4, 0.5), NAN), ("power", (-2, 3), -8), ("power", (0, 0), 1), ("ln", (-1,), NAN),
        ("eq", (NAN, NAN), 0), ("neq", (NAN, NAN), 1), ("lt", (NAN, 1), 0), ("geq", (NAN, 1), 0),
        ("lt", (1, 2, 3), 1), ("lt", (1, 3, 2), 0),
        ("min", (NAN, 1), NAN), ("min", (1, NAN), 1), ("max", (1, NAN, 2), 2),
        ("and", (2,), 1), ("or", (2,), 1), ("and", (), 1), ("or", (), 0), ("xor", (1, 1, 1), 1),
        ("plus", (1,) * (MOST_INFIX + 1), MOST_INFIX + 1),
        ("rateOf", (1,), NAN), ("@f", (1,), NAN),
    ],
)  # fmt: skip
def test_edge_cases(name, args, value):
    np.testing.assert_array_equal(at_one_point(name, args), value)


@pytest.mark.parametrize(
    ("formula", "simulated"),
    [("1/x", INF), ("x^-1", INF), ("ln(x)", -INF), ("1/(1 + 2/x)", 0), ("1/(1 + exp(1000 + x))", 0)],
)
def test_a_pole_has_no_value_at_a_point_and_the_simulators_value_along_a_run(formula, simulated):
    values = np.concatenate(evaluations(parse_formula(formula), ["x"], [[0.0]]))
    np.testing.assert_array_equal(values, [NAN, NAN, simulated])


def test_a_delay_is_estimated_only_along_a_run():
    np.testing.assert_array_equal(at_one_point("delay", (3, 1)), [NAN, NAN, 3])
