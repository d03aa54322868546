"""The search for scales under which the most terms need no coefficient.

In logarithms, each condition is a linear equation in the n unknown scales. Any n independent ones, a basis, give a
point. The search goes from point to point by exchanging one equation of the basis, as the simplex method does, and
always goes on from the best point that it has not yet left.

Here u' = (a·T/X) − (b·T)·u has the unknowns log T and log X, with log a = 0.3 and log b = 0.7:

>>> rows = np.array([[1, -1, 0.3], [1, 0, 0.7], [0, 1, 0.4]])  # a·T/X, b·T and b·X/a
>>> frees_term = np.array([[1, 0], [0, 1], [0, 1]])  # which of the two terms each of them frees
>>> bases, is_finished = best_bases(Conditions(rows, frees_term, np.ones(2)), [[0, 1, 2]], count=1)
>>> -np.linalg.solve(rows[bases[0], :-1], rows[bases[0], -1]), is_finished  # T = 1/b and X = a/b
(array([-0.7, -0.4]), True)
"""

import heapq
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

type Array = NDArray[Any]
ZERO = 1e-7  # anything smaller is rounding
DIGITS = 6  # to which two points or two steps have to agree
PATIENCE = 25  # points left without finding a better one, after which the search from one start ends
# Work is points rated × conditions, and a fixed amount for each line. It is a count, so that any machine agrees.
WORK_OF_A_LINE, AMPLE_WORK, MOST_WORK = 2_000, 10_000_000, 60_000_000
LEAST_STARTS = 4  # for the search to have finished. It takes more until it has done ample work
COST_OF_A_MISFIT = 1.5  # in terms. A path to a point at which all scales fit may pass some at which they do not


class Sizes(NamedTuple):
    """What makes a scale fit, in decimal logarithms."""

    rows: Array  # the conditions at the model's own values
    least: Array
    most: Array
    natural: Array  # each natural scale, which always counts as fitting


class Conditions(NamedTuple):
    """Each of the `rows` is (a, b) for a·x + b = 0 at generic values, where only identities hold."""

    rows: Array
    frees_term: Array  # for each row and each term, 1 if meeting the row frees the term of its coefficient
    costs: Array  # of each term's coefficient
    sizes: Sizes | None = None


class _Point(NamedTuple):
    """Points compare by their fields in turn, so that the order of the model decides no tie."""

    cost: float
    variety: int  # distinct values among the conditions. With few, like terms have like coefficients
    position: tuple[float, ...]
    misfits: int
    basis: list[int]


def best_bases(conditions: Conditions, orders: Iterable[Sequence[int]], count: int) -> tuple[list[list[int]], bool]:
    """Return the bases of the best points at which all scales fit, and whether the search finished within its limit.

    It starts from the first independent rows in each of the `orders`.
    """
    search = _Search(conditions)
    with np.errstate(all="ignore"):
        for started, order in enumerate(orders):
            if started >= LEAST_STARTS and search.work > AMPLE_WORK:
                break
            search.run_from(_independent(conditions.rows, order))
    fitting = (point for point in search.points.values() if not point.misfits)
    return [point.basis for point in heapq.nsmallest(count, fitting)], search.work <= MOST_WORK


def _product(matrix: Array, other: Array) -> Array:
    """Return matrix @ other without BLAS, whose threads make small products many times slower on a busy machine."""
    return np.einsum("ij,j...->i...", matrix, other)


def _independent(rows: Array, order: Iterable[int]) -> list[int]:
    """Return each row that is independent of those before it."""
    rest, basis = rows[:, :-1].astype(float), []
    for index in order:
        if (norm := np.linalg.norm(rest[index])) > ZERO:
            basis.append(index)
            direction = rest[index] / norm
            rest = rest - np.outer(_product(rest, direction), direction)
    return basis


class _Vertex:
    """The point of a basis, and the lines along which all but one of its equations stay true."""

    def __init__(self, rows: Array, basis: list[int]) -> None:
        try:
            self.directions = np.linalg.inv(rows[basis, :-1])
        except np.linalg.LinAlgError:  # at the model's values, as where an exponent n − 1 is 0
            self.directions = np.full((len(basis), len(basis)), np.nan)
        self.position = -_product(self.directions, rows[basis, -1])
        self.residuals = _product(rows[:, :-1], self.position) + rows[:, -1]
        self.slopes = _product(rows[:, :-1], self.directions)

    def steps(self, line: int, entering: Array) -> Array:
        """Return how far along a line each of some rows is met."""
        return -self.residuals[entering] / self.slopes[entering, line]

    def positions(self, line: int, entering: Array) -> Array:
        """Return the points of a line at which each of some rows is met."""
        return self.position + np.outer(self.steps(line, entering), self.directions[:, line])


class _Search:
    def __init__(self, conditions: Conditions) -> None:
        self.rows, self.sizes = conditions.rows, conditions.sizes
        self.of_terms = conditions.frees_term.any(axis=1)
        # The rows that free each term stand together in `freeing`, from that term's offset on.
        terms, self.freeing = np.nonzero(conditions.frees_term.T)
        terms, self.offsets = np.unique(terms, return_index=True)
        self.costs = conditions.costs[terms]
        self.points: dict[tuple[float, ...], _Point] = {}
        self.queue: list[_Point] = []
        self.work = 0

    def run_from(self, basis: list[int]) -> None:
        """Search from a basis, until there is no more progress or the limit of work is reached."""
        self.queue.clear()
        start = _Vertex(self.rows, basis)
        at_values = _Vertex(self.sizes.rows, basis).position[None] if self.sizes else None
        self._record([basis], start.position[None], start.residuals[None], at_values)
        best, waited = (np.inf, 0), 0
        while self.queue and waited < PATIENCE and self.work <= MOST_WORK:
            point = heapq.heappop(self.queue)
            rating = point.cost, point.variety
            best, waited = (rating, 0) if rating < best else (best, waited + 1)
            self._record_neighbours(point.basis)

    def _record_neighbours(self, basis: list[int]) -> None:
        """Record the points at which each line through a basis meets another row."""
        vertex = _Vertex(self.rows, basis)
        at_values = _Vertex(self.sizes.rows, basis) if self.sizes else None
        for line in range(len(basis)):
            crossing = np.flatnonzero((abs(vertex.slopes[:, line]) > ZERO) & (abs(vertex.residuals) > ZERO))
            _, firsts = np.unique(vertex.steps(line, crossing).round(DIGITS), return_index=True)
            entering = crossing[firsts]
            self._record(
                [[*basis[:line], *basis[line + 1 :], row] for row in entering.tolist()],
                vertex.positions(line, entering),
                vertex.residuals + np.outer(vertex.steps(line, entering), vertex.slopes[:, line]),
                at_values.positions(line, entering) if at_values else None,
            )

    def _record(self, bases: list[list[int]], positions: Array, residuals: Array, at_values: Array | None) -> None:
        """Rate some points, and queue the new ones. `positions` are generic, and `at_values` at the model's values."""
        distances = abs(residuals)
        self.work += distances.size + WORK_OF_A_LINE
        is_free = np.logical_or.reduceat(distances[:, self.freeing] < ZERO, self.offsets, axis=1)  # by point and term
        variety = (np.diff(np.sort(distances[:, self.of_terms]), prepend=0) > ZERO).sum(axis=1)
        misfits = np.zeros(len(bases), int)
        if self.sizes:
            fits = (self.sizes.least <= at_values) & (at_values <= self.sizes.most)
            misfits = (~fits & ~(abs(at_values - self.sizes.natural) < ZERO)).sum(axis=1)
        costs = _product(~is_free, self.costs) + COST_OF_A_MISFIT * misfits
        rounded = map(tuple, positions.round(DIGITS).tolist())
        for point in map(_Point, costs.tolist(), variety.tolist(), rounded, misfits.tolist(), bases, strict=False):
            if point.position not in self.points:
                self.points[point.position] = point
                heapq.heappush(self.queue, point)
