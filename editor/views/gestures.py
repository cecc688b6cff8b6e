"""What happens between a press and a release. A gesture previews its edit, and is one undo step."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, Qt

from editor.wording import milliseconds
from synthcore.model.edits import time as time_edits
from synthcore.model.edits.points import Points
from synthcore.model.sketch import Marker, Sketch

if TYPE_CHECKING:
    from editor.views.lane import Lane

SHIFT = Qt.KeyboardModifier.ShiftModifier
CONTROL = Qt.KeyboardModifier.ControlModifier
ALT = Qt.KeyboardModifier.AltModifier

_SNAP_PIXELS = 5


class Gesture:
    label = ""
    """The undo step's name."""
    pushes_edges = True
    """Whether holding the mouse beside the lane scrolls the view."""
    grows_range = False
    """Whether holding the mouse above or below the lane widens its range."""

    def __init__(self, lane: "Lane", origin: QPointF) -> None:
        self.lane, self.origin = lane, origin
        self.workspace = lane.workspace
        self.moved = False

    def move(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        """Called once the mouse has gone further than a shaky click does. It may raise `SynthError`."""

    def click(self) -> None:
        """Called at the release if the mouse never moved."""

    def end(self) -> None:
        """Called last, also when the gesture is cancelled."""


class Snapper:
    """Draws a time to nearby points, markers and the sketch's ends, or else to the grid."""

    def __init__(self, lane: "Lane", sketch: Sketch, moving: Points, also: tuple[float, ...] = ()) -> None:
        self._lane = lane
        workspace = lane.workspace
        self._options = workspace.preferences.now
        targets = [np.array([0, sketch.duration, *also])]
        if self._options.snap_to_points:
            targets.append(np.array([marker.time for marker in sketch.markers]))
            targets += [ends for tier in workspace.overlay.tiers(sketch) for ends in (tier.starts, tier.ends)]
            for name, track in sketch.tracks.items():
                if not workspace.controls.has(name, "hidden"):
                    targets.append(np.delete(track.times, moving[name]) if name in moving else track.times)
        self._targets = np.sort(np.concatenate(targets)).clip(0, workspace.timeline.duration)

    def time(self, x: float) -> float:
        frame = self._lane.frame
        time = frame.round_time(x)
        at = int(self._targets.searchsorted(time))
        nearest = float(min(self._targets[max(0, at - 1) : at + 1], key=lambda target: abs(target - time)))
        if abs(nearest - time) <= _SNAP_PIXELS * frame.seconds_per_pixel:
            return nearest
        grid = self._options.grid_ms / 1000
        return min(round(time / grid) * grid, frame.end) if grid else time


class SelectTime(Gesture):
    """A click sets the cursor, and a drag selects. With Shift, either extends what is there."""

    def __init__(self, lane: "Lane", origin: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        super().__init__(lane, origin)
        timeline = self.workspace.timeline
        self._snapper = Snapper(lane, self.workspace.sketch, {})
        self._anchor = time = self._snapper.time(origin.x())
        if modifiers & SHIFT and timeline.cursor is not None:
            self._anchor = max(timeline.selection or [timeline.cursor], key=lambda end: abs(end - time))
        self.workspace.document.select({})
        timeline.select(self._anchor, time)

    def move(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        self.workspace.timeline.select(self._anchor, self._snapper.time(position.x()))


class SlideRecording(Gesture):
    label = "Slide Recording"
    pushes_edges = False

    def __init__(self, lane: "Lane", origin: QPointF) -> None:
        super().__init__(lane, origin)
        self._sketch = self.workspace.sketch

    def move(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        shift = round((self.origin.x() - position.x()) * self.lane.frame.seconds_per_pixel, 5)
        if link := self._sketch.recording and self._sketch.recording.shifted(shift):
            self.workspace.document.preview(replace(self._sketch, recording=link))
            self.workspace.pointed.emit(f"Moved by {milliseconds(-shift)}", "Esc cancels")


class DragMarker(Gesture):
    label = "Drag Marker"

    def __init__(self, lane: "Lane", origin: QPointF, index: int) -> None:
        super().__init__(lane, origin)
        self._sketch, self._index = self.workspace.sketch, index
        self._marker = self._sketch.markers[index]
        self._grip = float(lane.frame.x(self._marker.time)) - origin.x()

    def move(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        x = position.x() + self._grip
        if modifiers & ALT or self._marker.time in (0, self._sketch.duration):
            time = Snapper(self.lane, self._sketch, {}).time(x)
            edited = time_edits.replace_marker(self._sketch, self._index, Marker(time, self._marker.name))
        else:
            # The points around it move along, so only the grid can hold it.
            time = Snapper(self.lane, Sketch(self._sketch.duration), {}, (self._marker.time,)).time(x)
            edited = time_edits.drag_marker(self._sketch, self._index, time)
        self.workspace.document.preview(edited)
        self.workspace.pointed.emit(milliseconds(time), "Alt moves the marker alone · Esc cancels")

    def click(self) -> None:
        self.workspace.timeline.set_cursor(self._marker.time)
