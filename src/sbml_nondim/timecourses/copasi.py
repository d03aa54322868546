"""What COPASI makes of a model: the titles of its columns, and its particle numbers."""

import re
from collections import defaultdict

from ..core.expressions.floats import AVOGADRO
from ..errors import NondimError
from ..sbml.annotation import Record
from ..sbml.read.units import substance_unit

FLUX_PREFIX = "rateOf_"  # of the parameter that COPASI adds for a reaction whose rate another rate law reads
_QUOTED = re.compile(r'(?:\A|(?<=\{))"((?:[^"\\]|\\.)*)"(?=\Z|\{|\}\Z)', re.DOTALL)


def unquoted(title: str) -> str:
    """Return a title without the quotes and escapes that COPASI puts on a name, or on its compartment's in braces."""
    return _QUOTED.sub(lambda match: re.sub(r"\\(.)", r"\1", match[1]), title)


def titles(record: Record, reduced: bool) -> dict[str, str]:
    """Return each id's title in the reduced model, or in the original as far as the mapping tells it.

    COPASI trims a name. If an earlier element of its kind and compartment has it, the name gets `_2`, `_3` and so on.
    """
    taken: dict[tuple[str, str], set[str]] = defaultdict(set)
    found, names = {}, record.names | record.retitled if reduced else record.names
    # The original lists its pivots among the parameters, in an order that is not recorded, and no local ones.
    elsewhere = (
        name for name in record.transform.original_sources if name not in record.listed or name in record.locals
    )
    unknown = set() if reduced else {record.names.get(name, name).strip() for name in elsewhere}
    for name, kind in record.listed.items():
        label = names.get(name, name)
        compartment, _ = record.species.get(name, ("", False))
        others = taken[kind, compartment]
        title, count = label.strip(), 1
        while title in others:
            count += 1
            title = f"{label}_{count}".strip()
        others.add(title)
        if kind != "parameter" or label.strip() not in unknown:
            found[name] = title
    return found


def particles_per_unit(record: Record, species: str) -> float:
    """Return the particles in one unit of a species' original amount. Without a unit, COPASI assumes moles."""
    unit = record.units.get(species, "mole")
    size, kind = substance_unit(unit)
    if kind not in ("mole", "avogadro", "item", "dimensionless"):
        raise NondimError(
            f"{species} is measured in {unit}, which gives no particle number. Record its concentration instead."
        )
    return size * AVOGADRO if kind in ("mole", "avogadro") else size
