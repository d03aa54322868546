"""One verdict from those at several conditions. Each condition is written into both files, which are compiled anew."""

import math
from collections.abc import Callable, Iterator

from ..accuracy.draws import drawn_conditions
from ..core.initial_values import at_values
from ..errors import NondimError, counted
from ..sbml.annotation import Record
from ..sbml.to_system.importer import needed_part
from ..sources.edited import parse_values
from ..sources.load import Source
from .pair import Asked, Verdict, original_of


def at_all_conditions(judge: Callable[[Asked], Verdict], original: Source, record: Record, asked: Asked) -> Verdict:
    """Return the worst verdict at the values and conditions that are asked for; if none are, at those of the file."""
    first = judge(asked)._replace(asked=asked)
    if first.status == "failed" and math.isnan(first.error):  # the files do not belong together
        return first
    verdicts, skipped = [first], 0
    for one, is_drawn in _further(original, record, asked):
        try:
            verdict = judge(one)._replace(asked=one)
        except NondimError as error:
            cause = f"At {one.where}: {str(error).partition('. ')[0]}"
            if not is_drawn:
                raise NondimError(f"{cause}. Make the model again, with them as values or a condition.") from None
            verdict = Verdict("failed", math.inf, cause, approximate=True)
        if verdict.status != "inconclusive" or verdict.is_still:
            verdicts.append(verdict)
        elif is_drawn:
            skipped += 1
        else:
            verdicts.append(verdict._replace(detail=f"At {one.where}: {verdict.detail}"))
    return _worst(verdicts, skipped) if len(verdicts) > 1 or skipped else first


def _further(original: Source, record: Record, asked: Asked) -> Iterator[tuple[Asked, bool]]:
    """Yield each further set of values, and whether it is a draw."""
    tested, spread, plain = record.tested, asked.spread, Asked(asked.values, asked.until)
    for name, values, _ in asked.conditions:
        yield plain._replace(values={**asked.values, **values}, where=f"the condition {name!r}"), False
    if tested and not (asked.values or asked.conditions or spread):
        spread = tested.spread.factor if tested.spread else None
        for one in tested.conditions[1:]:
            span = Asked(until=asked.until) if asked.until else Asked(until=one.until, ending=tested.ending)
            yield span._replace(values=parse_values(one.values), where=f"the condition {one.name!r}"), False
    if spread:
        if tested and not (asked.until or asked.values):
            plain = Asked(until=tested.until, ending=tested.ending)
        system = needed_part(original_of(original, record), record.transform.observables).system
        for name, values, _ in drawn_conditions(at_values(system, asked.values), spread):
            yield plain._replace(values={**asked.values, **values}, where=f"{name} within a factor of {spread:g}"), True


def _worst(verdicts: list[Verdict], skipped: int) -> Verdict:
    """Return the worst verdict, with a count of those that passed. A run in which nothing moves decides nothing."""

    def badness(verdict: Verdict) -> tuple[int, float]:
        rank = 0 if verdict.is_still else ("passed", "inconclusive", "failed").index(verdict.status) + 1
        return rank, 0.0 if math.isnan(verdict.error) else verdict.error

    worst = max(verdicts, key=badness)
    passed = sum(verdict.status == "passed" for verdict in verdicts)
    count = f"{passed} of {counted(len(verdicts), 'set')} of values passed"
    if still_count := sum(verdict.is_still for verdict in verdicts):
        count += f", and nothing moves at {still_count}"
    if skipped:
        count += f", and {counted(skipped, 'more draw')} could not be simulated"
    status = "inconclusive" if worst.status == "passed" and skipped >= len(verdicts) else worst.status
    return worst._replace(status=status, detail=f"{count}. The worst: {worst.detail}")
