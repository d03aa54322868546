"""What a merged model has to keep besides its equations: its variables at rest."""

import random

from ..expressions.floats import Floats, usable
from ..expressions.graph import TIME
from ..system import System


def resting(system: System) -> frozenset[str]:
    """Return the variables that start at exactly 0 and stay there, whatever the others do.

    Shifted, such a variable would rest only to within rounding, which grows if the state is unstable.
    """
    rates = {name: equation.expr for name, equation in system.rates.items()}
    at_zero = {name for name in rates if system.variables[name] == 0}
    draw = random.Random(0).uniform
    starts = {TIME: 1.0, **system.variables}
    state = {name: (value if usable(value) else 1.0) * draw(0.5, 1.5) for name, value in starts.items()}
    while at_zero:
        at = Floats(values := system.constants | state | dict.fromkeys(at_zero, 0.0))
        for name, formula in system.definitions.items():
            values[name] = at(formula)
        if not (moving := {name for name in at_zero if at(rates[name]) != 0}):
            break
        at_zero -= moving
    return frozenset(at_zero)
