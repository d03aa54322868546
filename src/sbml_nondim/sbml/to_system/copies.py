"""Whether another program's copy of a model still has its values and its dynamics."""

import math
import random
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ...core.expressions.floats import Floats, usable
from ...core.expressions.graph import TIME, symbols
from ...core.system import System
from ..network import Network
from .importer import import_network


class _Evaluated(NamedTuple):
    value: float
    origin: str  # of the equation, in words


def first_difference(network: Network, copy: Network, ids: Mapping[str, str]) -> str | None:
    """Return in words what the copy has lost or changed, if anything. `ids` has the copy's id for each quantity.

    The equations are compared at one random state, to nine digits, since programs write numbers with fifteen.
    """
    before, after = _dynamics(network), _dynamics(copy)
    values, copied = before.constants | before.variables, after.constants | after.variables
    owners: dict[str, str] = {}  # by the copy's ids
    for name in values:
        if ids[name] not in copied and network.quantities[name].kind in ("compartment", "stoichiometry"):
            continue  # it may have become a plain number; if that is wrong, the rates will show it
        if ids[name] in owners:
            return f"{owners[ids[name]]} and {name} become one quantity"
        owners[ids[name]] = name
    # A value that a formula gives is compared with the equations.
    computed = {
        equation.assigned for equation in before.equations if equation.kind != "value" and symbols(equation.expr)
    }
    for new, name in owners.items():
        if new not in copied or not (name in computed or _same(values[name], copied[new])):
            return f"{name} is lost or gets another value"
    draw = random.Random(0).uniform
    state = {name: (values[name] if usable(values[name]) else 1.0) * draw(0.5, 1) for name in owners.values()}
    here = _equations_at(before, values | state, {})
    there = _equations_at(after, copied | {ids[name]: value for name, value in state.items()}, owners)
    for role, found in here.items():
        others = there.get(role, [])
        if len(others) != len(found) or not all(_same(a.value, b.value) for a, b in zip(found, others)):
            return f"{found[0].origin} is lost or changed"
    return None


def _dynamics(network: Network) -> System:
    """Return a network's system without what cannot change a run: constraints, and events that do nothing."""
    formulas = tuple(formula for formula in network.formulas if formula.tag != "constraint")
    events = tuple(e for e in network.events if e.assignments and any(part.tag == "trigger" for part in e.parts))
    return import_network(replace(network, formulas=formulas, events=events)).system


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-9) or (math.isnan(one) and math.isnan(other))


def _equations_at(
    system: System, values: dict[str, float], renamed: Mapping[str, str]
) -> dict[tuple[str, str], list[_Evaluated]]:
    """Return the value of each equation, by its kind and the first symbol of its unit."""
    values = values | {TIME: 0.7}
    at = Floats(values)
    for name, formula in system.definitions.items():
        if name not in values:  # the rate of a reaction
            values[name] = at(formula)
    found = defaultdict[tuple[str, str], list[_Evaluated]](list)
    for equation in system.equations:
        is_number = equation.kind == "start" and not symbols(equation.expr)  # compared among the values
        only_keeps_a_value = equation.kind == "other" and not equation.unit and equation.expr in system.rigid
        if not (is_number or only_keeps_a_value):
            subject = next((name for name, _ in equation.unit), "")
            found[equation.kind, renamed.get(subject, subject)].append(_Evaluated(at(equation.expr), equation.origin))
    return found
