"""An output never replaces an input, or a model that sbml-nondim did not write."""

import gzip
from pathlib import Path

import pytest
from archives import zipped
from helpers import FIXTURES, ROOT, command, flowing, text

import sbml_nondim
from sbml_nondim import NondimError

FOREIGN = {
    "other.xml": text("enzyme").encode(),
    "utf16.xml": text("enzyme").encode("utf-16"),
    "other.ant": b"A => B; k*A; A = 1; k = 2",
    "antimony.txt": b"A => B; k*A; A = 1; k = 2",
    "other.xml.gz": gzip.compress(text("enzyme").encode()),
    "other.omex": zipped({"m.xml": text("enzyme")}),
    "other.cps": b"<?xml version='1.0'?><COPASI/>",
}


@pytest.fixture(scope="module")
def result():
    return sbml_nondim.reduce(text("sir"))


@pytest.mark.parametrize("name", FOREIGN)
def test_foreign_model_is_not_replaced(result, name):
    Path(name).write_bytes(FOREIGN[name])
    with pytest.raises(NondimError, match="did not write"):
        result.write(name)
    assert Path(name).read_bytes() == FOREIGN[name]


def test_report_does_not_replace_model(result):
    Path("model.md").write_bytes(FOREIGN["other.xml"])
    with pytest.raises(NondimError, match="did not write"):
        result.report("model.md")


@pytest.mark.parametrize("name", ["own.xml", "own.ant", "own.md", "own.tex"])
def test_own_output_is_replaced(result, name):
    other = sbml_nondim.reduce(FIXTURES["event"])
    for one in (other, result):
        (one.write if name.endswith((".xml", ".ant")) else one.report)(name)
    assert "beta" in Path(name).read_text(encoding="utf-8")


def test_output_of_first_release_is_replaced(result):
    Path("old.xml").write_bytes((ROOT / "tests/data/format-1.nondim.xml").read_bytes())
    result.write("old.xml")
    assert Path("old.xml").read_bytes() == result.sbml.encode()


def test_standard_input_is_not_replaced(result):
    Path("model.xml").write_bytes(original := FIXTURES["sir"].read_bytes())
    with open("model.xml", "rb") as stream:
        assert "never replaced" in command("reduce", "-", "-o", "model.xml", stdin=stream).stderr
    assert Path("model.xml").read_bytes() == original
    result.write("reduced.xml")
    Path("table.csv").write_bytes(table := b"time,[S]\n1,1\n")
    assert "is an input" in command("restore", "reduced.xml", "-", "-o", "table.csv", input=table).stderr
    assert "is an input" in command("restore", "-", "table.csv", "-o", "reduced.xml", input=result.sbml.encode()).stderr
    assert (Path("table.csv").read_bytes(), Path("reduced.xml").read_bytes()) == (table, result.sbml.encode())


def test_antimony_output_has_no_mapping(result):
    result.write("reduced.ant")
    for read in (sbml_nondim.read_mapping, lambda path: sbml_nondim.verify(FIXTURES["sir"], path)):
        with pytest.raises(NondimError, match="cannot hold the mapping"):
            read("reduced.ant")


def test_written_models_exclude_stochastic_simulation(result):
    result.write("reduced.ant")
    smaller = sbml_nondim.approximate(FIXTURES["binding_and_catalysis"])
    antimony = Path("reduced.ant").read_text(encoding="utf-8")
    for written in (result.sbml, antimony, smaller.sbml, smaller.sbml_in_original_units):
        assert "not for stochastic simulation" in flowing(written)
