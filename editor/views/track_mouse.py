"""What the mouse means in a lane of tracks: the hints, the gesture that a press begins, and the menu."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

import numpy as np
from PySide6.QtCore import QPointF, Qt, SignalInstance
from PySide6.QtWidgets import QWidget

from editor.formatting import as_sentence, format_ms, format_value
from editor.gestures.gesture import SHIFT, Gesture
from editor.gestures.lane_protocols import TrackGestureLane
from editor.gestures.snapping import Snapper
from editor.gestures.time_gestures import SelectTime
from editor.gestures.track_gestures import DragPoints, DragSegment, Pencil, RubberBand
from editor.state.controls import Tool
from editor.theme import Theme
from editor.views.track_painter import TrackPainter
from editor.views.track_stack import POINT_HIT_DISTANCE_PX, Hit
from synthcore.model.edits.points import Points, add_point
from synthcore.model.parameters import PARAMETERS
from synthcore.model.track import Indices


class _Lane(TrackGestureLane, Protocol):
    tracks: TrackPainter

    @property
    def theme(self) -> Theme: ...
    @property
    def typing_requested(self) -> SignalInstance: ...
    def viewport(self) -> QWidget: ...


class TrackMouse:
    """Answers the mouse for one `TrackLane`, with every tool but the one that slides the recording."""

    def __init__(self, lane: _Lane) -> None:
        self._lane, self._workspace, self._timeline = lane, lane.workspace, lane.workspace.timeline
        self._cursor_before_click: tuple[float | None, tuple[float, float] | None] = None, None

    def hit_at(self, position: QPointF) -> Hit | None:
        """Return what a press would take. In empty space, that is the track that a new point would join."""
        controls, stack, plot = self._workspace.controls, self._lane.tracks.stack, self._lane.coords
        editable, current = (
            [name for name in stack.names if name in controls.editable],
            controls.current_track,
        )
        if label := self._lane.tracks.label_at(position):
            return Hit(label, "label")
        if not editable:
            return None
        hit = stack.hit_at(position, plot, self._lane.theme)
        # In a heap, nearly every stroke would start on some other track's line.
        keeps_current = controls.tool is Tool.PENCIL and current in editable and stack.is_heaped(plot)
        if hit and not (keeps_current and hit.name != current):
            return hit
        if not plot.rect.left() - POINT_HIT_DISTANCE_PX <= position.x() <= plot.rect.right():
            return None
        if current and current in editable:
            return Hit(current, "space")
        top_first = sorted(editable, key=lambda name: not PARAMETERS[name].shared)[::-1]
        return Hit(min(top_first, key=lambda n: stack.geometry(n, plot).distance_to_line(position)), "space")

    def hover(self, position: QPointF | None) -> bool:
        """Mark what a press would take and say what it would do. Return whether there is any such thing."""
        hit = self.hit_at(position) if position and self._workspace.controls.tool is not Tool.SLIDE else None
        if hit != self._lane.tracks.hit:
            self._lane.tracks.hit = hit
            self._lane.redraw()
        tool = self._workspace.controls.tool
        lifts = bool(position and hit and self._lifts_selection(hit, position))
        self._lane.viewport().setCursor(Qt.CursorShape.SizeVerCursor if lifts else _cursor(tool, hit))
        hatching = self._lane.tracks.hatching_at(position, self._lane.coords) if position else ""
        self._lane.viewport().setToolTip(hatching and f"<p>{as_sentence(hatching)}.</p>")
        if position is None or hit is None:
            return False
        sketch, time = self._workspace.shown, self._lane.coords.round_time(position.x())
        track = sketch.tracks[hit.name]
        if hit.kind == "point":
            time, value = float(track.times[hit.index]), float(track.values[hit.index])
        else:
            coords = self._lane.coords_of(hit.name)
            value = coords.round_value(coords.inside(position.y())) if hit.kind == "space" else track.at(time)
        name = "" if hit.kind == "space" else f"{hit.name} "
        hint = _PENCIL_HINT if tool is Tool.PENCIL and hit.kind != "label" else _HINTS[hit.kind]
        if lifts:
            hint = "Drag lifts {0} in the selected time only · or click, and type a value"
        if lifts and hit.kind == "point":
            hint = "Drag lifts {0} in the selected time only · click a point first to move it alone"
        if tool is Tool.BOX and hit.kind in ("line", "space"):
            hint = "Drag a box around points · Shift adds to the selection"
        if hit.kind == "label" and hit.name == self._lane.tracks.stack.in_front:
            hint = "Click, or press Esc, to see all tracks alike"
        hint = f"Hatched: {hatching}" if hatching else hint
        readout = f"{format_ms(time)}   {name}{format_value(hit.name, value, sketch.rate)}"
        self._workspace.hover_changed.emit(readout, hint.format(hit.name, PARAMETERS[hit.name].explanation))
        return True

    def _lifts_selection(self, hit: Hit, position: QPointF) -> bool:
        """Return whether a drag from here lifts the track in the selected time.

        A real voice has so many points that its line is hard to hit. So its points do this too, except one
        that is selected alone.
        """
        selection, workspace = self._timeline.selection, self._workspace
        if workspace.controls.tool is not Tool.POINTER or not selection:
            return False
        is_inside = selection[0] <= self._lane.coords.time(position.x()) <= selection[1]
        if hit.kind == "point" and workspace.sketch.plays_recording:
            selected = workspace.document.selected_points.get(hit.name, ())
            return is_inside and not (len(selected) == 1 and hit.index in selected)
        return is_inside and hit.kind == "line"

    def press(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        hit, controls = self.hit_at(position), self._workspace.controls
        self._cursor_before_click = self._timeline.cursor, self._timeline.selection
        if hit and hit.kind == "label":
            is_in_front = hit.name == self._lane.tracks.stack.in_front
            self._show_all_alike() if is_in_front else self._workspace.pick(hit.name)
            return None
        if hit and (hit.kind != "space" or controls.tool is Tool.PENCIL):
            controls.pick(hit.name)
        if hit and controls.tool is Tool.PENCIL:
            return Pencil(self._lane, position, hit.name)
        if hit and hit.kind == "point" and self._lifts_selection(hit, position) and not modifiers & SHIFT:
            return DragSegment(self._lane, position, hit.name, np.array([hit.index]), at_point=True)
        if hit and hit.kind == "point":
            return self._press_point(position, hit, toggle=bool(modifiers & SHIFT))
        if modifiers & SHIFT or controls.tool is Tool.BOX:
            return RubberBand(self._lane, position, adding=bool(modifiers & SHIFT))
        if hit and hit.kind == "line":
            return DragSegment(self._lane, position, hit.name, self._segment_at(hit.name, position))
        return SelectTime(self._lane, position, modifiers)

    def _show_all_alike(self) -> None:
        self._workspace.document.select({})
        self._workspace.controls.drop_current_track()

    def _segment_at(self, name: str, position: QPointF) -> Indices:
        """Return the indices of a segment's two ends, or of the one point whose value is held there."""
        times = self._workspace.shown.tracks[name].times
        after = times.searchsorted(self._lane.coords.time(position.x()))
        return np.unique(np.clip([after - 1, after], 0, len(times) - 1))

    def _press_point(self, position: QPointF, hit: Hit, *, toggle: bool) -> Gesture | None:
        document, one = self._workspace.document, {hit.name: np.array([hit.index])}
        was_selected = hit.index in document.selected_points.get(hit.name, ())
        if toggle:
            toggled = np.setxor1d(document.selected_points.get(hit.name, one[hit.name][:0]), one[hit.name])
            document.select({**document.selected_points, hit.name: toggled})
            return None
        if not was_selected:
            document.select(one)
        return DragPoints(self._lane, position, hit.name, hit.index)

    def double_click(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        hit, workspace = self.hit_at(position), self._workspace
        if hit is None or modifiers & SHIFT:
            return None
        if hit.kind == "label":
            workspace.pick(hit.name)
            if hit.name in workspace.controls.editable:
                workspace.document.select({hit.name: np.arange(len(workspace.shown.tracks[hit.name]))})
            return None
        if hit.kind == "point":
            workspace.document.select({hit.name: np.array([hit.index])})
            self._lane.typing_requested.emit()
            return None
        if (
            (current := workspace.controls.current_track) in self._lane.tracks.stack.names
            and workspace.controls.has_flag(str(current), "locked")
            and hit.kind == "space"
        ):
            workspace.error_posted.emit(f"{current} is locked")
            return None
        cursor, selection = self._cursor_before_click  # The first of the two clicks has moved the cursor.
        self._timeline.select(*selection) if selection else self._timeline.set_cursor(cursor)
        added = self._preview_point(hit, position)
        return DragPoints(self._lane, position, hit.name, int(added[hit.name][0]), f"Add {hit.name} Point")

    def _preview_point(self, hit: Hit, position: QPointF) -> Points:
        time = Snapper(self._lane, self._workspace.shown, {}).time(position.x())
        coords = self._lane.coords_of(hit.name)
        value = (
            self._lane.value_at(hit.name, time, coords.inside(position.y()), coords)
            if hit.kind == "space"
            else None
        )
        sketch, added = add_point(self._workspace.shown, hit.name, time, value)
        self._workspace.controls.pick(hit.name)
        self._workspace.document.preview(sketch, added)
        return added

    def _add_point(self, hit: Hit, position: QPointF) -> None:
        self._preview_point(hit, position)
        self._workspace.document.commit(f"Add {hit.name} Point")

    def menu_entries(self, position: QPointF) -> dict[str, Callable[[], None]]:
        """Select what lies at the position, and return the entries for its menu."""
        hit, document = self.hit_at(position), self._workspace.document
        if hit and hit.kind != "space":
            self._workspace.controls.pick(hit.name)
        if hit and self._workspace.sketch.plays_recording and self._lifts_selection(hit, position):
            document.select({n: at for n, at in document.selected_points.items() if n == hit.name})
        elif hit and hit.kind == "point" and hit.index not in document.selected_points.get(hit.name, ()):
            document.select({hit.name: np.array([hit.index])})
        elif hit and hit.kind == "line" and not document.selected_points:
            document.select({hit.name: self._segment_at(hit.name, position)})
        entries: dict[str, Callable[[], None]] = {}
        if hit and hit.kind in ("line", "space"):
            entries[f"Add a Point to {hit.name} Here"] = partial(self._add_point, hit, position)
        if self._lane.tracks.stack.in_front:
            entries["Show All Tracks Alike"] = self._show_all_alike
        return entries


_HINTS = {
    "point": "Drag moves the point · Shift+click adds it to the selection · double-click to type its value",
    "line": "Drag lifts this part of {0} · double-click adds a point",
    "space": "Double-click adds a point to {0} · drag selects time · Shift+drag selects points",
    "label": "{1}",
}
_PENCIL_HINT = "Drag draws {0} · to draw another track, start on its line or pick it first"


def _cursor(tool: Tool, hit: Hit | None) -> Qt.CursorShape:
    shapes, kind = Qt.CursorShape, hit.kind if hit else None
    if kind == "label":
        return shapes.PointingHandCursor
    if tool is Tool.PENCIL or (tool is Tool.BOX and kind != "point"):
        return shapes.CrossCursor
    return (
        shapes.SizeAllCursor
        if kind == "point"
        else shapes.SizeVerCursor
        if kind == "line"
        else shapes.ArrowCursor
    )
