"""The reduced document, from an imported model and its outcome."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ...core.certificate import certify
from ...core.outcome import Outcome
from ...core.removal import with_fluxes
from ...core.summary import Table
from ...core.system import Equation
from ...core.transform import Transform
from ...errors import FailedCheckError
from ..annotation import LISTED, Record
from ..network import Network
from ..to_system.importer import Imported, import_network
from .branches import with_plain_branches
from .exporter import labelled, record_of, reduced_network
from .instants import widen_instants
from .notes import model_notes
from .splitting import reshaped_network
from .totals import with_totals
from .writer import write_network


class Document(NamedTuple):
    sbml: str
    record: Record
    network: Network


def reduced_document(
    original: Imported, outcome: Outcome, provenance: dict[str, str], warnings: tuple[str, ...]
) -> Document:
    """Return the SBML text of the reduced model, with its record and its network."""
    record, network = reduced_with_totals(original, outcome, provenance)
    return as_document(network, original.network, record, warnings)


def reduced_with_totals(original: Imported, outcome: Outcome, provenance: dict[str, str]) -> tuple[Record, Network]:
    """Return the record and the reduced network of an original, with any totals put in."""
    imported = replace(original, network=with_totals(original.network, outcome.system, outcome.transform.totals))
    return reduced_record_and_network(imported, outcome, record_of(original, outcome.transform, provenance))


def reduced_record_and_network(imported: Imported, outcome: Outcome, record: Record) -> tuple[Record, Network]:
    """Return the record with the fluxes that still map, and the reduced network. `imported` has its totals already."""
    if outcome.shape is None and not outcome.transform.totals:
        return record, reduced_network(imported, record)
    if outcome.shape is not None:
        rewritten, fluxes = reshaped_network(imported, outcome.shape, outcome.transform)
    else:
        rewritten = imported.network
        fluxes = {name: outcome.system.fluxes[name] for name in outcome.transform.fluxes}
    network = reduced_network(replace(imported, network=with_plain_branches(rewritten)), record)
    return replace(record, transform=_certified(outcome, network, fluxes)), network


def as_document(
    network: Network, original: Network, record: Record, warnings: tuple[str, ...], account: Iterable[str | Table] = ()
) -> Document:
    """Return the document of a reduced network, with its notes and its mapping."""
    record = _with_elements(record, network)
    notes = model_notes(original, record, warnings, account)
    return Document(write_network(labelled(widen_instants(network), original, record, notes)), record, network)


def _with_elements(record: Record, network: Network) -> Record:
    """Return the record with the names and the order of the written elements, as a reader of the file gets them."""
    kinds: dict[str, str] = {name: q.kind for name, q in network.quantities.items() if q.kind in LISTED}
    kinds |= dict.fromkeys(network.reactions, "reaction")
    labels = {name: (network.quantities.get(name) or network.reactions[name]).label for name in kinds}
    names = record.names | {
        name: label.name for name, label in labels.items() if label.name and name not in record.names
    }
    retitled = {name: label.name or name for name, label in labels.items() if names.get(name) != (label.name or None)}
    return replace(record, names=names, listed=kinds, retitled=retitled)


def _certified(outcome: Outcome, network: Network, fluxes: dict[str, Equation]) -> Transform:
    """Check the network that is about to be written, and return the transform with the fluxes that map.

    The network is imported as any other would be, so that the check covers its totals, its rewritten branches and how
    its reactions were split.
    """
    transform = with_fluxes(fluxes, outcome.transform)
    is_empty = not (network.quantities or network.reactions)  # such a network cannot be imported
    if is_empty or not outcome.system.equations:
        return transform
    read = import_network(network)
    laws = {name: flux._replace(expr=read.formulas.laws[name]) for name, flux in fluxes.items()}
    fault, unmapped = certify(replace(outcome.system, fluxes=fluxes), transform, replace(read.system, fluxes=laws))
    if fault:
        raise FailedCheckError(
            f"the rewritten network fails its check on {fault}",
            "Choose other totals, scales or groups, and please report the model",
        )
    return replace(transform, fluxes={name: scale for name, scale in transform.fluxes.items() if name not in unmapped})
