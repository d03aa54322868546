"""What counts as a difference between two runs. Formulas stand in for the simulator, so each error is known exactly."""

import math

import numpy as np
import pytest

from sbml_nondim.core.expressions.graph import TIME
from sbml_nondim.core.natural.schedule import Schedule
from sbml_nondim.core.transform import Frame, Transform
from sbml_nondim.simulation.runner import SimulationError
from sbml_nondim.simulation.tolerances import PRECISE
from sbml_nondim.verification.comparison import Comparison, Picture


class Curves:
    """A simulator. `courses` gives the variables from the times and the tolerances."""

    def __init__(self, courses):
        self.courses, self.calls = courses, []

    def run_stepwise(self, selections, times, tolerances):
        self.calls.append((times, tolerances))
        return np.column_stack([times, *(course + 0 * times for course in self.courses(times, tolerances))])


def fail():
    raise SimulationError("too stiff")


def is_rough(tolerances):
    return tolerances[0] > 1e-9


def compare(original, reduced, starts=(1.0,), **frames):
    sources = {f"x{place}": start for place, start in enumerate(starts)}
    every = {TIME: frames.pop("time", Frame())} | dict.fromkeys(sources, Frame()) | frames
    transform = Transform(sources, every, {})
    columns, no_inputs = {name: name for name in sources}, Schedule((), (), (), (), (), {}, math.inf)
    return Comparison(Curves(original), Curves(reduced), transform, sources, columns, no_inputs)


def decay(times, _=None):
    return [np.exp(-times)]


def decay_off_by(error):
    return lambda times, _: [np.exp(-times) + error * (times > 1)]


@pytest.mark.parametrize("size", [1e-15, 1.0, -1.0, 1e9])
@pytest.mark.parametrize("error", [0.9e-4, 1.1e-4, -1.1e-4])
def test_a_ten_thousandth_of_the_largest_value_is_allowed(size, error):
    found = compare(
        lambda t, _: [size * np.exp(-t)], lambda t, _: [size * decay_off_by(error)(t, _)[0]], [size]
    ).difference()
    assert (found.excess, found.error) == pytest.approx((abs(error) / 1e-4, abs(error)))


def test_a_large_variable_does_not_hide_the_error_of_a_small_one():
    found = compare(lambda t, _: [1e6, 1], lambda t, _: [1e6 + 10, 1 + 1e-3 * (t == t[-1])], [1e6, 1]).difference(50)
    assert found[:3] == (pytest.approx(10), pytest.approx(1e-3), "x1 at time 50 is 1.001 against 1")


@pytest.mark.parametrize(("starts", "allowed"), [([0, 0], 1e-12), ([0, 1e3], 1e-12), ([0, -1e-6], 1e-18)])
def test_a_variable_that_stays_at_0_is_measured_against_the_starts_of_the_others(starts, allowed):
    found = compare(lambda *_: [0, 0], lambda *_: [3 * allowed, 0], starts).difference()
    assert (found.excess, found.error) == pytest.approx((3, 3e-4))


def test_the_reduced_run_is_mapped_back_by_scale_shift_and_time():
    comparison = compare(lambda t, _: [3 + 5 * np.exp(-t / 4)], decay, time=Frame(4), x0=Frame(5, 3))
    assert comparison.difference().error < 1e-14


def test_a_model_without_variables_agrees():
    assert compare(lambda *_: [], lambda *_: [], []).difference()[:2] == (0, 0)


@pytest.mark.parametrize("error", [1.5e-4, 6e-4])
def test_what_the_original_differs_from_itself_is_allowed_fifty_times(error):
    found = compare(lambda t, tolerances: [1 - 4e-6 * is_rough(tolerances)], lambda *_: [1 + error]).difference()
    assert found.excess == pytest.approx(error / (1e-4 + 50 * 4e-6))


def test_the_error_that_is_reported_is_the_one_that_is_not_allowed():
    def original(times, tolerances):
        return [1 - 8e-6 * is_rough(tolerances), 1]

    failing = compare(original, lambda *_: [1 + 4e-4, 1 + 1.5e-4], [1, 1]).difference()
    assert (failing.where[:2], failing.error) == ("x1", pytest.approx(1.5e-4))
    passing = compare(original, lambda *_: [1 + 4e-4, 1 + 0.9e-4], [1, 1]).difference()
    assert (passing.where[:2], passing.error) == ("x0", pytest.approx(4e-4))


def test_an_original_that_does_not_agree_with_itself_decides_nothing():
    with pytest.raises(SimulationError, match="does not agree with itself"):
        compare(lambda t, tolerances: [2 - 2.1e-5 * is_rough(tolerances)], lambda *_: [3]).difference()
    assert compare(lambda t, tolerances: [2 - 1.9e-5 * is_rough(tolerances)], lambda *_: [3]).difference().excess > 1


def test_unless_the_reduced_model_agrees_with_it_as_it_is():
    assert compare(lambda t, tolerances: [1 + is_rough(tolerances)], lambda *_: [1]).difference().excess == 0


def test_noise_at_the_solvers_resolution_is_no_disagreement():
    assert compare(lambda t, tolerances: [5e-14 * is_rough(tolerances)], lambda *_: [1]).difference().excess > 1
    with pytest.raises(SimulationError):
        compare(lambda t, tolerances: [2e-13 * is_rough(tolerances)], lambda *_: [1]).difference()


def test_one_variable_in_twenty_may_be_noisy():
    def with_steady(count):
        def original(times, tolerances):
            return [1 + is_rough(tolerances), *[1] * count]

        return compare(original, lambda *_: [1, *[2] * count], [1] * (count + 1)).difference()

    assert with_steady(19).excess > 1
    with pytest.raises(SimulationError):
        with_steady(18)


def test_a_rough_run_of_the_original_can_confirm_but_not_refute():
    def original(times, tolerances):
        return decay(times) if is_rough(tolerances) else fail()

    assert compare(original, decay).difference().excess == 0
    with pytest.raises(SimulationError, match="too stiff"):
        compare(original, lambda *_: [2]).difference()


def test_the_original_is_run_finely_and_then_a_hundred_times_less_so():
    comparison = compare(decay, decay_off_by(1))
    comparison.difference()
    fine, rough = (tolerances for _, tolerances in comparison.original.calls)
    assert (*fine, *rough) == pytest.approx((1e-10, 1e-16, 1e-8, 1e-13), rel=1e-9, abs=0)


def test_no_value_in_the_reduced_model_is_an_error_only_where_the_original_has_one():
    def lost(times, _):
        return [np.where(times > 1, math.nan, 1)]

    assert compare(lambda *_: [1], lost).difference().excess > 1e100
    assert compare(lost, lambda *_: [1]).difference().excess == 0
    assert compare(lost, lambda *_: [1.01]).difference().excess == pytest.approx(100)
    with pytest.raises(SimulationError, match="no finite value"):
        compare(lambda t, _: [np.where(t > 0, math.nan, 1)], lambda *_: [1]).difference()


@pytest.mark.parametrize("lost_when_rough", [True, False])
def test_a_point_counts_only_if_both_runs_of_the_original_have_it(lost_when_rough):
    def original(times, tolerances):
        return [np.where((times > 1) & (is_rough(tolerances) == lost_when_rough), math.nan, 1)]

    comparison = compare(original, lambda t, _: [np.where(t > 1, 5, 1.01)])
    assert (comparison.difference(50).excess, comparison.times[-1]) == pytest.approx((100, 50))


@pytest.mark.parametrize(
    ("unit", "first", "last"),
    [(1e-6, 1e-7, 8765.4), (1, 8765.4e-6, 8765.4), (1e5, 8.7654, 8765.4e3), (1e20, 8765.4e2, 8765.4e8)],
)
def test_the_samples_span_the_unit_of_time_and_that_of_the_original(unit, first, last):
    comparison = compare(lambda *_: [1], lambda *_: [1], time=Frame(unit))
    comparison.difference()
    assert comparison.times[[0, 1, -1]] == pytest.approx([0, first, last])
    assert len(comparison.times) > 80


@pytest.mark.parametrize(("unit", "count"), [(1, 7), (50, 7), (1e-2, 9), (1e-20, 15)])
def test_a_run_that_fails_is_tried_ever_shorter(unit, count):
    comparison = compare(lambda *_: fail(), decay, time=Frame(unit))
    with pytest.raises(SimulationError, match="too stiff"):
        comparison.difference()
    ends = [times[-1] for times, _ in comparison.reduced.calls]
    assert ends == pytest.approx([8765.4 / unit, *(87.654 / unit / 10**n for n in range(count - 1))])


def test_the_longest_run_that_works_is_compared():
    comparison = compare(lambda t, _: fail() if t[-1] > 10 else decay(t), decay_off_by(1e-2))
    assert (comparison.difference().excess, comparison.times[-1]) == pytest.approx((100, 8.7654))
    assert compare(decay, decay_off_by(1)).difference(1e-9).excess == 0


@pytest.mark.parametrize("works", PRECISE)
@pytest.mark.parametrize("otherwise", [fail, lambda: [1.00015]], ids=["fails", "is off"])
def test_the_reduced_model_has_to_agree_at_one_of_its_tolerances(works, otherwise):
    comparison = compare(lambda *_: [1], lambda t, tolerances: [1] if tolerances == works else otherwise())
    assert (comparison.difference().excess, comparison.picture().tolerances) == (0, works)


def test_of_errors_at_all_tolerances_the_smallest_counts():
    found = compare(lambda *_: [1], lambda t, tolerances: [1.01 if tolerances == PRECISE[2] else 2])
    assert found.difference().error == pytest.approx(0.01)


def test_a_reduced_model_that_never_runs_is_named():
    with pytest.raises(SimulationError, match="the reduced model does not: too stiff"):
        compare(decay, lambda *_: fail()).difference()


def test_a_picture_shows_what_moves_for_five_times_as_long_as_it_takes():
    def courses(times, _):
        return [-7 - 1e-4 * np.exp(-times), 3 + 2 * np.exp(-times)]

    comparison = compare(courses, courses, [1, 1])
    comparison.difference()
    four_fifths = min(time for time in comparison.times if time >= math.log(5))
    assert comparison.picture()[:2] == (pytest.approx(5 * four_fifths), ["x1"])


def test_a_variable_that_moves_only_at_the_very_end_is_shown():
    def courses(times, _):
        return [1, 1 + (times == times[-1])]

    comparison = compare(courses, courses, [1, 1])
    comparison.difference()
    assert comparison.picture().names == ["x1"]


@pytest.mark.parametrize("courses", [lambda *_: [1], lambda t, _: [t]], ids=["at rest", "moving to the end"])
def test_a_picture_is_never_empty_nor_longer_than_the_run(courses):
    comparison = compare(courses, courses)
    comparison.difference(20)
    assert comparison.picture()[:2] == (pytest.approx(20), ["x0"])


def test_an_overlay_has_both_runs_in_original_units():
    comparison = compare(lambda t, _: [0, t], lambda t, _: [0, t], [1, 1], time=Frame(2), x1=Frame(6, 1))
    overlay = comparison.overlay(Picture(10.0, ["x1"], PRECISE[0]))
    assert (overlay.names, overlay.times[0], overlay.times[-1]) == (["x1"], 0, 10)
    assert overlay.original[:, 0] == pytest.approx(overlay.times)
    assert overlay.restored[:, 0] == pytest.approx(3 * overlay.times + 1)


def test_an_overlay_is_fine_enough_to_show_a_hundred_oscillations():
    comparison = compare(lambda t, _: [np.cos(2 * np.pi * t)], decay)
    course = comparison.overlay(Picture(100.0, ["x0"], PRECISE[0])).original[:, 0]
    assert np.count_nonzero(np.diff(course > 0)) == 200


def test_a_picture_lasts_until_a_late_move_is_over():
    def courses(times, _):
        return [1 + (times == times[-1])]

    comparison = compare(courses, courses)
    comparison.difference(20)
    assert comparison.picture().end == pytest.approx(20)


def test_where_the_original_has_no_value_no_error_is_reported():
    found = compare(lambda t, _: [np.where(t > 1, math.nan, 1)], lambda *_: [1 + 1e-6]).difference()
    assert found.error == pytest.approx(1e-6)


def test_one_finite_sample_after_the_start_is_enough_to_compare():
    comparison = compare(lambda t, _: [np.where(t > t[1], math.nan, 1)], lambda *_: [1.01])
    assert comparison.difference().excess == pytest.approx(100)


@pytest.mark.parametrize(("longest", "second", "last"), [(999, 99.9, 9.99e-4), (1000, 10, 1e-3), (1.5, 0.15, 1.5e-4)])
def test_a_given_horizon_shrinks_a_hundredfold_from_1000_and_stays_above_a_ten_thousandth(longest, second, last):
    comparison = compare(lambda *_: fail(), decay, time=Frame(50))
    with pytest.raises(SimulationError, match="too stiff"):
        comparison.difference(longest)
    ends = [50 * times[-1] for times, _ in comparison.reduced.calls]
    assert (ends[1], ends[-1]) == pytest.approx((second, last))
