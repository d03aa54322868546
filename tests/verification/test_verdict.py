"""From the files and their runs to `passed`, `failed` or `inconclusive`. The check is called in this process."""

import math
import re

import pytest
from helpers import edited, model

import sbml_nondim
from sbml_nondim.simulation.runner import SimulationError
from sbml_nondim.sources.load import load
from sbml_nondim.verification import verdict
from sbml_nondim.verification.comparison import Comparison
from sbml_nondim.verification.verdict import judge, judge_unsimulated

RELAXING = "x' = a - b*x - c*x^2; x = 1; a = 6; b = 2; c = 0"  # x rises to 3
EXCHANGE = "J: A -> B; k*A - q*B; A = 3; B = 1; k = 2; q = 5"


def pair(source, **options):
    original = load(source if source.startswith("<") else model(source))
    return original, sbml_nondim.reduce(original, **options).sbml


@pytest.fixture(scope="module")
def relaxing():
    return pair(RELAXING, eliminate=["a", "b"])


@pytest.fixture
def runs(monkeypatch):
    """Says what the comparisons find, in turn: an error as a multiple of what is allowed, or None for no run."""

    def script(*excesses):
        pending, real = list(excesses), Comparison.difference

        def difference(self, longest=None):
            if (excess := pending.pop(0)) is None:
                raise SimulationError("too stiff")
            return real(self, 1.0)._replace(excess=excess, error=excess * 1e-4, where="x is off")

        monkeypatch.setattr(Comparison, "difference", difference)

    return script


@pytest.mark.parametrize(("inflow", "status"), [("1.00005", "passed"), ("1.0002", "failed"), ("1.005", "failed")])
def test_a_rate_that_is_off_by_more_than_a_ten_thousandth_fails(relaxing, inflow, status):
    original, reduced = relaxing
    head, _, rule = reduced.partition("<rateRule")
    found = judge(original, head + "<rateRule" + edited(rule, 'type="integer">1<', f">{inflow}<"))
    assert (found.status, found.error) == (status, pytest.approx(float(inflow) - 1, rel=1e-3))
    assert found.picture.names == ["x"]


@pytest.mark.parametrize(
    ("excesses", "status", "error", "detail"),
    [
        ([0.5, 0.2], "passed", 0.5e-4, "moved by up to 10.0%"),
        ([0.2, 0.5], "passed", 0.5e-4, "moved by up to 10.0%"),
        ([1, 1], "passed", 1e-4, "moved by up to 10.0%"),
        ([1.5], "failed", 1.5e-4, "At the file's values, x is off"),
        ([0.5, 1.5, 1.5], "failed", 1.5e-4, "With every value moved by up to 10.0%, x is off"),
        ([0.5, 1.5, 0.2], "passed", 0.5e-4, "moved by up to 10.0%"),  # compiled anew, the models agree
        ([0.5, None, 0.2], "passed", 0.5e-4, "moved by up to 1.0%"),
        ([0.5, None, None, 0.2], "passed", 0.5e-4, "moved by up to 0.1%"),
        ([0.5, None, None, None], "inconclusive", 0.5e-4, "could not be simulated at moved ones"),
    ],
)
def test_the_models_have_to_agree_at_the_files_values_and_at_moved_ones(
    relaxing, runs, excesses, status, error, detail
):
    runs(*excesses)
    found = judge(*relaxing)
    assert (found.status, found.error) == (status, pytest.approx(error))
    assert detail in found.detail
    assert found.picture


def test_without_a_run_nothing_passes(relaxing, runs):
    runs(None)
    for found in (judge(*relaxing), judge_unsimulated(*relaxing, "It was too stiff")):
        assert (found.status, math.isnan(found.error), found.picture) == ("inconclusive", True, None)
        assert "too stiff" in found.detail
        assert "Largest" not in str(found)


@pytest.mark.parametrize(
    ("old", "new", "detail"),
    [
        ('<source id="a" value="6"', '<source id="a" value="6.00000006"', "records a = 6.00000006"),
        ('<parameter id="c" value="0"', '<parameter id="c" value="1e-30"', "has c = 1e-30, but its mapping gives 0"),
        ('<parameter id="c" value="0"', '<parameter id="c" value="NaN"', "has c = nan"),
        ('<source id="c" value="0"', '<source id="c" value="NaN"', "records c = nan"),
        ('<source id="a"', '<source id="z" value="1"/><source id="a"', "only one of them has z"),
        ('<parameter id="c"><math', '<parameter id="z"><math', "lacks z"),
    ],
)
def test_a_wrong_value_fails_whatever_the_runs_show(relaxing, runs, old, new, detail):
    original, reduced = relaxing[0], edited(relaxing[1], old, new)
    runs(None)
    for found in (judge(original, reduced), judge_unsimulated(original, reduced, "")):
        assert found.status == "failed"
        assert detail in found.detail


def test_a_constant_that_the_mapping_does_not_know_fails(relaxing):
    found = judge_unsimulated(load(model(RELAXING + "; z = 1")), relaxing[1], "")
    assert (found.status, found.detail[-5:]) == ("failed", "has z")


def test_a_pivot_that_stays_in_the_model_has_to_have_its_plain_value():
    original, reduced = pair("compartment V = 2; species A in V = 3; A -> ; k*A*V; k = 5")
    found = judge_unsimulated(original, edited(reduced, 'size="1"', 'size="2"'), "")
    assert (found.status, found.detail) == ("failed", "The reduced model has V = 2, but its mapping gives 1")


def test_a_value_that_is_unset_in_both_models_is_no_difference():
    original, reduced = pair(edited(model(RELAXING), 'id="c" value="0"', 'id="c" value="NaN"'))
    assert judge_unsimulated(original, reduced, "").status == "inconclusive"


def test_an_amount_in_a_volume_with_a_past_is_compared_as_formulas_mean_it():
    source = model("compartment V; V := 2 + g*time; species A in V = 6; A -> ; k*delay(A, T)*V; k = 1; T = 2; g = 3")
    original, reduced = pair(edited(source, "initialConcentration", "initialAmount"), keep=["A", "V"])
    assert judge_unsimulated(original, reduced, "").status == "inconclusive"
    found = judge_unsimulated(original, edited(reduced, 'initialAmount="6"', 'initialAmount="3"'), "")
    assert (found.status, found.detail) == ("failed", "The reduced model has A = 1.5, but its mapping gives 3")
    other = re.sub(r'(<parameter id="\w+" value=")', r"\g<1>9", reduced, count=1)
    assert judge_unsimulated(original, other, "").status == "failed"


@pytest.mark.parametrize(
    ("event", "excesses", "status"),
    [
        ("at x == T: x = a/b", [2], "inconclusive"),
        ("at x == T: x = a/b", [0, 0], "passed"),
        ("at time == T: x = a/b", [2], "failed"),
        ("at time > T: x = a/b", [2], "failed"),
        ("at piecewise(T, a == b, 2*T) after time > T: x = a/b", [2], "failed"),
    ],
)
def test_only_a_trigger_with_an_equality_that_a_run_can_miss_excuses_a_difference(runs, event, excesses, status):
    runs(*excesses)
    assert judge(*pair(f"{RELAXING}; T = 2; {event}")).status == status


def test_it_does_not_excuse_a_wrong_value(runs):
    original, reduced = pair(f"{RELAXING}; T = 2; at x == T: x = a/b")
    runs(2)
    assert judge(original, edited(reduced, '<source id="a" value="6"', '<source id="a" value="7"')).status == "failed"


@pytest.mark.parametrize(
    ("conserve", "excesses", "advised"), [(True, [2], True), (True, [0, 0], False), (False, [2], False)]
)
def test_lost_digits_are_suspected_only_where_a_total_replaced_a_variable(runs, conserve, excesses, advised):
    runs(*excesses)
    assert ("conserve another member" in judge(*pair(EXCHANGE, conserve=conserve)).detail) == advised


def test_moved_values_reach_local_parameters_and_constant_species():
    source = model("compartment V = 2; species $E in V = 3, A in V = 1; J: A -> ; k*E*A*V; k = 5")
    source = edited(
        source, '<parameter id="k" value="5" constant="true"/>', '<parameter id="z" value="1" constant="true"/>'
    )
    local = '<listOfLocalParameters><localParameter id="k" value="5"/></listOfLocalParameters></kineticLaw>'
    assert judge(*pair(edited(source, "</kineticLaw>", local))).status == "passed"


def test_every_value_is_moved_by_up_to_a_tenth_for_a_run_of_the_same_length(monkeypatch):
    seen, real = [], Comparison

    def recording(original, reduced, transform, sources, *others):
        seen.append((sources, real(original, reduced, transform, sources, *others)))
        return seen[-1][1]

    monkeypatch.setattr("sbml_nondim.verification.pair.Comparison", recording)
    assert judge(*pair(EXCHANGE)).status == "passed"
    (file, first), (moved, second) = seen
    changes = [moved[name] / value - 1 for name, value in file.items()]
    assert -0.1 <= min(changes) < 0 < max(changes) <= 0.1
    assert len({0, *changes}) == 1 + len(changes)
    assert second.times[-1] == pytest.approx(first.times[-1])


def test_a_simulator_that_ignores_new_values_does_not_make_a_right_model_fail(relaxing, monkeypatch):
    monkeypatch.setattr(verdict.Runner, "try_start_from", lambda *_: True)
    assert judge(*relaxing).status == "passed"


def test_the_verdict_in_words():
    assert str(verdict.Verdict("passed", 1.234e-7, "They agree.")) == (
        "Verification passed. They agree. Largest relative error: 1.2e-07."
    )
