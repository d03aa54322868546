"""The user's model as a simulator gets it: as it came, not as this package understood it."""

import re
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..core.expressions.graph import exact, mul
from ..errors import NondimError
from ..sbml.network import Network
from ..sbml.read.packages import strip_packages
from ..sbml.read.reader import read_network
from ..sbml.read.submodels import Flat
from ..sbml.to_system.importer import Imported, import_network
from ..sbml.write.instants import widen_instants
from ..sbml.write.original_units import as_level_3
from ..sbml.write.writer import write_network
from ..sbml.xml.document import parse
from ..sbml.xml.editing import for_simulation, without_labels
from ..sources.load import Source
from .runner import Runner, SimulationError

_EQUALITY, _TRIGGER = re.compile(r"<(\w+:)?[ngl]?eq\b"), re.compile(r"<(\w+:)?trigger\b")


class Original:
    """A model to simulate. `flat` is its text as one flat document of Level 2 or 3, in which values can be changed."""

    def __init__(self, source: Source) -> None:
        """Flatten the model, and leave out notes and annotations, which take long to load."""
        self.source, root = source, parse(source.text)
        converted = Flat(root, source.externals)
        self.flat = without_labels(converted.root)
        self._prefers_own_file = converted.root is not root and converted.simulators_can_read

    def locating_runner(self) -> Runner:
        """Compile the model so that an event at `time == T` happens, as SBML asks, whatever the samples are."""
        located = with_instants_located(self.flat)
        return self.runner() if located is self.flat else Runner(located)

    def runner(self) -> Runner:
        """Compile the user's own files if libRoadRunner can, so that a fault in our flattening shows; else `flat`."""
        if self._prefers_own_file:
            with suppress(SimulationError, NondimError, OSError), tempfile.TemporaryDirectory() as folder:
                main = "_" * max(map(len, self.source.externals), default=0) + "model.xml"  # a name that is free
                for name, text in (self.source.externals | {main: self.source.text}).items():
                    Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                    Path(folder, name).write_text(_without_other_packages(text), encoding="utf-8")
                return Runner(str(Path(folder, main)))
        return Runner(self.flat)


def fast_reactions(network: Network) -> tuple[str, ...]:
    """Return the reactions that a model states to be in equilibrium at all times."""
    return tuple(name for name, reaction in network.reactions.items() if reaction.fast and reaction.law)


def sped_up(imported: Imported, factor: float) -> tuple[Source, Imported]:
    """Return a stand-in for a model with fast reactions, which libRoadRunner lacks: they are ordinary, but quicker."""
    reactions = dict(imported.network.reactions)
    for name, old in reactions.items():
        if old.fast:
            law = old.law and old.law._replace(expr=mul(exact(factor), old.law.expr or 0))
            reactions[name] = old._replace(fast=False, law=law)
    stand_in = import_network(replace(imported.network, reactions=reactions))
    stand_in = replace(stand_in, system=replace(stand_in.system, names=imported.system.names))
    return Source(write_network(as_level_3(stand_in)), {}), stand_in


def locating(sbml: str) -> Runner:
    """Compile a flat model so that an event at `time == T` happens."""
    return Runner(with_instants_located(sbml))


def with_instants_located(sbml: str) -> str:
    """Return a flat model in which libRoadRunner finds each `time == T`; the same text if it has no such trigger."""
    if not (_TRIGGER.search(sbml) and _EQUALITY.search(sbml)):
        return sbml
    network = read_network(without_labels(parse(sbml)), {}, validate=False)
    widened = widen_instants(network)
    return sbml if widened is network else write_network(as_level_3(import_network(widened)))


def _without_other_packages(text: str) -> str:
    """Return a document with comp as its only package. Given one that it lacks, libRoadRunner skips the submodels."""
    root = parse(text)
    strip_packages(root)
    return for_simulation(root)
