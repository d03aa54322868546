"""Natural scales, and what they show."""

import json

import lxml.html
import numpy as np
import pytest
import roadrunner
import sympy
from helpers import FIXTURES, OTHER_TOOLS, TEXTBOOK, UNSIMULATED, command, formula, problems, python, same
from systems import system

import sbml_nondim
from sbml_nondim import NondimError
from sbml_nondim.core.findings import Failure
from sbml_nondim.core.pipeline import reduce_system
from sbml_nondim.core.system import Options
from sbml_nondim.simulation.sampling import unsimulated


def natural(name, **options):
    return sbml_nondim.reduce(TEXTBOOK[name]["model"], natural=True, conserve=True, **options)


def freedom(mapping):
    return len(mapping.to_reduced().keys() - mapping.fixed.keys())


def test_the_enzyme_has_a_fast_complex_and_little_enzyme():
    result = natural("enzyme_heineken")
    values, findings = result.mapping.to_reduced(), result.findings
    assert list(findings.fast) == ["C"]
    assert values[findings.fast["C"]] < 0.01
    assert any(values[group] == pytest.approx(1e-8 / 1e-5) for group in findings.small)
    assert findings.reasons["C"] == "conserved total"
    assert findings.time_scales["C"] == pytest.approx(1 / (4e6 * 1e-5 + 40), rel=0.1)


def test_the_oregonator_has_two_small_parameters():
    values = natural("oregonator").mapping.to_reduced()
    assert values["eps_X"] == pytest.approx(0.0099, rel=0.01)
    assert 5e-6 < values["eps_Y"] < 5e-5


def test_the_bead_has_a_fast_velocity():
    result = natural("bead_on_hoop")
    assert result.findings.fast == {"v": "eps"}
    assert "eps*dv/dtau" in str(result)


@pytest.mark.parametrize("name", TEXTBOOK)
def test_variables_are_of_order_1_at_no_cost_in_parameters(name):
    result = sbml_nondim.reduce(TEXTBOOK[name]["model"], natural=True)
    mapping, runner = result.mapping, roadrunner.RoadRunner(result.sbml)
    course = runner.simulate(0, mapping.time_to_reduced(result.findings.until), 3000)
    assert all(0.1 <= peak <= 10 for peak in abs(np.array(course)[:, 1:]).max(axis=0))
    assert freedom(mapping) <= freedom(sbml_nondim.reduce(TEXTBOOK[name]["model"]).mapping)
    assert result.findings.reasons.keys() == {"time", *mapping.scales}
    assert mapping.to_original({}) == pytest.approx(mapping.sources)


@pytest.mark.slow
@pytest.mark.parametrize("name", FIXTURES)
def test_every_construct_takes_natural_scales(name):
    result = sbml_nondim.reduce(FIXTURES[name], natural=True, conserve=True)
    assert not any("not used" in warning for warning in result.warnings)
    assert (result.findings.until is None) == (name in UNSIMULATED)
    assert any("formulas and initial values alone" in w for w in result.warnings) == (name in UNSIMULATED)
    assert problems(result.sbml) == problems(sbml_nondim.reduce(FIXTURES[name]).sbml)
    assert result.verify().status == ("inconclusive" if name in UNSIMULATED else "passed")


def test_each_scale_has_its_reason():
    result = sbml_nondim.reduce(TEXTBOOK["lotka_volterra"]["model"], natural=True)
    assert result.mapping.scales == {"N": formula("d/c"), "P": formula("a/b")}
    assert result.findings.reasons["P"] == "balance of birth and pred"


def test_a_bare_number_no_longer_leaves_a_unit():
    result = sbml_nondim.reduce(OTHER_TOOLS / "dose_at_24.ant", natural=True)
    assert result.warnings == ()
    assert "still have a unit" not in str(result)
    assert result.findings.until >= 48
    assert [value for name, value in result.mapping.to_reduced().items() if name != "C"] == [pytest.approx(2.4)]


def test_until_is_the_span_that_matters():
    source = "x' = r*x*(1 - x/K); x = 1; r = 1; K = 1e6"
    assert sbml_nondim.reduce(source, natural=True, until=1).mapping.scales["x"] == formula("x")
    assert sbml_nondim.reduce(source, natural=True, until=50).mapping.scales["x"] == formula("K")
    chosen = sbml_nondim.reduce(source, natural=True)
    assert 17 <= chosen.findings.until <= 55
    assert "by when the model has settled" in " ".join(str(chosen).split())
    for options, message in (({"until": 1}, "Add natural"), ({"natural": True, "until": -1}, "positive number")):
        with pytest.raises(NondimError, match=message):
            sbml_nondim.reduce(source, **options)


def test_terms_that_never_matter_are_named():
    source = "x' = a - b*x - c*x^2; x = 1; a = 2; b = 1; c = 1e-4"
    assert sbml_nondim.reduce(source, natural=True).findings.negligible == [("x", "-c*x^2")]
    assert sbml_nondim.reduce(source.replace("1e-4", "0.1"), natural=True).findings.negligible == []


@pytest.mark.parametrize("method", ["scaling", "standard", "full"])
def test_it_combines_with_the_other_options(method):
    options = {"scales": {"time": "1/k2"}, "groups": {"q": "km1/k2"}, "keep": ["P"], "method": method}
    result = sbml_nondim.reduce(FIXTURES["binding_and_catalysis"], natural=True, **options)
    mapping = result.mapping
    assert (mapping.time_scale, mapping.scales["P"], mapping.parameters["q"]) == (formula("1/k2"), 1, formula("km1/k2"))
    assert same(mapping.scales["C"], "E")
    assert result.verify()


def test_a_run_that_never_ends_gives_the_default_scales(tmp_path):
    source = OTHER_TOOLS / "chattering.xml"
    done = command("reduce", source, "--natural", "--until", 1e7, "--timeout", 1, "-o", "m.xml")
    assert "Natural scales were not used, since the run passed its limit of 0.5 s" in done.stderr
    assert sbml_nondim.read_mapping("m.xml") == sbml_nondim.reduce(source).mapping


@pytest.mark.parametrize("options", [{}, {"conserve": ["z"]}, {"scales": {"y": "K"}}])
def test_a_run_that_fails_gives_the_result_without_natural(options):
    source = "x' = a*x^2; y' = -b*y/(K + y); z' = b*y/(K + y); x = 1; y = 3; z = 0; a = 2; b = 5; K = 1e-3"
    result = sbml_nondim.reduce(source, natural=True, until=10, **options)
    assert result.mapping == sbml_nondim.reduce(source, **options).mapping
    assert result.warnings[-1].startswith("Natural scales were not used, since libRoadRunner cannot run")
    assert (result.findings.until, result.findings.fast) == (None, {})


def test_events_that_recur_for_ever_do_not_stop_the_search_for_a_span():
    result = sbml_nondim.reduce("x' = k; n = 0; x = 0; k = 1; L = 2; at x > L: x = 0, n = n + 1", natural=True)
    assert 10 <= result.findings.until <= 100


def test_without_the_simulator_and_in_any_process_the_bytes_are_the_same():
    path = str(FIXTURES["binding_and_catalysis"])
    code = f"import sbml_nondim; r = sbml_nondim.reduce({path!r}, natural=True); print(r.sbml, r.warnings, end='')"
    assert python(code) == f"{sbml_nondim.reduce(path, natural=True).sbml} ()"
    alone = python("import sys; sys.modules['roadrunner'] = None\n" + code)
    assert "initial values alone, since simulating needs roadrunner" in alone
    assert "as E, with which it is conserved" in alone


@pytest.mark.slow
def test_json_and_the_report(tmp_path):
    done = command(
        "reduce", FIXTURES["binding_and_catalysis"], "--natural", "--until", 200, "--json", "--report", "r.html"
    )
    findings = json.loads(done.stdout)["findings"]
    assert (findings["until"], set(findings["fast"])) == (200, {"E", "C"})
    page = lxml.html.parse(tmp_path / "r.html").getroot()
    assert len(page.xpath("//img")) == 3
    assert "holds for one run" in page.text_content()


def test_plain_equations():
    t, a, b, c = sympy.symbols("t a b c")
    x, y = sympy.Function("x")(t), sympy.Function("y")(t)
    equations, values = {x: -a * x, y: b * x - c * y}, {x: 5, y: 0, a: 1, b: 2, c: 1000}
    assert sbml_nondim.reduce_odes(equations, values=values, natural=True).findings.fast == {"y": "eps"}
    with pytest.raises(NondimError, match="Add them to values"):
        sbml_nondim.reduce_odes(equations, natural=True)


def test_the_enzyme_comes_out_as_in_the_books():
    result = natural("enzyme_heineken")
    assert "eps*dC/dtau = S - (p1 + S)*C\n" in str(result)
    assert result.findings.small == {"eps": [("C", "eps*rateOf(C)"), ("P", "-eps*C")]}


@pytest.mark.parametrize(
    "source",
    [
        "model m()\n k = 3; q = 4\nend",
        "model m()\n k = 3\n constraint: time < 1e9\nend",
        "x' = a - b*x; y := 1/(K*(g - 1)); z' = g*K*x/(K*x + 1) - z; x = 0; z = 0; a = 1; b = 2; K = 3; g = 10",
        "x' = sec(a) - factorial(n)*x; x = 0; a = 1; n = 4",
    ],
)
def test_odd_formulas_still_get_plain_natural_scales(source):
    result = sbml_nondim.reduce(source, natural=True)
    assert result.findings is not None
    formulas = (*result.mapping.scales.values(), *result.mapping.parameters.values(), result.mapping.time_scale)
    assert not any(sympy.sympify(formula).atoms(sympy.Function) for formula in formulas)
    assert result.verify()


def test_unbounded_growth_is_measured_by_its_start():
    result = sbml_nondim.reduce("x' = r*x; y' = a - b*y; x = 3; y = 0; r = 2; a = 5; b = 1", natural=True, until=50)
    assert result.mapping.to_reduced()["x"] == 1


@pytest.mark.parametrize(
    ("law", "options"),
    [("piecewise(k*A, time < T, 0)", {"conserve": ["A"]}), ("pulse(k*U, time, T)", {"scales": {"B": "K", "A": "K/q"}})],
)
def test_the_simulator_compiles_a_branch_that_reads_a_rule(law, options):
    source = f"""function pulse(v, t, last) piecewise(v, t < last, 0) end
    J1: A -> B; {law}; J2: B -> A; k*q*B*A/(K + U); U := A*B/K; A = 2; B = 1; k = 3; q = 0.5; K = 4; T = 1.5"""
    assert sbml_nondim.reduce(source, **options).verify().status == "passed"


def test_equal_totals_still_cancel_exactly():
    source = """G -> a + b; k*G*R; a + b -> G; q*a*b; a -> c; u*a; c -> a; w*c; R -> Q; s*R; Q -> R; z*Q
    G = 1.3e7; a = 0; b = 0; c = 0; R = 0; Q = 7e5; k = 1e-6; q = 0.3; u = 7; w = 11; s = 3; z = 1e-13"""
    runner = roadrunner.RoadRunner(sbml_nondim.reduce(source, natural=True, conserve=["G", "b", "Q"]).sbml)
    assert runner["b"] == 0


def test_totals_that_are_in_a_system_already_survive_a_failed_run():
    conserved = reduce_system(system("A' = -k*A; B' = k*A; A = 1; B = 0; k = 2"), "standard", Options(conserve=True))
    totals, failed = conserved.transform.totals, unsimulated(conserved.system, Failure("integration", "it failed"))
    outcome = reduce_system(conserved.system, "standard", Options(natural=True), lambda: failed, totals)
    assert (list(outcome.transform.totals), outcome.failure) == (["B_total"], failed.failure)
