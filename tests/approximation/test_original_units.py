"""The smaller model with the original's own ids, constants and units."""

from functools import cache
from itertools import product

import libsbml
import numpy as np
import pytest
import roadrunner
from helpers import FIXTURES, UNSIMULATED, command, flowing, formula, model, run_at, same

import sbml_nondim
from sbml_nondim import NondimError, approximate

ENZYME = """compartment cell = 2; species S in cell = 10, E in cell = 0.1, C in cell = 0, P in cell = 0
    bind: S + E -> C; cell*(k1*S*E - km1*C); cat: C => E + P; cell*k2*C; leak: S => P; cell*kz*S
    k1 = 10; km1 = 50; k2 = 20; kz = 1e-6; unit per_minute = 1/(60 second); k2 has per_minute; S is "glucose\""""
TIMES = np.linspace(0.5, 20, 40)


@cache
def enzyme():
    return approximate(ENZYME)


def errors_in(sbml):
    document = libsbml.readSBMLFromString(sbml)
    document.checkConsistency()
    found = map(document.getError, range(document.getNumErrors()))
    return [error.getMessage() for error in found if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR]


def units_of(sbml, name):
    document = libsbml.readSBMLFromString(sbml)
    units = document.getModel().getElementBySId(name).getDerivedUnitDefinition()
    return libsbml.UnitDefinition.printUnits(libsbml.UnitDefinition.convertToSI(units), True)


@pytest.mark.parametrize("values", [{}, {"S": 30, "k2": 5}, {"cell": 7, "km1": 0}])
def test_it_follows_the_original_with_no_conversion(values):
    original, smaller = (run_at(sbml, values, "SP", TIMES) for sbml in (model(ENZYME), enzyme().sbml_in_original_units))
    assert smaller == pytest.approx(original, abs=0.02 * original.max())


def test_it_keeps_ids_names_and_units_and_drops_what_it_no_longer_reads():
    sbml = enzyme().sbml_in_original_units
    document = libsbml.readSBMLFromString(sbml)
    own = document.getModel()
    assert not errors_in(sbml) and own.getSpecies("S").getName() == "glucose"
    assert [own.getParameter(name).getValue() for name in ("k1", "km1", "k2")] == [10, 50, 20]
    assert units_of(sbml, "k2") == units_of(model(ENZYME), "k2") and not own.getParameter("kz")


def test_the_units_that_level_2_has_built_in_are_declared():
    document = libsbml.readSBMLFromString(model(ENZYME))
    assert document.setLevelAndVersion(2, 4, False)
    minutes = document.getModel().createUnitDefinition()
    minutes.setId("time")
    unit = minutes.createUnit()
    unit.setKind(libsbml.UNIT_KIND_SECOND), unit.setMultiplier(60)
    source = libsbml.writeSBMLToString(document)
    sbml = approximate(source).sbml_in_original_units
    assert not errors_in(sbml) and 'timeUnits="time"' in sbml and 'multiplier="60"' in sbml
    assert all(units_of(sbml, name) == units_of(source, name) for name in ("S", "cell"))


@pytest.mark.parametrize("name", sorted(FIXTURES.keys() - UNSIMULATED)[::3])
def test_it_is_valid_for_any_construct(name):
    try:
        result = approximate(FIXTURES[name], until=2)
    except NondimError as error:
        assert "libRoadRunner cannot" in str(error)
    else:
        assert not errors_in(result.sbml_in_original_units)
        assert roadrunner.RoadRunner(result.sbml_in_original_units).simulate(0, 2, 3) is not None


def test_it_is_marked_and_can_be_reduced_and_explained(tmp_path):
    enzyme().write(path := tmp_path / "smaller.xml", original_units=True)
    text = path.read_text(encoding="utf-8")
    assert '(approximation)"' in text and "This is an approximation: C is at its steady state" in text
    assert "urn:sbml-nondim:approximation:1" in text and "urn:sbml-nondim:mapping" not in text
    again = sbml_nondim.reduce(path, method="full")
    assert again.verify() and "itself an approximation" in flowing(again.warnings)
    assert sbml_nondim.explain(path, measured=["S"]).undetermined
    with pytest.raises(NondimError, match="original's units, so it has no mapping"):
        sbml_nondim.verify(ENZYME, path)


def test_antimony_and_copasi_run_it(tmp_path):
    (tmp_path / "m.ant").write_text(ENZYME)
    done = command("approximate", "m.ant", "--original-units", "-o", "smaller.ant")
    antimony = (tmp_path / "smaller.ant").read_text(encoding="utf-8")
    assert "in the original's units" in done.stdout and "This is an approximation" in antimony
    (expected,) = run_at(model(ENZYME), {}, "SP", [5])
    assert run_at(model(antimony), {}, "SP", [5])[0] == pytest.approx(expected, rel=0.03)
    document = pytest.importorskip("COPASI").CRootContainer.addDatamodel()
    document.importSBMLFromString(enzyme().sbml_in_original_units)
    document.getTask("Time-Course").getProblem().setDuration(5)
    assert document.getTask("Time-Course").process(True)
    found = [document.getModel().getMetabolite(name).getConcentration() for name in ("glucose", "P")]
    assert found == pytest.approx(expected, rel=0.03)


def test_sympy_has_the_rate_law():
    rate = enzyme().equations_in_original_units[0]
    plain = rate.rhs.subs(rate.lhs.expr, formula("S"))
    assert str(rate.lhs.expr) == "S(t)" and same(plain, "-k2*E_total*S/(S + (km1 + k2)/k1)")


def test_a_group_with_a_unit_becomes_one_of_its_parameters():
    groups = {"Km": "(km1 + k2)/k1", "Vmax": "k2*E_total", "kappa": "Km/P_total"}
    result = approximate(ENZYME, groups=groups, scales={"S": "P_total"})
    assert same(result.mapping.parameters["kappa"], "(km1 + k2)/k1/(S + C + P)") and result.verify()
    rate = result.equations_in_original_units[0]
    assert same(rate.rhs.subs(rate.lhs.expr, formula("S")), "-Vmax*S/(S + Km)")
    assert "has the parameters Km = (km1 + k2)/k1 and Vmax = k2*E_total" in flowing(result)
    smaller = run_at(result.sbml_in_original_units, {"Km": 14}, "SP", TIMES)
    assert smaller == pytest.approx(run_at(model(ENZYME), {"k1": 5}, "SP", TIMES), abs=0.2)


def test_scales_and_shortest_apply_to_the_smaller_model():
    stated = approximate(ENZYME, groups={"Km": "(km1 + k2)/k1"}, scales={"S": "Km"})
    assert same(stated.mapping.scales["S"], "(km1 + k2)/k1") and stated.error == enzyme().error
    shortest = approximate(ENZYME, shortest=True)
    assert shortest.steady == ["C"] and len(shortest.mapping.parameters) <= 1 and shortest.verify()
    with pytest.raises(NondimError, match="no constant or variable 'k9'"):
        approximate(ENZYME, groups={"g": "k9/k2"})


def test_an_exact_result_is_not_called_an_approximation():
    result = approximate("A -> B; f*A - b*B; A = 1; B = 0; f = 1; b = 1", groups={"K": "f/b", "rate": "f + b"})
    assert "approximation" not in result.sbml_in_original_units and "K" in result.mapping.parameters
    assert run_at(result.sbml_in_original_units, {}, "AB", [50])[0] == pytest.approx([0.5, 0.5])


ASSIGNED = """S + E -> C; k1*S*E - k2*C; C => E + P; k3*C
    S = S0; E = E0; C = 0.01; P = 0; S0 = 10; E0 = 0.04; k1 = 100; k2 = 100; k3 = 10"""


@pytest.mark.parametrize(
    ("observables", "values"), [*product([None, "P"], [{"S0": 40}, {"E0": 0.01}]), ("P", {"init(P)": 3})]
)
def test_a_total_follows_what_is_set_in_tellurium(observables, values):
    found = []
    for sbml in (model(ASSIGNED), approximate(ASSIGNED, observables=observables).sbml_in_original_units):
        runner = roadrunner.RoadRunner(sbml)
        for name, value in values.items():
            runner[name] = value
        runner.reset()
        found.append(np.array(runner.simulate(0, 100, 11, ["P"])))
    assert found[1] == pytest.approx(found[0], abs=0.01 * found[0].max())


def test_the_start_of_a_complex_reaches_both_of_its_totals():
    source = ASSIGNED.replace("S = S0; E = E0", "S = 10; E = 0.04")
    smaller = run_at(approximate(source, observables="P").sbml_in_original_units, {"C_0": 0.05}, "P", TIMES)
    assert smaller == pytest.approx(run_at(model(source), {"C": 0.05}, "P", TIMES), abs=0.15)


@pytest.mark.parametrize("observable", ["A", "M"])
def test_an_amount_is_diluted_in_another_volume(observable):
    source = "compartment V = 5; species A in V, M in V; A = 100/V; M = 0; A => M; CL*A; CL = 1"
    smaller = approximate(source, observables=observable).sbml_in_original_units
    expected = run_at(model(source), {"V": 10}, observable, TIMES)
    assert run_at(smaller, {"V": 10}, observable, TIMES) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("observables", [None, ["P"]])
@pytest.mark.parametrize("enzyme_is", ["E", "E0", "C"])
def test_a_group_of_a_value_that_is_gone_is_refused(observables, enzyme_is):
    source = ASSIGNED if enzyme_is == "E0" else ASSIGNED.replace("E = E0", "E = 0.04")
    with pytest.raises(NondimError, match="total"):
        approximate(source, observables=observables, groups={"Vmax": f"k3*{enzyme_is}"})


def test_a_group_has_its_unit_in_any_volume_and_at_any_condition():
    source = "compartment V = 3; species A in V, B in V; A -> B; k*A/(K + A); A = 5; B = 0; k = 1; K = 2"
    result = approximate(source, observables="A", groups={"CL": "k/K"}, conditions=[{"k": 0}])
    assert 'id="CL"' in result.sbml_in_original_units and "CL" not in result.mapping.parameters


def test_a_scale_may_name_a_constant_that_only_a_total_holds():
    result = approximate(ASSIGNED, observables="P", scales={"P": "S0"})
    assert str(result.mapping.scales["P"]) == "S0" and result.verify(values={"S0": 20})
