"""`approximate`: a smaller model that follows the original within a tolerance, as a run has measured."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial
from numbers import Real
from typing import TYPE_CHECKING

from ..core.approximation import LEAST_RELATIVE, TOLERANCE, Goal
from ..core.conservation.laws import find_laws
from ..core.expressions.graph import Expr, Substitution
from ..core.system import Options
from ..core.transform import with_constants_fixed
from ..errors import NondimError, listing, suggestion
from ..reports.approximation import ApproximationSummary, in_notes
from ..reports.presentation import with_pools_seen
from ..runtime.host import computing
from ..runtime.isolation import Deadline
from ..sbml.network import Network
from ..sbml.to_system.importer import import_network
from ..sbml.write.document import as_document
from ..sbml.write.notes import summary_of
from ..sbml.write.original_units import document_in_original_units, network_in_original_units
from ..simulation.runner import selections_for
from ..sources.edited import format_values
from ..sources.load import Source, load
from .conditions import checked_spread, conditions_from
from .mapping import Mapping
from .options import TIMEOUT, checked_timeout, names_from, options_from, require_sbml_ids, with_ids
from .reduction import Reduction
from .types import Conditions, FilePath, Formulas, ModelSource, Names, Pools, SympyEq, SympyExpr, Values
from .values import checked_condition, original_naming

if TYPE_CHECKING:
    from ..approximation.drafts import Draft


def approximate(
    source: ModelSource,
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
) -> Approximation:
    """Put a model's fast variables at their steady states, drop its small terms, and nondimensionalise what is left.

    Args:
        source: as for `reduce`.
        tolerance: the largest error to accept, as a share of each variable's range and of time.
        until: the original time up to which the smaller model has to hold. By default, until the original settles.
        values: constants and initial values that replace the file's, such as `{"Gut": 250}`.
        keep: variables that stay dynamic.
        steady: the variables to put at their steady states, in place of the search.
        timeout: seconds for the whole search, at all conditions. After that, the result is the best that was confirmed.
        observables: the only variables that have to stay accurate. Others may be held constant or left out.
        conditions: further sets of values at which it has to hold: `[{"dose": 5}, {"dose": 200}]`, such sets by
            name, a DataFrame, or the path of a table.
        spread: it also has to hold on a seeded sample of values, each within this factor of the file's.
        relative: measure the error as a share of the current value, down to this share of the peak, and with no
            allowance in time.
        groups, scales, shortest: as for `reduce`, applied to the smaller model. A group that has a unit, such as a
            Km, becomes a parameter of the model in the original's units, and may be used in the other formulas.
        pool: let sums that change slowly become variables, such as total drug where binding is fast. True finds them;
            or give the members of each, as in `[("L", "RL"), ("R", "RL")]`.

    Raises:
        NondimError: if libRoadRunner cannot run the model, or the `steady` variables cannot be removed.
    """
    return Approximation(
        load(source), tolerance, until, values, keep, steady, timeout, observables=observables, conditions=conditions,
        spread=spread, relative=relative, groups=groups, scales=scales, shortest=shortest, pool=pool,
    )  # fmt: skip


def checked_tolerance(tolerance: float) -> float:
    if not (isinstance(tolerance, Real) and 0 < float(tolerance) < 1):
        raise NondimError(f"The tolerance is {tolerance!r}. Give a share between 0 and 1, such as 0.05 for 5%.")
    return float(tolerance)


def _checked_relative(relative: float | None) -> float | None:
    is_share = isinstance(relative, Real) and not isinstance(relative, bool) and LEAST_RELATIVE <= float(relative) <= 1
    if relative is not None and not is_share:
        raise NondimError(
            f"relative is {relative!r}. Give the share of the peak down to which values matter, between "
            f"{LEAST_RELATIVE:g} and 1, such as 1e-3 for three decades."
        )
    return None if relative is None else float(relative)


class Approximation(Reduction):
    """A `Reduction` of a smaller model, or the exact one if nothing can go. Get one from `approximate`.

    Attributes:
        steady: the variables that were put at their steady states. Assignment rules now set them.
        held, omitted: with observables, the variables that stay at their initial values, and those that the model no
            longer has. One that is taken as 0 is in both.
        dropped: each variable that has lost a term, with that term as text in the original's ids.
        error: the worst of `errors`.
        errors: for each condition, the error of each observable, or of each variable, as measured on the written model.
        conditions: the values of each, where they differ from those of the first, which is called `nominal`.
        until: the original time up to which errors were measured, at least.
        layer: the original time that the steady variables take to get within that error at the start.
        later: the original time by which a later phase, outside the tested span, is over. None if there is
            none, or if the one that the summary names was not seen to end.
        cut_short: whether the search ended early, so that a smaller model may exist.
    """

    def __init__(
        self, source: Source, tolerance: float, until: float | None, values: Values | None, keep: Names,
        steady: Names | None, timeout: float, *, observables: Names | None = None,
        conditions: Conditions | None = None, spread: float | None = None, relative: float | None = None,
        groups: Formulas | None = None, scales: Formulas | None = None, shortest: bool = False, pool: Pools = False,
    ) -> None:  # fmt: skip
        from ..approximation.named import with_named
        from ..approximation.problem import Problem
        from ..approximation.result import result_of
        from ..approximation.search import search

        goal = Goal(checked_tolerance(tolerance), relative=_checked_relative(relative), spread=checked_spread(spread))
        deadline = Deadline(checked_timeout(timeout))
        options = options_from(
            conserve=True, natural=True, until=until, groups=groups, scales=scales, shortest=shortest
        )
        require_sbml_ids(options)
        self._source, self._text, self._run_seconds = source, source.as_sbml(), None
        with computing():
            options = self._with_groups_written_out(self._read(values, options))
            named = self._variables(steady, "steady")
            options = replace(options, dynamic=self._dynamic(self._variables(keep, "keep"), named))
            self._goal = self._with_question(goal, observables, conditions)._replace(pool=self._pools(pool))
            problem = Problem(source._replace(text=self._text), self._imported, options, self._goal, deadline)
            found = search(problem) if steady is None else with_named(problem, named)
            draft, changed, self.until, warnings = result_of(found, format_values(self._values), steady is None)
            self._changed: ApproximationSummary = changed
            self._accept(draft, warnings)
        tested, transform = changed.tested, self._record.transform
        self.steady, self.held, self.omitted = list(transform.steady), list(transform.held), list(transform.omitted)
        self.dropped: list[tuple[str, str]] = [(term.variable, term.term) for term in tested.dropped]
        self.error, self.layer, self.cut_short = tested.measured.error, tested.measured.layer, bool(tested.cut_short)
        self.errors = {name: dict(errors) for name, errors in changed.errors.items()}
        self.conditions = {one.condition.name: dict(one.condition.values) for one in problem.references}
        self.later = tested.later.end if tested.later else None

    def _with_groups_written_out(self, options: Options) -> Options:
        """Return the options with its formula wherever a scale, or a later group, names a group."""
        groups: dict[str, Expr] = {}
        for name, formula in options.groups.items():
            if self._imported.system.has(name):
                raise NondimError(f"The model already has the id {name}. Give your group another name.")
            groups[name] = Substitution(groups)(formula)
        return replace(options, groups=groups, scales={n: Substitution(groups)(f) for n, f in options.scales.items()})

    def _with_question(self, goal: Goal, observables: Names | None, conditions: Conditions | None) -> Goal:
        """Return the goal with the observables and the conditions by ids, or raise for one that the model lacks."""
        imported, system = self._imported, self._imported.system
        if observables is None and conditions is None:
            return goal
        known, naming = system.constants | system.variables, original_naming(imported)
        ids = with_ids(Options(dynamic=names_from(observables)), naming, known).dynamic
        variables = [name for name in system.variables if name in selections_for(imported.network, [name])]
        if observables is not None and not ids:
            raise NondimError("observables is empty. Name at least one variable, or leave it out to keep all accurate.")
        for name in (name for name in ids if name not in variables):
            is_flux = name in imported.network.reactions
            what = (
                "a reaction; give its flux a rule" if is_flux else "a constant" if name in known else "not in the model"
            )
            raise NondimError(
                f"observables: {name!r} is {what}.{'' if name in known else suggestion(name, variables)} Choose among "
                f"the variables and rules: {listing(map(system.label, variables), 20)}."
            )
        checked = conditions_from(conditions, known, naming, partial(checked_condition, imported=imported))
        return goal._replace(observables=ids, conditions=checked)

    def _variables(self, given: Names | None, option: str) -> tuple[str, ...]:
        """Return the ids for some names, if each is a variable that the original integrates."""
        system, rates = self._imported.system, self._imported.system.rates
        if not (names := names_from(given)):
            return ()
        ids = with_ids(Options(dynamic=names), original_naming(self._imported), system.constants | system.variables)
        for name in ids.dynamic:
            if name not in rates:
                raise NondimError(
                    f"{option}: {name!r} is not a variable that reactions or a rate rule change."
                    f"{suggestion(name, rates)} Choose among: {listing(map(system.label, rates), 20)}."
                )
        return ids.dynamic

    def _pools(self, pool: Pools) -> bool | tuple[tuple[str, ...], ...]:
        """Return whether to seek pools, or the ids of each named pool's members."""
        if isinstance(pool, bool):
            return pool
        sets = [] if isinstance(pool, str) or not isinstance(pool, Iterable) else list(pool)
        if not (sets and all(isinstance(members, Iterable) and len({*names_from(members)}) > 1 for members in sets)):
            raise NondimError(
                f"pool is {pool!r}. Give True to find the pools, or at least two variables for each, as in "
                '[("L", "RL"), ("R", "RL")].'
            )
        return tuple(tuple(dict.fromkeys(self._variables(members, "pool"))) for members in sets)

    def _dynamic(self, keep: tuple[str, ...], steady: tuple[str, ...]) -> tuple[str, ...]:
        """Return the variables that no conservation law may replace. One whose members are all steady has to."""
        if both := [name for name in keep if name in steady]:
            raise NondimError(f"Both keep and steady name {listing(both)}. Leave it out of one of them.")
        laws = find_laws(self._imported.system) if steady else []
        settled = {name for law in laws if law.counts.keys() <= {*steady} for name in law.counts}
        return (*keep, *(name for name in steady if name not in settled))

    def _accept(self, draft: Draft, warnings: list[str]) -> None:
        """Write the draft's text. Only a model that is exact and whole has no record of its test."""
        self._outcome, self._smaller, self._starts = draft.outcome, draft.smaller, draft.starts
        self.warnings = (*self._imported.warnings, *draft.outcome.warnings, *warnings)
        tested = self._changed.tested if draft.changes or draft.record.transform.observables else None
        record = replace(draft.record, provenance=self._provenance(draft.outcome.method), tested=tested)
        account = in_notes(tested, summary_of(record)) if tested else ()
        self.sbml, self._record, _ = as_document(draft.network, self._imported.network, record, self.warnings, account)
        self.mapping = Mapping(self._record, symbols=self._symbols)

    @property
    def pools(self) -> dict[str, SympyExpr]:
        """The variables that `pool` has added, each as a sum of the original's."""
        return self.mapping.pools

    @cached_property
    def _in_original_units(self) -> Network:
        return network_in_original_units(self._smaller, self._imported, self._record.transform.totals, self._starts)

    @cached_property
    def sbml_in_original_units(self) -> str:
        """The smaller model as SBML text with the original's own ids, constants and units. It has no mapping."""
        record, original = self._record, self._imported
        summary = summary_of(record)
        account = *(in_notes(record.tested, summary) if record.tested else ()), *self._changed.own_parameters(summary)
        warnings = (
            warning for warning in self.warnings if warning not in self._outcome.warnings
        )  # those are of scales
        return document_in_original_units(self._in_original_units, original.network, record, warnings, account)

    @cached_property
    def equations_in_original_units(self) -> list[SympyEq]:
        """The rate equations and rules of that model as SymPy equations, with each variable a function of `t`."""
        from ..symbolic.printer import sympy_equations

        smaller = import_network(self._in_original_units)
        hidden = self.mapping._summary.naming.hidden.intersection(smaller.system.constants)
        system = with_constants_fixed(smaller.system, dict.fromkeys(hidden, 1))
        return sympy_equations(with_pools_seen(system, self._record.transform), smaller.state.changing)

    def write(self, path: FilePath, *, original_units: bool = False) -> None:
        """Write the model as `Reduction.write` does; with `original_units`, as `sbml_in_original_units` has it."""
        self._write(self.sbml_in_original_units if original_units else self.sbml, path)

    def __repr__(self) -> str:
        return f"<Approximation of {self._imported.network.title!r}. {self._changed.headline()}>"
