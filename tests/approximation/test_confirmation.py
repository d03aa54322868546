"""What a written model has to pass, and how a user learns why a variable stayed."""

import logging
import re

import numpy as np
import pytest
from helpers import command, flowing
from roadrunner import RoadRunner

import sbml_nondim
from sbml_nondim import NondimError, approximate
from sbml_nondim.approximation import confirmation, search
from sbml_nondim.simulation.tolerances import FINER

# The unit of time is 1/a, in which w's rate constant is q/a.
FOLLOWERS = "x' = -a*x; y' = k*(x - y); w' = q*(x - w); x = 1; y = 0; w = 0; a = 3; k = 2700; q = 7"
TIME = '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>'


def between(name, low, high):
    return f"<apply><lt/><cn>{low!r}</cn>{name}<cn>{high!r}</cn></apply>"


def spoil(monkeypatch, value, condition):
    """Give the rule of y another value under a condition, as a fault in writing it might."""
    real = search.draft_of

    def draft_of(problem, changes):
        draft = real(problem, changes)
        rule = r'(<assignmentRule variable="y">\s*<math[^>]*>)(.*?)(</math>)'
        wrapped = rf"\1<piecewise><piece>{value}{condition}</piece><otherwise>\2</otherwise></piecewise>\3"
        vars(draft)["sbml"], count = re.subn(rule, wrapped, draft.sbml, flags=re.DOTALL)
        assert count == 1
        return draft

    monkeypatch.setattr(search, "draft_of", draft_of)


def test_a_model_that_is_not_spoilt_is_confirmed(monkeypatch):
    spoil(monkeypatch, "<notanumber/>", between(TIME, -2, -1))
    assert approximate(FOLLOWERS, steady=["y"]).steady == ["y"]


def test_it_has_to_follow_the_original(monkeypatch):
    spoil(monkeypatch, "<cn>1</cn>", between(TIME, 3, 4))
    with pytest.raises(NondimError, match="over the tolerance of 5%, in y"):
        approximate(FOLLOWERS, steady=["y"])


def test_it_has_to_follow_in_its_own_coordinates_too():
    """T is off by 0.1% of its size. But the file holds T − T0, which is off by more than its range."""
    with pytest.raises(NondimError, match="over the tolerance of 5%, in T"):
        approximate("x' = -a*x; T' = k*(T0 - T) + q*x; x = 1; T = 300; T0 = 300; a = 1; k = 1; q = 0.3", steady=["T"])


def test_it_has_to_run_at_evenly_spaced_times(monkeypatch):
    spoil(monkeypatch, "<notanumber/>", between(TIME, 6 - 1e-6, 6 + 1e-6))
    with pytest.raises(NondimError, match="does not run at the usual tolerances"):
        approximate(FOLLOWERS, steady=["y"], until=4)


def test_it_has_to_run_with_the_15_digits_that_libsbml_saves(monkeypatch):
    mapping = approximate(FOLLOWERS, steady=["y"]).mapping
    (name,) = mapping.parameters
    saved = float(f"{mapping.to_reduced()[name]:.15g}")
    spoil(monkeypatch, "<notanumber/>", between(f"<ci>{name}</ci>", saved - 1e-15, saved + 1e-15))
    with pytest.raises(NondimError, match="does not run at the usual tolerances"):
        approximate(FOLLOWERS, steady=["y"])


def test_it_has_to_come_to_rest_where_the_original_does(monkeypatch):
    spoil(monkeypatch, "<cn>1</cn>", between(TIME, 1e4, 1e30))
    with pytest.raises(NondimError, match="y would come to rest elsewhere"):
        approximate(FOLLOWERS, steady=["y"])


def test_an_exact_result_has_to_run_at_finer_tolerances_too(monkeypatch):
    """If its natural scales do not, the default ones are used."""
    source, tried = "x' = -a*x; x = 2; a = 3", []

    def first_failure(sbml, time_unit, task, attempts, *others):
        tried.append(sbml)
        return next((end for end, tolerances in attempts if tolerances == FINER and len(tried) == 1), None)

    assert not approximate(source).warnings
    monkeypatch.setattr(confirmation, "first_failure", first_failure)
    assert "Natural scales were not used" in flowing(approximate(source).warnings)


def test_a_model_that_fails_well_past_its_span_gets_a_warning():
    """U outgrows V at time 100, after which X has no steady state."""
    source = "U' = s; X' = U - V*X^2/(K^2 + X^2); P' = X - k*P; U = 1; X = 0; P = 0; s = 1; k = 0.1; V = 100; K = 0.01"
    result = approximate(source, steady=["X"], until=20)
    assert "fails, though the original runs up to that time, 200" in flowing(result.warnings)
    assert "A plain simulate()" in result.sbml
    assert not approximate(source, steady=["X"], until=5).warnings


def test_the_trial_model_has_the_equations_of_the_written_one():
    source = f"{FOLLOWERS}; S => P; V*S; P => ; r*P; S => ; leak*S^2; S = 2; P = 0; V = 3; r = 900; leak = 1e-3"
    result = sbml_nondim.reduce(source, natural=True)
    assert all(result._find.proposed.kinds)
    written, twin = (RoadRunner(text).simulate(0, 20, 101) for text in (result.sbml, result._find.proposed.model.sbml))
    np.testing.assert_allclose(np.array(twin), np.array(written), rtol=1e-4, atol=1e-6)


def test_each_trial_is_logged_and_nothing_is_printed(caplog, capsys):
    with caplog.at_level(logging.INFO, "sbml_nondim"):
        approximate(FOLLOWERS.replace("q = 7", "q = 30"), tolerance=0.02)
    assert "Trial with y steady: passed." in caplog.messages
    assert "No trial with x steady: it does not keep up with a steady state." in caplog.messages
    assert caplog.messages[-1].startswith("The written model is confirmed")
    assert capsys.readouterr() == ("", "")


@pytest.mark.slow
@pytest.mark.parametrize("words", [("approximate",), ("reduce", "--natural")])
def test_verbose_shows_the_trials(tmp_path, words):
    (tmp_path / "m.ant").write_text(FOLLOWERS)
    assert "Trial with y steady: passed." in command(*words, "m.ant", "--verbose").stderr
    assert "Trial with" not in command(*words, "m.ant", "-o", "quiet.xml").stderr


def test_the_report_says_why_a_fast_variable_stayed(tmp_path):
    source = f"{FOLLOWERS}; z' = k*(x - z); z = 0; at (x < 0.5): z = 2*z; v' = k*(x - v); v = 0"
    sbml_nondim.approximate(source, keep=["v"]).report("r.md")
    table = flowing((tmp_path / "r.md").read_text(encoding="utf-8").partition("and why they stay")[2])
    assert "| z | an event sets it |" in table and "| v | keep names it |" in table
