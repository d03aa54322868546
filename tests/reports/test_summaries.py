"""A summary has the result first and whole, folds the bookkeeping, and uses words and symbols that a reader knows."""

import pickle
import re
from pathlib import Path

import pytest
import sympy
from helpers import OTHER_TOOLS, command, flowing, model, t

import sbml_nondim
from sbml_nondim import NondimError, approximate, reduce
from sbml_nondim.reports.symbols import symbol_for

ENZYME = (
    "species S = 10, E = 0.1, C = 0, P = 0; S + E -> C; k1*S*E - km1*C; C => E + P; k2*C; k1 = 10; km1 = 30; k2 = 10"
)


def flat(result):
    return " ".join(str(result).split())


def cascade(length, rate="k{i}"):
    """Each variable drives the next."""
    step = "x{i}' = " + rate + "*x{before} - d{i}*x{i}; x{i} = 0; k{i} = 2; d{i} = {d}"
    return "x0' = -x0; x0 = 1; " + "; ".join(step.format(i=i, before=i - 1, d=1000 * i) for i in range(1, length))


@pytest.mark.parametrize("name", ["CL", "EC50", "IC50", "KKK", "VEGF", "AUC", "pH", "Ca"])
def test_a_symbol_that_a_field_knows_stays_whole(name):
    assert symbol_for(name, constant=True).latex() == rf"\mathrm{{{name}}}"


def test_a_constant_with_an_index_keeps_it():
    assert [symbol_for(name, True).latex() for name in ("KD", "Km", "V2", "kON")] == [
        "K_{D}", "K_{m}", "V_{2}", r"k_{\mathrm{ON}}",
    ]  # fmt: skip


def test_a_group_is_accepted_under_the_symbol_that_is_shown():
    result = reduce(ENZYME, natural=True, conserve=True)
    rows = re.search(r"id in the file\n(.*?)\n\n", str(result), re.DOTALL)[1].splitlines()
    shown = {row.split()[0]: row.split()[-1] for row in rows}
    assert {"p1", "km1'"} <= shown.keys()
    for symbol, name in shown.items():
        assert result.mapping.to_original({symbol: 0.7}) == result.mapping.to_original({name: 0.7})
    with pytest.raises(NondimError, match=r"Did you mean km1'\? Choose among: .*p1"):
        result.mapping.to_original({"kmm1'": 1})
    with pytest.raises(NondimError, match="twice"):
        result.mapping.to_original({"p1": 1, shown["p1"]: 2})
    assert pickle.loads(pickle.dumps(result.mapping)) == result.mapping


def test_no_group_is_shown_under_the_name_of_another_quantity():
    named = model(ENZYME).replace(' id="km1"', ' id="km1" name="p1"')
    result = reduce(named, natural=True, conserve=True)
    assert "q1" in str(result) and "p1" not in str(result)


def test_the_ids_of_pysb_give_way_to_its_names():
    sbml = model("species __s0 = 5, __s1 = 0; r0: __s0 => __s1; k*__s0; k = 2")
    for name, title in (("__s0", "A()"), ("__s1", "B(site=None)")):
        sbml = sbml.replace(f' id="{name}"', f' id="{name}" name="{title}"')
    result = reduce(sbml)
    assert "dA/dtau = -A" in str(result) and "B(site=None)" in str(result) and "__s" not in str(result)
    assert result.mapping.to_reduced({"A": 1}) == result.mapping.to_reduced({"__s0": 1})


def test_one_kind_of_flaw_gives_one_warning():
    flawed = model(ENZYME).replace('boundaryCondition="false" constant="false"', 'boundaryCondition="false"')
    (warning,) = reduce(flawed).warnings
    assert "'constant'" in warning and warning.endswith("There are 3 more of this kind.")


def test_a_misspelt_option_is_named():
    with pytest.raises(TypeError, match=r"no option 'natrual'\. Did you mean natural\?"):
        reduce(ENZYME, natrual=True)


def test_equations_are_shown_for_up_to_fifteen_variables():
    assert "dx14/dtau" in str(reduce(cascade(15)))
    assert "dx1/dtau" not in str(large := reduce(cascade(16))) and "A report has them" in str(large)


def test_every_removed_variable_is_named():
    assert "x1, x2, x3, x4, x5, x6, x7, x8, x9 and x10 are at their steady states" in flat(approximate(cascade(11)))


def test_plain_assumptions_are_folded_and_the_others_listed():
    source = cascade(8)
    assert "Assumed: all constants are positive." in flat(result := reduce(source, keep="x0"))
    assert "k7 &gt; 0" in result.sbml and len(result.mapping.assumptions) == 7
    assert "Assumed: positive constants and initial values stay positive." in flat(reduce(source))
    shifted = reduce(source + "; y' = (a - c)*x0 - y; y = 0; a = 3; c = 1", keep="x0")
    assert "Assumed: all constants are positive; and a - c > 0." in flat(shifted)
    negative = reduce(source.replace("k3 = 2", "k3 = -2"), keep="x0")
    assert "Assumed: positive constants stay positive; and -k3 > 0." in flat(negative)


def test_a_rise_in_the_count_is_explained():
    binding = "species A = 2, B = 3, C = 0, D = 5; A + B + D => C; k*A*B*D; k = 1"
    assert "1 before, 2 after" in str(result := reduce(binding, conserve=True))
    assert "risen because initial values have moved into them" in flat(result)
    assert "risen" not in str(reduce(binding))


def test_a_report_has_the_smaller_model_before_the_original():
    approximate(ENZYME).report("r.md")
    headings = re.findall("^## (.*)", Path("r.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert headings[0] == "The smaller model, in the original's units" and "Original equations" in headings


@pytest.mark.parametrize("name", ["r.md", "r.tex", "r.html"])
def test_equations_without_sbml_are_reported(name):
    x, (r, K) = sympy.Function("x")(t), sympy.symbols("r K")
    values = {"r": 2, "K": 50, "x": 1}
    sbml_nondim.reduce_odes([sympy.Eq(x.diff(t), r * x * (1 - x / K))], values=values, natural=True).report(name)
    page = Path(name).read_text(encoding="utf-8")
    assert page.index("Reduced equations") < page.index("Original equations")
    assert ("<img" in page) == name.endswith(".html")


def test_reduce_takes_the_timeout_that_its_warning_advises():
    warnings = reduce(OTHER_TOOLS / "chattering.xml", natural=True, until=1e7, timeout=1).warnings
    assert "limit of 0.5 s. Give a shorter span with until, or a longer timeout" in " ".join(warnings)
    with pytest.raises(NondimError, match="positive number of seconds"):
        reduce(ENZYME, timeout=0)


def test_advice_names_an_argument_in_python_and_a_flag_in_the_command():
    source = "S' = -V*S/(Km + S); S = 10; V = 1; Km = 2; y := Km + S"
    with pytest.raises(NondimError, match=r"use eliminate=Km\.$"):
        reduce(source, initial="Km")
    Path("m.ant").write_text(source)
    assert command("reduce", "m.ant", "--initial", "Km").stderr.strip().endswith("use --eliminate Km.")


def test_printed_result_includes_warnings():
    result = sbml_nondim.reduce("J1: A => ; k1*A; J2: A => ; k2*A; A = 1; k1 = 1; k2 = 2")
    [warning] = result.warnings
    assert flowing(result) == flowing(f"{result.format_summary(warnings=False)} Warning: {warning}")
