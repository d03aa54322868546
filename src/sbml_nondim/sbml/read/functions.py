"""Function definitions, with the liberties that other tools take with them."""

import re
from collections.abc import Callable
from dataclasses import replace

from ...core.expressions import floats
from ...core.expressions.graph import TIME, Expr, Fold, Number, Op, postorder, symbols
from ...errors import NondimError, listing
from ..network import Formula, Function, Label, Network
from ..xml.markup import Element, at_line, fault, local_name
from ..xml.mathml import MATHML, read_formula
from .schema import check_children


def read_function(element: Element, label: Label, core: str, warn: Callable[[str], None]) -> Function:
    """Return a function definition. `core` is SBML's namespace in braces, and `warn` takes each warning."""
    check_children(element, core)
    lambda_ = next(element.iter(f"{{{MATHML}}}lambda"), None)
    parts = [] if lambda_ is None else list(lambda_)
    bound = [part for part in parts if local_name(part) == "bvar"]
    # Some tools write an argument called Pi as the constant <pi/>, which nothing can bind.
    for constant in (item for part in bound for item in part if local_name(item) in floats.CONSTANTS):
        warn(
            f"{at_line(constant.sourceline)} the function {label.id} has the constant <{local_name(constant)}/> as an "
            "argument. In its body that was read as the constant, as simulators read it. Rename it if it is not."
        )
        constant.text = f"{local_name(constant)}_"
    arguments = tuple("".join(part.itertext()).strip() for part in bound)
    if len(parts) > len(arguments) + 1 or len(set(arguments)) < len(arguments):
        raise fault(element, f"the function {label.id} needs distinct arguments and one body. Correct it.")
    body = read_formula(parts[-1], {}) if len(parts) > len(arguments) else None
    meaning = ""
    if "sbml.org/annotations/distribution" in label.annotation:
        known = re.search(r'/(uniform|normal)(_distribution[^"]*)?"', label.annotation.lower())
        meaning = known[1] if known else "random"
    elif "wiki/Derivative" in label.annotation and len(arguments) == 1:
        meaning = "rateOf"
    return Function(label, arguments, body, meaning, element.sourceline)


class _GlobalsAsArguments(Fold[Expr]):
    """Adds to each call the global ids that its function reads."""

    def __init__(self, extra: dict[str, list[str]]) -> None:
        super().__init__()
        self.extra = extra

    def leaf(self, leaf: str | Number) -> Expr:
        return leaf

    def combine(self, node: Op, args: list[Expr]) -> Expr:
        return Op(node.name, (*args, *self.extra.get(node.callee or "", ())))

    def added_to(self, expr: Expr) -> dict[str, None]:
        """Return the ids that would be added to the calls in a formula."""
        calls = postorder(expr) if isinstance(expr, Op) else ()
        return {name: None for node in calls for name in self.extra.get(node.callee or "", ())}


def with_globals_as_arguments(network: Network) -> Network:
    """Return the network with the model's ids that a function reads as further arguments: SBML allows no others."""
    extra = _globals_read(network)
    if not extra:
        return network
    adding = _GlobalsAsArguments(extra)

    def rewritten(formula: Formula) -> Formula:
        return formula if formula.expr is None else formula._replace(expr=adding(formula.expr))

    local_ids = {quantity.local for quantity in network.quantities.values() if quantity.local}
    for name, reaction in network.reactions.items():
        if reaction.law and reaction.law.expr:
            _refuse_shadowed(
                [n for n in adding.added_to(reaction.law.expr) if (name, n) in local_ids], reaction.law.line
            )
    functions = dict(network.functions)
    for name, function in network.functions.items():
        if function.body is not None:
            _refuse_shadowed([n for n in adding.added_to(function.body) if n in function.arguments], function.line)
            arguments = (*function.arguments, *extra.get(name, ()))
            functions[name] = function._replace(arguments=arguments, body=adding(function.body))
    warning = f"The functions {listing(extra)} read ids of the model, which SBML forbids. These are now arguments."
    return replace(
        network,
        functions=functions,
        formulas=tuple(map(rewritten, network.formulas)),
        reactions={n: r._replace(law=rewritten(r.law)) if r.law else r for n, r in network.reactions.items()},
        events=tuple(
            event._replace(
                parts=tuple(map(rewritten, event.parts)), assignments=tuple(map(rewritten, event.assignments))
            )
            for event in network.events
        ),
        warnings=(*network.warnings, warning),
    )


def _globals_read(network: Network) -> dict[str, list[str]]:
    """Return, for each function that reads ids of the model, directly or through other functions, those ids."""
    extra: dict[str, list[str]] = {}
    grew = True
    while grew:
        grew = False
        for name, function in network.functions.items():
            if function.body is not None:
                read = symbols(function.body) | (_GlobalsAsArguments(extra).added_to(function.body) if extra else {})
                known = (*function.arguments, *extra.get(name, ()), TIME)
                if new := [n for n in read if n not in known and (n in network.quantities or n in network.reactions)]:
                    extra.setdefault(name, []).extend(new)
                    grew = True
    return extra


def _refuse_shadowed(names: list[str], line: int) -> None:
    """Raise an error if there are ids that a called function reads, and that the caller has as local ones too."""
    if names:
        raise NondimError(
            f"{at_line(line)} a function that is called here reads {listing(names)}, which could be the model's or the "
            "local one of that name. Pass it as an argument."
        )
