"""What the terminal, the SBML notes and the reports say about a reduction: its counts, sentences and tables.

No format is written here. This is in `core` because the notes need it, and `sbml` is below `reports`.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple, Protocol

from ..errors import enumerated, listing
from .expressions.floats import Floats
from .expressions.graph import TIME, Expr, Op, Substitution, bundle, operands, postorder, symbols
from .expressions.printing import Text
from .findings import Ending, Later
from .naming import Naming
from .transform import IDLE, Transform

MOST_PLAIN_ASSUMPTIONS = 4  # more inequalities such as k > 0 are folded into one clause
_ROLES = {"initial": "scaling (initial value)", "merge": "merging", "dropped": "the approximation"}
_UNITS_OF_TIME = ("microsecond", "millisecond", "second", "minute", "hour", "day")
_ENDINGS = {
    "given": ", as you asked",
    "settles": ", by when the model has settled",
    "oscillates": ", long enough for five oscillations",
    "inputs": ", long enough to cover its doses and inputs",
    "ends": ", shortly before the solution ends or can no longer be followed",
    "grows": ", though it goes on changing; set the span with until",
    "rests": ", but nothing moves",
}


def short(value: float, digits: int = 6) -> str:
    """Return a number with so many significant digits, or `unset` for NaN."""
    return "unset" if math.isnan(value) else f"{value:.{digits}g}"


class Summary:
    """The counts and sentences of one transform. The counts leave out what the naming hides."""

    def __init__(self, transform: Transform, units: Mapping[str, str], naming: Naming) -> None:
        self.transform, self.units, self.naming = transform, units, naming
        self.at = Floats(transform.original_sources | transform.sources)  # evaluates a formula of the sources
        self._without_hidden = Substitution(dict.fromkeys(naming.hidden, 1))
        starts = {name: f"{naming.quoted.get(name, name)}(0)" for name in transform.frames if name != TIME}
        self._source_text = Text(naming.quoted | starts)
        self.parameters = {n: f for n, f in transform.parameters.items() if not (n in naming.hidden and f == n)}
        idle = {name for name, pivot in transform.fixed.items() if pivot.role in IDLE}
        self.before = len(transform.original_sources.keys() - transform.original_variables - idle - naming.hidden)
        self.after = len(self.parameters)
        self.has_values = not all(map(math.isnan, transform.sources.values()))  # plain equations may have none

    def visible(self, expr: Expr) -> Expr:
        """Return a formula with 1 in place of each hidden volume."""
        if not self.naming.hidden or self.naming.hidden.isdisjoint(symbols(expr)):
            return expr
        return self._without_hidden(expr)

    def formula(self, expr: Expr) -> str:
        """Return a formula of the sources as text, with x(0) for the initial value of a variable x."""
        return self._source_text.show(self.visible(expr))

    def sum(self, expr: Expr) -> str:
        """Return a formula of the original's variables as text."""
        return Text(self.naming.quoted).show(self.visible(expr))

    def name(self, name: str) -> str:
        """Return what to show for an id, or for time."""
        return "time" if name == TIME else self.naming(name)

    def time(self, value: float) -> str:
        """Return an original time, with its unit if that is a common one."""
        number = f"{value:,.0f}" if 1e3 <= value < 1e7 else short(value, 3)
        unit = self.units.get(TIME)
        return f"{number} {unit}s" if unit in _UNITS_OF_TIME else number

    def span(self, until: float, ending: Ending, later: Later | None) -> str:
        """Return the time at which a run ends, and why it does."""
        return self.time(until) + (
            ", by when its main phase is over" if later and ending == "settles" else _ENDINGS[ending]
        )

    def headline(self) -> str:
        """Return the number of parameters before and after, as a sentence."""
        transform = self.transform
        if self.before == self.after and self.naming.hidden.issuperset(transform.removed):
            return f"Nothing to remove: the model has {self.before} parameters before and after."
        counts = f"Parameters: {self.before} before, {self.after} after."
        roles = {pivot.role for pivot in transform.fixed.values()}
        if not (transform.totals or transform.steady or transform.observables or "own" in roles):
            return counts
        # Some initial values have become parameters, so the first count alone would mislead.
        before = transform.original_sources.keys() & transform.original_variables
        after = transform.starts.keys() - transform.fixed.keys()
        return f"{counts} Free initial values: {len(before)} before, {len(after)} after."

    def assumptions(self) -> list[Expr]:
        """Return the inequalities that the sources have to satisfy, without those of hidden volumes."""
        positive = dict.fromkeys(map(self.visible, self.transform.assumptions))
        return [Op("gt", (expr, 0)) for expr in positive if symbols(expr)]

    def folded_assumptions(self) -> tuple[str, list[Expr]]:
        """Return a clause for all the inequalities that follow from positive values, if they are many, and the rest."""
        transform, assumed = self.transform, self.assumptions()
        plain = dict.fromkeys(one for one in assumed if self._stays_positive(operands(one, "gt")[0]))
        if len(plain) <= MOST_PLAIN_ASSUMPTIONS:
            return "", assumed
        read, starts = symbols(bundle(plain)).keys(), {*transform.original_variables, *transform.pools}
        constants = transform.original_sources.keys() - starts
        if read <= constants and not any(self.at(name) <= 0 for name in constants):
            clause = "all constants are positive"
        else:
            kinds = {"constants": constants, "totals": transform.totals.keys() - starts, "initial values": starts}
            clause = f"positive {enumerated([kind for kind, ids in kinds.items() if read & ids])} stay positive"
        return clause, [one for one in assumed if one not in plain]

    def _stays_positive(self, expr: Expr) -> bool:
        """Tell whether a formula has only positive values, and their sums, products, quotients and powers."""
        return all(
            node.name in ("plus", "times", "divide", "power", "all")  # the last is that of `bundle`
            and not any(self.at(arg) <= 0 for arg in (node.args[:1] if node.name == "power" else node.args))
            for node in postorder(bundle([expr]))
        )

    def assumed(self, folded: bool = False) -> str:
        """Return the sentence on the assumptions, or nothing if there are none."""
        clause, listed = self.folded_assumptions() if folded else ("", self.assumptions())
        parts = [*filter(None, (clause, ", ".join(map(self.formula, listed))))]
        return f"Assumed: {'; and '.join(parts)}." if parts else ""

    def why_more(self) -> str:
        """Return a sentence on why the result has more parameters than the original; nothing if it has not."""
        transform = self.transform
        if self.after <= self.before:
            return ""
        starts = {*transform.original_variables, *transform.totals}
        if any(not starts.isdisjoint(symbols(formula)) for formula in self.parameters.values()):
            return (
                "The count of parameters has risen because initial values have moved into them, through totals or "
                "scales. The original has those numbers too, but not as parameters."
            )
        return "The count of parameters has risen because the chosen scales need groups of their own."

    def remarks(self, renamed: Mapping[str, str] | None = None) -> list[str]:
        """Return sentences on what the tables leave out. `renamed` has any symbols that groups are shown under."""
        remarks = []
        if unused := self._fixed_as("unused"):
            remarks.append(f"Not counted, since nothing reads them: {self._listing(unused)}.")
        if cancelling := self._fixed_as("cancels"):
            remarks.append(f"Not counted, since they cancel: {self._listing(cancelling)}.")
        if dropped := [name for name in self._fixed_as("dropped") if name not in self.transform.omitted]:
            remarks.append(f"The approximation no longer reads {self._listing(dropped)}.")
        if shifted := [name for name, frame in self.transform.frames.items() if frame.shift != 0 and name != TIME]:
            remarks.append(f"Shifted, so their reduced values can be negative: {self._listing(shifted)}.")
        merged = self._fixed_as("merge")
        if merged and (groups := [name for name, group in self.parameters.items() if symbols(group).keys() & merged]):
            shown = listing((renamed or {}).get(name) or self.naming(name) for name in groups)
            remarks.append(
                f"{shown}: merged constants. A reduced value of these stands for many sets of original "
                f"values, and maps back to one only once you choose {self._listing(merged)}."
            )
        return remarks

    def _fixed_as(self, role: str) -> list[str]:
        """Return the sources that were fixed in this role, and are not hidden."""
        fixed = self.transform.fixed
        return [name for name, pivot in fixed.items() if pivot.role == role and name not in self.naming.hidden]

    def _listing(self, ids: list[str]) -> str:
        return listing(map(self.naming, ids))


class Table(NamedTuple):
    """Cells of text, for any format to render."""

    title: str
    header: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]
    formulas: tuple[int, ...] = ()  # the columns that a report typesets as mathematics

    def trimmed(self, most_rows: int | None = None) -> Table:
        """Return the first rows, or all, without the columns that are empty in them."""
        rows = self.rows[:most_rows]
        kept = [column for column in range(len(self.header)) if any(row[column] for row in rows)]
        return Table(
            self.title,
            tuple(self.header[column] for column in kept),
            [tuple(row[column] for column in kept) for row in rows],
            tuple(new for new, column in enumerate(kept) if column in self.formulas),
        )


class Typesetter(Protocol):
    """Writes cells as mathematics. Each definition is one equation, such as τ = k t."""

    def number(self, value: float) -> str: ...
    def group_definition(self, name: str) -> str: ...
    def frame_definition(self, name: str) -> str: ...
    def total_definition(self, name: str) -> str: ...


class _Column(NamedTuple):
    header: str
    cell: Callable[[str], str]  # given the id that the row is about
    is_math: bool = False


def _tabulate(title: str, ids: Collection[str], columns: Sequence[_Column]) -> Table:
    """Return a table with a row for each id."""
    rows = list(zip(*(map(column.cell, ids) for column in columns)))
    formulas = tuple(index for index, column in enumerate(columns) if column.is_math)
    return Table(title, tuple(column.header for column in columns), rows, formulas)


class Tables:
    """The rows and columns of each table of a reduction.

    Plain text has a column for a name and another for its formula. With a `typesetter`, one equation replaces them.
    Groups that are `renamed` come first, under that symbol, and the ids get a column of their own.
    """

    def __init__(
        self, summary: Summary, renamed: Mapping[str, str] | None = None, typesetter: Typesetter | None = None
    ) -> None:
        self._summary, self._transform = summary, summary.transform
        self._renamed, self._typesetter = renamed or {}, typesetter

    def all(self) -> list[Table]:
        """Return the tables that have rows, without their empty columns."""
        tables = self.groups(), self.with_unit(), self.scales(), self.totals(), self.pivots(), self.replaced()
        return [table.trimmed() for table in (self.pools(), *tables) if table.rows]

    def groups(self) -> Table:
        """Return the table of the parameters that are dimensionless."""
        with_unit = set(self._transform.with_unit)
        ids = [name for name in {**self._renamed, **self._summary.parameters} if name not in with_unit]
        return self._parameters("Dimensionless groups", ids)

    def with_unit(self) -> Table:
        """Return the table of the other parameters."""
        ids = [name for name in self._transform.with_unit if name in self._summary.parameters]
        return self._parameters("Parameters that still have a unit", ids)

    def _parameters(self, title: str, ids: list[str]) -> Table:
        summary, renamed = self._summary, self._renamed
        if self._typesetter:
            columns = [_Column("definition", self._typesetter.group_definition, is_math=True)]
        else:
            columns = [
                _Column("parameter", lambda name: renamed.get(name) or summary.name(name)),
                self._formulas("formula", summary.parameters),
            ]
        columns.append(self._values("value", summary.parameters))
        if renamed:
            columns.append(_Column("id in the file", str))
        return _tabulate(title, ids, columns)

    def scales(self) -> Table:
        """Return the table of the scales and shifts of time and the variables."""
        summary, frames = self._summary, self._transform.frames
        scales = {name: frame.scale for name, frame in frames.items()}
        shifts = {name: frame.shift for name, frame in frames.items()}
        if self._typesetter:
            title = "Reduced variables"
            columns = [
                _Column("definition", self._typesetter.frame_definition, is_math=True),
                self._values("scale", scales),
            ]
        else:
            title = "Scales: original = scale × reduced"
            columns = [
                _Column("quantity", summary.name),
                self._formulas("scale", scales),
                self._values("value", scales),
            ]
            if any(shift != 0 for shift in shifts.values()):
                title += " + shift"
                columns += [self._formulas("shift", shifts), self._values("value", shifts)]
        columns.append(_Column("original unit", lambda name: summary.units.get(name, "")))
        columns.append(_Column("reason", lambda name: self._transform.reasons.get(name, "")))
        return _tabulate(title, frames, columns)

    def totals(self) -> Table:
        """Return the table of the conserved totals."""
        summary, totals = self._summary, self._transform.totals
        totals = {name: total for name, total in totals.items() if name not in self._transform.pools}
        formulas = {name: total.formula for name, total in totals.items()}
        values = self._values("value", formulas)
        if self._typesetter:
            columns = [_Column("total", self._typesetter.total_definition, is_math=True), values]
        else:
            replaces = _Column("replaces", lambda name: summary.name(totals[name].variable))
            columns = [_Column("total", summary.name), self._formulas("formula", formulas), values, replaces]
        return _tabulate("Conserved totals", totals, columns)

    def pools(self) -> Table:
        """Return the table of the pools, which is in plain text in every format."""
        summary, transform = self._summary, self._transform
        starts = {name: transform.totals[name].formula for name in transform.pools}
        columns = [
            _Column("pool", summary.name),
            _Column("sum", lambda name: summary.sum(transform.pools[name])),
            self._formulas("initial value", starts),
            _Column("value", lambda name: short(summary.at(starts[name]))),
        ]
        return _tabulate("Pools", starts, columns)

    def pivots(self) -> Table:
        """Return the table of the pivots. It is empty for natural scales, which have reasons instead."""
        fixed = {} if self._transform.reasons else self._transform.fixed
        pivots = {
            name: name
            for name, pivot in fixed.items()
            if pivot.role not in (*IDLE, "own") and name not in self._summary.naming.hidden
        }
        columns = [
            self._formulas("pivot", pivots),
            self._values("original value", pivots),
            _Column("now", lambda name: str(fixed[name].value)),
            _Column("by", lambda name: _ROLES.get(fixed[name].role, fixed[name].role)),
        ]
        return _tabulate("Pivots", pivots, columns)

    def replaced(self) -> Table:
        """Return the table of the constants that a user's groups replaced. Only files of release 1.0.0 have any."""
        replaced, printer = self._transform.replaced, Text(self._summary.naming.shown)
        columns = [_Column("constant", self._summary.name), _Column("now", lambda name: printer.show(replaced[name]))]
        return _tabulate("Written in terms of your groups", replaced, columns)

    def _formulas(self, header: str, formulas: Mapping[str, Expr]) -> _Column:
        """Return a column with the formula of each row, in plain text."""
        return _Column(header, lambda name: self._summary.formula(formulas[name]))

    def _values(self, header: str, formulas: Mapping[str, Expr]) -> _Column:
        """Return a column with the value of each row's formula. It is empty if the model has no values."""
        if not self._summary.has_values:
            return _Column(header, lambda name: "")
        number = self._typesetter.number if self._typesetter else short
        return _Column(header, lambda name: number(self._summary.at(formulas[name])), is_math=bool(self._typesetter))
