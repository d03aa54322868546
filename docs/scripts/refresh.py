"""Put the product's present output into the gallery and the notebook: `python docs/scripts/refresh.py`.

To add a model to the gallery, copy a section of docs/gallery.md and edit its text and its Python block, which has to
set `result`. What stands between the two comments after the block is written here, from the result's Markdown report.
"""

import re
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

import sbml_nondim

DOCS = Path(__file__).parent.parent
GALLERY, NOTEBOOK = DOCS / "gallery.md", DOCS / "tutorial.ipynb"
_ENTRY = re.compile(
    r"(?P<start>```python\n(?P<code>[^`]*)```\n\n<!-- output -->\n).*?(?=<!-- end of output -->)", re.DOTALL
)


def _report_sections(result: sbml_nondim.Reduction) -> dict[str, list[str]]:
    """Return the lines under each heading of the Markdown report. Those under its title have the key ""."""
    with tempfile.TemporaryDirectory() as folder:
        result.report(path := Path(folder, "report.md"))
        opening, *parts = re.split(r"^##+ (.*)$", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    sections = {"": opening.partition("\n")[2], **dict(zip(parts[::2], parts[1::2]))}
    return {heading: [line for line in body.splitlines() if line] for heading, body in sections.items()}


def _formulas(lines: list[str]) -> list[str]:
    """Return the first formula of each line: an equation, or the definition in a row of a table."""
    matches = (re.search(r"\$\\displaystyle (.*?)\$", line) for line in lines)
    return [match[1].replace(" {}", "") for match in matches if match]


def _aligned(equations: list[str]) -> str:
    rows = " \\\\\n".join(equation.replace(" = ", " &= ", 1) for equation in equations)
    return f"```math\n\\begin{{aligned}}\n{rows}\n\\end{{aligned}}\n```"


def _in_rows(definitions: list[str], per_row: int = 4) -> list[str]:
    rows = (definitions[start : start + per_row] for start in range(0, len(definitions), per_row))
    return ["```math\n" + r", \qquad ".join(row) + "\n```" for row in rows]


def _output(code: str) -> str:
    """Return the equations, the scales and the groups of the result that some code makes."""
    names = {"sbml_nondim": sbml_nondim}
    exec(code, names)
    sections = _report_sections(names["result"])
    rates_and_rules = [formula for formula in _formulas(sections["Reduced equations"]) if "(0) = " not in formula]
    scales = _formulas(sections["Reduced variables"] + sections.get("Conserved totals", []))
    groups = _formulas(sections.get("Dimensionless groups", []))
    blocks = ["The original:", _aligned(_formulas(sections["Original equations"]))]
    blocks += ["The reduced model:", _aligned(rates_and_rules), "Its variables:", *_in_rows(scales)]
    blocks += [f"{sections[''][0]} The groups:", *_in_rows(groups)] if groups else [sections[""][0]]
    return "\n" + "\n\n".join(blocks) + "\n\n"


def fresh_gallery() -> str:
    """Return the gallery with the present output of each entry."""
    return _ENTRY.sub(lambda entry: entry["start"] + _output(entry["code"]), GALLERY.read_text(encoding="utf-8"))


def fresh_notebook() -> nbformat.NotebookNode:
    """Run the notebook in an empty folder, and return it with its outputs. Raise if a cell does."""
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=120, record_timing=False, coalesce_streams=True).execute(cwd=folder)
    notebook.metadata.language_info = {"name": "python"}  # without this machine's versions
    for cell in notebook.cells:
        if cell.cell_type == "code":  # standard error may hold this machine's paths, or a note on a font cache
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return notebook


if __name__ == "__main__":
    GALLERY.write_text(fresh_gallery(), encoding="utf-8", newline="\n")
    nbformat.write(fresh_notebook(), NOTEBOOK)
