"""What the methods of a `Mapping` take and give back, beside the values themselves."""

import pandas as pd
import pytest
from helpers import model

import sbml_nondim

# A is a concentration, measured in K. Time is measured in 1/k.
SOURCE = """compartment V = 2; species A in V = 3; A -> ; V*k*A^2/(K + A); k = 4; K = 5; K is "half saturation" """


@pytest.fixture(scope="module")
def mapping():
    return sbml_nondim.reduce(model(SOURCE), eliminate=["k", "K"]).mapping


def test_mappings_are_equal_if_they_say_the_same(mapping):
    again = sbml_nondim.reduce(model(SOURCE), eliminate=["k", "K"]).mapping
    assert (mapping, hash(mapping)) == (again, hash(again))
    assert mapping != sbml_nondim.reduce(model(SOURCE), keep=["K"]).mapping
    assert mapping != "a mapping"


def test_a_value_may_be_given_by_its_name(mapping):
    assert mapping.to_reduced({"half saturation": 6}) == mapping.to_reduced({"K": 6}) == {"A": 0.5}


def test_times_keep_their_form(mapping):
    assert type(mapping.time_to_original(8)) is float
    assert mapping.time_to_original(pd.Series([8], index=["end"])).to_dict() == {"end": 2}
    assert mapping.time_to_reduced(["2", 3]).tolist() == [8, 12]


@pytest.mark.parametrize(("method", "power"), [("course_to_original", 1), ("course_to_reduced", -1)])
def test_measure_is_required_only_if_it_changes_a_number(method, power):
    source = "compartment V = 2; species A in V = 3; substanceOnly species B in V = 1; A -> B; V*k*A^2/(K + A)"
    convert = getattr(sbml_nondim.reduce(source + "; k = 4; K = 5", eliminate=["V", "k", "K"]).mapping, method)
    time, concentration, amount = (1 / 4) ** power, 5**power, 10**power
    assert convert([1, 1, 1], ["time", "A", "B"], amounts=False) == pytest.approx([time, concentration, amount])
    assert convert([1, 1], ["time", "B"], concentrations=True) == pytest.approx([time, concentration])
    for columns in (["time", "A"], ["time", "B"], ["Time", "A"]):
        with pytest.raises(sbml_nondim.NondimError, match=r"amounts=True.*concentrations=True"):
            convert([1, 1], columns)
    assert convert([1, 1], ["time", "A"], values={"V": 1}) == pytest.approx([time, concentration])


def test_measure_is_required_in_a_set_volume():
    mapping = sbml_nondim.reduce(SOURCE.replace("V = 2", "V = 1")).mapping
    table = pd.DataFrame({"time": [4.0], "A": [1.0]})
    assert mapping.course_to_original(table).shape == (1, 2)
    with pytest.raises(sbml_nondim.NondimError, match="amounts=True"):
        mapping.course_to_original(table, values={"V": 5})
