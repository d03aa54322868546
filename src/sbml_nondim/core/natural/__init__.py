"""Natural scales: formulas that make each variable of order 1, each for a reason that a modeller would give.

`schedule` tells how long a `Run` has to be at least, and `motion` measures the terms of the rates along it.
`candidates` lists the scales that have a reason, and `choosing` picks among them by their size in that run.
"""
