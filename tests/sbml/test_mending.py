"""Flaws of converters that change no meaning: the model is read, simulated and verified all the same."""

import io
import tarfile

import pytest
from helpers import FIXTURES, command, edited, model, problems, text

import sbml_nondim
from sbml_nondim import NondimError

FOLLOWER = model("model m\n x' = -k*x; y' = q*(x - y); x = 3; y = 3; k = 0.5; q = 500\nend")
DOSED = model("model m\n R: A => ; k*A; A = 3; k = 0.5; E: at time > T: A = 1; T = 2\nend")
TIME = "http://www.sbml.org/sbml/symbols/time"


@pytest.mark.parametrize("constant", ["true", "false"])
def test_an_unset_parameter_that_nothing_reads(constant):
    unset = f'<listOfParameters><parameter id="time_environment" constant="{constant}"/>'
    source = edited(FOLLOWER, "<listOfParameters>", unset)
    assert sbml_nondim.approximate(source).steady == ["y"]
    assert sbml_nondim.reduce(source, natural=True).findings.fast.keys() == {"y"}
    kept = sbml_nondim.tellurium.reduce(source, keep=["time_environment"])
    assert kept.verify()
    assert kept.simulate(0, 2, 2)["x"][-1] == pytest.approx(1.10364, rel=1e-4)


def test_an_unset_parameter_that_a_rate_reads_is_named():
    with pytest.raises(NondimError, match=r"\bq\b"):
        sbml_nondim.approximate(edited(FOLLOWER, ' value="500"', ""))


@pytest.mark.parametrize(("old", "flawed"), [("m", "cell-1999"), ("m", "1999 β"), ("E", "dose.1"), ("R", "R-1")])
def test_an_invalid_id_that_nothing_refers_to(old, flawed):
    result = sbml_nondim.reduce(edited(DOSED, f' id="{old}"', f' id="{flawed}"'))
    assert any(flawed in warning for warning in result.warnings)
    assert f'name="{flawed}' in result.sbml
    assert problems(result.sbml) == []
    assert result.verify()


def test_an_invalid_name_of_a_level_1_model():
    source = text("level1")
    name = source.partition('<model name="')[2].partition('"')[0]
    assert sbml_nondim.reduce(edited(source, f'<model name="{name}"', '<model name="cell-1999"')).verify()


def test_an_invalid_id_that_a_formula_reads_is_refused():
    with pytest.raises(NondimError, match="'k-1' is not a valid SBML id"):
        sbml_nondim.reduce(DOSED.replace(' id="k"', ' id="k-1"').replace("<ci> k </ci>", "<ci> k-1 </ci>"))


def test_the_url_of_time_as_an_id():
    symbol = f'<csymbol encoding="text" definitionURL="{TIME}"> time </csymbol>'
    result = sbml_nondim.reduce(edited(DOSED, symbol, f"<ci>{TIME}</ci>"))
    assert result.mapping == sbml_nondim.reduce(DOSED).mapping
    assert any("csymbol" in warning for warning in result.warnings)
    assert result.verify()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "quoted"), [("outer space", '"outer space"'), ("a &quot;b&quot;", r'"a \"b\""'), ("plain", "plain")]
)
@pytest.mark.parametrize("form", ["{}", "[{}]"])
def test_copasi_quotes_a_compartment(name, quoted, form, tmp_path):
    source = model("""compartment c = 1, n = 1; species S in c = 3, P in n = 0; S -> P; V*S/(K + S); V = 2; K = 0.7
        S is "citric acid"; P is "citric acid"; c is "cytosol"; n is "NAME" """)
    sbml_nondim.reduce(edited(source, "NAME", name)).write("m.xml")
    headers = (form.format(f"citric acid{{{home}}}") for home in (quoted, "cytosol"))
    (tmp_path / "run.txt").write_text("\t".join(["Time", *headers]) + "\n1\t0\t1\n")
    assert command("restore", "m.xml", "run.txt").stdout.splitlines()[1].split("\t")[1:] == ["0", "0.7"]


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_the_name_of_a_member_of_an_old_tar(encoding, tmp_path):
    content = FIXTURES["sir"].read_bytes()
    with tarfile.open("models.tar", "w", format=tarfile.GNU_FORMAT, encoding=encoding) as tar:
        for name, data in (("Müller.xml", content), ("Größe/empty.xml", b"")):
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    done = sbml_nondim.batch("models.tar", "out", jobs=1)
    assert (done.written, done.refused) == (1, 1)
    assert (tmp_path / "out/Müller.xml").exists()
