"""What a report says, apart from how each format writes it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..core.expressions.algebra import Algebra
from ..core.expressions.graph import TIME, Expr, Substitution, div, helper_symbol, sub
from ..core.expressions.terms import Terms
from ..core.summary import Summary, Table, Tables, short
from ..core.transform import Frame, Transform
from .approximation import conditions_table
from .findings import findings_tables
from .group_symbols import GroupSymbol
from .presentation import Line, Presentation
from .symbols import symbol_for, symbols_for
from .typesetting import TIMES, Latex, breakable

MOST_IN_NOTEBOOK = 40  # equations, or rows of a table
_TIME_SYMBOLS = {"t": "t", "tau": r"{\tau}", "s": "s", "time": r"\mathrm{time}"}


class Heading(NamedTuple):
    text: str
    level: int = 2


class Math(NamedTuple):
    """One formula in LaTeX, in parts between which a line may break."""

    parts: list[str]
    caption: str
    plain_texts: Mapping[str, str]  # of the upright words in it, by their LaTeX


class TypesetTable(NamedTuple):
    """A table whose formulas are in LaTeX."""

    table: Table
    plain_texts: Mapping[str, str]  # as in `Math`


class Picture(NamedTuple):
    png: bytes
    description: str


type Block = Heading | Math | TypesetTable | Picture | str  # a str is a paragraph


class Notation:
    """The symbols of one report, each of which means one thing. It is the `Typesetter` of the report's tables.

    A reduced quantity has a bar, unless it equals the original or has a new name.

    Attributes:
        original: prints formulas of the original's quantities.
        source: prints formulas of the sources, with x(0) for a variable x. `helper_symbol(x)` is printed as x.
        reduced: prints formulas of the reduced quantities.
        plain_texts: the plain text of each upright word that these have printed, by its LaTeX.
    """

    def __init__(
        self,
        summary: Summary,
        time: str = "t",
        reduced_time: str = "tau",
        fluxes: Sequence[str] = (),
        groups: Mapping[str, GroupSymbol] | None = None,
    ) -> None:
        self.summary, transform = summary, summary.transform
        variables = [name for name in dict.fromkeys((*transform.frames, *transform.omitted)) if name != TIME]
        constants = dict.fromkeys((*transform.original_sources, *transform.totals, *transform.parameters))
        symbols = symbols_for((*variables, *constants, *fluxes), constants.keys() - variables, summary.naming)
        renamed = {name: symbol_for(group.name, True) for name, group in (groups or {}).items() if not group.marked}
        self.plain_texts: dict[str, str] = {}
        for symbol in (*symbols.values(), *renamed.values()):
            self.plain_texts |= symbol.plain_texts()

        changing = frozenset((*variables, *fluxes))
        original = {name: symbol.latex() for name, symbol in symbols.items()} | {TIME: _TIME_SYMBOLS[time]}
        self.original = Latex(original, self.plain_texts, changing)

        starts = {name: f"{original[name]}(0)" for name in variables}
        current = {helper_symbol(name): original[name] for name in transform.frames}
        self.source = Latex(original | starts | current, self.plain_texts)

        reduced = original | {name: symbols[name].latex(accent=True) for name in (*_barred(transform), *fluxes)}
        reduced |= {name: symbol.latex() for name, symbol in renamed.items()}
        if transform.frames[TIME].scale != 1:
            reduced[TIME] = _TIME_SYMBOLS[reduced_time].replace("time", "time'")
        self.reduced = Latex(reduced, self.plain_texts, changing)

    def formula(self, expr: Expr) -> str:
        """Return a formula of the sources."""
        return self.source.show(self.summary.visible(expr))

    def number(self, value: float) -> str:
        """Return a number with four significant digits."""
        if math.isnan(value):
            return r"\text{unset}"
        if math.isinf(value):
            return r"\infty" if value > 0 else r"-\infty"
        latex, _ = self.source.literal(short(value, 4))
        return latex

    def frame_definition(self, name: str) -> str:
        """Return the equation that defines reduced time or a reduced variable: (original − shift)/scale."""
        scale, shift = map(self.summary.visible, self.summary.transform.frames[name])
        terms = Terms(Algebra(self.summary.at), self.summary.at.values)
        numerator = helper_symbol("now")  # stands for original − shift, so that tidying leaves that whole
        quotient = terms.tidy(div(numerator, scale))
        formula = Substitution({numerator: sub(helper_symbol(name), shift)})(quotient)
        return self._definition(name, self.source.show(formula))

    def group_definition(self, name: str) -> str:
        """Return the equation that defines a parameter of the reduced model."""
        return self._definition(name, self.formula(self.summary.parameters[name]))

    def total_definition(self, name: str) -> str:
        """Return the equation that defines a conserved total."""
        return f"{self.formula(name)} = {self.formula(self.summary.transform.totals[name].formula)}"

    def _definition(self, name: str, right: str) -> str:
        """Return `symbol = right`, or the symbol alone if the reduction has not changed it."""
        left = self.reduced.symbol(name)
        return left if left == right else f"{left} = {right}"


def _barred(transform: Transform) -> Iterator[str]:
    """Yield the variables and parameters whose reduced symbol needs a bar."""
    yield from (name for name, frame in transform.frames.items() if frame != Frame() and name != TIME)
    for name, formula in transform.parameters.items():
        reads_as_initial_value = name.endswith("_0") and name.removesuffix("_0") in transform.frames  # a new id N_0
        if formula != name and (name in transform.sources or reads_as_initial_value):
            yield name


class _Sections:
    """Makes the sections of a report. With `brief` they fit a notebook: headings are small, and long lists are cut."""

    def __init__(self, notation: Notation, brief: bool) -> None:
        self.notation, self.brief = notation, brief
        self.most = MOST_IN_NOTEBOOK if brief else None

    def heading(self, text: str, level: int = 2) -> Heading:
        """Return a heading of this level. A notebook has only level 3 for the title, and 4 for the rest."""
        return Heading(text, min(level + 2, 4) if self.brief else level)

    def equations(self, title: str, lines: list[Line], printer: Latex) -> Iterator[Block]:
        """Yield equations under a heading."""
        yield self.heading(title)
        yield from (_equation(line, printer) for line in lines[: self.most])
        yield from self._left_out(len(lines))

    def tables(self, tables: Iterable[Table], level: int = 2) -> Iterator[Block]:
        """Yield each table that has rows, under its title."""
        for table in tables:
            if table.rows:
                yield self.heading(table.title, level)
                yield TypesetTable(table.trimmed(self.most), self.notation.plain_texts)
                yield from self._left_out(len(table.rows))

    def initial_values(self, variables: Iterable[str], values: Mapping[str, float]) -> Iterator[Block]:
        """Yield the reduced initial values that are known, in one row."""
        symbol, number = self.notation.reduced.symbol, self.notation.number
        if known := [name for name in variables if math.isfinite(values.get(name, math.nan))]:
            yield self._in_a_row([f"{symbol(name)}(0) = {number(values[name])}" for name in known[: self.most]])

    def definitions(self, renamed: Mapping[str, str]) -> Iterator[Block]:
        """Yield the tables that define the totals, the reduced variables and the groups."""
        tables = Tables(self.notation.summary, renamed, typesetter=self.notation)
        of_variables, of_groups = (
            [tables.pools(), tables.totals(), tables.scales()],
            [tables.groups(), tables.with_unit()],
        )
        # New symbols are defined next to the equations that use them.
        yield from self.tables(of_groups + of_variables if renamed else of_variables + of_groups)

    def assumptions(self) -> Iterator[Block]:
        """Yield the inequalities that the reduction assumes, if there are any."""
        clause, listed = self.notation.summary.folded_assumptions()
        if clause or listed:
            yield self.heading("Assumptions")
        if clause:
            yield f"{clause.capitalize()}{', and:' if listed else '.'}"
        if listed:
            yield self._in_a_row([self.notation.formula(assumption) for assumption in listed])

    def _in_a_row(self, formulas: list[str]) -> Math:
        *others, last = formulas
        listed = [*(rf"{formula},\quad" for formula in others), last]
        return Math([part for formula in listed for part in breakable(formula)], "", self.notation.plain_texts)

    def _left_out(self, count: int) -> Iterator[str]:
        """Yield a sentence on how many of `count` rows or equations were cut, if any were."""
        if self.most is not None and count > self.most:
            yield f"And {count - self.most} more, which a report lists."


def _equation(line: Line, printer: Latex) -> Math:
    """Return an equation in parts, of which the left side is the first."""
    parts = breakable(printer.show(line.expr))
    if line.subject is not None:
        left = printer.derivative(printer(line.subject)) if line.derivative else printer.show(line.subject)
        if line.at_start:
            left += "(0)"
        if line.small != 1:
            left = printer.show(line.small) + TIMES + left
        parts.insert(0, f"{left} = {{}}")
    return Math(parts, line.caption, printer.plain_texts)


def mapping_blocks(summary: Summary) -> Iterator[Block]:
    """Yield what a notebook shows of a mapping: the definitions and the assumptions."""
    sections = _Sections(Notation(summary), brief=True)
    yield from sections.definitions(renamed={})
    yield from sections.assumptions()


def report_blocks(
    shown: Presentation, brief: bool = False, pictures: Sequence[Picture] = (), check: Sequence[Block] = ()
) -> Iterator[Block]:
    """Yield the content of a report; with `brief`, what fits a notebook: no original equations, and no long lists.

    The result comes first. The `check` by simulation comes last, but follows a smaller model, which rests on it.
    """
    summary, system, findings = shown.summary, shown.outcome.system, shown.findings
    fluxes = [name for name in {**system.definitions, **shown.original.definitions} if name not in system.variables]
    times = shown.time_symbol("t", "time"), shown.time_symbol("tau", "s", "time")
    notation = Notation(summary, *times, fluxes, shown.group_symbols)
    sections = _Sections(notation, brief)
    done = "approximated and nondimensionalised" if shown.changed and shown.changed.smaller else "nondimensionalised"
    yield sections.heading(f"{shown.title}, {done}", level=1)
    yield shown.headline()
    yield from shown.opening()
    smaller = shown.smaller_lines()
    if shown.changed and smaller:
        yield from sections.equations("The smaller model, in the original's units", smaller, notation.original)
        yield from sections.tables([shown.changed.dropped_table(summary, notation.original.show)])
        yield from sections.tables([conditions_table(shown.changed.tested, summary)])
        yield from check
    yield from sections.equations("Reduced equations", shown.reduced_lines(), notation.reduced)
    yield from sections.initial_values(system.variables, summary.transform.values(summary.transform.sources))
    yield from sections.definitions(shown.renamed)
    if shown.changed:
        errors = () if brief else shown.changed.error_tables(summary)
        yield from sections.tables([*errors, shown.changed.misses_table(summary)])
    if findings:
        yield sections.heading("What the run shows")
        negligible, *others = findings_tables(findings, summary, notation.reduced.show, r",\ ".join)
        yield from sections.tables([negligible], level=3)
        for picture in pictures:
            yield from (Heading(picture.description, 3), picture)
        yield from sections.tables(others, level=3)
    if not brief:
        yield from sections.equations("Original equations", shown.original_lines(), notation.original)
    yield from sections.assumptions()
    if remarks := [*summary.remarks(shown.renamed), *map(summary.naming.within, shown.warnings)]:
        yield sections.heading("Remarks")
        yield from remarks
    if not smaller:
        yield from check
