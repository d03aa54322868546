"""Every SBML construct: the result is valid, minimal, and the same model."""

import re

import pytest
import sympy
from helpers import FIXTURES, METHODS, UNSIMULATED, edited, formula, model, problems, same, text
from lxml import etree

import sbml_nondim
from sbml_nondim.core.expressions.floats import BINARY, UNARY

# Parameters left by the default method, from dimensional analysis of each fixture.
LEFT = {
    "algebraic_rule": 0, "amounts_and_concentrations": 1, "annotations": 0, "assignment_rule": 1, "avogadro": 0,
    "binding_and_catalysis": 1,
    "boundary_and_constant_species": 0, "comp_external": 0, "comp_submodels": 2, "constraint": 1,
    "conversion_factor": 0, "delay": 1, "enzyme": 1, "event": 3, "event_at_literal_time": 2, "fast_reaction": 2,
    "fitzhugh_nagumo": 4, "function_definition": 2, "goodwin": 4, "initial_assignment": 1, "level1": 0,
    "local_parameters": 2, "mathml_functions": 6, "michaelis_menten": 0, "piecewise": 3, "prey_predator": 3,
    "rate_of": 1, "rate_rule": 1, "sir": 2, "stoichiometry_math": 1, "two_compartments": 2,
    "variable_stoichiometry": 1, "varying_compartment": 1, "verhulst": 0, "zero_dimensional_compartment": 0,
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("name", FIXTURES)
def test_each_method_gives_valid_sbml_that_follows_the_original(name):
    results = [sbml_nondim.reduce(FIXTURES[name], method) for method in METHODS]
    scaling, standard, full = (len(result.mapping.parameters) for result in results)
    assert scaling >= standard == LEFT[name] >= full
    for result in results:
        assert problems(result.sbml) == []
        assert not any("failed its check" in warning for warning in result.warnings)
        assert sbml_nondim.read_mapping(result.sbml) == result.mapping
        assert all(isinstance(equation, sympy.Eq) for equation in result.equations)
    for result in results[1:]:
        outcome = sbml_nondim.verify(FIXTURES[name], result)
        assert outcome.status == ("inconclusive" if name in UNSIMULATED else "passed"), outcome


def written(result, path):
    """A formula of the written file, read by libSBML and not by the package."""
    import libsbml

    (element,) = etree.fromstring(result.sbml.encode()).iterfind(f".//{{*}}{path}/{{*}}math")
    for number in element.iter("{*}cn"):
        number.attrib.clear()
    return formula(libsbml.formulaToL3String(libsbml.readMathMLFromString(etree.tostring(element).decode())))


def in_reduced(original, result):
    """An original formula, with each variable replaced by scale × reduced + shift."""
    mapping = result.mapping
    frames = {sympy.Symbol(n): scale * sympy.Symbol(n) + mapping.shifts[n] for n, scale in mapping.scales.items()}
    return formula(original).subs(frames, simultaneous=True)


def in_sources(reduced, result):
    return reduced.subs({sympy.Symbol(n): group for n, group in result.mapping.parameters.items()}, simultaneous=True)


@pytest.mark.parametrize("method", METHODS)
def test_a_delay_by_exact_substitution(method):
    result = sbml_nondim.reduce(FIXTURES["delay"], method)
    rate, mapping = in_sources(written(result, "rateRule"), result), result.mapping
    (call,) = rate.atoms(sympy.core.function.AppliedUndef)
    assert call.args[0] == formula("x")
    assert same(call.args[1] * mapping.time_scale, "lag")
    expected = in_reduced("r*x*(1 - past/K)", result).subs(formula("past"), mapping.scales["x"] * call)
    assert same(rate * mapping.scales["x"] / mapping.time_scale, expected)


@pytest.mark.parametrize("method", METHODS)
def test_an_algebraic_rule_by_exact_substitution(method):
    result = sbml_nondim.reduce(FIXTURES["algebraic_rule"], method)
    factor = sympy.cancel(in_reduced("bound*(K + x) - total*x", result) / written(result, "algebraicRule"))
    assert factor != 0
    assert not factor.has(*sympy.symbols("x bound"))
    rate = in_sources(written(result, "rateRule"), result) * result.mapping.scales["x"] / result.mapping.time_scale
    assert same(rate, in_reduced("-k*bound", result))


@pytest.mark.parametrize("method", METHODS)
def test_a_fast_reaction_by_exact_substitution(method):
    result = sbml_nondim.reduce(FIXTURES["fast_reaction"], method)
    assert 'level="3" version="1"' in result.sbml
    assert re.findall(r'<reaction id="(\w+)".* fast="(\w+)"', result.sbml) == [("swap", "true"), ("drain", "false")]
    for reaction, law in (("swap", "kf*A - kr*B"), ("drain", "V*B/(K + B)")):
        flux = in_sources(written(result, f"reaction[@id='{reaction}']/{{*}}kineticLaw"), result)
        assert same(flux * result.mapping.scales["B"] / result.mapping.time_scale, in_reduced(law, result))


def test_a_fast_reaction_never_merges_with_a_slow_one():
    parallel = model("species A = 1; slow: A => ; k1*A; quick: A => ; k2*A; k1 = 1; k2 = 50")
    level_31 = parallel.replace("version2", "version1").replace('version="2"', 'version="1"')
    fast = edited(level_31, 'id="quick"', 'id="quick" fast="true"')
    assert sbml_nondim.reduce(level_31).mapping.parameters == {}
    assert len(sbml_nondim.reduce(fast, "full").mapping.parameters) == 1


def test_values_are_what_ids_mean_in_formulas():
    sources = sbml_nondim.reduce(FIXTURES["amounts_and_concentrations"]).mapping.sources
    assert (sources["A"], sources["B"]) == (4, 1)  # given as the amount 10 and the concentration 0.4, in 2.5


def test_a_local_parameter_gets_an_id_that_nothing_else_has():
    result = sbml_nondim.reduce(FIXTURES["local_parameters"])
    assert '<source id="R1_k_2" reaction="R1" local="k" value="2"/>' in result.sbml
    assert {"k": 0.1, "R1_k": 1, "R2_k": 0.3}.items() <= result.mapping.sources.items()


@pytest.mark.parametrize("name", sorted((UNARY.keys() | BINARY.keys()) - {"abs", "divide", "rem", "not", "implies"}))
def test_the_argument_of_a_function_keeps_its_value(name):
    call = {"power": "2^(x/K)", "root": "root(x/K, 2)", "neq": "(x != K)", "quotient": "quotient(x, K)"}
    rate = call.get(name, f"{name}(x/K)").replace("ceiling", "ceil")
    result = sbml_nondim.reduce(model(f"x' = -a*{rate}; x = 0.7; K = 2; a = 3"), "scaling")
    assert result.mapping.scales["x"] == formula("K")
    assert result.mapping.parameters == {}
    assert problems(result.sbml) == []


@pytest.mark.parametrize(
    ("extra", "pinned"),
    [
        ("at time > 4: x = 2*x", {"time"}),
        ("at x < 1: x = K", {"x"}),
        ("at x < K/2: x = 3", {"x"}),
        ("at 0.5 after x < K/2: x = K", {"time"}),
        ("at x < K/2, priority = x: x = K", {"x"}),
        ("at x < 0: x = K", set()),
        ("y := piecewise(x, time < 2, K)", {"time"}),
        ("y := piecewise(x, x < K, 1)", {"x", "y"}),
        ("y := min(x, 1)", {"x", "y"}),
        ("y := rem(x, K)", set()),
        ("y := x*floor(time)", {"time"}),
        ("y := delay(x, 2)", {"time"}),
        ("y := 0*sin(x)", set()),
        ("x = 2 + 1", {"x"}),
        ("constraint: x < 100", {"x"}),
    ],
)
def test_every_piece_of_math_constrains(extra, pinned):
    assert set(sbml_nondim.explain(model(f"x' = -V*x/(K + x); x = 3; V = 2; K = 5; {extra}")).pinned) == pinned


def test_a_function_that_reads_time_is_opened_up():
    source = model("function f(k)\n k*2\nend\nx' = -f(k)*x + c; x = 1; k = 0.3; c = 2")
    clock = '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>'
    result = sbml_nondim.reduce(edited(source, '<cn type="integer"> 2 </cn>', clock), keep=["k"])
    assert problems(result.sbml) == []
    assert "functionDefinition" not in result.sbml


def test_a_random_draw_scales_with_its_bounds_but_other_distributions_pin():
    source = model("function u(a, b)\n (a + b)/2\nend\nx' = -k*x^2; x = u(lo, hi); k = 2; lo = 1; hi = 3")
    note = '<annotation><distribution xmlns="http://sbml.org/annotations/distribution" definition="urn:d/%s"/>'

    def marked(kind):
        return edited(source, '<functionDefinition id="u">', f'<functionDefinition id="u">{note % kind}</annotation>')

    assert sbml_nondim.explain(marked("uniform")).pinned == {}
    assert "x" in sbml_nondim.explain(marked("gamma")).pinned
    assert "urn:d/uniform" in sbml_nondim.reduce(marked("uniform")).sbml


def test_an_amount_stays_one_where_the_volume_follows_an_algebraic_rule():
    source = model("compartment V; V := p; var p = 1; 0 = p - a; const a = 4; species S in V = 8; S => ; k*S*V; k = 2")
    result = sbml_nondim.reduce(edited(source, "initialConcentration", "initialAmount"), keep=["S"])
    assert 'initialAmount="8"' in result.sbml
    assert result.mapping.scales["V"] == 1


def test_a_level_1_fraction_as_a_stoichiometry():
    source = re.sub('species="B"[^/]*', 'species="B" stoichiometry="3" denominator="2"', text("level1"))
    result = sbml_nondim.reduce(source, keep=["time"], share=["A", "B"])
    assert sympy.cancel(result.equations[1].rhs / result.equations[0].rhs) == sympy.Rational(-3, 2)
    assert sbml_nondim.verify(source, result)


def test_a_missing_size_is_announced_and_never_a_pivot():
    result = sbml_nondim.reduce(edited(text("two_compartments"), ' size="4"', ""))
    assert "No value is set for outside" in result.warnings[0]
    assert "outside" in result.mapping.parameters


def test_a_sloppy_original_still_gives_a_valid_result():
    source = text("boundary_and_constant_species").replace(
        "<reaction ", '<reaction metaid="m" sboTerm="7" compartment="no" '
    )
    source = re.sub("<listOfModifiers>.*?</listOfModifiers>", "", source, flags=re.DOTALL)
    assert (
        problems(sbml_nondim.reduce(edited(source, "<ci>k1</ci>", "<ci>k1</ci><exponentiale/>"), keep=["E"]).sbml) == []
    )


def test_a_harmless_validation_error_is_a_warning():
    result = sbml_nondim.reduce(edited(text("verhulst"), '<parameter id="a"', '<parameter colour="red" id="a"'))
    assert any("not quite valid" in warning and "colour" in warning for warning in result.warnings)
    assert problems(result.sbml) == []
