"""Antimony as people paste it, and as it is written."""

import random

import antimony
import pytest
import tellurium as te
from helpers import FIXTURES, model

import sbml_nondim
from sbml_nondim import NondimError
from sbml_nondim.sources.antimony_text import readable

DECAY = "x' = -k*x; x = 1; k = 2"


@pytest.mark.parametrize(
    "source",
    ["x' =\u00a0-k*x\nk = 2; x = 1", "x' = \u2212k*x;\u2009x = 1\u200b\u2028k = 2", f'{DECAY}; x is "α\u00a0β" # γ'],
)
def test_pasted_text_is_read_as_it_looks(source):
    assert sbml_nondim.reduce(source).equations == sbml_nondim.reduce(DECAY).equations


@pytest.mark.parametrize(("line", "named"), [("α = 1", "alpha"), ("k = 2·3", "middle dot"), ("x is “a”", "quotation")])
def test_a_foreign_character_gets_its_line(line, named):
    with pytest.raises(NondimError, match=f"Line 3: .*{named}"):
        sbml_nondim.reduce(f"# α\r\n{DECAY}\n{line}")


@pytest.mark.parametrize(
    "source", ["x = 1; at (time > T): x = a; T = 2; a = 3", "x=1;E:at time>T:x=a;T=2;a=3", "a = 3\nx = 2*a\n"]
)
def test_a_model_needs_no_arrow(source):
    assert sbml_nondim.reduce(source).mapping.sources["a"] == 3


@pytest.mark.parametrize("path", ["runs/k=2/model.xml", "k=2.xml", "at home: model.xml"])
def test_a_missing_path_is_not_taken_for_a_model(path):
    with pytest.raises(NondimError, match="There is no file"):
        sbml_nondim.reduce(path)


@pytest.mark.parametrize(
    "rest", ['x is "nuclear import"; k is "rate"', '# import "a"', '/* import "a" */', 'x notes ```import "a"```']
)
def test_the_word_import_is_allowed_in_text(rest):
    assert sbml_nondim.reduce(f"{DECAY}; imported = 3; {rest}\n").mapping.sources["imported"] == 3


def test_every_import_that_antimony_would_follow_is_refused(tmp_path):
    """libAntimony itself says which of these texts read the other file."""
    (tmp_path / "part.ant").write_text("elsewhere = 2\n")
    noise = [
        'x is "',
        '"',
        "\\",
        '\\"',
        "#",
        "//",
        "/*",
        "*/",
        "/*/",
        "```",
        "x notes ```",
        "\n",
        "\r",
        ";",
        " ",
        "\\\n",
    ]
    rng, followed = random.Random(0), 0
    for _ in range(1500):
        before, inside, after = ("".join(rng.choices(noise, k=rng.randint(0, most))) for most in (4, 2, 2))
        name = rng.choice(['"part.ant"', "```part.ant```"])
        source = f"x = 1;{before}import{inside}{name}{after}\n"
        antimony.clearPreviousLoads()
        if antimony.loadAntimonyString(source) >= 0 and "elsewhere" in antimony.getAntimonyString():
            followed += 1
            with pytest.raises(NondimError, match="`import`"):
                readable(source)
    assert followed > 30


def with_ids(**ids):
    sbml = model("J: one -> two; k*one - K*two; one = 3; two = 1; k = 2; K = 5")
    for old, new in ids.items():
        sbml = sbml.replace(f'"{old}"', f'"{new}"').replace(f" {old} ", f" {new} ")
    return sbml_nondim.reduce(sbml, keep=["time"])


@pytest.mark.parametrize(
    ("ids", "written"),
    [
        ({"one": "gamma"}, ["gamma_", "two"]),
        ({"two": "unit"}, ["one", "unit_"]),
        ({"one": "gamma", "two": "gamma_"}, ["gamma__", "gamma_"]),
        ({"one": "time", "J": "at", "K": "pi"}, ["time_", "two"]),
    ],
)
def test_ids_that_are_words_of_antimony_are_escaped(ids, written, tmp_path):
    result = with_ids(**ids)
    result.write("m.ant")
    runner = te.loada((tmp_path / "m.ant").read_text(encoding="utf-8"))
    assert runner.getFloatingSpeciesIds() == written
    assert runner.simulate(0, 1, 2)[1] == pytest.approx(te.loadSBMLModel(result.sbml).simulate(0, 1, 2)[1], rel=1e-5)


def test_an_event_that_is_called_as_a_unit_is_not_lost():
    source = model(f"{DECAY}; dose: at time > 1: x = 2").replace('"dose"', '"second"')
    assert te.loada(sbml_nondim.tellurium.reduce(source).antimony).getNumEvents() == 1


def test_a_stoichiometry_keeps_its_digits():
    written = sbml_nondim.tellurium.reduce("J: A -> 0.123456789012 B; k*A - q*B; A = 1; B = 0; k = 2; q = 3").antimony
    assert te.loada(written).getFullStoichiometryMatrix()[1, 0] == 0.123456789012


def test_a_fast_reaction_is_not_written_as_a_slow_one(tmp_path):
    with pytest.raises(NondimError, match="the fast reaction swap is lost"):
        sbml_nondim.reduce(FIXTURES["fast_reaction"]).write("m.ant")
    assert not (tmp_path / "m.ant").exists()


@pytest.mark.parametrize("name", [name for name in FIXTURES if name != "fast_reaction"])
def test_every_construct_is_written(name, tmp_path):
    sbml_nondim.reduce(FIXTURES[name]).write("m.ant")
    assert antimony.loadAntimonyString((tmp_path / "m.ant").read_text(encoding="utf-8")) >= 0
