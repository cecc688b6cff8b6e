"""What came of one item of work: its result or error, and what a worker said while it was at it."""

import logging
import queue
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from logging.handlers import QueueHandler
from typing import Any

from synthcore.isolation import note_traceback


@dataclass(frozen=True)
class Outcome:
    """A result or an error. A warning is held as its text, category, file and line."""

    result: Any = None
    error: Exception | None = None
    warned: list[tuple[str, type[Warning], str, int]] = field(default_factory=list)
    logged: list[logging.LogRecord] = field(default_factory=list)

    def deliver(self, shown: dict[Any, Any]) -> Any:
        """Repeat the messages in this process, and return the result or raise the error.

        `shown` remembers the warnings, so that Python's filters can show each of them only once.
        """
        for record in self.logged:
            if (logger := logging.getLogger(record.name)).isEnabledFor(record.levelno):
                logger.handle(record)
        for warning in self.warned:
            warnings.warn_explicit(*warning, registry=shown)
        if self.error:
            raise self.error
        return self.result


def attempt(function: Callable[[Any], Any], item: object) -> Outcome:
    """Return the outcome of a call. Its messages go out at once."""
    try:
        return Outcome(function(item))
    except Exception as error:
        return Outcome(error=error)


def attempt_in_worker(function: Callable[[Any], Any], item: object) -> Outcome:
    """Return the outcome of a call with all its messages, since a worker has nowhere to show them."""
    records: queue.SimpleQueue[logging.LogRecord] = queue.SimpleQueue()
    logging.root.handlers, logging.root.level = [QueueHandler(records)], logging.DEBUG
    with warnings.catch_warnings(record=True, action="always") as caught:
        outcome = attempt(function, item)
    if outcome.error:
        note_traceback(outcome.error)
    warned = [(str(each.message), each.category, each.filename, each.lineno) for each in caught or ()]
    return Outcome(outcome.result, outcome.error, warned, [records.get() for _ in range(records.qsize())])
