"""What data cannot tell apart."""

import itertools
import json
import random

import numpy as np
import pytest
from helpers import TEXTBOOK, command, formula

import sbml_nondim
from sbml_nondim import NondimError

VIRUS = """
x' = lam - d*x - b*x*v; y' = b*x*v - a*y; v' = k*y - u*v
x = 1e6; y = 0; v = 1; lam = 1e5; d = 0.1; b = 2e-7; a = 0.5; k = 100; u = 5
"""


@pytest.mark.parametrize(
    ("source", "measured", "undetermined", "combinations"),
    [
        (VIRUS, ["v"], {"k", "lam"}, ["k*lam"]),
        (VIRUS.replace("lam = 1e5", "lam = 0"), ["v"], {"k", "lam"}, ["k*lam"]),
        (VIRUS, ["v", "x"], set(), []),
        (VIRUS, ["v", "k"], set(), []),
        (TEXTBOOK["lotka_volterra"]["model"], ["N", "P"], set(), []),
        (TEXTBOOK["lotka_volterra"]["model"], ["N"], {"b"}, []),
        (TEXTBOOK["birth_death"]["model"], "N", {"b", "d"}, ["b - d"]),
    ],
)
def test_what_cannot_be_determined(source, measured, undetermined, combinations):
    found = sbml_nondim.explain(source, measured=measured)
    assert set(found.undetermined) == undetermined
    assert list(map(formula, found.combinations)) == list(map(formula, combinations))


@pytest.mark.slow
def test_the_command_says_what_it_does_not_prove():
    printed = " ".join(command("explain", "-", "--measured", "v", input=VIRUS.encode()).stdout.split())
    assert "With v measured, these cannot be determined separately lam, k" in printed
    assert "It proves nothing about the remaining constants" in printed
    assert json.loads(command("explain", "-", "--measured", "v", "--json", input=VIRUS.encode()).stdout)[
        "measured"
    ] == ["v"]
    with pytest.raises(NondimError, match="Did you mean v"):
        sbml_nondim.explain(VIRUS, measured=["V"])


DOSED = "x' = -k*x; y := x/V; x = D; D = 10; V = 4; k = 0.3"


@pytest.mark.parametrize(
    ("source", "measured", "known", "undetermined"),
    [
        (VIRUS, "v", "x", set()),
        (VIRUS, "v", "k", set()),
        (VIRUS, "v", "a", {"k", "lam"}),
        (VIRUS, "v", "y", {"k", "lam"}),  # it starts at 0 in any scale
        (VIRUS.replace("lam = 1e5", "lam = 0"), "v", "lam", {"k"}),
        (DOSED, "y", "k", {"D", "V"}),
        (DOSED, "y", "D", set()),
        (DOSED, "y", "x", set()),
        (DOSED.replace("D = 10", "D = 0"), "y", "x", set()),
    ],
)
def test_what_a_known_value_settles(source, measured, known, undetermined):
    found = sbml_nondim.explain(source, measured=measured, known=known)
    assert (set(found.undetermined), found.known) == (undetermined, (known,))


def test_a_known_0_settles_a_shift():
    source = "x' = c - x; y' = k*(x - c); x = 0; y = 0; c = 2; k = 3"
    assert sbml_nondim.explain(source, measured="y").combinations == ()
    assert sbml_nondim.explain(source, measured="y", known="x").combinations in (("c*k",), ("k*c",))


def test_the_command_takes_known_values():
    printed = " ".join(
        command("explain", "-", "--measured", "v", "--known", "y,a", input=VIRUS.encode()).stdout.split()
    )
    assert "With v measured and y, a known, these cannot be determined separately lam, k" in printed
    assert "The model has 0 for y." in printed
    assert "It proves nothing about the remaining constants" in printed
    with pytest.raises(NondimError, match=r"known: .* Did you mean k"):
        sbml_nondim.explain(VIRUS, measured="v", known="K")
    with pytest.raises(NondimError, match="needs measured"):
        sbml_nondim.explain(VIRUS, known="k")


def random_model(generator):
    """Rates that are sums of distinct monomials, each with its own constant; and each term's row of exponents."""
    variables = [f"x{place}" for place in range(generator.randint(2, 4))]
    monomials = list(itertools.product(range(3), repeat=len(variables)))
    lines, rows = [], {}
    for variable in variables:
        terms = []
        for exponents in generator.sample(monomials, generator.randint(1, 3)):
            constant, powers = f"k{len(rows)}", dict(zip(variables, exponents))
            terms.append("*".join([constant, *(f"{name}^{power}" for name, power in powers.items() if power)]))
            rows[constant] = {constant: 1, **powers, variable: powers[variable] - 1}
        lines.append(f"{variable}' = {' - '.join(terms)}")
    starts = {name: generator.choice([0, 0.7, 2]) for name in variables}
    values = starts | {name: generator.uniform(0.5, 3) for name in rows}
    return "\n".join([*lines, *(f"{name} = {value}" for name, value in values.items())]), rows, starts


@pytest.mark.parametrize("seed", range(40))
def test_known_values_against_the_rank_of_the_exponents(seed):
    """A constant is undetermined if fixing it raises the rank: if some scaling that fixes the data moves it."""
    generator = random.Random(seed)
    source, rows, starts = random_model(generator)
    names = [*starts, *rows]
    measured, known = [generator.choice(list(starts))], generator.sample(names, generator.randint(0, 3))
    fixed = [*measured, *(name for name in known if starts.get(name) != 0)]

    def rank(*more):
        equations = [*rows.values(), *({name: 1} for name in (*fixed, *more))]
        return np.linalg.matrix_rank([[equation.get(name, 0) for name in names] for equation in equations])

    found = sbml_nondim.explain(source, measured=measured, known=known)
    assert set(found.undetermined) == {name for name in rows if rank(name) > rank()}
    assert len(found.undetermined) - len(found.combinations) == rank(*rows) - rank()


@pytest.mark.parametrize(
    ("known", "undetermined", "combinations"),
    [(["T"], ("Ta", "g"), ["(Ta - T(0))*g"]), (["Ta"], ("g",), []), (["T", "Ta"], (), []), (["T", "g"], (), [])],
)
@pytest.mark.parametrize("start", ["T = 90", "T = -3", "T = T0; T0 = 90"])
def test_a_known_value_that_a_translation_moves_leaves_the_scaling_about_it(known, undetermined, combinations, start):
    cooling = f"T' = -k*(T - Ta); y := g*(T - Ta); {start}; Ta = 20; k = 0.1; g = 3"
    found = sbml_nondim.explain(cooling, measured=["y"], known=known)
    assert tuple(name for name in found.undetermined if name != "T0") == undetermined
    if start == "T = 90":
        assert list(found.combinations) == combinations


def test_two_known_values_that_are_equal_settle_no_scale():
    warming = "T' = u - k*(T - Ta); y := g*(T - Ta); T = {}; Ta = 20; k = 0.1; g = 3; u = 2"
    assert set(sbml_nondim.explain(warming.format(20), measured=["y"], known=["T", "Ta"]).undetermined) == {"g", "u"}
    assert sbml_nondim.explain(warming.format(25), measured=["y"], known=["T", "Ta"]).undetermined == ()
