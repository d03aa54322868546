"""A report as one HTML page that needs no network: mathematics is MathML, and the plot is inside."""

import re
from base64 import b64encode
from collections.abc import Iterable, Mapping
from html import escape

from ..core.summary import Table
from .content import Block, Heading, Math, Picture, TypesetTable
from .typesetting import breakable

# An upright word in a formula: \text{...} or \mathrm{...}, with any escapes inside.
_WORD = re.compile(r"\\(?:text|mathrm)\{((?:[^{}\\]|\\.|\{[\[\]]?\})*)\}")
_NUMBER = re.compile(r"-?[\d.]+e-\d+")  # a browser would break it after the minus
GENERATOR = '<meta name="generator" content="sbml-nondim">'  # marks a page as ours
_END = "</body>\n</html>\n"
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2530; background: #fff; max-width: 68rem;
       margin: 2rem auto; padding: 0 1.2rem; }
h1 { font-size: 1.6rem; line-height: 1.25; } h2 { font-size: 1.15rem; margin-top: 2.2rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .3rem 1.4rem .3rem 0; border-bottom: 1px solid #dde2e8; }
img, svg { max-width: 100%; }
h1, p { overflow-wrap: anywhere; } .number { white-space: nowrap; }
/* What is too wide scrolls by itself. A shadow marks the cut edge, until a white patch at the end covers it. */
.wide, body > .math { overflow: auto hidden;
       background: linear-gradient(#fff, #fff) right / 1rem 100% no-repeat local,
                   linear-gradient(to left, #8b96a3, #fff) right / .8rem 100% no-repeat scroll; }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; font-size: 1.08rem;
       math-style: normal; padding: .25rem 0; }
/* Browsers stretch a bar over a word badly, if at all. */
mover > :first-child { border-top: 1px solid; padding-top: .12em; } mover > mo { font-size: 0; }
.math { display: flex; flex-wrap: wrap; align-items: baseline; padding: .2rem 0 .2rem 2rem; row-gap: .2rem; }
td .math { padding: 0 0 0 2rem; } h3 { font-size: 1rem; margin-top: 1.6rem; }
.math > :first-child { margin-left: -2rem; } .math span { margin-right: .6rem; color: #55606c; }
"""


def page_start(title: str, style: str = "") -> str:
    """Return a page up to the start of its body. `style` is added to the common style sheet."""
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n{GENERATOR}\n<style>{STYLE}{style}</style>\n</head>\n<body>\n"
    )


def _mathml(latex: str, plain_texts: Mapping[str, str]) -> str:
    """Return a formula as MathML.

    latex2mathml reads no escapes in text, and sets a single upright letter in italics. So it is given a number for each
    word, and the word's plain text is put in afterwards. A word that is not among `plain_texts` has no escapes.
    It becomes an identifier, since MathML counts text as white space, and would set a sign beside it as a unary one.
    """
    from latex2mathml.converter import convert

    words: list[str] = []

    def numbered(match: re.Match[str]) -> str:
        words.append(escape(plain_texts.get(match[0], match[1])))
        return rf"\text{{{len(words) - 1}}}"

    mathml = convert(_WORD.sub(numbered, latex))
    return re.sub(r"<mtext>(\d+)</mtext>", lambda at: f'<mi mathvariant="normal">{words[int(at[1])]}</mi>', mathml)


def _math(parts: Iterable[str], plain_texts: Mapping[str, str], caption: str = "") -> str:
    """Return a formula that can wrap between its parts, after its caption."""
    label = f"<span>{escape(caption)}:</span>" if caption else ""
    return f'<div class="math">{label}{"".join(_mathml(part, plain_texts) for part in parts)}</div>'


def _table(table: Table, plain_texts: Mapping[str, str]) -> str:
    def cell(column: int, content: str) -> str:
        if column in table.formulas and content:
            return _math(breakable(content), plain_texts)
        return f'<span class="number">{content}</span>' if _NUMBER.fullmatch(content) else escape(content)

    rows = ("</td><td>".join(cell(column, content) for column, content in enumerate(row)) for row in table.rows)
    body = "\n".join(f"<tr><td>{row}</td></tr>" for row in rows)
    head = "</th><th>".join(map(escape, table.header))
    return f'<div class="wide"><table>\n<tr><th>{head}</th></tr>\n{body}\n</table></div>'


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"<h{level}>{escape(text)}</h{level}>"
        case Math(parts, caption, plain_texts):
            return _math(parts, plain_texts, caption)
        case TypesetTable(table, plain_texts):
            return _table(table, plain_texts)
        case Picture(png, description):
            return f'<img alt="{escape(description)}" src="data:image/png;base64,{b64encode(png).decode()}">'
    return f"<p>{escape(str(block))}</p>"


def html_fragment(blocks: Iterable[Block]) -> str:
    """Return blocks as HTML for the inside of a page, such as a notebook."""
    return "\n".join(map(_block, blocks))


def html(title: str, blocks: Iterable[Block]) -> str:
    """Return blocks as a whole page."""
    return "\n".join((page_start(title), html_fragment(blocks), _END))


def with_verdict(page: str, verdict: str) -> str:
    """Return a report with the verdict of a later verification at its end."""
    return "\n".join((page.removesuffix(_END), html_fragment([Heading("Check by simulation"), verdict]), _END))
