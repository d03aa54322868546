"""Samples that fall exactly on a switch.

With a dose at `time >= 24`, the original reports the peak at time 24; with `time > 24`, the trough. In reduced time
both the sample and the threshold are rounded, and either could come first. So each sample is moved slightly, to the
side on which the original has it. With `time == 24`, that is into the window of `core/natural/instants`.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..core.expressions.graph import TIME, Expr, Op, bundle, postorder, sub
from ..core.natural.instants import NUDGE, Widening
from ..core.natural.run import Along, Samples
from ..core.natural.schedule import time_switches
from ..core.system import System

_SIDES = {"geq": 1, "lt": 1, "gt": -1, "leq": -1}  # of `time REL threshold`: 1 if the threshold itself counts as later


def _side(switch: Op) -> int:
    """Return 1 if a comparison with time has switched at its threshold, -1 if only after it, and 0 for any other."""
    if switch.name not in _SIDES or not switch.args:
        return 0
    side = 0
    if switch.args[0] == TIME:
        side += _SIDES[switch.name]
    if switch.args[-1] == TIME:
        side -= _SIDES[switch.name]
    return side


def _around(formulas: Iterable[Expr], times: Samples, values: Mapping[str, float]) -> list[Any]:
    """Return each formula's values just before some times, at them, and just after, as three rows."""
    around = np.outer((1 - NUDGE, 1, 1 + NUDGE), times)
    along = Along({**values, TIME: around.ravel()}, around.size)
    return [along(formula).reshape(around.shape) for formula in formulas]


class SampleTimes:
    """What a model switches on, as far as it depends only on time and constants.

    Attributes:
        switches: its comparisons and roundings.
        instants: for each equality of time among those, the difference of its sides.
        usual_side: for the switches that cannot be evaluated here.
    """

    def __init__(self, system: System) -> None:
        nodes = postorder(bundle(equation.expr for equation in system.equations))
        instants, timed = Widening(system).instants, time_switches(system)
        self.switches = [switch for node, switch in timed.items() if node not in instants]
        self.instants = {node: sub(*timed[node].args) for node in instants if node in timed}
        # A threshold that events move, or an event's delay, cannot be evaluated here. Most models use one side for all.
        self.usual_side = 1 if len(instants) > len(self.instants) else np.sign(sum(map(_side, nodes)))

    def moved(self, times: Samples, values: Mapping[str, float]) -> Samples:
        """Return original times, each moved to the side of any switch that it has at these original values."""
        moves = np.full(len(times), self.usual_side * NUDGE)
        with np.errstate(all="ignore"):
            for before, at, after in _around(self.switches, times, values):
                moves[at != before], moves[at != after] = NUDGE, -NUDGE
                moves[(at != before) & (at != after)] = 0  # in a window that any move would leave
            for before, at, after in _around(self.instants.values(), times, values):
                moves[(at == 0) | (before * after < 0)] = 2 * NUDGE  # also a sample that misses only by rounding
        moves[0] = 0  # the run starts there
        return times * (1 + moves)
