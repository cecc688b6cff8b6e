"""The strip of named markers."""

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetrics, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QMenu

from editor.coordinate_map import CoordinateMap
from editor.formatting import format_ms
from editor.gestures.gesture import Gesture
from editor.gestures.snapping import Snapper
from editor.gestures.time_gestures import DragMarker, SelectBetweenMarkers
from editor.state.alignment import EDITED, alignment_of
from editor.state.workspace import Workspace
from editor.theme import translucent
from editor.views.lane import LEFT_MARGIN_PX, Lane
from editor.views.painting import paint_leader, small_font, spread_boxes
from editor.widgets import InlineEdit
from synthcore.model.edits import time as time_edits
from synthcore.model.errors import SynthError
from synthcore.model.sketch import Marker

_FLAGS_LEFT_PX = LEFT_MARGIN_PX - 14
"""A flag may reach this far into the margin, up to the lane's title."""
_ROW_PX, _LEADER_PX, _HIT_DISTANCE_PX = 15, 10, 5
_EMPTY_HEIGHT_PX = 21
_MIN_FLAG_PX, _MAX_FLAG_PX = 12, 240
_MAX_ROWS, _MAX_ROWS_IN_A_FIGURE = 2, 4


class MarkerLane(Lane):
    """Shows each marker as a flag with its name, and lets the user add, rename and drag markers."""

    resized = Signal()

    MARGIN_PX = 0

    def __init__(self, workspace: Workspace) -> None:
        self._rows = 0
        super().__init__(workspace)
        self.setFixedHeight(_EMPTY_HEIGHT_PX)
        self._hovered: int | None = None
        self.axis.hide()
        self._naming: tuple[float, Marker | None] | None = None
        self.name_field = InlineEdit(self)
        self.name_field.hide()
        self.name_field.text_committed.connect(self._commit_name)
        self.name_field.editing_ended.connect(self._stop_naming)
        self.name_field.focus_lost.connect(self.name_field.hide)
        for signal in (workspace.document.committed, workspace.document.replaced):
            signal.connect(self._fit_to_markers)

    def fit_height(self, width: int) -> None:
        """Take as many rows as all the names need in this width, so that zooming moves no lane."""
        most = _MAX_ROWS_IN_A_FIGURE if self.is_figure else _MAX_ROWS
        markers = self.workspace.sketch.markers[: most * width // _MIN_FLAG_PX]
        rows = _rows_for([self._flag_width(marker) for marker in markers], width, most)
        if rows != self._rows:
            self._rows = rows
            self.setFixedHeight(rows * _ROW_PX + _LEADER_PX if rows else _EMPTY_HEIGHT_PX)
            self.resized.emit()

    def _fit_to_markers(self) -> None:
        self.fit_height(self.width())

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._built and event and event.size().width() != event.oldSize().width():
            self._fit_to_markers()

    def _flag_width(self, marker: Marker) -> float:
        return min(QFontMetrics(small_font(self.font())).horizontalAdvance(_name(marker)) + 8, _MAX_FLAG_PX)

    def _in_view(self, coords: CoordinateMap) -> dict[int, float]:
        """Return the x of each marker in view, by its index."""
        times = [marker.time for marker in self.workspace.sketch.markers]
        xs = coords.x(times).tolist()
        return {index: xs[index] for index, time in enumerate(times) if coords.start <= time <= coords.end}

    def flags(self, coords: CoordinateMap) -> dict[int, QRectF]:
        """Return the flags in view, by marker index. There are none if not even a letter each would fit.

        Each stands over its marker. Close ones move apart, and take turns in the rows if one is too short.
        """
        xs, markers = self._in_view(coords), self.workspace.sketch.markers
        flags: dict[int, QRectF] = {}
        if len(xs) * _MIN_FLAG_PX > max(1, self._rows) * (self.width() - _FLAGS_LEFT_PX):
            return {}
        widths = {index: self._flag_width(markers[index]) for index in xs}
        rows = _rows_for(list(widths.values()), self.width(), max(1, self._rows))
        for row in range(rows):
            own, top = list(xs)[row::rows], self.height() - _LEADER_PX - (row + 1) * _ROW_PX + 1
            boxes = spread_boxes([xs[n] for n in own], [widths[n] for n in own], _FLAGS_LEFT_PX, self.width())
            flags |= {n: QRectF(x, max(0, top), w, _ROW_PX - 1) for n, (x, w) in zip(own, boxes, strict=True)}
        return flags

    def paint_content(self, painter: QPainter, coords: CoordinateMap) -> None:
        theme, markers, centred = self.theme, self.workspace.sketch.markers, Qt.AlignmentFlag.AlignVCenter
        if not self.is_figure:
            painter.setPen(theme.faint)
            painter.drawText(QRectF(5, 0, coords.rect.left(), self.height()), centred, "Markers")
            if not markers and not self._naming:
                painter.setPen(translucent(theme.faint, 170))
                painter.drawText(
                    coords.rect, Qt.AlignmentFlag.AlignCenter, "Double-click to mark a burst or a voice onset"
                )
        flags = self.flags(coords)
        for index, x in self._in_view(coords).items():
            is_hovered = index == self._hovered
            painter.setPen(QPen(theme.accent, 2) if is_hovered else QPen(theme.faint, 1))
            paint_leader(painter, flags.get(index, QRectF(x, 0, 0, 4)), x, self.height())
        for index, flag in flags.items():
            painter.fillRect(flag, theme.grid)
            painter.setPen(theme.accent if index == self._hovered else theme.foreground)
            room = int(flag.width()) - 2
            text = painter.fontMetrics().elidedText(_name(markers[index]), Qt.TextElideMode.ElideRight, room)
            painter.drawText(flag.adjusted(0, -2, 0, 2), Qt.AlignmentFlag.AlignCenter, text)

    def marker_at(self, position: QPointF) -> int | None:
        """Return the marker whose flag lies under the mouse, or else whose time is near."""
        for index, flag in self.flags(self.coords).items():
            if flag.adjusted(0, -1, 0, 1).contains(position):
                return index
        away = {index: abs(x - position.x()) for index, x in self._in_view(self.coords).items()}
        return min((n for n in away if away[n] <= _HIT_DISTANCE_PX), key=away.__getitem__, default=None)

    def _aligns(self, index: int) -> bool:
        """Return whether a marker is paired with one of the other endpoint of a morph."""
        alignment = alignment_of(self.workspace.document)
        return bool(alignment and alignment.pair_of(EDITED, index))

    def hover(self, position: QPointF | None) -> None:
        index = self.marker_at(position) if position else None
        if index != self._hovered:
            self._hovered = index
            self.redraw()
        self.viewport().setCursor(
            Qt.CursorShape.ArrowCursor if index is None else Qt.CursorShape.SplitHCursor
        )
        if position is None:
            super().hover(position)
        elif index is None:
            hint = "Double-click adds a marker · click selects the stretch between two"
            self.workspace.hover_changed.emit(format_ms(self.coords.round_time(position.x())), hint)
        else:
            hint = "Drag stretches both sides · Alt+drag moves the marker alone · double-click renames"
            if self._aligns(index):
                hint = "Drag moves the marker alone, to align the two ends · Ctrl+drag stretches the sound"
            marker = self.workspace.sketch.markers[index]
            self.workspace.hover_changed.emit(f"{_name(marker)[:30]}   {format_ms(marker.time)}", hint)

    def press(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        index = self.marker_at(position)
        return (
            SelectBetweenMarkers(self, position, modifiers)
            if index is None or self._is_refused()
            else DragMarker(self, position, index, aligns=self._aligns(index))
        )

    def double_click(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        self._name_at(position)
        return None

    def _name_at(self, position: QPointF) -> None:
        sketch, index = self.workspace.sketch, self.marker_at(position)
        if index is None:
            self.ask_name(Snapper(self, sketch, {}).time(position.x()))
        else:
            self.ask_name(sketch.markers[index].time, sketch.markers[index])

    def show_context_menu(self, position: QPointF) -> None:
        if self._is_refused():
            return
        menu, index = QMenu(self), self.marker_at(position)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Add Marker" if index is None else "Rename Marker", lambda: self._name_at(position))
        if index is not None:
            without = time_edits.replace_marker(self.workspace.sketch, index)
            menu.addAction("Delete Marker", lambda: self.workspace.edit("Delete Marker", without))
        menu.popup(self.mapToGlobal(position.toPoint()))

    def ask_name(self, time: float, marker: Marker | None = None) -> None:
        """Open a field in the lane for the name of `marker`, or of a new marker at this time."""
        if self._is_refused():
            return
        self.timeline.ensure_visible(time)
        self.timeline.set_cursor(time)
        self._naming = time, marker
        field = self.name_field
        field.setGeometry(min(int(self.coords.x(time)), self.width() - 130), 0, 130, _EMPTY_HEIGHT_PX)
        field.setText(marker.name if marker else f"marker {len(self.workspace.sketch.markers) + 1}")
        field.setModified(True)
        field.show()
        field.begin_editing()

    def _is_refused(self) -> bool:
        """Return whether markers cannot be changed now, and if so say why."""
        try:
            self.workspace.document.refuse_while_correcting()
        except SynthError as error:
            self.workspace.error_posted.emit(str(error))
            return True
        return False

    def _commit_name(self, name: str) -> None:
        if not self._naming:
            return
        (time, old), sketch = self._naming, self.workspace.sketch
        self._naming = None
        if old is None and time <= sketch.duration:
            self.workspace.edit("Add Marker", time_edits.add_marker(sketch, time, name))
        elif old in sketch.markers:
            renamed = time_edits.replace_marker(sketch, sketch.markers.index(old), Marker(time, name))
            self.workspace.edit("Rename Marker", renamed)

    def _stop_naming(self) -> None:
        self._naming = None
        self.parentWidget().setFocus()
        self.name_field.hide()


def _name(marker: Marker) -> str:
    return " ".join(marker.name[:100].split())


def _rows_for(widths: list[float], lane_width: int, most: int) -> int:
    """Return the fewest rows, up to `most`, in which flags that take turns have their whole widths."""
    for rows in range(1, most if widths else 0):
        if all(sum(w + 2 for w in widths[row::rows]) <= lane_width - _FLAGS_LEFT_PX for row in range(rows)):
            return rows
    return most if widths else 0
