"""A user's question for any model: an observable, and conditions."""

import random
from pathlib import Path

from sbml_nondim.accuracy.draws import drawn_conditions
from sbml_nondim.sbml.read.reader import read_network
from sbml_nondim.sbml.to_system.importer import Imported, import_network, needed_part
from sbml_nondim.sources.load import load


def _imported(path: Path) -> Imported:
    source = load(path)
    return import_network(read_network(source.as_sbml(), source.externals, validate=False))


def observable_of(path: Path) -> list[str] | None:
    """Return the integrated variable that depends on most others, so that the least goes without a search."""
    model = _imported(path)
    return sorted(model.system.rates, key=lambda name: len(needed_part(model, [name]).system.rates))[-1:] or None


def moved_values(path: Path, count: int) -> list[dict[str, float]]:
    """Return so many conditions, in each of which three values are moved by up to a factor of 2."""
    generator, draws = random.Random(0), drawn_conditions(_imported(path).system, 2, count)
    return [dict(generator.sample([*draw.values.items()], min(3, len(draw.values)))) for draw in draws] or [{}]
