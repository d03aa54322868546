"""Formulas and systems as SymPy objects."""

from collections.abc import Callable, Container, Iterator
from itertools import pairwise
from typing import Any

import sympy
from flint import fmpq

from ..core.expressions.floats import AVOGADRO, UNARY, minus
from ..core.expressions.graph import TIME, Expr, Fold, Number, Op, Substitution, exact
from ..core.expressions.printing import text
from ..core.system import System
from ..errors import NondimError

_SAME = {name: getattr(sympy, name.replace("arc", "a")) for name in UNARY.keys() - {"abs", "ln", "not"}}
PLAIN: dict[str, Any] = _SAME | {
    "plus": sympy.Add, "minus": minus, "times": sympy.Mul, "power": sympy.Pow, "abs": sympy.Abs, "ln": sympy.log,
    "min": sympy.Min, "max": sympy.Max,
}  # fmt: skip
RELATIONS = {"eq": sympy.Eq, "neq": sympy.Ne, "lt": sympy.Lt, "leq": sympy.Le, "gt": sympy.Gt, "geq": sympy.Ge}
LOGIC = {"and": sympy.And, "or": sympy.Or, "xor": sympy.Xor, "not": sympy.Not, "implies": sympy.Implies}
CONSTANTS = {
    "pi": sympy.pi, "exponentiale": sympy.E, "true": sympy.true, "false": sympy.false, "infinity": sympy.oo,
    "notanumber": sympy.nan, "avogadro": sympy.Integer(exact(AVOGADRO)),
}  # fmt: skip


def _quotient(top: Any, bottom: Any) -> Any:
    return sympy.sign(top / bottom) * sympy.floor(abs(top / bottom))


_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "divide": lambda a, b: a / b,
    "root": lambda degree, x: x ** (1 / degree),
    "log": lambda base, x: sympy.log(x, base),
    "quotient": _quotient,
    "rem": lambda a, b: a - b * _quotient(a, b),
}


def _is_condition(value: Any) -> bool:
    return not isinstance(value, sympy.Expr)


def _condition(value: Any) -> Any:
    return value if _is_condition(value) else sympy.Ne(value, 0)


def _value(value: Any) -> Any:
    return sympy.Piecewise((1, value), (0, True)) if _is_condition(value) else value


class ToSympy(Fold[Any]):
    """Converts formulas to SymPy. Ids in `known` become those objects, and ids in `functions` functions of `time`."""

    def __init__(self, functions: Container[str] = (), time: Any = None, known: dict[str, Any] | None = None) -> None:
        super().__init__()
        self.functions, self.time, self.known = functions, time, known or {}

    def leaf(self, leaf: str | Number) -> Any:
        if not isinstance(leaf, str):
            return sympy.Rational(int(fmpq(leaf).p), int(fmpq(leaf).q))
        if leaf == TIME or leaf in self.known:
            return self.known.get(leaf, self.time)
        return sympy.Function(leaf)(self.time) if leaf in self.functions else sympy.Symbol(leaf)

    def combine(self, node: Op, args: list[Any]) -> Any:
        try:
            return self._operation(node, args)
        except (TypeError, ValueError, ArithmeticError) as error:
            raise NondimError(f"SymPy cannot express {text(node)[:200]} ({error}). Use the SBML instead.") from None

    def _operation(self, node: Op, args: list[Any]) -> Any:
        name = node.name
        if name in CONSTANTS:
            return CONSTANTS[name]
        if name in LOGIC:
            return LOGIC[name](*map(_condition, args))
        if name == "piecewise":
            return sympy.Piecewise(*zip(map(_value, args[::2]), [*map(_condition, args[1::2]), True]))
        args = [_value(arg) for arg in args]
        if name in RELATIONS:
            comparable = not any(arg.has(sympy.nan, sympy.zoo) for arg in args)
            return sympy.And(*(RELATIONS[name](a, b) for a, b in pairwise(args))) if comparable else sympy.false
        if name == "delay":
            return args[0].subs(self.time, self.time - args[1])
        if name == "rateOf":
            return args[0].diff(self.time)
        function = PLAIN.get(name) or _BINARY.get(name) or self.known.get(name) or sympy.Function(node.callee)
        return function(*args)


def sympy_equations(system: System, changing: Container[str], known: dict[str, Any] | None = None) -> list[Any]:
    """Return a system's rates, rules and derived constants. Time is `t`, unless the model uses that id."""
    time = "t"
    while time in system.constants or time in system.variables:
        time += "_"
    return list(_equations(system, ToSympy(changing, (known or {}).get(TIME, sympy.Symbol(time)), known)))


def _equations(system: System, to_sympy: ToSympy) -> Iterator[Any]:
    unnamed: dict[str, Expr] = {}
    for name, formula in system.definitions.items():
        if name not in system.variables:
            unnamed[name] = Substitution(unnamed)(formula)
    named = Substitution(unnamed)
    for equation in system.equations:
        kind, expr = equation.kind, equation.expr
        if kind == "rate":
            sides = sympy.Derivative(to_sympy(equation.amount), to_sympy.time), to_sympy(named(expr))
        elif kind == "rule" or (kind == "start" and equation.target in system.definitions):
            sides = to_sympy(equation.target), to_sympy(named(expr))
        elif kind == "algebraic" and isinstance(expr, Op):
            sides = sympy.S.Zero, to_sympy(named(expr.args[0]))
        else:
            continue
        yield sympy.Eq(sides[0], _value(sides[1]), evaluate=False)
