"""Nondimensionalise SBML models: fewer parameters, the same dynamics, and the way back.

The names below and `sbml_nondim.tellurium` are the public interface; everything else may change.
"""

from . import tellurium as tellurium  # not in __all__, where it would hide the real one
from .api.approximation import Approximation, approximate
from .api.explanation import Explanation, explain
from .api.findings import Findings
from .api.mapping import Mapping, RestoredTable, read_mapping
from .api.odes import OdeReduction, reduce_odes
from .api.reduction import Reduction, reduce
from .api.verification import Verification, verify
from .collection.batch import BatchResult, batch
from .errors import NondimError
from .version import __version__

__all__ = [
    "Approximation",
    "BatchResult",
    "Explanation",
    "Findings",
    "Mapping",
    "NondimError",
    "OdeReduction",
    "Reduction",
    "RestoredTable",
    "Verification",
    "__version__",
    "approximate",
    "batch",
    "explain",
    "read_mapping",
    "reduce",
    "reduce_odes",
    "verify",
]
