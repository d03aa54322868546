"""A report as a LaTeX document that needs only the standard packages."""

import re
from collections.abc import Iterable

from ..core.summary import Table
from .content import Block, Heading, Math, TypesetTable
from .symbols import escape_latex
from .typesetting import breakable, letters_wide, width

# As shares of the line: one character, the space between two columns, and the least for a column of words.
CHARACTER, GAP, NARROWEST = 0.0105, 0.025, 0.12
MAIN_COLUMN = 0.55  # the widest column gets up to this share before the others get any
SURE = 0.9  # widths are estimates: what takes up no more than this share of its column fits
_BREAK = r"(?<=[_*/-])(?=\S{3})"  # where a long id or formula may break: after _ * / or -, but not near its end
_START = r"""\documentclass[10pt]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage{amsmath,array,graphicx,longtable}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1.2ex}
\setlength{\lineskip}{0.8ex}
\setlength{\lineskiplimit}{0.4ex}
\renewcommand{\arraystretch}{1.3}
% Near the foot of a page, break before a heading rather than after it.
\newcommand{\room}{\par\vspace{0pt plus 8em}\penalty-200\vspace{0pt plus -8em}}
% Shrinks what cannot break, if it is wider than its column.
\newcommand{\fit}[1]{\leavevmode\sbox0{#1}\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{#1}\else#1\fi}
\begin{document}
\raggedright"""


def _math(parts: Iterable[str]) -> str:
    """Return a formula that can break between its parts."""
    return r"$\displaystyle " + "\\allowbreak\n  ".join(parts) + "$"


def _needed_width(table: Table, column: int) -> float:
    """Return the share of the line in which no cell of a column wraps. Only a long header does."""
    measure, header = (width if column in table.formulas else letters_wide), table.header[column]
    widest_cell = max((measure(row[column]) / SURE + 1 for row in table.rows), default=0)
    longest_word = max(map(len, header.split()), default=0)
    return max(CHARACTER * max(widest_cell, longest_word), min(0.2, CHARACTER * len(header)))


def _column_widths(table: Table) -> list[float]:
    """Return each column's share of the line: what it needs. If that is too wide, words wrap first, then formulas."""
    columns = range(len(table.header))
    widths = [_needed_width(table, column) for column in columns]
    room = 1 - GAP * (len(widths) - 1)
    main = max(table.formulas or columns, key=widths.__getitem__)
    # Formulas take what they need of the spare room. Columns of words share the rest, the narrowest first.
    others = [column for column in columns if column != main]
    others.sort(key=lambda column: (column not in table.formulas, widths[column]))
    spare = room - min(widths[main], MAIN_COLUMN)
    for done, column in enumerate(others):
        share = spare if column in table.formulas else spare / (len(others) - done)
        widths[column] = min(widths[column], max(share, NARROWEST))
        spare -= widths[column]
    widths[main] = min(widths[main], room - sum(widths[column] for column in others))
    return widths


def _table(table: Table) -> str:
    """Return a table that fits the line, and can break over pages."""
    widths = _column_widths(table)

    def cell(column: int, content: str) -> str:
        letters = SURE * widths[column] / CHARACTER
        return _formula_cell(content, letters) if column in table.formulas else _text_cell(content, letters)

    layout = "".join(rf">{{\raggedright\arraybackslash}}p{{{share:.3f}\linewidth}}" for share in widths)
    head = " & ".join(map(escape_latex, table.header)) + r" \\ \hline \noalign{\vskip 1ex} \endhead"
    rows = (
        " & ".join(cell(column, content) for column, content in enumerate(row)) + r" \\ \noalign{\vskip 1.3ex}"
        for row in table.rows
    )
    return "\n".join((rf"\begin{{longtable}}[l]{{@{{}}{layout}@{{}}}}", head, *rows, r"\end{longtable}"))


def _formula_cell(formula: str, letters: float) -> str:
    """Return a formula for a column that holds so many letters. A part that is wider shrinks to fit."""
    parts = breakable(formula)
    if any(width(part) > letters for part in parts):
        return "\\allowbreak\n  ".join(rf"\fit{{{_math([part])}}}" for part in parts)
    return _math(parts) if parts else ""


def _text_cell(text: str, letters: float) -> str:
    """Return text for a column that holds so many letters. A piece that is wider, and cannot break, shrinks to fit."""
    if not text:
        return ""
    cell = ""
    for piece in re.split(f"({_BREAK}| )", text):  # the separators are pieces too, and that of a break is empty
        if not piece:
            cell += r"\allowbreak{}"
        elif letters_wide(piece) > letters:
            cell += rf"\fit{{{_text(piece)}}}"
        else:
            cell += _text(piece)
    return cell


def _text(text: str) -> str:
    """Return text as LaTeX in which even a long id or formula can break."""
    return re.sub(_BREAK, r"\\allowbreak{}", escape_latex(text))


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return rf"\room\{'sub' * (level - 1)}section*{{{escape_latex(text)}}}"
        case Math(parts, caption):
            label = _text(f"{caption}: ") if caption else ""
            return rf"\hangindent=2em {label}{_math(parts)}"
        case TypesetTable(table):
            return _table(table)
    return _text(str(block))


def latex(blocks: Iterable[Block]) -> str:
    """Return blocks as a whole document."""
    return "\n\n".join((_START, *map(_block, blocks), "\\end{document}\n"))
