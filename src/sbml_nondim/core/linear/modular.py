"""Values and gradients of smooth formulas at random points, modulo a prime.

A function that is not rational takes a random value for each argument it meets. An identity that
holds with such values holds for the real function too.
"""

import random
from collections.abc import Container
from functools import partial
from math import isqrt
from typing import Any

from flint import fmpq, fmpz_mod_ctx, nmod

from ..expressions.graph import Expr, Number, Op, number, postorder

type Residue = Any  # flint's nmod, or fmpz_mod for a prime beyond one machine word

# A word-sized prime is fast. The larger ones recover entries with many digits, and give a second try after an
# unlucky point. A wrongly recovered entry agrees with the right one modulo the prime that it came from, so the
# certificate has a prime of its own.
PRIMES = (2**61 - 1, 2**521 - 1, 2**4423 - 1)
CERTIFYING_PRIME = 2**62 - 57


class Field:
    """The integers modulo a prime, with a seeded source of random elements."""

    def __init__(self, prime: int) -> None:
        self.prime = prime
        self._element = partial(nmod, mod=prime) if prime < 2**63 else fmpz_mod_ctx(prime)
        self._bits = partial(random.Random(prime).getrandbits, prime.bit_length() - 1)
        self._generic: dict[object, Residue] = {}
        self._programs: dict[Op, list[Op]] = {}
        self.zero, self.one = self._element(0), self._element(1)

    def __call__(self, value: Number) -> Residue:
        if value == 1:
            return self.one
        return self.one * value if isinstance(value, int) else self.one * int(value.p) / int(value.q)

    def random(self) -> Residue:
        return self.one * self._bits()

    def generic(self, *key: object) -> Residue:
        """Return a random element, the same for the same key."""
        if key not in self._generic:
            self._generic[key] = self.random()
        return self._generic[key]

    def program(self, node: Op) -> list[Op]:
        """Return a formula's operations in the order of evaluation."""
        if node not in self._programs:
            self._programs[node] = list(postorder(node))
        return self._programs[node]

    def rational(self, residue: Residue) -> Number:
        """Return the fraction of smallest terms with this residue, by the extended Euclidean algorithm.

        >>> field = Field(2**61 - 1)
        >>> field.rational(field(fmpq(-2, 3)))
        -2/3
        """
        previous, top, before, bottom = self.prime, int(residue), 0, 1
        bound = isqrt(self.prime // 2)
        while top > bound:
            quotient = previous // top
            previous, top, before, bottom = top, previous - quotient * top, bottom, before - quotient * bottom
        return top * bottom if abs(bottom) == 1 else number(fmpq(top, bottom))

    def step(self, node: Op, args: list[Residue]) -> tuple[Residue, list[Residue]]:
        """Return an operation's value, and its derivative by each operand."""
        name = node.name
        if name == "plus":
            return sum(args[1:], args[0]), [self.one] * len(args)
        if name == "times":  # each derivative is the product of the factors before it and of those after it
            value, partials = self.one, []
            for arg in args:
                partials.append(value)
                value *= arg
            after = self.one
            for i in range(len(args) - 1, 0, -1):
                after *= args[i]
                partials[i - 1] *= after
            return value, partials
        if name == "minus":
            return (args[0] - args[1], [self.one, -self.one]) if len(args) == 2 else (-args[0], [-self.one])
        if name == "divide" and args[1]:
            inverse = self.one / args[1]  # once, since it is the slowest operation
            value = args[0] * inverse
            return value, [inverse, -value * inverse]
        if name == "power" and isinstance(exponent := node.args[1], int) and (args[0] or exponent > 0):
            lower = args[0] ** (exponent - 1) if exponent > 0 else (1 / args[0]) ** (1 - exponent)
            return lower * args[0], [lower * exponent, self.zero]
        key = (name, *map(int, args))
        value = self.generic(*key)
        if name == "exp":
            return value, [value]
        if name == "ln" and args[0]:
            return value, [1 / args[0]]
        if name == "power" and args[0]:
            return value, [value * args[1] / args[0], value * self.generic("ln", int(args[0]))]
        return value, [self.generic(i, *key) for i in range(len(args))]


class Point(dict[Any, Residue]):
    """The value of every symbol and formula at one random point, computed when first asked for.

    The symbols in `held` take their value from `base`.
    """

    def __init__(self, field: Field, base: Point | None = None, held: Container[str] = ()) -> None:
        self.field, self.base, self.held = field, base, held
        self.partials: dict[Op, list[Residue]] = {}
        self.gradients: dict[Op, dict[str, Residue]] = {}

    def __missing__(self, expr: Expr) -> Residue:
        if isinstance(expr, Op):
            for node in postorder(expr, self):
                self[node], self.partials[node] = self.field.step(node, [self[arg] for arg in node.args])
        elif isinstance(expr, str):
            self[expr] = self.base[expr] if self.base is not None and expr in self.held else self.field.random()
        else:
            self[expr] = self.field(expr)
        return self[expr]

    def gradient(self, expr: Expr) -> dict[str, Residue]:
        """Return every partial derivative of a formula, by one backward sweep (Baur and Strassen)."""
        if not isinstance(expr, Op):
            return {expr: self.field.one} if isinstance(expr, str) else {}
        if expr not in self.gradients:
            program = self.field.program(expr)
            for node in program:
                if node not in self:
                    self[node], self.partials[node] = self.field.step(node, [self[arg] for arg in node.args])
            adjoints: dict[Any, Residue] = {expr: self.field.one}
            for node in reversed(program):
                adjoint = adjoints.pop(node)
                for arg, partial_ in zip(node.args, self.partials[node]):
                    if type(arg) is str or type(arg) is Op:
                        adjoints[arg] = adjoints[arg] + adjoint * partial_ if arg in adjoints else adjoint * partial_
            self.gradients[expr] = adjoints
        return self.gradients[expr]
