"""Nothing hangs, any console can show the output, and the caller's process is left as it was."""

import os
import signal
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from helpers import FIXTURES, OTHER_TOOLS, ROOT, command, edited, model, posix, python, start, text

import sbml_nondim
from sbml_nondim import NondimError

# x chatters at its threshold for as long as y takes to decay, which no machine gets through.
ENDLESS = "x' = a - piecewise(b, x > k, 0); y' = -c*y; x = 0; y = 1; a = 1; b = 3; k = 2; c = 1e-4"


@pytest.fixture
def endless(tmp_path):
    (path := tmp_path / "endless.ant").write_text(ENDLESS)
    return path


@pytest.mark.slow
def test_an_endless_simulation_is_inconclusive_and_the_files_are_written(endless, tmp_path):
    done = command("reduce", endless, "-o", "m.xml", "--report", "r.html", "--plot", "p.png", "--timeout", 2)
    assert done.returncode == 3
    assert "passed the time limit of 2 s" in done.stdout
    assert "time limit of 2 s" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (tmp_path / "m.xml").read_bytes() == sbml_nondim.reduce(endless).sbml.encode()
    with pytest.raises(NondimError, match="positive number of seconds"):
        sbml_nondim.verify(endless, "m.xml", timeout=0)


def test_wrong_values_fail_even_if_the_simulation_never_ends():
    other = edited(ENDLESS, "b = 3", "b = 3.1")
    assert sbml_nondim.verify(other, sbml_nondim.reduce(ENDLESS), timeout=1).status == "failed"


@pytest.mark.slow
@posix
def test_ctrl_c_ends_a_simulation_and_leaves_no_process(endless):
    run = start("sbml_nondim", "reduce", endless, "--verify", "--timeout", 1000)
    process = psutil.Process(run.pid)
    while not any(child.cpu_times().user > 2 for child in process.children()):
        assert run.poll() is None
        time.sleep(0.05)
    children = process.children()
    run.send_signal(signal.SIGINT)
    assert run.wait(60) == 1
    assert not any(child.is_running() for child in children)


def test_text_is_readable_on_a_windows_pipe(tmp_path):
    (tmp_path / "m.xml").write_text(edited(text("annotations"), 'kind="mole"', 'kind="μ\u009b2J"'), encoding="utf-8")
    options = {"env": os.environ | {"PYTHONIOENCODING": "cp1252"}}
    code = "import sbml_nondim as s; print(s.explain('m.xml'), s.reduce('m.xml'))"
    printed = python(code, encoding="cp1252", **options)
    assert "time->lambda·time" in printed
    assert "mu?2J" in printed
    line = [sys.executable, "-m", "sbml_nondim", "explain", "m.xml"]
    assert b"time->lambda\xb7time" in subprocess.run(line, capture_output=True, **options).stdout
    assert "\x9b" not in str(sbml_nondim.reduce("m.xml"))


def test_threads_leave_warnings_and_the_collector_as_they_were():
    import gc
    import warnings

    before = list(warnings.filters)
    with ThreadPoolExecutor(3) as threads:
        results = set(threads.map(lambda _: sbml_nondim.reduce(FIXTURES["comp_submodels"]).sbml, range(12)))
    assert (len(results), warnings.filters, gc.isenabled()) == (1, before, True)


@pytest.mark.slow
@posix
def test_an_ignored_sigchld_and_a_fork_are_harmless():
    code = f"""
import multiprocessing, signal, sbml_nondim
def count(_):
    return len(sbml_nondim.reduce({str(FIXTURES["level1"])!r}).sbml)
alone = count(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert set(pool.map(count, range(8))) == {{alone}}
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
try:
    sbml_nondim.reduce({str(OTHER_TOOLS / "comp_empty_law.xml")!r})
except sbml_nondim.NondimError:
    print(count(0) == alone)
"""
    assert python(code) == "True\n"


def test_the_callers_antimony_model_stays_loaded():
    import antimony

    antimony.loadAntimonyString("model mine\n x' = -x; x = 1\nend")
    count = antimony.getNumFiles()
    assert sbml_nondim.tellurium.reduce("model other\n y' = -k*y; y = 1; k = 2\nend").antimony
    assert (antimony.getMainModuleName(), antimony.getNumFiles()) == ("mine", count)


@posix
def test_a_replaced_file_keeps_its_mode(tmp_path):
    (path := tmp_path / "m.xml").touch(0o600)
    sbml_nondim.reduce(FIXTURES["sir"]).write(path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


@pytest.mark.slow
@pytest.mark.parametrize("greeting", ["print('Welcome', flush=True)", "import os; os.write(1, b'no line end \\xff')"])
def test_what_python_prints_at_its_start_is_harmless(greeting, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(f"import sys\nif sys.argv[1:]: {greeting}")  # only in the child
    code = "import sbml_nondim; print(sbml_nondim.reduce('S -> ; k*S; S = 2; k = 3').mapping.time_scale)"
    folders = os.pathsep.join((str(tmp_path), str(ROOT / "src")))
    assert python(code, env=os.environ | {"PYTHONPATH": folders}) == "default_compartment/k\n"


@pytest.mark.slow
@pytest.mark.parametrize("encoding", [None, "cp1252", "cp437", "ascii"])
def test_redirected_output_keeps_a_name_whole_or_spells_it(encoding, tmp_path):
    def redirected(*words):
        environment = os.environ | ({"PYTHONIOENCODING": encoding} if encoding else {})
        line = [sys.executable, "-m", "sbml_nondim", *words]
        return subprocess.run(line, capture_output=True, check=True, env=environment)

    source = edited(model("species s1 = 2; s1 => ; k*s1; k = 3"), 'id="s1"', 'id="s1" name="β-catenin"')
    (tmp_path / "m.xml").write_text(source, encoding="utf-8")
    done = redirected("reduce", "m.xml", "-o", "-")
    assert done.stdout == sbml_nondim.reduce(source).sbml.encode() and "β-catenin".encode() in done.stdout
    assert b"beta-catenin" in done.stderr or "β-catenin".encode() in done.stderr
    (tmp_path / "reduced.xml").write_bytes(done.stdout)
    (tmp_path / "run.csv").write_text("time,[β-catenin]\n3,1\n", encoding="utf-8")
    assert redirected("restore", "reduced.xml", "run.csv").stdout == "time,[β-catenin]\n1,2\n".encode()
