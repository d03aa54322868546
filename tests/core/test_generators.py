"""The search finds all symmetries and no others: the same as SymPy's derivatives and one dense matrix give."""

import random
from functools import cache

import pytest
import sympy
from flint import fmpq, fmpq_mat
from helpers import formula
from systems import system

from sbml_nondim.core.expressions.graph import TIME
from sbml_nondim.core.expressions.printing import text
from sbml_nondim.core.full.limit import find_limit
from sbml_nondim.core.symmetries.generators import Symmetries, are_symmetries, idle_constants
from sbml_nondim.core.transform import Fixed

SATURATIONS = " + ".join(f"V{i}*x/(K{i} + x)" for i in range(10))
SHIFTED_POLES = " + ".join(f"{i + 1}*V/(K{i} + x - c)" for i in range(10))
POLES = " + ".join(f"x/(K{i} + x)" for i in range(7))
MODELS = {
    "numbers in terms": "x' = 2*a*x - 3*b*x + x*c*5 - d*x^2",
    "a number before a sum": "x' = 2*(a - 3*x)*b + 6*b*x - c*y; y' = x*3*(b + 2*(c + d))",
    "a square, multiplied out": "x' = x^2 - 2*a*x + a^2 + b",
    "a cube, multiplied out": "x' = k*(x^3 + 6*a*x^2 + 12*a^2*x + 8*a^3)",
    "nearly a square": "x' = x^2 - 3*a*x + a^2",
    "plain terms that offset a fraction": "x' = x^2/(x + a) - x + a - a^2/(x + a) + b*x - c",
    "a shift inside and outside a fraction": "x' = x*k/(x - a + K) - a*k/(x - a + K)",
    "a shift with a divisor beside it": "x' = x/V - a/V + b/V^2 - c/V^2",
    "one term twice": "x' = a*x/(K + x) + 2*a*x/(K + x) + 3*a*K/(K + x) - b*x",
    "terms that cancel": "x' = a/(K + x) - a/(K + x) - b*x^2",
    "a rule that follows a shift": "y := x + 2*a; x' = b - y",
    "a rule that does not": "y := x^2; x' = a - x",
    "a rule of a fraction": "y := x + k/(x - a); x' = b*(a - x)",
    "one flux in three rates": "x' = -2*V*x/(K + x); y' = 3*V*x/(K + x); z' = W*x/(K + x)",
    "one fraction in two roles": "x' = a/(K + x); y' = b*y/(K + x); z' = z^2/(K + x) + c",
    "one fraction that pins": "x' = 1/(K + x); y' = y/(K + x); z' = y*z/(K + x) + c*z",
    "two fractions, then one of them": "x' = 1/(K + x) + 1/(L + y); y' = a/(K + x); z' = b/(L + y) + z",
    "a plain term beside a fraction": "x' = a - a*K/(K + x); y' = b*y + b*y/(K + x)",
    "a plain term beside a known fraction": "x' = x/(K + L); y' = y + y/(K + L)",
    "one fraction both ways": "z' = z; x' = y/(K + L); y' = x/(K + L)",
    "one fraction with two powers": "z' = z; x' = 2*x*y/(K + L); w' = w*y^4/(K + L) + w",
    "one fraction with and without a constant": "w' = x + 1; x' = a*x/(K + L); y' = y/(K + L) + y + y^2",
    "a known fraction with less beside it": "x' = -x/(K + L); y' = 1/(K + L); z' = y",
    "no constants": "x' = x^3; y' = x^3 + x^2*y",
    "only variables shift": "x' = a*(y - x); y' = b*(x - y)",
    "many fractions": f"x' = {SATURATIONS} - d*x",
    "many fractions with one factor": f"x' = {SHIFTED_POLES}",
    "a fraction that cancels among many": f"x' = x/(K + x)/(L + x) + K/(K + x)/(L + x) - 1/(L + x) + {POLES}",
    "constants in powers": "x' = a^2*x/b^3 - a*b*x^2 + x^3/(a*b^2) + c*x^4",
    "a product of constants twice": "x' = a^2*x/b - c*x + a^2*x^2/b - c*x^2 + x^3",
    "a coefficient and its square": "x' = (a^2/b + b^3/a^2)*x + (a^4/b^2 + 2*b^2 + b^6/a^4)*x^2 + x^5 + x^8 + 1",
    "constants that act only together": "x' = (a*b + c)*x - (a*b + c)^2*x^2 + 1",
    "a shift with a constant in it": "x' = c*(x - x^3 - y + d); y' = (x + a - b*y)/c",
}


@cache
def complete(name):
    """With a value for each constant."""
    constants = {symbol.name for rate in MODELS[name].split(";") for symbol in formula(rate.split("=")[1]).free_symbols}
    return system(MODELS[name] + "".join(f"; {constant} = 2" for constant in sorted(constants)))


def determining_rows(model, held=()):
    """The change of each equation under a scale and a shift of each symbol, at enough random points."""
    draw, names = random.Random(0).randint, [*model.constants, *model.variables]
    fixed = {name: fmpq(draw(1, 10**6)) for name in held}
    for equation in model.equations:
        value, symbols = formula(text(equation.expr)), sympy.symbols(names)
        evaluate = sympy.lambdify(symbols, [value, *map(value.diff, symbols)], [{}])
        for _ in range(2 * len(names) + 3):
            point = {name: fixed.get(name, fmpq(draw(1, 10**6))) for name in names}
            here, *slopes = evaluate(*point.values())
            row = {("shift", name): slope for name, slope in zip(names, slopes)}
            row |= {("scale", name): slope * point[name] for name, slope in zip(names, slopes)} | {("scale", TIME): 0}
            for name, exponent in equation.unit:
                row["scale", name] -= exponent * here
            if equation.assigned:
                row["shift", equation.assigned] -= 1
            yield row


def matrix(rows, unknowns):
    return fmpq_mat(len(rows), len(unknowns), [row.get(unknown, 0) for row in rows for unknown in unknowns])


def freedom(rows, unknowns):
    return len(unknowns) - matrix(rows, unknowns).rank()


def assert_basis(generators, rows, kind, names):
    unknowns = [(kind, name) for name in names]
    found = matrix(generators, names)
    assert found.rank() == len(generators) == freedom(rows, unknowns)
    assert not any((matrix(rows, unknowns) * found.transpose()).entries())


@pytest.mark.parametrize("name", MODELS)
def test_the_scalings_and_translations_are_a_basis_of_all(name, monkeypatch):
    # The check of the generators would quietly make up for a search that finds too many.
    monkeypatch.setattr("sbml_nondim.core.symmetries.generators.are_symmetries", lambda *_: True)
    model = complete(name)
    rows, found = list(determining_rows(model)), Symmetries(model)
    assert_basis(found.scalings(), rows, "scale", [TIME, *model.variables, *model.constants])
    names = [*model.variables, *model.constants]
    if freedom(rows, [("shift", n) for n in names]) > freedom(rows, [("shift", n) for n in model.variables]):
        assert_basis(found.translations({}), rows, "shift", names)
    else:  # no constant moves
        assert found.translations({}) == []


@pytest.mark.parametrize("name", MODELS)
def test_the_limit_counts_the_directions_in_which_the_constants_can_move(name):
    model = complete(name)
    rows = list(determining_rows(model, held=model.constants))
    frames = [("scale", TIME), *((kind, name) for name in model.variables for kind in ("scale", "shift"))]
    values = [("shift", name) for name in model.constants]
    assert find_limit(model).removable == freedom(rows, frames + values) - freedom(rows, frames)


@pytest.mark.parametrize(
    ("rate", "removable"), [("a*x^n - b*x^m", 2), ("a*x^n/(K + x^n) - x", 1), ("a*x^1.5 + a^2*x^2 + x", 1)]
)
def test_the_limit_knows_that_a_power_scales_with_its_base(rate, removable):
    model = system(f"x' = {rate}; " + "; ".join(f"{name} = 1.5" for name in "abnmK" if name in rate))
    assert find_limit(model).removable == removable


def test_terms_cancel_even_among_more_than_a_hundred_fractions():
    rate = " + ".join(f"(x/(K{i} + x) + K{i}/(K{i} + x))" for i in range(51))  # which is 51
    model = system(f"x' = {rate}" + "".join(f"; K{i} = 2" for i in range(51)))
    assert len(Symmetries(model).scalings()) == 51 + 1


def test_the_check_of_a_translation_knows_that_a_rule_moves_with_its_formula():
    smooth = Symmetries(system("y := x + 2*a; x' = 1; a = 1")).smooth
    assert are_symmetries(smooth, "translation", [{"a": 1, "y": 2}, {"x": 1, "y": 1}])
    assert not are_symmetries(smooth, "translation", [{"a": 1}])
    assert not are_symmetries(smooth, "translation", [{"a": 1, "y": 1}, {"a": -1, "y": -1}])


def test_a_constant_is_idle_if_nothing_reads_it_or_it_cancels():
    model = system("x' = a*x*k/k; a = 2; k = 3; u = 4; kept = 5")
    idle = idle_constants(model, Symmetries(model).scalings(), keep=["kept"])
    assert idle == {"k": Fixed(1, "cancels"), "u": Fixed(1, "unused")}


@pytest.mark.parametrize(("extra", "cancels"), [("", True), (" + x/(L + x)", False)], ids=["100", "101"])
def test_the_limit_lets_up_to_a_hundred_fractions_cancel(extra, cancels):
    rate = " + ".join(f"(x/(K + {i}*x) + K/{i}/(K + {i}*x))" for i in range(2, 52))  # which is a number
    model = system(f"x' = {rate}{extra}; K = 2; L = 3")
    assert find_limit(model).removable == (2 if cancels else 1)
