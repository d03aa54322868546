"""A report as Markdown with LaTeX mathematics, which is also what Jupyter shows."""

import re
from collections.abc import Iterable

from ..core.summary import Table
from .content import Block, Heading, Math, TypesetTable


def _text(text: str) -> str:
    """Return text with character references for whatever Markdown or a mathematics renderer would take as markup."""
    escaped = re.sub(r"[\\`*_\[\]<>|#&~!@]|:(?=//)", lambda match: f"&#{ord(match[0])};", " ".join(text.split()))
    return escaped.replace("$", "<span>$</span>")


def _math(latex: str) -> str:
    return rf"$\displaystyle {latex}$"


def _table(table: Table) -> str:
    rows = [
        [_math(cell) if column in table.formulas and cell else _text(cell) for column, cell in enumerate(row)]
        for row in table.rows
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in (map(_text, table.header), ["---"] * len(table.header), *rows))


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{'#' * level} {_text(text)}"
        case Math(parts, caption):
            formula = _math(" ".join(parts))
            return f"{_text(caption)}:\n\n{formula}" if caption else formula
        case TypesetTable(table):
            return _table(table)
    return _text(str(block))


def markdown(blocks: Iterable[Block]) -> str:
    """Return blocks as a Markdown page."""
    return "\n\n".join(map(_block, blocks)) + "\n"
