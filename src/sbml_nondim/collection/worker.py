"""The work on one model of a batch: the same on this machine and on a cluster."""

import time
from importlib import import_module
from typing import Literal, NamedTuple

from ..api.approximation import Approximation
from ..api.reduction import Reduction
from ..core.expressions.printing import text
from ..core.findings import Failure
from ..core.naming import Naming
from ..core.summary import Summary
from ..core.system import Options
from ..errors import NondimError, UnfinishedError
from ..reports.html import with_verdict
from ..runtime.isolation import Limits, StoppedError, isolated
from ..sources.load import Source
from ..version import __version__

type Reusable = Literal["always", "under the same limits", "never"]


class Settings(NamedTuple):
    """All that a result depends on, besides the model."""

    method: str
    verify: bool
    options: Options
    tolerance: float | None  # of an approximation; None for an exact reduction
    spread: float | None = None  # of an approximation
    pool: bool = False  # the same
    reports: bool = False
    version: str = __version__


class Row(NamedTuple):
    """A line of the summary, less the names. The status is `written`, `refused` or `failed`."""

    status: str
    parameters_before: int | None = None
    parameters_after: int | None = None
    symmetries: int | None = None
    seconds: float = 0.0
    reason: str = ""
    verification: str = ""
    warnings: str = ""
    with_unit: str = ""  # the ids that still have one, separated by spaces
    title: str = ""
    variables_removed: int | None = None  # by an approximation
    error: float | None = None  # and its error
    remarks: str = ""  # the warnings as people read them, for the index alone
    # The counts as a summary has them, without a volume that Antimony added. They are for the index too.
    shown_before: int | None = None
    shown_after: int | None = None
    report: str = ""  # the digest of the model's page, if it has one


def row_for(error: NondimError) -> Row:
    return Row("failed" if isinstance(error, UnfinishedError) else "refused", reason=str(error))


class Result(NamedTuple):
    """What the work on one model gives."""

    row: Row
    sbml: str | None = None
    reusable: Reusable = "always"
    page: str | None = None  # the report, in HTML


def _reduction(source: Source, settings: Settings, seconds: float) -> Reduction:
    """Return the result of a model whose simulations may take so many seconds."""
    if settings.tolerance is None:
        return Reduction(source, settings.method, settings.options, run_seconds=seconds)
    return Approximation(
        source, settings.tolerance, settings.options.until, None, (), None, seconds, spread=settings.spread,
        pool=settings.pool,
    )  # fmt: skip


def _convert(source: Source, settings: Settings, seconds: float) -> Result:
    import_module("libsbml")  # so that no model is charged for loading it
    start = time.perf_counter()
    try:
        result = _reduction(source, settings, seconds / 2)  # a run that never ends has to leave time
    except NondimError as error:
        return Result(row_for(error)._replace(seconds=time.perf_counter() - start))
    shown = result._presentation
    summary = Summary(shown.summary.transform, {}, Naming())  # for programs, nothing is hidden
    used = sum(pivot.role == "initial" for pivot in summary.transform.fixed.values()) + len(summary.transform.removed)
    seconds = time.perf_counter() - start
    row = Row("written", summary.before, summary.after, used, seconds, warnings=" ".join(result.warnings))
    row = row._replace(title=shown.title, remarks=shown.summary.naming.within(row.warnings))
    row = row._replace(shown_before=shown.summary.before, shown_after=shown.summary.after)
    row = row._replace(with_unit=" ".join(map(text, summary.transform.with_unit)))
    if isinstance(result, Approximation):
        row = row._replace(variables_removed=len(result.steady), error=result.error)
    return Result(row, result.sbml, _reusable(result), page=result._page("html") if settings.reports else None)


def _reusable(result: Reduction) -> Reusable:
    """Return when a later run may take this result as it is."""
    if isinstance(result, Approximation) and result._changed.timed_out:
        return "under the same limits"
    match result._outcome.failure or result._outcome.conserve_failure:
        case Failure("timeout"):
            return "under the same limits"
        case Failure("not installed"):
            return "never"
    return "always"


def _at_these_limits(reusable: Reusable) -> Reusable:
    return "under the same limits" if reusable == "always" else reusable


def _converted(source: Source, settings: Settings, limits: Limits) -> Result:
    """Return the result of a conversion in a child process. A report that passes a limit does not cost the model."""
    try:
        return isolated(limits, _convert, source, settings, limits.seconds)
    except StoppedError as error:
        if not settings.reports:
            raise
        result = _converted(source, settings._replace(reports=False), limits)
        row = result.row._replace(reason=f"{result.row.reason} The report {error}".strip())
        return result._replace(row=row, reusable=_at_these_limits(result.reusable))


def _verify(source: Source, sbml: str) -> tuple[str, str]:
    from ..verification.verdict import judge

    verdict = judge(source, sbml)
    return verdict.status, str(verdict)


def work(source: Source, settings: Settings, limits: Limits) -> Result:
    """Return a model's row and its SBML. Converting and verifying each get the limits in full."""
    if settings.version != __version__:
        reason = f"A worker has sbml-nondim {__version__}, not {settings.version}. Install the same everywhere."
        return Result(Row("failed", reason=reason))
    start = time.perf_counter()
    try:
        result = _converted(source, settings, limits)
    except StoppedError as error:
        return Result(Row("failed", seconds=time.perf_counter() - start, reason=f"The conversion {error}"))
    row, sbml = result.row, result.sbml
    if sbml is None or not settings.verify:
        return result
    start = time.perf_counter()
    try:
        status, verdict = isolated(limits, _verify, source, sbml)
    except StoppedError as error:
        status, verdict = "inconclusive", f"Verification inconclusive. The simulation {error}"
    except NondimError as error:
        status, verdict = "inconclusive", f"Verification inconclusive. {error}"
    reason = row.reason if status == "passed" else f"{verdict} {row.reason}".strip()
    row = row._replace(verification=status, reason=reason, seconds=row.seconds + time.perf_counter() - start)
    if status == "failed":
        return Result(row._replace(status="failed"))
    reusable = result.reusable if status == "passed" else _at_these_limits(result.reusable)
    return result._replace(row=row, reusable=reusable, page=result.page and with_verdict(result.page, verdict))
