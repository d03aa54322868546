"""`values` and `--set` replace the file's values, as if it had been edited."""

import re

import pytest
import tellurium as te
from helpers import FIXTURES, command

import sbml_nondim
from sbml_nondim import NondimError

UNDOSED = "species Gut = 0, Blood = 0; Gut => Blood; ka*Gut; Blood => ; CL*Blood/Vd; ka = 1.5; CL = 4; Vd = 30"


@pytest.mark.parametrize("options", [{}, {"natural": True, "conserve": True}])
def test_the_result_is_that_of_the_edited_file(options):
    result = sbml_nondim.reduce(UNDOSED, values={"Gut": 250, "ka": 2}, **options)
    other = sbml_nondim.reduce(UNDOSED.replace("Gut = 0", "Gut = 250").replace("1.5", "2"), **options)
    assert re.sub(' values="[^"]*"|<p>These values replaced.*\n', "", result.sbml) == other.sbml
    assert "These values replaced the original's: Gut=250 ka=2." in result.sbml
    assert result.verify()


@pytest.mark.parametrize("name", FIXTURES)
def test_every_value_of_every_construct_can_be_set(name):
    before = sbml_nondim.reduce(FIXTURES[name])
    values = {key: 1.01 * value for key, value in before.mapping.sources.items()}
    result = sbml_nondim.reduce(FIXTURES[name], values=values)
    assert result.mapping.sources == pytest.approx(values)
    assert result.verify().status != "failed"


def test_a_value_takes_the_place_of_an_initial_assignment_and_may_go_by_name():
    result = sbml_nondim.reduce('x\' = -k*x^2; x = 2*a; a = 1; k = 3; x is "my x"', values={"my x": 7})
    assert result.mapping.sources["x"] == 7


def test_an_instance_takes_values_too():
    result = sbml_nondim.tellurium.reduce(te.loada(UNDOSED), values={"Gut": 250})
    assert result.simulate()["[Gut]"][0] == pytest.approx(250)


@pytest.mark.slow
def test_the_command_sets_values_and_verify_knows_them(tmp_path):
    (tmp_path / "m.ant").write_text(UNDOSED)
    assert command("reduce", "m.ant", "--set", "Gut=250", "--set", "CL=5", "-o", "m.xml").returncode == 0
    assert sbml_nondim.read_mapping("m.xml").sources["CL"] == 5
    assert command("verify", "m.ant", "m.xml").returncode == 0


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gut": 1}, "Did you mean Gut"),
        ({"ka": "high"}, "not a number"),
        ({"ka": 1e999}, "infinite"),
        ({"y": 1}, "a rule"),
    ],
)
def test_what_cannot_be_set_is_explained(values, message):
    with pytest.raises(NondimError, match=message):
        sbml_nondim.reduce(UNDOSED + "; y := 2*Gut", values=values)


def test_when_nothing_moves_natural_and_verify_say_so():
    result = sbml_nondim.reduce(UNDOSED, natural=True)
    assert any("Nothing moves" in warning and "values" in warning for warning in result.warnings)
    assert result.verify().status == "inconclusive"
    assert "give it with values" in result.verify().detail


def test_a_steady_state_is_verified_at_moved_values():
    outcome = sbml_nondim.reduce("x' = a - b*x; x = 2; a = 2; b = 1").verify()
    assert outcome and "Nothing moves at the file's values" in outcome.detail
