"""What keeps very large models quick must not change a result. Lower thresholds keep the models small."""

import antimony
import pytest
from helpers import edited, model

import sbml_nondim
from sbml_nondim import NondimError
from sbml_nondim.core.symmetries import pivots
from sbml_nondim.sbml.read import rounds


def cascade(length):
    steps = (
        f"-> x{i + 1}; a{i}*x{i}; x{i + 1} -> ; b{i}*x{i + 1}; a{i} = 2; b{i} = 3; x{i + 1} = 0" for i in range(length)
    )
    return "x0 -> ; k*x0; k = 1; x0 = 1\n" + "\n".join(steps)


def test_an_absurd_mapping_is_refused_at_a_stated_limit(monkeypatch):
    monkeypatch.setattr(pivots, "MOST_EXPONENTS", 300)
    assert len(sbml_nondim.reduce(cascade(5)).mapping.parameters) == 5
    with pytest.raises(NondimError, match=r"limit of 300 factors.*cascade"):
        sbml_nondim.reduce(cascade(40))


def test_submodels_flattened_in_rounds_give_the_same_file(monkeypatch):
    instances = "\n".join(f"s{i}: step(); s{i}.pool is shared" for i in range(7))
    antimony.loadAntimonyString(
        f"model step()\n A -> pool; k*A/(K + A); A = 1; k = 2; K = 3; pool = 0\nend\n"
        f"model *main()\n species shared = 1\n shared -> ; d*shared; d = 0.5\n{instances}\nend"
    )
    source = antimony.getCompSBMLString("main")
    at_once, calls, flatten = sbml_nondim.reduce(source).sbml, [], rounds.flatten
    monkeypatch.setattr(rounds, "PER_ROUND", 3)
    monkeypatch.setattr(rounds, "MOST_AT_ONCE", 4)
    monkeypatch.setattr(rounds, "flatten", lambda root: calls.append(root) or flatten(root))
    assert sbml_nondim.reduce(source).sbml == at_once
    assert len(calls) == 4


@pytest.mark.parametrize("species", ["x1", "x3", "x5"])
def test_a_flaw_in_one_of_many_like_items_is_found(species):
    source = model(cascade(5))
    assert not any("not quite valid" in warning for warning in sbml_nondim.reduce(source).warnings)
    flawed = edited(source, f'species="{species}"', f'species="{species}" metaid="1 2"')
    assert any("not quite valid" in warning for warning in sbml_nondim.reduce(flawed).warnings)
