"""Limits how often a panel is updated, so that it does not slow a drag."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

_INTERVAL_MS = 100


class Throttle(QObject):
    """Runs a function at once, and then at most every `_INTERVAL_MS`. The last request is never lost."""

    def __init__(self, run: Callable[[], None], parent: QObject) -> None:
        super().__init__(parent)
        self._run, self._is_due = run, False
        self._timer = QTimer(self, interval=_INTERVAL_MS, singleShot=True)
        self._timer.timeout.connect(self._run_if_due)

    def request(self) -> None:
        self._is_due = True
        if not self._timer.isActive():
            self._run_if_due()

    def _run_if_due(self) -> None:
        if self._is_due:
            self._is_due = False
            self._timer.start()
            self._run()
