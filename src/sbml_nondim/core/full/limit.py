"""How many constants any change of scale and origin could remove.

The constants are held at one random point while time and state vary. A scale or a shift is then just
a number, whatever function of the constants it may be, so the determining equations stay linear.
"""

from dataclasses import replace
from typing import NamedTuple

from ..expressions.graph import Expr, size, symbols
from ..linear.echelon import Echelon
from ..linear.modular import PRIMES, Field
from ..symmetries.determining import Determining, Sampler
from ..symmetries.smoothing import LARGEST_FORMULA, Smooth, smooth
from ..system import Equation, System
from .unknowns import Kind, Unknown


class Limit(NamedTuple):
    """How many constants are `removable`, and what the later steps need to remove them."""

    smooth: Smooth  # the system without the equations of `derived`
    derived: dict[str, Expr]  # variables that are formulas of constants: any value of them can be mapped
    removable: int
    moving: dict[str, Unknown]  # by symbol: the constants, scales and shifts that the removing directions change


def find_limit(system: System) -> Limit:
    """Return how many constants could be removed: the rank of the symmetries' action on them, at generic values."""
    rewritten = smooth(system, whole_constants=True)
    derived = {
        equation.assigned: equation.expr
        for equation, _ in rewritten.equations
        if equation.assigned in system.definitions and equation.assigned and size(equation.expr) <= LARGEST_FORMULA
        if all(name in system.constants for name in symbols(equation.expr))
    }
    pairs = [(equation, source) for equation, source in rewritten.equations if equation.assigned not in derived]
    pairs.sort(key=_size)
    sampler = Sampler(Field(PRIMES[0]), held=system.constants)
    kinds = {Kind.NEW_VALUE: rewritten.constants, Kind.SCALE: rewritten.scalable, Kind.SHIFT: rewritten.shiftable}
    unknowns = {kind.symbol(name): Unknown(kind, name) for kind, names in kinds.items() for name in names}
    # To first order, a new value of a constant is a scaling of it.
    scale = {unknown.subject: symbol for symbol, unknown in unknowns.items() if unknown.kind is not Kind.SHIFT}
    shift = {unknown.subject: symbol for symbol, unknown in unknowns.items() if unknown.kind is Kind.SHIFT}
    found = Determining(sampler, scale, shift)
    found.tie(rewritten.links)
    for equation, _ in pairs:
        found.impose(equation)
    directions = Echelon()
    removable = 0
    moving: dict[str, Unknown] = {}
    for vector in found.echelon.kernel(unknowns, sampler.field.one):
        if on_constants := {name: entry for name, entry in vector.items() if unknowns[name].kind is Kind.NEW_VALUE}:
            if directions.add(on_constants):
                removable += 1
            moving |= {name: unknowns[name] for name in vector}
    return Limit(replace(rewritten, equations=tuple(pairs)), derived, removable, moving)


def _size(pair: tuple[Equation, Equation]) -> int:
    equation, _ = pair
    return size(equation.expr)
