"""The options `conditions` and `spread`, from a list, a DataFrame, or a table as a spreadsheet or PEtab has it."""

import math
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from ..core.approximation import NOMINAL, Condition
from ..core.naming import Naming
from ..errors import NondimError
from ..runtime.console import without_controls
from ..sources.edited import format_values
from ..sources.files import read_file
from ..sources.text import decode
from ..timecourses.tables import read_cells
from .options import by_name, id_of

type Named = tuple[str, Mapping[str, Any]]  # a condition as it was given: its name, if it has one, and its values
# The headers of columns that set nothing, as `_word` spells them. The first of `_NAMES` in a table names its rows.
_NAMES = "conditionid", "condition", "id", "name", "label", "conditionname"
_OTHER_LABELS = re.compile(r"|unnamed:0|description|notes?|comments?|remarks?")
_TARGET, _VALUE = "targetId", "targetValue"  # of PEtab 2, which has a row for each value
MOST_IN_A_NAME = 3  # values; a condition with more is called by its number
_EXAMPLE = 'Give a list such as [{"dose": 5}, {"dose": 200}], a DataFrame, or the path of a table.'


def checked_spread(spread: float | None) -> float | None:
    if spread is not None and not (isinstance(spread, Real) and 1 < float(spread) < math.inf):
        raise NondimError(f"spread is {spread!r}. Give a factor above 1, such as 2 for half to twice each value.")
    return None if spread is None else float(spread)


def conditions_from(
    given: Any, known: Mapping[str, float], naming: Naming, checked: Callable[[Mapping[str, Any]], dict[str, float]]
) -> tuple[Condition, ...]:
    """Return a caller's conditions, or raise with the name of the one that is wrong.

    `known` has the model's values by id, and `checked` returns the values of one condition by id, or raises.
    """
    if given is None:
        return ()
    conditions: dict[str, Condition] = {}
    for place, (name, cells) in enumerate(_named(given, lambda text: id_of(text, naming, known) in known), 1):
        name = " ".join(without_controls(name).split())
        try:  # as in PEtab, a value may be the id of another constant
            values = checked(
                {key: known.get(cell, cell) if isinstance(cell, str) else cell for key, cell in cells.items()}
            )
        except NondimError as error:
            raise NondimError(
                f"Condition {repr(name) if name else place}: {str(error).removeprefix('values: ')}"
            ) from None
        if not name:
            name = (
                ", ".join(format_values(values).split()) if 0 < len(values) <= MOST_IN_A_NAME else f"condition {place}"
            )
        if name == NOMINAL or re.fullmatch(r"draw \d+", name):  # which are taken
            name = f"{name} (given)"
        if conditions.setdefault(name, Condition(name, values)).values != values:
            raise NondimError(f"Two conditions are called {name!r}. Give each a name of its own.")
    if not conditions:
        raise NondimError(f"conditions is empty. Leave it out, or give at least one. {_EXAMPLE}")
    return tuple(conditions.values())


def table_in(path: Path, is_id: Callable[[str], bool]) -> list[Named]:
    """Return the conditions in a file."""
    text = decode(read_file(path))
    try:
        header, rows = read_cells(text, lambda cell: is_id(cell) or _word(cell) in _NAMES)
        if not rows:
            raise NondimError("The table has no conditions. Give a header of ids, and a row of values for each.")
        return [*_from_table(header, rows, is_id)]
    except NondimError as error:
        raise NondimError(f"{path.name}: {error}") from None


def _named(given: Any, is_id: Callable[[str], bool]) -> Iterator[Named]:
    """Yield each condition of whatever form was given."""
    if isinstance(given, str | os.PathLike):
        yield from table_in(Path(given), is_id)
    elif hasattr(given, "itertuples"):  # a DataFrame. Its index names the rows, unless it only counts them
        table = given if given.index.name is None and given.index.dtype.kind == "i" else given.reset_index()
        header = ["id" if key == "index" and key not in given else str(key).strip() for key in table.columns]
        yield from _from_table(header, table.astype(object).where(table.notna(), "").to_numpy().tolist(), is_id)
    elif hasattr(given, "items") and all(hasattr(values, "items") for _, values in given.items()):
        yield from ((str(name), by_name(values, "A condition")) for name, values in given.items())
    elif hasattr(given, "items") or not isinstance(given, Iterable):
        raise NondimError(f"conditions takes several sets of values. {_EXAMPLE}")
    else:
        for item in given:
            if isinstance(item, os.PathLike):
                yield from table_in(Path(item), is_id)
            elif not hasattr(item, "items"):
                raise NondimError(f"A condition takes ids with values, and not {item!r}. {_EXAMPLE}")
            else:
                yield "", by_name(item, "A condition")


def _word(header: str) -> str:
    return re.sub(r"[ _]", "", header.lower())


def _from_table(header: Sequence[str], rows: Sequence[Sequence[Any]], is_id: Callable[[str], bool]) -> Iterator[Named]:
    """Yield the conditions in a table. A cell that is empty or NaN leaves the file's value."""
    words = [_word(key) if not is_id(key) else "-" for key in header]
    name_at = next((words.index(word) for word in _NAMES if word in words), None)
    places = [place for place, word in enumerate(words) if not (word in _NAMES or _OTHER_LABELS.fullmatch(word))]
    _require_once([header[place] for place in places], "The header")
    if name_at is None and words[:1] in ([""], ["unnamed:0"]) and all(isinstance(row[0], str) for row in rows):
        name_at = 0  # the row names of R or pandas
    if name_at is not None and _is_sum_row(rows, name_at, places):
        raise NondimError(f"The last row, {rows[-1][name_at]!r}, sums the others and is no condition. Remove it.")
    merged: dict[str, list[tuple[str, Any]]] = {}
    for row in rows:
        name = "" if name_at is None else f"{row[name_at]:g}" if isinstance(row[name_at], float) else str(row[name_at])
        if any(cell != "" and not key for key, cell in zip(header[1:], row[1:])):
            raise NondimError("A column with values has no header. Head it with an id.")
        cells = {header[place]: row[place] for place in places}
        if _TARGET in cells and _VALUE in cells:
            merged.setdefault(name, []).append((cells[_TARGET], cells[_VALUE]))
        else:  # an unknown id is reported even if its column is empty
            yield name, {key: cell for key, cell in cells.items() if not (is_id(key) and (cell == "" or cell != cell))}
    for name, pairs in merged.items():
        _require_once([key for key, _ in pairs], f"The condition {name!r}")
        yield name, dict(pairs)


def _is_sum_row(rows: Sequence[Sequence[Any]], label_column: int, value_columns: list[int]) -> bool:
    """Tell whether the last row is a spreadsheet's total: it is labelled as one, and holds the sums of the others."""
    if len(rows) < 2 or not re.search(r"(?i)\b(total|sum)", str(rows[-1][label_column])):
        return False
    for column in value_columns:
        *numbers, last = (row[column] if isinstance(row[column], Real) else 0 for row in rows)
        if not math.isclose(last, sum(numbers), rel_tol=1e-3):
            return False
    return True


def _require_once(ids: list[str], holder: str) -> None:
    if twice := [name for name, count in Counter(ids).items() if count > 1]:
        raise NondimError(f"{holder} has {twice[0]} twice. Give it once.")
