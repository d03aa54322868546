"""Which constants go, by default and at the user's wish."""

import pytest
from helpers import FIXTURES, edited, formula, model, problems, rates, same, text

import sbml_nondim
from sbml_nondim import NondimError


@pytest.mark.parametrize("value", ["0", "INF", "NaN", None])
def test_a_constant_without_a_usable_value_is_never_a_unit(value):
    source = model("x' = v - k*x^2; x = 4; v = 7; k = 2")
    result = sbml_nondim.reduce(edited(source, 'value="7"', f'value="{value}"' if value else ""))
    assert list(result.mapping.parameters) == ["v"]
    assert result.mapping.scales["x"] == formula("x")  # the spare scaling goes to the initial value


def test_a_negative_constant_goes_to_minus_one_so_that_time_runs_forward():
    result = sbml_nondim.reduce(model("x' = r*x; x = 2; r = -3"))
    assert result.mapping.fixed == {"r": -1, "x": 1}
    assert result.mapping.time_scale == formula("-1/r")
    assert rates(result)["x"] == formula("-x")


@pytest.mark.parametrize(("c", "rate"), [("4", "-x - x^2"), ("1.5", "(a - x)*x")])
def test_verhulst_that_dies_out_or_is_balanced(c, rate):
    source = edited(text("verhulst"), 'id="c" value="0.5"', f'id="c" value="{c}"')
    result = sbml_nondim.reduce(source, eliminate=["c"] if c == "1.5" else [])
    assert same(rates(result)["x"], rate)
    assert sbml_nondim.verify(source, result)


def test_a_divisor_is_never_moved_to_zero():
    source = model("x' = a*(1 - c/a)*x - x^2; x = 1; a = 0.5; c = 2")
    assert sbml_nondim.reduce(source).mapping.fixed["c"] == 0


def test_pivots_keep_values_near_one():
    source = model("x' = -V*x/(K + x) - W*x/(L + x); x = 2e-9; V = 1e-9; K = 3e-9; W = 5e-9; L = 1e6")
    assert 0.1 < sbml_nondim.reduce(source).mapping.to_reduced()["x"] < 10


def test_constants_that_never_mattered_are_not_counted():
    printed = str(sbml_nondim.reduce(FIXTURES["annotations"]))
    assert "2 before, 0 after" in printed
    assert "nothing reads them: leftover" in printed
    assert "they cancel: cell" in printed


@pytest.mark.parametrize("method", ["scaling", "standard", "full"])
def test_keep(method):
    mapping = sbml_nondim.reduce(FIXTURES["prey_predator"], method, keep=["r", "time", "n"]).mapping
    assert (mapping.time_scale, mapping.scales["n"]) == (1, 1)
    assert mapping.parameters["r"] == formula("r")
    assert len(mapping.parameters) == 5


def test_one_name_need_not_be_in_a_list():
    assert "k1" in sbml_nondim.reduce(FIXTURES["prey_predator"], eliminate="k1").mapping.fixed


@pytest.mark.parametrize("method", ["scaling", "standard", "full"])
def test_share_and_initial(method):
    source = model("x' = a - b*x; y' = c*x - d*y; x = 3; y = 4; a = 1; b = 2; c = 5; d = 7")
    result = sbml_nondim.reduce(source, method, share=[("x", "y")], initial=["y"])
    assert result.mapping.scales == {"x": formula("y"), "y": formula("y")}
    assert result.mapping.to_reduced()["y"] == 1
    assert sbml_nondim.verify(source, result)


@pytest.mark.parametrize("method", ["scaling", "standard", "full"])
def test_groups_of_ones_own(method):
    groups = {"R0": "beta*N/gamma", "memory": "gamma/(gamma + omega)"}
    result = sbml_nondim.reduce(FIXTURES["sir"], method, share=["S", "I", "R", "N"], groups=groups)
    assert result.mapping.parameters == {name: formula(group) for name, group in groups.items()}
    assert result.mapping.to_reduced()["R0"] == pytest.approx(4)
    assert problems(result.sbml) == []
    assert sbml_nondim.verify(FIXTURES["sir"], result)
    back = sbml_nondim.read_mapping(result.sbml).to_original({"R0": 2})
    assert back["beta"] * back["N"] / back["gamma"] == pytest.approx(2)


def test_a_group_can_hold_an_initial_value_and_replace_a_compartment():
    source = FIXTURES["two_compartments"]
    result = sbml_nondim.reduce(source, eliminate=["outside", "p"], groups={"ratio": "outside/inside"})
    assert problems(result.sbml) == []
    assert sbml_nondim.verify(source, result)
    result = sbml_nondim.reduce(FIXTURES["sir"], initial=["S"], groups={"R0": "beta*S/gamma"})
    assert sbml_nondim.verify(FIXTURES["sir"], result)


@pytest.mark.parametrize(
    ("name", "wish", "message"),
    [
        ("sir", {"method": "best"}, "no method 'best'"),
        ("sir", {"keep": ["gama"]}, "Did you mean gamma"),
        ("sir", {"eliminate": ["S"]}, "use initial=S"),
        ("sir", {"keep": ["N"], "eliminate": ["N"]}, "both kept and"),
        ("sir", {"eliminate": ["gamma", "omega"]}, "omega: the symmetries that move it are spent on gamma"),
        ("sir", {"eliminate": ["gamma"], "keep": ["time"]}, "because of the wish to keep time"),
        ("sir", {"initial": ["R"]}, "a number other than 0"),
        ("goodwin", {"eliminate": ["n"]}, "because of `z\\^n` in the rate rule of x"),
        ("fitzhugh_nagumo", {"initial": ["x"]}, "no scaling moves it"),
        ("sir", {"groups": {"R0": "beta/gamma"}}, "not invariant: it has the unit"),
        ("sir", {"groups": {"u": "omega/gamma", "v": "gamma/omega"}}, "leaves no constant"),
        ("sir", {"groups": {"R0": "beta*S/gamma"}}, "initial=S"),
        ("sir", {"groups": {"N": "omega/gamma"}}, "already has the id N"),
        ("sir", {"groups": {"R 0": "omega/gamma"}}, "cannot name a group"),
        ("sir", {"groups": {"R0": "__import__('os').getcwd()"}}, "Cannot read the formula"),
        ("sir", {"groups": {"R0": "beta*(N"}}, "ends too early"),
    ],
)
def test_an_impossible_wish_is_explained(name, wish, message):
    with pytest.raises(NondimError, match=message):
        sbml_nondim.reduce(FIXTURES[name], **wish)
