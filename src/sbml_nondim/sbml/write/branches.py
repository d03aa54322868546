"""Rate laws whose conditional parts read no variable that a rule sets.

libRoadRunner cannot compile a model in which such a variable is first read in a branch of a rate law, and then read
again. Replaced variables, opened functions and split reactions would all bring that about. So with the rule
E = 1 − C, the law `piecewise(k·E, time < 1, 0)` is written as `piecewise(k·(1 − C), time < 1, 0)`.
"""

from collections.abc import Mapping
from dataclasses import replace

from ...core.expressions.graph import Expr, Op, Substitution, size, symbols
from ..network import Network

LARGEST_BRANCH = 5_000  # nodes; rules within rules can double at each step


class _InBranches(Substitution):
    """Replaces the variables that rules set by their formulas, inside every piecewise."""

    def __init__(self, rules: Mapping[str, Expr]) -> None:
        super().__init__({})
        self.rules, self.inline = rules, Substitution(rules)

    def combine(self, node: Op, args: list[Expr]) -> Expr:
        if node.name == "piecewise":  # its first condition, at place 1, is always evaluated and can stay
            args = [arg if place == 1 else self._without_rules(arg) for place, arg in enumerate(args)]
        return Op(node.name, tuple(args))

    def _without_rules(self, branch: Expr) -> Expr:
        """Return a branch with all rules put in, or as it is if that would make it too large."""
        opened = branch
        for _ in self.rules:  # a rule may read another, but no chain is longer than their number
            if self.rules.keys().isdisjoint(symbols(opened)) or size(opened) > LARGEST_BRANCH:
                break
            opened = self.inline(opened)
        return opened if size(opened) <= LARGEST_BRANCH else branch


def with_plain_branches(network: Network) -> Network:
    """Return the network with the assignment rules written out in the branches of its rate laws."""
    rules = {
        f.target: f.expr for f in network.formulas if f.tag == "assignmentRule" and f.target and f.expr is not None
    }
    if not rules:
        return network
    rewrite, reactions = _InBranches(rules), dict(network.reactions)
    for name, reaction in network.reactions.items():
        if reaction.law and reaction.law.expr is not None:
            reactions[name] = reaction._replace(law=reaction.law._replace(expr=rewrite(reaction.law.expr)))
    return replace(network, reactions=reactions)
