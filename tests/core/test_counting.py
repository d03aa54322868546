"""Rounding never decides how often an event fires."""

import numpy as np
import pytest
import tellurium as te
from helpers import formula

import sbml_nondim

DOSING = "A' = -ke*A; A = 0; ke = 0.1; dose = 100; gap = 12; next = 1; n = 0; "
GIVE = "; at (time >= next && {}): A = A + dose, next = next + gap, n = {}"
COUNTERS = {
    "a number": DOSING + "most = 10" + GIVE.format("n < 10", "n + 1"),
    "a parameter": DOSING + "most = 10" + GIVE.format("n < most", "n + 1"),
    "a step": DOSING + "most = 30; step = 3" + GIVE.format("n < most", "n + step"),
    "down": DOSING + "most = 10; step = 1" + GIVE.format("n > -most", "n - step"),
    "a rule": DOSING + "most = 10; left := most - n" + GIVE.format("left > 0", "n + 1"),
    "a product": DOSING + "most = 120" + GIVE.format("n*gap < most", "n + 1"),
    "the time of the next": DOSING + "most = 121" + GIVE.format("next < most", "n + 1"),
    "a total": DOSING + "most = 1000" + GIVE.format("n < most", "n + dose"),
    "unequal": DOSING + "most = 10" + GIVE.format("n != most", "n + 1"),
    "a remainder": DOSING
    + "most = 3; at time >= next: next = next + gap, n = n + 1; at rem(n, most) == 0: A = A + dose",
    "a day": DOSING + "most = 7; day := floor(time/gap); B' = piecewise(dose, day <= most, 0) - ke*B; B = 0",
}


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"method": "full"}, {"natural": True, "until": 300}], ids=str)
@pytest.mark.parametrize("name", COUNTERS)
def test_a_counter_counts_as_in_the_original(name, options):
    result, times = sbml_nondim.tellurium.reduce(COUNTERS[name], **options), np.arange(0, 300, 7.317)
    assert not any("rounding" in warning or "not used" in warning for warning in result.warnings)
    most = result.mapping.sources["most"]
    for values in ({}, {"ke": 0.07}, {"ke": 0.3, "most": 2 * most - most % 2}):
        original = te.loada(COUNTERS[name] + "".join(f"; {key} = {value}" for key, value in values.items()))
        expected = np.array(original.simulate(times=list(times)))
        assert np.array(result.simulate(values=values, times=times)) == pytest.approx(expected, rel=1e-3, abs=1e-2)


def test_a_counter_is_measured_in_its_step_at_no_cost():
    source = DOSING + "most = 3000; step = 300" + GIVE.format("n < most", "n + step")
    mapping = sbml_nondim.reduce(source).mapping
    assert mapping.scales["n"] == formula("step")
    assert len(mapping.parameters) == len(sbml_nondim.reduce(source.replace("3000", "3001.5")).mapping.parameters)


def test_natural_scales_keep_only_what_a_tie_depends_on():
    source = """x' = piecewise(rate, mode == 300, 0) - k*x; x = 0; k = 1; mode = 100; rate = 0; seen = 0
        at time > 1: mode = 300, rate = 500; at x > 20 && rate > 0: seen = seen + 50"""
    result = sbml_nondim.reduce(source, natural=True)
    assert result.findings.reasons["mode"] == "kept, since it is compared for equality"
    assert [result.mapping.scales[name] for name in ("mode", "rate", "seen")] == [1, 500, 50]


@pytest.mark.parametrize("wish", [{"scales": {"n": 10}}, {"eliminate": ["most"], "method": "scaling"}])
def test_a_wish_that_loses_a_tie_is_refused(wish):
    source = DOSING + "most = 10; step = 1" + GIVE.format("n < most", "n + step")
    with pytest.raises(sbml_nondim.NondimError, match="rounding would decide n < most"):
        sbml_nondim.reduce(source, **wish)
