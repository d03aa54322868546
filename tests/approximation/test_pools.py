"""With `pool`, sums that change slowly become variables, and rules give their members."""

import json
import pickle
import re
import tomllib
from functools import cache

import libsbml
import numpy as np
import pytest
import sympy
from helpers import FIXTURES, ROOT, command, courses_at, edited, flowing, model, off_by, problems, run_at, same, text
from lxml import etree

import sbml_nondim
import sbml_nondim.tellurium
from sbml_nondim import NondimError, approximate, read_mapping, verify

BOOKS = tomllib.loads((ROOT / "tests/data/pools.toml").read_text(encoding="utf-8"))
TMDD, ENZYME = BOOKS["tmdd_quasi_equilibrium"]["model"], BOOKS["enzyme_turnover"]["model"]
DAYS, MEMBERS = np.linspace(0.6, 60, 100), ["L", "Lt", "R", "P"]


@cache
def tmdd():
    return sbml_nondim.tellurium.approximate(TMDD, pool=True, until=60)


def equations(result):
    """The rates and the rules of the smaller model in the original's units, with plain symbols."""
    found = result.equations_in_original_units
    plain = {f: sympy.Symbol(f.name) for one in found for f in one.atoms(sympy.core.function.AppliedUndef)}
    rates = {one.lhs.expr.name: one.rhs.xreplace(plain) for one in found if one.lhs.is_Derivative}
    return rates, {one.lhs.name: one.rhs.xreplace(plain) for one in found if not one.lhs.is_Derivative}


def written_out(formula, rules):
    while with_rules := {symbol: rules[symbol.name] for symbol in formula.free_symbols if symbol.name in rules}:
        formula = formula.xreplace(with_rules)
    return formula


def marked_fast(source, *reactions):
    document = libsbml.readSBMLFromString(model(source))
    assert libsbml.SBMLDocument.setLevelAndVersion(document, 3, 1, False)
    for name in reactions:
        document.getModel().getReaction(name).setFast(True)
    return libsbml.writeSBMLToString(document)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, book in BOOKS.items() if "observables" not in book])
def test_a_model_is_as_small_as_its_book_has_it(name):
    book = BOOKS[name]
    result = approximate(book["model"], pool=True, conditions=book["conditions"], until=book["until"])
    assert len(equations(result)[0]) <= book["left"] and not problems(result.sbml)
    assert not [words for words in problems(result.sbml_in_original_units) if "unit" not in words.lower()]
    names = [name for name in result.errors["nominal"] if name in result.mapping.scales]
    times = np.linspace(0.02, 1, 50) * book["until"] if name != "ip3_receptor" else np.linspace(0.2, 2, 10)
    for values in ({}, *book["conditions"]):
        original, smaller = courses_at(book["model"], result, values, names, times)
        assert (abs(smaller - original) < 0.06 * abs(original).max(axis=0)).all()
        assert (smaller > -1e-9 * original.max(axis=0)).all()


def test_target_mediated_disposition_takes_its_quasi_equilibrium_form():
    rates, rules = equations(tmdd())
    assert {name: str(pool) for name, pool in tmdd().pools.items()} == {"L_total": "L + P", "R_total": "P + R"}
    assert same(rates["L_total"], "ktp*Lt - (kel + kpt)*L - kint*P") and same(rates["Lt"], "kpt*L - ktp*Lt")
    assert same(rates["R_total"], "ksyn - kdeg*R - kint*P") and len(rates) == 3
    binding = written_out(sympy.sympify("kon*L*R - koff*P", {n: sympy.Symbol(n) for n in "LRP"}), rules)
    assert abs(binding.subs({"kon": 3, "koff": 5, "L_total": 7, "R_total": 2}).evalf(30)) < 1e-25


def test_an_enzyme_with_turnover_takes_the_law_of_michaelis_and_menten():
    rates, rules = equations(approximate(ENZYME, pool=True, until=300))
    assert len(rates) == 2 and same(written_out(rates["E_total"], rules), "ks - kd*E_total")
    law = written_out(rates.get("P", -rates.get("S", 0)), {"C": rules["C"], "E": rules["E"]})
    assert any(same(law, f"k2*E_total*S/(({off})/k1 + S)") for off in ("km1 + k2", "km1 + k2 + kd"))


def test_no_mass_is_lost_and_no_amount_is_negative():
    """All drug that is cleared is collected, so the whole stays the dose, from time 0 on."""
    source = edited(edited(TMDD, "L => ; kel", "L => Out; kel"), "P => ; kint", "P => Out; kint") + "Out = 0"
    result = approximate(source, pool=True, until=60, keep=["Out"])
    assert "P" in result.steady
    for dose in (0.01, 30, 3000):
        course = run_at(result.sbml_in_original_units, {"dose": dose}, [*MEMBERS, "Out"], [1e-9, *DAYS])
        assert course[:, [0, 1, 3, 4]].sum(axis=1) == pytest.approx(dose, rel=1e-7) and course.min() >= 0


def test_a_pool_spans_compartments_and_counts_a_dimer_twice():
    source = """compartment cell = 2, nucleus = 0.5; species M in cell = 3, N in nucleus = 0, D in nucleus = 0
        M -> N; q*(M - N); 2 N -> D; nucleus*(f*N^2 - b*D); M => ; cell*k*M; D => ; nucleus*d*D
        q = 500; f = 300; b = 700; k = 0.2; d = 0.1"""
    result = approximate(source, pool=True, until=30)
    ((name, pool),) = result.pools.items()
    assert name == "M_total" and same(pool, "M + (N + 2*D)*nucleus/cell") and not problems(result.sbml)
    for values in ({}, {"nucleus": 1.5, "cell": 3, "D": 1}):
        assert off_by(source, result, values, ["M", "N", "D"], np.linspace(0.3, 30, 50)) < 0.005


def test_rate_rules_are_pooled_too():
    source = "a' = s - f*a + b*c; c' = f*a - b*c - k*c; a = 1; c = 0; s = 0.1; f = 300; b = 500; k = 0.5"
    result = approximate(source, pool=True, until=30)
    assert [str(pool) for pool in result.pools.values()] == ["a + c"] and result.verify()
    assert off_by(source, result, {"s": 1, "c": 2}, ["a", "c"], np.linspace(0.3, 30, 50)) < 0.005


@pytest.mark.parametrize("event", ["L = L + dose", "L = 50", "L = 0, Lt = 0", "R = R/2", "P = 0"])
def test_an_event_that_changes_a_member_changes_its_pools(event):
    source = f"{TMDD}\nat time > 20.3: {event}"
    result = approximate(source, pool=True, until=60)
    assert result.pools or event == "P = 0"
    assert off_by(source, result, {}, MEMBERS, DAYS) < 0.02 and not problems(result.sbml) and result.verify()


@pytest.mark.parametrize(
    ("first", "second", "clash"),
    [
        (": L = L + 20", ": L = L/2", False),
        (", fromTrigger = false: L = L + 20", ", fromTrigger = false: L = L + 5", False),
        (", fromTrigger = false: L = L + 20", ", fromTrigger = false: L = L/2", True),
    ],
)
def test_events_that_could_clash_in_a_pool_get_a_warning(first, second, clash):
    result = approximate(f"{TMDD}\nat time > 10{first}\nat time > 20{second}", pool=True, until=60)
    assert result.pools and ("Several events change the pool L_total" in flowing(result.warnings)) == clash


def test_a_rule_for_a_fast_flux_is_not_passed_off_as_accurate():
    source = f"{edited(TMDD, 'L + R -> P', 'bind: L + R -> P')}\nz := bind"
    for options in ({"pool": True}, {"observables": "z"}):
        (warning,) = approximate(source, until=60, **options).warnings
        advice = re.fullmatch(r"Do not rely on z .* set relative to (\S+)\.", warning)
        strict = approximate(source, until=60, relative=float(advice[1]), **options)
        assert off_by(source, strict, {}, ["z"], DAYS) < 0.05 and "Do not rely" not in flowing(strict.warnings)
    assert not tmdd().warnings


def test_an_initial_assignment_keeps_reading_the_original_start_of_a_member():
    source = f"{TMDD}\nbaseline = R; share := R/baseline"
    result = approximate(source, pool=True, until=60)
    assert "P" in result.steady and off_by(source, result, {"ksyn": 9, "P": 3}, ["share"], DAYS) < 0.005


def test_members_that_can_be_solved_only_together_are_tried_together():
    source = """species H = 1, A = 0, HA = 0, H2A = 3; H => ; 0.4*H
        H2A -> HA + H; 1000*H2A - 500*HA*H; HA -> A + H; 100*HA - 500*A*H"""
    result = approximate(source, pool=True, until=60)
    assert [str(pool) for pool in result.pools.values()] == ["H + 2*H2A + HA"] and len(equations(result)[0]) == 1


def test_bare_numbers_in_rate_rules_give_plain_weights():
    source = "A = 3; B = 1; A' = -500*A + 300*B - 0.2*A; B' = 500*A - 300*B - 0.1*B"
    assert str(approximate(source, pool=True, until=20).pools) == "{'A_total': A + B}"


def test_a_file_with_pools_opens_whole():
    """The sample is as release 1.3.0 wrote it, and is never to be regenerated."""
    original, sample = (ROOT / f"tests/data/format-2.pools.{part}" for part in ("ant", "xml"))
    mapping = read_mapping(sample)
    assert same(mapping.pools["R_total"], "R + RA + RB") and "aux1" in mapping.scales
    assert "RA and RB are in rapid equilibrium" in flowing(mapping) and verify(original, sample, values={"a0": 3})


def test_the_mapping_leads_to_and_from_the_initial_values_of_pools():
    mapping = read_mapping(tmdd().sbml)
    assert mapping == tmdd().mapping and mapping.pools == tmdd().pools
    assert mapping.sources == sbml_nondim.reduce(TMDD).mapping.sources and same(mapping.totals["L_total"], "dose + P")
    values = {"dose": 12, "P": 4, "ksyn": 3}
    assert off_by(TMDD, tmdd(), values, MEMBERS, DAYS) < 0.005
    reduced = mapping.to_reduced(values)
    pivots = {name: (mapping.sources | values)[name] for name in mapping.fixed}
    assert mapping.to_reduced(mapping.to_original(reduced, pivots)) == pytest.approx(reduced)


def test_the_file_has_format_2():
    (mapping,) = etree.fromstring(tmdd().sbml.encode()).iterfind("*/{*}annotation/{*}mapping")
    assert mapping.tag == "{urn:sbml-nondim:mapping:2}mapping"
    etree.XMLSchema(file=ROOT / "docs/mapping-2.xsd").assertValid(mapping)
    with pytest.raises(NondimError, match="damaged"):
        read_mapping(edited(tmdd().sbml, '<pool id="L_total"', '<pool id="kel"'))


def test_simulate_restore_and_verify_understand_pools(tmp_path):
    course = pickle.loads(pickle.dumps(tmdd())).simulate(0, 60, 11, values={"dose": 10})
    assert course.colnames == ["time", *(f"[{name}]" for name in MEMBERS)]
    original = run_at(model(TMDD), {"dose": 10}, MEMBERS, course[1:, 0])
    assert np.array(course)[1:, 1:] == pytest.approx(original, abs=0.02)
    back = tmdd().mapping.course_to_original(tmdd().runner.simulate(0, 1, 3))
    assert back["[L_total]"][0] == pytest.approx(30)
    assert tmdd().verify(values={"dose": 100}) and tmdd().verify(values={"kon": 0.01, "koff": 0.02}).status == "failed"


def test_everything_that_people_read_names_the_pools(tmp_path):
    tmdd().report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in map(flowing, (tmdd(), tmdd().sbml, tmdd().sbml_in_original_units, read_mapping(tmdd().sbml), page)):
        assert "P is in rapid equilibrium" in words and "L_total = L + P" in words


def test_the_model_in_original_units_answers_a_new_dose_and_can_be_reduced():
    own = tmdd().sbml_in_original_units
    for values in ({"dose": 200}, {"ksyn": 1}):
        original, smaller = (run_at(one, values, MEMBERS, DAYS) for one in (model(TMDD), own))
        assert (abs(smaller - original) < 0.005 * original.max(axis=0)).all()
    assert sbml_nondim.reduce(own).verify()


def test_a_root_is_written_without_a_sign_in_its_square():
    """With (-x)^2, COPASI gives the rule no initial value."""
    written = libsbml.readSBMLFromString(tmdd().sbml_in_original_units)
    rule = libsbml.formulaToL3String(written.getModel().getRule("P").getMath())
    assert rule.startswith("2 * ") and "(-" not in rule


def test_pools_go_with_observables_conditions_and_spread():
    source = f"{TMDD}\nW' = P - W; W = 0; drug := L + P"
    result = approximate(source, pool=True, observables="drug", conditions=[{"dose": 300}], spread=2, until=60)
    assert "W" in result.omitted and "L_total" in result.pools and len(equations(result)[0]) <= 3
    assert off_by(source, result, {"dose": 300}, ["drug"], DAYS) < 0.05 and result.verify()


def test_pools_can_be_named():
    named = approximate(TMDD, pool=[("L", "P"), ("R", "P")], until=60)
    assert named.pools == tmdd().pools and equations(named) == equations(tmdd())
    assert approximate(TMDD, pool=True, steady=["P"], until=60).pools == tmdd().pools


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"pool": [("L", "Q")]}, "'Q' is not a variable"),
        ({"pool": [("L",)]}, "at least two variables"),
        ({"pool": "L"}, "Give True"),
        ({"pool": ["L", "P"]}, "at least two variables"),
        ({"pool": [1, 2]}, "at least two variables"),
        ({"pool": [("L", "P"), ("P", "L")]}, "in an earlier pool"),
        ({"pool": [("L", "P")], "keep": ["L"]}, "keep names it"),
    ],
)
def test_a_wrong_pool_is_named(options, words):
    with pytest.raises(NondimError, match=words):
        approximate(TMDD, until=60, **options)


def test_a_named_pool_that_is_not_slow_is_not_used():
    result = approximate(TMDD, pool=[("L", "Lt")], until=60)
    assert not result.pools and not result.steady
    assert "L and Lt removes no variable. With Lt at its steady state, Lt is off by" in flowing(result.warnings)


def test_a_large_model_is_pooled_only_for_what_is_not_steady_anyway(monkeypatch, caplog):
    def poolings(source):
        caplog.clear()
        with caplog.at_level("INFO", "sbml_nondim"):
            assert approximate(source, pool=True).steady
        return caplog.text.count("Pools:")

    scarce = FIXTURES["binding_and_catalysis"]
    assert poolings(scarce)
    monkeypatch.setattr("sbml_nondim.approximation.search.LARGE", 0)
    assert not poolings(scarce) and poolings(TMDD)


def test_without_pool_the_summary_says_that_one_looks_promising():
    result = approximate(TMDD, until=60)
    assert not result.pools and "L + P and R + P unchanged. With pool" in flowing(result)
    assert "With pool" not in flowing(approximate(TMDD, values={"kon": 0.01, "koff": 0.02}, until=60))


def test_a_fast_reaction_becomes_a_pool():
    with pytest.raises(NondimError, match=r"marks swap as fast.*Add pool"):
        approximate(FIXTURES["fast_reaction"])
    result = approximate(FIXTURES["fast_reaction"], pool=True)
    rates, rules = equations(result)
    assert same(written_out(rates["A_total"], rules), "-V*A_total/(K*(kf + kr)/kf + A_total)")
    assert 'fast="true"' not in result.sbml
    assert "an ordinary one, with its rate multiplied by 100." in flowing(result) and result.verify()


@pytest.mark.parametrize("options", [{}, {"steady": ["B"]}, {"observables": "z", "values": {"A": 0}}])
def test_the_stand_in_for_a_fast_reaction_is_never_written(options):
    source = marked_fast("swap: A -> B; 2*A - B; B => ; k*B; A = 3; B = 0; k = 0.1; z := swap + B", "swap")
    with pytest.raises(NondimError, match=r"cannot be written as pools|Cannot put B"):
        approximate(source, pool=True, until=50, **options)


def test_a_fast_reaction_is_in_equilibrium_however_small_its_constants_are():
    source = edited(TMDD, "L + R -> P", "bind: L + R -> P")
    slow = marked_fast(edited(source, "kon = 100; koff = 200", "kon = 1e-7; koff = 2e-7"), "bind")
    result = approximate(slow, pool=True, until=60)
    assert equations(result) == equations(tmdd()) and result.error < 1e-3


@pytest.mark.parametrize(
    ("source", "members", "doses"),
    [
        (  # two ligands compete for a receptor
            """species R = 0, A = dose, B = 15, RA = 0, RB = 0
            => R; 4; R => ; kd*R; A => ; 0.1*A; B => ; 0.05*B; RA => ; 0.2*RA; RB => ; 0.1*RB
            R + A -> RA; f*(R*A - KA*RA); R + B -> RB; g*(R*B - KB*RB)
            kd = 0.4; f = 300; g = 200; KA = 1; KB = 3; dose = 20""",
            ["R", "A", "B", "RA", "RB"],
            (1e-3, 20, 2e4),
        ),
        (  # a trimer, whose cubic has one real root
            "species M = dose, T = 0; 3 M -> T; f*M^3 - b*T; M => ; k*M; f = 500; b = 800; k = 0.2; dose = 5",
            ["M", "T"],
            (0.1, 5, 20),
        ),
    ],
)
def test_a_cubic_is_solved(source, members, doses):
    result = approximate(source, pool=True, until=60)
    assert len(result.steady) == len(members) // 2 and not problems(result.sbml)
    for dose in doses:
        assert off_by(source, result, {"dose": dose}, members, DAYS) < 0.005


def test_a_block_without_a_closed_form_is_refused_for_its_degree():
    source = "species M = 5, T = 0; 4 M -> T; f*M^4 - b*T; M => ; k*M; f = 500; b = 800; k = 0.2"
    for pool in (True, [("M", "T")]):
        with pytest.raises(NondimError, match="come down to no one quadratic or cubic"):
            approximate(source, pool=pool, steady=["T"])


def test_what_a_looser_tolerance_proposes_is_tried():
    source = "x' = 1 - x; y' = 4*(x - y); z' = (y - z)/10; x = 0; y = 0; z = 0"
    assert approximate(source).steady == ["y"] and approximate(source, tolerance=0.1).steady == ["y", "x"]
    result = approximate(source, pool=True)
    assert result.steady == ["y", "x"] and result.error < 0.05


@pytest.mark.slow
def test_a_large_linear_block_is_written_with_named_parts():
    """A ring of 9 states with a shortcut from each has a steady state of thousands of terms."""
    count = 9
    steps = [f"x{i} -> x{(i + 1) % count}; f{i}*x{i}*u - b{i}*x{(i + 1) % count}" for i in range(count)]
    steps += [f"x{i} => x{(i + 4) % count}; c{i}*x{i}" for i in range(count)]
    values = [f"f{i} = {300 + 40 * i}; b{i} = {500 - 30 * i}; c{i} = {100 + 7 * i}; x{i} = 1" for i in range(count)]
    source = "\n".join((*steps, *values, "u' = 1 - u*x3; u = 4"))
    names = [f"x{i}" for i in range(count)]
    with pytest.raises(NondimError, match="64 terms"):
        approximate(source, steady=names, until=10)
    result = approximate(source, pool=True, until=10)
    assert list(equations(result)[0]) == ["u"] and "aux1" in equations(result)[1] and not problems(result.sbml)
    assert off_by(source, result, {"c2": 400}, [*names, "u"], np.linspace(0.1, 10, 30)) < 0.005
    assert read_mapping(result.sbml) == result.mapping and verify(source, result.sbml)


@pytest.mark.slow
def test_the_command(tmp_path):
    (tmp_path / "tmdd.ant").write_text(TMDD)
    for flags in (["--pool"], ["--members", "L,P", "--members", "R,P"]):
        facts = json.loads(command("approximate", "tmdd.ant", *flags, "--until", 60, "--json", "--verify").stdout)
        assert facts["approximation"]["pools"] == {"L_total": "L + P", "R_total": "R + P"}
    (tmp_path / "run.csv").write_text("time,[L_total]\n0,1\n")
    assert command("restore", "tmdd.approx.xml", "run.csv").stdout == "time,[L_total]\n0,30\n"


@pytest.mark.slow
def test_a_batch(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/tmdd.xml").write_text(model(TMDD))
    (tmp_path / "in/fast.xml").write_text(text("fast_reaction"))
    assert command("batch", "in", "-o", "out", "--approximate", "--pool", "--verify").returncode == 0
    assert [len(read_mapping(path).pools) for path in sorted((tmp_path / "out").glob("*.xml"))] == [1, 2]
    assert "approximate" in command("batch", "in", "-o", "other", "--pool").stderr
