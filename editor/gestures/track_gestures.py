"""The gestures on tracks: dragging points, the rubber band and the pencil."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt

from editor.coordinate_map import CoordinateMap
from editor.formatting import format_ms, format_value
from editor.gestures.gesture import ALT, CONTROL, Gesture
from editor.gestures.lane_protocols import TrackGestureLane
from editor.gestures.snapping import Snapper
from editor.gestures.time_gestures import SelectTime
from editor.scales import LogScale
from synthcore.model.edits import shapes
from synthcore.model.edits.points import Points, move_points, value_range
from synthcore.model.parameters import ALL_PARAMETERS
from synthcore.model.thinning import needed_points
from synthcore.model.track import Floats, Indices

_MARGIN_PX = 8
"""A point this far beyond the plot is still painted."""


def union_of_points(points: Points, more: Points) -> Points:
    """Return the points that are in either selection, with the tracks in their declared order."""
    none = np.empty(0, dtype=np.intp)
    both = {name: np.union1d(points.get(name, none), more.get(name, none)) for name in {**points, **more}}
    return {name: both[name] for name in ALL_PARAMETERS if len(both.get(name, none))}


class _TrackEdit(Gesture):
    """A gesture that changes tracks. `name` is the track under the mouse, and `before` the old sketch.

    The mouse keeps the scale of the press, which goes on beyond the lane's edges. The axis gives way just as
    far as the values need, and comes back with them. So a stroke has the shape that the hand drew, and
    nothing moves while the mouse rests.
    """

    lane: TrackGestureLane

    def __init__(self, lane: TrackGestureLane, origin: QPointF, name: str) -> None:
        super().__init__(lane, origin)
        self.name, self.before = name, self.workspace.shown
        self.axis, pressed = lane.axis_of(name), lane.coords_of(name)
        self._range = pressed.low, pressed.high
        self._has_given_way = False

    @property
    def coords(self) -> CoordinateMap:
        """The map for the mouse, with the present times and the range of values at the press."""
        return replace(self.lane.coords_of(self.name), low=self._range[0], high=self._range[1])

    def edited_values(self) -> Floats:
        """Return the values that must be in sight after the release."""
        return np.empty(0)

    def give_way_to(self, values: ArrayLike) -> None:
        widened = self.axis.widened(*self._range, float(np.min(values)), float(np.max(values)))
        self._has_given_way = widened != self._range
        self.axis.set_range(*widened)

    def show_values(self, time: float, value: float, hint: str) -> None:
        """Show a time and value beside the mouse and in the status bar."""
        text, place = format_value(self.name, value, self.before.rate), self.lane.coords_of(self.name)
        self.lane.show_drag_label(place.point(time, value), f"{format_ms(time)} · {text}")
        self.workspace.hover_changed.emit(f"{format_ms(time)}   {self.name} {text}", hint)

    def commit(self) -> None:
        values = self.edited_values() if self.moved and self.workspace.document.is_previewing else ()
        super().commit()
        if len(values):
            self.axis.make_room_for(float(np.min(values)), float(np.max(values)))

    def end(self) -> None:
        self.lane.show_drag_label(None, "")
        if self._has_given_way:
            self.axis.set_range(*self._range)


class DragPoints(_TrackEdit):
    """Moves the selected points with the one that is held. Values change on the held point's axis only."""

    def __init__(
        self, lane: TrackGestureLane, origin: QPointF, name: str, index: int, label: str = ""
    ) -> None:
        super().__init__(lane, origin, name)
        self.label = label or f"Move {name}"
        self._index = index
        self.points = self.workspace.document.selected_points
        track = self.before.tracks[name]
        self.time, self.value = float(track.times[index]), float(track.values[index])
        self._grab_offset = self.coords.point(self.time, self.value) - origin
        self._snapper: Snapper | None = None

    def move(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        target, shift, value = position + self._grab_offset, 0.0, self.value
        if not modifiers & ALT:
            self._snapper = self._snapper or Snapper(self.lane, self.before, self.points, (self.time,))
            shift = self._snapper.time(target.x()) - self.time
        if not modifiers & CONTROL and abs(target.y() - float(self.coords.y(self.value))) >= 1:
            value = self.lane.value_at(self.name, self.time + shift, target.y(), self.coords)
        values = {name: self._moved_values(name, value) for name in self.points if name in self.axis.names}
        edited = move_points(self.before, self.points, shift, values if value != self.value else None)
        self.workspace.document.preview(edited, self.points)
        if len(moved := self.edited_values()):
            self.give_way_to(moved)
        self.report()

    def edited_values(self) -> Floats:
        """Return the new values of the moved points, but not of those that were out of sight before."""
        coords, values = self.coords, [np.empty(0)]
        for name in self.points.keys() & self.axis.names:
            at = self.points[name]
            y = coords.y(self.before.tracks[name].values[at])
            was_in_sight = (y >= coords.rect.top() - _MARGIN_PX) & (y <= coords.rect.bottom() + _MARGIN_PX)
            values.append(self.workspace.shown.tracks[name].values[at][was_in_sight])
        return np.concatenate(values)

    def report(self) -> None:
        """Show where the held point is now."""
        track = self.workspace.shown.tracks[self.name]
        hint = "Alt holds the time · Ctrl holds the value · Esc cancels"
        self.show_values(float(track.times[self._index]), float(track.values[self._index]), hint)

    def _moved_values(self, name: str, held: float) -> Floats:
        values = self.before.tracks[name].values[self.points[name]]
        # A real voice is changed by ratios: its pauses stay silent, and its melody keeps its intervals.
        by_ratio = (self.coords.is_logarithmic or self.before.plays_recording) and self.value > 0
        return np.round(values * (held / self.value) if by_ratio else values + (held - self.value), 9)

    def click(self) -> None:
        self.workspace.document.select({self.name: np.array([self._index])})


class DragSegment(DragPoints):
    """Lifts or lowers a line by both its ends, or just its part in the selected time.

    With `at_point` the press was on a point, which a mere click selects.
    """

    def __init__(
        self, lane: TrackGestureLane, origin: QPointF, name: str, ends: Indices, *, at_point: bool = False
    ) -> None:
        super().__init__(lane, origin, name, int(ends[0]))
        self._at_point = at_point
        selection, selected = self.workspace.timeline.selection, self.points.get(name, ())
        self._in_selection = bool(selection and selection[0] <= lane.coords.time(origin.x()) <= selection[1])
        if not all(end in selected for end in ends):
            self.points = {name: ends}
            if selection and self._in_selection:
                self.before, self.points = shapes.isolate_stretch(self.before, name, *selection)
        self._has_direction = False
        self._selecting: SelectTime | None = None
        # The value under the mouse leads, so that the line stays under it; an end may be out of sight.
        self.time = lane.coords.round_time(origin.x())
        self.value = self.coords.round_value(float(self.coords.y(self.before.tracks[name].at(self.time))))
        self._grab_offset = self.coords.point(self.time, self.value) - origin

    def move(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        if not self._has_direction:  # A line only moves up and down, so a sideways drag means to select time.
            self._has_direction, step = True, position - self.origin
            self._selecting = (
                SelectTime(self.lane, self.origin, modifiers) if abs(step.x()) > 2 * abs(step.y()) else None
            )
        self._selecting.move(position, modifiers) if self._selecting else super().move(position, ALT)

    def edited_values(self) -> Floats:
        return np.append(super().edited_values(), self.workspace.shown.tracks[self.name].at(self.time))

    def report(self) -> None:
        self.show_values(self.time, self.workspace.shown.tracks[self.name].at(self.time), "Esc cancels")

    def click(self) -> None:
        self.workspace.document.select({self.name: np.array([self._index])} if self._at_point else {})
        if not self._in_selection:  # There it only picks the track, ready for a typed value.
            self.workspace.timeline.set_cursor(Snapper(self.lane, self.before, {}).time(self.origin.x()))


class RubberBand(Gesture):
    """Selects the points in a box, which may reach over several lanes."""

    lane: TrackGestureLane

    def __init__(self, lane: TrackGestureLane, origin: QPointF, *, adding: bool) -> None:
        super().__init__(lane, origin)
        self._kept = self.workspace.document.selected_points if adding else {}
        self._time = lane.coords.time(origin.x())
        self.workspace.document.select(self._kept)

    def move(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        corners = QPointF(float(self.lane.coords.x(self._time)), self.origin.y()), position
        points = self._kept
        for lane in self.lane.siblings():
            lane.rubber_band = QRectF(
                *(lane.mapFromGlobal(self.lane.mapToGlobal(at)) for at in corners)
            ).normalized()
            points = union_of_points(points, lane.points_in(lane.rubber_band))
            lane.redraw()
        self.workspace.document.select(points)

    def end(self) -> None:
        for lane in self.lane.siblings():
            lane.rubber_band = None
            lane.redraw()


class Pencil(_TrackEdit):
    """Draws freehand, and thins the stroke to the few points that show on the screen."""

    auto_scrolls = False
    _TOLERANCE_PX = 2.0
    _BLEND_WIDTH_PX = 12
    """A stroke's ends return to the old line within this distance, so that nothing further off changes."""

    def __init__(self, lane: TrackGestureLane, origin: QPointF, name: str) -> None:
        super().__init__(lane, origin, name)
        self.label = f"Draw {name}"
        self._coords, self._last = self.coords, QPointF(origin.x(), self.coords.inside(origin.y()))
        self._limits = sorted(self._coords.y(value_range(self.before, name)).tolist())
        """The heights of the highest and lowest value that the track can have."""
        self._stroke: dict[int, float] = {}
        """The height at each column of pixels. Going back over a stretch draws it anew."""

    def move(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        coords, rect = self._coords, self._coords.rect
        first, last = (round(min(max(at.x(), rect.left()), rect.right())) for at in (self._last, position))
        columns = range(first, last + (1 if last >= first else -1), 1 if last >= first else -1)
        heights = np.linspace(position.y(), self._last.y(), len(columns))[::-1].clip(*self._limits)
        self._stroke.update(zip(columns, heights.tolist(), strict=True))
        self._last = position
        self.workspace.document.preview(shapes.draw(self.before, self.name, *self._points()), {})
        value = coords.round_value(float(heights[-1]))
        self.give_way_to(value)
        self.show_values(coords.round_time(last), value, "Esc cancels")

    def edited_values(self) -> Floats:
        return np.array([self._coords.round_value(end(self._stroke.values())) for end in (min, max)])

    def _straight_height(self, scale: LogScale) -> float:
        """Return the height in pixels over which a straight piece of track still looks straight.

        On a logarithmic axis, one that spans a fraction of an octave bows by 0.087 octaves times its square.
        """
        octave_px = scale.per_octave * self._coords.rect.height() / (self._coords.high - self._coords.low)
        return octave_px * min(1.0, math.sqrt(1 / (0.087 * octave_px)))

    def _points(self) -> tuple[Floats, Floats]:
        """Return the times and values of the thinned stroke, with a point at each end on the old line."""
        coords, track = self._coords, self.before.tracks[self.name]
        x, y = np.array(sorted(self._stroke.items())).T
        keep = np.zeros(len(x), dtype=bool)
        if isinstance(coords.scale, LogScale):
            keep[1:] = np.diff(y // self._straight_height(coords.scale)) != 0
        keep = needed_points(x, y, self._TOLERANCE_PX, keep)
        times, values = [coords.round_time(at) for at in x[keep]], [coords.round_value(at) for at in y[keep]]
        blend, duration = self._BLEND_WIDTH_PX * coords.seconds_per_pixel, self.before.duration
        before, after = round(times[0] - blend, 4), round(times[-1] + blend, 4)
        head = (0.0, values[0]) if before <= 0 else (min(before, times[0]), track.before(before))
        tail = (duration, values[-1]) if after >= duration else (max(after, times[-1]), track.at(after))
        return np.array([head[0], *times, tail[0]]), np.array([head[1], *values, tail[1]])
