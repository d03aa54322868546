"""Exact simplification of formulas of constants, to a product of powers of irreducible sums."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx

from .floats import Floats
from .graph import (
    Expr,
    Fold,
    Number,
    Op,
    build,
    combination,
    monomial,
    mul,
    neg,
    negated,
    number,
    postorder,
    size,
    symbols,
)
from .printing import Text

E = Op("exponentiale")
MOST_TERMS = 24  # a sum that would multiply out to more is left as it is
LARGEST_POWER = 400  # exponent or degree that is computed; factoring is slow in higher degrees, and floats overflow
_NUMBERS = int, fmpq
type Atom = tuple[Expr, Expr]  # a base and an exponent, taken together as one indeterminate
type Polynomial = list[tuple[Number, dict[Atom, int]]]


class Product(NamedTuple):
    """A number times powers of bases: symbols, irreducible sums, and whatever else cannot be taken apart."""

    number: Number
    powers: dict[Expr, Expr]


def _exact_power(base: Expr, exponent: fmpq) -> fmpq | None:
    """Return a fractional power of a number, if that is a fraction, as the square root of 1/4 is."""
    if not isinstance(base, int | fmpq) or base <= 0 or max(abs(exponent.p), exponent.q) > LARGEST_POWER:
        return None
    degree, fraction = int(exponent.q), fmpq(base)
    root = fmpq(fraction.p.root(degree), fraction.q.root(degree))
    return root ** int(exponent.p) if root**degree == fraction else None


class Algebra(Fold[Product]):
    """Factors formulas. `value` gives each symbol the sign that roots and logarithms may rely on.

    >>> from .graph import add, div, sub
    >>> from .printing import text
    >>> algebra = Algebra(Floats({"a": 1.0, "b": 2.0}))
    >>> text(algebra.simplify(div(sub(mul("a", "a"), mul("b", "b")), add("a", "b"))))
    '-(b - a)'
    """

    def __init__(self, value: Floats) -> None:
        super().__init__()
        self.value = value
        self.assumed: dict[Expr, None] = {}  # the factors that were taken to be positive
        self.effort = 0  # factors written so far
        self._sums: dict[Expr, Polynomial] = {}  # the irreducible ones, which may be multiplied out
        self._terms: dict[Expr, list[Expr]] = {}
        # Bases such as -k under a root, with the products that they are split into once the exponent is whole.
        self._compound_bases: dict[Expr, Product] = {}
        self._simplified: dict[Expr, Expr] = {}
        self._written: dict[tuple[object, ...], Expr] = {}
        self._text = Text()

    def simplify(self, expr: Expr) -> Expr:
        """Return the canonical form: two formulas that this algebra can show to be equal give the same object."""
        if not isinstance(expr, Op):
            return expr
        if expr not in self._simplified:
            simple = self._simplified[expr] = self.expr(self(expr))
            self._simplified.setdefault(simple, simple)
        return self._simplified[expr]

    def tidy(self, expr: Expr) -> Expr:
        """Return a formula simplified, unless that form loses digits or overflows in floating point."""
        simple = self.simplify(expr)
        before, after = self.value(expr), self.value(simple)
        return simple if simple == 0 or not math.isfinite(before) or math.isclose(before, after) else expr

    def expr(self, product: Product) -> Expr:
        """Return a product written as one fraction, with its factors in a fixed order."""
        coefficient, powers = product
        if not powers:
            return number(coefficient)
        self.effort += len(powers)
        cache_key = coefficient, *powers.items()
        if (result := self._written.get(cache_key)) is None:
            factors = [(Op("exp", (e,)), 1) if base is E else (base, e) for base, e in self.ordered(powers)]
            result = monomial([(number(abs(coefficient)), 1), *factors])
            if coefficient < 0:
                result = Op("minus", (result,))
            if isinstance(result, Op):
                self.memo.setdefault(result, product)
            self._written[cache_key] = result
        return result

    def ordered(self, powers: dict[Expr, Expr]) -> list[tuple[Expr, Expr]]:
        """Return (base, exponent) pairs in the order of writing: numbers, symbols, then the rest, each by its text."""
        return sorted(powers.items(), key=lambda item: self._order(item[0]))

    def terms(self, base: Expr) -> list[Expr]:
        """Return the terms of a base, with their signs. A base that is no sum is its only term."""
        return self._terms.get(base, [base])

    def leaf(self, leaf: str | Number) -> Product:
        return Product(1, {leaf: 1}) if isinstance(leaf, str) else Product(leaf, {})

    def combine(self, node: Op, args: list[Product]) -> Product:
        match node.name, args:
            case "times", _:
                return self.multiply(args)
            case "divide", [top, bottom]:
                return self.multiply((top, self.raise_(bottom, -1)))
            case "plus", _:
                return self.sum(args)
            case "minus", [*first, last]:
                return self.sum([*first, Product(-last.number, last.powers)])
            case "power", [base, exponent]:
                return self.raise_(base, self.expr(exponent))
            case "root", [degree, base]:
                return self.raise_(base, self.expr(self.raise_(degree, -1)))
            case "exp", [exponent]:
                return self._exp(exponent)
            case "ln", [argument] if (logarithm := self._ln(argument)) is not None:
                return logarithm
        built = build(node.name, [self.expr(arg) for arg in args])
        return Product(1, {built: 1}) if isinstance(built, Op) else self.leaf(built)

    def multiply(self, factors: Iterable[Product]) -> Product:
        """Return the product of some factors, with the exponents of equal bases added."""
        coefficient: Number = 1
        powers: dict[Expr, Expr] = {}
        for count, bases in factors:
            coefficient *= count
            for base, exponent in bases.items():
                if base in powers:
                    exponent = self._arithmetic("plus", powers.pop(base), exponent)
                if type(exponent) is int and type(base) not in _NUMBERS:  # as nearly all are
                    if exponent:
                        powers[base] = exponent
                elif isinstance(base, _NUMBERS) and base and type(exponent) is int and abs(exponent) <= LARGEST_POWER:
                    coefficient *= fmpq(base) ** exponent
                elif type(exponent) is fmpq and (root := _exact_power(base, exponent)):
                    coefficient *= root
                elif exponent != 0:
                    powers[base] = exponent
        product = Product(number(coefficient), powers if coefficient else {})
        if self._compound_bases:
            for base, exponent in powers.items():
                if isinstance(exponent, int) and base in self._compound_bases:
                    del powers[base]
                    return self.multiply((product, self.raise_(self._compound_bases[base], exponent)))
        return product

    def raise_(self, product: Product, exponent: Expr) -> Product:
        """Return a power of a product. Bases that are split under a root are noted in `assumed`."""
        coefficient, powers = product
        if exponent == 1 or (coefficient == 1 and not powers):
            return product
        if coefficient == 1 and exponent == -1 and all(type(inner) is int for inner in powers.values()):
            return Product(1, {base: neg(inner) for base, inner in powers.items()})  # the commonest case by far
        if not coefficient:
            return product if self.value(exponent) > 0 else Product(1, {Op("notanumber"): 1})
        if isinstance(exponent, int):
            raised = Product(1, {base: self._arithmetic("times", inner, exponent) for base, inner in powers.items()})
            return self.multiply((raised,) if coefficient == 1 else (Product(1, {coefficient: exponent}), raised))
        # A base may be listed twice, as 10 is for 10·10^n, so each is a factor of its own.
        bases = self._positive_apart(product)
        return self.multiply(Product(1, {base: self._arithmetic("times", inner, exponent)}) for base, inner in bases)

    def _positive_apart(self, product: Product) -> list[tuple[Expr, Expr]]:
        """Return a product's positive bases with their exponents, and all that is left as one more base.

        (u·v)^e is u^e·v^e only for positive factors; any others stay together.
        """
        coefficient, powers = product
        positive: list[tuple[Expr, Expr]] = [] if coefficient in (1, -1) else [(number(abs(coefficient)), 1)]
        sign, others = 1 if coefficient > 0 else -1, {}
        for base, inner in powers.items():
            value = self.value(base)
            if value > 0:
                positive.append((base, inner))
            elif value < 0 and isinstance(inner, int):
                positive.append((opposite := Op("minus", (base,)), inner))
                self._compound_bases[opposite] = Product(-1, {base: 1})
                if inner % 2:
                    sign = -sign
            else:
                others[base] = inner
        self.assumed |= {base: None for base, _ in positive}
        rest = self.expr(Product(sign, others))
        if isinstance(rest, Op) and rest not in others:
            self._compound_bases[rest] = Product(sign, others)
        return positive if rest == 1 else [(rest, 1), *positive]

    def _arithmetic(self, name: str, left: Expr, right: Expr) -> Expr:
        """Return the sum or the product of two exponents, as `name` says."""
        if type(left) is int and type(right) is int:
            return left + right if name == "plus" else left * right
        if isinstance(left, int | fmpq) and isinstance(right, int | fmpq):
            return number(left + right if name == "plus" else left * right)
        return self.simplify(Op(name, (left, right)))

    def _exp(self, exponent: Product) -> Product:
        """Return the exponential of a product, with exp(a·ln(u) + b) as u^a·exp(b)."""
        terms = [exponent]
        if any(node.name == "ln" for node in postorder(Op("exp", (self.expr(exponent),)))):
            for base, inner in exponent.powers.items():
                if inner == 1 and base in self._sums:
                    common = self.multiply((exponent, Product(1, {base: -1})))
                    terms = [self.multiply((common, self(term))) for term in self.terms(base)]
        factors = []
        for term in terms:
            logs = [b for b, e in term.powers.items() if isinstance(b, Op) and b.name == "ln" and e == 1]
            if logs:
                multiple = self.expr(self.multiply((term, Product(1, {logs[0]: -1}))))
                factors.append(self.raise_(self(logs[0].args[0]), multiple))
            else:
                factors.append(Product(1, {E: self.expr(self.multiply((term,)))}))
        return self.multiply(factors)

    def _ln(self, argument: Product) -> Product | None:
        """Return the logarithm of a product as a sum, or None unless every factor is positive."""
        coefficient, powers = argument
        factors = list(powers.items()) if coefficient == 1 else [(coefficient, 1), *powers.items()]
        if not all(self.value(base) > 0 for base, _ in factors):
            return None
        self.assumed |= {base: None for base, _ in factors}
        logarithms = ((exponent, Product(1, {} if base is E else {Op("ln", (base,)): 1})) for base, exponent in factors)
        return self.sum([self.multiply((self(exponent), logarithm)) for exponent, logarithm in logarithms])

    def _order(self, base: Expr) -> tuple[int, str]:
        if isinstance(base, str):
            return 1, base
        return 2 if isinstance(base, Op) else 0, self._text.show(base)

    def _atoms(self, product: Product) -> dict[Atom, int]:
        """Return a product as whole powers of indeterminates: x^(3n/2) is the atom x^(n/2), cubed."""
        atoms: dict[Atom, int] = {}
        for base, exponent in product.powers.items():
            if isinstance(exponent, int):
                atoms[base, 1] = exponent
            else:
                coefficient, powers = self(exponent)
                ratio = fmpq(coefficient)
                atoms[base, self.expr(Product(fmpq(1, ratio.q), powers))] = int(ratio.p)
        return atoms

    def _monomial(self, coefficient: Number, atoms: dict[Atom, int]) -> Product:
        """Return a number times powers of atoms as a product: the reverse of `_atoms`."""
        if all(e == 1 for _, e in atoms):
            return Product(coefficient, {base: n for (base, _), n in atoms.items()})
        factors = (Product(1, {base: self._arithmetic("times", e, n)}) for (base, e), n in atoms.items())
        return self.multiply((Product(coefficient, {}), *factors))

    def sum(self, addends: list[Product]) -> Product:
        """Return a sum with its common factors taken out. The rest is factored, if it is small enough to expand."""
        addends = [addend for addend in addends if addend.number]
        if len(addends) < 2:
            return addends[0] if addends else Product(0, {})
        if all(addend.powers == addends[0].powers for addend in addends):
            return self.multiply([Product(sum(addend.number for addend in addends), addends[0].powers)])
        terms = [(addend.number, self._atoms(addend)) for addend in addends]
        every = {atom: None for _, atoms in terms for atom in atoms}
        common = {atom: n for atom in every if (n := min(atoms.get(atom, 0) for _, atoms in terms))}
        terms = [
            (c, {atom: n for atom in {**atoms, **common} if (n := atoms.get(atom, 0) - common.get(atom, 0))})
            for c, atoms in terms
        ]
        sums: dict[Atom, Polynomial] = {(b, e): self._sums[b] for b, e in every if e == 1 and b in self._sums}
        expanded_length = sum(
            math.prod(math.comb(len(sums[a]) + n - 1, n) if a in sums else 1 for a, n in atoms.items())
            for _, atoms in terms
        )
        degree = max(sum(atoms.values()) for _, atoms in terms)
        if expanded_length > max(MOST_TERMS, len(terms)) or degree > LARGEST_POWER or len(terms) > 10 * MOST_TERMS:
            return self.multiply((self._monomial(1, common), self._base(terms, expandable=False)))
        return self.multiply((self._monomial(1, common), *self._factor(terms, sums)))

    def _factor(self, terms: Polynomial, sums: dict[Atom, Polynomial]) -> list[Product]:
        """Return the irreducible factors of a polynomial in atoms, of which those in `sums` are multiplied out."""
        found = {atom for part in (terms, *sums.values()) for _, atoms in part for atom in atoms}
        atoms = sorted(found, key=lambda atom: tuple(map(self._order, atom)))
        if not sums and (irreducible := _plainly_irreducible(terms, atoms)):
            content, primitive = irreducible
            return [Product(content, {}), self._base(primitive, expandable=True)]
        ring = fmpq_mpoly_ctx.get(("x", len(atoms)), "lex")

        def polynomial(part: Polynomial, values: dict[Atom, Any]) -> Any:
            return sum(
                (math.prod((values[a] ** n for a, n in powers.items()), start=c) for c, powers in part),
                ring.constant(0),
            )

        generators: dict[Atom, Any] = dict(zip(atoms, ring.gens()))
        expanded = generators | {atom: polynomial(part, generators) for atom, part in sums.items()}
        content, factors = polynomial(terms, expanded).factor()
        products = [Product(number(content), {})]
        for factor, multiplicity in factors:
            part = [(number(c), {a: int(n) for a, n in zip(atoms, row) if n}) for row, c in factor.terms()]
            base = self._monomial(*part[0]) if len(part) == 1 else self._base(part, expandable=True)
            products.append(self.raise_(base, int(multiplicity)))
        return products

    def _base(self, terms: Polynomial, expandable: bool) -> Product:
        """Return a sum as ±1 times one base, which is positive at the given values."""
        monomials = [(c, self.expr(self._monomial(1, atoms))) for c, atoms in terms]
        base = combination(monomials)
        sign = -1 if self.value(base) < 0 or negated(base) is not None else 1
        if sign < 0:
            base = combination((-c, term) for c, term in monomials)
        if not isinstance(base, Op):
            return self.multiply((self.leaf(sign), self.leaf(base)))
        self._terms[base] = [mul(sign * c, term) for c, term in monomials]
        if expandable:
            self._sums[base] = [(sign * c, atoms) for c, atoms in terms]
        self.memo[base] = Product(1, {base: 1})
        return Product(sign, {base: 1})


def _plainly_irreducible(terms: Polynomial, order: list[Atom]) -> tuple[Number, Polynomial] | None:
    """Return the content and the primitive part as flint would, if a sum clearly has no factors; otherwise None.

    Take a sum with no factor in all its terms. If an atom stands in only one of them, to the first power, then any
    divisor of the sum divides that term, and so is 1. Most sums of constants are of this kind.
    """
    occurrences = Counter(atom for _, atoms in terms for atom in atoms)
    if not any(n == 1 == occurrences[atom] for _, atoms in terms for atom, n in atoms.items()):
        return None
    rows = {tuple(atoms.get(atom, 0) for atom in order): fmpq(c) for c, atoms in terms}
    if len(rows) < len(terms):
        return None
    ranked = sorted(rows, reverse=True)
    content = fmpq(math.gcd(*(int(c.p) for c in rows.values())), math.lcm(*(int(c.q) for c in rows.values())))
    content = -content if rows[ranked[0]] < 0 else content
    return number(content), [(number(rows[row] / content), {a: n for a, n in zip(order, row) if n}) for row in ranked]


def essential_assumptions(algebra: Algebra, assumptions: tuple[Expr, ...]) -> tuple[Expr, ...]:
    """Return the assumptions without the factors that other assumptions make positive."""
    kept: dict[Expr, None] = {}
    for assumption in sorted(assumptions, key=size):
        coefficient, powers = algebra(assumption)
        if rest := {base: exponent for base, exponent in powers.items() if base not in kept and symbols(base)}:
            kept[algebra.expr(Product(1 if coefficient > 0 else -1, rest))] = None
    return tuple(kept)
