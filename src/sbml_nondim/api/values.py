"""The option `values`, which replaces constants and initial values as if the original's file had been edited."""

import math
from collections.abc import Mapping
from typing import Any

from ..core.converter import checked_values
from ..core.initial_values import InitialValues
from ..core.naming import Naming
from ..core.transform import Transform
from ..errors import NondimError, listing
from ..sbml.names import naming_of
from ..sbml.to_system.importer import Imported
from ..sbml.write.exporter import record_of
from .options import by_name, id_of


def original_naming(imported: Imported) -> Naming:
    """Return what people call the quantities of a model that is not yet reduced."""
    return naming_of(record_of(imported, Transform.identity(imported.system), {}))


def checked_condition(values: Any, imported: Imported) -> dict[str, float]:
    """Return the values of a condition by id. Unlike `values`, a condition cannot replace an initial assignment."""
    numbers, system = checked_settings(values, imported), imported.system
    for name in (name for name in numbers if name not in system.constants and name not in system.given):
        constants = listing(sorted(InitialValues(system).read_by([name]) & system.constants.keys()))
        instead = f" Or set {constants} instead." if constants else ""
        raise NondimError(
            f"a formula gives the initial value of {name}. To replace it, give {name} in values (--set) too.{instead}"
        )
    return numbers


def checked_settings(values: Any, imported: Imported) -> dict[str, float]:
    """Return a caller's values by id. Raise unless each is a finite number for a constant or an initial value."""
    system, quantities = imported.system, imported.network.quantities
    naming = original_naming(imported)
    named = by_name(values, "values")
    given = by_name(named, "values", lambda name: id_of(name, naming, quantities))
    if with_rules := [name for name in given if name in imported.formulas.rules]:
        raise NondimError(f"values: a rule sets {with_rules[0]} at all times. Set the constants in that rule instead.")
    settable: Mapping[str, float] = system.constants | system.variables
    numbers = checked_values(given, settable, "a constant or initial value of the original")
    if infinite := [name for name, value in numbers.items() if math.isinf(value)]:
        raise NondimError(f"values: {infinite[0]} is infinite. Give a finite number.")
    return numbers
