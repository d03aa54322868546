"""The errors a user can cause."""

from collections.abc import Iterable
from difflib import get_close_matches


class NondimError(Exception):
    """Base of every error a user can cause. The message names the cause and the next step."""


class UnfinishedError(NondimError):
    """The input may be sound, but the work could not be done: a server, a disk or a check failed."""


class FailedCheckError(UnfinishedError):
    """A result failed one of our own checks. `cause` says which, as a clause that can follow "since"."""

    def __init__(self, cause: str, advice: str) -> None:
        super().__init__(cause, advice)
        self.cause, self.advice = cause, advice

    def __str__(self) -> str:
        return f"{self.cause[0].upper()}{self.cause[1:]}, so nothing was written. {self.advice}."


class PlainRunError(FailedCheckError):
    """At a simulator's default settings, a result is wrong or cannot be run, though its original can."""


class IncompleteFileError(NondimError):
    """The file is empty, cut off or a web page: downloading it again may help."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence with the known names closest to a misspelt one, or nothing."""
    names = list(known)
    folded = name.lower()
    close = [other for other in names if other.lower() == folded]
    close = close or [other for other in names if other.lower().endswith(f"_{folded}")][:5]  # a local parameter
    close = close or get_close_matches(name, names, n=3)
    return f" Did you mean {' or '.join(close)}?" if close else ""


def listing(names: Iterable[str], most: int = 8) -> str:
    """Return names for a message, cut short when there are many."""
    items = list(names)
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def enumerated(names: list[str], most: int = 8) -> str:
    """Return names for a sentence: `A, B and C`."""
    return f"{', '.join(names[:-1])} and {names[-1]}" if 1 < len(names) <= most else listing(names, most)


def counted(count: int, noun: str) -> str:
    """Return a number with its noun: `1 parameter`, `2 parameters`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
