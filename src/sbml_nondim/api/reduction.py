"""`reduce`: from an SBML model to its dimensionless form."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import asdict, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from ..core.outcome import Outcome
from ..core.pipeline import reduce_and_export
from ..core.system import Options, System
from ..errors import NondimError, PlainRunError
from ..reports.presentation import Presentation
from ..reports.terminal import as_json
from ..runtime.host import computing
from ..runtime.isolation import Limits, StoppedError, isolated
from ..sbml.names import unnamed_reactions
from ..sbml.read.reader import read_network
from ..sbml.to_system.importer import import_network
from ..sbml.write.document import reduced_document
from ..sources.antimony import is_antimony_name, sbml_to_antimony
from ..sources.edited import edited, format_values
from ..sources.load import Source, load
from ..sources.outputs import report_format, write_output
from ..version import __version__
from .findings import finder
from .mapping import Mapping
from .options import TIMEOUT, Keywords, checked_timeout, listing_options, options_from, require_sbml_ids, with_ids
from .results import Presented
from .types import Conditions, FilePath, ModelSource, Names, SympyEq, Values
from .values import checked_settings, original_naming
from .verification import Verification, verify

if TYPE_CHECKING:
    from ..approximation.findings import Finder
    from ..core.natural.run import Run
    from ..reports.approximation import ApproximationSummary
    from ..reports.content import Block


@listing_options
def reduce(
    source: ModelSource,
    method: str = "standard",
    keep: Names = (),
    eliminate: Names = (),
    *,
    values: Values | None = None,
    timeout: float = TIMEOUT,
    **keywords: Unpack[Keywords],
) -> Reduction:
    """Nondimensionalise an SBML model.

    Args:
        source: a path, a BioModels id, SBML or Antimony as text or bytes, or a libSBML document.
        method: `scaling`, `standard` (translations too) or `full` (any change of scale and origin).
        keep: constants that stay parameters; variables, or `time`, that keep their units.
        eliminate: constants to remove, in order of preference.
        initial: variables to measure by their own initial value.
        share: sets of quantities that must have one scale, such as `[("S", "I", "N")]`.
        groups: parameters of your own, such as `{"R0": "beta*N/gamma"}`.
        scales: for time or variables, with original = formula × reduced: `{"time": "1/k", "S": "Km"}`.
        conserve: variables to replace through conservation laws, or True for one of each law that stays large.
        natural: choose the scales that are not stated so that the variables are of order 1.
        until: with `natural`, the original time up to which the variables should be of order 1.
        shortest: choose the scales that are not stated so that the equations are shortest. With `natural`, choose
            so among the scales that make the variables of order 1.
        values: constants and initial values that replace the file's, such as `{"Gut": 250}`.
        timeout: seconds, of which the run for `natural` or `conserve` gets half, and so do the trials of `findings`.

    Raises:
        NondimError: for input that holds no kinetic model, and for a wish that cannot be met.
    """
    options = options_from(keep, eliminate, **keywords)
    return Reduction(load(source), method, options, values, checked_timeout(timeout) / 2)


class Reduction(Presented):
    """A reduced model. Get one from `reduce`.

    Attributes:
        sbml: the dimensionless model as SBML text.
        mapping: the way back to the original.
        warnings: what a modeller should know about the original or the result.
    """

    _changed: ApproximationSummary | None = None  # what `approximate` did
    _find: Finder | None = None

    def __init__(
        self,
        source: Source,
        method: str,
        options: Options,
        values: Values | None = None,
        run_seconds: float | None = None,
    ) -> None:
        """Reduce a model. `run_seconds` limits the run of the original, and again the trials of its findings."""
        require_sbml_ids(options)
        self._run_seconds = run_seconds
        with computing(), ExitStack() as stack:
            self._source, self._text = source, source.as_sbml()
            # The run goes on while the model is read here, unless reading has to edit it first.
            run_of = stack.enter_context(self._sampling(options)) if options.natural and values is None else None
            options = self._read(values, options)
            if options.natural and not run_of:
                run_of = stack.enter_context(self._sampling(options))
            system = self._imported.system

            @cache
            def simulate() -> Run:
                """Return the run of the original. For `conserve` alone, it starts only once a law has been found."""
                return (run_of or stack.enter_context(self._sampling(options)))(system)

            # `_export` sets the attributes. It is called again, with plainer choices, if the result fails a check.
            reduce_and_export(system, method, options, simulate, partial(self._export, simulate))

    def _read(self, values: Values | None, options: Options) -> Options:
        """Import the original with any other values, and return the options with ids for names."""
        self._verified: tuple[float, Verification] | None = None
        self._imported = import_network(read_network(self._text, self._source.externals))
        self._values = {} if values is None else checked_settings(values, self._imported)
        if self._values:
            self._edit()
        if options == Options():
            return options
        system, naming = self._imported.system, original_naming(self._imported)
        names = unnamed_reactions(self._imported.network) | dict(naming.shown)
        self._imported = replace(self._imported, system=replace(system, names=names))
        return with_ids(options, naming, system.constants | system.variables)

    def _edit(self) -> None:
        """Put the values into the original, and keep what reading it as it came has shown."""
        first = self._imported.network
        self._text = edited(self._source._replace(text=self._text), self._values).text
        network = read_network(self._text, {}, validate=False)
        self._imported = import_network(replace(network, dropped=first.dropped, warnings=first.warnings))

    def _provenance(self, method: str) -> dict[str, str]:
        label = self._imported.network.label
        origin = {
            "model": label.id,
            "name": label.name,
            "entry": self._source.entry,
            "values": format_values(self._values),
        }
        known = {key: value for key, value in origin.items() if value}
        return {"tool": "sbml-nondim", "version": __version__, "method": method, **known}

    def _export(self, simulate: Callable[[], Run], outcome: Outcome) -> None:
        self._outcome, imported, provenance = outcome, self._imported, self._provenance(outcome.method)
        self.warnings: tuple[str, ...] = (*imported.warnings, *outcome.warnings)
        self.sbml, self._record, network = reduced_document(imported, outcome, provenance, self.warnings)
        if outcome.run or outcome.transform.totals:
            self._check_default_runs(simulate())
        self._find = finder(outcome, network, {}, self._run_seconds)
        self.mapping = Mapping(self._record, symbols=self._symbols)

    def _check_default_runs(self, run: Run) -> None:
        """Raise `PlainRunError` if only the original is right at default tolerances, in or after `run`'s span."""
        if run.failure:
            return
        from ..accuracy.plain_runs import SECONDS, list_end_times
        from ..verification.default_settings import list_discrepancies

        original = self._source._replace(text=self._text)
        limits = Limits(min(self._run_seconds or SECONDS, SECONDS))
        peaks = {name: peak for name, (_, peak) in run.ranges().items()}
        # Natural scales are meant for one span, but a total has to hold until its model is at rest.
        end_times = list_end_times(run)[: None if self._outcome.transform.totals else 2]
        try:
            discrepancies = isolated(limits, list_discrepancies, original, self.sbml, end_times, peaks)
        except StoppedError:
            return  # which shows no fault of the written model
        for description, _, is_borderline in discrepancies:
            if not (is_borderline and self._outcome.run):  # other scales would leave it to rounding just the same
                advice = "Conserve other variables, or all laws to have them chosen"
                raise PlainRunError(f"a test run shows that {description}", advice)

    def _sampling(self, options: Options) -> AbstractContextManager[Callable[[System], Run]]:
        from ..simulation.sampling import sampling

        return sampling(self._source._replace(text=self._text), options.until, self._run_seconds)

    def write(self, path: FilePath) -> None:
        """Write the model, whole or not at all, and never over an input or a model that we did not write.

        A name that ends in .ant gives Antimony, which cannot hold the mapping. Any other gives SBML.
        """
        self._write(self.sbml, path)

    def _write(self, sbml: str, path: FilePath) -> None:
        text = sbml_to_antimony(sbml) if is_antimony_name(Path(path)) else sbml
        write_output(Path(path), text.encode(), self._source.get_inputs())

    @cached_property
    def equations(self) -> list[SympyEq]:
        """The reduced rate equations and rules as SymPy equations, with each variable a function of `t`."""
        from ..symbolic.printer import sympy_equations

        return sympy_equations(self._outcome.equations, self._imported.state.changing - {*self._record.transform.held})

    def report(self, path: FilePath, *, timeout: float = TIMEOUT) -> None:
        """Write the equations before and after, with the definitions of all symbols: as .tex, .md or .html."""
        kind = report_format(Path(path))
        page = self._page(kind, self._check(checked_timeout(timeout)) if kind == "html" else ())
        write_output(Path(path), page.encode(), self._source.get_inputs())

    def verify(
        self, *, timeout: float = TIMEOUT, values: Values | None = None, until: float | None = None,
        conditions: Conditions | None = None, spread: float | None = None,
    ) -> Verification:  # fmt: skip
        """Simulate this model and its original, and compare them. The arguments are those of `verify`."""
        if any(option is not None for option in (values, until, conditions, spread)):
            return verify(
                self._source,
                self.sbml,
                timeout=timeout,
                values=values,
                until=until,
                conditions=conditions,
                spread=spread,
            )
        if self._verified is None or (self._verified[1].status == "inconclusive" and self._verified[0] != timeout):
            self._verified = timeout, verify(self._source, self.sbml, timeout=timeout)
        return self._verified[1]

    def as_dict(self) -> dict[str, Any]:
        """Return the summary as plain data, by ids, which the command prints as JSON."""
        transform = self._record.transform
        facts: dict[str, Any] = {"method": self._record.provenance["method"]}
        if self._changed:
            facts["approximation"] = self._changed.as_json(transform, self._values, self._presentation.robustness)
        findings = asdict(self.findings) if self.findings else None
        return facts | as_json(transform) | {"warnings": self.warnings, "findings": findings}

    def _check(self, timeout: float) -> list[Block]:
        from ..reports.content import Heading

        try:
            return [Heading("Check by simulation"), *self.verify(timeout=timeout)._blocks()]
        except NondimError as error:
            return [Heading("Check by simulation"), f"Not verified. {error}"]

    @cached_property
    def _presentation(self) -> Presentation:
        title = " ".join(self._imported.network.title.split())
        return Presentation(
            "Model" if title == "__main" else title,
            self._imported.system,
            self._outcome,
            self.mapping._summary,
            self.warnings,
            self._changed,
            self._find,
        )

    def __repr__(self) -> str:
        return f"<Reduction of {self._imported.network.title!r}. {self.mapping._summary.headline()}>"
