"""A network in which conservation laws have replaced some variables."""

from collections.abc import Mapping
from dataclasses import replace

from ...core.system import System
from ...core.transform import Total
from ..network import Formula, Label, Network, Quantity


def with_totals(network: Network, system: System, totals: Mapping[str, Total]) -> Network:
    """Return the network with its totals as parameters, and a rule for each variable that they replace.

    A replaced species stays in its reactions, as a boundary species.
    """
    if not totals:
        return network
    quantities = dict(network.quantities)
    for name, (variable, _, source, _) in totals.items():
        old = quantities[variable]
        quantities[variable] = old._replace(boundary=old.kind == "species", constant=False, value=None)
        quantities[name] = Quantity("parameter", Label(name), system.constants[name], constant=True)
        if source not in (None, variable):
            del quantities[str(source)]
    formulas = [formula for formula in network.formulas if formula.target not in system.conserved]
    formulas += [
        Formula("assignmentRule", Label(), system.definitions[t.variable], t.variable) for t in totals.values()
    ]
    return replace(network, quantities=quantities, formulas=tuple(formulas))
