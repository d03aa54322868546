"""`sbml-nondim restore`, on tables as people's programs save them."""

import numpy as np
import pandas
import pytest
from helpers import FIXTURES, OTHER_TOOLS, command, foreign, model

import sbml_nondim
from sbml_nondim import NondimError
from sbml_nondim.sources.text import decode
from sbml_nondim.timecourses.tables import as_text, read_table


@pytest.mark.parametrize(
    "saved",
    [
        b"time,[G]\n0,2.5\n0.5,1e-3\n",
        b"# Time\t[G]\t\r\n0\t2.5\t\r\n0.5\t0.001\t\r\n",
        b"sep=;\ntime;[G]\n0;2,5\n0,5;1,00E-03\n;\n",
        b'"time","[G]"\n"0","2,5"\n"0,5","0,001"\n',
        b"Run 3, corrected\n\ntime , [G]\n0 , 2.5\n\n0.5 , .001\n# the end\n",
        b",time,[G]\n0,0,2.5\n1,0.5,0.001\n",
        b"  time   [G]\n  0   2.5\n  0.5  0.001",
        "time\t[G]\r0\t2,5\r0,5\t0,001\r".encode("utf-16"),
    ],
)
def test_dialects(saved):
    table = read_table(decode(saved))
    assert [name.lstrip("#").lower() for name in table.header] == ["time", "[g]"]
    assert table.rows == [[0, 2.5], [0.5, 0.001]]


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ("", "no table"),
        ("0,1\n1,2\n", "header"),
        ("time,G\n0,1\n0,5,1,5\n", "Line 3 has 4 cells"),
        ("time,G\n0,1\n1\n2,3", "Line 3 has 1 cells"),
        ("time,G\n0,1\n1,2 mM\n", "Line 3: '2 mM'"),
        ("time,G\n0,1\n#DIV/0!,2\n", "Line 3: '#DIV/0!'"),
        ("time,G\n#DIV/0!,0\n1,2\n2,3\n", "Line 2: '#DIV/0!'"),
        ("Run 3\ntime,G\n0,1 mM\n1,2\n2,3\n", "Line 3: '1 mM'"),
        ("time\tG\n0\t1,234\n", "decimals or thousands"),
        ("time;G\n0,5;1.234\n", "decimals or thousands"),
    ],
)
def test_a_doubtful_table_is_refused(saved, message):
    with pytest.raises(NondimError, match=message):
        read_table(saved)


def test_a_program_restores_a_saved_table():
    mapping = sbml_nondim.reduce(FIXTURES["annotations"]).mapping
    for saved in ("time;[G]\n2;0,5\n", "time;[G]\n2;0,5\n".encode("utf-16")):
        assert mapping.table_to_original(saved) == ("time;[G]\n12,5;2,5\n", (), ())
    with pytest.raises(NondimError, match="amounts=True"):
        mapping.table_to_original("time,G\n2,1\n")
    assert mapping.table_to_original("time,G\n2,1\n", amounts=True).text == "time,G\n12.5,10\n"
    with pytest.raises(NondimError, match="content of a file"):
        mapping.table_to_original(FIXTURES["annotations"])


@pytest.fixture
def restore(tmp_path):
    """With time by 6.25, the concentration G by 5, and so its amount by 10."""
    sbml_nondim.reduce(FIXTURES["annotations"]).write("reduced.xml")

    def run(table, *options):
        (tmp_path / "results.csv").write_text(table)
        return command("restore", "reduced.xml", "results.csv", *options)

    return run


def test_the_dialect_is_kept(restore, tmp_path):
    assert restore("Time;[G];G\n2;0,5;0,5\n").stdout == "Time;[G];G\n12,5;2,5;5\n"
    restore("time,[G]\n2,\n", "-o", "out.csv", "--set", "V=1.6")
    assert (tmp_path / "out.csv").read_text() == "time,[G]\n6.25,\n"


def test_copasi_headers_by_name(restore):
    assert restore("# Time\t[Glucose]\t(Uptake).Flux\n1\t1\t1\n").stdout.splitlines()[1] == "6.25\t5\t1.6"


def test_a_bare_species_is_never_guessed(restore):
    guessed, told = restore("time,G\n1,1\n"), restore("time,G\n1,1\n", "--amounts")
    assert (guessed.stdout, told.stdout) == ("", "time,G\n6.25,10\n")
    assert "--amounts" in guessed.stderr
    assert not told.stderr


def test_errors_write_nothing(restore, tmp_path):
    assert "'[H]' is not" in restore("time,[H]\n1,1\n", "-o", "out.csv").stderr
    assert "never replaced" in restore("time,[G]\n1,1\n", "-o", "results.csv").stderr
    assert not (tmp_path / "out.csv").exists()


def test_no_cell_becomes_a_formula():
    assert [as_text(cell) for cell in ("=1+1", "@x", " -2", "a=b")] == ["'=1+1", "'@x", "' -2", "a=b"]


def first_row(name, table=None, *options):
    sbml_nondim.reduce(OTHER_TOOLS / f"{name}.xml").write("reduced.xml")
    done = command("restore", "reduced.xml", "-", *options, input=table or (OTHER_TOOLS / f"{name}.csv").read_bytes())
    return done.stdout.splitlines()[1:2], done.stderr


def test_a_name_that_is_another_id_is_decided_by_the_other_headers():
    row, said = first_row("copasi_name_is_id")
    assert row == ["0\t10\t700\t1"]
    assert "read as names, since B_out is one" in said
    assert first_row("copasi_name_is_id", b"time,A,B\n0,1,1\n")[0] == ["0,10,700"]


def test_without_evidence_restore_asks():
    table = b"time,B\n0,1\n"
    assert "--headers names" in first_row("copasi_name_is_id", table)[1]
    assert first_row("copasi_name_is_id", table, "--headers", "names")[0] == ["0,10"]
    assert first_row("copasi_name_is_id", table, "--headers", "ids")[0] == ["0,700"]


def test_copasi_writes_concentrations_also_of_amount_species():
    rows, message = first_row("copasi_amount_species")
    assert (rows, "--amounts" in message, "--concentrations" in message) == ([], True, True)
    assert first_row("copasi_amount_species", None, "--concentrations") == (["0,3"], "")
    assert first_row("copasi_amount_species", None, "--amounts") == (["0,6"], "")
    assert first_row("copasi_amount_species", b"time,M\n0,1\n", "--concentrations") == (["0,3"], "")


def test_the_first_row_can_show_that_a_species_is_an_amount():
    source = "compartment c = 2, d = 6; species G in c = 5, H in d = 1; G -> H; c*k*G^2; H -> G; d*q*H; k = 3; q = 7"
    mapping = sbml_nondim.reduce(source, eliminate=["c"], share=["G", "H"]).mapping
    reduced = mapping.to_reduced()
    for start, expected, measure in ((reduced["H"] * reduced["d"], 6, "amounts"), (reduced["H"], 1, "concentrations")):
        table = mapping.table_to_original(f"time,H\n0,{start}\n")
        assert table.text == f"time,H\n0,{expected}\n"
        assert table.notes == (f"H: read as {measure}, since only then does the first row hold the initial values.",)


def test_equal_names_and_the_flux_of_a_catalysed_reaction():
    assert first_row("copasi_same_name")[0] == ["0,5,1"]
    assert first_row("catalyst_flux") == (["0,0,7"], "")


CELL = "compartment c = 2; species S in c = 3, P in c = 1; J: S -> P; c*V*S/(K + S); V = 2; K = 0.7; "
MORE = """compartment d = 1, e = 3; d' = V/9; e' = V/5; species Q in c = 5, R in c = 7, U in d = 9, W in e = 11
    L: Q -> R; V*Q; M: U -> W; V*U; a' = V; b' = -V*b; a = 13; b = 15; """
FOR_COPASI = {
    **{name: foreign(name) for name in ("copasi_name_is_id", "copasi_same_name", "copasi_amount_species")},
    "millimoles": CELL + "unit substance = 1e-3 mole",
    "items": CELL + "unit substance = 2.5 item",
    "equal species": CELL + MORE + 'S is "A"; P is " A "; Q is "A_2"; R is "A"; U is "A"; W is "A"; d is "x"; e is "x"',
    "a number that is taken": CELL + MORE + 'S is "A"; P is "A"; Q is "A_2"; R is " B "',
    "equal parameters": CELL + MORE + 'a is "n"; b is "n"; S is "n"; d is "n"; J is "r"; L is "r"',
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FOR_COPASI)
@pytest.mark.parametrize("report", [None, 1000, 1001], ids=["time series", "concentrations", "particles"])
def test_tables_that_copasi_saves(name, report, tmp_path):
    """The reduced model's table, restored, is the original's."""
    original = FOR_COPASI[name] if "<sbml" in FOR_COPASI[name] else model(FOR_COPASI[name])
    result = sbml_nondim.reduce(original)
    result.write("reduced.xml")
    before = saved_by_copasi(original, 2.0, report, tmp_path / "before")
    after = saved_by_copasi(result.sbml, result.mapping.time_to_reduced(2), report, tmp_path / "after")
    found = read_table(command("restore", "reduced.xml", "after", *([] if report else ["--concentrations"])).stdout)
    assert found.header == before.header
    assert np.array(found.rows) == pytest.approx(np.array(before.rows), rel=1e-4)
    there = result.mapping.course_to_reduced(before.rows, before.header, concentrations=True)
    assert there == pytest.approx(np.array(after.rows), rel=1e-4)


def test_the_column_that_copasi_adds_for_a_split_reaction(tmp_path):
    source = 'bind: S -> C; k*S - q*C; C => ; w*C; S = 100; C = 0; k = 1; q = 30; w = 10; bind is "Binding"'
    result = sbml_nondim.reduce(source, scales={"S": "S", "C": "S*k/q"})
    table = saved_by_copasi(result.sbml, 1.0, 1000, tmp_path / "after")
    (flux,) = [place for place, header in enumerate(table.header) if header.startswith("Values[rateOf_")]
    assert result.mapping.course_to_original(table.rows, table.header)[0, flux] == pytest.approx(100)


def test_equal_names_are_not_guessed_without_a_sign_of_copasi():
    mapping = sbml_nondim.reduce(CELL + 'S is "A"; P is "A"').mapping
    with pytest.raises(NondimError, match="could be any of S, P"):
        mapping.course_to_original([0, 1], ["Time", "A"])


def test_a_mass_has_no_particle_number():
    mapping = sbml_nondim.reduce(CELL + "unit substance = 1e-3 gram").mapping
    with pytest.raises(NondimError, match=r"measured in .*gram.*no particle number"):
        mapping.course_to_original([0, 1], ["Time", "S.ParticleNumber"])


def saved_by_copasi(sbml, end, report, path):
    copasi = pytest.importorskip("COPASI")
    document = copasi.CRootContainer.addDatamodel()
    document.importSBMLFromString(sbml)
    task = document.getTask("Time-Course")
    task.getProblem().setStepNumber(4)
    task.getProblem().setDuration(end)
    if report:
        copasi.COutputAssistant.createDefaultOutput(report, task, document)
        task.getReport().setTarget(str(path))
    assert task.process(True)
    task.restore()
    if not report:
        task.getTimeSeries().save(str(path), False, "\t")
    return read_table(path.read_text())


def test_text_passes_through_and_letter_case_is_forgiven(restore):
    done = restore("condition,dose,TIME,[g]\nwild type,5 mM,1,1\n=cmd,7 mM,2,1\n")
    assert done.stdout == "condition,dose,TIME,[g]\nwild type,5 mM,6.25,5\n'=cmd,7 mM,12.5,5\n"
    assert "Passed through as text: condition, dose" in done.stderr
    assert "holds text such as '5 mM'" in restore("time,[G]\n1,5 mM\n").stderr
    frame = pandas.DataFrame({"time": [1], "condition": ["a"], "[G]": [1]})
    assert sbml_nondim.read_mapping("reduced.xml").course_to_original(frame).values.tolist() == [[6.25, "a", 5]]
