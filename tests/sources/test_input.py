"""Files as people really have them."""

import bz2
import gzip
import lzma
import re

import pytest
from archives import manifest, zipped
from helpers import FIXTURES, edited, model, text

import sbml_nondim
from sbml_nondim import NondimError
from sbml_nondim.sources import files

CLEAN = text("annotations")
BODY = CLEAN.partition("\n")[2]
MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">'


FORMS = {
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace("UTF-8", "UTF-16").encode("utf-16"),
    "UTF-16 undeclared": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.replace("UTF-8", "windows-1252").encode("cp1252"),
    "Windows-1252 undeclared": CLEAN.encode("cp1252"),
    "Latin-1": CLEAN.replace("UTF-8", "ISO-8859-1").encode("latin-1", "xmlcharrefreplace"),
    "UTF-8 declared as Latin-1": CLEAN.replace("UTF-8", "ISO-8859-1").encode(),
    "Mac Roman": CLEAN.replace("UTF-8", "macintosh").encode("mac-roman"),
    "UTF-32": CLEAN.encode("utf-32"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "blank lines": b"\n \n" + CLEAN.encode(),
    "no declaration": BODY.encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped({"notes.txt": "x", "m/model.dat": CLEAN, "__MACOSX/._model.xml": "<sbml"}),
    "COMBINE": zipped(
        {"a.xml": text("sir"), "b.xml": CLEAN, "manifest.xml": manifest(("a.xml", "false"), ("./b.xml", "true"))}
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_result_as_the_clean_file(form, tmp_path):
    (path := tmp_path / "modèle 模型.txt").write_bytes(FORMS[form])
    assert sbml_nondim.reduce(path).sbml == sbml_nondim.reduce(CLEAN).sbml


def package(name, content):
    uri = f"http://www.sbml.org/sbml/level3/version1/{name}/version1"
    required = "false" if name == "fbc" else "true"
    return (
        f'<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" xmlns:p="{uri}" p:required="{required}" '
        f'level="3" version="1"><model>{content}</model></sbml>'
    )


LAW = re.search("<kineticLaw>.*</kineticLaw>", CLEAN, re.DOTALL)[0]
COBRA = f"""<kineticLaw>{MATH}<ci>FLUX_VALUE</ci></math><listOfParameters><parameter id="LOWER_BOUND" value="0"/>
<parameter id="FLUX_VALUE" value="0"/></listOfParameters></kineticLaw>"""
REFUSALS = {
    "is empty": b"",
    "cut off: it ends at line 15": CLEAN[: CLEAN.index("</annotation>") + 20],
    "damaged or cut off": gzip.compress(CLEAN.encode())[:300],
    "web page": "\n<!doctype html><html><body>Not found<br></body>",
    "CellML": '<model xmlns="http://www.cellml.org/cellml/1.1#" name="m"/>',
    "SED-ML": '<sedML xmlns="http://sed-ml.org/sed-ml/level1/version3"/>',
    "not SBML: it starts with": b"%PDF-1.4 \x00\xff",
    "Line 20: the XML is malformed": edited(CLEAN, '<compartment id="cell"', "<compartment id=cell"),
    "level and version of <sbml> do not agree": edited(CLEAN, 'version="4"', 'version="9"'),
    "qualitative": package("qual", "<p:listOfQualitativeSpecies/>"),
    r"flux balance model \(SBML fbc": package("fbc", "<p:listOfObjectives/>"),
    "older COBRA layout": edited(CLEAN, LAW, COBRA),
    r"no rate laws \(uptake": edited(CLEAN, LAW, ""),
    "package spatial": package("spatial", "<p:geometry/>"),
    "package urn:own": package("own", "<p:magic/>").replace(
        "http://www.sbml.org/sbml/level3/version1/own/version1", "urn:own"
    ),
    "model is empty": package("comp", ""),
    "Line 42: the rate law of uptake uses Km, which is not defined": edited(CLEAN, "<ci>K</ci>", "<ci>Km</ci>"),
    "circular: (a -> b -> a|b -> a -> b)": edited(
        model("a := b; b := c; x' = a; x = 1; c = 1"), "<ci> c </ci>", "<ci>a</ci>"
    ),
    "Line .*saturation is recursive": edited(
        text("function_definition"), "<apply><divide/><ci>s</ci>", "<apply><ci>saturation</ci><ci>s</ci>"
    ),
    "Line 35: '0,8' is not a number": edited(CLEAN, '"0.8"', '"0,8"'),
    "id K is used twice": edited(CLEAN, 'id="leftover"', 'id="K"'),
    "Did you mean initialConcentration": edited(CLEAN, "initialConcentration", "initialconcentration"),
    "<kineticlaw> does not belong": CLEAN.replace("kineticLaw", "kineticlaw"),
    "divide cannot take 3": edited(CLEAN, "<divide/>", "<divide/><cn>2</cn>"),
    "no species H": edited(CLEAN, 'species="G"', 'species="H"'),
    "several models": zipped({"a.xml": CLEAN, "b.xml": CLEAN}),
    "holds no SBML": zipped({"a.txt": "x", "b.txt": "y"}),
    "which it lacks": zipped({"manifest.xml": manifest(("gone.xml", "true"))}),
    "points outside": zipped({"../model.xml": CLEAN}),
    "entities": '<!DOCTYPE sbml [<!ENTITY e SYSTEM "secret.txt">]>' + edited(BODY, "Starts at", "&e;"),
    "entity &nbsp; is not read": '<!DOCTYPE sbml SYSTEM "none.dtd">' + edited(BODY, "Starts at", "&nbsp;"),
    "`import` reads other files": 'import "secret.txt"\nS -> ; k*S',
}


@pytest.mark.parametrize("message", REFUSALS)
def test_what_holds_no_model_is_refused_with_its_cause(message):
    with pytest.raises(NondimError, match=message):
        sbml_nondim.reduce(REFUSALS[message])


def nested(depth):
    deep = "<apply><plus/><ci>G</ci><apply><times/><cn>0.5</cn>" * (depth // 2) + "<ci>K</ci>" + "</apply>" * depth
    return edited(CLEAN, "<ci>K</ci>", deep)


def test_nesting_is_allowed_far_beyond_real_models_and_no_further():
    for method in ("standard", "full"):
        result = sbml_nondim.reduce(nested(900), method)
        assert (result.mapping.parameters, result.warnings) == ({}, ())
    for depth in (1100, 50_000):
        with pytest.raises(NondimError, match="more than 1000 levels"):
            sbml_nondim.reduce(nested(depth))


def test_rules_and_functions_that_double_at_each_level_stay_small():
    # Antimony itself would expand them, so it is shown other names.
    rules = "; ".join(f"r{i + 1} := u{i} + u{i}*u{i}/K" for i in range(60))
    source = model(f"x' = -k*r60; r0 := x; {rules}; x = 1e-9; k = 2; K = 3").replace("<ci> u", "<ci> r")
    assert sbml_nondim.reduce(source).mapping.parameters == {}
    calls = "\n".join(f"function f{i + 1}(u)\n f{i}(u) + f{i}(u)\nend" for i in range(12))
    source = model(f"function f0(u)\n u\nend\n{calls}\nx' = -f12(k*x); x = 1; k = 2")
    assert sbml_nondim.reduce(source).mapping.parameters == {}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lambda data: zipped({"m.xml": data})])
def test_the_size_limit_holds_packed_or_not(pack, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_BYTES", 2**20)
    (path := tmp_path / "big").write_bytes(pack(CLEAN.encode() + b" " * 2**20))
    with pytest.raises(NondimError, match="larger than the limit of 1 MB"):
        sbml_nondim.reduce(path)


@pytest.mark.parametrize(
    "reference", ["../decay.xml", "link.xml", "%2e%2e/decay.xml", "ABSOLUTE", "http://127.0.0.1:1/d"]
)
def test_a_comp_reference_stays_in_its_folder(reference, tmp_path):
    (outside := tmp_path / "decay.xml").write_bytes((FIXTURES["comp_external"].parent / "parts/decay.xml").read_bytes())
    (folder := tmp_path / "inner").mkdir()
    (folder / "link.xml").symlink_to(outside)
    source = edited(text("comp_external"), "parts/decay.xml", reference.replace("ABSOLUTE", str(outside)))
    (folder / "m.xml").write_text(source)
    with pytest.raises(NondimError, match="not a readable file inside this model's folder"):
        sbml_nondim.reduce(folder / "m.xml")


def test_a_comp_model_finds_its_parts_in_an_archive_and_cannot_contain_itself(tmp_path):
    part = (FIXTURES["comp_external"].parent / "parts/decay.xml").read_text()
    packed = zipped({"m/top.xml": text("comp_external"), "m/parts/decay.xml": part})
    assert sbml_nondim.reduce(packed).sbml == sbml_nondim.reduce(FIXTURES["comp_external"]).sbml
    (tmp_path / "self.xml").write_text(edited(text("comp_external"), "parts/decay.xml", "self.xml"))
    with pytest.raises(NondimError, match="includes itself"):
        sbml_nondim.reduce(tmp_path / "self.xml")
