"""The command, as a user runs it."""

import json

import pytest
from helpers import FIXTURES, command, edited, python, text

import sbml_nondim


def test_reduce_prints_what_a_modeller_wants_to_see(tmp_path):
    done = command("reduce", FIXTURES["verhulst"])
    assert done.returncode == 0
    for words in ("3 before, 0 after", "1/(a - c)", "(a - c)/b  4", "a - c > 0", "Wrote verhulst.nondim.xml"):
        assert words in done.stdout
    assert "no longer map one to one" in done.stderr
    assert (tmp_path / "verhulst.nondim.xml").read_bytes() == sbml_nondim.reduce(FIXTURES["verhulst"]).sbml.encode()


@pytest.mark.slow
def test_a_program_gets_the_same_facts_as_the_json():
    facts = json.loads(command("reduce", FIXTURES["sir"], "--json", "--verify").stdout)
    result = sbml_nondim.reduce(FIXTURES["sir"])
    assert facts.pop("output") == "sir.nondim.xml"
    assert facts.pop("verification") == result.verify().as_dict()
    assert facts == json.loads(json.dumps(result.as_dict()))


@pytest.mark.slow
def test_json_and_every_choice(tmp_path):
    done = command(
        "reduce", FIXTURES["sir"], "-o", "out.xml", "--json", "--method", "scaling", "--eliminate", "gamma,N",
        "--keep", "omega", "--share", "S,I,R,N", "--group", "R0 = beta*N/gamma", "--verify", "--report", "r.md",
        "--plot", "p.png",
    )  # fmt: skip
    facts = json.loads(done.stdout)
    assert (facts["parameters_before"], facts["parameters_after"], facts["output"]) == (4, 2, "out.xml")
    assert facts["parameters"]["R0"] == {"formula": "beta*N/gamma", "value": pytest.approx(4)}
    assert facts["time"] == {"formula": "1/gamma", "value": 10}
    assert facts["variables"]["S"]["scale"]["formula"] == "N"
    assert facts["verification"]["status"] == "passed"
    assert {path.name for path in tmp_path.iterdir()} == {"out.xml", "r.md", "p.png"}


def test_standard_input_and_output():
    done = command("reduce", "-", "-o", "-", input=FIXTURES["annotations"].read_bytes())
    assert done.stdout == sbml_nondim.reduce(FIXTURES["annotations"]).sbml
    assert "2 before" in done.stderr


def test_antimony_files(tmp_path):
    (tmp_path / "decay.ant").write_text("# decay\nx' = -k*x; x = 1; k = 2")
    assert "1 before, 0 after" in command("reduce", "decay.ant", "--initial", "x").stdout
    assert (tmp_path / "decay.nondim.xml").exists()


def test_explain():
    printed = command("explain", FIXTURES["event_at_literal_time"]).stdout
    assert "time: pinned by `time > 4` in the trigger of event dosing" in printed
    assert "X→λ·X, V→λ·V, K→λ·K, dose→λ·dose" in printed
    facts = json.loads(command("explain", FIXTURES["verhulst"], "--json").stdout)
    assert (facts["translations"], facts["eliminable"], facts["limit"]) == ([{"a": "1", "c": "1"}], ["a", "b", "c"], 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [["missing.xml"], ["."], ["m.xml", "-o", "m.xml"], ["m.xml", "--report", "r.doc"], ["m.xml", "--group", "R0"],
     ["m.xml", "--method", "x"], ["m.xml", "--plot", "no/p.png"]],
)  # fmt: skip
def test_an_error_is_one_line_and_writes_nothing(arguments, tmp_path):
    (tmp_path / "m.xml").write_text(text("sir"))
    done = command("reduce", *arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert done.stderr.startswith("error: ")
    assert [path.name for path in tmp_path.iterdir()] == ["m.xml"]


def test_text_from_a_model_cannot_command_the_terminal():
    source = edited(text("annotations"), '<unit kind="second"', '<unit kind="\x9b2Jsecond"')
    done = command("reduce", "-", input=source.encode())
    assert "2Jsecond" in done.stdout
    assert "\x9b" not in done.stdout + done.stderr


@pytest.mark.parametrize(("arguments", "more"), [(["--help"], ["libsbml"]), (["reduce", str(FIXTURES["sir"])], [])])
def test_heavy_libraries_load_only_when_they_are_used(arguments, more):
    heavy = ["sympy", "numpy", "matplotlib", "roadrunner", "tellurium", "rich", "distributed", *more]
    code = f"""
import atexit, sys
from sbml_nondim.cli import main
sys.argv[1:] = {arguments}
atexit.register(lambda: print(sorted(sys.modules.keys() & {heavy})))
main()
"""
    assert python(code).splitlines()[-1] == "[]"
