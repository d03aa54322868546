"""`to_original` inverts `to_reduced`, under every option."""

import random

import pytest
from generated import generated, moved
from helpers import FIXTURES, formula

import sbml_nondim
from sbml_nondim import NondimError

OPTIONS = {
    "method": ["scaling", "standard", "full"],
    "conserve": [False, True, True],
    "natural": [False, True],
    "keep": [(), (), ["time"], ["k"], ["y"]],
    "eliminate": [(), (), (), ["q"]],
    "initial": [(), (), (), ["y"]],
    "share": [(), (), (), [("A", "B")]],
    "scales": [{}, {}, {"time": "1/q"}, {"B": "K"}],
    "groups": [{}, {}, {}, {"ratio": "q/f"}],
}
GROWING = """compartment c = 1; c' = g*c; species A in c = 0.5, B in c = 2
    B -> A; V*B/(K + B); A -> B; c*k*A; g = 0.03; V = 3; K = 0.3; k = 2"""


def there_and_back(mapping, values):
    return mapping.to_original(mapping.to_reduced(values), {name: values[name] for name in mapping.fixed})


def reduced_somehow(case, rng):
    """With the first random options that the model allows."""
    while True:
        options = {name: rng.choice(choices) for name, choices in OPTIONS.items()}
        try:
            return sbml_nondim.reduce(case.text(), until=3 if options["natural"] else None, **options)
        except NondimError as error:
            assert "please report" not in str(error).lower()


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(100))
def test_values_go_there_and_back(seed):
    rng, case = random.Random(seed), generated(seed)
    mapping = sbml_nondim.read_mapping(reduced_somehow(case, rng).sbml)
    compared = 0
    for changed in [*(moved(case.values, rng) for _ in range(4)), {}]:
        values = mapping.sources | changed
        if all(assumption.subs(values) for assumption in mapping.assumptions):
            assert there_and_back(mapping, values) == pytest.approx(values, rel=1e-7, abs=1e-9)
            compared += 1
    assert compared


def test_a_total_goes_by_a_volume_if_its_variable_is_a_group():
    """The reduced values already give A, in terms of K."""
    mapping = sbml_nondim.reduce(GROWING, conserve=["A"]).mapping
    values = mapping.sources | {"c": 2, "V": 4}
    assert mapping.fixed == {"K": 1, "k": 1, "c": 1}
    assert there_and_back(mapping, values) == pytest.approx(values)
    assert mapping.to_original(mapping.to_reduced(values), {"A_total": 5}) == pytest.approx(values)
    with pytest.raises(NondimError, match="no A_total was found that gives A = 7"):
        mapping.to_original({}, {"A": 7})


def test_a_total_whose_variable_starts_at_0_goes_by_another_member():
    mapping = sbml_nondim.reduce(
        FIXTURES["binding_and_catalysis"], conserve=["E", "P"], scales={"S": "P_total"}
    ).mapping
    assert (mapping.scales["S"], mapping.sources["P"]) == (formula("S + C + P"), 0)
    values = mapping.sources | {"S": 5 * mapping.sources["S"]}
    assert there_and_back(mapping, values) == pytest.approx(values)
    with pytest.warns(UserWarning, match="do not determine P_total"):
        mapping.to_original(mapping.to_reduced(values), {"P": 0})
    values["P"] = values["S"]
    assert mapping.to_original(mapping.to_reduced(values), {"P": values["P"]}) == pytest.approx(values)


def test_a_pivot_lends_its_id_only_if_the_way_back_stays_open():
    """The groups hold K only in K·(1 + I/Ki), which does not give it back."""
    flux = "V*(x - y*I/Keq)/(K*(1 + x/K + I/Ki))"
    source = f"""x' = a - {flux}; y' = {flux} - b*y/(q + y); x = 0; y = 0
        a = 0.5; b = 1; V = 0.5; K = 2; Ki = 7; I = 0.1; Keq = 2; q = 1"""
    mapping = sbml_nondim.reduce(source, natural=True, until=10).mapping
    values = {name: value * (1 + place / 50) for place, (name, value) in enumerate(mapping.sources.items())}
    assert there_and_back(mapping, values) == pytest.approx(values)
