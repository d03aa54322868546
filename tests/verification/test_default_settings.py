"""Written files follow their originals at libRoadRunner's default settings, and `verify` fails those that do not."""

import random

import numpy as np
import pytest
import roadrunner
from helpers import model

import sbml_nondim
from sbml_nondim.api.reduction import Reduction
from sbml_nondim.core import pipeline
from sbml_nondim.sbml.write import document

COLUMNS = ["time", "[S]", "[I]", "[R]", "[A]", "[B]"]


def generate_model(seed):
    """Return an epidemic and a drug in random units, with `{instant}` for the comparison that times their events."""
    rng = random.Random(seed)
    population, rate, volume = 10 ** rng.uniform(2, 14), 10 ** rng.uniform(-3, 2), 10 ** rng.uniform(-2, 2)
    seed_event = rng.choice(["I = seed", "I = I + seed, S = S - seed", "I = part*S"])
    drug = rng.choice(
        [
            "A => B; V*k*A",
            "A -> B; V*k*A - W*q*B",
            "A => B; V*k*A; B => A; W*q*A*B*on/dose; at time {instant} late: on = 4",
            "A => B; V*k*A; B => ; W*q*B; at time {instant} late: A = A + dose",
            "A => B; V*k*A; at time {instant} late: B = B + dose",
        ]
    )
    dose = 10 ** rng.uniform(-3, 6)
    source = f"""compartment V = {volume}, W = {volume * rng.uniform(0.3, 3)}; species S in V, I in V, R in V
        species A in V, B in W; S = {population}; I = 0; R = 0; A = {rng.choice([dose, f"{dose * volume}/V"])}; B = 0
        S => I; V*b*S*I/N; I => R; V*g*I; at time {{instant}} T: {seed_event}; {drug}
        N = {population}; b = {rng.uniform(2, 4) * rate}; g = {rate}; seed = {rng.randint(1, 5)}; on = 0
        part = {1 / population}; k = {rng.uniform(0.5, 1) * rate}; q = {rng.uniform(0.5, 2) * rate}; dose = {dose}
        T = {rng.uniform(0.5, 3) / rate}; late = {rng.uniform(5, 15) / rate}"""
    return source, 60 / rate, {"V": volume * rng.uniform(0.5, 2)}


def simulate_at_defaults(sbml, end, values=()):
    """Return a run of a file whose attributes have been changed, by id."""
    for name, value in dict(values).items():
        before, found, after = sbml.partition(f'<compartment id="{name}"')
        head, _, rest = after.partition('size="')
        sbml = f'{before}{found}{head}size="{value}"{rest.partition(chr(34))[2]}'
    return roadrunner.RoadRunner(sbml).simulate(0, end, 41, COLUMNS)


def assert_close(actual, expected):
    peaks = abs(np.array(expected)).max(axis=0)
    np.testing.assert_allclose(np.array(actual) / peaks, np.array(expected) / peaks, atol=0.01)


@pytest.mark.parametrize("seed", range(24))
def test_written_file_follows_original(seed):
    source, end, volumes = generate_model(seed)
    reference = model(source.format(instant=">="))  # which is what `==` means here, and what libRoadRunner finds
    options = {"conserve": seed % 3 > 0, "natural": seed % 6 == 5}
    result = sbml_nondim.tellurium.reduce(source.format(instant="==" if seed % 2 else ">="), **options)
    mapping = sbml_nondim.read_mapping(result.sbml)
    course = simulate_at_defaults(result.sbml, mapping.time_to_reduced(end))
    assert_close(mapping.course_to_original(course), simulate_at_defaults(reference, end))
    in_volume = result.simulate(0, end, 41, values=volumes)
    assert_close([*zip(*(in_volume[column] for column in COLUMNS))], simulate_at_defaults(reference, end, volumes))


def test_verify_fails_lost_dose(monkeypatch):
    monkeypatch.setattr(document, "widen_instants", lambda network: network)
    result = sbml_nondim.reduce("A => ; k*A; A = 1; k = 0.01; T = 7; D = 5; at time == T: A = A + D")
    assert result.verify().status == "failed"


@pytest.mark.parametrize("start", [16, 18, 22, 25])
def test_verify_fails_depleted_member(monkeypatch, start):
    monkeypatch.setattr(Reduction, "_check_default_runs", lambda *_: None)
    source = f"A => B; k*A; B => A; r*A*B; A = 1; B = 0; k = 1; r = 0; T = {start}; at time >= T: r = 3"
    verification = sbml_nondim.reduce(source, conserve=["A"]).verify()
    assert verification.status == "failed"
    assert "conserve another member" in verification.detail


@pytest.mark.parametrize("population", [1e12, 1e14])
def test_verify_fails_tiny_seed(monkeypatch, population):
    monkeypatch.setattr(pipeline, "enlarge_tiny_seeds", lambda outcome, _, options: (outcome, options))
    source = f"""S => I; b*S*I/N; I => R; g*I; S = {population}; I = 0; R = 0; N = {population}; b = 0.3; g = 0.1
        T = 5; seed = 1; at time >= T: I = seed"""
    verification = sbml_nondim.reduce(source).verify()
    assert verification.status == "failed"
    assert "at default tolerances" in verification.detail
