"""The types of the public arguments. Large libraries are named only for type checkers, and are not loaded."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from ..sources.load import Source

if TYPE_CHECKING:
    import numpy
    import roadrunner
    import sympy
    from numpy.typing import NDArray


class SBMLDocument(Protocol):
    """A libSBML document."""

    def getLocationURI(self) -> str: ...


@runtime_checkable
class RoadRunner(Protocol):
    """A libRoadRunner or tellurium instance."""

    def getSBML(self) -> str: ...

    def isModelLoaded(self) -> bool: ...


# An alias is evaluated lazily, so `inspect.signature` works on a function that names it.
type SympyExpr = sympy.Expr
type SympyEq = sympy.Eq
type SympyRel = sympy.Rel
type SympySymbol = sympy.Symbol
type RoadRunnerInstance = roadrunner.RoadRunner

type FilePath = str | os.PathLike[str]
type ModelSource = FilePath | bytes | bytearray | memoryview | SBMLDocument | Source
type Name = str | sympy.Expr  # an id, or a SymPy symbol or function of time
type Names = Name | Iterable[Name]
type Pools = bool | Iterable[Names]
type Formulas = Mapping[str, str | float | sympy.Expr]
type Values = Mapping[str, float] | Mapping[sympy.Expr, float]  # or a pandas Series
type Conditions = Iterable[Values] | Mapping[str, Values] | FilePath  # or a pandas DataFrame
type Equations = sympy.Eq | Iterable[sympy.Eq] | Mapping[sympy.Expr, sympy.Expr | float]
type Array = NDArray[numpy.float64]
