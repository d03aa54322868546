"""A smaller model as it will be written.

The smaller model is a model like any other, so it is reduced exactly, with natural scales. That merges the constants
that now occur only together, as k1, km1 and k2 do in Michaelis and Menten's constant.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..accuracy.conditions import MappedModel
from ..accuracy.measure import Roles
from ..core.expressions.algebra import Algebra
from ..core.expressions.floats import Floats
from ..core.expressions.graph import Substitution, bundle, mul, symbols
from ..core.expressions.printing import text
from ..core.expressions.terms import Terms
from ..core.findings import TermOf
from ..core.initial_values import InitialValues
from ..core.natural.run import Along, Run
from ..core.outcome import Outcome
from ..core.pipeline import reduce_and_export
from ..core.system import Options, System
from ..core.transform import IDLE, Fixed, Frame, Transform
from ..errors import FailedCheckError, NondimError, listing
from ..sbml.annotation import Record
from ..sbml.network import Formula, Label, Network, Quantity
from ..sbml.pruning import Dependencies, pruned
from ..sbml.to_system.importer import Imported, import_network
from ..sbml.write.document import reduced_record_and_network
from ..sbml.write.exporter import record_of
from ..sbml.write.writer import write_network
from .changes import Change, held_in, slow_reactions_in, steady_in
from .closed_forms.polynomials import UnsolvableError
from .closed_forms.steady_states import courses_of
from .closed_forms.straight_line import with_parts_named
from .networks.pooled import Pools, without_effect_on
from .networks.smaller import smaller_network, with_formulas, with_held, with_rates_of_0
from .problem import Problem, with_roles_of
from .proposing.proposals import changes_by_reaction


@dataclass(frozen=True)
class Draft:
    """A smaller model, complete but for its label, which has to state the result of its test."""

    changes: Sequence[Change]
    smaller: Imported  # in the original's units
    outcome: Outcome  # of its exact reduction
    record: Record
    network: Network
    starts: Mapping[str, str]  # the constants of `smaller` that stand for initial values, each with its variable

    @cached_property
    def sbml(self) -> str:
        return write_network(replace(self.network, label=Label("draft")))

    def roles(self, problem: Problem) -> Roles:
        transform = self.record.transform
        return Roles.of(problem.system, transform.steady, (*transform.held, *transform.omitted))


def draft_of(problem: Problem, changes: Sequence[Change]) -> Draft:
    """Return the reduced smaller model. Raise `UnsolvableError`, or `NondimError` if it cannot be reduced."""
    rules, before = problem.solve(changes), problem.system
    network, starts = _with_original_starts(problem, steady_in(changes))
    if held := held_in(changes):
        network = with_held(network, held, problem.at_zero(changes))
    changed = without_effect_on(with_formulas(network, problem.changed_formulas(changes)), slow_reactions_in(changes))
    named = with_parts_named(rules, {*network.ids, *network.quantities}) if problem.goal.pool else rules
    network = smaller_network(changed, named, steady_in(changes), problem.original.calls, problem.pools)
    if problem.required:  # a steady state that matters stays as a rule, even if it has been put into every rate
        steady = _needed(problem, changed, ()).intersection(steady_in(changes))
        network = pruned(network, _needed(problem, network, steady))
    smaller = import_network(network)
    stay_variables = (name for name in before.rates if not problem.required or name in problem.required)
    if now_constant := [name for name in stay_variables if name not in smaller.system.variables]:
        smaller = import_network(with_rates_of_0(smaller.network, now_constant))
    system = with_roles_of(before, smaller.system)
    system = replace(system, guessed=system.guessed.union(starts, problem.options.unsigned))
    smaller = replace(smaller, system=system)
    require_in_smaller(problem, system, problem.options)

    helpers = tuple(name for name in named if name not in rules and name in system.variables)

    def export(outcome: Outcome) -> Draft:
        pools = {name: pool for name, pool in problem.pools.items() if name in system.variables}
        record = _with_pools(record_of(problem.whole, outcome.transform, {}), pools)
        record, network = reduced_record_and_network(smaller, outcome, record)
        sums = {name: law.sum(member) for name, (member, law) in pools.items()}
        record = replace(record, transform=replace(_renamed(record.transform, starts), helpers=helpers, pools=sums))
        return finished(problem, Draft(changes, smaller, outcome, record, network, starts))

    totals = {name: total for name, total in problem.totals.items() if name in system.constants or name in system.rates}
    options = replace(problem.options, conserve=False, helpers=frozenset(helpers), pools=frozenset(problem.pools))
    return reduce_and_export(system, "standard", options, lambda: _estimated_run(problem, system), export, totals)


def _with_pools(record: Record, pools: Pools) -> Record:
    """Return a record in which each pool has the unit and the place of the member that it replaces."""
    units = {name: record.units[member] for name, (member, _) in pools.items() if member in record.units}
    species = {name: record.species[member] for name, (member, _) in pools.items() if member in record.species}
    return replace(record, units=record.units | units, species=record.species | species)


def _needed(problem: Problem, network: Network, more: Iterable[str]) -> set[str]:
    """Return what the observables and some `more` ids depend on in a changed network. A total needs its variable."""
    dependencies = Dependencies(network)
    for name, total in problem.totals.items():
        dependencies.at_start[name].add(total.variable)
    in_scales = symbols(bundle(problem.style.scales.values())).keys() & problem.system.constants.keys()
    return dependencies.of((*problem.required, *more, *in_scales))


def require_in_smaller(problem: Problem, smaller: System, options: Options) -> None:
    """Raise if some scales or groups name a value of the original that the smaller model no longer has."""
    whole, in_formulas = problem.whole.system, symbols(bundle(options.formulas))
    steady = (smaller.definitions.keys() & whole.rates.keys()) - smaller.conserved
    read = InitialValues(smaller).read_by(in_formulas.keys() - smaller.conserved).union(in_formulas)
    absent = (n for n in (*options.scales, *in_formulas) if n not in smaller.constants and n not in smaller.variables)
    for name in (*(name for name in absent if whole.has(name)), *sorted(read & steady)):
        totals = [f"{n} = {text(t.formula)}" for n, t in problem.totals.items() if name in symbols(t.formula)]
        advice = "Leave it out of them, or keep the variable that needs it"
        raise NondimError(
            f"Your scales or groups name {name}, which is no longer a value of the smaller model. "
            f"{f'Name a total that holds it: {listing(totals)}' if totals else advice}."
        )


def finished(problem: Problem, draft: Draft) -> Draft:
    """Return a draft with the whole original's sources. Raise if natural scales do not hold at all conditions."""
    transform = _with_original_sources(draft.record.transform, problem, draft)
    if draft.outcome.run and (broken := broken_conditions(problem, transform)):
        raise FailedCheckError(f"they do not hold at {listing(broken, 3)}", "Leave that condition out")
    return replace(draft, outcome=replace(draft.outcome, run=None), record=replace(draft.record, transform=transform))


def broken_conditions(problem: Problem, transform: Transform) -> list[str]:
    """Return the names of the conditions that break an assumption of a transform."""
    model, broken = MappedModel("", transform), []
    for reference in problem.references[1:]:
        try:
            model.sources(reference.condition)
        except NondimError:
            broken.append(reference.condition.name)
    return broken


def _with_original_starts(problem: Problem, steady: Sequence[str]) -> tuple[Network, dict[str, str]]:
    """Return the network with initial assignments that read a steady variable's own start, and not its steady state.

    That start becomes a constant, such as C_0. The second result has the variable for each of those.
    """
    system, network = problem.system, problem.network
    values = InitialValues(replace(system, guessed=system.guessed.difference(problem.pools)))
    constants = {name: system.fresh(f"{name}_0") for name in steady}

    def rewritten(old: Formula) -> Formula:
        if (
            old.tag != "initialAssignment"
            or old.target in steady
            or values.read_by([str(old.target)]).isdisjoint(steady)
        ):
            return old
        if (start := values.of(str(old.target))) is None:
            raise UnsolvableError(f"the initial assignment of {old.target} has no plain form without it")
        return old._replace(expr=Substitution(constants)(start))

    network = replace(network, formulas=tuple(map(rewritten, network.formulas)))
    read = network.ids_in_formulas()
    starts = {constant: name for name, constant in constants.items() if constant in read}
    new = {c: Quantity("parameter", Label(c), system.variables[name], constant=True) for c, name in starts.items()}
    return replace(network, quantities=network.quantities | new), starts


def _renamed(transform: Transform, sources: dict[str, str]) -> Transform:
    """Return a transform whose formulas have other ids for some of its sources."""
    if not sources:
        return transform
    rename = Substitution(sources)
    return replace(
        transform,
        sources={name: value for name, value in transform.sources.items() if name not in sources},
        frames={name: Frame(*map(rename, frame)) for name, frame in transform.frames.items()},
        parameters={name: rename(formula) for name, formula in transform.parameters.items()},
        fixed={name: pivot for name, pivot in transform.fixed.items() if name not in sources},
        assumptions=tuple(map(rename, transform.assumptions)),
        fluxes={name: rename(scale) for name, scale in transform.fluxes.items()},
    )


def _estimated_run(problem: Problem, smaller: System) -> Run:
    """Return the original's run with the smaller model's rules applied, from which to choose natural scales."""
    run, along = problem.run, problem.fluxes.relaxation.along
    held = {name: smaller.constants[name] for name in run.values if name in smaller.constants}
    with_rules = courses_of(smaller.definitions, Along({**along.values, **held}, len(run.times)))
    helpers = {name: course for name, course in with_rules.items() if name not in problem.system.variables}
    courses = ((name, course) for name, course in {**run.values, **helpers}.items() if name in smaller.variables)
    return run._replace(values={name: with_rules.get(name, course) for name, course in courses})


def _with_original_sources(transform: Transform, problem: Problem, draft: Draft) -> Transform:
    """Return a transform with all of the original's values as sources, and with what has become of its variables.

    A constant that mattered to the original, and no longer does, is `dropped`. So is the start of an omitted variable.
    """
    whole, smaller, before = problem.whole.system, draft.smaller.system, problem.system
    steady = tuple(name for name in steady_in(draft.changes) if name in transform.frames)
    starts = {name: before.variables[name] for name in steady if name in before.given}
    present = transform.original_sources | starts
    lost = {name: value for name, value in Transform.identity(whole).sources.items() if name not in present}
    fixed = transform.fixed | {name: Fixed(1, "dropped" if name in whole.given else "unused") for name in lost}
    if draft.changes or lost:
        read = symbols(bundle(equation.expr for system in (before, whole) for equation in system.equations))
        gone = (name for name, pivot in fixed.items() if pivot.role in IDLE and name in read)
        fixed |= {name: fixed[name]._replace(role="dropped") for name in gone if name not in whole.sizes}
    transform = replace(transform, sources=transform.sources | starts | lost, fixed=fixed, steady=steady)
    transform = replace(transform, converted=whole.converted)
    omitted = tuple(name for name in whole.variables if name not in draft.smaller.network.quantities)
    if not (problem.required and (draft.changes or omitted)):
        return transform
    zeros = problem.at_zero(draft.changes).values
    constant = (
        name for name in before.rates if name not in (*smaller.rates, *smaller.conserved, *steady, *problem.pools)
    )
    held = tuple(name for name in constant if name in zeros or name not in omitted)
    return replace(transform, observables=problem.goal.observables, held=held, omitted=omitted)


def dropped_terms(problem: Problem, draft: Draft) -> Iterator[TermOf]:
    """Yield each variable that has lost a term, the term as it stood in that variable's equation, and its reaction."""
    original = problem.original.system
    reactions = changes_by_reaction(original)
    places = {name: place for place, name in enumerate(problem.formulas)}
    terms = Terms(Algebra(Floats(problem.system.constants)), problem.system.constants)
    summands = {summand for change in draft.changes for summand in change.summands}
    left = draft.record.transform.frames.keys() - draft.record.transform.held
    for holder, _, term in sorted(summands, key=lambda summand: (places[summand.holder], summand.place)):
        for name, factor in reactions.get(holder, {holder: 1}).items():
            if name in left:
                yield TermOf(name, terms.tidy(mul(factor, term)), holder if holder in reactions else None)
