"""Short symbols for groups whose ids are long, or would be read as something else.

A group has to have an id in the file, and gets one from a constant or a variable: `k2`, `R_0`, `E_total_rel`. On paper
that reads as the constant itself, or as a reproduction number. So a group is shown as ε only before the derivative of a
fast variable, under a constant's symbol with a mark only if it is that constant in the new units, and otherwise as p1,
p2 and so on.
"""

import re
from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

from ..core.expressions.algebra import Algebra
from ..core.expressions.graph import Expr, Op, bundle, postorder, symbols
from ..core.outcome import Outcome
from ..core.summary import Summary

LONGEST = 8  # characters of a name that is kept as a symbol or a subscript
_STEMS = ("p", "q", "g", "rho", "kappa", "chi", "group")


class GroupSymbol(NamedTuple):
    """What a group is shown as. A marked one has a prime in plain text, and a bar in a report."""

    name: str  # as an id would spell it
    marked: bool = False  # whether it is the rescaled form of the constant that has this name

    def __str__(self) -> str:
        return f"{self.name}'" if self.marked else self.name


def group_symbols(outcome: Outcome, summary: Summary, fast: Mapping[str, Expr | None]) -> dict[str, GroupSymbol]:
    """Return a symbol for each group that is not shown under its id, in the order of the equations."""
    if outcome.shape is None:
        return {}
    transform, algebra = summary.transform, Algebra(summary.at)
    is_natural = bool(transform.reasons)
    stem = _free_stem(summary)
    numbered = (GroupSymbol(f"{stem}{number}") for number in count(1))
    small = _small_parameters(outcome, summary, fast)
    found = {}
    for name in _in_order_of_use(outcome, summary):
        formula, shown = summary.parameters[name], summary.name(name)
        if formula == name or name in outcome.named:
            continue
        if name in small:
            found[name] = GroupSymbol(small[name])
        elif name in transform.sources and is_natural:
            is_only_parameter = symbols(formula).keys() & summary.parameters == {name}
            is_rescaled_constant = is_only_parameter and algebra(formula).powers.get(name) == 1
            if is_rescaled_constant and len(shown) <= LONGEST and shown.isidentifier():
                found[name] = GroupSymbol(shown, marked=True)
            else:
                found[name] = next(numbered)
        elif name not in transform.sources and (is_natural or not name.startswith("eps")):
            found[name] = next(numbered)
    return {name: symbol for name, symbol in found.items() if str(symbol) != name}


def _taken(summary: Summary) -> set[str]:
    """Return the ids and names that already stand for something, wherever a user gives one."""
    transform = summary.transform
    return {*transform.original_sources, *transform.frames, *transform.parameters, *summary.naming.ids}


def _free_stem(summary: Summary) -> str:
    """Return the stem for numbered groups: p, unless the model has a name such as p or p1, and so on."""
    names = _taken(summary)
    for stem in _STEMS:
        if not any(re.fullmatch(rf"{stem}_?\d*", name) for name in names):
            return stem
    return "group_number"


def _in_order_of_use(outcome: Outcome, summary: Summary) -> list[str]:
    """Return the parameters in the order in which the equations use them, rates first; then the unused ones."""
    equations = sorted(outcome.readable.equations, key=lambda equation: equation.kind != "rate")
    nodes = postorder(bundle(Op("plus", (equation.expr,)) for equation in equations))
    used = (arg for node in nodes for arg in node.args if isinstance(arg, str) and arg in summary.parameters)
    return list(dict.fromkeys((*used, *summary.parameters)))


def _small_parameters(outcome: Outcome, summary: Summary, fast: Mapping[str, Expr | None]) -> dict[str, str]:
    """Return the groups that stand before the derivative of a fast variable, each as `eps` with any subscript."""
    variables: dict[str, str] = {}
    for variable, group in fast.items():
        if isinstance(group, str):
            variables.setdefault(group, summary.name(variable))
    if len(variables) == 1:
        found = dict.fromkeys(variables, "eps")
    elif all(len(variable) <= LONGEST and variable.isalnum() for variable in variables.values()):
        found = {group: f"eps_{variable}" for group, variable in variables.items()}
    else:
        found = {group: f"eps_{number}" for number, group in enumerate(variables, 1)}
    taken = _taken(summary)
    return {group: symbol for group, symbol in found.items() if symbol not in taken or symbol == group}
