"""Removing the symmetries of a system: the steps of each method, and the fallback from one to the next."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from ..errors import FailedCheckError, NondimError, listing
from .certificate import certify
from .expressions.algebra import Algebra
from .expressions.floats import Floats, usable
from .expressions.printing import text
from .full.merging import merge
from .symmetries.generators import Generator, Symmetries, idle_constants
from .symmetries.scaling import scale, tie_powers
from .symmetries.translation import translate
from .system import Equation, Options, System
from .transform import Fixed, Transform

METHODS = ("scaling", "standard", "full")  # each includes those before it


def require_method(method: str) -> None:
    if method not in METHODS:
        raise NondimError(f"There is no method {method!r}. Choose one of {listing(METHODS)}.")


def remove_symmetries(
    system: System, method: str, options: Options, warn: Callable[[str], None]
) -> tuple[Transform, str]:
    """Return the certified change, and the method that gave it. One that fails hands over to a simpler one."""
    found = Symmetries(system)
    scalings = found.scalings()
    attempts = [(simpler, options) for simpler in METHODS[METHODS.index(method) :: -1]]
    # Simplest of all is to leave in the constants that cancel: (k − 1)/(k − 1) has no value at k = 1.
    cancelling = (name for generator in scalings if len(generator) == 1 for name in generator)
    attempts.append(("scaling", replace(options, keep=(*options.keep, *cancelling))))
    for attempt, choices in attempts:
        transform = with_fluxes(system.fluxes, _attempt(found, scalings, attempt, choices, warn))
        fault, unmapped = certify(system, transform)
        if not (fault := fault or overflow(transform)):
            break
        warn(f"The method {attempt} failed its check on {fault}, so a simpler one was used.")
    else:
        raise FailedCheckError(
            f"the reduction failed its own check on {fault}",
            "Try other pivots with keep or eliminate, and please report the model",
        )
    if unmapped:
        warn(
            f"The fluxes of {listing(unmapped)} no longer map one to one to the original's: terms moved "
            "between reactions. Each species' net rate is exact."
        )
    mapped = {name: unit for name, unit in transform.fluxes.items() if name not in unmapped}
    return replace(transform, fluxes=mapped), attempt


def _attempt(
    found: Symmetries, scalings: list[Generator], method: str, options: Options, warn: Callable[[str], None]
) -> Transform:
    """Return one method's change of coordinates, not yet certified."""
    system = found.system
    idle = idle_constants(system, scalings, options.keep)
    # Translations go first: the scalings of what they leave include all of the original's.
    shifted = _translated(found, idle, options, translations=method != "scaling")
    if shifted.removed:
        found = Symmetries(shifted.apply(system))
        scalings = found.scalings()
    current = replace(found.system, constants={c: found.system.constants[c] for c in shifted.parameters})
    live = [generator for generator in scalings if not generator.keys() <= idle.keys()]

    def scaled(use_initial_values: bool) -> Transform:
        return shifted.then(scale(current, tie_powers(current, live, found.smooth.links), options, use_initial_values))

    return _merged(system, scaled, options, warn) if method == "full" else scaled(use_initial_values=True)


def _translated(found: Symmetries, idle: dict[str, Fixed], options: Options, translations: bool) -> Transform:
    """Return the change that removes the idle constants, and those that a translation moves to 0."""
    transform = Transform.identity(found.system)
    if translations and (generators := found.translations(without=idle)):
        shift = translate(found.system, generators, options)
        transform = shift if shift.fixed else transform
    kept = {c: formula for c, formula in transform.parameters.items() if c not in idle}
    return replace(transform, parameters=kept, fixed=idle | transform.fixed)


def _merged(
    system: System, scaled: Callable[[bool], Transform], options: Options, warn: Callable[[str], None]
) -> Transform:
    """Return the change of the method `full`. `scaled` gives the standard one, with or without initial values."""
    standard = scaled(True)
    # Merging may find a constant for a scaling that was spent on an initial value, so that comes last.
    spent = any(pivot.role == "initial" and name not in options.initial for name, pivot in standard.fixed.items())
    start = scaled(False) if spent else standard
    pins = (Equation("wish", name, (), f"the wish to scale {name}") for name in options.initial)
    system = replace(system, equations=(*system.equations, *pins))
    merged = merge(system, start, options, warn)
    if merged is start or not spent:
        return standard if merged is start else merged
    last = Symmetries(merged.apply(system))
    step = scale(
        last.system, tie_powers(last.system, last.scalings(), last.smooth.links), options, use_initial_values=True
    )
    return merged.then(step, Algebra(Floats(merged.sources)).tidy)


def with_fluxes(fluxes: Mapping[str, Equation], transform: Transform) -> Transform:
    """Return a transform with the scale of each flux if it mapped one to one. The certificate tells if it does."""
    algebra = Algebra(Floats(transform.sources))
    scales = {
        unit: algebra.simplify(transform.flux_scale(unit)) for unit in {flux.unit: None for flux in fluxes.values()}
    }
    return replace(transform, fluxes={name: scales[flux.unit] for name, flux in fluxes.items()})


def overflow(transform: Transform) -> str | None:
    """Name the first value that floats held in the original and cannot hold in the reduced model."""
    at = Floats(transform.sources)
    for name, frame in transform.frames.items():
        if not (usable(at(frame.scale)) and math.isfinite(at(frame.shift))):
            return f"the scale of {text(name)}"
    for name, value in transform.values(transform.sources).items():
        if not math.isfinite(value) and math.isfinite(transform.sources[name]):
            return f"the value of {name}"
    return None
