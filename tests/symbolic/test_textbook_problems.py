"""Twenty problems as textbooks state them. Each gives the groups that the books give, or a refusal with its cause."""

import pytest
import sympy
from sympy import DiracDelta, Eq, Function, Heaviside, Integral, Matrix, cos, exp, sin, sqrt

from sbml_nondim import NondimError, reduce_odes

t = sympy.Symbol("t")
m, m1, m2, g, c, k, k1, k2, km1, ell, R, L, C, V, F, K, r, a, b, d, h, q, N, E0, T, J = sympy.symbols(
    "m m_1 m_2 g c k k_1 k_2 k_{-1} \\ell R L C V F K r a b d h q N E_0 T J", positive=True
)
x0, y0, v0, u0, A0, S0, I0, N0, Ta, T0, Ea, G, M, rho = sympy.symbols(
    "x_0 y_0 v_0 u_0 A_0 S_0 I_0 N_0 T_a T_0 E_a G M \\rho", positive=True
)
omega, mu, beta, gamma, tau, theta0 = sympy.symbols("ω μ β γ τ θ_0", positive=True)
x, y, v, i, u, A, B, S, Inf, Rec, E, Cx, P, theta, temp = map(Function, "x y v i u A B S I Rec E Cx P θ Θ".split())


def D(f, order=1):
    return f(t).diff(t, order)


def D0(f):
    return f(t).diff(t).subs(t, 0)


PROBLEMS = {
    # Mechanics
    "pendulum": ([Eq(m * ell * D(theta, 2), -m * g * sin(theta(t))), Eq(theta(0), theta0), Eq(D0(theta), 0)], [theta0]),
    "forced oscillator": (
        [Eq(m * D(x, 2) + c * D(x) + k * x(t), F * cos(omega * t)), Eq(x(0), x0), Eq(D0(x), v0)],
        [c / sqrt(m * k), omega * sqrt(m / k), k * x0 / F, v0 * sqrt(m * k) / F],
    ),
    "fall with quadratic drag": ([Eq(m * D(v), m * g - c * v(t) * abs(v(t))), Eq(v(0), 0)], []),
    "two masses in matrix form": (
        [
            Eq(
                Matrix([[m1, 0], [0, m2]]) * Matrix([x(t), y(t)]).diff(t, 2)
                + Matrix([[k1 + k2, -k2], [-k2, k2]]) * Matrix([x(t), y(t)]),
                Matrix([0, 0]),
            )
        ],
        [m2 / m1, k2 / k1],
    ),
    "rocket": (
        [Eq(sympy.Derivative((M - q * t) * v(t), t), q * (u0 - v(t)) - (M - q * t) * g), Eq(v(0), 0)],
        [M * g / (q * u0)],
    ),
    "hammer blow": ([Eq(m * D(x, 2) + k * x(t), J * DiracDelta(t - T)), Eq(x(0), 0), Eq(D0(x), 0)], "DiracDelta"),
    # Circuits
    "RC circuit": ([Eq(R * C * D(v) + v(t), V * Heaviside(t - T)), Eq(v(0), 0)], [T / (R * C)]),
    "series RLC": (
        [Eq(L * D(i) + R * i(t) + v(t), V * sin(omega * t)), Eq(i(t), C * D(v)), Eq(i(0), 0), Eq(v(0), 0)],
        [R * sqrt(C / L), omega * sqrt(L * C)],
    ),
    "RLC with an integral": ([Eq(L * D(i) + R * i(t) + Integral(i(t), (t, 0, t)) / C, V)], "Integral"),
    "transformer": (
        [Eq(L * D(i) + M * D(u) + R * i(t), V), Eq(M * D(i) + ell * D(u) + r * u(t), 0), Eq(i(0), 0), Eq(u(0), 0)],
        [M**2 / (L * ell), r * L / (R * ell)],
    ),
    "van der Pol": (
        [Eq(C * D(v, 2) - (a - 3 * b * v(t) ** 2) * D(v) + v(t) / L, 0), Eq(v(0), v0), Eq(D0(v), 0)],
        [a * sqrt(L / C), v0 * sqrt(b / a)],
    ),
    # Chemistry
    "consecutive reactions": (
        [Eq(D(A), -k1 * A(t)), Eq(D(B), k1 * A(t) - k2 * B(t)), Eq(A(0), A0), Eq(B(0), 0)],
        [k2 / k1],
    ),
    "extent of reaction": ([Eq(D(x), k * (A(0) - x(t)) * (b - x(t))), Eq(A(0), a), Eq(x(0), 0)], r"A\(0\)"),
    "enzyme": (
        [
            Eq(D(S), -k1 * E(t) * S(t) + km1 * Cx(t)),
            Eq(D(E), -k1 * E(t) * S(t) + (km1 + k2) * Cx(t)),
            Eq(D(Cx), k1 * E(t) * S(t) - (km1 + k2) * Cx(t)),
            Eq(D(P), k2 * Cx(t)),
            *(Eq(S(0), S0), Eq(E(0), E0), Eq(Cx(0), 0), Eq(P(0), 0)),
        ],
        [E0 / S0, (km1 + k2) / (k1 * S0), k2 / (k1 * S0)],
    ),
    "stirred tank with heat": (
        [
            Eq(V * D(A), q * (A0 - A(t)) - V * k * exp(-Ea / (R * temp(t))) * A(t)),
            Eq(rho * c * V * D(temp), rho * c * q * (T0 - temp(t)) + h * V * k * exp(-Ea / (R * temp(t))) * A(t)),
        ],
        [k * V / q, Ea / (R * T0), h * A0 / (rho * c * T0)],
    ),
    "diffusion in a slab": ([Eq(d * D(A, 2), k * A(t)), Eq(D0(A), 0), Eq(A(L), A0)], r"A\(L\)"),
    # Ecology
    "harvested logistic": (
        [Eq(D(x), r * x(t) * (1 - x(t) / K) - h), Eq(x(0), N0)],
        [h / (r * K), N0 / K],
    ),
    "delayed logistic": ([Eq(D(x), r * x(t) * (1 - x(t - tau) / K))], [r * tau]),
    "epidemic": (
        [
            *(Eq(D(S), -beta * S(t) * Inf(t) / N), Eq(D(Inf), beta * S(t) * Inf(t) / N - gamma * Inf(t))),
            *(Eq(D(Rec), gamma * Inf(t)), Eq(S(0), N - Inf(0)), Eq(Inf(0), I0), Eq(Rec(0), 0)),
        ],
        [beta / gamma, I0 / N],
    ),
    "predator and prey": (
        [
            Eq(D(x), r * x(t) * (1 - x(t) / K) - a * x(t) * y(t) / (1 + a * h * x(t))),
            Eq(D(y) / y(t), b * a * x(t) / (1 + a * h * x(t)) - mu),
        ],
        [a * h * K, b / (h * r), mu / r],
    ),
}  # fmt: skip


def rank(groups):
    """Of the groups' logarithmic derivatives, at a point with no special relations."""
    names = sorted(set().union(*(group.free_symbols for group in groups)), key=str)
    point = {name: 1 + 1 / sympy.Float(place + 2) ** 0.5 for place, name in enumerate(names)}
    rows = [[(group.diff(name) / group).subs(point) for name in names] for group in groups]
    return Matrix(rows).rank(iszerofunc=lambda entry: abs(entry) < 1e-9) if rows else 0


@pytest.mark.parametrize("shortest", [False, True])
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_groups_are_the_books(name, shortest):
    equations, expected = PROBLEMS[name]
    if isinstance(expected, str):
        with pytest.raises(NondimError, match=expected):
            reduce_odes(equations, shortest=shortest)
        return
    found = list(reduce_odes(equations, shortest=shortest).mapping.parameters.values())
    assert len(found) == rank(found) == rank([*found, *expected]) == len(expected)
