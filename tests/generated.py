"""Random small models with what simulators find hard, as Antimony text with a place for each value."""

import random
from typing import NamedTuple

VOLUMES = {
    "constant": "c = V",
    "number": "c = {c}",
    "by formula": "c = f*V",
    "by rule": "c := V*(1 + f*time)",
    "by a rule of a variable": "c := V + y",
    "growing": "c = {c}; c' = f*c/5",
    "growing from a formula": "c = f*V; c' = f/5",
    "dividing": "c = {c}; at time > T: c = c/2",
}
COUNTS = {
    "number": ("2", ""),
    "by formula": ("n", "n = 2*Y"),
    "by a formula of a species": ("n", "n = Y*A"),
    "by rule": ("n", "n := Y + f*time"),
    "by an event": ("n", "n = Y; at time > T: n = 2*n"),
}
EVENTS = {
    "none": "",
    "dose": "at time > T: A = A + d",
    "late dose": "at lag after time > T: A = A + d",
    "late reset": "at lag after time > T, fromTrigger = false: y = y/2, B = B + d",
    "at the start": "at time >= 0, t0 = false: B = B + d",
    "threshold": "at y > 2*Y: y = Y",
}
LAWS = ["k*A", "c*k*A", "c*(k*A - q*B)", "k*A*E/(K + A)", "k*A*Z + q*A"]


class Generated(NamedTuple):
    template: str
    values: dict[str, float]

    def text(self, changed=()):
        return self.template.format(**self.values | dict(changed))


def generated(seed):
    rng = random.Random(seed)
    count, setter = rng.choice(list(COUNTS.values()))
    species = [
        f"{rng.choice(['', '', 'substanceOnly '])}species {name} in {rng.choice(['c', 'c', 'w'])}"
        for name in ("A", "B", "$E", "Z")
    ]
    statements = [
        "compartment c, w",
        *species,
        f"J: A -> {count} B; {rng.choice(LAWS)}",
        rng.choice(["R: B -> A; q*B", "R: B -> ; q*B^2", "R: 2 B -> A; q*B/(K + B)"]),
        rng.choice(["y' = f*A", "y' = q*(s - y)", "y' = k*(s - B)^2/9"]),
        rng.choice(["A = {A}", "A = {A}", "A = s*f"]),
        rng.choice(list(VOLUMES.values())),
        setter,
        rng.choice(list(EVENTS.values())),
        *(f"{name} = {{{name}}}" for name in "B E Z y w V f T Y d lag k q K s".split()),
    ]
    template = "\n".join(filter(None, statements)) + "\n"
    values = {name: round(rng.uniform(0.4, 2.5), 3) for name in "A B E Z c y w V f T Y d lag k q K s".split()}
    values |= {name: 0.0 for name in "BZ" if rng.random() < 0.3}
    return Generated(template, {name: value for name, value in values.items() if f"{{{name}}}" in template})


def moved(values, rng):
    """Some of the values, each changed by up to a factor of 2. A 0 may stay one."""
    chosen = rng.sample(sorted(values), rng.randint(0, len(values)))
    return {name: round((values[name] or rng.randint(0, 1)) * 2 ** rng.uniform(-1, 1), 3) for name in chosen}
