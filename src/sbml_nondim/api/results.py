"""What a reduced model and reduced equations have in common: findings, a summary and reports."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from ..core.expressions.graph import TIME
from ..errors import UnfinishedError
from ..reports.presentation import Presentation
from ..reports.terminal import describe, format_warnings
from .findings import Findings, public_findings

if TYPE_CHECKING:
    from ..reports.content import Block, Picture


class Presented(ABC):
    """A result that can be printed, shown in a notebook and reported."""

    @property
    @abstractmethod
    def _presentation(self) -> Presentation: ...

    @cached_property
    def findings(self) -> Findings | None:
        """What natural scales show; None without them."""
        return public_findings(self._presentation)

    def _page(self, kind: str, check: Sequence[Block] = ()) -> str:
        """Return the report in a `report_format`. Only HTML has pictures, and the `check` by simulation."""
        from ..reports.content import report_blocks
        from ..reports.html import html
        from ..reports.latex import latex
        from ..reports.markdown import markdown

        shown = self._presentation
        if kind == "html":
            return html(shown.title, report_blocks(shown, pictures=self._pictures(), check=check))
        return (latex if kind == "tex" else markdown)(report_blocks(shown))

    def _pictures(self) -> list[Picture]:
        if not (found := self._presentation.findings):
            return []
        from ..reports.content import Picture
        from ..simulation.plotting import draw_rescaled, draw_time_scales, drawn

        summary, pictures = self._presentation.summary, []
        with suppress(UnfinishedError):  # without matplotlib, the tables say the same
            if found.time_scales:
                unit = summary.at(summary.transform.frames[TIME].scale), summary.units.get(TIME, "")
                picture = drawn(draw_time_scales, found, *unit, summary.naming)
                pictures.append(Picture(picture, "The variables' relaxation times"))
            if found.courses:
                picture = drawn(draw_rescaled, found, summary.naming)
                pictures.append(Picture(picture, "The reduced variables in this run"))
        return pictures

    def _symbols(self) -> dict[str, str]:
        """Return the id of each group that summaries show under a symbol of its own, by that symbol."""
        return {symbol: name for name, symbol in self._presentation.renamed.items()}

    def _repr_markdown_(self) -> str:
        from ..reports.content import report_blocks
        from ..reports.markdown import markdown

        return markdown(report_blocks(self._presentation, brief=True))

    def format_summary(self, *, warnings: bool = True) -> str:
        """Return the summary that the result prints as, ending in its warnings unless `warnings` is False."""
        shown = self._presentation
        summary = describe(shown.summary, shown)
        return f"{summary}\n\n{format_warnings(shown)}" if warnings and shown.warnings else summary

    def __str__(self) -> str:
        return self.format_summary()
