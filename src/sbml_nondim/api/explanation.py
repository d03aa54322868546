"""`explain`: what can be removed from a model, and what stands in the way."""

from dataclasses import dataclass, replace

from ..core.choices.measurement import Ambiguity, ambiguity
from ..core.conservation.laws import find_laws
from ..core.explaining.catalogue import catalogue
from ..core.explaining.pins import Diagnosis
from ..core.expressions.graph import TIME
from ..core.expressions.printing import text
from ..core.full.limit import find_limit
from ..core.naming import Naming
from ..core.removal import METHODS, remove_symmetries
from ..core.system import Options, System
from ..core.transform import Transform, with_constants_fixed
from ..errors import NondimError
from ..sbml.names import naming_of
from ..sbml.read.reader import read_network
from ..sbml.to_system.importer import import_network
from ..sbml.write.exporter import record_of
from ..sources.load import load
from .options import id_of, names_from
from .types import ModelSource, Names


@dataclass(frozen=True)
class Explanation:
    """The symmetries of a model. Get one from `explain`."""

    parameters: int  # that matter, before any reduction
    left: dict[str, int]  # after each method
    limit: int  # the fewest that any change of scale and origin leaves, at generic values
    scalings: tuple[dict[str, str], ...]  # each as the power of λ by which it multiplies each quantity
    translations: tuple[dict[str, str], ...]  # each as the multiple of λ that it adds
    eliminable: tuple[str, ...]  # constants that one of these could remove
    idle: tuple[str, ...]  # constants that nothing reads, or that cancel
    pinned: dict[str, str]  # for time and each variable that cannot be scaled, the reason
    pinned_constants: dict[str, str]  # the same for constants
    conservation_laws: tuple[str, ...]  # weighted sums of variables that never change
    measured: tuple[str, ...]
    undetermined: tuple[str, ...]  # constants that data of the measured quantities cannot determine separately
    combinations: tuple[str, ...]  # of those constants, which no scaling or translation changes
    known: tuple[str, ...] = ()  # constants and initial values, as given
    known_zeros: tuple[str, ...] = ()  # those of them that are 0 in the model, and so settle no scale

    def _for_people(self) -> tuple[Explanation, Naming]:
        """Return the explanation without the volume that Antimony adds, and the names to show."""
        return vars(self).get("_readable") or (self, Naming())

    def _repr_markdown_(self) -> str:
        from ..reports.explanation import explanation_markdown

        return explanation_markdown(*self._for_people())

    def __str__(self) -> str:
        from ..reports.explanation import explanation_text

        return explanation_text(*self._for_people())


def explain(source: ModelSource, *, measured: Names = (), known: Names = ()) -> Explanation:
    """List a model's symmetries, what pins its scales, and its conservation laws.

    Args:
        source: anything that `reduce` reads.
        measured: the quantities that data are given for. The result then says which constants those data cannot
            determine separately, as far as scalings and translations are the cause.
        known: the constants, and the variables whose initial values, the experimenter knows.
    """
    measured, known = names_from(measured), names_from(known)
    if known and not measured:
        raise NondimError("known changes what data can determine, so it needs measured. Add the measured quantities.")
    loaded = load(source)
    imported = import_network(read_network(loaded.as_sbml(), loaded.externals))
    identity = Transform.identity(imported.system)
    naming = naming_of(record_of(imported, identity, {}))
    system = replace(imported.system, names=dict(naming.shown))
    ids = system.constants | system.variables
    seen, given = (tuple(id_of(name, naming, ids) for name in names) for names in (measured, known))
    visible = with_constants_fixed(system, dict.fromkeys(sorted(naming.hidden), 1))
    data = ambiguity(visible, seen, given) if seen else Ambiguity((), ())
    explanation = _explained(system, seen, given, data)
    readable = _explained(visible, seen, given, data) if naming.hidden else replace(explanation)
    object.__setattr__(explanation, "_readable", (readable, naming))  # no field: `asdict` gives only the facts
    return explanation


def _explained(system: System, measured: tuple[str, ...], known: tuple[str, ...], data: Ambiguity) -> Explanation:
    found, pins = catalogue(system), Diagnosis(system).pins
    left = {
        method: len(remove_symmetries(system, method, Options(), lambda warning: None)[0].parameters)
        for method in METHODS
    }
    return Explanation(
        len(system.constants) - len(found.idle),
        left,
        min(len(system.constants) - find_limit(system).removable, *left.values()),
        found.scalings,
        found.translations,
        found.eliminable,
        found.idle,
        {text(name): str(pins[name]) for name in (TIME, *system.variables) if name in pins},
        {name: str(pins[name]) for name in system.constants if name in pins},
        tuple(text(law.sum()) for law in find_laws(system)),
        measured,
        data.undetermined,
        tuple(map(text, data.combinations)),
        known,
        data.zeros,
    )
