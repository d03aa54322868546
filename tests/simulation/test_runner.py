"""A run that is made sample by sample, so that two can be made at once, is the same as an ordinary run."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import model

from sbml_nondim.simulation.runner import Runner, SimulationError

TIMES, TOLERANCES = np.append(0, np.geomspace(1e-3, 50, 40)), (1e-10, 1e-16)


@pytest.mark.parametrize(
    "source",
    [
        "x' = y; y' = -x; x = 1; y = 0",
        "x := sin(time)",
        "x' = piecewise(1, sin(time) > 0, 0) - x; x = 0",
        "x' = -x; x = 1; at x < 0.5: x = 1",
        "x' = -x; x = 1; at time >= 0, t0 = false: x = 5",
        "x' = -x; x = 1; at 30 after sin(time) > 0.5: x = x + 1",
        "x = 1; at sin(time) > 0.5, priority = 1: x = x + 1; at sin(time) > 0.5, priority = 1: x = 2*x",
    ],
    ids=["smooth", "only a rule", "switch", "event", "event at 0", "delayed event", "events in random order"],
)
def test_stepwise_runs_in_two_threads_give_the_numbers_of_an_ordinary_run(source):
    runners = [Runner(model(source)) for _ in range(2)]
    expected = np.array(runners[0].run(["x"], TIMES, TOLERANCES))[:, 1]
    with ThreadPoolExecutor(2) as threads:
        for rows in threads.map(lambda runner: runner.run_stepwise(["x"], TIMES, TOLERANCES), runners):
            assert np.array(rows)[:, 1].tolist() == expected.tolist()


def test_a_stepwise_run_that_fails_raises_and_leaves_the_model_usable():
    runner = Runner(model("x' = x^2; x = 1"))  # 1/(1 - t)
    with pytest.raises(SimulationError):
        runner.run_stepwise(["x"], TIMES, TOLERANCES)
    *_, (time, value) = runner.run_stepwise(["x"], np.array([0, 0.5]), TOLERANCES)
    assert (time, value) == pytest.approx((0.5, 2))
