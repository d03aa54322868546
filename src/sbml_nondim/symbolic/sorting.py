"""First-order equations sorted into rates, rules, constraints and initial conditions."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from ..errors import NondimError
from .solving import solve_linear
from .statements import FirstOrder, Statement


class Sorted(NamedTuple):
    dynamic: list[Statement]  # in the caller's order; each rate has its derivative alone on the left
    initial: dict[Any, Any]  # the formula or number for each initial value that is stated, such as x(0)
    functions: set[Any]  # those of time: the variables and the inputs
    warnings: list[str]


def sort_equations(given: FirstOrder) -> Sorted:
    """Return the equations solved for their derivatives, and the initial conditions solved for their values."""
    time = given.time
    statements = [statement for statement in dict.fromkeys(given.statements) if statement.left != statement.right]
    applied = [atom for statement in statements for atom in statement.atoms(AppliedUndef)]
    functions = {a.func for a in applied if len(a.args) == 1 and not sympy.expand(time - a.args[0]).has(time)}
    of_symbols = {atom.func for atom in applied if atom.free_symbols}
    lone = [atom for atom in applied if atom.func not in of_symbols]
    derivatives = [derivative for statement in statements for derivative in statement.atoms(sympy.Derivative)]
    changing = (time, *(derivative.expr for derivative in derivatives))
    timeless = [statement for statement in statements if not sympy.Tuple(*statement).has(*changing)]
    for statement in timeless:
        _refuse_slips(statement, lone)
    conditions = [statement for statement in timeless if sympy.Tuple(*statement).has(*functions)]
    initial = _initial_values(conditions, functions)
    dynamic = _with_rates([s for s in statements if s not in conditions], given, initial)
    numbers = [f"{atom} is read as a pure number, since {atom.func} has no equation." for atom in dict.fromkeys(lone)]
    return Sorted(dynamic, initial, functions, [*numbers, *_warnings(dynamic)])


def _refuse_slips(timeless: Statement, lone: list[Any]) -> None:
    """Raise for what is meant as an initial condition, but is none. `lone` are values of unknown functions."""
    for atom in timeless.atoms(AppliedUndef):
        if atom in lone:
            raise NondimError(f"{atom} is a value of {atom.func}, which has no equation. Add one, or use a symbol.")
    if timeless.left == 0 and timeless.right.is_Symbol:
        raise NondimError(
            f"The equation {timeless} holds no variable. SymPy takes x(0).diff(t) to be 0, so write an initial slope "
            "as x(t).diff(t).subs(t, 0)."
        )


def is_data(initial: Any) -> bool:
    """Tell whether an initial value is a plain number, which constrains no scale. 0 is the same in any scale."""
    return bool(initial.is_number and not initial.has(AppliedUndef) and initial != 0)


def _initial_values(conditions: list[Statement], functions: set[Any]) -> dict[Any, Any]:
    """Return what each initial condition gives its variable."""
    values = [atom for condition in conditions for atom in condition.atoms(AppliedUndef) if atom.func in functions]
    for value in values:
        if value.args != (0,):
            raise NondimError(
                f"{value} is a condition at another time than 0, and only initial conditions are supported. "
                "Leave it out, or count time from there."
            )
    # A number is data, so it is not put into the other conditions, where it would fix a scale.
    numbers: dict[Any, Any] = {}
    others = []
    for condition in conditions:
        value, formula = condition if condition.left in values else (condition.right, condition.left)
        if value in values and value not in numbers and is_data(formula):
            numbers[value] = formula
        else:
            others.append(condition)
    solved = solve_linear(others, [value for value in dict.fromkeys(values) if value not in numbers])
    if unused := [condition for place, condition in enumerate(others) if place not in solved]:
        raise NondimError(
            f"Cannot use the initial condition {unused[0]}: it repeats others, or is not linear in its initial value. "
            "Give each variable one, as in Eq(x(0), x0)."
        )
    return numbers | dict(solved.values())


def _with_rates(statements: list[Statement], given: FirstOrder, initial: dict[Any, Any]) -> list[Statement]:
    """Return the equations with each differential one solved for a derivative, as far as that can be done."""
    derivatives = list(dict.fromkeys(d for statement in statements for d in statement.atoms(sympy.Derivative)))
    differentiated = {derivative.expr for derivative in derivatives}
    started = {value.func(given.time) for value in initial}

    def is_rule(statement: Statement) -> bool:
        """Tell whether this gives an output, as y = k·u′ does. With an initial value of u, it is the rate of u."""
        is_output = isinstance(statement.left, AppliedUndef) and statement.left not in differentiated
        return is_output and started.isdisjoint(d.expr for d in statement.atoms(sympy.Derivative))

    with_rules = {statement.left for statement in statements if is_rule(statement)}
    differential = [s for s in statements if s.atoms(sympy.Derivative) and not is_rule(s)]
    rates = _explicit_rates(differential)
    # An equation such as i = C·v′ comes last, since it is a rule if another one gives v′.
    pending = [s for s in differential if rates.get(s.left) != s.right]
    pending.sort(key=lambda statement: isinstance(statement.left, AppliedUndef))
    unknowns = [d for d in derivatives if d not in rates and d.expr not in with_rules]
    unknowns.sort(key=lambda derivative: derivative not in given.highest)
    solved = solve_linear([_with_known_rates(statement, rates) for statement in pending], unknowns)
    determined = {*rates, *(derivative for derivative, _ in solved.values())}
    replacements = {}
    for place, statement in enumerate(pending):
        held = statement.atoms(sympy.Derivative)
        if place not in solved:
            unsolved = [d for d in held if d in given.highest and d not in determined]
            replacements[statement] = _only_root(statement, unsolved)
        elif (derivative := solved[place].left) in given.highest and determined.intersection(held) == {derivative}:
            replacements[statement] = _only_root(statement, [derivative])  # in SymPy's own form, as released
        else:
            replacements[statement] = solved[place]
    return [replacements.get(statement, statement) for statement in statements]


def _explicit_rates(differential: list[Statement]) -> dict[Any, Any]:
    """Return the rates that need no solving, each after the rates whose derivatives it reads."""
    rates: dict[Any, Any] = {}
    pending = list(differential)
    while True:
        still_open = {d for statement in pending for d in statement.left.atoms(sympy.Derivative)} - rates.keys()
        ready = (s for s in pending if s.left in still_open and still_open.isdisjoint(s.right.atoms(sympy.Derivative)))
        if (statement := next(ready, None)) is None:
            return rates
        rates[statement.left] = statement.right
        pending.remove(statement)


def _with_known_rates(statement: Statement, rates: dict[Any, Any]) -> Statement:
    for derivative, rate in reversed(rates.items()):
        statement = statement.xreplace({derivative: rate})
    return statement


def _only_root(statement: Statement, highest: list[Any]) -> Statement:
    """Return an equation solved for its one `highest` derivative, or raise unless there is just one solution."""
    if not highest:
        return statement
    try:
        roots = sympy.solve(statement.left - statement.right, highest[0], simplify=False) if len(highest) == 1 else []
    except NotImplementedError:
        roots = []
    if len(roots) != 1:
        raise NondimError(f"Cannot solve {statement} for its highest derivative. Put that alone on the left.")
    return Statement(highest[0], roots[0])


def _warnings(dynamic: list[Statement]) -> Iterator[str]:
    """Yield a warning for each equation that is read as a constraint, though it may be meant as something else."""
    rated = {left.expr for left, _ in dynamic if isinstance(left, sympy.Derivative)}
    for statement in dynamic:
        left, right = statement
        if isinstance(left, sympy.Derivative | AppliedUndef):
            continue
        if any(derivative.expr not in rated for derivative in statement.atoms(sympy.Derivative)):
            yield (
                f"{statement} could not be solved for a derivative, and is kept as a constraint. The groups are "
                "right, but conserve and natural cannot use it."
            )
        elif left.is_Symbol and left not in rated and right.has(*rated):
            yield f"{left} is read as a constant, so {statement} is a constraint. Write {left}(t) for a variable."
