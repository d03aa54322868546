"""An SBML model as plain data, the same for every level, with local parameters made global."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from ..core.expressions.graph import Expr, bundle, symbols


class Label(NamedTuple):
    """What any SBML element carries besides its mathematics."""

    id: str | None = None
    name: str | None = None
    metaid: str | None = None
    sbo: str | None = None
    notes: str = ""  # XHTML, as the content of a <body>
    annotation: str = ""  # XML


class Quantity(NamedTuple):
    """A compartment, species or parameter, or a stoichiometry that has an id."""

    kind: Literal["compartment", "species", "parameter", "stoichiometry"]
    label: Label
    value: float | None
    constant: bool
    unit: str = ""  # in words
    dimensions: float | None = None  # of a compartment
    compartment: str = ""
    concentration: bool = False  # whether the species' id stands for a concentration
    given_as_concentration: bool = False  # whether `value` is one
    boundary: bool = False
    conversion: str | None = None  # the id of a species' conversion factor
    local: tuple[str, str] | None = None  # the reaction and the id that a local parameter had
    unit_id: str | None = None  # of its own unit, if it declares one; for a species, that of its amount


class UnitSystem(NamedTuple):
    """The units that a model declares, as Level 3 has them."""

    definitions: Mapping[str, tuple[Mapping[str, str], ...]] = {}  # by id, the attributes of each <unit>
    defaults: Mapping[str, str | None] = {}  # the model's attributes, such as timeUnits


class Formula(NamedTuple):
    """An element that holds math. `tag` is its name in SBML Level 3."""

    tag: str
    label: Label
    expr: Expr | None
    target: str | None = None
    message: str = ""  # of a constraint, as XHTML
    line: int = 0


class Function(NamedTuple):
    label: Label
    arguments: tuple[str, ...]
    body: Expr | None
    # What an annotation says the function really is, whatever its body: "rateOf", "uniform", "normal" or "random".
    meaning: str = ""
    line: int = 0


class Participant(NamedTuple):
    role: Literal["reactant", "product", "modifier"]
    label: Label
    species: str
    stoichiometry: float | None = None


class Reaction(NamedTuple):
    label: Label
    participants: tuple[Participant, ...]
    law: Formula | None
    reversible: bool
    fast: bool
    compartment: str | None


class Event(NamedTuple):
    label: Label
    parts: tuple[Formula, ...]  # its trigger, priority and delay
    assignments: tuple[Formula, ...]
    values_from_trigger_time: bool
    initial_value: bool
    persistent: bool


@dataclass(frozen=True)
class Network:
    label: Label
    quantities: dict[str, Quantity]
    functions: dict[str, Function]
    reactions: dict[str, Reaction]
    formulas: tuple[Formula, ...]  # initial assignments, rules and constraints
    events: tuple[Event, ...]
    conversion: str | None  # the id of the model's conversion factor
    time_unit: str
    ids: frozenset[str]  # every id that is taken
    creators: tuple[str, ...]
    dropped: tuple[str, ...]  # the namespaces of annotations and packages that are not carried over
    warnings: tuple[str, ...]
    units: UnitSystem = field(default_factory=UnitSystem)

    @property
    def title(self) -> str:
        return self.label.name or self.label.id or "model"

    def all_formulas(self) -> Iterator[Formula]:
        """Yield the initial assignments, rules, constraints, rate laws and parts of events."""
        yield from self.formulas
        yield from (reaction.law for reaction in self.reactions.values() if reaction.law)
        yield from (part for event in self.events for part in (*event.parts, *event.assignments))

    def rewritten(self, rewrite: Callable[[Formula], Formula]) -> Network:
        """Return the network with each of `all_formulas` rewritten."""
        return replace(
            self,
            formulas=tuple(map(rewrite, self.formulas)),
            reactions={name: r._replace(law=rewrite(r.law)) if r.law else r for name, r in self.reactions.items()},
            events=tuple(
                e._replace(parts=tuple(map(rewrite, e.parts)), assignments=tuple(map(rewrite, e.assignments)))
                for e in self.events
            ),
        )

    def ids_in_formulas(self) -> set[str]:
        """Return the ids that any formula reads or sets."""
        formulas = list(self.all_formulas())
        read = symbols(bundle(formula.expr for formula in formulas if formula.expr is not None))
        return {*read, *(formula.target for formula in formulas if formula.target)}

    def changed_by(self, reaction: Reaction) -> list[Participant]:
        """Return the reactants and products that are neither boundary nor constant species."""
        species = ((p, self.quantities[p.species]) for p in reaction.participants if p.role != "modifier")
        return [participant for participant, quantity in species if not (quantity.boundary or quantity.constant)]


def is_dimensionless(unit: str) -> bool:
    """Tell whether a unit, given in words, is declared and dimensionless."""
    return bool(unit) and all(word.startswith(("dimensionless", "per", "radian")) for word in unit.split())
