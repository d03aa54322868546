"""The BioModels client, against a server on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from archives import manifest, zipped
from helpers import FIXTURES, command

import sbml_nondim
from sbml_nondim import NondimError
from sbml_nondim.sources import biomodels

ENTRY = "BIOMD0000000042"
MODEL = FIXTURES["sir"].read_bytes()
INFO, DOWNLOAD = f"/{ENTRY}?format=json", f"/model/download/{ENTRY}?filename=my%20model.xml"
PAGE = b"<!doctype html><html>Down for maintenance</html>"


@pytest.fixture
def server(monkeypatch):
    """`answers` has, for each path, what to send in turn; the last answer repeats."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.asked.append(self.path)
            answers = httpd.answers.get(self.path, [404])
            answer = answers.pop(0) if len(answers) > 1 else answers[0]
            if answer == "silence":
                httpd.closing.wait(20)
                return
            self.send_response(answer if isinstance(answer, int) else 302 if str(answer)[0] in "/f" else 200)
            if isinstance(answer, str):
                self.send_header("Location", answer)
            body = answer if isinstance(answer, bytes) else MODEL[:200] if answer == "cut" else b""
            self.send_header("Content-Length", str(len(MODEL if answer == "cut" else body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    httpd = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    httpd.asked, httpd.closing = [], threading.Event()
    httpd.answers = {INFO: [json.dumps({"files": {"main": [{"name": "my model.xml"}]}}).encode()], DOWNLOAD: [MODEL]}
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("SBML_NONDIM_BIOMODELS_URL", f"http://127.0.0.1:{httpd.server_port}/")
    monkeypatch.setattr(biomodels, "FIRST_RETRY_SECONDS", 0)
    yield httpd
    httpd.closing.set()
    httpd.shutdown()
    httpd.server_close()


def cached(tmp_path):
    return [path for path in (tmp_path / ".cache").rglob("*") if path.is_file()]


def test_an_entry_is_downloaded_once_and_recorded(server, tmp_path):
    server.answers |= {DOWNLOAD: ["/elsewhere"], "/elsewhere": [MODEL]}
    assert command("reduce", ENTRY).returncode == 0
    written = (tmp_path / f"{ENTRY}.nondim.xml").read_text(encoding="utf-8")
    assert f'entry="{ENTRY}"' in written
    assert sbml_nondim.reduce(ENTRY).sbml == written
    assert server.asked == [INFO, DOWNLOAD, "/elsewhere"]
    cached(tmp_path)[0].write_bytes(MODEL[:99])
    assert sbml_nondim.reduce(ENTRY).sbml == written


@pytest.mark.parametrize("failure", [503, 429, PAGE, "cut", b""])
def test_a_passing_failure_is_retried(server, failure):
    server.answers[DOWNLOAD] = [failure, failure, MODEL]
    assert len(sbml_nondim.reduce(ENTRY).mapping.parameters) == 2


@pytest.mark.parametrize(
    ("path", "answer", "message"),
    [
        (INFO, 404, "has no entry"),
        (INFO, PAGE, "web page"),
        (INFO, b"[]", "in place of the entry's description"),
        (DOWNLOAD, 500, "HTTP 500"),
        (DOWNLOAD, PAGE, "web page"),
        (DOWNLOAD, "cut", "cut off"),
        (DOWNLOAD, "silence", "timed out"),
        (DOWNLOAD, DOWNLOAD, "redirect"),
        (DOWNLOAD, "file:///missing", "redirect"),
        (DOWNLOAD, b"function dy = model(t, y)", "not SBML"),
    ],
)
def test_a_bad_download_is_an_error_and_never_cached(server, path, answer, message, tmp_path, monkeypatch):
    monkeypatch.setenv("SBML_NONDIM_TIMEOUT", "0.3" if answer == "silence" else "20")
    server.answers[path] = [answer]
    with pytest.raises(NondimError, match=message):
        sbml_nondim.reduce(ENTRY)
    assert server.asked.count(INFO) <= 3
    assert cached(tmp_path) == []


@pytest.mark.parametrize("listed", [True, False])
def test_an_entry_that_is_only_an_archive(server, listed):
    archive = zipped({"m.xml": MODEL, "manifest.xml": manifest(("m.xml", "true"))})
    server.answers |= {DOWNLOAD: [archive]} if listed else {INFO: [b"{}"], DOWNLOAD.partition("?")[0]: [archive]}
    assert len(sbml_nondim.reduce(ENTRY).mapping.parameters) == 2


def test_a_batch_of_ids(server, tmp_path):
    server.answers["/BIOMD0000000044?format=json"] = [503]
    (tmp_path / "ids.txt").write_text(f"# favourites\n{ENTRY}\nBIOMD0000000043  # withdrawn\n")
    done = sbml_nondim.batch(["ids.txt", ENTRY, "BIOMD0000000044"], "out")
    assert (done.written, done.refused, done.failed) == (1, 0, 2)
    assert (tmp_path / f"out/{ENTRY}.xml").exists()
    (tmp_path / "ids.txt").write_text(f"id\n{ENTRY}\n")
    with pytest.raises(NondimError, match="'id' is none"):
        sbml_nondim.batch("ids.txt", "out")


@pytest.mark.parametrize("other", [b"How to run it\n", PAGE, b'<sedML xmlns="http://sed-ml.org/"/>'])
def test_the_sbml_among_several_main_files(server, other):
    server.answers[INFO] = [json.dumps({"files": {"main": [{"name": "a"}, {"name": "my model.xml"}]}}).encode()]
    server.answers[f"/model/download/{ENTRY}?filename=a"] = [other]
    assert len(sbml_nondim.reduce(ENTRY).mapping.parameters) == 2
