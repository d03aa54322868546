"""What a batch has done, kept on disk: a killed run resumes from it, and memory stays flat."""

import os
import re
import sqlite3
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path

from ..errors import NondimError, UnfinishedError
from ..reports.html import GENERATOR
from ..sbml.annotation import FAMILY
from ..sources.files import PARTIAL, write_file
from .worker import Result, Row

STATE = ".sbml-nondim"  # the folder of the journal, and the mark of a batch's output
_FIELDS = ", ".join(Row._fields)
_SCHEMA = f"""
PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS done_1 (output PRIMARY KEY, key, digest, {_FIELDS});
CREATE TEMP TABLE run (folded PRIMARY KEY, output, model);
BEGIN EXCLUSIVE; COMMIT;
"""


def _digest(content: bytes | None) -> str | None:
    return None if content is None else sha256(content).hexdigest()


def report_of(output: str) -> str:
    """Return the name of the page that goes with an output file. That of index.xml must not be index.html."""
    return f"{output.removesuffix('.xml')}.report.html"


class Journal:
    """An SQLite database in the output folder, locked while a batch runs.

    The table `done_1` has the latest result for each output file; the temporary table `run` has this run's models.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.scratch = folder, folder / STATE
        try:
            self.scratch.mkdir(parents=True, exist_ok=True)
            self.db = sqlite3.connect(self.scratch / "journal.sqlite", timeout=1, isolation_level=None)
            self.db.executescript(_SCHEMA)
            self._add_later_columns()
        except (OSError, sqlite3.Error) as error:
            if isinstance(error, sqlite3.Error) and "locked" in str(error):
                raise UnfinishedError(f"Another batch is writing to {folder}. Wait for it to end.") from None
            advice = f"Remove {self.scratch}" if isinstance(error, sqlite3.DatabaseError) else "Choose another"
            raise UnfinishedError(f"Cannot use the output folder {folder}: {error}. {advice}.") from None
        for partial in self.scratch.glob(f".*{PARTIAL}"):
            partial.unlink()

    def _add_later_columns(self) -> None:
        """Add the columns that an earlier release's journal lacks. Its rows still say which files are a batch's own."""
        present = {column for _, column, *_ in self.db.execute("PRAGMA table_info(done_1)")}
        for column in (*Row._fields, "input_digest"):
            if column not in present:
                self.db.execute(f"ALTER TABLE done_1 ADD COLUMN {column} DEFAULT ''")

    def close(self) -> None:
        self.db.close()

    def claim(self, model: str, stem: str) -> str:
        """Reserve and return a model's output file, unlike any other of this run even where case does not count."""
        insert = "INSERT OR IGNORE INTO run VALUES (?, ?, ?)"
        if os.name == "nt":  # the name of an archive's member may have what Windows forbids
            stem = re.sub(r'[<>:"|?*\x00-\x1f]', "_", stem)
        output, count = f"{stem}.xml", 1
        while not self.db.execute(insert, (output.casefold(), output, model)).rowcount:
            count += 1
            output = f"{stem}~{count}.xml"
        return output

    def _content(self, output: str) -> bytes | None:
        try:
            return (self.folder / output).read_bytes()
        except OSError:
            return None

    def is_done(self, output: str, keys: tuple[str, str]) -> bool:
        """Tell whether a run with one of these keys refused the model, or wrote files that are still unchanged."""
        query = "SELECT status, digest, report FROM done_1 WHERE output = ? AND key IN (?, ?)"
        status, digest, report = self.db.execute(query, (output, *keys)).fetchone() or ("", None, "")
        if status != "written":
            return status == "refused"
        return digest == _digest(self._content(output)) and report in ("", _digest(self._content(report_of(output))))

    def record(self, output: str, key: str, result: Result, input_digest: str | None) -> None:
        """Write a result. Only a file of a batch's own, whole or damaged, is ever replaced or removed.

        If the result has no model, an earlier output stays only if it was made from the input with this
        `input_digest`, or if that is None because the input could not be fetched. Otherwise it is moved aside.
        """
        row, sbml = result.row, result.sbml
        path, old = self.folder / output, self._content(output)
        query = "SELECT digest, report, input_digest FROM done_1 WHERE output = ?"
        digest, report, made_from = self.db.execute(query, (output,)).fetchone() or (None, "", "")
        try:
            if sbml is not None:
                is_reduced = old and FAMILY.encode() in old
                is_cut_off_output = old and digest and b"sbml>" not in old[-1000:]
                if os.path.lexists(path) and old != b"" and not (is_reduced or is_cut_off_output):
                    raise NondimError(f"{path} is not a reduced model, and is never replaced. Move it away.")
                path.parent.mkdir(parents=True, exist_ok=True)
                data = sbml.encode()
                write_file(path, data, scratch=self.scratch)
                digest, made_from = _digest(data), input_digest
                report = self._replace_report(output, report, result.page)
            elif digest and digest == _digest(old):
                if input_digest in (None, made_from):
                    row = row._replace(reason=f"{row.reason} The file of an earlier run was kept.")
                else:
                    moved = Path(STATE, f"{output}.outdated")
                    (self.folder / moved).parent.mkdir(parents=True, exist_ok=True)
                    path.replace(self.folder / moved)
                    report = self._replace_report(output, report, None)
                    row = row._replace(reason=f"{row.reason} The file of an earlier run is now {moved.as_posix()}.")
            elif digest and old is not None:
                row = row._replace(reason=f"{row.reason} The file of an earlier run was edited since, and was kept.")
        except (OSError, NondimError) as error:
            row = row._replace(status="failed", reason=str(error))
        reason = row.reason.encode(errors="replace").decode()  # it may name a path that SQLite would refuse
        row = row._replace(reason=reason, report=report)
        marks = ", ".join("?" * (4 + len(row)))
        insert = f"INSERT OR REPLACE INTO done_1 (output, key, digest, input_digest, {_FIELDS}) VALUES ({marks})"
        self.db.execute(insert, (output, key, digest, made_from, *row))

    def _replace_report(self, output: str, digest: str, page: str | None) -> str:
        """Write an output's page, and return its digest. Without a page, remove the one that had the old `digest`."""
        path, old = self.folder / report_of(output), self._content(report_of(output))
        if page is None:
            if digest == _digest(old):  # it describes the earlier file
                path.unlink()
            return ""
        if os.path.lexists(path) and old != b"" and GENERATOR.encode() not in (old or b""):
            raise NondimError(f"{path} is not a report of sbml-nondim, and is never replaced. Move it away.")
        write_file(path, data := page.encode(), scratch=self.scratch)
        return sha256(data).hexdigest()

    def rows(self) -> Iterator[tuple[str, str, Row]]:
        """Return this run's models, outputs and rows, in the order of the inputs."""
        query = f"SELECT model, output, {_FIELDS} FROM run JOIN done_1 USING (output) ORDER BY run.rowid"
        return ((model, output, Row(*fields)) for model, output, *fields in self.db.execute(query))
