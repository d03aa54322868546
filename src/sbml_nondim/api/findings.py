"""What natural scales show, for programs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..core.expressions.printing import Text
from ..core.findings import TermOf
from ..core.outcome import Outcome
from ..reports.presentation import Presentation
from ..sbml.network import Network

if TYPE_CHECKING:
    from ..approximation.findings import Finder


@dataclass(frozen=True)
class Findings:
    """Statements about one run of the original, by ids. Terms are those of the reduced equations, as text."""

    until: float | None  # the original time that the run covers; None if the model could not be simulated
    reasons: dict[str, str]  # for the scale of time and of each variable
    small: dict[str, list[tuple[str, str]]]  # groups below 0.1, each with its (variable, term) pairs
    large: dict[str, list[tuple[str, str]]]  # groups above 10, likewise
    time_scales: dict[str, float]  # each variable's relaxation time, in original time
    # Variables that passed their trial together, with the small parameter before the derivative, if there is one.
    fast: dict[str, str | None]
    negligible: list[tuple[str, str]]  # (variable, term) pairs that passed their trial together
    fast_error: float | None = None  # as measured with all fast variables sped up; None if there are none
    negligible_error: float | None = None  # as measured with all negligible terms dropped; None if there are none
    switched_off: list[tuple[str, str]] = field(default_factory=list)  # terms that are 0 because a constant is
    cut_short: bool = False  # whether the search ended early, so that more may be fast or negligible
    later: float | None = None  # the original time by which a later phase, outside the span, is over


def finder(
    outcome: Outcome, reduced: Network | None, ids: Mapping[str, str], seconds: float | None = None
) -> Finder | None:
    """Return the function that runs the trials of natural scales on a reduced network; None without such scales."""
    if outcome.run is None or outcome.shape is None:
        return None
    from ..approximation.findings import Finder

    return Finder(outcome, reduced, ids, seconds)


def public_findings(shown: Presentation) -> Findings | None:
    """Return a result's findings: None without natural scales, and empty ones if those could not be used."""
    found, outcome, transform, text = shown.findings, shown.outcome, shown.outcome.transform, Text().show
    if found is None:
        if outcome.failure is None:
            return None
        return Findings(until=None, reasons={}, small={}, large={}, time_scales={}, fast={}, negligible=[])

    def pairs(terms: list[TermOf]) -> list[tuple[str, str]]:
        return [(term.variable, text(term.term)) for term in terms]

    return Findings(
        until=found.until,
        reasons={text(name): reason for name, reason in transform.reasons.items()},
        small={group: pairs(terms) for group, terms in found.small.items()},
        large={group: pairs(terms) for group, terms in found.large.items()},
        time_scales=dict(found.time_scales),
        fast={name: None if small is None else text(small) for name, small in found.fast.items()},
        negligible=pairs(found.negligible),
        fast_error=found.confirmed.sped_up.error if found.confirmed.sped_up else None,
        negligible_error=found.confirmed.negligible_error,
        switched_off=pairs(found.switched_off),
        cut_short=bool(found.confirmed.cut_short),
        later=found.later.end if found.later else None,
    )
