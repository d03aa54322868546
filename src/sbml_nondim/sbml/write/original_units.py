"""A smaller model before it is nondimensionalised: with the original's own ids, constants and units."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...core.expressions.graph import Expr, Substitution, div, mul, symbols
from ...core.pipeline import regrouped
from ...core.summary import Table
from ...core.transform import Total, Transform
from ...errors import NondimError
from ..annotation import Record
from ..approximation_record import MARK, elements_of_test, role_elements
from ..network import Formula, Label, Network, Quantity
from ..to_system.importer import Imported, import_network
from ..xml.markup import tag
from .document import reduced_record_and_network
from .exporter import record_of, reduced_network, relabelled
from .instants import widen_instants
from .notes import notes_in_original_units
from .writer import write_network


def as_level_3(imported: Imported) -> Network:
    """Return a model's network as it can be written, with nothing rescaled. Its local parameters are global."""
    return reduced_network(imported, record_of(imported, Transform.identity(imported.system), {}))


def with_groups(smaller: Imported, groups: dict[str, Expr]) -> Imported:
    """Return a model in which some groups, such as a Km, are parameters in the place of constants."""
    outcome = regrouped(smaller.system, groups)
    _, network = reduced_record_and_network(smaller, outcome, record_of(smaller, outcome.transform, {}))
    if unread := [name for name in groups if name not in network.ids_in_formulas()]:
        raise NondimError(
            f"No equation of the smaller model reads the group {unread[0]}. Write it with the constants and totals "
            "that those equations have."
        )
    result = import_network(network)
    return replace(result, system=replace(result.system, names=smaller.system.names))


def network_in_original_units(
    smaller: Imported, original: Imported, totals: Mapping[str, Total], starts: Mapping[str, str]
) -> Network:
    """Return a smaller network that answers a new value as its original does, less the parameters that it never reads.

    `starts` has the constants that stand for initial values of steady variables, each with its variable.
    """
    network, before = as_level_3(smaller), original.network.quantities
    quantities = dict(network.quantities)
    for name, new in quantities.items():  # an amount stays an amount, so that it is diluted in another volume
        is_plain = new.kind == "species" and new.value is not None and name in before and before[name].value is not None
        if is_plain and quantities[new.compartment].value == before[new.compartment].value:
            old = before[name]
            quantities[name] = new._replace(value=old.value, given_as_concentration=old.given_as_concentration)
    totals = {name: total for name, total in totals.items() if name in quantities}  # and no group has replaced
    network = _with_rules_for_totals(replace(network, quantities=quantities), original, totals, starts)
    unread = original.network.ids_in_formulas() - network.ids_in_formulas()
    unread -= {network.conversion, *(quantity.conversion for quantity in quantities.values())}
    gone = {name for name in unread if name in original.system.constants and before[name].kind == "parameter"}
    return replace(network, quantities={name: q for name, q in network.quantities.items() if name not in gone})


def _with_rules_for_totals(
    network: Network, original: Imported, totals: Mapping[str, Total], starts: Mapping[str, str]
) -> Network:
    """Return a network in which a rule gives each total that depends on anything else that can be set.

    So `S_total := dose + C_0 + P_0` follows a new dose at once, which an initial assignment would not in libRoadRunner.
    C_0 is a plain parameter if a rule now sets C. P is still integrated, so P_0 has the initial assignment P.
    """
    quantities, formulas, system = dict(network.quantities), list(network.formulas), original.system
    values = system.constants | system.variables
    with_rules = {formula.target for formula in formulas if formula.tag == "assignmentRule"}
    stand_ins: dict[str, Expr] = {variable: constant for constant, variable in starts.items() if constant in quantities}

    def stand_in(name: str) -> Expr:
        """Return what stands for a source in a rule, and add any parameter that this needs."""
        old, new = original.network.quantities[name], system.fresh(f"{name}_0", quantities)
        if name in system.constants:
            quantities.setdefault(name, old if old.kind == "parameter" else _parameter(name, values[name]))
            return name
        if name in quantities and name not in with_rules:
            quantities[new] = _parameter(new, None)
            formulas.append(Formula("initialAssignment", Label(), name, new))
            return new
        if not is_converted(name):
            quantities[new] = _parameter(new, values[name])
            return new
        quantities[new] = _parameter(new, old.value)
        return div(new, old.compartment) if old.concentration else mul(new, old.compartment)

    def is_converted(name: str) -> bool:
        old = original.network.quantities[name]
        in_constant_volume = old.compartment in quantities and old.compartment in system.constants
        return in_constant_volume and bool(old.value) and old.concentration != old.given_as_concentration

    def can_be_set(name: str) -> bool:
        return (
            name in stand_ins
            or name in system.constants
            or name in quantities.keys() - with_rules
            or is_converted(name)
        )

    plain = dict(totals)
    while name := next((name for name, total in plain.items() if any(map(can_be_set, symbols(total.formula)))), None):
        formula = plain.pop(name).formula
        stand_ins |= {source: stand_in(source) for source in symbols(formula) if source not in stand_ins}
        kind = "assignmentRule" if quantities[name].constant else "initialAssignment"  # the second for a pool
        quantities[name] = quantities[name]._replace(value=None, constant=False)
        formulas.append(Formula(kind, Label(), Substitution(stand_ins)(formula), name))
    return replace(network, quantities=quantities, formulas=tuple(formulas))


def _parameter(name: str, value: float | None) -> Quantity:
    return Quantity("parameter", Label(name), value, constant=True)


def document_in_original_units(
    network: Network, original: Network, record: Record, warnings: Iterable[str], account: Iterable[str | Table]
) -> str:
    """Return the SBML of such a network, marked as an approximation if the record has a test. It has no mapping."""
    mark, kind = "", "exact"
    if record.tested:
        parts = tag("provenance", record.provenance), *role_elements(record.transform)
        test = elements_of_test(record.tested, record.transform.steady)
        mark, kind = tag("derivation", {"xmlns": MARK}, (*parts, *test), 3), "approximation"
    notes = notes_in_original_units(original, record, warnings, account)
    suffix = "approx_units" if record.tested else "exact"
    return write_network(relabelled(widen_instants(network), original, suffix, kind, notes, mark), with_units=True)
