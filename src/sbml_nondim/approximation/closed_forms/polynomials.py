"""A block's equations as polynomials, in which whatever holds no unknown counts as one more symbol."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx

from ...core.expressions.graph import Expr, Op, bundle, combination, div, monomial, mul, neg, number, postorder
from ...core.natural.run import Along
from ...errors import listing
from .roots import median
from .straight_line import Row

MOST_TERMS = 64  # of a polynomial in a solution; nobody could read more
MOST_TERMS_ON_THE_WAY = 400
HIGHEST_POWER = 4
type Polynomial = Any  # of flint
type Fraction = tuple[Polynomial, Polynomial]


class UnsolvableError(Exception):
    """A steady state has no closed form that can be written. The message is a clause that says why."""


class TooLongError(UnsolvableError):
    """A closed form may exist, but multiplied out it has too many terms."""


class Ring:
    """The polynomials in a block's `atoms`: its unknowns, then the parts of its equations that hold no unknown."""

    def __init__(self, equations: Mapping[str, Expr], run: Along) -> None:
        self.unknowns, self.run = list(equations), run
        self.with_unknown: set[Expr] = set(equations)  # the formulas that hold an unknown
        nodes = list(postorder(bundle(equations.values())))[:-1]
        for node in nodes:
            if not self.with_unknown.isdisjoint(node.args):
                self.with_unknown.add(node)
        self.atoms: list[Expr] = list(equations)
        most_atoms = len(equations) + sum(len(node.args) + 1 for node in nodes) + len(equations)
        self.context = fmpq_mpoly_ctx.get(("x", most_atoms), "lex")
        self.one = self.context.constant(1)
        self.fractions: dict[Expr, Fraction] = {x: (self.context.gen(i), self.one) for i, x in enumerate(equations)}
        numerators = [top for top, _ in map(self.fraction, equations.values())]
        self.context = fmpq_mpoly_ctx.get(("x", len(self.atoms)), "lex")  # factoring is slow in many symbols
        self.numerators = {name: top.project_to_context(self.context) for name, top in zip(equations, numerators)}

    def polynomials(self) -> dict[str, Polynomial]:
        """Return the polynomial that is 0 for each equation."""
        return {name: self.vanishing_factor(numerator, name) for name, numerator in self.numerators.items()}

    def fraction(self, expr: Expr) -> Fraction:
        """Return a formula as a numerator and a denominator."""
        if expr not in self.fractions:
            self.fractions[expr] = self._converted(expr)
            if max(map(len, self.fractions[expr])) > MOST_TERMS_ON_THE_WAY:
                raise self._too_long()
        return self.fractions[expr]

    def _converted(self, expr: Expr) -> Fraction:
        """Return a formula as a fraction. A part without an unknown may become a new atom."""
        if isinstance(expr, int | fmpq):
            return self.context.constant(expr), self.one
        has_unknown = expr in self.with_unknown
        match expr:
            case Op("times", factors):
                top = bottom = self.one
                for above, below in map(self.fraction, factors):
                    top, bottom = top * above, bottom * below
                return _cancelled(top, bottom)
            case Op("divide", (left, Op() | int() | fmpq() as right)) if left != 1 and right not in self.with_unknown:
                return self.fraction(mul(left, Op("divide", (1, right))))  # 1/right is an atom: Hill terms stay apart
            case Op("divide", (left, right)) if has_unknown or isinstance(right, str | int | fmpq):
                (top, bottom), (above, below) = self.fraction(left), self.fraction(right)
                if above.is_zero():
                    raise UnsolvableError(f"the rate of {listing(self.unknowns)} divides by 0")
                return _cancelled(top * below, bottom * above)
            case Op("plus" | "minus" as name, terms) if has_unknown or len(terms) == 1:
                top, bottom = self.context.constant(0), self.one
                for place, (above, below) in enumerate(map(self.fraction, terms), 1):
                    sign = -1 if name == "minus" and place == len(terms) else 1
                    top, bottom = _cancelled(top * below + sign * above * bottom, bottom * below)
                    if len(top) > MOST_TERMS_ON_THE_WAY:
                        raise self._too_long()
                return top, bottom
            case Op("power", (base, int(exponent))) if has_unknown and abs(exponent) <= HIGHEST_POWER:
                top, bottom = self.fraction(base)
                if exponent <= 0:
                    top, bottom = bottom, top
                return top ** abs(exponent), bottom ** abs(exponent)
            case Op(name, _) if has_unknown:
                is_power = name in ("power", "root")
                what = "a power whose exponent is no small whole number" if is_power else expr.callee or name
                raise UnsolvableError(f"in the rate of {listing(self.unknowns)}, the unknown is inside {what}")
        self.atoms.append(expr)
        return self.context.gen(len(self.atoms) - 1), self.one

    def _too_long(self) -> UnsolvableError:
        return TooLongError(f"the formula for {listing(self.unknowns)} would have more than {MOST_TERMS} terms")

    def _has_unknown(self, polynomial: Polynomial) -> bool:
        return any(polynomial.degrees()[: len(self.unknowns)])

    def is_linear(self, polynomial: Polynomial) -> bool:
        return all(sum(exponents[: len(self.unknowns)]) <= 1 for exponents in polynomial.monoms())

    def row(self, polynomial: Polynomial) -> Row:
        """Return what multiplies each product of unknowns in a polynomial."""
        count, parts = len(self.unknowns), defaultdict[Expr, dict[tuple[int, ...], Any]](dict)
        for exponents, factor in polynomial.terms():
            product = monomial((x, int(n)) for x, n in zip(self.unknowns, exponents) if n)
            parts[product][(0,) * count + tuple(exponents[count:])] = factor
        return {product: self.expr(self.context.from_dict(terms)) for product, terms in parts.items()}

    def with_fractions(self, fraction: Fraction, values: Mapping[str, Fraction]) -> Fraction:
        """Return a fraction with other fractions in the place of some unknowns."""
        for unknown, (top, bottom) in values.items():
            above, below = (max(0, self.degree(part, unknown)) for part in fraction)
            new_top, new_bottom = (self.substituted(p, unknown, top, bottom) if p else p for p in fraction)
            if new_bottom.is_zero():
                raise self._too_long()
            fraction = _cancelled(new_top * bottom**below, new_bottom * bottom**above)
        return fraction

    def degree(self, polynomial: Polynomial, unknown: str) -> int:
        return int(polynomial.degrees()[self.unknowns.index(unknown)])

    def coefficients(self, polynomial: Polynomial, unknown: str) -> list[Polynomial]:
        """Return what multiplies each power of an unknown, from the power 0 up."""
        place, found = self.unknowns.index(unknown), []
        while not polynomial.is_zero():
            found.append(polynomial.subs({place: 0}))
            polynomial = (polynomial - found[-1]) / self.context.gen(place)
        return found

    def substituted(self, polynomial: Polynomial, unknown: str, top: Polynomial, bottom: Polynomial) -> Polynomial:
        """Return the numerator of a polynomial with a fraction in the place of an unknown."""
        parts = self.coefficients(polynomial, unknown)
        degree = len(parts) - 1
        if len(polynomial) * max(len(top), len(bottom)) ** degree > MOST_TERMS_ON_THE_WAY**1.5:
            raise self._too_long()
        return sum(part * top**n * bottom ** (degree - n) for n, part in enumerate(parts))

    def vanishing_factor(self, polynomial: Polynomial, name: str, by_run: bool = True) -> Polynomial:
        """Return the factor with an unknown that is nearest to 0 along the run, for its terms; or else the longest."""
        if len(polynomial) > MOST_TERMS_ON_THE_WAY:
            raise self._too_long()
        _, powers = polynomial.factor()
        factors = [factor for factor, _ in powers if self._has_unknown(factor)]
        if not factors:
            raise UnsolvableError(f"setting the rate of {name} to 0 does not determine it")

        def residual(factor: Polynomial) -> float:
            terms = [float(count) * self.run(term) * self.run.ones for count, term in self._terms(factor)]
            if len(terms) == 1:  # an unknown by itself, which is compared with its own peak
                return median(abs(terms[0]) / (abs(terms[0]).max() or 1))
            return median(abs(np.sum(terms, axis=0)) / np.abs(terms).sum(axis=0))

        return min(factors, key=residual) if by_run and len(factors) > 1 else max(factors, key=len)

    def _terms(self, polynomial: Polynomial) -> list[tuple[Any, Expr]]:
        """Return a polynomial's terms as (coefficient, formula) pairs, with the unknowns last in each product."""
        order = [*range(len(self.unknowns), len(self.atoms)), *range(len(self.unknowns))]
        return [
            (count, monomial((self.atoms[place], int(exponents[place])) for place in order if exponents[place]))
            for exponents, count in polynomial.terms()
        ]

    def expr(self, polynomial: Polynomial) -> Expr:
        """Return a polynomial as a formula, factored."""
        count, factors = polynomial.factor()
        if sum(len(factor) for factor, _ in factors if len(factor) > 1) > MOST_TERMS:
            raise self._too_long()
        known = [(factor, n) for factor, n in factors if not self._has_unknown(factor)]
        unknown = [(factor, n) for factor, n in factors if self._has_unknown(factor)]
        product = monomial((combination(self._terms(factor)), int(n)) for factor, n in (*known, *unknown))
        return mul(number(count), product) if count >= 0 else neg(mul(number(-count), product))

    def quotient(self, top: Polynomial, bottom: Polynomial) -> Expr:
        """Return a fraction as a formula, with a denominator whose leading coefficient is positive."""
        if bottom.leading_coefficient() < 0:
            top, bottom = -top, -bottom
        return div(self.expr(top), self.expr(bottom))


def _cancelled(top: Polynomial, bottom: Polynomial) -> Fraction:
    """Return a fraction in lowest terms."""
    if bottom.is_one():
        return top, bottom
    common = top.gcd(bottom)
    return top / common, bottom / common
