"""A network whose events at an instant, such as `time == T`, fire at whatever times a simulator samples."""

from dataclasses import replace

from ...core.expressions.graph import TIME, bundle, postorder, symbols
from ...core.natural.instants import Widening, may_be_instant
from ..network import Event, Formula, Network
from ..to_system.importer import import_network
from .substitution import Rewriting


def widen_instants(network: Network) -> Network:
    """Return the network with inequalities in place of its instants; the same object if it has none."""
    if not _may_have_instants(network):
        return network
    imported = import_network(network)
    widening = Widening(imported.system)
    if not widening.instants:
        return network
    open_calls = Rewriting({}, imported.calls, opening=True)

    def widen_formula(formula: Formula) -> Formula:
        assert formula.expr is not None
        opened = open_calls(formula.expr)
        widened = widening(opened)
        return formula if widened == opened else formula._replace(expr=widened)

    def use_threshold(event: Event) -> Event:
        """Return the event with `time >= T` for `time == T`, which even a simulator with one root per trigger finds."""
        # A trigger that stays true would not cancel a delayed event, and would fire at time 0 for a negative T.
        is_cancellable = not event.persistent and any(part.tag == "delay" for part in event.parts)
        if is_cancellable or not event.initial_value:
            return event
        parts = []
        for part in event.parts:
            threshold = widening.build_threshold(open_calls(part.expr or 0)) if part.tag == "trigger" else None
            parts.append(part if threshold is None else part._replace(expr=threshold))
        return event._replace(parts=tuple(parts))

    return replace(network, events=tuple(map(use_threshold, network.events))).rewritten(widen_formula)


def _may_have_instants(network: Network) -> bool:
    """Tell, without the cost of an import, whether any comparison could be an instant."""
    formulas = [formula.expr for formula in network.all_formulas()]
    formulas += (function.body for function in network.functions.values())
    for node in filter(may_be_instant, postorder(bundle(expr for expr in formulas if expr is not None))):
        for name in symbols(node):
            if name == TIME or name not in network.quantities or not network.quantities[name].constant:
                return True
    return False
