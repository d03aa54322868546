"""The pages of a batch: a report for each model, and an index that a browser can search and sort."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote

import lxml.html
import pytest
from helpers import command, text

import sbml_nondim
from sbml_nondim.collection import worker
from sbml_nondim.runtime.isolation import TimeLimitError

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None)
# What a user does, with the models that are in view after each step.
STEPS = """<script>
const seen = () => [...document.querySelectorAll("tbody tr")].filter(row => row.offsetHeight)
  .map(row => row.cells[0].textContent.split(".")[0]).join(" ");
const click = name => ([...document.querySelectorAll("th button")].find(b => b.textContent === name).click(), seen());
const type = words => { const box = document.querySelector("input"); box.value = words;
  box.dispatchEvent(new Event("input")); return `${seen()}: ${document.querySelector("output").value}`; };
document.title = JSON.stringify([
  click("parameters before"), click("parameters before"), click("model"), type("REFUSED"), type("m1 writ"),
  type("nothing"), type(""), document.documentElement.scrollWidth <= innerWidth,
]);
</script>"""


def chain(steps):
    return "; ".join(f"X{i} => X{i + 1}; k{i}*X{i}; k{i} = {i + 1}; X{i + 1} = 0" for i in range(steps)) + "; X0 = 1"


def collection(**texts):
    Path("in").mkdir(exist_ok=True)
    for name, content in texts.items():
        Path("in", name + (".xml" if content.startswith("<") else ".ant")).write_text(content, encoding="utf-8")


def links():
    return [unquote(link) for link in lxml.html.parse("out/index.html").xpath("//tbody//a/@href")]


def test_each_model_gets_its_page_and_the_index_links_to_it():
    collection(index=text("sir"), page="<html></html>")
    assert command("batch", "in", "-o", "out", "--reports", "--verify").returncode == 0
    assert links() == ["./index.report.html", "./index.xml"]
    headings = lxml.html.parse("out/index.report.html").xpath("//h2/text()")
    assert (headings[0], headings[-1]) == ("Reduced equations", "Check by simulation")
    assert sbml_nondim.batch("in", "out", reports=True, verify=True).reused == 2


@pytest.mark.slow
def test_the_index_counts_as_the_page_does():
    collection(m=chain(3))  # Antimony adds a compartment, which only programs are told of
    sbml_nondim.batch("in", "out", reports=True)
    assert lxml.html.parse("out/index.html").xpath("//td[@data-label]/text()") == ["3", "2"]
    assert "3 before, 2 after" in Path("out/m.report.html").read_text(encoding="utf-8")
    assert "written,4,2" in Path("out/summary.csv").read_text(encoding="utf-8")


def test_a_missing_page_is_made_again_and_an_outdated_one_goes():
    collection(m=text("sir"))
    sbml_nondim.batch("in", "out", reports=True)
    (page := Path("out/m.report.html")).unlink()
    assert sbml_nondim.batch("in", "out", reports=True).reused == 0 and page.exists()
    sbml_nondim.batch("in", "out", conserve=True)
    assert not page.exists() and links() == ["./m.xml"]


def test_another_file_is_never_replaced_by_a_page():
    collection(m=text("sir"))
    Path("out").mkdir()
    Path("out/m.report.html").write_text("mine")
    assert sbml_nondim.batch("in", "out", reports=True).failed == 1
    assert sbml_nondim.batch("in", "out").written == 1
    assert Path("out/m.report.html").read_text() == "mine"


def test_a_report_that_takes_too_long_does_not_cost_the_model(monkeypatch):
    def isolated(limits, function, source, settings, seconds):
        if settings.reports:
            raise TimeLimitError(seconds)
        return function(source, settings, seconds)

    monkeypatch.setattr(worker, "isolated", isolated)
    collection(m=text("sir"))
    assert sbml_nondim.batch("in", "out", reports=True).written == 1
    assert "The report passed the time limit" in Path("out/index.html").read_text(encoding="utf-8")
    assert links() == ["./m.xml"]


def in_browser(path, script, width):
    """What a script at the end of a page puts into its title, as JSON."""
    page = Path(path).absolute()
    page.write_text(page.read_text(encoding="utf-8").replace("</body>", f"{script}</body>"), encoding="utf-8")
    quiet = "gpu", "quic", "background-networking", "component-update", "sync"
    flags = ["--headless", "--no-first-run", *(f"--disable-{what}" for what in quiet), f"--window-size={width},900"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    line = BROWSER, *flags, f"--user-data-dir={Path('profile').absolute()}", "--dump-dom", page.as_uri()
    shown = subprocess.run(line, capture_output=True, check=True, timeout=120).stdout
    return json.loads(lxml.html.fromstring(shown).findtext(".//title"))


@pytest.mark.slow
@pytest.mark.skipif(BROWSER is None, reason="needs Chromium or Chrome on the PATH")
def test_a_long_name_or_formula_does_not_widen_a_report():
    name, total = "A_model_with_a_long_name" * 3, " + ".join(f"k{n}*x^{n}" for n in range(1, 7))
    values = "; ".join(f"k{n} = {n}" for n in range(1, 7))
    wide = "x" * 100
    sbml_nondim.reduce(f"model {name}\nx' = -1/(1 + {wide}*({total})); x = 1; {wide} = 2; {values}\nend").report(
        "r.html"
    )
    script = "<script>const p = document.documentElement; document.title = p.scrollWidth - p.clientWidth</script>"
    assert in_browser("r.html", script, 500) == 0


@pytest.mark.slow
@pytest.mark.skipif(BROWSER is None, reason="needs Chromium or Chrome on the PATH")
@pytest.mark.parametrize("width", [1400, 500])
def test_a_browser_searches_and_sorts_the_index(width):
    collection(m1=chain(10), m2=chain(2), m10=chain(9), page="<html></html>")
    sbml_nondim.batch("in", "out")
    assert in_browser("out/index.html", STEPS, width) == [
        "m2 m10 m1 page",  # by numbers, with an empty cell last
        "m1 m10 m2 page",
        "m1 m2 m10 page",
        "page: 1 of 4 models",
        "m1 m10: 2 of 4 models",
        ": 0 of 4 models",
        "m1 m2 m10 page: 4 of 4 models",
        True,  # nothing is cut off
    ]
