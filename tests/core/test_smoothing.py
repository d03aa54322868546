"""What each operator lets scale and shift, worked out on paper for the rule z := f(a, b, c, d)."""

from dataclasses import replace
from itertools import product

import pytest
from flint import fmpq, fmpq_mat
from systems import expr, system

from sbml_nondim.core.expressions.floats import Floats
from sbml_nondim.core.expressions.graph import TIME, Op, add, is_helper, symbols
from sbml_nondim.core.symmetries.generators import Symmetries
from sbml_nondim.core.symmetries.scaling import tie_powers
from sbml_nondim.core.symmetries.smoothing import smooth

VALUES = {"a": 2.0, "b": 3.0, "c": 5.0, "d": 7.0}


def with_rules(formula):
    formula = expr(formula) if isinstance(formula, str) else formula
    model = system("z := 0")
    return replace(
        model,
        constants={name: VALUES[name] for name in symbols(formula)},
        equations=(model.equations[0]._replace(expr=formula),),
        definitions={"z": formula},
    )


def span(generators, names):
    entries = [fmpq(generator.get(name, 0)) for generator in generators for name in names]
    echelon, rank = fmpq_mat(len(generators), len(names), entries).rref()
    return echelon.tolist()[:rank]


def written(basis):
    """`a b z:2, c` is two generators: one moves a and b by 1 and z by 2, the other moves c alone."""
    entries = ([word.partition(":") for word in generator.split()] for generator in basis.split(","))
    return [{TIME if name == "time" else name: int(entry or 1) for name, _, entry in row} for row in entries]


def assert_symmetries(model, scalings, translations, names=(*VALUES, "z")):
    found = Symmetries(model)
    tied = tie_powers(model, found.scalings(), found.smooth.links).generators.values()
    assert span(tied, names) == span(written(scalings), names)
    assert span(found.translations({}), names) == span(written(translations), names)


@pytest.mark.parametrize(
    ("formula", "scalings", "translations"),
    [
        ("a + 1 + 2 - 3", "a z", "a z"),
        ("a + (1 - 1)*b + (2 - 2)", "a z, b", "a z, b"),
        ("2*3*a - 6*b", "a b z", "a z:6, a b"),
        ("a/2^3 - b*2^-3", "a b z", "a:8 z, a b"),
        ("a^0*b + (2/2)*c", "a, b c z", "a, b z, c z"),
        ("(a^2*b)^-3", "a z:-6, b z:-3", ""),
        ("(a + b)/0", "a b z", "a b:-1"),
        ("root(2, a + b)", "a:2 b:2 z", "a b:-1"),
        ("a^1.5*b", "a:2 z:3, b z", ""),
        ("(a^0.5)^3", "a:2 z:3", ""),
        ("1^a*b", "a, b z", "a, b z"),
        ("exp(a/b)*c", "a b, c z", ""),
        ("ln(a) - ln(b)", "a b", ""),
        ("log(c, a) - log(c, b)", "a b", ""),
        ("log(c, a) - ln(a)/ln(c) + b", "a, c, b z", "a, c, b z"),
        ("pi()*a*b + exponentiale()*c^2", "a:2 c z:2, b:2 c z:2", ""),
        ("abs(a - b)", "a b z", "a b"),
        ("min(a, b, c)", "a b c z", "a b c z"),
        ("max(a, b)", "a b z", "a b z"),
        ("max(a, 0)", "a z", ""),
        ("max(a, 1)", "", ""),
        ("min(a, b) - max(a, b)", "a b z", "a b"),
        ("sin(a/b)", "a b", ""),
        ("sin(a - b)", "", "a b"),
        ("sin(a) - cos(a)", "", ""),
        ("0*sin(a) + b", "a, b z", "a, b z"),
        ("quotient(a, b)", "a b", ""),
        ("rem(a, b)", "a b z", ""),
        ("a > b", "a b", "a b"),
        ("a > 0", "a", ""),
        ("lt(a, b, c)", "a b c", "a b c"),
        ("a > b and c > d", "a b, c d", "a b, c d"),
        ("a or b", "a, b", ""),
        ("not a - b", "a b", "a b"),
        ("piecewise(a, c > d, b)", "a b z, c d", "a b z, c d"),
        ("piecewise(a, c > d)", "a z, c d", "c d"),
        ("piecewise(a, c, b)", "a b z, c", "a b z"),
        ("piecewise(a, c > 0, b, d > 0, a)", "a b z, c, d", "a b z"),
        ("piecewise(a, true(), b)", "a z, b", "a z, b"),
        ("piecewise(a, false(), b)", "a, b z", "a, b z"),
        ("piecewise(a, 2, b)", "a b z", "a b z"),
        ("rateOf(a) + b", "a, b z", "a, b z"),
        ("abs(a)*a^0.5", "a:2 z:3", ""),
        ("sin(a)^0*b", "a, b z", "a, b z"),
        ("a^(1 + 2)/a^2 + b", "a b z", "a z, b z"),
        ("a^(2*3)/a^5 + b", "a b z", "a z, b z"),
        ("rem(a, b) + b*quotient(a, b) - a + c", "a b, c z", "c z"),
        ("piecewise(c, a, d) - piecewise(c, a != 0, d) + b", "a, b z, c, d", "b z, c, d"),
    ],
)
def test_the_symmetries_of_an_operator(formula, scalings, translations):
    assert_symmetries(with_rules(formula), scalings, translations)


@pytest.mark.parametrize(
    ("model", "scalings", "translations"),
    [
        ("x' = b*(a - delay(x, c)); a = 2; b = 3; c = 5", "x a, time b:-1 c", "x a"),
        ("x' = delay(x, c) - delay(a, c); a = 2; c = 5", "x a", "x a"),
        ("x' = a - x; y' = b*rateOf(x); a = 2; b = 3", "x a y, b y", "x a, y"),
        ("x' = rateOf(a) + rateOf(2) + b - x; a = 2; b = 3", "a, x b", "a, x b"),
        ("x' = a^x; a = 2", "", ""),
        ("x' = a^x/b^x; a = 2; b = 3", "a b", ""),
        ("x' = b*(a/c)^(x/d); a = 2; b = 3; c = 5; d = 7", "a c, x d b, time b:-1", ""),
        ("x' = b*x^(a*x/d); a = 2; b = 3; d = 7", "a d, time b:-1", ""),
    ],
)
def test_those_of_operators_that_read_variables(model, scalings, translations):
    assert_symmetries(system(model), scalings, translations, [*VALUES, "x", "y", TIME])


def test_a_variable_whose_zero_has_to_stay_is_not_shifted():
    assert_symmetries(system("z' = a - z; a = 2"), "a z", "a z")
    assert_symmetries(system("z' = a - z; a = 2", unshifted=frozenset("z")), "a z", "")


def long_sum(terms, *names):
    """Of degree 1 in its symbols, and unchanged if all of them shift."""
    return add(*(expr(f"{i}*({names[0]} - {names[1]})") for i in range(2, terms + 2)))


def test_a_large_formula_keeps_its_symmetries_under_a_name_of_its_own():
    large = Op("plus", (long_sum(100, "a", "b"), "c"))
    model = with_rules(Op("minus", (Op("times", (2, large)), "d")))
    assert len(smooth(model).equations) > 1
    assert_symmetries(model, "a b c d z", "a b, c z:2, d z:-1, a z:10300")


@pytest.mark.parametrize("operator", ["plus", "minus"])
def test_the_terms_of_a_long_sum_still_cancel(operator):
    other = long_sum(100, *("ba" if operator == "plus" else "ab"))
    whole = Op(operator, (Op("plus", (long_sum(100, "a", "b"), "c")), other))
    assert_symmetries(with_rules(whole), "a, b, c z", "a, b, c z")


@pytest.mark.parametrize(("terms", "names", "cancels"), [(2, "xa", True), (20, "ba", True), (20, "xa", False)])
def test_terms_cancel_across_a_rule_if_it_is_short_or_constant(terms, names, cancels):
    model = system("y := 0; x' = 0; a = 2; b = 3; c = 5")
    rule, (of_y, of_x) = long_sum(terms, *names), model.equations
    rate = Op("plus", (Op("minus", ("y", rule)), "c"))
    model = replace(model, equations=(of_y._replace(expr=rule), of_x._replace(expr=rate)), definitions={"y": rule})
    scalings, names = Symmetries(model).scalings(), [*VALUES, "x", "y", TIME]
    assert (span([*scalings, *written("time c:-1")], names) == span(scalings, names)) == cancels


OF_CONSTANTS = [
    *(f"{name}(a - b)" for name in "abs floor ceiling sin cos tan tanh".split()),
    *(f"piecewise(c, a {relation} b, d)" for relation in ("<", "<=", ">", ">=")),
    *("min(a, b)", "max(a, b)", "a^b", "(a^b)^2", "root(a, b)", "log(a + 1, b)", "pi()*exponentiale()", "lt(a, b, c)"),
    *("piecewise(c, a > b and c > d, d)", "piecewise(c, a > b or c > d, d)"),
]


@pytest.mark.parametrize("formula", OF_CONSTANTS)
def test_for_the_method_full_a_function_of_constants_stays_and_keeps_its_value(formula):
    ((equation, _),) = smooth(with_rules(formula), whole_constants=True).equations
    for values in product([1.0, 1.5], [1.0, 1.5, 1.75], [2.0, 4.0], [3.0]):
        at = Floats(dict(zip("abcd", values)))
        assert at(equation.expr) == pytest.approx(at(expr(formula)))


@pytest.mark.parametrize("formula", ["a == b", "a != b", "not a > b", "min(a, x)", "x > a", "x > a or a > b", "x^a"])
def test_but_not_an_equality_nor_a_function_of_variables(formula):
    equation, _ = smooth(system(f"x' = {formula}; a = 2; b = 3"), whole_constants=True).equations[0]
    assert any(map(is_helper, symbols(equation.expr)))


def test_a_helper_remembers_the_rule_that_needed_it():
    model = system("y := sin(x); x' = y")
    model = replace(model, equations=(model.equations[0]._replace(origin="the rule of y"), model.equations[1]))
    _, source = smooth(model).equations[-1]
    assert (source.expr, source.origin) == (expr("sin(x)"), "the rule of y")


def test_a_reactions_id_stands_for_its_rate_however_long_that_is():
    model = system("z := J; b' = 0; a = 2", definitions={"J": long_sum(20, "a", "b")})
    assert_symmetries(model, "a b z", "a b, a z:230")


@pytest.mark.parametrize(
    ("formula", "whole"),
    [("a^1000/a^999", True), ("a^1001/a^1000", False), ("a^-1000*a^999*a^2", True), ("a^-1001*a^1000*a^2", False)],
)
def test_whole_powers_cancel_up_to_the_thousandth_and_scale_beyond(formula, whole):
    assert_symmetries(with_rules(f"{formula} + b"), "a b z", "a z, b z" if whole else "b z")


def sum_of_size(nodes, name):
    return Op("plus", (name,) * (nodes - 1))


def scales_freely(model, name):
    return {name: 1} in Symmetries(model).scalings()


@pytest.mark.parametrize(("nodes", "cancels"), [(400, True), (401, False)])
def test_terms_cancel_across_a_factor_of_up_to_400_nodes(nodes, cancels):
    doubled = Op("times", (2, sum_of_size(nodes, "a")))
    assert scales_freely(with_rules(Op("plus", (doubled, expr(f"c - {2 * (nodes - 1)}*a")))), "a") == cancels


@pytest.mark.parametrize(
    ("name", "nodes", "cancels"), [("x", 60, True), ("x", 61, False), ("a", 400, True), ("a", 401, False)]
)
def test_a_rule_is_short_up_to_60_nodes_or_400_if_it_is_constant(name, nodes, cancels):
    model = system(f"y := 0; x' = 0; z' = y - {nodes - 1}*{name} + c; a = 2; c = 5")
    rule, (of_y, *others) = sum_of_size(nodes, name), model.equations
    model = replace(model, equations=(of_y._replace(expr=rule), *others), definitions={"y": rule})
    scalings, names = Symmetries(model).scalings(), [*VALUES, "x", "y", "z", TIME]
    assert (span([*scalings, *written(f"{name} y")], names) == span(scalings, names)) == cancels


@pytest.mark.parametrize(("nodes", "padding", "cancels"), [(404, 95, True), (405, 95, False), (404, 0, False)])
def test_a_long_rate_cancels_in_a_sum_that_is_a_quarter_as_long(nodes, padding, cancels):
    model = system("z' = 0; a = 2; c = 5", definitions={"J": sum_of_size(nodes, "a")})
    rate = Op("plus", ("J", expr(f"-{nodes - 1}*a"), "c", *[0] * padding))  # 6 nodes and the padding
    assert scales_freely(replace(model, equations=(model.equations[0]._replace(expr=rate),)), "a") == cancels


def test_a_helper_in_a_reaction_is_blamed_on_its_rate():
    _, source = smooth(system("x' = J", definitions={"J": expr("sin(x)")})).equations[-1]
    assert source.origin == "the rate of J"
