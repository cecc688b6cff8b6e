"""Runs Match in the background. Each estimate takes the place of the last in one undo step."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from editor.formatting import format_ms
from editor.state.match_history import MatchHistory
from editor.state.workspace import Activity, Workspace
from editor.workers import match_jobs
from editor.workers.job_runner import JobRunner
from editor.workers.match_jobs import MatchRequest
from synthcore.formats.recording import Recording
from synthcore.isolation import Child
from synthcore.matching.fitting import Estimate
from synthcore.model.edits import time as time_edits
from synthcore.model.engines import VOICES
from synthcore.model.errors import SynthError, counted
from synthcore.model.held_recording import MEASURED_TRACKS
from synthcore.model.sketch import Sketch

UNDO_LABEL, REAL_VOICE_LABEL, SYNTHESIS_LABEL = "Match", "Switch to the Real Voice", "Switch to Synthesis"
_COPY = MatchHistory(is_a_copy=True)


@dataclass(frozen=True)
class _Task:
    """One kind of match of one sketch. The slider repeats it with another detail."""

    label: str
    job: Callable[[MatchRequest, Child], Iterator[Estimate]]
    request: MatchRequest
    history_after: Callable[[Estimate], MatchHistory]
    crop_notes: tuple[str, ...] = ()


class Matcher(QObject):
    """Starts and cancels one window's matches, and puts their estimates into the document."""

    notes_changed = Signal(tuple)
    """Emitted with the notes on the newest match: where it is unsure, and what it had to choose."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document = workspace, workspace.document
        self.jobs = JobRunner(self)
        self._before = self._shown = workspace.sketch
        self._step = 0
        """The place in the undo history of the last estimate."""
        self._task: _Task | None = None
        self._notes: tuple[str, ...] = ()
        workspace.overlay.changed.connect(self._prepare)
        self._document.changed.connect(self._stop_on_user_edit)
        self._document.replaced.connect(self._forget_notes)
        self._document.endpoint_switched.connect(self._leave_endpoint)

    @property
    def made_the_last_step(self) -> bool:
        is_shown = self._shown is self._document.heard and self._shown is not self._before
        return is_shown and self._step == self._document.undo_stack.index()

    def show_notes(self, notes: tuple[str, ...]) -> None:
        """Show the notes of a match that was made elsewhere, as for an endpoint of a set."""
        self._task = None
        self._set_notes(notes)

    def start(self, recording: Recording | None, span: tuple[float, float], *, real_voice: bool) -> None:
        """Match this span of the sketch.

        The span becomes the whole sketch if all around it is the placeholder, or if it gets the real voice.
        """
        request, history = self._request(recording, span), self._document.match_history
        if request.sketch.plays_recording:
            task = _Task(UNDO_LABEL, match_jobs.measure_again, request, lambda _: history)
        elif real_voice:
            part = request.cropped()
            task = _Task(UNDO_LABEL, match_jobs.hold_recording, part, lambda _: _COPY, request.crop_notes)
        else:
            part = request.cropped() if self._workspace.is_placeholder else request
            after = partial(_after_synthetic_match, history, part)
            task = _Task(
                UNDO_LABEL,
                match_jobs.copy_by_synthesis,
                part,
                after,
                () if part is request else request.crop_notes,
            )
        self._begin(task)

    def switch_to_real_voice(self, recording: Recording) -> None:
        """Give the real voice to a sketch that does not hold its recording yet."""
        request, basis = self._request(recording), self._document.match_history.as_matched
        job = partial(match_jobs.switch_to_real_voice, as_matched=if_same_sound(basis, request.sketch))
        history = replace(_COPY, fitted_voice=request.sketch.voice)
        self._begin(_Task(REAL_VOICE_LABEL, job, request, lambda _: history))

    def switch_to_synthesis(self, voice: str) -> None:
        """Give a real voice a synthetic one, and fit its amplitudes."""

        def history_after(estimate: Estimate) -> MatchHistory:
            return replace(_COPY, fitted_voice=voice if estimate.progress == 1 else None)

        job = partial(match_jobs.switch_to_synthesis, voice=voice)
        self._begin(_Task(SYNTHESIS_LABEL, job, self._request(None), history_after))

    def repeat(self) -> None:
        """Do the last match again with the current detail and locks, in the same undo step."""
        if task := self._task:
            now = self._request(None)
            self._run(replace(task, request=replace(task.request, detail=now.detail, locked=now.locked)))

    def cancel(self) -> None:
        """Stop the match, and undo what it has changed."""
        self._stop()
        if self.made_the_last_step:
            self._set_notes(())
            self._document.undo_stack.undo()
            self._workspace.message_posted.emit(
                "The match was cancelled. Redo brings back how far it had got"
            )

    def _request(self, recording: Recording | None, span: tuple[float, float] | None = None) -> MatchRequest:
        sketch, workspace = self._document.committed_sketch, self._workspace
        detail, locked = workspace.preferences.options.match_detail, workspace.controls.flags["locked"]
        return MatchRequest(sketch, span or (0.0, sketch.duration), recording, detail, locked)

    def _begin(self, task: _Task) -> None:
        self._before = self._shown = self._document.committed_sketch
        self._run(task)

    def _run(self, task: _Task) -> None:
        self._stop()
        self._task = task
        self._show_progress(0)
        self._set_notes(())
        self.jobs.start(partial(task.job, task.request), partial(self._on_result, task), self._on_finished)

    def _stop(self) -> None:
        self.jobs.cancel()
        self._workspace.activity_changed.emit(self, None)
        self._prepare()

    def _prepare(self) -> None:
        if self._workspace.overlay.recording:
            self.jobs.prepare(match_jobs.warm_up)

    def _stop_on_user_edit(self) -> None:
        """End a match when the user makes an edit, and keep what it has reached."""
        if self.jobs.is_running and (self._document.heard is not self._shown or self._document.is_previewing):
            self._stop()

    def _leave_endpoint(self) -> None:
        """End a match, which must neither land on another endpoint nor be repeated there."""
        if self._task:
            self._stop()
            self._before = self._shown
            self.show_notes(())

    def _show_progress(self, progress: float) -> None:
        self._workspace.activity_changed.emit(self, Activity("Matching", progress, self.cancel))

    def _forget_notes(self) -> None:
        self._set_notes(())

    def _set_notes(self, notes: tuple[str, ...]) -> None:
        if notes != self._notes:
            self._notes = notes
            self.notes_changed.emit(notes)

    def _on_result(self, task: _Task, estimate: Estimate) -> None:
        follows_on, self._shown = self.made_the_last_step, estimate.sketch
        if task.crop_notes and not follows_on:
            self._workspace.timeline.set_cursor(None)
            self._workspace.timeline.show_all()
        self._document.push_step(task.label, estimate.sketch, task.history_after(estimate), amend=follows_on)
        self._step = self._document.undo_stack.index()
        self._show_progress(estimate.progress)
        self._set_notes(task.crop_notes + estimate.notes)

    def _on_finished(self, error: Exception | None) -> None:
        self._workspace.activity_changed.emit(self, None)
        if isinstance(error, SynthError):
            self._workspace.error_posted.emit(f"no match: {error}")
        elif error:
            raise error
        elif self._task:
            self._document.edited.emit()
            self._workspace.message_posted.emit(self._summary(self._task))

    def _summary(self, task: _Task) -> str:
        start, end = task.request.span
        done = f"Matched {format_ms(round(end - start, 3))}"
        if task.label != UNDO_LABEL:
            done = "This is the real voice" if self._shown.plays_recording else "This is a synthetic copy"
        noted = f", with {counted(len(self._notes), 'note')}" if self._notes else ""
        if task.crop_notes:
            more = "It is now the whole sketch; Undo brings back the rest"
        elif self._shown.plays_recording:
            more = "What you draw changes the speaker's own voice"
        elif not VOICES[self._shown.voice].is_fitted_by_match:
            more = "It fits the formant sinusoids, so this voice is a rougher copy"
        elif task.request.is_whole:
            more = "A switches to the recording"
        else:
            more = "Sketch > Crop to Selection keeps it alone"
        return f"{done}{noted}. {more}"


def _after_synthetic_match(old: MatchHistory, request: MatchRequest, estimate: Estimate) -> MatchHistory:
    """Return the history after a match. A locked track may be an edit, so the new basis must leave it out."""
    new, basis = estimate.sketch, old.as_matched
    names = [name for name in MEASURED_TRACKS if name not in request.locked]
    if request.is_whole and len(names) == len(MEASURED_TRACKS):
        basis = new
    elif basis and (basis.duration, basis.recording) == (new.duration, new.recording):
        parts = {name: time_edits.crop_track(new.tracks[name], *request.span) for name in names}
        basis = time_edits.overwrite(basis, parts, *request.span)
    else:
        basis = None
    return replace(_COPY, as_matched=basis, fitted_voice=new.voice)


def if_same_sound(basis: Sketch | None, sketch: Sketch) -> Sketch | None:
    """Return the basis if it was matched to the sound that lies under the sketch now."""
    links = [each.recording for each in (basis, sketch) if each and each.recording]
    return basis if len({(link.sound, link.channel) for link in links}) == 1 else None
