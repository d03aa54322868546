"""Files that other tools write: their meaning is carried, or they are refused with the line."""

import math
import os
import re

import pytest
from archives import manifest, zipped
from helpers import FIXTURES, METHODS, OTHER_TOOLS, edited, foreign, model, problems, restored, text

import sbml_nondim
from sbml_nondim import NondimError
from sbml_nondim.sbml.read import submodels
from sbml_nondim.sources import archives, files

DECAY = foreign("ports_only")  # [S] = 4·exp(−t/2)
MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">'


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "column", "time", "value"),
    [
        ("zero_dim_size2.xml", "[S]", 2, 2.42612),
        ("comp_model_conversion.xml", "[A__S]", 1, 10 * math.exp(-1.5)),
        ("comp_units_then_notes.xml", "[a__S]", 2, 0.199148),
        ("comp_part_fbc.xml", "[a__S]", 2, 1.47152),
        ("comp_flawed_layout.xml", "[a__S]", 2, 1.47152),
        ("distrib_uncertainty_only.xml", "[S]", 2, 1.47152),
        ("nested_apply.xml", "[S]", 2, 1.47152),
        ("ports_only.xml", "[S]", 2, 1.47152),
        ("catalyst_flux.xml", "tl", 2, 20.2745),
        ("alg_volume_amount.xml", "[S]", 2, 0.75),
        ("long_fraction.ant", "x", 50, (2 - 0.99**200) / 3),
    ],
)
def test_the_right_value(name, column, time, value, method):
    result = sbml_nondim.reduce(OTHER_TOOLS / name, method)
    assert restored(result, column, time) == pytest.approx(value, rel=1e-5)
    assert [problem for problem in problems(result.sbml) if "best modeling practice" not in problem] == []
    assert result.verify()
    assert "flux" not in " ".join(result.warnings) or method == "full"


def test_a_point_has_a_size_in_level_3_if_a_formula_gives_it_one():
    assignment = f'<listOfInitialAssignments><initialAssignment symbol="c">{MATH}<cn>2</cn></math></initialAssignment></listOfInitialAssignments>'  # noqa: E501
    source = edited(
        edited(foreign("zero_dim_size2"), ' size="2"', ""), "<listOfReactions>", assignment + "<listOfReactions>"
    )
    assert restored(sbml_nondim.reduce(source), "[S]", 2) == pytest.approx(2.42612, rel=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('portRef="inflow"', 'portRef="inflo"', "Line 15: portRef 'inflo' names no port of stage. Did you mean inflow"),
        ('idRef="tank"', 'idRef="tnak"', "Line 7: idRef 'tnak' names no element"),
        ('idRef="tank"', 'metaIdRef="tank"', "metaIdRef 'tank' names no element"),
        ('submodelRef="one"', 'submodelRef="three"', "submodelRef 'three' names no submodel"),
        ('modelRef="stage"', 'modelRef="stag"', "modelRef 'stag' names no model definition"),
        ('comp:idRef="outflow"', 'comp:idRef="out"', "idRef 'out' names no element of stage"),
        (
            '<comp:submodel id="one"',
            '<comp:submodel comp:timeConversionFactor="tc" id="one"',
            "'tc' names no parameter",
        ),
        ('comp:idRef="tank" ', "", "has to name exactly one element"),
    ],
)
def test_a_comp_reference_that_leads_nowhere_is_refused(old, new, message):
    with pytest.raises(NondimError, match=message):
        sbml_nondim.reduce(edited(foreign("comp_port_typo").replace('"inflo"', '"inflow"'), old, new))


def test_a_broken_port_that_nothing_uses_is_harmless():
    spare = '<comp:port id="spare" comp:idRef="gone"/></comp:listOfPorts>'
    sound = text("comp_submodels")
    assert sbml_nondim.reduce(edited(sound, "</comp:listOfPorts>", spare)).sbml == sbml_nondim.reduce(sound).sbml


def test_a_crash_in_libsbml_is_an_error_even_without_fork(monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    with pytest.raises(NondimError, match="cannot be flattened"):
        sbml_nondim.reduce(OTHER_TOOLS / "comp_empty_law.xml")


def test_verify_sees_what_the_importer_would_miss(monkeypatch):
    from sbml_nondim.sources.load import load
    from sbml_nondim.verification.verdict import judge

    flatten = submodels.flatten_in_rounds

    def careless(*arguments):
        flat = flatten(*arguments)
        next(flat.iter("{*}speciesReference")).set("stoichiometry", "2")
        return flat

    monkeypatch.setattr(submodels, "flatten_in_rounds", careless)
    source = load(OTHER_TOOLS / "comp_part_fbc.xml")
    assert judge(source, sbml_nondim.reduce(source).sbml).status == "failed"


def test_each_limit_is_named(tmp_path, monkeypatch):
    for depth in range(9):
        (tmp_path / f"{depth}.xml").write_text(foreign("comp_part_fbc").replace("comp_part_fbc.part", str(depth + 1)))
    (tmp_path / "9.xml").write_text(foreign("comp_part_fbc.part"))
    with pytest.raises(NondimError, match="deeper than the limit of 8"):
        sbml_nondim.reduce("0.xml")
    assert list(sbml_nondim.reduce("1.xml").mapping.scales) == ["a__" * 8 + "S"]
    monkeypatch.setattr(submodels, "MOST_SUBMODELS", 1)
    with pytest.raises(NondimError, match="more than the limit of 1 instances"):
        sbml_nondim.reduce(FIXTURES["comp_submodels"])


def test_an_amount_in_a_volume_that_an_algebraic_rule_sets_is_a_source():
    mapping = sbml_nondim.reduce(OTHER_TOOLS / "alg_volume_amount.xml").mapping
    assert mapping.sources["S"] == 3
    assert mapping.to_reduced({"k": 1})["S"] * mapping.scales["S"].subs(mapping.sources | {"k": 1}) == pytest.approx(3)


def test_an_initial_amount_stays_one_where_a_delay_reads_its_past():
    result = sbml_nondim.reduce(OTHER_TOOLS / "delay_amount_history.xml")
    mapping = result.mapping
    amount = float(re.search(r'<species id="S"[^>]*initialAmount="([^"]*)"', result.sbml)[1])
    # y(0) is the amount over the volume at −tau.
    volume = 2 * math.exp(-0.7 * 1.5) / mapping.scales["c"].subs(mapping.sources)
    assert amount / volume * mapping.scales["y"].subs(mapping.sources) == pytest.approx(8.573, rel=1e-4)
    assert result.verify().status == "inconclusive"


EVENT = f"""<listOfEvents><event id="e" timeUnits="minute"><trigger>{MATH}<false/></math></trigger>
<listOfEventAssignments><eventAssignment variable="S">{MATH}<cn>0</cn></math></eventAssignment>
</listOfEventAssignments></event></listOfEvents>"""


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("<kineticLaw >", '<kineticLaw timeUnits="minute">', "The timeUnits of J1 (line 9)"),
        ("<kineticLaw >", '<kineticLaw substanceUnits="item">', "The substanceUnits of J1"),
        ('<species id="S"', '<species spatialSizeUnits="ml" id="S"', "The spatialSizeUnits of S"),
        ("</model>", f"{EVENT}</model>", "The timeUnits of e"),
    ],
)
def test_a_unit_override_is_named(old, new, warning):
    assert sbml_nondim.reduce(OTHER_TOOLS / "l2v1_law_timeunits.xml").warnings[0].startswith("The timeUnits of J2")
    plain = edited(foreign("l2v1_law_timeunits"), 'timeUnits="minute"', 'timeUnits="second"')
    assert "Units" not in " ".join(sbml_nondim.reduce(plain).warnings)
    assert sbml_nondim.reduce(edited(plain, old, new)).warnings[0].startswith(warning)


@pytest.mark.parametrize(
    ("law", "rate"),
    [
        ("uui(S,k,K)", 5 / 13),
        ("2*uui(mass(S, 1),k + 1,K)", 30 / 13),
        ("hilli(S,k,K,2)", 50 / 109),
        ("uur(S,P,k,k,K,K)", 5 / 13),
    ],
)
def test_the_predefined_laws_of_level_1(law, rate):
    result = sbml_nondim.reduce(edited(foreign("l1_predefined"), "uui(S,k,K)", law))
    assert restored(result, "J", 1e-9) == pytest.approx(rate)
    assert "predefined law" in result.warnings[0]
    with pytest.raises(NondimError, match=r"Line \d+: the predefined law uui with 2 arguments"):
        sbml_nondim.reduce(edited(foreign("l1_predefined"), "uui(S,k,K)", "uui(S,k)"))


def test_time_written_as_an_id_is_not_to_be_declared():
    with pytest.raises(NondimError, match="write it as the time csymbol") as caught:
        sbml_nondim.reduce(OTHER_TOOLS / "time_as_ci.xml")
    assert "Declare" not in str(caught.value)


def with_function(arguments, body, call):
    function = f'<functionDefinition id="f">{MATH}<lambda>{arguments}{body}</lambda></math></functionDefinition>'
    source = edited(
        DECAY,
        "<listOfCompartments>",
        f"<listOfFunctionDefinitions>{function}</listOfFunctionDefinitions><listOfCompartments>",
    )
    return edited(source, "<ci>k</ci><ci>S</ci>", call)


X, CALL = "<bvar><ci>x</ci></bvar>", "<apply><ci>f</ci><ci>S</ci></apply>"
READS_K = with_function(X, "<apply><times/><ci>k</ci><ci>x</ci></apply>", CALL)
ARRAYS = edited(
    DECAY, "<sbml ", '<sbml xmlns:a="http://www.sbml.org/sbml/level3/version1/arrays/version1" a:required="true" '
)
DIMENSIONS = '<a:listOfDimensions><a:dimension a:size="k" a:arrayDimension="0"/></a:listOfDimensions>'
HARMLESS = {
    "package arrays is declared": ARRAYS,
    "arrays is declared as required": edited(ARRAYS, "</listOfParameters>", f'<parameter id="v" constant="true">{DIMENSIONS}</parameter></listOfParameters>'),  # noqa: E501
    "a <parameter> has no id": edited(DECAY, "</listOfParameters>", '<parameter value="1" constant="true"/></listOfParameters>'),  # noqa: E501
    "functions f read ids of the model": READS_K,
    "has the constant <pi/> as an argument": with_function("<bvar><pi/></bvar>", "<cn>1</cn>", f"<ci>k</ci><ci>S</ci>{CALL}"),  # noqa: E501
}  # fmt: skip


@pytest.mark.parametrize("warning", HARMLESS)
def test_what_is_unambiguous_is_converted(warning):
    result = sbml_nondim.reduce(HARMLESS[warning])
    assert restored(result, "[S]", 2) == pytest.approx(1.47152, rel=1e-5)
    assert problems(result.sbml) == []
    assert warning in " ".join(result.warnings)


def test_a_flawed_function_that_nothing_calls_is_dropped():
    source = with_function(X, "<apply><ci>f</ci><ci>nowhere</ci></apply>", "<ci>k</ci><ci>S</ci>")
    assert sbml_nondim.reduce(source).mapping == sbml_nondim.reduce(DECAY).mapping


def test_what_is_ambiguous_is_refused():
    local = '<listOfLocalParameters><localParameter id="k" value="9"/></listOfLocalParameters></kineticLaw>'
    with pytest.raises(NondimError, match="reads k, which could be the model's or the local one"):
        sbml_nondim.reduce(edited(READS_K, "</kineticLaw>", local))
    with pytest.raises(NondimError, match=r"Line \d+: the model's math depends on the SBML package arrays"):
        sbml_nondim.reduce(
            edited(ARRAYS, 'value="0.5" constant="true"/>', f'value="0.5" constant="true">{DIMENSIONS}</parameter>')
        )


def test_what_is_dropped_is_listed():
    assert "distrib (the uncertainty of values)" in sbml_nondim.reduce(foreign("distrib_uncertainty_only")).sbml
    assert "not carried over: layout" in sbml_nondim.reduce(foreign("comp_flawed_layout")).sbml


def test_a_note_may_quote_the_comp_namespace():
    note = '<notes><p xmlns="http://www.w3.org/1999/xhtml">http://www.sbml.org/sbml/level3/version1/comp/version1</p></notes>'
    result = sbml_nondim.reduce(edited(DECAY, "<listOfCompartments>", note + "<listOfCompartments>"))
    assert restored(result, "[S]", 2) == pytest.approx(1.47152, rel=1e-5)


@pytest.mark.parametrize(
    "entry",
    [
        'location="./my model.xml" format="https://identifiers.org/combine.specifications:sbml" master="true"',
        'location="my%20model.xml" format="application/xml" master="True"',
        'location=".\\My Model.xml" master=" 1"',
    ],
)
def test_the_master_is_found_however_the_manifest_spells_it(entry):
    listing = manifest(("other.xml", "false")).replace("<content", f"<content {entry}/><content")
    packed = zipped({"other.xml": text("enzyme"), "my model.xml": text("sir"), "manifest.xml": listing})
    assert sbml_nondim.reduce(packed).sbml == sbml_nondim.reduce(text("sir")).sbml


def test_the_master_of_a_real_archive():
    _, members = archives.open_archive((OTHER_TOOLS / "colon_wrong_model.omex").open("rb"))
    assert (
        sbml_nondim.reduce(OTHER_TOOLS / "colon_wrong_model.omex").sbml == sbml_nondim.reduce(members["model.xml"]).sbml
    )


def test_data_in_an_archive_do_not_count_against_its_model(tmp_path, monkeypatch):
    for module in (files, sbml_nondim.sources.load):
        monkeypatch.setattr(module, "MOST_BYTES", 2**20)
    monkeypatch.setattr(archives, "MOST_IN_MEMORY", 2**20)
    (tmp_path / "m.zip").write_bytes(zipped({"data.xml": os.urandom(2**21), "m.xml": text("sir")}))
    assert sbml_nondim.reduce("m.zip").sbml == sbml_nondim.reduce(text("sir")).sbml


def test_full_keeps_the_way_back():
    mapping = sbml_nondim.reduce(OTHER_TOOLS / "full_round_trip.xml", "full").mapping
    known = {name: value for name, value in mapping.sources.items() if math.isfinite(value)}
    assert mapping.to_original({}) == pytest.approx(mapping.sources, rel=1e-6, nan_ok=True)
    moved = {name: value * (1 + 0.01 * place) for place, (name, value) in enumerate(known.items())}
    back = mapping.to_original(mapping.to_reduced(moved), {name: moved[name] for name in mapping.fixed})
    assert back == pytest.approx(moved, rel=1e-6)


def test_full_leaves_a_variable_at_rest_its_zero():
    source = (OTHER_TOOLS / "shift_at_rest.ant").read_text()
    assert sbml_nondim.reduce(source, "full").mapping.shifts["y"] == 0
    assert sbml_nondim.reduce(model(edited(source, "v = 0", "v = 0.01")), "full").mapping.shifts["y"] != 0


@pytest.mark.parametrize("package", ["arrays", "spatial", "multi"])
def test_verify_sees_the_submodels_beside_a_package_that_the_simulator_lacks(package):
    uri = f"http://www.sbml.org/sbml/level3/version1/{package}/version1"
    declared = f'comp:required="true" xmlns:{package}="{uri}" {package}:required="true"'
    assert sbml_nondim.reduce(edited(text("comp_submodels"), 'comp:required="true"', declared)).verify()


@pytest.mark.parametrize(
    "other",
    [
        '<sedML><newXML><sbml:parameter xmlns:sbml="urn:a" id="z"/></newXML></sedML>',
        '<!-- <sbml xmlns="urn:a"> --><COPASI><sbml xmlns="urn:a"/></COPASI>',
    ],
)
@pytest.mark.parametrize("listed", [False, True])
def test_a_file_that_only_holds_sbml_elements_is_no_model(other, listed):
    members = {"model.xml": "<!-- <a> -->" + DECAY[DECAY.index("<sbml") :], "run.xml": other}
    if listed:
        members["manifest.xml"] = manifest(("model.xml", "false"), ("run.xml", "false"))
    assert sbml_nondim.reduce(zipped(members)).mapping == sbml_nondim.reduce(DECAY).mapping
