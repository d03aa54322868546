"""How long to run a model: until it seems settled, and what a look further on, or under an oscillation, shows."""
