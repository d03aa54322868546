"""The user's choices: checked against the system, imposed on it, and explained when they fail."""

import math
from dataclasses import replace

from ...errors import NondimError, listing, suggestion
from ..explaining.dimensions import Dimensions
from ..explaining.pins import Diagnosis
from ..expressions.floats import usable
from ..expressions.graph import TIME, Op, bundle, div, symbols
from ..expressions.printing import text
from ..initial_values import InitialValues
from ..system import Equation, Options, System
from ..transform import Transform


def resolve(system: System, options: Options) -> Options:
    """Return the options with the core's symbol for `time`, or raise for one that does not fit the model."""
    known = system.constants | system.variables

    def symbol(name: str) -> str:
        return TIME if name == "time" and name not in known else name

    scales = {symbol(name): scale for name, scale in options.scales.items()}
    options = replace(options, keep=tuple(map(symbol, options.keep)), scales=scales)
    _require_known(system, options)
    for name in (*options.eliminate, *options.initial):
        if name in options.keep:
            raise NondimError(f"{name} cannot be both kept and used as a unit. Drop one of the two.")
    for name in options.eliminate:
        if name not in system.constants:
            raise NondimError(
                f"Cannot eliminate {name}: it changes over time or is set by a formula, and only constants "
                f"can go. {_advice_on_making_1(system, name)}"
            )
    for name in options.initial:
        if name not in system.given or not usable(system.variables[name]):
            raise NondimError(
                f"Cannot use the initial value of {name} as its scale: that needs a variable that starts at "
                f"a number other than 0. {_advice_on_making_1(system, name)}"
            )
    for name in options.scales:
        if name in system.constants:
            raise NondimError(f"{name} is a constant, and has no scale to state. Name a group for it, or eliminate it.")
        if name in (*options.keep, *options.initial):
            raise NondimError(f"{text(name)} has a stated scale, and is also in keep or initial. Drop one of the two.")
    for name, formula in options.groups.items():
        if system.has(name):
            raise NondimError(f"The model already has the id {name}. Give your group another name.")
        measured = (*options.initial, *symbols(bundle(options.scales.values())))
        if starts := [used for used in symbols(formula) if used in system.given and used not in measured]:
            raise NondimError(
                f"The group {name} holds the initial value of {listing(starts)}, which would still vary. "
                f"{_advice_on_making_1(system, starts[0])}"
            )
    return options


def _require_known(system: System, options: Options) -> None:
    known = system.constants | system.variables
    named = {
        "keep": options.keep,
        "eliminate": options.eliminate,
        "initial": options.initial,
        "share": [name for names in options.share for name in names],
        "groups": symbols(bundle(options.groups.values())),
        "scales": (*options.scales, *symbols(bundle(options.scales.values()))),
    }
    for option, names in named.items():
        for name in names:
            in_formula = name in symbols(bundle(options.formulas)) and option in ("groups", "scales")
            if name in system.conserved and (in_formula or option == "initial"):
                raise NondimError(f"{option}: {name} is replaced by its conservation law. Use its total, {name}_total.")
            if name in known or name == TIME or (name == "pi" and in_formula):
                continue
            if name.endswith("_total") and (member := name.removesuffix("_total")) in system.variables:
                raise NondimError(f"{option}: there is no total {name} yet. Add {member} to conserve.")
            spellings = dict.fromkeys((*known, *map(system.label, known)))
            if option in ("keep", "scales"):
                spellings["time"] = None
            raise NondimError(
                f"{option}: the model has no constant or variable {name!r}.{suggestion(name, spellings)} "
                "`sbml-nondim explain` lists the ids; a local parameter is REACTION_NAME."
            )


def _advice_on_making_1(system: System, name: str) -> str:
    """Return advice on how to make a quantity 1."""
    if name in system.constants:
        return f"To remove the constant, use eliminate={name}."
    if name in system.given and usable(system.variables[name]):
        return f"To measure it by its initial value, use initial={name}."
    start = InitialValues(system).of(name)
    if start is None or not system.variables[name] > 0:
        return f"State a scale for it instead, as in scales={{'{name}': 'FORMULA'}}."
    units = Dimensions(system)
    alike = (other for other in (*system.rates, TIME) if not units.has_unit(div(other, name)))
    subject = text(next(alike, name) if name in system.definitions else name)
    return f"To measure {subject} in that value, state it as a scale: scales={{'{subject}': '{name}'}}."


def constrain(system: System, options: Options) -> System:
    """Return the system with `keep`, `share` and `scales` as further equations, which every method then respects."""
    kept = [name for name in options.keep if name not in system.constants]
    demands = [Equation("wish", name, (), f"the wish to keep {text(name)}") for name in kept]
    demands += [Equation("wish", name, (), purpose) for name, purpose in options.pinned.items()]
    for first, *others in filter(None, options.share):
        origin = f"the wish that {listing((first, *others))} share a scale"
        demands += [Equation("wish", Op("divide", (other, first)), (), origin) for other in others]
    for name, scale in options.scales.items():
        demands.append(Equation("wish", div(name, scale), (), f"the stated scale of {text(name)}"))
    starts = (name for name in symbols(bundle(options.scales.values())) if name in system.variables)
    unshifted = system.unshifted.union(options.initial, options.scales, starts)
    return replace(system, equations=(*system.equations, *demands), unshifted=unshifted)


def confirm(system: System, options: Options, transform: Transform, method: str) -> None:
    """Raise, with the reason, if something that was to be a pivot is not."""
    wanted = (*options.initial, *options.eliminate)
    for name in wanted:
        if name in transform.fixed:
            continue
        what = f"eliminate {name}" if name in system.constants else f"scale {name} by its initial value"
        value = transform.values(transform.sources)[name]
        formula = transform.parameters.get(name, transform.frames.get(name, (1,))[0])
        if name in system.guessed or math.isnan(value):
            reason = "it has no value, so it cannot be a unit. Give it one"
        elif pin := Diagnosis(system).pins.get(name):
            reason = f"no scaling moves it, because of {pin}. " + (
                "Leave it in" if method == "full" else "Leave it in, or try the method full"
            )
        elif not usable(value):
            reason = f"its value comes to {value:g}, which cannot be a unit. Choose another constant"
        elif rivals := [other for other in wanted if other != name and other in symbols(formula)]:
            reason = f"the symmetries that move it are spent on {listing(rivals)}. Drop one of them"
        else:
            reason = "at the file's values that would take a power that does not exist. Choose another"
        raise NondimError(f"Cannot {what}: {reason}.")
