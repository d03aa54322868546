"""A set volume keeps whichever of amount and concentration the file gives, through every interface."""

import libsbml
import numpy as np
import pytest
import roadrunner
from helpers import model

import sbml_nondim

# Antimony writes 10/V as initialAmount="10", and 3*V for a species that stands for its amount as initialConcentration.
SPECIES = """species A in V, B in V, $E in V; substanceOnly species M in V; A = 10/V; B = 2; E = 4/V; M = 3*V
    A => B; V*k*E*A^2; M => ; q*M*B; k = 0.1; q = 0.2"""
VOLUMES = {"number": ("compartment V = 2; ", "V"), "formula": ("compartment V = 2*w; w = 1; ", "w")}
COLUMNS = ["time", "[A]", "[B]", "M"]


def simulate_edited(source, name, value):
    """Return the course of a file in which libSBML has changed one attribute."""
    document = libsbml.readSBMLFromString(source)
    if name == "V":
        libsbml.Compartment.setSize(libsbml.Model.getCompartment(document.getModel(), name), value)
    else:
        libsbml.Parameter.setValue(libsbml.Model.getParameter(document.getModel(), name), value)
    return np.array(roadrunner.RoadRunner(libsbml.writeSBMLToString(document)).simulate(0, 1, 3, COLUMNS))


def build_source(volume):
    declaration, name = VOLUMES[volume]
    source = model(declaration + SPECIES)
    assert 'initialAmount="10"' in source
    assert 'initialConcentration="3"' in source
    return source, name


@pytest.mark.parametrize("options", [{}, {"conserve": ["B"]}, {"natural": True}], ids=str)
@pytest.mark.parametrize("volume", VOLUMES)
def test_simulate_follows_edited_file(volume, options):
    source, name = build_source(volume)
    instance = roadrunner.RoadRunner(source)
    instance.timeCourseSelections = COLUMNS
    result = sbml_nondim.tellurium.reduce(instance, **options)
    actual = result.simulate(0, 1, 3, values={name: 5})
    assert np.array(actual) == pytest.approx(simulate_edited(source, name, 5), rel=1e-4)


@pytest.mark.parametrize("volume", VOLUMES)
def test_mapping_of_file_agrees_with_values_option(volume):
    source, name = build_source(volume)
    mapping = sbml_nondim.read_mapping(sbml_nondim.reduce(source, eliminate=["E"]).sbml)
    edited = sbml_nondim.reduce(source, values={name: 5}).mapping
    assert mapping.to_reduced({name: 5}) == pytest.approx(mapping.to_reduced(edited.sources))
    assert mapping.to_original({}, pivots={name: 5})["E"] == pytest.approx(edited.sources["E"])


def test_set_species_overrides_its_amount():
    result = sbml_nondim.tellurium.reduce(build_source("number")[0])
    assert result.simulate(0, 1, 2, values={"V": 5, "A": 7})["[A]"][0] == pytest.approx(7)


def test_verify_keeps_amount():
    source = "compartment V = 1; species A in V; A = 10/V; A => ; V*k*piecewise(A, A < T, 0); k = 1; T = 6"
    result = sbml_nondim.reduce(source)
    assert result.verify().status == "inconclusive"  # nothing moves until A is diluted below T
    assert result.verify(values={"V": 2}).status == "passed"


def test_condition_of_approximation_keeps_amounts():
    source = """compartment V = 1; species S in V, E in V, C in V, P in V; S = 1/V; E = 0.5/V; C = 0; P = 0
        S + E -> C; V*(k1*S*E - km1*C); C => E + P; V*k2*C; k1 = 1; km1 = 100; k2 = 1"""
    by_volume = sbml_nondim.approximate(source, conditions={"small": {"V": 0.01}})
    by_species = sbml_nondim.approximate(source, conditions={"small": {"V": 0.01, "S": 100, "E": 50}})
    assert by_volume.errors["small"] == pytest.approx(by_species.errors["small"], rel=1e-3, abs=1e-6)
