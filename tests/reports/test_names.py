"""People read names; files and programs keep the ids."""

import json

import pytest
from helpers import FIXTURES, OTHER_TOOLS, TEXTBOOK, command, edited, foreign, formula

import sbml_nondim
from sbml_nondim import NondimError

OPAQUE = OTHER_TOOLS / "opaque_ids.xml"
VMAX, KM = (f"mw1a2b3c4d_0000_4000_8000_00000000000{n}" for n in (1, 2))


def test_names_are_shown_and_accepted(tmp_path):
    done = command("reduce", OPAQUE, "--keep", "Km", "-o", "r.xml", "--report", "r.md")
    for shown in (done.stdout, str(sbml_nondim.read_mapping("r.xml")), str(sbml_nondim.explain(OPAQUE))):
        assert "Vmax" in shown
        assert "Km" in shown
        assert "mw1a" not in shown
    assert r"V_{\mathrm{max}}" in (tmp_path / "r.md").read_text(encoding="utf-8")
    assert list(json.loads(command("reduce", OPAQUE, "--keep", "Km", "--json").stdout)["parameters"]) == [KM]
    mapping = sbml_nondim.reduce(OPAQUE, scales={"time": "Km/Vmax"}).mapping
    assert mapping.time_scale == formula(f"{KM}/{VMAX}")
    assert mapping.to_reduced({"Km": 8}) == mapping.to_reduced({KM: 8})


def test_a_program_can_put_names_into_a_text():
    assert sbml_nondim.reduce(OPAQUE).mapping.with_names(f"{VMAX}*S/({KM} + S)") == "Vmax*S/(Km + S)"


def test_a_name_that_is_no_id_is_quoted():
    source = edited(foreign("opaque_ids"), 'name="Km"', 'name="K of S-1"')
    result = sbml_nondim.reduce(source, scales={"S": '2*"K of S-1"'}, eliminate="K of S-1")
    assert '2*"K of S-1"' in str(result)


def test_equal_names_are_made_unique_and_never_guessed():
    source = edited(foreign("opaque_ids"), 'name="Vmax"', 'name="Km"')
    assert "Km_2/Km" in str(sbml_nondim.reduce(source))
    assert KM in sbml_nondim.reduce(source, keep=["Km_2"]).mapping.parameters
    with pytest.raises(NondimError, match="Several quantities are called 'Km'"):
        sbml_nondim.reduce(source, keep=["Km"])


def test_a_local_parameter_has_its_reaction_as_a_subscript():
    source = edited(
        foreign("ports_only"),
        "</kineticLaw>",
        '<listOfLocalParameters><localParameter id="kd" value="2"/></listOfLocalParameters></kineticLaw>',
    )
    source = edited(source, "<ci>k</ci>", "<ci>kd</ci>")
    assert "1/kd_J" in str(sbml_nondim.reduce(source))
    assert "k_{d,J}" in sbml_nondim.reduce(source)._repr_markdown_()
    with pytest.raises(NondimError, match="Did you mean J_kd"):
        sbml_nondim.reduce(source, keep=["kd"])


def test_antimonys_own_compartment_is_not_shown():
    source = TEXTBOOK["lotka_volterra"]["model"]
    result = sbml_nondim.reduce(source)
    assert str(result).startswith("Parameters: 4 before, 1 after.")
    assert "Parameters: 4. Left" in str(sbml_nondim.explain(source))
    for shown in (str(result), result._repr_markdown_(), str(sbml_nondim.explain(source))):
        assert "default" not in shown
    assert "default_compartment" in result.mapping.sources
    assert "default_compartment" in str(sbml_nondim.reduce(source + "default_compartment = 2"))


def test_a_name_that_ends_in_ant_gives_antimony(tmp_path):
    done = command("reduce", FIXTURES["sir"], "-o", "m.ant")
    assert "model *" in (tmp_path / "m.ant").read_text(encoding="utf-8")
    assert "cannot hold the mapping" in done.stderr


@pytest.mark.parametrize(
    ("identifier", "name", "shown"),
    [("P0", "PER", "PER"), ("P0", "unphosphorylated PER protein", "P0"), ("species_1", "init x=1", "species_1")],
)
def test_a_name_is_shown_only_if_it_says_more(identifier, name, shown):
    source = f'{identifier} -> ; k*{identifier}; {identifier} = 2; k = 3; {identifier} is "{name}"'
    assert f"d{shown}/dtau" in str(sbml_nondim.reduce(source))
