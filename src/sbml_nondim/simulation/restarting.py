"""Running one model again and again from other values, each time as if it had just been loaded with them.

Setting initial values and calling libRoadRunner's `reset` is a hundred times quicker than compiling, but it is not the
same. It converts a concentration with the volume that the last run ended at, so amounts are set instead. It keeps a
stoichiometry that an initial assignment gave, so those are written into the text.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..core.expressions.floats import Floats
from ..core.expressions.graph import LOGIC, RELATIONS, ROUNDINGS, Expr, Substitution, bundle, mul, postorder
from ..core.initial_values import InitialValues
from ..core.system import System
from ..errors import NondimError
from ..sbml.read.reader import read_reduced
from ..sbml.to_system.importer import import_network
from ..sbml.xml.document import parse
from ..sbml.xml.editing import with_values
from .runner import Runner, SimulationError
from .tolerances import PRECISE, Tolerances

_SWITCHES = RELATIONS | LOGIC | ROUNDINGS | {"piecewise", "rem"}


class Model(NamedTuple):
    """A reduced model, in a form that can be the key of a cache."""

    sbml: str
    concentrations: tuple[tuple[str, bool], ...]  # for each species, whether its id stands for one


class Start(NamedTuple):
    """The values for one run."""

    written: tuple[tuple[str, float], ...]  # into the text, by id; other ones need another compilation
    set: dict[str, float]  # on the instance, by keys such as `init(S)`


class Plan:
    """Which values to set, and which to write into the text, to start a reduced model from other values.

    Args:
        settings: each parameter and free initial value, as a formula of the original's values.
        fixed: the numbers that the other constants have.

    Attributes:
        formulas: the formulas, also of the original's values, whose numbers `start` takes.
        switches: whether the model has events or conditions, and so could switch for ever.
    """

    def __init__(self, sbml: str, settings: Mapping[str, Expr], fixed: Mapping[str, Expr]) -> None:
        network = read_reduced(parse(sbml))
        quantities = network.quantities
        imported = import_network(network) if quantities else None
        system = imported.system if imported else System({}, {}, ())
        nodes = list(postorder(bundle(equation.expr for equation in system.equations)))
        self.switches = any(node.name in _SWITCHES for node in nodes)
        species = {name: quantity.concentration for name, quantity in quantities.items() if quantity.kind == "species"}
        self.model = Model(sbml, tuple(species.items()))
        # A concentration is set even if it stays as it is, since its amount does not.
        settings = {**settings, **{name: value for name, value in fixed.items() if name in system.homes}}
        volumes = {name: system.homes[name] for name in settings if name in system.homes}
        assigned = (str(formula.target) for formula in network.formulas if formula.tag == "initialAssignment")
        counts = [name for name in assigned if quantities[name].kind == "stoichiometry"]
        starts = InitialValues(system)
        found = {name: starts.of(name) for name in {*volumes.values(), *counts}}
        in_settings = Substitution({**fixed, **settings})
        at_start = {name: in_settings(formula) for name, formula in found.items() if formula is not None}
        algebraic = any(equation.kind == "algebraic" for equation in system.equations)
        if algebraic or len(at_start) < len(found):  # only the simulator can work out the start
            written, set_ = dict(settings), {}
        else:
            written = {name: at_start[name] for name in counts}
            set_ = {name: value for name, value in settings.items() if name not in species}  # volumes before amounts
            for name, value in settings.items():
                if name in species:
                    set_[name] = mul(value, at_start[volumes[name]] if name in volumes else 1)
        self._written, self._keys = list(written), [f"init({name})" for name in set_]
        self.formulas = [*written.values(), *set_.values()]

    def start(self, numbers: Sequence[float]) -> Start:
        """Return the start for the values of `formulas`. What is NaN stays as the file has it."""
        count = len(self._written)
        written = tuple((name, value) for name, value in zip(self._written, numbers) if value == value)
        return Start(written, {key: value for key, value in zip(self._keys, numbers[count:]) if value == value})

    def at(self, sources: Mapping[str, float]) -> Start:
        """Return the start for some original values."""
        return self.start([*map(Floats(sources), self.formulas)])


class Instances:
    """The compiled instances of one model. Each serves one thread at a time, since none is safe across threads."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._idle: list[tuple[object, Runner]] = []  # without a lock, since a fork could leave one held

    def _compiled(self, written: tuple[tuple[str, float], ...]) -> Runner:
        """Return a new instance, with these values written into its text."""
        sbml, concentrations = self.model
        if written:
            sbml = with_values(sbml, dict(written), dict(concentrations), {})
        try:
            return Runner(sbml)
        except SimulationError as error:
            raise NondimError(f"libRoadRunner cannot run this model ({error}). Use its .sbml elsewhere.") from None

    def default_columns(self) -> list[str]:
        """Return the columns that RoadRunner reports unless it is told otherwise."""
        return list(self._compiled(()).instance.timeCourseSelections)

    def run(self, start: Start, columns: list[str], times: list[float], finest: Tolerances) -> Any:
        """Return an array of some columns. If the finest tolerances fail, others are tried."""
        # An instance is reused only for the same keys, or it would keep a value that this run does not set.
        wanted = start.written, tuple(start.set)
        try:
            made_for, runner = self._idle.pop()
        except IndexError:
            made_for = None
        if made_for != wanted:
            runner = self._compiled(start.written)
        runner.start_from(start.set)
        try:
            for tolerances in (finest, *PRECISE):
                try:
                    return np.asarray(runner.run(columns, times, tolerances))[:, 1:]
                except SimulationError as error:
                    problem = error
        finally:
            self._idle.append((wanted, runner))
        raise NondimError(f"libRoadRunner cannot run this model ({problem}). Try a shorter time.")


_kept = lru_cache(maxsize=8)(Instances)


def run_kept(model: Model, *task: Any) -> Any:
    """Run a model as `Instances.run` does, in a child process that keeps its instance from one call to the next."""
    return _kept(model).run(*task)
