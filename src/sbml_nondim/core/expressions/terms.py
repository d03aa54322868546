"""Formulas as a person would write them: constants gathered in front of each term, collected and cancelled.

In: a formula of constants and variables. Out: the same formula with its structure kept, in which the factor that a
sum's terms share is taken out of the sum, so that it can cancel with what stands around it.

>>> from .floats import Floats
>>> from .parsing import parse_formula
>>> from .printing import text
>>> terms = Terms(Algebra(Floats({"K": 2.0, "V": 3.0})), constants={"K", "V"})
>>> text(terms.tidy(parse_formula("V*(K*x)/(K + K*x)/V - x + 2*x")))
'x/(1 + x) + x'
>>> text(terms.tidy(parse_formula("V*x/(K*(1/K - x))")))
'V*x/(1 - K*x)'
"""

from collections import Counter
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from .algebra import Algebra, E, Product
from .floats import BINARY, UNARY, usable
from .graph import RELATIONS, Expr, Fold, Number, Op, add, build, monomial, neg, negated, number, sub
from .printing import decimal

ONE = Product(1, {})
MOST_EXPANDED = 40  # terms that a product may be multiplied out to
MOST_COMMON_FACTORS = 4  # that are tried for one sum; each costs a pass over its terms
_HOMOGENEOUS = frozenset({"piecewise", "min", "max", "abs", "rem"})  # f(c·x) = c·f(x) for any c > 0
_NUMERIC = frozenset({*UNARY, *BINARY, "pi", "exponentiale", "min", "max"}) - {"not", "implies", "neq"}


class Term(NamedTuple):
    """A constant coefficient times factors that vary."""

    coefficient: Product  # of constants
    factors: dict[Expr, Expr]  # variables, and sums and functions of them, with their exponents

    @property
    def shape(self) -> Hashable:
        """The same for terms that differ only in their coefficients."""
        return frozenset(self.factors.items())


def key(product: Product) -> Hashable:
    """Return a key that is the same for two products that differ at most in sign."""
    return abs(product.number), frozenset(product.powers.items())


def complexity(product: Product) -> float:
    """Return roughly the number of operations that it takes to write a product."""
    total = 0 if abs(product.number) == 1 else 1
    for base, exponent in product.powers.items():
        total += base.size if isinstance(base, Op) else 1
        if exponent not in (1, -1):
            total += 1
    return total


class Terms(Fold[Term]):
    """Each formula as one `Term`. `sums` has the terms of the sums among the factors.

    `functions` has the operator and operands of the other factors. With `normalising`, one term of every sum gets
    the coefficient 1 even if that is longer, so that the coefficients inside are the ratios that really matter.
    """

    def __init__(self, algebra: Algebra, constants: Container[str], normalising: bool = False) -> None:
        super().__init__()
        self.algebra, self.constants, self.normalising = algebra, constants, normalising
        self.sums: dict[Expr, list[Term]] = {}
        self.functions: dict[Expr, tuple[str, list[Term]]] = {}
        self._sums_by_content: dict[Hashable, Expr] = {}  # so that K + x and x + K are one sum
        self._written: dict[Hashable, Expr] = {}

    def tidy(self, expr: Expr) -> Expr:
        """Return a formula with its constants gathered and cancelled, and its like terms collected."""
        return self.write(self(expr))

    def leaf(self, leaf: str | Number) -> Term:
        is_variable = isinstance(leaf, str) and leaf not in self.constants
        return Term(ONE, {leaf: 1}) if is_variable else Term(self.algebra.leaf(leaf), {})

    def combine(self, node: Op, args: list[Term]) -> Term:
        name = node.name
        if name == "times":
            return self.product(args)
        if name == "plus":
            return self.sum(args)
        if name == "minus":
            return self.sum([*args[:-1], self.scaled(args[-1], Product(-1, {}))])
        if name == "divide" and args[1].coefficient.number:
            return self.product([args[0], self.power(args[1], -1)])
        if name in ("power", "root"):
            base, exponent = args if name == "power" else (args[1], self.power(args[0], -1))
            if not exponent.factors and base.coefficient.number:
                return self.power(base, self.algebra.expr(exponent.coefficient))
        if name in _NUMERIC and name != "divide" and not any(arg.factors for arg in args):
            return Term(self.algebra(build(name, [self.write(arg) for arg in args])), {})
        return self._function(name, args)

    def product(self, terms: Sequence[Term]) -> Term:
        coefficient = self.algebra.multiply([term.coefficient for term in terms])
        varying = [term.factors for term in terms if term.factors]
        if not coefficient.number or not varying:
            return Term(coefficient, {})
        if len(varying) == 1:
            return Term(coefficient, varying[0])
        return Term(coefficient, self.algebra.multiply([Product(1, factors) for factors in varying]).powers)

    def _without_inner_divisors(self, term: Term) -> Term:
        """Return a term with a constant moved into a sum beside it, if that is shorter: 1 − K·x for K·(1/K − x)."""
        for atom, exponent in term.factors.items():
            if exponent not in (1, -1) or atom not in self.sums:
                continue
            parts = self.sums[atom]
            divisors = (base for part in parts for base, e in part.coefficient.powers.items() if e == -1)
            for base in (base for base in divisors if term.coefficient.powers.get(base) == exponent):
                factor = Product(1, {base: 1})
                inside = [self.scaled(part, factor) for part in parts]
                before, after = (sum(complexity(part.coefficient) for part in form) for form in (parts, inside))
                if after < before + complexity(factor):
                    old = self.power(Term(factor, {atom: 1}), neg(exponent))
                    new = Term(ONE, {self._canonical_sum(inside): exponent})
                    return self._without_inner_divisors(self.product((term, old, new)))
        return term

    def scaled(self, term: Term, factor: Product) -> Term:
        """Return a term times a constant factor."""
        return term if factor == ONE else Term(self.algebra.multiply((term.coefficient, factor)), term.factors)

    def power(self, base: Term, exponent: Expr) -> Term:
        """Return a power of a term. A root is split into factors only where that holds for all values of variables."""
        algebra, (coefficient, factors) = self.algebra, base
        if not isinstance(exponent, int) and factors:
            if not self.value(coefficient) > 0:
                return Term(ONE, {self.write(base): exponent})
            if list(factors.values()) not in ([1], [-1]):
                factors = {self.write(Term(ONE, factors)): 1}
        raised = {atom: algebra.simplify(Op("times", (inner, exponent))) for atom, inner in factors.items()}
        return Term(algebra.raise_(coefficient, exponent), {atom: e for atom, e in raised.items() if e != 0})

    def addends(self, term: Term) -> list[Term]:
        """Return the terms of a sum that only constants multiply. Any other term is its only one, and 0 has none."""
        if len(term.factors) == 1:
            ((atom, exponent),) = term.factors.items()
            if exponent == 1 and atom in self.sums:
                return [self.scaled(inner, term.coefficient) for inner in self.sums[atom]]
        return [term] if term.coefficient.number else []

    def expanded(self, term: Term) -> list[Term]:
        """Return the collected terms that multiplying out gives. A product that would grow too long stays whole."""
        parts = [Term(term.coefficient, {})]
        for atom, exponent in term.factors.items():
            whole = Term(ONE, {atom: exponent})
            if atom not in self.sums or not (isinstance(exponent, int) and 0 < exponent <= 2):
                parts = [self.product((part, whole)) for part in parts]
                continue
            inner = [piece for addend in self.sums[atom] for piece in self.expanded(addend)]
            fits = len(parts) == exponent == 1 or len(parts) * len(inner) ** exponent <= MOST_EXPANDED
            if fits:
                for _ in range(exponent):
                    parts = [self.product((part, piece)) for part in parts for piece in inner]
            else:
                parts = [self.product((part, whole)) for part in parts]
        return self.collected(parts)

    def collected(self, terms: Iterable[Term]) -> list[Term]:
        """Return terms with like ones added up, and without those that cancel."""
        alike: dict[Hashable, list[Term]] = {}
        for term in terms:
            alike.setdefault(term.shape, []).append(term)
        merged = []
        for group in alike.values():
            if len(group) == 1:
                merged.append(group[0])
            else:
                merged.append(Term(self.algebra.sum([term.coefficient for term in group]), group[0].factors))
        return [term for term in merged if term.coefficient.number]

    def sum(self, terms: Iterable[Term]) -> Term:
        """Return a sum as one term: a common factor times a sum, which is recorded in `sums`."""
        parts = self.collected(part for term in terms for part in self.addends(term))
        if len(parts) < 2:
            return parts[0] if parts else Term(Product(0, {}), {})
        factor, parts = self._factor_out(parts)
        if all(part.coefficient.number < 0 for part in parts):
            factor, parts = Product(-factor.number, factor.powers), [self.scaled(p, Product(-1, {})) for p in parts]
        return Term(factor, {self._canonical_sum(parts): 1})

    def _canonical_sum(self, parts: list[Term]) -> Expr:
        """Return the formula for the sum of some terms, the same in whatever order they come."""
        content = frozenset((part.shape, key(part.coefficient), part.coefficient.number < 0) for part in parts)
        if content not in self._sums_by_content:
            self._sums_by_content[content] = self.write_sum(parts)
            self.sums[self._sums_by_content[content]] = parts
        return self._sums_by_content[content]

    def _function(self, name: str, args: list[Term]) -> Term:
        """Return a function as a term. Where its value allows, the operands are divided by a common factor."""
        factor, count = ONE, len(args)
        if name in _HOMOGENEOUS or name == "delay":
            places = range(0, count, 2) if name in ("piecewise", "delay") else range(count)
            factor, divided = self._factor_out([args[place] for place in places])
            for place, part in zip(places, divided):
                args[place] = part
        elif name in RELATIONS or name == "quotient":
            unit = next((self.positive(arg.coefficient) for arg in args if arg.factors), None) or ONE
            args = [self.scaled(arg, self.algebra.raise_(unit, -1)) for arg in args]
            self._assume_signs(unit)
        if factor is not ONE:
            self._assume_signs(factor)
        atom = Op(name, tuple(map(self.write, args)))
        self.functions[atom] = name, args
        return Term(factor, {atom: 1})

    def inside(self, terms: Iterable[Term]) -> Iterator[tuple[str, list[Term]]]:
        """Yield each sum and function within some terms, at any depth, as its operator and its operands."""
        pending, seen = list(terms), set[Expr]()
        for term in pending:
            for atom in term.factors:
                if atom not in seen and (atom in self.sums or atom in self.functions):
                    seen.add(atom)
                    name, parts = self.functions.get(atom) or ("plus", self.sums[atom])
                    pending += parts
                    yield name, parts

    def ratios_inside(self, terms: Iterable[Term]) -> list[Product]:
        """Return the coefficients that stand inside the sums and functions of some terms."""
        return [part.coefficient for _, parts in self.inside(terms) for part in parts]

    def value(self, product: Product) -> float:
        return self.algebra.value(self.algebra.expr(product))

    def positive(self, product: Product) -> Product | None:
        """Return a coefficient with the sign that makes it positive, or None if it is 0 or not finite."""
        value = self.value(product)
        return Product(product.number * (1 if value > 0 else -1), product.powers) if usable(value) else None

    def _assume_signs(self, factor: Product) -> None:
        """Record that the result relies on each base of a factor keeping its present sign."""
        for base in factor.powers:
            self.algebra.assumed[base if self.algebra.value(base) > 0 else neg(base)] = None

    def _factor_out(self, parts: list[Term]) -> tuple[Product, list[Term]]:
        """Return the positive factor that is best taken out of some terms, and the terms divided by it."""
        best, choice = None, (ONE, parts)
        candidates = self._common_factors(parts)
        for factor in (factor for place, factor in enumerate(candidates) if factor not in candidates[:place]):
            inverse = self.algebra.raise_(factor, -1)
            divided = [self.scaled(part, inverse) for part in parts]
            cost = sum(complexity(part.coefficient) for part in divided)
            if not self.normalising:
                cost += complexity(factor)
            if best is None or cost < best:
                best, choice = cost, (factor, divided)
        return choice

    def _common_factors(self, parts: list[Term]) -> list[Product]:
        """Return the positive factors that might be taken out of some terms, the preferred first.

        The first wins a tie, so that sums read K + x, but 1 − x/K and 1 + x/K + y/L.
        """
        nonzero = [part for part in parts if part.coefficient.number]
        if all(key(part.coefficient) == key(ONE) for part in nonzero):
            return [ONE]
        counts = Counter(key(part.coefficient) for part in nonzero)
        # The commonest coefficient comes first. Then that of the variable, in a sum like K + x; else the constant term.
        saturating = len(nonzero) == 2 and nonzero[0].coefficient.number * nonzero[1].coefficient.number > 0
        ranked = sorted(nonzero, key=lambda part: (-counts[key(part.coefficient)], bool(part.factors) != saturating))
        candidates = list({key(part.coefficient): part.coefficient for part in ranked}.values())[:MOST_COMMON_FACTORS]
        if not self.normalising:
            first = nonzero[0].coefficient.powers
            shared = {b: e for b, e in first.items() if all(part.coefficient.powers.get(b) == e for part in nonzero)}
            candidates = [*candidates, ONE] if len(nonzero) == 1 else [Product(1, shared), *candidates, ONE]
        return [factor for factor in map(self.positive, candidates) if factor is not None]

    def write(self, term: Term) -> Expr:
        """Return a term as one fraction: the number, the constants, and then what varies."""
        (count, powers), factors = term
        cache_key = count, tuple(powers.items()), *factors.items()
        if (written := self._written.get(cache_key)) is None:
            written = self._written[cache_key] = self._write(term)
        return written

    def _write(self, term: Term) -> Expr:
        (count, powers), factors = self._without_inner_divisors(term)
        parts = self.addends(Term(ONE, factors)) if count == -1 else []
        if any(part.coefficient.number < 0 for part in parts):  # −a·(x − y) reads better as a·(y − x)
            flipped = self.write_sum([self.scaled(part, Product(-1, {})) for part in parts])
            return self.write(Term(Product(1, powers), {flipped: 1}))
        ratio = abs(fmpq(count))
        as_fraction = (ratio.q < 10 and ratio.p < 10) or (decimal(ratio) is None and ratio.height_bits() < 50)
        numbers: list[tuple[Expr, Expr]] = [(number(ratio), 1)]
        if as_fraction:
            numbers = [(int(ratio.p), 1), (int(ratio.q), -1)]
        constants = [(Op("exp", (e,)), 1) if base is E else (base, e) for base, e in self.algebra.ordered(powers)]
        variables = sorted(factors.items(), key=lambda item: self._factor_order(item[0]))
        written = monomial([*numbers, *_under_one_exponent([*constants, *variables])])
        return neg(written) if count < 0 else written

    def _factor_order(self, atom: Expr) -> int:
        """Return a sort key that puts sums and functions last, as in x·(1 − x), but a rate first: (K + S)·C."""
        parts = self.sums.get(atom, ())
        is_rate = any(not part.factors and part.coefficient.powers for part in parts)
        if is_rate and all(part.coefficient.number > 0 for part in parts):
            return -1
        return 1 if isinstance(atom, Op) else 0

    def write_sum(self, terms: Sequence[Term]) -> Expr:
        """Return terms as one formula, in the given order but with a positive term first."""
        lead = next((place for place, term in enumerate(terms) if term.coefficient.number > 0), 0)
        total: Expr = self.write(terms[lead])
        rest = [*terms[:lead], *terms[lead + 1 :]]
        if len(rest) > MOST_EXPANDED:  # a chain of differences would nest as deep as it is long
            return add(total, *map(self.write, rest))
        for term in rest:
            count, powers = term.coefficient
            unsigned = self.write(Term(Product(-count if count < 0 else count, powers), term.factors))
            total = sub(total, unsigned) if count < 0 else add(total, unsigned)
        return total


def _under_one_exponent(powers: list[tuple[Expr, Expr]]) -> list[tuple[Expr, Expr]]:
    """Return powers with equal exponents joined: (x/K)^n for x^n/K^n, which is shorter and does not overflow."""
    groups: dict[Hashable, tuple[Expr, list[tuple[Expr, Expr]]]] = {}
    for place, (base, exponent) in enumerate(powers):
        opposite = negated(exponent)
        unsigned = exponent if opposite is None else opposite
        group = place if isinstance(unsigned, int) and unsigned <= 4 else (unsigned,)  # small whole powers stay apart
        _, bases = groups.setdefault(group, (unsigned, []))
        bases.append((base, 1 if opposite is None else -1))
    joined = []
    for unsigned, bases in groups.values():
        if any(sign == 1 for _, sign in bases):
            joined.append((monomial(bases), unsigned))
        else:
            joined.append((monomial((base, 1) for base, _ in bases), neg(unsigned)))
    return joined
