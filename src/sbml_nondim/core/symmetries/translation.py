"""Removing constants by translations: each pivot is moved to 0."""

import math
from collections.abc import Iterable
from dataclasses import replace

from ..expressions.graph import Expr, bundle, combination, operands, postorder
from ..linear.tableau import Tableau
from ..system import Options, System
from ..transform import Fixed, Frame, Transform
from .generators import Generator


def translate(system: System, generators: Iterable[Generator], options: Options) -> Transform:
    """Return the transform that moves a pivot of each translation to 0. Other constants become differences: a − c."""
    tableau = Tableau(generators)
    barred = {*options.keep, *system.guessed, *divisors(system)}
    candidates = [name for name, value in system.constants.items() if math.isfinite(value)]
    # Moving by the smallest value keeps the signs of the others (a − c, not c − a), and their digits.
    for name in sorted(candidates, key=lambda c: (c not in options.eliminate, abs(system.constants[c]))):
        if name not in barred and (spare := tableau.spare(name)):
            tableau.pivot(spare[0], name)
    tableau.drop_spare(sorted(system.variables, key=lambda name: name not in system.given))

    def moved(name: str, sign: int) -> list[tuple[int, Expr]]:
        """Return how far the pivots' translations move a symbol, as (coefficient, pivot) pairs."""
        return [(sign * entry, tableau.pivots[index]) for index, entry in tableau.row(name).items()]

    identity = Transform.identity(system)
    fixed = {name: Fixed(0, "translation") for name in tableau.pivots.values()}
    return replace(
        identity,
        frames={name: Frame(1, combination(moved(name, 1))) for name in identity.frames},
        parameters={c: combination([(1, c), *moved(c, -1)]) for c in system.constants if c not in fixed},
        fixed=fixed,
    )


def divisors(system: System) -> set[str]:
    """Return the symbols that cannot be 0 as the formulas are written: `a` in a·(1 − c/a)."""
    whole = bundle((*(equation.expr for equation in system.equations), *system.definitions.values()))
    divisions = (node for node in postorder(whole) if node.name == "divide")
    return {factor for node in divisions for factor in operands(node.args[1], "times") if isinstance(factor, str)}
