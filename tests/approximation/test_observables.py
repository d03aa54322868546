"""With observables, only those stay accurate; the rest is held constant or left out, and everything says so."""

import json
import pickle
import tomllib
from functools import cache

import libsbml
import numpy as np
import pytest
import roadrunner
from helpers import ROOT, command, edited, flowing, model, off_by, problems
from lxml import etree

import sbml_nondim
import sbml_nondim.tellurium
from sbml_nondim import NondimError, approximate, read_mapping, verify

BOOKS = tomllib.loads((ROOT / "tests/data/pools.toml").read_text(encoding="utf-8"))
DRUG = BOOKS["parent_drug"]["model"]
HOURS = np.linspace(0.5, 48, 96)


@cache
def drug():
    return sbml_nondim.tellurium.approximate(DRUG, observables="A", until=48)


def integrated(result):
    return {str(eq.lhs.expr.func) for eq in result.equations if eq.lhs.is_Derivative}


def ids(sbml):
    return set(etree.fromstring(sbml.encode()).xpath("*/*[starts-with(local-name(), 'listOf')]/*/@id"))


@pytest.mark.parametrize("name", [name for name, book in BOOKS.items() if "observables" in book])
def test_a_model_is_as_small_as_its_book_has_it(name):
    book = BOOKS[name]
    result = approximate(book["model"], **{key: book[key] for key in ("observables", "conditions", "until")})
    assert len(integrated(result)) == book["left"] and not problems(result.sbml)
    times = np.linspace(0.01, 1, 100) * book["until"]
    for values in ({}, *book["conditions"]):
        assert off_by(book["model"], result, values, book["observables"], times) < 0.05


def test_what_they_do_not_need_goes_with_its_reactions_and_constants():
    assert (drug().held, drug().omitted) == (["Ce"], ["Met", "Urine", "Ce", "Resp"])
    for sbml in (drug().sbml, drug().sbml_in_original_units):
        assert ids(sbml).isdisjoint({"Met", "Urine", "Ce", "Resp", "kmet", "ke0", "kin", "kout", "IC50", "_J3", "_J6"})
    mapping = read_mapping(drug().sbml)
    assert mapping == drug().mapping and mapping.observables == ["A"] and mapping.scales.keys() == {"Gut", "A"}
    assert mapping.sources == sbml_nondim.reduce(DRUG).mapping.sources
    assert mapping.to_original(mapping.to_reduced({"km": 0.3}))["km"] == pytest.approx(0.3)


def test_everything_that_people_read_says_so(tmp_path):
    drug().report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in map(flowing, (drug(), drug().sbml, drug().sbml_in_original_units, read_mapping(drug().sbml), page)):
        assert "Ce is taken as 0" in words and "Only A is kept accurate" in words
        assert "Gut is still in the model, but may be far off" in words
        assert "Met, Urine, Ce and Resp are no longer in the model" in words


def test_the_file_has_format_2_which_holds_format_1():
    (mapping,) = etree.fromstring(drug().sbml.encode()).iterfind("*/{*}annotation/{*}mapping")
    assert mapping.tag == "{urn:sbml-nondim:mapping:2}mapping"
    etree.XMLSchema(file=ROOT / "docs/mapping-2.xsd").assertValid(mapping)
    with pytest.raises(NondimError, match="already reduced"):
        sbml_nondim.reduce(drug().sbml)
    for old, new in (('<observable id="A"/>', ""), ('<observable id="A"/>', '<observable id="Met"/>')):
        with pytest.raises(NondimError, match="damaged"):
            read_mapping(edited(drug().sbml, old, new))


def test_a_file_of_format_2_opens_whole():
    """The sample is as release 1.3.0 wrote it, and is never to be regenerated."""
    original, sample = (ROOT / f"tests/data/format-2.{part}" for part in ("ant", "approx.xml"))
    mapping = read_mapping(sample)
    assert mapping.observables == ["L"] and mapping.sources["Met"] == 0 and "Met" not in mapping.scales
    assert "at 2 further conditions and at 8 seeded draws" in flowing(mapping)
    assert "down to 0.01 of its peak" in flowing(mapping)
    assert "11 of 11 sets of values passed" in verify(original, sample).detail


def test_an_observable_may_be_a_rule():
    source = f"{DRUG}\nbody := A + Gut; level := Met/10"
    result = sbml_nondim.tellurium.approximate(source, observables=["body"], until=48)
    assert "level" in result.omitted and list(result.errors["nominal"]) == ["body"]
    assert off_by(source, result, {}, ["body"], HOURS) < 0.01
    assert result.simulate(0, 1, 3).colnames == ["time", "body"]


def test_a_variable_that_is_held_stays_a_value_that_can_be_set():
    source = "S' = -k*E*S; E' = -d*E; S = 1; E = 2; k = 1; d = 1e-3"
    result = approximate(source, observables="S", until=3)
    assert (result.held, result.omitted) == (["E"], []) and "E(t)" not in str(result.equations)
    assert off_by(source, result, {"E": 5}, ["S"], np.linspace(0.1, 3, 30)) < 0.002


def test_a_variable_is_not_taken_as_0_if_a_condition_starts_it_elsewhere():
    source = "S' = -k*S/(1 + I); I' = q*S; S = 1; I = 0; k = 1; q = 1e-3"
    assert approximate(source, observables="S", until=5).omitted == ["I"]
    result = approximate(source, observables="S", until=5, conditions=[{"I": 3}])
    assert (result.held, result.omitted) == (["I"], [])
    assert off_by(source, result, {"I": 3}, ["S"], np.linspace(0.1, 5, 30)) < 0.002


def test_events_stay_if_they_matter_and_go_if_not():
    source = """x' = -k*x; y' = x - y; x = 0; y = 0; n = 0; k = 1; d = 2
        dose: at time > 1: x = x + d, n = n + 1; wash: at time > 3: y = 0"""
    result = approximate(source, observables="x", until=6)
    assert set(result.omitted) == {"y", "n"} and "dose" in ids(result.sbml) and "wash" not in ids(result.sbml)
    assert result.error == 0 and "so it is exact" in flowing(result) and result.verify()
    assert off_by(source, result, {"d": 7}, ["x"], np.linspace(0.3, 6, 30)) < 1e-5


def test_a_total_goes_with_its_variable():
    source = """S => P; k*S*(1 + q*B); P => ; r*P; A -> B; f*A - b*B
        S = 1; P = 0; A = 1; B = 0; k = 1; q = 1e-4; r = 1; f = 1; b = 1"""
    result = approximate(source, observables="S", until=5)
    assert {"A", "B", "P"} == set(result.omitted) and not result.mapping.totals
    assert read_mapping(result.sbml).sources["A"] == 1 and result.verify(values={"A": 2})


def test_keep_stays_dynamic_even_if_nothing_needs_it():
    result = approximate(DRUG, observables="A", keep=["Met", "Ce"], until=48)
    assert integrated(result) == {"Gut", "A", "Met", "Ce"} and result.verify()


def test_the_layer_of_an_observable_is_short():
    """y takes 4% of the span to catch up. That is a layer for one variable among all, but not for an observable."""
    source = "x' = -a*x; y' = k*(x - y); x = 1; y = 0; a = 0.2; k = 8"
    assert approximate(source, until=10).steady == ["y"]
    assert approximate(source, until=10, observables="y").steady == []
    assert approximate(source, until=10, observables="y", values={"k": 80}).steady == ["y"]


def test_observables_that_do_not_move_are_no_test():
    result = approximate(DRUG, observables="A", values={"dose": 0}, until=48)
    assert integrated(result) == {"Gut", "A", "Ce"} and "does not move A" in flowing(result.warnings)


def test_simulate_gives_the_observables_alone():
    course = drug().simulate(0, 48, 25, values={"dose": 10})
    original = roadrunner.RoadRunner(model(edited(DRUG, "dose = 100", "dose = 10"))).simulate(0, 48, 25)
    assert course.colnames == ["time", "[A]"] and course["[A]"] == pytest.approx(original["[A]"], abs=0.02)
    with pytest.warns(UserWarning, match="no longer reads ke0"):
        drug().simulate(values={"ke0": 5})
    assert pickle.loads(pickle.dumps(drug())).simulate().colnames == ["time", "[A]"]


def test_a_course_is_mapped_with_a_warning_or_not_at_all():
    mapping = drug().mapping
    with pytest.warns(UserWarning, match="keeps only A accurate, and not Gut"):
        mapping.course_to_original(drug().runner.simulate(0, 1, 3))
    with pytest.raises(NondimError, match="no longer has a course of \\[Met\\]"):
        mapping.course_to_reduced([[0, 0, 0]], ["time", "[A]", "[Met]"])


def test_verify_judges_the_observables_alone():
    assert "its error in A is" in drug().verify(values={"kmet": 5, "IC50": 1e-4}).detail
    assert drug().verify(values={"k1e": 1}).status == "failed"
    assert verify(edited(DRUG, "kmet = 0.1", "kmet = 0.2"), drug()).status == "failed"  # another original


def test_the_command(tmp_path):
    (tmp_path / "drug.ant").write_text(DRUG)
    facts = json.loads(command("approximate", "drug.ant", "--observables", "A", "--until", 48, "--json").stdout)
    assert facts["approximation"]["observables"] == ["A"] and "Resp" in facts["approximation"]["omitted"]
    assert facts["approximation"]["moved"] == {"factor": 2, "runs": 8, "held": 8}
    (tmp_path / "run.csv").write_text("time,[Gut],[A]\n0,1,0\n")
    done = command("restore", "drug.approx.xml", "run.csv")
    assert done.stdout == "time,[Gut],[A]\n0,100,0\n" and "keeps only A accurate, and not Gut" in done.stderr


@pytest.mark.parametrize(
    ("observables", "words"),
    [
        ("Res", "'Res' is not in the model. Did you mean Resp"),
        ("ka", "a constant"),
        ("_J1", "a reaction"),
        ([], "empty"),
    ],
)
def test_a_wrong_observable_is_named(observables, words):
    with pytest.raises(NondimError, match=words):
        approximate(DRUG, observables=observables)


def test_a_formula_that_names_what_was_left_out_is_refused():
    with pytest.raises(NondimError, match="name IC50, which is no longer a value of the smaller model"):
        approximate(DRUG, observables="A", scales={"A": "IC50"}, until=48)


def test_a_species_that_goes_leaves_the_reactions_that_stay():
    document = libsbml.readSBMLFromString(drug().sbml_in_original_units)
    metabolism = document.getModel().getReaction("_J1")
    assert (metabolism.getNumReactants(), metabolism.getNumProducts()) == (1, 0)


def test_no_other_variable_may_run_into_debt():
    """With S held at 0, B falls as it should rise, and Y cannot tell the difference."""
    source = "species S = 0, B = 0, Y = 0; -> S; k*(2 - S); -> B; S - 1; -> Y; B^2 - Y; k = 1000"
    result = approximate(source, observables="Y", until=10)
    assert result.steady == ["S"] and not result.held
    assert off_by(source, result, {}, ["B", "Y"], np.linspace(0.1, 10, 20)) < 0.01
