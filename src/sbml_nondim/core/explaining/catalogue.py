"""A system's symmetries in the form that is shown to users: a basis with small whole exponents."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from flint import fmpq, fmpz_mat

from ..expressions.floats import usable
from ..expressions.graph import TIME, is_helper
from ..expressions.printing import text
from ..linear.tableau import Entry, Symbolic, formula
from ..symmetries.generators import Symmetries, idle_constants
from ..symmetries.scaling import tie_powers
from ..system import System

MOST_REDUCED = 300  # generators; LLL takes too long on more


class Catalogue(NamedTuple):
    """Bases of the symmetries as text, the constants that they could remove, and those that nothing depends on."""

    scalings: tuple[dict[str, str], ...]
    translations: tuple[dict[str, str], ...]
    eliminable: tuple[str, ...]
    idle: tuple[str, ...]


def small_basis(generators: Iterable[Mapping[str, Entry]], order: list[str]) -> list[dict[str, Entry]]:
    """Return a basis of the same space in which numeric generators are short integer vectors, by LLL reduction."""
    rows, others = [], []
    for generator in generators:
        if any(isinstance(entry, Symbolic) for entry in generator.values()):
            others.append({name: generator[name] for name in order if name in generator})
        elif generator:
            multiple = math.lcm(*(int(fmpq(entry).q) for entry in generator.values()))
            rows.append([int(generator.get(name, 0) * multiple) for name in order])
    if 1 < len(rows) <= MOST_REDUCED:
        rows = [list(map(int, row)) for row in fmpz_mat(rows).lll().tolist()]
    basis = []
    for row in filter(any, rows):
        leading = next(entry for entry in row if entry)
        divisor = math.gcd(*row) if leading > 0 else -math.gcd(*row)
        basis.append({name: entry // divisor for name, entry in zip(order, row) if entry})
    return [*basis, *others]


def catalogue(system: System) -> Catalogue:
    """Return the scalings and translations of a system, and the constants that they could remove."""
    found = Symmetries(system)
    generators = found.scalings()
    idle = idle_constants(system, generators)
    used = [generator for generator in generators if not generator.keys() <= idle.keys()]
    scalings = list(tie_powers(system, used, found.smooth.links).generators.values())
    translations = [
        {name: entry for name, entry in generator.items() if not is_helper(name)}
        for generator in found.translations(without=idle)
        if not system.constants.keys().isdisjoint(generator)
    ]
    order = [TIME, *system.variables, *system.constants]

    def shown(basis: list[dict[str, Entry]]) -> tuple[dict[str, str], ...]:
        small = small_basis(basis, order)
        return tuple({text(name): text(formula(entry)) for name, entry in vector.items()} for vector in small)

    scaled, shifted = ({name for vector in basis for name in vector} for basis in (scalings, translations))
    eliminable = [
        name
        for name, value in system.constants.items()
        if name not in system.guessed
        and ((name in scaled and usable(value)) or (name in shifted and math.isfinite(value)))
    ]
    return Catalogue(shown(scalings), shown(translations), tuple(eliminable), tuple(idle))
