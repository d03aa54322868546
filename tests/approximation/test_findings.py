"""Nothing is called fast or negligible unless a run has confirmed it."""

import json
import tomllib

import lxml.html
import pytest
import tellurium as te
from helpers import FIXTURES, ROOT, TEXTBOOK, command

import sbml_nondim
from sbml_nondim.approximation import trials
from sbml_nondim.approximation.trials import largest_passing

REGIMES = tomllib.loads((ROOT / "tests/data/regimes.toml").read_text(encoding="utf-8"))
CHAIN = "species A = 2, B = 0, C = 0; A => B; k1*A; B => C; k2*B; k1 = 0.01; k2 = {}"


def natural(source, **options):
    return sbml_nondim.reduce(source, natural=True, conserve=True, **options)


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize("name", REGIMES)
def test_known_regimes(name):
    result, known = natural(REGIMES[name]["model"]), REGIMES[name]
    found = result.findings
    assert set(known.get("fast", ())) <= found.fast.keys()
    assert found.fast.keys().isdisjoint(known["slow"])
    assert (found.fast_error is None) == (not found.fast) and (found.fast_error or 0) <= 0.1
    assert not found.cut_short
    assert [line for line in str(result).splitlines() if any(f"*d{x}/dtau =" in line for x in known["slow"])] == []


def test_the_error_is_the_one_that_the_change_causes():
    """With x' = a − b·x − c·x², dropping the last term raises the steady state from 1.923 to 2."""
    found = natural("x' = a - b*x - c*x^2; x = 0; a = 2; b = 1; c = 0.02").findings
    assert found.negligible == [("x", "-c*x^2")]
    assert 0.035 < found.negligible_error < 0.045


def test_a_small_term_beside_fluxes_that_cancel_is_not_negligible():
    source = "x' = q*(y - x) - leak*x; y' = q*(x - y); x = 1; y = 1; q = 1000; leak = 1"
    assert natural(source).findings.negligible == []


def test_terms_that_pass_alone_are_not_listed_if_they_fail_together():
    leaks = "".join(f" - c*x^{power}" for power in range(2, 8))
    found = natural(f"x' = a - b*x{leaks}; x = 0; a = 1; b = 1; c = 0.04", until=10).findings
    assert 1 <= len(found.negligible) < 6
    assert found.negligible_error <= 0.1


def test_a_term_is_not_negligible_if_a_replaced_variable_lives_on_it():
    source = "species A = 1, B = 0, C = 0; A => B; k*A; A => C; q*A; k = 1; q = 0.001"
    assert sbml_nondim.reduce(source, natural=True, conserve=["C"]).findings.negligible == []


def test_a_term_whose_constant_is_0_is_switched_off():
    result = natural("x' = a - b*x - c*x^2; x = 0; a = 2; b = 1; c = 0")
    assert (result.findings.switched_off, result.findings.negligible) == ([("x", "-c*x^2")], [])
    assert "switched off" in str(result)


@pytest.mark.parametrize(
    "source",
    [
        "compartment c = 2; c' = g*c; species A in c = 2, B in c = 0; A => B; c*k*A; B => ; c*q*B; g = 0.002",
        "species A = 2, B = 0; A => B; k*A; B => ; q*B; B.conversionFactor = f; f = 3; const f",
        "species A = 2, B = 0; A => B; k*A; B => ; q*B; at 30 after A < 1: A = A + 0.2",
    ],
    ids=["a growing volume", "a conversion factor", "a delayed event"],
)
def test_trials_work_with_any_construct(source):
    assert list(sbml_nondim.reduce(f"{source}; k = 0.01; q = 8", natural=True, until=300).findings.fast) == ["B"]


def test_a_variable_is_not_fast_compared_with_nothing():
    assert natural("x' = a - b*x; x = 0; a = 2; b = 1", until=1e4).findings.fast == {}


def test_the_own_time_scale_is_the_relaxation_time():
    """The two terms of the opening rate are huge near its removable pole, but the gate takes at least 19."""
    gate = """V := V0 + amp*sin(w*time); x' = a*(V + 20)/(1 - exp(-(V + 20)/5))*(1 - x) - b*x
        x = 0.1; V0 = -30; amp = 25; w = 0.1; a = 0.002; b = 0.02"""
    assert 19 < natural(gate).findings.time_scales["x"] < 50
    assert natural(CHAIN.format(8)).findings.time_scales["B"] == pytest.approx(1 / 8, rel=1e-3)


def test_a_small_factor_before_a_slow_rate_is_not_printed_as_one():
    stone = "x' = v; v' = -g*R^2/(x + R)^2; x = 0; v = 100; g = 9.81; R = 6.4e6"
    assert "*dv/dtau" not in str(natural(stone, until=20))


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(trials, "MOST_TRIALS", 1)
    leaks = "".join(f" - c*x^{power}" for power in range(2, 8))
    result = natural(f"x' = a - b*x{leaks}; x = 0; a = 1; b = 1; c = 0.04", until=10)
    assert (result.findings.cut_short, result.findings.negligible) == (True, [])
    assert "cut short by its limit of 1 trials" in words(result)


def test_without_a_run_nothing_is_claimed():
    result = natural(FIXTURES["delay"])
    assert (result.findings.fast, result.findings.negligible) == ({}, [])
    assert "nothing is called fast or negligible" in words(result)


def test_the_search_finds_what_passes_only_together():
    assert largest_passing("abcd", lambda chosen: chosen == ["a", "b"], lambda: True) == (["a", "b"], False)


def test_the_summary_and_the_reports_open_with_what_was_found(tmp_path):
    result = natural(CHAIN.format(8))
    for name in ("r.html", "r.md", "r.tex"):
        result.report(name)
    pages = [(tmp_path / name).read_text(encoding="utf-8") for name in ("r.md", "r.tex")]
    for page in (str(result), lxml.html.parse("r.html").getroot().text_content(), *pages):
        assert page.index("B is fast: making it 1,000 times faster") < page.index("Reduced equations")


def test_the_json_has_the_errors_and_the_same_bytes_each_time(tmp_path):
    (tmp_path / "m.ant").write_text(CHAIN.format(8))
    first, second = (command("reduce", "m.ant", "--natural", "--json").stdout for _ in range(2))
    assert first == second
    assert 0 < json.loads(first)["findings"]["fast_error"] < 0.01


def test_a_replaced_variable_keeps_its_symbol_in_a_rate():
    source = (
        "A -> B; V*A/(K + A); B -> C; W*B/(L + B); C -> A; q*C; A = 9; B = 0; C = 0; V = 3; K = 4; W = 2; L = 5; q = 1"
    )
    (line,) = [
        line for line in str(sbml_nondim.reduce(source, natural=True, conserve=["A"])).splitlines() if "dB/" in line
    ]
    assert "A" in line and "C" not in line


def test_no_group_is_shown_under_a_symbol_that_means_something_else(tmp_path):
    source = "S' = -b*S*I; I' = b*S*I - g*I; R' = g*I; S = 9; I = 1; R = 5; b = 1; g = 2"
    result = sbml_nondim.reduce(source, scales={"R": "R", "I": "I"})
    result.report("r.md")
    assert "R_0" in result.mapping.parameters
    assert "R}_{0}" not in (tmp_path / "r.md").read_text(encoding="utf-8")
    assert "R_0" not in str(result).partition("Dimensionless groups")[0]
    enzyme = natural(TEXTBOOK["enzyme_heineken"]["model"])
    assert "dS/dtau = (km1' + S)*C - S" in str(enzyme)
    assert "p1 (k2 + km1)/(P_total*k1) 1 k2" in words(enzyme)


def test_a_users_group_keeps_its_name():
    result = natural(REGIMES["sir"]["model"], groups={"R_0": "beta*R_total/g"})
    assert "R_0" in str(result).partition("Dimensionless groups")[0]
    assert te.loadSBMLModel(result.sbml)["R_0"] == pytest.approx(5)


def test_a_term_with_a_named_number_is_tried_like_any_other():
    result = natural("x' = a - k*x + b*sin(x/K + pi); x = 0; a = 1; k = 1; b = 1e-4; K = 1")
    assert [variable for variable, term in result.findings.negligible if "pi" in term] == ["x"]
