"""A reduced model, run again and again for other original values, with results in original units."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..core.converter import Converter
from ..core.expressions.compiling import compiled
from ..core.expressions.graph import TIME, Expr, Substitution, bundle, monomial, mul, symbols
from ..core.initial_values import convert_species
from ..core.natural.run import Samples
from ..core.system import System
from ..errors import NondimError
from ..runtime.isolation import Limits, StoppedError, TimeLimitError, isolated
from ..sbml.annotation import Record
from ..sources.load import Source
from ..timecourses.columns import Column, Headers, Measure, Told, compartment_of, is_concentration, mapping_of
from .original import Original
from .restarting import Instances, Model, Plan, run_kept
from .runner import SimulationError, selection
from .sample_times import SampleTimes
from .tolerances import Tolerances

LOADING_SECONDS = 600


class _Mapped(NamedTuple):
    """A column of the result: factor × what the simulator gives + offset."""

    selection: str | None  # None for a constant, whose column is its original value
    factor: Expr
    offset: Expr


class Replay:
    """A function that simulates the reduced model and returns `columns`, which are named as in RoadRunner.

    All formulas of the mapping that a run needs are compiled once, into `evaluate`. Its numbers come in four sections,
    which `ends` divides: the start of the run, the columns' factors, their offsets, and all that has to be positive.
    The last begins with the scales of time and of the variables.
    """

    def __init__(
        self, sbml: str, record: Record, original: Source, system: System, columns: Sequence[str] | None
    ) -> None:
        self.transform = transform = record.transform
        self.converter, self.originals = Converter(transform), transform.original_sources
        self.places = {name: place for place, name in enumerate(self.originals)}
        self._in_volumes = set(symbols(bundle(transform.converted.values())))
        self.plan = Plan(sbml, transform.parameters | transform.starts, transform.substitutes)
        self.instances, self.sample_times = Instances(self.plan.model), SampleTimes(system)
        self.columns = list(columns or self._default_columns(original))
        read = Headers(record, self.columns).read(Told(Measure.AMOUNT, "ids")).columns
        self.time_places = [place for place, column in enumerate(read) if column.id == TIME]
        # A volume that is a variable is run as a further column. It turns a concentration into an amount, or back.
        self.conversions: list[tuple[int, int, int]] = []
        for place, (name, per_volume, _) in enumerate(read):
            if per_volume and (volume := compartment_of(name, record)) in transform.frames:
                self.conversions.append((place, len(read), -per_volume))
                read[place] = Column(name)
                read.append(Column(volume))
        mapped = [self._mapped(column, record) for column in read]
        self.simulated = [place for place, column in enumerate(mapped) if column.selection]
        self.asked = [column.selection for column in mapped if column.selection]
        sections = (
            self.plan.formulas,
            [column.factor for column in mapped],
            [column.offset for column in mapped],
            [*(frame.scale for frame in transform.frames.values()), *transform.assumptions],
        )
        totals = Substitution({name: total.formula for name, total in transform.totals.items()})
        used = symbols(bundle(map(totals, (*self.plan.formulas, *sections[-1]))))
        dropped = (name for name, pivot in transform.fixed.items() if pivot.role == "dropped")
        self._unread = {name for name in (*dropped, *transform.steady) if name in self.originals and name not in used}
        self.evaluate = compiled((totals(f) for section in sections for f in section), list(self.originals))
        self.ends = np.cumsum([len(section) for section in sections]).tolist()

    def _default_columns(self, original: Source) -> list[str]:
        """Return the columns that RoadRunner would report for the original."""
        with_rules = [*(total.variable for total in self.transform.totals.values()), *self.transform.steady]
        task = original, self.plan.model, with_rules
        return _in_child(LOADING_SECONDS, _columns_of, *task) if self.plan.switches else _columns_of(*task)

    def _mapped(self, column: Column, record: Record) -> _Mapped:
        """Return what to ask the simulator for, and the formulas that turn it into a column in original units."""
        name = column.id
        (scale, shift), is_constant, volume = mapping_of(column, record)
        per = monomial([(volume, -column.per_volume)]) if volume in self.transform.sources else 1
        if is_constant:
            return _Mapped(None, 0, mul(shift, per))
        asked = "time" if name == TIME else selection(name, {name: is_concentration(name, record)})
        return _Mapped(asked, mul(scale, per), mul(shift, per))

    def unread(self, values: Mapping[str, float]) -> list[str]:
        """Return those of some values that differ from the file's, and that an approximation no longer reads."""
        return [name for name in values if name in self._unread and values[name] != self.originals[name]]

    def _originals(self, values: Mapping[str, float]) -> list[float]:
        """Return the arguments of `evaluate`: the original's values, with some changed."""
        point = list(self.originals.values())
        try:
            numbers = {name: float(value) for name, value in values.items()}
            if not self._in_volumes.isdisjoint(numbers):
                numbers = convert_species(self.transform.converted, self.originals, numbers)
            for name, value in numbers.items():
                point[self.places[name]] = value
        except KeyError, TypeError, ValueError:  # a total, or a mistake for the converter to explain
            return list(self.converter.without_totals(self.converter.sources(values)).values())
        return point

    def __call__(self, values: Mapping[str, float], times: Samples, tolerances: Tolerances, timeout: float) -> Any:
        """Return an array of the columns at the given original times. `tolerances` are in original units."""
        point = self._originals(values)
        start_end, factors_end, offsets_end, _ = self.ends
        numbers = self.evaluate(point)
        positive = numbers[offsets_end:]
        if not math.isfinite(sum(numbers)) or min(positive) <= 0:
            self.converter.sources(values)  # raises with the reason, unless the file itself has such a value
        # A variable may be tiny in reduced units and not in the original's.
        relative, absolute = tolerances
        time_scale, variable_scales = positive[0], positive[1 : len(self.transform.frames)]
        finest = relative, absolute / max([1.0, *variable_scales])
        start = self.plan.start(numbers[:start_end])
        # A smooth model ends within the integrator's own limit on steps. One that switches may chatter for ever,
        # so it runs in a child process, under a time limit.
        if self.plan.switches:
            sources = dict(zip(self.originals, point))
            reduced = self.sample_times.moved(times, sources) / time_scale
            course = _in_child(timeout, run_kept, self.plan.model, start, self.asked, reduced.tolist(), finest)
        else:
            course = self.instances.run(start, self.asked, (times / time_scale).tolist(), finest)
        if len(self.simulated) < factors_end - start_end:
            course, simulated = np.zeros((len(times), factors_end - start_end)), course
            course[:, self.simulated] = simulated
        course = course * numbers[start_end:factors_end] + numbers[factors_end:offsets_end]
        for place in self.time_places:
            course[:, place] = times
        for place, volume, exponent in self.conversions:
            course[:, place] *= course[:, volume] ** exponent
        return course[:, : len(self.columns)].copy() if self.conversions else course


def _in_child(timeout: float, function: Callable[..., Any], *args: Any) -> Any:
    """Return the result of a call in a child process. Raise `NondimError` if it crashes or passes the time limit."""
    try:
        return isolated(Limits(timeout), function, *args)
    except TimeLimitError:
        raise NondimError(f"The simulation passed the time limit of {timeout:g} s. Raise the timeout.") from None
    except StoppedError as error:
        raise NondimError(f"The simulation {error}") from None


def _columns_of(original: Source, reduced: Model, replaced: list[str]) -> list[str]:
    """Return the original's default columns: those of the reduced model, unless a rule has replaced a variable."""
    if replaced:
        with suppress(SimulationError):
            return list(Original(original).runner().instance.timeCourseSelections)
    more = [f"[{name}]" if name in dict(reduced.concentrations) else name for name in replaced]
    return [*Instances(reduced).default_columns(), *more]
