"""Decides what one window plays, and when."""

from PySide6.QtCore import QObject, QTimer, Signal

from editor.playback.excerpts import at_equal_level, excerpt
from editor.playback.player import Player
from editor.playback.streaming import Playback
from editor.state.workspace import Workspace
from editor.workers.render_result import RenderResult
from editor.workers.renderer import Renderer
from synthcore.model.edits.points import time_span
from synthcore.model.sound import Sound

_EDIT_CONTEXT = 1.0
"""In a long view, this many seconds are played on either side of an edit."""


class Transport(QObject):
    """Play, stop and loop for one window. It waits for the renderer, and moves the playhead."""

    changed = Signal()

    def __init__(self, workspace: Workspace, renderer: Renderer, player: Player) -> None:
        super().__init__(workspace)
        self._workspace, self._renderer, self._player = workspace, renderer, player
        self.loops = False
        self._pending_span: tuple[float, float] | None = None
        self._playing: Playback | None = None
        self._playing_span = (0.0, 0.0)
        self._poll_timer = QTimer(self, interval=16)
        self._poll_timer.timeout.connect(self._tick)
        renderer.done.connect(self._start_when_rendered)
        workspace.document.edited.connect(self._play_the_edit)
        workspace.document.changed.connect(player.expect_sound)
        workspace.play_requested.connect(self.play)
        workspace.document.replaced.connect(self.stop)

    @property
    def is_playing(self) -> bool:
        return bool(self._playing or self._pending_span)

    @property
    def is_waiting(self) -> bool:
        """Whether something is to be played as soon as the exact sound is there."""
        return self._pending_span is not None

    def play(self) -> None:
        """Play the selection, else from the cursor, else the view."""
        timeline = self._workspace.timeline
        cursor = timeline.cursor
        start = cursor if cursor is not None and timeline.start <= cursor < timeline.end else timeline.start
        self.play_part(*timeline.selection or (start, timeline.end))

    def play_part(self, start: float, end: float) -> None:
        """Play from `start` to `end` in seconds, as soon as the current sketch has been rendered."""
        self._pending_span = start, end
        self._start_when_rendered()
        self.changed.emit()

    def stop(self) -> None:
        if self._playing:
            self._playing.stop_requested = True
        self._pending_span = self._playing = None
        self._poll_timer.stop()
        self._workspace.timeline.set_playhead(None)
        self.changed.emit()

    def switch_source(self) -> None:
        """Switch between recording and synthesis, and play. What was playing starts again from the other."""
        overlay = self._workspace.overlay
        overlay.set_plays_recording(not overlay.plays_recording)
        self.play_part(*self._pending_span or self._playing_span) if self.is_playing else self.play()

    def set_looping(self, on: bool) -> None:
        self.loops = on
        self.changed.emit()

    def _play_the_edit(self) -> None:
        timeline, document = self._workspace.timeline, self._workspace.document
        if not self._workspace.preferences.options.play_after_edit or (self.loops and self.is_playing):
            return None
        self._workspace.overlay.set_plays_recording(False)
        start, end = timeline.start, timeline.end
        first, last = (
            time_span(document.sketch, document.selected_points) if document.selected_points else (start, end)
        )
        if timeline.selection and not document.selected_points and document.sketch.recording:
            return self.play_part(*timeline.selection)  # What lies around a traced word is seldom done yet.
        if timeline.selection and not document.selected_points:
            first, last = timeline.selection
        start = max(start, min(first, end) - _EDIT_CONTEXT)
        return self.play_part(start, min(end, max(last, start) + _EDIT_CONTEXT, start + 4 * _EDIT_CONTEXT))

    def _start_when_rendered(self) -> None:
        """Start the pending playback, unless the rendered sound is older than the sketch that is drawn."""
        latest, workspace = self._renderer.latest, self._workspace
        if (
            self._pending_span
            and latest
            and latest.request.sounds_like(workspace.sketch, workspace.controls.flags["muted"])
        ):
            self._playing_span, self._pending_span = self._pending_span, None
            self._playing = self._player.play(self._excerpt(latest), workspace.preferences.options.device)
            self._poll_timer.start()

    def _excerpt(self, latest: RenderResult) -> Sound:
        synthesis = excerpt(latest.sound, *self._playing_span)
        if not latest.recorded:
            return synthesis
        pair = synthesis, excerpt(latest.recorded.sound, *self._playing_span, is_a_cut=True)
        if not latest.request.sketch.plays_recording:  # With that voice, a difference of level is an edit.
            pair = at_equal_level(*pair)
        return pair[self._workspace.overlay.plays_recording]

    def _tick(self) -> None:
        if not (playing := self._playing):
            return
        if not playing.finished.is_set():
            time = self._playing_span[0] + playing.position
            self._workspace.timeline.set_playhead(time if time < self._playing_span[1] else None)
        elif self._pending_span or (self.loops and playing.completed):
            self._playing = None
            self.play_part(*self._pending_span or self._workspace.timeline.selection or self._playing_span)
        else:
            self.stop()
