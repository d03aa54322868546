"""The exact linear algebra, the simplifier and the solver, against flint and SymPy."""

import math

import pytest
import sympy
from flint import fmpq, fmpq_mat
from hypothesis import assume, given
from hypothesis import strategies as st

from sbml_nondim.core.expressions.algebra import Algebra
from sbml_nondim.core.expressions.floats import Floats
from sbml_nondim.core.expressions.graph import Op, Substitution, symbols
from sbml_nondim.core.expressions.parsing import parse_formula
from sbml_nondim.core.expressions.printing import text
from sbml_nondim.core.expressions.solving import Elimination
from sbml_nondim.core.linear.echelon import Echelon
from sbml_nondim.core.linear.modular import PRIMES, Field, Point
from sbml_nondim.core.linear.tableau import Tableau
from sbml_nondim.symbolic.printer import ToSympy

COLUMNS = "uvwxyz"
VALUES = {"a": 1.37, "b": 2.91, "c": 0.53}
matrices = st.lists(st.lists(st.sampled_from([0, 0, 0, 1, -1, 2, 3]), min_size=6, max_size=6), min_size=1, max_size=7)


def operations(names, parts):
    return st.builds(lambda name, *args: Op(name, args), st.sampled_from(names), parts, parts)


formulas = st.recursive(
    st.sampled_from([*VALUES, 1, 2, fmpq(1, 3)]),
    lambda parts: operations(["plus", "minus", "times", "divide"], parts),
    max_leaves=8,
)


def sparse(row):
    return {name: fmpq(entry) for name, entry in zip(COLUMNS, row) if entry}


def rank(rows):
    return fmpq_mat([[row.get(name, 0) for name in COLUMNS] for row in rows]).rank() if rows else 0


@given(matrices)
def test_the_kernel_is_the_whole_null_space(matrix):
    rows, echelon = [sparse(row) for row in matrix], Echelon()
    assert sum(map(echelon.add, rows)) == rank(rows)
    kernel = echelon.kernel(COLUMNS, fmpq(1))
    assert len(kernel) == rank(kernel) == len(COLUMNS) - rank(rows)
    assert all(sum(row[name] * vector.get(name, 0) for name in row) == 0 for row in rows for vector in kernel)
    assert echelon.zero == {name for name in COLUMNS if not any(name in vector for vector in kernel)}


@given(matrices, st.permutations(COLUMNS))
def test_pivoting_keeps_the_span_and_isolates_each_pivot(matrix, order):
    rows = [sparse(row) for row in matrix]
    tableau = Tableau(rows)
    for name in order:
        for index in tableau.spare(name)[:1]:
            tableau.pivot(index, name)
    assert len(tableau.pivots) == rank(rows) == rank([*rows, *tableau.generators.values()])
    assert all(tableau.row(name) == {index: 1} for index, name in tableau.pivots.items())


@given(st.integers(-(10**8), 10**8), st.integers(1, 10**8), st.sampled_from(PRIMES[:2]))
def test_a_fraction_is_recovered_from_its_residue(top, bottom, prime):
    field = Field(prime)
    assert field.rational(field(fmpq(top, bottom))) == fmpq(top, bottom)


@given(formulas)
def test_gradients_modulo_a_prime_are_sympys(formula):
    exact = ToSympy()(formula)
    assume(math.isfinite(Floats(VALUES)(formula)) and not exact.has(sympy.zoo, sympy.nan))
    field = Field(PRIMES[0])
    point = Point(field)
    at = {sympy.Symbol(name): int(point[name]) for name in VALUES}
    for name in symbols(formula):
        slope = exact.diff(name).subs(at)
        assert point.gradient(formula)[name] == field(fmpq(slope.p, slope.q))


@given(formulas)
def test_simplifying_keeps_the_formula_and_cancels_all_that_sympy_does(formula):
    exact = sympy.cancel(ToSympy()(formula))
    assume(math.isfinite(Floats(VALUES)(formula)) and not exact.has(sympy.zoo, sympy.nan))
    simple = Algebra(Floats(VALUES)).simplify(formula)
    assert sympy.cancel(ToSympy()(simple) - exact) == 0
    assert set(symbols(simple)) == {symbol.name for symbol in exact.free_symbols}


@pytest.mark.parametrize(
    ("given_", "expected"),
    [
        ("sqrt(a^2*b)/a", "b^0.5"),
        ("(a^c)^(1/c)", "a"),
        ("exp(c*ln(a) - ln(b))", "a^c/b"),
        ("ln(a*b) - ln(b)", "ln(a)"),
        ("sqrt((a - b)^2)", "b - a"),  # the root is positive at the values
    ],
)
def test_powers_and_logarithms(given_, expected):
    assert text(Algebra(Floats(VALUES)).simplify(parse_formula(given_))) == expected


@given(st.lists(st.sampled_from(["a*({})", "({}) + b", "c/({})", "({})/3"]), unique=True, max_size=4))
def test_an_unknown_that_occurs_once_is_isolated(wrappers):
    words = "x"
    for wrapper in wrappers:
        words = wrapper.format(words)
    left = parse_formula(words)
    values = VALUES | {"x": 0.7}
    values["y"] = Floats(values)(left)
    elimination = Elimination(Algebra(Floats(values)), ["x"])
    assert elimination.solve(elimination.resolve(left), "y", ["x"])
    assert "x" not in symbols(elimination.solved["x"])
    assert Floats(values)(elimination.solved["x"]) == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("words", "x"), [("a*x^2", -0.7), ("a*x^2", 0.7), ("(b + x)^c", 0.7), ("a*x/(b + x)", 0.7), ("exp(a*x)", 0.7)]
)
def test_roots_take_the_branch_of_the_given_point_and_fractions_are_cleared(words, x):
    values = VALUES | {"x": x, "y": Floats(VALUES | {"x": x})(left := parse_formula(words))}
    elimination = Elimination(Algebra(Floats(values)), ["x"])
    assert elimination.solve(elimination.resolve(left), "y", ["x"])
    assert Floats(values | {"x": math.nan})(elimination.solved["x"]) == pytest.approx(x)


def test_solutions_are_put_into_earlier_ones_and_a_transcendental_equation_is_left():
    elimination = Elimination(Algebra(Floats({"x": 2.0, "y": 3.0, "p": 6.0, "q": 1.5})), ["x", "y"])
    assert not elimination.solve(parse_formula("x + exp(x)"), "p", ["x"])
    assert elimination.solve(parse_formula("x*y"), "p", ["x"])
    assert elimination.solve(elimination.resolve(parse_formula("y/x")), "q", ["y"])
    assert Floats({})(Substitution({"p": 20, "q": 5})(elimination.resolve("x"))) == pytest.approx(2)


@pytest.mark.parametrize(
    ("given", "simple"), [("2*sqrt(a^2/4)", "a"), ("(8*a^3/27)^(2/3)*9/a^2", "4"), ("sqrt(2)", "2^0.5")]
)
def test_roots_of_numbers_are_taken_where_they_are_exact(given, simple):
    assert text(Algebra(Floats({"a": 3.0})).simplify(parse_formula(given))) == simple


products_of_powers = st.recursive(
    st.sampled_from([*VALUES, 10, 10, fmpq(1, 3)]),
    lambda parts: st.one_of(
        operations(["times", "divide"], parts),
        st.builds(lambda *args: Op("power", args), parts, st.sampled_from([*VALUES, 2, fmpq(1, 2)])),
    ),
    max_leaves=6,
)


@given(
    products_of_powers, st.sampled_from(["{}", "({})^c", "(10*10^a*({}))^c", "ln(10*10^a*({}))", "(-d*(-d)^a*({}))^c"])
)
def test_powers_keep_their_value_when_a_base_occurs_twice(inner, around):
    """10·10^a has 10 as its coefficient and as a base."""
    at = Floats(VALUES | {"d": -0.7})
    whole = Substitution({"inner": inner})(parse_formula(around.format("inner")))
    assert at(Algebra(at).simplify(whole)) == pytest.approx(at(whole), rel=1e-9)
