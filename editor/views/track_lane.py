"""A lane that shows a group of tracks, and decides what a press in it means."""

import math
import operator
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter

from editor.state.controls import Tool
from editor.state.workspace import Workspace
from editor.views.frame import Frame, round_step
from editor.views.gestures import SHIFT, Gesture, SelectTime, Snapper
from editor.views.lane import Lane
from editor.views.lane_specs import LaneSpec
from editor.views.track_gestures import DragPoints, DragSegment, Pencil, RubberBand
from editor.views.track_painter import Hit, TrackPainter
from editor.wording import DECIBEL_REFERENCES, milliseconds, value_text
from synthcore.model.edits.points import Points, add_point
from synthcore.model.parameters import PARAMETERS
from synthcore.model.track import Indices

_POINT_REACH, _LINE_REACH, _DOT_REACH = 9.0, 5.0, 6.0
"""How near, in pixels, a press must be."""
_LOWEST_DB = -50.0


class TrackLane(Lane):
    typing_wanted = Signal()

    def __init__(self, workspace: Workspace, spec: LaneSpec) -> None:
        super().__init__(workspace, spec.label)
        self.spec = spec
        self._take_names()
        self._shown: list[object] = []
        self._extremes = (0.0, 0.0)
        self._marks_before_click: tuple[float | None, tuple[float, float] | None] = None, None
        document = workspace.document
        for signal in (document.changed, document.selection_changed, document.settled):
            signal.connect(self._follow_tracks)
        document.proposed.connect(self._keep_in_range)
        document.settled.connect(self._keep_in_range)
        document.replaced.connect(self.fit_range)
        workspace.controls.names_changed.connect(self._follow_names)
        workspace.controls.changed.connect(self.redraw)
        workspace.overlay.changed.connect(self._keep_in_range)
        workspace.preferences.changed.connect(self.redraw)
        workspace.preferences.changed.connect(self.follow_preferences)

    def _names_now(self) -> tuple[str, ...]:
        return tuple(n for n in self.workspace.controls.names if PARAMETERS[n].group == self.spec.group)

    def _take_names(self) -> None:
        self.names = self._names_now()
        self.tracks = TrackPainter(self.workspace, self.names, halo=self.spec.group == "formant")

    def _follow_names(self) -> None:
        if self.names != self._names_now():
            self._take_names()
            self._shown = []
            self.fit_range()

    def siblings(self) -> list["TrackLane"]:
        return [lane for lane in self.window().findChildren(TrackLane) if lane.isVisible()]

    # The range of values.

    def fit_range(self) -> None:
        in_db = self.workspace.preferences.now.decibels
        self.reference = DECIBEL_REFERENCES.get(self.spec.group) if in_db else None
        self.label = self.spec.label_in_db if self.reference else self.spec.label
        self._extremes = self._value_extremes()
        self.set_range(*self.range_for(*self._extremes))

    def range_for(self, lowest: float, highest: float) -> tuple[float, float]:
        if self.reference:
            return _LOWEST_DB, 10 * math.ceil(2 * math.log10(max(1, highest / self.reference)))
        top = max(self.spec.high, 1.06 * highest)
        step = round_step(top / 20)
        return min(self.spec.low, step * math.floor(0.94 * lowest / step)), step * math.ceil(
            top / step - 1e-9
        )

    def set_range(self, low: float, high: float) -> None:
        self.low, self.high = low, high
        self.rescale()

    def zoom_range(self, factor: float) -> None:
        if self.reference:
            self.set_range(min(max(self.high - (self.high - self.low) / factor, -120), -12), self.high)
        else:
            span = max((self.high - self.low) / factor, self.spec.high / 20)
            self.set_range(self.low, min(self.low + span, self.ceiling))

    def lower_floor(self) -> None:
        if not self.reference and self.low > 0:
            self.set_range(max(0.0, self.low - (self.high - self.low) / 50), self.high)

    @property
    def ceiling(self) -> float:
        return max((PARAMETERS[name].maximum for name in self.names), default=self.spec.high)

    def follow_preferences(self) -> None:
        if self.spec.group in DECIBEL_REFERENCES and self.workspace.preferences.now.decibels != bool(
            self.reference
        ):
            self.fit_range()

    def _value_extremes(self) -> tuple[float, float]:
        tracks = [self.workspace.sketch.tracks[name] for name in self.names]
        values = [extreme for track in tracks for extreme in (track.lowest, track.highest)]
        for name in self.names if self.spec.group != "formant" else ():
            if (dots := self.workspace.dots.get(name)) and len(dots.values):
                slips = 4 if name == "F0" else 0  # Per cent that may stay outside, as octave errors do.
                values += np.percentile(dots.values, [slips, 100 - slips]).tolist()
        return min(values, default=0), min(self.ceiling, max(values, default=0))

    def _keep_in_range(self) -> None:
        """The range grows to hold an edit. It shrinks only when far too wide, since the lines then jump."""
        before, self._extremes = self._extremes, self._value_extremes()
        (bottom, top), (low, high) = self.frame.y(self._extremes), self.range_for(*self._extremes)
        if self._extremes == before:
            return
        if top < self.plot_rect.top() - 1 or bottom > self.plot_rect.bottom() + 1:
            self.set_range(min(low, self.low), max(high, self.high))
        elif self.range_for(*before)[1] > 1.5 * high > 0:
            self.set_range(low, high)

    # Painting.

    def _follow_tracks(self) -> None:
        """Only the lanes that an edit touches are painted again."""
        if not self.names:
            return
        document = self.workspace.document
        sources = document.sketch.tracks, document.settled_sketch.tracks, document.points
        shown: list[object] = [source.get(name) for source in sources for name in self.names]
        shown += [self.workspace.dots] * (self.spec.group == "level")  # They follow the relative amplitudes.
        if not self._shown or any(map(operator.is_not, shown, self._shown)):
            self._shown = shown
            self.tracks.hit = None
            self.redraw()

    def paint_content(self, painter: QPainter, frame: Frame) -> None:
        self.tracks.paint(painter, frame, self.theme, figure=self.is_figure)

    def show_tag(self, at: QPointF | None, text: str) -> None:
        self.tracks.tag = (at, text) if at is not None else None
        self.redraw()

    # The mouse.

    def value_at(self, name: str, time: float, y: float) -> float:
        """The measurement at that time if it lies near that height, else the value there."""
        frame, dots = self.frame, self.workspace.dots.get(name)
        if dots and len(dots.times) and self.workspace.preferences.now.snap_to_dots:
            nearest = np.abs(dots.times - time).argmin()
            in_reach = abs(dots.times[nearest] - time) <= max(
                _DOT_REACH * frame.seconds_per_pixel, min(dots.step, 0.02)
            )
            if in_reach and abs(frame.y(dots.values[nearest]) - y) <= _DOT_REACH:
                return round(float(dots.values[nearest]), PARAMETERS[name].decimals)
        return frame.round_value(y)

    def points_in(self, box: QRectF) -> Points:
        return {name: self.tracks.shape(name, self.frame).points_in(box) for name in self._editable}

    @property
    def _editable(self) -> list[str]:
        """From the top one down, as they are painted, so that a press takes the one that is seen."""
        controls = self.workspace.controls
        return sorted(
            (n for n in controls.editable[::-1] if n in self.names),
            key=lambda n: (n != controls.current, bool(PARAMETERS[n].shared)),
        )

    def hit_at(self, position: QPointF) -> Hit | None:
        """What a press would take; in empty space, the track that a new point would join."""
        frame = self.frame
        shapes = {name: self.tracks.shape(name, frame) for name in self._editable}
        if not shapes:
            return None
        points = {name: shape.nearest_point(position) for name, shape in shapes.items()}
        name = min(points, key=lambda n: points[n][0] - 2 * (n == self.workspace.controls.current))
        if points[name][0] <= _POINT_REACH:
            return Hit(name, "point", points[name][1])
        if label := self.tracks.label_at(position):
            return Hit(label, "label")
        if not frame.rect.left() - _POINT_REACH <= position.x() <= frame.rect.right():
            return None
        lines = {name: shape.distance_to_line(position) for name, shape in shapes.items()}
        name = min(lines, key=lambda n: lines[n] - 2 * (n == self.workspace.controls.current))
        if lines[name] <= _LINE_REACH:
            return Hit(name, "line")
        current = self.workspace.controls.current
        return Hit(current if current in shapes else name, "space")

    def hover(self, position: QPointF | None) -> None:
        hit = self.hit_at(position) if position and self.workspace.controls.tool is not Tool.SLIDE else None
        if hit != self.tracks.hit:
            self.tracks.hit = hit
            self.redraw()
        tool = self.workspace.controls.tool
        self.viewport().setCursor(_cursor(tool, hit))
        if position is None or hit is None:
            return super().hover(position)
        sketch, time = self.workspace.sketch, self.frame.round_time(position.x())
        track = sketch.tracks[hit.name]
        if hit.kind == "point":
            time, value = float(track.times[hit.index]), float(track.values[hit.index])
        else:
            value = self.frame.round_value(position.y()) if hit.kind == "space" else track.at(time)
        name = "" if hit.kind == "space" else f"{hit.name} "
        hint = _PENCIL_HINT if tool is Tool.PENCIL and hit.kind != "label" else _HINTS[hit.kind]
        selection = self.timeline.selection
        if tool is Tool.POINTER and hit.kind == "line" and selection and selection[0] <= time <= selection[1]:
            hint = "Drag lifts {0} in the selected time only · or click, and type a value"
        if tool is Tool.BOX and hit.kind in ("line", "space"):
            hint = "Drag a box around points · Shift adds to the selection"
        readout = f"{milliseconds(time)}   {name}{value_text(hit.name, value, sketch.rate)}"
        self.workspace.pointed.emit(readout, hint.format(hit.name, PARAMETERS[hit.name].explanation))
        return None

    def press(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        hit, controls = self.hit_at(position), self.workspace.controls
        self._marks_before_click = self.timeline.cursor, self.timeline.selection
        if controls.tool is Tool.SLIDE:
            return super().press(position, modifiers)
        if hit and hit.kind == "label":
            self.workspace.pick(hit.name)
            return None
        if hit and (hit.kind != "space" or controls.tool is Tool.PENCIL):
            controls.pick(hit.name)
        if hit and controls.tool is Tool.PENCIL:
            return Pencil(self, position, hit.name)
        if hit and hit.kind == "point":
            return self._press_point(position, hit, toggle=bool(modifiers & SHIFT))
        if modifiers & SHIFT or controls.tool is Tool.BOX:
            return RubberBand(self, position, adding=bool(modifiers & SHIFT))
        if hit and hit.kind == "line":
            return DragSegment(self, position, hit.name, self._segment_at(hit.name, position))
        return SelectTime(self, position, modifiers)

    def _segment_at(self, name: str, position: QPointF) -> Indices:
        """Its two ends, or the one point whose value is held there."""
        times = self.workspace.sketch.tracks[name].times
        after = times.searchsorted(self.frame.time(position.x()))
        return np.unique(np.clip([after - 1, after], 0, len(times) - 1))

    def _press_point(self, position: QPointF, hit: Hit, *, toggle: bool) -> Gesture | None:
        document, one = self.workspace.document, {hit.name: np.array([hit.index])}
        was_selected = hit.index in document.points.get(hit.name, ())
        if toggle:
            toggled = np.setxor1d(document.points.get(hit.name, one[hit.name][:0]), one[hit.name])
            document.select({**document.points, hit.name: toggled})
            return None
        if not was_selected:
            document.select(one)
        return DragPoints(self, position, hit.name, hit.index)

    def double_click(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        hit, workspace = self.hit_at(position), self.workspace
        if hit is None or modifiers & SHIFT:
            return None
        if hit.kind == "label":
            workspace.document.select({hit.name: np.arange(len(workspace.sketch.tracks[hit.name]))})
            return None
        if hit.kind == "point":
            workspace.document.select({hit.name: np.array([hit.index])})
            self.typing_wanted.emit()
            return None
        if (
            (current := workspace.controls.current) in self.names
            and workspace.controls.has(str(current), "locked")
            and hit.kind == "space"
        ):
            workspace.refused.emit(f"{current} is locked")
            return None
        cursor, selection = self._marks_before_click  # The first of the two clicks has moved the cursor.
        self.timeline.select(*selection) if selection else self.timeline.set_cursor(cursor)
        added = self._preview_point(hit, position)
        return DragPoints(self, position, hit.name, int(added[hit.name][0]), f"Add {hit.name} Point")

    def _preview_point(self, hit: Hit, position: QPointF) -> Points:
        time = Snapper(self, self.workspace.sketch, {}).time(position.x())
        value = self.value_at(hit.name, time, position.y()) if hit.kind == "space" else None
        sketch, added = add_point(self.workspace.sketch, hit.name, time, value)
        self.workspace.controls.pick(hit.name)
        self.workspace.document.preview(sketch, added)
        return added

    def _add_point(self, hit: Hit, position: QPointF) -> None:
        self._preview_point(hit, position)
        self.workspace.document.commit(f"Add {hit.name} Point")

    def offer_menu(self, position: QPointF) -> None:
        hit, document = self.hit_at(position), self.workspace.document
        if hit and hit.kind != "space":
            self.workspace.controls.pick(hit.name)
        if hit and hit.kind == "point" and hit.index not in document.points.get(hit.name, ()):
            document.select({hit.name: np.array([hit.index])})
        elif hit and hit.kind == "line" and not document.points:
            document.select({hit.name: self._segment_at(hit.name, position)})
        can_add = hit and hit.kind in ("line", "space")
        here = (
            {f"Add a Point to {hit.name} Here": partial(self._add_point, hit, position)}
            if hit and can_add
            else {}
        )
        self.menu_wanted.emit(self.mapToGlobal(position.toPoint()), here)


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
