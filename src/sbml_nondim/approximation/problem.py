"""An original that is ready to be made smaller: run at each condition, with its conservation laws put in."""

from collections.abc import Collection, Iterator, Sequence
from copy import copy
from dataclasses import replace

from ..accuracy.conditions import MappedModel, references_at
from ..accuracy.draws import drawn_conditions
from ..accuracy.measure import Roles
from ..accuracy.references import Reference, observe
from ..core.approximation import Condition, Goal
from ..core.conservation.choosing import Ranges
from ..core.conservation.pools import Pooling, certify_pools
from ..core.conservation.replacing import conserve
from ..core.expressions.graph import Expr, bundle, symbols
from ..core.findings import Ending
from ..core.initial_values import at_values
from ..core.natural.run import Along
from ..core.system import Options, System
from ..core.transform import Transform
from ..errors import NondimError, UnfinishedError, listing
from ..runtime.extras import require_installed
from ..runtime.isolation import Deadline, StoppedError, TimeLimitError, isolated
from ..sbml.pruning import Dependencies
from ..sbml.to_system.importer import Imported, import_network, needed_part
from ..sbml.write.totals import with_totals
from ..simulation.original import Original, fast_reactions, sped_up
from ..simulation.runner import SimulationError
from ..simulation.sampling import RunTask, task_for
from ..simulation.tolerances import DEFAULT
from ..sources.load import Source
from .changes import Change, Held, held_in, slow_reactions_in, steady_in, summands_in, with_weights
from .closed_forms.steady_states import SteadyStates
from .networks.pooled import with_pools
from .networks.smaller import AtZero, with_held
from .proposing.proposals import Fluxes, speed_up

MOST_VARIABLES = 300  # to integrate. A simulator's cost grows with up to their cube
TIME_FOR_THE_ORIGINAL = 0.5  # the part of the time limit by which all its runs have to be over
COLLAPSED = DEFAULT[0]  # of its range: a variable that has less left is below the solver's relative tolerance
_UNTESTABLE = "An approximation has to be tested by a run, but {}. Use reduce, which is exact and needs no run."


class Problem:
    """An original and its runs. Making one runs the original, or raises with the reason why that cannot be done.

    Attributes:
        original: the part of the `whole` model that the observables depend on; all of it without any.
        fast_reactions: those of it that the file marks so. Here they are ordinary, but `speed_up` times quicker.
        references: its runs, the one at the file's values first.
        run: the one from which changes are proposed and scales chosen: that first one or, if nothing moves in it,
            the first in which something does.
        system, totals, network: the original with a variable of each conservation law replaced, and of each of the
            `pools`, if a `pooling` asks for any.
        formulas: its rate laws, its rate rules and the rules of those laws: the formulas that can lose a term.
        options: for reducing a smaller model. They lack the scales and groups of the user's `style`.
    """

    def __init__(self, source: Source, whole: Imported, options: Options, goal: Goal, deadline: Deadline) -> None:
        fast = fast_reactions(whole.network)
        if fast and not goal.pool:
            raise NondimError(
                f"The model marks {listing(fast, 4)} as fast, which libRoadRunner cannot run. Add pool, which writes "
                "such a rapid equilibrium with rules; or use reduce, which is exact and needs no run."
            )
        self.speed_up = speed_up(whole.system, whole.formulas.laws, fast) if fast else 1.0
        source, whole = sped_up(whole, self.speed_up) if fast else (source, whole)
        self.whole, self.goal, self.deadline, self.style = whole, goal, deadline, options
        self.options = replace(options, groups={}, scales={}, shortest=False)
        self.required = (*goal.observables, *options.dynamic) if goal.observables else ()
        self.original = needed_part(whole, self.required)
        self.fast_reactions = tuple(name for name in fast if name in self.original.network.reactions)
        self.task = task_for(source, self.original, options.until)
        self.pooling = Pooling()
        self._run_all()
        self._conserve()

    def in_style(self, without: Collection[str]) -> Problem:
        """Return the same problem with the user's scales and groups, `without` some; itself if that changes nothing."""
        style, other = self.style, copy(self)
        groups = {name: formula for name, formula in style.groups.items() if name not in without}
        other.options = replace(self.options, groups=groups, scales=style.scales, shortest=style.shortest)
        return self if other.options == self.options else other

    def replacing(self, names: Sequence[str]) -> Problem | None:
        """Return the same problem with these variables replaced by conservation laws, if any more of them can be."""
        if not (names and self.totals):
            return None
        other = copy(self)
        other.options = replace(self.options, replaceable=tuple(names))
        other._conserve()
        return (
            other if other.system.conserved != self.system.conserved and len(other.totals) >= len(self.totals) else None
        )

    def pooled(self, pooling: Pooling) -> Problem:
        """Return the same problem with some pools as variables."""
        other = copy(self)
        other.pooling = pooling
        other._conserve()
        return other

    def _conserve(self) -> None:
        """Put in the conservation laws and the pools, and measure the terms of the resulting system."""
        original, (steady, pools, in_laws) = self.original, self.pooling
        options = replace(
            self.options,
            keep=self.goal.observables,  # a law replaces an observable only if it has to
            dynamic=(*self.options.dynamic, *steady),
            replaceable=(*in_laws, *self.options.replaceable),
        )
        self.run = self._guide.run
        self.system, self.totals = conserve(original.system, options, self._lasting_sizes(), pools=pools)
        in_groups = symbols(bundle(self.style.groups.values()))
        lacking = [name for name in in_groups if not self.system.has(name) and not original.system.has(name)]
        free = self.system.given.union(self.system.constants)
        if lacking or not free.issuperset(symbols(bundle(self.style.scales.values()))):  # other laws may suit them
            options = replace(options, groups={name: name for name in lacking}, scales=self.style.scales)
            self.system, self.totals = conserve(original.system, options, self._lasting_sizes(), pools=pools)
        self.network = with_totals(original.network, self.system, self.totals)
        self.pools = {n: (t.variable, pools[t.variable]) for n, t in self.totals.items() if t.variable in pools}
        rates = self._give_pools_rates() if self.pools else {}
        self.unscaled = replace(Transform.identity(self.system), totals=self.totals)
        self.options = replace(self.options, unsigned=self._unsigned())
        rules = {name: rule for name, rule in self.system.definitions.items() if name in self.system.conserved}
        self.formulas = original.formulas.laws | original.formulas.rates | rates | rules
        guiding, run = self.system, self.run
        if self._guide.condition.values:
            guiding = at_values(guiding, MappedModel("", self.unscaled).sources(self._guide.condition))
        self.fluxes = Fluxes(guiding, self.formulas, run, self.goal.tolerance)
        self._steady_states = SteadyStates(
            self.system, self.fluxes.relaxation.along.values, len(run.times), bool(self.goal.pool)
        )
        self._dependencies: dict[frozenset[str], Dependencies] = {}

    def _give_pools_rates(self) -> dict[str, Expr]:
        """Make variables of the pools, in the network, the system and the run. Return those of their rate rules."""
        original, run = self.original.system, self.run
        pooled = import_network(with_pools(self.network, original, self.pools))
        certify_pools(original, pooled.system, ((name, *pool) for name, pool in self.pools.items()))
        self.network, self.system = pooled.network, with_roles_of(self.system, pooled.system)
        along = Along({**self.values_of_run(), **run.values}, len(run.times))
        courses = {name: along(law.sum(member)) for name, (member, law) in self.pools.items()}
        self.run = run._replace(values={**run.values, **courses})
        return {name: rate for name, rate in pooled.formulas.rates.items() if name in self.pools}

    def values_of_run(self) -> dict[str, float]:
        """Return the original's constants and initial values in the run that guides the search."""
        system = at_values(self.original.system, self._guide.condition.values)
        return system.constants | system.variables

    def _unsigned(self) -> frozenset[str]:
        """Return the sources that are 0 or have the other sign at some condition, as a control's dose is."""
        own, model = self.unscaled.sources, MappedModel("", self.unscaled)
        others = [model.sources(condition) for condition in self.goal.conditions]
        return frozenset(name for name in own if own[name] and any(own[name] * other[name] <= 0 for other in others))

    def _lasting_sizes(self) -> Ranges:
        """Return the least and the greatest size of each variable; for one that collapses at once, what it has left.

        The measure holds it to that remainder, of which `total − others` would not have one right digit.
        """
        sizes, measure = self.run.ranges(), self._guide.of_all
        for name, whole, later in zip(measure.names, measure.ranges, measure.later_ranges):
            if name in sizes and later < COLLAPSED * whole:
                sizes[name] = sizes[name][0], float(later)
        return sizes

    def observables_move(self) -> bool:
        """Tell whether a variable that is judged moves at any condition."""
        return any(reference.measure.moves.any() for reference in self.references)

    def needed(self, changes: Sequence[Change], with_zeros: bool = True) -> set[str]:
        """Return what the observables depend on after some changes. A variable at 0 cuts off what it multiplies."""
        at_zero = self.at_zero(changes if with_zeros else ())
        if (key := frozenset(at_zero.values)) not in self._dependencies:
            self._dependencies[key] = Dependencies(with_held(self.network, (), at_zero))
        return self._dependencies[key].of(self.required, held_in(changes))

    def gone(self, changes: Sequence[Change]) -> set[str]:
        """Return the variables that some changes hold constant, and those that the observables then do not need."""
        held = {*held_in(changes)}
        return held | (self.system.variables.keys() - self.needed(changes)) if self.required else held

    def roles(self, changes: Sequence[Change]) -> Roles:
        gone = self.gone(changes)
        return Roles.of(self.system, [name for name in steady_in(changes) if name not in gone], gone)

    def at_zero(self, changes: Sequence[Change]) -> AtZero:
        """Return the function that puts 0 into a formula for each variable that some changes hold at 0."""
        zeros = [change.variable for change in changes if isinstance(change, Held) and change.at_zero]
        return AtZero(zeros, self.original.calls, self.system.constants | self.system.variables)

    def changed_formulas(self, changes: Sequence[Change]) -> dict[str, Expr]:
        """Return the formulas that lose a term or read a variable that is held at 0, as they then are."""
        formulas = with_weights(self.formulas, dict.fromkeys(summands_in(changes), 0))
        if (at_zero := self.at_zero(changes)).values:
            every = self.original.formulas.rules | self.formulas | formulas
            formulas |= {name: at_zero(old) for name, old in every.items() if symbols(old).keys() & at_zero.values}
        return formulas

    def solve(self, changes: Sequence[Change]) -> dict[str, Expr]:
        """Return the rules of the steady variables, or raise `UnsolvableError`."""
        return self._steady_states.solve(slow_reactions_in(changes), self.formulas | self.changed_formulas(changes))

    def blocks(self, names: Sequence[str]) -> list[list[str]]:
        """Return the sets of some variables whose steady states have to be solved together."""
        return self._steady_states.blocks(names, self.formulas)

    def _run_all(self) -> None:
        """Set the references, and the run that guides the search. The `task` then has that run's span."""
        goal, deadline = self.goal, self.deadline.part(TIME_FOR_THE_ORIGINAL)
        self._guide = nominal = self.run_original(self.options.until, deadline)
        if goal.conditions and nominal.run.is_still():  # as if the dose is 0 in the file
            moving = (one for one in self._references_at(goal.conditions, deadline) if not one.run.is_still())
            if (guide := next(moving, None)) is not None:
                self._guide, nominal = guide, self.run_original(guide.until, deadline, guide.run.ending)
        self.run = self._guide.run
        self.task = self.task._replace(until=nominal.until, ending=self.run.ending)
        drawn = drawn_conditions(self.original.system, goal.spread) if goal.spread else []
        self.references = [nominal, *self._references_at([*goal.conditions, *drawn], deadline)]
        if drawn and not self.references[-1].condition.is_drawn:
            raise NondimError(f"The original cannot be run at any values drawn within {goal.spread:g}. Lower spread.")

    def _references_at(self, conditions: Sequence[Condition], deadline: Deadline) -> Iterator[Reference]:
        """Yield a reference for each condition, but for draws at which the original cannot be run."""
        if not conditions:
            return
        done = 0
        try:
            for reference in references_at(conditions, self.original, self.task, self.goal, deadline):
                done = conditions.index(reference.condition, done) + 1
                yield reference
        except TimeLimitError:
            raise UnfinishedError(
                f"The original's runs took more than half of the time limit of {self.deadline.seconds:g} s, and did "
                f"not get past {conditions[done].name!r}. Give fewer conditions, a shorter span, or a longer timeout."
            ) from None

    def run_original(self, until: float | None, deadline: Deadline, ending: Ending = "given") -> Reference:
        """Return the original's reference at the file's values, from a child process."""
        system = self.original.system
        if len(system.rates) > MOST_VARIABLES:
            raise NondimError(
                f"The model has {len(system.rates):,} variables to integrate, and approximate takes at most "
                f"{MOST_VARIABLES}. Use reduce, which is exact and has no such limit."
            )
        require_installed("roadrunner", "Approximating")
        try:
            return isolated(deadline.limits(), _observed, self.task._replace(until=until, ending=ending), self.goal)
        except TimeLimitError:
            raise UnfinishedError(
                f"The original's run took more than half of the time limit of {self.deadline.seconds:g} s, so nothing "
                "could be tested. Give a shorter span with until, or a longer timeout."
            ) from None
        except StoppedError as error:
            raise UnfinishedError(f"The original's simulation {error}") from None


def with_roles_of(before: System, system: System) -> System:
    """Return a system that was imported from a changed network, with what only the system `before` knew."""
    return replace(
        system,
        conserved=before.conserved.intersection(system.variables),
        unshifted=system.unshifted | before.unshifted,
        guessed=system.guessed | before.guessed,
        names=before.names,
    )


def _observed(task: RunTask, goal: Goal) -> Reference:
    """Load and run the original, or raise `NondimError`. This is called in a child process."""
    try:
        runner = Original(task.source).locating_runner()
    except SimulationError as error:
        raise NondimError(_UNTESTABLE.format(f"libRoadRunner cannot load the model ({error})")) from None
    try:
        return observe(runner, task, goal)
    except SimulationError as error:
        raise NondimError(_UNTESTABLE.format(error)) from None
