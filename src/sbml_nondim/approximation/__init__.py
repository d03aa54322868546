"""From a proposal to a statement that a run has confirmed: the findings of `natural`, and the model of `approximate`.

1. `proposing` suggests `changes` by rules of thumb: a variable at its steady state, or a term dropped.
   For observables, `observing` adds variables that are held constant.
2. `trials` runs the model with those changes switched on, and keeps as many as pass together. `findings` ends here.
3. `drafts` writes the smaller model, with the steady states of `closed_forms` and the network of `networks`.
4. `confirmation` runs that text against the original.

`search` takes these steps for `approximate`, on the `problem` that it is given, and again on that problem with each
`pooling` that is proposed. `named` takes its place if the user names the steady variables. `result` gathers what has
been found, or else the `exact` reduction.
"""
