"""A basis of generators, brought into the form in which each has a pivot of its own."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from ..expressions.algebra import Algebra
from ..expressions.graph import Expr, Op, number, size

type Entry = Any  # an exact number, or a `Symbolic`
type Change = tuple[int, str, Entry]  # a generator, a symbol, and the new entry
LARGEST_ENTRY = 150  # nodes; past this an exponent is unreadable, and the next ones grow fast


class TooLargeError(ArithmeticError):
    """An exponent outgrew `LARGEST_ENTRY`."""


@dataclass(frozen=True)
class Symbolic:
    """An exponent that holds parameters. Arithmetic gives a plain number whenever it can."""

    expr: Expr
    algebra: Algebra

    @staticmethod
    def of(expr: Expr, algebra: Algebra) -> Entry:
        """Return a formula, simplified, as an entry. Raise `TooLargeError` if it is over `LARGEST_ENTRY`."""
        expr = algebra.simplify(expr)
        if size(expr) > LARGEST_ENTRY:
            raise TooLargeError
        return Symbolic(expr, algebra) if isinstance(expr, str | Op) else expr

    def __float__(self) -> float:
        return self.algebra.value(self.expr)


def formula(entry: Entry) -> Expr:
    """Return an entry as a formula."""
    return entry.expr if isinstance(entry, Symbolic) else entry


def quotient(top: Entry, bottom: Entry) -> Entry:
    """Return top/bottom as an entry."""
    if bottom == 1:
        return top
    for entry in (top, bottom):
        if type(entry) is Symbolic:
            return Symbolic.of(Op("divide", (formula(top), formula(bottom))), entry.algebra)
    return -top if bottom == -1 else number(fmpq(top) / bottom)


def minus_product(start: Entry, factor: Entry, entry: Entry) -> Entry:
    """Return start − factor·entry as an entry."""
    for one in (start, factor, entry):
        if type(one) is Symbolic:
            taken = Op("times", (formula(factor), formula(entry)))
            return Symbolic.of(Op("minus", (formula(start), taken)), one.algebra)
    return number(start - factor * entry)


class Tableau:
    """Numbered generators, each a sparse vector over symbols. A pivot has entry 1 in its generator, 0 in all others.

    >>> tableau = Tableau([{"x": 1, "K": 1, "V": 1}, {"t": 1, "V": -1}])
    >>> tableau.pivot(1, "V")
    >>> tableau.generators
    {0: {'x': 1, 'K': 1, 't': 1}, 1: {'t': -1, 'V': 1}}
    """

    def __init__(self, generators: Iterable[Mapping[str, Entry]]) -> None:
        self.generators = {index: dict(entries) for index, entries in enumerate(generators)}
        self.pivots: dict[int, str] = {}
        self.entries = sum(map(len, self.generators.values()))  # how many are not 0
        # Whether any entry is, or has been, no whole number.
        self.has_other_entries = any(type(e) is not int for row in self.generators.values() for e in row.values())
        self.movers: defaultdict[str, dict[int, None]] = defaultdict(dict)  # the generators that move a symbol
        for index, entries in self.generators.items():
            for name in entries:
                self.movers[name][index] = None

    def row(self, name: str) -> dict[int, Entry]:
        """Return a symbol's entry in each generator that moves it."""
        return {index: self.generators[index][name] for index in self.movers.get(name, ())}

    def spare(self, name: str) -> list[int]:
        """Return the generators without a pivot that move a symbol, shortest first."""
        free = [index for index in self.movers.get(name, ()) if index not in self.pivots]
        return sorted(free, key=lambda index: len(self.generators[index])) if len(free) > 1 else free

    def changes(self, index: int, name: str) -> list[Change]:
        """Return the entries that would change if `name` became the pivot of a generator."""
        entries = self.generators[index]
        lead = entries[name]
        scaled = entries if lead == 1 else {other: quotient(entry, lead) for other, entry in entries.items()}
        changes = [] if lead == 1 else [(index, other, entry) for other, entry in scaled.items()]
        is_whole = not self.has_other_entries and lead in (1, -1)  # the common case, and several times faster
        for sibling, factor in self.row(name).items():
            if sibling == index:
                continue
            old = self.generators[sibling]
            if is_whole:
                changes += [(sibling, other, old.get(other, 0) - factor * e) for other, e in scaled.items()]
            else:
                changes += [
                    (sibling, other, minus_product(old.get(other, 0), factor, e)) for other, e in scaled.items()
                ]
        return changes

    def commit(self, changes: Iterable[Change]) -> None:
        """Apply changes; an entry that becomes 0 is removed."""
        for index, name, entry in changes:
            if entry != 0:
                if name not in self.generators[index]:
                    self.entries += 1
                self.has_other_entries |= type(entry) is not int
                self.generators[index][name] = entry
                self.movers[name][index] = None
            elif name in self.generators[index]:
                del self.generators[index][name], self.movers[name][index]
                self.entries -= 1

    def pivot(self, index: int, name: str) -> None:
        """Make `name` the pivot of a generator, by one Gauss–Jordan step."""
        self.commit(self.changes(index, name))
        self.pivots[index] = name

    def drop(self, index: int) -> None:
        """Remove a generator."""
        for name in self.generators.pop(index):
            del self.movers[name][index]
            self.entries -= 1
        self.pivots.pop(index, None)

    def forget(self, name: str) -> None:
        """Remove a symbol from every generator."""
        self.commit([(index, name, 0) for index in self.movers.get(name, ())])

    def drop_spare(self, resting: Iterable[str]) -> None:
        """Remove the generators without a pivot, first using them to cancel the others' entries for `resting`."""
        for name in resting:
            if spare := self.spare(name):
                index = spare[0]
                entries = (*self.row(name).values(), *self.generators[index].values())
                if self.generators[index][name] in (1, -1) and not any(type(e) is Symbolic for e in entries):
                    self.pivot(index, name)
                    self.drop(index)
        for index in [index for index in self.generators if index not in self.pivots]:
            self.drop(index)
