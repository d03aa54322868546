"""A MkDocs hook that turns LaTeX into MathML, so that the site shows equations without a script or a network.

It reads what GitHub does: `$...$` within a line, and `$$...$$` or a fenced `math` block for a displayed equation.
"""

import re
from typing import Any

from latex2mathml.converter import convert

# Code is matched too, so that a dollar sign in it is left alone.
_CODE_OR_MATH = re.compile(
    r"^```math\n(?P<fenced>.*?)\n```$|^```.*?^```$|`[^`]*`"
    r"|\$\$(?P<displayed>.+?)\$\$|(?<![\\\w])\$(?P<inline>[^\s$](?:[^$\n]*[^\s$])?)\$(?!\w)",
    re.DOTALL | re.MULTILINE,
)
_formulas: list[str] = []  # as MathML, while Markdown converts their page


def mathml(latex: str, display: str) -> str:
    """Return a formula as MathML, or raise if the converter does not know one of its commands."""
    converted = convert(latex.replace("{aligned}", "{align*}"), display=display)
    if unknown := re.search(r">(\\[a-zA-Z]+|&)<", converted):
        raise ValueError(f"Cannot typeset {unknown[1]} in {latex}")
    return re.sub(r"<mo[^>]*>(?=&#x000AF;)", '<mo class="bar">', converted)  # which math.css draws


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Return a page with a numbered marker for each formula, since Markdown would read its * and _ as emphasis."""

    def marker(match: re.Match[str]) -> str:
        if match.lastgroup is None:
            return match[0]
        _formulas.append(mathml(match[match.lastgroup], "inline" if match.lastgroup == "inline" else "block"))
        return f"⟦{len(_formulas) - 1}⟧"

    return _CODE_OR_MATH.sub(marker, markdown)


def on_page_content(html: str, **_: Any) -> str:
    """Return a page's HTML with the formulas in place of their markers."""
    return re.sub(r"⟦(\d+)⟧", lambda match: _formulas[int(match[1])], html)
