"""The unknowns of the method `full`."""

from enum import Enum
from typing import NamedTuple


class Kind(Enum):
    """What an unknown stands for. The value is the pattern of its symbol, which no id can match."""

    SUM_FACTOR = "*#sum{}"  # the factor by which a sum changes, if that sum is not multiplied out
    SHIFT = "+{}"
    SCALE = "*{}"
    NEW_VALUE = "{}'"  # of a constant

    def symbol(self, subject: str) -> str:
        return self.value.format(subject)

    @property
    def is_factor(self) -> bool:
        """Whether it multiplies something, and so has to stay positive."""
        return self in (Kind.SCALE, Kind.SUM_FACTOR)


class Unknown(NamedTuple):
    kind: Kind
    subject: str  # the constant or variable that it belongs to, or the number of a sum

    @property
    def symbol(self) -> str:
        return self.kind.symbol(self.subject)


scale_of, shift_of, new_value_of = Kind.SCALE.symbol, Kind.SHIFT.symbol, Kind.NEW_VALUE.symbol
