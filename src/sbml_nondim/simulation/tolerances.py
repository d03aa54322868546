"""The solver's tolerances, relative and absolute. If a run fails at one pair, the next is tried."""

type Tolerances = tuple[float, float]
DEFAULT, FINE, FINER = (1e-6, 1e-12), (1e-8, 1e-13), (1e-9, 1e-14)  # libRoadRunner's own, and two in common use
# A step from rest needs the loose third. The later ones are for variables that are far below 1, or shifted.
_ALL = DEFAULT, FINE, (1e-6, 1e-9), (1e-10, 1e-16), (1e-10, 1e-24), (1e-9, 1e-12), (1e-11, 1e-34), (1e-8, 1e-8)
ORDINARY = _ALL[:4]  # for runs that have to be right to a fraction of a percent
PRECISE = _ALL[3:]  # for an exact reduction, which has to be right to four digits
