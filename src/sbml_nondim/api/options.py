"""A caller's arguments as the core's `Options`."""

import inspect
import math
from annotationlib import Format
from collections import Counter
from collections.abc import Callable, Container, Iterable
from dataclasses import replace
from numbers import Real
from typing import Any, TypedDict

from ..core.expressions.graph import Expr, Substitution, symbols
from ..core.expressions.parsing import parse_formula
from ..core.naming import Naming
from ..core.system import Options
from ..errors import NondimError, listing, suggestion
from ..sbml.xml.markup import IDENTIFIER
from .types import Formulas, Names

TIMEOUT = 60  # seconds for the simulations of one call


def checked_timeout(seconds: float) -> float:
    if not (isinstance(seconds, Real) and seconds > 0):
        raise NondimError(f"The timeout is {seconds!r}. Give a positive number of seconds.")
    return float(seconds)


def checked_until(until: float | None) -> float | None:
    if until is not None and not (isinstance(until, Real) and 0 < float(until) < math.inf):
        raise NondimError(
            f"until is {until!r}. Give a positive number: the original time up to which the model matters."
        )
    return None if until is None else float(until)


def _name(item: Any) -> str:
    """Return the id that a text or a SymPy object stands for."""
    if not hasattr(item, "free_symbols"):
        return item.strip() if isinstance(item, str) else str(getattr(item, "name", item))
    from ..symbolic.formulas import name_of

    return name_of(item)


def names_from(items: Names | None) -> tuple[str, ...]:
    """Return one name or several as ids, each once. Those of a set are sorted, so that every run agrees."""
    if items is None:
        return ()
    if isinstance(items, str) or not isinstance(items, Iterable):
        return (_name(items),)
    names = [_name(item) for item in items]
    return tuple(sorted(names) if isinstance(items, set | frozenset) else dict.fromkeys(names))


class Keywords(TypedDict, total=False):
    """The keyword options that `reduce`, `reduce_odes` and `tellurium.reduce` share. `reduce` describes them."""

    initial: Names
    share: Iterable[Names]
    groups: Formulas | None
    scales: Formulas | None
    conserve: bool | Names
    natural: bool
    until: float | None
    shortest: bool


def options_from(
    keep: Names = (), eliminate: Names = (), *, initial: Names = (), share: Iterable[Names] = (),
    groups: Formulas | None = None, scales: Formulas | None = None, conserve: bool | Names = False,
    natural: bool = False, until: float | None = None, shortest: bool = False, **unknown: object,
) -> Options:  # fmt: skip
    """Return a caller's options in the core's form, or raise for one that is malformed."""
    for name in unknown:
        hint = suggestion(name, (*Keywords.__annotations__, "method", "keep", "eliminate", "values", "timeout"))
        raise TypeError(f"There is no option {name!r}.{hint or ' The function has its options in its help.'}")
    shared_sets: list[Any] = [share] if isinstance(share, str) else list(share or ())
    if any(isinstance(item, str) or not isinstance(item, Iterable) for item in shared_sets):
        shared_sets = [shared_sets]  # one set of names, given without the outer list
    until = checked_until(until)
    if until is not None and not natural:
        raise NondimError("until is the time span for natural scales. Add natural, or leave until out.")
    return Options(
        keep=names_from(keep),
        eliminate=names_from(eliminate),
        initial=names_from(initial),
        share=tuple(map(names_from, shared_sets)),
        groups=_formulas(groups, "groups", 'names with formulas, such as {"R0": "beta*N/gamma"}'),
        scales=_formulas(scales, "scales", 'ids with formulas, such as {"time": "1/k", "S": "Km"}'),
        conserve=conserve if isinstance(conserve, bool) else conserve == "all" or names_from(conserve) or False,
        natural=bool(natural),
        until=until,
        shortest=bool(shortest),
    )


def listing_options[Function: Callable[..., Any]](function: Function) -> Function:
    """Return a function that takes `**keywords`, with a signature that lists them, for `help` and notebooks."""
    signature = inspect.signature(function, annotation_format=Format.STRING)  # its result's class is defined later
    own = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
    shared = [inspect.signature(options_from).parameters[name] for name in Keywords.__annotations__]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *shared])
    return function


def require_sbml_ids(options: Options) -> None:
    """Raise unless SBML allows the name of each group as an id."""
    for name in options.groups:
        if not IDENTIFIER.match(name):
            raise NondimError(f"{name!r} cannot name a group. Use letters, digits and _, as in R0.")


def by_name(given: Any, option: str, rename: Callable[[Any], str] = _name) -> dict[str, Any]:
    """Return a dict, a pandas Series or the like as a dict with plain names, which may have been SymPy symbols."""
    if given is None:
        return {}
    try:
        pairs = list(given.items() if hasattr(given, "items") else dict(given).items())
    except TypeError, ValueError:
        raise NondimError(f'{option} takes ids with what each is to be, as in {{"k": 2}}. Give a dict.') from None
    named = {rename(name): value for name, value in pairs}
    if len(named) < len(pairs):
        twice, _ = Counter(rename(name) for name, _ in pairs).most_common()[0]
        raise NondimError(f"{option} has {twice} twice. Give it once.")
    return named


def _formulas(given: Formulas | None, option: str, example: str) -> dict[str, Expr]:
    if given is not None and not hasattr(given, "items"):
        raise NondimError(f"{option} takes {example}.")
    return {name: _formula(formula) for name, formula in by_name(given, option).items()}


def _formula(given: Any) -> Expr:
    """Return a formula that is given as text, as a number or in SymPy."""
    if not hasattr(given, "free_symbols"):
        return parse_formula(str(given))
    from ..symbolic.formulas import read_option_formula

    return read_option_formula(given)


def id_of(name: str, naming: Naming, ids: Container[str]) -> str:
    """Return the id of the one quantity that has this name. An id, or something unknown, stays as it is."""
    if name in ids or name == "time":
        return name
    found = [candidate for candidate in naming.ids.get(name, ()) if candidate in ids]
    if len(found) > 1:
        raise NondimError(f"Several quantities are called {name!r}: {listing(map(naming, found))}. Give one of those.")
    return found[0] if found else name


def with_ids(options: Options, naming: Naming, ids: Container[str]) -> Options:
    """Return the options with ids wherever the user gave names."""

    def one(name: str) -> str:
        member = name.removesuffix("_total")
        found = id_of(name, naming, ids)
        return found if found in ids or member == name else f"{id_of(member, naming, ids)}_total"

    def split(name: str) -> list[str]:
        """Return the names in a text. Spaces separate them, unless the whole text is one name."""
        return [name] if one(name) in ids else name.split() or [name]

    def several(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(one(part) for name in names for part in split(name)))

    def formula(expr: Expr) -> Expr:
        renamed = {name: one(name) for name in symbols(expr) if one(name) != name}
        return Substitution(renamed)(expr) if renamed else expr

    return replace(
        options,
        keep=several(options.keep),
        eliminate=several(options.eliminate),
        initial=several(options.initial),
        dynamic=several(options.dynamic),
        share=tuple(map(several, options.share)),
        groups={name: formula(group) for name, group in options.groups.items()},
        scales={one(name): formula(scale) for name, scale in options.scales.items()},
        conserve=options.conserve if isinstance(options.conserve, bool) else several(options.conserve),
    )
