"""Which ids say nothing to a reader, such as `species_12`, and what to show for them."""

import re
from collections import Counter
from collections.abc import Collection

from ..core.naming import Naming
from ..runtime.console import without_controls
from .annotation import Record
from .network import Network, Reaction

# What editors generate: a hexadecimal key, or a word or letter for the kind of element with a serial number.
# PySB has `__s0` and `__obs0`.
_GENERATED = re.compile(
    r".*[0-9a-f]{8}_[0-9a-f]{4}_.*|(?:id|mw|_)?[0-9a-f_]{20,}|__(?:s|obs)\d+|"
    r"(?:(?:species|parameter|param|compartment|reaction|metabolite|modelvalue|entity|node|variable|id|re|[scpxyrvj])?_*\d+)+",
    re.IGNORECASE,
)
_LIKELY_A_SYMBOL = re.compile(r"[A-Z]\d")  # P0 or X1 may come from the paper, and only a short name improves on it
_ANTIMONY_COMPARTMENT = "default_compartment"
LONGEST_NAME = 40  # characters
LONGEST_SUBSCRIPT = 16  # characters of a reaction's name after a local parameter, if the reaction's id is no longer


def is_opaque(name: str) -> bool:
    """Tell whether an id looks as if an editor generated it.

    >>> [is_opaque(name) for name in ("species_12", "s3", "ATP")]
    [True, True, False]
    """
    return bool(_GENERATED.fullmatch(name))


def naming_of(record: Record) -> Naming:
    """Return what reports show for the ids of a model: an element's name where its id is opaque."""
    transform = record.transform
    quantities = dict.fromkeys(
        (*transform.original_sources, *transform.frames, *transform.parameters, *transform.totals)
    )
    shown = {}
    for name, title in record.names.items():
        if name not in record.locals and (better := _better_than_id(name, title)):
            shown[name] = better
    uses = Counter(shown.get(name, name) for name in quantities)
    for name, (compartment, _) in record.species.items():
        if name in shown and uses[shown[name]] > 1:  # the same substance in two compartments
            shown[name] = f"{shown[name]}_{shown.get(compartment, compartment)}"
    locals_, nameless = {}, Counter[str]()
    for name, (reaction, local_id) in record.locals.items():
        letters = _better_than_id(local_id, record.names.get(name, "")) or local_id
        if len(letters) > LONGEST_SUBSCRIPT and is_opaque(letters):
            nameless[reaction] += 1  # only its reaction says what it is: k, k2, k3, ...
            letters = "k" if nameless[reaction] == 1 else f"k{nameless[reaction]}"
        subscript = shown.get(reaction, reaction)
        if len(reaction) <= LONGEST_SUBSCRIPT < len(subscript):
            subscript = reaction
        locals_[name] = letters, subscript
        shown[name] = f"{letters}_{subscript}"
    for name, total in transform.totals.items():
        stem = name.rstrip("_").removesuffix("_total") if name in transform.pools else total.variable
        if stem in shown:
            shown[name] = f"{shown[stem]}_total"
    for name in transform.parameters:
        # New groups are called after a variable or a constant: eps_X, X_0, k_rel.
        if name not in transform.sources and (match := re.fullmatch(r"(eps_)?(.+?)(_0|_rel\d*)?", name)):
            prefix, stem, suffix = match.groups(default="")
            if stem in shown:
                shown[name] = f"{prefix}{shown[stem]}{suffix}"
    unique = _unique(shown, quantities)
    unnumbered = {name: parts for name, parts in locals_.items() if unique[name] == shown[name]}
    titles = {name: title for name, title in record.names.items() if name in quantities}
    return Naming(unique, unnumbered, titles, hidden_in(record))


def unnamed_reactions(network: Network) -> dict[str, str]:
    """Return `(A + B -> C)` for each reaction whose id Antimony made up, and that has no name."""

    def side(reaction: Reaction, role: str) -> str:
        listed = (participant for participant in reaction.participants if participant.role == role)
        return " + ".join(
            p.species if p.stoichiometry in (1, None) else f"{p.stoichiometry:g} {p.species}" for p in listed
        )

    return {
        name: "(" + f"{side(reaction, 'reactant')} -> {side(reaction, 'product')}".strip() + ")"
        for name, reaction in network.reactions.items()
        if re.fullmatch(r"_J\d+", name) and not reaction.label.name
    }


def hidden_in(record: Record) -> frozenset[str]:
    """Return the ids that reports leave out: compartments that Antimony added, if their size is a constant 1."""
    transform = record.transform
    ones = (name for name, value in transform.sources.items() if value == 1 and name.endswith(_ANTIMONY_COMPARTMENT))
    return frozenset(name for name in ones if name not in transform.frames)


def _better_than_id(id_: str, name: str) -> str | None:
    """Return an element's name, tidied and cut short, if it says more than the id."""
    name = " ".join(without_controls(name).split())
    if id_.startswith("__"):  # PySB writes a molecule without sites as A()
        name = name.replace("()", "")
    if not (name and is_opaque(id_)) or name == id_ or (is_opaque(name) and len(name) >= len(id_)):
        return None
    if "=" in re.sub(r"\(.*?\)", "", name):  # converters from XPP use the declaring line as the name
        return None
    if _LIKELY_A_SYMBOL.fullmatch(id_) and len(name) > LONGEST_SUBSCRIPT:
        return None
    if len(name) > LONGEST_NAME:
        return None if len(id_) <= LONGEST_SUBSCRIPT / 4 else name[: LONGEST_NAME - 1].rstrip() + "…"
    return name


def _unique(shown: dict[str, str], quantities: Collection[str]) -> dict[str, str]:
    """Return `shown` with a number after each repeated name. A reaction may share its name with a quantity."""
    taken, unique = {name for name in quantities if name not in shown} | {"time"}, dict(shown)
    for name in (name for name in quantities if name in shown):
        count = 1
        while unique[name] in taken or (unique[name] != name and unique[name] in quantities):
            count += 1
            unique[name] = f"{shown[name]}_{count}"
        taken.add(unique[name])
    return unique
