"""Optional packages, loaded when they are first needed."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from ..errors import UnfinishedError


def require(module: str, purpose: str, extra: str = "simulation") -> Any:
    """Import and return an optional module, or raise an error that names the extra to install."""
    try:
        return import_module(module)
    except ImportError as error:
        raise _missing(module, purpose, extra, str(error)) from None


def require_installed(module: str, purpose: str) -> None:
    """Raise the error of `require` if a module is missing, without importing it, which may have side effects."""
    if find_spec(module) is None:
        raise _missing(module, purpose, "simulation", "it is not installed")


def _missing(module: str, purpose: str, extra: str, cause: str) -> UnfinishedError:
    return UnfinishedError(
        f"{purpose} needs {module.partition('.')[0]}, which cannot be imported ({cause}). Install the extra "
        f'sbml-nondim[{extra}]: in the project\'s folder, run pip install ".[{extra}]"'
    )
