"""Formulas as a shared graph: the straight-line program that everything else works on.

A formula is a symbol (`str`), an exact number, or an `Op` named after its MathML operator.
Equal operations are one object, so comparing and hashing a formula takes constant time.
"""

import atexit
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any
from weakref import ref

from flint import fmpq

# Symbols that the program makes up start with "#", which no model's id can.
TIME = "#time"
_CALL = "@"  # keeps a model's own function `exp` apart from the operator
RELATIONS = frozenset({"eq", "neq", "lt", "leq", "gt", "geq"})
LOGIC = frozenset({"and", "or", "xor", "not", "implies"})
ROUNDINGS = frozenset({"floor", "ceiling", "quotient"})
_ELEMENTARY = frozenset("plus minus times divide power root exp ln log abs pi exponentiale avogadro".split())


class Op:
    """An operator applied to formulas. `size` counts the nodes it would have as a tree."""

    __slots__ = ("__weakref__", "args", "name", "size")
    __match_args__ = ("name", "args")
    name: str
    args: tuple[Expr, ...]
    size: int

    def __new__(cls, name: str, args: tuple[Expr, ...] = ()) -> Op:
        key = (name, args)
        known = _interned.get(key)
        node = known() if known else None
        if node is None:
            node = object.__new__(cls)
            total = 1
            for arg in args:
                total += arg.size if type(arg) is Op else 1
            node.name, node.args, node.size = name, args, total
            _interned[key] = ref(node, partial(_interned.pop, key))
        return node

    @property
    def callee(self) -> str | None:
        """The function that this node calls, if it was made by `call`."""
        return self.name[1:] if self.name[0] == _CALL else None

    def __reduce__(self) -> tuple[Callable[..., Op], tuple[Any, ...]]:
        """Pickle a deep operand first. Pickling recurses but stops at what it has seen, so this limits its depth."""
        part: Expr = self
        for _ in range(50):
            if type(part) is not Op or not part.args:
                break
            part = max(part.args, key=size)
        return _unpickled, (part if self.args else 0, self.name, self.args)

    def __repr__(self) -> str:
        return f"Op({self.name!r}, {self.args!r})"


type Number = int | fmpq
type Expr = str | int | fmpq | Op
_interned: dict[tuple[str, tuple[Expr, ...]], ref[Op]] = {}  # twice as fast as a WeakValueDictionary
atexit.register(_interned.clear)  # flint cannot hash a fraction once Python is shutting down


def _unpickled(part: Expr, name: str, args: tuple[Expr, ...]) -> Op:
    """Return the node again. `part` is passed only so that it is pickled before the operands."""
    return Op(name, args)


def is_reserved(name: str) -> bool:
    """Tell whether a name is empty, or starts like those that the program makes up for symbols and calls."""
    return not name or name.startswith(("#", _CALL))


def call(function: str, args: Iterable[Expr] = ()) -> Op:
    """Return a call of one of the model's own functions."""
    return Op(_CALL + function, tuple(args))


def bundle(formulas: Iterable[Expr]) -> Op:
    """Return several formulas as one node, so that one walk visits what they share only once."""
    return Op("all", tuple(formulas))


def helper_symbol(key: object) -> str:
    """Return a symbol that no model can have."""
    return f"#{key}"


def is_helper(name: str) -> bool:
    """Tell whether a symbol comes from `helper_symbol`."""
    return name[0] == "#" and name != TIME


def size(expr: Expr) -> int:
    """Return the number of nodes that a formula would have as a tree."""
    return expr.size if type(expr) is Op else 1


def number(value: Any) -> Any:
    """Return a whole fraction as an `int`, and anything else as it is."""
    return int(value.p) if type(value) is fmpq and value.q == 1 else value


def exact(value: float) -> Number:
    """Return the shortest decimal that rounds to a finite float: 0.1 is one tenth."""
    if value % 1 == 0 and abs(value) < 2**53:
        return int(value)
    top, bottom = Decimal(repr(float(value))).as_integer_ratio()
    return top if bottom == 1 else fmpq(top, bottom)


def postorder(root: Op, done: Container[Op] = (), above: int = 0) -> Iterator[Op]:
    """Yield each operation once, operands first. Skip the operands that are in `done` or no larger than `above`."""
    seen = {root}
    stack = [(root, iter(root.args))]
    while stack:
        node, unvisited = stack[-1]
        for arg in unvisited:
            if type(arg) is Op and arg.size > above and arg not in seen and arg not in done:
                seen.add(arg)
                stack.append((arg, iter(arg.args)))
                break
        else:
            stack.pop()
            yield node


def symbols(expr: Expr) -> dict[str, None]:
    """Return the symbols of a formula, as a set whose order is the same in every run."""
    if type(expr) is not Op:
        return {expr: None} if type(expr) is str else {}
    found: dict[str, None] = {}
    nodes, seen = [expr], set()
    for node in nodes:
        for arg in node.args:
            if type(arg) is str:
                found[arg] = None
            elif type(arg) is Op and arg not in seen:
                seen.add(arg)
                nodes.append(arg)
    return found


class Fold[T]:
    """A function of formulas, computed from the leaves up and once for each shared node."""

    # Recursion is fastest; formulas larger than this are walked with a stack, whatever their depth.
    SHALLOW = 100

    def __init__(self) -> None:
        self.memo: dict[Op, T] = {}

    def leaf(self, leaf: str | Number) -> T:
        """Return the value of a symbol or a number."""
        raise NotImplementedError

    def combine(self, node: Op, args: list[T]) -> T:
        """Return the value of an operation, given those of its operands."""
        raise NotImplementedError

    def __call__(self, expr: Expr) -> T:
        if not isinstance(expr, Op):
            return self.leaf(expr)
        if expr.size > self.SHALLOW and expr not in self.memo:
            for node in postorder(expr, self.memo, self.SHALLOW):
                self._visit(node)
        return self._visit(expr)

    def _visit(self, node: Op) -> T:
        memo = self.memo
        if node in memo:
            return memo[node]
        args = []
        for arg in node.args:
            args.append(self._visit(arg) if type(arg) is Op else self.leaf(arg))  # type: ignore[arg-type]
        result = memo[node] = self.combine(node, args)
        return result


class Substitution(Fold[Expr]):
    """Replaces symbols, all at once, and tidies away the zeros and ones that this leaves.

    >>> Substitution({"k": 1, "c": 0})(sub(mul("k", "x"), mul("c", "y")))
    'x'
    """

    def __init__(self, values: Mapping[str, Expr]) -> None:
        super().__init__()
        self.values = values

    def leaf(self, leaf: str | Number) -> Expr:
        return self.values.get(leaf, leaf) if type(leaf) is str else leaf

    def combine(self, node: Op, args: list[Expr]) -> Expr:
        return build(node.name, args)


def operands(expr: Expr, name: str) -> Sequence[Expr]:
    """Return the terms of a sum or the factors of a product, as `name` says. Any other formula is its only one."""
    return expr.args if type(expr) is Op and expr.name == name else (expr,)


def negated(expr: Expr) -> Expr | None:
    """Return the formula behind a leading minus sign, or None if there is no such sign."""
    if type(expr) is Op:
        return expr.args[0] if expr.name == "minus" and len(expr.args) == 1 else None
    return -expr if isinstance(expr, (int, fmpq)) and expr < 0 else None


def neg(expr: Expr) -> Expr:
    """Return −expr, with −(−x) as x and −(a − b) as b − a."""
    if isinstance(expr, (int, fmpq)):
        return -expr
    if type(expr) is Op and expr.name == "minus":
        return expr.args[0] if len(expr.args) == 1 else Op("minus", expr.args[::-1])
    return Op("minus", (expr,))


def add(*args: Expr) -> Expr:
    """Return a flat sum without zeros. Like the other constructors, it keeps the order and collects nothing."""
    terms = tuple([term for arg in args for term in operands(arg, "plus") if term != 0])
    if all(type(term) is int for term in terms):
        return sum(term for term in terms if type(term) is int)
    return Op("plus", terms) if len(terms) > 1 else terms[0]


def sub(left: Expr, right: Expr) -> Expr:
    """Return left − right, without a zero or a double minus."""
    if type(left) is int and type(right) is int:
        return left - right
    if right == 0:
        return left
    if left == 0:
        return neg(right)
    inner = negated(right)
    return Op("minus", (left, right)) if inner is None else add(left, inner)


def mul(*args: Expr) -> Expr:
    """Return a flat product without ones, with its sign in front."""
    factors: list[Expr] = []
    negative = False
    for arg in args:
        if type(arg) is Op and arg.name == "times":
            factors += arg.args
        elif type(arg) is not int or not -1 <= arg <= 1:
            factors.append(arg)
        elif arg == 0:
            return 0
        elif arg == -1:
            negative = not negative
    if not factors:
        return -1 if negative else 1
    product = Op("times", tuple(factors)) if len(factors) > 1 else factors[0]
    return neg(product) if negative else product


def div(top: Expr, bottom: Expr) -> Expr:
    """Return top/bottom, simplified only if the top is 0 or the bottom is ±1."""
    if type(bottom) is int and abs(bottom) == 1:
        return mul(bottom, top)
    return 0 if top == 0 and bottom != 0 else Op("divide", (top, bottom))


def power(base: Expr, exponent: Expr) -> Expr:
    """Return base^exponent, simplified only if the base is 1 or the exponent is 0 or 1."""
    if exponent == 0 or base == 1:
        return 1
    return base if exponent == 1 else Op("power", (base, exponent))


_TIDY: dict[str, Callable[..., Expr]] = {"plus": add, "times": mul, "divide": div, "power": power}
_KNOWN: dict[tuple[str, Expr], Expr] = {
    ("exp", 0): 1, ("ln", 1): 0, ("log", 1): 0, ("root", 1): 1, ("abs", 0): 0, ("abs", 1): 1, ("abs", -1): 1,
}  # fmt: skip


def build(name: str, args: Sequence[Expr]) -> Expr:
    """Return an operation as it was written, less any `1*x`, `0*x`, `x + 0` and the like."""
    if tidy := _TIDY.get(name):
        return tidy(*args)
    if name == "minus":
        return sub(*args) if len(args) == 2 else neg(args[0])
    if args and type(args[-1]) is int:
        return 0 if name == "rateOf" else _KNOWN.get((name, args[-1]), Op(name, tuple(args)))
    return Op(name, tuple(args))


def monomial(powers: Iterable[tuple[Expr, Expr]]) -> Expr:
    """Return a product of (base, exponent) pairs, written as one fraction."""
    top, bottom = [], []
    for base, exponent in powers:
        if exponent == 1:
            top.append(base)
        elif (opposite := negated(exponent)) is None:
            top.append(power(base, exponent))
        else:
            bottom.append(power(base, opposite))
    return div(mul(*top), mul(*bottom))


def combination(terms: Iterable[tuple[Number, Expr]]) -> Expr:
    """Return a sum of (coefficient, formula) pairs, written with the negative terms subtracted last."""
    pairs = list(terms)
    total = add(*(mul(number(c), term) for c, term in pairs if c > 0))
    subtracted = [mul(number(-c), term) for c, term in pairs if c < 0]
    if len(subtracted) >= 8:  # a chain of differences would nest as deep as it is long
        return sub(total, add(*subtracted))
    for term in subtracted:
        total = sub(total, term)
    return total


def is_elementary(expr: Expr) -> bool:
    """Tell whether a formula needs no more than arithmetic, powers and logarithms, as a scale or a group should."""
    return not isinstance(expr, Op) or all(node.name in _ELEMENTARY for node in postorder(expr))
