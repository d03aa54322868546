"""The written file."""

import os
import re

import libsbml
import pytest
from helpers import FIXTURES, METHODS, ROOT, edited, model, problems, python, symlink, text
from lxml import etree

import sbml_nondim
from sbml_nondim import NondimError


def tree(result):
    return etree.fromstring(result.sbml.encode())


@pytest.mark.parametrize("name", FIXTURES)
def test_pivots_are_gone_without_a_trace_and_the_annotation_fits_its_schema(name):
    schema = etree.XMLSchema(file=str(ROOT / "docs/mapping-1.xsd"))
    for method in METHODS:
        result = sbml_nondim.reduce(FIXTURES[name], method)
        root = tree(result)
        (mapping,) = root.iter("{urn:sbml-nondim:mapping:1}mapping")
        schema.assertValid(mapping)
        mapping.getparent().remove(mapping)
        pivots = result.mapping.fixed.keys() - result.mapping.scales.keys()
        formulas = root.xpath("//*[local-name()='math'][not(parent::*[local-name()='functionDefinition'])]")
        assert pivots.isdisjoint(ci.text for math in formulas for ci in math.iter("{*}ci"))
        assert not root.xpath("//*[local-name()='times']/../*[local-name()='cn'][. = 0 or . = 1][not(*)]")
        assert "localParameter" not in result.sbml


def test_ids_names_and_biology_survive_and_nothing_stale_does():
    result = sbml_nondim.reduce(FIXTURES["annotations"])
    root = tree(result)
    species = root.find(".//{*}listOfSpecies/{*}species")
    assert (species.get("id"), species.get("name"), species.get("sboTerm")) == ("G", "Glucose", "SBO:0000247")
    assert b"CHEBI:17234" in etree.tostring(species)
    assert "any values here are in its units" in "".join(species.itertext())
    assert root[0].get("id") == "annotations_nondim"
    assert root[0].get("name") == "Glucose uptake – café model (dimensionless)"
    assert "at <b>5</b> mM" in result.sbml  # with no prefix, or no tool would show it as HTML
    assert "bqmodel:isDerivedFrom" in result.sbml
    for stale in ("<bqmodel:is>", "dcterms:created", 'end="3600"', "unitDefinition", '<parameter id="leftover"'):
        assert stale not in result.sbml
    assert '<source id="leftover" value="42"/>' in result.sbml
    assert '<source id="G" value="12" unit="millimole per litre"/>' in result.sbml
    notes = "".join(root[0][0].itertext())
    for words in ("K/V", "minute", "Assumed: V > 0", "urn:example:simulator", "half maximal at 5 mM"):
        assert words in notes


def test_a_call_is_opened_only_if_it_would_hide_a_pivot():
    result = sbml_nondim.reduce(FIXTURES["function_definition"], eliminate=["V1", "K1"])
    laws = [[ci.text for ci in law.iter("{*}ci")] for law in tree(result).iter("{*}kineticLaw")]
    assert laws == [["A", "A"], ["rate_law", "V2", "B", "K2"]]


def test_a_species_does_not_fall_back_on_the_models_conversion_factor():
    result = sbml_nondim.reduce(FIXTURES["conversion_factor"], eliminate=["special"], keep=["general"])
    assert sbml_nondim.verify(FIXTURES["conversion_factor"], result)


def test_ids_that_parsers_capture_and_numbers_that_writers_round():
    source = model("S' = 3000000000*p*S - Time*S^2/3 + 1.2345678901234567e-5*E; S = 1; p = 2; Time = 3; E = 4")
    source = re.sub(r'(?<=[" ])p(?=[" ])', "pi", source.replace("1.23456789012346 ", "1.2345678901234567 "))
    result = sbml_nondim.reduce(source, keep=["pi", "Time", "E"])
    assert {symbol.name for symbol in result.equations[0].rhs.free_symbols} == {"t", "pi", "Time", "E"}
    assert ">3000000000<" in result.sbml
    assert "1.2345678901234568<sep/>-5" in result.sbml
    assert problems(result.sbml) == []


def test_a_model_with_nothing_to_remove_is_written_and_says_so():
    result = sbml_nondim.reduce(model("x' = 1 - x; x = 3"))
    assert "Nothing to remove" in result.sbml
    assert "Nothing to remove" in str(result)


def test_a_reduced_model_is_refused_with_a_pointer_to_its_original():
    with pytest.raises(NondimError, match=r"already reduced.*model verhulst, name Logistic"):
        sbml_nondim.reduce(sbml_nondim.reduce(FIXTURES["verhulst"]).sbml)


@pytest.mark.slow
def test_the_same_input_gives_the_same_bytes_in_any_process():
    code = f"""
import hashlib, sbml_nondim
paths = {[str(path) for path in FIXTURES.values()]}
print([hashlib.md5(sbml_nondim.reduce(p, m).sbml.encode()).hexdigest() for p in paths for m in {METHODS}])
"""
    assert len({python(code, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "123"}) == 1


def test_every_kind_of_source_gives_the_same_and_a_document_is_not_changed():
    path = FIXTURES["local_parameters"]
    document = libsbml.readSBMLFromFile(str(path))
    before = libsbml.writeSBMLToString(document)
    sources = (path, str(path), text("local_parameters"), path.read_bytes(), document)
    assert len({sbml_nondim.reduce(source).sbml for source in sources}) == 1
    assert libsbml.writeSBMLToString(document) == before


@pytest.mark.parametrize("link", [os.link, symlink])
def test_the_input_is_never_replaced(link, tmp_path):
    (source := tmp_path / "model.xml").write_text(text("verhulst"))
    link(source, "link.xml")
    for target in (source, "link.xml", "./model.xml"):
        with pytest.raises(NondimError, match="never replaced"):
            sbml_nondim.reduce(source).write(target)
    assert source.read_text() == text("verhulst")


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    (target := tmp_path / "out.xml").write_text("old")
    result = sbml_nondim.reduce(FIXTURES["verhulst"])
    with pytest.raises(NondimError, match="no folder"):
        result.write(tmp_path / "missing/out.xml")
    monkeypatch.setattr(os, "replace", full_disk)
    with pytest.raises(NondimError, match="No space left"):
        result.write(target)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.xml", "old")]


def test_text_from_a_model_stays_text_in_the_notes():
    name = "&lt;script&gt;alert(1)&lt;/script&gt; &quot;&amp;"
    result = sbml_nondim.reduce(edited(text("verhulst"), "Logistic growth with predation", name))
    assert not list(tree(result).iter("{*}script"))
    assert tree(result)[0].get("name") == '<script>alert(1)</script> "& (dimensionless)'
