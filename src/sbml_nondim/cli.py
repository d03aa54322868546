"""The command `sbml-nondim`: a thin layer over the public functions."""

import inspect
import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any, NoReturn

import click
from click import argument, option

from . import NondimError, __version__, approximate, batch, explain, read_mapping, reduce, verify
from .delivery import EXIT, Outputs, deliver, plot_if_possible, say, with_flags
from .runtime.console import wrapped
from .sources.files import read_file, read_stream
from .sources.load import Source, load
from .sources.outputs import write_output

STREAM = Path("-")


def _default(function: Callable[..., Any], argument: str) -> float:
    """Return the default of a public function's argument, so that the command has the same."""
    return float(inspect.signature(function).parameters[argument].default)


TIMEOUT, TOLERANCE = _default(approximate, "timeout"), _default(approximate, "tolerance")


def _file(words: str) -> Path:
    if words.endswith(("/", os.sep)):
        raise ValueError(f"{words} names a folder. Give the name of a file to write.")
    return Path(words)


method_option = option("--method", default="standard", metavar="NAME", help="scaling, standard (the default) or full.")
conserve_option = option(
    "--conserve", multiple=True, metavar="IDS", help="Replace these variables through conservation laws, or all."
)
natural_option = option("--natural", is_flag=True, help="Choose scales that make the variables of order 1.")
shortest_option = option("--shortest", is_flag=True, help="Choose scales that make the equations shortest.")
until_option = option("--until", type=float, metavar="END", help="The time span that --natural fits the scales to.")
json_option = option("--json", "as_json_", is_flag=True, help="Print JSON instead of text.")
plot_option = option("--plot", type=Path, metavar="FILE", help="Verify, and draw the overlay as .png, .svg or .pdf.")
report_option = option("--report", type=Path, metavar="FILE", help="Write a report as .tex, .md or .html.")
verbose_option = option(
    "--verbose", is_flag=True, expose_value=False, callback=lambda context, option, on: _log_trials(on),
    help="Show each trial on standard error.",
)  # fmt: skip
set_option = option(
    "--set", "values", multiple=True, metavar="ID=VALUE", help="A constant or initial value in place of the file's."
)
group_option = option(
    "--group", "groups", multiple=True, metavar="NAME=FORMULA", help="Your own parameter, as R0=beta*N/gamma."
)
scale_option = option(
    "--scale", "scales", multiple=True, metavar="ID=FORMULA", help="The scale of a variable or of time, as S=Km."
)
tables_option = option(
    "--conditions",
    "tables",
    multiple=True,
    type=Path,
    metavar="TABLE",
    help="Further values, a row for each: CSV or PEtab.",
)
condition_option = option(
    "--condition", "conditions", multiple=True, metavar="ID=VALUE,...", help="One further set of values."
)
pool_option = option("--pool", is_flag=True, help="Let sums that change slowly become variables, such as total drug.")
spread_option = option(
    "--spread", type=float, metavar="FACTOR", help="Also a seeded sample of values within this factor of the file's."
)
timeout_option = option(
    "--timeout", default=TIMEOUT, show_default=True, metavar="SECONDS", help="The time limit for simulations."
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, message="%(prog)s %(version)s")
def app() -> None:
    """Nondimensionalise SBML models: fewer parameters, the same dynamics, and the way back."""


def _log_trials(on: bool) -> None:
    if not on:
        return
    import logging

    class Saying(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            say(record.getMessage(), error=True)

    logger = logging.getLogger("sbml_nondim")
    logger.addHandler(Saying())
    logger.setLevel(logging.INFO)


def _source(model: str) -> Source:
    if model == "-":
        return load(read_stream(sys.stdin.buffer))
    return load(model if model.isalnum() else Path(model))  # an id, or a path; never a model's text


def _split(options: Iterable[str]) -> list[str]:
    return [name.strip() for words in options for name in words.split(",") if name.strip()]


def _conserved(options: Iterable[str]) -> bool | list[str]:
    names = _split(options)
    return names == ["all"] or names


def _assignments(options: Iterable[str], example: str) -> dict[str, Any]:
    assigned = {}
    for name, sign, value in (words.partition("=") for words in options):
        if not sign or name.strip() in assigned:
            raise NondimError(f"{name!r} needs exactly one definition. Write it as in {example}.")
        assigned[name.strip()] = value
    return assigned


def _conditions(tables: Iterable[Path], conditions: Iterable[str]) -> list[Any] | None:
    """Return the tables and the single conditions as one list, as the Python functions take it."""
    return [*tables, *(_assignments(_split([words]), "dose=5,k=0.1") for words in conditions)] or None


def _as_arguments(options: dict[str, Any]) -> dict[str, Any]:
    """Return the options of `reduce` with each list and formula taken apart, as the Python function takes them."""
    return options | {
        **{name: _split(options[name]) for name in ("keep", "eliminate", "initial")},
        "share": [_split([names]) for names in options["share"]],
        "groups": _assignments(options["groups"], "R0=beta*N/gamma"),
        "scales": _assignments(options["scales"], "S=Km"),
        "conserve": _conserved(options["conserve"]),
    }


def _outputs(
    source: Source,
    model: str,
    mark: str,
    output: Path | None,
    report: Path | None,
    plot: Path | None,
    tables: Iterable[Path] = (),
) -> Outputs:
    """Return the files to write, checked. Without an `output`, the model's is NAME.mark.xml."""
    stem = re.sub(r"(\.(xml|sbml|ant|txt|gz|bz2|xz|zip|omex))+$", "", "model" if model == "-" else Path(model).name)
    return Outputs(None if output == STREAM else output or Path(f"{stem}.{mark}.xml"), report, plot).checked(
        source, tables
    )


@app.command("reduce")
@argument("model")
@option("-o", "--output", type=_file, metavar="OUT", help="SBML, .ant, or -. By default, NAME.nondim.xml.")
@method_option
@option("--keep", multiple=True, metavar="IDS", help="Constants that stay; variables, or time, that keep their units.")
@option("--eliminate", multiple=True, metavar="IDS", help="Constants to remove.")
@option("--initial", multiple=True, metavar="IDS", help="Variables to measure by their initial value.")
@option("--share", multiple=True, metavar="IDS", help="Quantities that must share a scale, such as S,I,N.")
@group_option
@scale_option
@set_option
@conserve_option
@natural_option
@until_option
@shortest_option
@option("--verify", "check", is_flag=True, help="Simulate both models, and write nothing if they differ.")
@plot_option
@report_option
@timeout_option
@verbose_option
@json_option
def reduce_command(
    model: str, output: Path | None, method: str, check: bool, plot: Path | None, report: Path | None,
    timeout: float, as_json_: bool, values: tuple[str, ...], **options: Any,
) -> None:  # fmt: skip
    """Write a model in dimensionless form.

    MODEL is an SBML or Antimony file, an archive, a BioModels id, or - for standard input.
    """
    source = _source(model)
    outputs = _outputs(source, model, "nondim", output, report, plot)
    start = time.monotonic()
    result = reduce(
        source, method, values=_assignments(values, "Gut=250") or None, timeout=timeout, **_as_arguments(options)
    )
    if result.findings:  # reading them runs the trials. The verification gets the time that is left, at least half
        timeout = max(timeout / 2, timeout - round(time.monotonic() - start))
    deliver(result, outputs, check, timeout, as_json_)


@app.command("approximate")
@argument("model")
@option(
    "-o",
    "--output",
    type=_file,
    metavar="OUT",
    help="SBML, .ant, or -. By default, NAME.approx.xml or NAME.smaller.xml.",
)
@option("--tolerance", default=TOLERANCE, show_default=True, metavar="SHARE", help="The largest error to accept.")
@option("--until", type=float, metavar="END", help="The original time up to which the smaller model has to hold.")
@set_option
@option("--keep", multiple=True, metavar="IDS", help="Variables that stay dynamic.")
@option("--steady", multiple=True, metavar="IDS", help="The variables to remove, in place of the search.")
@option("--observables", multiple=True, metavar="IDS", help="The only variables that have to stay accurate.")
@tables_option
@condition_option
@spread_option
@option(
    "--relative",
    type=float,
    metavar="SHARE",
    help="Measure errors by the current value, down to this share of the peak.",
)
@pool_option
@option("--members", multiple=True, metavar="IDS", help="Those of one pool, such as L,RL, in place of the search.")
@group_option
@scale_option
@shortest_option
@option("--original-units", is_flag=True, help="Write the smaller model with the original's constants and units.")
@option("--verify", "check", is_flag=True, help="Simulate both models once more, from their files.")
@plot_option
@report_option
@option("--timeout", default=TIMEOUT, show_default=True, metavar="SECONDS", help="The time limit of the search.")
@verbose_option
@json_option
def approximate_command(
    model: str, output: Path | None, tolerance: float, until: float | None, values: tuple[str, ...],
    keep: tuple[str, ...], steady: tuple[str, ...], check: bool, plot: Path | None, report: Path | None,
    timeout: float, as_json_: bool, observables: tuple[str, ...], tables: tuple[Path, ...],
    conditions: tuple[str, ...], groups: tuple[str, ...], scales: tuple[str, ...], original_units: bool,
    pool: bool, members: tuple[str, ...], **options: Any,
) -> None:  # fmt: skip
    """Write a smaller model that follows the original within a tolerance.

    Fast variables are put at their steady states, and small terms are dropped. MODEL is as for reduce.
    """
    source = _source(model)
    outputs = _outputs(source, model, "smaller" if original_units else "approx", output, report, plot, tables)
    result = approximate(
        source, tolerance=tolerance, until=until, values=_assignments(values, "Gut=250"), keep=_split(keep),
        steady=_split(steady) if steady else None, timeout=timeout,
        observables=_split(observables) if observables else None, conditions=_conditions(tables, conditions),
        groups=_assignments(groups, "Km=(koff+kcat)/kon"), scales=_assignments(scales, "S=Km"),
        pool=[_split((one,)) for one in members] or pool, **options,
    )  # fmt: skip
    deliver(result, outputs, check, timeout, as_json_, original_units)


@app.command("explain")
@argument("model")
@option("--measured", multiple=True, metavar="IDS", help="List what data of these quantities cannot determine.")
@option("--known", multiple=True, metavar="IDS", help="Constants and initial values that the experimenter knows.")
@json_option
def explain_command(model: str, measured: tuple[str, ...], known: tuple[str, ...], as_json_: bool) -> None:
    """List a model's symmetries, what pins its scales, and its conservation laws."""
    explanation = explain(_source(model), measured=_split(measured), known=_split(known))
    say(json.dumps(asdict(explanation), indent=2) if as_json_ else explanation)


@app.command("verify")
@argument("original")
@argument("reduced")
@set_option
@option("--until", type=float, metavar="END", help="The original time up to which to compare.")
@tables_option
@condition_option
@spread_option
@plot_option
@timeout_option
@json_option
def verify_command(
    original: str, reduced: str, values: tuple[str, ...], until: float | None, plot: Path | None, timeout: float,
    as_json_: bool, tables: tuple[Path, ...], conditions: tuple[str, ...], spread: float | None,
) -> None:  # fmt: skip
    """Simulate an original and its reduced model, and compare them.

    An approximation is judged by its own tolerance. Exits with 0 if they agree, 1 if they differ, and 3 if the runs
    cannot decide.
    """
    source = _source(original)
    Outputs(plot=plot).checked(source)
    check = verify(
        source, _source(reduced), timeout=timeout, values=_assignments(values, "k1=0.5"), until=until,
        conditions=_conditions(tables, conditions), spread=spread,
    )  # fmt: skip
    say(json.dumps(check.as_dict(), indent=2) if as_json_ else wrapped(str(check)))
    plot_if_possible(check, plot)
    sys.exit(EXIT[check.status])


@app.command("restore")
@argument("reduced")
@argument("results", type=Path)
@option("-o", "--output", type=_file, default="-", metavar="OUT", help="Write here instead of printing.")
@option("--set", "values", multiple=True, metavar="ID=VALUE", help="An original value that differs from the file's.")
@option("--amounts/--no-amounts", default=None, help="Whether a species without [brackets] is an amount.")
@option("--concentrations", is_flag=True, help="Every species is a concentration, as COPASI writes them.")
@option("--headers", type=click.Choice(["ids", "names"]), help="Which the headers are, if the table cannot show it.")
def restore_command(reduced: str, results: Path, output: Path, values: tuple[str, ...], **told: Any) -> None:
    """Convert a table of results back to the original's time and units.

    REDUCED is the model that `reduce` wrote, and RESULTS a table from simulating it, or -.
    """
    source = _source(reduced)
    mapping = read_mapping(source)
    saved = read_stream(sys.stdin.buffer) if results == STREAM else read_file(results)
    table = mapping.table_to_original(saved, _assignments(values, "k1=0.5"), **told)
    for kind, remarks in (("note", table.notes), ("warning", table.warnings)):
        for remark in remarks:
            say(f"{kind}: {with_flags(remark)}", error=True)
    if output == STREAM:
        sys.stdout.buffer.write(table.text.encode())  # the same bytes as in a file, whatever the console has
    else:
        write_output(output, table.text.encode(), [saved if results == STREAM else results, *source.get_inputs()])


@app.command("batch")
@argument("inputs", nargs=-1, required=True)
@option("-o", "--output", type=Path, required=True, metavar="DIR", help="The folder for the results.")
@method_option
@conserve_option
@natural_option
@until_option
@shortest_option
@option("--approximate", is_flag=True, help="Write smaller models, as the command approximate does.")
@option("--tolerance", type=float, metavar="SHARE", help=f"Their largest error, {TOLERANCE} by default.")
@spread_option
@pool_option
@option("--verify", is_flag=True, help="Also simulate each model.")
@option("--reports", is_flag=True, help="Also write a page for each model, which the index links to.")
@option("-j", "--jobs", type=int, help="Models at once. By default, one for each core.")
@option("--timeout", default=300.0, show_default=True, metavar="SECONDS", help="The time limit for one model.")
@option("--memory", default=4096.0, show_default=True, metavar="MB", help="The memory limit for one model.")
@option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
def batch_command(inputs: tuple[str, ...], output: Path, **options: Any) -> None:
    """Reduce a whole collection; run it again to resume.

    INPUTS are files, folders, archives, BioModels ids, or files that list ids. Exits with 1 if any model
    failed. Files without a kinetic model are refused, which is no failure.
    """
    if options["scheduler"]:
        import logging

        logging.disable()  # Dask logs a traceback for each task of a lost cluster
    try:
        options["conserve"] = _conserved(options["conserve"])
        done = batch(inputs, output, progress=sys.stderr.isatty(), **options)
    except KeyboardInterrupt:
        _fail("Interrupted. Run the same command again to resume.")
    say(f"{done.written} written, {done.refused} refused, {done.failed} failed.")
    for count, words in ((done.reused, "were up to date"), (done.inconclusive, "could not be verified")):
        if count:
            say(f"{count} {words}.")
    say(f"See {done.summary} and {output / 'index.html'}")
    sys.exit(1 if done.failed else 0)


def _fail(message: str) -> NoReturn:
    say(f"error: {with_flags(message)}", error=True)
    sys.exit(1)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console may lack a character of a name
    try:
        try:
            app(prog_name="sbml-nondim")
        finally:
            sys.stdout.flush()
    except NondimError as error:
        _fail(str(error))
    except OSError as error:
        sys.stdout = None  # or Python would try to flush it once more
        _fail(f"{error}. Check the file, or the place that the output goes to.")
    except Exception as error:
        if os.environ.get("SBML_NONDIM_DEBUG"):
            raise
        _fail(f"sbml-nondim itself failed ({error!r}). Please report it; SBML_NONDIM_DEBUG=1 shows where.")
