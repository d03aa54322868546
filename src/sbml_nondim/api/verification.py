"""`verify`: simulate an original and its reduced model, and compare them."""

import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

from ..core.approximation import Condition
from ..core.converter import checked_values
from ..core.expressions.graph import TIME
from ..errors import NondimError
from ..reports.terminal import json_number
from ..runtime.console import printable
from ..runtime.extras import require_installed
from ..runtime.isolation import Limits, StoppedError, isolated
from ..sbml.annotation import FAMILY, Record, read_annotation
from ..sbml.names import naming_of
from ..sbml.xml.document import parse
from ..sources.load import Source, load, load_reduced
from ..sources.outputs import picture_format, write_output
from .conditions import checked_spread, conditions_from
from .mapping import read_mapping
from .options import TIMEOUT, checked_timeout, checked_until
from .types import Conditions, FilePath, ModelSource, Values

if TYPE_CHECKING:
    from ..reports.content import Block
    from ..verification.comparison import Overlay


class Reduced(Protocol):
    """The result of `reduce`."""

    sbml: str


def verify(
    original: ModelSource,
    reduced: ModelSource | Reduced,
    *,
    timeout: float = TIMEOUT,
    values: Values | None = None,
    until: float | None = None,
    conditions: Conditions | None = None,
    spread: float | None = None,
) -> Verification:
    """Check a reduced model against its original with libRoadRunner.

    An exact one has to agree at the file's values and at moved ones, and an approximation within its stated tolerance.

    Args:
        original, reduced: anything that `reduce` reads; `reduced` may also be a `Reduction`.
        timeout: seconds for all simulations, the plot's included; after that the verdict is inconclusive.
        values: original constants and initial values at which to check, in place of the file's.
        until: the original time up to which to check.
        conditions, spread: further values at which to check, as for `approximate`. Without any of these three, an
            approximation is checked at all the values that it was made for.
    """
    require_installed("roadrunner", "Verifying")
    first, second = load(original), load_reduced(getattr(reduced, "sbml", reduced))
    if FAMILY in first.text and FAMILY not in second.text:
        raise NondimError("The first model is the reduced one. Give the original first.")
    by_id, further = dict[str, float](), tuple[Condition, ...]()
    if values is not None or conditions is not None:
        mapping = read_mapping(second.text)
        by_id, known = dict(mapping._by_id(values)), mapping.sources | mapping._transform.sources

        def checked(given: Any) -> dict[str, float]:
            return checked_values(mapping._by_id(given), known, "a constant or initial value of the original")

        further = conditions_from(conditions, known, mapping._summary.naming, checked)
    seconds, until = checked_timeout(timeout), checked_until(until)
    return Verification(first, second, seconds, by_id, until, further, checked_spread(spread))


class Verification:
    """The outcome of `verify`. It is true only if the check passed.

    Attributes:
        status: `passed`, `failed`, or `inconclusive` if a simulation could not be run.
        error: the largest difference, as a share of its variable's largest value; NaN if nothing ran. For an
            approximation it is the error as `approximate` measures it, and infinite if that is over 1.
        detail: what was found, in words.
    """

    status: Literal["passed", "failed", "inconclusive"]
    error: float
    detail: str

    def __init__(
        self,
        original: Source,
        reduced: Source,
        timeout: float,
        values: Values | None = None,
        until: float | None = None,
        conditions: tuple[Condition, ...] = (),
        spread: float | None = None,
    ) -> None:
        from ..verification.pair import Asked
        from ..verification.verdict import judge, judge_unsimulated

        self._models, self._inputs = (original, reduced.text), [*original.get_inputs(), *reduced.get_inputs()]
        asked, start = Asked(values or {}, until, conditions, spread), time.monotonic()
        try:
            self._verdict = isolated(Limits(timeout), judge, *self._models, asked)
        except StoppedError as error:
            self._verdict = judge_unsimulated(*self._models, f"The simulation {error}")
        self._seconds_left = timeout - (time.monotonic() - start)
        self.status, self.error, self.detail = self._verdict.status, self._verdict.error, self._verdict.detail

    @cached_property
    def _overlay(self) -> Overlay | None:
        """The courses to plot; None if they cannot be simulated in the time that is left."""
        from ..verification.verdict import overlay

        with suppress(StoppedError):
            if (picture := self._verdict.picture) and self._seconds_left > 0:
                return isolated(Limits(self._seconds_left), overlay, *self._models, self._verdict.asked, picture)
        return None

    @property
    def can_plot(self) -> bool:
        """Whether there are courses for `plot`: not if a model cannot be simulated, or the time has run out."""
        return self._overlay is not None

    def as_dict(self) -> dict[str, Any]:
        """Return the verdict as plain data, which the command prints as JSON."""
        return {"status": self.status, "error": json_number(self.error), "detail": self.detail}

    def plot(self, path: FilePath) -> None:
        """Draw the original and the reduced model mapped back, at the worst condition, as .png, .svg or .pdf."""
        write_output(Path(path), self._picture(picture_format(Path(path))), self._inputs)

    def _picture(self, file_format: str) -> bytes:
        """Return the overlay as the content of a picture file."""
        from ..simulation.plotting import draw, drawn

        if self._overlay is None:
            raise NondimError("There is nothing to plot, since the models could not be simulated.")
        unit, naming = self._record.units.get(TIME, ""), naming_of(self._record)
        where, floor = self._verdict.asked.where, self._verdict.picture and self._verdict.picture.floor
        return drawn(draw, self._overlay, file_format, unit, naming, bool(self._record.tested), where, floor)

    @cached_property
    def _record(self) -> Record:
        return read_annotation(parse(self._models[1]))

    def _blocks(self) -> list[Block]:
        """Return the verdict for a report, with the overlay if it can be drawn."""
        from ..reports.content import Picture

        verdict = naming_of(self._record).within(str(self._verdict))
        try:
            return [verdict, Picture(self._picture("png"), "The original, and the reduced model mapped back")]
        except NondimError:
            return [verdict]

    def _repr_html_(self) -> str:
        from ..reports.html import html_fragment

        return html_fragment(self._blocks())

    def __bool__(self) -> bool:
        return self.status == "passed"

    def __str__(self) -> str:
        text = str(self._verdict)
        if self.status == "failed" or self._verdict.approximate:
            text = naming_of(self._record).within(text)
        return printable(text)

    def __repr__(self) -> str:
        return f"<{self}>"
