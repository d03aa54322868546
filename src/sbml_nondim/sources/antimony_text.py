"""Antimony text before libAntimony sees it: how to recognise it, and what to mend or refuse in it."""

import re
import unicodedata

from ..errors import NondimError

_STATEMENT = r"(?:^|;)[^\S\n]*"
_TYPICAL_SYNTAX = re.compile(
    r"->|=>|:=|'\s*=|"
    rf"{_STATEMENT}model\s+\*?\w+\s*(\(|$)|"
    rf"{_STATEMENT}[A-Za-z_]\w*([^\S\n]+=[^\S\n]|=[^;\n/\\]*[;\n])|"  # a value; but k=2/model.xml is a path
    r"\bat\b[^;:\n]{1,200}:[^\S\n]*[A-Za-z_]\w*[^\S\n]*=",  # an event
    re.MULTILINE,
)
# From left to right, as libAntimony reads: whichever of a string and a comment starts first hides the other.
_TOKENS = re.compile(
    r'(?P<text>```.*?```|"(?:\\[^\r\n]|[^"\\\r\n])*"|/\*.*?(?:\*/|\Z)|(?:#|//)[^\r\n]*)|'
    r"(?P<import>(?<![A-Za-z0-9_])import(?![A-Za-z0-9_]))|"
    r"(?P<foreign>[^\t\n\r -~])",
    re.DOTALL,
)


class AntimonyError(NondimError):
    """An Antimony text cannot be read. `line` is where, if that is known."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


def is_antimony(text: str) -> bool:
    """Tell whether a text has a statement of Antimony, and so is neither XML, JSON nor a path."""
    return not text.lstrip().startswith(("<", "{")) and "\0" not in text and bool(_TYPICAL_SYNTAX.search(text))


def readable(text: str) -> str:
    r"""Return the text with plain spaces and minus signs, as pasting from a page loses them; refuse an `import`.

    Names, notes and comments may hold anything.

    >>> readable('x = \u22121;\u00a0x is "nuclear import"')
    'x = -1; x is "nuclear import"'
    """

    def mended(token: re.Match[str]) -> str:
        if token["text"]:
            return token[0]
        if token["foreign"] and (plain := _plain(token[0])) is not None:
            return plain
        line = 1 + len(re.findall(r"\r\n?|\n", text[: token.start()]))
        if token["import"]:
            raise AntimonyError(
                f"Line {line}: Antimony's `import` reads other files, which is never done. Paste them in.", line
            )
        raise AntimonyError(
            f"Line {line}: Antimony cannot read the character {token[0]!r} "
            f"({unicodedata.name(token[0], 'unnamed').lower()}) outside names and comments. Write it in plain ASCII.",
            line,
        )

    return _TOKENS.sub(mended, text)


def _plain(character: str) -> str | None:
    """Return the ASCII for a character that can mean only one thing. What is invisible becomes a space."""
    if character in "\x85\u2028\u2029":
        return "\n"
    if character.isspace() or unicodedata.category(character) == "Cf":
        return " "
    return "-" if character == "\u2212" else None
