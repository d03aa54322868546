"""One run of the original model, and formulas evaluated along it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..conservation.depletion import Trajectory
from ..expressions import floats
from ..expressions.graph import Fold, Number, Op
from ..findings import STILL, Ending, Failure, Later

type Samples = NDArray[Any]  # one number or truth value for each time
type ValuesAlong = Mapping[str, Samples | float]  # by id; a constant has one number for all times


class Rest(NamedTuple):
    """Where a model has come to rest, long after its span."""

    time: float
    variables: dict[str, tuple[float, float]]  # each with its value and its range


class Run(NamedTuple):
    """The samples of a run, in the original's units. Without a simulation, `times` is [0] and `failure` says why."""

    times: Samples
    values: Mapping[str, Samples]  # of the variables: an amount or a concentration, whichever formulas read
    failure: Failure | None = None
    ending: Ending = "given"
    interval: float = math.inf  # the shortest between two inputs, which the integrator must not step over
    inputs: tuple[float, ...] = ()  # the times at which they come
    events: tuple[float, ...] = ()  # the times at which an event changes a variable
    cancelling: Mapping[str, float] = {}  # the rules that are constant but for rounding, with the ranges of their terms
    later: Later | None = None
    drifting: tuple[str, ...] = ()  # under an oscillation, or without end. No span shows what would stop them
    rest: Rest | None = None

    def is_still(self) -> bool:
        """Tell whether the run has variables, and none of them moves."""
        courses = [np.nan_to_num(course) for course in self.values.values()]
        return bool(courses) and not any(np.ptp(course) > STILL * abs(course).max() for course in courses)

    def get_trajectory(self) -> Trajectory:
        """Return the samples, followed by each variable's value at rest, or else by its last one."""
        resting = self.rest.variables if self.rest else {}
        series = {name: course.tolist() for name, course in self.values.items()}
        for name, values in series.items():
            values.append(resting[name][0] if name in resting else values[-1])
        return Trajectory(self.times.tolist(), series, self.rest is not None and self.later is None)

    def ranges(self) -> dict[str, tuple[float, float]]:
        """Return the least and the greatest absolute value of each variable that is finite throughout the run."""
        if self.failure:
            return {}
        sizes = {name: abs(course) for name, course in self.values.items()}
        return {name: (float(size.min()), float(size.max())) for name, size in sizes.items() if np.isfinite(size).all()}


class Along(Fold[Samples]):
    """Evaluates formulas at all `count` times at once, by `floats.OPERATORS`.

    A formula of constants gives one number; multiply it by `ones` for a value at each time.
    """

    def __init__(self, values: ValuesAlong, count: int) -> None:
        super().__init__()
        self.values: Mapping[str, Any] = values  # only their reader knows which are constants
        self.ones = np.ones(count)

    def leaf(self, leaf: str | Number) -> Samples:
        return np.asarray(self.values.get(leaf, np.nan) if isinstance(leaf, str) else floats.Floats({})(leaf))

    def combine(self, node: Op, args: list[Samples]) -> Samples:
        name = node.name
        meaning = floats.OPERATORS.get(name)
        result: Samples | float
        if not args:
            result = floats.apply(name, [])
        elif meaning and meaning.on_arrays:
            result = meaning.on_arrays(np, *args)
        elif name == "delay":  # the present value is a good enough estimate of the past one's size
            result = args[0]
        else:
            result = np.vectorize(lambda *values: floats.apply(name, list(values)))(*args)
        return np.asarray(result, dtype=float)
