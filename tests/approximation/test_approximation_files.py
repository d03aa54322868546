"""An approximation says what it is, and everything that reads a reduced file understands it."""

import csv
import json
import pickle
import re
import shutil
import sqlite3
from contextlib import closing
from functools import cache

import numpy as np
import pytest
import roadrunner
from helpers import FIXTURES, ROOT, command, edited, flowing, model
from lxml import etree

import sbml_nondim
import sbml_nondim.tellurium
from sbml_nondim import NondimError, approximate, verify
from sbml_nondim.core.findings import Deviation
from sbml_nondim.sbml.annotation import read_annotation
from sbml_nondim.sbml.xml.document import parse

ENZYME = FIXTURES["binding_and_catalysis"]


@cache
def result():
    return approximate(ENZYME)


def test_the_file_says_what_it_is():
    root = etree.fromstring(result().sbml.encode())
    assert root[0].get("name").endswith("(dimensionless approximation)") and root[0].get("id").endswith("_approx")
    mapping = root.find(".//{*}mapping")
    etree.XMLSchema(file=ROOT / "docs/mapping-1.xsd").assertValid(mapping)
    facts = mapping.find("{*}approximation").attrib
    stated = [float(facts[name]) for name in ("tolerance", "error", "until", "layer")]
    assert stated == [0.05, result().error, result().until, result().layer]
    assert [element.get("id") for element in mapping.iterfind("{*}steady")] == ["C"]
    assert [(e.get("variable"), e.text) for e in mapping.iterfind("{*}dropped")] == result().dropped == [("P", "-C")]


def test_so_does_everything_that_people_read(tmp_path):
    shown = [result().sbml, str(result()), result()._repr_markdown_(), sbml_nondim.read_mapping(result().sbml)]
    for suffix in ("md", "tex", "html"):
        result().report(tmp_path / f"report.{suffix}")
        shown.append((tmp_path / f"report.{suffix}").read_text(encoding="utf-8"))
    for words in map(flowing, shown):
        words = words.replace("\\allowbreak{}", "").replace("\\", "")
        assert "This is an approximation: C is at its steady state" in words
        assert f"up to time {result().until:g}" in words and f"C needs until time {result().layer:g}" in words
        assert f"at most {100 * result().error:.3g}%" in words and "is exact" not in words
    headings = re.findall(r"<h2>(.*?)</h2>", shown[-1])
    assert headings.index("Check by simulation") < headings.index("Reduced equations")
    assert headings[0].startswith("The smaller model") and shown[-1].count("<img") == 1


def test_verify_judges_by_the_stated_tolerance():
    check = verify(ENZYME, result().sbml)
    assert check and check.error == result().error and "The approximation holds" in str(check)
    strict = verify(ENZYME, edited(result().sbml, 'tolerance="0.05"', 'tolerance="0.0001"'))
    assert strict.status == "failed" and strict.error == pytest.approx(result().error, rel=0.15)


def test_verify_finds_where_it_stops_holding(tmp_path):
    assert result().verify(values={"E": 1e-7})
    beyond = result().verify(values={"E": 1e-5})
    assert beyond.status == "failed" and beyond.error > 0.2
    assert re.search("does not hold up to time .* at these values.* Too far off: .*S", beyond.detail)
    beyond.plot(tmp_path / "beyond.png")
    assert (tmp_path / "beyond.png").stat().st_size > 5_000
    assert result().verify().error == result().error


def test_other_values_get_a_span_of_their_own_unless_one_was_given():
    def span(check):
        return float(re.search(r"up to time (\S+)", check.detail)[1])

    assert span(result().verify(values={"E": 1e-10})) == pytest.approx(100 * result().until, rel=0.2)
    assert span(result().verify(values={"E": 1e-10}, until=50)) == 50
    assert span(approximate(ENZYME, until=300).verify(values={"E": 2e-8})) == 300


def test_verify_sees_a_changed_file_and_another_original():
    law = re.search(r"<kineticLaw.*?</kineticLaw>", result().sbml, re.DOTALL)[0]
    assert verify(ENZYME, edited(result().sbml, law, law.replace("<plus/>", "<max/>"))).status == "failed"
    other = verify(edited(ENZYME.read_text(encoding="utf-8"), 'value="15"', 'value="15.01"'), result())
    assert other.status == "failed" and "The mapping records k2 = 15" in other.detail


def test_an_exact_file_can_be_verified_at_other_values_too():
    exact = sbml_nondim.reduce(ENZYME, conserve=True)
    check = exact.verify(values={"E": 1e-5}, until=20)
    assert check and "up to time 20 at these values" in check.detail
    with pytest.raises(NondimError, match="'k9' is not a constant or initial value"):
        exact.verify(values={"k9": 1})


@pytest.mark.parametrize(
    ("old", "new"), [('tolerance="0.05"', 'tolerance="5"'), (" until=", " end="), ('<steady id="C"', '<steady id="Q"')]
)
def test_a_damaged_record_of_the_test_is_refused(old, new):
    with pytest.raises(NondimError, match="is damaged"):
        sbml_nondim.read_mapping(edited(result().sbml, old, new))


def test_simulate_gives_the_originals_columns_and_units():
    original = roadrunner.RoadRunner(str(ENZYME))
    original["k2"] = 20
    smaller = pickle.loads(pickle.dumps(sbml_nondim.tellurium.approximate(original)))
    assert smaller.steady == ["C"] and smaller.mapping.sources["k2"] == 20
    from_file = sbml_nondim.tellurium.approximate(ENZYME)
    original["[S]"], original["[C]"] = 2e-5, 1e-8
    original.integrator.absolute_tolerance = 1e-16
    expected = original.simulate(0, 60, 7)
    for ours in (smaller, from_file):
        found = ours.simulate(0, 60, 7, values={"k2": 20, "S": 2e-5, "C": 1e-8})
        assert found.colnames == expected.colnames
        assert np.array(found)[1:] == pytest.approx(np.array(expected)[1:], rel=0.01, abs=0)


@pytest.mark.slow
def test_the_command_writes_verifies_and_restores(tmp_path):
    done = command("approximate", ENZYME, "--json", "--verify", "--set", "k2=20", "--tolerance", "0.02")
    facts, written = json.loads(done.stdout), tmp_path / "binding_and_catalysis.approx.xml"
    assert facts["output"] == written.name and facts["verification"]["status"] == "passed"
    test = facts["approximation"]
    assert (test["exact"], test["steady"], test["tolerance"]) == (False, ["C"], 0.02)
    assert (test["variables_before"], test["variables_after"]) == (4, 1) and 0 < test["layer"] < test["until"]
    assert test["values"] == {"k2": 20}
    failed = command("verify", ENZYME, written, "--set", "E=1e-5")
    assert failed.returncode == 1 and "does not hold" in failed.stdout
    (tmp_path / "results.csv").write_text("time,[S],[C]\n0,1,0.5\n")
    restored = command("restore", written, "results.csv")
    assert restored.stdout == "time,[S],[C]\n0,1e-05,5e-09\n" and "The model is an approximation" in restored.stderr


def test_the_command_writes_nothing_when_it_refuses(tmp_path):
    done = command("approximate", ENZYME, "--steady", "S", "--report", "report.md")
    assert done.returncode == 1 and done.stderr.startswith("error: Cannot put S at a steady state")
    assert list(tmp_path.glob("*.*")) == []


def test_a_batch_gives_the_variables_removed_and_the_error(tmp_path):
    (inputs := tmp_path / "in").mkdir()
    for name in ("binding_and_catalysis", "sir", "delay"):
        shutil.copy(FIXTURES[name], inputs)
    done = sbml_nondim.batch(inputs, "out", approximate=True, verify=True, jobs=1)
    rows = {row["model"]: row for row in csv.DictReader(done.summary.read_text().splitlines())}
    assert [(row["status"], row["variables_removed"], row["verification"]) for _, row in sorted(rows.items())] == [
        ("written", "1", "passed"), ("refused", "", ""), ("written", "0", "passed"),
    ]  # fmt: skip
    assert [float(row["error"]) for _, row in sorted(rows.items()) if row["error"]] == [result().error, 0]
    assert (tmp_path / "out/binding_and_catalysis.xml").read_text(encoding="utf-8") == result().sbml
    assert "variables removed by approximation" in (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert sbml_nondim.batch(inputs, "out", approximate=True, verify=True, jobs=1).reused == 3
    assert sbml_nondim.batch(inputs, "out", approximate=True, tolerance=1e-5, verify=True, jobs=1).reused == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [({"tolerance": 0.1}, "Add approximate"), ({"approximate": True, "method": "full"}, "chooses its own method")],
)
def test_a_batch_refuses_options_that_do_not_fit(options, words):
    with pytest.raises(NondimError, match=words):
        sbml_nondim.batch(ENZYME, "out", **options)


def test_copasi_and_antimony_run_a_root_with_its_branches(tmp_path):
    copasi = pytest.importorskip("COPASI")
    source = """A => B; k1*A; 2 B => B + C; k2*B^2; B + C => A + C; k3*B*C
        A = 1; B = 0; C = 0; k1 = 0.04; k2 = 3e7; k3 = 1e4"""
    smaller = approximate(source)
    assert smaller.steady == ["B"] and "<piecewise>" in smaller.sbml
    expected = roadrunner.RoadRunner(smaller.sbml).simulate(0, 1, 2, ["[B]", "[C]"])[-1]
    document = copasi.CRootContainer.addDatamodel()
    document.importSBMLFromString(smaller.sbml)
    document.getTask("Time-Course").getProblem().setDuration(1)
    assert document.getTask("Time-Course").process(True)
    found = [document.getModel().getMetabolite(name).getConcentration() for name in "BC"]
    assert found == pytest.approx(expected, rel=1e-3)
    smaller.write(tmp_path / "smaller.ant")
    antimony = (tmp_path / "smaller.ant").read_text(encoding="utf-8")
    assert "This is an approximation" in antimony
    assert roadrunner.RoadRunner(model(antimony)).simulate(0, 1, 2, ["[B]", "[C]"])[-1] == pytest.approx(expected)


@pytest.mark.slow
def test_a_journal_of_release_1_1_0_gets_the_new_columns_after_its_last(tmp_path):
    sbml_nondim.batch(ENZYME, "out", jobs=1)
    with closing(sqlite3.connect(tmp_path / "out/.sbml-nondim/journal.sqlite")) as journal:
        journal.executescript("ALTER TABLE done_1 DROP variables_removed; ALTER TABLE done_1 DROP error;")
    done = sbml_nondim.batch(ENZYME, "out", approximate=True, conserve="all", jobs=1)
    (row,) = csv.DictReader(done.summary.read_text().splitlines())
    assert (row["variables_removed"], float(row["error"])) == ("1", result().error)


@pytest.mark.parametrize("until", [9e3, 9e4, 1e9])
def test_a_long_span_blames_no_right_approximation(until):
    source = """G + P -> C; kb*G*P - ku*C; C => G + P + M; kt*C; M => ; d*M
        G = 1; P = 20; C = 0; M = 0; kb = 100; ku = 0.5; kt = 4; d = 0.1"""
    assert approximate(source).verify(until=until).status == "passed"


def test_verify_fails_a_smaller_model_that_breaks_where_the_original_runs():
    source = """U' = s - k*U; X' = U - V*X^2/(K^2 + X^2); P' = X - k*P
        U = 0; X = 0; P = 0; s = 1; k = 0.1; V = 100; K = 0.1"""
    check = approximate(source, steady=["X"]).verify(values={"s": 20})
    assert check.status == "failed" and "s=20" in check.detail


@pytest.mark.slow
def test_verify_names_the_values_that_the_file_was_made_at(tmp_path):
    (tmp_path / "m.ant").write_text("x' = -x; y' = k*(x - y); x = 1; y = 0; k = 1")
    command("approximate", "m.ant", "--set", "k=900")
    done = command("verify", "m.ant", "m.approx.xml")
    assert done.returncode == 0 and "k=900" in flowing(done.stdout)
    done = command("verify", "m.ant", "m.approx.xml", "--set", "k=2")
    assert done.returncode and "k=2" in flowing(done.stdout + done.stderr)


def test_verify_does_not_pass_on_less_than_the_span_asked_for():
    source = "species S = 1e6, I = 1e-3, R = 0; S => I; b*S*I; I => R; g*I; R => S; w*R; b = 1e-5; g = 1; w = 1e-3"
    check = approximate(source, until=1000).verify(until=1000)
    assert check.status == "inconclusive" and "1000" in check.detail.replace(",", "")


def test_simulate_warns_of_a_value_that_nothing_reads_any_more():
    smaller = sbml_nondim.tellurium.approximate("x' = -a*x - c*x^2; x = 1; a = 1; c = 1e-6")
    with pytest.warns(UserWarning, match="no longer reads c"):
        smaller.simulate(values={"c": 5})


def test_an_approximation_of_release_1_2_0_opens_whole():
    """The sample is as that release wrote it, and is never to be regenerated."""
    original, sample = (ROOT / f"tests/data/format-1.{part}" for part in ("ant", "approx.xml"))
    record = read_annotation(parse(sample.read_text(encoding="utf-8")))
    assert record.transform.steady == ("C",)
    assert record.tested[:6] == (
        0.05,
        55.7,
        "settles",
        Deviation(0.0066, 0.0381),
        (("S", "-kz*S/default_compartment", "_J2"),),
        "",
    )
    assert sbml_nondim.read_mapping(sample).time_to_original(1) == pytest.approx(10 / 1.2)
    assert "holds up to time 55.7 at the original's values but for k2=12" in verify(original, sample).detail
    assert verify(original, sample, values={"E": 20}).status == "failed"
