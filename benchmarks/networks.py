"""Generated SBML networks of any size."""

import re
from collections.abc import Callable, Iterable

COMP = "http://www.sbml.org/sbml/level3/version1/comp/version1"
MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'


def _apply(operator: str, *operands: str) -> str:
    inside = "".join(operand if operand.startswith("<") else f"<ci>{operand}</ci>" for operand in operands)
    return f"<apply><{operator}/>{inside}</apply>"


def _saturating(rate: str, species: str, half: str, *more: str) -> str:
    return _apply("divide", _apply("times", "cell", rate, species, *more), _apply("plus", half, species))


def _reaction(name: str, reactants: list[str], products: list[str], law: str) -> str:
    def side(tag: str, names: list[str]) -> str:
        items = "".join(f'<speciesReference species="{n}" stoichiometry="1" constant="true"/>' for n in names)
        return f"<{tag}>{items}</{tag}>" if names else ""

    sides = side("listOfReactants", reactants) + side("listOfProducts", products)
    return f'<reaction id="{name}" reversible="false">{sides}<kineticLaw>{MATH.format(law)}</kineticLaw></reaction>'


def _document(species: Iterable[str], count: int, reactions: Iterable[str], rules: dict[str, str]) -> str:
    flags = 'hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"'
    sections = {
        "Compartments": ['<compartment id="cell" spatialDimensions="3" size="2" constant="true"/>'],
        "Species": [f'<species id="{s}" compartment="cell" initialConcentration="1.5" {flags}/>' for s in species],
        "Parameters": [
            *(f'<parameter id="{c}{i}" value="{1 + i % 17 / 4}" constant="true"/>' for i in range(count) for c in "VK"),
            *(f'<parameter id="{name}" constant="false"/>' for name in rules),
        ],
        "Rules": [f'<assignmentRule variable="{n}">{MATH.format(f)}</assignmentRule>' for n, f in rules.items()],
        "Reactions": list(reactions),
    }
    lines = (
        line for name, items in sections.items() if items for line in (f"<listOf{name}>", *items, f"</listOf{name}>")
    )
    return "\n".join(
        (
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model id="generated">',
            *lines,
            "</model></sbml>",
        )
    )


def chain(count: int) -> str:
    """S0 → S1 → …, each step saturating."""
    steps = (_reaction(f"R{i}", [f"S{i}"], [f"S{i + 1}"], _saturating(f"V{i}", f"S{i}", f"K{i}")) for i in range(count))
    return _document((f"S{i}" for i in range(count + 1)), count, steps, {})


def hub(count: int) -> str:
    """Every reaction saturates in one species, whose rate so has a term for each."""
    steps = (_reaction(f"R{i}", ["H", f"S{i}"], [], _saturating(f"V{i}", "H", f"K{i}", f"S{i}")) for i in range(count))
    return _document(("H", *(f"S{i}" for i in range(count))), count, steps, {})


def nested(count: int) -> str:
    """Each reaction reads a rule, which reads the rule before it twice: as a tree, it would double."""
    rules = {"r0": _apply("times", "K0", _apply("divide", "S0", _apply("plus", "K0", "S0")))}
    for i in range(1, count):
        share = _apply("divide", _apply("times", f"r{i - 1}", f"S{i}"), _apply("plus", f"K{i}", f"r{i - 1}"))
        rules[f"r{i}"] = share
    steps = (
        _reaction(f"R{i}", [f"S{i}"], [f"S{i + 1}"], _apply("times", "cell", f"V{i}", f"r{i}")) for i in range(count)
    )
    return _document((f"S{i}" for i in range(count + 1)), count, steps, rules)


def enzymes(count: int) -> str:
    """A chain in which each pair of reactions has an enzyme of its own, and so a conservation law."""
    steps = []
    for i in range(count // 2):
        binding = _apply("times", "cell", f"K{i}", f"S{i}", f"E{i}")
        steps.append(_reaction(f"B{i}", [f"S{i}", f"E{i}"], [f"C{i}"], binding))
        steps.append(_reaction(f"R{i}", [f"C{i}"], [f"S{i + 1}", f"E{i}"], _apply("times", "cell", f"V{i}", f"C{i}")))
    species = (f"{kind}{i}" for i in range(count // 2) for kind in "SEC")
    return _document((*species, f"S{count // 2}"), count // 2, steps, {})


def scarce_enzymes(count: int) -> str:
    """The same with a thousandth of each enzyme and no complex at first, so that the complexes are fast."""
    text = enzymes(count)
    for kind, start in (("E", "0.0015"), ("C", "0")):
        text = re.sub(
            rf'(<species id="{kind}\d+" compartment="cell" initialConcentration=)"1.5"', rf'\1"{start}"', text
        )
    return text


def bindings(count: int) -> str:
    """A chain in which each species is also in rapid equilibrium with a bound form, so that each makes a pool."""
    steps, fast = [], "<cn>1000</cn>"
    for i in range(count // 2):
        net = _apply("minus", _apply("times", f"K{i}", f"S{i}"), _apply("times", f"V{i}", f"B{i}"))
        steps.append(_reaction(f"F{i}", [f"S{i}"], [f"B{i}"], _apply("times", "cell", fast, net)))
        steps.append(_reaction(f"R{i}", [f"S{i}"], [f"S{i + 1}"], _saturating(f"V{i}", f"S{i}", f"K{i}")))
    species = (f"{kind}{i}" for i in range(count // 2) for kind in "SB")
    return _document((*species, f"S{count // 2}"), count // 2, steps, {})


def cascade(count: int) -> str:
    """Each species only catalyses the making of the next, so the n-th has a product of n constants as its scale."""
    steps = []
    for i in range(count // 2):
        steps.append(_reaction(f"R{i}", [f"S{i}"], [f"S{i}", f"S{i + 1}"], _apply("times", "cell", f"V{i}", f"S{i}")))
        steps.append(_reaction(f"D{i}", [f"S{i + 1}"], [], _apply("times", "cell", f"K{i}", f"S{i + 1}")))
    return _document((f"S{i}" for i in range(count // 2 + 1)), count // 2, steps, {})


def submodels(count: int) -> str:
    """Instances of one reaction as comp submodels, which all share the main model's compartment."""
    head, _, rest = chain(1).partition('<model id="generated">')
    content = rest.removesuffix("</model></sbml>")
    replaced = "".join(f'<comp:replacedElement comp:submodelRef="s{i}" comp:idRef="cell"/>' for i in range(count))
    instances = "".join(f'<comp:submodel comp:id="s{i}" comp:modelRef="step"/>' for i in range(count))
    return (
        head.replace(" level=", f' xmlns:comp="{COMP}" comp:required="true" level=')
        + '<model id="generated"><listOfCompartments><compartment id="cell" spatialDimensions="3" size="2" '
        + f'constant="true"><comp:listOfReplacedElements>{replaced}</comp:listOfReplacedElements></compartment>'
        + f"</listOfCompartments><comp:listOfSubmodels>{instances}</comp:listOfSubmodels></model>"
        + f'<comp:listOfModelDefinitions><comp:modelDefinition id="step">{content}</comp:modelDefinition>'
        + "</comp:listOfModelDefinitions></sbml>"
    )


FAMILIES: dict[str, Callable[[int], str]] = {
    family.__name__: family for family in (chain, hub, nested, enzymes, scarce_enzymes, bindings, cascade, submodels)
}
