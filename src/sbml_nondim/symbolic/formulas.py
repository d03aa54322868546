"""SymPy expressions as formulas of the core. Each kind of node is either read, or refused by name."""

import re
from collections.abc import Container
from typing import Any

import sympy
from flint import fmpq
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from ..core.expressions.graph import TIME, Expr, Op, Substitution, call, div, exact, is_reserved, mul, neg, number, sub
from ..core.expressions.parsing import parse_formula
from ..errors import NondimError
from .printer import CONSTANTS, LOGIC, PLAIN, RELATIONS

SYMBOLS = (sympy.Symbol, sympy.Indexed, MatrixElement)
_OPERATORS = {function: name for name, function in (PLAIN | RELATIONS | LOGIC).items()}
_REAL = "Write the equations with real quantities"
# What to do about the nodes that are refused. The functions among them accept arguments with a unit, so reading them
# like any other function, as one of pure numbers, would give groups that are not dimensionless.
_ADVICE = {
    sympy.DiracDelta: "Give the impulse as an initial condition, or as a short pulse of Heaviside steps",
    sympy.SingularityFunction: "Write it with Heaviside",
    sympy.KroneckerDelta: "Write it with Piecewise",
    sympy.atan2: "Write it with atan",
    sympy.Integral: "Give the integral a variable of its own, whose derivative is the integrand",
    sympy.Subs: "Give the derivative a variable of its own",
    sympy.arg: _REAL,
}


def name_of(thing: Any) -> str:
    """Return the id of a symbol, of a function that is applied to something, or of a derivative or initial slope."""
    if isinstance(thing, sympy.Subs):
        return name_of(thing.expr)
    if isinstance(thing, sympy.Derivative):
        return derivative_name(thing.expr, thing.variables[0], thing.derivative_count)
    return str(getattr(thing, "name", thing))


class FromSympy:
    """Converts expressions, and collects in `known` the SymPy object behind each id.

    `functions` are the functions of time. Any other undefined function is an unknown function of pure numbers.
    """

    def __init__(self, time: Any, functions: Container[Any]) -> None:
        self.time, self.functions = time, functions
        self.known: dict[str, Any] = {}
        self._by_name: dict[str, Any] = {name_of(time): time}

    def __call__(self, expr: Any) -> Expr:
        if expr == self.time:
            return TIME
        if isinstance(expr, SYMBOLS):
            return self._symbol(expr)
        if isinstance(expr, sympy.UnevaluatedExpr):
            return self(expr.args[0])
        if isinstance(expr, sympy.Derivative):
            return self._derivative(expr)
        if isinstance(expr, AppliedUndef) and expr.func in self.functions:
            return self._function_of_time(expr)
        if not expr.args and not isinstance(expr, AppliedUndef):
            return _constant(expr)
        return self._operation(expr)

    def _id(self, name: str, thing: Any) -> str:
        """Return the id of a symbol or function, unless another one has the same name."""
        if self._by_name.setdefault(name, thing) != thing:
            raise NondimError(f"Two different things are called {name}. Rename one, or use the same object.")
        if is_reserved(name):
            raise NondimError(f"The name {name!r} is empty or starts with # or @, which are reserved. Rename it.")
        name = name if isinstance(thing, sympy.Expr) else call(name).name
        self.known[name] = thing
        return name

    def _symbol(self, symbol: Any) -> str:
        if symbol.is_commutative is False or symbol.is_extended_real is False:
            raise NondimError(f"{symbol} is declared to be no real number. {_REAL}.")
        if symbol.has(self.time):
            raise NondimError(f"{symbol} has time as an index. Write it as a function of {self.time}.")
        return self._id(name_of(symbol), symbol)

    def _derivative(self, derivative: Any) -> Expr:
        if derivative.variables != (self.time,) or not isinstance(variable := self(derivative.expr), str):
            raise NondimError(f"{derivative} is not a first derivative in {self.time}. Give it a variable of its own.")
        return Op("rateOf", (variable,))

    def _function_of_time(self, applied: Any) -> Expr:
        """Return a variable now, or at any other time as a delay: x(t/2) is x delayed by t/2."""
        if len(applied.args) != 1:
            raise NondimError(f"{applied} has several arguments, but {applied.func} is a function of time. Rename one.")
        name = self._id(name_of(applied), applied.func(self.time))
        lag = sympy.expand(self.time - applied.args[0])
        return name if lag == 0 else Op("delay", (name, self(lag)))

    def _operation(self, expr: Any) -> Expr:
        if isinstance(expr, sympy.Piecewise):
            parts = [self(part) for piece in expr.args for part in piece.args]
            return Op("piecewise", tuple(parts[:-1] if parts[-1] == Op("true") else parts))
        if isinstance(expr, sympy.Heaviside | sympy.sign):
            value, below = self(expr.args[0]), 0 if isinstance(expr, sympy.Heaviside) else -1
            at_zero = self(expr.func(0, *expr.args[1:]))
            return Op("piecewise", (1, Op("gt", (value, 0)), below, Op("lt", (value, 0)), at_zero))
        if isinstance(expr, sympy.Mod):
            value, period = map(self, expr.args)
            return sub(value, mul(period, Op("floor", (div(value, period),))))
        if isinstance(expr, sympy.re | sympy.conjugate | sympy.im):  # SymPy adds these, but everything here is real
            real = self(expr.args[0])
            return 0 if isinstance(expr, sympy.im) else real
        if isinstance(expr, sympy.ITE):
            return self(expr.to_nnf())
        if expr.func in _OPERATORS:
            return Op(_OPERATORS[expr.func], tuple(map(self, expr.args)))
        is_function = isinstance(expr, sympy.Function) and all(isinstance(arg, sympy.Expr) for arg in expr.args)
        if not is_function or expr.func in _ADVICE:
            advice = _ADVICE.get(expr.func, "Evaluate it first, or write it with symbols and ordinary functions")
            raise NondimError(f"{type(expr).__name__} is not supported in equations, as in {expr}. {advice}.")
        return Op(self._id(expr.func.__name__, expr.func), tuple(map(self, expr.args)))


def _constant(expr: Any) -> Expr:
    """Return a node without operands as a number or as one of MathML's constants."""
    if expr.is_Rational:
        return number(fmpq(int(expr.p), int(expr.q)))
    for name, value in CONSTANTS.items():
        if expr == value:
            return Op(name)
    if expr == -sympy.oo:
        return neg(Op("infinity"))
    if expr.is_Float or isinstance(expr, sympy.NumberSymbol):
        return exact(float(expr))
    raise NondimError(f"{expr} is not a real number or a symbol. {_REAL}.")


def read_option_formula(expr: Any) -> Expr:
    """Return a group or a scale that the user gave in SymPy, in the order in which SymPy prints it.

    It is read from that text, with a plain stand-in for whatever the parser would refuse or misread.
    """
    meanings: dict[Any, Expr] = {sympy.E: Op("exp", (1,))}
    for atom in expr.atoms(*SYMBOLS, AppliedUndef):
        if not re.fullmatch(r"[A-Za-z_]\w*(\(0\))?", str(atom), re.ASCII):
            meanings[atom] = name_of(atom)
    for slope in expr.atoms(sympy.Subs):
        if isinstance(slope.expr, sympy.Derivative) and slope.point == (0,):
            meanings[slope] = name_of(slope)
    for atom in expr.atoms(AppliedUndef):
        if len(atom.args) != 1 or not (atom.args[0] == 0 or atom.args[0].is_Symbol):
            raise NondimError(f"A scale or a group cannot hold {atom}. Use constants and initial values.")
    if expr.has(sympy.I):
        raise NondimError(f"{expr} is not a real number. {_REAL}.")
    stand_ins = {thing: f"_symbol_{place}" for place, thing in enumerate(sympy.ordered(meanings)) if expr.has(thing)}
    printed = str(expr.xreplace({thing: sympy.Symbol(name) for thing, name in stand_ins.items()}))
    formula = parse_formula(re.sub(r"\blog\(", "ln(", printed))
    if not stand_ins:
        return formula
    return Substitution({name: meanings[thing] for thing, name in stand_ins.items()})(formula)


def derivative_name(function: Any, time: Any, order: int) -> str:
    """Return the id of the variable that stands for a derivative: x_t, x_tt and so on."""
    return f"{name_of(function)}_{name_of(time) * order}"
