"""Between original and reduced values, with the assumptions checked."""

import math
import random
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ..errors import NondimError, listing, suggestion
from .expressions.algebra import Algebra
from .expressions.floats import Floats
from .expressions.graph import Expr, Op, bundle, symbols
from .expressions.newton import newton
from .expressions.printing import text
from .expressions.solving import Elimination, solve_for
from .initial_values import convert_species
from .transform import IDLE, Total, Transform

ROUND_TRIP = 1e-7  # the relative error that a value may come back with; a tenth of what the docs promise
STEP = 1e-4  # relative, for derivatives
LEAST_SHARE = 1e-6  # of a total; from a value with a smaller share, the total cannot be recovered accurately
REDUCE_AGAIN = "Put them in the original model and reduce that again."


def _are_independent(rows: Sequence[Sequence[float]]) -> bool:
    """Tell whether some rows are finite and linearly independent, to within `LEAST_SHARE`."""
    import numpy as np

    return bool(np.isfinite(rows).all() and np.linalg.matrix_rank(np.array(rows), tol=LEAST_SHARE) == len(rows))


def _reduced(name: str) -> str:
    """Return the symbol for a quantity's reduced value, in formulas that also hold its original one."""
    return f"~{name}"


def checked_values(values: Mapping[str, float], known: Mapping[str, object], what: str) -> dict[str, float]:
    """Return a caller's values as floats. Raise `NondimError` if one is no number or its name is not `known`.

    `what` says in the message what the known names are, such as "a pivot".
    """
    numbers = {}
    for name, value in values.items():
        if name not in known:
            raise NondimError(
                f"{name!r} is not {what}.{suggestion(str(name), known)} Choose among: {listing(known, 20)}."
            )
        try:
            numbers[name] = float(value)
        except TypeError, ValueError:
            numbers[name] = math.nan
        if math.isnan(numbers[name]):
            raise NondimError(f"The value {value!r} of {name} is not a number. Give one.")
    return numbers


class _Inverse(NamedTuple):
    formulas: dict[str, Expr]  # original constants, in terms of pivots and reduced values
    unknowns: list[str]  # the original constants that have no such formula
    unsolved: list[str]  # the groups whose equations are left to determine those


class Converter:
    """Maps original values to reduced ones by evaluating the groups, and back by solving them for the constants."""

    def __init__(self, transform: Transform) -> None:
        self.transform = transform
        self.reduced = transform.values(transform.sources)
        self.known = {*self.reduced, *transform.sources, *transform.original_sources}  # the ids that take values

    def sources(self, changed: Mapping[str, float], advice: str = REDUCE_AGAIN) -> dict[str, float]:
        """Return the sources with some original values or totals changed. Raise if the reduction fails at them."""
        transform = self.transform
        known = transform.original_sources | transform.sources
        values = self._with_totals(checked_values(changed, known, "a constant or initial value of the original"))
        at = Floats(values)
        for expr in (*transform.assumptions, *(frame.scale for frame in transform.frames.values())):
            if not 0 < at(expr) < math.inf:
                raise NondimError(
                    f"These values break the assumption {text(expr)} > 0: it comes to {at(expr):g}. {advice}"
                )
        for name, value in transform.values(values).items():
            if not math.isfinite(value) and math.isfinite(self.reduced[name]):
                raise NondimError(f"At these values the reduced {name} does not exist. {advice}")
        return values

    def _with_totals(self, changed: dict[str, float]) -> dict[str, float]:
        """Return the sources, with each total computed from the original values.

        If a total is itself among the changed values, the source whose place it took is adjusted to give it.
        """
        originals, totals = self.transform.original_sources, self.transform.totals
        values = originals | convert_species(self.transform.converted, originals, changed)
        for name, total in totals.items():
            if name in changed and total.source and total.source not in changed:
                values[total.source] = Floats(values)(self._sources_of_totals[total.source])
                continue
            found = Floats(values)(total.formula)
            values.setdefault(name, found)
            if not math.isclose(values[name], found):
                raise NondimError(
                    f"{name} = {text(total.formula)} comes to {found:g} at these values, not {values[name]:g}. "
                    "Change the values in that formula, and leave the total out."
                )
        return {name: values[name] for name in self.transform.sources}

    @cached_property
    def _sources_of_totals(self) -> dict[str, Expr]:
        """For each source whose place a total took, its formula in terms of that total."""
        algebra = Algebra(Floats(self.transform.original_sources | self.transform.sources))
        placed = ((name, total) for name, total in self.transform.totals.items() if total.source)
        solved = {total.source: solve_for(str(total.source), total.formula, name, algebra) for name, total in placed}
        return {str(source): Op("notanumber") if formula is None else formula for source, formula in solved.items()}

    def without_totals(self, sources: Mapping[str, float]) -> dict[str, float]:
        """Return the original's own values: the sources, with each total turned back into the value it replaced."""
        values = dict(sources)
        for source, formula in self._sources_of_totals.items():
            values[source] = Floats(values)(formula)
        return {name: values[name] for name in self.transform.original_sources}

    @cached_property
    def _inverse(self) -> _Inverse:
        """The groups solved for the original constants, as far as there is a closed form."""
        transform = self.transform
        point = transform.sources | {_reduced(name): value for name, value in self.reduced.items()}
        # Only signs are taken from the point, so any value will do for one that is 0 or unset.
        point |= {name: 1.0 for name, value in point.items() if not math.isfinite(value)}
        in_groups = symbols(bundle(transform.parameters.values()))
        pivots = {name for name, pivot in transform.fixed.items() if pivot.role != "own"}
        unknowns = [n for n in transform.sources if n not in pivots and (n not in transform.frames or n in in_groups)]
        elimination = Elimination(Algebra(Floats(point)), unknowns)
        pending = sorted(transform.parameters, key=lambda name: len(elimination.unknowns(transform.parameters[name])))
        while pending:
            stuck = []
            for name in pending:
                left = elimination.resolve(transform.parameters[name])
                wanted = sorted(elimination.unknowns(left), key=lambda unknown: unknown != name)
                if not elimination.solve(left, _reduced(name), wanted):
                    stuck.append(name)
            if len(stuck) == len(pending):
                break
            pending = stuck
        return _Inverse(elimination.solved, list(elimination.open), pending)

    def _constants(self, values: dict[str, float], wanted: Mapping[str, float]) -> dict[str, float]:
        """Return `values` with the constants that give the `wanted` reduced ones, by Newton's method if need be."""
        formulas, unknowns, unsolved = self._inverse
        start = [values[name] for name in unknowns]

        def constants(guess: Sequence[float]) -> dict[str, float]:
            known = values | dict(zip(unknowns, guess))
            at = Floats(known | {_reduced(name): value for name, value in wanted.items()})
            return known | {name: at(formula) for name, formula in formulas.items()}

        def errors(guess: Sequence[float]) -> list[float]:
            at = Floats(constants(guess))
            return [
                (at(self.transform.parameters[name]) - wanted[name]) / (abs(wanted[name]) or 1) for name in unsolved
            ]

        return constants(newton(errors, start) if unknowns and unsolved else start)

    def _sources_at(self, pivots: Mapping[str, float], wanted: Mapping[str, float]) -> dict[str, float]:
        """Return the sources behind some reduced values, with any total among the pivots given as itself."""
        return self._with_starts(self._constants(self.transform.sources | dict(pivots), wanted), wanted)

    def _sensitivities(self, pivots: Mapping[str, float], wanted: Mapping[str, float]) -> dict[str, list[float]]:
        """Return how each original value in a total follows each total that is a pivot, if the reduced values stay.

        The change is relative to what the value would be if it made up its whole total. So it is about the value's
        share of that total, and near 0 for one that is lost in the rounding of the others.
        """
        totals = self._pivot_totals
        at = Floats(here := self._sources_at(pivots, wanted))
        original = self.without_totals(here)
        sizes: dict[str, float] = {}
        for name, total in totals.items():
            for source in symbols(total.formula):
                step = STEP * (abs(original[source]) or abs(at(name)))
                change = Floats(original | {source: original[source] + step})(total.formula) - at(name)
                sizes.setdefault(source, abs(at(name) * step / change) if change else math.inf)
        rows: dict[str, list[float]] = {source: [] for source in sizes}
        for name in totals:
            moved = ({**pivots, name: here[name] * (1 + step)} for step in (STEP, -STEP))
            above, below = (self.without_totals(self._sources_at(point, wanted)) for point in moved)
            for source, row in rows.items():
                row.append((above[source] - below[source]) / (2 * STEP * sizes[source]))
        return rows

    @cached_property
    def _pivot_totals(self) -> dict[str, Total]:
        return {name: total for name, total in self.transform.totals.items() if name in self.transform.fixed}

    @cached_property
    def stand_ins(self) -> dict[str, str]:
        """For each total that is a pivot, an original value that determines it once the reduced values are known.

        That is the value whose place the total took, if it can be. But with P_total = S + P and a reduced P of 0, P is
        0 whatever the total is, and S has to stand in. If no value can, the total stands for itself.
        """
        totals = self._pivot_totals
        rows = self._sensitivities({}, self.reduced) if totals else {}
        excluded = {*self.transform.fixed, *(total.source for total in totals.values())}
        choices = [(name, total.source) for name, total in totals.items() if total.source]
        for name, total in totals.items():
            others = (source for source in symbols(total.formula) if source not in excluded)
            choices += [(name, source) for source in sorted(others, key=lambda s: -max(map(abs, rows[s])))]
        chosen: dict[str, str] = {}
        for name, source in choices:
            if name not in chosen and _are_independent([rows[other] for other in (*chosen.values(), source)]):
                chosen[name] = source
        return {name: chosen.get(name, name) for name in totals}

    def originals(self, reduced: Mapping[str, float], pivots: Mapping[str, float]) -> dict[str, float]:
        """Return the sources behind some reduced values, given the pivots. The rest are as in the file."""
        transform = self.transform
        wanted = self.reduced | checked_values(
            reduced, self.reduced, "a parameter or initial value of the reduced model"
        )
        totals = self._totals_by_source(pivots)
        given = checked_values(pivots, {**transform.fixed, **totals}, "a pivot")
        in_volumes = convert_species(transform.converted, transform.original_sources, given)
        direct = {name: value for name, value in in_volumes.items() if name in transform.fixed and name not in totals}
        indirect = {name: value for name, value in given.items() if name in totals}
        unknowns = [name for name in dict.fromkeys(totals[source] for source in indirect) if name not in direct]

        def solved(guess: Sequence[float]) -> dict[str, float]:
            return self._with_lost_starts(self._sources_at(direct | dict(zip(unknowns, guess)), wanted), given)

        def errors(guess: Sequence[float]) -> list[float]:
            found, file = self.without_totals(solved(guess)), transform.original_sources
            return [(found[n] - value) / abs(value or file[n] or file_totals[n]) for n, value in indirect.items()]

        file_totals = {source: transform.sources[total] for source, total in totals.items()}
        start = [transform.sources[name] for name in unknowns]
        root = newton(errors, start) if unknowns else start
        values = solved(root)
        remaining = errors(root) if indirect else []
        for (name, value), error in zip(indirect.items(), remaining):
            if not abs(error) <= 1e-6:
                raise NondimError(
                    f"With these reduced values, no {totals[name]} was found that gives {name} = {value:g}. "
                    f"Give {totals[name]} among the pivots, and leave {name} out."
                )
        self._require_reproduced(values, wanted)
        return values

    def _with_lost_starts(self, sources: dict[str, float], given: Collection[str]) -> dict[str, float]:
        """Return the sources with values that an approximation reads only in totals, so that those come out right.

        With R_total = ksyn/kdeg + P and P steady, nothing else tells the initial value of P.
        """
        transform, unknowns = self.transform, dict[str, str]()
        dropped = (name for name, pivot in transform.fixed.items() if pivot.role in (*IDLE, "dropped"))
        lost = [name for name in (*transform.steady, *dropped) if name in sources and name not in given]
        for name, total in transform.totals.items():
            free = (source for source in lost if source in symbols(total.formula) and source not in unknowns.values())
            if transform.steady and not total.source and (source := next(free, None)):
                unknowns[name] = source

        def errors(guess: Sequence[float]) -> list[float]:
            at = Floats(self.without_totals(sources | dict(zip(unknowns.values(), guess))))
            return [
                at(transform.totals[name].formula) / (sources[name] or 1) - bool(sources[name]) for name in unknowns
            ]

        start = [sources[source] for source in unknowns.values()]
        if not unknowns or max(map(abs, errors(start))) < 1e-12:
            return sources
        return sources | dict(zip(unknowns.values(), newton(errors, start)))

    def _require_reproduced(self, sources: Mapping[str, float], wanted: Mapping[str, float]) -> None:
        """Raise `NondimError` unless the reduction holds at some sources, and they give the `wanted` reduced values."""
        transform = self.transform
        advice = "No original that this model stands for has them. Choose other reduced values or pivots."
        again = transform.values(self.sources({n: v for n, v in sources.items() if not math.isnan(v)}, advice))
        for name, value in wanted.items():
            least_size = 1e-3 if name in transform.frames or value == 0 else 0.0
            slack = 1e-9 * max(abs(value), abs(self.reduced[name]), least_size)
            if math.isfinite(value) and not abs(again[name] - value) <= slack:
                reason = f": it is fixed at {again[name]:g}" if name in transform.fixed else ""
                raise NondimError(
                    f"With these pivots, no original values were found that give {name} = {value:g}{reason}. "
                    "Choose other values or pivots."
                )

    def _totals_by_source(self, pivots: Iterable[str]) -> dict[str, str]:
        """Return the original values that a caller may give in place of a pivot total, each with that total."""
        totals = {total.source: name for name, total in self._pivot_totals.items() if total.source}
        if all(name in totals or name in self.transform.fixed for name in pivots):
            return totals
        return totals | {source: name for name, source in self.stand_ins.items() if source != name}

    def undetermined(self, sources: Mapping[str, float], pivots: Collection[str]) -> list[str]:
        """Return the totals that some given values were to determine, if at these sources they do not."""
        totals = self._totals_by_source(pivots)
        sought = [name for name in self._pivot_totals if name not in pivots and name in map(totals.get, pivots)]
        if not sought:
            return []
        rows = self._sensitivities(
            {name: sources[name] for name in self.transform.fixed}, self.transform.values(sources)
        )
        columns = zip(self._pivot_totals, zip(*(rows[name] for name in pivots if name in totals)))
        return [] if _are_independent([column for name, column in columns if name in sought]) else sought

    def _with_starts(self, values: dict[str, float], wanted: Mapping[str, float]) -> dict[str, float]:
        """Return `values` with the original initial values that the `wanted` reduced ones stand for."""
        at, transform = Floats(values), self.transform
        free = (
            (name, frame) for name, frame in transform.frames.items() if name in wanted and name not in transform.fixed
        )
        return values | {name: at(scale) * wanted[name] + at(shift) for name, (scale, shift) in free}


def round_trips(transform: Transform) -> bool:
    """Tell whether the original values come back from the reduced ones, at the file's values and at moved ones."""
    converter, draw = Converter(transform), random.Random(0).uniform
    given = {name: value for name, value in transform.original_sources.items() if math.isfinite(value)}
    known = [name for name, value in transform.sources.items() if math.isfinite(value)]
    for spread in (0.0, 0.1, 0.01):
        try:
            moved = converter.sources({name: value * (1 + draw(-spread, spread)) for name, value in given.items()})
        except NondimError:
            continue  # an assumption is broken there
        reduced = {name: value for name, value in transform.values(moved).items() if math.isfinite(value)}
        try:
            back = converter.originals(reduced, {name: moved[name] for name in transform.fixed if name in known})
        except NondimError:
            return False
        if not all(math.isclose(back[name], moved[name], rel_tol=ROUND_TRIP) for name in known if moved[name]):
            return False
    return True
