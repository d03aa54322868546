"""Reports and notebooks."""

import shutil
import subprocess

import lxml.html
import pytest
from helpers import FIXTURES, edited, text

import sbml_nondim
from sbml_nondim import NondimError

HOSTILE = r"&lt;script&gt;x()&lt;/script&gt; \input{secret} $_%# &amp; [a](b) é α 细"


@pytest.fixture(scope="module")
def result():
    source = edited(text("annotations"), "Glucose uptake – café model", HOSTILE)
    return sbml_nondim.reduce(source.replace('"V"', '"V__max_"').replace("<ci>V</ci>", "<ci>V__max_</ci>"))


def test_html_is_one_page_with_mathematics_and_the_overlay(result, tmp_path):
    result.report("report.html")
    page = lxml.html.parse(tmp_path / "report.html").getroot()
    assert page.findtext(".//h1").startswith("<script>x()</script>")
    assert not page.xpath("//script | //link")
    assert [link[:22] for _, _, link, _ in page.iterlinks()] == ["data:image/png;base64,"]
    assert len(page.xpath("//mfrac")) >= 4
    assert "Verification passed" in page.text_content()


def test_html_says_when_there_was_no_simulation(tmp_path):
    sbml_nondim.reduce(FIXTURES["delay"]).report("report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "inconclusive" in page
    assert "<img" not in page


def test_markdown_has_the_equations_before_and_after(result, tmp_path):
    result.report("report.md")
    page = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert r"\frac{dG}{dt} = {} -\frac{V_{\mathrm{max}}\,G}{K + G}" in page
    assert r"\frac{d\bar{G}}{d{\tau}} = {} -\frac{\bar{G}}{1 + \bar{G}}" in page
    assert "<script" not in page
    assert "[a](b)" not in page
    assert r"\frac{\bar{G}}{1 + \bar{G}}" in result._repr_markdown_()
    assert r"| $\displaystyle \bar{G} = \frac{G}{K}$ | $\displaystyle 5$ |" in result.mapping._repr_markdown_()


def test_symbols_are_set_as_a_person_would():
    source = "x' = beta0*delay(x, T) - lambda_*x - eps*x^2 - km1*x^3 - k1*x^4; x = 2; beta0 = 1; T = 2; lambda_ = 3"
    shown = sbml_nondim.reduce(
        f"{source}; eps = 4; km1 = 5; k1 = 6", initial=["x"], eliminate=["lambda_"]
    )._repr_markdown_()
    assert r"\bar{{\beta}}_{0}\,\bar{x}({\tau} - \bar{T})" in shown.replace(" {}", "")
    assert r"\bar{k}_{-1} = \frac{k_{-1}\,x(0)^{2}}{{\lambda}}" in shown
    assert r"{\varepsilon}" in shown
    assert r"\cdot" not in shown


def test_no_two_quantities_share_a_symbol():
    shown = sbml_nondim.reduce("x' = k1 - k_1*x - tau*x^2; x = 1; k1 = 1; k_1 = 2; tau = 3")._repr_markdown_()
    assert r"\text{k\_1}" in shown
    assert r"\frac{d\bar{x}}{ds}" in shown


def test_jupyter_shows_an_explanation_and_a_verification(result):
    assert "#### Conservation laws" in sbml_nondim.explain(FIXTURES["sir"])._repr_markdown_()
    page = lxml.html.fromstring(result.verify()._repr_html_())
    assert page.text_content().startswith("Verification passed")
    assert page.xpath("//img/@src")[0].startswith("data:image/png")


def test_latex_keeps_names_as_text(result, tmp_path):
    result.report("report.tex")
    assert r"\textbackslash{}input\{secret\} \$\_\%\# \&" in (tmp_path / "report.tex").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("name", [None, "mathml_functions", "event", "piecewise", "goodwin", "varying_compartment"])
def test_latex_compiles(result, name):
    (sbml_nondim.reduce(FIXTURES[name], "full") if name else result).report("report.tex")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "report.tex"], capture_output=True)
    assert done.returncode == 0, done.stdout[-800:]
    assert b"Overfull" not in done.stdout


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_long_formulas_and_ids_do_not_overrun_the_page():
    ids = [f"A_rather_LONG_constant_number_{place}" for place in range(6)]
    rate = f"{'*'.join(ids)}*x/({' + '.join(ids)} + x) - sqrt({'*'.join(ids[:4])})*x"
    source = f"x' = {rate}; x = 1; " + "; ".join(f"{name} = {place + 2}" for place, name in enumerate(ids))
    sbml_nondim.reduce(source, natural=True).report("report.tex")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "report.tex"], capture_output=True)
    assert (done.returncode, b"Overfull" in done.stdout) == (0, False)


def test_an_unknown_format_is_refused(result):
    with pytest.raises(NondimError, match="report format"):
        result.report("report.docx")


@pytest.mark.parametrize("suffix", ["tex", "md"])
def test_a_table_of_findings_may_hold_no_formula(suffix):
    sbml_nondim.reduce("x' = -k*x; x = 1; k = 2", natural=True).report(f"report.{suffix}")
    with open(f"report.{suffix}", encoding="utf-8") as report:
        assert "Relaxation times" in report.read()


def test_a_small_group_is_shown_in_the_whole_of_its_sum():
    source = """A -> B; v*A/(K + A)/(1 + (C/L)^2); B -> A; w*B; B -> C; u*B; C -> B; z*C
    A = 1; B = 0; C = 0; v = 1; w = 1; u = 1.5; z = 2; K = 0.01; L = 0.5"""
    small = str(sbml_nondim.reduce(source, natural=True, conserve=["A"])).partition("Small groups")[2]
    assert "K' + A" in small


def test_html_shows_a_name_in_a_formula_as_it_is():
    name = "2.A_<b>[κ]&c"
    sbml_nondim.reduce(f'species_1 -> ; k*species_1; species_1 = 2; k = 3; species_1 is "{name}"').report("report.html")
    page = lxml.html.parse("report.html", lxml.html.HTMLParser(encoding="utf-8"))
    assert name in page.xpath("//mi/text()") and not page.xpath("//b")
