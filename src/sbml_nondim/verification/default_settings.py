"""Whether a written model follows its original as users run it: at libRoadRunner's default tolerances.

An exact model can be wrong there, if a scale or a total has taken a small value below what the solver resolves.
"""

from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..core.natural.inputs import EDGE
from ..core.natural.run import Samples
from ..simulation.runner import SimulationError
from ..simulation.tolerances import DEFAULT, FINE, Tolerances
from ..sources.load import Source
from .comparison import NOISE_MARGIN, Comparison
from .pair import Asked, Pair, ReducedFile

MAX_ERROR = 0.01  # of a variable's peak
MAX_ERROR_NEAR_ZERO = 1e6  # in absolute tolerances of the fine run, and so 100 times libRoadRunner's default
SAMPLE_COUNT = 101
LOOSER = (2 * DEFAULT[0], DEFAULT[1]), (DEFAULT[0], 10 * DEFAULT[1])


class Discrepancy(NamedTuple):
    """What goes wrong in a run of the reduced model at default tolerances, and not in one of its original."""

    description: str  # a clause
    error: float  # as a share of the variable's peak; NaN if the solver stops
    is_borderline: bool  # whether the original goes wrong too at `LOOSER` tolerances, so that rounding decides


def find_discrepancy(
    comparison: Comparison, times: Samples, names: Collection[str], peaks: Mapping[str, float]
) -> Discrepancy | None:
    """Compare the variables with these `names` at some original `times`. `peaks` are those that other runs have shown.

    The reduced model may be off by `MAX_ERROR`, and by `NOISE_MARGIN` times what the original is off at the same
    tolerances. If the original cannot be run, there is no discrepancy.
    """

    def run_original(tolerances: Tolerances) -> Samples | None:
        with suppress(SimulationError):
            return np.array(comparison.original.run(comparison.selections, times, tolerances))[:, 1:]
        return None

    if (original := run_original(DEFAULT)) is None:
        return None
    is_compared = np.isfinite(original).all(axis=0) & np.isin(comparison.names, list(names))
    sizes = np.maximum(abs(original).max(axis=0), [peaks.get(name, 0.0) for name in comparison.names])
    allowed = MAX_ERROR * sizes + MAX_ERROR_NEAR_ZERO * comparison.resolution

    def compute_excess(course: Samples | None) -> Samples:
        """Return each difference from the original as a multiple of what is allowed; infinite for a failed run."""
        errors = abs((np.nan if course is None else course) - original)
        return np.where(is_compared, np.nan_to_num(errors / allowed, nan=np.inf), 0)

    restored = None
    with suppress(SimulationError):
        reduced_times = times / comparison.time_unit
        restored = comparison.map_back(comparison.reduced.run(comparison.selections, reduced_times, DEFAULT))
    if (compute_excess(restored) <= 1).all():
        return None
    if (fine := run_original((FINE[0], 1e3 * comparison.resolution))) is not None:
        allowed += NOISE_MARGIN * np.nan_to_num(abs(fine - original).max(axis=0))
    if ((excess := compute_excess(restored)) <= 1).all():
        return None
    is_borderline = any((compute_excess(run_original(tolerances)) > 1).any() for tolerances in LOOSER)
    if restored is None:
        return Discrepancy(
            f"only the original runs to time {times[-1]:.4g} at default tolerances", np.nan, is_borderline
        )
    row, column = np.unravel_index(excess.argmax(), excess.shape)
    actual, expected = restored[row, column], original[row, column]
    description = (
        f"{comparison.names[column]} at time {times[row]:.4g} is {actual:.4g} against {expected:.4g} at default "
        "tolerances"
    )
    return Discrepancy(description, float(abs(actual - expected) / (sizes[column] or 1)), is_borderline)


def list_discrepancies(
    original: Source, reduced: str, end_times: list[float], peaks: Mapping[str, float]
) -> list[Discrepancy]:
    """Return the discrepancies in evenly sampled runs up to each of `end_times`. Call this in a child process."""
    with ThreadPoolExecutor(2) as threads, np.errstate(all="ignore"):
        pair = Pair(original, ReducedFile.read(reduced), Asked(), threads)
        if pair.runners[0].exception():
            return []
        if pair.runners[1].exception():
            return [Discrepancy("libRoadRunner loads only the original", np.nan, is_borderline=False)]
        discrepancies = []
        for end in end_times:
            times = np.linspace(0, end * (1 - EDGE), SAMPLE_COUNT)  # rounding would decide a dose at a sample
            if discrepancy := find_discrepancy(pair.comparison(), times, pair.imported.system.rates, peaks):
                discrepancies.append(discrepancy)
        return discrepancies
