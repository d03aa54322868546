"""`batch`: reduce a whole collection into a folder."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..api.approximation import checked_tolerance
from ..api.conditions import checked_spread
from ..api.options import options_from
from ..api.types import Names
from ..core.approximation import TOLERANCE
from ..core.removal import require_method
from ..errors import NondimError
from ..runtime.extras import require_installed


@dataclass(frozen=True)
class BatchResult:
    """The totals of a batch; `summary` has a row for each model. Get one from `batch`."""

    written: int
    refused: int  # inputs that hold no usable kinetic model
    failed: int  # time or memory ran out, or a process, a download or the verification failed
    reused: int  # of the written and refused, those that an earlier run had done
    inconclusive: int  # of the written, those that the verification could not simulate
    summary: Path


def batch(
    inputs: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    output: str | os.PathLike[str],
    method: str = "standard",
    *,
    verify: bool = False,
    jobs: int | None = None,
    timeout: float = 300,
    memory: float = 4096,
    scheduler: str | None = None,
    progress: bool = False,
    conserve: bool | Names = False,
    natural: bool = False,
    until: float | None = None,
    approximate: bool = False,
    tolerance: float | None = None,
    shortest: bool = False,
    spread: float | None = None,
    pool: bool = False,
    reports: bool = False,
) -> BatchResult:
    """Reduce every model in some files, folders, archives, BioModels ids and files that list ids.

    A second run redoes only what is missing, failed, or whose input, options or version changed.

    Args:
        output: the folder for the models, `summary.csv` and `index.html`.
        verify: also simulate each model; one that fails the check is not written.
        jobs: models to work on at once on this machine; by default, one for each core.
        timeout: seconds for converting one model, and again for verifying it.
        memory: megabytes for the process that works on one model.
        scheduler: the address of a Dask scheduler to run on.
        progress: show a progress bar on standard error.
        conserve, natural, until, shortest: as for `reduce`.
        approximate: write smaller models, as `approximate` does, with its `tolerance`, `until`, `spread` and `pool`.
        reports: also write each model's report, as NAME.report.html. The index links to it.
    """
    from ..runtime.isolation import Limits
    from .inputs import Inputs
    from .scheduling import run
    from .worker import Settings

    require_method(method)
    if not all(isinstance(n, int | float) and n > 0 for n in (timeout, memory, 1 if jobs is None else jobs)):
        raise NondimError("jobs, timeout and memory have to be positive numbers. Correct them.")
    if verify and not scheduler:
        require_installed("roadrunner", "Verifying")
    options = options_from(conserve=conserve, natural=natural or approximate, until=until, shortest=shortest)
    if approximate:
        if method != "standard" or shortest or not isinstance(options.conserve, bool):
            raise NondimError("approximate chooses its own method, scales and conservation laws. Leave those out.")
        if not scheduler:
            require_installed("roadrunner", "Approximating")
        tolerance = checked_tolerance(TOLERANCE if tolerance is None else tolerance)
    elif tolerance is not None:
        raise NondimError("tolerance is the error that an approximation may have. Add approximate, or leave it out.")
    elif spread is not None:
        raise NondimError("spread says where an approximation has to hold. Add approximate, or leave it out.")
    if not isinstance(pool, bool) or (pool and not approximate):
        raise NondimError(
            "In a batch, pool is True or False, and makes approximations smaller. Give it with approximate."
        )
    settings = Settings(method, verify, options, tolerance, checked_spread(spread), pool, bool(reports))
    folder = Path(output)
    found = Inputs([inputs] if isinstance(inputs, str | os.PathLike) else inputs, folder)
    counts = run(found, folder, settings, Limits(timeout, memory), jobs, scheduler, progress)
    totals = {key: counts[key] for key in ("written", "refused", "failed", "reused")}
    return BatchResult(**totals, inconclusive=counts["verification inconclusive"], summary=folder / "summary.csv")
