"""What a model in natural scales shows: its small and large groups, its fast variables, its negligible terms."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain

from ..accuracy.measure import Roles
from ..accuracy.references import Frames, Reference
from ..core.expressions.algebra import Product
from ..core.expressions.floats import Floats
from ..core.expressions.graph import TIME, Expr, Op, Substitution, mul, size, symbols
from ..core.expressions.terms import complexity
from ..core.findings import (
    LONGEST_SMALL_PARAMETER,
    SMALL,
    TIMED_OUT,
    Deviation,
    RunFindings,
    TermOf,
    TrialResults,
    causes,
)
from ..core.natural.motion import Motion
from ..core.natural.rate_terms import RateTerms
from ..core.outcome import Outcome
from ..core.reshaping.regrouping import LeadingFactor, common_factor
from ..core.reshaping.shape import Shape
from ..core.system import System
from ..runtime.isolation import Deadline, TimeLimitError
from ..sbml.network import Network
from ..simulation.runner import SimulationError, selections_for
from ..simulation.samples import Setup, simulated
from ..simulation.sampling import SECONDS
from .changes import Change, DroppedTerm, Steady, TrialModel, steady_in
from .proposing.proposals import fast_variables, small_terms
from .proposing.relaxation import Relaxation
from .trials import SETTINGS, Settings, Trials

FINDING_TOLERANCE = 0.1  # the error within which a finding's trial passes
PROPOSED_WITHIN = 0.05  # the tolerance that the rules of thumb are given
LONGEST_TERM = 200  # nodes


class Proposed:
    """The changes that rules of thumb propose for a model in natural scales, before any trial.

    Attributes:
        kinds: the steady states, and the dropped terms.
        model: the reduced `network`, which may have other `ids`, with a switch for each; None if there are none.
    """

    def __init__(self, outcome: Outcome, network: Network | None, ids: Mapping[str, str]) -> None:
        shape, transform, reduced, run = outcome.shape, outcome.transform, outcome.readable, outcome.run
        assert shape and run
        self.motion = motion = Motion(RateTerms(shape, transform.frames), transform, run)
        self.relaxation = Relaxation(reduced, shape.algebra.value.values, motion.samples, motion.peaks)
        small, self.switched_off = _small_terms(motion, self.relaxation, reduced, run.drifting)
        self.kinds: Sequence[Sequence[Change]] = ()
        self.model: TrialModel | None = None
        if network and motion.simulated and motion.moving - {TIME}:
            self.kinds = [*map(Steady, fast_variables(self.relaxation, PROPOSED_WITHIN))], [*map(DroppedTerm, small)]
            if any(self.kinds):
                self.model = TrialModel(network, chain(*self.kinds), {}, ids)


class Finder:
    """A function that runs the trials of a model in natural scales, and returns its findings."""

    def __init__(
        self, outcome: Outcome, network: Network | None, ids: Mapping[str, str], seconds: float | None
    ) -> None:
        self._outcome, self._network, self._ids, self._seconds = outcome, network, ids, seconds

    @cached_property
    def proposed(self) -> Proposed:
        return Proposed(self._outcome, self._network, self._ids)

    def __call__(self) -> RunFindings:
        model, deadline = self.proposed.model, Deadline(self._seconds or SECONDS)
        confirmed = _confirmed(model, self.proposed.kinds, self._outcome, deadline) if model else TrialResults()
        return _findings(self._outcome, self.proposed, confirmed)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "proposed"}


def _findings(outcome: Outcome, proposed: Proposed, confirmed: TrialResults) -> RunFindings:
    """Return what the trials have confirmed, with the small and large groups and the relaxation times."""
    shape, transform, reduced, run = outcome.shape, outcome.transform, outcome.readable, outcome.run
    assert shape and run
    values, time_unit = shape.algebra.value.values, Floats(transform.sources)(transform.frames[TIME].scale)
    motion = proposed.motion
    fast = {name: _small_parameter(motion, reduced, name) for name in confirmed.fast}
    small: dict[str, list[TermOf]] = {name: [] for name in transform.parameters if 0 < abs(values[name]) < SMALL}
    large: dict[str, list[TermOf]] = {name: [] for name in transform.parameters if abs(values[name]) > 1 / SMALL}
    uses = small | large
    if uses:
        for term in _printed_terms(shape, reduced, fast):
            for group in symbols(term.term):
                if group in uses:
                    uses[group].append(term)
    places = {name: place for place, name in enumerate(motion.parts)}
    return RunFindings(
        float(run.times[-1]) if motion.simulated else None,
        run.ending,
        run.later,
        small,
        large,
        {name: scale * time_unit for name, scale in _time_scales(motion, proposed.relaxation).items()},
        fast,
        sorted(confirmed.negligible, key=lambda term: places[term.variable]),
        proposed.switched_off,
        confirmed,
        motion.courses[TIME],
        {name: course for name, course in motion.courses.items() if name in motion.moving and name in motion.parts},
    )


def _own_reference(model: TrialModel, outcome: Outcome, deadline: Deadline) -> tuple[Reference, Settings] | None:
    """Return the run of the unchanged trial model, which is exact, with the first settings that it runs at."""
    system, transform, run = outcome.system, outcome.transform, outcome.run
    assert run
    ids = {name: model.ids.get(name, name) for name in system.variables}
    selections = selections_for(model.network, ids.values())
    columns = {name: selections[id_] for name, id_ in ids.items() if id_ in selections}
    frames = Frames.of(transform, transform.sources, list(columns))
    setup = Setup(model.sbml)
    for tolerances, most_steps in SETTINGS:
        unchanged = partial(simulated, setup, attempts=[tolerances], deadline=deadline, most_steps=most_steps)
        with suppress(SimulationError):
            return Reference(unchanged, columns, run, system, frames), (tolerances, most_steps)
    return None


def _confirmed(
    model: TrialModel, kinds: Sequence[Sequence[Change]], outcome: Outcome, deadline: Deadline
) -> TrialResults:
    """Return the variables and the terms that pass their trials, each kind by itself."""
    try:
        own = _own_reference(model, outcome, deadline)
    except TimeLimitError:
        return TrialResults(cut_short=TIMED_OUT.cause)
    if own is None:
        return TrialResults(cut_short="a failure to run the model")
    (reference, settings), system, confirmed = own, outcome.system, TrialResults()
    trials = Trials(model, system, [reference], FINDING_TOLERANCE, deadline, settings=settings)

    def measured(changes: Sequence[Change]) -> Deviation:
        roles = Roles.of(system, steady_in(changes))
        return reference.measure.measured(trials.last_passed, FINDING_TOLERANCE, roles)[0]

    if fast := trials.search(kinds[0]):
        confirmed = confirmed._replace(fast=steady_in(fast), sped_up=measured(fast))
    if dropped := trials.search(kinds[1]):
        terms = [change.term for change in dropped if isinstance(change, DroppedTerm)]
        confirmed = confirmed._replace(negligible=terms, negligible_error=measured(dropped).error)
    return confirmed._replace(cut_short=causes(trials.cuts))


def _time_scales(motion: Motion, relaxation: Relaxation) -> dict[str, float]:
    """Return, for each variable that moves, its relaxation time while it moves or, failing that, its time of motion."""
    names = (name for name in relaxation.rates if name in motion.moving or not motion.simulated)
    times = {
        name: 1 / rate if (rate := relaxation.typical_rate(name)) else motion.net_times.get(name) for name in names
    }
    return {name: time for name, time in times.items() if time is not None}


def _small_terms(
    motion: Motion, relaxation: Relaxation, reduced: System, drifting: Sequence[str]
) -> tuple[list[TermOf], list[TermOf]]:
    """Return the terms that may be negligible, the least first, and those that are 0 because a constant is."""
    fluxes: dict[str, Expr] = {}  # put in for their ids, which mean other fluxes once reactions are split
    inlined = Substitution(fluxes)
    for name, formula in reduced.definitions.items():
        if name not in reduced.variables:
            fluxes[name] = inlined(formula)
    parts = [(name, part) for name, parts in motion.parts.items() if name in motion.samples for part in parts]
    off = dict.fromkeys(p for p, (_, part) in enumerate(parts) if motion.terms.value(part.term.coefficient) == 0)
    uses = {place: [(name, abs(part.size))] for place, (name, part) in enumerate(parts) if place not in off}

    def written(places: Iterable[int]) -> list[TermOf]:
        terms = []
        for name, part in map(parts.__getitem__, places):
            term = motion.terms.write(part.term)
            term = term if fluxes.keys().isdisjoint(symbols(term)) else inlined(term)
            if size(term) <= LONGEST_TERM:
                terms.append(TermOf(name, term, part.reaction and reduced.label(part.reaction)))
        return terms

    return written(small_terms(relaxation, uses, PROPOSED_WITHIN, drifting)), written(off)


def _printed_terms(shape: Shape, reduced: System, fast: dict[str, Expr | None]) -> Iterator[TermOf]:
    """Yield the terms of the equations as they are printed, counting ε·dx/dτ as a term."""
    terms = shape.terms
    for name, formula in ({name: rate.expr for name, rate in reduced.rates.items()} | reduced.definitions).items():
        if (small := fast.get(name)) and size(small) <= LONGEST_SMALL_PARAMETER:
            yield TermOf(name, mul(small, Op("rateOf", (name,))), None)
            formula = mul(small, formula)
        yield from (TermOf(name, terms.write(term), None) for term in terms.addends(terms(formula)))


def _small_parameter(motion: Motion, reduced: System, name: str) -> Expr | None:
    """Return the ε in ε·dx/dτ: one over the factor before a rate, if that is large. The shortest form is taken."""
    shape, algebra = motion.shape, motion.shape.algebra
    parts = [part.term for part in motion.parts[name]]
    largest = common_factor(shape, parts, LeadingFactor.LARGEST, lambda expr: complexity(algebra(expr)))
    common = Product(1, shape.terms(reduced.rates[name].expr).coefficient.powers)
    inverses = [algebra.expr(algebra.raise_(f, -1)) for f in (largest, common) if shape.terms.value(f) > 1 / SMALL / 2]
    return min(inverses, key=size, default=None)
