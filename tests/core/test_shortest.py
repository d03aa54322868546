"""`shortest`: the scales that make the equations shortest."""

import csv
import inspect
import random
import re

import numpy as np
import pytest
import sympy
from helpers import TEXTBOOK, command, formula, rates

import sbml_nondim
from sbml_nondim.core.shortest import search

# Its constants are derived from half-lives, and one gene starts ahead of the others.
RING = (
    "\n".join(
        f"=> m{i}; leak + top*K^n/(K^n + p{(i + 2) % 3}^n); m{i} => ; dm*m{i}; => p{i}; ktl*m{i}; p{i} => ; dp*p{i}"
        for i in range(3)
    )
    + """
    dm := ln(2)/half_m; dp := ln(2)/half_p; ktl := burst*dm; top := 60*(strong - weak); leak := 60*weak
    half_m = 2; half_p = 10; burst = 20; strong = 0.5; weak = 5e-4; K = 40; n = 2
    m0 = 0; m1 = 20; m2 = 0; p0 = 0; p1 = 0; p2 = 0
"""
)


def shortest(name, change=str, **options):
    book = TEXTBOOK[name]
    return sbml_nondim.reduce(change(book["model"]), shortest=True, conserve=book.get("conserve", False), **options)


def form(result):
    return result.mapping.time_scale, result.mapping.scales, result.mapping.parameters


def moved(source, decades, seed=0):
    generator = random.Random(seed)
    number = r"(?<=\w = )[\d.]+(e-?\d+)?(?=\s*([;,\n]|$))"
    return re.sub(number, lambda found: repr(float(found[0]) * 10 ** generator.uniform(-decades, decades)), source)


def reversed_equations(source):
    lines = source.splitlines()
    equations = [line for line in lines if re.search(r"[=-]>|' =", line)]
    return "\n".join(equations.pop() if re.search(r"[=-]>|' =", line) else line for line in lines)


@pytest.mark.slow
@pytest.mark.parametrize("name", TEXTBOOK)
def test_as_short_as_the_book_whatever_the_values_and_the_order(name):
    result = shortest(name)
    rules = {sympy.Symbol(eq.lhs.name): eq.rhs for eq in result.equations if not eq.lhs.is_Derivative}
    ours = sum(sympy.count_ops(rate.subs(rules)) for rate in rates(result).values())
    assert ours <= 1 + sum(sympy.count_ops(formula(rate)) for rate in TEXTBOOK[name]["rates"].values())
    other = shortest(name, lambda source: reversed_equations(moved(source, 0.2 if name == "birth_death" else 2)))
    assert form(other) == form(result)


@pytest.mark.parametrize("method", ["scaling", "standard", "full"])
def test_the_written_model_follows_the_original(method):
    assert shortest("oregonator", method=method).verify()


def test_wishes_hold():
    result = shortest("chemostat", scales={"C": "C0"}, keep=["time"], groups={"half": "Kn/C0"})
    assert (result.mapping.time_scale, result.mapping.scales["C"]) == (1, formula("C0"))
    assert result.mapping.parameters["half"] == formula("Kn/C0")
    assert len(set(shortest("lotka_volterra", share=["N", "P"]).mapping.scales.values())) == 1


def test_with_natural_like_genes_get_like_scales_of_the_right_size():
    result = sbml_nondim.tellurium.reduce(RING, natural=True, shortest=True)
    scales = result.mapping.scales
    assert len({scales[f"m{i}"] for i in range(3)}) == len({scales[f"p{i}"] for i in range(3)}) == 1
    result.runner.selections = [f"{kind}{i}" for kind in "mp" for i in range(3)]
    peaks = np.max(result.runner.simulate(0, result.mapping.time_to_reduced(result.findings.until), 2000), axis=0)
    assert np.all((peaks > 0.1) & (peaks < 10))
    assert result.findings.reasons.keys() >= {"time", "m0", "p2"}


@pytest.mark.parametrize("name", ["lotka_volterra", "chemostat", "brusselator", "selkov", "sir_closed"])
def test_with_natural_no_initial_value_adds_a_group_and_small_moves_change_nothing(name):
    result = shortest(name, natural=True)
    assert len(result.mapping.parameters) == len(shortest(name).mapping.parameters)
    assert form(shortest(name, lambda source: reversed_equations(moved(source, 0.06)), natural=True)) == form(result)


def test_a_model_that_is_too_large_keeps_its_default_scales_and_says_so():
    chain = "\n".join(
        f"x{i}' = k{i}*x{i - 1}/(K{i} + x{i - 1}) - x{i}; k{i} = 2; K{i} = 3; x{i} = 1" for i in range(1, 70)
    )
    result = sbml_nondim.reduce(chain + "\nx0 = 1", shortest=True)
    assert "did not finish" in " ".join(result.warnings)
    assert form(result) == form(sbml_nondim.reduce(chain + "\nx0 = 1"))


def test_a_search_that_reaches_its_limit_gives_its_best_and_says_so(monkeypatch):
    monkeypatch.setattr(search, "MOST_WORK", 10_000)
    result = shortest("repressilator")
    assert "did not finish" in " ".join(result.warnings)
    assert len(result.mapping.parameters) == 4


@pytest.mark.slow
def test_the_command_and_a_batch(tmp_path):
    (source := tmp_path / "toggle.ant").write_text(TEXTBOOK["toggle"]["model"])
    assert command("reduce", source, "--shortest", "-o", tmp_path / "one.xml").returncode == 0
    assert command("batch", source, "--shortest", "-o", tmp_path / "out").returncode == 0
    (row,) = csv.DictReader((tmp_path / "out/summary.csv").read_text().splitlines())
    for written in (tmp_path / "one.xml", tmp_path / "out" / row["output"]):
        assert sbml_nondim.read_mapping(written).scales == {"U": formula("K1"), "V": formula("K2")}
    with pytest.raises(sbml_nondim.NondimError, match="chooses its own"):
        sbml_nondim.batch(source, tmp_path / "other", approximate=True, shortest=True)


@pytest.mark.parametrize("function", [sbml_nondim.reduce, sbml_nondim.reduce_odes, sbml_nondim.tellurium.reduce])
def test_each_entry_point_shows_the_option(function):
    parameter = inspect.signature(function).parameters["shortest"]
    assert (parameter.kind, parameter.default) == (parameter.KEYWORD_ONLY, False)
