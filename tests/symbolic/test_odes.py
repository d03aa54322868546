"""`reduce_odes`: SymPy equations with no SBML."""

import pytest
import sympy
from sympy import Eq, Function

from sbml_nondim import NondimError, reduce_odes

t, a, b, c, k, K, lag = sympy.symbols("t a b c k K lag", positive=True)
x, y, u = (Function(name)(t) for name in "xyu")


def test_verhulst():
    result = reduce_odes([Eq(x.diff(t), x * (a - b * x) - c * x)])
    assert [(eq.lhs, eq.rhs.expand()) for eq in result.equations] == [(x.diff(t), x - x**2)]
    assert (result.mapping.time_scale, result.mapping.scales) == (1 / (a - c), {"x": (a - c) / b})
    assert result.mapping.to_reduced({"a": 3, "b": 4, "c": 1}) == {}
    assert r"\frac{d\bar{x}}{d{\tau}}" in result._repr_markdown_()
    assert "unset" not in result._repr_markdown_() + str(result)


def test_values_choose_the_signs():
    result = reduce_odes({x: x * (a - b * x) - c * x}, values={a: 1, b: 1, c: 3, x: 4})
    assert result.mapping.time_scale == 1 / (c - a)
    assert result.mapping.to_reduced() == {"x": 2}


def test_a_dict_of_plain_symbols_whose_names_sympy_would_capture():
    S, E, gamma = sympy.symbols("S E gamma")
    result = reduce_odes({S: -gamma * S / (E + S)})
    assert result.equations[0].rhs == -S / (S + 1)


def test_an_unspecified_input_is_rescaled_unless_it_is_kept():
    equations = [Eq(x.diff(t), a * u / (K + u) - b * x + c * u.diff(t))]
    assert reduce_odes(equations, eliminate=[K]).mapping.scales["u"] == K
    kept = reduce_odes(equations, keep=[u, t]).mapping
    assert (kept.scales["u"], kept.time_scale, len(kept.parameters)) == (1, 1, 3)


def test_an_unknown_function_pins_its_argument():
    f = Function("f")
    result = reduce_odes({x: a * f(x / K) - b * x}, eliminate=[b])
    assert result.equations[0].rhs == a * f(x) - x
    assert result.mapping.parameters == {"a": a / (b * K)}


def test_delays_rules_and_branches():
    rate = sympy.Piecewise((a * y, t < lag), (0, True)) - b * x.subs(t, t - lag)
    result = reduce_odes([Eq(x.diff(t), rate), Eq(y, x**2 / K), Eq(0, u * x - c)], eliminate=[lag])
    assert result.mapping.parameters == {"b": b * lag}
    assert result.equations[0].rhs == sympy.Piecewise((y, t < 1), (0, True)) - b * x.subs(t, t - 1)


def test_initial_values_groups_and_full():
    result = reduce_odes({x: -k * x**2 - b * x}, initial=[x], groups={"load": k * sympy.Symbol("x") / b})
    assert result.mapping.parameters == {"load": k * x.subs(t, 0) / b}
    assert reduce_odes({x: (a * b + c) * x - k * x**2}, "full").mapping.parameters == {}


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ([], "at least one"),
        (["x' = x"], "not a SymPy equation"),
        ([Eq(x.diff(t), sympy.Derivative(y, a))], "first derivative"),
        ([Eq(x.diff(t), x), Eq(x.diff(t), a)], "one rate for each"),
        ([Eq(x.diff(t), sympy.I * x)], "not a real number"),
        ([Eq(x.diff(t), sympy.Integral(x, t))], "not supported"),
        ([Eq(x.diff(t), x), Eq(Function("z")(a).diff(a), 1)], "several independent"),
        ([Eq(x.diff(t), a + sympy.Symbol("a"))], "Two different things"),
    ],
)
def test_what_is_no_system_is_refused(equations, message):
    with pytest.raises(NondimError, match=message):
        reduce_odes(equations)


def test_a_second_order_equation_keeps_its_released_form():
    result = reduce_odes([Eq(x.diff(t, 2) - a * (1 - x**2) * x.diff(t) + k**2 * x, 0)], eliminate=[k])
    speed = Function("x_t")(t)
    assert result.equations[1].rhs == -a * x**2 * speed + a * speed - x
