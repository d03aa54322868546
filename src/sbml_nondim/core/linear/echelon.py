"""Sparse Gaussian elimination, one equation at a time."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from .modular import Residue

type Row = dict[str, Residue]


class Echelon:
    """The solutions of a homogeneous linear system: each bound unknown in terms of the free ones.

    Entries may come from any exact field.

    >>> from flint import fmpq
    >>> echelon = Echelon()
    >>> echelon.add({"x": fmpq(1), "y": fmpq(-2)}), echelon.add({"x": fmpq(3), "y": fmpq(-6)})
    (True, False)
    >>> echelon.kernel("xy", 1)
    [{'y': 1, 'x': 2}]
    """

    def __init__(self) -> None:
        self.bound: dict[str, Row] = {}
        self.zero: set[str] = set()  # the bound unknowns that are 0 in every solution
        # For each free unknown, the bound ones whose rows hold it.
        self._uses: defaultdict[str, dict[str, None]] = defaultdict(dict)

    def reduced(self, row: Mapping[str, Residue]) -> Row:
        """Return a row in terms of the free unknowns: empty if it is 0 in every solution."""
        bound = self.bound
        sums: Row = {}
        for name, coefficient in row.items():
            if name in bound:
                for free, factor in bound[name].items():
                    sums[free] = sums[free] + coefficient * factor if free in sums else coefficient * factor
            else:
                sums[name] = sums[name] + coefficient if name in sums else coefficient
        return {name: coefficient for name, coefficient in sums.items() if coefficient}

    def would_vanish(self, row: Mapping[str, Residue]) -> list[str]:
        """Return the unknowns that requiring `row` would make 0: those that are a multiple of it."""
        sums = self.reduced(row)
        if not sums:
            return []
        rarest = min(sums, key=lambda name: len(self._uses[name]))
        same_terms = (user for user in self._uses[rarest] if self.bound[user].keys() == sums.keys())
        multiples = [
            user
            for user in same_terms
            if all(self.bound[user][name] * sums[rarest] == self.bound[user][rarest] * sums[name] for name in sums)
        ]
        return [rarest, *multiples] if len(sums) == 1 else multiples

    def add(self, row: Mapping[str, Residue]) -> bool:
        """Require that `row` sums to 0, and tell whether that is a new constraint."""
        bound, uses, sums = self.bound, self._uses, self.reduced(row)
        if not sums:
            return False
        # Binding the least used unknown keeps the work near linear, as union by size does.
        pivot = min(sums, key=lambda name: len(uses[name]))
        factor = -1 / sums.pop(pivot)
        solved = {name: coefficient * factor for name, coefficient in sums.items()}
        bound[pivot] = {pivot: 1}
        for user in (*uses.pop(pivot), pivot):
            target = bound[user]
            factor = target.pop(pivot)
            for name, coefficient in solved.items():
                if name not in target:
                    target[name] = coefficient * factor
                    uses[name][user] = None
                elif value := target[name] + coefficient * factor:
                    target[name] = value
                else:
                    del target[name], uses[name][user]
            if not target:
                self.zero.add(user)
        return True

    def kernel(self, unknowns: Iterable[str], one: Residue) -> list[Row]:
        """Return a basis of the solutions: one for each free unknown."""
        return [
            {name: one, **{user: self.bound[user][name] for user in self._uses.get(name, ())}}
            for name in unknowns
            if name not in self.bound
        ]
