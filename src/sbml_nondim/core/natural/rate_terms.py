"""The terms of a reduced model's rates, as formulas. This needs no run."""

from collections.abc import Container

from ..expressions.graph import Expr, add, div, mul
from ..expressions.terms import Term
from ..reshaping.shape import Shape
from ..system import per_time

DEEPEST_SPLIT = 4  # levels of differences and rules that are taken apart
type Flows = dict[str, list[tuple[Term, str | None]]]  # for each variable, terms with their reactions


class RateTerms:
    """The formulas of a system as `shape` writes them. The variables in `scaled` have scales of their own.

    Attributes:
        rules: each definition as one term.
        flows: what each reaction adds to a variable's rate; or the whole rate, if it has no reactions.
        parts: the same with gains apart from losses, so that a reversible reaction has a term for each direction.
    """

    def __init__(self, shape: Shape, scaled: Container[str]) -> None:
        self.shape, self.system, self.terms = shape, shape.system, shape.terms
        self.rules = {
            name: shape.term(formula, ((name, 1),) if name in scaled else ())
            for name, formula in self.system.definitions.items()
        }
        self.flows = self._flows()
        self.parts: Flows = {
            name: [(term, reaction) for whole, reaction in flows for term in self._split(whole)]
            for name, flows in self.flows.items()
        }

    def _flows(self) -> Flows:
        found = {}
        for name, equation in self.system.rates.items():
            pieces: list[tuple[Expr, str | None]] = [(div(equation.expr, equation.volume), None)]
            if balance := self.system.balances.get(name):
                net: dict[str, Expr] = {}
                for count, reaction in balance.terms:
                    net[reaction] = add(net.get(reaction, 0), count)
                laws = ((count, reaction, self.system.fluxes.get(reaction)) for reaction, count in net.items())
                pieces = [(div(mul(count, law.expr), balance.weight), reaction) for count, reaction, law in laws if law]
            found[name] = [(self.shape.term(expr, per_time(name)), reaction) for expr, reaction in pieces]
        return found

    def _split(self, whole: Term, depth: int = 0) -> list[Term]:
        """Return a term's gains and losses: differences are multiplied out, and rules that are fluxes written out."""
        if depth == DEEPEST_SPLIT:
            return self.terms.addends(whole)
        split = []
        for term in self.terms.addends(whole):
            opened = None
            for atom, exponent in term.factors.items():
                rest = Term(term.coefficient, {other: e for other, e in term.factors.items() if other != atom})
                inner = self.terms.sums.get(atom, [])
                if exponent == 1 and len({part.coefficient.number < 0 for part in inner}) == 2:
                    opened = [self.terms.product((rest, part)) for part in inner]
                elif exponent == 1 and not rest.factors and atom in self.rules and atom not in self.system.conserved:
                    opened = [self.terms.product((rest, self.rules[str(atom)]))]
            split += [term] if opened is None else [piece for part in opened for piece in self._split(part, depth + 1)]
        return split
