"""A user's formula, such as `beta*N/gamma`. Every name is a symbol, and nothing is executed."""

import re

from ...errors import NondimError
from .graph import Expr, Op, exact

_NUMBER, _NAME = r"(?a:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?)", r"[^\W\d]\w*"  # a name may be Greek
_TOKEN = re.compile(rf"\s*({_NUMBER}|{_NAME}|\*\*|\"[^\"]+\"|'[^']+'|\S)")
_BINARY = {"+": ("plus", 1), "-": ("minus", 1), "*": ("times", 2), "/": ("divide", 2), "^": ("power", 4)}
_FUNCTIONS = {"exp": (), "ln": (), "sqrt": (2,)}
MOST_TOKENS = 200


def parse_formula(source: str) -> Expr:
    """Return the formula that a text spells. A name that is no id stands in quotes.

    >>> from .printing import text
    >>> text(parse_formula("-lambda*S^2/(E + 0.5)"))
    '(-lambda)*S^2/(E + 0.5)'
    """
    tokens = ["^" if token == "**" else token for token in reversed(_TOKEN.findall(source))]

    def fail(found: str) -> NondimError:
        return NondimError(
            f"Cannot read the formula {source[:200]!r}: {found}. "
            "Use ids, numbers, + - * / ^, brackets, sqrt, exp and ln."
        )

    def take() -> str:
        if not tokens:
            raise fail("it ends too early")
        return tokens.pop()

    def skip_time_0() -> bool:
        """Drop the (0) of x(0), since a variable stands for its initial value anyway. Tell whether it was there."""
        if tokens[-3:] != [")", "0", "("]:
            return False
        del tokens[-3:]
        return True

    def operand() -> Expr:
        token = take()
        if token == "-":
            return Op("minus", (expression(3),))
        if token == "(":
            inner = expression(1)
            if (token := take()) == ")":
                return inner
        elif re.fullmatch(r"[\d.]{1,50}([eE][+-]?\d+)?", token, re.ASCII) and token != ".":
            return exact(float(token))
        elif len(token) > 2 and token[0] in "\"'" and token[1] != "#":  # a name that is no id
            skip_time_0()
            return token[1:-1]
        elif token.isidentifier() and (tokens[-1:] != ["("] or (token not in _FUNCTIONS and skip_time_0())):
            return token
        elif token in _FUNCTIONS:
            return Op("root" if token == "sqrt" else token, (*_FUNCTIONS[token], operand()))
        raise fail(f"{token!r} is out of place")

    def expression(weakest: int) -> Expr:
        left = operand()
        while tokens and tokens[-1] in _BINARY and _BINARY[tokens[-1]][1] >= weakest:
            name, strength = _BINARY[tokens.pop()]
            left = Op(name, (left, expression(strength if name == "power" else strength + 1)))
        return left

    if len(tokens) > MOST_TOKENS:
        raise fail("it is too long")
    result = expression(1)
    if tokens:
        raise fail(f"{tokens[-1]!r} is out of place")
    return result
