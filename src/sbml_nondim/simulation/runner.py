"""One model in libRoadRunner, run quietly and from its start each time.

libRoadRunner takes its defaults from a `Config` for the whole process, which belongs to the user. So whatever matters
is set on the instance, and nothing in `Config`.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from typing import Any

from ..runtime.extras import require
from ..runtime.host import SharedContext, keeping_locale
from ..sbml.network import Network
from ..sbml.xml.editing import with_unread_parameters_set
from .tolerances import Tolerances

MOST_STEPS = 20_000  # between two samples, as is libRoadRunner's default
MOST_FORCED_STEPS, MOST_STAGES = 2_000, 6  # in one stage of a run, so as not to step over a short input
MOST_ROWS, MOST_VALUES = 500_000, 10_000_000  # in a record of all steps
_INTEGRATOR = {
    "stiff": True, "variable_step_size": False, "multiple_steps": False, "maximum_num_steps": MOST_STEPS,
    "initial_time_step": 0.0, "minimum_time_step": 0.0, "maximum_time_step": 0.0,
}  # fmt: skip
_DELAY = re.compile(r"<(\w+:)?delay\b")


class SimulationError(Exception):
    """libRoadRunner cannot load or integrate a model."""


@cache
def _library() -> Any:
    return require("roadrunner", "Simulating")


@SharedContext
@contextmanager
def _muted() -> Iterator[None]:
    log = _library().Logger
    level = log.getLevel()
    log.setLevel(log.LOG_FATAL)
    try:
        yield
    finally:
        log.setLevel(level)


@contextmanager
def _quietly() -> Iterator[Any]:
    """Yield libRoadRunner with its log muted, and turn its failures into `SimulationError`."""
    roadrunner = _library()
    try:
        with _muted, keeping_locale:
            yield roadrunner
    except RuntimeError as error:
        raise SimulationError(" ".join(str(error).split(", at ")[0].split())[:300]) from None


def loaded(sbml: str) -> Any:
    """Return a RoadRunner instance with libRoadRunner's built-in settings, or raise `SimulationError`."""
    with _quietly() as roadrunner:
        options = roadrunner.LoadSBMLOptions()
        # Fixed initial values would load faster, but the absolute tolerance would then not follow their sizes.
        options.conservedMoieties, options.readOnly, options.mutableInitialConditions = False, False, True
        try:
            instance = roadrunner.RoadRunner(sbml, options)
        except RuntimeError:  # it insists on a value even for a parameter that nothing reads
            if not (mended := sbml.lstrip().startswith("<") and with_unread_parameters_set(sbml)):
                raise
            instance = roadrunner.RoadRunner(mended, options)
        instance.setIntegrator("cvode")
        for name, value in _INTEGRATOR.items():
            if instance.integrator.getValue(name) != value:
                instance.integrator.setValue(name, value)
    return instance


class Runner:
    """A compiled model, of which every `run` starts as if it had just been loaded.

    libRoadRunner's `reset` leaves delayed events pending, so a model that has any is restored from a saved state.
    """

    def __init__(self, sbml: str) -> None:
        """Compile a model, given as text or as a path."""
        self.instance = loaded(sbml)
        with _quietly():
            delayed = self.instance.model.getNumEvents() and _DELAY.search(self.instance.getSBML())
            self._saved_state = self.instance.saveStateS() if delayed else None
        self._starts: Mapping[str, float] = {}
        self._attach()

    def _attach(self) -> None:
        """Refer to the instance's model and integrator, which loading a state replaces, and forget their settings."""
        self._model, self._integrator = self.instance.model, self.instance.integrator
        self._selected: Sequence[str] | None = None
        self._limits = math.inf, MOST_STEPS

    def before_failure(self, times: Any) -> tuple[Any, float]:
        """Return the rows that a failed run had filled, and the time that it reached."""
        import numpy as np

        rows = np.array(self.instance.getSimulationData())
        reached = min(float(self._model.getTime()), times[-2])
        filled = np.logical_and.accumulate(np.isclose(rows[:, 0], times, rtol=1e-12, atol=0) & (times <= reached))
        return rows[filled], max(reached, float(times[0]))

    def restart(self, parameters: Mapping[str, float] | None = None) -> None:
        """Go back to time 0. `parameters` are set once the initial values are worked out."""
        if self._saved_state:
            self.instance.loadStateS(self._saved_state)
            self._attach()
        for key, value in self._starts.items():
            self._model.setValue(key, value)
        if not self._saved_state:
            self._starts = {}  # they stay set
        self._model.setRandomSeed(1)  # so that events of equal priority, and random draws, are the same every time
        self.instance.resetAll()
        for name, value in (parameters or {}).items():
            self._model.setValue(name, value)

    def start_from(self, values: Mapping[str, float]) -> None:
        """Change initial values for the runs to come, by keys such as `init([S])`, without compiling again."""
        self._starts = values

    def try_start_from(self, values: Mapping[str, float], concentrations: Mapping[str, bool]) -> bool:
        """Set other initial values, by id, and tell whether the model then starts from all of them."""
        names = [name for name, value in values.items() if not math.isnan(value)]
        names.sort(key=lambda name: name in concentrations)  # a volume is set before the concentrations in it
        wanted = {selection(name, concentrations): values[name] for name in names}
        try:
            self.start_from({f"init({key})": value for key, value in wanted.items()})
            with _quietly():
                self.restart()
                return all(
                    math.isclose(self._model.getValue(key), value, rel_tol=1e-14) for key, value in wanted.items()
                )
        except SimulationError:
            return False

    def run(
        self, selections: Sequence[str], times: Any, tolerances: Tolerances, interval: float = math.inf,
        parameters: Mapping[str, float] | None = None, most_steps: int = MOST_STEPS,
    ) -> Any:  # fmt: skip
        """Return an array with time first. `interval` is the shortest between inputs, which is not stepped over."""
        with _quietly():
            self.restart(parameters)
        if interval == math.inf:
            return self.resume(selections, times, tolerances, interval, most_steps)
        import numpy as np

        cuts = dict.fromkeys((0, *np.searchsorted(times, _stages(times[-1], interval)).tolist()))
        parts = [self.resume(selections, times[a : b + 1], tolerances, interval, most_steps) for a, b in pairwise(cuts)]
        return np.vstack([parts[0], *(part[1:] for part in parts[1:])])

    def resume(
        self, selections: Sequence[str], times: Any, tolerances: Tolerances, interval: float, most_steps: int
    ) -> Any:
        """Return a result that starts where the last run ended. The integrator may take `most_steps` per sample."""
        with _quietly() as roadrunner:
            self._configure(selections, tolerances, _longest_step(times[-1], interval), most_steps)
            return self._simulate(roadrunner, times=times if isinstance(times, list) else times.tolist())

    def steps(
        self, selections: Sequence[str], end: float, tolerances: Tolerances, interval: float,
        parameters: Mapping[str, float] | None = None,
    ) -> Any:  # fmt: skip
        """Return an array with a row for each of the solver's own steps, and one on either side of each event."""
        import numpy as np

        with _quietly():
            self.restart(parameters)
        most_rows, stages = min(MOST_ROWS, MOST_VALUES // (1 + len(selections))), (0.0, *_stages(float(end), interval))
        parts = (
            self.step_on(selections, start, stop, tolerances, _longest_step(stop, interval), most_rows)
            for start, stop in pairwise(stages)
        )
        return np.vstack([*parts])

    def step_on(
        self, selections: Sequence[str], start: float, stop: float, tolerances: Tolerances, longest_step: float,
        most_rows: int,
    ) -> Any:  # fmt: skip
        """Return the solver's steps from where the last run ended.

        Only `most_rows` bounds the work, since the solver counts afresh whenever a condition switches.
        """
        import numpy as np

        with _quietly() as roadrunner:
            self._configure(selections, tolerances, longest_step, MOST_STEPS)
            self._integrator.setValue("max_output_rows", most_rows)
            self._integrator.setValue("variable_step_size", True)
            try:
                rows = np.array(self._simulate(roadrunner, start=start, duration=stop - start, steps=0))
            finally:
                self._integrator.setValue("variable_step_size", False)
        if not rows[-1, 0] > stop * (1 - 1e-6):
            raise SimulationError("the solver takes too many steps")
        return rows

    def _simulate(self, roadrunner: Any, **settings: Any) -> Any:
        options = roadrunner.SimulateOptions()
        options.structured_result, options.copy_result = False, True
        for name, value in settings.items():
            setattr(options, name, value)
        return self.instance._simulate(options)  # `simulate` would take its options from Config again

    def run_stepwise(self, selections: Sequence[str], times: Any, tolerances: Tolerances) -> list[Any]:
        """Return the same rows as `run`, while other threads go on.

        libRoadRunner's `simulate` holds Python's global interpreter lock, but its `oneStep` releases it.
        """
        with _quietly():
            self.restart()
            self._configure(selections, tolerances, math.inf, MOST_STEPS)
            rows = [self.instance.getSelectedValues()]
            for place, (start, end) in enumerate(pairwise(times.tolist())):
                self.instance.oneStep(start, end - start, place == 0)  # only the first restarts the integrator
                rows.append(self.instance.getSelectedValues())
        return rows

    def _configure(
        self, selections: Sequence[str], tolerances: Tolerances, longest_step: float, most_steps: int
    ) -> None:
        """Set the columns of the result, and the integrator's tolerances and limits."""
        if selections != self._selected:
            self.instance.timeCourseSelections, self._selected = ["time", *selections], selections
        if (longest_step, most_steps) != self._limits:
            self._limits = longest_step, most_steps
            self._integrator.setValue("maximum_time_step", longest_step if longest_step < math.inf else 0.0)
            self._integrator.setValue("maximum_num_steps", most_steps)
        relative, absolute = tolerances
        self._integrator.setValue("relative_tolerance", relative)
        self._integrator.setValue("absolute_tolerance", absolute)


def _longest_step(end: float, interval: float) -> float:
    """Return the limit on the integrator's steps up to some time, given the shortest interval between inputs."""
    return max(interval / 2, end / MOST_FORCED_STEPS)


def _stages(end: float, interval: float) -> list[float]:
    """Return the ends of the stages of a run. If short steps would be too many, the earlier decades still get them.

    >>> _stages(1e5, 0.5), _stages(1e5, 500)
    ([100.0, 1000.0, 10000.0, 100000.0], [100000.0])
    """
    ends = [end]
    while _longest_step(ends[0], interval) > interval / 2 and len(ends) < MOST_STAGES:
        ends.insert(0, ends[0] / 10)
    return ends


def selection(name: str, concentrations: Mapping[str, bool]) -> str:
    """Return the RoadRunner selection for the value that an id has in formulas."""
    return f"[{name}]" if concentrations.get(name) else name


def selections_for(network: Network, names: Iterable[str]) -> dict[str, str]:
    """Return the selection of each of these ids that is a quantity which RoadRunner can report."""
    quantities = network.quantities
    reported = (name for name in names if name in quantities and quantities[name].kind != "stoichiometry")
    return {name: selection(name, {name: quantities[name].concentration}) for name in reported}


def named_array(data: Any, columns: Sequence[str]) -> Any:
    """Return an array as a RoadRunner result with these column names."""
    result = data.view(require("roadrunner._roadrunner", "Simulating").NamedArray)
    result.colnames = list(columns)
    return result
