"""A batch from start to end. Only this process writes, so workers need no shared disk."""

import random
import sqlite3
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing, contextmanager
from hashlib import sha256
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ..errors import NondimError, UnfinishedError
from ..runtime.isolation import Limits
from ..sources.load import Source
from .executors import Pool, cluster, local
from .inputs import Inputs
from .journal import Journal
from .summaries import remove_summaries, totals, write_summaries
from .worker import Result, Row, Settings, row_for, work


class _Keys(NamedTuple):
    """Digests under which the journal keeps a result. A later run reuses it if it comes to the same key."""

    always: str  # of the model and the settings
    with_limits: str  # and of the limits too, for a result that one of them has cut short


def run(
    inputs: Inputs, folder: Path, settings: Settings, limits: Limits, jobs: int | None, scheduler: str | None,
    progress: bool,
) -> Counter[str]:  # fmt: skip
    """Run a batch, and return the totals of its summary, with the number of models `reused` from an earlier run."""
    if next(iter(inputs), None) is None:
        raise NondimError("The inputs hold no model. Give SBML files, folders or archives of them, or ids.")
    try:
        with closing(Journal(folder)) as journal:
            with cluster(scheduler) if scheduler else local(jobs) as pool, _progress(inputs, progress) as advance:
                remove_summaries(folder)
                reused = _convert(inputs, journal, pool, settings, limits, advance)
            write_summaries(journal)
            return totals(journal) + Counter(reused=reused)
    except (OSError, sqlite3.Error) as error:
        raise UnfinishedError(
            f"The batch stopped: {error}. If the disk is full, make room. Run it again to resume."
        ) from None


def _hash_input(source: Source) -> str:
    """Return the digest of a model's text and of the files that it refers to."""
    return sha256(repr((source.text, source.externals)).encode()).hexdigest()


def _keys(input_digest: str, entry: str | None, settings: Settings, limits: Limits) -> _Keys:
    digest = sha256(repr((settings, entry, input_digest)).encode()).hexdigest()
    return _Keys(digest, f"{digest} {limits.seconds:g} {limits.megabytes:g}")


def _convert(
    inputs: Inputs, journal: Journal, pool: Pool, settings: Settings, limits: Limits, advance: Callable[[], None]
) -> int:
    """Convert and record every model that is not done yet, and return how many were done already."""
    executor, capacity = pool
    running: dict[Future[Result], tuple[str, _Keys, str]] = {}  # each with its output file and its input's digest
    reused, most_submitted, last_asked = 0, 4 * capacity(), time.monotonic()

    def collect() -> None:
        """Wait up to five seconds for results, and record those that have come."""
        nonlocal most_submitted, last_asked
        finished = wait(running, timeout=5, return_when=FIRST_COMPLETED).done
        # A cluster grows and shrinks, and asking it is also how its loss is noticed.
        if time.monotonic() - last_asked > 4 or any(future.cancelled() for future in finished):
            most_submitted, last_asked = 4 * capacity(), time.monotonic()
        for future in finished:
            try:
                result = future.result()
            except Exception as error:
                result = Result(Row("failed", reason=f"The worker was lost ({error!r}). Run the batch again."))
            output, keys, input_digest = running.pop(future)
            key = {"always": keys.always, "under the same limits": keys.with_limits, "never": ""}[result.reusable]
            journal.record(output, key, result, input_digest)
            advance()

    for item in inputs:
        output = journal.claim(item.name, item.stem)
        try:
            source = item.load()._replace(path=None)
        except NondimError as error:
            # A failed read or download does not show that the input has changed, but one that holds no model has.
            journal.record(output, "", Result(row_for(error)), None if isinstance(error, UnfinishedError) else "none")
            advance()
            continue
        input_digest = _hash_input(source)
        if journal.is_done(output, keys := _keys(input_digest, source.entry, settings, limits)):
            reused += 1
            advance()
            continue
        running[executor.submit(work, source, settings, limits)] = output, keys, input_digest
        while len(running) >= most_submitted:
            collect()
    while running:
        collect()
    return reused


@contextmanager
def _progress(inputs: Inputs, shown: bool) -> Iterator[Callable[[], None]]:
    """Yield a function to call after each model, which advances the progress bar if one is `shown`."""
    if not shown:
        yield lambda: None
        return
    generator = random.getstate()
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    random.setstate(generator)  # importing Rich draws from it
    console = Console(stderr=True)
    if console.is_jupyter and not find_spec("ipywidgets"):  # Rich needs them for a bar in a notebook
        total, done = sum(1 for _ in inputs), count(1)
        yield lambda: print(f"\rConverting {next(done)}/{total}", end="", file=sys.stderr, flush=True)
        print(file=sys.stderr)
        return
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=console, redirect_stdout=False, redirect_stderr=False) as bar:
        task = bar.add_task("Converting", total=None)
        bar.update(task, total=sum(1 for _ in inputs))
        yield lambda: bar.advance(task)
