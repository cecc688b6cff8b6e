"""The parts of one window's state, and the few rules between them."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, Signal

from editor.state.controls import Controls, Tool
from editor.state.document import Document
from editor.state.match_history import is_placeholder
from editor.state.overlay import Overlay
from editor.state.preferences import Preferences
from editor.state.shown_steps import ShownSteps
from editor.state.silences import Silences
from editor.state.timeline import Timeline
from synthcore.engines.recorded.shortfalls import Shortfall
from synthcore.model.edits.engine_choice import tracks_in_use
from synthcore.model.edits.measurement import measured_tracks, tracks_differ
from synthcore.model.edits.points import Points, time_span
from synthcore.model.engines import DEFAULT_ENGINES, VOICES
from synthcore.model.errors import SynthError
from synthcore.model.reference import Contour
from synthcore.model.sketch import Sketch
from synthcore.model.track import Track
from synthcore.stimuli.correspondence import corresponding_times

_NO_DOTS: Mapping[str, Contour] = {}
_DEFAULT_SPECTROGRAM_MODES = {"tracing": "recording", "editing": "synthesis", "correcting": "recording"}
"""The spectrogram for each task. Only an edit of a real voice is judged by its result."""


@dataclass(frozen=True)
class Activity:
    """Long work that the status bar shows. Its `progress` goes from 0 to 1."""

    label: str
    progress: float
    cancel: Callable[[], None]


class Workspace(QObject):
    """One window's document, timeline, controls and overlay, and the signals that reach its status bar."""

    activity_changed = Signal(object, object)
    """Emitted with a worker and its `Activity`, or with the worker and None once that has ended."""
    play_requested = Signal()
    shortfalls_changed = Signal()
    message_posted = Signal(str)
    """Emitted with a message that says what has just been done."""
    error_posted = Signal(str)
    """Emitted with a message that says why something could not be done."""
    hover_changed = Signal(str, str)
    """Emitted with a readout of what lies under the mouse, and a hint at what the mouse would do there."""

    def __init__(self, sketch: Sketch, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self.preferences = preferences
        self.document = Document(sketch, self)
        self.timeline = Timeline(sketch.duration, self)
        self.controls = Controls(self.document, self)
        self.overlay = Overlay(self)
        self.silences = Silences(self.document, self)
        self.steps = ShownSteps(self.document, self)
        self.shortfalls: Sequence[Shortfall] = []
        """Where a real voice may not be heard as it is drawn."""
        self._spectrogram_modes = dict(_DEFAULT_SPECTROGRAM_MODES)
        self._sync_with_sketch()
        self.document.changed.connect(self._sync_with_sketch)
        self.document.replaced.connect(self._reset_view)
        self.document.committed.connect(self._deselect_uneditable)
        self.controls.changed.connect(self._deselect_uneditable)

    @property
    def sketch(self) -> Sketch:
        """The sketch that is heard, which may be a preview."""
        return self.document.heard

    @property
    def shown(self) -> Sketch:
        """The sketch whose tracks are shown and edited. It is `sketch`, except while correcting."""
        return self.document.sketch

    @property
    def is_placeholder(self) -> bool:
        return is_placeholder(self.document.committed_sketch)

    @property
    def holds_recording(self) -> bool:
        link = self.document.committed_sketch.recording
        return bool(link and link.held)

    @property
    def is_matched(self) -> bool:
        """Whether the sketch is a copy of a recording, with either the real or a synthetic voice."""
        sketch = self.document.committed_sketch
        is_chosen = sketch.voice != DEFAULT_ENGINES["voice"] or self.document.match_history.is_a_copy
        return self.holds_recording or bool(sketch.recording and is_chosen)

    @property
    def keeps_real_voice(self) -> bool:
        """Whether Match keeps the real voice. The preference decides until the sketch is matched."""
        if self.is_matched:
            return self.document.committed_sketch.plays_recording
        return self.preferences.options.real_voice

    @property
    def spectrogram_mode(self) -> str:
        """The mode that is chosen for the present task, or "synthesis" while there is no recording."""
        return self._spectrogram_modes[self._task] if self.overlay.recording else "synthesis"

    def set_spectrogram_mode(self, mode: str) -> None:
        self._spectrogram_modes[self._task] = mode
        self.overlay.changed.emit()

    @property
    def _task(self) -> str:
        if self.document.is_correcting:
            return "correcting"
        return "editing" if self.sketch.plays_recording else "tracing"

    @property
    def ghosts(self) -> Mapping[str, Track]:
        """The measured tracks of a real voice, or its drawn ones while the measured ones are shown."""
        if self.document.is_correcting:
            return self.sketch.tracks
        return measured_tracks(self.sketch) if self.sketch.plays_recording else {}

    def is_edited(self, name: str, start: float, end: float) -> bool:
        """Return whether a track of a real voice differs from the measured one between two times."""
        return tracks_differ(self.sketch.tracks[name], measured_tracks(self.sketch)[name], start, end)

    def set_shortfalls(self, found: Sequence[Shortfall]) -> None:
        if found != self.shortfalls:
            self.shortfalls = found
            self.shortfalls_changed.emit()

    @property
    def focus_time(self) -> float:
        """The moment that the side panels show: the user's choice, else the middle of the loudest stretch."""
        if self.document.selected_points and not self.timeline.selection:
            return sum(time_span(self.shown, self.document.selected_points)) / 2
        if self.timeline.focus_time is not None:
            return self.timeline.focus_time
        tracks = self.sketch.tracks
        level = tracks["Av"] if tracks["Av"].highest > 0 else tracks["An"]
        loudest = level.times[level.values == level.highest]
        middle = float(loudest[0] + loudest[-1]) / 2 if len(level) > 1 else self.sketch.duration / 2
        return middle if level.at(middle) == level.highest else float(loudest[0])

    @property
    def working_span(self) -> tuple[float, float]:
        """The start and end of the selected time, or of the whole sketch if none is selected."""
        return self.timeline.selection or (0.0, self.document.committed_sketch.duration)

    @property
    def dots(self) -> Mapping[str, Contour]:
        """The measurements to draw behind the tracks, by track name; none if the user has hidden them."""
        if not self.preferences.options.show_dots:
            return _NO_DOTS
        return self.overlay.dots(self.sketch, is_preview=self.sketch is not self.document.committed_sketch)

    def edit(self, label: str, sketch: Sketch, points: Points | None = None, *, merge: bool = False) -> None:
        """Commit a sketch as one undo step, and select `points` if they are given."""
        self.document.preview(sketch, points)
        self.document.commit(label, merge=merge)

    def show_endpoint(self, endpoint: int) -> None:
        """Go on to edit another endpoint, with the cursor or the selection at its corresponding moments."""
        old, timeline = self.document.committed_sketch, self.timeline
        times = timeline.selection or (() if timeline.cursor is None else (timeline.cursor,) * 2)
        self.document.show_endpoint(endpoint)
        if times and (new := self.document.committed_sketch) is not old:
            with suppress(SynthError):  # Two edits of one recording may have no moments in common.
                timeline.select(*np.interp(times, *corresponding_times(old, new)).round(9))

    def pick(self, name: str) -> None:
        """Make a track the current one, and clear the selected points unless some of them are its own."""
        self.controls.pick(name)
        if name not in self.document.selected_points:
            self.document.select({})

    def without_locked_changes(self, edited: Sketch) -> Sketch:
        """Return the edited sketch with its locked tracks restored. Raise `SynthError` if no change remains.

        Edits of time do not pass through here.
        """
        before = self.document.committed_shown
        locked = sorted(self.controls.flags["locked"] & before.tracks.keys())
        spared = {
            name: before.tracks[name] for name in locked if edited.tracks.get(name) != before.tracks[name]
        }
        if not spared:
            return edited
        edited = edited.with_tracks(**spared)
        if edited == before:
            raise SynthError(f"unlock {', '.join(spared)} to do this")
        self.message_posted.emit(f"Locked, and so left alone: {', '.join(spared)}")
        return edited

    def _sync_with_sketch(self) -> None:
        self.controls.set_names(tracks_in_use(self.sketch), VOICES[self.sketch.voice].level_only_tracks)
        self.timeline.set_duration(self.sketch.duration)
        if self.sketch.plays_recording and self.controls.tool is Tool.SLIDE:
            self.controls.set_tool(Tool.POINTER)

    def _reset_view(self) -> None:
        self.controls.reset()
        self.timeline.set_cursor(None)
        self.timeline.show_all()

    def _deselect_uneditable(self) -> None:
        editable = self.controls.editable
        if not self.document.selected_points.keys() <= set(editable):
            self.document.select({n: at for n, at in self.document.selected_points.items() if n in editable})
