"""Equations as people write them: each kind is read rightly, or refused by name."""

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp
from sympy import Derivative, Eq, Function, Matrix, Symbol, cos, sin

from sbml_nondim import NondimError, reduce_odes

t, a, b, c, g, h, k, m, K, M, T, V, x0, y0 = sympy.symbols("t a b c g h k m K M T V x0 y0")
x, y, u, f = map(Function, "xyuf")
dx, dy, ddx, ddy = x(t).diff(t), y(t).diff(t), x(t).diff(t, 2), y(t).diff(t, 2)
LOGISTIC = Eq(dx, a * x(t) * (1 - x(t) / K))
SPRING = Eq(m * ddx + k * x(t), 0)


def groups(result):
    return {form for group in result.mapping.parameters.values() for form in (group, 1 / group)}


def sides(result):
    return dict(equation.args for equation in result.equations)


@pytest.mark.parametrize(
    "equations",
    [
        [LOGISTIC, Eq(x(0), x0)],
        [Eq(x0, x(0)), LOGISTIC],
        {x(t): LOGISTIC.rhs, x(0): x0},
        [dx - LOGISTIC.rhs, Eq(x(0) / x0, 1)],
    ],
)
def test_an_initial_condition_is_part_of_the_result(equations):
    result = reduce_odes(equations, eliminate=[K])
    assert result.mapping.parameters == {"x0": x0 / K}
    assert sides(result)[x(0)] == x0


def test_an_initial_value_that_is_a_number_is_data():
    result = reduce_odes([LOGISTIC, Eq(x(0), 100)], values={a: 2, K: 400})
    assert (result.mapping.parameters, result.mapping.to_reduced()) == ({}, {"x": 0.25})
    assert sides(result)[x(0)] == 0.25
    assert sides(reduce_odes([Eq(dx, -k * sin(x(t))), Eq(x(0.0), sympy.pi / 4)]))[x(0)] == sympy.pi / 4


def test_an_initial_value_of_0_stays_0():
    result = reduce_odes([Eq(dx, k * (a - x(t))), Eq(x(0), 0)])
    assert sides(result) == {dx: 1 - x(t), x(0): 0}


def test_an_initial_formula_as_the_unit():
    result = reduce_odes([LOGISTIC, Eq(x(0), x0)], initial=[x(t)])
    assert (result.mapping.scales["x"], sides(result)[x(0)]) == (x0, 1)


def test_a_number_in_one_condition_fixes_no_scale_through_another():
    result = reduce_odes([Eq(dx, -a * x(t) * y(t)), Eq(dy, a * x(t) * y(t)), Eq(x(0) + y(0), K), Eq(y(0), 1)])
    assert groups(result) == {y(0) / K, K / y(0)}
    assert result.mapping.sources["y_0"] == 1


@pytest.mark.parametrize("slope", [dx.subs(t, 0), sympy.Subs(Derivative(x(h), h), h, 0)])
def test_an_initial_slope_with_a_coefficient(slope):
    result = reduce_odes([SPRING, Eq(x(0), x0), Eq(m * slope, V)], scales={x(t): x0, t: sympy.sqrt(m / k)})
    (group,) = result.mapping.parameters.values()
    assert group == x0**2 * m * k / V**2


def test_an_initial_value_in_a_rate_is_a_constant():
    result = reduce_odes([Eq(dx, c * x(0) - k * x(t))], eliminate=[k])
    assert (result.mapping.parameters, result.mapping.scales) == ({"c": c / k}, {"x": x(0)})
    assert sides(result) == {dx: c - x(t), x(0): 1}
    assert sides(reduce_odes([Eq(dx, c * x(0) - k * x(t)), Eq(x(0), x0)], eliminate=[k])) == sides(result)


@pytest.mark.parametrize("time", [t - h * (1 + sin(a * t) / 2), t / 2, T, t - h * x(t) / K])
def test_a_variable_at_any_other_time_is_that_variable(time):
    assert c / k in groups(reduce_odes([Eq(dx, c * x(time) - k * x(t))], eliminate=[k]))


def course(equations, values, end):
    """The variables at one time, from explicit rates and initial conditions."""
    given = {equation.lhs: equation.rhs.subs(values) for equation in equations}
    variables = [side.expr for side in given if side.is_Derivative]
    rates = sympy.lambdify([t, variables], [given[variable.diff(t)] for variable in variables])
    start = [float(given[variable.subs(t, 0)]) for variable in variables]
    solution = solve_ivp(rates, (0, end), start, rtol=1e-10, atol=1e-12)
    return dict(zip((variable.name for variable in variables), solution.y[:, -1]))


@pytest.mark.parametrize("options", [{}, {"shortest": True}])
def test_a_cart_with_a_pendulum_moves_as_its_mass_matrix_says(options):
    masses = Matrix([[M + m, m * h * cos(y(t))], [cos(y(t)), h]])
    forces = Matrix([m * h * dy**2 * sin(y(t)) - k * x(t), -g * sin(y(t))])
    starts = [Eq(x(0), x0), Eq(y(0), y0), Eq(dx.subs(t, 0), V), Eq(dy.subs(t, 0), 0)]
    values = {M: 2, m: 0.7, h: 0.4, k: 3, g: 9.8, x0: 0.2, y0: 0.5, V: -0.3}
    result = reduce_odes([Eq(masses * Matrix([ddx, ddy]), forces), *starts], values=values, **options)
    both = sympy.lambdify([x(t), y(t), dy], [masses.subs(values), forces.subs(values)])

    def rates(_, state):
        return [*state[2:], *np.linalg.solve(*both(*state[:2], state[3]))[:, 0]]

    expected = solve_ivp(rates, (0, 2), [0.2, 0.5, -0.3, 0], rtol=1e-10, atol=1e-12).y[0, -1]
    reduced = {Symbol(name): value for name, value in result.mapping.to_reduced().items()}
    found = course(result.equations, reduced, result.mapping.time_to_reduced(2))
    assert found["x"] * result.mapping.scales["x"].subs(values) == pytest.approx(expected, rel=1e-6)


TANKS = [Eq(V * dx, k * (y(t) - x(t))), Eq(M * dy, k * (x(t) - y(t)))]


def test_a_coefficient_before_a_derivative_leaves_a_rate():
    assert list(reduce_odes(TANKS, conserve=["y"]).mapping.totals.values()) == [y(0) + V * x(0) / M]
    assert reduce_odes(TANKS, initial=["x"]).mapping.scales["x"] == x(0)
    values = {V: 1, M: 1000, k: 2, x(t): 5, y(t): 1}
    assert reduce_odes(TANKS, natural=True, values=values).findings.time_scales["x"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("equations", "rates"),
    [
        ([Eq(dx, a - dy), Eq(dy, dx - b)], {dx: (a + b) / 2, dy: (a - b) / 2}),
        ([Eq(m * dx, a), Eq(m * dx, a), Eq(c * dy, b)], {dx: a / m, dy: b / c}),
        (Matrix([m * dx - a, c * dy - b]), {dx: a / m, dy: b / c}),
        ([Eq(dx, a - b * dx)], {dx: a / (1 + b)}),
        ([Eq(Derivative(x(t) * y(t), t), a), Eq(dy, b)], {dx: (a - b * x(t)) / y(t), dy: b}),
        ([Eq(m * dy, -k * dx), Eq(dx, y(t))], {dy: -k * y(t) / m, dx: y(t)}),
        ([Eq(y(t), c * dx), Eq(dy, -x(t))], {dx: y(t) / c, dy: -x(t)}),
        ([Eq(y(t), c * dx), Eq(dx, a)], {y(t): c * dx, dx: a}),
        ([Eq(T * dx + x(t), c * u(t).diff(t))], {dx: (c * u(t).diff(t) - x(t)) / T}),
    ],
)
def test_derivatives_are_solved_for(equations, rates):
    everything = set().union(*(equation.atoms(Symbol, sympy.core.function.AppliedUndef) for equation in equations))
    found = sides(reduce_odes(equations, keep=everything))
    assert found.keys() == rates.keys()
    assert [sympy.simplify(found[side] - rates[side]) for side in rates] == [0] * len(rates)


@pytest.mark.parametrize(
    ("equations", "warning"),
    [
        ([Eq(m * dx**2, g * (h - x(t)))], "kept as a constraint"),
        ([Eq(m * dx + sympy.Piecewise((c, dx > 0), (0, True)), -k * x(t))], "kept as a constraint"),
        ([Eq(dx, a * f(0) - k * x(t))], "pure number"),
        ([LOGISTIC, Eq(x(0), 100)], "becomes 100/K"),
        ([Eq(dx, -k * b), Eq(b, x(t) ** 2 / K)], "b is read as a constant"),
    ],
)
def test_a_reading_that_may_surprise_comes_with_a_warning(equations, warning):
    assert warning in reduce_odes(equations).warnings[0]


@pytest.mark.parametrize("name", [r"\mu", "ω_0", "k_{-1}", "k'", "rate in", "lambda", "E", "pi", "time", "k[1]", 'a"'])
def test_any_name_serves_in_equations_groups_and_scales(name):
    odd, group = Symbol(name), Symbol("ζ", positive=True)
    result = reduce_odes([Eq(dx, odd * x(t) - k * x(t) ** 2 + a)], scales={t: 1 / odd}, groups={group: a * k / odd**2})
    assert (result.mapping.time_scale, result.mapping.parameters) == (1 / odd, {"ζ": a * k / odd**2})
    assert result.equations[0].has(group)
    assert str(result)
    assert result._repr_markdown_()


def test_greek_names_in_text_and_in_a_run():
    theta, slow, fast = Function("θ")(t), *sympy.symbols(r"γ_1 \gamma_2")
    equations = [Eq(theta.diff(t), fast * (x(t) - theta)), Eq(dx, -slow * theta), Eq(theta.subs(t, 0), 0), Eq(x(0), 3)]
    assert reduce_odes(equations, scales={"time": "1/γ_1"}).mapping.time_scale == 1 / slow
    assert list(reduce_odes(equations, natural=True, values={slow: 1, fast: 1e4}).findings.fast) == ["θ"]


@pytest.mark.parametrize(
    ("term", "count"),
    [
        (sympy.IndexedBase("q")[1] * x(t) ** 2, 0),
        (sympy.MatrixSymbol("A", 2, 2)[0, 1] * x(t) ** 2, 0),
        (sympy.UnevaluatedExpr(a) * x(t) ** 2, 0),
        (sympy.GoldenRatio * a, 0),
        (b * sympy.Abs(sympy.exp(a * x(t))), 1),
        (a * sympy.Mod(t, T), 1),
        (a * sympy.Max(x(t), K), 1),
        (a * sympy.besselj(0, b * t), 1),
        (a * sympy.erf(x(t) / K), 1),
        (a * sympy.Piecewise((1, sympy.ITE(t < T, x(t) > K, x(t) < K)), (0, True)), 2),
    ],
)
def test_kinds_of_node_that_are_read(term, count):
    assert len(reduce_odes([Eq(dx, term - k * x(t))]).mapping.parameters) == count


def test_eulers_number_in_a_scale_is_no_symbol():
    assert reduce_odes([LOGISTIC], scales={x(t): sympy.E * K}).mapping.scales["x"] == sympy.E * K


@pytest.mark.parametrize(
    ("equations", "cause"),
    [
        ([Eq(dx, a * sympy.DiracDelta(t - T))], "DiracDelta .* initial condition"),
        ([Eq(dx, sympy.atan2(x(t), K))], "atan2"),
        ([Eq(dx, sympy.arg(x(t)))], "real quantities"),
        ([Eq(dx, sympy.Sum(x(t) ** k, (k, 0, m)))], "Sum"),
        ([Eq(dx, sympy.Limit(x(t) / h, h, 1))], "Limit"),
        ([Eq(dx, x(t) + sympy.Order(h**2))], "Order"),
        ([Eq(dx, sympy.zoo * x(t))], "not a real number"),
        ([Eq(dx, Symbol("z", imaginary=True))], "no real number"),
        ([Eq(dx, Symbol("Z", commutative=False))], "no real number"),
        ([Eq(dx, sympy.IndexedBase("q")[t])], "time as an index"),
        ([Eq(dx, Symbol("#1"))], "reserved"),
        ([Eq(dx, Symbol("t", positive=True))], "Two different things are called t"),
        ([Eq(dx, x(t, a))], "several arguments"),
        ([Eq(dx, x(t - h).diff(t))], "Subs"),
        ([Eq(u(t, h).diff(t), a * u(t, h))], "not a first derivative"),
        ([Eq(a.diff(t), -k * a)], "Nothing in the equations changes"),
        ([Eq(Derivative(a * b, t), k)], "Cannot work out"),
        ([dx > 0], "not a SymPy equation"),
        ([dx == x(t)], "just False"),
        ([Eq(ddx**2, k * x(t))], "highest derivative"),
        ([SPRING, Eq(x(0).diff(t), V)], "initial slope"),
        ([SPRING, Eq(dx, V)], "also said to be constant"),
        ([LOGISTIC, Eq(x(T), x0)], r"x\(T\) is a condition at another time"),
        ([LOGISTIC, Eq(x(0), x0), Eq(x(0), y0)], "repeats others"),
        ([LOGISTIC, Eq(x(0), 1), Eq(x(0), 2)], "repeats others"),
        ([LOGISTIC, Eq(x(0) ** 2, x0)], "not linear"),
        ([LOGISTIC, Eq(y(0), y0)], r"y\(0\) .* no equation"),
        ([LOGISTIC, Eq(dx.subs(t, 0), V)], "already determine"),
        ([LOGISTIC, Eq(y(t), x(t) ** 2), Eq(y(0), y0)], "already determines"),
    ],
)
def test_what_is_not_understood_is_refused_by_name(equations, cause):
    with pytest.raises(NondimError, match=cause):
        reduce_odes(equations)


def test_an_initial_value_is_given_once():
    with pytest.raises(NondimError, match="both in the equations and in values"):
        reduce_odes([LOGISTIC, Eq(x(0), x0)], values={x(t): 2})


def test_decimal_coefficients_are_divided_exactly():
    tanks = [Eq(1.5 * dx, 0.7 * y(t) - 0.3 * x(t)), Eq(3.5 * dy, 0.3 * x(t) - 0.7 * y(t))]
    (total,) = reduce_odes(tanks, conserve=True).mapping.totals.values()
    assert total.coeff(x(0)) / total.coeff(y(0)) == sympy.Rational(3, 7)


@pytest.mark.parametrize("scale", [x0 - a, a - x0])
def test_without_values_a_stated_scale_is_taken_to_be_positive(scale):
    result = reduce_odes([Eq(dx, -k * (x(t) - a)), Eq(x(0), x0)], scales={x(t): scale})
    assert result.mapping.scales["x"] == scale


def test_an_initial_slope_names_its_variable():
    result = reduce_odes([SPRING], initial=[dx], values={dx.subs(t, 0): 2})
    assert (result.mapping.sources["x_t"], result.mapping.fixed["x_t"]) == (2, 1)


def test_assumptions_do_not_simplify_what_has_lost_them():
    heat, ambient, n = Function("T", positive=True)(t), Symbol("Ta", positive=True), Symbol("n", integer=True)
    cooling = reduce_odes([Eq(heat.diff(t), -k * abs(heat - ambient) * (heat - ambient))])
    assert cooling.equations[0].rhs == -Function("T")(t) * abs(Function("T")(t))
    assert "new symbols" in cooling.warnings[-1]
    stepped = reduce_odes([Eq(dx, -k * x(t) * sympy.floor(n / b))], eliminate=[b])
    assert stepped.equations[0].rhs == -x(t) * sympy.floor(Symbol("n"))
    plain = reduce_odes([Eq(heat.diff(t), -k * (heat - ambient))])
    assert sides(plain) == {heat.diff(t): -heat}
