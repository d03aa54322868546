"""Text that is safe to print, whatever a model holds and whatever the console can show."""

import sys
import textwrap
import unicodedata

_ASCII = {"→": "->", "−": "-", "×": "x", "·": "*", "…": "...", "–": "-", "“": '"', "”": '"', "\ufffd": "?"}


def without_controls(text: str) -> str:
    """Return a text without anything that a terminal would take as a command."""
    return "".join(c if c.isprintable() or c == "\n" else _placeholder(c) for c in text)


def _placeholder(control: str) -> str:
    return " " if control.isspace() else "\ufffd"


def encodable(text: str, encoding: str | None) -> str:
    """Return a text with each character that an encoding lacks written in ASCII.

    >>> encodable("x→λ·x", "cp1252")
    'x->lambda·x'
    """
    try:
        text.encode(encoding or "utf-8")
        return text
    except UnicodeEncodeError:
        return _in_ascii(text) if len(text) == 1 else "".join(encodable(c, encoding) for c in text)


def printable(text: str) -> str:
    """Return a text that `print` can show in the present encoding of standard output."""
    return encodable(without_controls(text), getattr(sys.stdout, "encoding", None))


def wrapped(text: str, indent: str = "") -> str:
    """Return a paragraph in lines of at most 100 characters, with a hanging indent. Only spaces break a line."""
    return textwrap.fill(
        text,
        100,
        initial_indent=indent,
        subsequent_indent=indent + "  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def greek_name(character: str) -> str | None:
    """Return `lambda` for λ and `Gamma` for Γ; None for a character that is no Greek letter."""
    case, _, letter = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").partition(" LETTER ")
    return {"GREEK SMALL": letter.lower(), "GREEK CAPITAL": letter.capitalize()}.get(case)


def _in_ascii(character: str) -> str:
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _ASCII.get(character) or greek_name(character) or unaccented or f"<U+{ord(character):04X}>"
