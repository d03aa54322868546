"""Conservation laws, and the totals that they bring."""

import csv

import lxml.etree
import pytest
import roadrunner
import sympy
from helpers import FIXTURES, METHODS, ROOT, UNSIMULATED, command, formula, model, problems, rates, same

import sbml_nondim
from sbml_nondim import NondimError
from sbml_nondim.core.expressions.graph import Op
from sbml_nondim.sbml.write import branches

ENZYME = FIXTURES["binding_and_catalysis"]
TWO_VOLUMES = "compartment u = 2, w = 5; species A in u = 3, B in w = 0.2; J: A -> B; k*A - q*B; k = 1; q = 2"


@pytest.mark.parametrize(
    ("source", "laws"),
    [
        ("J: 2 M -> D; k*M^2 - q*D; M = 3; D = 0; k = 1; q = 2", ["M + 2*D"]),
        (TWO_VOLUMES, ["u*A + w*B"]),
        ("S' = -b*S*I; I' = I*(b*S - g); R' = g*I; S = 9; I = 1; R = 0; b = 1; g = 2", ["S + I + R"]),
        ("x' = q*(y - x)/U; y' = q*(x - y)/W; x = 3; y = 0; q = 1; U = 2; W = 5", ["U*x + W*y"]),
        ("v := k*x/(K + x); x' = -v; J: => y; k*x/(x + K)*default_compartment; x = 3; y = 0; k = 1; K = 2", []),
        ("v := k*x/(K + x); x' = -v; y' = 2*k*x/(x + K); x = 3; y = 0; k = 1; K = 2", ["2*x + y"]),
        ("J: A + B => ; k*A*B; A = 3; B = 1; k = 1", ["A - B"]),
        ("J: A => B; k*A; A = 3; B = 0; k = 1; at time > 1: A = 5", []),
        (
            "species AB = 1, ABC = 0, A = 0, B = 2, C = 3; J: A + B -> AB; k*A*B - AB; K: AB + C -> ABC; k*AB*C; k = 1",
            ["AB + ABC + A", "AB + ABC + B", "ABC + C"],
        ),
    ],
)
def test_the_laws_are_found_and_replacing_is_exact(source, laws):
    found = [formula(law) for law in sbml_nondim.explain(model(source)).conservation_laws]
    assert {max(law, -law, key=str) for law in found} == {max(formula(law), -formula(law), key=str) for law in laws}
    result = sbml_nondim.reduce(model(source), conserve=True)
    assert len(result.mapping.totals) == len(laws)
    assert result.verify()


@pytest.mark.parametrize("method", METHODS)
def test_a_member_that_stays_large_is_replaced_and_stays_in_the_model(method):
    result = sbml_nondim.reduce(ENZYME, method, conserve=True)
    assert result.mapping.totals == {"P_total": formula("S + C + P"), "E_total": formula("E + C")}
    assert set(rates(result)) == {"C", "S"}
    assert '<assignmentRule variable="P">' in result.sbml
    assert problems(result.sbml) == []
    assert result.verify()


@pytest.mark.parametrize("name", FIXTURES)
def test_every_construct_can_be_conserved(name):
    result = sbml_nondim.reduce(FIXTURES[name], conserve=True)
    assert sbml_nondim.read_mapping(result.sbml) == result.mapping
    if result.mapping.totals:
        assert result.verify().status == ("inconclusive" if name in UNSIMULATED else "passed")


@pytest.mark.parametrize("options", [{}, {"eliminate": ["E_total"]}, {"scales": {"C": "E_total", "S": "P_total"}}])
def test_totals_map_both_ways(options):
    result = sbml_nondim.reduce(ENZYME, conserve=["E", "P"], **options)
    mapping = sbml_nondim.read_mapping(result.sbml)
    assert mapping.sources == sbml_nondim.reduce(ENZYME).mapping.sources
    assert mapping.to_reduced({"E_total": 3e-8, "C": 1e-8}) == pytest.approx(mapping.to_reduced({"E": 2e-8, "C": 1e-8}))
    moved = mapping.sources | {"E": 2e-8, "C": 1e-8, "P": 4e-6, "k2": 9}
    back = mapping.to_original(mapping.to_reduced(moved), {name: moved[name] for name in mapping.fixed})
    assert back == pytest.approx(moved, rel=1e-9)
    with pytest.raises(NondimError, match="leave the total out"):
        mapping.to_reduced({"E_total": 1, "E": 2})
    schema = lxml.etree.XMLSchema(file=str(ROOT / "docs/mapping-1.xsd"))
    schema.assertValid(next(lxml.etree.fromstring(result.sbml.encode()).iter("{*}mapping")))


def test_a_total_takes_the_place_of_the_constant_that_set_a_start():
    result = sbml_nondim.reduce("J: A -> B; k*A*A - q*B; A = A0; B = 0; A0 = 3; k = 1; q = 2", conserve=["A"])
    assert result.mapping.totals == {"A_total": formula("A0 + B")}
    assert 'id="A0" value="3"' in result.sbml
    assert '<parameter id="A0"' not in result.sbml
    assert result.mapping.to_original(
        result.mapping.to_reduced({"A0": 7}), {n: 7 for n in ("A0",) if n in result.mapping.fixed}
    )["A0"] == pytest.approx(7)
    assert result.verify()


@pytest.mark.parametrize("released", [False, True])
def test_a_total_that_the_other_values_determine_can_be_a_pivot(released):
    source = "on: A -> B; k*A; off: B -> A; m*B; A = 2; B = k*A/(2*m); k = 3; m = 5"
    if released:
        written = ROOT / "tests/data/format-1.total.xml"  # as version 1.2.0 wrote it; never to be regenerated
    else:
        written = sbml_nondim.reduce(source, conserve=["B"], scales={"A": "B_total"}).sbml
        assert '<fixed id="A" total="B_total"' in written
    mapping = sbml_nondim.read_mapping(written)
    assert mapping.fixed == {"default_compartment": 1, "k": 1, "A": 1}
    moved = mapping.sources | {"A": 7, "k": 2, "m": 0.5}
    assert mapping.to_reduced(moved) == pytest.approx({"m": 0.25, "A": 1 / 3})
    for pivots in ({"k": 2, "A": 7}, {"k": 2, "B_total": 21}):
        assert mapping.to_original(mapping.to_reduced(moved), pivots) == pytest.approx(moved)
    assert sbml_nondim.verify(source, written).status == "passed"


def test_such_a_total_is_listed_under_a_source_also_if_that_one_is_steady():
    source = "on: A -> B; k*E*A; off: B -> A; m*B; E -> ; c*E; E = 4; c = 0.01; A = 2; B = k*E*A/m; k = 3; m = 5"
    result = sbml_nondim.approximate(source)
    assert '<fixed id="A" total="B_total"' in result.sbml
    assert sbml_nondim.read_mapping(result.sbml).fixed == result.mapping.fixed
    schema = lxml.etree.XMLSchema(file=str(ROOT / "docs/mapping-1.xsd"))
    schema.assertValid(next(lxml.etree.fromstring(result.sbml.encode()).iter("{*}mapping")))


def test_a_total_is_in_the_unit_of_the_variable_that_it_replaces():
    assert same(sbml_nondim.reduce(TWO_VOLUMES, conserve=["A"]).mapping.totals["A_total"], "A + w*B/u")


def test_a_formula_that_names_a_total_decides_which_variable_goes():
    assert "P_total" in sbml_nondim.reduce(ENZYME, conserve=True, scales={"S": "P_total"}).mapping.totals


@pytest.mark.parametrize(
    ("wish", "message"),
    [
        ({"conserve": ["Q"]}, "no variable 'Q'"),
        ({"conserve": ["E", "P", "S"]}, "no law is left for it"),
        ({"conserve": ["E"], "scales": {"C": "E"}}, "Use its total, E_total"),
    ],
)
def test_an_impossible_wish_is_explained(wish, message):
    with pytest.raises(NondimError, match=message):
        sbml_nondim.reduce(ENZYME, **wish)
    with pytest.raises(NondimError, match="no linear conservation law that the events respect"):
        sbml_nondim.reduce("J: A => B; k*A; A = 3; B = 0; k = 1; at time > 1: A = 5", conserve="B")


def test_plain_equations():
    t, b, g = sympy.symbols("t b g")
    s, i = sympy.Function("S")(t), sympy.Function("I")(t)
    result = sbml_nondim.reduce_odes(
        {s: g * i - b * s * i, i: b * s * i - g * i}, conserve=[s], scales={t: 1 / g, i: "S_total"}
    )
    assert same(rates(result)["I"], "b*I*(1 - I) - I")


def test_a_batch_conserves(tmp_path):
    assert command("batch", ENZYME, "-o", "out", "--conserve", "all", "--verify").returncode == 0
    assert (tmp_path / "out" / ENZYME.name).read_bytes() == sbml_nondim.reduce(ENZYME, conserve=True).sbml.encode()
    with (tmp_path / "out/summary.csv").open(encoding="utf-8") as stream:
        assert next(csv.DictReader(stream))["title"] == "An enzyme and its substrate"
    assert sbml_nondim.batch(ENZYME, "out", verify=True).reused == 0


def test_a_small_member_keeps_its_digits_beside_a_large_one_that_is_replaced():
    source = "J: G -> A + B; k*G - q*A*B; G = 1e7; A = 0; B = 0; k = 1e-20; q = 1"
    result = sbml_nondim.reduce(source, conserve=["G", "B"], keep=["time", "G", "A", "B"])
    assert len(result.mapping.totals) == 2
    course = roadrunner.RoadRunner(result.sbml).simulate(0, 1, 2, ["[A]", "[B]"])
    assert list(course[-1]) == pytest.approx([1e-13, 1e-13], rel=1e-3, abs=0)
    assert result.verify()


def test_a_member_at_zero_under_a_power_is_not_chosen():
    source = "A -> B; k*A^n - q*B^n; X -> Y; k*X; A = 0; B = 0; X = 1; Y = 0; k = 2; q = 3; n = 1.5"
    result = sbml_nondim.reduce(source, conserve=True)
    assert list(result.mapping.totals) == ["Y_total"]
    assert result.verify()


def test_a_wrongly_rewritten_branch_is_not_written(monkeypatch):
    source = "J: A -> B; piecewise(k*A, time < T, 0); A = 2; B = 1; k = 3; T = 1.5"
    monkeypatch.setattr(branches._InBranches, "_without_rules", lambda self, branch: Op("times", (2, branch)))
    with pytest.raises(NondimError, match="fails its check on the rate of B"):
        sbml_nondim.reduce(source, conserve=["A"])
