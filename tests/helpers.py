"""What the tests share: the fixtures, small models written in Antimony, and independent readers."""

import os
import re
import signal
import subprocess
import sys
import tomllib
from contextlib import suppress
from pathlib import Path

import libsbml
import numpy as np
import pytest
import sympy

import sbml_nondim
from sbml_nondim.sources.antimony import antimony_to_sbml

ROOT = Path(__file__).parent.parent
FIXTURES = {path.stem: path for path in sorted((ROOT / "sbml_fixtures").glob("*/*.xml"))}
OTHER_TOOLS = ROOT / "tests/data/other_tools"  # what other programs write, unusual or flawed
TEXTBOOK = tomllib.loads((ROOT / "tests/data/textbook.toml").read_text(encoding="utf-8"))
UNSIMULATED = {"delay", "fast_reaction"}  # libRoadRunner has neither
METHODS = ("scaling", "standard", "full")
t = sympy.Symbol("t")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, terminals or modes")


def model(antimony):
    return antimony_to_sbml(antimony)


def text(name):
    return FIXTURES[name].read_text(encoding="utf-8")


def foreign(name):
    return (OTHER_TOOLS / f"{name}.xml").read_text(encoding="utf-8")


def restored(result, name, end):
    """A variable, as formulas mean it, at an original time: from a run of the written model and its own mapping."""
    import roadrunner

    mapping, runner = sbml_nondim.read_mapping(result.sbml), roadrunner.RoadRunner(result.sbml)
    runner.integrator.relative_tolerance = 1e-10
    course = runner.simulate(0, mapping.time_to_reduced(end), 2, ["time", name])
    return mapping.course_to_original(course)[-1, 1]


def courses(source, result, names, times):
    """Some variables of the original, and of the written model mapped back by its own annotation."""
    import roadrunner

    mapping, found = sbml_nondim.read_mapping(result.sbml), []
    for sbml, moments in ((model(source), times), (result.sbml, mapping.time_to_reduced(times))):
        runner = roadrunner.RoadRunner(sbml)
        runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-9, 1e-16
        found.append(runner.simulate(times=list(moments), selections=["time", *names]))
    return np.array(found[0])[:, 1:], np.array(mapping.course_to_original(found[1]))[:, 1:]


def run_at(sbml, values, names, times):
    """Some quantities of a model, as formulas mean them, with other values written into its text by libSBML."""
    import libsbml
    import roadrunner

    document = libsbml.readSBMLFromString(sbml)
    own, columns = document.getModel(), []
    for name, value in values.items():
        if species := own.getSpecies(name):
            (species.setInitialAmount if species.getHasOnlySubstanceUnits() else species.setInitialConcentration)(value)
        elif compartment := own.getCompartment(name):
            compartment.setSize(value)
        else:
            own.getParameter(name).setValue(value)
    for name in names:
        species = own.getSpecies(name)
        columns.append(f"[{name}]" if species and not species.getHasOnlySubstanceUnits() else name)
    runner = roadrunner.RoadRunner(libsbml.writeSBMLToString(document))
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-9, 1e-16
    return np.array(runner.simulate(times=[0, *times], selections=columns))[1:]


def courses_at(source, result, values, names, times):
    """Some variables of the original and of a written model at other values, by the formulas of its mapping alone."""
    mapping = sbml_nondim.read_mapping(result.sbml)

    def at(formula):
        return float(formula.subs({s: (mapping.sources | values)[s.name] for s in formula.free_symbols}))

    reduced = run_at(result.sbml, mapping.to_reduced(values), names, np.array(times) / at(mapping.time_scale))
    scales, shifts = (np.array([at(table[name]) for name in names]) for table in (mapping.scales, mapping.shifts))
    return run_at(model(source), values, names, times), reduced * scales + shifts


def off_by(source, result, values, names, times):
    """The largest pointwise difference of those courses, as a share of each variable's peak."""
    original, smaller = courses_at(source, result, values, names, times)
    return (abs(smaller - original) / abs(original).max(axis=0)).max()


def flowing(words):
    return " ".join(str(words).split())


def edited(source, old, new):
    assert old in source
    return source.replace(old, new, 1)


def formula(words):
    """SymPy from infix text in which every name is a plain symbol."""
    names = {name: sympy.Symbol(name) for name in re.findall(r"\b[A-Za-z_]\w*\b(?!\()", words)}
    return sympy.sympify(words.replace("^", "**"), locals=names)


def same(found, expected):
    expected = formula(expected) if isinstance(expected, str) else expected
    positive = {s: sympy.Symbol(s.name, positive=True) for s in (found - expected).free_symbols}
    return sympy.simplify((found - expected).subs(positive)) == 0


def rates(result):
    """The reduced rate of each variable, with the variables as plain symbols."""
    functions = set().union(*(equation.atoms(sympy.core.function.AppliedUndef) for equation in result.equations))
    plain = {function: sympy.Symbol(function.name) for function in functions}
    return {eq.lhs.expr.name: eq.rhs.xreplace(plain) for eq in result.equations if eq.lhs.is_Derivative}


def problems(sbml):
    """What libSBML objects to, units included. Its own classes are called: tellurium may be loaded."""
    document = libsbml.readSBMLFromString(sbml)
    libsbml.SBMLDocument.checkConsistency(document)
    found = (libsbml.SBMLDocument.getError(document, i) for i in range(libsbml.SBMLDocument.getNumErrors(document)))
    # It wants the lag of a delay in seconds, whatever the model's unit of time is.
    return [message for message in map(libsbml.XMLError.getMessage, found) if "delta t value" not in message]


def python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def command(*arguments, env=None, **options):
    """Run the command with UTF-8 output, as on Linux. Its lines end in \\n here."""
    line = [sys.executable, "-m", "sbml_nondim", *map(str, arguments)]
    env = {"PYTHONIOENCODING": "utf-8"} | (env or dict(os.environ))
    done = subprocess.run(line, capture_output=True, timeout=120, env=env, **options)
    done.stdout, done.stderr = (data.decode().replace(os.linesep, "\n") for data in (done.stdout, done.stderr))
    assert "Traceback" not in done.stderr
    return done


def start(module, *arguments):
    """Start a module as a process that Ctrl-C reaches, even if the tests run as a background job, which ignores it."""
    listen = (lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) if os.name == "posix" else None
    line = [sys.executable, "-m", module, *map(str, arguments)]
    return subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, preexec_fn=listen)


def symlink(target, link):
    with suppress(OSError):
        os.symlink(target, link)
    if not os.path.islink(link):
        pytest.skip("needs symbolic links, which Windows allows only with a privilege, and Wine not at all")
