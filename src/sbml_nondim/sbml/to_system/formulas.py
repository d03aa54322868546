"""A network's math, checked, with its calls opened up, and sorted by what it sets."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from ...core.expressions.graph import TIME, Expr, Op, Substitution, exact, symbols
from ...core.system import Equation
from ...errors import NondimError, suggestion
from ..network import Formula, Function, Network
from ..xml.markup import at_line
from .calls import Expansion, called

_DESCRIPTIONS = {
    "initialAssignment": "initial assignment", "assignmentRule": "assignment rule", "rateRule": "rate rule",
    "algebraicRule": "algebraic rule", "stoichiometryMath": "stoichiometry", "kineticLaw": "rate law",
    "eventAssignment": "assignment",
}  # fmt: skip


@dataclass(frozen=True)
class Formulas:
    """All the math of a network, with its calls opened. Each dict is by the id that its formulas belong to."""

    calls: Expansion
    literals: dict[str, Expr]  # ids that are replaced by a number: fixed stoichiometries, and points without a size
    laws: dict[str, Expr]
    rules: dict[str, Expr]  # assignment rules
    rates: dict[str, Expr]  # rate rules
    starts: dict[str, Expr]  # initial assignments
    others: tuple[Equation, ...]  # algebraic rules, constraints, and all parts of events
    defined: dict[str, Expr]  # the rules, and the laws that other formulas read


def in_order(formulas: Mapping[str, Iterable[str]], what: str) -> list[str]:
    """Return the keys, each after those that it reads. `what` names them in the error for a cycle."""
    try:
        graph = {name: [used for used in reads if used in formulas] for name, reads in formulas.items()}
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        cycle = " -> ".join(error.args[1][::-1][:12])
        raise NondimError(f"The {what} are circular: {cycle}. Break the cycle.") from None


def stoichiometry(value: float | None) -> Expr:
    """Return a stoichiometry as an exact number; 1 if it is not set."""
    if value is None:
        return 1
    return exact(value) if math.isfinite(value) else Op("notanumber")


def _literals(network: Network) -> dict[str, Expr]:
    """Return the stoichiometries that no formula sets, and NaN for compartments of dimension 0 without a size."""
    targets = {f.target for f in network.formulas} | {a.target for e in network.events for a in e.assignments}
    return {
        name: stoichiometry(quantity.value) if quantity.kind == "stoichiometry" else Op("notanumber")
        for name, quantity in network.quantities.items()
        if name not in targets
        if quantity.kind == "stoichiometry" or (quantity.dimensions == 0 and quantity.value is None)
    }


def _origin(formula: Formula, owner: str | None) -> str:
    """Return what messages call a formula, such as `the rate law of J1`."""
    description = f"the {_DESCRIPTIONS.get(formula.tag, formula.tag)}"
    if formula.tag == "eventAssignment":
        return f"{description} to {formula.target} in {owner}"
    return f"{description} of {name}" if (name := formula.target or owner) else description


def _equation(formula: Formula, expr: Expr, origin: str) -> Equation:
    """Return the equation of an algebraic rule, a constraint or a part of an event."""
    match formula.tag:
        case "algebraicRule":
            return Equation("algebraic", Op("eq", (expr, 0)), (), origin)
        case "trigger" | "constraint":
            return Equation("other", Op("and", (expr,)), (), origin)  # as a condition, even if it is a number
        case "eventAssignment":
            return Equation("value", expr, ((str(formula.target), 1),), origin)
        case "delay":
            return Equation("other", expr, ((TIME, 1),), origin)
    return Equation("other", expr, (), origin)


def _needed_functions(network: Network) -> dict[str, Function]:
    """Return the functions that a formula calls, directly or not. A flaw in any other cannot matter."""
    needed = called(f.expr for f in network.all_formulas() if f.expr is not None) if network.functions else []
    for name in needed:
        if (function := network.functions.get(name)) and function.body is not None:
            needed += [callee for callee in called([function.body]) if callee not in needed]
    return {name: function for name, function in network.functions.items() if name in needed}


def _advice(name: str, network: Network) -> str:
    """Return what to do about an id that is not defined. Declaring `time` would make it a constant."""
    meant = {"time": "time", "t": "time", "avogadro": "avogadro"}.get(name.lower())
    if meant:
        return (
            f' If it stands for {meant}, write it as the {meant} csymbol: <csymbol encoding="text" '
            f'definitionURL="http://www.sbml.org/sbml/symbols/{meant}">{meant}</csymbol>.'
        )
    return f"{suggestion(name, network.quantities)} Declare it, or correct the name."


def _may_share_a_target(tag: str, other: str) -> bool:
    """Tell whether two formulas with these tags may set the same quantity."""
    if tag == other:
        return tag == "eventAssignment"
    return {tag, other} <= {"rateRule", "initialAssignment", "eventAssignment"}


def gather_math(network: Network) -> Formulas:
    """Return a network's math. Raise an error for an undefined id, a quantity that is set twice, or a cycle."""
    calls, literals = Expansion(_needed_functions(network)), _literals(network)
    read_fluxes: set[str] = set()

    def opened(formula: Formula, owner: str | None) -> Expr:
        """Return a formula with its calls opened and its literals put in, and note the fluxes that it reads."""
        assert formula.expr is not None
        names = symbols(formula.expr)
        for name in (*names, formula.target or TIME):
            if name in network.reactions and name != formula.target:
                read_fluxes.add(name)
            elif name not in network.quantities and name != TIME:
                raise NondimError(
                    f"{at_line(formula.line)} {_origin(formula, owner)} uses {name}, which is not defined."
                    f"{_advice(name, network)}"
                )
        is_evaluated_once = formula.tag in ("initialAssignment", "eventAssignment")
        expr = calls.draw(formula.expr) if is_evaluated_once else calls(formula.expr)
        return expr if literals.keys().isdisjoint(names) else Substitution(literals)(expr)

    laws = {name: opened(r.law, name) if r.law else 0 for name, r in network.reactions.items()}
    owned = [(formula, formula.label.id) for formula in network.formulas]
    for index, event in enumerate(network.events, 1):
        owned += [(formula, f"event {event.label.id or index}") for formula in (*event.parts, *event.assignments)]
    setting: defaultdict[str, dict[str, Expr]] = defaultdict(dict)  # by tag, then by target
    others = []
    for formula, owner in owned:
        expr = opened(formula, owner)
        if formula.target is None or formula.tag == "eventAssignment":
            others.append(_equation(formula, expr, _origin(formula, owner)))
        for tag, targets in setting.items():
            if formula.target in targets and not _may_share_a_target(tag, formula.tag):
                raise NondimError(f"{at_line(formula.line)} {formula.target} is set by two formulas. Remove one.")
        if formula.target:
            setting[formula.tag][formula.target] = expr
    rules = setting["assignmentRule"] | setting["stoichiometryMath"]
    defined = rules | {name: law for name, law in laws.items() if name in read_fluxes}
    in_order({name: symbols(expr) for name, expr in defined.items()}, "rules")  # only to refuse a cycle
    return Formulas(
        calls, literals, laws, rules, setting["rateRule"], setting["initialAssignment"], tuple(others), defined
    )
