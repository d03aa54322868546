"""One model's figures. Each function is meant to run in a process of its own."""

import resource
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import libsbml
import networks

import sbml_nondim
from sbml_nondim.api import reduction
from sbml_nondim.core import pipeline
from sbml_nondim.core.expressions.graph import TIME, Op, Substitution, bundle, postorder, size
from sbml_nondim.core.expressions.printing import text
from sbml_nondim.runtime import isolation
from sbml_nondim.sbml.read.reader import read_network
from sbml_nondim.sbml.to_system.importer import import_network
from sbml_nondim.sources.load import load

STAGES = {  # the rest is export
    "read": (reduction, "read_network"),
    "import": (reduction, "import_network"),
    "find": (pipeline, "reduce_system"),
}
SIMULATOR = {"all runs": (isolation._Child, "wait"), "default runs": (reduction.Reduction, "_check_default_runs")}
RATIONAL = {"plus", "minus", "times", "divide", "power"}


def _peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # in MB, on Linux


def ours(path: Path, options: dict[str, Any]) -> dict[str, float]:
    """Seconds for the floor, each stage and the total, without the simulator's; megabytes of memory and output."""
    seconds: Counter[str] = Counter()

    def timed(stage: str, function: Any) -> Any:
        def call(*args: Any) -> Any:
            start = time.perf_counter()
            result = function(*args)
            seconds[stage] += time.perf_counter() - start
            return result

        return call

    libsbml.readSBMLFromString(sbml_nondim.reduce(networks.chain(2), **options).sbml)  # one-time set-up
    for stage, (module, name) in (STAGES | SIMULATOR).items():
        setattr(module, name, timed(stage, getattr(module, name)))
    before = _peak()
    with tempfile.TemporaryDirectory() as folder:
        timed("total", lambda: sbml_nondim.reduce(path, **options).write(Path(folder, "out.xml")))()
        memory = {"peak": _peak(), "rise": _peak() - before, "output": Path(folder, "out.xml").stat().st_size / 2**20}
    if options.get("natural") or options.get("conserve"):  # otherwise a child process only converts a format
        seconds["find"] -= max(0.0, seconds["all runs"] - seconds["default runs"])
        seconds["total"] -= seconds["all runs"]
    timed("floor", lambda: libsbml.writeSBMLToString(libsbml.readSBMLFromFile(str(path))))()
    return {**seconds, "export": seconds["total"] - sum(seconds[stage] for stage in STAGES), **memory}


def peer(path: Path) -> float | None:
    """Seconds for symident to detect the scalings of ready-made equations, if they are of its kind."""
    from symident import Model, detect

    source = load(path)
    system = import_network(read_network(source.as_sbml(), source.externals)).system
    names = {name: f"v{place}" for place, name in enumerate((*system.constants, *system.variables))}
    values: dict[str, Any] = dict(names)
    for name, formula in system.definitions.items():
        values[name] = Substitution(values)(formula)
    rates = [equation for equation in system.equations if equation.kind == "rate"]
    whole = Substitution(values)(bundle(equation.expr for equation in rates))
    assert isinstance(whole, Op)
    nodes = list(postorder(whole))[:-1]
    plain = all(
        n.name in RATIONAL and (n.name != "power" or type(n.args[1]) is int) and TIME not in n.args for n in nodes
    )
    others = any(equation.kind in ("other", "algebraic") or len(equation.unit) > 2 for equation in system.equations)
    if not rates or not plain or others or size(whole) > 20_000:
        return None
    # The dummy factor stands for the scale of time.
    odes = {names[equation.target]: f"dummy*({text(rate)})" for equation, rate in zip(rates, whole.args)}
    detect(Model({"w": "-dummy*w"}), scalings_only=True)  # one-time set-up
    start = time.perf_counter()
    found = detect(Model(odes), scalings_only=True)
    return None if found.info["limits"] else time.perf_counter() - start
