"""Plays the stimuli of a set, one or all in a row, with the samples that will be exported."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from editor.playback.player import ONE_CHANNEL, Player
from editor.playback.streaming import Playback, playable
from editor.state.workspace import Workspace
from editor.workers.job_runner import JobRunner
from synthcore.model.errors import SynthError
from synthcore.model.sound import Samples
from synthcore.stimuli.pilot.heard_sounds import HeardSounds

_POLL_MS = 30


class StepPlayer(QObject):
    """Each stimulus is made from the document's design, so a stale one is never heard."""

    changed = Signal()

    def __init__(self, workspace: Workspace, player: Player, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._player, self.jobs = workspace, player, JobRunner(self)
        self.current: int | None = None
        """The stimulus that was last asked for."""
        self.plays_all = False
        self._design = workspace.document.design
        self._sounds: HeardSounds | None = None
        self._waiting: Iterator[int] = iter(())
        self._playing: Playback | None = None
        self._poll_timer = QTimer(self, interval=_POLL_MS)
        self._poll_timer.timeout.connect(self._go_on_when_heard)
        workspace.document.design_changed.connect(self._follow_design)
        workspace.document.replaced.connect(self._forget)

    @property
    def is_playing(self) -> bool:
        return self.jobs.is_running or self._playing is not None

    def play(self, index: int) -> None:
        self.stop()
        self._start(index)

    def play_all(self, indices: Iterator[int]) -> None:
        self.stop()
        self._waiting, self.plays_all = indices, True
        self._start_next()

    def stop(self) -> None:
        self.jobs.cancel()
        self._poll_timer.stop()
        if self._playing:
            self._playing.stop_requested = True
        self._playing, self._waiting, self.plays_all = None, iter(()), False
        self.changed.emit()

    def _follow_design(self) -> None:
        old, self._design = self._design, self._workspace.document.design
        self._sounds = None
        if not (old and self._design and old.shape == self._design.shape):
            self._forget()
        elif self._design is not old:
            self.stop()

    def _forget(self) -> None:
        self.current = None
        self.stop()

    def _start(self, index: int) -> None:
        if design := self._design:
            self.current = index
            sounds = self._sounds = self._sounds or HeardSounds(design)
            self.jobs.start(
                lambda _: iter([sounds.of_step(index)]), partial(self._sound_out, design.rate), self._end_job
            )
            self.changed.emit()

    def _start_next(self) -> None:
        index = next(self._waiting, None)
        self.stop() if index is None else self._start(index)

    def _sound_out(self, rate: int, frames: Samples) -> None:
        device = self._workspace.preferences.options.device
        self._playing = self._player.play(playable(frames, rate), device)

    def _end_job(self, error: Exception | None) -> None:
        if error is None:
            return self._poll_timer.start()
        self.stop()
        if not isinstance(error, SynthError):
            raise error
        return self._workspace.error_posted.emit(str(error))

    def _go_on_when_heard(self) -> None:
        if self._playing and self._playing.finished.is_set():
            if self._playing.is_mixed_down:
                self._workspace.error_posted.emit(ONE_CHANNEL)
            was_heard, self._playing = self._playing.completed, None
            self._poll_timer.stop()
            self._start_next() if was_heard else self.stop()
