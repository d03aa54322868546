"""The user's scales and groups, made ready for the search: in sources only, and right for any volume."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from ...errors import NondimError, listing
from ..expressions.algebra import Algebra
from ..expressions.floats import Floats, usable
from ..expressions.graph import TIME, Expr, Op, Substitution, monomial, mul, symbols
from ..expressions.printing import text
from ..initial_values import InitialValues
from ..linear.tableau import formula, minus_product
from ..symmetries.generators import Symmetries
from ..symmetries.scaling import tie_powers
from ..system import Options, System


def prepare_formulas(system: System, options: Options) -> Options:
    """Return the options with their scales and groups as formulas of the sources, with volumes of 1 put back in."""
    if not options.formulas:
        return options
    starts, complete = InitialValues(system), _completion(system)
    at = Floats(system.constants | system.variables)

    def in_sources(expr: Expr, what: str) -> Expr:
        with_pi = expr if system.has("pi") else Substitution({"pi": Op("pi")})(expr)
        if (plain := starts.of(with_pi)) is None:
            unknown = [name for name in symbols(with_pi) if starts.of(name) is None]
            raise NondimError(
                f"{what} uses {listing(unknown) or 'too much'}, whose value at time 0 is no plain formula of the "
                "model's constants. Write it with constants."
            )
        return plain if plain == Substitution({})(with_pi) else Algebra(at).tidy(plain)

    scales = {name: in_sources(expr, f"The scale of {text(name)}") for name, expr in options.scales.items()}
    for name, scale in scales.items():
        if not (usable(at(scale)) and at(scale) > 0):
            advice = "Put a minus sign before it" if at(scale) < 0 else "Choose another formula"
            raise NondimError(
                f"The scale of {text(name)}, {text(options.scales[name])}, comes to {at(scale):g}, but has to be a "
                f"positive number. {advice}."
            )
    groups = {name: complete(in_sources(expr, f"The group {name}"), None) for name, expr in options.groups.items()}
    scales = {name: complete(scale, name) for name, scale in scales.items()}
    for names in options.share:  # what shares a scale with a stated one has it too
        stated = next((scales[name] for name in names if name in scales), None)
        scales = {name: stated for name in names if stated is not None and name in system.variables} | scales
    return replace(options, scales=scales, groups=groups)


def _completion(system: System) -> Callable[[Expr, str | None], Expr]:
    """Return a function that puts volumes of 1 into a group, or into the scale of a quantity.

    Whoever writes 1/(k·E) for a model in a compartment V = 1 has already used a symmetry to remove V, one that
    turns k into k/V. Undoing it gives V/(k·E), which has the same value and holds for any V.
    """
    units = [name for name, value in system.constants.items() if name in system.sizes and value == 1]
    if not units:
        return lambda expr, subject: expr
    found = Symmetries(system)
    tableau = tie_powers(system, found.scalings(), found.smooth.links)
    for volume in units:
        if volume not in system.guessed and (spare := tableau.spare(volume)):
            tableau.pivot(spare[0], volume)
    tableau.drop_spare((TIME, *system.variables, *system.homes))
    algebra = Algebra(Floats(system.constants | system.variables))

    def complete(expr: Expr, subject: str | None) -> Expr:
        left_out = {index: volume for index, volume in tableau.pivots.items() if volume not in symbols(expr)}

        def unit(name: str, sign: int) -> Expr:
            entries = ((left_out[index], entry) for index, entry in tableau.row(name).items() if index in left_out)
            return monomial((volume, formula(minus_product(0, -sign, entry))) for volume, entry in entries)

        moved = Substitution({name: mul(name, unit(name, -1)) for name in symbols(expr)})(expr)
        completed = mul(moved, unit(subject, 1) if subject else 1)
        simple = algebra.simplify(completed)
        return expr if simple == algebra.simplify(expr) else simple  # the user's spelling, if nothing was missing

    return complete


def scale_ingredients(scales: dict[str, Expr]) -> tuple[str, ...]:
    """Return the sources in some scales, as pivots to prefer: with those, the least is left to rescale."""
    used = [name for scale in scales.values() for name in symbols(scale)]
    own = [name for name, scale in scales.items() if name in symbols(scale)]
    counts = Counter(used)
    return tuple(
        dict.fromkeys((*sorted(own, key=lambda name: -counts[name]), *(name for name, _ in counts.most_common())))
    )
