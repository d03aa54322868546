"""A dynamical system, as the list of everything a change of coordinates has to respect."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from .expressions.graph import TIME, Expr, bundle, mul, symbols

type Unit = tuple[tuple[str, int], ...]  # a product of powers of symbols


class Equation(NamedTuple):
    """`expr` has to scale as the product `unit` does.

    A `rate` is the derivative of the symbols before time in `unit`. A `rule`, a `start` or a `value`
    (at an event) is that of the one symbol in `unit`, so it also follows that symbol's shift.
    With an empty `unit`, the value of `expr` may not change at all: so it is with a condition.
    A `wish` is no part of the model: the user asked for it.
    """

    kind: Literal["rate", "rule", "start", "value", "algebraic", "other", "wish"]
    expr: Expr
    unit: Unit
    origin: str  # where it comes from, in words. `certify` also pairs equations that set no variable by it

    @property
    def target(self) -> str:
        """The variable whose rate or value this equation gives. Only those kinds of equation have one."""
        symbol, _ = self.unit[0]
        return symbol

    @property
    def assigned(self) -> str | None:
        """The target of a rule, an initial assignment or an event's assignment; None for any other equation."""
        return self.target if self.kind in ("rule", "start", "value") else None

    @property
    def volume(self) -> Expr:
        """Of a rate: the changing volume, if this is the rate of volume × target, and otherwise 1."""
        return mul(*(symbol for symbol, _ in self.unit[1:-1]))

    @property
    def amount(self) -> Expr:
        """Of a rate: what it is the derivative of."""
        return mul(self.target, self.volume)


def per_time(*names: str) -> Unit:
    """Return the unit of the derivative of a product of symbols."""
    return (*((name, 1) for name in names), (TIME, -1))


class Balance(NamedTuple):
    """How reactions change a species: d(weight × species)/dt = Σ count × flux."""

    weight: Expr  # its volume, over its conversion factor
    terms: tuple[tuple[Expr, str], ...]  # each a signed count, and a reaction


@dataclass(frozen=True)
class System:
    """Quantities, and every equation that ties them: all that the core knows of a model."""

    constants: dict[str, float]  # NaN where unset
    variables: dict[str, float]  # every other quantity, with its value at time 0
    equations: tuple[Equation, ...]
    given: frozenset[str] = frozenset()  # variables whose initial value is data, not a formula
    # Symbols that equal a formula at all times, each after those it uses.
    definitions: dict[str, Expr] = field(default_factory=dict)
    unshifted: frozenset[str] = frozenset()  # symbols whose zero has to stay where it is
    sizes: frozenset[str] = frozenset()  # volumes: they stay positive, and make the best pivots
    guessed: frozenset[str] = frozenset()  # values that are only a default or a first guess: never pivots
    # Parts of rates. They constrain nothing, and are mapped where they happen to scale as `unit`.
    fluxes: dict[str, Equation] = field(default_factory=dict)
    dimensionless: frozenset[str] = frozenset()  # what the model declares to have no unit
    balances: dict[str, Balance] = field(default_factory=dict)  # the same rates as in `equations`, by reaction
    homes: dict[str, str] = field(default_factory=dict)  # the volume of each concentration
    # Species that the file gives as an amount while formulas read a concentration, or the reverse. The initial value is
    # proportional to this formula of the sources: 1/volume or the volume. Each comes after those that it reads.
    converted: dict[str, Expr] = field(default_factory=dict)
    structural: frozenset[str] = frozenset()  # constants that are parts of the network: compartments and species
    names: dict[str, str] = field(default_factory=dict)  # by id, where people read something else
    conserved: frozenset[str] = frozenset()  # variables that a conservation law has replaced
    rigid: frozenset[str] = frozenset()  # variables that cannot be given a scale apart from their neighbours
    taken: frozenset[str] = frozenset()  # the model's other ids, which a new quantity may not have

    @cached_property
    def rates(self) -> dict[str, Equation]:
        """By variable."""
        return {equation.target: equation for equation in self.equations if equation.kind == "rate"}

    @cached_property
    def read_by_rates(self) -> set[str]:
        """All that some rate reads, directly or through rules."""
        return self.read_by(symbols(bundle(rate.expr for rate in self.rates.values())))

    def read_by(self, names: Iterable[str], rates: bool = False) -> set[str]:
        """Return some symbols and all that their rules read, directly or not; with `rates`, also their rates."""
        formulas = self.definitions
        if rates:
            formulas = formulas | {name: rate.expr for name, rate in self.rates.items()}
        found = set(pending := list(names))
        for name in pending:
            new = [used for used in symbols(formulas.get(name, 0)) if used not in found]
            found.update(new)
            pending += new
        return found

    @cached_property
    def clocks(self) -> dict[str, Expr]:
        """The variables that only a constant rate changes, each with that rate."""
        set_by_events = {equation.assigned for equation in self.equations if equation.kind == "value"}
        rates = ((name, rate) for name, rate in self.rates.items() if name not in set_by_events and rate.volume == 1)
        return {name: rate.expr for name, rate in rates if all(used in self.constants for used in symbols(rate.expr))}

    def label(self, name: str) -> str:
        """Return what people call a quantity or a reaction."""
        return "time" if name == TIME else self.names.get(name, name)

    def has(self, name: str) -> bool:
        return any(name in ids for ids in (self.constants, self.variables, self.definitions, self.fluxes, self.taken))

    def fresh(self, name: str, others: Container[str] = ()) -> str:
        """Return an id like `name` that neither the model nor `others` have."""
        while self.has(name) or name in others:
            name += "_"
        return name


@dataclass(frozen=True)
class Options:
    """What a reduction is to do: the user's options, and what the program adds to them.

    Only the program sets `replaceable`, and those from `preferred` on.
    """

    keep: tuple[str, ...] = ()
    eliminate: tuple[str, ...] = ()
    initial: tuple[str, ...] = ()
    share: tuple[tuple[str, ...], ...] = ()
    groups: dict[str, Expr] = field(default_factory=dict)
    scales: dict[str, Expr] = field(default_factory=dict)
    conserve: bool | tuple[str, ...] = False
    dynamic: tuple[str, ...] = ()  # variables that no conservation law may replace
    replaceable: tuple[str, ...] = ()  # and those that the laws should replace if they can, the most wanted first
    natural: bool = False
    until: float | None = None
    shortest: bool = False
    preferred: tuple[str, ...] = ()  # pivots to take where they can be; unlike `eliminate`, no promise
    alphabetical_pivots: bool = False  # whether the other pivots go by their names, and not by their values
    pinned: dict[str, str] = field(default_factory=dict)  # quantities that have to keep their numbers, and what for
    held: frozenset[str] = frozenset()  # variables that stay in the scales that the symmetries give them
    # Sources that will be set to 0 or to the other sign: no natural scale has one.
    unsigned: frozenset[str] = frozenset()
    # Rules that only hold a part of a formula. None gets a difference as its scale, since a scan could make that 0.
    helpers: frozenset[str] = frozenset()
    pools: frozenset[str] = frozenset()  # variables that are totals, and so are a natural scale of their members

    @property
    def formulas(self) -> tuple[Expr, ...]:
        return (*self.groups.values(), *self.scales.values())
