"""Which reduced quantities still have a unit, because a bare number in the model has one.

In `time > 24` the 24 is in hours, so no symmetry moves time, and a rate constant that is left is still per hour.
The symmetries cannot tell that from the 1 in `1 - m`, which really has no unit. Plain dimensional analysis can:
require the terms of each sum and comparison to have one unit, the least doubtful first, and skip any
requirement that would make time or a variable dimensionless. The numbers in the skipped ones have a unit.

>>> from ..expressions.graph import mul
>>> from ..system import per_time
>>> rate = Equation("rate", mul(-1, "k", "x"), per_time("x"), "the rate of x")
>>> trigger = Equation("other", Op("gt", (TIME, 24)), (), "a trigger")
>>> found = Dimensions(System({"k": 0.1}, {"x": 1.0}, (rate, trigger)))
>>> found.has_unit("k"), found.has_unit(mul("k", TIME)), str(found.culprits[TIME])
(True, False, '`time > 24` in a trigger')
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from ...errors import listing
from ..expressions.graph import LOGIC, RELATIONS, TIME, Expr, Fold, Number, Op, div, monomial, negated, operands
from ..expressions.printing import text
from ..linear.echelon import Echelon, Row
from ..linear.modular import PRIMES, Field, Point, Residue
from ..system import Equation, Options, System
from ..transform import Transform
from .pins import Pin

_KEEPS_THE_UNIT = frozenset({"plus", "minus", "min", "max", "rem", "abs"})


class _Doubt(IntEnum):
    """How likely it is that a number with a unit is hidden in a requirement."""

    NONE = 0  # a fraction's 1 − m, or an angle
    NO_NUMBER = 1
    COEFFICIENT = 2  # 0.1·x
    BARE_NUMBER = 3  # x + 0.5, x > 1


class _Dimension(NamedTuple):
    powers: Row | None  # of the symbols' units; None for 0, which fits any
    doubt: _Doubt = _Doubt.NO_NUMBER


class _Requirement(NamedTuple):
    """Two dimensions that a formula takes to be equal."""

    doubt: _Doubt
    left: Row
    right: Row
    source: Equation


_ONE = _Dimension({})


def _combined(parts: Iterable[tuple[Row, Residue]]) -> Row:
    """Return the dimension of a product, given (dimension, exponent) pairs."""
    total: Row = {}
    for powers, exponent in parts:
        for name, power in powers.items():
            total[name] = total.get(name, 0) + power * exponent
    return {name: power for name, power in total.items() if power}


class _Analysis(Fold[_Dimension]):
    """The dimension of each formula. What its sums and comparisons take for granted goes into `requirements`."""

    def __init__(self) -> None:
        super().__init__()
        self.requirements: list[_Requirement] = []
        self.source = Equation("other", 0, (), "")
        self.point = Point(Field(PRIMES[0]))  # gives an exponent such as 1/n a generic value

    def read(self, equation: Equation) -> None:
        """Record the requirements of an equation: those within its formula, and that it has its own `unit`."""
        self.source = equation
        unit = _Dimension(_combined(({name: 1}, exponent) for name, exponent in equation.unit))
        if equation.unit or not isinstance(equation.expr, str):
            self.equate(equation.expr, [unit, self(equation.expr)], one_is_bare=equation.kind == "rate")

    def leaf(self, leaf: str | Number) -> _Dimension:
        if isinstance(leaf, str):
            return _Dimension({leaf: 1})
        if leaf == 0:
            return _Dimension(None)
        return _ONE if leaf in (1, -1) else _Dimension({}, _Doubt.BARE_NUMBER)

    def combine(self, node: Op, args: list[_Dimension]) -> _Dimension:
        name = node.name
        if name in ("times", "divide"):
            return self.product(args, (1, -1) if name == "divide" else (1,) * len(args))
        if name in _KEEPS_THE_UNIT:
            return self.equate(node, args, one_is_bare=True)
        if name in ("power", "root"):
            base, exponent = (0, 1) if name == "power" else (1, 0)
            self.equate(node, [args[exponent]._replace(doubt=_Doubt.NO_NUMBER), _ONE])
            power = node.args[exponent] if name == "power" else div(1, node.args[exponent])
            return self.product([args[base]], [power if isinstance(power, int) else self.point[power]])
        if name == "piecewise":
            return self.equate(node, args[::2])
        if name in RELATIONS or name == "quotient":
            self.equate(node, args, one_is_bare=True)
        elif name in ("delay", "rateOf"):
            self.equate(node, [*args[1:], self(TIME)], one_is_bare=True)
            return args[0] if name == "delay" else self.product([args[0], self(TIME)], (1, -1))
        elif name not in LOGIC:
            for arg in args:  # a logarithm is often taken of a concentration, in whatever unit it is
                plain = arg.doubt is _Doubt.NO_NUMBER and name not in ("ln", "log")
                self.require(node, arg, _ONE, _Doubt.NONE if plain else _Doubt.COEFFICIENT)
        return _ONE

    def product(self, factors: list[_Dimension], exponents: Sequence[Residue]) -> _Dimension:
        """Return the dimension of a product of powers. A bare number in it makes it a doubtful coefficient."""
        if any(factor.powers is None for factor in factors):
            return _Dimension(None)
        powers = _combined((factor.powers or {}, exponent) for factor, exponent in zip(factors, exponents))
        doubt = max((factor.doubt for factor in factors), default=_Doubt.NO_NUMBER)
        return _Dimension(powers, min(doubt, _Doubt.COEFFICIENT) if powers else doubt)

    def equate(self, node: Expr, parts: list[_Dimension], one_is_bare: bool = False) -> _Dimension:
        """Require parts to have one unit, and return the least doubtful of them.

        With `one_is_bare`, an operand 1 is as doubtful as any other number, as in x > 1, except in 1 − m.
        """
        places = [place for place, part in enumerate(parts) if part.powers is not None]
        if not places:
            return _Dimension(None)
        leading = min(places, key=lambda place: parts[place].doubt)
        first = parts[leading]
        terms = operands(node, "plus")
        for place in places:
            part = parts[place]
            if part.powers != first.powers:
                doubt = max(part.doubt, first.doubt)
                if one_is_bare and (part is _ONE or first is _ONE) and _has_operand_one(node):
                    is_harmless = _is_complement(node) and doubt is _Doubt.NO_NUMBER
                    doubt = _Doubt.NONE if is_harmless else _Doubt.BARE_NUMBER
                long_sum = len(terms) == len(parts) > 2  # then only the two terms are to blame
                self.require(Op("plus", (terms[leading], terms[place])) if long_sum else node, first, part, doubt)
        return first

    def require(self, node: Expr, left: _Dimension, right: _Dimension, doubt: _Doubt) -> None:
        if left.powers is not None and right.powers is not None and left.powers != right.powers:
            self.requirements.append(_Requirement(doubt, left.powers, right.powers, self.source._replace(expr=node)))


def _has_operand_one(node: Expr) -> bool:
    """Tell whether 1 or −1 is an operand of a formula, or the formula has no operator."""
    return not isinstance(node, Op) or 1 in node.args or -1 in node.args


def _is_complement(node: Expr) -> bool:
    """Tell whether a formula with an operand 1 is 1 − m or m − 1, however the minus is written."""
    if not isinstance(node, Op):
        return False
    return node.name == "minus" or (node.name == "plus" and any(negated(arg) is not None for arg in node.args))


class Dimensions:
    """The units of a system's symbols. `culprits` has the formula that ties time or a variable to its unit."""

    def __init__(self, system: System) -> None:
        self._analysis, self._units = _Analysis(), Echelon()
        self.culprits: dict[str, Pin] = {}
        rules = {
            equation.assigned: equation for equation in system.equations if equation.assigned in system.definitions
        }
        for name, formula in system.definitions.items():
            self._analysis.read(rules.get(name) or Equation("rule", formula, ((name, 1),), f"the rate law of {name}"))
        for equation in system.equations:
            if equation.kind != "wish" and equation.assigned not in system.definitions:
                self._analysis.read(equation)
        for name in (TIME, *system.variables):
            if name in system.dimensionless:
                self._units.add(self._row({name: 1}))
        for doubt, left, right, source in sorted(self._analysis.requirements, key=lambda required: required.doubt):
            row = self._row(_combined(((left, 1), (right, -1))))
            # The symbols that this requirement would make dimensionless, though they should have a unit.
            pinned = [name for name in self._units.would_vanish(row) if name == TIME or name in system.variables]
            if doubt <= _Doubt.NO_NUMBER:
                # A variable that equals something dimensionless is so too, and a rule's variable has its rule's unit.
                inherits = doubt is _Doubt.NONE or not (self._units.reduced(left) and self._units.reduced(right))
                pinned = [n for n in pinned if n == TIME or not (inherits or n in system.definitions)]
            if pinned:
                self.culprits = dict.fromkeys(pinned, Pin(source)) | self.culprits
            else:
                self._units.add(row)

    def _row(self, powers: Row) -> Row:
        return {name: self._analysis.point.field.one * power for name, power in powers.items()}

    def has_unit(self, formula: Expr) -> bool:
        """Tell whether a formula is not dimensionless."""
        return bool(self._units.reduced(self._analysis(formula).powers or {}))


def with_units_marked(system: System, transform: Transform, options: Options) -> tuple[Transform, list[str]]:
    """Return the transform with `with_unit` filled in, and a warning about those units unless the user kept them."""
    unscaled = [name for name, frame in transform.frames.items() if frame.scale == 1]
    if system.dimensionless.issuperset(unscaled):
        return transform, []
    found = Dimensions(system)
    reduced = {name: monomial([(name, 1), (frame.scale, -1)]) for name, frame in transform.frames.items()}
    marked = {name: None for name, formula in (reduced | transform.parameters).items() if found.has_unit(formula)}
    pinned = [name for name in unscaled if name in marked]
    if any(name in options.keep for name in pinned):
        pinned = [name for name in pinned if name in found.culprits and name not in options.keep]
    parameters = [name for name in transform.parameters if name in marked]
    warnings = [" ".join(_warning_sentences(pinned, parameters, found))] if pinned else []
    return replace(transform, with_unit=tuple(marked)), warnings


def _warning_sentences(pinned: list[str], parameters: list[str], found: Dimensions) -> Iterator[str]:
    """Yield the sentences that say which quantities keep their units, why, and what to do about it."""
    reasons: dict[str, list[str]] = {}
    for name in pinned:
        culprit = found.culprits.get(name)
        reasons.setdefault(f"because of {culprit}" if culprit else "", []).append(text(name))
    if reasons.keys() - {""}:
        reasons.pop("", None)  # these follow from the others
    yield "The result is exact, but not wholly dimensionless:"
    for reason, names in list(reasons.items())[:3]:
        keep = "keeps its unit" if len(names) == 1 else "keep their units"
        yield f"{listing(names, 5)} {keep}, {reason or 'since no constant or initial value can be the scale'}."
    if parameters:
        yield f"So these parameters still have a unit: {listing(parameters)}."
    if "" not in reasons:
        yield "Make the numbers in such a formula parameters, or declare a quantity dimensionless if it is."
