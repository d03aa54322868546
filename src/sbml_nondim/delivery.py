"""What the command does with a result: check it, write its files, and print its summary."""

import json
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, NoReturn

from . import Approximation, NondimError, Reduction, Verification
from .runtime.console import encodable, without_controls, wrapped
from .sources.antimony import is_antimony_name
from .sources.load import Source
from .sources.outputs import check_target, picture_format, report_format

EXIT = {"passed": 0, "failed": 1, "inconclusive": 3}
_FLAGS = {  # for each argument that a message may advise, the same in the command
    r"\b(amounts|concentrations)=True": r"--\1",
    r"\bheaders='(\w+)'": r"--headers \1",
    r"\bscales=\{'([^']+)': '([^']+)'\}": r"--scale \1=\2",
    r"\b(eliminate|initial)=(\w+)": r"--\1 \2",
}


class Outputs(NamedTuple):
    """The files that the command was asked to write."""

    model: Path | None = None  # None for standard output
    report: Path | None = None
    plot: Path | None = None

    def checked(self, source: Source, other_inputs: Iterable[Path] = ()) -> Outputs:
        """Return these outputs, or raise if one cannot be written. So a mistake in one name leaves no file at all."""
        files = [path for path in self if path]
        for path in files:
            check_target(path, [*source.get_inputs(), *other_inputs])
        if len({path.resolve() for path in files}) < len(files):
            raise NondimError("The model, the report and the plot need a file each. Give them different names.")
        if self.report:
            report_format(self.report)
        if self.plot:
            picture_format(self.plot)
        return self


def say(message: object, error: bool = False) -> None:
    """Print a message safely, to standard output or with `error` to standard error."""
    stream = sys.stderr if error else sys.stdout
    print(encodable(without_controls(str(message)), stream.encoding), file=stream)


def with_flags(message: str) -> str:
    """Return a message of the library with the command's flags for its arguments.

    >>> with_flags("If they are amounts, add amounts=True.")
    'If they are amounts, add --amounts.'
    """
    for argument, flag in _FLAGS.items():
        message = re.sub(argument, flag, message)
    return message


def plot_if_possible(check: Verification, path: Path | None) -> None:
    """Write the plot if one was asked for, or warn that there is nothing to draw."""
    if path is None:
        return
    if check.can_plot:
        check.plot(path)
    else:
        say("warning: there is no plot, since the models could not be simulated.", error=True)


def _write_model(result: Reduction, target: Path | None, original_units: bool) -> None:
    """Write the model to a file, or without one to standard output."""
    if original_units and isinstance(result, Approximation):
        if target:
            result.write(target, original_units=True)
        else:
            sys.stdout.buffer.write(result.sbml_in_original_units.encode())
    elif target:
        result.write(target)
    else:
        sys.stdout.buffer.write(result.sbml.encode())


def deliver(
    result: Reduction, outputs: Outputs, check: bool, timeout: float, in_json: bool, original_units: bool = False
) -> NoReturn:
    """Write a result's files, print its summary, and exit. A model that fails its `check` is not written."""
    target = outputs.model
    checked = result.verify(timeout=timeout) if check or outputs.plot else None
    if checked is not None:
        plot_if_possible(checked, outputs.plot)
        if checked.status == "failed":
            advice = "Try another tolerance" if isinstance(result, Approximation) else "Try other pivots"
            raise NondimError(f"{checked} The model was not written. {advice}, and please report it.")
    if outputs.report:
        result.report(outputs.report, timeout=timeout)
    _write_model(result, target, original_units)
    if in_json:
        verdict = None if checked is None else checked.as_dict()
        facts = {"output": str(target) if target else None, **result.as_dict(), "verification": verdict}
        say(json.dumps(facts, indent=2), error=not target)
    else:
        paragraphs = [result.format_summary(warnings=False)]  # those go to standard error
        if checked is not None:
            paragraphs.append(wrapped(str(checked)))
        if target:
            paragraphs.append(f"Wrote {target}" + ", in the original's units" * original_units)
        say("\n\n".join(paragraphs), error=not target)
        for warning in result.warnings:
            say(f"warning: {result.mapping.with_names(warning)}", error=True)
    if target and is_antimony_name(target) and not original_units:
        say("note: Antimony cannot hold the mapping. Write SBML too, for `verify` and `restore`.", error=True)
    sys.exit(0 if checked is None else EXIT[checked.status])
