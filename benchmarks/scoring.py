"""What scores.py measures on one model. Only the public API is used, and libSBML and libRoadRunner on its files."""

import math
from pathlib import Path
from typing import Any

import libsbml
import numpy as np
import roadrunner
from questions import observable_of

import sbml_nondim

type Row = dict[str, Any]  # "outcome" is a word or two, and the other keys are figures

MOST_VARIABLES = 40  # for `natural` and `approximate`; the few larger models would take most of the time
LEAST_MOTION = 1e-3  # the share of its peak by which a variable has to change, to count as moving
LEAST_PEAK = 1e-13  # in reduced units; anything smaller may be the solver's error


def integrated_variables(sbml: str) -> dict[str, str]:
    """Return the id of each variable that reactions or a rate rule change, with libRoadRunner's name for its value."""
    document = libsbml.readSBMLFromString(sbml)
    model = document.getModel()
    names = [rule.getVariable() for rule in model.getListOfRules() if rule.isRate()]
    for reaction in model.getListOfReactions():
        for reference in (*reaction.getListOfReactants(), *reaction.getListOfProducts()):
            species = model.getSpecies(reference.getSpecies())
            if not species.getBoundaryCondition() and not species.getConstant():
                names.append(species.getId())
    selections = {}
    for name in names:
        species = model.getSpecies(name)
        selections[name] = f"[{name}]" if species and not species.getHasOnlySubstanceUnits() else name
    return selections


def is_valid(sbml: str) -> bool:
    """Tell whether libSBML finds no error. Units and modelling practice give only warnings, and are slow to check."""
    document = libsbml.readSBMLFromString(sbml)
    for category in (libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, libsbml.LIBSBML_CAT_MODELING_PRACTICE):
        document.setConsistencyChecks(category, False)
    document.checkConsistency()
    return not any(document.getNumErrors(level) for level in (libsbml.LIBSBML_SEV_ERROR, libsbml.LIBSBML_SEV_FATAL))


def exact(path: Path, **options: Any) -> Row:
    """Return the verdict of `verify` on the written file, unless that is invalid SBML."""
    result = sbml_nondim.reduce(path, **options)
    if not is_valid(result.sbml):
        return {"outcome": "invalid"}
    verification = result.verify()
    return {"outcome": verification.status, "detail": verification.detail}


def counts(path: Path) -> Row:
    """Return the parameters that each method leaves, and the variables that conservation laws leave."""
    explanation = sbml_nondim.explain(path)
    conserved = sbml_nondim.reduce(path, conserve=True)
    left = len(integrated_variables(conserved.sbml))
    return {
        "outcome": "measured",
        "original": explanation.parameters,
        **explanation.left,
        "limit": explanation.limit,
        "variables": left + len(conserved.mapping.totals),
        "with conserve": left,
    }


def _independent_variables(path: Path) -> int:
    """Count the variables that are left if every conservation law is used, as `approximate` uses them."""
    law_count = len(sbml_nondim.explain(path).conservation_laws)
    return len(integrated_variables(sbml_nondim.reduce(path).sbml)) - law_count


def _course(runner: roadrunner.RoadRunner, selections: list[str], end: float) -> np.ndarray | None:
    """Return a row for each time from 0 to the end, with extra rows near the start; None if the run fails."""
    times = np.unique(np.concatenate([np.linspace(0, end, 1_000), np.geomspace(1e-7 * end, end / 2_000, 100)]))
    runner.resetAll()
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-8, 1e-14
    try:
        course = np.array(runner.simulate(times=times.tolist(), selections=["time", *selections]))
    except RuntimeError:
        return None
    return course if np.isfinite(course).all() else None


def _of_order_1(columns: np.ndarray) -> int:
    peaks = abs(columns).max(axis=0)
    return int(((peaks >= 0.1) & (peaks <= 10)).sum())


def _sizes(result: sbml_nondim.Reduction, until: float) -> Row:
    """Return how many moving variables peak between 0.1 and 10, in a new run of the written file."""
    roadrunner.Logger.disableLogging()
    variables = integrated_variables(result.sbml)
    runner, end = roadrunner.RoadRunner(result.sbml), float(result.mapping.time_to_reduced(until))
    course = _course(runner, list(variables.values()), end)
    longer = _course(runner, list(variables.values()), 10 * end)
    if course is None:
        return {}
    original = result.mapping.course_to_original(course, ["time", *variables], amounts=False, headers="ids")
    peaks = abs(course).max(axis=0)
    moving = (np.ptp(course, axis=0) > LEAST_MOTION * peaks) & (peaks > LEAST_PEAK)
    moving[0] = False  # the column of time
    row = {
        "moving": int(moving.sum()),
        "order 1": _of_order_1(course[:, moving]),
        "order 1 in the original": _of_order_1(original[:, moving]),
        "order 1 in a tenth": _of_order_1(course[course[:, 0] <= end / 10][:, moving]),
    }
    if longer is not None:
        row |= {"moving in the longer run": row["moving"], "order 1 in the longer run": _of_order_1(longer[:, moving])}
    return row


def natural(path: Path) -> Row:
    """Return the findings of `natural` with `conserve`, and the sizes of the variables in its scales."""
    if not 1 <= _independent_variables(path) <= MOST_VARIABLES:
        return {"outcome": "out of range"}
    result = sbml_nondim.reduce(path, natural=True, conserve=True)
    findings = result.findings
    if findings is None or findings.until is None or not math.isfinite(findings.until):
        return {"outcome": "not simulated"}
    return {
        "outcome": "measured",
        "fast": findings.fast_error,
        "negligible": findings.negligible_error,
        "cut short": findings.cut_short,
        **_sizes(result, findings.until),
    }


def smaller(path: Path, observable: bool = False, spread: float | None = None, pool: bool = False) -> Row:
    """Return the variables that `approximate` removes, beyond those that conservation laws do."""
    before = _independent_variables(path)
    if not 2 <= before <= MOST_VARIABLES:
        return {"outcome": "out of range"}
    try:
        observables = observable_of(path) if observable else None
        result = sbml_nondim.approximate(path, observables=observables, spread=spread, pool=pool)
    except sbml_nondim.NondimError as error:
        return {"outcome": "not simulated", "detail": str(error)}
    if not is_valid(result.sbml):
        return {"outcome": "invalid"}
    return {
        "outcome": "measured",
        "variables": before,
        "removed": max(0, before - len(integrated_variables(result.sbml))),
        "error": result.error,
        "cut short": result.cut_short,
    }
