"""Runs the trials of a task: makes their sounds ahead of need, plays them, and takes the answers."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from random import Random

from PySide6.QtCore import QObject, QTimer, Signal

from editor.playback.player import ONE_CHANNEL, Player
from editor.playback.streaming import Playback, playable
from editor.state.preferences import Preferences
from editor.workers.job_runner import JobRunner
from synthcore.model.errors import SynthError
from synthcore.model.sound import Samples
from synthcore.stimuli.design import Design
from synthcore.stimuli.experiments.trials import SILENCE_BEFORE, Task, Trial
from synthcore.stimuli.pilot.heard_sounds import HeardSounds
from synthcore.stimuli.pilot.responses import Response
from synthcore.stimuli.pilot.trial_order import shuffled

LISTENER = "researcher"
FIRST_PAUSE_MS, PAUSE_MS = 1200, round(1000 * SILENCE_BEFORE)
"""The silence before the first trial, in which the hands find the keys, and that after each answer."""

_TRIALS_AHEAD = 3
_POLL_MS = 10


@dataclass(frozen=True, eq=False)
class _ReadyTrial:
    trial: Trial
    frames: Samples
    last_onset: float


class TrialRunner(QObject):
    """An answer is taken once the trial's last sound has begun, and counts once that has been played."""

    changed = Signal()
    answered = Signal(object)
    """Emitted with each `Response`."""
    finished = Signal()

    def __init__(self, design: Design, player: Player, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self._player, self._preferences, self.jobs = player, preferences, JobRunner(self)
        self._sounds = HeardSounds(design)
        self.task, self.repetitions = Task(design, "identification"), design.experiment.repetitions
        self.done = self.different_trials = 0
        self.error_message = ""
        self.is_running = self.takes_answer = self.is_resampled = self.can_retry = False
        self.chosen = ""
        """The answer that was given in this trial."""
        self._order: Iterator[Trial] = iter(())
        self._ready: deque[_ReadyTrial] = deque()
        self._playing: Playback | None = None
        self._device = ""
        """The device that has played this run's trials."""
        self._pause, self._poll_timer = QTimer(self, singleShot=True), QTimer(self, interval=_POLL_MS)
        self._pause.timeout.connect(self._go_on)
        self._poll_timer.timeout.connect(self._poll)

    @property
    def total(self) -> int:
        """The number of trials in this run, or 0 while the sounds are being made."""
        return self.different_trials * self.repetitions

    def start(self, task_name: str) -> None:
        self.stop()
        task = self.task = Task(self.task.design, task_name)
        self.done, self.different_trials, self.error_message, self.is_running = 0, 0, "", True
        self._device = ""

        def prepare(_: object) -> Iterator[list[Trial] | None]:
            for indices in self._sounds.files_to_make_ahead:
                self._sounds.of_file(indices)
                yield None  # The job can be cancelled at each of these.
            trials = []
            for trial in task.trials():
                trials.append(trial)
                yield from [None] * (len(trials) % 500 == 0)
            yield trials

        self.jobs.start(prepare, self._take_trials, self._end_job)
        self.changed.emit()

    def set_repetitions(self, repetitions: int) -> None:
        self.repetitions = repetitions
        self.changed.emit()
        if self.is_running and 0 < self.total <= self.done:
            self.finish()

    def answer(self, answer: str) -> None:
        if self.takes_answer:
            self.chosen, self.takes_answer = answer, False
            self.changed.emit()
            self._poll()

    def finish(self) -> None:
        self.stop()
        self.finished.emit()

    def stop(self) -> None:
        """End the run. An answer to a sound that is still playing is kept."""
        if self._playing:
            self._playing.stop_requested = True
            if self.chosen:
                self._record()
        self.jobs.cancel()
        self._pause.stop()
        self._poll_timer.stop()
        self._ready.clear()
        self._playing, self.chosen, self.is_running, self.takes_answer = None, "", False, False

    def _take_trials(self, trials: list[Trial] | None) -> None:
        if trials is not None:
            self._order, self.different_trials = shuffled(trials, Random()), len(trials)
            self._pause.start(FIRST_PAUSE_MS)
            self.changed.emit()

    def _end_job(self, error: Exception | None) -> None:
        self._fail(str(error), can_retry=False) if error else self._go_on()
        if error and not isinstance(error, SynthError):
            raise error

    def _fail(self, message: str, *, can_retry: bool = True) -> None:
        self.chosen, self.error_message, self.can_retry = "", message, can_retry
        self.stop()
        self.changed.emit()

    def _go_on(self) -> None:
        """Play the next trial if it is due, and make further ones."""
        if self._ready and not (self._playing or self._pause.isActive()):
            sound = playable(self._ready[0].frames, self.task.design.rate)
            self._playing, self.chosen = self._player.play(sound, self._preferences.options.device), ""
            self._poll_timer.start()
            self.changed.emit()
        if len(self._ready) < _TRIALS_AHEAD and not self.jobs.is_running:
            trials = list(islice(self._order, _TRIALS_AHEAD - len(self._ready)))
            made = (_ReadyTrial(trial, *self._sounds.of_trial(trial.sounds)) for trial in trials)
            self.jobs.start(lambda _: made, self._ready.append, self._end_job)

    def _poll(self) -> None:
        if not (playing := self._playing):
            return
        is_over = playing.finished.is_set()
        self._device = self._device or playing.used_device
        if playing.fallback_reason:
            self._fail(f"{playing.fallback_reason}. Check it, or choose another in Listen > Output Device")
        elif playing.used_device not in ("", self._device):
            self._fail(f"the sound has moved from {self._device} to {playing.used_device}")
        elif playing.is_mixed_down:
            self._fail(ONE_CHANNEL)
        elif is_over and not playing.completed:
            self._fail(playing.error_message or "another sound interrupted the trial")
        elif is_over and self.chosen:
            self._end_trial(playing)
        elif not (self.chosen or self.takes_answer) and (
            is_over or playing.position > self._ready[0].last_onset
        ):
            self.takes_answer = True
            self.changed.emit()

    def _end_trial(self, playing: Playback) -> None:
        self._playing, self.is_resampled = None, playing.is_resampled
        self._poll_timer.stop()
        self._record()
        if self.done >= self.total:
            self.finish()
        else:
            self._player.look_for_devices()  # In the pause, where its time does not matter.
            self._pause.start(PAUSE_MS)
            self._go_on()

    def _record(self) -> None:
        self.done += 1
        self.answered.emit(
            Response(LISTENER, self.task.name, self._ready.popleft().trial.sounds, self.chosen)
        )
