"""The mapping annotation, element by element, against text that follows docs/annotation.md."""

import math
from dataclasses import replace

import lxml.etree
import pytest
from helpers import edited
from systems import expr

from sbml_nondim import NondimError
from sbml_nondim.core.expressions.graph import TIME
from sbml_nondim.core.transform import Fixed, Frame, Total, Transform
from sbml_nondim.sbml.annotation import Record, read_annotation, refuse_reduced, write_annotation
from sbml_nondim.sbml.xml.document import parse

TOTAL = "<apply><plus/><apply><plus/><ci>A</ci><ci>x</ci></apply></apply>"
MAPPING = f"""<mapping xmlns="urn:sbml-nondim:mapping:1">
  <provenance tool="sbml-nondim" model="decay" name="A decay" entry="MODEL1"/>
  <source id="k" value="0.5" unit="1/second" name="rate"/>
  <source id="J_q" reaction="J" local="q" value="3"/>
  <source id="m" value="4"/>
  <source id="x" value="2" unit="mole"/>
  <source id="A" value="5"/>
  <time unit="second">[<ci>k</ci>]</time>
  <variable id="x"><scale>[{TOTAL}]</scale><shift>[<ci>m</ci>]</shift></variable>
  <variable id="A"/>
  <variable id="y" unit="litre"/>
  <parameter id="J_q" merges="m">[<apply><times/><ci>J_q</ci><ci>m</ci></apply>]</parameter>
  <parameter id="g">[<ci>k</ci>]</parameter>
  <fixed id="k" value="-1" role="scaling"/>
  <fixed id="m" value="0.5" role="merge"/>
  <fixed id="A" total="A_total" value="1" role="scaling"/>
  <replaced id="m">[<ci>g</ci>]</replaced>
  <positive>[<ci>m</ci>]</positive>
  <flux id="J">[<ci>k</ci>]</flux>
  <species id="x" compartment="y" measure="amount"/>
  <species id="A" compartment="y" measure="concentration"/>
  <dimensional/>
  <dimensional id="g"/>
  <total id="A_total" variable="A" source="A">[<apply><plus/><ci>A</ci><ci>x</ci></apply>]</total>
  <reason>a &lt; b</reason>
  <reason id="x">conserved total</reason>
</mapping>""".replace("[", '<math xmlns="http://www.w3.org/1998/Math/MathML">').replace("]", "</math>")
RECORD = Record(
    Transform(
        sources={"k": 0.5, "J_q": 3.0, "m": 4.0, "x": 2.0, "A_total": 7.0},
        frames={TIME: Frame("k"), "x": Frame("A_total", "m"), "A": Frame(), "y": Frame()},
        parameters={"J_q": expr("J_q*m"), "g": "k"},
        fixed={"k": Fixed(-1, "scaling"), "m": Fixed(expr("0.5"), "merge"), "A_total": Fixed(1, "scaling")},
        assumptions=("m",),
        fluxes={"J": "k"},
        replaced={"m": "g"},
        with_unit=(TIME, "g"),
        totals={"A_total": Total("A", expr("A + x"), "A", 5.0)},
        reasons={TIME: "a < b", "x": "conserved total"},
    ),
    provenance={"tool": "sbml-nondim", "model": "decay", "name": "A decay", "entry": "MODEL1"},
    locals={"J_q": ("J", "q")},
    units={TIME: "second", "k": "1/second", "x": "mole", "y": "litre"},
    species={"x": ("y", False), "A": ("y", True)},
    names={"k": "rate", "x": "prey", "J_q": "appetite"},
    listed={
        "c": "compartment",
        "s": "species",
        "x": "parameter",
        "J_q": "parameter",
        "g": "parameter",
        "J": "reaction",
    },
)


def document(mapping):
    return parse(
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>'
        f"<annotation>{mapping}</annotation>"
        '<listOfUnitDefinitions><unitDefinition id="u"/></listOfUnitDefinitions>'
        '<listOfCompartments><compartment id="c"/></listOfCompartments>'
        '<listOfSpecies><species id="s"/></listOfSpecies><listOfParameters>'
        '<parameter id="x" name="prey"/><parameter id="J_q" name="appetite"/><parameter id="g"/>'
        '</listOfParameters><listOfReactions><reaction id="J"/></listOfReactions></model></sbml>'
    )


def read(old, new):
    return read_annotation(document(edited(MAPPING, old, new)))


def test_every_element_is_written():
    assert lxml.etree.canonicalize(write_annotation(RECORD, 0)) == lxml.etree.canonicalize(MAPPING)


def test_every_element_is_read():
    assert read_annotation(document(MAPPING)) == RECORD


def test_a_parameter_lists_every_pivot_that_was_merged_into_it():
    merged = replace(RECORD.transform, parameters={"g": expr("k*m")}, fixed=dict.fromkeys("km", Fixed(1, "merge")))
    assert '<parameter id="g" merges="k m">' in write_annotation(Record(merged), 0)


def test_what_is_optional_has_a_default():
    bare = """<mapping xmlns="urn:sbml-nondim:mapping:1">
        <source id="k" reaction="J"/><source id="x" value="2"/><variable id="x"/><species id="x"/>
        <fixed id="k" value="1"/><fixed id="x" value="1"/><reason id="x"/>
    </mapping>"""
    record = read_annotation(document(bare))
    transform = record.transform
    assert math.isnan(transform.sources["k"])
    assert transform.frames == {TIME: Frame(1, 0), "x": Frame(1, 0)}
    assert (transform.fixed, transform.reasons) == ({"k": Fixed(1, "scaling"), "x": Fixed(1, "initial")}, {"x": ""})
    assert (record.provenance, record.locals, record.species) == ({}, {"k": ("J", "k")}, {"x": ("", False)})


def test_a_total_need_not_take_the_place_of_a_source():
    transform = read(' source="A"', "").transform
    assert (transform.totals["A_total"].source, transform.sources["A"], transform.sources["A_total"]) == (None, 5, 7)


def test_another_tools_mapping_is_not_taken_for_ours():
    other = '<mapping xmlns="urn:other"/>'
    assert read_annotation(document(other + MAPPING)) == RECORD
    refuse_reduced(document(other))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('<source id="m"', "<source", "<source> is damaged: its id"),
        ('<source id="m"', '<source id="k"', "<source> is damaged: its id"),
        ('<source id="m"', '<source id="2m"', "<source> is damaged: its id"),
        ('<flux id="J">', '<flux id="K"/><flux id="J">', "<flux> is damaged: it has no formula"),
        ("<ci>k</ci>", "<ci>y</ci>", "<time> is damaged: it uses y"),
        ("<ci>g</ci>", "<ci>k</ci>", "<replaced> is damaged: it uses k"),
        ("<ci>k</ci>", "<apply><ci>f</ci><ci>k</ci></apply>", "<time> is damaged: it has no formula"),
        ("<ci>k</ci>", "<apply><abs/><apply><ci>f</ci><ci>k</ci></apply></apply>", "it has no formula"),
        ('<fixed id="k"', '<fixed id="y"', "<fixed> is damaged"),
        ('value="-1"', 'value="INF"', "<fixed> is damaged"),
        ('value="-1"', "", "number"),
        ('variable="A"', 'variable="k"', "<total> is damaged"),
        ('source="A"', 'source="y"', "<total> is damaged"),
    ],
)
def test_a_damaged_element_is_named(old, new, message):
    with pytest.raises(NondimError, match=message):
        read(old, new)


def test_a_reduced_model_is_refused_with_the_name_of_its_original():
    with pytest.raises(NondimError, match=r"instead \(model decay, name A decay, entry MODEL1\)\."):
        refuse_reduced(document(MAPPING))
    with pytest.raises(NondimError, match=r"instead\."):
        refuse_reduced(document('<mapping xmlns="urn:sbml-nondim:mapping:1"/>'))
