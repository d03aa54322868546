"""`verify` fails on what is wrong, and passes nothing that it could not run."""

import json

import pytest
from helpers import FIXTURES, command, edited, model, text

import sbml_nondim
from sbml_nondim import NondimError

ORIGINAL = FIXTURES["prey_predator"]


@pytest.fixture(scope="module")
def reduced():
    return sbml_nondim.reduce(ORIGINAL, eliminate=["r", "k1", "k2"]).sbml


def test_a_true_reduction_passes_and_plots(reduced, tmp_path):
    outcome = sbml_nondim.verify(ORIGINAL, reduced)
    assert outcome
    assert 0 < outcome.error < 1e-6
    outcome.plot("overlay.png")
    assert (tmp_path / "overlay.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(NondimError, match="picture format"):
        outcome.plot("overlay.doc")


@pytest.mark.parametrize(
    ("old", "new", "detail"),
    [
        ('<parameter id="e" value="0.1875"', '<parameter id="e" value="0.19"', "file's values"),
        ('<parameter id="e" value="0.1875"', '<parameter id="e" value="0.187500001"', "mapping gives 0.1875"),
        ("<plus/><ci>n</ci><ci>e</ci>", "<plus/><ci>p</ci><ci>e</ci>", "file's values"),
        ('<source id="s" value="0.25"', '<source id="s" value="0.5"', "records s = 0.5"),
        ("<divide/><ci>e</ci><ci>k1</ci>", "<divide/><ci>e</ci><cn>8</cn>", "moved by up to"),
        ('<variable id="p">', '<variable id="q">', "not made from this original"),
    ],
)
def test_a_tampered_file_fails(reduced, old, new, detail):
    outcome = sbml_nondim.verify(ORIGINAL, edited(reduced, old, new))
    assert (bool(outcome), outcome.status) == (False, "failed")
    assert detail in outcome.detail


def test_another_original_fails(reduced):
    assert sbml_nondim.verify(FIXTURES["sir"], reduced).status == "failed"
    assert sbml_nondim.verify(edited(text("prey_predator"), 'value="0.6"', 'value="0.7"'), reduced).status == "failed"


def test_tiny_concentrations_do_not_hide_an_error():
    source = model("x' = -V*x/(K + x); x = 3e-15; V = 1e-15; K = 2e-15")
    tampered = edited(sbml_nondim.reduce(source).sbml, 'type="integer">1</cn><ci>x', 'type="integer">2</cn><ci>x')
    assert sbml_nondim.verify(source, tampered).status == "failed"


@pytest.mark.slow
def test_the_command_has_an_exit_status_for_each_outcome(reduced, tmp_path):
    (tmp_path / "good.xml").write_text(reduced, encoding="utf-8")
    (tmp_path / "bad.xml").write_text(edited(reduced, 'value="0.1875"', 'value="1"'), encoding="utf-8")
    good = command("verify", ORIGINAL, "good.xml", "--json", "--plot", "good.svg")
    assert (good.returncode, json.loads(good.stdout)["status"]) == (0, "passed")
    assert "<svg" in (tmp_path / "good.svg").read_text()
    assert command("verify", ORIGINAL, "bad.xml").returncode == 1
    unsure = command("reduce", FIXTURES["delay"], "--verify")
    assert unsure.returncode == 3
    assert "inconclusive. Could not be simulated" in unsure.stdout
    assert "passed" not in unsure.stdout


def test_a_wrong_formula_shows_when_only_an_initial_assignment_reads_its_constant():
    source = model("x' = -d*x - b; d = k + q; x = 3; k = 2; q = 4; b = 1")
    reduced = sbml_nondim.reduce(source, "scaling", keep=["time"]).sbml
    assert sbml_nondim.verify(source, reduced)
    outcome = sbml_nondim.verify(
        source, edited(reduced, "<ci>k</ci></math></parameter>", "<cn>2</cn></math></parameter>")
    )
    assert (outcome.status, outcome.detail[:22]) == ("failed", "With every value moved")


def dosed(trigger, when, rate=1.3):
    return f"species A = 1; A => ; k*A; k = {rate}; T = {when}; d = 5; at ({trigger}): A = A + d"


@pytest.mark.parametrize("when", [3, 2_000])
@pytest.mark.parametrize("trigger", ["time == T", "time >= T", "rem(time, T) == 0 && time > 0 && time < 3.5*T"])
def test_a_wrong_dose_fails_however_it_is_timed(trigger, when):
    original = dosed(trigger, when)
    result = sbml_nondim.reduce(original)
    assert result.verify()
    assert sbml_nondim.verify(edited(original, "A + d", "A + 2*d"), result).status == "failed"


@pytest.mark.parametrize("rate", [0.013, 0.07, 0.3, 0.7, 1.1])
@pytest.mark.parametrize("trigger", ["time == T", "time >= T", "time > T"])
def test_a_dose_at_the_very_end_does_not_fail_a_true_reduction(trigger, rate):
    assert sbml_nondim.reduce(dosed(trigger, 24, rate), eliminate=["k"]).verify(until=24)


@pytest.mark.parametrize("trigger", ["time >= 86400", "time == 86400", "time > 0 && rem(time, 86400) == 0"])
def test_run_includes_late_input(trigger):
    original = dosed(trigger, 0)
    result = sbml_nondim.reduce(original)
    assert result.verify(values={"A": 0}).status == "passed"
    assert sbml_nondim.verify(edited(original, "A + d", "A + 2*d"), result).status == "failed"


def test_input_far_beyond_horizon_is_named():
    result = sbml_nondim.reduce(dosed("time >= 1e9", 0))
    assert "An input at time 1e+09 is not tested" in result.verify().detail
    assert "not tested" not in result.verify(until=2e9).detail


def test_run_that_cannot_reach_first_input_is_inconclusive():
    verification = sbml_nondim.reduce("x' = k*x^2; x = 1; k = 1; T = 5; at time >= T: x = x/2").verify()
    assert verification.status == "inconclusive"
    assert "An input at time 5 is not tested" in verification.detail


@pytest.mark.parametrize("start", [5, 500])
def test_run_crosses_step_from_rest(start):
    original = f"""A + L -> C; kon*A*L*piecewise(1, time > start, 0) - koff*C; C => A + P; k*C
        A = 0.01; L = 10; C = 0; P = 0; kon = 100; koff = 100; k = 50; start = {start}"""
    result = sbml_nondim.reduce(original)
    assert result.verify().status == "passed"
    assert sbml_nondim.verify(edited(original, "piecewise(1,", "piecewise(2,"), result).status == "failed"


def test_conditions_without_motion_do_not_count_as_passed():
    result = sbml_nondim.reduce("A -> B; k1*A - k2*B; A = 1; B = 1; k1 = 0; k2 = 0")
    verification = result.verify(conditions=[{"A": 3}])
    assert verification.status == "inconclusive"
    assert verification.detail.startswith("0 of 2 sets of values passed, and nothing moves at 2.")
