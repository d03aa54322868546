"""A slow drift under an oscillation or under repeated doses, as when a drug accumulates.

Five periods show only the start of it, so the term that ends the drift would look negligible. A variable drifts if the
middle of its swings moves from one stretch of time to the next. The run then goes on, in stretches that are each twice
as long as the last, until the drift is over or a stretch would take too many steps.
"""

from collections.abc import Iterator, Mapping
from itertools import compress

import numpy as np

from ...core.findings import Later
from ...core.natural.run import Run, Samples
from ..runner import Runner, SimulationError
from ..tolerances import Tolerances
from .later import MOVES, SOME_TO_GO
from .settling import SETTLED

MOST_STEPS, STEPS_TIMES_VARIABLES = 150_000, 1_500_000  # in one stretch; a large model gets fewer
MOST_STRETCHES = 30
LOOSER = 10, 1e4  # than the run's relative and absolute tolerance, which saves steps
LEAST_DRIFT = 1e-5  # of a variable's size. Less may be the solver's error


def _band(rows: Samples) -> Samples:
    """Return the least and the greatest value of each variable in a stretch, as two rows."""
    return np.array([rows.min(axis=0), rows.max(axis=0)])


def _drifts(bands: list[Samples]) -> Samples:
    """Return which variables have drifted between the last two of some stretches, given the range of them all.

    >>> _drifts([np.array([[0, 0], [4, 4]]), np.array([[1, 1], [3, 5]])]).tolist()  # the first only swings less
    [False, True]
    """
    shift, bounds = abs((bands[-1] - bands[-2]).mean(axis=0)), np.vstack(bands)
    return (shift > SETTLED * np.ptp(bounds, axis=0)) & (shift > LEAST_DRIFT * abs(bounds).max(axis=0))


def _drifts_at_its_end(run: Run, name: str) -> bool:
    """Tell whether a variable drifts between the last two thirds of a run."""
    thirds = np.searchsorted(run.times, run.times[-1] * np.array([1, 2]) / 3)
    return bool(_drifts([_band(third) for third in np.split(run.values[name][:, None], thirds)[1:]]).any())


def _stretches(
    runner: Runner, run: Run, selections: list[str], tolerances: Tolerances, longest_step: float
) -> Iterator[tuple[float, Samples]]:
    """Yield the start and the band of each half of a run, and of the stretches after it that can be afforded."""
    most, start, stop = min(MOST_STEPS, STEPS_TIMES_VARIABLES // len(run.values)), 0.0, float(run.times[-1]) / 2
    looser = tolerances[0] * LOOSER[0], tolerances[1] * LOOSER[1]
    runner.restart()
    for _ in range(MOST_STRETCHES):
        try:
            steps = runner.step_on(selections, start, stop, looser, longest_step, most)[:, 1:]
        except SimulationError:
            return
        if not np.isfinite(steps).all():
            return
        yield start, _band(steps)
        if 2 * len(steps) > most:
            return
        start, stop = stop, 2 * stop


def drift_after(
    runner: Runner, run: Run, columns: Mapping[str, str], tolerances: Tolerances, longest_step: float
) -> Later | None:
    """Return the phase in which some of these variables drift far from where a run leaves them, if there is one."""
    if not (names := [name for name in columns if _drifts_at_its_end(run, name)]):
        return None
    span, bands = run.times[-1], []
    over = np.zeros(len(names))  # the time by which each drift has stopped; infinite while it has not
    for start, band in _stretches(runner, run, [columns[name] for name in names], tolerances, longest_step):
        bands.append(band)
        if start >= span:
            over = np.where(_drifts(bands[1:]), np.inf, np.minimum(over, start))
            if np.isfinite(over).all():
                break
    if len(bands) < 3:
        return None
    bounds = np.vstack(bands)
    ranges, distances = np.ptp(bounds, axis=0), abs((bands[-1] - bands[1]).mean(axis=0))
    far = (distances > SOME_TO_GO * ranges) & (over > span) & (np.isinf(over) | (ranges > MOVES * abs(bounds).max(0)))
    if not far.any():
        return None
    end = over[far].max()
    return Later(float(f"{end:.3g}") if end < np.inf else None, tuple(compress(names, far)))
