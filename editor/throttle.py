"""Keeping the side panels from slowing a drag."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

_PAUSE_MS = 60


class Throttle(QObject):
    """Runs a function at once, but then no sooner than after a pause. The last call is never lost."""

    def __init__(self, run: Callable[[], None], parent: QObject) -> None:
        super().__init__(parent)
        self._run, self._is_due = run, False
        self._pause = QTimer(self, interval=_PAUSE_MS, singleShot=True)
        self._pause.timeout.connect(self._catch_up)

    def request(self) -> None:
        self._is_due = True
        if not self._pause.isActive():
            self._catch_up()

    def _catch_up(self) -> None:
        if self._is_due:
            self._is_due = False
            self._pause.start()
            self._run()
