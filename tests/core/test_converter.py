"""Values from the original to the reduced model and back, for transforms that are written out here."""

import math
from dataclasses import replace

import pytest
from systems import expr

from sbml_nondim import NondimError
from sbml_nondim.core.converter import Converter, round_trips
from sbml_nondim.core.expressions.floats import Floats
from sbml_nondim.core.expressions.graph import TIME
from sbml_nondim.core.transform import Fixed, Frame, Total, Transform


def converter(sources, parameters, pivots="", frames=None, assumptions=(), totals=None):
    frames = {name: Frame(*map(expr, frame)) for name, frame in (frames or {}).items()}
    return Converter(
        Transform(
            sources,
            {TIME: Frame()} | frames,
            {name: expr(formula) for name, formula in parameters.items()},
            {name: Fixed(1, "initial" if name in frames else "scaling") for name in pivots.split()},
            tuple(map(expr, assumptions)),
            totals=totals or {},
        )
    )


def plain():
    """x = a·X + c, and the group b is b/a²."""
    return converter({"a": 2.0, "b": 12.0, "c": 1.0, "x": 7.0}, {"b": "b/a^2"}, "a c", {"x": ["a", "c"]}, ["c"])


def conserved(pivots="k"):
    """The total A + 2·B has taken the place of A's initial value."""
    totals = {"total": Total("A", expr("A + 2*B"), "A", 3.0)}
    scale = "total" if "total" in pivots else "k"
    groups = {"k": "k/total"} if "total" in pivots else {"total": "total/k"}
    return converter({"k": 10.0, "B": 1.0, "total": 5.0}, groups, pivots, {"A": [scale], "B": [scale]}, totals=totals)


def test_values_that_are_not_given_are_the_files():
    assert plain().sources({"b": 5, "a": 1e-75}) == {"a": 1e-75, "b": 5, "c": 1, "x": 7}
    assert plain().reduced == {"b": 3, "x": 3}


@pytest.mark.parametrize("value", [0, -1, math.inf])
@pytest.mark.parametrize("name", ["a", "c"], ids=["a scale", "an assumption"])
def test_scales_and_assumptions_have_to_stay_positive_and_finite(name, value):
    with pytest.raises(NondimError, match=f"break the assumption {name} > 0"):
        plain().sources({name: value})


@pytest.mark.parametrize("value", [math.nan, None, "much"])
def test_a_value_has_to_be_a_number(value):
    with pytest.raises(NondimError, match="of b is not a number"):
        plain().sources({"b": value})


def test_a_group_may_not_lose_its_value_unless_it_never_had_one():
    with pytest.raises(NondimError, match="the reduced b does not exist"):
        converter({"a": 2.0, "b": 1.0}, {"b": "b/(a - 1)"}, "a").sources({"a": 1})
    unset = converter({"a": 2.0, "b": math.nan}, {"b": "b/a"}, "a")
    assert unset.sources({"a": 3})["a"] == 3
    assert math.isnan(unset.originals({}, {"a": 3})["b"])
    assert unset.originals({"b": 5}, {"a": 3}) == {"a": 3, "b": 15}


def test_the_way_back_undoes_groups_scales_and_shifts():
    assert plain().originals({"b": 5, "x": 4}, {"a": 3, "c": 2}) == {"a": 3, "b": 45, "c": 2, "x": 14}
    assert plain().originals({}, {"a": 3}) == {"a": 3, "b": 27, "c": 1, "x": 10}
    assert plain().originals({"b": 0, "x": 0}, {}) == {"a": 2, "b": 0, "c": 1, "x": 1}


def test_an_initial_value_that_is_a_pivot_cannot_be_given_as_a_reduced_value():
    own = converter({"x": 7.0}, {}, "x", {"x": ["x"]})
    assert own.originals({"x": 1}, {"x": 3}) == {"x": 3}
    with pytest.raises(NondimError, match="it is fixed at 1"):
        own.originals({"x": 1 + 1e-8}, {})


def test_groups_that_hold_each_others_constants_are_solved_together():
    mixed = converter({"a": 3.0, "b": 1.0, "c": 2.0}, {"a": "a + b + c", "b": "b*c", "c": "c/b"})
    assert mixed.originals({"a": 13, "b": 12, "c": 3}, {}) == pytest.approx({"a": 5, "b": 2, "c": 6})


def test_a_root_has_the_sign_of_the_files_value():
    assert converter({"a": -2.0}, {"a": "a^2"}).originals({"a": 9}, {}) == pytest.approx({"a": -3})


@pytest.mark.parametrize("name", "ab")
def test_of_two_constants_in_one_group_the_one_that_gave_its_id_follows_it(name):
    found = converter({"a": 2.0, "b": 2.0}, {name: "a*b"}).originals({name: 10}, {})
    assert found == {"a": 2, "b": 2} | {name: 5}


def test_a_start_that_has_moved_into_a_group_comes_back_from_it():
    own = Transform({"k": 2.0, "x": 3.0}, {TIME: Frame(), "x": Frame("x")}, {"x_0": expr("k*x")})
    own = replace(own, fixed={"k": Fixed(1, "scaling"), "x": Fixed(1, "own")})
    assert Converter(own).originals({"x_0": 10}, {}) == {"k": 2, "x": 5}


@pytest.mark.parametrize("size", [1, 1e-12, -1e9])
def test_a_group_without_a_closed_form_is_solved_from_the_files_values(size):
    lambert = converter({"a": 1.0, "s": size, "b": 2.0}, {"a": "s*a*exp(a)", "b": "b*a"}, "s")
    assert lambert.originals({"a": size * 2 * math.e**2, "b": 10}, {}) == pytest.approx({"a": 2, "s": size, "b": 5})


def test_so_it_is_for_the_value_0():
    assert converter({"a": 0.5}, {"a": "a*exp(a) - exp(1)"}).originals({"a": 0}, {}) == pytest.approx({"a": 1})


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("size", [1, 1e-20])
def test_a_reduced_value_that_no_original_gives_is_refused(size):
    with pytest.raises(NondimError, match=r"no original values were found|does not exist"):
        converter({"a": 1.0, "s": size}, {"a": "s*a*exp(a)"}, "s").originals({"a": -size}, {})


def test_a_start_that_rounding_would_lose_in_its_shift_is_refused():
    shifted = converter({"c": 1.0, "x": 1.0}, {}, "c", {"x": ["1", "c"]})
    assert shifted.originals({"x": 1e-14}, {})["x"] == 1 + 1e-14  # far below what a solver resolves
    with pytest.raises(NondimError, match=r"that give x = 0\.1"):
        shifted.originals({"x": 0.1}, {"c": 1e9})


@pytest.mark.parametrize(
    ("given", "total", "start"),
    [({}, 5, 3), ({"B": 4}, 11, 3), ({"A": 7}, 9, 7), ({"total": 12}, 12, 10), ({"total": 12, "A": 4, "B": 4}, 12, 4)],
)
def test_a_total_follows_its_members_and_the_replaced_one_follows_a_given_total(given, total, start):
    sources = conserved().sources(given)
    assert sources == {"k": 10, "B": given.get("B", 1), "total": total}
    assert conserved().without_totals(sources) == {"k": 10, "B": given.get("B", 1), "A": start}


def test_a_total_that_contradicts_its_members_is_refused():
    with pytest.raises(NondimError, match="comes to 6 at these values, not 12"):
        conserved().sources({"total": 12, "A": 4})
    determined = converter({"a": 2.0, "total": 4.0}, {"a": "a"}, totals={"total": Total("A", expr("2*a"), None)})
    assert determined.sources({"a": 3}) == {"a": 3, "total": 6}
    with pytest.raises(NondimError, match="comes to 4 at these values, not 5"):
        determined.sources({"total": 5})


@pytest.mark.parametrize("pivots", [{"total": 20}, {"A": 10}])
def test_a_total_that_is_a_pivot_may_be_given_by_the_start_that_it_replaced(pivots):
    found = conserved("total").originals({"B": 0.25, "k": 3}, pivots)
    assert found == pytest.approx({"k": 60, "B": 5, "total": 20})


def test_but_not_if_it_is_a_group():
    assert conserved().originals({"total": 2}, {}) == {"k": 10, "B": 1, "total": 20}
    with pytest.raises(NondimError, match="'A' is not a pivot"):
        conserved().originals({}, {"A": 1})


def shared(a, b):
    """The total A + 2·B is the unit of both, and has taken the place of A's initial value."""
    total = a + 2 * b
    totals = {"total": Total("A", expr("A + 2*B"), "A", a)}
    return converter({"B": b, "total": total}, {}, "total", {"A": ["total"], "B": ["total"]}, totals=totals)


@pytest.mark.parametrize("size", [1, 1e-12, 1e12])
@pytest.mark.parametrize(("a", "stand_in"), [(3, "A"), (1e-5, "A"), (1e-7, "B"), (0, "B")])
def test_a_total_goes_by_the_start_that_it_replaced_unless_that_is_lost_in_it(a, stand_in, size):
    both = shared(a * size, size)
    assert both.stand_ins == {"total": stand_in}
    found = both.originals({}, {stand_in: 5 * size * (a if stand_in == "A" else 1)})
    assert found == pytest.approx({"B": 5 * size, "total": 5 * size * (a + 2)}, rel=1e-9, abs=0)


def test_of_other_starts_the_one_with_the_largest_share_stands_in():
    totals = {"total": Total("A", expr("A + B + 100*C + D"), "A", 0.0)}
    frames = {name: ["total"] for name in "ABCD"}
    many = converter({"B": 5.0, "C": 1.0, "D": 7.0, "total": 112.0}, {}, "total", frames, totals=totals)
    assert many.stand_ins == {"total": "C"}


def test_a_start_that_cannot_give_the_total_is_refused_or_said_not_to_determine_it():
    both = shared(3.0, 1.0)  # with B = 1/2, A is 0 whatever the total is
    with pytest.raises(NondimError, match="no total was found that gives A = 3"):
        both.originals({"B": 0.5}, {"A": 3})
    sources = both.originals({"B": 0.5}, {"A": 0})
    assert both.undetermined(sources, ["A"]) == ["total"]
    assert both.undetermined(sources, ["A", "total"]) == both.undetermined(sources, []) == []
    assert both.undetermined(both.originals({}, {"A": 6}), ["A"]) == []


def test_each_of_two_totals_has_its_own_stand_in_and_may_be_left_out():
    totals = {"s": Total("A", expr("A + B"), "A", 0.0), "t": Total("C", expr("C + D"), "C", 3.0)}
    frames = {"A": ["s"], "B": ["s"], "C": ["t"], "D": ["t"]}
    two = converter({"B": 2.0, "D": 1.0, "s": 2.0, "t": 4.0}, {}, "s t", frames, totals=totals)
    assert two.stand_ins == {"s": "B", "t": "C"}
    sources = two.originals({}, {"C": 6})
    assert sources == pytest.approx({"B": 2, "D": 2, "s": 2, "t": 8})
    assert two.undetermined(sources, ["C"]) == []


def test_a_total_that_no_value_determines_stands_for_itself():
    totals = {"total": Total("A", expr("A*exp(A) + c"), "A", 0.0)}  # which cannot be solved for A
    lost = converter({"c": 1.0, "total": 1.0}, {}, "total c", {"A": ["total"]}, totals=totals)
    assert lost.stand_ins == {"total": "total"}


def test_a_start_has_to_agree_with_a_total_that_is_given_too():
    assert shared(3.0, 1.0).originals({}, {"A": 6, "total": 10}) == {"B": 2, "total": 10}
    with pytest.raises(NondimError, match="no total was found"):
        shared(3.0, 1.0).originals({}, {"A": 6.0001, "total": 10})


@pytest.mark.parametrize(
    ("sources", "group", "assumptions", "comes_back"),
    [
        ({"a": 2.0, "b": 3.0}, "a + b", [], True),
        ({"a": 2.0, "b": 2e-8}, "a + b", [], True),
        ({"a": 2.0, "b": 3e-12}, "a + b", [], False),
        ({"a": 2.0, "b": 2.0**-40}, "a + b", [], False),  # exact at the file's values only
        ({"a": 2.0, "b": 0.0}, "a + b", [], True),
        ({"a": 2.0, "b": math.nan}, "a + b", [], True),
        ({"a": 2.0, "b": 3.0}, "a + b", ["1e-9 - (a - 2)^2"], True),
        ({"a": 2.0, "b": 2.0**-40}, "a + b", ["4e-4 - (a - 2)^2"], False),
        ({"a": 2.0, "b": 3.0}, "floor(1000*b)*a", [], False),
    ],
)
def test_whether_the_original_values_come_back(sources, group, assumptions, comes_back):
    assert round_trips(converter(sources, {"b": group}, "a", assumptions=assumptions).transform) == comes_back


@pytest.mark.parametrize("turn", [2, 4])
def test_a_turning_point_far_from_the_files_value_does_not_keep_it_from_coming_back(turn):
    assert round_trips(converter({"a": 2.0, "b": 3.0}, {"b": f"(b - {turn})^2"}, "a").transform)


def test_groups_without_a_closed_form_are_solved_together_whatever_their_sizes():
    both = converter({"a": 1.0, "b": 1.0}, {"a": "1e-20*a*exp(a)", "b": "1e20*b*exp(b)"})
    assert both.originals({"a": 2e-20 * math.e**2, "b": 3e20 * math.e**3}, {}) == pytest.approx({"a": 2, "b": 3})


def test_two_groups_of_one_constant_have_to_agree():
    twice = converter({"a": 2.0}, {"a": "a", "square": "a^2"})
    assert twice.originals({"a": 3, "square": 9}, {}) == {"a": 3}
    with pytest.raises(NondimError, match="that give square = 10"):
        twice.originals({"a": 3, "square": 10}, {})


def test_a_small_constant_comes_back_from_its_own_group_and_not_from_a_sum():
    nested = converter({"a": 1e-12, "b": 1.0}, {"p": "a + b", "q": "a"})
    assert nested.originals({"p": 2, "q": 3e-12}, {}) == pytest.approx({"a": 3e-12, "b": 2}, rel=1e-9, abs=0)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_value_far_below_the_files_may_have_the_rounding_of_the_files(sign):
    summed = converter({"a": sign * 2.0, "b": sign * 3.0}, {"b": "a + b"}, "a")
    assert summed.originals({"b": 1e-10}, {})["b"] == 1e-10 - sign * 2


@pytest.mark.parametrize("wanted", [2.0**60, -(2.0**60)])
def test_a_value_far_above_the_files_may_have_its_own_rounding(wanted):
    product = converter({"a": 49.0, "b": 1.0}, {"b": "a*b"}, "a")
    assert product.originals({"b": wanted}, {})["b"] == pytest.approx(wanted / 49)


def test_a_group_that_is_0_may_come_back_as_rounding():
    balanced = converter({"a": 2.0, "b": 0.5}, {"b": "a*b - 1"}, "a")
    assert balanced.originals({}, {"a": 49}) == pytest.approx({"a": 49, "b": 1 / 49})


def test_a_small_start_may_lose_1e_12_in_its_shift_and_no_more():
    shifted = converter({"c": 1.0, "x": 1.0}, {}, "c", {"x": ["1", "c"]})
    assert shifted.originals({"x": 1e-4}, {"c": 1e3})["x"] == 1e3 + 1e-4
    with pytest.raises(NondimError, match=r"that give x = 0\.0001"):
        shifted.originals({"x": 1e-4}, {"c": 1e6})


@pytest.mark.parametrize(("a", "factor"), [(1e-5, 1), (3, 1e-9), (3, 1e9)])
def test_a_start_has_to_agree_with_its_total_to_a_millionth_of_itself(a, factor):
    both, total = shared(a, 1.0), factor * (a + 2)
    assert both.originals({}, {"A": factor * a * (1 + 5e-7), "total": total})["total"] == total
    with pytest.raises(NondimError, match="no total was found"):
        both.originals({}, {"A": factor * a * (1 + 2e-6), "total": total})


def test_a_small_start_is_not_taken_for_0():
    with pytest.raises(NondimError, match="no total was found that gives A = 0"):
        shared(1e-7, 1.0).originals({}, {"A": 0, "total": 2})


@pytest.mark.parametrize(("share", "stand_in"), [(1.1e-6, "A"), (0.9e-6, "B")])
def test_a_start_is_lost_in_its_total_below_a_millionth_of_it(share, stand_in):
    assert shared(2 * share, 1.0).stand_ins == {"total": stand_in}


def totalled(formula, start, others, pivots="", **scales):
    """A total is a pivot in the place of A's initial value, and is the unit of A."""
    total = Floats(others | {"A": start})(expr(formula))
    frames = {name: [scale] for name, scale in ({"A": "total"} | scales).items()}
    totals = {"total": Total("A", expr(formula), "A", start)}
    return converter(others | {"total": total}, {}, f"total {pivots}", frames, totals=totals)


def test_a_start_of_0_stands_in_if_it_moves_with_the_total():
    rest = totalled("A + c", 0.0, {"c": 2.0}, "c")
    assert rest.stand_ins == {"total": "A"}
    assert rest.originals({}, {"A": 3}) == pytest.approx({"c": 2, "total": 5})


@pytest.mark.parametrize("volume", [1e-20, 1e20])
def test_a_concentration_stands_in_for_an_amount_in_any_volume(volume):
    assert totalled("V*A", 3.0, {"V": volume}, "V").stand_ins == {"total": "A"}


def test_a_start_that_adds_nothing_to_the_total_does_not_stand_in():
    weightless = totalled("A + 0*B + C", 0.0, {"B": 9.0, "C": 1.0}, B="total", C="total")
    assert weightless.stand_ins == {"total": "C"}


@pytest.mark.parametrize(("a", "stand_in"), [(2.0, "B"), (3.0, "A")])
def test_nor_does_one_at_a_turning_point(a, stand_in):
    # A = total − b·total³ is largest where A = 2·B.
    assert totalled("A + B", a, {"B": 1.0}, B="total^3").stand_ins == {"total": stand_in}


@pytest.mark.parametrize(("b", "c", "stand_in"), [(1.0, 7.0, "C"), (7.0, 1.0, "B")])
def test_the_largest_share_stands_in_beside_another_total_too(b, c, stand_in):
    totals = {"s": Total("A", expr("A + B + C"), "A", 0.0), "t": Total("D", expr("2*D"), "D", 3.0)}
    frames = {"A": ["s"], "B": ["s"], "C": ["s"], "D": ["t"]}
    two = converter({"B": b, "C": c, "s": 8.0, "t": 6.0}, {}, "s t", frames, totals=totals)
    assert two.stand_ins == {"s": stand_in, "t": "D"}


def test_a_total_keeps_its_stand_in_while_another_still_looks_for_one():
    totals = {"s": Total("A", expr("A + B"), "A", 3.0), "t": Total("C", expr("C + D"), "C", 0.0)}
    frames = {"A": ["s"], "B": ["t"], "C": ["t"], "D": ["t"]}
    two = converter({"B": 1.0, "D": 2.0, "s": 4.0, "t": 2.0}, {}, "s t", frames, totals=totals)
    assert two.stand_ins == {"s": "A", "t": "D"}
    assert two.originals({}, {"A": 5, "D": 6}) == pytest.approx({"B": 3, "D": 6, "s": 8, "t": 6})
