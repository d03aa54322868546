"""A reduction for people to read: on a terminal, as LaTeX, Markdown or HTML."""
