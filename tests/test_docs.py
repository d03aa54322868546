"""The manual's code runs, and says what the product does."""

import inspect
import re
import shlex
import shutil
import subprocess
import sys
from annotationlib import Format, get_annotations

import nbformat
import pytest
import refresh
import typeset
from helpers import ROOT, command, python

import sbml_nondim

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def _fixtures_at_hand(tmp_path):
    shutil.copytree(ROOT / "sbml_fixtures", tmp_path / "sbml_fixtures")


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_run_and_print_what_is_shown(page):
    printed = python("\n".join([*blocks(page, "python"), "print('done')"]))
    assert printed.endswith("done\n")
    outputs = blocks(page, "text") if page.name != "README.md" else []  # the README shows the command's
    assert [shown for shown in outputs if shown not in printed] == []


@pytest.mark.slow
def test_commands_run(tmp_path):
    (tmp_path / "results.csv").write_text("time,[S]\n0,0.99\n")
    for line in blocks("docs/command.md", "sh") + blocks("docs/batch.md", "sh"):
        assert command(*shlex.split(line)[1:]).returncode == 0, line
    assert (tmp_path / "original-units.csv").read_text() == "time,[S]\n0,990\n"


@pytest.mark.slow
def test_the_readme_shows_real_output():
    lines = [line.rpartition("sbml-nondim ")[2] for line in blocks("README.md", "sh") if "sbml-nondim " in line]
    for line, shown in zip(lines, blocks("README.md", "text"), strict=True):
        assert command(*line.split()).stdout.startswith(shown)


def test_the_gallery_is_current():
    page = refresh.GALLERY.read_text(encoding="utf-8")
    assert page.count("\nThe reduced model:") == page.count("\n## ")
    assert refresh.fresh_gallery() == page, "Run docs/scripts/refresh.py"


@pytest.mark.slow
def test_the_notebook_runs_and_its_outputs_are_current():
    def texts(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
        return [output.get("text") or output.data.get("text/markdown", "a picture") for output in outputs]

    stored = nbformat.read(refresh.NOTEBOOK, as_version=4)
    assert texts(refresh.fresh_notebook()) == texts(stored), "Run docs/scripts/refresh.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_equations_are_typeset_on_the_site_and_on_github(page):
    text = page.read_text(encoding="utf-8")
    code = re.compile(r"^```.*?^```$|`[^`]*`", re.DOTALL | re.MULTILINE)
    assert "$" not in code.sub("", typeset.on_page_markdown(text))
    # Outside a fenced block, GitHub reads these as Markdown first.
    formulas = re.findall(r"\$+([^$]+)\$+", code.sub("", text))
    assert [formula for formula in formulas if re.search(r"\\\W|\}_|\*", formula)] == []


def test_the_site_typesets_formulas_and_leaves_code_alone():
    page = "`$A => $B` has $k_1$.\n\n```python\n'$A + $B'\n```\n\n$$x^2$$\n\n```math\ny\n```\n"
    html = typeset.on_page_content(typeset.on_page_markdown(page))
    assert re.findall(r'display="(\w+)"', html) == ["inline", "block", "block"]
    assert "`$A => $B`" in html and "'$A + $B'" in html
    with pytest.raises(ValueError, match="nosuch"):
        typeset.on_page_markdown(r"$\nosuch x$")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("measurement", "expected"),
    [
        ("exact", "1 passed"),
        ("counts", "Variables to integrate: 4; with conserve: 2"),
        ("natural", "in natural scales, over the chosen span: 2 of 2"),
        ("smaller", "Variables that go: 1 of 2"),
    ],
)
def test_the_scores_can_be_measured(measurement, expected):
    folder = ["sbml_fixtures/examples", "--every", "100", "--jobs", "1"]  # the enzyme reaction alone
    line = [sys.executable, ROOT / "benchmarks/scores.py", measurement, *folder]
    assert expected in subprocess.run(line, capture_output=True, text=True, timeout=120, check=True).stdout


@pytest.mark.parametrize("page", [*PAGES, refresh.NOTEBOOK], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_has_every_public_name_and_signature():
    reference = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    public = {name: getattr(sbml_nondim, name) for name in sbml_nondim.__all__}
    for name, thing in (public | {"TelluriumReduction": sbml_nondim.tellurium.TelluriumReduction}).items():
        assert name in reference
        if inspect.isfunction(thing):
            bare = [p.replace(annotation=p.empty) for p in inspect.signature(thing).parameters.values()]
            assert f"`{name}{inspect.Signature(bare)}`".replace("'", '"') in reference
        elif inspect.isclass(thing):
            members = [*vars(thing), *get_annotations(thing, format=Format.STRING)]
            assert [m for m in members if m[0] != "_" and f"`{m}" not in reference] == []


def test_public_signatures_can_be_inspected():
    """Notebooks call `inspect.signature`, which evaluates annotations and so needs every name in them."""
    modules = sbml_nondim, sbml_nondim.tellurium
    for public in (getattr(module, name) for module in modules for name in module.__all__):
        members = vars(public).items() if inspect.isclass(public) else [("call", public)]
        for name, member in members:
            function = getattr(member, "fget", getattr(member, "func", member))
            if name[0] != "_" and inspect.isfunction(function):
                assert inspect.signature(function).return_annotation is not inspect.Signature.empty
