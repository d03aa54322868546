"""How closely a model follows its original.

`measure` compares two courses. `references` are the original's, one for each of the `conditions`, some of which
`draws` makes up. `robustness` tries a finished model at such draws.
"""
