"""Both ways, from the written file alone."""

import numpy as np
import pandas as pd
import pytest
import roadrunner
from helpers import FIXTURES, METHODS, ROOT, edited, formula, model

import sbml_nondim
from sbml_nondim import NondimError

RELEASED = ROOT / "tests/data/format-1.nondim.xml"  # as version 1.0.0 wrote it; never to be regenerated


def mapping_of(name, method="standard", **options):
    return sbml_nondim.read_mapping(sbml_nondim.reduce(FIXTURES[name], method, **options).sbml)


def test_format_1_still_opens_whole():
    mapping = sbml_nondim.read_mapping(RELEASED)
    assert mapping.sources == {
        "cell": 2, "X": 3, "g": 0.5, "E": 4, "a": 1.5, "c": 0.25, "spare": 9, "use_k": 0.1, "y": 2,
    }  # fmt: skip
    assert mapping.parameters == {"load": formula("use_k*(a - c)/g^2")}
    assert mapping.fixed == {"cell": 1, "spare": 1, "c": 0, "E": 0, "g": 1, "a": 1}
    assert (mapping.time_scale, mapping.scales["X"], mapping.shifts["y"]) == tuple(
        map(formula, ("1/g", "(a - c)/g", "E"))
    )
    assert (formula("a - c") > 0) in mapping.assumptions
    assert mapping.to_original({"load": 1})["use_k"] == pytest.approx(0.2)
    restored = mapping.course_to_original([1, 1, 1, 1, 1], ["time", "[X]", "X", "y", "use"])
    assert restored == pytest.approx([2, 2.5, 5, 6.5, 2.5])


def test_unknown_parts_are_ignored_and_a_later_format_is_named():
    sample = RELEASED.read_text(encoding="utf-8")
    extended = edited(sample, '<source id="g"', '<novel id="1"/><source colour="red" id="g"')
    assert sbml_nondim.read_mapping(extended) == sbml_nondim.read_mapping(sample)
    with pytest.raises(NondimError, match="Upgrade"):
        sbml_nondim.read_mapping(edited(sample, "mapping:1", "mapping:3"))
    with pytest.raises(NondimError, match="no sbml-nondim mapping"):
        sbml_nondim.read_mapping(FIXTURES["sir"])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", FIXTURES)
def test_values_go_there_and_back(name, method):
    mapping = mapping_of(name, method)
    moved = {key: value * (1.02 + place / 200) for place, (key, value) in enumerate(mapping.sources.items())}
    pivots = {key: moved[key] for key in mapping.fixed}
    assert mapping.to_original(mapping.to_reduced(moved), pivots) == pytest.approx(moved)


def test_values_and_times_by_the_papers_formulas():
    mapping = mapping_of("prey_predator", eliminate=["r", "k1", "k2"])
    expected = {"s": 0.125, "e": 1.5 / 8, "h": 2 * 0.6 / 0.9, "n": 0.5, "p": 1.5 * 0.9 / 16}
    assert mapping.to_reduced({"r": 2}) == pytest.approx(expected)
    assert mapping.to_original({"s": 0.5}, {"r": 4})["s"] == pytest.approx(2)
    assert mapping.time_to_original(6) == pytest.approx(5)
    assert mapping.time_to_reduced([1, 2], {"r": 3}) == pytest.approx([3, 6])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.to_reduced({"c": 2}), r"break the assumption a - c > 0: it comes to -0.5"),
        (lambda m: m.to_reduced({"b": 0}), r"assumption b > 0"),
        (lambda m: m.to_original({}, {"c": 9}), "break the assumption.*Choose other reduced values or pivots"),
        (lambda m: m.to_reduced({"aa": 2}), "Did you mean a"),
        (lambda m: m.to_reduced({"a": "much"}), "not a number"),
        (lambda m: m.to_original({"a": 2}), "not a parameter or initial value"),
        (lambda m: m.to_original({}, {"x": 2}), "not a pivot"),
        (lambda m: m.course_to_original(np.ones((2, 2))), "no column names"),
        (lambda m: m.course_to_original(np.ones((2, 3)), ["time", "x"]), "shape"),
        (lambda m: m.course_to_original(np.ones((2, 2)), ["time", "predation"]), "flux that maps one to one"),
    ],
)
def test_what_cannot_be_mapped_is_an_error(call, message):
    with pytest.raises(NondimError, match=message):
        call(mapping_of("verhulst"))


def run(sbml, end, columns):
    runner = roadrunner.RoadRunner(sbml)
    runner.integrator.relative_tolerance = 1e-10
    return runner.simulate(0, end, 9, columns)


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("amounts_and_concentrations", ["[A]", "A", "B", "[B]", "convert", "decay", "cell"]),
        ("varying_compartment", ["[X]", "X", "[Q]", "Q", "cell", "lose"]),
        ("boundary_and_constant_species", ["[X]", "[Feed]", "Feed", "[Waste]", "[E]"]),
        ("conversion_factor", ["[A]", "[B]", "convert"]),
        ("rate_rule", ["[A]", "A", "T"]),
    ],
)
def test_roadrunner_results_in_both_directions(name, columns):
    result, columns = sbml_nondim.reduce(FIXTURES[name]), ["time", *columns]
    mapping = sbml_nondim.read_mapping(result.sbml)
    original, reduced = run(str(FIXTURES[name]), 4, columns), run(result.sbml, mapping.time_to_reduced(4), columns)
    restored = mapping.course_to_original(reduced)
    assert restored.colnames == columns
    assert np.array(restored) == pytest.approx(np.array(original), rel=1e-6)
    assert np.array(mapping.course_to_reduced(original)) == pytest.approx(np.array(reduced), rel=1e-6)


def test_dataframes_keep_their_form_and_are_not_changed():
    mapping = mapping_of("verhulst")  # time by 1, x by 4
    frame = pd.DataFrame({"Time": [0, 2], "[x]": [1, 0.5]})
    assert mapping.course_to_original(frame, values={"a": 2.5}).to_dict("list") == {"Time": [0, 1], "[x]": [8, 4]}
    indexed = mapping.course_to_original(frame.set_index("Time"), values={"a": 2.5})
    assert indexed["[x]"].to_dict() == {0: 8, 1: 4}
    assert frame["[x]"].tolist() == [1, 0.5]


def test_time_is_converted_under_any_of_its_names_and_never_guessed():
    mapping = sbml_nondim.reduce(model("x' = -t*x^2 - k*x; x = 1; t = 3; k = 0.1"), keep=["t", "x"]).mapping
    frame = pd.DataFrame({"x": [1, 2]}, index=pd.Index([0, 1], name="Time (s)"))
    assert mapping.course_to_original(frame).index.tolist() == [0, 10]
    for columns, message in ((["time", "T"], "look like time"), (["t", "x"], "could be time or")):
        with pytest.raises(NondimError, match=message):
            mapping.course_to_original([1, 1], columns)


def test_a_scan_of_a_shifted_constant_species_as_an_amount():
    source = model("compartment V = 2; species $X in V = 5, S in V = 1; S' = (X - c)*k - S*k; c = 1; k = 3")
    mapping = sbml_nondim.reduce(source, keep=["X", "S", "V"]).mapping
    assert mapping.parameters["X"] == formula("X - c")
    assert mapping.course_to_original([[8], [16]], ["X"], amounts=True).ravel() == pytest.approx([10, 18])


def test_values_without_a_closed_form_still_map_back():
    source = model(
        "compartment V = 2; species S in V = 0, Q in V = 2; S -> Q; c*x/(f^2 + x^2); Q -> ; c*S; "
        "x' = D*(x - a) - d*x; x = b + c; D = a + b; a = 1.45; b = 0.53; c = 1.47; d = -0.43; f = 1.5"
    )
    mapping = sbml_nondim.reduce(source, "full").mapping
    assert mapping.to_original(mapping.to_reduced({"c": 1.5})) == pytest.approx(mapping.sources | {"c": 1.5})


def test_a_group_that_hides_a_sign_assumes_it():
    source = model("x' = a*x - d*x^2 + d; x = 1; a = 2; d = 3")
    mapping = sbml_nondim.reduce(source, eliminate=["d"], groups={"G": "(a/d)^2"}).mapping
    with pytest.raises(NondimError, match="assumption a > 0"):
        mapping.to_reduced({"a": -2})


def test_a_scanned_exponent_changes_the_scale_row_by_row():
    mapping = mapping_of("goodwin", eliminate=["K"])
    restored = mapping.course_to_original([[1, 1], [2, 1]], ["n", "z"])
    assert restored == pytest.approx(np.array([[1, 3], [2, 3**0.5]]))
