"""An element that now stands for something else keeps no name, SBO term or identity that says otherwise."""

import pytest
from helpers import edited, model, problems
from lxml import etree

import sbml_nondim

ENZYME = """bind: S + E -> C; k1*S*E - km1*C; cat: C => E + P; k2*C
    S = 10; E = 0.01; C = 0; P = 0; k1 = 50; km1 = 20; k2 = 10
    k2.sboTerm = 25; k2 is "turnover"; k2 identity "http://example.org/k2"; k2 description "http://example.org/paper"
    km1.sboTerm = 338; km1 is "unbinding"; bind is "binding"; cat is "catalysis"; cat.sboTerm = 176
    cat identity "http://example.org/step"; cat hypernym "http://example.org/class"
"""
BOOK = {"natural": True, "conserve": True, "values": {"S": 0.6, "E": 6e-4}}
GROWTH = 'x\' = a*x - c*x - b*x^2 - q*x^3; x = 1; a = 3; c = 1; b = 2; q = 1; a is "rate"; q is "rate"; a.sboTerm = 9'


def element(result, name):
    (found,) = etree.fromstring(result.sbml.encode()).iterfind(f"{{*}}model/*/*[@id='{name}']")
    return found


def statements(found):
    items = found.iterfind(".//{*}Description/*")
    return {(etree.QName(item).localname, item.find(".//{*}li").values()[0].rpartition("/")[2]) for item in items}


@pytest.mark.parametrize("make", [sbml_nondim.approximate, lambda text: sbml_nondim.reduce(text, **BOOK)])
def test_a_merged_constant(make):
    result = make(ENZYME)
    assert {"k2", "km1"} <= {symbol.name for symbol in result.mapping.parameters["k2"].free_symbols}
    merged = element(result, "k2")
    assert (merged.get("name"), merged.get("sboTerm")) == (None, None)
    assert statements(merged) == {("hasPart", "k2"), ("isDescribedBy", "paper")}
    assert "no longer the original's k2 (“turnover”)" in "".join(merged.itertext())
    assert problems(result.sbml) == []
    assert sbml_nondim.read_mapping(result.sbml) == result.mapping
    assert sbml_nondim.read_mapping(result.sbml).to_reduced({"turnover": 5}) == result.mapping.to_reduced({"k2": 5})


def test_a_constant_in_other_units_keeps_its_label():
    rescaled = element(sbml_nondim.reduce(ENZYME, **BOOK), "km1")
    assert (rescaled.get("name"), rescaled.get("sboTerm")) == ("unbinding", "SBO:0000338")


def test_a_difference_of_constants_and_copasis_titles():
    """Of two constants with one name, COPASI numbers the second only while the first still has that name."""
    result = sbml_nondim.reduce(GROWTH, keep=["time", "x"])
    assert (element(result, "a").get("name"), element(result, "a").get("sboTerm")) == (None, None)
    for mapping in (result.mapping, sbml_nondim.read_mapping(result.sbml)):
        assert mapping.course_to_original([[0, 2, 1]], ["Time", "Values[a]", "Values[rate]"]).tolist() == [[0, 3, 1]]


def test_an_overall_reaction():
    source = edited(model(ENZYME), "<kineticLaw>", '<kineticLaw name="mass action" sboTerm="SBO:0000042">')
    result = sbml_nondim.approximate(source)
    overall = element(result, "cat")
    assert (overall.get("name"), overall.get("sboTerm")) == ("binding + catalysis", None)
    assert statements(overall) == {("hasPart", "step"), ("hasPart", "class")}
    assert problems(result.sbml) == []
