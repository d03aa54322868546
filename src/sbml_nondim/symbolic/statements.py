"""What a caller gives as equations, as pairs of sides with first derivatives only."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from ..errors import NondimError
from .formulas import derivative_name

_UNKNOWN_TIME = sympy.Dummy("time")  # what the keys of a dict are differentiated by, until time is found


class Statement(NamedTuple):
    """left = right"""

    left: Any
    right: Any

    def atoms(self, *kinds: Any) -> list[Any]:
        """Return the nodes of some kinds in a fixed order, those on the left first."""
        return list(dict.fromkeys(atom for side in self for atom in sympy.ordered(side.atoms(*kinds))))

    def xreplace(self, replacements: Mapping[Any, Any]) -> Statement:
        return Statement(self.left.xreplace(replacements), self.right.xreplace(replacements))

    def __str__(self) -> str:
        return f"{self.left} = {self.right}"


class FirstOrder(NamedTuple):
    statements: list[Statement]
    time: Any
    highest: list[Any]  # the derivatives that stand for second and higher ones


def first_order(equations: Any, time: Any) -> FirstOrder:
    """Return the equations with a variable x_t, x_tt, … for each derivative below the highest.

    `time` may be None, and is then found.
    """
    statements = list(_statements(equations))
    time = _find_time(statements) if time is None else time
    if not isinstance(time, sympy.Symbol):
        raise NondimError(f"time is {time!r}. Give the SymPy symbol that the variables are functions of.")
    statements = _with_product_rule([statement.xreplace({_UNKNOWN_TIME: time}) for statement in statements])
    chains = {function: _chain(function, order, time, statements) for function, order in _orders(statements, time)}
    links, lower = list[Statement](), dict[Any, Any]()
    for function, chain in chains.items():
        links += [Statement(variable.diff(time), rate) for variable, rate in pairwise(chain)]
        lower |= {function.diff(time, order): chain[order] for order in range(1, len(chain))}
        lower[function.diff(time, len(chain))] = chain[-1].diff(time)
    for statement in statements:
        lower |= {slope: _slope(slope, time, chains) for slope in statement.atoms(sympy.Subs)}
    highest = [chain[-1].diff(time) for chain in chains.values()]
    return FirstOrder([*links, *(statement.xreplace(lower) for statement in statements)], time, highest)


def _statements(equations: Any) -> Iterator[Statement]:
    """Yield the two sides of each equation, with a derivative that stands alone on the left."""
    if isinstance(equations, Mapping):
        pairs = [(_key_as_left_side(key), rate) for key, rate in equations.items()]
    else:
        is_many = isinstance(equations, Iterable | sympy.MatrixBase)
        pairs = [_sides(item) for item in (equations if is_many else [equations])]
    for whole_left, whole_right in pairs:
        for left, right in _entries(whole_left, whole_right):
            right = sympy.sympify(right) if isinstance(right, int | float) else right
            for side in (left, right):
                if not isinstance(side, sympy.Expr):
                    raise _no_equation(side)
            left, right = _at_whole_0(left), _at_whole_0(right)
            is_reversed = isinstance(right, sympy.Derivative) and not left.has(sympy.Derivative)
            yield Statement(right, left) if is_reversed else Statement(left, right)


def _at_whole_0(expr: Any) -> Any:
    """Return an expression with x(0) for x(0.0)."""
    values = (atom for atom in expr.atoms(AppliedUndef) if len(atom.args) == 1 and atom.args[0].is_zero)
    return expr.xreplace({value: value.func(0) for value in values})


def _no_equation(item: Any) -> NondimError:
    if isinstance(item, bool | sympy.logic.boolalg.BooleanAtom):
        return NondimError(
            f"One equation is just {item}: it was written with ==, or SymPy has decided it from the symbols' "
            "assumptions. Write Eq(left, right, evaluate=False)."
        )
    return NondimError(f"{item!r} is not a SymPy equation. Give Eq(x(t).diff(t), rate), or {{x: rate}}.")


def _key_as_left_side(key: Any) -> Any:
    """Return the derivative of a variable. A derivative, an initial value or an initial slope stays as it is."""
    if not isinstance(key, sympy.Expr):
        raise _no_equation(key)
    is_value = isinstance(key, AppliedUndef) and not key.free_symbols
    return key if is_value or key.has(sympy.Derivative) else sympy.Derivative(key, _UNKNOWN_TIME)


def _sides(item: Any) -> tuple[Any, Any]:
    """Return the sides of an equation. As in `dsolve`, an expression with a derivative is equal to 0."""
    if isinstance(item, sympy.Eq):
        return item.lhs, item.rhs
    if isinstance(item, sympy.Expr) and item.has(sympy.Derivative):
        return item, 0
    raise _no_equation(item)


def _entries(left: Any, right: Any) -> list[tuple[Any, Any]]:
    """Return an equation of matrices as one for each entry, and any other as it is."""
    if not (getattr(left, "is_Matrix", False) or getattr(right, "is_Matrix", False)):
        return [(left, right)]
    try:
        return list(zip(left.as_explicit(), right.as_explicit(), strict=True))
    except AttributeError, ValueError:
        raise NondimError(f"{left} and {right} are not matrices of one known size. Write out their entries.") from None


def _derivatives(statements: list[Statement]) -> list[Any]:
    """Return the derivatives in the equations, without those that are taken at one time, such as initial slopes."""
    whole = sympy.Tuple(*(side for statement in statements for side in statement))
    return list(
        sympy.ordered(whole.xreplace({s: sympy.Dummy() for s in whole.atoms(sympy.Subs)}).atoms(sympy.Derivative))
    )


def _find_time(statements: list[Statement]) -> Any:
    """Return what the variables are differentiated by, or are functions of; else the symbol called t."""
    alone = [left for left, _ in statements if isinstance(left, sympy.Derivative)]
    clues = (
        {derivative.variables[0] for derivative in alone},
        {derivative.variables[0] for derivative in _derivatives(statements)},
        {arg for derivative in alone for applied in derivative.atoms(AppliedUndef) for arg in applied.args},
        {symbol for statement in statements for symbol in statement.atoms(sympy.Symbol) if symbol.name == "t"},
    )
    for clue in clues:
        if len(found := clue - {_UNKNOWN_TIME}) > 1:
            raise NondimError("The equations have several independent variables. Only one, time, is supported.")
        if found:
            return found.pop()
    return sympy.Symbol("t")


def _with_product_rule(statements: list[Statement]) -> list[Statement]:
    """Return the equations with the derivatives of formulas worked out, such as that of m(t)·v(t)."""
    derivatives = _derivatives(statements)
    plain_variables = {derivative.expr for derivative in derivatives if derivative.expr.is_Symbol}
    worked_out: dict[Any, Any] = {}
    for derivative in derivatives:
        if derivative.expr.is_Symbol or isinstance(derivative.expr, AppliedUndef):
            continue
        if not derivative.expr.has(AppliedUndef, *derivative.variables) or derivative.expr.has(*plain_variables):
            raise NondimError(f"Cannot work out {derivative}. Write its variables as functions of time, such as x(t).")
        worked_out[derivative] = sympy.diff(derivative.expr.xreplace(worked_out), *derivative.variables)
    return [statement.xreplace(worked_out) for statement in statements]


def _orders(statements: list[Statement], time: Any) -> Iterable[tuple[Any, int]]:
    """Return each variable that has a second or higher derivative, with the highest order."""
    orders: dict[Any, int] = {}
    for derivative in _derivatives(statements):
        if set(derivative.variables) == {time} and len(derivative.variables) > orders.get(derivative.expr, 1):
            orders[derivative.expr] = len(derivative.variables)
    return orders.items()


def _chain(function: Any, order: int, time: Any, statements: list[Statement]) -> list[Any]:
    """Return a variable, and new ones for its derivatives below the given order."""
    if not isinstance(function, AppliedUndef) or function.args != (time,):
        raise NondimError(f"{function} has a higher derivative, but is no function of {time}. Write it as x({time}).")
    names = [derivative_name(function, time, lower) for lower in range(1, order)]
    for applied in (applied for statement in statements for applied in statement.atoms(AppliedUndef)):
        if applied.name in names and applied.has(time):
            raise NondimError(f"The name {applied.name} is needed for the derivative of {function.name}. Rename yours.")
    return [function, *(sympy.Function(name)(time) for name in names)]


def _slope(slope: Any, time: Any, chains: Mapping[Any, list[Any]]) -> Any:
    """Return a derivative at one time as the value of its variable: x_t(0) for x′(0)."""
    derivative, bound = slope.expr, slope.variables[0]
    if not isinstance(derivative, sympy.Derivative) or slope.variables != tuple(set(derivative.variables)):
        return slope
    function, order = derivative.expr.subs(bound, time), derivative.derivative_count
    if order < len(chains.get(function, ())):
        return chains[function][order].func(*slope.point)
    if slope.point == (0,):
        raise NondimError(
            f"{slope} cannot be given or used: the equations have no higher derivative of {function}, so they "
            "already determine it. Leave it out, or write what it is equal to."
        )
    return slope
