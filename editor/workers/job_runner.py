"""Runs long work on a background thread, with a child process for the parts that use Praat."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from synthcore.isolation import Cancelled, Child

T = TypeVar("T")

_PROGRESS_DELAY_MS = 600
_PROGRESS_WIDTH_PX = 360
_CHILD_IDLE_MS = 3000


@dataclass(frozen=True)
class _Job:
    on_result: Callable[[Any], None]
    on_finished: Callable[[Exception | None], None]


class JobRunner(QObject):
    """Runs one job at a time. A new job cancels the last, whose results then never arrive."""

    cancelled = Signal()
    _result_ready = Signal(object, object)
    _finished = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._threads = ThreadPoolExecutor(2, "job")  # A cancelled job may take a moment to notice.
        self._child = Child()
        self._job: _Job | None = None
        self._prepared: Future[None] | None = None
        self._idle_timer = QTimer(self, interval=_CHILD_IDLE_MS, singleShot=True)
        self._idle_timer.timeout.connect(self._close_idle_child)
        self._result_ready.connect(self._on_result)
        self._finished.connect(self._on_finished)

    @property
    def is_running(self) -> bool:
        return self._job is not None

    def start(
        self,
        work: Callable[[Child], Iterator[T]],
        on_result: Callable[[T], None],
        on_finished: Callable[[Exception | None], None],
    ) -> None:
        """Run `work` in the background.

        `on_result` gets each value that it yields, and `on_finished` its error or None. Both are called in
        the window's thread.
        """
        self.cancel()
        self._job = _Job(on_result, on_finished)
        self._threads.submit(self._work, self._job, work, self._child, self._prepared)

    def cancel(self) -> None:
        if self._job:
            self._job, child, self._child = None, self._child, Child()
            self._prepared = None
            child.cancel()
            self._threads.submit(child.close)
            self.cancelled.emit()

    def prepare(self, function: Callable[[], None]) -> None:
        """Start the child process and run `function` in it, so that a later job need not wait for imports."""
        if not self._job and self._prepared is None:
            self._prepared = self._threads.submit(self._child.call, function)

    def _close_idle_child(self) -> None:
        """End an idle child process, which holds a hundred megabytes. The next job starts another."""
        if not self._job and self._prepared is None:
            self._child.close()

    def close(self) -> None:
        self.cancel()
        self._child.cancel()
        self._threads.shutdown()
        self._child.close()

    def _work(
        self,
        job: _Job,
        work: Callable[[Child], Iterator[object]],
        child: Child,
        prepared: Future[None] | None,
    ) -> None:
        wait([prepared] if prepared else [])
        try:
            for result in work(child):
                if job is not self._job:
                    return
                self._result_ready.emit(job, result)
            self._finished.emit(job, None)
        except Exception as error:
            self._finished.emit(job, error)

    def _on_result(self, job: _Job, result: object) -> None:
        if job is self._job:
            job.on_result(result)

    def _on_finished(self, job: _Job, error: Exception | None) -> None:
        if job is self._job:
            self._job = None
            self._idle_timer.start()
            job.on_finished(error)


def run_with_progress(
    jobs: JobRunner, parent: QWidget, label: str, work: Callable[[Child], T], *, can_cancel: bool = True
) -> T:
    """Return the result of work that the user must wait for, and keep the window painted meanwhile.

    Slow work gets a progress dialog. Raise `Cancelled` if the user or another job cancels it, or else the
    work's own error.
    """
    # Without a parent, the loop could be destroyed by the worker thread, which may hold it last.
    loop, outcome = QEventLoop(jobs), list[Any]()

    def on_finished(error: Exception | None) -> None:
        outcome.extend([error] if error else [])
        loop.quit()

    jobs.start(lambda child: iter([work(child)]), outcome.append, on_finished)
    jobs.cancelled.connect(loop.quit)
    dialog_timer = QTimer(singleShot=True)
    dialog_timer.timeout.connect(loop.quit)
    dialog_timer.start(_PROGRESS_DELAY_MS)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    dialog_timer.stop()
    if jobs.is_running:
        dialog = QProgressDialog(label.replace("<", "‹"), "Cancel", 0, 0, parent)
        dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
        dialog.setMinimumWidth(_PROGRESS_WIDTH_PX)  # A narrow one cuts the title of its frame.
        dialog.canceled.connect(loop.quit) if can_cancel else dialog.setCancelButton(None)
        dialog.show()
        loop.exec()
        jobs.cancel()
        dialog.hide()
        dialog.deleteLater()
    loop.deleteLater()
    if not outcome or isinstance(outcome[-1], Exception):
        raise outcome[-1] if outcome else Cancelled
    result: T = outcome[0]
    return result
