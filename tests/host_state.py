"""A program with unusual global settings that makes the public calls. `test_global_state` runs it, with a seed."""

import decimal
import gc
import hashlib
import json
import locale
import logging
import random
import sys
import warnings
from pathlib import Path

import flint
import libsbml  # noqa: F401  (importing it adds its folder to sys.path)
import matplotlib
import numpy as np
import roadrunner
import sympy
from roadrunner import Config, Logger

import sbml_nondim
from sbml_nondim.sources.antimony import antimony_to_sbml

ENZYME = """species S = 10, E = 0.01, C = 0, P = 0; S + E -> C; k1*S*E - km1*C; C => E + P; k2*C
    k1 = 50; km1 = 20; k2 = 10; big := 12345600000*S"""
DOSED = "species A = 1; A => ; k*A; k = 1; at time == 3: A = A + 5; at time > 1: k = 2; at k > 1.5: A = 2*A"
NUMBERS = {
    "SIMULATEOPTIONS_INTEGRATOR": "gillespie", "SIMULATEOPTIONS_MAXIMUM_NUM_STEPS": 3, "MODEL_RESET": 1,
    "SIMULATEOPTIONS_MAXIMUM_TIMESTEP": 1e-7, "SIMULATEOPTIONS_MINIMUM_TIMESTEP": 0.1, "MAX_OUTPUT_ROWS": 2,
    "SIMULATEOPTIONS_INITIAL_TIMESTEP": 0.5, "SIMULATEOPTIONS_STEPS": 3, "SIMULATEOPTIONS_DURATION": 0.1,
    "CVODE_MIN_ABSOLUTE": 0.1, "CVODE_MIN_RELATIVE": 0.1, "MAX_EVENT_CASCADE": 1,
}  # fmt: skip
KEYS = {name: getattr(Config, name) for name in Config.getKeyList() if hasattr(Config, name)}


def unsettle(rng, share):
    """Change a share of all settings."""
    for key in KEYS.values():
        if isinstance(value := Config.getValue(key), bool) and rng.random() < share:
            Config.setValue(key, not value)
    # From a file, since libRoadRunner cannot load any model once Python has set certain whole numbers.
    Path("numbers.conf").write_text("".join(f"{name}: {n}\n" for name, n in NUMBERS.items() if rng.random() < share))
    Config.readConfigFile("numbers.conf")
    Logger.setLevel(rng.choice([Logger.LOG_FATAL, Logger.LOG_WARNING, Logger.LOG_NOTICE]))
    np.seterr(all="raise")
    np.set_printoptions(precision=1, threshold=2)
    decimal.setcontext(decimal.Context(prec=2, traps=[decimal.Inexact]))
    flint.ctx.prec = 8
    matplotlib.rcParams.update({"text.usetex": True, "figure.facecolor": "red"})
    sys.path += [None, Path("nowhere")]
    warnings.simplefilter("error", RuntimeWarning)
    if rng.random() < 0.5:
        gc.disable()


def state():
    parts = {
        "Config": {name: Config.getValue(key) for name, key in KEYS.items()},
        "Logger": (Logger.getLevel(), Logger.getFileName(), Logger.getFormattingPattern()),
        "generators": (random.getstate(), np.random.get_state()[1].tolist(), np.random.get_state()[2:]),
        "SymPy": sympy.core.random.rng.getstate(),
        "numbers": (np.geterr(), np.get_printoptions(), decimal.getcontext(), flint.ctx.prec),
        "Matplotlib": dict.items(matplotlib.rcParams),
        "Python": (gc.isenabled(), sys.getrecursionlimit(), sys.path, sys.stdout, sys.stderr),
        "locale": locale.setlocale(locale.LC_ALL),
        "logging": (logging.root.level, logging.root.handlers, logging.root.manager.disable),
        "SWIG's types": "libsedml" in sys.modules,
    }
    return {name: repr(part) for name, part in parts.items()}


def rows(course):
    return [course.colnames, [f"{value:.7g}" for value in np.asarray(course).ravel().tolist()]]


def page(result):
    result.report("page.html")
    return hashlib.sha256(Path("page.html").read_bytes()).hexdigest()


def main(seed):
    instance = roadrunner.RoadRunner(antimony_to_sbml(ENZYME))
    instance.simulate(0, 1, 2)
    Path("m.ant").write_text(ENZYME)
    x, k, t = sympy.Function("x"), *sympy.symbols("k t")
    natural = {"natural": True, "conserve": True}
    calls = {
        "reduce": lambda: sbml_nondim.reduce(ENZYME, method="full").sbml,
        "natural": lambda: str(sbml_nondim.reduce(ENZYME, shortest=True, **natural)),
        "report": lambda: page(sbml_nondim.reduce(ENZYME, **natural)),
        "approximate": lambda: sbml_nondim.approximate(ENZYME).sbml,
        "verify": lambda: str(sbml_nondim.reduce(DOSED).verify()),
        "explain": lambda: str(sbml_nondim.explain(ENZYME, measured=["P"], known=["S"])),
        "odes": lambda: str(sbml_nondim.reduce_odes([sympy.Eq(x(t).diff(t), -k * x(t))]).equations),
        "smooth": lambda: rows(sbml_nondim.tellurium.reduce(ENZYME).simulate(0, 9, 4, values={"k1": 40})),
        "totals": lambda: rows(sbml_nondim.tellurium.reduce(ENZYME, conserve=True).simulate(0, 9, 4)),
        "events": lambda: rows(sbml_nondim.tellurium.reduce(DOSED).simulate(0, 5, 6)),
        "instance": lambda: rows(sbml_nondim.tellurium.reduce(instance).simulate(times=[1, 2])),
        "restore": lambda: sbml_nondim.reduce(ENZYME).mapping.course_to_original([[1e-320]], ["time"]).tolist(),
        "batch": lambda: sbml_nondim.batch("m.ant", "out", jobs=1, progress=True).written,
    }
    rng, results = random.Random(seed), {}
    if seed:
        instance.setSeed(seed, False)  # which also sets Config.RANDOM_SEED
        unsettle(rng, 1 / seed)
    for name in rng.sample(list(calls), len(calls)):
        before = state()
        results[name] = calls[name]()
        changed = [part for part, value in state().items() if value != before[part]]
        assert not changed, f"{name} changes {changed}"
    print(json.dumps(results))


if __name__ == "__main__":
    main(int(sys.argv[1]))
