"""A slow process that a span of a few periods or doses cannot show is named, and keeps its terms."""

import numpy as np
import pytest
from helpers import courses, flowing

import sbml_nondim
from sbml_nondim import approximate

DRUG = "G' = -ka*G; C' = ka*G - ke*C; E' = q*(C - E); G = 1; C = 0; E = 0; ka = 1; q = 500; ke = {}; "
BRUSSELATOR = "x' = a - (b + 1)*x + x^2*y; y' = b*x - x^2*y; x = 1; y = 1; a = 1; b = 3; "


def findings(source):
    return sbml_nondim.reduce(source, natural=True).findings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "relaxation_time"),
    [
        (DRUG.format(5e-4) + "at rem(time, 24) > 12: G = G + 1", 2_000),
        (DRUG.format(5e-4) + "n = 1; at time > 24*n: G = G + 1, n = n + 1", 2_000),
        (BRUSSELATOR + "z' = e*(x - z); z = 0; e = 2e-3", 500),
        ("x' = sin(w*time) - k*x; z' = d*(x^2 - z); x = 0; z = 0; w = 1; k = 1; d = 1e-3", 1_000),
    ],
    ids=["periodic doses", "counted doses", "an oscillator", "a forcing"],
)
def test_what_accumulates_keeps_its_loss_and_is_a_later_phase(source, relaxation_time):
    result, found = approximate(source), findings(source)
    assert (result.dropped, found.negligible) == ([], [])
    assert result.until < relaxation_time < result.later / 3 < 5 * relaxation_time and found.later == result.later
    assert f"set until to {result.later:g}" in flowing(result)


def test_a_drug_that_accumulates_reaches_its_plateau_in_the_smaller_model():
    source = DRUG.format(5e-4) + "n = 1; at time > 24*n: G = G + 1, n = n + 1"
    result = approximate(source)
    right, got = courses(source, result, ["C"], np.linspace(0, 12_001, 1_001))
    assert result.steady == ["E"] and 82 < right[-1] < 84 and got[-1] == pytest.approx(right[-1], rel=0.01)


@pytest.mark.parametrize(
    ("source", "name"),
    [
        (BRUSSELATOR + "z' = e*(x - z); z = 0; e = 1e-8; y2' = q*(y - y2); y2 = 1; q = 1e4", "z"),
        ("N' = r*N - k*C*N; C' = -ke*C; E' = q*(C - E); E = 0; q = 500; N = 1; C = 9; r = 1e-4; k = 1; ke = 1", "N"),
    ],
    ids=["too slow to follow", "a tumour that grows back"],
)
def test_a_phase_that_is_not_seen_to_end_is_named_without_a_time(source, name):
    result = approximate(source)
    assert result.steady and (result.dropped, result.later, findings(source).negligible) == ([], None, [])
    assert f"{name} moves on for as long as the run was continued" in flowing(result)
    assert "has settled" not in flowing(result)
    assert f"A later phase of {name} is not tested" in sbml_nondim.verify(source, result.sbml).detail


@pytest.mark.parametrize(
    "source",
    [
        BRUSSELATOR,
        BRUSSELATOR + "auc' = x; auc = 0; clock' = 1; clock = 0",
        "x' = x*(a - y); y' = y*(x - b); x = 3; y = 1; a = 1; b = 1",
        "x' = y; y' = -x - d*y; x = 1; y = 0; d = 0.01",
        DRUG.format(0.1) + "at rem(time, 24) > 12: G = G + 1",
    ],
    ids=["a limit cycle", "with an area and a clock", "a conserved orbit", "a damped swing", "a drug that clears"],
)
def test_an_oscillation_alone_has_no_later_phase(source):
    assert "later phase" not in flowing(sbml_nondim.reduce(source, natural=True))
