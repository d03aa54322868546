"""What each operator means in floating point, and formulas evaluated at one point.

`OPERATORS` is the one table of those meanings. `Floats` reads it here, `compiling.compiled` makes a Python function
from it, and `natural.run.Along` applies it to arrays. What has no value, such as 0/0, a root of a negative number or a
piecewise in which no piece applies, is NaN.

The three agree except where an operator gives an infinity that Python refuses to compute, as in 1/0, ln(0) and
exp(1000). `Along` keeps that infinity, since it has to follow a simulator, for which 1/(1 + K/x) is 0 at x = 0.
The other two give NaN, so that a scale or a group that divides by 0 anywhere inside is seen to have no value.
"""

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

from .graph import Fold, Number, Op

AVOGADRO = 6.02214179e23  # the value that SBML Level 3 fixes


class Operator(NamedTuple):
    """The meaning of a MathML operator. `on_floats` defines it; the last two fields are faster ways to compute it."""

    operands: int | None  # None if their number varies
    on_floats: Callable[..., float]  # may raise where there is no value
    on_arrays: Callable[..., Any] | None = None  # takes the NumPy module first, which is too slow to import here
    infix: str | None = None  # Python's own operator, for two operands or more


def minus(*args: Any) -> Any:
    """Return the difference of two operands, or the negative of one."""
    return args[0] - args[1] if len(args) == 2 else -args[0]


def _piecewise(*args: float) -> float:
    """Return the value of the first piece that applies, of (value, condition, value, condition, ..., otherwise)."""
    for value, condition in zip(args[::2], args[1::2]):
        if condition:
            return value
    return args[-1] if len(args) % 2 else math.nan


def _piecewise_on_arrays(np: Any, *args: Any) -> Any:
    result = args[-1] if len(args) % 2 else math.nan
    for value, condition in reversed(list(zip(args[::2], args[1::2]))):
        result = np.where(condition, value, result)
    return result


def _numpy(name: str) -> Callable[..., Any]:
    """Return an `on_arrays` that calls a function of NumPy."""
    return lambda np, *args: getattr(np, name)(*args)


def _numpy_folded(name: str, *start: bool) -> Callable[..., Any]:
    """Return an `on_arrays` that combines any number of operands by a binary function of NumPy."""
    return lambda np, *args: reduce(getattr(np, name), args, *start)


def _relation(holds: Callable[[Any, Any], Any], operands: int | None = None) -> Operator:
    """Return a comparison of each operand with the next, as in a < b < c."""
    return Operator(
        operands,
        lambda *args: all(holds(a, b) for a, b in pairwise(args)),
        lambda np, *args: reduce(np.logical_and, (holds(a, b) for a, b in pairwise(args)), True),
    )


def _extreme(choose: Callable[..., float], beats: Callable[[Any, Any], Any]) -> Operator:
    """Return min or max. An operand wins only by a comparison, so a NaN is the result only if it comes first."""
    return Operator(
        None,
        lambda *args: choose(args),
        lambda np, *args: reduce(lambda best, other: np.where(beats(other, best), other, best), args),
    )


def _trigonometry(name: str, reciprocal: str, on_arrays: Callable[..., Any] | None = None) -> dict[str, Operator]:
    """Return a function such as sin with its relatives: arcsin, csc and arccsc."""
    function, inverse = getattr(math, name), getattr(math, f"a{name}")
    return {
        name: Operator(1, function, on_arrays),
        f"arc{name}": Operator(1, inverse),
        reciprocal: Operator(1, lambda x: 1 / function(x)),
        f"arc{reciprocal}": Operator(1, lambda x: inverse(1 / x)),
    }


OPERATORS: dict[str, Operator] = {
    "plus": Operator(None, lambda *args: sum(args), _numpy_folded("add"), "+"),
    "minus": Operator(None, minus, lambda np, *args: minus(*args), "-"),
    "times": Operator(None, lambda *args: math.prod(args), _numpy_folded("multiply"), "*"),
    "divide": Operator(2, operator.truediv, _numpy("divide"), "/"),
    "power": Operator(2, math.pow, _numpy("power")),
    "root": Operator(2, lambda degree, x: math.pow(x, 1 / degree)),
    "exp": Operator(1, math.exp, _numpy("exp")),
    "ln": Operator(1, math.log, _numpy("log")),
    "log": Operator(2, lambda base, x: math.log(x, base)),
    "factorial": Operator(1, lambda x: math.gamma(x + 1)),
    "abs": Operator(1, abs, _numpy("abs")),
    "min": _extreme(min, operator.lt),
    "max": _extreme(max, operator.gt),
    "floor": Operator(1, math.floor, _numpy("floor")),
    "ceiling": Operator(1, math.ceil, _numpy("ceil")),
    "quotient": Operator(2, lambda a, b: math.trunc(a / b)),
    "rem": Operator(2, math.fmod, _numpy("fmod")),
    **_trigonometry("sin", "csc", _numpy("sin")),
    **_trigonometry("cos", "sec", _numpy("cos")),
    **_trigonometry("tan", "cot"),
    **_trigonometry("sinh", "csch"),
    **_trigonometry("cosh", "sech"),
    **_trigonometry("tanh", "coth", _numpy("tanh")),
    # Of the comparisons with NaN only neq holds.
    "eq": _relation(operator.eq),
    "neq": _relation(operator.ne, operands=2),
    "lt": _relation(operator.lt),
    "leq": _relation(operator.le),
    "gt": _relation(operator.gt),
    "geq": _relation(operator.ge),
    # As a condition, anything but 0 is true, NaN included.
    "not": Operator(1, operator.not_, _numpy("logical_not")),
    "and": Operator(None, lambda *args: all(args), _numpy_folded("logical_and", True)),
    "or": Operator(None, lambda *args: any(args), _numpy_folded("logical_or", False)),
    "xor": Operator(None, lambda *args: sum(map(bool, args)) % 2),
    "implies": Operator(2, lambda a, b: not a or bool(b)),
    "piecewise": Operator(None, _piecewise, _piecewise_on_arrays),
}
UNARY = {name: meaning for name, meaning in OPERATORS.items() if meaning.operands == 1}
BINARY = {name: meaning for name, meaning in OPERATORS.items() if meaning.operands == 2}
VARIADIC = {name: meaning for name, meaning in OPERATORS.items() if meaning.operands is None}
CONSTANTS = {
    "pi": math.pi, "exponentiale": math.e, "avogadro": AVOGADRO, "true": 1.0, "false": 0.0,
    "infinity": math.inf, "notanumber": math.nan,
}  # fmt: skip
_ON_FLOATS = {name: meaning.on_floats for name, meaning in OPERATORS.items()}  # saves `apply` a step


def is_function_of_values(node: Op) -> bool:
    """Tell whether a node's value follows from its operands. A delay, a rateOf or a call needs a model as well."""
    return node.name in OPERATORS or node.name in CONSTANTS


def apply(name: str, args: list[float]) -> float:
    """Return the value of an operator or a constant: NaN where it has none, or where it needs a model."""
    if name not in _ON_FLOATS:
        return CONSTANTS.get(name, math.nan)
    try:
        return float(_ON_FLOATS[name](*args))
    except ArithmeticError, ValueError:
        return math.nan


class Floats(Fold[float]):
    """Evaluates formulas at given values. A symbol without a value is NaN; nothing raises."""

    def __init__(self, values: Mapping[str, float]) -> None:
        super().__init__()
        self.values = values

    def leaf(self, leaf: str | Number) -> float:
        if isinstance(leaf, str):
            return self.values.get(leaf, math.nan)
        try:
            return float(leaf)
        except OverflowError:
            return math.nan

    def combine(self, node: Op, args: list[float]) -> float:
        return apply(node.name, args)


def usable(value: float) -> bool:
    """Tell whether a value can serve as a unit: it is finite and not 0."""
    return value != 0 and math.isfinite(value)
