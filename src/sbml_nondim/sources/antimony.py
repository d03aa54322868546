"""Antimony, the text format of tellurium."""

import re
from collections.abc import Callable
from pathlib import Path

from ..errors import NondimError
from ..runtime.extras import require, require_installed
from ..runtime.isolation import Limits, StoppedError, TimeLimitError, isolated
from ..sbml.network import Network
from ..sbml.read.reader import read_network, read_reduced
from ..sbml.to_system.copies import first_difference
from ..sbml.xml.document import parse
from ..sbml.xml.editing import with_ids_escaped
from ..sbml.xml.libsbml_calls import CONVERSION_SECONDS, is_unit_kind
from .antimony_text import AntimonyError, readable


def is_antimony_name(path: Path) -> bool:
    return path.suffix.lower() in (".ant", ".antimony")


def antimony_to_sbml(text: str) -> str:
    return _in_child_process(_to_sbml, readable(text), "Reading Antimony")


def sbml_to_antimony(sbml: str) -> str:
    """Return a reduced model as Antimony, once that has been loaded again and found to be the same model."""
    text, flaw = _checked_antimony(sbml)
    if flaw:
        # libAntimony escapes only some of its reserved words, and may give one the id of another quantity.
        ids = " ".join(sorted(read_reduced(parse(sbml)).ids))
        reserved = _in_child_process(_reserved_words, ids, "Writing Antimony").split()
        text, flaw = _checked_antimony(with_ids_escaped(sbml, reserved))
    if flaw:
        raise NondimError(f"Antimony cannot express this model: {flaw}. Write SBML instead.")
    return text


def _checked_antimony(sbml: str) -> tuple[str, str | None]:
    """Return the Antimony text of a reduced model, and what is wrong with it."""
    network = read_reduced(parse(sbml))
    text = _with_exact_stoichiometries(_in_child_process(_to_antimony, sbml, "Writing Antimony"), network)
    return text, _flaw(network, text)


def _with_exact_stoichiometries(text: str, network: Network) -> str:
    """Return the text with every digit of its stoichiometries, of which libAntimony writes six."""
    for name, reaction in network.reactions.items():
        for _, _, species, count in reaction.participants:
            if count and float(f"{count:g}") != count:
                rounded = rf"^(\s*{name}_?(?: in \w+)?:[^;\n]*? ){re.escape(f'{count:g}')}(?= \$?{species}_?\b)"
                text = re.sub(rounded, rf"\g<1>{count!r}", text, count=1, flags=re.MULTILINE)
    return text


def _flaw(network: Network, text: str) -> str | None:
    """Return what goes wrong when the Antimony text of a reduced model is loaded, if anything does."""
    try:
        again = antimony_to_sbml(text)
    except NondimError as error:
        lines = text.split("\n")
        if isinstance(error, AntimonyError) and error.line and error.line <= len(lines):
            return f"it cannot read its own line {lines[error.line - 1].strip()[:100]!r}"
        return "its text does not load"
    if not (network.quantities or network.reactions):
        return None
    try:
        copy = read_network(again, {}, validate=False)
        # libAntimony puts _ after an id that is one of its reserved words.
        ids = {name: name if name in copy.quantities else f"{name}_" for name in network.quantities}
        difference = first_difference(network, copy, ids)
    except NondimError as error:
        return f"its text loads as no sound model ({error})"
    return difference and f"when its text is loaded, {difference}"


def _in_child_process(convert: Callable[[str], str], text: str, purpose: str) -> str:
    """Return `convert(text)` from a child process: libAntimony has global state, which the caller may be using."""
    require_installed("antimony", purpose)
    try:
        return isolated(Limits(CONVERSION_SECONDS), convert, text)
    except TimeLimitError:
        raise NondimError(f"{purpose} passed the limit of {CONVERSION_SECONDS} s. Use SBML instead.") from None
    except StoppedError as error:
        raise NondimError(f"{purpose} {error}") from None


def _to_sbml(text: str) -> str:
    antimony = require("antimony", "Reading Antimony")
    antimony.clearPreviousLoads()
    if antimony.loadAntimonyString(text) < 0:
        cause = " ".join(antimony.getLastError().split())
        line = re.search(r"line (\d+)", cause, re.IGNORECASE)  # libAntimony gives it only in its message
        message = f"This is neither SBML nor valid Antimony. {cause} Correct it there."
        raise AntimonyError(message, int(line[1]) if line else None)
    return antimony.getSBMLString(antimony.getMainModuleName())


def _to_antimony(sbml: str) -> str:
    antimony = require("antimony", "Writing Antimony")
    antimony.clearPreviousLoads()
    if antimony.loadSBMLString(sbml) < 0:
        raise NondimError(f"Antimony cannot express this model ({antimony.getLastError()}). Use the SBML.")
    return antimony.getAntimonyString(antimony.getMainModuleName())


def _reserved_words(ids: str) -> str:
    """Return those of some ids, separated by spaces, that Antimony takes for a keyword, a function or a unit."""
    antimony = require("antimony", "Writing Antimony")
    antimony.clearPreviousLoads()
    words = (name for name in ids.split() if is_unit_kind(name) or antimony.loadAntimonyString(f"{name} = 1") < 0)
    return " ".join(words)
