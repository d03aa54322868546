"""The totals of a batch and its summary.csv, written row by row."""

import csv
import io
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ..errors import NondimError
from ..runtime.console import without_controls
from ..sources.files import unwritable, write_file
from ..timecourses.tables import as_text
from .index import TITLE, index_html
from .journal import Journal
from .worker import Row


def remove_summaries(folder: Path) -> None:
    """Remove the summaries of an earlier run. Raise an error for a file that only has the name of one."""
    for name, mark in (("summary.csv", "model,status,parameters_before"), ("index.html", TITLE)):
        try:
            with (path := folder / name).open("rb") as stream:
                if mark.encode() not in stream.read(500):
                    raise NondimError(f"{path} is not a batch's, and is never replaced. Choose another folder.")
            path.unlink()
        except FileNotFoundError:
            continue
        except OSError as error:
            raise unwritable(path, error) from None


def write_summaries(journal: Journal) -> None:
    write_file(journal.folder / "summary.csv", _summary_csv(journal), scratch=journal.scratch)
    write_file(journal.folder / "index.html", index_html(journal, totals(journal)), scratch=journal.scratch)


def _summary_csv(journal: Journal) -> Iterator[bytes]:
    def line(cells: tuple[object, ...]) -> bytes:
        out = io.StringIO()
        csv.writer(out).writerow(as_text(without_controls(cell)) if isinstance(cell, str) else cell for cell in cells)
        return out.getvalue().encode()

    # Programs may count columns, so later ones come after those of release 1.0.0.
    released, end = Row._fields.index("warnings") + 1, Row._fields.index("remarks")
    yield line(("model", *Row._fields[:released], "output", *Row._fields[released:end]))
    for model, output, row in journal.rows():
        row = row._replace(seconds=round(row.seconds, 3))
        yield line((model, *row[:released], output if row.status == "written" else "", *row[released:end]))


def totals(journal: Journal) -> Counter[str]:
    """Count the models by status and verification, the parameters `before` and `after`, and the variables `removed`."""
    counts: Counter[str] = Counter()
    for _, _, row in journal.rows():
        counts.update((row.status, f"verification {row.verification}"))
        if row.status == "written":
            counts.update({"before": row.shown_before or 0, "after": row.shown_after or 0})
            if isinstance(row.variables_removed, int):
                counts.update(approximated=1, removed=row.variables_removed)
    return counts
