"""How often the natural scales and groups of the classic models change with their values, or with their order."""

import random
import re
import tomllib
from pathlib import Path
from typing import Any

import sbml_nondim

MODELS = Path(__file__).parent.parent / "tests/data/textbook.toml"
SEEDS = range(5)
VALUE = re.compile(r"(?<=\w = )[\d.]+(e-?\d+)?(?=\s*([;,\n]|$))")
EQUATION = re.compile(r"[=-]>|' =")


def moved(antimony: str, seed: int) -> str:
    """Return a model with each value moved up or down by 10 to 20%."""
    generator = random.Random(seed)

    def move(value: re.Match[str]) -> str:
        return repr(float(value[0]) * (1 + generator.choice((-1, 1)) * generator.uniform(0.1, 0.2)))

    return VALUE.sub(move, antimony)


def in_reverse(antimony: str) -> str:
    """Return a model with its reactions and rate rules in reverse order."""
    lines = antimony.splitlines()
    equations = [line for line in lines if EQUATION.search(line)]
    return "\n".join(equations.pop() if EQUATION.search(line) else line for line in lines)


def form(antimony: str, **options: Any) -> tuple[Any, ...]:
    mapping = sbml_nondim.reduce(antimony, natural=True, **options).mapping
    return mapping.time_scale, mapping.scales, mapping.parameters


def main() -> None:
    models = tomllib.loads(MODELS.read_text(encoding="utf-8")).values()
    for shortest in (False, True):
        by_values = by_order = 0
        for model in models:
            antimony, options = model["model"], {"conserve": model.get("conserve", False), "shortest": shortest}
            first = form(antimony, **options)
            by_values += sum(form(moved(antimony, seed), **options) != first for seed in SEEDS)
            by_order += form(in_reverse(antimony), **options) != first
        print(f"{shortest=}: moved {by_values} of {len(models) * len(SEEDS)}, reversed {by_order} of {len(models)}")


if __name__ == "__main__":
    main()
