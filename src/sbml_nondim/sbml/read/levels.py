"""What only the first versions of SBML have: predefined rate laws, and units that override the model's."""

import re
from collections.abc import Iterator

from ...core.expressions.graph import Substitution
from ...core.expressions.parsing import parse_formula
from ...core.expressions.printing import text
from ...errors import listing
from ..xml.document import model_of
from ..xml.markup import Element, fault, local_name
from .units import Units

_REVERSIBLE = "(Vf*S/Ks - Vr*P/Kp)"
# By name: the arguments, and the law. I is an inhibitor and A an activator.
_LAWS = {
    "uui": ("S V K", "V*S/(K + S)"),
    "uur": ("S P Vf Vr Ks Kp", f"{_REVERSIBLE}/(1 + S/Ks + P/Kp)"),
    "uuhr": ("S P V Ks Kp Keq", "V/Ks*(S - P/Keq)/(1 + S/Ks + P/Kp)"),
    "isouur": ("S P V Ks Kp Ki Keq", "V*(S - P/Keq)/(S*(1 + P/Ki) + Ks*(1 + P/Kp))"),
    "hilli": ("S V K h", "V*S^h/(K^h + S^h)"),
    "ucii": ("S I V K Ki", "V*S/K/(1 + S/K + I/Ki)"),
    "ucir": ("S P I Vf Vr Ks Kp Ki", f"{_REVERSIBLE}/(1 + S/Ks + P/Kp + I/Ki)"),
    "unii": ("S I V K Ki", "V*S/K/((1 + S/K)*(1 + I/Ki))"),
    "unir": ("S P I Vf Vr Ks Kp Ki", f"{_REVERSIBLE}/((1 + S/Ks + P/Kp)*(1 + I/Ki))"),
    "uuci": ("S I V K Ki", "V*S/K/(1 + S/K*(1 + I/Ki))"),
    "uucr": ("S P I Vf Vr Ks Kp Ki", f"{_REVERSIBLE}/(1 + (S/Ks + P/Kp)*(1 + I/Ki))"),
    "umi": ("S I V K Kis Kic", "V*S/K/(1 + I/Kis + S/K*(1 + I/Kic))"),
    "umr": ("S P I Vf Vr Ks Kp Kis Kic", f"{_REVERSIBLE}/(1 + I/Kis + (S/Ks + P/Kp)*(1 + I/Kic))"),
    "uaii": ("S A V K Ka", "V*S/K/(1 + S/K + Ka/A)"),
    "uar": ("S P A Vf Vr Ks Kp Ka", f"{_REVERSIBLE}/(1 + S/Ks + P/Kp + Ka/A)"),
    "ucti": ("S A V K Ka", "V*S/K/((1 + S/K)*(1 + Ka/A))"),
    "uctr": ("S P A Vf Vr Ks Kp Ka", f"{_REVERSIBLE}/((1 + S/Ks + P/Kp)*(1 + Ka/A))"),
    "umai": ("S A V K Kas Kac", "V*S/K/(1 + Kas/A + S/K*(1 + Kac/A))"),
    "umar": ("S P A Vf Vr Ks Kp Kas Kac", f"{_REVERSIBLE}/(1 + Kas/A + (S/Ks + P/Kp)*(1 + Kac/A))"),
}
_PRODUCTS = ("mass", "massi")  # of all their arguments
_OTHER_LAWS = "massr hillr hillmr hillmmr usii usir uai uhmi uhmr ualii ordubr ordbur ordbbr ppbr".split()
_CALL = re.compile(rf"\b({'|'.join((*_LAWS, *_PRODUCTS, *_OTHER_LAWS))})\s*\(")


def write_out_predefined_laws(root: Element) -> list[str]:
    """Write out Level 1's predefined rate laws, which libSBML leaves as calls, and return a warning for each kind."""
    used: dict[str, None] = {}
    for element in root.iterfind(".//*[@formula]"):
        formula = element.get("formula")
        for match in reversed(list(_CALL.finditer(formula))):  # so inner calls come before the ones around them
            args, end = _arguments(formula, match.end())
            names, law = _law(match[1], len(args), element)
            body = text(Substitution({n: f"({arg})" for n, arg in zip(names, args)})(parse_formula(law)))
            formula = f"{formula[: match.start()]}({body}){formula[end:]}"
            used[f"Level 1's predefined law {match[1]}({', '.join(names)}) was read as {law}."] = None
        element.set("formula", formula)
    return list(used)


def _arguments(formula: str, start: int) -> tuple[list[str], int]:
    """Return the arguments that start at a place, and where their call ends; none if its bracket is never closed.

    >>> _arguments("uui(S, f(a, b), K) + 1", 4)
    (['S', ' f(a, b)', ' K'], 18)
    """
    args, depth = [""], 0
    for place, character in enumerate(formula[start:], start + 1):
        if character == ")" and not depth:
            return args, place
        if character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
        if character == "," and not depth:
            args.append("")
        else:
            args[-1] += character
    return [], len(formula)


def _law(name: str, count: int, element: Element) -> tuple[list[str], str]:
    """Return the arguments and the formula of a predefined law that is called with `count` arguments."""
    if name in _PRODUCTS and count:
        names = [*(f"S{place}" for place in range(1, count)), "k"]
        return names, "*".join(reversed(names))
    if name in _LAWS:
        arguments, law = _LAWS[name]
        if len(arguments.split()) == count:
            return arguments.split(), law
    raise fault(element, f"the predefined law {name} with {count} arguments is not supported. Write it out.")


def unit_overrides(root: Element) -> Iterator[str]:
    """Yield warnings of elements in other units than the model's. No simulator converts them, so neither do we."""
    if root.get("level").strip() == "3" or root.get("version").strip() not in "12":
        return
    model = model_of(root)
    units, found = Units(model, 2), dict[str, list[str]]()
    sizes = {c.get("id"): units.of_size(c.get("units"), _dimensions(c)) for c in model.iter("{*}compartment")}
    for element in model.iter("{*}kineticLaw", "{*}event", "{*}species"):
        if local_name(element) == "species":
            expected = {"spatialSizeUnits": sizes.get(element.get("compartment"))}
        else:
            expected = {"timeUnits": units.default["time"], "substanceUnits": units.default["substance"]}
        owner = element.getparent() if local_name(element) == "kineticLaw" else element
        for key, usual in expected.items():
            if element.get(key) and units(element.get(key).strip()) != usual:
                name = owner.get("id") or owner.get("name") or "an event"
                found.setdefault(key, []).append(f"{name} (line {element.sourceline})")
    for key, owners in found.items():
        yield (
            f"The {key} of {listing(owners)} differs from the model's. Its numbers were taken as they stand, as "
            "simulators take them. If a conversion is meant, write the factor into the formula."
        )


def _dimensions(compartment: Element) -> float:
    return {"0": 0.0, "1": 1.0, "2": 2.0}.get(compartment.get("spatialDimensions", "").strip(), 3.0)
