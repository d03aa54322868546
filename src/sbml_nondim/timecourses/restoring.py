"""A saved table of a reduced model's results, in the original's units."""

from ..errors import NondimError, listing
from .columns import Headers, Told
from .courses import Courses
from .tables import read_table, write_table


def restore_table(text: str, courses: Courses, told: Told) -> tuple[str, list[str]]:
    """Return the table in original units and its own format, and notes on it."""
    table = read_table(text)
    known = Headers(courses.record, table.header).is_known
    for place, cells in table.labels.items():
        if known(place):
            raise NondimError(
                f"The column {table.header[place]!r} holds text such as {max(cells, key=len)[:40]!r}, not plain "
                "numbers. Remove units and thousands marks, or rename the column if it is a label."
            )
    places = [place for place in range(len(table.header)) if place not in table.labels]
    numbers = [[row[place] for place in places] for row in table.rows]
    rows = courses.convert(numbers, [table.header[place] for place in places], told, back=True)
    notes = list(courses.reading.decisions)
    if table.labels:
        notes.append(f"Passed through as text: {listing(table.header[place] for place in table.labels)}.")
    return write_table(table, rows), notes
