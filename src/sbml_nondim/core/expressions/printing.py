"""Formulas for people to read, as infix text."""

from collections.abc import Mapping
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal

from flint import fmpq

from .graph import TIME, Expr, Fold, Number, Op, exact, size

MOST_PRINTED_NODES = 20_000  # nodes; a shared graph can stand for a tree of any size
MOST_PRINTED_BITS = 200  # in a fraction; 0.99^200 has 400 digits above the line
CONDITION, SUM, PRODUCT, POWER, ATOM = range(5)
type Printed = tuple[str, int]  # the text, and how tightly it binds


def decimal(value: Number) -> str | None:
    """Return the float literal that stands for exactly this number, or None if there is none."""
    try:
        nearest = float(value)
    except OverflowError:
        return None
    return repr(nearest).removesuffix(".0") if exact(nearest) == value else None


def _context(digits: int) -> Context:
    """Return a context for decimals that takes nothing from the caller's."""
    return Context(digits, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, capitals=0, clamp=0, traps=[])


def rounded(value: Number, digits: int) -> Decimal:
    """Return a number of any size, rounded to so many significant digits."""
    return _context(digits).divide(int(fmpq(value).p), int(fmpq(value).q))


class Text(Fold[Printed]):
    """Infix text with no more brackets than it needs. Subclasses change the spelling, not the structure."""

    INFIX: Mapping[str, tuple[str, int]] = {
        "plus": (" + ", SUM), "minus": (" - ", SUM), "times": ("*", PRODUCT), "divide": ("/", PRODUCT),
        "eq": (" == ", CONDITION), "neq": (" != ", CONDITION), "lt": (" < ", CONDITION),
        "leq": (" <= ", CONDITION), "gt": (" > ", CONDITION), "geq": (" >= ", CONDITION),
        "and": (" && ", CONDITION), "or": (" || ", CONDITION),
    }  # fmt: skip

    def __init__(self, names: Mapping[str, str] | None = None) -> None:
        """Show the ids in `names` by those names."""
        super().__init__()
        self.names = names or {}

    def leaf(self, leaf: str | Number) -> Printed:
        if isinstance(leaf, str):
            return self.symbol(leaf), ATOM
        digits = decimal(leaf)
        if digits is None and fmpq(leaf).height_bits() > MOST_PRINTED_BITS:
            digits = f"{rounded(leaf, 15):g}"
        if digits is None:
            ratio = fmpq(leaf)
            fraction, _ = self.fraction((str(ratio.p), ATOM), (str(ratio.q), ATOM))
            return fraction, SUM if leaf < 0 else PRODUCT
        if digits.endswith("00000"):
            digits = f"{Decimal(digits).normalize(_context(17)):e}".replace("e+", "e")
        literal, binding = self.literal(digits)
        return literal, SUM if leaf < 0 else binding

    def combine(self, node: Op, args: list[Printed]) -> Printed:
        name = node.name
        if name == "power":
            return self.power(*args), POWER
        if name == "divide":
            return self.fraction(*args)
        if name == "minus" and len(args) == 1:
            return "-" + self.tight(args[0], PRODUCT), SUM
        if name not in self.INFIX or len(args) < 2:
            return self.call(node, args), ATOM
        sign, binding = self.INFIX[name]
        needs = binding if name in ("plus", "times") else binding + 1  # a - (b - c) keeps its brackets
        parts = [self.tight(args[0], max(binding, SUM)), *(self.tight(arg, needs) for arg in args[1:])]
        if name == "plus":  # a - b for a + -b
            first, *others = parts
            return first + "".join(f" - {p[1:]}" if p.startswith("-") else f" + {p}" for p in others), binding
        return sign.join(parts), binding

    def tight(self, part: Printed, binding: int) -> str:
        """Return a part's text, in brackets if it binds less tightly than its place needs."""
        shown, own_binding = part
        return shown if own_binding >= binding else self.brackets(shown)

    def symbol(self, name: str) -> str:
        return self.names.get(name, "time" if name == TIME else name)

    def literal(self, digits: str) -> Printed:
        return digits, ATOM

    def brackets(self, inside: str) -> str:
        return f"({inside})"

    def fraction(self, top: Printed, bottom: Printed) -> Printed:
        return f"{self.tight(top, PRODUCT)}/{self.tight(bottom, POWER)}", PRODUCT

    def power(self, base: Printed, exponent: Printed) -> str:
        return f"{self.tight(base, ATOM)}^{self.tight(exponent, ATOM)}"

    def call(self, node: Op, args: list[Printed]) -> str:
        name = node.callee or node.name
        if node.name == "rateOf" and TIME in self.names:
            variable, _ = args[0]
            return f"d{variable}/d{self.names[TIME]}"
        if node.name == "root" and node.args[0] == 2:
            name, args = "sqrt", args[1:]
        return name + self.brackets(", ".join(arg for arg, _ in args)) if args else name

    def show(self, expr: Expr) -> str:
        """Return a formula's text, unless it is too long for anyone to read."""
        if size(expr) > MOST_PRINTED_NODES:
            return self.symbol("(too long to show)")
        shown, _ = self(expr)
        return shown


def text(expr: Expr) -> str:
    """Return a formula as infix text.

    >>> text(Op("divide", (Op("minus", ("a", "c")), Op("times", ("b", 2)))))
    '(a - c)/(b*2)'
    """
    return Text().show(expr)
