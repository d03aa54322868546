"""A system rewritten with sums, products, whole powers, exp and ln, so that it can be differentiated.

In: any `System`. Out: a `Smooth` one, whose symmetries are all symmetries of the original, branches and all.

Whatever else a formula holds becomes a helper symbol, with equations that say how the helper may change.
In x' = −k·|x|, the helper #0 is the sign of x. It keeps its value as long as x scales, by any positive #1:

>>> from ..expressions.graph import mul, neg
>>> from ..expressions.printing import text
>>> rate = Equation("rate", neg(mul("k", Op("abs", ("x",)))), per_time("x"), "the rate of x")
>>> [(text(eq.expr), eq.unit) for eq, _ in smooth(System({"k": 2.0}, {"x": 1.0}, (rate,))).equations]
[('k*#0*x*(-1)', (('x', 1), ('#time', -1))), ('x', (('#1', 1),))]
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from ..expressions.floats import AVOGADRO
from ..expressions.graph import (
    LOGIC,
    RELATIONS,
    TIME,
    Expr,
    Fold,
    Number,
    Op,
    exact,
    helper_symbol,
    number,
    operands,
    size,
    symbols,
)
from ..system import Equation, System, per_time

# A larger subformula gets a name and an equation of its own, as does a larger rule. That keeps the
# work linear, and can only miss a symmetry that needs terms to cancel across the cut.
LARGEST_FORMULA = 400
LARGEST_RULE = 60
# With `whole_constants`, these functions stay in place when they act on constants alone.
_OF_CONSTANTS = frozenset({"abs", "min", "max", "floor", "ceiling", "sin", "cos", "tan", "tanh"})
_LITERALS: dict[str, Expr] = {"true": 1, "false": 0, "avogadro": exact(AVOGADRO)}


class Link(NamedTuple):
    """The helper `power` stands for `base` to a constant exponent that is not a whole number."""

    power: str
    base: str
    exponent: Expr
    source: Equation


@dataclass(frozen=True)
class Smooth:
    """A smoothed system: its equations, the links between its powers, and the symbols that may move."""

    equations: tuple[tuple[Equation, Equation], ...]  # each with its source, for explanations
    links: tuple[Link, ...]
    constants: tuple[str, ...]
    scalable: tuple[str, ...]  # time, variables and helpers that may take a scale
    shiftable: tuple[str, ...]  # and those that may take a shift


def total(args: Iterable[Expr]) -> Expr:
    """Return a flat sum with its numbers added up."""
    terms: list[Expr] = []
    constant: Number = 0
    for arg in args:
        for term in operands(arg, "plus"):
            if isinstance(term, (str, Op)):
                terms.append(term)
            else:
                constant += term
    if constant:
        terms.append(number(constant))
    if len(terms) > 1:
        return Op("plus", tuple(terms))
    return terms[0] if terms else 0


def product(args: Iterable[Expr]) -> Expr:
    """Return a flat product with its numbers multiplied together."""
    factors: list[Expr] = []
    constant: Number = 1
    for arg in args:
        for factor in operands(arg, "times"):
            if isinstance(factor, (str, Op)):
                factors.append(factor)
            else:
                constant *= factor
    if constant != 1:
        if not constant:
            return 0
        factors.append(number(constant))
    if len(factors) > 1:
        return Op("times", tuple(factors))
    return factors[0] if factors else 1


def raised(base: Expr, exponent: int) -> Expr:
    """Return a whole power, taken of each factor of a product."""
    if exponent in (0, 1):
        return base if exponent else 1
    if isinstance(base, Op):
        if base.name == "times":
            return product([raised(factor, exponent) for factor in base.args])
        if base.name == "power" and isinstance(base.args[1], int):
            return raised(base.args[0], base.args[1] * exponent)
    elif not isinstance(base, str) and base and fmpq(base).height_bits() * abs(exponent) < 4096:
        return number(fmpq(base) ** exponent)
    return Op("power", (base, exponent))


def difference(left: Expr, right: Expr) -> Expr:
    return total((left, product((right, -1))))


class _Rewriter(Fold[Expr]):
    """Smooths formulas, and collects the helpers that this takes with the equations that they need."""

    def __init__(self, system: System, whole_constants: bool) -> None:
        super().__init__()
        self.system, self.whole_constants = system, whole_constants
        self.inlined: dict[str, Expr] = {}
        self.helpers: dict[object, str] = {}
        self.required: dict[str, list[tuple[Equation, Equation]]] = {}
        self.links: dict[str, Link] = {}
        self.scalable: list[str] = []
        self.shiftable: list[str] = []
        self.conditions: set[Expr] = set()
        self.source = Equation("other", 0, (), "")

    def rewrite(self, source: Equation) -> Expr:
        """Return an equation's formula, smoothed. The helpers that it needs record the equation as their source."""
        self.source = source
        return self(source.expr)

    def leaf(self, leaf: str | Number) -> Expr:
        return self.inlined.get(leaf, leaf) if type(leaf) is str else leaf

    def combine(self, node: Op, args: list[Expr]) -> Expr:
        if node.size > 8 or self.inlined:
            args = [self.cut(node, arg) for arg in args]
        name = node.name
        if name == "times":
            return product(args)
        if name == "plus":
            return total(args)
        if name == "divide":
            return product((args[0], raised(args[1], -1)))
        if name == "minus":
            return difference(*args) if len(args) == 2 else product((args[0], -1))
        if name == "power":
            return self.power(node, *args)
        if name in _LITERALS:
            return _LITERALS[name]
        if name in _OF_CONSTANTS and self.may_stay(args):
            return Op(name, tuple(args))
        return self.special(node, args)

    def special(self, node: Op, args: list[Expr]) -> Expr:
        """Return the smooth form of an operator beyond arithmetic."""
        match node.name, args:
            case (("exp" | "ln"), _) | (("pi" | "exponentiale"), _):
                return Op(node.name, tuple(args))
            case "root", [degree, base]:
                return self.power(node, base, raised(degree, -1))
            case "log", [base, value]:
                return product((Op("ln", (value,)), raised(Op("ln", (base,)), -1)))
            case "abs", [value]:
                return product((self.sign(node, "sign", value), value))
            case (("min" | "max"), [result, *others]):
                for other in others:
                    chosen = self.sign(node, node.name, difference(result, other))
                    result = self.cut(node, self.blend(chosen, result, other))
                return result
            case "piecewise", _:
                result = args[-1] if len(args) % 2 else 0  # simulators give 0 or NaN; any scale keeps both
                for value, condition in reversed(list(zip(args[::2], args[1::2]))):
                    result = self.blend(self.truth(node, condition), value, self.cut(node, result))
                return result
            case "quotient", [top, bottom]:
                return self.opaque(node, "quotient", [product((top, raised(bottom, -1)))])
            case "rem", [top, bottom]:
                whole = self.opaque(node, "quotient", [product((top, raised(bottom, -1)))])
                return difference(top, product((bottom, whole)))
            case "delay", [value, lag]:
                helper = self.helper(("delay", value, lag), scales=True, shifts=True)
                self.require(helper, node, Equation("value", value, ((helper, 1),), ""))
                self.require(helper, node, Equation("other", lag, ((TIME, 1),), ""))
                return helper
            case "rateOf", _:
                return self.rate_of(node)
            case name, _ if name in RELATIONS:
                signs = [self.sign(node, name, difference(a, b)) for a, b in pairwise(args)]
                return signs[0] if len(signs) == 1 else self.logic(node, "and", signs)
            case name, _ if name in LOGIC:
                return self.logic(node, name, [self.truth(node, arg) for arg in args])
        return self.opaque(node, node.name, args)

    def helper(self, key: object, scales: bool = False, shifts: bool = False) -> str:
        """Return the helper for a key, the same each time. It keeps its value unless it `scales` or `shifts`."""
        if key not in self.helpers:
            name = self.helpers[key] = helper_symbol(len(self.helpers))
            self.required[name] = []
            if scales:
                self.scalable.append(name)
            if shifts:
                self.shiftable.append(name)
        return self.helpers[key]

    def require(self, helper: str, node: Op, equation: Equation) -> None:
        """Add an equation that has to hold wherever the helper is read. Explanations show `node` as its cause."""
        if all(equation != known for known, _ in self.required[helper][:4]):
            self.required[helper].append((equation, self.source._replace(expr=node)))

    def is_constant(self, expr: Expr) -> bool:
        return all(name in self.system.constants for name in symbols(expr))

    def may_stay(self, args: Sequence[Expr]) -> bool:
        """Tell whether a function of these operands may stay in place, as a constant."""
        return self.whole_constants and all(map(self.is_constant, args))

    def cut(self, node: Op, expr: Expr) -> Expr:
        """Return an operand of `node`, or a helper in its place if it is large and not just more terms of a sum."""
        if type(expr) is not Op or expr.size <= LARGEST_FORMULA:
            return expr
        if node.name in ("plus", "minus") and expr.size <= 4 * node.size <= 1_000_000:
            return expr
        helper = self.helper(expr, scales=True, shifts=True)
        self.require(helper, node, Equation("value", expr, ((helper, 1),), ""))
        return helper

    def opaque(self, node: Op, name: str, args: Sequence[Expr]) -> str:
        """Return a helper for a function of which nothing is known, so that its arguments may not change."""
        helper = self.helper((name, *args))
        for arg in args:
            self.require(helper, node, Equation("other", arg, (), ""))
        return helper

    def sign(self, node: Op, relation: str, value: Expr) -> Expr:
        """Return a stand-in for how a value compares with zero, which no positive factor can change."""
        result: Expr
        # An equality never stays: a scale with the factor `k == 1` would be 0 right next to the file's values.
        if relation in ("lt", "leq", "gt", "geq") and self.may_stay([value]):
            result = Op("piecewise", (1, Op(relation, (value, 0)), 0))
        else:
            result = self.helper((relation, value))
            unit = self.helper(("unit", value), scales=True)
            self.require(result, node, Equation("other", value, ((unit, 1),), ""))
        if relation in RELATIONS:
            self.conditions.add(result)
        return result

    def truth(self, node: Op, value: Expr) -> Expr:
        """Return a number as a condition: 1 unless it is 0."""
        return value if value in self.conditions or value in (0, 1) else self.sign(node, "neq", value)

    def logic(self, node: Op, name: str, args: list[Expr]) -> Expr:
        """Return a stand-in for a logical operator on conditions, which is itself a condition."""
        result: Expr
        if name in ("and", "or") and self.may_stay(args):
            result = product(args) if name == "and" else self.sign(node, "gt", total(args))
        else:
            result = self.opaque(node, name, args)
        self.conditions.add(result)
        return result

    def blend(self, chosen: Expr, this: Expr, that: Expr) -> Expr:
        """Return a branch as arithmetic: `this` where `chosen` is 1, `that` where it is 0."""
        return total((product((chosen, this)), product((difference(1, chosen), that))))

    def power(self, node: Op, base: Expr, exponent: Expr) -> Expr:
        """Return a power in smooth form: a whole one as it is, a constant one as a `Link`, any other by exp and ln."""
        if isinstance(exponent, int) and abs(exponent) <= 1000:
            return raised(base, exponent)
        if base == 1:
            return 1
        if self.may_stay([base, exponent]):
            return Op("power", (base, exponent))
        if not self.is_constant(exponent):
            return Op("exp", (product((exponent, Op("ln", (base,)))),))
        helper = self.helper(("power", base, exponent), scales=True)
        unit = self.helper(("unit", base), scales=True)
        self.require(helper, node, Equation("other", base, ((unit, 1),), ""))
        self.require(helper, node, Equation("other", exponent, (), ""))
        self.links[helper] = Link(helper, unit, exponent, self.source._replace(expr=node))
        return helper

    def rate_of(self, node: Op) -> Expr:
        """Return a helper that scales as a variable's derivative does, or 0 for the rate of a constant."""
        (name,) = node.args
        if not isinstance(name, str) or name in self.system.constants:
            return 0
        helper = self.helper(node, scales=True)
        self.require(helper, node, Equation("rate", helper, per_time(name), ""))
        return helper


def smooth(system: System, whole_constants: bool = False) -> Smooth:
    """Return a system in smooth form.

    With `whole_constants`, a function of constants alone stays in place instead of becoming a helper.
    """
    rewriter = _Rewriter(system, whole_constants)
    origins = {equation.assigned: equation.origin for equation in system.equations if equation.kind == "rule"}
    for name, formula in system.definitions.items():
        rewritten = rewriter.rewrite(Equation("other", formula, (), origins.get(name, f"the rate of {name}")))
        constant = size(rewritten) <= LARGEST_FORMULA and rewriter.is_constant(rewritten)
        if constant or size(rewritten) <= LARGEST_RULE or name not in system.variables:
            rewriter.inlined[name] = rewritten
    equations = [(eq._replace(expr=rewriter.rewrite(eq)), eq) for eq in system.equations]
    links = []
    # Only the helpers that are still read constrain anything: 0*sin(k) says nothing about k.
    for equation, _ in equations:  # the list grows, since a helper's equations may read other helpers
        if not rewriter.required:
            break
        for name in symbols(equation.expr):
            if name in rewriter.required:
                equations += rewriter.required.pop(name)
                if name in rewriter.links:
                    links.append(rewriter.links[name])
    return Smooth(
        tuple(equations),
        tuple(links),
        tuple(system.constants),
        (TIME, *system.variables, *rewriter.scalable),
        (*(name for name in system.variables if name not in system.unshifted), *rewriter.shiftable),
    )
