"""Equations that came without SBML, as a model that a simulator can run."""

from typing import NamedTuple

from ...core.expressions.graph import Substitution, bundle, postorder
from ...core.system import System
from ..network import Formula, Label, Network, Quantity

_RULES = {"rate": "rateRule", "rule": "assignmentRule"}


class PlainModel(NamedTuple):
    network: Network
    ids: dict[str, str]  # for each name in the equations, which may be Greek or LaTeX, its id in the network


def plain_model(system: System) -> PlainModel | None:
    """Return a network of parameters and rules; None if a variable has no rule, or a function is unknown."""
    rules = [equation for equation in system.equations if equation.kind in _RULES]
    inputs = system.variables.keys() - {rule.target for rule in rules}
    if inputs or any(node.callee for node in postorder(bundle(equation.expr for equation in system.equations))):
        return None
    values = system.constants | system.variables
    ids = {name: f"quantity_{place}" for place, name in enumerate(values)}
    in_ids = Substitution(ids)
    formulas = tuple(Formula(_RULES[rule.kind], Label(), in_ids(rule.expr), ids[rule.target]) for rule in rules)
    quantities = {
        ids[name]: Quantity("parameter", Label(ids[name]), value, name in system.constants)
        for name, value in values.items()
    }
    return PlainModel(
        Network(Label(), quantities, {}, {}, formulas, (), None, "", frozenset(quantities), (), (), ()), ids
    )
