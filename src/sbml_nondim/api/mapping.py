"""The way between a reduced model and its original, in both directions."""

import warnings
from collections.abc import Callable, Sequence
from collections.abc import Mapping as Values
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ..core.converter import Converter
from ..core.expressions.floats import Floats
from ..core.expressions.graph import TIME, Expr, Op, Substitution
from ..core.summary import Summary
from ..errors import NondimError, listing, suggestion
from ..reports.approximation import account, caution
from ..reports.terminal import describe
from ..runtime.host import ignoring_float_errors
from ..sbml.annotation import Record, read_annotation, write_annotation
from ..sbml.names import naming_of
from ..sbml.xml.document import parse
from ..sources.load import load_reduced
from ..sources.text import decode
from .options import by_name, id_of
from .types import Array, ModelSource, SympyExpr, SympyRel

if TYPE_CHECKING:
    from ..timecourses.courses import Courses


def read_mapping(source: ModelSource) -> Mapping:
    """Return the mapping of a reduced model, given as a path, SBML text or bytes, or a libSBML document."""
    return Mapping(read_annotation(parse(load_reduced(source).text)))


class RestoredTable(NamedTuple):
    """A table in the original's units. Get one from `Mapping.table_to_original`."""

    text: str
    notes: tuple[str, ...]  # what was decided about its columns, and how far an approximation holds
    warnings: tuple[str, ...]  # the columns that an approximation does not keep accurate


class Mapping:
    """How a reduced model's quantities relate to the original's. Get one from `reduce` or `read_mapping`.

    Formulas are SymPy expressions in the original's constants and initial values. Where a method takes
    `values`, they are original values that differ from the file's.
    """

    def __init__(
        self, record: Record, known: dict[str, Any] | None = None, symbols: Callable[[], dict[str, str]] = dict
    ) -> None:
        """Wrap a record.

        `known` has the caller's own SymPy symbols by name, if the model was given in SymPy. `symbols` returns the ids
        of the groups that a result's summary calls p1, eps and the like.
        """
        self._record, self._transform, self._known, self._symbols = record, record.transform, known, symbols

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_symbols": dict}  # so that a copy does not take the whole result along

    @cached_property
    def _converter(self) -> Converter:
        return Converter(self._transform)

    def _sympy(self, formulas: Values[str, Expr]) -> dict[str, SympyExpr]:
        """Return formulas as SymPy expressions, with each total written out in the original's sources."""
        from ..symbolic.printer import ToSympy

        convert = ToSympy(known=self._known)
        totals = Substitution({name: total.formula for name, total in self._transform.totals.items()})
        return {name: convert(totals(formula) if totals.values else formula) for name, formula in formulas.items()}

    @property
    def sources(self) -> dict[str, float]:
        """The original's constants and initial values."""
        return self._transform.original_sources

    @property
    def parameters(self) -> dict[str, SympyExpr]:
        """The dimensionless group that each remaining parameter stands for."""
        return self._sympy(self._transform.parameters)

    @property
    def fixed(self) -> dict[str, float]:
        """The pivots, with their reduced values. A total is listed under an original value that determines it."""
        stand_ins = self._converter.stand_ins if self._transform.totals else {}
        return {stand_ins.get(name, name): float(pivot.value) for name, pivot in self._transform.fixed.items()}

    @property
    def totals(self) -> dict[str, SympyExpr]:
        """The conserved totals, and the initial values of pools. Wherever original values are given, these may be."""
        return self._sympy({name: total.formula for name, total in self._transform.totals.items()})

    @property
    def time_scale(self) -> SympyExpr:
        """original time = time_scale × reduced time"""
        return self._sympy({TIME: self._transform.frames[TIME].scale})[TIME]

    @property
    def scales(self) -> dict[str, SympyExpr]:
        """For each variable: original = scale × reduced + shift"""
        return self._sympy({name: f.scale for name, f in self._transform.frames.items() if name != TIME})

    @property
    def shifts(self) -> dict[str, SympyExpr]:
        """For each variable: original = scale × reduced + shift"""
        return self._sympy({name: f.shift for name, f in self._transform.frames.items() if name != TIME})

    @property
    def assumptions(self) -> list[SympyRel]:
        """Inequalities that original values have to satisfy for the reduced model to stand for them."""
        positive = enumerate(self._transform.assumptions)
        return list(self._sympy({str(index): Op("gt", (expr, 0)) for index, expr in positive}).values())

    @property
    def observables(self) -> list[str]:
        """The only variables that an approximation keeps accurate; none if that is all of them."""
        return list(self._transform.observables)

    @property
    def pools(self) -> dict[str, SympyExpr]:
        """The variables that an approximation has added, each as a sum of the original's. `totals` has their starts."""
        return self._sympy(self._transform.pools)

    def to_reduced(self, values: Values[str, float] | None = None) -> dict[str, float]:
        """Return the reduced model's parameters and initial values."""
        return self._transform.values(self._converter.sources(self._by_id(values)))

    def to_original(self, reduced: Values[str, float], pivots: Values[str, float] | None = None) -> dict[str, float]:
        """Return the original's constants and initial values, from reduced ones and the pivots' original values.

        Whatever is not given, of either kind, is as in the file. A group may be given as the summary shows it.
        """
        given = self._by_id(pivots)
        sources = self._converter.originals(self._reduced_by_id(reduced), given)
        if totals := self._converter.undetermined(sources, given):
            warnings.warn(
                f"At these values the pivots do not determine {listing(totals)}, so this is one of many originals. "
                "Give the total itself among the pivots.",
                stacklevel=2,
            )
        return self._converter.without_totals(sources)

    def time_to_original(
        self, times: float | Sequence[float] | Array, values: Values[str, float] | None = None
    ) -> float | Array:
        """Return a reduced time, or an array of them, in the original's unit."""
        return _as_floats(times) * self._time_unit(values)

    def time_to_reduced(
        self, times: float | Sequence[float] | Array, values: Values[str, float] | None = None
    ) -> float | Array:
        """Return an original time, or an array of them, as the reduced model counts it."""
        return _as_floats(times) / self._time_unit(values)

    def _time_unit(self, values: Values[str, float] | None) -> float:
        """Return the original time that one unit of reduced time stands for, at these values."""
        return Floats(self._converter.sources(self._by_id(values)))(self._transform.frames[TIME].scale)

    def course_to_original[Course](
        self,
        course: Course,
        columns: Sequence[str] | None = None,
        values: Values[str, float] | None = None,
        *,
        amounts: bool | None = None,
        concentrations: bool = False,
        headers: Literal["ids", "names"] | None = None,
    ) -> Course:
        """Return a time course of the reduced model in original units, of the same type as it was given.

        `course` is a RoadRunner result, a DataFrame, or an array with its `columns`. `amounts` says
        whether a species' bare id means its amount, as in RoadRunner, rather than its value in formulas;
        `concentrations` that it is a concentration, as in COPASI. `headers` says whether columns go by ids or by
        names. What is not given is decided from the table; `NondimError` is raised if the table does not show it.
        """
        return self._convert_course(course, columns, values, amounts, concentrations, headers, back=True)

    def course_to_reduced[Course](
        self,
        course: Course,
        columns: Sequence[str] | None = None,
        values: Values[str, float] | None = None,
        *,
        amounts: bool | None = None,
        concentrations: bool = False,
        headers: Literal["ids", "names"] | None = None,
    ) -> Course:
        """Return a time course of the original in reduced units: measured data, say, for fitting the reduced model.

        The arguments are those of `course_to_original`.
        """
        return self._convert_course(course, columns, values, amounts, concentrations, headers, back=False)

    def table_to_original(
        self,
        table: str | bytes,
        values: Values[str, float] | None = None,
        *,
        amounts: bool | None = None,
        concentrations: bool = False,
        headers: Literal["ids", "names"] | None = None,
    ) -> RestoredTable:
        """Return a saved table of the reduced model's results in original units, in the format that it came in.

        `table` is the content of a file. The other arguments are those of `course_to_original`.
        """
        from ..timecourses.courses import told_by
        from ..timecourses.restoring import restore_table

        if not isinstance(table, str | bytes):
            raise NondimError("table takes the content of a file. Read it first, or use course_to_original.")
        courses, told = self._courses(values), told_by(amounts, concentrations, headers)
        with ignoring_float_errors():
            text, notes = restore_table(decode(table) if isinstance(table, bytes) else table, courses, told)
        if tested := self._record.tested:
            notes.append(caution(tested, self._transform))
        return RestoredTable(text, tuple(notes), tuple(courses.cautions()))

    def with_names(self, text: str) -> str:
        """Return a warning or a term with the names that summaries show, in place of ids that say nothing."""
        return self._summary.naming.within(text)

    def _convert_course(
        self, course: Any, columns: Sequence[str] | None, values: Values[str, float] | None,
        amounts: bool | None, concentrations: bool, headers: str | None, back: bool,
    ) -> Any:  # fmt: skip
        """Return a course in the other model's units, and warn of columns that an approximation does not keep."""
        from ..timecourses.courses import told_by

        courses = self._courses(values)
        with ignoring_float_errors():
            result = courses.convert(course, columns, told_by(amounts, concentrations, headers), back)
        for words in courses.cautions():
            warnings.warn(words, stacklevel=3)
        return result

    def _courses(self, values: Values[str, float] | None) -> Courses:
        """Return the converter of time courses at these values."""
        from ..timecourses.courses import Courses

        return Courses(self._record, self._converter, self._by_id(values))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mapping) and self._annotation() == other._annotation()

    def __hash__(self) -> int:
        return hash(self._annotation())

    def _annotation(self) -> str:
        """Return the mapping as it is written into a file. Two mappings are equal if this is."""
        return write_annotation(self._record, 0)

    @cached_property
    def _summary(self) -> Summary:
        return Summary(self._transform, self._record.units, naming_of(self._record))

    def _by_id(self, values: Values[Any, float] | None) -> Values[str, float]:
        """Return a caller's values, with ids for any names and symbols."""
        known, given = self._converter.known, by_name(values, "values")
        if known.issuperset(given):
            return given
        return by_name(given, "values", lambda name: id_of(name, self._summary.naming, known))

    def _reduced_by_id(self, values: Values[Any, float]) -> Values[str, float]:
        """Return a caller's reduced values by id. They may also come under the symbols that the summary shows."""
        known, given = self._converter.known, self._by_id(values)
        symbols = {} if known.issuperset(given) else self._symbols()
        shown = [*symbols, *(name for name in self._converter.reduced if name not in symbols.values())]
        for name in (name for name in given if symbols and name not in known and name not in symbols):
            raise NondimError(
                f"{name!r} is not in the reduced model.{suggestion(name, shown)} Choose among: {listing(shown, 20)}."
            )
        return by_name(given, "values", lambda name: name if name in known else symbols.get(name, name))

    def __repr__(self) -> str:
        return f"<Mapping. {self._summary.headline()}>"

    def _repr_markdown_(self) -> str:
        from ..reports.content import mapping_blocks
        from ..reports.markdown import markdown

        opening = account(self._record.tested, self._summary) if self._record.tested else ()
        return markdown((*opening, *mapping_blocks(self._summary)))

    def __str__(self) -> str:
        return describe(self._summary, tested=self._record.tested)


def _as_floats(times: Any) -> Any:
    """Return a sequence of times as an array, and a number, an array or a series as the same with floats."""
    import numpy

    try:
        return numpy.asarray(times, dtype=float) if isinstance(times, Sequence) else times * 1.0
    except TypeError, ValueError:
        raise NondimError("Times have to be a number or an array of numbers. Give one.") from None
