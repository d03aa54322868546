"""An original and its reduced file, loaded side by side; and the checks that need no simulation."""

import math
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Literal, NamedTuple

from ..core.approximation import Condition
from ..core.converter import Converter
from ..core.findings import Ending
from ..core.natural.schedule import schedule_of
from ..core.system import System
from ..errors import listing
from ..sbml.annotation import Record, read_annotation
from ..sbml.read.reader import read_network, read_reduced
from ..sbml.to_system.importer import Imported, import_network
from ..sbml.xml.document import parse
from ..sbml.xml.editing import with_values, without_labels
from ..sbml.xml.markup import Element
from ..simulation.original import Original, sped_up
from ..simulation.runner import Runner, selections_for
from ..simulation.samples import Setup
from ..sources.edited import edited, parse_values
from ..sources.load import Source
from .comparison import Comparison, Picture


class Asked(NamedTuple):
    """The values and the span at which a user wants a file to be checked."""

    values: Mapping[str, float] = {}  # original ones, by id, that differ from the file's
    until: float | None = None
    conditions: tuple[Condition, ...] = ()  # further values, each on top of the first
    spread: float | None = None
    ending: Ending = "given"  # the reason for `until`
    where: str = ""  # what to call these values, if they are those of a condition


class Verdict(NamedTuple):
    """The outcome of a check. `Verification` describes its first three fields."""

    status: Literal["passed", "failed", "inconclusive"]
    error: float
    detail: str
    picture: Picture | None = None  # of the run at the values that were asked for
    approximate: bool = False  # whether the error is an approximation's, which the detail gives
    asked: Asked = Asked()  # the values of the picture
    is_still: bool = False  # whether it is inconclusive only because nothing moves

    def __str__(self) -> str:
        largest = "" if math.isnan(self.error) or self.approximate else f" Largest relative error: {self.error:.2g}."
        return f"Verification {self.status}. {self.detail.rstrip('.')}.{largest}"


class ReducedFile(NamedTuple):
    """A reduced model, read once for all the values at which it is checked.

    The text and the tree lack the notes and annotations, which take long to load.
    """

    text: str
    record: Record
    root: Element

    @classmethod
    def read(cls, text: str) -> ReducedFile:
        record = read_annotation(root := parse(text))
        return cls(without_labels(root), record, root)


class Pair:
    """An original and its reduced model.

    libRoadRunner releases the interpreter lock, so `threads` compile both models while the files are read here.

    Attributes:
        original, reduced, runners: the two models, at the values that were asked for.
        sources: those values, as the mapping has them.
        mismatch: how the files contradict the mapping, if they do.
    """

    def __init__(self, original: Source, file: ReducedFile, asked: Asked, threads: ThreadPoolExecutor) -> None:
        reduced, self.record, root = file
        self.asked, self.threads = asked, threads
        self.converter, self.sources = Converter(self.record.transform), self.record.transform.sources
        self.concentrations = {name: measure for name, (_, measure) in self.record.species.items()}
        source = at_values = _with_recorded_values(original, self.record)
        if asked.values:
            self.sources = self.converter.sources(asked.values)
            at_values = edited(source, self.converter.without_totals(self.sources))
            reduced = with_values(reduced, self.reduced_values(self.sources), self.concentrations, {})
        recorded = parse_values(self.record.provenance.get("values", ""))
        self.which_values = asked.where or _which_values(recorded, asked.values)
        if self.record.tested and self.record.tested.fast_reactions:
            at_values, _ = sped_up(_import(at_values), self.record.tested.speed_up)
        self.original, self.reduced = Original(at_values), reduced
        load = Setup(reduced).runner if self.record.tested else partial(Runner, reduced)
        self.runners = threads.submit(self.original.locating_runner), threads.submit(load)
        self.imported = _import(source)
        self.mismatch = next(_mismatches(self.record, self.imported, root), None)
        self.schedule = schedule_of(self.imported.system)
        self.columns = selections_for(self.imported.network, self.record.transform.frames)

    def reduced_values(self, sources: Mapping[str, float]) -> dict[str, float]:
        """Return what to set in the reduced model. A species that is a pivot has to keep its concentration."""
        transform = self.record.transform
        pivots = {name: float(transform.fixed[name].value) for name in self.concentrations if name in transform.fixed}
        return pivots | transform.values(sources)

    def imported_at_values(self) -> Imported:
        """Return the original at the values that were asked for."""
        return _import(self.original.source) if self.asked.values else self.imported

    def system_of_reduced(self) -> System:
        return import_network(read_reduced(parse(self.reduced))).system

    def comparison(self) -> Comparison:
        """Return the comparison at the values that were asked for, once both models are compiled."""
        original, reduced = self.runners
        return self.comparison_at(self.sources, original.result(), reduced.result())

    def comparison_at(self, sources: Mapping[str, float], original: Runner, reduced: Runner) -> Comparison:
        """Return the comparison of two runners that start from these original values."""
        return Comparison(original, reduced, self.record.transform, sources, self.columns, self.schedule)


def _which_values(recorded: Mapping[str, float], asked: Mapping[str, float]) -> str:
    """Return a phrase for the values of a run: those that replaced the original's in the file, and those asked for."""
    changed = listing(f"{name}={float(value):g}" for name, value in {**recorded, **asked}.items())
    if asked:
        return f"these values ({changed})"
    return f"the original's values but for {changed}" if recorded else "the file's values"


def original_of(original: Source, record: Record) -> Imported:
    """Return the original, with any values that replaced its own when it was reduced."""
    return _import(_with_recorded_values(original, record))


def mismatch_of(original: Source, reduced: str) -> str | None:
    """Return how the files contradict the mapping, if they do. This needs no simulator."""
    _, record, root = ReducedFile.read(reduced)
    return next(_mismatches(record, original_of(original, record), root), None)


def _with_recorded_values(original: Source, record: Record) -> Source:
    """Return the original as SBML, with any values that replaced its own when it was reduced."""
    values = parse_values(record.provenance.get("values", ""))
    return edited(original, values) if values else original._replace(text=original.as_sbml())


def _import(original: Source) -> Imported:
    return import_network(read_network(original.as_sbml(), original.externals, validate=False))


def _same(one: float, other: float) -> bool:
    """Tell whether two values are equal but for rounding, or both NaN."""
    return math.isclose(one, other, rel_tol=1e-9) or (math.isnan(one) and math.isnan(other))


def _mismatches(record: Record, imported: Imported, reduced: Element) -> Iterator[str]:
    """Yield each way in which the files' ids and values contradict the mapping. A simulation might hardly show it."""
    transform, system = record.transform, imported.system
    originals = system.constants | system.variables
    listed = transform.original_sources.keys() | transform.original_variables
    if unmatched := sorted(name for name in originals.keys() ^ listed if not name.startswith("#")):
        yield f"The mapping was not made from this original: only one of them has {listing(unmatched)}"
    for name, value in transform.original_sources.items():
        if not _same(value, originals[name]):
            yield f"The mapping records {name} = {value:.10g}, but the original has {originals[name]:.10g}"
    network = read_reduced(reduced)
    quantities = network.quantities
    written = {name: quantity.value for name, quantity in quantities.items()}
    if imported.state.as_given:  # species written as amounts where formulas mean concentrations, or the reverse
        starts = import_network(network).state.values
        written |= {name: starts[name] for name in imported.state.as_given if name in starts}
    pivots = {name: float(pivot.value) for name, pivot in transform.fixed.items() if name in quantities}
    for name, value in (transform.values(transform.sources) | pivots).items():
        if name not in quantities:
            yield f"The reduced model lacks {name}, which its mapping lists"
        elif (found := written.get(name)) is not None and not _same(value, found):
            yield f"The reduced model has {name} = {found:.10g}, but its mapping gives {value:.10g}"
