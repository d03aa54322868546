"""The original units: in words for the mapping, and as Level 3 declares them for a model that keeps them."""

import math

from ..network import UnitSystem
from ..xml.markup import IDENTIFIER, Element

_PREFIXES = {-15: "femto", -12: "pico", -9: "nano", -6: "micro", -3: "milli", -2: "centi", 0: "", 3: "kilo"}
_NAMED = {"60 second": "minute", "3600 second": "hour", "86400 second": "day"}
_LEVEL_2 = {"substance": "mole", "volume": "litre", "area": "metre^2", "length": "metre", "time": "second"}
_EXTENTS = {1.0: "length", 2.0: "area", 3.0: "volume"}
_KINDS = frozenset(
    "ampere avogadro becquerel candela coulomb dimensionless farad gram gray henry hertz item joule katal kelvin "
    "kilogram litre lumen lux metre mole newton ohm pascal radian second siemens sievert steradian tesla volt watt "
    "weber".split()
)
_SPELLINGS = {"liter": "litre", "meter": "metre"}
_FACTORS = {"exponent": "1", "scale": "0", "multiplier": "1"}


class Units:
    """The units of one model, in words. `default` has those of substance, volume, area, length and time."""

    def __init__(self, model: Element, level: int) -> None:
        defined = {
            definition.get("id", definition.get("name")): definition.findall("{*}listOfUnits/{*}unit")
            for definition in model.iterfind("{*}listOfUnitDefinitions/{*}unitDefinition")
        }
        self._in_words = {name: " ".join(map(_unit, units)) for name, units in defined.items()}
        self._definitions = _definitions(defined, level)
        self._defined = defined.keys()
        ids = {kind: model.get(f"{kind}Units") if level == 3 else kind for kind in _LEVEL_2}
        ids["extent"] = model.get("extentUnits") if level == 3 else "substance"
        self.system = UnitSystem(self._definitions, {f"{kind}Units": self.id(name) for kind, name in ids.items()})
        self.default = {
            kind: self._in_words.get(kind, built_in) if level == 2 else self(model.get(f"{kind}Units"))
            for kind, built_in in _LEVEL_2.items()
        }
        if level == 2:
            self._in_words |= self.default

    def __call__(self, name: str | None) -> str:
        """Return the unit that has this id, in words; nothing if there is no id."""
        return self._in_words.get(name, name or "")

    def id(self, name: str | None) -> str | None:
        """Return the id that a unit has in Level 3; None if it has no valid definition there."""
        if name in self._definitions:
            return name
        kind = _SPELLINGS.get(name or "", name)
        return kind if kind in _KINDS and name not in self._defined else None

    def of_size(self, name: str | None, dimensions: float | None) -> str:
        """Return the unit of a compartment: its own, or the model's for its dimensions."""
        return self(name) or self.default.get(_EXTENTS.get(dimensions or 0.0, ""), "")

    def of_species(self, name: str | None, per: str | None) -> str:
        """Return the unit of a species. `per` is the unit of its compartment if the species is a concentration."""
        amount = self(name) or self.default["substance"]
        if per is None:
            return amount
        return f"{amount} per {per or 'unit of size'}" if amount else ""


def _definitions(defined: dict[str, list[Element]], level: int) -> dict[str, tuple[dict[str, str], ...]]:
    """Return the definitions that Level 3 can hold, and those that Level 2 has built in. Celsius is not among them."""
    found: dict[str, tuple[dict[str, str], ...]] = {}
    for name, words in _LEVEL_2.items() if level == 2 else ():
        kind, _, exponent = words.partition("^")
        if name not in defined:
            found[name] = ({"kind": kind, **_FACTORS, "exponent": exponent or "1"},)
    for name, units in defined.items():
        kinds = [_SPELLINGS.get(unit.get("kind"), unit.get("kind")) for unit in units]
        is_plain = _KINDS.issuperset(kinds) and all(unit.get("offset", "0") in ("0", "0.0") for unit in units)
        if units and is_plain and IDENTIFIER.match(name or "") and name not in _KINDS:
            found[name] = tuple(
                {"kind": kind, **{key: unit.get(key, default).strip() for key, default in _FACTORS.items()}}
                for kind, unit in zip(kinds, units)
            )
    return found


def substance_unit(words: str) -> tuple[float, str]:
    """Return the size and the kind of the amount in a species' unit; the kind is empty for a product of units.

    >>> substance_unit("2.5 millimole per litre")
    (0.0025, 'mole')
    """
    *numbers, last = words.partition(" per ")[0].split() or [""]
    power, prefix = next(((p, word) for p, word in _PREFIXES.items() if word and last.startswith(word)), (0, ""))
    try:
        return math.prod(map(float, numbers)) * 10.0**power, last.removeprefix(prefix)
    except ValueError:
        return math.nan, ""


def _unit(unit: Element) -> str:
    """Return one <unit> in words, such as `millimole` or `minute^-1`."""
    scale, multiplier, exponent = (
        unit.get(key, default).strip().removesuffix(".0")
        for key, default in (("scale", "0"), ("multiplier", "1"), ("exponent", "1"))
    )
    prefix = next((word for power, word in _PREFIXES.items() if str(power) == scale), f"1e{scale} ")
    words = prefix + unit.get("kind", "")
    if multiplier != "1":
        words = f"{multiplier} {words}"
    words = _NAMED.get(words, words)
    if exponent == "1":
        return words
    return f"({words})^{exponent}" if " " in words else f"{words}^{exponent}"
