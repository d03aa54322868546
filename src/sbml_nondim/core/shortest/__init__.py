"""The scales that make the equations shortest, whatever the values are.

`conditions` lists what would let each term do without a coefficient, `search` finds the scales that meet the most of
those conditions, and `proposals` turns the best of them into formulas. The pipeline writes out the equations for each
proposal, and takes the shortest by `length`.
"""
