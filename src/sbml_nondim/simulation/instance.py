"""A RoadRunner instance as SBML, with the values that its user has set."""

import math
from collections import Counter
from typing import Any

from ..core.system import System
from ..core.transform import Transform
from ..errors import NondimError
from ..runtime.extras import require
from ..sbml.read.reader import read_network
from ..sbml.to_system.importer import Imported, import_network
from ..sbml.xml.editing import with_values
from .runner import loaded, selection
from .tolerances import Tolerances


def as_set(instance: Any) -> tuple[str, list[str]]:
    """Return the SBML with the values that were set, which `getSBML` leaves out, and warnings about doubtful ones."""
    text = instance.getSBML()
    imported = import_network(read_network(text, {}, validate=False))
    _refuse_set_stoichiometries(instance, imported)
    species = {name: q.concentration for name, q in imported.network.quantities.items() if q.kind == "species"}
    now, warnings = _values(instance, imported, species)
    assigned = imported.system.variables.keys() - imported.system.given
    values = {name: value for name, value in now.items() if name not in assigned}
    # RoadRunner does not recompute a constant when a value in its initial assignment is set, and keeps
    # amounts when a volume is. Such values replace their assignments, earliest first.
    while True:
        changed = with_values(text, values, species, {})
        system = import_network(read_network(changed, {}, validate=False)).system
        for name in (*system.definitions, *system.variables):
            computed = system.variables.get(name, math.nan)
            if name in now.keys() - values and math.isfinite(computed) and not math.isclose(now[name], computed):
                values[name] = now[name]
                warnings.append(f"{name} is {now[name]:g}, as in the instance; its assignment gives {computed:g}.")
                break
        else:
            return _restore_measures(changed, imported, system), warnings


def _restore_measures(text: str, imported: Imported, system: System) -> str:
    """Return `text`, whose equations are `system`, with each species given in the same measure as in `imported`."""
    values, quantities = system.constants | system.variables, imported.network.quantities
    given, is_concentration = dict[str, float](), dict[str, bool]()
    for name in imported.system.converted:
        species, volume = quantities[name], values[quantities[name].compartment]
        given[name] = values[name] * volume if species.concentration else values[name] / volume
        is_concentration[name] = species.given_as_concentration
    return with_values(text, given, is_concentration, {})


def _values(instance: Any, imported: Imported, species: dict[str, bool]) -> tuple[dict[str, float], list[str]]:
    """Return the values that were set at time 0, or else those that a run after `reset()` starts from; and warnings.

    Only a copy of the instance is reset.
    """
    roadrunner = require("roadrunner", "The tellurium helper")
    rewound = roadrunner.RoadRunner(instance)
    kinds_of_value = roadrunner.SelectionRecord  # what `reset()` resets unless the user's Config says otherwise
    rewound.reset(kinds_of_value.TIME | kinds_of_value.RATE | kinds_of_value.FLOATING)
    changing, selectable = imported.state.changing, set(instance.keys())
    kinds = {equation.target: equation.kind for equation in imported.system.equations[::-1] if equation.unit}
    at_start, rates = instance.model.getTime() == 0, imported.system.rates
    # An event can fire at time 0, and has then done so already. What it gave is no initial value.
    early = {a.target for event in imported.network.events if not event.initial_value for a in event.assignments}
    untouched = loaded(instance.getSBML()) if early else rewound
    values, warnings = {}, []
    for name, quantity in imported.network.quantities.items():
        if name not in selectable or kinds.get(name) == "rule" or quantity.dimensions == 0:
            continue
        floating = quantity.kind == "species" and not quantity.boundary
        key = selection(name, species)
        now, in_file = float(instance[key]), imported.state.values.get(name, math.nan)
        value = float(rewound[key]) if floating and name in changing else now
        if name in early and (not at_start or now in (untouched[key], rewound[key])):
            continue
        if at_start and name in rates and not math.isclose(now, in_file) and now != rewound[key]:
            values[name] = now  # as with r.N = 80, which reset() would undo
        elif name not in changing or (floating and quantity.compartment not in changing):
            values[name] = value
        elif kinds.get(name) in ("start", "value") and not math.isclose(value, start := imported.state.values[name]):
            # Only events change it, and reset() does not undo them: the value may be theirs or the user's.
            if at_start:
                values[name] = value
            chosen = values.get(name, start)
            warnings.append(f"{name} starts at {chosen:g}: the model has {start:g}, and the instance {value:g}.")
    return values, warnings


def _refuse_set_stoichiometries(instance: Any, imported: Imported) -> None:
    """Raise if a stoichiometry of the instance differs from the one in its SBML."""
    floating = set(instance.model.getFloatingSpeciesIds()) if not instance.conservedMoietyAnalysis else set()
    for name, reaction in imported.network.reactions.items():
        listed = Counter(participant.species for participant in reaction.participants)
        for _, label, species, count in imported.network.changed_by(reaction):
            key = f"stoich({species},{name})"
            plain = count and not label.id and listed[species] == 1 and species in floating
            if plain and not math.isclose(abs(instance[key]), abs(count or 0)):
                raise NondimError(f"{key} was set on the instance. Change it in the model, and load that again.")


def selections(instance: Any) -> list[str]:
    """Return the columns that an instance's own `simulate` returns."""
    return list(instance.timeCourseSelections)


def tolerances(instance: Any) -> Tolerances:
    """Return the tolerances of an instance's integrator, but no looser than RoadRunner's defaults."""
    relative = getattr(instance.integrator, "relative_tolerance", 1.0)
    absolute = getattr(instance.integrator, "absolute_tolerance", 1.0)
    per_variable = absolute if isinstance(absolute, list | tuple) else [absolute]
    return min(relative, 1e-6), min(1e-12, *per_variable)


class Settings:
    """The parameters and initial values of a reduced model's instance, to tell later whether a user has set any."""

    def __init__(self, instance: Any, transform: Transform) -> None:
        self.instance = instance
        settable = set(instance.keys())
        self.starts = [name for name in transform.starts if name in settable]
        self.keys = [
            key for key in (*transform.parameters, *(f"init({name})" for name in self.starts)) if key in settable
        ]
        self.loaded = self._values()

    def _values(self) -> dict[str, float]:
        """Return the present values. Those of variables are included only while the instance is at time 0."""
        model = self.instance.model
        keys = self.keys + self.starts if model.getTime() == 0 else self.keys
        return {key: model.getValue(key) for key in keys}

    def changed(self) -> list[str]:
        """Return the keys whose values are no longer those that were loaded."""
        values = self._values().items()
        return [key for key, value in values if not math.isnan(value) and not math.isclose(value, self.loaded[key])]
