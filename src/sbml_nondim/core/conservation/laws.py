"""The linear conservation laws of a system, exactly.

In: a `System`. Out: a basis of the weighted sums of variables whose derivative is 0, with non-negative whole
weights wherever such a basis is near at hand.

Each rate is a combination of independent pieces: the fluxes of reactions, or the multiplied-out terms of rate
rules. A law is a vector that cancels every piece.

>>> from ..expressions.parsing import parse_formula
>>> from ..expressions.printing import text
>>> from ..system import Equation, per_time
>>> rates = {"S": "-a*S*E + b*C", "E": "-a*S*E + (b + c)*C", "C": "a*E*S - (b + c)*C", "P": "c*C"}
>>> equations = tuple(Equation("rate", parse_formula(rate), per_time(x), "") for x, rate in rates.items())
>>> system = System(dict.fromkeys("abc", 1.0), dict.fromkeys(rates, 1.0), equations)
>>> [text(law.sum()) for law in find_laws(system)]
['S + C + P', 'E + C']
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from flint import fmpq

from ..expressions.algebra import Algebra
from ..expressions.floats import Floats
from ..expressions.graph import TIME, Expr, Number, Substitution, combination, div, monomial, mul, size, symbols
from ..expressions.terms import Terms
from ..linear.echelon import Echelon
from ..linear.tableau import Tableau
from ..system import System

LARGEST_INLINED = 200  # nodes; a larger rule counts as one piece, which can only hide a law
type Piece = tuple[Any, ...]
type Pieces = dict[Piece, Number]
type Rows = dict[str, dict[str, Number]]  # sums of variables, each under a member that no other has


class Law(NamedTuple):
    """Σ count × weight × variable is constant."""

    counts: dict[str, int]
    weights: dict[str, Expr]  # volumes and conversion factors
    unbound: str  # the member that is not part of a complex: E in E + C
    has_constant_weights: bool

    def coefficients(self, per: str | None = None) -> dict[str, Expr]:
        """Return the members' weights: if constant, divided by that of the member `per`, or by one that all share."""
        if not self.has_constant_weights:
            return self.weights
        shared = self.weights[per or self.unbound] if per or len(set(self.weights.values())) == 1 else 1
        return {name: 1 if weight == shared else div(weight, shared) for name, weight in self.weights.items()}

    def sum(self, per: str | None = None) -> Expr:
        """Return the conserved sum as a formula, with the weights that `coefficients` gives."""
        return combination((self.counts[n], mul(weight, n)) for n, weight in self.coefficients(per).items())


class Stoichiometry(NamedTuple):
    """d(weight × variable)/dt = Σ number × piece, for each of some variables."""

    rates: dict[str, Pieces]
    weights: dict[str, Expr]


def find_laws(system: System) -> list[Law]:
    """Return a basis of a system's linear conservation laws, in the order of their variables."""
    members = _members(system)
    attempts = ((kernel_of(rates), weights) for rates, weights in stoichiometries(system, members))
    tableau, weights = max(attempts, key=lambda attempt: len(attempt[0].generators))
    _prefer_building_blocks(tableau)
    place = {name: place for place, name in enumerate(members)}
    laws = [law_from(row, own, weights, system, place) for own, row in non_negative(rows_by_pivot(tableau)).items()]
    return sorted(laws, key=lambda law: [place[name] for name in law.counts])


def stoichiometries(system: System, members: Sequence[str]) -> Iterator[Stoichiometry]:
    """Yield the rates of some variables in pieces, for each guess at the weights that rate rules do not state."""
    with_rules = [name for name in members if name not in system.balances]
    pieces = PieceFinder(system, multiplying_out=bool(with_rules))
    weights = {name: system.balances[name].weight for name in members if name in system.balances}
    reacting = {name: pieces.of_balance(name) for name in weights}
    for guess in _guessed_weights(system, with_rules, pieces):
        rates = reacting | {name: pieces.of(mul(weight, pieces.rates[name])) for name, weight in guess.items()}
        yield Stoichiometry({name: rates[name] for name in members}, weights | guess)


def formula_of(piece: Piece, system: System) -> Expr:
    """Return the flux that a piece stands for."""
    first, *others = piece
    if isinstance(first, str):  # a reaction, and any stoichiometry that is no number
        return mul(system.fluxes[first].expr, *others) if first in system.fluxes else 0
    return monomial(power for powers in piece for power in powers)


def law_from(
    row: Mapping[str, Number], own: str, weights: Mapping[str, Expr], system: System, place: Mapping[str, int]
) -> Law:
    """Return the law for a kernel vector, with the smallest whole counts and its members in the model's order."""
    multiple = math.lcm(*(int(fmpq(entry).q) for entry in row.values()))
    counts = {name: int(row[name] * multiple) for name in sorted(row, key=place.__getitem__)}
    divisor = math.gcd(*counts.values())
    steady = all(is_constant(weight, system) for weight in {weights[name] for name in row})
    return Law({n: count // divisor for n, count in counts.items()}, {n: weights[n] for n in counts}, own, steady)


def is_constant(expr: Expr, system: System) -> bool:
    """Tell whether a formula reads only constants, directly or through rules."""
    return all(
        name in system.constants or (name in system.definitions and is_constant(system.definitions[name], system))
        for name in symbols(expr)
    )


def _members(system: System) -> list[str]:
    """Return the variables that only their rates change. An event, or a fast reaction's jump, would break a law."""
    broken = {equation.assigned for equation in system.equations if equation.kind == "value"} | system.rigid
    # So would an event on its volume, for a concentration that follows a rate rule.
    broken |= system.unshifted - system.sizes - system.balances.keys()
    for name, balance in system.balances.items():
        rules = [system.definitions[used] for used in symbols(balance.weight) if used in system.definitions]
        if not all(is_constant(Substitution({TIME: 0})(rule), system) for rule in rules):
            broken.add(name)  # its volume may follow the very variable that the law would replace
    return [name for name in system.rates if name not in broken]


class PieceFinder:
    """Splits rates into independent pieces: whole reactions or, with `multiplying_out`, the terms of formulas."""

    def __init__(self, system: System, multiplying_out: bool) -> None:
        self.system, self.multiplying_out = system, multiplying_out
        self.terms = Terms(Algebra(Floats({})), constants=())  # so every coefficient is a number
        inlined: dict[str, Expr] = {}
        self.inline = Substitution(inlined)
        if multiplying_out:
            for name, formula in system.definitions.items():
                if size(expanded := self.inline(formula)) <= LARGEST_INLINED and not is_constant(name, system):
                    inlined[name] = expanded
        self.rates = {name: equation.expr for name, equation in system.rates.items()}

    def of(self, expr: Expr) -> Pieces:
        """Return the coefficient of each term of a formula that is multiplied out."""
        parts = self.terms.expanded(self.terms(self.inline(expr)))
        return {(part.shape, frozenset(part.coefficient.powers.items())): part.coefficient.number for part in parts}

    def of_balance(self, species: str) -> Pieces:
        """Return the coefficient of each piece in the rate at which reactions change a species."""
        pieces: defaultdict[Piece, Number] = defaultdict(int)
        for count, reaction in self.system.balances[species].terms:
            if self.multiplying_out:
                flux = self.system.fluxes.get(reaction)
                found = self.of(mul(count, flux.expr)) if flux else {}
            else:
                number, powers = (count, {}) if isinstance(count, int | fmpq) else self.terms.algebra(count)
                found = {(reaction, *powers): number}
            for piece, number in found.items():
                pieces[piece] += number
        return pieces

    def divisor(self, name: str) -> Expr:
        """Return the product of the constants that divide every term of a rate rule, as a volume does."""
        parts = self.terms.expanded(self.terms(self.inline(self.rates[name])))
        if not parts:
            return 1
        shared = (atom for atom in parts[0].factors if all(part.factors.get(atom) == -1 for part in parts))
        return monomial((atom, 1) for atom in shared if isinstance(atom, str) and is_constant(atom, self.system))


def _guessed_weights(system: System, with_rules: list[str], pieces: PieceFinder) -> Iterable[dict[str, Expr]]:
    """Return the distinct guesses at the volume of each variable with a rate rule, which the rule does not state."""
    plain: dict[str, Expr] = dict.fromkeys(with_rules, 1)
    divisors = {name: pieces.divisor(name) for name in with_rules}
    volumes = {name: mul(*(n for n in symbols(d) if n in system.sizes)) for name, d in divisors.items()}
    homes: dict[str, Expr] = {name: system.homes.get(name, 1) for name in with_rules}
    return {tuple(guess.values()): guess for guess in (plain, homes, volumes, divisors)}.values()


def kernel_of(rates: dict[str, Pieces]) -> Tableau:
    """Return a basis of the combinations of variables in which every piece cancels."""
    rows: defaultdict[Piece, dict[str, Number]] = defaultdict(dict)
    for name, pieces in rates.items():
        for piece, number in pieces.items():
            rows[piece][name] = fmpq(number)
    echelon = Echelon()
    for row in sorted(rows.values(), key=len):
        echelon.add(row)
    tableau = Tableau(echelon.kernel(rates, 1))
    tableau.pivots = dict(enumerate(name for name in rates if name not in echelon.bound))
    return tableau


def _prefer_building_blocks(tableau: Tableau) -> None:
    """Make free forms the pivots, and not complexes. Each law then counts one building block.

    A variable's row says how it is made of the pivots. If the row of E is C − S, then the pivot C is the complex
    of E and S, and E takes its place. Each exchange widens the cone of the pivots, so the exchanges come to an end.
    """
    exchanged = True
    while exchanged:
        exchanged = False
        for name in list(tableau.movers):
            row = tableau.row(name)
            positive = [index for index, entry in row.items() if entry > 0]
            if len(positive) == 1 and len(row) > 1:
                tableau.pivot(positive[0], name)
                exchanged = True


def rows_by_pivot(tableau: Tableau) -> Rows:
    return {tableau.pivots[index]: row for index, row in tableau.generators.items()}


def non_negative(rows: Rows) -> Rows:
    """Return some laws, each with non-negative ones added if that cancels its negative counts."""
    laws = dict(rows)
    usable = [row for row in laws.values() if min(row.values()) > 0]
    for own, row in laws.items():
        combined = dict(row)
        for name in row:
            if combined[name] >= 0:
                continue
            if other := min((law for law in usable if name in law), key=len, default=None):
                multiple = fmpq(-combined[name]) / other[name]
                combined |= {member: combined.get(member, 0) + multiple * entry for member, entry in other.items()}
        if min(combined.values()) >= 0:
            laws[own] = {name: entry for name, entry in combined.items() if entry}
    return laws
