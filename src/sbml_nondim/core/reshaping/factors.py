"""Factors of time and the variables: what a scale is multiplied by, once the symmetries have given one."""

from collections.abc import Iterable, Mapping, Sequence

from ..expressions.algebra import Algebra, Product
from ..expressions.floats import Floats
from ..expressions.graph import Expr, Substitution, div, helper_symbol, mul, symbols
from ..system import Options, System
from ..transform import Transform
from .shape import Shape

type Factors = dict[str, Expr]


def unknown_factor(name: str) -> str:
    """Return the symbol for the factor of a quantity, while that is being searched for."""
    return helper_symbol(f"factor of {name}")


def start_symbol(name: str) -> str:
    """Return the symbol for a variable's reduced initial value, where a scale holds it."""
    return helper_symbol(f"start of {name}")


def held_quantities(system: System, options: Options) -> set[str]:
    """Return the quantities that have to stay in the scales that the symmetries give them."""
    shared = (name for names in options.share for name in names)
    return {*system.rigid, *options.keep, *options.initial, *options.held, *shared}


def can_be_solved(product: Product, unknowns: Mapping[str, str]) -> bool:
    """Tell whether a product holds unknown factors, and none of them inside a sum or a function."""
    is_inside = any(base not in unknowns and symbols(base).keys() & unknowns for base in product.powers)
    return bool(product.powers.keys() & unknowns) and not is_inside


def factors_that_make_1(
    algebra: Algebra, unknowns: Mapping[str, str], products: Sequence[Product], order: Iterable[int]
) -> tuple[list[int], Factors]:
    """Make products 1 in the given order, as far as they are independent. Return their indices, and the factors.

    `unknowns` has the quantity for the symbol of each factor. A factor that nothing determines is 1.
    """
    basis, solved = [], dict[Expr, Product]()

    def resolved(product: Product, known: Mapping[Expr, Product]) -> Product:
        rest = Product(product.number, {base: e for base, e in product.powers.items() if base not in known})
        put_in = (algebra.raise_(known[base], e) for base, e in product.powers.items() if base in known)
        return algebra.multiply((rest, *put_in))

    for index in order:
        number, powers = resolved(products[index], solved)
        if unknown := next((name for name in unknowns if algebra.value(powers.get(name, 0))), None):
            others = Product(number, {base: e for base, e in powers.items() if base != unknown})
            value = algebra.raise_(others, algebra.simplify(div(-1, powers[unknown])))
            solved = {name: resolved(old, {unknown: value}) for name, old in solved.items()} | {unknown: value}
            basis.append(index)
    ones: dict[Expr, Product] = {symbol: Product(1, {}) for symbol in unknowns}
    factors = {name: resolved(solved.get(symbol, ones[symbol]), ones) for symbol, name in unknowns.items()}
    return basis, {name: algebra.expr(factor) for name, factor in factors.items()}


class BaseCoordinates:
    """A model without its symmetries, in which scales are chosen. Its constants are its groups and initial values.

    Attributes:
        start_symbols: the symbol for each initial value that is no pivot.
        formulas, values: those of its constants; the formulas are of the sources.
        algebra: for formulas of the sources.
    """

    def __init__(self, system: System, base: Transform) -> None:
        self.system, self.base = system, base
        starts, reduced = base.starts, base.values(base.sources)
        self.start_symbols = {name: start_symbol(name) for name in starts if name not in base.fixed}
        self.formulas = base.parameters | {symbol: starts[name] for name, symbol in self.start_symbols.items()}
        self.values = {name: reduced[name] for name in base.parameters}
        self.values |= {symbol: reduced[name] for name, symbol in self.start_symbols.items()}
        self.algebra = Algebra(Floats(base.sources))
        self._in_sources = Substitution(self.formulas)
        self._in_groups = Substitution(self.start_symbols | {name: pivot.value for name, pivot in base.fixed.items()})

    def shape(self, factors: Factors, normalising: bool = False) -> Shape:
        """Return the equations under some factors, which may be the symbols of unknown ones."""
        constants = {name: name for name in self.base.parameters} | self.base.substitutes
        every = {name: factors.get(name, 1) for name in self.base.frames}
        unknown = {unknown_factor(name): 1.0 for name, factor in factors.items() if factor == unknown_factor(name)}
        return Shape(self.system, constants, every, self.values | unknown, normalising)

    def factor(self, scale: Expr) -> Expr:
        """Return the factor that gives a scale, which is a formula of the sources that respects the symmetries."""
        return self._in_groups(scale)

    def scale(self, name: str, factor: Expr) -> Expr:
        """Return the scale that a factor gives a quantity, as a formula of the sources."""
        return self.algebra.tidy(mul(self.base.frames[name].scale, self._in_sources(factor)))
