"""Working in the caller's process, whatever its settings."""

import gc
import locale
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress


class SharedContext:
    """A context for a setting of the whole process: the first thread to come enters it, and the last to go leaves."""

    def __init__(self, make: Callable[[], AbstractContextManager[object]]) -> None:
        self._make, self._lock, self._inside = make, threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._context = self._make()
                self._context.__enter__()
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._context.__exit__(None, None, None)


@SharedContext
@contextmanager
def keeping_locale() -> Iterator[None]:
    """Let libRoadRunner read SBML in several threads at once, and put the locale back afterwards.

    For each number, its libSBML saves the process's locale, sets "C", and restores what it saved. A second thread can
    save the first one's "C", which then stays; or the first can restore a decimal comma while the second reads 0.5.
    """
    before = locale.setlocale(locale.LC_ALL)
    if locale.setlocale(locale.LC_NUMERIC) != "C":
        with suppress(locale.Error):
            locale.setlocale(locale.LC_ALL, before)  # a test: Windows has names that Python can read but not set
            locale.setlocale(locale.LC_NUMERIC, "C")
    try:
        yield
    finally:
        if locale.setlocale(locale.LC_ALL) != before:
            with suppress(locale.Error):
                locale.setlocale(locale.LC_ALL, before)


def ignoring_float_errors() -> AbstractContextManager[object]:
    """Return a context in which NumPy ignores overflow and the like, in this thread. It does not load NumPy."""
    return sys.modules["numpy"].errstate(all="ignore") if "numpy" in sys.modules else nullcontext()


@contextmanager
def computing() -> Iterator[None]:
    """Ignore NumPy's errors and pause the garbage collector: a reduction makes millions of objects and few cycles."""
    if enabled := gc.isenabled():  # another thread may have paused it, and then resumes it too
        gc.disable()
    try:
        with ignoring_float_errors():
            yield
    finally:
        if enabled:
            gc.enable()
