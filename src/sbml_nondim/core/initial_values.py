"""Values at time 0, as formulas of the sources."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from .expressions.floats import AVOGADRO, Floats
from .expressions.graph import TIME, Expr, Op, Substitution, exact, postorder, symbols
from .system import System

LARGEST_START = 2_000  # nodes; a mapping has to write the formula out wherever it uses it
# What any reader of a mapping can be expected to evaluate.
_PLAIN = frozenset(
    "plus minus times divide power root exp ln log abs min max floor ceiling sin cos tan sinh cosh tanh pi "
    "exponentiale piecewise and or not eq neq lt leq gt geq true false".split()
)


def _is_plain(expr: Expr) -> bool:
    """Tell whether a mapping can hold a formula: it is short enough, and uses only common operators."""
    if not isinstance(expr, Op):
        return True
    return expr.size <= LARGEST_START and all(node.name in _PLAIN for node in postorder(expr))


class InitialValues(Substitution):
    """Puts each symbol's formula for time 0 in its place, until only constants and plain initial values are left.

    >>> from .expressions.graph import mul
    >>> from .system import Equation
    >>> start = Equation("start", mul("k", "y"), (("x", 1),), "")
    >>> InitialValues(System({"k": 2.0}, {"x": 6.0, "y": 3.0}, (start,), given=frozenset("y"))).of("x")
    Op('times', ('k', 'y'))
    """

    def __init__(self, system: System) -> None:
        self.formulas = {eq.target: eq.expr for eq in system.equations if eq.kind in ("start", "rule")}
        self.formulas |= system.definitions
        self.system, self.known = system, dict[str, Expr]({TIME: 0})
        super().__init__(self.known)

    def combine(self, node: Op, args: list[Expr]) -> Expr:
        return exact(AVOGADRO) if node.name == "avogadro" else super().combine(node, args)

    def read_by(self, names: Iterable[str]) -> set[str]:
        """Return the symbols that the initial values of some quantities depend on, directly or not."""
        read, pending = set[str](), list(names)
        for name in pending:
            new = [used for used in symbols(self.formulas.get(name, 0)) if used not in read]
            read.update(new)
            pending += new
        return read

    def of(self, expr: Expr) -> Expr | None:
        """Return a formula's value at time 0 in terms of the sources, or None if it has no such plain form.

        It has none if it is a random draw, say, or comes from an algebraic rule.
        """
        pending = list(symbols(expr))
        while pending:  # a stack, since rules may nest deeper than calls can
            name = pending[-1]
            formula = self.formulas.get(name, name)
            waiting = [used for used in symbols(formula) if used in self.formulas and used not in self.known]
            if waiting and name not in self.known and name not in waiting:
                pending += waiting
            elif pending.pop() not in self.known:
                self.known[name] = self(formula) if name in self.formulas else name
        start, system = self(expr), self.system
        if not _is_plain(start):
            return None
        is_source = (n in system.constants or (n in system.given and n not in system.guessed) for n in symbols(start))
        return start if all(is_source) else None


def convert_species(
    converted: Mapping[str, Expr], sources: Mapping[str, float], changed: Mapping[str, float]
) -> dict[str, float]:
    """Return `changed` with the new values of the `converted` species whose volumes it changes.

    Each keeps whichever of amount and concentration the file gives, unless `changed` sets that species too.

    >>> convert_species({"A": Op("divide", (1, "V"))}, {"A": 10.0, "V": 1.0}, {"V": 2.0})
    {'V': 2.0, 'A': 5.0}
    """
    values = dict(changed)
    for name, factor in converted.items():
        if name in sources and name not in values and not values.keys().isdisjoint(read := symbols(factor)):
            old = {symbol: sources[symbol] for symbol in read}
            values[name] = sources[name] * Floats(old | values)(factor) / Floats(old)(factor)
    return values


def at_values(system: System, values: Mapping[str, float]) -> System:
    """Return a system with other constants and plain initial values, and with the initial values that those give."""
    sources = system.constants | system.variables
    starts, at = InitialValues(system), Floats(sources | convert_species(system.converted, sources, values))
    formulas = {name: starts.of(name) for name in system.variables}
    return replace(
        system,
        constants={name: at(name) for name in system.constants},
        variables={name: at(name if formula is None else formula) for name, formula in formulas.items()},
    )


def derived_constants(system: System) -> dict[str, Expr]:
    """Return the variables that are formulas of constants, each with the others that it reads put in."""
    derived: dict[str, Expr] = {}
    expand = Substitution(derived)
    for name, formula in system.definitions.items():
        if name in system.variables and all(used in system.constants or used in derived for used in symbols(formula)):
            expanded = expand(formula)
            if _is_plain(expanded):
                derived[name] = expanded
    return derived
