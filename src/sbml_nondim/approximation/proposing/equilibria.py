"""Which fluxes are fast, and which variable each of them settles. This is Gaussian elimination of the Jacobian.

The fastest flux is taken first, with its scarcest participant. That variable is then expressed by the others, which
count it in from now on, and the next flux is sought among those sums. So a fast cycle shrinks to one pool, though none
of its steps is reversible:

    vein -> lung -> artery -> vein,   artery -> fat -> vein (slow)

    lung goes into artery; then artery and lung go into vein; the cycle no longer changes anything, and fat is too slow.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...core.conservation.laws import Piece, Stoichiometry, formula_of
from ...core.conservation.pools import Direction
from ...core.expressions.graph import TIME, Number, symbols
from ...core.natural.run import Along, Samples
from ...core.system import System
from .relaxation import MOST_OF_THE_SPAN, Nudged, Relaxation

SAMPLES = 24  # of the run, evenly spaced in time
FEWEST_RELAXATIONS = 10  # within the span, for a flux to be fast
COMPLEX_BONUS = 10  # a complex is the variable to settle even if it is so much more plentiful than a partner
NEARLY = 0.01  # the share by which a ratio of two counts may differ from a whole number, and be taken for it
ZERO = 1e-9  # for a stoichiometry


class Equilibrium(NamedTuple):
    """A fast flux, and the variable that it settles."""

    variable: str
    direction: Direction
    lag: float  # of the variable behind its steady state, as a share of its range


class Linearised:
    """The fluxes of a system along a run: how they change the variables' amounts, and how those change them.

    Attributes:
        names, directions: of the variables and of the fluxes.
        weights: the amount that one unit of each variable is.
        ranges: of the amounts.
    """

    def __init__(self, system: System, stoichiometry: Stoichiometry, relaxation: Relaxation) -> None:
        times = relaxation.samples[TIME]
        self.span = float(times[-1])
        rows = np.searchsorted(times, (np.arange(SAMPLES) + 0.5) * self.span / SAMPLES).clip(max=len(times) - 1)
        along = Along({n: v[rows] if np.size(v) > 1 else v for n, v in relaxation.along.values.items()}, SAMPLES)
        self.names = [name for name in stoichiometry.rates if name in relaxation.samples]
        self.weights = {name: float(np.ravel(along(stoichiometry.weights[name]))[0]) for name in self.names}
        self.ranges = {name: abs(self.weights[name]) * relaxation.range_of(name) for name in self.names}
        by_piece: dict[Piece, dict[str, Number]] = {}
        for name in self.names:
            for piece, count in stoichiometry.rates[name].items():
                if count:
                    by_piece.setdefault(piece, {})[name] = count
        self.directions = [
            one if system.balances.keys() >= one.keys() else _in_whole_ratios(one) for one in by_piece.values()
        ]
        fluxes = [formula_of(piece, system) for piece in by_piece]
        reads = [system.read_by(symbols(flux)) for flux in fluxes]
        self._counts = np.array([[float(one.get(name, 0)) for one in self.directions] for name in self.names])
        self._slopes = np.zeros((len(fluxes), len(self.names), SAMPLES))  # of each flux by each amount
        speeds = []
        for column, name in enumerate(self.names):
            step = 1e-6 * (abs(along(name)) + 1e-3 * (relaxation.peaks[name] or 1))
            nudged = Nudged(along, name, step, system.definitions)
            for row in (row for row, read in enumerate(reads) if name in read):
                self._slopes[row, column] = (nudged(fluxes[row]) - along(fluxes[row])) / (step * self.weights[name])
            speeds.append(self.weights[name] * (np.gradient(relaxation.samples[name]) / relaxation.durations)[rows])
        self._slopes[~np.isfinite(self._slopes)] = 0
        self._speeds = np.array(speeds)

    def by_speed(self) -> list[Direction]:
        """Return the directions, the fastest flux first."""
        return [self.directions[flux] for flux in np.argsort(-_rates(self._counts, self._slopes), kind="stable")]

    def equilibria(self, allowed: Collection[str], most_lag: float) -> list[Equilibrium]:
        """Return the fast fluxes, the fastest first. Only the `allowed` variables are settled."""
        if not self.directions:
            return []
        counts, slopes, speeds = self._counts.copy(), self._slopes.copy(), self._speeds.copy()
        ranges, found = np.array([self.ranges[name] for name in self.names]), []
        is_open, rates = np.ones(len(self.directions), bool), _rates(counts, slopes)
        while (rates := np.where(is_open, rates, 0)).max() * self.span >= FEWEST_RELAXATIONS / 2:
            is_open[flux := int(rates.argmax())] = False
            moved = [row for row in np.flatnonzero(abs(counts[:, flux]) > ZERO) if self.names[row] in allowed]
            if not moved:
                continue
            bonuses = np.array([bonus(self.directions[flux], self.names[row]) for row in moved])
            row = moved[int((ranges[moved] / abs(counts[moved, flux]) / bonuses).argmin())]
            direction = counts[:, flux] / counts[row, flux]
            along_it = np.einsum("fvs,v->fs", slopes, direction)
            rate = -counts[row] @ along_it
            lag = np.quantile(np.where(rate > 0, abs(speeds[row]) / rate, 1e300), MOST_OF_THE_SPAN) / (ranges[row] or 1)
            if not (lag <= most_lag and np.median(rate) * self.span >= FEWEST_RELAXATIONS):
                continue
            found.append(Equilibrium(self.names[row], self.directions[flux], float(lag)))
            follows = np.nan_to_num(np.einsum("f,fvs->vs", counts[row], slopes) / np.where(rate > 0, rate, np.inf))
            touched = np.flatnonzero(along_it.any(axis=1))
            slopes[touched] += along_it[touched, None] * follows
            slopes[:, row] = 0
            ranges = np.maximum(ranges, abs(direction) * ranges[row])
            counts, speeds = counts - np.outer(direction, counts[row]), speeds - np.outer(direction, speeds[row])
            rates = _rates(counts, slopes)
        return found


def _in_whole_ratios(direction: Direction) -> Direction:
    """Return a direction in which a count that is nearly a whole multiple of the least is exactly that.

    In rate rules with bare numbers, a slow loss merges with the fast flux that has the same variables.

    >>> _in_whole_ratios({"A": -501, "B": 500, "C": 700})
    {'A': -500, 'B': 500, 'C': 700}
    """
    least = min((count if count > 0 else -count for count in direction.values()), key=float)
    ratios = {name: float(count) / float(least) for name, count in direction.items()}
    return {
        name: round(ratio) * least if abs(round(ratio) / ratio - 1) < NEARLY else direction[name]
        for name, ratio in ratios.items()
    }


def bonus(direction: Direction, name: str) -> float:
    """Return `COMPLEX_BONUS` if a flux makes this variable alone out of several, or the reverse; else 1."""
    own = float(direction.get(name, 0))
    same, others = ([float(n) for n in direction.values() if sign * float(n) * own > 0] for sign in (1, -1))
    return COMPLEX_BONUS if len(same) == 1 and (len(others) > 1 or abs(sum(others)) > abs(own)) else 1


def _rates(counts: Samples, slopes: Samples) -> Samples:
    """Return the typical rate at which each flux by itself would come to an end."""
    return np.median(-np.einsum("vf,fvs->fs", counts, slopes), axis=1)
