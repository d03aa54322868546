"""What natural scales show about one run, as plain data."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from .expressions.graph import Expr

SMALL = 0.1  # a group below this is small, and one above its inverse large
LONGEST_SMALL_PARAMETER = 3  # the most nodes in a small parameter that is printed before a derivative
NOTHING_MOVES = (
    "Nothing moves at the file's values. If a dose or an input is 0 in the file, for a script to "
    "set, give it with values (--set ID=VALUE)"
)
STILL = 1e-3  # a variable that moves by less than this share of its size is at rest
LEAST_RANGE = 0.05  # of a variable's size: the range that one which hardly moves is measured against
SPEED_UP = 1_000  # a variable is fast if making it this much faster changes the run by less than the tolerance

# Why a run ends where it does.
type Ending = Literal[
    "given",  # the user gave the time
    "settles",  # every variable has settled
    "oscillates",  # there were five oscillations
    "inputs",  # the doses and inputs are over
    "ends",  # the solution ends or blows up
    "grows",  # nothing settles
    "rests",  # nothing moves
]


class Later(NamedTuple):
    """A phase that comes after the span."""

    end: float | None  # the original time by which it is over; None if it went on for as long as it was followed
    variables: tuple[str, ...]  # that move in it, the furthest first


class Deviation(NamedTuple):
    """How closely a model follows the original. Within a layer, what a rule sets may be further off."""

    error: float
    layer: float = 0.0  # the original time at which the initial layer ends
    early: tuple[str, ...] = ()  # variables that are left, yet cover most of their range within the layer
    layer_after_inputs: float = 0.0  # the longest time that a layer lasts after an input
    errors: tuple[float, ...] = ()  # of each column of a course, if this is the measure of just one


class TermOf(NamedTuple):
    """A term of a reduced rate."""

    variable: str
    term: Expr
    reaction: str | None  # the name to show for the reaction that it comes from


class Failure(NamedTuple):
    """Why natural scales could not be taken from a run.

    The simulator is not installed or cannot load the model, the integration failed or ran out of time, or the scales
    that the run gave failed their check.
    """

    kind: Literal["not installed", "not loaded", "integration", "timeout", "check"]
    cause: str  # the cause, worded to follow "since" in a sentence


class Cut(NamedTuple):
    """What ended a search early."""

    cause: str  # worded to follow "the search was cut short by"
    by_time: bool = False  # whether a longer timeout would have let it go on


TIMED_OUT = Cut("the time limit", by_time=True)


def causes(cuts: Iterable[Cut]) -> str:
    """Return the causes of some cuts as one phrase, each once."""
    return " and ".join(dict.fromkeys(cut.cause for cut in cuts))


class TrialResults(NamedTuple):
    """The result of the trials: the variables that passed together, the terms that did, and the error of each set."""

    fast: Sequence[str] = ()
    sped_up: Deviation | None = None
    negligible: Sequence[TermOf] = ()
    negligible_error: float | None = None
    cut_short: str = ""  # what ended the search early, if anything did


class RunFindings(NamedTuple):
    """All that one run and its trials have shown about a model in natural scales."""

    until: float | None  # the original time that the run covers; None if there was no run
    ending: Ending
    later: Later | None
    small: dict[str, list[TermOf]]  # groups, with the terms that they multiply
    large: dict[str, list[TermOf]]
    time_scales: dict[str, float]  # each variable's relaxation time, in original time
    fast: dict[str, Expr | None]  # variables, each with the small parameter before its derivative, if it has one
    negligible: list[TermOf]
    switched_off: list[TermOf]  # terms that are 0 because a constant is
    confirmed: TrialResults
    times: Any  # the run's reduced times, as an array
    courses: Mapping[str, Any]  # the values at those times of each reduced variable that moves
