"""Sets of scales under which the equations promise to be short, as formulas of the sources."""

import math
import random
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..counting import Counting
from ..expressions.algebra import Product
from ..expressions.floats import Floats, usable
from ..expressions.graph import Expr, bundle, div, is_elementary, symbols
from ..initial_values import derived_constants
from ..natural.choosing import Scale
from ..reshaping.factors import (
    BaseCoordinates,
    Factors,
    can_be_solved,
    factors_that_make_1,
    held_quantities,
    unknown_factor,
)
from ..system import Options
from .conditions import coefficients
from .search import DIGITS, ZERO, Array, Conditions, Sizes, best_bases

MOST_SCALES, MOST_CONDITIONS = 60, 3_000  # a larger model is not searched
RANDOM_STARTS = 30  # of the search, beside the one from the natural scales or the simplest conditions
MOST_PROPOSALS = 16
MOST_WRITTEN_OUT = 160  # proposals × equations, since the pipeline reduces the model once for each proposal
MOST_MISFIT = 0.98  # decades between a scale and the size of its quantity


class Proposals(NamedTuple):
    scales: list[dict[str, Expr]]  # the most promising first; none if the model is too large
    is_finished: bool


def propose_scales(coordinates: BaseCoordinates, options: Options, natural: Mapping[str, Scale]) -> Proposals:
    """Return sets of scales for what the options leave open.

    With `natural` scales, each proposed one has the size that their run has shown, or is the natural one.
    """
    free = _free_quantities(coordinates, options)
    if not free or len(free) > MOST_SCALES:
        return Proposals([], is_finished=not free)
    problem = _Problem(coordinates, options, natural, free)
    if len(problem.products) > MOST_CONDITIONS:
        return Proposals([], is_finished=False)
    count = max(2, min(MOST_PROPOSALS, MOST_WRITTEN_OUT // (1 + len(coordinates.system.equations))))
    bases, is_finished = best_bases(problem.conditions(natural), problem.start_orders(), 4 * count)
    proposals: list[dict[str, Expr]] = []
    for basis in bases:
        if len(proposals) < count and (scales := problem.scales(basis)):
            proposals.append(scales)
    if not natural:  # the conditions only estimate the length, and might lead to a longer form than this one
        proposals.append({name: coordinates.base.frames[name].scale for name in free})
    return Proposals(proposals, is_finished)


def _free_quantities(coordinates: BaseCoordinates, options: Options) -> list[str]:
    """Return time and the variables whose scale is to be chosen, sorted."""
    system, base = coordinates.system, coordinates.base
    held = {*held_quantities(system, options), *options.scales, *options.pinned, *base.fixed}
    held |= Counting(system).exact_variables().keys()
    held |= symbols(bundle(options.formulas)).keys()  # such a variable is measured by its initial value
    held |= system.sizes & derived_constants(system).keys()  # and such a volume by its formula
    return sorted(base.frames.keys() - held)


class _Logarithms:
    """Turns a condition into a linear equation in the logarithms of the scales, at given values of the sources."""

    def __init__(self, coordinates: BaseCoordinates, unknowns: Mapping[str, str], sources: Mapping[str, float]) -> None:
        of_sources, frames = Floats(sources), coordinates.base.frames
        values = {name: of_sources(formula) for name, formula in coordinates.formulas.items()}
        # A factor is its scale over the scale from the symmetries, which leaves the latter in the constant term.
        values |= {symbol: 1 / (of_sources(frames[name].scale) or math.nan) for symbol, name in unknowns.items()}
        self.at, self.unknowns = Floats(values), unknowns

    def row(self, product: Product) -> Array:
        logarithms = (self.at(exponent) * self._logarithm(base) for base, exponent in product.powers.items())
        exponents = (self.at(product.powers.get(symbol, 0)) for symbol in self.unknowns)
        return np.array([*exponents, self._logarithm(product.number) + sum(logarithms)])

    def _logarithm(self, expr: Expr) -> float:
        return math.log10(abs(value)) if usable(value := self.at(expr)) else math.nan


def _leading_with_1(row: Array) -> Array:
    """Return an equation divided by its first coefficient that is not 0; NaN if there is none."""
    return row / next((entry for entry in row[:-1] if abs(entry) > ZERO), math.nan)


def _generic_values(names: Iterable[str]) -> dict[str, float]:
    """Return values with no special relations among them. Each depends on its name alone."""
    return {name: random.Random(name).uniform(1.2, 2.8) for name in names}


class _Problem:
    """The conditions of a model, each once, in an order that depends neither on its values nor on its own order."""

    def __init__(
        self, coordinates: BaseCoordinates, options: Options, natural: Mapping[str, Scale], free: list[str]
    ) -> None:
        self.coordinates, self.unknowns = coordinates, {unknown_factor(name): name for name in free}
        given = {name: scale.formula for name, scale in natural.items()} | options.scales
        self.held = {name: coordinates.factor(scale) for name, scale in given.items() if name not in free}
        self.shape = coordinates.shape(self.held | {name: unknown_factor(name) for name in free}, normalising=True)
        self.generic = _Logarithms(coordinates, self.unknowns, _generic_values(coordinates.base.sources))
        self.products: dict[tuple[float, ...], Product] = {}  # by their rows
        self.coefficients = list(coefficients(self.shape))
        self.keys_by_term = [self._add(self._without_roots(term.conditions)) for term in self.coefficients]
        # Where no term decides, or none fits, a scale can be the natural one, an initial value or the symmetries' own.
        self.naturals = self._add(self._equal(n, coordinates.factor(natural[n].formula)) for n in free if n in natural)
        if natural:
            symbol_of = coordinates.start_symbols
            self._add(
                self._equal(n, symbol_of[n]) for n in free if n in symbol_of and n not in coordinates.system.guessed
            )
        unchanged = self._add(self._equal(name, 1) for name in free)
        self.fallbacks = unchanged - set().union(self.naturals, *self.keys_by_term)
        self.keys = sorted(self.products, key=lambda key: (key in self.fallbacks, np.count_nonzero(key[:-1]), key))
        self.ordered = [self.products[key] for key in self.keys]

    def conditions(self, natural: Mapping[str, Scale]) -> Conditions:
        """Return the conditions as numbers, for the search."""
        rows = np.array([_leading_with_1(self.generic.row(product)) for product in self.ordered])
        frees_term = np.array([[key in term for term in self.keys_by_term] for key in self.keys])
        costs = np.array([coefficient.cost for coefficient in self.coefficients])
        return Conditions(rows, frees_term, costs, self._sizes(natural) if natural else None)

    def start_orders(self) -> Iterator[list[int]]:
        """Yield orders of the conditions: one with the natural scales first, then shuffled ones, fallbacks last."""
        places, generator = range(len(self.keys)), random.Random(0)
        yield sorted(places, key=lambda place: self.keys[place] not in self.naturals)
        for _ in range(RANDOM_STARTS):
            yield sorted(generator.sample(places, len(places)), key=lambda place: self.keys[place] in self.fallbacks)

    def _without_roots(self, conditions: list[Product]) -> list[Product]:
        """Return the conditions that put no parameter into the exponent of a scale, or all if there is none such."""
        algebra, plain = self.shape.algebra, []
        for condition in conditions:
            exponents = [exponent for base, exponent in condition.powers.items() if base in self.unknowns]
            if exponents and not any(
                symbols(algebra.simplify(div(e, exponents[0]))) for e in condition.powers.values()
            ):
                plain.append(condition)
        return plain or conditions

    def _equal(self, name: str, factor: Expr) -> Product:
        """Return the condition that a quantity has this factor."""
        algebra = self.shape.algebra
        return algebra.multiply((algebra(factor), Product(1, {unknown_factor(name): -1})))

    def _add(self, conditions: Iterable[Product]) -> set[tuple[float, ...]]:
        """Record those conditions that a choice of scales can meet, and return their keys."""
        keys = set()
        for condition in conditions:
            product = self.shape.terms.positive(condition)
            if product and can_be_solved(product, self.unknowns) and all(map(is_elementary, product.powers)):
                row = _leading_with_1(self.generic.row(product))
                if np.isfinite(row).all():
                    keys.add(key := tuple(row.round(DIGITS).tolist()))
                    self.products.setdefault(key, product)
        return keys

    def _sizes(self, natural: Mapping[str, Scale]) -> Sizes:
        """Return the range of sizes in which each scale fits. Any size does where the run has shown none."""
        actual = _Logarithms(self.coordinates, self.unknowns, self.coordinates.base.sources)
        scales = [natural[name] for name in self.unknowns.values()]
        least = np.log10([min(scale.sizes, default=sys.float_info.min) for scale in scales]) - MOST_MISFIT
        most = np.log10([max(scale.sizes, default=math.inf) for scale in scales]) + MOST_MISFIT
        natural_sizes = np.log10([self.coordinates.algebra.value(scale.formula) for scale in scales])
        rows = np.nan_to_num([actual.row(product) for product in self.ordered])
        return Sizes(rows, least, most, natural_sizes)

    def scales(self, basis: list[int]) -> dict[str, Expr] | None:
        """Return the scales that a basis gives; None if one cannot be used at the model's values."""
        solved, factors = factors_that_make_1(self.shape.algebra, self.unknowns, self.ordered, basis)
        scales = {name: self.coordinates.scale(name, factor) for name, factor in factors.items()}
        values = map(self.coordinates.algebra.value, scales.values())
        if len(solved) < len(basis) or not all(usable(value) and value > 0 for value in values):
            return None
        return scales if self._measures_starts_by_themselves(self.held | factors) else None

    def _measures_starts_by_themselves(self, factors: Factors) -> bool:
        """Tell whether each initial value in a scale is in its own variable's. Else it is a group and a start too."""
        used = symbols(bundle(factors.values()))
        starts = ((name, symbol) for name, symbol in self.coordinates.start_symbols.items() if symbol in used)
        return all(symbol in symbols(factors.get(name, symbol)) for name, symbol in starts)
