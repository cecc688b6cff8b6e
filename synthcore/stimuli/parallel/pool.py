"""Applying one function to many items in this process and in workers, with the results in order.

This process works too, so nothing waits for a worker to start. Each worker has a thread here that takes the
next few items for it. Nobody runs far ahead of the result that is due, so memory stays the same throughout.
"""

import io
import logging
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from itertools import islice
from types import FunctionType
from typing import Any, Generic, Self, TypeVar

from synthcore.isolation import Cancelled, Child, ChildDied
from synthcore.model.errors import SynthError
from synthcore.stimuli.parallel.machine import usable_cores, usable_memory_bytes
from synthcore.stimuli.parallel.outcomes import Outcome, attempt, attempt_in_worker

Item = TypeVar("Item")
Result = TypeVar("Result")

_WORKER_START_S = 0.5
"""A worker takes about this long to start, so one is started for each such span of work that is left."""
_WORKER_BYTES = 150 * 2**20
"""A worker needs about this much for Python and the libraries."""
_COPIES_OF_FUNCTION = 4
"""A worker holds the function's data, such as recordings, about this many times over."""
_BATCH_S, _MAX_BATCH = 0.05, 16
"""A worker gets items for about this long at a time."""
_BATCHES_AHEAD = 4
"""Each process may be this many batches ahead of the result that is due."""

_log = logging.getLogger("synthcore")


class Pool(Generic[Item, Result]):
    """A context manager that iterates over `function(item)` for `count` items. No worker outlives it.

    `jobs` is the number of processes, this one included. With None there are as many as the cores and the
    work left are good for. They never take more than half the memory, where one call needs `item_bytes`. An
    item is drawn only when it is handed out, so it may depend on earlier results. An error is raised in its
    item's turn. A worker imports the `libraries` before it takes items, so that no result waits for that.
    """

    def __init__(
        self,
        function: Callable[[Item], Result],
        items: Iterator[Item],
        count: int,
        *,
        jobs: int | None = None,
        item_bytes: int = 0,
        libraries: Sequence[str] = (),
    ) -> None:
        self._function, self._items, self._count = function, items, count
        self._jobs, self._item_bytes, self._libraries = jobs, item_bytes, libraries
        self._max_workers = (jobs or usable_cores()) - 1
        self._pickled: bytes | None = None
        self._workers: list[tuple[Child, threading.Thread]] = []
        self._changed = threading.Condition()
        self._outcomes: dict[int, Outcome] = {}
        self._handed_out = self._due = self._own_count = 0
        self._item_s = 0.0
        self._is_closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        for child, _thread in self._workers:
            child.cancel()
        for _child, thread in self._workers:
            if thread.is_alive():
                thread.join()

    def __iter__(self) -> Iterator[Result]:
        shown: dict[Any, Any] = {}
        while self._due < self._count:
            self._start_workers()
            with self._changed:
                self._changed.wait_for(lambda: self._due in self._outcomes or self._room() > 0)
                if outcome := self._outcomes.pop(self._due, None):
                    self._due += 1
                    self._changed.notify_all()
                else:
                    number, (item,) = self._take(1)
            if outcome:
                yield outcome.deliver(shown)
            else:
                self._work_here(number, item)

    def _work_here(self, number: int, item: Item) -> None:
        start = time.thread_time()
        self._store(number, [attempt(self._function, item)])
        if self._own_count:  # The first call also loads libraries and fills caches.
            self._item_s += (time.thread_time() - start - self._item_s) / self._own_count
        self._own_count += 1

    def _batch_size(self) -> int:
        return max(1, min(_MAX_BATCH, int(_BATCH_S / self._item_s))) if self._item_s else 1

    def _room(self) -> int:
        """Return how many items may be handed out now."""
        ahead = _BATCHES_AHEAD * self._batch_size() * (len(self._workers) + 1)
        return min(self._count, self._due + ahead) - self._handed_out

    def _take(self, size: int) -> tuple[int, list[Item]]:
        """Return the number of the next item, and that many items."""
        first, self._handed_out = self._handed_out, self._handed_out + size
        return first, list(islice(self._items, size))

    def _store(self, first: int, outcomes: list[Outcome]) -> None:
        with self._changed:
            self._outcomes.update(enumerate(outcomes, first))
            self._changed.notify_all()

    def _start_workers(self) -> None:
        left = self._count - self._handed_out
        wanted = min(left - 1, self._jobs or int(left * self._item_s / _WORKER_START_S))
        if self._pickled is None and min(wanted, self._max_workers) > 0:
            self._prepare_for_workers()
        while len(self._workers) < min(wanted, self._max_workers):
            child = Child(is_worker=True)
            thread = threading.Thread(target=self._run_worker, args=(child,), name="export", daemon=True)
            self._workers.append((child, thread))
            thread.start()

    def _prepare_for_workers(self) -> None:
        try:
            self._pickled = _pickled_for_worker(self._function)
        except Exception as error:
            _log.info("one process does all the work, since it cannot be sent to others: %s", error)
            self._max_workers = 0
            return
        each = _WORKER_BYTES + self._item_bytes + _COPIES_OF_FUNCTION * len(self._pickled)
        self._max_workers = min(self._max_workers, usable_memory_bytes() // 2 // each - 1)

    def _run_worker(self, child: Child) -> None:
        with child:
            try:
                child.call(_install, self._pickled, self._libraries)
            except Cancelled:
                return
            except Exception as error:
                _log.warning("a worker process could not start, so the others do its work: %s", error)
                return
            while batch := self._next_batch():
                first, items = batch
                try:
                    self._store(first, child.call(_work_on, items))
                except Exception as error:
                    self._store(first, [Outcome(error=_explained(error))])
                    return

    def _next_batch(self) -> tuple[int, list[Item]] | None:
        """Wait for a worker's next items. Batches shrink near the end, so that all finish together."""
        with self._changed:
            self._changed.wait_for(
                lambda: self._is_closed or self._handed_out == self._count or self._room() > 0
            )
            if self._is_closed or self._handed_out == self._count:
                return None
            share = (self._count - self._handed_out) // (2 * (len(self._workers) + 1))
            return self._take(max(1, min(self._batch_size(), self._room(), share)))


def _explained(error: Exception) -> Exception:
    if not isinstance(error, ChildDied):
        return error
    return SynthError(
        "nothing was written, because a worker process ended unexpectedly, perhaps for lack of memory; "
        "close other programs, or export with fewer processes (--jobs)"
    )


def _pickled_for_worker(function: Callable[..., object]) -> bytes:
    """Return a pickle that names no code of a user's, since importing their script would run it again."""
    known = {"synthcore", "numpy", function.__module__.partition(".")[0], *sys.stdlib_module_names}

    class Pickler(pickle.Pickler):
        def reducer_override(self, value: object) -> Any:
            if isinstance(value, type | FunctionType) and value.__module__.partition(".")[0] not in known:
                raise pickle.PicklingError(f"{value.__qualname__} belongs to {value.__module__}")
            return NotImplemented

    file = io.BytesIO()
    Pickler(file).dump(function)
    return file.getvalue()


_installed: list[Callable[[Any], Any]] = []
"""In a worker, this holds the function that it applies."""


def _install(pickled: bytes, libraries: Sequence[str]) -> None:
    for name in libraries:
        import_module(name)
    _installed[:] = [pickle.loads(pickled)]


def _work_on(items: list[Any]) -> list[Outcome]:
    return [attempt_in_worker(_installed[0], item) for item in items]
