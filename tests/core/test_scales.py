"""The modeller's own scales and groups."""

import numpy as np
import pytest
import roadrunner
import sympy
from helpers import FIXTURES, TEXTBOOK, UNSIMULATED, command, formula, model, problems, rates, same
from hypothesis import given, settings
from hypothesis import strategies as st

import sbml_nondim
from sbml_nondim import NondimError

ENZYME = TEXTBOOK["enzyme_heineken"]


def in_the_books_form(form, **more):
    options = {key: form[key] for key in ("groups", "scales", "conserve") if key in form}
    return sbml_nondim.reduce(form["model"], **options | more)


@pytest.mark.slow
@pytest.mark.parametrize("name", TEXTBOOK)
def test_the_books_form_from_its_scales(name):
    form, result = TEXTBOOK[name], in_the_books_form(TEXTBOOK[name])
    assert rates(result).keys() == form["rates"].keys()
    assert all(same(rates(result)[variable], rate) for variable, rate in form["rates"].items())
    assert problems(result.sbml) == []
    assert result.verify()
    mapping = sbml_nondim.read_mapping(result.sbml)
    assert mapping == result.mapping
    assert mapping.to_original({}) == pytest.approx(mapping.sources, rel=1e-9, abs=1e-18)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, form in TEXTBOOK.items() if not form.get("needs_scales")])
def test_groups_alone_give_equations_about_as_short_as_the_books(name):
    form, found = TEXTBOOK[name], rates(in_the_books_form(TEXTBOOK[name], scales=None))
    book = sum(sympy.count_ops(formula(rate)) for rate in form["rates"].values())
    assert sum(map(sympy.count_ops, found.values())) <= 1.2 * book + 1


def test_groups_that_release_1_0_0_took_keep_their_pivots_and_scales():
    mapping = sbml_nondim.reduce(FIXTURES["sir"], groups={"R0": "beta*N/gamma"}).mapping
    plain = sbml_nondim.reduce(FIXTURES["sir"]).mapping
    assert (mapping.fixed, mapping.scales, mapping.time_scale) == (plain.fixed, plain.scales, plain.time_scale)


def test_a_scan_and_the_jacobian_are_right_where_a_reaction_is_split():
    result = in_the_books_form(ENZYME)
    assert '<reaction id="bind_C"' in result.sbml
    runner = roadrunner.RoadRunner(result.sbml)
    runner.eps, runner.K, runner.S, runner.C = 0.5, 2.0, 0.7, 0.2
    assert list(runner.getRatesOfChange()) == pytest.approx([-0.7 + (0.7 + 2 - 0.375) * 0.2, (0.7 - 2.7 * 0.2) / 0.5])
    assert np.array(runner.getFullJacobian()) == pytest.approx(np.array([[-0.8, 2.325], [1.6, -5.4]]), rel=1e-4)


def test_copasi_follows_a_scan_too():
    copasi = pytest.importorskip("COPASI")
    result, document = in_the_books_form(ENZYME), copasi.CRootContainer.addDatamodel()
    document.importSBMLFromString(result.sbml)
    loaded = document.getModel()
    loaded.getModelValue("eps").setInitialValue(0.5)
    loaded.updateInitialValues(loaded.getModelValue("eps").getInitialValueReference())
    task = document.getTask("Time-Course")
    task.getProblem().setDuration(1)
    assert task.process(True)
    runner = roadrunner.RoadRunner(result.sbml)
    runner.eps = 0.5
    runner.simulate(0, 1, 2)
    assert loaded.getMetabolite("C").getConcentration() == pytest.approx(runner["[C]"], rel=1e-4)


def test_original_fluxes_map_back():
    result, columns = in_the_books_form(ENZYME), ["time", "bind", "cat", "[E]"]
    original, reduced = roadrunner.RoadRunner(model(ENZYME["model"])), roadrunner.RoadRunner(result.sbml)
    original.integrator.absolute_tolerance = 1e-20
    restored = result.mapping.course_to_original(reduced.simulate(0, 2, 3, columns))
    assert np.array(restored) == pytest.approx(np.array(original.simulate(0, 50, 3, columns)), rel=2e-3)


def test_a_scale_that_differs_by_a_number_becomes_a_stoichiometry():
    result = sbml_nondim.reduce("J: A => B; k*A; A = 3; B = 0; k = 2", scales={"A": "A", "B": "4*A"})
    assert result.sbml.count("<reaction ") == 1
    assert 'species="A" stoichiometry="4"' in result.sbml
    assert result.verify()


def test_a_volume_of_1_that_a_formula_leaves_out_is_put_back():
    mapping = in_the_books_form(ENZYME).mapping
    assert same(mapping.time_scale, "default_compartment/(k1*(E + C))")
    assert mapping.time_to_original(1, {"default_compartment": 3}) == pytest.approx(75)


def test_without_groups_the_coefficients_become_the_groups():
    result = sbml_nondim.reduce(TEXTBOOK["oregonator"]["model"], scales=TEXTBOOK["oregonator"]["scales"])
    assert same(rates(result)["Y"], "(f*Z - k1*Y - X*Y)/eps_Y")
    assert same(result.mapping.parameters["eps_X"], "k5*B/(k3*A)")


def test_an_initial_value_in_a_scale_becomes_a_group_and_maps_back():
    result = sbml_nondim.reduce(ENZYME["model"], scales={"time": "1/(k1*E)", "S": "S", "C": "E"})
    assert result.warnings == ()
    assert same(result.mapping.parameters["eps"], "k1*E/(km1 + k2)")
    back = sbml_nondim.read_mapping(result.sbml).to_original({"eps": 0.01})
    assert back["k1"] * back["E"] / (back["km1"] + back["k2"]) == pytest.approx(0.01)
    assert result.verify()


def test_a_scale_may_cost_a_parameter():
    result = sbml_nondim.reduce(FIXTURES["verhulst"], scales={"time": "1/a"})
    assert any("Your scales cost 1 parameter" in warning for warning in result.warnings)
    assert result.verify()


@pytest.mark.slow
@pytest.mark.parametrize("name", FIXTURES)
def test_every_construct_takes_other_scales(name):
    plain = sbml_nondim.reduce(FIXTURES[name])
    rigid, values = plain._outcome.system.rigid, plain.mapping.sources
    usable = [source for source in plain.mapping.parameters if 0 < values[source] < np.inf]
    factors = [f"(1 + ({plain.mapping.parameters[source]})**2)" for source in usable] or ["3"]
    subjects = {"time": plain.mapping.time_scale} | {n: s for n, s in plain.mapping.scales.items() if n not in rigid}
    scales = {n: f"({s})*{factors[i % len(factors)]}*{i + 2}" for i, (n, s) in enumerate(subjects.items())}
    result = sbml_nondim.reduce(FIXTURES[name], scales=scales)
    assert problems(result.sbml) == problems(plain.sbml)
    assert result.verify().status == ("inconclusive" if name in UNSIMULATED else "passed")


SPECIES, CONSTANTS = ["A", "B", "C"], ["k1", "k2", "k3", "K", "V"]
LAWS = ["k1*{0}", "k2*{0}*{1}", "V*{0}/(K + {0})", "k3*{0}/(1 + ({1}/K)^n)", "k1*{0} - k3*{1}", "V*exp(-{1}/K)*{0}/K"]
reactions = st.tuples(st.permutations(SPECIES), st.sampled_from(LAWS), st.sampled_from(["", "2 "]))
products = st.lists(
    st.sampled_from([*CONSTANTS, "A", "2", "pi", "(k1 + k3)", "1/K", "sqrt(k2)"]), min_size=1, max_size=3
)


@pytest.mark.slow
@settings(max_examples=25)
@given(
    st.lists(reactions, min_size=2, max_size=4),
    st.dictionaries(st.sampled_from(["time", *SPECIES]), products.map("*".join), min_size=1),
    st.sampled_from(["scaling", "standard", "full"]),
)
def test_random_scales_are_certified_and_map_back(steps, scales, method):
    lines = [f"J{i}: {x} -> {n}{y}; c*({law.format(x, y)})" for i, ((x, y, _), law, n) in enumerate(steps)]
    source = model(
        "compartment c = 2, d = 0.5; species A in c = 1.3, B in c = 0.4, C in d = 0.7\n"
        + "\n".join(lines)
        + "\nout: C => ; k1*C; A0: A => ; k3*A; B0: B => ; k2*B^2\n"
        + "k1 = 0.7; k2 = 1.1; k3 = 0.3; K = 2; V = 1.7; n = 2.5"
    )
    result = sbml_nondim.reduce(source, method, scales=scales)
    mapping = sbml_nondim.read_mapping(result.sbml)
    for name, scale in scales.items():
        assert same(mapping.time_scale if name == "time" else mapping.scales[name], formula(scale).subs("pi", sympy.pi))
    moved = {name: value * (1 + 0.01 * place) for place, (name, value) in enumerate(mapping.sources.items())}
    back = mapping.to_original(mapping.to_reduced(moved), {name: moved[name] for name in mapping.fixed})
    assert back == pytest.approx(moved, rel=1e-6)
    columns = ["time", "[A]", "[B]", "[C]"]
    course = roadrunner.RoadRunner(result.sbml).simulate(0, mapping.time_to_reduced(1.0), 3, columns)
    expected = roadrunner.RoadRunner(source).simulate(0, 1, 3, columns)
    assert np.array(mapping.course_to_original(course)) == pytest.approx(np.array(expected), rel=1e-3)


def test_a_group_narrows_the_symmetries():
    result = sbml_nondim.reduce(TEXTBOOK["birth_death"]["model"], groups={"R0": "b/d"})
    assert same(rates(result)["N"], "N*(R0 - 1 - N)")


@pytest.mark.parametrize("wish", [{"eliminate": ["Km"]}, {"initial": ["Km"]}])
def test_the_advice_for_a_derived_constant_works(wish):
    source = TEXTBOOK["derived_constants"]["model"]
    with pytest.raises(NondimError, match=r"scales=\{.S.: .Km.\}\.$"):
        sbml_nondim.reduce(source, **wish)
    assert same(rates(sbml_nondim.reduce(source, scales={"S": "Km"}))["S"], "-S/(1 + S)")


@pytest.mark.parametrize(
    ("wish", "message"),
    [
        ({"scales": {"S": "-N"}}, "has to be a positive number"),
        ({"scales": {"S": "R"}}, "comes to 0"),
        ({"scales": {"N": "2"}}, "N is a constant"),
        ({"scales": {"Time": "1/gamma"}}, "Did you mean time"),
        ({"scales": {"S": "M"}}, "no constant or variable 'M'"),
        ({"scales": {"S": "N"}, "keep": ["S"]}, "also in keep or initial"),
        ({"scales": {"S": "R_total"}}, "Add R to conserve"),
        ({"scales": ["S"]}, "takes ids with formulas"),
    ],
)
def test_an_impossible_scale_is_explained(wish, message):
    with pytest.raises(NondimError, match=message):
        sbml_nondim.reduce(FIXTURES["sir"], **wish)


def test_the_command_prints_the_form():
    options = [f"--scale={name}={scale}" for name, scale in ENZYME["scales"].items()]
    options += [f"--group={name}={group}" for name, group in ENZYME["groups"].items()]
    done = command("reduce", FIXTURES["binding_and_catalysis"], "--conserve", "E,P", *options, "--verify")
    assert done.returncode == 0
    assert "eps*dC/dtau = S - (K + S)*C\n" in done.stdout


def test_second_order_equations_with_scales():
    t, m, b, k = sympy.symbols("t m b k")
    x, v = sympy.Function("x")(t), sympy.Function("x_t")(t)
    spring = sympy.Eq(m * x.diff(t, 2) + b * x.diff(t) + k * x, 0)
    result = sbml_nondim.reduce_odes(spring, scales={t: b / k, x: "x(0)", v: "x*k/b"}, groups={"eps": m * k / b**2})
    found = {equation.lhs: equation.rhs for equation in result.equations}
    assert found[x.diff(t)] == v
    assert sympy.simplify(found[v.diff(t)] + (v + x) / sympy.Symbol("eps")) == 0


@pytest.mark.parametrize("reader", ["z' = J2/V - d*z; z = 1", "z := J2/(V*d)"])
def test_a_rule_may_read_a_reaction(reader):
    source = f"""J1: -> A; a; J2: A -> B; k*A/(K + A); J3: B -> ; b*B; {reader}
    A = 1; B = 2; a = 0.5; k = 3; K = 4; b = 0.7; d = 0.2; V = 5"""
    result = sbml_nondim.reduce(source, scales={"time": "1/b", "A": "a/b", "B": "K"})
    assert result.verify()
    assert sbml_nondim.reduce(source, natural=True).findings


def test_no_group_is_a_difference_that_loses_a_constant():
    source = """x' = a*y - (b + c)*x; y' = 1 - d*y + c*x*x/(1 + x); w' = c*x - b*w
    x = 1; y = 1; w = 0; a = 2; b = 3; c = 1e-15; d = 5"""
    assert sbml_nondim.reduce(source, natural=True).verify()


def test_a_scale_may_be_a_logarithm():
    source = "V' = g*(E - V); E := R*ln(outside/inside); V = 0; g = 2; R = 26; outside = 150; inside = 15"
    result = sbml_nondim.reduce(source, scales={"V": "R*ln(outside/inside)", "E": "R*ln(outside/inside)"})
    assert result.verify()


def test_a_scale_that_holds_a_number_and_a_power_of_that_number():
    source = "x' = r - d*x^2*f; f := x^n/(1 + x^n); x = 1; r = 2; d = 3; n = 0.5"
    assert sbml_nondim.reduce(source, scales={"x": "10*(10*r/d)^n"}).verify()
