"""`reduce_odes`: SymPy equations through the same core, with no SBML."""

import math
from collections.abc import Mapping as Named
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from ..core.expressions.graph import TIME, bundle, is_reserved, symbols
from ..core.findings import Failure
from ..core.naming import Naming
from ..core.outcome import Outcome
from ..core.pipeline import reduce_system
from ..core.system import Options, System
from ..core.transform import Transform
from ..errors import NondimError, listing
from ..reports.presentation import Presentation
from ..runtime.host import computing
from ..sbml.annotation import Record
from ..sbml.write.plain_system import PlainModel, plain_model
from ..sbml.write.writer import write_network
from ..sources.load import Source
from ..sources.outputs import report_format, write_output
from .findings import finder
from .mapping import Mapping
from .options import TIMEOUT, Keywords, by_name, checked_timeout, listing_options, options_from, with_ids
from .results import Presented
from .types import Equations, FilePath, Name, Names, SympyEq, SympySymbol

if TYPE_CHECKING:
    from ..core.natural.run import Run
    from ..symbolic.importer import Problem


@listing_options
def reduce_odes(
    equations: Equations,
    method: str = "standard",
    keep: Names = (),
    eliminate: Names = (),
    *,
    values: Named[Name, float] | None = None,
    time: SympySymbol | None = None,
    timeout: float = TIMEOUT,
    **keywords: Unpack[Keywords],
) -> OdeReduction:
    """Nondimensionalise ordinary differential equations. The other options are those of `reduce`.

    Args:
        equations: differential equations such as `Eq(m*x(t).diff(t, 2), force)`, initial conditions such as
            `Eq(x(0), x0)`, rules `Eq(y(t), formula)` and constraints `Eq(0, formula)`; or a dict from variables to
            rates. Any other function of time is an input, which is rescaled like a variable.
            A second derivative of x brings the variable `x_t` for the first.
        values: numbers for constants and initial values. They choose the pivots and their signs;
            a constant without one is taken to be positive, unless its symbol is negative.
        time: the symbol for time, if the equations do not show it and it is not `t`.
    """
    from ..symbolic.importer import import_equations
    from ..symbolic.results import reduced_equations

    options, seconds = options_from(keep, eliminate, **keywords), checked_timeout(timeout) / 2
    needed = None if options.conserve or options.natural else (*options.initial, *symbols(bundle(options.formulas)))
    problem = import_equations(
        equations, time, by_name(values, "values"), needed, (*options.scales.values(), *options.initial)
    )
    system = problem.system
    options = _fitted_to(problem, options)
    with computing():
        has_numbers = problem.valued.issuperset((*system.constants, *system.rates))
        simulate = partial(_run, system, options.until, seconds) if has_numbers else None
        outcome = reduce_system(system, method, options, simulate)
    network, ids = (outcome.run and _reduced_model(outcome)) or (None, {})
    transform = _without_stand_ins(outcome.transform, problem.valued)
    mapping = Mapping(Record(transform), problem.at_start)
    group_symbols = {str(key): key for key in keywords.get("groups") or () if not isinstance(key, str)}
    problem = problem._replace(known=problem.known | group_symbols)
    reduced, remarks = reduced_equations(problem, outcome.equations, transform)
    warnings = (*problem.warnings, *outcome.warnings, *remarks)
    find = finder(outcome, network, ids, seconds)
    shown = Presentation("Equations", system, outcome, mapping._summary, warnings, find=find)
    return OdeReduction(reduced, mapping, shown)


def _fitted_to(problem: Problem, options: Options) -> Options:
    """Return the options in the ids of the equations, or raise if they need numbers that were not given."""
    system = problem.system
    if options.natural and (missing := [n for n in (*system.constants, *system.rates) if n not in problem.valued]):
        raise NondimError(f"Natural scales need numbers, and {listing(missing)} have none. Add them to values.")
    for name in options.groups:
        if is_reserved(name) or name == str(problem.known[TIME]):
            raise NondimError(f"{name!r} cannot name a group. Choose another name.")

    def as_id(name: str) -> str:
        return TIME if name == str(problem.known[TIME]) else name

    # An initial value that is a formula can be a unit only as a stated scale.
    started = [eq.target for eq in system.equations if eq.kind == "start" and eq.target in options.initial]
    options = replace(
        options,
        keep=tuple(map(as_id, options.keep)),
        initial=tuple(name for name in options.initial if name not in started),
        scales={name: name for name in started} | {as_id(name): scale for name, scale in options.scales.items()},
    )
    return with_ids(options, Naming(), system.constants | system.variables)


def _run(system: System, until: float | None, seconds: float) -> Run:
    """Return a run of the equations, or their initial values with the reason why there is no run."""
    from ..simulation.sampling import sampling, unsimulated

    if (model := plain_model(system)) is None:
        cause = "the equations have an input, a constraint or an unknown function"
        return unsimulated(system, Failure("not loaded", cause))
    with sampling(Source(write_network(model.network), {}), until, seconds) as run_of:
        run = run_of(system)
    return run if run.failure else run._replace(values={name: run.values[model.ids[name]] for name in system.variables})


def _reduced_model(outcome: Outcome) -> PlainModel | None:
    """Return the reduced equations as a model for the trials; None if they cannot be run."""
    transform, reduced = outcome.transform, outcome.tidied
    values = transform.values(transform.sources | reduced.variables)
    constants = {name: values[name] for name in transform.parameters}
    variables = {name: values[name] for name in reduced.variables}
    return plain_model(replace(reduced, constants=constants, variables=variables))


def _without_stand_ins(transform: Transform, valued: frozenset[str]) -> Transform:
    """Return a transform with NaN for the values that the caller did not give, which were made up for the search."""
    totals = {n: t if t.source in valued else t._replace(value=math.nan) for n, t in transform.totals.items()}
    known = valued.union(name for name, total in totals.items() if valued.issuperset(symbols(total.formula)))
    return replace(
        transform, totals=totals, sources={n: v if n in known else math.nan for n, v in transform.sources.items()}
    )


class OdeReduction(Presented):
    """Reduced equations. Get them from `reduce_odes`.

    Attributes:
        equations: SymPy equations and initial conditions in the original symbols, which now stand for dimensionless
            quantities.
        mapping: the way back to the original.
        warnings: what a modeller should know about the result.
    """

    def __init__(self, equations: list[SympyEq], mapping: Mapping, shown: Presentation) -> None:
        self.equations, self.mapping, self.warnings, self._shown = equations, mapping, shown.warnings, shown
        mapping._symbols = self._symbols

    @property
    def _presentation(self) -> Presentation:
        return self._shown

    def report(self, path: FilePath) -> None:
        """Write the equations before and after, with the definitions of all symbols: as .tex, .md or .html."""
        write_output(Path(path), self._page(report_format(Path(path))).encode())

    def __repr__(self) -> str:
        return f"<OdeReduction {self.equations}>"
