"""An explanation in sections, as plain text and as Markdown."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from ..core.naming import Naming
from ..runtime.console import printable, wrapped
from .content import Block, Heading
from .markdown import markdown

type Section = tuple[str, list[str]]
ONLY_SYMMETRIES = (
    "This finds only what scalings and translations cause, with all other initial values unknown. "
    "It proves nothing about the remaining constants: they may be undetermined too."
)


def _scaled(name: str, power: str) -> str:
    if power in ("1", "-1"):
        return f"λ·{name}" if power == "1" else f"{name}/λ"
    return f"λ^{power if power.isalnum() else f'({power})'}·{name}"


def _shifted(name: str, multiple: str) -> str:
    size = multiple.removeprefix("-")
    return f"{name} {'+' if size == multiple else '-'} {'' if size == '1' else size + '·'}λ"


def _sections(explanation: Any, naming: Naming) -> Iterator[Section]:
    def names(ids: Iterable[str]) -> list[str]:
        """Return one line with the names, or no line if there are none."""
        line = ", ".join(map(naming, ids))
        return [line] if line else []

    formula = naming.within

    def moves(basis: Iterable[Mapping[str, str]], moved: Callable[[str, str], str]) -> list[str]:
        lines = (
            ", ".join(f"{naming(n)}→{moved(naming(n), formula(e))}" for n, e in vector.items()) for vector in basis
        )
        return [f"{count}. {line}" for count, line in enumerate(lines, 1)]

    if explanation.measured:
        given = f"{names(explanation.measured)[0]} measured"
        if explanation.known:
            given += f" and {names(explanation.known)[0]} known"
        yield f"With {given}, these cannot be determined separately", names(explanation.undetermined)
        yield "Combinations of them that remain", [formula(combination) for combination in explanation.combinations]
        zeros = [f"A known 0 settles no scale. The model has 0 for {ids}." for ids in names(explanation.known_zeros)]
        yield "Note", [*zeros, ONLY_SYMMETRIES]
    counts = [f"{method}: {left}" for method, left in explanation.left.items()]
    counts.append(f"the limit of any change of scale and origin: {explanation.limit}")
    yield f"Parameters: {explanation.parameters}. Left after", counts
    yield "Scalings (for any λ > 0)", moves(explanation.scalings, _scaled)
    yield "Translations of constants (for any λ)", moves(explanation.translations, _shifted)
    yield "Could be eliminated, one for each symmetry", names(explanation.eliminable)
    reasons: dict[str, list[str]] = {}
    for name, reason in (explanation.pinned | explanation.pinned_constants).items():
        reasons.setdefault(reason, []).append(name)
    yield (
        "Cannot be scaled",
        [f"{line}: pinned by {formula(why)}" for why, ids in reasons.items() for line in names(ids)],
    )
    yield "Conservation laws", [f"{formula(law)} is constant" for law in explanation.conservation_laws]
    if idle := names(explanation.idle):
        yield "Not counted, since nothing reads them or they cancel", idle


def explanation_text(explanation: Any, naming: Naming) -> str:
    sections = _sections(explanation, naming)
    return printable(
        "\n\n".join(
            "\n".join((title, *(wrapped(line, "  ") for line in lines or ["none"]))) for title, lines in sections
        )
    )


def explanation_markdown(explanation: Any, naming: Naming) -> str:
    blocks: list[Block] = []
    for title, lines in _sections(explanation, naming):
        blocks += [Heading(title, 4), *(lines or ["none"])]
    return markdown(blocks)
