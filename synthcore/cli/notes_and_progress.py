"""Printing notes and progress on standard error, apart from a command's results."""

import math
import shutil
import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from synthcore.model.errors import SynthWarning, counted

_TERMINAL_INTERVAL_S, _LOG_INTERVAL_S = 0.1, 5.0
"""Progress is shown at most this often."""
_PACE_SPAN_S = 20.0
"""The time left follows the pace over this span, since it changes as workers start."""


def print_notes(path: Path, notes: tuple[str, ...]) -> None:
    """Print each note on a line that names the file which it concerns."""
    for note in notes:
        print(f"synthcore: note: {path}: {note}", file=sys.stderr)


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Print each `SynthWarning` in the block as a note. Public functions use those to tell a script."""
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, SynthWarning):
            print(f"synthcore: note: {message}", file=sys.stderr)
        else:
            show_others(message, category, *place, **more)

    with warnings.catch_warnings(action="always", category=SynthWarning):
        warnings.showwarning = show
        yield


class ProgressLine:
    """A context manager that shows the count, percentage and time left on one line of a terminal.

    It erases the line at the end. Elsewhere it is silent, or with `always` prints a line now and then.
    """

    def __init__(
        self, total: int, noun: str, *, always: bool = False, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._total, self._always, self._clock = counted(total, noun), always, clock
        self._is_terminal = sys.stderr.isatty()
        self._history: deque[tuple[float, float]] = deque()
        """The times and fractions that were shown lately."""
        self._width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.erase()

    def show(self, done: int, fraction: float) -> None:
        """Show how many are done, and the fraction of all the work from 0 to 1."""
        now, interval = self._clock(), _TERMINAL_INTERVAL_S if self._is_terminal else _LOG_INTERVAL_S
        is_erased = self._is_terminal and not self._width
        if self._history and now - self._history[-1][0] < interval and fraction < 1 and not is_erased:
            return
        self._history.append((now, fraction))
        while len(self._history) > 2 and now - self._history[1][0] > _PACE_SPAN_S:
            self._history.popleft()
        text = f"{done} of {self._total}, {math.floor(round(100 * fraction, 6))}%{self._time_left()}"
        if self._is_terminal:
            text = text[: shutil.get_terminal_size().columns - 1]  # A line that wraps cannot be redrawn.
            self._draw(text)
        elif self._always:
            print(f"synthcore: {text}", file=sys.stderr, flush=True)

    def erase(self) -> None:
        """Clear the line, so that a note can be printed."""
        if self._width:
            self._draw("")

    def _draw(self, text: str) -> None:
        """Write the line in one piece, so that Ctrl+C cannot leave the cursor at its end."""
        line, self._width = text.ljust(self._width) + "\r", len(text)
        print(line, end="", file=sys.stderr, flush=True)

    def _time_left(self) -> str:
        (start, first), (now, fraction) = self._history[0], self._history[-1]
        if now - start < 1 or not first < fraction < 1:
            return ""
        seconds = math.ceil((1 - fraction) * (now - start) / (fraction - first))
        if seconds < 90:
            return f", about {seconds} s left"
        hours, minutes = divmod(round(seconds / 60), 60)
        return f", about {f'{hours} h ' * bool(hours)}{minutes} min left"
