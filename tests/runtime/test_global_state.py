"""No public call depends on the global settings of its host, or changes them."""

import json
import locale
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.util import find_spec

import pytest
from helpers import FIXTURES, ROOT, model, python

import sbml_nondim
from sbml_nondim.runtime.host import keeping_locale
from sbml_nondim.simulation.runner import Runner


def results(seed, folder, **environment):
    folder.mkdir()
    code = f"import runpy; runpy.run_path({str(ROOT / 'tests/host_state.py')!r})['main']({seed})"
    return json.loads(python(code, cwd=folder, env=os.environ | environment))


@pytest.mark.slow
def test_public_calls_neither_change_nor_depend_on_global_settings(tmp_path):
    """With seed 0 the settings are the usual ones. Seed 1 changes all, and seed 2 half of them."""
    usual = results(0, tmp_path / "0")
    assert results(1, tmp_path / "1") == usual
    (tmp_path / "roadrunner.conf").write_text("MAX_EVENT_CASCADE: 1\nLOADSBMLOPTIONS_PERMISSIVE: false\n")
    assert results(2, tmp_path / "2", ROADRUNNER_CONFIG=str(tmp_path / "roadrunner.conf")) == usual


@pytest.mark.slow
def test_the_hosts_random_runs_stay_random():
    code = f"""
import tellurium, sbml_nondim
sbml_nondim.tellurium.reduce({str(FIXTURES["sir"])!r}).simulate()
print(len({{tellurium.loadSBMLModel({str(FIXTURES["sir"])!r}).gillespie(0, 40, 20).tobytes() for _ in range(5)}}) > 1)
"""
    assert python(code) == "True\n"


@pytest.fixture
def users_locale():
    """A locale that is not "C", for numbers too, as after `setlocale(LC_ALL, "")`."""
    before = locale.setlocale(locale.LC_ALL)
    for name in ("de_DE.UTF-8", "de-DE", "C.UTF-8"):
        with suppress(locale.Error):
            chosen = locale.setlocale(locale.LC_ALL, name)
            break
    else:
        pytest.skip("no locale but C")
    yield chosen
    locale.setlocale(locale.LC_ALL, before)


def test_models_that_load_at_once_leave_the_locale_as_it_was(users_locale):
    chain = model("".join(f"A{i} => A{i + 1}; k{i}*A{i}; k{i} = 1.5; A{i + 1} = 0.5\n" for i in range(25)) + "A0 = 1")
    for _ in range(5):  # unguarded, about nine rounds in ten end in "C"
        with ThreadPoolExecutor(4) as threads:
            assert {runner.instance["k7"] for runner in threads.map(Runner, [chain] * 8)} == {1.5}
        assert locale.setlocale(locale.LC_ALL) == users_locale


def test_numbers_have_a_decimal_point_until_the_last_load_ends(users_locale):
    with pytest.raises(RuntimeError), keeping_locale:
        with keeping_locale:
            pass
        assert locale.setlocale(locale.LC_NUMERIC) == "C"
        locale.setlocale(locale.LC_ALL, "C")
        raise RuntimeError
    assert locale.setlocale(locale.LC_ALL) == users_locale


def test_progress_in_a_notebook_without_widgets(monkeypatch, capsys, recwarn):
    monkeypatch.setattr("rich.console._is_jupyter", lambda: True)
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    assert find_spec("ipywidgets") is None
    assert sbml_nondim.batch([FIXTURES["sir"], FIXTURES["verhulst"]], "out", progress=True, jobs=1).written == 2
    assert capsys.readouterr().err == "\rConverting 1/2\rConverting 2/2\n"
    assert not recwarn
