"""Receiving the files that macOS asks the program to open, from the Finder or the Dock."""

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

_GATHERING_MS = 100
"""Files that are opened together come one by one, each within this time of the last."""
_LAUNCH_SECONDS = 3.0
"""Until this long after the start, a file of the command line is not opened a second time."""


class Application(QApplication):
    file_requested = Signal(Path)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_requested.emit(Path(event.file()))
            return True
        return super().event(event)


class FileRequests(QObject):
    """Gathers the files, and hands them to `open_files` once the program has started and is not busy."""

    def __init__(
        self, open_files: Callable[[list[Path]], None], is_busy: Callable[[], bool], parent: QObject
    ) -> None:
        super().__init__(parent)
        self._open_files, self._is_busy = open_files, is_busy
        self._arrivals: dict[Path, float] = {}
        self._arguments: set[str] = set()
        self._launch_end = math.inf
        self._must_wait = True
        self._timer = QTimer(self, interval=_GATHERING_MS, singleShot=True)
        self._timer.timeout.connect(self.deliver)

    def add(self, path: Path) -> None:
        self._arrivals[path] = time.monotonic()
        self._timer.start()

    @contextmanager
    def starting(self, arguments: Iterable[Path]) -> Iterator[None]:
        """Hold files back during the block. macOS also sends the command line's `arguments` as files."""
        self._arguments = set(map(os.path.realpath, arguments))
        try:
            yield
        finally:
            self._launch_end, self._must_wait = time.monotonic() + _LAUNCH_SECONDS, False

    def deliver(self) -> None:
        """Open the files that have come, or try again shortly."""
        if self._must_wait or self._is_busy():
            self._timer.start()
            return
        paths = [
            path
            for path, arrival in self._arrivals.items()
            if arrival > self._launch_end or os.path.realpath(path) not in self._arguments
        ]
        self._arrivals, self._must_wait = {}, True
        try:
            self._open_files(paths)
        finally:
            self._must_wait = False
