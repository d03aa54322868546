"""Tables of numbers as simulators and spreadsheets save them."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable
from itertools import compress
from typing import NamedTuple

from ..errors import NondimError
from ..runtime.console import without_controls

_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|inf|infinity|nan)\Z", re.IGNORECASE | re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}\Z")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?\Z)")  # not a spreadsheet's #DIV/0!
_MISSING = ("", "na", "n/a", "#n/a")


class NumberTable(NamedTuple):
    """A table, with the delimiter and the decimal mark to write it with."""

    header: list[str]
    rows: list[list[float]]
    delimiter: str
    decimal: str
    labels: dict[int, list[str]]  # the cells of each column of text, by its place; `rows` has NaN there


class _Row(NamedTuple):
    line: int
    cells: list[str]


def as_text(cell: str) -> str:
    """Return a cell's text, marked so that no spreadsheet takes it for a formula."""
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _rows(lines: list[str], delimiter: str) -> list[_Row]:
    """Return the rows that hold anything, with their line numbers."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip().replace("\u2212", "-") for cell in row]) for row in reader]
    except csv.Error as error:
        raise NondimError(f"Line {reader.line_num} is not a row of a table ({error}). Save it as CSV.") from None
    return [_Row(line, row) for line, row in rows if any(row)]


def _numbers_in(row: list[str]) -> list[bool]:
    """Return, for each cell, whether it is a number."""
    return [bool(_NUMBER.match(cell)) for cell in row]


def _is_data(row: list[str], last: list[str]) -> bool:
    """Tell whether a row is mostly numbers or, beside columns of text, has a number wherever the last row has one."""
    numbers = _numbers_in(row)
    if 2 * sum(numbers) > sum(cell.lower() not in _MISSING for cell in row):
        return True
    in_last = _numbers_in(last)
    return len(row) == len(last) and any(in_last) and all(compress(numbers, in_last))


def _is_damaged_data(row: list[str], previous: list[str]) -> bool:
    """Tell whether a row above the numbers is no header, but data with a cell such as #DIV/0!. No id is a number."""
    return len(row) == len(previous) and any(_numbers_in(row))


def _is_text(cells: list[str]) -> bool:
    """Tell whether fewer than half of a column's filled cells are numbers."""
    filled = [cell for cell in cells if cell.lower() not in _MISSING]
    return 2 * sum(_numbers_in(filled)) < len(filled)


def read_table(text: str) -> NumberTable:
    """Return the table in a text. Its header is the last line before the numbers; titles and comments are skipped."""
    lines = re.split(r"\r\n|\r|\n", text)
    filled = [line for line in lines if re.search(r"\d", line) and not line.lstrip().startswith("#")]
    if not filled or "\0" in text:
        raise NondimError("The file holds no table of numbers. Save the results as CSV or tab-separated text.")
    delimiter = next((mark for mark in "\t;|," if 2 * sum(mark in line for line in filled) > len(filled)), " ")
    rows = _rows([re.sub(r"^\s*#\s*(?=\w)", "#", line).strip(" ") for line in lines], delimiter)
    start = next((place for place, row in enumerate(rows) if _is_data(row.cells, rows[-1].cells)), None)
    while start and start > 1 and _is_damaged_data(rows[start - 1].cells, rows[start - 2].cells):
        start -= 1
    if not start:
        raise NondimError("The table needs a header line, such as time,[S],[P], above rows of numbers. Add it.")
    header = rows[start - 1].cells
    body = [(line, row) for line, row in rows[start:] if row != header and not _COMMENT.match(row[0])]
    named = [place for place, name in enumerate(header) if name]
    for line, row in body:
        # Only a first column may go without a name: it is pandas' or R's row number.
        if len(row) <= named[-1] or any(cell for place, cell in enumerate(row) if place and place not in named):
            raise NondimError(
                f"Line {line} has {len(row)} cells, which do not match the {len(named)} columns of the header. "
                "Correct it; with decimal commas, separate the cells by semicolons or tabs."
            )
    columns = ([row[place] for _, row in body] for place in named)
    labels = {index: cells for index, cells in enumerate(columns) if _is_text(cells)}
    cells = [(line, "" if index in labels else row[place]) for line, row in body for index, place in enumerate(named)]
    decimal = _decimal_mark(cells, delimiter)
    numbers = [math.nan if cell.lower() in _MISSING else float(cell.replace(",", ".")) for _, cell in cells]
    table = [numbers[first : first + len(named)] for first in range(0, len(numbers), len(named))]
    return NumberTable(
        [header[place] for place in named], table, "\t" if delimiter == " " else delimiter, decimal, labels
    )


def read_cells(text: str, is_header: Callable[[str], bool]) -> tuple[list[str], list[list[float | str]]]:
    """Return the header and the rows of a table that may be mostly text or blank, with floats for its numbers.

    The header is the first row with a cell that `is_header` knows, or else the first row. What is missing is "".
    """
    lines = [line if not line.lstrip().startswith(("#", "```")) else "" for line in re.split(r"\r\n|\r|\n", text)]
    tables = {mark: _rows([line.strip(" ") for line in lines], mark) for mark in "\t;|, "} if "\0" not in text else {}
    headed = [
        (sum(map(is_header, row.cells)), mark != " ", len(row.cells), -place, mark)
        for mark, rows in tables.items()
        for place, row in enumerate(rows)
        if place == 0 or any(map(is_header, row.cells))
    ]
    if not headed:
        return [], []
    *_, place, delimiter = max(headed, key=lambda found: (min(found[0], 1), *found[1:]))
    (_, header), *body = tables[delimiter][-place:]
    for line, row in body:
        if any(row[len(header) :]):
            raise NondimError(
                f"Line {line} has more cells than the header. Correct it; with decimal commas, separate the cells by "
                "semicolons or tabs."
            )
    body = [_Row(line, [*row, *[""] * len(header)][: len(header)]) for line, row in body if row != header]
    _decimal_mark([(line, cell) for line, row in body for cell in row if _NUMBER.match(cell)], delimiter)

    def value(cell: str) -> float | str:
        return float(cell.replace(",", ".")) if _NUMBER.match(cell) else "" if cell.lower() in _MISSING else cell

    return header, [[*map(value, row)] for _, row in body]


def _decimal_mark(cells: list[tuple[int, str]], delimiter: str) -> str:
    """Return the decimal mark of cells, each given with its line. Raise if one is no number, or a comma is unclear."""
    for line, cell in cells:
        if not _NUMBER.match(cell) and cell.lower() not in _MISSING:
            raise NondimError(f"Line {line}: {cell[:40]!r} is not a plain number. Remove units and thousands marks.")
    commas = [(line, cell) for line, cell in cells if "," in cell]
    mixed = commas and any("." in cell for _, cell in cells)
    if mixed or (commas and delimiter != ";" and all(_THOUSANDS.match(cell) for _, cell in commas)):
        line, cell = commas[0]
        raise NondimError(
            f"Line {line}: the comma in {cell!r} could mark decimals or thousands. "
            "Save the table with one decimal mark and no thousands marks."
        )
    return "," if commas else "."


def write_table(table: NumberTable, rows: Iterable[Iterable[float]]) -> str:
    """Return the text of a table with other numbers, in the same format. `rows` leave out its columns of text."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=table.delimiter, lineterminator="\n")
    writer.writerow(as_text(without_controls(header)) for header in table.header)
    for index, row in enumerate(rows):
        cells = ["" if math.isnan(value) else f"{value:.15g}".replace(".", table.decimal) for value in row]
        for place, labels in table.labels.items():
            cells.insert(place, as_text(without_controls(labels[index])))
        writer.writerow(cells)
    return out.getvalue()
