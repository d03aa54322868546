"""What people read in place of a model's ids. Files, JSON and the API always keep the ids."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

_ID = re.compile(r"(?<![\w.])[A-Za-z_]\w*", re.ASCII)


@dataclass(frozen=True)
class Naming:
    """The names of one model's quantities. Call it with an id to get what to show."""

    shown: Mapping[str, str] = field(default_factory=dict)  # by id, where that differs from the id; no two are equal
    # For each local parameter, its own name and that of its reaction.
    locals: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    names: Mapping[str, str] = field(default_factory=dict)  # by id, as the file has them
    hidden: frozenset[str] = frozenset()  # volumes of 1 that a tool added, and that the modeller never saw

    def __call__(self, name: str) -> str:
        """Return what to show for an id."""
        return self.shown.get(name, name)

    def within(self, text: str) -> str:
        """Return a text with each id in it replaced by what is shown for it."""
        return _ID.sub(lambda match: self(match[0]), text) if self.shown else text

    @cached_property
    def quoted(self) -> dict[str, str]:
        """`shown`, for use in formulas: a name such as IL6-IL6R is in quotes, or it would read as a difference."""
        return {name: shown if shown.isidentifier() else f'"{shown}"' for name, shown in self.shown.items()}

    @cached_property
    def ids(self) -> dict[str, list[str]]:
        """For each name that a user might type, the ids that have it."""
        ids: dict[str, list[str]] = {}
        for name, in_file in self.names.items():
            ids.setdefault(in_file.strip(), []).append(name)
        return ids | {shown: [name] for name, shown in self.shown.items() if shown not in ids}
