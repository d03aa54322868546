"""Which conservation laws are found, which variable each replaces, and the rule that it gets."""

from dataclasses import replace

import pytest
from helpers import formula, model, same
from systems import expr, system

from sbml_nondim import NondimError
from sbml_nondim.core.conservation.laws import find_laws
from sbml_nondim.core.conservation.replacing import conserve
from sbml_nondim.core.expressions.floats import Floats
from sbml_nondim.core.expressions.graph import Op
from sbml_nondim.core.expressions.printing import text
from sbml_nondim.core.system import Balance, Equation, Options
from sbml_nondim.sbml.read.reader import read_network
from sbml_nondim.sbml.to_system.importer import import_network

FLOW = "A -> B; k*A; k = 1; "


def imported(source):
    return import_network(read_network(source if source.startswith("<") else model(source), {})).system


def network(reactions, **values):
    """From changes such as `C - A - B, D - 2*C`, one for each reaction, whose fluxes are independent."""
    changes = [formula(change).as_coefficients_dict() for change in reactions.split(",")]
    names = sorted({species.name for change in changes for species in change})
    terms = {n: [(int(c[formula(n)]), f"J{j}") for j, c in enumerate(changes) if formula(n) in c] for n in names}
    rates = "; ".join(f"{n}' = " + " + ".join(f"{count}*{flux}" for count, flux in terms[n]) for n in names)
    starts = "".join(f"; {name} = {value}" for name, value in values.items())
    fluxes = "".join(f"; J{j} = 1" for j in range(len(changes)))
    return system(rates + starts + fluxes, balances={n: Balance(1, tuple(terms[n])) for n in names})


def laws(found):
    return [text(law.sum()) for law in find_laws(found)]


def replaced(found, names=True, ranges=None, **options):
    """The formula of each total, by the variable that it replaces. Each rule has to give that variable's start."""
    after, totals = conserve(found, Options(conserve=names, **options), ranges or {})
    at = Floats(after.constants | after.variables)
    for total in totals.values():
        assert at(after.definitions[total.variable]) == pytest.approx(found.variables[total.variable])
    return {total.variable: text(total.formula) for total in totals.values()}


@pytest.mark.parametrize(
    ("reactions", "expected"),
    [
        ("3*B - 2*A", ["3*A + 2*B"]),
        ("B + C - A", ["A + B", "A + C"]),
        ("C - A - B", ["A + C", "B + C"]),
        ("B + C - A, D + E - B", ["A + B + D", "A + B + E", "A + C"]),
        ("2*B + 3*C - A", ["2*A + B", "3*A + C"]),
        ("A + B", ["B - A"]),
        ("3*A - C + E - D", ["A + 3*C", "A + 3*D", "C + E"]),  # and not 3·E − A
        ("2*A - B + D - E, C + 2*D", ["A + 2*B", "2*D - A - 4*C", "A + 2*E"]),  # C's count cannot be mended
    ],
)
def test_each_law_counts_one_building_block(reactions, expected):
    assert laws(network(reactions)) == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("J: A + B -> 2 B; k*A*B; k = 1; A = 1; B = 1", ["A + B"]),
        ("compartment V = 2; species A in V = 1; J: 2 A -> ; k*A; P' = k*A; k = 1; P = 0", ["V*A + 2*P"]),
        ("compartment V = 2; species A in V = 1; J: A -> ; k*A; Idle: A -> ; ; P' = k*A; k = 1; P = 0", ["V*A + P"]),
        ("v := k*x; x' = -v; y' = k*x; x = 1; y = 0; k = 1", ["x + y"]),
        ("x' = 0; y' = -y; x = 1; y = 1", ["x"]),
        ("U := a*b; x' = (y - x)/U; y' = x - y; x = 1; y = 0; a = 2; b = 3", ["U*x + y"]),
        ("x' = -x/z; y' = x; z' = z; x = 1; y = 0; z = 1", []),
        ("x' = -x/(1 + z); y' = x; z' = z; x = 1; y = 0; z = 1", []),
        ("x' = y/U - x; y' = x/W - y/U/W; x = 1; y = 0; U = 2; W = 3", ["x + W*y"]),
        ("compartment V = 2; x' = -x/(V*T); y' = x/T + z; z' = -z; x = 1; y = 0; z = 1; T = 3", ["V*x + y + z"]),
        ("compartment V = 2; species x in V = 1; x' = -k*x; y' = V*k*x; y = 0; k = 3", ["V*x + y"]),
        ("compartment V = 2; species x in V = 1, y in V = 1; x' = -x/T; y' = x/T; T = 3", ["x + y"]),
        ("S -> P; k*S; k = 1; S = 1; P = 0", ["S + P"]),  # in the model's order
    ],
)
def test_laws_across_reactions_rate_rules_and_volumes(source, expected):
    assert laws(imported(source)) == expected


@pytest.mark.parametrize(("volume", "steady"), [("a*b", True), ("a*time", False), ("a + b*time", False)])
def test_a_law_is_steady_if_all_its_volumes_are_formulas_of_constants(volume, steady):
    balances = {"A": Balance(expr("a*V"), ((-1, "J"),)), "B": Balance("a", ((1, "J"),))}
    (law,) = find_laws(system(f"V := {volume}; A' = -A; B' = A; a = 2; b = 3", balances=balances))
    assert law.has_constant_weights == steady


@pytest.mark.parametrize(
    ("source", "variable"),
    [
        (FLOW + "A = 3; B = 2", "A"),
        (FLOW + "A = 2; B = 3", "B"),
        (FLOW + "A = -3; B = 2", "A"),
        ("2 A -> B; k*A; k = 1; A = 3; B = 2", "B"),
        ("compartment V = 2, W = 5; species A in V = 3, B in W = 2; " + FLOW, "B"),
        ("A -> B; k*A^2; k = 1; A = 0; B = 0; C := B^0.5", "A"),
        ("A -> B; k*A^0.5; k = 1; A = 3; B = 2", "A"),
        (FLOW + "A = 3; B = 2; C := rateOf(A)", "B"),
        (FLOW + "A = 900*k; B = 1", "B"),
        (FLOW + "A = 1100*k; B = 1", "A"),
        (FLOW + "A = 999.5*k; B = 1", "B"),
        (FLOW + "A = 1000.5*k; B = 1", "A"),
    ],
)
def test_the_largest_amount_is_replaced_unless_that_would_cost_a_parameter_or_break_a_formula(source, variable):
    assert list(replaced(imported(source))) == [variable]


def test_a_member_with_a_negative_count_is_not_chosen():
    assert replaced(network("A + B", A=9, B=1)) == {"B": "B - A"}


def test_of_equal_members_the_building_block_is_replaced():
    assert list(replaced(network("C - A - B"))) == ["A", "B"]


def test_a_variable_that_a_wish_names_is_spared():
    assert list(replaced(network("B - A", A=3, B=2), keep=("A",))) == ["B"]


@pytest.mark.parametrize(
    ("source", "ranges", "variable"),
    [
        ("A -> B; k*A - B; k = 1; A = 9; B = 1", {"A": (0.5, 9), "B": (1, 2)}, "B"),
        ("A -> B; k*A - B; k = 1; A = 1; B = 1", {"A": (0, 9), "B": (0, 2)}, "A"),
        ("A -> B; k*A - B; k = 1; A = 1; B = 1", {"A": (0, 2), "B": (0, 9)}, "B"),
        (FLOW + "A = 9; B = 0", {"A": (7, 9), "B": (0, 2)}, "B"),
        (FLOW + "A = 9; B = 0", {"A": (8.5, 9), "B": (0, 0.5)}, "A"),
        (FLOW + "A = 9; B = 2", {"A": (7, 9)}, "A"),
        (FLOW + "A = 10; B = 0", {"A": (9, 10), "B": (0, 1)}, "A"),
        (FLOW + "A = 10; B = 0", {"A": (8.99, 10), "B": (0, 1.01)}, "B"),
    ],
)
def test_after_a_run_it_is_a_large_end_product_or_else_what_stays_largest(source, ranges, variable):
    assert list(replaced(imported(source), ranges=ranges)) == [variable]


@pytest.mark.parametrize(
    ("start", "options", "source"),
    [
        ("A = 3", {}, "A"),
        ("A = 2*c; c = 3", {}, "c"),
        ("A = k*c; c = 3", {}, "c"),
        ("A = 2*c; c = 3", {"keep": ("c",)}, None),
        ("A = 2*k", {}, None),
        ("A = c*exp(c); c = 3", {}, None),
        ("A = 2*c; species $c = 3", {}, None),
        ("A = 2*x; x' = 1; x = 3", {}, None),
    ],
)
def test_a_total_takes_the_place_of_a_value_that_only_the_replaced_start_reads(start, options, source):
    after, totals = conserve(imported(FLOW + "B = 1; " + start), Options(conserve=("A",), **options), {})
    assert totals["A_total"].source == source
    assert source not in {*after.constants, *after.given}
    assert ("A_total" in after.guessed) == (source is None)  # the others determine it, so it is no pivot


def test_a_replaced_variable_has_a_rule_and_nothing_else():
    after, _ = conserve(imported(FLOW + "A = 2*c; B = 1; c = 3"), Options(conserve=("A",)), {})
    assert [(equation.kind, equation.unit[0][0]) for equation in after.equations] == [("rate", "B"), ("rule", "A")]
    assert (list(after.balances), after.conserved) == (["B"], {"A"})
    assert {"A", "A_total"} <= after.unshifted


def test_a_condition_on_a_replaced_variable_stays():
    found, conditions = (
        network("B - A"),
        (Equation("other", "A", (), "a trigger"), Equation("wish", 1, (("A", 1),), "")),
    )
    after, _ = conserve(replace(found, equations=(*found.equations, *conditions)), Options(conserve=("A",)), {})
    assert set(conditions) <= set(after.equations)


@pytest.mark.parametrize(
    ("reactions", "names", "expected"),
    [
        ("C - A - B", "C", {"C": "A + C"}),
        ("C - A - B", "C A", {"A": "A + C", "C": "B + C"}),
        ("C - A - B, D - A", "C", {"C": "B + C"}),
        ("A + B", "A", {"A": "A - B"}),
        ("A - B + C - D", "B A", {"A": "A + D", "B": "A + B"}),
    ],
)
def test_a_named_variable_gets_the_shortest_law_that_is_left(reactions, names, expected):
    assert replaced(network(reactions), tuple(names.split())) == expected


@pytest.mark.parametrize(
    ("reactions", "large", "expected"),
    [
        ("B - E + A - D, E - 2*C + A", "BC", {"B": "B + D", "C": "2*A + C + 2*D", "E": "2*B + C + 2*E"}),
        ("3*D - E + 3*B, 3*A - D + E - 3*C", "E", {"A": "A + C", "D": "2*C + 3*D + 9*E", "E": "B + C + 3*E"}),
    ],
)
def test_laws_that_overlap_stay_short_and_positive_and_each_replaces_a_variable(reactions, large, expected):
    assert replaced(network(reactions, **dict.fromkeys(large, 1e6))) == expected


def test_laws_are_combined_if_their_rules_would_read_each_other():
    found = network("C - A - B, D - C - B", A=1, B=2, C=3, D=4)  # A + C + D and B + C + 2·D
    totals = replaced(found, ("C", "D"))
    assert same(formula(totals["C"]), "C + 2*A - B")
    assert same(formula(totals["D"]), "D + B - A")


def test_a_far_larger_member_is_cancelled_with_its_counts_and_volumes():
    source = (
        "compartment U = 2, V = 3, W = 5; species G in U = 1e6, A in V = 1, B in W = 2; 2 G -> 3 A + 5 B; k*G; k = 1"
    )
    after, _ = conserve(found := imported(source), Options(conserve=("G", "A")), {})
    assert "G" not in text(after.definitions["A"]).replace("G_total", "")
    # After 7 units of the reaction.
    state = {"G": 1e6 - 2 * 7 / 2, "A": 1 + 3 * 7 / 3, "B": 2 + 5 * 7 / 5}
    at = Floats(after.constants | state)
    assert [at(after.definitions[name]) for name in "GA"] == pytest.approx([state["G"], state["A"]], rel=1e-9)
    assert replaced(found, ("G", "A")).keys() == {"G", "A"}


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("A -> ; k*A; k = 1; A = 1", r"no linear conservation law\. Leave conserve out"),
        (FLOW + "A = 1; B = 1; C := rateOf(A)", r"a rateOf.*Choose another member of a law: A \+ B"),
        (FLOW + "A = 1; B = 2*A", "initial assignment of a conserved variable"),
        (FLOW + "A = 1; B = c; c = 2*A", "initial assignment of a conserved variable"),
        (FLOW + "A = 1; B = arctan(k)", "no plain formula"),
        (FLOW + "A = 1; species B", "is unset"),
        ("compartment V = 1, W = 0; species A in V = 1, B in W = 1; " + FLOW, "is unset"),
        ("compartment V = 0, W = 1; species A in V = 1, B in W = 1; " + FLOW, "is unset"),
    ],
)
def test_a_variable_that_cannot_be_replaced_is_refused_with_the_reason(source, reason):
    with pytest.raises(NondimError, match=reason):
        replaced(imported(source), ("A",))


def test_an_end_product_whose_total_would_cost_a_parameter_is_not_preferred():
    assert list(replaced(imported(FLOW + "A = 9; B = k"), ranges={"A": (7, 9), "B": (1, 3)})) == ["A"]


def test_a_total_may_be_the_number_0():
    assert replaced(imported(FLOW + "A = 0*k; B = 0*k"), ("A",)) == {"A": "0"}


def test_a_volume_is_guessed_only_if_that_gives_more_laws():
    source = "compartment V = 2; species x in V = 1; x' = -k*x; y' = k*x; z' = V*k*x; y = 0; z = 0; k = 3"
    assert laws(imported(source)) == ["x + y"]  # and not V·x + z


@pytest.mark.parametrize(("nodes", "expected"), [(200, ["x + y"]), (201, [])])
def test_a_law_is_seen_through_a_rule_of_up_to_200_nodes(nodes, expected):
    found = system(f"x' = -v; y' = {nodes - 1}*x", definitions={"v": Op("plus", ("x",) * (nodes - 1))})
    assert laws(found) == expected


@pytest.mark.parametrize(("volume", "expected"), [("1 + time", 1), ("1 + A", 0), ("1 + time*A", 1)])
def test_there_is_no_law_in_a_volume_that_follows_a_variable_from_the_start(volume, expected):
    balances = {"A": Balance("V", ((-1, "J"),)), "B": Balance(1, ((1, "J"),))}
    assert len(find_laws(system(f"V := {volume}; A' = -A; B' = A", balances=balances))) == expected
