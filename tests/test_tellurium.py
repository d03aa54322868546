"""The helper, against real tellurium."""

import warnings

import numpy as np
import pytest
import tellurium as te
from helpers import FIXTURES, OTHER_TOOLS, python

import sbml_nondim
from sbml_nondim import NondimError

ANTIMONY = """
compartment cell = 2; species S in cell = S0, P in cell = 0.5, $B in cell = 4, Idle in cell = 6
J: S => P; cell*k1*B*S/(K + S); R: P => ; cell*k2*P; x' = q*P - k2*x; at time > t1: q = 2*q
total := S + P; k2 = k1/3; S0 = 9; k1 = 0.6; K = 3; x = 1; q = 1; t1 = 2.25
"""


def agree(result, expected):
    assert result.colnames == expected.colnames
    assert np.array(result) == pytest.approx(np.array(expected), rel=1e-5, abs=1e-8)


def loaded(**values):
    runner = te.loada(ANTIMONY)
    runner.integrator.relative_tolerance = 1e-10
    for name, value in values.items():
        runner[name] = value
    runner.reset()
    return runner


@pytest.mark.parametrize("method", ["standard", "full"])
@pytest.mark.parametrize(
    "values", [{}, {"K": 7, "S0": 2}, {"[B]": 1}, {"cell": 5}, {"k1": 2}, {"k2": 1}, {"init([P])": 3}]
)
def test_an_instance_is_reduced_as_set_and_left_untouched(values, method):
    runner = loaded(**values)
    runner.simulate(0, 20, 5)
    before = runner.getCurrentSBML(), runner.getSBML(), runner.model.getTime()
    result = sbml_nondim.tellurium.reduce(runner, method)
    assert (runner.getCurrentSBML(), runner.getSBML(), runner.model.getTime()) == before
    agree(result.simulate(0, 6, 13), loaded(**values).simulate(0, 6, 13))
    assert any(w.startswith("k2 is") for w in result.warnings) == bool({"k1", "k2"} & values.keys())


def test_a_value_that_events_change_is_the_users_only_before_a_run():
    runner = loaded(q=3)
    result = sbml_nondim.tellurium.reduce(runner)
    agree(result.simulate(0, 6, 13), runner.simulate(0, 6, 13))
    after = sbml_nondim.tellurium.reduce(runner)
    assert after.mapping.sources["q"] == 1
    assert "q starts at 1: the model has 1, and the instance 6." in after.warnings


def test_stoichiometries_that_were_set():
    runner = te.loada("J: S => n P; k*S; S = 2; P = 0; k = 1; n = 2")
    runner.n = 3
    agree(sbml_nondim.tellurium.reduce(runner).simulate(0, 1, 3), runner.simulate(0, 1, 3))
    runner = te.loada("J: S => 2 P; k*S; S = 2; P = 0; k = 1")
    runner["stoich(P,J)"] = 3
    with pytest.raises(NondimError, match="was set on the instance"):
        sbml_nondim.tellurium.reduce(runner)


def test_species_in_a_point():
    path = str(FIXTURES["zero_dimensional_compartment"])
    agree(sbml_nondim.tellurium.reduce(path).simulate(0, 1, 3), te.loadSBMLModel(path).simulate(0, 1, 3))


def test_the_instances_own_columns_and_a_later_start():
    runner = loaded()
    runner.timeCourseSelections = ["time", "S", "[P]", "total", "J", "k1", "K", "cell", "[B]"]
    agree(sbml_nondim.tellurium.reduce(runner).simulate(1, 6, 11), runner.simulate(1, 6, 11))


def test_antimony_in_and_out():
    result = sbml_nondim.tellurium.reduce(ANTIMONY)
    first = result.simulate(0, 6, 13)
    course = result.runner.simulate(0, 3, 4)
    result.runner.plot(show=False)
    agree(te.loada(result.antimony).simulate(0, 3, 4), course)
    agree(result.simulate(0, 6, 13), first)  # whatever was done to .runner
    agree(first, loaded().simulate(0, 6, 13))


def test_errors():
    with pytest.raises(NondimError, match="line 1"):
        sbml_nondim.tellurium.reduce("S1 -> S2; k1*(S1")
    with pytest.raises(NondimError, match="cannot run"):
        sbml_nondim.tellurium.reduce(FIXTURES["delay"]).simulate(0, 1, 2)
    with pytest.raises(NondimError, match="start < end"):
        sbml_nondim.tellurium.reduce(ANTIMONY).simulate(3, 1)
    with pytest.raises(NondimError, match=r"sbml_nondim\.tellurium\.reduce"):
        sbml_nondim.reduce(loaded())


@pytest.mark.slow
@pytest.mark.parametrize("order", ["tellurium, sbml_nondim, libsbml", "sbml_nondim, libsbml, tellurium"])
def test_every_feature_in_both_import_orders(order):
    names = ("level1", "comp_external", "comp_submodels", "mathml_functions")
    code = f"""
import {order}, hashlib
for path in {[str(FIXTURES[name]) for name in names]}:
    result = sbml_nondim.tellurium.reduce(path)
    assert sbml_nondim.verify(path, result) and sbml_nondim.explain(path).scalings
    print(hashlib.md5(result.sbml.encode()).hexdigest())
assert sbml_nondim.reduce(libsbml.readSBMLFromFile(path)).sbml == result.sbml
result.report("report.html")
runner = tellurium.loada("S -> ; k*S; S = 2; k = 1")
runner.k = 3
result = sbml_nondim.tellurium.reduce(runner)
assert abs(result.simulate(0, 1, 3) - runner.simulate(0, 1, 3)).max() < 1e-4
assert result.mapping.course_to_original(result.runner.simulate(0, 3, 2))[1, 0] == 1 and "S" in result.antimony
"""
    import hashlib

    expected = [hashlib.md5(sbml_nondim.reduce(FIXTURES[name]).sbml.encode()).hexdigest() for name in names]
    assert python(code).split() == expected


def test_without_the_extra_the_error_says_how_to_install_it():
    code = f"""
import sys
sys.modules.update(dict.fromkeys(["tellurium", "roadrunner", "antimony", "matplotlib", "distributed"]))
import sbml_nondim
path = {str(FIXTURES["sir"])!r}
sbml_nondim.reduce(path).report("report.html")
for call in (
    lambda: sbml_nondim.tellurium.reduce(path), lambda: sbml_nondim.verify(path, path),
    lambda: sbml_nondim.reduce("S -> ; k*S"), lambda: sbml_nondim.batch(path, "out", scheduler="127.0.0.1:1"),
):
    try:
        call()
    except sbml_nondim.NondimError as error:
        print(str(error).rpartition("run ")[2])
"""
    assert python(code).splitlines() == ['pip install ".[simulation]"'] * 3 + ['pip install ".[dask]"']


@pytest.mark.parametrize("options", [{}, {"method": "full"}, {"natural": True}, {"scales": {"P": "K", "time": "t1"}}])
@pytest.mark.parametrize("values", [{"K": 7, "S0": 2}, {"k1": 2, "P": 3, "B": 1, "x": 4}, {"cell": 5, "t1": 1.1}])
def test_other_original_values(options, values):
    runner, times = loaded(), [0.5, 1, 4]
    runner.timeCourseSelections = columns = ["time", "[S]", "P", "x", "total", "J", "k1", "k2", "cell", "[B]", "B"]
    result = sbml_nondim.tellurium.reduce(runner, **options)
    other = te.loada(ANTIMONY + "; ".join(f"{name} = {value}" for name, value in values.items()))
    other.integrator.relative_tolerance = 1e-10
    expected = np.array(other.simulate(times=[0, *times], selections=columns))[1:]
    assert np.array(result.simulate(values=values, times=times)) == pytest.approx(expected, rel=1e-5)
    agree(result.simulate(0, 6, 13), runner.simulate(0, 6, 13))  # the values do not stay


def test_a_conserved_model_takes_totals_and_is_compiled_once(monkeypatch):
    path = str(FIXTURES["binding_and_catalysis"])
    result = sbml_nondim.tellurium.reduce(path, conserve=True, natural=True)
    original = te.loadSBMLModel(path)
    original.integrator.absolute_tolerance, original["[E]"] = 1e-20, 3e-8
    result.simulate()
    monkeypatch.setattr("roadrunner.RoadRunner", None)
    course = result.simulate(0, 20, 5, values={"E_total": 3e-8})
    assert course.colnames == ["time", "[S]", "[E]", "[C]", "[P]"]
    assert np.array(course) == pytest.approx(np.array(original.simulate(0, 20, 5)), rel=1e-4)
    for arguments, message in (
        ({"values": {"k1": -1}}, "break the assumption"),
        ({"values": {"k": 1}}, "'k' is not a constant"),
        ({"times": [2, 1]}, "rising times"),
    ):
        with pytest.raises(NondimError, match=message):
            result.simulate(**arguments)


def test_a_change_to_the_runner_is_not_ignored_in_silence():
    result = sbml_nondim.tellurium.reduce(ANTIMONY)
    name = next(iter(result.mapping.parameters))
    result.runner.simulate(0, 1, 2)
    with warnings.catch_warnings(action="error"):
        result.simulate()
    result.runner[name] *= 2
    with pytest.warns(UserWarning, match=f"does not see that {name} changed"):
        result.simulate()


@pytest.mark.parametrize("source", ["N' = r*N*(1 - N/K)", "J: => N; r*N*(1 - N/K)"])
def test_a_variable_that_was_set_at_time_0_is_used(source):
    runner = te.loada(f"{source}; N = 10; r = 1; K = 100")
    runner.N = 80
    assert sbml_nondim.tellurium.reduce(runner).mapping.sources["N"] == 80
    runner.simulate(0, 1, 2)
    assert sbml_nondim.tellurium.reduce(runner).mapping.sources["N"] == 10


def test_a_simulation_that_chatters_ends():
    with pytest.raises(NondimError, match="time limit of 1 s"):
        sbml_nondim.tellurium.reduce(OTHER_TOOLS / "chattering.xml").simulate(0, 1000, 5, timeout=1)


@pytest.mark.parametrize("values", [{}, {"d": 7}, {"init([A])": 5}])
def test_an_event_at_time_0_is_not_applied_twice(values):
    runner = te.loada("A -> ; k*n*A; at time >= 0, t0 = false: A = A + d, n = n + 1; A = 1; n = 0; d = 3; k = 1")
    for name, value in values.items():
        runner[name] = value
    result = sbml_nondim.tellurium.reduce(runner)
    assert (result.mapping.sources["A"], result.mapping.sources["n"]) == (values.get("init([A])", 1), 0)
    assert result.simulate(0, 1, 2)["[A]"][0] == pytest.approx(values.get("init([A])", 1) + values.get("d", 3))


def test_only_runner_needs_tellurium():
    code = """
import sys
sys.modules["tellurium"] = None
import sbml_nondim
result = sbml_nondim.tellurium.reduce("S -> ; k*S; S = 2; k = 3")
print(round(result.simulate(0, 1, 2)["[S]"][-1], 4), result.verify().status, "S" in result.antimony)
try:
    result.runner
except sbml_nondim.NondimError as error:
    print(str(error).rpartition("run ")[2])
"""
    assert python(code).splitlines() == ["0.0996 passed True", 'pip install ".[tellurium]"']
