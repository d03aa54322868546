"""A variable that grows from a small value stays above the solver's absolute tolerance."""

import numpy as np
import pytest
import roadrunner
from helpers import model

import sbml_nondim
from sbml_nondim import NondimError

EPIDEMIC = "S => I; b*S*I/N; I => R; g*I; S = 1e14; I = 0; R = 0; N = 1e14; b = 0.3; g = 0.1; T = 5; "
SEEDS = {
    "assigned": "seed = 1; at time >= T: I = seed",
    "added": "seed = 3; at time == T: I = I + seed, S = S - seed",
    "fraction": "part = 1e-14; at time >= T: I = part*S",
    "by a rule": "seed = 1; twice := 2*seed; at time >= T: I = twice",
    "inflow": "imported = 0.5; => I; imported",
    "mutation": "mu = 1e-14; S => I; mu*S",
    "inflow after an event": "imported = 0; later = 0.5; => I; imported; at time >= T: imported = later",
    "pulse": "imported = 0.5; => I; piecewise(imported, time < T, 0)",
    "seasonal inflow": "imported = 0.5; => I; imported*sin(time/T)^2",
    "by another event": "seed = 1; held = 0; at time >= 2*T: I = held; at time >= T: held = seed",
    "through a stage": "E = 0; seed = 1; E => I; g*E; at time >= T: E = seed",
}


def simulate_infected(sbml, end):
    return roadrunner.RoadRunner(sbml).simulate(0, end, 31, ["time", "[I]"])


@pytest.mark.parametrize(
    "options",
    [{}, {"natural": True}, {"shortest": True}, {"conserve": True}, {"method": "full"}, {"eliminate": ["N"]}],
    ids=str,
)
@pytest.mark.parametrize("seed", SEEDS)
def test_seeded_epidemic_at_default_tolerances(seed, options):
    source = model(EPIDEMIC + SEEDS[seed])
    expected = simulate_infected(source.replace("<eq/>", "<geq/>"), 300)["[I]"]
    result = sbml_nondim.reduce(source, **options)
    course = simulate_infected(result.sbml, result.mapping.time_to_reduced(300))
    np.testing.assert_allclose(result.mapping.course_to_original(course)["[I]"], expected, atol=0.01 * expected.max())
    assert "Natural scales were not used" not in str(result)


def test_seed_as_pivot_costs_no_parameter():
    tiny, large = (sbml_nondim.reduce(EPIDEMIC + SEEDS["assigned"], values={"seed": n}) for n in (1, 1e12))
    assert "seed" in tiny.mapping.fixed
    assert len(tiny.mapping.parameters) == len(large.mapping.parameters)
    assert tiny.warnings == ()


def test_scale_that_hides_seed_is_refused():
    with pytest.raises(NondimError, match="an event would set I to 1e-14"):
        sbml_nondim.reduce(EPIDEMIC + SEEDS["assigned"], scales={"I": "N"})


def test_tiny_initial_value_becomes_scale():
    source = "x' = r*x*(1 - x/K); x = 2; r = 1; K = 1e12"
    assert sbml_nondim.reduce(source).mapping.to_reduced() == pytest.approx({"K": 5e11, "x": 1})
    assert sbml_nondim.reduce(source, eliminate=["K"]).mapping.to_reduced() == pytest.approx({"x": 2e-12}, abs=0)
