"""Which of two reduced models is the shorter."""

from typing import NamedTuple

from ..expressions.graph import bundle, postorder, size
from ..expressions.printing import text
from ..reshaping.reshape import length_of
from ..system import System
from ..transform import Transform

COST_OF_ROOTS = 0.5  # in the scales, counted as operations in the equations


class Length(NamedTuple):
    """Each field decides a tie in those before it."""

    operations: float  # in the equations, and one for each group that they hold
    uses_of_groups: int
    size_of_mapping: int
    scales: list[str]  # as text, so that no tie is left to the order of the search


def length_of_result(transform: Transform, reduced: System) -> Length:
    """Return the length of a reduced model's equations and of its mapping."""
    nodes = postorder(bundle(equation.expr for equation in reduced.equations))
    groups = [arg for node in nodes for arg in node.args if arg in transform.parameters]
    scales = [transform.frames[name].scale for name in sorted(transform.frames)]
    operations = length_of(reduced) + len(set(groups))
    if any(node.name == "power" and not isinstance(node.args[1], int) for node in postorder(bundle(scales))):
        operations += COST_OF_ROOTS
    size_of_mapping = sum(map(size, (*transform.parameters.values(), *scales)))
    return Length(operations, len(groups), size_of_mapping, [text(scale) for scale in scales])
