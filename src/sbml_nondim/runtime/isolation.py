"""Calling a function in a child process, so that a hang or a crash in native code costs only that call.

libSBML's converters, libAntimony, the models of a batch and most simulations run this way, on every system;
docs/input.md lists the exceptions. That also keeps the libraries' global state out of the caller's process.

Pools built on `multiprocessing` will not do: Dask's workers are daemons, which may not use it; it
runs a caller's unguarded script again; and its children outlive a parent that is killed.
"""

import atexit
import contextlib
import faulthandler
import math
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..errors import NondimError, UnfinishedError

CALLS_PER_CHILD = 1_000  # after which it is replaced, since native libraries leak memory
POLL_SECONDS = 0.05  # between checks of the clock and the memory; Ctrl-C is noticed at least as often
GRACE = 5  # seconds past its limit after which a child ends itself, in case its parent is gone
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
# The answers start after this line. Python may print before it, as a sitecustomize module does.
_READY = b"sbml-nondim: answers follow\n"
_NO_SETTINGS = os.path.join(os.path.dirname(__file__), "roadrunner.conf")  # libRoadRunner cannot open Windows' nul
# One thread for each child, no window, and none of the user's settings.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg", "ROADRUNNER_CONFIG": _NO_SETTINGS}


class Limits(NamedTuple):
    seconds: float
    megabytes: float = math.inf


class StoppedError(Exception):
    """A call hit a limit or crashed. The message lacks a subject, which the caller adds: f"The simulation {error}"."""


class TimeLimitError(StoppedError):
    def __init__(self, seconds: float) -> None:
        super().__init__(f"passed the time limit of {seconds:g} s. Raise the timeout.")


class Deadline:
    """A time limit that several calls share."""

    def __init__(self, seconds: float, start: float | None = None) -> None:
        self.seconds, self._start = seconds, time.monotonic() if start is None else start

    def part(self, fraction: float) -> Deadline:
        """Return the limit for what has to end within the first part of the time."""
        return Deadline(fraction * self.seconds, self._start)

    def within(self, seconds: float) -> Deadline:
        """Return the limit for a call that starts now and may take so many seconds, or raise `TimeLimitError`."""
        return Deadline(min(seconds, self.limits().seconds))

    def limits(self) -> Limits:
        """Return the limits for a call that starts now, or raise `TimeLimitError`."""
        if (left := self.seconds - (time.monotonic() - self._start)) <= 0:
            raise TimeLimitError(self.seconds)
        return Limits(left)


class _Answer(NamedTuple):
    result: Any = None
    error: Exception | None = None


class _Child:
    """A Python process that runs `serve`: it reads pickled calls from its input, and writes an `_Answer` to each."""

    def __init__(self) -> None:
        import subprocess

        folders = [entry for entry in sys.path if isinstance(entry, str) and "\0" not in entry]  # as import takes them
        try:
            self.process: Any = subprocess.Popen(
                [sys.executable, "-W", "ignore", "-c", _START, *map(os.path.abspath, folders)],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                env=os.environ | _ENVIRONMENT,
                cwd=sys.prefix,  # on Windows, a folder that a process is in cannot be removed
            )  # fmt: skip
        except OSError as error:
            raise UnfinishedError(f"Cannot start a second Python process ({error}). Check sys.executable.") from None
        self.calls = 0
        # A thread reads, since a wait on a pipe can be neither timed nor interrupted on Windows.
        self.answers: queue.SimpleQueue[_Answer | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        """Queue each answer, and then None when the child's output ends."""
        with contextlib.suppress(Exception), self.process.stdout:
            for line in self.process.stdout:
                if line.endswith(_READY):
                    break
            while True:
                self.answers.put(pickle.load(self.process.stdout))
        self.answers.put(None)

    def with_descendants(self) -> list[Any]:
        """Return the process and all that it has started, as psutil's objects."""
        import psutil

        try:
            child = psutil.Process(self.process.pid)
            return [child, *child.children(recursive=True)]
        except psutil.Error:
            return []

    def exceeds(self, megabytes: float) -> bool:
        """Tell whether the process and its descendants together use more memory than this."""
        if megabytes == math.inf:
            return False
        import psutil

        used = 0
        for process in self.with_descendants():
            with contextlib.suppress(psutil.Error):
                used += process.memory_info().rss
        return used > megabytes * 2**20

    def send(self, limits: Limits, function: Callable[..., Any], args: tuple[Any, ...]) -> float:
        """Begin a call, and return the time by which it has to end."""
        if not self.calls:
            self.wait(Limits(math.inf), math.inf)  # for its first, empty answer: starting is not charged to the call
        self.calls += 1
        with contextlib.suppress(OSError):  # if it has died, the wait says so
            self.process.stdin.write(pickle.dumps((function, args, limits.seconds)))
            self.process.stdin.flush()
        return time.monotonic() + limits.seconds

    def wait(self, limits: Limits, deadline: float) -> _Answer:
        """Return the next answer, or raise `StoppedError` if the child crashes or passes a limit."""
        while True:
            answer = None
            with contextlib.suppress(queue.Empty):
                if (answer := self.answers.get(timeout=min(POLL_SECONDS, limits.seconds))) is None:
                    if time.monotonic() >= deadline + GRACE:  # it has ended itself
                        raise TimeLimitError(limits.seconds)
                    raise StoppedError(f"crashed (exit status {self.close()}). Please report the model.")
            if self.exceeds(limits.megabytes):
                raise StoppedError(f"passed the memory limit of {limits.megabytes:g} MB. Raise the option memory.")
            if answer is not None:
                return answer
            if time.monotonic() >= deadline:
                raise TimeLimitError(limits.seconds)

    def kill(self) -> None:
        """Kill the process and all that it has started, which may be stuck too."""
        import psutil

        if self.process.poll() is not None:
            return
        for process in self.with_descendants():
            with contextlib.suppress(psutil.Error):
                process.kill()

    def close(self) -> int:
        """End the process, and return its exit status."""
        self.process.kill()
        with contextlib.suppress(OSError):
            self.process.stdin.close()
        return self.process.wait()


# Children are reused, since starting one costs as much as converting ten models. They are kept in
# globals, because on a Dask worker nothing else lasts from one task to the next.
_idle: list[_Child] = []
_busy: dict[_Child, int] = {}  # each with the thread that it works for
_inherited: list[_Child] = []  # after a fork: the parent's, which are neither used nor closed here


def isolated[T](limits: Limits, function: Callable[..., T], *args: Any) -> T:
    """Call a function in a child process, and return its result.

    A `NondimError` of the function is raised here too; any other failure is a `StoppedError`.
    """
    with started(limits, function, *args) as result:
        return result()


@contextlib.contextmanager
def started[T](limits: Limits, function: Callable[..., T], *args: Any) -> Iterator[Callable[[], T]]:
    """Begin a call as `isolated` does, and yield a function that waits for its result and may be called once.

    A call that is unfinished when the block ends is killed.
    """
    child, has_answered = _idle_or_new_child(), False
    _busy[child] = threading.get_ident()

    def result() -> T:
        nonlocal has_answered
        try:
            answer = child.wait(limits, deadline)
        except BaseException:
            _kill_if_busy(child)
            raise
        has_answered = True
        del _busy[child]
        if child.calls < CALLS_PER_CHILD and not child.exceeds(limits.megabytes / 2):
            _idle.append(child)
        else:
            child.close()
        if answer.error is not None:
            raise answer.error
        return answer.result

    try:
        deadline = child.send(limits, function, args)
        yield result
    finally:
        if not has_answered:
            _kill_if_busy(child)


def _kill_if_busy(child: _Child) -> None:
    if _busy.pop(child, None) is not None:
        child.kill()
        child.close()


def _idle_or_new_child() -> _Child:
    while True:
        try:
            child = _idle.pop()  # with no test before it, since another thread may take the last one
        except IndexError:
            return _Child()
        if child.answers.empty():
            return child
        child.close()  # it has died meanwhile


def interrupt(thread: int) -> None:
    """Kill the child that a thread is waiting for, if there is one."""
    for child, owner in list(_busy.items()):
        if owner == thread:
            child.kill()


@atexit.register
def release() -> None:
    """End the idle children."""
    with contextlib.suppress(IndexError):
        while True:
            _idle.pop().close()


def _set_aside_after_fork() -> None:
    _inherited.extend(_idle)
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_set_aside_after_fork)


def serve() -> None:
    """Answer calls, in the child process. This ends when the parent does, since the input then closes."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the answers
    answers.write(_READY)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answer = _Answer()
    with contextlib.suppress(EOFError, OSError):
        while True:
            answers.write(pickle.dumps(answer))
            answers.flush()
            function, args, seconds = pickle.load(sys.stdin.buffer)
            faulthandler.dump_traceback_later(min(seconds, 1e6) + GRACE, exit=True)  # its timer needs no GIL
            try:
                answer = _Answer(function(*args))
            except NondimError as error:
                answer = _Answer(error=error)
            except Exception as error:
                message = f"crashed ({type(error).__name__}: {error}). Please report the model."
                answer = _Answer(error=StoppedError(message))
            faulthandler.cancel_dump_traceback_later()
