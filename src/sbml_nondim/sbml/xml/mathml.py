"""Content MathML to formulas and back, tree to tree: infix text would capture ids such as `pi`."""

import math
import sys
from collections.abc import Mapping

from flint import fmpq

from ...core.expressions import floats
from ...core.expressions.graph import TIME, Expr, Fold, Number, Op, call, exact, number
from ...core.expressions.printing import decimal, rounded
from .markup import Element, fault, local_name, parse_number

MATHML = "http://www.w3.org/1998/Math/MathML"
SYMBOLS = "http://www.sbml.org/sbml/symbols/"
_APPLY, _CI, _CN, _CSYMBOL = (f"{{{MATHML}}}{name}" for name in ("apply", "ci", "cn", "csymbol"))
_MANY = 10**9
_ARITY = {
    **dict.fromkeys(floats.VARIADIC.keys() - {"piecewise"}, (0, _MANY)),
    **dict.fromkeys(("min", "max"), (1, _MANY)),
    **dict.fromkeys((*floats.UNARY, "rateOf"), (1, 1)),
    **dict.fromkeys((*floats.BINARY, "delay"), (2, 2)),
    "minus": (1, 2),
}
_OPERATORS = {f"{{{MATHML}}}{name}": name for name in _ARITY if name not in ("delay", "rateOf")}
_QUALIFIERS = {"root": "degree", "log": "logbase"}  # the element around the first operand
_DEFAULT_QUALIFIERS = {"root": 2, "log": 10}
_WRAPPER = ""  # in the place of an operator's name, for an element that only holds one formula


def read_math(math_element: Element, renamed: Mapping[str, str]) -> Expr | None:
    """Return the formula in a <math> element, if it holds one. `renamed` gives local parameters their ids."""
    if len(math_element) > 1:
        raise fault(math_element, "<math> holds more than one formula. Join them with an operator.")
    return read_formula(math_element[0], renamed) if len(math_element) else None


def read_formula(root: Element, renamed: Mapping[str, str]) -> Expr:
    """Return the formula of a MathML element. `renamed` gives local parameters their ids."""
    # A stack instead of recursion: formulas nest deeper than Python calls may.
    values: list[Expr] = []
    stack: list[tuple[str, Element, int]] = []  # unfinished operations, and where their operands start in `values`
    todo = [root]  # None marks the end of the innermost operation's operands
    while todo:
        element = todo.pop()
        if element is None:
            name, element, start = stack.pop()
            args = tuple(values[start:])
            del values[start:]
            values.append(_operation(name, args, element))
        elif element.tag == _CI:
            name = (element.text or "").strip()
            if not name or name[0] == "#":
                raise fault(element, f"<ci> holds {name!r} where an id belongs. Write the id there.")
            values.append(renamed.get(name, name))
        elif element.tag == _CN:
            values.append(_number(element))
        else:
            name, children = _operator_and_operands(element)
            stack.append((name, element, len(values)))
            todo.append(None)
            todo += reversed(children)
    return values[0]


def _operator_and_operands(element: Element) -> tuple[str, list[Element]]:
    """Return the name of an element's operator, and the elements of its operands."""
    children = list(element)
    if element.tag == _APPLY and children:
        if len(children) == 1 and _is_whole_formula(children[0]):
            return _WRAPPER, children  # a needless <apply> around it, which libSBML reads too
        head = children.pop(0)
        name = _OPERATORS.get(head.tag)
        if name is None:
            name = call((head.text or "").strip()).name if head.tag == _CI else _csymbol(head, ("delay", "rateOf"))
        elif name in _QUALIFIERS and len(children) > 1:
            qualifier = _QUALIFIERS[name]
            children.sort(key=lambda child: local_name(child) != qualifier)
        return name, children
    name = local_name(element)
    if name == "piecewise":
        children.sort(key=lambda child: local_name(child) == "otherwise")
        shape = [(local_name(child), len(child)) for child in children]
        if set(shape[:-1]) - {("piece", 2)} or set(shape[-1:]) - {("piece", 2), ("otherwise", 1)}:
            raise fault(element, "<piecewise> is malformed. Give each <piece> a value and a condition.")
        return name, [part for child in children for part in child]
    if name in ("semantics", "degree", "logbase") and children:
        return _WRAPPER, children[:1]
    if name in floats.CONSTANTS and name != "avogadro":
        return name, []
    return _csymbol(element, ("time", "avogadro")), []


def _is_whole_formula(element: Element) -> bool:
    """Tell whether an element is a formula by itself, and so cannot be the operator of an <apply>."""
    name = element.get("definitionURL", "").strip().removeprefix(SYMBOLS) or local_name(element)
    return name in ("apply", "cn", "piecewise", "semantics", "time") or name in floats.CONSTANTS


def _csymbol(element: Element, allowed: tuple[str, ...]) -> str:
    """Return the name of a <csymbol> that is `allowed` here, and raise an error for any other element."""
    url = element.get("definitionURL", "").strip()
    if element.tag == _CSYMBOL and url.removeprefix(SYMBOLS) in allowed:
        return url.removeprefix(SYMBOLS)
    what = url if element.tag == _CSYMBOL else f"<{local_name(element)}>"
    raise fault(element, f"{what} is not part of SBML core's MathML in this place. Rewrite the formula.")


def _operation(name: str, args: tuple[Expr, ...], element: Element) -> Expr:
    """Return an operator applied to its operands, once their number has been checked."""
    if name in _ARITY:
        if len(args) == 1 and name in _QUALIFIERS:
            args = (_DEFAULT_QUALIFIERS[name], *args)
        fewest, most = _ARITY[name]
        if not fewest <= len(args) <= most:
            raise fault(element, f"{name} cannot take {len(args)} arguments. Correct the formula.")
        if name == "rateOf" and not isinstance(args[0], str):
            raise fault(element, "rateOf takes an id, not a formula. Give the formula a rule of its own.")
    elif name == "time":
        return TIME
    elif name == _WRAPPER:
        return args[0]
    return Op(name, args)


def _number(element: Element) -> Expr:
    """Return the exact value of a <cn>."""
    first = (element.text or "").strip()
    kind = element.get("type", "real").strip()
    separators = 1 if kind in ("e-notation", "rational") else 0
    if element.get("base", "10").strip() != "10" or len(element) != separators:
        raise fault(element, "this <cn> is not a number in a form that SBML allows. Write it as a decimal.")
    second = (element[0].tail or "").strip() if len(element) else ""
    if kind == "rational":
        top, bottom = (_literal(part, element) for part in (first, second))
        if isinstance(top, int) and isinstance(bottom, int) and bottom:
            return number(fmpq(top, bottom))
        return Op("divide", (top, bottom))
    if kind == "e-notation":
        mantissa, _, more = first.lower().partition("e")
        shift = parse_number(second, element) + parse_number(more or "0", element)
        return _literal(f"{mantissa}e{shift:.0f}", element)
    return _literal(first, element)


def _literal(text: str, element: Element) -> Expr:
    value = parse_number(text, element)
    if math.isfinite(value):
        return exact(value)
    special = Op("notanumber" if math.isnan(value) else "infinity")
    return Op("minus", (special,)) if value < 0 else special


class MathWriter(Fold[str]):
    """Writes formulas as MathML. `attributes` go on every number."""

    def __init__(self, attributes: str = "") -> None:
        super().__init__()
        self.attributes = attributes

    def math(self, expr: Expr) -> str:
        """Return the <math> element of a formula."""
        return f'<math xmlns="{MATHML}">{self(expr)}</math>'

    def function(self, arguments: tuple[str, ...], body: Expr) -> str:
        """Return the <math> element of a function definition."""
        bound = "".join(f"<bvar>{self(name)}</bvar>" for name in arguments)
        return f'<math xmlns="{MATHML}"><lambda>{bound}{self(body)}</lambda></math>'

    def leaf(self, leaf: str | Number) -> str:
        if isinstance(leaf, str):
            return _write_csymbol("time") if leaf == TIME else f"<ci>{leaf}</ci>"
        # libSBML misreads integers above 32 bits, so those go as reals.
        if isinstance(leaf, int) and abs(leaf) < 2**31:
            return f'<cn{self.attributes} type="integer">{leaf}</cn>'
        ratio = fmpq(leaf)
        digits = decimal(leaf)
        if digits is None and ratio.q != 1 and ratio.height_bits() < sys.float_info.max_exp:
            return self(Op("divide", (int(ratio.p), int(ratio.q))))
        # Any other number is rounded, as a reader would round it.
        mantissa, _, exponent = (digits or _rounded(ratio)).partition("e")
        if exponent:
            return f'<cn{self.attributes} type="e-notation">{mantissa}<sep/>{int(exponent)}</cn>'
        return f"<cn{self.attributes}>{mantissa}</cn>"

    def combine(self, node: Op, args: list[str]) -> str:
        name = node.name
        if name in _QUALIFIERS:
            args[0] = f"<{_QUALIFIERS[name]}>{args[0]}</{_QUALIFIERS[name]}>"
        elif name == "piecewise":
            pieces = "".join(f"<piece>{value}{test}</piece>" for value, test in zip(args[::2], args[1::2]))
            otherwise = f"<otherwise>{args[-1]}</otherwise>" if len(args) % 2 else ""
            return f"<piecewise>{pieces}{otherwise}</piecewise>"
        if name in ("delay", "rateOf", "avogadro"):
            head = _write_csymbol(name)
        else:
            head = f"<{name}/>" if node.callee is None else f"<ci>{node.callee}</ci>"
        return head if name in floats.CONSTANTS else f"<apply>{head}{''.join(args)}</apply>"


def _rounded(ratio: fmpq) -> str:
    """Return the digits of the nearest float, or 17 digits for a number that is too large for one."""
    try:
        return repr(int(ratio.p) / int(ratio.q)).removesuffix(".0")
    except OverflowError:
        return f"{rounded(ratio, 17):.16e}"


def _write_csymbol(name: str) -> str:
    return f'<csymbol encoding="text" definitionURL="{SYMBOLS}{name}">{name}</csymbol>'
