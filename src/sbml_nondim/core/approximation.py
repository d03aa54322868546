"""What an approximation is asked to meet, what it has changed, and what its test showed, as plain data."""

from collections.abc import Mapping
from typing import NamedTuple

from .findings import Deviation, Ending, Later
from .transform import Transform

TOLERANCE = 0.05  # unless the user gives another
LEAST_RELATIVE = 1e-9  # further below a peak, the solver's own error would be measured
NOMINAL = "nominal"  # the name of the condition that has the file's values


class Condition(NamedTuple):
    """A set of values at which a model is run."""

    name: str = NOMINAL
    values: Mapping[str, float] = {}  # the constants and initial values, by id, that differ from the file's
    is_drawn: bool = False  # for `spread`, and not given by the user


class Goal(NamedTuple):
    """What a smaller model has to meet. The fields are the options of `approximate`, checked and by ids."""

    tolerance: float = TOLERANCE
    observables: tuple[str, ...] = ()  # none means every variable
    relative: float | None = None
    conditions: tuple[Condition, ...] = ()
    spread: float | None = None
    pool: bool | tuple[tuple[str, ...], ...] = False  # or the members of each

    @property
    def is_plain(self) -> bool:
        """Whether it asks for no more than a tolerance."""
        return self == Goal(self.tolerance)


class DroppedTerm(NamedTuple):
    """A term of a variable's rate, or of the conservation law that gives the variable, in the original's ids."""

    variable: str
    term: str
    reaction: str | None


class ConditionError(NamedTuple):
    """The largest error at one condition."""

    name: str
    values: str  # as ID=VALUE, with spaces between
    until: float
    error: float
    variable: str  # that has it


class SpreadError(NamedTuple):
    """The largest error at values that were drawn within a factor of the file's."""

    factor: float
    draws: int  # at which the original could be run
    error: float
    variable: str


class AccuracyRecord(NamedTuple):
    """The test of an approximation: a run at the values of its mapping's sources, and at any others that were asked."""

    tolerance: float
    until: float  # original time
    ending: Ending
    measured: Deviation  # the worst of all runs
    dropped: tuple[DroppedTerm, ...] = ()
    cut_short: str = ""  # what ended the search early, if anything did
    values: str = ""  # those that replaced the original's, as ID=VALUE with spaces between
    resting: tuple[str, ...] = ()  # the steady variables that the runs hardly move
    later: Later | None = None
    relative: float | None = None  # if errors are shares of the current value: down to which share of the peak
    conditions: tuple[ConditionError, ...] = ()  # the nominal one first; none if there was no other run
    spread: SpreadError | None = None
    in_equilibrium: tuple[str, ...] = ()  # the steady variables whose rules leave out the slow fluxes
    fast_reactions: tuple[str, ...] = ()  # of the original, which were sped up in the runs
    speed_up: float = 1.0  # by this factor

    def goal(self, transform: Transform) -> Goal:
        """Return what the model was asked to meet, with only the names of its conditions."""
        conditions = tuple(Condition(one.name) for one in self.conditions[1:])
        spread = self.spread.factor if self.spread else None
        return Goal(self.tolerance, transform.observables, self.relative, conditions, spread, bool(transform.pools))

    def untested(self, transform: Transform) -> list[str]:
        """Return the variables of the original that the model still has, but does not keep accurate."""
        if not (transform.observables and self.measured.error):
            return []
        present = dict.fromkeys((*transform.frames, *transform.held))
        others = transform.original_variables - {*transform.observables, *transform.omitted}
        return [name for name in present if name in others]


class Robustness(NamedTuple):
    """How a smaller model fared at drawn values, which its search had not seen."""

    factor: float
    errors: tuple[float, ...]  # one for each draw at which the original could be run; infinite for a failure
