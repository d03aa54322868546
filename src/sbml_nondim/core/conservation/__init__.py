"""Linear conservation laws.

`laws` finds them, `depletion` tells which members run out, `choosing` picks another of each law, and `replacing` makes
it a rule. `pools` has the sums that only fast fluxes conserve, which replace variables in the same way.
"""
