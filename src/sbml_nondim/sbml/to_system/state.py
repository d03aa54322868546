"""Which quantities change over time, and what every quantity is at time 0."""

import math
from collections import ChainMap, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...core.expressions.floats import Floats, usable
from ...core.expressions.graph import TIME, Op, bundle, postorder, symbols
from ...core.expressions.newton import newton
from ...errors import NondimError, listing
from ..network import Network, Quantity
from .formulas import Formulas, in_order


@dataclass(frozen=True)
class State:
    """Which quantities change, and their values at time 0.

    A species is *converted* if its initial value is given as an amount while its id stands for a concentration, or the
    reverse. The size of its compartment at time 0 converts one into the other.
    """

    changing: frozenset[str]
    solved: frozenset[str]  # left to the algebraic rules, so their initial values are only first guesses
    values: dict[str, float]  # as ids mean them in formulas; NaN where unknown
    assumed: tuple[str, ...]  # sizes and stoichiometries that are not set, and were taken as 1
    unconverted: frozenset[str]  # would be converted, but the size is unknown: their initial values stay as given
    by_algebra: frozenset[str]  # converted, with a size that was found by solving the algebraic rules at time 0
    delayed: frozenset[str]  # converted, with a size that a formula sets, in a model that has a delay

    @property
    def as_given(self) -> frozenset[str]:
        """Converted species that are written as they were given, since a simulator works out their size itself."""
        return self.by_algebra | self.delayed


class _Start(NamedTuple):
    """The fields of `State` that describe time 0."""

    values: dict[str, float]
    assumed: tuple[str, ...]
    unconverted: frozenset[str]


def find_state(network: Network, formulas: Formulas) -> State:
    """Return which quantities change over time, and their initial values."""
    quantities = network.quantities
    reacting = {p.species for reaction in network.reactions.values() for p in network.changed_by(reaction)}
    with_rules = formulas.rules.keys() | formulas.rates.keys()
    if clash := sorted(reacting & with_rules):
        raise NondimError(
            f"Both a rule and reactions change {listing(clash)}. Remove the rule, or set boundaryCondition."
        )
    algebraic = {name for eq in formulas.others if eq.kind == "algebraic" for name in symbols(eq.expr)}
    solved = (
        {name for name in algebraic if name in quantities and not quantities[name].constant} - reacting - with_rules
    )
    followers = defaultdict(list)  # for each symbol, those that change if it does
    for name, expr in formulas.defined.items():
        for used in symbols(expr):
            followers[used].append(name)
    for name, quantity in quantities.items():
        if quantity.concentration and name not in formulas.defined:
            followers[quantity.compartment].append(name)
    changing = [TIME, *reacting, *formulas.rates, *(eq.assigned for eq in formulas.others if eq.assigned), *solved]
    for name in changing:  # the list grows meanwhile
        changing += followers.pop(name, ())
    values, assumed, unconverted = _initial_values(network, formulas, dict.fromkeys(solved, math.nan))
    delayed, by_algebra = _volume_matters_in_the_past(network, formulas) - unconverted, frozenset[str]()
    if unconverted and solved:
        roots = _algebraic_start(network, formulas, {name: values[name] for name in quantities if name in solved})
        with_roots = _initial_values(network, formulas, roots)
        by_algebra, unconverted = unconverted - with_roots.unconverted, with_roots.unconverted
        values |= {name: with_roots.values[name] for name in by_algebra}
    return State(frozenset(changing), frozenset(solved), values, assumed, unconverted, by_algebra, delayed)


def _volume_matters_in_the_past(network: Network, formulas: Formulas) -> frozenset[str]:
    """Return the converted species whose volume a formula sets, if the model has a delay.

    A delay reads times before 0. There a species is what its attribute says, while a volume follows its formula.
    """
    computed = formulas.defined.keys() | formulas.starts.keys()
    converted = [name for name, q in network.quantities.items() if _is_converted(q) and q.compartment in computed]
    if not converted:
        return frozenset()
    everything = (
        *formulas.laws.values(),
        *formulas.rules.values(),
        *formulas.rates.values(),
        *formulas.starts.values(),
        *(equation.expr for equation in formulas.others),
    )
    has_delay = any(node.name == "delay" for node in postorder(bundle(everything)))
    return frozenset(converted) - computed if has_delay else frozenset()


def _is_converted(quantity: Quantity) -> bool:
    return quantity.value is not None and quantity.concentration != quantity.given_as_concentration


def _algebraic_start(network: Network, formulas: Formulas, guesses: dict[str, float]) -> dict[str, float]:
    """Return the unknowns of the algebraic rules at time 0; NaN if no solution is found near the guesses."""
    rules = [eq.expr.args[0] for eq in formulas.others if eq.kind == "algebraic" and isinstance(eq.expr, Op)]

    def residuals(point: Sequence[float]) -> list[float]:
        trial = dict(zip(guesses, point))
        return list(map(Floats(_initial_values(network, formulas, trial).values | trial), rules))

    start = [value if usable(value) else 1.0 for value in guesses.values()]
    root = newton(residuals, start)
    # It counts as a root if the residuals are far smaller there than about a millionth away.
    nearby = residuals([value * (1 + 1e-6 / place) for place, value in enumerate(root, 1)])
    found = all(abs(here) <= 1e-4 * abs(there) for here, there in zip(residuals(root), nearby))
    return {name: float(f"{value:.15g}") if found else math.nan for name, value in zip(guesses, root)}


def _initial_values(network: Network, formulas: Formulas, solved: dict[str, float]) -> _Start:
    """Return every value at time 0, given those of the algebraic rules' unknowns in `solved`."""
    computed = formulas.defined | formulas.starts
    given = {n: q for n, q in network.quantities.items() if n not in computed and n not in formulas.literals}
    values = {TIME: 0.0} | {name: math.nan if q.value is None else q.value for name, q in given.items()}
    unset = (name for name, quantity in given.items() if quantity.value is None and name not in solved)
    assumed = tuple(name for name in unset if given[name].kind in ("compartment", "stoichiometry"))
    converted = {n: q for n, q in given.items() if _is_converted(q)}
    values |= dict.fromkeys(assumed, 1.0)
    reads = {name: symbols(expr) for name, expr in computed.items()}
    reads |= {name: {quantity.compartment: None} for name, quantity in converted.items()}
    at, unconverted = Floats(ChainMap(solved, values)), set()  # nothing is computed from a first guess
    for name in in_order(reads, "initial values"):
        if name in computed:
            values[name] = at(computed[name])
        elif usable(size := at(converted[name].compartment)):
            values[name] = values[name] / size if converted[name].concentration else values[name] * size
        else:
            values[name] = math.nan
            unconverted.add(name)
    return _Start(values, assumed, frozenset(unconverted))
