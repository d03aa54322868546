"""Replacing one variable of each conservation law by a rule: E = E_total − C."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from graphlib import TopologicalSorter

from flint import fmpq

from ...errors import FailedCheckError, counted, enumerated, listing
from ..certificate import is_conserved
from ..expressions.floats import Floats
from ..expressions.graph import Expr, Number, combination, div, mul, symbols
from ..system import Equation, Options, System
from ..transform import Total
from .choosing import Choice, Ranges
from .depletion import MIN_SHARE, Depletion
from .laws import Law


def conserve(
    system: System, options: Options, ranges: Ranges, warn: Callable[[str], None] = lambda warning: None,
    pools: Mapping[str, Law] | None = None, depletion: Depletion | None = None,
) -> tuple[System, dict[str, Total]]:  # fmt: skip
    """Return the system with variables replaced by conservation laws, and the totals of those laws.

    The variables are those that `options.conserve` names, or one for every law. `ranges` has the least and the
    greatest size of each variable, if a run is to rank them. With `depletion`, none is chosen that is depleted.
    `warn` is told of unused laws, and of named variables that are depleted.

    `pools` replace the members under which they are given. Their totals are constants so far, and still need rates.
    """
    choice = Choice(system, options, ranges, pools, depletion)
    if options.conserve is True:
        choice.replace_for_every_law()
        for warning in _describe_unused_laws(choice):
            warn(warning)
    elif options.conserve:
        choice.replace_named(options.conserve)
    if depleted := [name for name, law in choice.laws.items() if depletion and depletion.is_depleted(law, name)]:
        warn(
            f"As you asked, a total replaces {enumerated(depleted, 4)}, which can fall below {MIN_SHARE:.1%} of it and "
            "then has the absolute error of the other members. Name no member or total to have a larger one chosen."
        )
    needs = {
        name: [other for other in law.counts if other in choice.laws and other != name]
        for name, law in choice.laws.items()
    }
    totals, rules = dict[str, Total](), dict[str, Expr]()
    at = Floats(system.constants | system.variables)
    ids: dict[str, str] = {}
    for name in choice.pooled:
        ids[name] = system.fresh(f"{choice.laws[name].unbound}_total", ids.values())
    for name in TopologicalSorter(needs).static_order():
        law, source = choice.laws[name], choice.source(name)
        total = ids.get(name) or system.fresh(f"{name}_total", {*totals, *ids.values()})
        formula = choice.starts.of(law.sum(name)) or 0
        totals[total] = Total(name, formula, source, at(source) if source else math.nan)
        rules[name] = _rule(name, choice, {total.variable: own for own, total in totals.items()})
    if not is_conserved(system, [_weighted(law) for name, law in choice.laws.items() if name not in ids]):
        raise FailedCheckError("a conservation law failed its check", "Please report the model")
    return _with_rules(system, totals, rules, at), totals


def _describe_unused_laws(choice: Choice) -> Iterator[str]:
    """Yield a warning for each reason for which laws replace no variable."""
    unused: dict[str, list[str]] = {}
    used = {id(law) for law in choice.laws.values()}
    usable = {id(law) for law in choice.available}
    for law in choice.found:
        if id(law) in used:
            continue
        if id(law) not in usable:
            reason = "the total is unset, too long, or no plain formula of the model's values"
        elif choice.depletion and any(choice.depletion.is_depleted(law, name) for name in law.counts):
            reason = f"each member that is free to be replaced can fall below {MIN_SHARE:.1%} of the total"
        else:
            reason = "no member is free to be replaced"
        unused.setdefault(reason, []).append(f"({listing(map(choice.system.label, law.counts), 4)})")
    for reason, laws in unused.items():
        yield f"Left unused: {counted(len(laws), 'conservation law')}, since {reason}: {listing(laws, 4)}."


def _rule(name: str, choice: Choice, totals: dict[str, str]) -> Expr:
    """Return the rule total − others for a variable. A far larger member that another law replaces is put in.

    With G = Ga_total − Ga, the rule Gbg_total − G would round at the size of G. (Gbg_total − Ga_total) + Ga does not.
    """
    law = choice.laws[name]
    counts: dict[str, Number] = dict(law.counts)
    weights, sums = law.coefficients(name), list[tuple[Number, Expr]]([(1, totals[name])])
    for large in (member for member in law.counts if member in choice.laws and choice.dwarfs(law, member, name)):
        other = choice.laws[large]
        if counts[large] and law.has_constant_weights and other.has_constant_weights:
            multiple = fmpq(counts[large]) / other.counts[large]
            counts |= {n: counts.get(n, 0) - multiple * count for n, count in other.counts.items()}
            weights = other._replace(weights=other.weights | law.weights).coefficients(name) | weights
            sums.append((-multiple, mul(weights[large], totals[large])))
    others = ((-count, mul(weights[member], member)) for member, count in counts.items() if member != name)
    return div(combination([(1, combination(sums)), *others]), mul(law.counts[name], weights[name]))


def _weighted(law: Law) -> dict[str, Expr]:
    """Return the whole coefficient of each member of a law."""
    return {name: mul(count, law.weights[name]) for name, count in law.counts.items()}


def _with_rules(system: System, totals: dict[str, Total], rules: dict[str, Expr], at: Floats) -> System:
    """Return the system with rules in place of the replaced variables' rates, and the totals as constants."""
    if not totals:
        return system
    gone = {total.source for total in totals.values()}
    kept = (eq for eq in system.equations if not (eq.kind in ("rate", "start") and eq.target in rules))
    added = (Equation("rule", rule, ((name, 1),), f"the conservation law of {name}") for name, rule in rules.items())
    defined = system.definitions | rules
    order = TopologicalSorter({name: [n for n in symbols(f) if n in defined] for name, f in defined.items()})
    constants = {name: value for name, value in system.constants.items() if name not in gone}
    return replace(
        system,
        constants=constants | {name: at(total.formula) for name, total in totals.items()},
        equations=(*kept, *added),
        conserved=frozenset(rules),
        given=system.given - rules.keys(),
        definitions={name: defined[name] for name in order.static_order()},
        unshifted=system.unshifted.union(totals, rules),
        guessed=system.guessed.union(name for name, total in totals.items() if total.source is None),
        balances={name: balance for name, balance in system.balances.items() if name not in rules},
    )
