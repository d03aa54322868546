"""index.html: a batch's totals, and a table of its models that can be searched and sorted without a network."""

from collections import Counter
from collections.abc import Callable, Iterator
from html import escape
from typing import NamedTuple
from urllib.parse import quote

from ..reports.approximation import percent
from ..reports.html import page_start
from .journal import Journal, report_of
from .worker import Row

TITLE = "Nondimensionalised models"
_STYLE = """
body { max-width: 84rem; }
.totals { display: flex; flex-wrap: wrap; gap: 1rem 2.5rem; } .totals b { display: block; font-size: 1.7rem; }
body > details { margin: 1.5rem 0; } summary { cursor: pointer; }
input { font: inherit; padding: .4rem .6rem; width: min(26rem, 100%); box-sizing: border-box; margin-right: 1rem; }
table { width: 100%; margin-top: 1rem; } td { vertical-align: top; } th { vertical-align: bottom; }
thead { position: sticky; top: 0; background: #fff; }
th button { all: unset; cursor: pointer; } th button:focus-visible { outline: 2px solid; }
th[aria-sort=ascending] button::after { content: " ▲"; } th[aria-sort=descending] button::after { content: " ▼"; }
td:first-child, td:last-child { overflow-wrap: anywhere; width: 32%; } td:last-child { padding-right: 0; }
td:last-child, small, output { color: #55606c; font-size: .9rem; } small { display: block; }
.refused { color: #8a6100; } .failed { color: #b3261e; font-weight: 600; } .file { font-size: .8rem; }
tr[hidden] { display: none; } output { white-space: nowrap; }
@media (max-width: 56rem) {
  table, thead, tbody { display: block; } thead { position: static; }
  tr { display: flex; flex-wrap: wrap; gap: .1rem 1rem; padding: .6rem 0; border-bottom: 1px solid #dde2e8; }
  th, td { border: 0; padding: 0; } th { font-size: .9rem; } td:empty { display: none; }
  td:first-child, td:last-child { width: 100%; } thead tr::before { content: "Sort by"; font-size: .9rem; }
  td[data-label]::before { content: attr(data-label) ": "; color: #55606c; }
}
"""
_SCRIPT = """<script>
const body = document.querySelector("tbody"), search = document.querySelector("input");
const rows = [...body.rows].map(row => [[...row.cells].map(cell => cell.textContent).join(" ").toLowerCase(), row]);
(search.oninput = () => {
  const words = search.value.toLowerCase().split(/\\s+/);
  for (const [text, row] of rows) row.hidden = !words.every(word => text.includes(word));
  document.querySelector("output").value = `${rows.filter(([, row]) => !row.hidden).length} of ${rows.length} models`;
})();
for (const head of document.querySelectorAll("th")) head.onclick = () => {
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of head.parentNode.children) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyed = [...body.rows].map(row => [row.cells[head.cellIndex].textContent.replace(/%$/, ""), row]);
  const words = new Intl.Collator(undefined, {numeric: true}).compare;
  keyed.sort(([a], [b]) => (a === "") - (b === "") || sign * (isNaN(a - b) ? words(a, b) : a - b));
  body.replaceChildren(...keyed.map(([, row]) => row));
};
</script>"""


class _Column(NamedTuple):
    """A column between a model's status and its remarks."""

    header: str
    cell: Callable[[Row], object]  # returns None or "" for a row that has nothing to show


def _columns(counts: Counter[str]) -> Iterator[_Column]:
    """Yield the columns that say something about this batch."""
    if counts["approximated"]:
        yield _Column("variables removed", lambda row: row.variables_removed)
        yield _Column("error", lambda row: percent(row.error) if row.error else None)
    yield _Column("parameters before", lambda row: row.shown_before)
    yield _Column("parameters after", lambda row: row.shown_after)
    if any(counts[f"verification {status}"] for status in ("passed", "inconclusive", "failed")):
        yield _Column("verification", lambda row: row.verification)


def _figures(counts: Counter[str]) -> str:
    figures = {status: f"{counts[status]:,}" for status in ("written", "refused", "failed")}
    figures["parameters"] = f"{counts['before']:,} → {counts['after']:,}"
    if counts["approximated"]:
        figures["variables removed by approximation"] = f"{counts['removed']:,}"
    checks = "verification passed", "verification inconclusive"
    figures |= {check: f"{counts[check]:,}" for check in checks if counts[check]}
    return "".join(f"<div><b>{figure}</b>{label}</div>" for label, figure in figures.items())


def _chart(journal: Journal) -> str:
    """Return an SVG histogram of the share of parameters that each model lost. One that gained some lost none."""
    bins: Counter[int] = Counter()
    for _, _, row in journal.rows():
        if row.status == "written" and row.shown_before:
            removed = max(0, row.shown_before - (row.shown_after or 0))
            bins[min(9, 10 * removed // row.shown_before)] += 1
    bars, highest = [], max(bins.values(), default=1)
    for place in range(10):
        height, left = 130 * bins[place] / highest, 64 * place
        bars.append(
            f'<rect x="{left + 4}" y="{150 - height:.1f}" width="56" height="{height:.1f}" fill="#1f5f9f"/>'
            f'<text x="{left + 32}" y="{145 - height:.1f}">{bins[place]}</text>'
            f'<text x="{left + 32}" y="168">{10 * place}–{10 * place + 10}%</text>'
        )
    return (
        f'<svg role="img" viewBox="0 0 640 175" width="640" font-size="12" text-anchor="middle">{"".join(bars)}</svg>'
    )


def _model_cell(model: str, output: str, row: Row) -> str:
    """Return a model's name, which leads to any report, with a link that saves its file, and its title."""
    name = escape(model)
    if row.status == "written":
        name = f'<a href="./{quote(report_of(output))}">{name}</a>' if row.report else name
        name += f' <a class="file" href="./{quote(output)}" download>SBML</a>'
    return f"{name} <small>{escape(row.title)}</small>" if row.title else name


def _remarks_cell(row: Row) -> str:
    """Return the reason for a refusal or a failure in full, and any warnings folded."""
    warnings = escape(row.remarks or row.warnings)
    return escape(row.reason) + (f"<details><summary>warnings</summary> {warnings}</details>" if warnings else "")


def _table_row(model: str, output: str, row: Row, columns: list[_Column]) -> str:
    cells = [f"<td>{_model_cell(model, output, row)}</td>", f'<td class="{row.status}">{row.status}</td>']
    for header, cell in columns:
        value = cell(row)
        cells.append("<td></td>" if value in (None, "") else f'<td data-label="{header}">{value}</td>')
    return f"<tr>{''.join(cells)}<td>{_remarks_cell(row)}</td></tr>\n"


def index_html(journal: Journal, counts: Counter[str]) -> Iterator[bytes]:
    """Yield the page, row by row. `counts` are the journal's totals."""
    columns = list(_columns(counts))
    headers = "model", "status", *(column.header for column in columns), "remarks"
    yield "".join((
        page_start(TITLE, _STYLE), f'<h1>{TITLE}</h1>\n<div class="totals">{_figures(counts)}</div>\n',
        f"<details><summary>Models by the share of parameters removed</summary>\n{_chart(journal)}</details>\n",
        '<input type="search" aria-label="Search" placeholder="Search names, titles and remarks"><output></output>\n',
        "<table><thead><tr>", *(f"<th><button>{name}</button></th>" for name in headers), "</tr></thead>\n<tbody>\n",
    )).encode()  # fmt: skip
    for model, output, row in journal.rows():
        yield _table_row(model, output, row, columns).encode()
    yield f"</tbody></table>\n{_SCRIPT}\n</body>\n</html>\n".encode()
