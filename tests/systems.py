"""Formulas and systems for tests of the core, written as text and with no SBML on the way."""

import ast

from sbml_nondim.core.expressions.graph import TIME, Op, exact
from sbml_nondim.core.system import Equation, System, per_time

_OPERATORS = {
    ast.Add: "plus", ast.Sub: "minus", ast.USub: "minus", ast.Mult: "times", ast.Div: "divide", ast.Pow: "power",
    ast.Lt: "lt", ast.LtE: "leq", ast.Gt: "gt", ast.GtE: "geq", ast.Eq: "eq", ast.NotEq: "neq",
    ast.And: "and", ast.Or: "or", ast.Not: "not",
}  # fmt: skip


def expr(words):
    """Python's syntax with ^ for powers. Any MathML operator can be called by its name: `delay(x, T)`, `pi()`."""

    def read(node):
        match node:
            case ast.Constant(value):
                return exact(float(value))
            case ast.Name(name):
                return TIME if name == "time" else name
            case ast.UnaryOp(ast.USub(), ast.Constant(value)):
                return exact(-float(value))
            case ast.Call(ast.Name(name), args):
                return Op(name, tuple(map(read, args)))
            case ast.UnaryOp(operator, operand):
                args = [operand]
            case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
                args = [left, right]
            case ast.BoolOp(operator, args):
                pass
        return Op(_OPERATORS[type(operator)], tuple(map(read, args)))

    return read(ast.parse(str(words).strip().replace("^", "**"), mode="eval").body)


def system(words, **fields):
    """From statements such as `x' = -k*y; y := x^2; x = 3; k = 2`. An equation's origin is the name that it sets."""
    values, equations, rules = {}, [], {}
    for statement in words.split(";"):
        left, _, right = (part.strip() for part in statement.partition("="))
        name = left.rstrip("': ")
        if left.endswith("'"):
            equations.append(Equation("rate", expr(right), per_time(name), name))
        elif left.endswith(":"):
            rules[name] = expr(right)
            equations.append(Equation("rule", rules[name], ((name, 1),), name))
        else:
            values[name] = float(right)
    variables = {equation.origin: values.pop(equation.origin, 1.0) for equation in equations}
    fields = {"given": frozenset(variables.keys() - rules.keys()), "definitions": rules} | fields
    return System(values, variables, tuple(equations), **fields)
