"""A lane that shows a group of tracks."""

import math
import operator
from collections.abc import Mapping
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPen, QRegion

from editor.coordinate_map import CoordinateMap
from editor.gestures.gesture import Gesture
from editor.state.controls import Tool
from editor.state.workspace import Workspace
from editor.theme import CORRECTION_COLOUR, translucent
from editor.views.lane import Lane
from editor.views.lane_specs import LaneSpec
from editor.views.painting import text_box
from editor.views.track_mouse import TrackMouse
from editor.views.track_painter import TrackPainter, drag_label_bounds
from editor.views.value_axis import ValueAxis
from synthcore.model.changed_span import track_change
from synthcore.model.edits.points import Points
from synthcore.model.parameters import PARAMETERS
from synthcore.model.track import Span, Track

_POINT_REACH_PX = 9
_DRAFT_WAIT_MS = 12
"""A dragged point waits for its draft no longer than this, which is less than a frame of a screen."""
_DOT_SNAP_DISTANCE_PX = 6.0
"""How near the mouse must be to a measured dot."""


class TrackLane(Lane):
    """The lane for the tracks of one `LaneSpec`. Its range is that of `value_axis`."""

    typing_requested = Signal()

    def __init__(self, workspace: Workspace, spec: LaneSpec, value_axis: ValueAxis | None = None) -> None:
        self.value_axis = value_axis or ValueAxis(workspace, spec)
        super().__init__(workspace, spec.label)
        self.spec = spec
        self.tracks = TrackPainter(workspace, self.value_axis, on_spectrogram=spec.group == "formant")
        self._mouse = TrackMouse(self)
        self._overdue = QRegion()
        self._draft_timer = QTimer(
            self, interval=_DRAFT_WAIT_MS, singleShot=True, timerType=Qt.TimerType.PreciseTimer
        )
        self._draft_timer.timeout.connect(self.redraw_overdue)
        self._load_names()
        document = workspace.document
        for signal in (document.changed, document.selection_changed, document.committed):
            signal.connect(self._redraw_if_tracks_changed)
        self.value_axis.names_changed.connect(self._load_names)
        self.value_axis.changed.connect(self.rescale)
        for signal in (
            workspace.controls.changed,
            workspace.shortfalls_changed,
            workspace.silences.changed,
            workspace.steps.changed,
            workspace.preferences.changed,
            document.mode_changed,
        ):
            signal.connect(self.redraw)

    def _load_names(self) -> None:
        self.names, self.tracks.hit = self.value_axis.names, None
        self._shown: list[object] = []

    def siblings(self) -> list["TrackLane"]:
        """Return all visible track lanes of the window, this one included."""
        return [lane for lane in self.window().findChildren(TrackLane) if lane.isVisible()]

    # The range of values.

    @property
    def low(self) -> float:
        return self.value_axis.low

    @low.setter
    def low(self, low: float) -> None:
        self.value_axis.low = low

    @property
    def high(self) -> float:
        return self.value_axis.high

    @high.setter
    def high(self, high: float) -> None:
        self.value_axis.high = high

    @property
    def coords(self) -> CoordinateMap:
        timeline, axis = self.timeline, self.value_axis
        return CoordinateMap(self.plot_rect, timeline.start, timeline.end, axis.low, axis.high, axis.scale)

    def axis_of(self, name: str) -> ValueAxis:
        return self.tracks.stack.axis_of(name)

    def coords_of(self, name: str) -> CoordinateMap:
        """Return the map for one of the lane's tracks, which may have an axis of its own."""
        return self.axis_of(name).applied_to(self.coords)

    def fit_range(self) -> None:
        self.value_axis.fit()

    def zoom_range(self, factor: float) -> None:
        self.value_axis.zoom(factor)

    def rescale(self) -> None:
        self.label = self.value_axis.label(self.height())
        super().rescale()

    # Painting.

    def _redraw_if_tracks_changed(self) -> None:
        """Repaint this lane only if an edit has touched it, and in a drag only where it has."""
        if not self.isVisible():
            self._shown, self.tracks.hit = [], None
            return
        if not (names := [name for axis in self.tracks.stack.axes for name in axis.names]):
            return
        document = self.workspace.document
        sources = document.sketch.tracks, document.committed_shown.tracks, document.selected_points
        shown: list[object] = [source.get(name) for source in sources for name in names]
        if self.spec.group == "level":
            shown += map(self.workspace.dots.get, names)  # They follow the relative amplitudes.
        if len(shown) != len(self._shown) or any(map(operator.is_not, shown, self._shown)):
            span = None if self.tracks.hit else self._dragged_span(self._shown, shown, len(names))
            self._shown, self.tracks.hit = shown, None
            self._redraw_with_draft(self.strip(span, _POINT_REACH_PX)) if span else self.redraw()

    def _dragged_span(self, old: list[Any], new: list[Any], count: int) -> Span | None:
        """Return where points have moved on since the last move, or None if more than that has changed.

        The lists hold `count` shown tracks, as many committed ones, and then all else that the lane shows.
        """
        if len(old) != len(new) or any(map(operator.is_not, old[count:], new[count:])):
            return None
        moved = [
            tracks
            for tracks in zip(old[:count], new, new[count:], strict=False)
            if tracks[0] is not tracks[1]
        ]
        if any(committed is was or committed is now or len(was) != len(now) for was, now, committed in moved):
            return None
        times = [time for was, now, _ in moved for time in track_change(was, now) or ()] or [-math.inf]
        return min(times), max(times) if max(
            times
        ) < self.timeline.end else math.inf  # Names follow the ends.

    def _redraw_with_draft(self, box: QRect) -> None:
        """Repaint a box when the move's draft comes, so that one painting serves both, or else very soon."""
        self._overdue += box
        if not self._draft_timer.isActive():
            self._draft_timer.start()

    def redraw_overdue(self) -> None:
        if not self._overdue.isEmpty():
            self._draft_timer.stop()
            self.viewport().update(self._overdue)
            self._overdue = QRegion()

    def show_resulting(self, tracks: Mapping[str, Track], changed: Span | None) -> None:
        """Show the values that are heard behind the drawn ones. The range holds still during a drag."""
        if tracks or self.value_axis.resulting:
            self.value_axis.resulting = tracks
            if not self.workspace.document.is_previewing:
                self.value_axis.keep_in_range()
            self.redraw_span(changed)

    def paint_content(self, painter: QPainter, coords: CoordinateMap) -> None:
        if self.workspace.document.is_correcting:
            painter.setBrush(translucent(CORRECTION_COLOUR, 36))
            painter.setPen(QPen(CORRECTION_COLOUR, 3))
            painter.drawRect(coords.rect.adjusted(-1, -5, 1, 5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
        self.tracks.paint(painter, coords, self.theme, figure=self.is_figure)

    def show_drag_label(self, at: QPointF | None, text: str) -> None:
        """Show text beside a dragged point, or remove it if `at` is None."""
        old, self.tracks.drag_label = self.tracks.drag_label, (at, text) if at is not None else None
        for label in filter(None, (old, self.tracks.drag_label)):
            box = text_box(self.font(), *label, drag_label_bounds(self.plot_rect))
            self._redraw_with_draft(box.adjusted(-2, -2, 2, 2).toAlignedRect())

    # The mouse.

    def value_at(self, name: str, time: float, y: float, coords: CoordinateMap) -> float:
        """Return the measurement at that time if it lies near the height `y`, and else the value at `y`."""
        dots = self.workspace.dots.get(name)
        if dots and len(dots.times) and self.workspace.preferences.options.snap_to_dots:
            nearest = np.abs(dots.times - time).argmin()
            is_near = abs(dots.times[nearest] - time) <= max(
                _DOT_SNAP_DISTANCE_PX * coords.seconds_per_pixel, min(dots.step, 0.02)
            )
            if is_near and abs(coords.y(dots.values[nearest]) - y) <= _DOT_SNAP_DISTANCE_PX:
                return round(float(dots.values[nearest]), PARAMETERS[name].decimals)
        return coords.round_value(y)

    def points_in(self, box: QRectF) -> Points:
        """Return the editable points inside a box in pixels.

        They are those of one axis, since a drag could not move the others' values, and in a heap only those
        of the track in front, since no others are seen.
        """
        stack, plot, editable = self.tracks.stack, self.coords, self.workspace.controls.editable
        names = [stack.in_front] if stack.in_front and stack.is_heaped(plot) else stack.names
        found = {name: stack.geometry(name, plot).points_in(box) for name in names if name in editable}
        for axis in sorted(stack.axes, key=lambda axis: stack.in_front not in axis.names):
            if points := {name: at for name, at in found.items() if name in axis.names and len(at)}:
                return points
        return {}

    def hover(self, position: QPointF | None) -> None:
        if not self._mouse.hover(position):
            super().hover(position)

    def press(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        if self.workspace.controls.tool is Tool.SLIDE:
            return super().press(position, modifiers)
        return self._mouse.press(position, modifiers)

    def double_click(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        return self._mouse.double_click(position, modifiers)

    def show_context_menu(self, position: QPointF) -> None:
        self.menu_requested.emit(self.mapToGlobal(position.toPoint()), self._mouse.menu_entries(position))
