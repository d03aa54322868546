"""A model with other constants and initial values, as if its file had been edited."""

from collections.abc import Mapping

from ..errors import NondimError
from ..sbml.read.reader import read_network
from ..sbml.read.submodels import Flat
from ..sbml.xml.document import parse
from ..sbml.xml.editing import for_simulation, with_values
from ..sbml.xml.markup import format_number
from .load import Source


def edited(source: Source, values: Mapping[str, float]) -> Source:
    """Return the model as one flat document with these values, each as its id is meant in formulas."""
    flat = for_simulation(Flat(parse(source.as_sbml()), source.externals).root)
    quantities = read_network(flat, {}, validate=False).quantities
    species = {name: quantity.concentration for name, quantity in quantities.items() if quantity.kind == "species"}
    locals_ = {name: quantity.local for name, quantity in quantities.items() if quantity.local}
    return source._replace(text=with_values(flat, values, species, locals_))


def format_values(values: Mapping[str, float]) -> str:
    """Return values as the mapping's provenance records them.

    >>> parse_values(format_values({"Gut": 250.0, "k": 1e-7}))
    {'Gut': 250.0, 'k': 1e-07}
    """
    return " ".join(f"{name}={format_number(value)}" for name, value in values.items())


def parse_values(words: str) -> dict[str, float]:
    """Return the values that `format_values` recorded."""
    try:
        return {name: float(value) for name, value in (pair.split("=") for pair in words.split())}
    except ValueError:
        raise NondimError("The values in the mapping's <provenance> are damaged. Reduce the original again.") from None
