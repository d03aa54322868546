"""Formulas that are linear or periodic in time."""

from collections.abc import Mapping
from typing import NamedTuple

from ..expressions.graph import TIME, Expr, Fold, Number, Op, add, build, div, mul
from ..system import System

ROUNDED = ("floor", "ceiling")


class Line(NamedTuple):
    """offset + slope × time"""

    offset: Expr
    slope: Expr = 0


class Lines(Fold[Line | None]):
    """Gives a formula as a `Line`, or None if it is not linear in time.

    With `first_period`, floor(time/24) is 0, as it is at first; otherwise it is time/24, as it is in the long run.
    A variable with a rate is not linear in time, unless `clock_rates` has its constant rate.
    """

    def __init__(self, system: System, first_period: bool, clock_rates: Mapping[str, Expr] | None = None) -> None:
        super().__init__()
        self.first_period = first_period
        self.known: dict[str, Line | None] = {TIME: Line(0, 1), **dict.fromkeys(system.rates)}
        self.known |= {name: Line(name, rate) for name, rate in (clock_rates or {}).items()}
        for name, formula in system.definitions.items():
            self.known[name] = self(formula)

    def leaf(self, leaf: str | Number) -> Line | None:
        return self.known.get(leaf, Line(leaf)) if isinstance(leaf, str) else Line(leaf)

    def combine(self, node: Op, args: list[Line | None]) -> Line | None:
        if node.name == "piecewise":  # as Level 2 writes a remainder, with a piece for each sign
            slopes_of_pieces = {piece and piece.slope for piece in args[::2]}
            if len(args) % 2 and len(slopes_of_pieces) == 1 and not slopes_of_pieces & {None, 0}:
                return args[-1]
        lines = [line for line in args if line is not None]
        if len(lines) < len(args):
            return None
        offsets, slopes = [line.offset for line in lines], [line.slope for line in lines]
        timed = [place for place, slope in enumerate(slopes) if slope != 0]
        if not timed:
            return Line(build(node.name, offsets))
        if node.name in ("plus", "minus"):
            return Line(build(node.name, offsets), build(node.name, slopes))
        if (node.name == "times" and len(timed) == 1) or (node.name == "divide" and timed == [0]):
            factors = [slopes[place] if place in timed else offset for place, offset in enumerate(offsets)]
            return Line(build(node.name, offsets), build(node.name, factors))
        if node.name in ROUNDED:
            return Line(Op(node.name, (offsets[0],))) if self.first_period else lines[0]
        return lines[0] if node.name == "rem" and timed == [0] and self.first_period else None


def period_of(node: Op, lines: Lines) -> Expr | None:
    """Return the period of an operation that repeats in time, such as sin(w·time) or floor(time/24), or None."""
    if node.name in ("sin", "cos"):
        argument = div(node.args[0], mul(2, Op("pi")))
    elif node.name in ("rem", "quotient"):
        argument = div(*node.args)
    elif node.name in ROUNDED:
        argument = add(*node.args)
    else:
        return None
    line = lines(argument)
    return div(1, line.slope) if line and line.slope != 0 else None
