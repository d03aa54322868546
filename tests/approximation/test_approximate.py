"""`approximate`: what goes, what is written, and that the error is the true one."""

import math
import re
import tomllib
from functools import cache

import libsbml
import numpy as np
import pytest
import roadrunner
import sympy
from helpers import FIXTURES, ROOT, courses, flowing, formula, model, problems, rates, same

import sbml_nondim
from sbml_nondim import NondimError, approximate
from sbml_nondim.approximation import problem, search, trials
from sbml_nondim.approximation.changes import Steady
from sbml_nondim.core.expressions.printing import text
from sbml_nondim.runtime.isolation import TimeLimitError
from sbml_nondim.sbml.read.reader import read_reduced
from sbml_nondim.sbml.xml.document import parse

REGIMES = tomllib.loads((ROOT / "tests/data/regimes.toml").read_text(encoding="utf-8"))
ENZYME = REGIMES["enzyme"]["model"]
CHAIN = "species A = 2, B = 0, C = 0; make: A => B; k1*A; use: B => C; k2*B; k1 = 0.01; k2 = 8"
TWO = "x' = -x; y' = 900*(x - y); z' = 800*(x - z); w' = 2*(x - w); x = 1; y = 0; z = 0; w = 0"


@cache
def smaller(name):
    return approximate(REGIMES[name]["model"])


def network(result):
    return read_reduced(parse(result.sbml))


def schemes(result):
    """Each reaction's reactants and products with their counts, from the written text."""
    signs = {"reactant": -1, "product": 1}
    return {
        name: {p.species: signs[p.role] * p.stoichiometry for p in reaction.participants if p.role in signs}
        for name, reaction in network(result).reactions.items()
    }


def test_mass_action_becomes_michaelis_and_menten_with_no_hint():
    result = approximate(FIXTURES["binding_and_catalysis"])
    ((group, definition),) = result.mapping.parameters.items()
    assert result.steady == ["C"] and list(rates(result)) == ["S"]
    assert same(rates(result)["S"], f"-S/({group} + S)")
    substrate, enzyme = "(S + C + P)", "(E + C)"
    assert same(definition, f"(km1 + k2)/(k1*{substrate})")
    assert same(result.mapping.time_scale, f"{substrate}/(k2*{enzyme})")
    ((name, scheme),) = schemes(result).items()
    assert scheme == {"S": -1, "P": 1}
    assert same(formula(text(network(result).reactions[name].law.expr)), f"S/({group} + S)")


def test_the_covalent_cycle_becomes_goldbeter_and_koshlands_equation():
    result = smaller("goldbeter_koshland")
    assert sorted(result.steady) == ["C1", "C2"] and sorted(result.dropped) == [("W", "-C1"), ("W", "-C2")]
    assert len(result.mapping.parameters) == 3
    assert "dWs/dtau = W/(W + p1) - p2*Ws/(Ws + p3)\n  W = 1 - Ws\n" in str(result)


@pytest.mark.parametrize("name", REGIMES)
def test_known_regimes(name):
    result, known = smaller(name), REGIMES[name]
    assert len(result.steady) >= known.get("removes", 0)
    assert set(result.steady).isdisjoint(known.get("slow", ()))
    assert result.error <= 0.05 and result.cut_short == (name == "lorenz")  # which no two runs agree on
    assert problems(result.sbml) == []
    written = network(result)
    assert set(result.steady) <= {f.target for f in written.formulas if f.tag == "assignmentRule"}
    assert set(result.steady) <= result.mapping.scales.keys()
    assert sbml_nondim.read_mapping(result.sbml) == result.mapping


@pytest.mark.parametrize("name", ["enzyme", "robertson", "gene_expression", "reactive_intermediate", "overdamped"])
def test_the_error_holds_point_by_point_after_the_layer(name):
    """These courses are smooth, so a shift in time by the error moves them by a few times the error at most."""
    source, result = REGIMES[name]["model"], smaller(name)
    names = [variable for variable in result.mapping.scales if variable in result.mapping.sources]
    times = np.append(0, np.geomspace(result.until * 1e-7, result.until, 300))
    original, restored = courses(source, result, names, times)
    off = abs(original - restored) / np.ptp(original, axis=0)
    assert off[times > max(result.layer, 0.1 * result.until)].max() < 5 * result.error
    assert off[times > result.layer].max() < 8 * result.error
    assert off[0, names.index(result.steady[0])] > result.error  # so there is a layer, and it is stated
    assert 0 < result.layer < 0.1 * result.until


def test_where_nothing_can_go_the_result_is_the_exact_reduction():
    source, result = REGIMES["sir"]["model"], smaller("sir")
    assert (result.error, result.steady, result.dropped) == (0, [], [])
    assert result.sbml == sbml_nondim.reduce(source, natural=True, conserve=True).sbml
    assert "So this is the exact reduction." in " ".join(str(result).split()) and result.until > 0


def test_the_same_input_gives_the_same_bytes():
    assert approximate(REGIMES["competitive_inhibition"]["model"]).sbml == smaller("competitive_inhibition").sbml


def test_a_tighter_tolerance_removes_less():
    source = REGIMES["gene_expression"]["model"]
    error = smaller("gene_expression").error
    assert approximate(source, tolerance=error / 10).steady == []
    assert approximate(source, tolerance=error * 1.5).steady == ["M"]


def test_until_and_values_set_the_test():
    short = approximate(CHAIN, until=0.5)  # which the initial layer would fill
    assert short.until == 0.5 and short.steady == []
    assert approximate(CHAIN, values={"k2": 0.02}).steady == []
    dosed = approximate(CHAIN.replace("A = 2", "A = 0"), values={"A": 5})
    assert dosed.steady == ["B"] and dosed.mapping.sources["A"] == 5 and dosed.verify()


def test_a_model_at_rest_stays_exact_and_asks_for_values():
    result = approximate(CHAIN.replace("A = 2", "A = 0"))
    assert result.steady == result.dropped == [] and "give it with values" in result.warnings[0]


def test_a_kept_variable_is_neither_steady_nor_replaced():
    assert "B" in rates(approximate(CHAIN, keep=["B"]))
    result = approximate(ENZYME, keep="P")
    assert "P" in rates(result) and result.steady == ["C"]


def test_a_term_leaves_all_the_species_of_its_reaction():
    source = """compartment V = 2; species A in V = 1, B in V = 0
        swap: A -> B; V*(kf*A - kr*B); sink: B => ; V*d*B; kf = 1; kr = 1e-4; d = 0.7"""
    result = approximate(source)
    assert result.steady == [] and result.dropped == [("A", "kr*B"), ("B", "-kr*B")]
    assert "kr" not in result.mapping.parameters and "The approximation no longer reads kr." in str(result)
    assert "Parameters: 3 before, 1 after" in " ".join(str(result).split())


def test_so_does_a_flux_of_rate_rules():
    """The leak is nothing to x, but all of y."""
    source = "x' = -a*x - leak*x; y' = leak*x - d*y; x = 1; y = 0; a = 1; leak = 1e-4; d = 0.5"
    assert approximate(source).dropped == []


def test_a_slow_leak_beside_fluxes_that_cancel_stays():
    source = """species A = 1, B = 0, C = 1; A -> B; k*A - k*B; leak: B => ; e*B; => C; s*B; C => ; d*C
        k = 100; e = 0.01; s = 0.01; d = 0.02"""
    result = approximate(source)
    assert not any("e*B" in term for _, term in result.dropped) and "leak" in network(result).reactions


def test_a_term_that_is_switched_off_stays_for_other_values():
    result = approximate(f"{CHAIN}; feed: => A; dose; dose = 0; species D = 0; A + D => ; k3*A*D; k3 = 1")
    assert "B" in result.steady and {"dose", "k3"}.isdisjoint(result.mapping.fixed.keys() - {"k3"})
    assert not any(re.search("dose|k3", term) for _, term in result.dropped)


def test_reactions_join_into_an_overall_one_that_keeps_its_labels():
    result = approximate(f'{CHAIN}; make is "first step"; B is "intermediate"; B identity "http://identifiers.org/x/1"')
    assert schemes(result) == {"make": {"A": -1, "C": 1}}
    written = network(result)
    assert written.reactions["make"].label.name == "first step + use"
    assert "overall reaction, which includes use." in written.reactions["make"].label.notes
    assert "From the original model" not in written.reactions["make"].label.notes
    assert written.quantities["B"].label.name == "intermediate" and "x/1" in written.quantities["B"].label.annotation


def test_separate_binding_and_unbinding_leave_one_reaction_and_one_parameter():
    source = ENZYME.replace("S + E -> C; k1*S*E - km1*C", "S + E => C; k1*S*E; C => S + E; km1*C")
    result = approximate(source)
    assert list(schemes(result).values()) == [{"S": -1, "P": 1}] and len(result.mapping.parameters) == 1


@pytest.mark.parametrize(
    "source",
    [
        # two reactions on either side, so that none is a sum of the others
        "A => B; a*A; D => B; b*D; B => C; c*B; B => ; d*B; C => ; a*C; A = 1; D = 2; B = 0; C = 0; a = 1; b = 2; c = 900; d = 700",  # noqa: E501
        # a count of three, whose inverse has no decimal
        "A => B; a*A; 3 B => C; c*B; C => ; a*C; A = 1; B = 0; C = 0; a = 1; c = 900",
        # a flux that a rule reads
        "A => B; a*A; J: B => C; c*B; C => ; a*C; seen := 2*J; A = 1; B = 0; C = 0; a = 1; c = 900",
        # two volumes, and a species given as an amount
        "compartment u = 2, v = 7; species A in u = 1; substanceOnly species B in v = 0; species C in v = 0; A => B; u*a*A; B => C; c*B; C => ; v*a*C; a = 1; c = 900",  # noqa: E501
        # an initial assignment of the steady variable, and a saturating loss
        "A' = -a*A; B' = a*A - V*B/(K + B); C' = b*B - a*C; A = 1; B = 0.5*K; C = 0; a = 1; V = 50; K = 1e-2; b = 1",
        # doses, after each of which it jumps
        "A' = -a*A; B' = c*(A - B); C' = B - a*C; A = 1; B = 0; C = 0; a = 1; c = 900; at time > 4: A = A + 1",
        # a function, and a local flux in a rule
        "function f(x, k) k*x end; A => B; f(A, a); B => C; v; v := f(B, c); C => ; a*C; A = 1; B = 0; C = 0; a = 1; c = 900",  # noqa: E501
    ],
)
def test_constructs_around_a_steady_variable(source):
    result = approximate(source)
    assert result.steady == ["B"] and result.error < 0.03 and problems(result.sbml) == []
    original, restored = courses(source, result, ["A", "B", "C"], np.array([0, 0.5, 1.5, 3]))
    assert restored[1:] == pytest.approx(original[1:], rel=0.02)
    assert result.verify().error == pytest.approx(result.error, rel=0.3)


@pytest.mark.parametrize(
    ("addition", "cause"), [("at time > 50: B = 0", "an event sets it"), ("slope := rateOf(B)", "a rateOf reads it")]
)
def test_what_no_rule_may_set_stays(addition, cause):
    assert approximate(f"{CHAIN}; {addition}").steady == []
    with pytest.raises(NondimError, match=f"Cannot put B at a steady state: {cause}"):
        approximate(f"{CHAIN}; {addition}", steady=["B"])


def test_named_variables_go_and_no_others():
    assert approximate(TWO, steady=["z"]).steady == ["z"]
    assert approximate(TWO, steady=[]).error == 0
    both = approximate(ENZYME, steady=["E", "C"])  # a conservation law gives one from the other
    assert list(rates(both)) == ["S"] and len(both.steady) == 1
    assert approximate(ENZYME, steady="E").steady == ["E"]


def test_a_named_variable_that_is_slow_is_refused_with_the_measured_error():
    source = REGIMES["comparable_steps"]["model"]
    with pytest.raises(NondimError, match=r"Cannot put B .* the error up to time \S+ is .*%, over the tolerance of 5%"):
        approximate(source, steady=["B"])
    slower = CHAIN.replace("k2 = 8", "k2 = 0.15")
    with pytest.raises(NondimError, match=r"is (\d+(\.\d+)?)%, over the tolerance of 1%, in [BC]") as caught:
        approximate(slower, steady=["B"], tolerance=0.01)
    error = float(re.search(r"is ([\d.]+)%", str(caught.value))[1]) / 100
    assert approximate(slower, steady=["B"], tolerance=1.15 * error).error == pytest.approx(error, rel=0.15)


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        ("x' = -x; y' = 99*(x - y^3); x = 1; y = 0", {"steady": "y"}, "neither linear nor one quadratic"),
        ("x' = -x; y' = 99*(x - sin(y)); x = 0.5; y = 0", {"steady": "y"}, "unknown is inside sin"),
        ("x' = -x; y' = 99*(x - y^n); x = 1; y = 0; n = 2", {"steady": "y"}, "no small whole number"),
        ("x' = -x; y' = x^2; x = 1; y = 0", {"steady": "y"}, "does not determine it"),
        ("x' = 1 - x; y' = 1 - 99*x*y; x = 0; y = 0", {"steady": "y"}, "no finite value"),
        ("x' = -x; x = 1", {"steady": "x"}, "no variable that moves would be left"),
        (CHAIN.replace("A = 2", "A = 0"), {"steady": "B"}, "give it with values"),
        (CHAIN, {"steady": "b"}, "steady: 'b' is not a variable .* Did you mean B"),
        (CHAIN, {"keep": "k1"}, "keep: 'k1' is not a variable"),
        (CHAIN, {"keep": "B", "steady": "B"}, "Both keep and steady name B"),
        (CHAIN, {"tolerance": 5}, "between 0 and 1"),
        (CHAIN, {"tolerance": math.nan}, "between 0 and 1"),
        (CHAIN, {"until": -1}, "until is -1"),
        (CHAIN, {"timeout": 1e-9}, "time limit"),
        (FIXTURES["delay"], {}, "has to be tested by a run, but libRoadRunner cannot load"),
        ("x' = -x + y; x = 1; y = 0/0", {}, "has to be tested by a run, but"),
    ],
)
def test_refusals_name_their_cause(source, options, words):
    with pytest.raises(NondimError, match=words):
        approximate(source, **options)


def test_too_large_a_model_is_refused_before_any_run(monkeypatch):
    monkeypatch.setattr(problem, "MOST_VARIABLES", 2)
    with pytest.raises(NondimError, match="has 3 variables to integrate, and approximate takes at most 2"):
        approximate(CHAIN)


def test_without_libroadrunner_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr("sbml_nondim.runtime.extras.find_spec", lambda name: None)
    with pytest.raises(NondimError, match=r"Approximating needs .*simulation"):
        approximate(FIXTURES["enzyme"])


def test_a_timeout_gives_the_best_that_was_confirmed(monkeypatch):
    real, left = trials.Trials._misfit, iter(range(3))  # the unchanged model, all candidates, and half of them

    def follows(self, changes, share):
        if next(left, None) is None:
            raise TimeLimitError(1)
        return real(self, changes, share)

    monkeypatch.setattr(trials.Trials, "_misfit", follows)
    monkeypatch.setattr(search, "fast_variables", lambda *_, **__: ["y", "z", "w", "v"])
    result = approximate(f"{TWO}; v' = 700*(x - v); v = 0")
    assert result.steady == ["y", "z"] and result.cut_short and result.verify()
    assert "cut short by the time limit" in " ".join(str(result).split()) and 'cutShort="the time limit"' in result.sbml


def test_what_passes_its_trial_is_written_only_if_its_text_passes_too(monkeypatch):
    monkeypatch.setattr(search._Search, "changes", lambda self: [*map(Steady, "ywz")])
    result = approximate(TWO)
    assert result.steady == ["y", "z"] and result.error < 0.01


def test_the_mapping_leads_back_to_the_originals_constants():
    mapping = sbml_nondim.read_mapping(smaller("enzyme").sbml)
    assert mapping.sources == sbml_nondim.reduce(ENZYME).mapping.sources
    moved = mapping.sources | {"k2": 20, "S": 3e-5, "C": 1e-9, "km1": 11}
    reduced = mapping.to_reduced(moved)
    assert "C" not in reduced
    (group,) = mapping.parameters
    assert reduced[group] == pytest.approx((11 + 20) / (4e6 * (3e-5 + 1e-9)))
    doubled = mapping.to_original({group: 2 * mapping.to_reduced()[group]})
    assert mapping.parameters[group].subs({sympy.Symbol(n): v for n, v in doubled.items()}) == pytest.approx(2)


def test_a_layer_that_holds_the_early_dynamics_is_pointed_out(tmp_path):
    """The rise of y is over long before z has moved, so a long span hides that y is no faster than x."""
    source = "x' = -x; y' = 1 + x - y; z' = -1e-3*z; x = 1; y = 0; z = 1"
    result = approximate(source, steady=["y"])
    assert result.layer > 1 and "layer: most of the motion of x. If that early phase" in " ".join(str(result).split())
    assert 'early="x"' in result.sbml and "holds most of the motion of x" in result.verify().detail
    assert 0 < result.verify()._overlay.times[0] < 0.1
    assert approximate(source, until=5).steady == []
    assert "early phase" not in str(smaller("enzyme"))


def test_a_spike_between_the_samples_of_a_trial_still_counts():
    """Two thousandths of its time wide, and made higher by a steady y."""
    source = """s' = 1 - s; y' = 3e3*(exp(-((time - 3)/1e-3)^2) - y); x' = 3e3*(y^4 - x); s = 0; x = 0; y = 0"""
    with pytest.raises(NondimError, match="over the tolerance of 5%, in x"):
        approximate(source, steady=["y"], until=4)


@pytest.mark.parametrize(
    "source",
    [
        "x' = -x/50; x = 1; y' = u - y; y = 0; u = 0; at time > 50: u = 1; at time > 50.3: u = 0",
        "x' = -x/900; x = 1; y' = exp(-(10*(time - 50))^2) - y; y = 0",  # early enough to pass for the initial layer
        "Gut -> y; 2*Gut; y -> ; y/2; Slow -> ; Slow/100; Gut = 100; y = 0; Slow = 1",
    ],
)
def test_a_variable_is_not_steady_just_because_its_burst_is_short(source):
    assert approximate(source).steady == []
    with pytest.raises(NondimError, match=r"over the tolerance of 5%, in .*y"):
        approximate(source, steady=["y", "Gut"] if "Gut" in source else ["y"])


def test_the_layer_is_a_few_relaxation_times_however_long_the_span_is():
    result = approximate(CHAIN, values={"k1": 1, "k2": 1000})
    assert 0.004 < result.layer < 0.012 and 0.0009 < result.error < 0.0015
    assert "at the original's values but for k1=1, k2=1000," in " ".join(str(result).split())
    instant = approximate(CHAIN, values={"k2": 1e8})
    assert 2e-8 < instant.layer < 2e-7


def test_a_species_that_nothing_changes_any_more_stays_a_variable():
    result = approximate(ENZYME, keep="E", steady="C", tolerance=0.9, values={"km1": 4e5})
    assert rates(result)["E"] == 0 and "E" in result.mapping.scales and result.verify()


def test_a_steady_variable_that_the_run_does_not_move_is_pointed_out():
    result = approximate("x' = -x; y' = dose - k*y; x = 1; y = 0; dose = 0; k = 500")
    assert result.steady == ["y"] and "The run hardly moves y, so it is no test" in " ".join(str(result).split())
    assert sbml_nondim.read_mapping(result.sbml) == result.mapping
    assert approximate("x' = -x; y' = dose - k*y; x = 1; y = 0; dose = 0; k = 2").steady == []


def test_a_chain_of_fast_variables_goes_together_though_the_first_fails_alone(monkeypatch):
    source = "x' = -x; a' = 900*(x - a); b' = 800*(a - b); w' = 2*(x - w); x = 1; a = 0; b = 0; w = 0"
    with pytest.raises(NondimError, match="in b"):
        approximate(source, steady="a")
    monkeypatch.setattr(search, "fast_variables", lambda *_, **__: ["a", "w", "b"])  # so that halving parts them
    assert sorted(approximate(source).steady) == ["a", "b"]


def test_a_square_root_has_a_value_after_its_input_has_run_out():
    result = approximate("A => B; k1*A; 2 B => C; k2*B^2; A = 10; B = 0; C = 0; k1 = 1; k2 = 1e6")
    assert result.steady == ["B"] and np.isfinite(roadrunner.RoadRunner(result.sbml).simulate(0, 200, 201, ["B"])).all()


def test_a_stoichiometry_by_formula_in_level_2_reaches_the_trials():
    document = libsbml.readSBMLFromString(model(f"{CHAIN}; n = 2"))
    libsbml.SBMLDocument.setLevelAndVersion(document, 2, 4, False)
    count = '<stoichiometryMath><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>n</ci></math></stoichiometryMath>'
    product = r'(<listOfProducts>\s*<speciesReference species="B")[^>]*/>'
    source, found = re.subn(product, rf"\1>{count}</speciesReference>", libsbml.writeSBMLToString(document))
    assert found == 1 and approximate(source).steady == ["B"]


def test_an_sbo_term_goes_with_the_meaning_that_it_named():
    source = model(f"{CHAIN}; other: C => ; 0.01*C").replace("<kineticLaw>", '<kineticLaw sboTerm="SBO:0000049">')
    source = source.replace("<reaction ", '<reaction sboTerm="SBO:0000182" ')
    reactions = network(approximate(source)).reactions
    assert reactions["make"].label.sbo is None and reactions["make"].law.label.sbo == "SBO:0000049"
    assert reactions["other"].label.sbo == "SBO:0000182"
    enzyme = approximate(model(ENZYME).replace("<kineticLaw>", '<kineticLaw sboTerm="SBO:0000049">'))
    assert [reaction.law.label.sbo for reaction in network(enzyme).reactions.values()] == [None]


def test_an_exact_result_is_run_too_and_its_span_is_one_that_holds():
    result = smaller("lorenz")
    assert result.error == 0 and result.until < result._changed.tested.until
    assert "where rounding takes over" in result.warnings[-1]


def test_a_substrate_that_the_complex_takes_at_once_is_given_by_its_law():
    """A fifth of S is bound within the layer, so the total substrate is the slow variable, and not the free one."""
    result = approximate(ENZYME, values={"E": 4e-6, "k2": 0.05})
    assert len(result.steady) == 1 and list(rates(result)) == ["P"] and result.error < 0.01 and result.verify()


@pytest.mark.slow
@pytest.mark.parametrize("source", [*FIXTURES, "y := sin(w*time); w = 2", "x = 1; at time > 1: x = 2"])
def test_every_construct_gives_a_valid_result_or_needs_a_simulator_that_knows_it(source):
    try:
        result = approximate(FIXTURES.get(source, source))
    except NondimError as error:
        assert re.search("has to be tested by a run, but libRoadRunner cannot|cannot run. Add pool", str(error))
    else:
        assert problems(result.sbml) == [] and result.error <= 0.05 and "before" in str(result)


SCARCE = "S + E -> C; k1*S*E - k2*C; C => E + P; k3*C; S = 10; E = 0.01; P = 0; k1 = 100; k2 = 200; k3 = 30; "


@pytest.mark.parametrize(
    "addition",
    [
        "C = 0; S0 = S; read := P/S0",
        "C = 0; E0 = E; read := C/E0",
        "C = 1e-4; C0 = C; read := P*C0",
        "C = 1e-4; total = E + C; read := P/total",
    ],
)
def test_a_constant_may_be_an_initial_value_as_copasi_writes_it(addition):
    result = approximate(SCARCE + addition)
    right, got = courses(SCARCE + addition, result, ["read"], np.linspace(0, 40, 9))
    assert result.steady == ["C"] and got[1:] == pytest.approx(right[1:], rel=0.01, abs=0.01 * right.max())


def test_a_named_complex_may_hold_much_of_its_substrate():
    source = "S + E -> C; k1*S*E - k2*C; C => E + P; k3*C; S = 10; E = 8; C = 0; P = 0; k1 = 100; k2 = 200; k3 = 1"
    assert approximate(source, steady=["C"]).error < 0.01


def test_the_source_of_a_steady_variable_keeps_its_rate():
    source = """Gut => D; ka*Gut; D + A -> DA; kon*D*A - koff*DA; D => ; ke*D
        Gut = 10; D = 0; A = 600; DA = 0; ka = 1; kon = 3600; koff = 36000; ke = 0.5"""
    result = approximate(source)
    assert result.steady == ["D"]
    assert {"Gut"} == {symbol.name for symbol in rates(result)["Gut"].free_symbols} - set(result.mapping.parameters)


def test_an_empty_steady_claims_no_search():
    assert "steady leaves no variable to remove" in flowing(approximate(ENZYME, steady=[]))
