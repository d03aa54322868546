"""The determining equations of Hubert and Sedoglavic (Lemma 1), solved at random points.

In: smooth equations, and which symbols may scale or shift. Out: a linear system on those scales and shifts.

A generator X moves each symbol y by `scale[y]·y + shift[y]`. It is a symmetry when every equation's
formula f satisfies X(f) = (the scale of `unit`)·f + (the shift of the target), which is linear in
the unknown scales and shifts. Each random point gives one linear equation on them.

For x' = k·x² that reads scale[k] + 2·scale[x] = scale[x] − scale[time], which leaves two of the three free:

>>> from ..expressions.graph import TIME, mul
>>> from ..linear.modular import PRIMES
>>> from ..system import per_time
>>> field = Field(PRIMES[0])
>>> found = Determining(Sampler(field), scale={"k": "k", "x": "x", TIME: "time"}, shift={})
>>> found.impose(Equation("rate", mul("k", "x", "x"), per_time("x"), "the rate of x"))
>>> [{name: field.rational(n) for name, n in row.items()} for row in found.echelon.kernel(["x", "time"], field.one)]
[{'x': 1, 'k': -1}, {'time': 1, 'k': -1}]

A symbol that occurs in f only as a factor of terms is not sampled: the determining equation is a
polynomial in it, so each coefficient vanishes by itself. Mass action then needs no point at all,
and an equation with hundreds of terms falls into pieces of one or two.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from flint import fmpq

from ..expressions.graph import Expr, Number, Op, operands, symbols
from ..linear.echelon import Echelon, Row
from ..linear.modular import Field, Point, Residue
from ..system import Equation
from .smoothing import Link, product, raised

# A piece with more parts gives dense rows, which slow every later elimination. So sparse rows are taken from it first.
LARGE_PIECE = 8
HUGE_PIECE = 100  # parts; sampling takes cubic time, and beyond this would outlast the rest of a reduction


class _Term(NamedTuple):
    """coefficient × powers of plain symbols × a rest that has to be sampled."""

    coefficient: Residue  # with the values of the held factors in it
    held: list[tuple[str, int]]
    powers: dict[str, int]  # of the symbols that need no sampling
    rest: Expr


@dataclass(slots=True)
class _Part:
    """The expression `form`·h + `weight`·X(h) for a formula h, where `form` is linear in the unknowns."""

    form: Row = field(default_factory=dict)
    weight: Residue = 0


type Piece = dict[Expr, _Part]  # parts that sum to 0


def terms(expr: Expr) -> Iterator[tuple[Number, dict[Expr, int]]]:
    """Yield the terms of a smooth formula, each a number and powers. A sum is multiplied out by symbols only."""
    stack: list[tuple[Number, dict[Expr, int], Expr]] = [(1, {}, expr)]
    while stack:
        coefficient, outer, term = stack.pop()
        powers = dict(outer)
        for factor in operands(term, "times"):
            exponent = 1
            match factor:
                case str():
                    pass
                case Op("power", (base, int(whole))):
                    factor, exponent = base, whole
                case int() | fmpq():
                    coefficient *= factor
                    continue
            if exponent := exponent + powers.pop(factor, 0):
                powers[factor] = exponent
        others = [base for base in powers if type(base) is not str]
        if len(others) == 1 and powers[others[0]] == 1 and len(inner := operands(others[0], "plus")) > 1:
            del powers[others[0]]
            stack += [(coefficient, powers, addend) for addend in reversed(inner)]
        elif coefficient:
            yield coefficient, powers


class Sampler:
    """Random points, and equations prepared for them. `held` symbols are the same at every point, and never shift."""

    def __init__(self, field: Field, held: Collection[str] = ()) -> None:
        self.field, self.held = field, frozenset(held)
        self.points = [Point(field)]
        self._symbols: dict[Expr, dict[str, None]] = {}
        self._splits: dict[Expr, list[_Term]] = {}

    def point(self, index: int) -> Point:
        """Return the same point for the same index, so that all equations share its values and gradients."""
        if index == len(self.points):
            self.points.append(Point(self.field, self.points[0], self.held))
        return self.points[index]

    def symbols(self, expr: Expr) -> dict[str, None]:
        if expr not in self._symbols:
            self._symbols[expr] = symbols(expr)
        return self._symbols[expr]

    def split(self, expr: Expr) -> list[_Term]:
        """Return a formula's terms. A symbol is plain only if no term has it inside a sum or a function."""
        if expr not in self._splits:
            products = list(terms(expr))
            inside = {name for _, powers in products for b in powers if type(b) is not str for name in self.symbols(b)}
            self._splits[expr] = [self._term(coefficient, powers, inside) for coefficient, powers in products]
        return self._splits[expr]

    def _term(self, number: Number, factors: dict[Expr, int], inside: set[str]) -> _Term:
        """Return a product with its factors sorted into held symbols, plain symbols and the rest."""
        coefficient, held, powers, rest = self.field(number), [], {}, []
        for base, exponent in factors.items():
            if isinstance(base, str) and base in self.held:
                value = self.points[0][base]
                coefficient *= value**exponent if exponent > 0 else (1 / value) ** -exponent
                held.append((base, exponent))
            elif isinstance(base, str) and base not in inside:
                powers[base] = exponent
            else:
                rest.append(raised(base, exponent))
        return _Term(coefficient, held, powers, product(rest) if rest else 1)


class Determining:
    """The generators that are symmetries of all equations imposed so far.

    `scale` and `shift` name the unknown of each symbol that may move in that way.
    """

    def __init__(self, sampler: Sampler, scale: Mapping[str, str], shift: Mapping[str, str]) -> None:
        self.sampler, self.scale, self.shift = sampler, scale, shift
        self.echelon = Echelon()
        self._alone: dict[Expr, _Part] = {}  # the parts that were pieces by themselves, so that X(h)/h is known

    def tie(self, links: Iterable[Link]) -> None:
        """Require that each u^n scales as u does, to the n, with n as it is at the first point."""
        at, one = self.sampler.point(0), self.sampler.field.one
        for link in links:
            self.echelon.add({self.scale[link.power]: -one, self.scale[link.base]: at[link.exponent]})

    def impose(self, equation: Equation) -> None:
        """Narrow the generators to those that are symmetries of one more equation."""
        for piece in self._pieces(equation):
            if len(piece) == 1 and 1 in piece:
                self.echelon.add(piece[1].form)
                continue
            if all(self._is_implied(h, part) for h, part in piece.items()):
                continue
            piece = {h: part for h, part in piece.items() if self._matters(h, part)}
            if len(piece) > LARGE_PIECE:
                self._impose_differences(piece)
            if self.sampler.held and len(piece) > HUGE_PIECE:
                # Parts that differ only in held symbols give no sparse rows, and would take cubic time. Requiring
                # each to vanish by itself is stricter than needed, and so can only miss a symmetry.
                for formula, part in piece.items():
                    self._sample({formula: part})
            elif piece:
                self._sample(piece)

    def _sample(self, piece: Piece) -> None:
        """Impose a piece at random points until one adds no constraint. Almost surely, no further one would."""
        alone = next((h for h, part in piece.items() if part.weight), None) if len(piece) == 1 else None
        for index in count():
            if not self.echelon.add(self._row(piece, self.sampler.point(index))) or alone in self._alone:
                break
        if alone is not None:
            self._alone.setdefault(alone, piece[alone])

    def _is_implied(self, formula: Expr, part: _Part) -> bool:
        """Tell whether a part is already known to vanish, as a flux mostly is by the rate of its third species."""
        known = self._alone.get(formula)
        if known is None:
            return formula == 1 and not self.echelon.reduced(part.form)
        row = {name: entry * known.weight for name, entry in part.form.items()}
        for name, entry in known.form.items():
            row[name] = row.get(name, 0) - entry * part.weight
        return not self.echelon.reduced(row)

    def _pieces(self, equation: Equation) -> Collection[Piece]:
        """Return the determining equation, split by the monomials of the plain symbols. Each piece has to vanish."""
        scale, shift, zero = self.scale, self.shift, self.echelon.zero
        pieces: defaultdict[frozenset[tuple[str, int]], Piece] = defaultdict(lambda: defaultdict(_Part))
        inverse_unit = [(name, -exponent) for name, exponent in equation.unit]
        for coefficient, held, powers, rest in self.sampler.split(equation.expr):
            if scale or rest != 1:
                part = pieces[frozenset(powers.items())][rest]
                part.weight += coefficient
                if scale:
                    for name, exponent in (*powers.items(), *held, *inverse_unit):
                        if name in scale:
                            part.form[scale[name]] = part.form.get(scale[name], 0) + coefficient * exponent
            if not shift:
                continue
            for name, exponent in powers.items():  # a shift differentiates: x^n gives n·x^(n − 1)
                if name in shift and shift[name] not in zero:
                    lower = {**powers, name: exponent - 1}
                    if exponent == 1:
                        del lower[name]
                    form = pieces[frozenset(lower.items())][rest].form
                    form[shift[name]] = form.get(shift[name], 0) + coefficient * exponent
        if (target := equation.assigned) in shift and target is not None:
            constant_piece = pieces[frozenset()]
            form = constant_piece[1].form  # the part whose formula is 1
            form[shift[target]] = form.get(shift[target], 0) - self.sampler.field.one
        return pieces.values()

    def _matters(self, formula: Expr, part: _Part) -> bool:
        """Tell whether a part involves any unknown that is not yet known to be 0."""
        zero = self.echelon.zero
        if not zero.issuperset(part.form):
            return True
        if not part.weight:
            return False
        names = self.sampler.symbols(formula)
        return any(name in kind and kind[name] not in zero for kind in (self.scale, self.shift) for name in names)

    def _row(self, piece: Piece, point: Point) -> Row:
        """Return the linear equation that a piece gives at one point."""
        scale, shift = self.scale, self.shift
        row: Row = {}
        zero = point.field.zero  # adding to it is quicker than adding to Python's 0
        for formula, part in piece.items():
            if weight := part.weight:
                for name, partial in point.gradient(formula).items():
                    if unknown := scale.get(name):
                        row[unknown] = row.get(unknown, zero) + weight * partial * point[name]
                    if unknown := shift.get(name):
                        row[unknown] = row.get(unknown, zero) + weight * partial
            if part.form:
                value = point[formula]
                for unknown, coefficient in part.form.items():
                    row[unknown] = row.get(unknown, zero) + coefficient * value
        return row

    def _impose_differences(self, piece: Piece) -> None:
        """Impose sparse rows from a large piece: at two points that differ in one symbol, only few parts differ."""
        readers: defaultdict[str, list[Expr]] = defaultdict(list)
        for formula in piece:
            for name in self.sampler.symbols(formula):
                if name not in self.sampler.held:
                    readers[name].append(formula)
        for name, formulas in sorted(readers.items(), key=lambda item: len(item[1])):
            if len(formulas) > LARGE_PIECE:
                break
            few = {formula: piece[formula] for formula in formulas}
            others = {other for formula in few for other in self.sampler.symbols(formula)} - {name}
            for index in count():
                point = self.sampler.point(index)
                here, there = self._row(few, point), self._row(few, Point(point.field, point, others))
                if not self.echelon.add({unknown: here[unknown] - there[unknown] for unknown in here}):
                    break
