"""The steady states of a set of variables, as rules that can be evaluated in turn."""

from collections.abc import Collection, Iterable, Mapping
from graphlib import TopologicalSorter

import numpy as np

from ...core.expressions.graph import Expr, Substitution, add, bundle, mul, size, sub, symbols
from ...core.natural.run import Along, Samples
from ...core.system import System
from ...errors import listing
from .elimination import solve_block, solve_in_steps
from .polynomials import UnsolvableError

LARGEST_EQUATION = 900  # nodes, with the rules put in that read its unknowns
SAMPLES = 60  # of the run, at which roots are chosen and formulas must have a value


class SteadyStates:
    """`values` has the constants of a system, and time and its variables along a run of `count` samples."""

    def __init__(self, system: System, values: Mapping[str, Samples], count: int, at_any_length: bool) -> None:
        self.system, self._at_any_length = system, at_any_length
        picked = np.unique(np.linspace(0, count - 1, SAMPLES).astype(int))
        self._run = Along({name: v[picked] if np.size(v) > 1 else v for name, v in values.items()}, len(picked))
        self._blocks: dict[tuple[tuple[str, Expr], ...], dict[str, Expr] | UnsolvableError] = {}

    def solve(self, steady: Mapping[str, Collection[str]], formulas: Mapping[str, Expr]) -> dict[str, Expr]:
        """Return a rule for each steady variable, or raise `UnsolvableError`.

        `steady` has the reactions to leave out of each rate. `formulas` has the rate laws, the rate rules and the rules
        of conservation laws, less any dropped terms. At any length, such a rule may be returned in a new form too.
        """
        definitions = self._definitions(formulas)
        rates = {name: self._rate(name, formulas, without) for name, without in steady.items()}
        in_turn, steady_in = _in_blocks(rates, definitions)
        rules: dict[str, Expr] = {}
        for block in in_turn:
            reading = {name: rule for name, rule in definitions.items() if not steady_in[name].isdisjoint(block)}
            rules |= self._solved({name: rates[name] for name in block}, reading)
        courses = courses_of(definitions | rules, self._run)
        if not_finite := [name for name in rules if not np.isfinite(courses[name]).all()]:
            raise UnsolvableError(f"the steady state of {listing(not_finite)} has no finite value in part of the run")
        return rules

    def blocks(self, steady: Iterable[str], formulas: Mapping[str, Expr]) -> list[list[str]]:
        """Return the sets of some variables whose steady states have to be solved together."""
        return _in_blocks({name: self._rate(name, formulas, ()) for name in steady}, self._definitions(formulas))[0]

    def _definitions(self, formulas: Mapping[str, Expr]) -> dict[str, Expr]:
        return {name: formulas.get(name, formula) for name, formula in self.system.definitions.items()}

    def _rate(self, name: str, formulas: Mapping[str, Expr], without: Collection[str]) -> Expr:
        """Return a formula that is 0 where a variable's rate is."""
        if balance := self.system.balances.get(name):
            return add(
                *(mul(count, formulas[reaction]) for count, reaction in balance.terms if reaction not in without)
            )
        return formulas[name]

    def _solved(self, rates: dict[str, Expr], definitions: dict[str, Expr]) -> dict[str, Expr]:
        """Return the solution of one block, which the `definitions` read, or raise. Both are cached."""
        equations = dict(zip(rates, map(_inlining(definitions), rates.values())))
        if (key := tuple(equations.items())) not in self._blocks:
            try:
                self._blocks[key] = solve_block(_short(equations), self._run, self._at_any_length)
            except UnsolvableError as error:
                self._blocks[key] = self._in_free_species(rates, definitions) if self._at_any_length else error
        if isinstance(solution := self._blocks[key], UnsolvableError):
            raise solution
        return solution

    def _in_free_species(
        self, rates: dict[str, Expr], definitions: dict[str, Expr]
    ) -> dict[str, Expr] | UnsolvableError:
        """Return the solution with what the totals replace as further unknowns, or why there is none.

        Complexes are linear in the free species. So those are found first, from the totals, as a book would do it.
        """
        inline = _inlining({name: rule for name, rule in definitions.items() if name not in self.system.conserved})
        equations = dict(zip(rates, map(inline, rates.values())))
        while free := [n for n in symbols(bundle(equations.values())) if n in definitions and n not in equations]:
            equations |= {name: sub(inline(definitions[name]), name) for name in free}
        try:
            return solve_in_steps(_short(equations), self._run)
        except UnsolvableError as error:
            return error


def _inlining(definitions: Mapping[str, Expr]) -> Substitution:
    """Return the function that writes out some definitions, each of which comes after those that it reads."""
    inlined: dict[str, Expr] = {}
    inline = Substitution(inlined)
    for name, formula in definitions.items():
        inlined[name] = inline(formula)
    return inline


def _short(equations: dict[str, Expr]) -> dict[str, Expr]:
    if max(map(size, equations.values())) > LARGEST_EQUATION:
        raise UnsolvableError(f"the rate of {listing(equations)} is too long to be solved")
    return equations


def _in_blocks(
    rates: Mapping[str, Expr], definitions: Mapping[str, Expr]
) -> tuple[list[list[str]], dict[str, set[str]]]:
    """Return the blocks of the variables that have these rates, and which of those variables each symbol reads."""
    steady_in: dict[str, set[str]] = {name: {name} for name in rates}

    def read_by(expr: Expr) -> set[str]:
        return set().union(*(steady_in[name] for name in symbols(expr) if name in steady_in))

    for name, formula in definitions.items():
        steady_in[name] = read_by(formula)
    return blocks({name: read_by(rate) for name, rate in rates.items()}), steady_in


def courses_of(rules: Mapping[str, Expr], run: Along) -> dict[str, Samples]:
    """Return the values of some rules along a run, where each reads the others' results and not the run's."""
    values = dict(run.values)
    along = Along(values, len(run.ones))
    reads = {name: [used for used in symbols(formula) if used in rules] for name, formula in rules.items()}
    for name in TopologicalSorter(reads).static_order():
        values[name] = along(rules[name]) * along.ones
    return {name: values[name] for name in rules}


def blocks(reads: Mapping[str, set[str]]) -> list[list[str]]:
    """Return the sets of variables that read each other, directly or not, and so have to be solved together.

    >>> blocks({"x": {"x", "y"}, "y": {"x"}, "z": {"y"}})
    [['x', 'y'], ['z']]
    """
    reached = {name: {name, *direct} for name, direct in reads.items()}
    for middle, beyond in reached.items():  # Warshall's transitive closure
        for found in reached.values():
            if middle in found:
                found |= beyond
    together: dict[frozenset[str], list[str]] = {}
    for name, found in reached.items():
        together.setdefault(frozenset(found), []).append(name)
    return list(together.values())
