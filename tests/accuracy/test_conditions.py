"""Conditions, a spread and a relative error: a smaller model holds wherever it was asked to, by runs of our own."""

import csv
import random
import re
import tomllib
from functools import cache

import numpy as np
import pytest
from helpers import ROOT, command, courses_at, flowing, model, off_by
from lxml import etree

import sbml_nondim
from sbml_nondim import NondimError, approximate, read_mapping, verify
from sbml_nondim.accuracy import robustness
from sbml_nondim.accuracy.draws import drawn_conditions
from sbml_nondim.sbml.read.reader import read_network
from sbml_nondim.sbml.to_system.importer import import_network

# At the file's dose the saturable route is negligible. At a low one it does most of the work.
DRUG = """Gut => A; ka*Gut; A => ; ke*A; A => ; Vm*A/(Km + A)
    Gut = dose; A = 0; dose = 1000; ka = 1; ke = 0.2; Vm = 0.5; Km = 1"""
ENZYME = """S + E -> C; k1*S*E - km1*C; C => E + P; k2*C
    S = 10; E = 0.1; C = 0; P = 0; k1 = 10; km1 = 50; k2 = 20"""
HOURS = np.linspace(0.25, 48, 192)


@cache
def enzyme():
    return approximate(ENZYME, conditions={"dilute": {"S": 1}, "rich": {"E": 0.2, "k2": 5}})


def test_a_term_stays_if_one_dose_needs_it():
    plain = approximate(DRUG, until=48)
    assert plain.dropped and off_by(DRUG, plain, {"dose": 1}, ["A"], HOURS) > 0.3
    assert not approximate(DRUG, until=48, conditions=[{"dose": 1}]).dropped
    high = approximate(DRUG, until=48, conditions=[{"dose": 500}, {"dose": 5000}])
    assert high.dropped and off_by(DRUG, high, {"dose": 500}, ["A"], HOURS) < 0.05


def test_a_bistable_switch_holds_from_both_of_its_starts():
    """Switched on, x hardly needs its basal rate. Switched off, that is all it has."""
    source = """x' = basal + v*m - x; m' = k*(x^2/(1 + x^2) - m); y' = x - y
        x = 3.5; m = 0.9; y = 0; basal = 0.02; v = 4; k = 200"""
    off, times = {"x": 0, "m": 0}, np.linspace(0.2, 20, 100)
    on_only = approximate(source, until=20, tolerance=0.1)
    assert on_only.dropped and on_only.steady == ["m"]
    both = approximate(source, until=20, tolerance=0.1, conditions=[off])
    assert both.steady == ["m"] and not both.dropped
    for values, rest in (({}, 3.75), (off, 0.022)):
        original, smaller = courses_at(source, both, values, ["x"], times)
        assert original[-1, 0] == pytest.approx(rest, rel=0.01) and smaller == pytest.approx(original, rel=0.01)


def test_a_relative_error_keeps_a_drugs_tail():
    def worst_ratio(result):
        original, smaller = courses_at(DRUG, result, {}, ["A"], HOURS)
        return abs(smaller / original - 1)[original > 1e-3 * original.max()].max()

    assert worst_ratio(approximate(DRUG, until=48)) > 0.5
    assert not approximate(DRUG, until=48, relative=1e-3).dropped
    loose = approximate(DRUG, until=48, relative=1e-3, values={"Vm": 0.005})
    original, smaller = courses_at(DRUG.replace("0.5", "0.005"), loose, {}, ["A"], HOURS)
    found = (abs(smaller - original) / np.maximum(original, 1e-3 * original.max())).max()
    assert loose.dropped and found <= loose.error <= 1.2 * found
    assert "current value, down to 0.001 of its peak, with no allowance in time" in flowing(loose)
    assert loose.verify().error == loose.error and loose.verify(values={"Vm": 0.05}).status == "failed"


def test_a_chosen_span_follows_the_tail_that_far():
    result = approximate(DRUG, relative=1e-6, observables="A", values={"Vm": 0})
    assert np.exp(-0.2 * result.until) < 2e-6 < np.exp(-0.2 * approximate(DRUG, values={"Vm": 0}).until)


def test_a_spread_holds_at_draws_that_it_has_not_seen():
    source, generator = DRUG.replace("dose = 1000", "dose = 100"), random.Random(1)
    plain, robust = approximate(source, until=48), approximate(source, until=48, spread=2)
    assert plain.dropped and not robust.dropped and plain.verify(spread=2).status == "failed"
    result = approximate(ENZYME, spread=2)
    assert result.steady == ["C"] and len(result.errors) == 9 and result.verify().error == result.error
    for _ in range(5):
        values = {name: value * 2 ** generator.uniform(-1, 1) for name, value in result.mapping.sources.items()}
        assert off_by(ENZYME, result, values, "SP", np.linspace(0.01, 1, 50) * result.until) < 0.05


def test_draws_cover_each_range_and_leave_the_structure_alone():
    source = """compartment V = 2; species x in V = 3, z in V = 0; J: x => z; V*(1 - off)*k*x^n/(K^n + x^n)
        at time > start: x = x + dose; off = 1; k = 2; n = 2.5; K = 4; start = 7; dose = 5; half := n/2"""
    draws = drawn_conditions(import_network(read_network(model(source), {})).system, 3)
    assert all(draw.values.keys() == {"x", "k", "K", "dose"} for draw in draws)
    parts = sorted(int(4 * (1 + np.log(draw.values["k"] / 2) / np.log(3))) for draw in draws)
    assert parts == list(range(8))


def test_the_errors_are_given_for_each_condition_and_variable(tmp_path):
    result = enzyme()
    assert result.conditions == {"nominal": {}, "dilute": {"S": 1}, "rich": {"E": 0.2, "k2": 5}}
    assert all(errors.keys() == {*"SECP"} for errors in result.errors.values())
    assert result.error == max(max(errors.values()) for errors in result.errors.values())
    for name, values in result.conditions.items():
        assert result.verify(values=values or None, until=None).error <= result.error
        assert (
            off_by(ENZYME, result, values, "S", np.linspace(0.01, 1, 50) * result.until) < 2 * result.errors[name]["S"]
        )
    result.report(tmp_path / "report.html")
    page = flowing((tmp_path / "report.html").read_text(encoding="utf-8"))
    worst = max(result.errors, key=lambda name: max(result.errors[name].values()))
    assert "Error of each variable" in page and "<img" in page
    assert (
        "3 of 3 sets of values passed. The worst: The approximation holds" in page and worst in result.verify().detail
    )
    assert re.search(r"rich +E=0.2 k2=5 ", str(result)) and "moved at random" not in flowing(result)


def test_the_file_has_its_conditions_in_format_1():
    mapping = etree.fromstring(enzyme().sbml.encode()).find(".//{*}mapping")
    etree.XMLSchema(file=ROOT / "docs/mapping-1.xsd").assertValid(mapping)
    assert read_mapping(enzyme().sbml) == enzyme().mapping and "at 2 further conditions" in flowing(enzyme().mapping)
    check = verify(ENZYME, enzyme().sbml.replace('values="S=1"', 'values="E=50"'))
    assert check.status == "failed" and "2 of 3" in check.detail and "'dilute'" in check.detail


def test_a_slower_condition_gets_a_longer_span():
    spans = [float(e.get("until")) for e in etree.fromstring(enzyme().sbml.encode()).iterfind(".//{*}condition")]
    assert spans[0] == enzyme().until == min(spans) and spans[2] > 1.5 * spans[0]


@pytest.mark.parametrize("control", [{"dose": 0}, {"ke": 0}])
@pytest.mark.parametrize("dose", [1, 1000])
def test_a_value_of_0_breaks_no_scale(control, dose):
    result = approximate(DRUG, until=2, values={"dose": dose}, conditions=[control])
    original, smaller = courses_at(DRUG.replace("1000", str(dose)), result, control, ["A"], [1, 2])
    assert smaller == pytest.approx(original, rel=0.01) and result.verify(conditions=[control])


def test_a_condition_sets_local_parameters_volumes_and_counts():
    source = model("""compartment V = 2; species S in V = 4, P in V = 0; y' = f*(P - y); y = 0; f = 500
        J: S => P; k*S; k = 1""").replace('<parameter id="k" value="1" constant="true"/>', "")
    source = source.replace(
        "</kineticLaw>",
        '<listOfLocalParameters><localParameter id="k" value="1"/></listOfLocalParameters></kineticLaw>',
    )
    result = approximate(source, conditions=[{"J_k": 3, "V": 5}], until=10)
    assert result.steady == ["y"] and result.verify().error == result.error
    assert not approximate(source, conditions=[{"J_k": 900}], until=10).steady


def test_named_steady_states_are_refused_with_the_condition_that_fails():
    with pytest.raises(NondimError, match=r"at slow is .* over the tolerance"):
        approximate(ENZYME, steady=["C"], conditions={"slow": {"E": 10, "k1": 0.05, "km1": 0.1, "k2": 2}})


def test_a_summary_says_how_many_runs_at_moved_values_held(monkeypatch):
    calls, real = [], robustness.drawn_conditions
    monkeypatch.setattr(robustness, "drawn_conditions", lambda *args: calls.append(args) or real(*args))
    source = DRUG.replace("dose = 1000", "dose = 100")
    fragile = approximate(source, until=48)
    assert "moved at random" not in fragile.sbml and not calls
    held = re.search(r"by up to a factor of 2, it held in (\d) of 8 runs.*give conditions or spread", flowing(fragile))
    assert 0 < int(held[1]) < 8 and fragile._repr_markdown_() and len(calls) == 1
    assert "it held in 8 of 8 runs" in flowing(approximate(ENZYME))


def test_only_assumptions_that_a_formula_needs_block_a_scan():
    """km1 is a pivot on the way, but is left only in the sum km1 + k2."""
    result = approximate(ENZYME)
    assert "km1 > 0" not in map(str, result.mapping.assumptions)
    assert off_by(ENZYME, result, {"km1": 0}, "SP", np.linspace(0.5, 10, 20)) < 0.05
    with pytest.raises(NondimError, match="k2 > 0"):
        result.mapping.to_reduced({"k2": 0})


@pytest.mark.parametrize("efficacy", [1, 1.2])
def test_nor_does_a_difference_that_no_formula_divides_by(efficacy):
    models = tomllib.loads((ROOT / "tests/data/pools.toml").read_text(encoding="utf-8"))
    source = models["hiv_protease_inhibitor"]["model"]
    assert off_by(source, approximate(source), {"eff": efficacy}, ["Ti", "VI"], np.linspace(0.1, 7, 20)) < 1e-3


def test_verify_takes_conditions_for_an_exact_file_too():
    check = sbml_nondim.reduce(DRUG).verify(conditions=[{"dose": 2}], spread=1.5, until=20)
    assert check and "10 of 10" in check.detail
    with pytest.raises(NondimError, match="At the condition 'ka=-1': These values break"):
        approximate(DRUG, scales={"time": "1/ka"}).verify(conditions=[{"ka": -1}])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"conditions": [{"dose": 1}, {"dosis": 5}]}, "Condition 2: 'dosis' is not a constant.*Did you mean dose"),
        ({"conditions": {"low": {"dose": "little"}}}, "Condition 'low': The value 'little' of dose"),
        ({"conditions": [{"Gut": 5}]}, "a formula gives the initial value of Gut.*set dose instead"),
        ({"conditions": []}, "conditions is empty"),
        ({"conditions": {"dose": 5}}, "several sets of values"),
        ({"conditions": [5]}, "A condition takes ids with values"),
        ({"conditions": "absent.csv"}, "no file absent.csv"),
        ({"conditions": {"growth": {"ke": -100}}, "until": 48}, "cannot be run at the condition 'growth'"),
        ({"spread": 0.5}, "factor above 1"),
        ({"spread": True}, "factor above 1"),
        ({"relative": 0}, "share of the peak"),
        ({"relative": True}, "share of the peak"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(NondimError, match=words):
        approximate(DRUG, **options)


def test_the_timeout_covers_all_conditions():
    with pytest.raises(NondimError, match="time limit of 2 s"):
        approximate(ENZYME, conditions=[{"S": 1 + n} for n in range(20_000)], timeout=2)


@pytest.mark.slow
def test_the_command_and_a_batch(tmp_path):
    (tmp_path / "m.ant").write_text(ENZYME)
    (tmp_path / "c.csv").write_text("name,S\nlow,1\n")
    done = command("approximate", "m.ant", "--conditions", "c.csv", "--condition", "E=0.2,k2=5", "--spread", 1.5)
    assert re.search(r"low +S=1 .*\n  E=0.2, k2=5 .*\n  worst of 8 draws", done.stdout)
    assert command("verify", "m.ant", "m.approx.xml", "--condition", "E=50", "--plot", "worst.png").returncode == 1
    assert (tmp_path / "worst.png").exists()
    assert command("approximate", "m.ant", "--conditions", "c.csv", "-o", "c.csv").returncode == 1
    assert (tmp_path / "c.csv").read_text() == "name,S\nlow,1\n"
    errors = []
    for spread in (None, 2):
        summary = sbml_nondim.batch("m.ant", "out", approximate=True, spread=spread, jobs=1).summary
        errors += [float(row["error"]) for row in csv.DictReader(summary.read_text().splitlines())]
    assert errors[0] < errors[1] == approximate(ENZYME, spread=2).error
    with pytest.raises(NondimError, match="Add approximate"):
        sbml_nondim.batch("m.ant", "out", spread=2)


def test_the_name_of_a_condition_stays_text(tmp_path):
    result = approximate(ENZYME, conditions={"<b>low": {"S": 5}, "hi|gh": {"S": 20}})
    for suffix in ("html", "md"):
        result.report(tmp_path / f"report.{suffix}")
        page = (tmp_path / f"report.{suffix}").read_text(encoding="utf-8")
        assert "<b>" not in page and ("hi|gh" in page) == (suffix == "html")
    assert "<b>" not in result.sbml and read_mapping(result.sbml) == result.mapping


def test_if_the_dose_is_0_in_the_file_a_condition_guides_the_search():
    source = ENZYME.replace("S = 10", "S = dose; dose = 0")
    result = approximate(source, conditions=[{"dose": 0}, {"dose": 10}, {"dose": 2}])
    assert result.steady == ["C"] and result.until == approximate(ENZYME).until and not result.warnings
    assert off_by(source, result, {"dose": 10}, "SP", np.linspace(0.01, 1, 50) * result.until) < 0.02
    assert result.verify().error == result.error and "nothing moves" not in flowing(result)
