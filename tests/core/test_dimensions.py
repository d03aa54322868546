"""Nothing is called dimensionless that is not."""

import json

import pytest
from helpers import FIXTURES, OTHER_TOOLS, command, model

import sbml_nondim

DOSE = OTHER_TOOLS / "dose_at_24.ant"


def with_unit(result):
    return [name.lstrip("#") for name in sbml_nondim.read_mapping(result.sbml)._transform.with_unit]


def test_a_bare_time_keeps_its_unit_and_so_does_a_rate():
    result = sbml_nondim.reduce(DOSE)
    (warning,) = result.warnings
    assert "time keeps its unit, because of `time > 24` in the trigger" in warning
    assert "still have a unit: k." in warning
    for printed in (str(result), str(sbml_nondim.read_mapping(result.sbml))):
        assert "Parameters that still have a unit\n  parameter  formula  value\n  k " in printed
        assert "Dimensionless groups" not in printed
    assert json.loads(command("reduce", DOSE, "--json").stdout)["with_unit"] == ["time", "k"]
    assert "time > 24" in sbml_nondim.explain(DOSE).pinned_constants["k"]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("m' = a*(1 - m) - b*m; m = 0.1; a = 2; b = 3", []),
        ("p' = w - a*sin(p); p = 0.1; a = 2; w = 3", []),
        ("x' = -k*x*f; f := x/(K + x); x = 1; k = 2; K = 3", []),
        ("m' = (f - m)/T; f := 1/(1 + exp(-v/s)); v' = -v/T; m = 0; v = 1; s = 2; T = 3", []),
        ("x' = a - 2*k*x^2 - b*x*u; u := piecewise(1, time > T, 0); x = 1; a = 2; k = 3; b = 4; T = 5", []),
        ("x' = -V*x/(0.5 + x) - k*x; x = 1; V = 2; k = 1", ["x", "V"]),
        ("x' = -V*x/(1 + x) - k*x; x = 1; V = 2; k = 1", ["x"]),
        ("x' = a - 0.1*x - b*x^n; x = 1; a = 1; b = 2; n = 2.5", ["time", "x", "b"]),
        ("v' = (E - v)*exp(-0.1*v)/T - v/U; v = 1; E = 2; T = 1; U = 3", ["v", "E"]),
    ],
)
def test_fractions_and_angles_are_harmless_and_other_numbers_are_not(source, expected):
    result = sbml_nondim.reduce(model(source))
    assert with_unit(result) == expected
    assert bool(result.warnings) == bool(expected)


def test_a_quantity_declared_dimensionless_is_believed():
    assert sbml_nondim.reduce(model("x' = -V*x/(0.5 + x); x = 1; V = 2; x has dimensionless")).warnings == ()


def test_a_unit_that_the_user_keeps_is_listed_without_a_warning():
    result = sbml_nondim.reduce(FIXTURES["sir"], keep=["time"])
    assert {"time", "gamma", "omega"} <= set(with_unit(result))
    assert result.warnings == ()
