"""An event at an instant fires in the written file, at any samples and in any simulator."""

import math

import numpy as np
import pytest
import roadrunner
from helpers import problems

import sbml_nondim

END = 20
DECAY = "A => ; k*A; A = 1; k = 0.03; T = 7; U = 11; D = 5; "
DOSE = ": A = A + D"
# Events, and the times at which they give a dose.
SINGLE = [
    ("at time == T" + DOSE, [7]),
    ("at T == time" + DOSE, [7]),
    ("at time == 7" + DOSE, [7]),
    ("at time/T == 2" + DOSE, [14]),
    ("at U - 2*time == 0" + DOSE, [5.5]),
    ("at time == T || time == U" + DOSE, [7, 11]),
    ("at time == T && A > D" + DOSE, []),
    ("at time == T && A < D" + DOSE, [7]),
    ("at time == T, t0 = false" + DOSE, [7]),
    ("at time == 0, t0 = false" + DOSE, [0]),
    ("at time == -T, t0 = false" + DOSE, []),
    ("at time == 0" + DOSE, []),
    ("at time != T" + DOSE, [7]),
    ("at U after time == T, fromTrigger = false" + DOSE, [18]),
    ("at U after time == T, persistent = false" + DOSE, []),
    ("next = T; at time == next" + DOSE + ", next = next + T", [7, 14]),
    ("shifted := time + T; at shifted == U" + DOSE, [4]),
    ("c = 0; c' = 1; at c == T" + DOSE, [7]),
    ("c = 0; c' = 1; at c == T" + DOSE + ", c = 0", [7, 14]),
    ("at time >= T && time <= T" + DOSE, [7]),
    ("stop = 7; at time >= T && time <= stop" + DOSE, [7]),
    ("at time^2 == T^2" + DOSE, [7]),
    ("at sin(pi*(time - T)/U) == 0" + DOSE, [7, 18]),
    ("flag := piecewise(1, time == T, 0); at flag > 0" + DOSE, [7]),
    ("at time == T || time == U: A = A + piecewise(D, time == U, 0)", [11]),
]
PERIODIC = [
    ("at rem(time, T) == 0" + DOSE, [7, 14]),
    ("at time - T*floor(time/T) == 2" + DOSE, [2, 9, 16]),
    ("at time/T == ceil(time/T)" + DOSE, [7, 14]),
]


def compute_final_value(dose_times):
    return math.exp(-0.03 * END) + sum(5 * math.exp(-0.03 * (END - time)) for time in dose_times)


@pytest.mark.parametrize(("events", "dose_times"), [*SINGLE, *PERIODIC])
def test_instant_fires_in_roadrunner(events, dose_times):
    result = sbml_nondim.tellurium.reduce(DECAY + events)
    expected = pytest.approx(compute_final_value(dose_times), rel=1e-4)
    assert problems(result.sbml) == []
    runner = roadrunner.RoadRunner(result.sbml)
    for point_count in (2, 21, 50):
        runner.resetAll()
        course = runner.simulate(0, result.mapping.time_to_reduced(END), point_count, ["time", "[A]"])
        assert result.mapping.course_to_original(course)[-1, 1] == expected
        if "after" in events:
            break  # resetAll leaves a delayed event pending
    assert result.simulate(0, END, 4)["[A]"][-1] == expected


@pytest.mark.parametrize(("events", "dose_times"), SINGLE)
def test_instant_fires_in_copasi(events, dose_times):
    copasi = pytest.importorskip("COPASI")
    result, document = sbml_nondim.reduce(DECAY + events), copasi.CRootContainer.addDatamodel()
    assert document.importSBMLFromString(result.sbml)
    task = document.getTask("Time-Course")
    task.getProblem().setDuration(result.mapping.time_to_reduced(END))
    assert task.process(True)
    reduced = document.getModel().getMetabolite("A").getConcentration()
    [actual] = result.mapping.course_to_original(np.array([reduced]), ["[A]"])
    assert actual == pytest.approx(compute_final_value(dose_times), rel=1e-4)


def test_single_instant_is_written_as_threshold():
    assert "time >= T:" in sbml_nondim.tellurium.reduce(DECAY + "at time == T" + DOSE, keep=["T"]).antimony


def test_instant_fires_in_approximation_in_original_units():
    source = "X => Y; fast*X; Y => A; 0.2*fast*Y; X = 0; Y = 0; fast = 1000; " + DECAY + "at time == T" + DOSE
    runner = roadrunner.RoadRunner(sbml_nondim.approximate(source).sbml_in_original_units)
    assert runner.simulate(0, END, 4, ["[A]"])[-1, 0] == pytest.approx(compute_final_value([7]), rel=1e-4)
