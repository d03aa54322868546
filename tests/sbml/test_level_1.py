"""Level 1 as its specification has it, where libSBML reads it otherwise."""

import pytest
import sympy
from helpers import formula, problems, rates, same

import sbml_nondim


def level_1(law, product="P", parameters='name="K" value="30"', rules=(), local=""):
    algebraic = "".join(f'<algebraicRule formula="{rule}"/>' for rule in rules)
    more = "".join(f"<parameter {attributes}/>" for attributes in parameters.split(","))
    return f"""<sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="2"><model name="m">
<listOfCompartments><compartment name="c"/></listOfCompartments><listOfSpecies>
<species name="S" compartment="c" initialAmount="10"/><species name="{product}" compartment="c" initialAmount="1"/>
<species name="T" compartment="c" initialAmount="2"/></listOfSpecies>
<listOfParameters><parameter name="k" value="0.5"/>{more}</listOfParameters>
{algebraic and f"<listOfRules>{algebraic}</listOfRules>"}
<listOfReactions><reaction name="J"><listOfReactants><speciesReference species="S"/></listOfReactants>
<listOfProducts><speciesReference species="{product}"/></listOfProducts><kineticLaw formula="{law}">
{local and f"<listOfParameters><parameter {local}/></listOfParameters>"}
</kineticLaw></reaction></listOfReactions></model></sbml>"""


@pytest.mark.parametrize("name", ["Pi", "pi", "INF", "NaN", "true", "False", "exponentiale"])
def test_a_declared_name_is_never_a_constant(name):
    result = sbml_nondim.reduce(level_1(f"k*S - K*{name}", product=name), keep=["k", "K"])
    assert same(rates(result)["S"], formula("(K*P - k*S)/c").subs("P", sympy.Symbol(name)))
    assert result.verify()


def test_nor_is_a_local_one_while_an_undeclared_pi_stays_a_number():
    result = sbml_nondim.reduce(level_1("Pi*S*pi", local='name="Pi" value="4"'), keep=["J_Pi"])
    assert rates(result)["P"] == sympy.pi * formula("J_Pi*S/c")
    assert result.mapping.to_reduced()["J_Pi"] == 4


@pytest.mark.parametrize(
    ("rules", "parameters", "unknowns"),
    [
        (["K - 3*S"], 'name="K" value="30"', {"K"}),
        (["T - K*S"], 'name="K" value="0.2"', {"T"}),
        (["K - k*S"], 'name="K"', {"K"}),
        (["T - K", "T - 0.2*S"], 'name="K" value="2"', {"T", "K"}),
        (["T + K - S", "T - q*S"], 'name="K",name="q" value="0.2"', {"T", "K"}),
        (["c - 1"], 'name="K" value="2"', {"c", "T"}),
    ],
)
def test_each_algebraic_rule_has_an_unknown(rules, parameters, unknowns):
    result = sbml_nondim.reduce(level_1("k*S", parameters=parameters, rules=rules))
    assert result.mapping.scales.keys() - {"S", "P"} == unknowns
    assert not any("Level 1" in warning for warning in result.warnings)
    assert not any("overdetermined" in problem for problem in problems(result.sbml))


def test_an_unknown_that_the_file_leaves_open_is_not_guessed():
    result = sbml_nondim.reduce(level_1("k*S", rules=["K - k*S"]))
    assert {"K", "k"} <= result.mapping.scales.keys()
    assert "which of K, k an algebraic rule determines" in result.warnings[0]
