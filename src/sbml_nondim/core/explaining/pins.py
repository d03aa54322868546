"""Why a quantity cannot be scaled: the formula that pins it."""

from typing import NamedTuple

from ..expressions.graph import Op, is_helper, postorder
from ..expressions.printing import text
from ..linear.modular import PRIMES, Field
from ..symmetries.determining import Determining, Sampler
from ..symmetries.smoothing import smooth
from ..system import Equation, System


class Pin(NamedTuple):
    """The formula that keeps a symbol from being scaled."""

    source: Equation

    def __str__(self) -> str:
        shown = text(self.source.expr)
        if self.source.kind == "wish":
            return self.source.origin
        return f"`{shown if len(shown) < 200 else shown[:200] + ' …'}` in {self.source.origin}"


def _blame_order(pair: tuple[Equation, Equation]) -> tuple[bool, bool, bool]:
    """Return a sort key that puts last the likeliest causes: options, bare numbers, and what is not a rate.

    The equation that is imposed last is the one that is reported.
    """
    equation, source = pair
    nodes = postorder(equation.expr) if isinstance(equation.expr, Op) else [Op("plus", (equation.expr,))]
    bare = any(not isinstance(a, str | Op) and a != 0 for n in nodes if n.name == "plus" for a in n.args)
    return source.kind == "wish", bare, equation.kind != "rate"


class Diagnosis:
    """`pins` has, for each symbol that no scaling moves, the equation after which none was left that did."""

    def __init__(self, system: System) -> None:
        rewritten = smooth(system)
        names = (*rewritten.constants, *rewritten.scalable)
        found = Determining(Sampler(Field(PRIMES[0])), {name: name for name in names}, {})
        found.tie(rewritten.links)
        self.pins: dict[str, Pin] = {}
        for equation, source in sorted(rewritten.equations, key=_blame_order):
            before = len(found.echelon.zero)
            found.impose(equation)
            if len(found.echelon.zero) > before:
                newly_pinned = (name for name in found.echelon.zero if name not in self.pins and not is_helper(name))
                self.pins |= dict.fromkeys(sorted(newly_pinned), Pin(source))
