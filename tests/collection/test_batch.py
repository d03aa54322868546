"""Batches, on this machine and on a Dask cluster on loopback."""

import csv
import gzip
import os
import shutil
import signal
import subprocess
import sys
import tarfile
import time
from pathlib import Path, PureWindowsPath

import lxml.html
import psutil
import pytest
from archives import manifest, zipped
from helpers import FIXTURES, OTHER_TOOLS, ROOT, command, edited, posix, start, symlink, text

import sbml_nondim
from sbml_nondim import NondimError
from sbml_nondim.collection import inputs, worker
from sbml_nondim.runtime import isolation
from sbml_nondim.runtime.isolation import Limits, StoppedError, isolated, started

HOARD = "import time; hoard = b'x' * 2**29; time.sleep(25)"


def put(path, content):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(content if isinstance(content, bytes) else content.encode())


def rows(folder="out"):
    with open(f"{folder}/summary.csv", encoding="utf-8", newline="") as stream:
        return {row["model"]: row for row in csv.DictReader(stream)}


def models(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*.xml")}


def collection(count):
    for index in range(count):
        put(f"in/{index % 3}/m{index}.xml", edited(text("enzyme"), 'value="15"', f'value="{index + 1}"'))


def until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_the_output_mirrors_every_kind_of_input():
    put("in/a/m.xml", text("sir"))
    put("in/a/m.xml.gz", gzip.compress(text("enzyme").encode()))
    put("in/b/m.xml", text("verhulst"))
    put("in/b/no_ending", text("goodwin"))
    put("in/b/readme.txt", "Not a model.")
    put("in/page.xml", "<html></html>")
    put("in/broken.zip", zipped({"m.xml": text("sir")})[:100])
    put("in/c.omex", zipped({"m.xml": text("sir"), "sim.xml": "<sedML/>", "manifest.xml": manifest(("m.xml", "true"))}))
    with tarfile.open("more.tar.gz", "w:gz") as tar:
        tar.add(FIXTURES["comp_external"], "x/top.xml")
        tar.add(FIXTURES["comp_external"].parent / "parts", "x/parts")
    done = command("batch", "in", "more.tar.gz", "-o", "out")
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, "7 written, 2 refused, 0 failed.")
    assert {model: row["output"] for model, row in rows().items() if row["output"]} == {
        "in/a/m.xml": "in/a/m.xml", "in/a/m.xml.gz": "in/a/m~2.xml", "in/b/m.xml": "in/b/m.xml",
        "in/b/no_ending": "in/b/no_ending.xml", "in/c.omex/m.xml": "in/c/m.xml",
        "more.tar.gz/x/top.xml": "more/x/top.xml", "more.tar.gz/x/parts/decay.xml": "more/x/parts/decay.xml",
    }  # fmt: skip
    assert models("out")["in/a/m.xml"] == sbml_nondim.reduce(FIXTURES["sir"]).sbml.encode()
    sir = rows()["in/a/m.xml"]
    assert [sir[key] for key in ("status", "parameters_before", "parameters_after", "symmetries")] == [
        "written",
        "4",
        "2",
        "2",
    ]
    assert "web page" in rows()["in/page.xml"]["reason"]
    assert "damaged" in rows()["in/broken.zip"]["reason"]


@pytest.mark.slow
def test_a_second_run_redoes_only_what_changed(monkeypatch):
    collection(6)
    assert sbml_nondim.batch("in", "in/out").reused == 0
    before = models("in/out")
    assert sbml_nondim.batch("in", "in/out").reused == 6
    os.remove("in/out/0/m0.xml")
    put("in/out/1/m1.xml", "damaged")
    put("in/2/m2.xml", text("sir"))
    put("in/0/m3.xml", "no longer a model")
    done = sbml_nondim.batch("in", "in/out")
    assert (done.reused, done.written, done.refused) == (2, 5, 1)
    assert {name for name in before if models("in/out").get(name) != before[name]} == {"2/m2.xml", "0/m3.xml"}
    assert "0/m3.xml" not in models("in/out")
    assert sbml_nondim.batch("in", "in/out", "scaling").reused == 0
    monkeypatch.setattr(worker.Settings.__new__, "__defaults__", ("0.0",))
    assert sbml_nondim.batch("in", "in/out", "scaling").reused == 0


def test_archives_are_searched_like_folders():
    inner = zipped({"a.xml": text("sir"), "plain": text("enzyme"), "notes.txt": "x"})
    short = zipped({"a.xml": text("sir"), "manifest.xml": manifest(("a.xml", "false"), ("b.xml", "true"))})
    put("all.zip", zipped({"inner.zip": inner, "short.omex": short}))
    sbml_nondim.batch("all.zip", "out")
    assert set(models("out")) == {"inner/a.xml", "inner/plain.xml", "short/a.xml"}
    assert "lacks b.xml" in rows()["short.omex"]["reason"]


def test_a_file_that_no_batch_wrote_is_never_replaced():
    put("store/sir.xml", text("sir"))
    os.mkdir("links")
    symlink(os.path.abspath("store/sir.xml"), "links/sir.xml")
    for _ in range(2):
        assert sbml_nondim.batch("links", "store").failed == 1
        assert models("store") == {"sir.xml": text("sir").encode()}
    put("site/index.html", "mine")
    with pytest.raises(NondimError, match="never replaced"):
        sbml_nondim.batch("links", "site")


@pytest.mark.slow
def test_a_passing_failure_keeps_earlier_results_and_is_retried(monkeypatch):
    collection(1)
    sbml_nondim.batch("in", "in/first")
    assert sbml_nondim.batch("in", "in/first", "full", memory=1).failed == 1
    assert list(models("in/first")) == ["0/m0.xml"]
    isolated = worker.isolated

    def without_memory_to_verify(limits, function, *arguments):
        return isolated(limits._replace(megabytes=1) if function is worker._verify else limits, function, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(worker, "isolated", without_memory_to_verify)
        assert sbml_nondim.batch("in", "in/second", verify=True, memory=3000).inconclusive == 1
    done = sbml_nondim.batch("in", "in/second", verify=True)
    assert (done.written, done.refused, done.inconclusive) == (1, 0, 0)


def test_names_stay_text():
    flawed = edited(text("sir"), 'species="S"', 'species="&lt;script&gt;"')
    put("in.zip", zipped({"=cmd()<img src=x>.xml": text("sir"), "b.xml": flawed}))  # no file on Windows has that name
    assert sbml_nondim.batch("in.zip", "out").written == 1
    assert "'=cmd()<img src=x>.xml" in rows()
    page = lxml.html.parse("out/index.html").getroot()
    assert (len(page.xpath("//script")), len(page.xpath("//img")), len(page.xpath("//svg/rect"))) == (1, 0, 10)
    assert "no species <script>" in page.text_content()


def test_verification_is_recorded():
    done = sbml_nondim.batch([FIXTURES["delay"], FIXTURES["event"]], "out", verify=True)
    assert (done.written, done.inconclusive) == (2, 1)
    assert [row["verification"] for row in rows().values()] == ["inconclusive", "passed"]


@pytest.mark.slow
@pytest.mark.parametrize(("option", "reason"), [("--timeout=1e-6", "time limit"), ("--memory=1", "memory limit")])
def test_a_model_over_its_limit_fails_and_is_tried_again(option, reason):
    collection(1)
    assert command("batch", "in", "-o", "out", option).returncode == 1
    assert reason in rows()["0/m0.xml"]["reason"]
    assert models("out") == {}
    assert command("batch", "in", "-o", "out").returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import ctypes; ctypes.string_at(0)", "crashed"),
        ("raise KeyError(1)", r"crashed \(KeyError"),
        ("sum(range(10**14))", "time limit"),
        (HOARD, "memory limit"),
        (f"import subprocess, sys; subprocess.run([sys.executable, '-c', {HOARD!r}])", "memory limit"),
    ],
)
def test_a_hang_or_a_crash_in_native_code_costs_one_call(code, message):
    limits = Limits(seconds=1 if "time limit" in message else 30, megabytes=400)
    with pytest.raises(StoppedError, match=message):
        isolated(limits, exec, code, {})
    assert isolated(Limits(30, 400), abs, -2) == 2
    isolation.release()


@pytest.mark.parametrize(
    ("given", "output", "message"),
    [("nowhere", "out", "no file or folder"), ("in", "in", "lies in the output"), ("empty", "out", "hold no model")],
)
def test_bad_arguments(given, output, message):
    collection(1)
    os.mkdir("empty")
    with pytest.raises(NondimError, match=message):
        sbml_nondim.batch(given, output)
    assert not os.path.exists("out")


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["kill", pytest.param("interrupt", marks=posix)])
def test_a_stopped_run_leaves_no_partial_file_and_no_process_and_resumes(stop):
    collection(300)
    sbml_nondim.batch("in", "whole")
    run = start("sbml_nondim", "batch", "in", "-o", "out")
    until(lambda: len(list(Path("out").rglob("*.xml"))) > 20)
    children = psutil.Process(run.pid).children()
    run.kill() if stop == "kill" else run.send_signal(signal.SIGINT)
    assert run.wait() != 0
    until(lambda: not any(child.is_running() and child.status() != psutil.STATUS_ZOMBIE for child in children))
    assert models("out").items() < models("whole").items()
    assert sbml_nondim.batch("in", "out").reused >= 20
    assert models("out") == models("whole")


@posix
def test_a_progress_bar_on_a_terminal():
    collection(3)
    reader, terminal = os.openpty()
    line = [sys.executable, "-m", "sbml_nondim", "batch", "in", "-o", "out"]
    subprocess.run(line, stderr=terminal, stdout=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}, check=True)
    os.set_blocking(reader, False)
    assert b"3/3" in b"".join(iter(lambda: read_some(reader), b""))


def read_some(descriptor):
    try:
        return os.read(descriptor, 2**16)
    except BlockingIOError:
        return b""


@pytest.mark.slow
def test_a_cluster_gives_the_same_files_though_a_worker_is_killed():
    from distributed import Client

    collection(150)
    put("in/page.xml", "<html></html>")
    sbml_nondim.batch("in", "here")
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", "cluster.json")
    processes = [
        start("distributed.cli.dask_scheduler", *loopback, "--port", "0", "--dashboard-address", "127.0.0.1:0")
    ]
    try:
        # One worker under a nanny, as Dask starts them, and one bare, which stays dead.
        worker = ("distributed.cli.dask_worker", *loopback, "--nthreads", "1", "--dashboard-address", "127.0.0.1:0")
        processes += [start(*worker), start(*worker, "--no-nanny")]
        with Client(scheduler_file="cluster.json", timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            address = client.scheduler.address
        processes.append(run := start("sbml_nondim", "batch", "in", "-o", "there", "--scheduler", address))
        until(lambda: len(list(Path("there").rglob("*.xml"))) > 10)
        processes[2].kill()
        assert len(models("there")) < 150
        assert run.wait(120) == 0
        assert models("there") == models("here")
        assert [(m, row["status"]) for m, row in rows("there").items()] == [
            (m, row["status"]) for m, row in rows("here").items()
        ]
        assert sbml_nondim.batch("in/0/m0.xml", "limited", scheduler=address, memory=1).failed == 1
    finally:
        for process in processes:
            family = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
            for member in (process, *family):
                member.kill()
            process.wait()


def test_the_output_folder_of_release_1_0_0_is_taken_up():
    shutil.copytree(ROOT / "tests/data/batch-1.0.0", "out")
    put("out/sir.xml", "damaged")  # only the old journal can tell that this is the batch's own
    put("in/sir.xml", text("sir"))
    put("in/verhulst.xml", "no longer a model")
    assert len(sbml_nondim.read_mapping("out/verhulst.xml").fixed) == 4
    old_columns = list(rows()["sir.xml"])
    done = sbml_nondim.batch("in", "out")
    assert (done.written, done.refused, done.failed) == (1, 1, 0)
    assert models("out") == {"sir.xml": sbml_nondim.reduce(text("sir")).sbml.encode()}
    assert list(rows()["sir.xml"])[: len(old_columns)] == old_columns
    assert sbml_nondim.batch("in", "out").reused == 2


def test_the_summary_lists_what_still_has_a_unit_and_holds_no_escapes():
    put("in/dose.ant", (OTHER_TOOLS / "dose_at_24.ant").read_text())
    put("in/sir.xml", text("sir"))
    put("in/bad.xml", edited(text("sir"), 'species="S"', 'species="\x9b2J"'))
    sbml_nondim.batch("in", "out")
    assert [rows()[name]["with_unit"] for name in ("dose.ant", "sir.xml")] == ["time k", ""]
    assert "no species \ufffd2J" in rows()["bad.xml"]["reason"]


def test_inputs_on_two_drives():
    paths = [PureWindowsPath("C:/models/a.xml"), PureWindowsPath("D:/models/a.xml")]
    base = inputs.common_folder([path.parent for path in paths])
    assert [inputs.mirrored(path, base) for path in paths] == ["C/models/a.xml", "D/models/a.xml"]


def test_a_summary_that_a_spreadsheet_has_locked(monkeypatch):
    collection(1)
    sbml_nondim.batch("in", "out")

    def locked(path, missing_ok=False):
        raise PermissionError(13, "The process cannot access the file")

    monkeypatch.setattr(Path, "unlink", locked)
    with pytest.raises(NondimError, match=r"summary\.csv.*close the file"):
        sbml_nondim.batch("in", "out")


@pytest.mark.slow
@pytest.mark.parametrize("conserve", [["al"], ["S", "I"]])
def test_an_option_that_a_model_refuses_removes_nothing(conserve):
    put("in/m.xml", text("sir"))
    sbml_nondim.batch("in", "out")
    before = models("out")
    assert sbml_nondim.batch("in", "out", conserve=conserve).refused == 1
    assert models("out") == before
    assert "earlier run was kept" in rows()["m.xml"]["reason"]
    put("in/m.xml", "no longer a model")
    sbml_nondim.batch("in", "out", conserve=conserve)
    assert models("out") == {}


@pytest.mark.slow
def test_a_result_whose_run_timed_out_is_redone_under_other_limits():
    def run(timeout):
        return sbml_nondim.batch(OTHER_TOOLS / "chattering.xml", "out", natural=True, until=1e7, timeout=timeout)

    limit = 6 if os.name == "posix" else 30  # its other half has to be enough to start a process
    first = run(limit)
    assert (first.written, run(limit).reused, run(limit + 0.5).reused) == (1, 1, 0)
    assert f"limit of {limit / 2 + 0.25} s" in rows()["chattering.xml"]["warnings"]


def test_a_call_that_is_left_unfinished_is_ended_and_costs_no_other():
    with pytest.raises(NondimError), started(Limits(60), time.sleep, 50):
        assert isolated(Limits(60), abs, -2) == 2  # in another child, meanwhile
        raise NondimError
    with started(Limits(60), abs, -3) as result:
        assert result() == 3
    assert not isolation._busy


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "options"),
    [(edited(text("sir"), 'value="0.1"', 'value="0.2"'), {"conserve": ["al"]}), (b"\x1f\x8bcut off", {})],
    ids=["refused option", "damaged input"],
)
def test_output_of_edited_input_is_moved_aside(content, options):
    put("in/m.xml", text("sir"))
    sbml_nondim.batch("in", "out", reports=True)
    earlier = models("out")["m.xml"]
    put("in/m.xml", content)
    assert sbml_nondim.batch("in", "out", **options).refused == 1
    assert (models("out"), Path("out/m.report.html").exists()) == ({}, False)
    assert ".sbml-nondim/m.xml.outdated" in rows()["m.xml"]["reason"]
    assert Path("out/.sbml-nondim/m.xml.outdated").read_bytes() == earlier


@pytest.mark.slow
def test_antimony_in_text_files_is_converted():
    source = "# a comment\n" * 1000 + "S => P; k*S; S = 1; P = 0; k = 2\n"
    put("in/a.txt", source.encode("utf-16"))
    put("in/b.TXT.gz", gzip.compress(source.encode()))
    put("in/c.zip", zipped({"d.txt": source}))
    put("in/README.txt", "The models of the paper.\n")
    assert sbml_nondim.batch("in", "out").written == 3
    assert sorted(rows()) == ["a.txt", "b.TXT.gz", "c.zip/d.txt"]
