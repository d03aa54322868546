"""Reducing models from tellurium. `runner` needs the extra `tellurium`, and the rest only `simulation`."""

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Unpack

from .api.approximation import Approximation
from .api.options import TIMEOUT, Keywords, checked_timeout, listing_options, options_from
from .api.reduction import Reduction
from .api.types import Array, Conditions, Formulas, ModelSource, Names, Pools, RoadRunner, RoadRunnerInstance, Values
from .core.approximation import TOLERANCE
from .errors import NondimError, listing
from .runtime.extras import require, require_installed
from .runtime.host import keeping_locale
from .simulation.instance import Settings, as_set, selections, tolerances
from .simulation.runner import named_array, selections_for
from .sources.antimony import sbml_to_antimony
from .sources.load import Source, load

if TYPE_CHECKING:
    from .simulation.replay import Replay

__all__ = ["TelluriumApproximation", "TelluriumReduction", "approximate", "reduce"]


@listing_options
def reduce(
    model: ModelSource | RoadRunner,
    method: str = "standard",
    keep: Names = (),
    eliminate: Names = (),
    *,
    values: Values | None = None,
    timeout: float = TIMEOUT,
    **keywords: Unpack[Keywords],
) -> TelluriumReduction:
    """Nondimensionalise a model as `sbml_nondim.reduce` does. `model` may also be a RoadRunner instance.

    An instance is left untouched, and gives its constants as they are now. Its variables start as they are if it is
    at time 0, and otherwise as they would after `reset()`.
    """
    require_installed("roadrunner", "The tellurium helper")
    options, seconds = options_from(keep, eliminate, **keywords), checked_timeout(timeout) / 2
    return _made_from(model, lambda source: TelluriumReduction(source, method, options, values, seconds))


def approximate(
    model: ModelSource | RoadRunner,
    *,
    tolerance: float = TOLERANCE,
    until: float | None = None,
    values: Values | None = None,
    keep: Names = (),
    steady: Names | None = None,
    timeout: float = TIMEOUT,
    observables: Names | None = None,
    conditions: Conditions | None = None,
    spread: float | None = None,
    relative: float | None = None,
    groups: Formulas | None = None,
    scales: Formulas | None = None,
    shortest: bool = False,
    pool: Pools = False,
) -> TelluriumApproximation:
    """Make a model smaller as `sbml_nondim.approximate` does. A RoadRunner instance is read as by `reduce`."""
    require_installed("roadrunner", "The tellurium helper")

    def make(source: Source) -> TelluriumApproximation:
        return TelluriumApproximation(
            source, tolerance, until, values, keep, steady, timeout, observables=observables, conditions=conditions,
            spread=spread, relative=relative, groups=groups, scales=scales, shortest=shortest, pool=pool,
        )  # fmt: skip

    return _made_from(model, make)


def _made_from[Result: TelluriumReduction](model: ModelSource | RoadRunner, make: Callable[[Source], Result]) -> Result:
    """Return the result for a model, with an instance's columns and tolerances if it is one."""
    if not isinstance(model, RoadRunner):
        return make(load(model))
    if not model.isModelLoaded():
        raise NondimError("This RoadRunner instance has no model. Load one first.")
    with keeping_locale:
        text, doubts = as_set(model)
    result = make(Source(text, {}))
    result._selections = selections(model)
    result._tolerances = tolerances(model)
    result.warnings += tuple(doubts)
    return result


class TelluriumReduction(Reduction):
    """A `Reduction` that can also be run. Get one from `sbml_nondim.tellurium.reduce`."""

    _selections: list[str] | None = None
    _tolerances = 1e-8, 1e-14  # for new values or times; an instance brings its own
    _as_loaded: Settings | None = None

    @cached_property
    def runner(self) -> RoadRunnerInstance:
        """The dimensionless model as a RoadRunner instance, ready for tellurium's simulate and plot."""
        tellurium = require("tellurium", "`runner`", extra="tellurium")
        try:
            with keeping_locale:
                runner = tellurium.loadSBMLModel(self.sbml)
        except RuntimeError as error:
            raise NondimError(f"libRoadRunner cannot run this model ({error}). Use its .sbml elsewhere.") from None
        self._as_loaded = Settings(runner, self._record.transform)
        return runner

    @cached_property
    def antimony(self) -> str:
        """The dimensionless model as Antimony text. It has the notes, but not the mapping annotation."""
        return sbml_to_antimony(self.sbml)

    @cached_property
    def _replay(self) -> Replay:
        """What `simulate` runs. It has an instance of its own, since the user may change `runner`."""
        from .simulation.replay import Replay

        original = self._source._replace(text=self._text)
        return Replay(self.sbml, self._record, original, self._imported.system, self._columns())

    def _columns(self) -> list[str] | None:
        """Return the columns that `simulate` gives; None for those of a freshly loaded original."""
        return self._selections

    def __getstate__(self) -> dict[str, object]:
        """Leave out what holds a simulator, which the other process makes again."""
        return {name: value for name, value in vars(self).items() if name not in ("runner", "_as_loaded", "_replay")}

    def simulate(
        self,
        start: float = 0,
        end: float = 5,
        points: int = 51,
        *,
        values: Values | None = None,
        times: Sequence[float] | Array | None = None,
        timeout: float = TIMEOUT,
    ) -> Array:
        """Run the reduced model, and return what a freshly loaded original gives: its columns, time and units.

        Args:
            values: original constants and initial values that differ from the model's.
            times: the original times to report, in place of `start`, `end` and `points`.
            timeout: seconds, for a model with events or conditions. Any other ends by itself.
        """
        import numpy as np

        if self._as_loaded and (changed := self._as_loaded.changed()):
            warnings.warn(
                f"simulate does not see that {listing(changed)} changed in result.runner. Give it original values, "
                "as in simulate(values=...), or run result.runner.simulate and map that back.",
                stacklevel=2,
            )
        tolerances = (1e-10, 1e-16) if values is None and times is None else self._tolerances
        if times is None and not (0 <= start < end < math.inf and points >= 2):
            raise NondimError("simulate needs 0 <= start < end and at least 2 points. Correct the arguments.")
        moments = np.linspace(start, end, int(points)) if times is None else _checked_times(times)
        # As in RoadRunner, the initial values hold at `start`. A list of times, such as those of data, counts from 0.
        late = times is not None and moments[0] > 0
        run = np.append(0, moments) if late else moments
        values = self.mapping._by_id(values)
        if self._changed and (unread := self._replay.unread(values)):
            warnings.warn(
                f"The smaller model no longer reads {listing(unread)}, so that value has no effect here, though it may "
                "have in the original. Test it with verify(values=...), or approximate again with it.",
                stacklevel=2,
            )
        with np.errstate(all="ignore"):
            course = self._replay(values, run, tolerances, checked_timeout(timeout))
        return named_array(course[1:] if late else course, self._replay.columns)


class TelluriumApproximation(Approximation, TelluriumReduction):
    """An `Approximation` that can also be run. Get one from `sbml_nondim.tellurium.approximate`.

    With observables, `simulate` gives time and those alone, since nothing else is kept accurate.
    """

    def _columns(self) -> list[str] | None:
        if not self._goal.observables:
            return self._selections
        selected = {column.strip("[]"): column for column in self._selections or ()}
        plain = selections_for(self._imported.network, self._goal.observables)
        return ["time", *(selected.get(name, column) for name, column in plain.items())]


def _checked_times(times: Sequence[float] | Array) -> Array:
    import numpy as np

    with suppress(TypeError, ValueError):
        moments = np.asarray(times, dtype=float)
        if (
            moments.ndim == 1
            and len(moments)
            and moments[0] >= 0
            and 0 < moments[-1] < math.inf
            and (moments[1:] > moments[:-1]).all()
        ):
            return moments
    raise NondimError("times has to be a list of rising times that starts at 0 or later. Correct it.")
