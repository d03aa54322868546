"""The scaling and translation symmetries of a system, with rational entries, each certified."""

from collections.abc import Container, Mapping
from typing import Literal

from ..expressions.graph import Fold, Number, Op, bundle, size, symbols
from ..linear.modular import CERTIFYING_PRIME, PRIMES, Field, Residue
from ..system import System
from ..transform import Fixed
from .determining import Determining, Sampler
from .smoothing import Smooth, smooth

type Generator = dict[str, Number]  # the exponent, or the shift, of each symbol that moves
type Kind = Literal["scaling", "translation"]


class _Derivative(Fold[tuple[Residue, Residue]]):
    """A formula's value at a fresh point, and its derivative along a generator."""

    def __init__(self, field: Field, kind: Kind, entries: Mapping[str, Residue]) -> None:
        super().__init__()
        self.field, self.kind, self.entries = field, kind, entries
        self.leaves: dict[str | Number, tuple[Residue, Residue]] = {}

    def leaf(self, leaf: str | Number) -> tuple[Residue, Residue]:
        if leaf not in self.leaves:
            if isinstance(leaf, str):
                value, entry = self.field.random(), self.entries.get(leaf, 0)
                self.leaves[leaf] = value, entry * value if self.kind == "scaling" else entry
            else:
                self.leaves[leaf] = self.field(leaf), 0
        return self.leaves[leaf]

    def combine(self, node: Op, args: list[tuple[Residue, Residue]]) -> tuple[Residue, Residue]:
        if node.name in ("plus", "times") and args:  # nearly all, and quicker without the partial derivatives
            value, slope = args[0]
            for other, other_slope in args[1:]:
                if node.name == "plus":
                    value, slope = value + other, slope + other_slope
                else:
                    value, slope = value * other, slope * other + value * other_slope
            return value, slope
        value, partials = self.field.step(node, [operand for operand, _ in args])
        slope = self.field.zero
        for partial, (_, operand_slope) in zip(partials, args):
            slope += partial * operand_slope
        return value, slope


def are_symmetries(system: Smooth, kind: Kind, generators: list[Generator]) -> bool:
    """Tell whether all generators satisfy the whole, unsplit determining equations at a fresh point.

    One random combination tests them all: it is a symmetry only if each of them is.
    """
    field = Field(CERTIFYING_PRIME)
    entries: dict[str, Residue] = {}
    for generator in generators:
        weight = field.random()
        for name, entry in generator.items():
            entries[name] = entries.get(name, 0) + weight * field(entry)
    derivative = _Derivative(field, kind, entries)
    for equation, _ in system.equations:
        value, slope = derivative(equation.expr)
        if kind == "scaling":
            expected = value * sum(entries.get(name, 0) * exponent for name, exponent in equation.unit)
        else:
            expected = entries.get(equation.assigned or "", 0)
        if slope - expected:
            return False
    return True


class Symmetries:
    """The symmetries of one system. Scalings and translations share their points and gradients."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.smooth = smooth(system)
        self._sampler = Sampler(Field(PRIMES[0]))

    def scalings(self) -> list[Generator]:
        """Return a basis of the scalings, before the links of `smooth` tie each power to its base."""
        return self._find("scaling", (*self.smooth.constants, *self.smooth.scalable))

    def translations(self, without: Mapping[str, object]) -> list[Generator]:
        """Return a basis of the translations that do not move those in `without`; empty if no constant moves."""
        constants = (c for c in self.smooth.constants if c not in without and c not in self.system.unshifted)
        return self._find("translation", (*constants, *self.smooth.shiftable))

    def _find(self, kind: Kind, names: tuple[str, ...]) -> list[Generator]:
        """Return the kernel modulo a prime, read as fractions; with a larger prime if those fail the certificate."""
        unknowns = {name: name for name in names}
        # Small equations first: what they settle need not be sampled in the large ones.
        equations = sorted((equation for equation, _ in self.smooth.equations), key=lambda eq: size(eq.expr))
        for prime in PRIMES:
            sampler = self._sampler if prime == PRIMES[0] else Sampler(Field(prime))
            if kind == "scaling":
                found = Determining(sampler, scale=unknowns, shift={})
            else:
                found = Determining(sampler, scale={}, shift=unknowns)
            movable = [name for name in names if name in self.system.constants]
            for equation in equations:
                found.impose(equation)
                while movable and movable[-1] in found.echelon.zero:
                    movable.pop()
                if kind == "translation" and not movable:  # one that moves no constant removes none
                    break
            if kind == "translation" and not movable:
                return []
            field = sampler.field
            generators = [
                {name: field.rational(entry) for name, entry in vector.items()}
                for vector in found.echelon.kernel(names, field.one)
            ]
            if are_symmetries(self.smooth, kind, generators):
                return generators
        # An entry such as 0.995^500 has more digits than any prime gives back. Its generator is left unused.
        return [generator for generator in generators if are_symmetries(self.smooth, kind, [generator])]


def idle_constants(system: System, scalings: list[Generator], keep: Container[str] = ()) -> dict[str, Fixed]:
    """Return the constants that no equation depends on: a scaling moves each of them alone."""
    alone = {name for generator in scalings if len(generator) == 1 for name in generator}
    idle = [name for name in system.constants if name in alone and name not in keep]
    formulas = (*(eq.expr for eq in (*system.equations, *system.fluxes.values())), *system.definitions.values())
    read = symbols(bundle(formulas)) if idle else {}
    return {name: Fixed(1, "cancels" if name in read else "unused") for name in idle}
