"""The measure of error: how far a course is from a reference, allowing the same fraction in time as in value.

Pointwise error is useless for spikes and oscillations: one that comes 3% late would be 100% off. So two courses agree
within a tolerance s if each point of either is within s of the variable's range from the other course, at some time
that is within s of its own. Time counts from the last input. The samples of a `Grid` are evenly spaced in the logarithm
of that time, which makes the allowance a fixed number of rows.

A steady variable jumps at the start and at each input, where the original takes a while. In that *layer* it may
disagree, within the bounds of `Measure.misfit`.

A *relative* error is a share of the reference's current value in place of its range, and has no allowance in time.
"""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..core.approximation import NOMINAL
from ..core.findings import LEAST_RANGE, Deviation
from ..core.natural.run import Samples
from ..core.system import System
from ..simulation.samples import Grid

MOVES = 0.01  # of its size
LONGEST_LAYERS = 0.09  # of the span, for all the layers of a variable together
LONGEST_OF_AN_OBSERVABLE = 0.018  # the same for a variable that the user has named
WAIT = 3  # the error is measured after this multiple of the time that it takes to come within the tolerance
AFTER_AN_OVERSHOOT = 0.02  # of its range: a variable that does less after a layer has its whole response in it
DWARFED = 0.2  # of its range: a variable that stays below this after its layers is also compared with its value there
MOST_IN_THE_LAYER = 0.5  # of its range. An integrated variable that covers more in the initial layer is reported
NEGATIVE = 1e-4  # of its range: a value this far below 0 is no rounding
LEAST_ERROR, LARGEST_ERROR = 1e-4, 1.0  # a smaller error is reported as the first, and a larger one as infinite


class Roles(NamedTuple):
    """What the variables of a changed model are."""

    exempt: frozenset[str]  # in a layer: the steady ones, and with them all that a rule sets
    left: frozenset[str]  # to integrate, other than clocks
    slow: frozenset[str]  # those of them that a rate reads, and beside which the steady ones have to be fast

    @staticmethod
    def of(system: System, steady: Collection[str], gone: Collection[str] = ()) -> Roles:
        """Return the roles in a system, before or after its steady variables have got their rules and others `gone`."""
        rates = system.rates
        with_rules = {*system.definitions, *system.guessed.intersection(system.variables) - rates.keys()}
        left = frozenset(rates.keys() - {*steady, *gone, *system.clocks})
        read = system.read_by_rates.union(steady)
        return Roles(frozenset(with_rules.union(steady) if steady else ()), left, left.intersection(read))


class Misfit(NamedTuple):
    """How a course fails to agree. It has no variables if it agrees."""

    gap: float = 0.0  # the largest, in ranges, with the tolerance's allowance in time
    variables: tuple[str, ...] = ()  # the one with that gap first
    in_layer: bool = False  # whether the only fault is a peak in a layer
    condition: str = NOMINAL
    overdrawn: bool = False  # whether the variables are no observables, and their fault is to become negative


def envelope(course: Samples, reach: int) -> tuple[Samples, Samples]:
    """Return the least and the greatest value within so many rows of each row, passing over NaN.

    >>> [bound.ravel().tolist() for bound in envelope(np.array([[0], [0], [5], [1], [1], [1]]), 1)]
    [[0, 0, 0, 1, 1, 1], [0, 5, 5, 5, 1, 1]]
    """
    low = high = course.T.take(np.arange(-reach, len(course) + reach), axis=1, mode="clip").T  # padded, by column
    covered = 1
    while covered <= 2 * reach:  # each pass doubles the rows that one row stands for
        step = min(covered, 2 * reach + 1 - covered)
        low, high = np.fmin(low[step:], low[:-step]), np.fmax(high[step:], high[:-step])
        covered += step
    return low, high


def bounds(course: Samples) -> tuple[Samples, Samples]:
    """Return the least and the greatest value of each column, passing over NaN."""
    return np.fmin.reduce(course, initial=np.nan), np.fmax.reduce(course, initial=np.nan)


def half_times(grid: Grid, course: Samples) -> Samples:
    """Return, for each phase and column, the time in which it is half way through its response; 0 if it has none."""
    halves, sizes = [], np.nan_to_num(bounds(abs(course))[1])
    for rows, origin in zip(grid.phases, grid.origins):
        rest = course[rows.start :]
        covered = np.fmax.accumulate(rest) - np.fmin.accumulate(rest)
        half = grid.times[rows.start :][(covered >= covered[-1] / 2).argmax(axis=0)] - origin
        halves.append(np.where(covered[-1] > MOVES * sizes, half, 0))
    return np.array(halves)


class Measure:
    """A reference `course` on a grid, with a column for each name, and NaN where it has no value.

    Args:
        noise, least_ranges: for each column, a difference that never counts, and the least range to measure against.
        shifts: the origins of a reduced model's coordinates, in which a variable may be smaller.
        events: the times at which events happen. No layer lasts past one.
        afresh: whether, after the first moments of a phase, a variable is held to the range that it has outside them.
        relative: for a relative error, the share of a variable's peak below which a value counts as that share.
        of_observables: whether the names are only some of the variables. The others may be far off, so layers are
            bound by the other course's own. It has a further column for each that is left, in alphabetical order.
    """

    def __init__(
        self, names: Sequence[str], grid: Grid, course: Samples, noise: Samples, least_ranges: Samples,
        shifts: Samples | float = 0.0, events: Sequence[float] = (), afresh: bool = False,
        relative: float | None = None, of_observables: bool = False,
    ) -> None:  # fmt: skip
        def ranges(rows: Samples) -> Samples:
            low, high = map(np.nan_to_num, bounds(rows))
            sizes = np.minimum(np.maximum(-low, high), np.maximum(shifts - low, high - shifts))
            return np.maximum(np.maximum(high - low, LEAST_RANGE * sizes), least_ranges) + np.finfo(float).tiny

        self.names, self.grid, self.course, self.noise, self.events = names, grid, course, noise, events
        self.low, self.high = map(np.nan_to_num, bounds(course))
        self.sizes = np.maximum(-self.low, self.high)
        self.moves = self.high - self.low > MOVES * self.sizes + noise
        self.ranges, is_late = ranges(course), grid.after_first_moments() | (not afresh)
        self.later_ranges = ranges(course[is_late])
        self._units = np.where(is_late, self.later_ranges[:, None], self.ranges[:, None]).T  # of each gap
        if relative:
            self._units = np.fmax(abs(course), np.maximum(relative * self.sizes, least_ranges) + np.finfo(float).tiny)
        self.relative, self.of_observables = relative, of_observables
        self._longest = (LONGEST_OF_AN_OBSERVABLE if of_observables else LONGEST_LAYERS) * grid.end
        self._is_unknown = np.isnan(course)
        self._envelopes: dict[tuple[int, ...], tuple[Samples, Samples]] = {}

    def mask(self, names: Collection[str]) -> Samples:
        """Return, for each column, whether it is one of these variables."""
        return np.array([name in names for name in self.names], bool)

    def _enveloped(self, course: Samples, reaches: Sequence[int]) -> tuple[Samples, Samples]:
        lows, highs = zip(*(envelope(course[rows], reach) for rows, reach in zip(self.grid.phases, reaches)))
        return (lows[0], highs[0]) if len(lows) == 1 else (np.vstack(lows), np.vstack(highs))

    def _reaches(self, allowance: float) -> tuple[int, ...]:
        return self.grid.reaches(0 if self.relative else allowance)

    def _gaps(self, other: Samples, allowance: float) -> Samples:
        """Return how far each point of either course is from the other, in ranges, with an allowance in time."""
        if (reaches := self._reaches(allowance)) not in self._envelopes:
            self._envelopes[reaches] = self._enveloped(self.course, reaches)
        (low, high), (other_low, other_high) = self._envelopes[reaches], self._enveloped(other, reaches)
        gaps = np.maximum(
            np.maximum(other - high, low - other), np.maximum(self.course - other_high, other_low - self.course)
        )
        gaps = (gaps - self.noise) / self._units
        gaps[~np.isfinite(gaps)] = np.inf
        gaps[self._is_unknown] = 0
        return gaps

    @cached_property
    def _half_times(self) -> Samples:
        return half_times(self.grid, self.course)

    def _longest_layers(self, other: Samples, roles: Roles) -> Samples:
        """Return how long a layer may last in each phase: until the slowest variable that is left is half way."""
        grid, most = self.grid, self._longest
        if self.of_observables or other.shape[1] > len(self.names):
            halves = half_times(grid, other[:, len(self.names) :])
            if not halves.any():  # nothing moves, so nothing is fast
                return np.zeros(len(grid.phases))
            longest = halves[:, [name in roles.slow for name in sorted(roles.left)]].max(axis=1, initial=0)
        else:
            longest = self._half_times[:, self.mask(roles.slow)].max(axis=1, initial=0)
        longest[0] = longest[0] or most  # what is left only accumulates, as a product does
        events = np.array([*self.events, np.inf])
        next_events = events[np.searchsorted(events, grid.times[[rows.start for rows in grid.phases]], "right")]
        return np.minimum(np.minimum(longest, most), next_events - grid.origins)

    def _excused(self, gaps: Samples, other: Samples, exempt: Samples, layers: Samples) -> Samples:
        """Return gaps without what the layers excuse. After an input, that is no value which the original lacks."""
        if not exempt.any():
            return gaps
        gaps = gaps.copy("F")
        for rows, layer in zip(self.grid.phases, layers):
            inside = slice(rows.start, rows.start + np.searchsorted(self.grid.since[rows], layer, "right"))
            beyond = 0.0
            if rows.start:
                low, high = bounds(self.course[rows.start - 1 : inside.stop])
                beyond = (np.maximum(other[inside] - high, low - other[inside]) - self.noise) / self._units[inside]
            gaps[inside] = np.where(exempt, np.fmin(gaps[inside], beyond), gaps[inside])
        return gaps

    def _misses_a_peak(self, off: Samples, other: Samples) -> Samples:
        """Return the variables for which a layer hides a response, and not just a delay.

        In a layer the other course may be early, and the original may overshoot, as an acyl-enzyme does. But the
        other may not leave the original's range by that range again, or miss all that the original does.
        """
        low, high = bounds(other)
        found = (high > self.high + self.ranges + self.noise) | (low < self.low - self.ranges - self.noise)
        for rows in self.grid.phases:
            for column in np.flatnonzero(off[rows].any(axis=0)):
                end = rows.start + np.flatnonzero(off[rows, column])[-1] + 1
                start, after = self.course[rows.start, column], other[end:, column]
                low, high = bounds(np.append(after, start))
                least, most = bounds(self.course[rows.start : end, column])
                overshoots = max(most - high, low - least) > self.ranges[column] / 2
                found[column] |= overshoots and high - low < AFTER_AN_OVERSHOOT * self.ranges[column]
        return found

    def dwarfed(self, other: Samples, tolerance: float, roles: Roles) -> dict[str, float]:
        """Return what agrees only beside a first peak, and is then long off by half; each with the share that is left.

        A rule for a fast flux starts huge, and is 0 in equilibrium, where the original's is small but matters. This
        looks at the variables that have layers, and at observables.
        """
        judged, since = self.mask(roles.exempt) | self.of_observables, self.grid.since
        if not judged.any():
            return {}
        layers = self._longest_layers(other, roles) if roles.exempt else [self._longest] * len(self.grid.phases)
        is_late = np.concatenate([since[rows] > layer for rows, layer in zip(self.grid.phases, layers)])
        sizes = np.nan_to_num(bounds(abs(self.course[is_late]))[1])
        gaps = self._gaps(other[:, : len(self.names)], tolerance) * self._units
        off = (gaps > np.fmax(abs(self.course) / 2, LEAST_RANGE * sizes)) & is_late[:, None]
        is_long = np.diff(self.grid.times, prepend=0) @ off > LONGEST_LAYERS * self.grid.end
        found = np.flatnonzero(judged & (sizes > self.noise) & (sizes < DWARFED * self.ranges) & is_long).tolist()
        return {self.names[place]: float(sizes[place] / self.sizes[place]) for place in found}

    def misfit(self, other: Samples, tolerance: float, roles: Roles) -> Misfit:
        """Return how another course fails to agree within a tolerance."""
        exempt, judged = self.mask(roles.exempt), other[:, : len(self.names)]
        layers = self._longest_layers(other, roles) if exempt.any() else np.zeros(0)
        return self._misfit(self._gaps(judged, tolerance), judged, tolerance, exempt, layers)

    def _misfit(self, gaps: Samples, other: Samples, tolerance: float, exempt: Samples, layers: Samples) -> Misfit:
        in_layer = False
        largest = outside_layers = self._excused(gaps, other, exempt, layers).max(axis=0)
        if exempt.any() and not (largest > tolerance).any():
            off, in_layer = gaps > tolerance, True
            is_long = np.diff(self.grid.times, prepend=0) @ off > self._longest
            largest = np.where(exempt & (self._misses_a_peak(off, other) | is_long), gaps.max(axis=0), 0)
        order = [place for place in np.argsort(-largest, kind="stable") if largest[place] > tolerance]
        if not order:
            return Misfit(float(outside_layers.max(initial=0)))
        return Misfit(float(largest[order[0]]), tuple(self.names[place] for place in order), in_layer)

    def _times_to_agree(self, off: Samples) -> Samples:
        """Return, for each phase, the time from its origin to the sample after the last at which a variable is off."""
        lasts = ((rows, np.flatnonzero(off[rows].any(axis=1))) for rows in self.grid.phases)
        return np.array(
            [self.grid.since[min(rows.start + at[-1] + 1, rows.stop - 1)] if len(at) else 0 for rows, at in lasts]
        )

    def _errors(self, other: Samples, most: float, exempt: Samples, layers: Samples) -> tuple[float, ...]:
        """Return the least tolerance within which each column agrees, rounded up to two digits; at most `most`."""
        largest: dict[tuple[int, ...], Samples] = {}

        def agrees(column: int, tolerance: float) -> bool:
            if (reaches := self._reaches(tolerance)) not in largest:
                largest[reaches] = self._excused(self._gaps(other, tolerance), other, exempt, layers).max(axis=0)
            return bool(largest[reaches][column] <= tolerance)

        def error(column: int) -> float:
            low, high = LEAST_ERROR, most
            while high > 1.1 * low:
                middle = math.sqrt(low * high)
                low, high = (low, middle) if agrees(column, middle) else (middle, high)
            unit = 10.0 ** (math.floor(math.log10(high)) - 1)
            return min(most, float(f"{math.ceil(high / unit) * unit:.2g}"))

        return tuple(
            error(column) if most < LARGEST_ERROR or agrees(column, most) else math.inf
            for column in range(len(self.names))
        )

    def measured(self, other: Samples, tolerance: float, roles: Roles) -> tuple[Deviation, Misfit]:
        """Return the error of another course, with its layers if it is within the tolerance and its misfit if not."""
        longest, other = self._longest_layers(other, roles), other[:, : len(self.names)]
        gaps, exempt = self._gaps(other, tolerance), self.mask(roles.exempt)
        if (misfit := self._misfit(gaps, other, tolerance, exempt, longest)).variables:
            found = zip(self.names, self._errors(other, LARGEST_ERROR, exempt & (not misfit.in_layer), longest))
            errors = tuple(max(error, 1.01 * tolerance * (name in misfit.variables)) for name, error in found)
            return Deviation(max(errors), errors=errors), misfit
        # Where a variable first comes within the tolerance it is still catching up, so the layer may last longer.
        caught_up = self._times_to_agree(gaps > tolerance)
        errors = self._errors(other, tolerance, exempt, np.minimum(longest, WAIT * caught_up))
        error = max(errors, default=LEAST_ERROR)
        first, *later = (float(f"{time:.3g}") for time in self._times_to_agree(self._gaps(other, error) > error))
        low, high = bounds(self.course[: np.searchsorted(self.grid.times, caught_up[0]) + 1])
        early = compress(self.names, (high - low > MOST_IN_THE_LAYER * self.ranges) & ~exempt)
        return Deviation(error, first, tuple(early), max(later, default=0.0), errors), misfit

    def negative(self, other: Samples) -> dict[str, float]:
        """Return the variables that another course takes below 0 though the reference does not, with how far."""
        lowest, slack = bounds(other[:, : len(self.names)])[0], NEGATIVE * self.ranges + self.noise
        found = (lowest < np.minimum(self.low, 0) - slack) & (self.low > -slack)
        return dict(compress(zip(self.names, lowest.tolist()), found))
