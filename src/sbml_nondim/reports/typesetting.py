"""Formulas as LaTeX mathematics that can break over lines."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq

from ..core.expressions.graph import TIME, Expr, Op, sub, symbols
from ..core.expressions.printing import ATOM, CONDITION, POWER, PRODUCT, SUM, Printed, Text
from .symbols import symbol_for

# The number of small letters that fit an indented line. A line cannot break inside a fraction, a root or large
# brackets, so a wider one is written with a slash, a power or plain brackets.
WIDEST_BLOCK = 72
TIMES = r"\,"
SCRIPT = 0.8  # the size of a subscript or an exponent
_COMMAND_WIDTHS = {",": 0.4, "left": 0.5, "right": 0.5} | dict.fromkeys(("mathrm", "text", "bar", "overline"), 0.0)
# The functions that LaTeX has a command for.
_NAMED = frozenset("ln exp sin cos tan sinh cosh tanh cot sec csc arcsin arccos arctan min max".split())
_FENCES = {"abs": (r"\lvert ", r"\rvert "), "floor": (r"\lfloor ", r"\rfloor "), "ceiling": (r"\lceil ", r"\rceil ")}
_CONSTANTS = {"pi": r"{\pi}", "exponentiale": r"\mathrm{e}", "infinity": r"{\infty}", "avogadro": r"N_{\mathrm{A}}"}


def _letter_width(character: str) -> float:
    if character.isupper() or character in "_mw":
        return 1.5
    return 2.4 if character in "+=<>-" else 1


def letters_wide(text: str) -> float:
    """Estimate the width of a text, in small letters."""
    return sum(map(_letter_width, text))


class _Brace(NamedTuple):
    """A brace that is open while a formula is measured."""

    opening: str  # with any command, _ or ^ before it
    before: float  # the width up to it, within the enclosing brace
    numerator: float = 0  # the width of the numerator, if this opens a denominator


def width(latex: str) -> int:
    r"""Estimate the width of a formula, in small letters.

    >>> width("abcd"), width(r"\frac{abcd}{abc}"), width("a_{bcde}")
    (4, 5, 4)
    """
    braces: list[_Brace] = []
    so_far = 0.0  # within the innermost brace
    for token in re.findall(r"\\frac\{|[_^]?\{|\}\{?|\\[a-zA-Z]+|\\.|[^\\{}_^]+", latex):
        if token.startswith("}") and braces:
            opening, before, numerator = braces.pop()
            if opening == r"\frac{":
                braces.append(_Brace("{", before, numerator=so_far + 1))
                so_far = 1
                continue
            so_far = before + max(so_far, numerator) * (SCRIPT if opening in ("_{", "^{") else 1)
        if token.endswith("{") and token != r"\{":
            braces.append(_Brace(token.lstrip("}"), so_far))
            so_far = 0
        elif token.startswith("\\"):
            so_far += _COMMAND_WIDTHS.get(token[1:], 2)
        elif token != "}":
            so_far += letters_wide(token.replace(" ", ""))
    return round(so_far + sum(brace.before for brace in braces))


class Latex(Text):
    r"""Prints formulas as LaTeX.

    `names` has the LaTeX of the known symbols, and `plain_texts` the plain text of their upright words, by its LaTeX.
    Any other name, such as a function's, gets a symbol as it is printed, and its words are added to `plain_texts`.

    >>> printer = Latex({"k1": "k_{1}"}, {})
    >>> printer.show(Op("times", ("k1", "_J0"))), printer.plain_texts
    ('k_{1}\\,\\mathrm{\\_J0}', {'\\mathrm{\\_J0}': '_J0'})
    """

    INFIX: Mapping[str, tuple[str, int]] = {
        **Text.INFIX, "times": (TIMES, PRODUCT), "eq": (" = ", CONDITION), "neq": (r" \neq ", CONDITION),
        "leq": (r" \leq ", CONDITION), "geq": (r" \geq ", CONDITION), "and": (r" \land ", CONDITION),
        "or": (r" \lor ", CONDITION),
    }  # fmt: skip

    def __init__(
        self, names: Mapping[str, str], plain_texts: dict[str, str], changing: frozenset[str] = frozenset()
    ) -> None:
        super().__init__(names)
        self.plain_texts = plain_texts
        self.changing = changing  # the symbols that a delay reads at an earlier time

    def symbol(self, name: str) -> str:
        return self.names.get(name) or self._new_symbol(name)

    def _new_symbol(self, name: str) -> str:
        """Return the LaTeX for a name that is not in `names`, and record its plain text."""
        symbol = symbol_for(name, constant=False)
        self.plain_texts |= symbol.plain_texts()
        return symbol.latex()

    def combine(self, node: Op, args: list[Printed]) -> Printed:
        if node.name == "times" and len(args) > 1:
            first, *others = (self.tight(arg, PRODUCT) for arg in args)
            return first + "".join((r" \cdot " if part[0].isdigit() else TIMES) + part for part in others), PRODUCT
        if node.name == "power":
            (base, _), (_, exponent) = args, node.args
            if exponent == fmpq(1, 2):
                return self._square_root(base)
            if isinstance(exponent, fmpq) and exponent.q <= 4:
                return self.power(base, (f"{exponent.p}/{exponent.q}", ATOM)), POWER
        if node.name == "root" and node.args[0] == 2:
            return self._square_root(args[1])
        if node.name == "delay":
            return self._delayed(*node.args)
        return super().combine(node, args)

    def _square_root(self, base: Printed) -> Printed:
        """Return a root sign over a formula, or a power of 1/2 if it is too wide."""
        inside, _ = base
        if width(inside) > WIDEST_BLOCK:
            return self.power(base, ("1/2", ATOM)), POWER
        return rf"\sqrt{{{inside}}}", POWER

    def _delayed(self, value: Expr, lag: Expr) -> Printed:
        """Return a formula with each of its variables at the earlier time, as in P(τ − T)."""
        time, _ = self(sub(TIME, lag))
        earlier = self.brackets(time)
        names = {name: self.symbol(name) + earlier for name in symbols(value) if name in self.changing}
        return Latex({**self.names, **names, TIME: earlier}, self.plain_texts, self.changing)(value)

    def literal(self, digits: str) -> Printed:
        mantissa, _, exponent = digits.partition("e")
        if not exponent:
            return digits, ATOM
        power = f"10^{{{int(exponent)}}}"
        return (power, POWER) if mantissa == "1" else (rf"{mantissa} \times {power}", PRODUCT)

    def brackets(self, inside: str) -> str:
        return rf"\left({inside}\right)" if r"\frac" in inside and width(inside) <= WIDEST_BLOCK else f"({inside})"

    def fraction(self, top: Printed, bottom: Printed) -> Printed:
        (numerator, binding), (denominator, _) = top, bottom
        if numerator.startswith("-") and binding == SUM and not re.search(" [+-] ", numerator):
            unsigned, _ = self.fraction((numerator.removeprefix("-"), PRODUCT), bottom)
            return f"-{unsigned}", SUM  # the sign of a single term goes before the fraction
        if max(width(numerator), width(denominator)) > WIDEST_BLOCK:
            return super().fraction(top, bottom)
        return rf"\frac{{{numerator}}}{{{denominator}}}", POWER

    def power(self, base: Printed, exponent: Printed) -> str:
        (base_latex, _), (exponent_latex, _) = base, exponent
        if width(exponent_latex) > WIDEST_BLOCK:
            return rf"\mathrm{{pow}}({base_latex}, {exponent_latex})"
        return f"{self.tight(base, ATOM)}^{{{exponent_latex}}}"

    def call(self, node: Op, args: list[Printed]) -> str:
        name, parts = node.name, [arg for arg, _ in args]
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if name in _FENCES:
            opening, closing = _FENCES[name]
            return opening + parts[0] + closing
        if name == "rateOf":
            return self.derivative(args[0])
        if name == "piecewise" and len(parts) > 1:
            return self._cases(parts)
        head = f"\\{name}" if name in _NAMED else self._new_symbol(node.callee or name)
        return head + (self.brackets(", ".join(parts)) if parts else "")

    def _cases(self, parts: list[str]) -> str:
        """Return a piecewise formula as cases; or in a row that can break, if they would be large or nested."""
        rows = [(value, rf"\text{{if}}\ {condition}") for value, condition in zip(parts[::2], parts[1::2])]
        if len(parts) % 2:
            rows.append((parts[-1], r"\text{otherwise}"))
        is_wide = sum(max(map(width, column)) for column in zip(*rows)) > WIDEST_BLOCK
        is_nested = "cases}" in "".join(parts)
        if is_wide or is_nested or len(rows) > 8:
            return "[" + r";\ ".join(rf"{value}\ {condition}" for value, condition in rows) + "]"
        return r"{\begin{cases}" + r" \\ ".join(map(" & ".join, rows)) + r"\end{cases}}"

    def derivative(self, subject: Printed) -> str:
        """Return the derivative of a formula with respect to time."""
        top = self.tight(subject, PRODUCT + 1)
        stem, _, _ = top.partition("_")
        space = TIMES if "mathrm" in stem else ""  # or the d would run into an upright word
        return rf"\frac{{d{space}{top}}}{{d{self.symbol(TIME)}}}"


def breakable(latex: str) -> list[str]:
    r"""Split a formula where a line may break: before each + or −, and between the factors of a long term.

    Nothing inside braces or large brackets is split. The {} before a sign keeps it spaced as a binary operator.

    >>> breakable(r"a - \frac{b + c}{d}")
    ['a', '{} - \\frac{b + c}{d}']
    """
    parts, depth = [""], 0
    for token in re.split(r"( [+-] |\\,|\\ |, |/|\\left\b|\\right\b|\\[{}]|[{}])", latex):
        if token in ("{", r"\left"):
            depth += 1
        elif token in ("}", r"\right"):
            depth -= 1
        if not depth and token in (" + ", " - "):
            parts.append("{}")
        parts[-1] += token
        if not depth and token in (TIMES, "\\ ", ", ", "/") and width(parts[-1]) > WIDEST_BLOCK / 4:
            parts.append("")
    return [part for part in parts if part]
