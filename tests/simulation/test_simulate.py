"""Any sequence of calls, from any thread or process, gives what a freshly loaded original gives at those values."""

import pickle
import random
import re

import numpy as np
import pandas as pd
import pytest
import roadrunner
import sympy
import tellurium as te
from generated import generated, moved
from helpers import FIXTURES, UNSIMULATED, edited, model, python, text

import sbml_nondim
from sbml_nondim import NondimError

OPTIONS = [
    {},
    {"conserve": True},
    {"method": "full", "conserve": True},
    {"natural": True, "until": 3, "conserve": True},
]
PREY = "N' = a*N - b*N*P; P' = c*N*P - d*P; N = 30; P = 4; a = 0.6; b = 0.025; c = 0.025; d = 0.7"
COLUMNS = ["time", "A", "[A]", "B", "[B]", "E", "[E]", "Z", "[Z]", "y", "c", "k"]


def fresh(source, times, columns=None):
    runner = te.loada(source)
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-10, 1e-14
    return runner.simulate(times=list(times), selections=columns or runner.timeCourseSelections)


def assert_same(found, expected):
    assert found.colnames == expected.colnames
    assert np.array(found) == pytest.approx(np.array(expected), rel=1e-4, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_any_sequence_of_calls(seed):
    rng, case = random.Random(seed), generated(seed)
    instance, columns = te.loada(case.text()), rng.choice([None, COLUMNS])
    if columns:
        instance.timeCourseSelections, instance.integrator.relative_tolerance = columns, 1e-9
    result = sbml_nondim.tellurium.reduce(instance if columns else case.text(), **rng.choice(OPTIONS))
    compared = 0
    for values in [*(moved(case.values, rng) for _ in range(4)), {}]:
        times = np.linspace(0, rng.uniform(1, 4), 6)
        try:
            found = result.simulate(values=values, times=times)
        except NondimError as error:
            assert "assumption" in str(error)
            continue
        assert_same(found, fresh(case.text(values), times, columns))
        compared += 1
    assert compared


@pytest.mark.parametrize(
    ("source", "calls"),
    [
        ("compartment c; c = f*V; species A in c = 2; A -> ; k*A; V = 5; f = 0.2; k = 1", [{"f": 0.4}, {"V": 3}]),
        ("A -> ; k*A; at lag after time > 2: A = A + 3; A = 2; k = 1; lag = 1.4", [{"lag": 2}, {"lag": 0.5}]),
        ("n = 2*Y; A -> n B; k*A; B -> A; q*B; A = 2; B = 1; Y = 2; k = 1; q = 0.4", [{"k": 3}, {"A": 1}]),
    ],
)
def test_nothing_is_compiled_again_without_need(source, calls, monkeypatch):
    monkeypatch.setattr("sbml_nondim.simulation.replay.isolated", lambda limits, function, *args: function(*args))
    result, times = sbml_nondim.tellurium.reduce(source), [0, 1, 3]
    result.simulate()
    monkeypatch.setattr("sbml_nondim.simulation.restarting.Instances._compiled", None)
    for values in calls:
        changed = source + "".join(f"; {name} = {value}" for name, value in values.items())
        assert_same(result.simulate(values=values, times=times), fresh(changed, times))


def test_a_stoichiometry_of_level_2_follows_its_constants():
    source = text("stoichiometry_math")
    result = sbml_nondim.tellurium.reduce(source)
    for name, value in re.findall(r'<parameter id="(\w+)" value="([\d.]+)"', source):
        other = edited(source, f'id="{name}" value="{value}"', f'id="{name}" value="{1.5 * float(value)}"')
        expected = roadrunner.RoadRunner(other).simulate(0, 1, 3)
        assert_same(result.simulate(0, 1, 3, values={name: 1.5 * float(value)}), expected)


def test_a_volume_that_only_the_simulator_can_work_out():
    source = "compartment c; c = arctan(V); species A in c = 2; A -> ; k*A; k = 1; V = {}"
    result = sbml_nondim.tellurium.reduce(source.format(1))
    for size in (5, 0.3, 1):
        assert_same(result.simulate(values={"V": size}, times=[0, 1]), fresh(source.format(size), [0, 1]))


def test_a_value_that_the_file_leaves_unset_does_not_stay():
    result = sbml_nondim.tellurium.reduce("species A = 2, B; A -> B; k*A; k = 1")
    first = result.simulate(times=[0, 1])
    assert result.simulate(values={"B": 5}, times=[0, 1])["[B]"][0] == 5
    assert_same(result.simulate(times=[0, 1]), first)


def test_a_run_that_fails_leaves_no_trace():
    result = sbml_nondim.tellurium.reduce("x' = a*x^2 - b*x; x = 1; a = 1; b = 2")
    first = result.simulate(times=[0, 1, 2])
    with pytest.raises(NondimError, match="cannot run"):
        result.simulate(values={"x": 50}, times=[0, 1, 2])
    assert np.array_equal(result.simulate(times=[0, 1, 2]), first)


@pytest.mark.parametrize(
    "switch",
    [
        "at time >= T: A = A + d",
        "at time > T: A = A + d",
        "at time >= T: A = A + d; at 2*T < time: A = A + d; at T - time/3 < 0: A = A + d",
        "next = T; at time >= next: A = A + d, next = next + T",
        "u := d*floor(time/T)",
    ],
)
def test_a_sample_at_the_time_of_a_dose_is_on_the_originals_side(switch):
    source = f"A' = -k*A; A = 1; d = 5; T = 24; u = 0; k = {{}}; {switch}"
    instance, times = te.loada(source.format(0.1)), [0, 12, 24, 48, 72]
    instance.timeCourseSelections = columns = ["time", "A", "u"]
    result = sbml_nondim.tellurium.reduce(instance, eliminate=["k"])
    for k in np.linspace(0.01, 0.09, 9).round(2).tolist():
        assert_same(result.simulate(values={"k": k}, times=times), fresh(source.format(k), times, columns))


@pytest.mark.slow
@pytest.mark.parametrize("source", [PREY, PREY + "; at 1 after N > 40: N = N/2"], ids=["smooth", "events"])
def test_threads_share_a_result(source):
    """In a process of its own, since the fault was a crash."""
    code = f"""
import numpy as np, sbml_nondim
from concurrent.futures import ThreadPoolExecutor
result = sbml_nondim.tellurium.reduce({source!r})
run = lambda a: np.array(result.simulate(values={{"a": a}}, times=np.linspace(0, 30, 200)))
values = np.linspace(0.3, 0.7, 100)
with ThreadPoolExecutor(3) as pool:
    print(np.array_equal(list(pool.map(run, values)), list(map(run, values))))
"""
    assert python(code) == "True\n"


@pytest.mark.parametrize("options", [{}, {"natural": True, "conserve": True}], ids=["default", "natural"])
@pytest.mark.parametrize("name", ["binding_and_catalysis", "event", "comp_external", "function_definition"])
def test_a_used_result_can_go_to_another_process(name, options):
    assert name not in UNSIMULATED
    result = sbml_nondim.tellurium.reduce(FIXTURES[name], **options)
    course, _ = result.simulate(), (result.runner, result.equations, str(result), result.mapping.to_original({}))
    copy = pickle.loads(pickle.dumps(result))
    assert np.array_equal(copy.simulate(), course)
    assert (copy.sbml, copy.mapping, copy.findings, str(copy)) == (
        result.sbml,
        result.mapping,
        result.findings,
        str(result),
    )


def test_a_deeply_nested_formula_can_go_to_another_process():
    source = model("x' = -k*y; x = 1; k = 2; y := 7*x")
    nested = "<apply><minus/>" * 600 + "<ci>x</ci>" + "<cn>0.001</cn></apply>" * 600
    result = sbml_nondim.reduce(edited(source, "<ci> x </ci>", nested))
    assert pickle.loads(pickle.dumps(result)).mapping == result.mapping


@pytest.mark.parametrize("values", [{sympy.Symbol("a"): 0.9}, pd.Series({"a": 0.9}), [("a", np.float64(0.9))]])
def test_values_in_other_containers(values):
    result = sbml_nondim.tellurium.reduce(PREY)
    assert result.mapping.to_reduced(values) == result.mapping.to_reduced({"a": 0.9})
    assert np.array_equal(result.simulate(values=values), result.simulate(values={"a": 0.9}))


@pytest.mark.parametrize(
    ("values", "message"), [([0.9, 1], "Give a dict"), ({"a": 1, sympy.Symbol("a"): 2}, "a twice")]
)
def test_values_that_say_nothing_clear_are_refused(values, message):
    with pytest.raises(NondimError, match=message):
        sbml_nondim.tellurium.reduce(PREY).simulate(values=values)


def test_the_unknown_of_an_algebraic_rule_is_left_to_the_simulator():
    source = "species A = 1, B = 1; A -> ; k*B; 0 = B - q*A; k = 2; q = {}"
    result = sbml_nondim.tellurium.reduce(source.format(1))
    for q in (3, 1):
        assert_same(result.simulate(values={"q": q}, times=[0, 0.5]), fresh(source.format(q), [0, 0.5]))


INSTANTS = [
    "at time == T: A = A + d",
    "at T == time: A = A + d; at time == 2*T: A = A/2",
    "at time == 6: A = A + d",
    "at time - T == 0: A = A + d",
    "at time/T == 2: A = A + d",
    "clock := time; at clock == T: A = A + d",
    "function hit(a, b) a == b end; at hit(time, T): A = A + d",
    "at time == T || time == 9: A = A + d",
    "at time == T && A > 0: A = A + d; at time >= 2*T: A = A + d",
    "at 0.25 after time == T: A = A + d",
    "next = T; at time == next: A = A + d, next = next + T",
    "at rem(time, T) == 0: A = A + d",
    "at time/T == floor(time/T): A = A + d",
    "at time/T == ceil(time/T): A = A + d",
    "at time % T == 0: A = A + d",
    "u := piecewise(d, time == T, 0)",
    "u := piecewise(d, time != T, 0)",
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2 * len(INSTANTS)))
def test_an_equality_of_time_holds_where_it_does_in_the_original(seed):
    rng, switch = random.Random(seed), INSTANTS[seed % len(INSTANTS)]
    function, _, switch = switch.rpartition("end; ")
    source = function + "end\n" * bool(function) + f"A' = -k*A; A = 1; d = 5; u = 0; k = {{k}}; T = {{T}}; {switch}"
    instance = te.loada(source.format(k=0.3, T=3))
    instance.timeCourseSelections = columns = ["time", "A", "u"]
    instance.integrator.relative_tolerance = 1e-9
    result = sbml_nondim.tellurium.reduce(instance, **rng.choice([{}, {"natural": True, "until": 12}]))
    for _ in range(6):
        values, times = {"k": rng.uniform(0.01, 1), "T": rng.choice([1.5, 2, 3, 4.5])}, np.arange(0, 12.1, 0.5)
        assert_same(result.simulate(values=values, times=times), fresh(source.format(**values), times, columns))


def test_a_sample_stays_in_a_very_short_window():
    source = "species A = 1; A => ; k*A; k = 0.7; T = 3; w = 1e-12; at abs(time - T) < w: A = A + 5"
    got = sbml_nondim.tellurium.reduce(source).simulate(0, 5, 6)
    assert got["[A]"][3] > 5
    assert_same(got, fresh(source, np.linspace(0, 5, 6)))
