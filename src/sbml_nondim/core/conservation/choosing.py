"""Which variable each conservation law replaces."""

import math
from collections import Counter
from collections.abc import Mapping

from ...errors import NondimError, listing, suggestion
from ..expressions.algebra import Algebra
from ..expressions.floats import Floats, usable
from ..expressions.graph import TIME, bundle, postorder, symbols
from ..expressions.printing import text
from ..expressions.solving import solve_for
from ..initial_values import InitialValues
from ..linear.tableau import Tableau
from ..system import Options, System
from .depletion import Depletion
from .laws import Law, find_laws, law_from

type Ranges = Mapping[str, tuple[float, float]]
# A species whose initial value the total replaces is preferred, since that adds no parameter. For its sake,
# `total − others` may lose three more digits.
LOSS_TO_SAVE_A_PARAMETER = 1e3
FAR_SMALLER = 1e-3  # the ratio of two amounts below which one counts as far smaller


class Choice:
    """The variables that conservation laws replace. `replace_for_every_law` or `replace_named` makes the choice.

    `laws` then has the law for each replaced variable. Their rules never read each other in a circle. Any `pools`
    come first, each for the member under which it is given; `pooled` has the members that they could replace.
    With `depletion`, `replace_for_every_law` replaces no member that is depleted.
    """

    def __init__(
        self, system: System, options: Options, ranges: Ranges, pools: Mapping[str, Law] | None = None,
        depletion: Depletion | None = None,
    ) -> None:  # fmt: skip
        self.depletion = depletion
        self.system, self.starts, self.ranges = system, InitialValues(system), ranges
        self.at = Floats(system.constants | system.variables)
        self.mentioned = {*options.keep, *options.eliminate, *options.initial, *symbols(bundle(options.formulas))}
        self.found = [self._orient(law) if options.conserve is True else law for law in find_laws(system)]
        sums = [*self.found, *(pools or {}).values()]
        nodes = list(postorder(bundle(equation.expr for equation in system.equations))) if sums else []
        self.delayed = any(node.name == "delay" for node in nodes)
        self.available = [law for law in self.found if self._has_usable_total(law)]
        # SBML allows no rateOf of what a rule sets, and an initial assignment may not read its own result.
        self.needed = {str(node.args[0]) for node in nodes if node.name == "rateOf"}
        self.needed |= self.starts.read_by({name for law in sums for name in symbols(law.sum(law.unbound))})
        self.needed.update(options.dynamic)
        powers = (node for node in nodes if node.name == "power" and not isinstance(node.args[1], int))
        self.under_roots = symbols(bundle(node.args[0] for node in powers))
        formulas = (*(eq.expr for eq in system.equations), *system.definitions.values()) if self.starts.formulas else ()
        self.readers = Counter(name for formula in formulas for name in symbols(formula))
        self.read = symbols(bundle(equation.expr for equation in system.equations)) if ranges else {}
        self.wanted = {name: place for place, name in enumerate(options.replaceable)}
        self.laws: dict[str, Law] = {}
        self.pooled = [
            n for n, pool in (pools or {}).items() if self._has_usable_total(pool) and self._try_to_replace(n, pool)
        ]
        self.needed.update(pools or ())  # so that whatever replaces one of those members is its pool

    def _is_excluded(self, law: Law, name: str) -> bool:
        """Tell whether a member is depleted, and the user has not asked for it by naming its total."""
        is_requested = f"{name}_total" in self.mentioned
        return self.depletion is not None and not is_requested and self.depletion.is_depleted(law, name)

    def _orient(self, law: Law) -> Law:
        """Return a difference such as B − A negated if its positive members, which it may replace, run out."""
        negative = [name for name, count in law.counts.items() if count < 0]
        positive = [name for name, count in law.counts.items() if count > 0]
        if negative and all(self._is_excluded(law, name) for name in positive):
            return law._replace(counts={name: -count for name, count in law.counts.items()}, unbound=negative[0])
        return law

    def _has_usable_total(self, law: Law) -> bool:
        """Tell whether a law's total is a formula of the sources and, if a delay reads the past, held then too."""
        total = self.starts.of(law.sum(law.unbound))
        if total is None or not math.isfinite(self.at(total)):
            return False
        if not all(usable(self._weight(law, name)) for name in law.counts):
            return False
        return not self.delayed or (law.has_constant_weights and TIME not in self.starts.read_by(law.counts))

    def _weight(self, law: Law, name: str) -> float:
        return self.at(law.weights[name])

    def source(self, name: str) -> str | None:
        """Return the source that only this variable's start reads, if any: its initial value, or a constant."""
        if name in self.system.given:
            return name
        formula, algebra = self.starts.formulas[name], Algebra(self.at)
        read_once = (c for c in symbols(formula) if c in self.system.constants and self.readers[c] == 1)
        free = (c for c in read_once if c not in self.mentioned and c not in self.system.structural)
        return next((c for c in free if solve_for(c, self.starts(formula), name, algebra) is not None), None)

    def _try_to_replace(self, name: str, law: Law) -> bool:
        """Let a law replace a variable, and tell whether it could: not if it is needed, taken, or closes a circle."""
        if name in self.laws or name in self.needed:
            return False
        pending, seen = [other for other in law.counts if other in self.laws], set[str]()
        for other in pending:
            if other not in seen:
                seen.add(other)
                if name in self.laws[other].counts:
                    return False
                pending += (member for member in self.laws[other].counts if member in self.laws)
        self.laws[name] = law
        return True

    def _amount(self, law: Law, name: str, value: float) -> float:
        return abs(law.counts[name] * self._weight(law, name) * value)

    def dwarfs(self, law: Law, large: str, small: str) -> bool:
        """Tell whether one member of a law starts far above another."""
        return FAR_SMALLER * self._amount(law, large, self.at(large)) > self._amount(law, small, self.at(small))

    def ranked_members(self, law: Law) -> list[str]:
        """Return the members that a law may replace, the best first.

        After the user's options, a large member is best, since `total − others` loses the digits of a small one.
        A run shows which member stays large, and whether an end product becomes large. No rate reads an end
        product, so replacing it leaves the other equations as they are.
        """
        # From 0, a solver's first probe makes `total − others` negative, and a power such as x^n has no value there.
        members = [n for n in law.counts if law.counts[n] > 0 and (self.at(n) != 0 or n not in self.under_roots)]
        least, most = {}, {}
        for name in members:
            low, high = self.ranges[name] if name in self.ranges else (self.at(name), self.at(name))
            least[name], most[name] = self._amount(law, name, low), self._amount(law, name, high)
        large = 0.1 * max(most.values(), default=0)
        members, depletion = [name for name in members if not self._is_excluded(law, name)], self.depletion

        def rank(name: str) -> tuple[float, bool, bool, bool, bool, float, bool]:
            has_source = self.source(name) is not None
            is_product = has_source and name in self.ranges and name not in self.read and most[name] > large
            worth = (least[name] + FAR_SMALLER * most[name]) * (LOSS_TO_SAVE_A_PARAMETER if has_source else 1)
            unnamed = f"{name}_total" not in self.mentioned
            wanted = self.wanted.get(name, math.inf)
            can_drain = depletion is not None and not self.ranges and depletion.can_drain(law, name)
            # First what the program asks for, then one whose total the user named, one that the user did not mention,
            # one that no other values would deplete, a large end product, the greatest worth, and the unbound member.
            return wanted, unnamed, name in self.mentioned, can_drain, not is_product, -worth, name != law.unbound

        return sorted(members, key=rank)

    def replace_for_every_law(self) -> None:
        """Replace one variable for each law that has a suitable member.

        Each law first reserves a member, its own if it can, so that one law's greedy choice leaves no other without.
        """
        ranked = [self.ranked_members(law) for law in self.available]
        reserved: dict[int, str] = {}
        for index, law in enumerate(self.available):
            if not self._is_excluded(law, law.unbound) and self._try_to_replace(law.unbound, law):
                reserved[index] = law.unbound
        for index, law in enumerate(self.available):
            if self.depletion and index not in reserved and (name := self._replace_first(ranked[index], law)):
                reserved[index] = name
        for index, law in enumerate(self.available):
            if index in reserved:
                del self.laws[reserved[index]]
            self._replace_first(ranked[index], law)

    def _replace_first(self, names: list[str], law: Law) -> str | None:
        """Let `law` replace the first of `names` that it can, and return that name."""
        return next((name for name in names if self._try_to_replace(name, law)), None)

    def replace_named(self, names: tuple[str, ...]) -> None:
        """Replace exactly these variables, or raise `NondimError`."""
        laws_with = {name: [law for law in self.available if law.counts.get(name, 0) > 0] for name in names}
        for name in names:
            self._require_replaceable(name)
        for name in sorted(names, key=lambda name: len(laws_with[name])):
            unused = [law for law in laws_with[name] if law not in self.laws.values()]
            for law in sorted(unused, key=lambda law: (law.unbound != name, len(law.counts))):
                if self._try_to_replace(name, law):
                    break
            else:
                self._combine_laws(names)
                return

    def _combine_laws(self, names: tuple[str, ...]) -> None:
        """Replace variables that no single laws cover, by combinations of laws that each hold only one of them."""
        tableau = Tableau(law.counts for law in self.available)
        for name in names:
            if not (spare := tableau.spare(name)):
                raise NondimError(
                    f"Cannot conserve {name} as well as {listing(tableau.pivots.values())}: no law is left for it. "
                    "Drop one of them."
                )
            tableau.pivot(spare[0], name)
        weights = {name: weight for law in self.available for name, weight in law.weights.items()}
        place = {name: place for place, name in enumerate(self.system.variables)}
        rows = ((name, tableau.generators[index]) for index, name in tableau.pivots.items())
        self.laws = {name: law_from(row, name, weights, self.system, place) for name, row in rows}

    def _require_replaceable(self, name: str) -> None:
        """Raise `NondimError`, with the reason, unless some law can replace a variable."""
        if name not in self.system.variables:
            advice = suggestion(name, self.system.variables)
            raise NondimError(
                f"conserve: the model has no variable {name!r}.{advice} `sbml-nondim explain` lists the laws."
            )
        if not any(name in law.counts for law in self.found):
            events = any(equation.kind == "value" for equation in self.system.equations)
            reason = "it is in no linear conservation law" + (" that the events respect" if events else "")
        elif not any(name in law.counts for law in self.available):
            reason = "the initial value of its total is unset, or is no plain formula of the model's values"
        elif name in self.needed:
            reason = "a rateOf, or the initial assignment of a conserved variable, reads it"
        else:
            return
        laws = listing((text(law.sum()) for law in self.available), 4)
        advice = f"Choose another member of a law: {laws}" if laws else "Leave conserve out"
        raise NondimError(f"Cannot conserve {name}: {reason}. {advice}.")
