"""The strip of named markers."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QMenu

from editor.state.workspace import Workspace
from editor.theme import translucent
from editor.views.frame import Frame
from editor.views.gestures import DragMarker, Gesture, SelectTime, Snapper
from editor.views.lane import Lane
from editor.widgets import Field
from editor.wording import milliseconds
from synthcore.model.edits import time as time_edits
from synthcore.model.sketch import Marker


class _SelectInterval(SelectTime):
    def click(self) -> None:
        sketch, time = self.workspace.sketch, self.lane.frame.time(self.origin.x())
        if sketch.markers:
            times = [marker.time for marker in sketch.markers]
            start = max((t for t in times if t <= time), default=0.0)
            self.workspace.timeline.select(
                start, min((t for t in times if t > time), default=sketch.duration)
            )


class MarkerLane(Lane):
    MARGIN = 2

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setFixedHeight(21)
        self.axis.hide()
        self._naming: tuple[float, Marker | None] | None = None
        self.name_field = Field(self)
        self.name_field.hide()
        self.name_field.entered.connect(self._take_name)
        self.name_field.left.connect(self._stop_naming)
        self.name_field.unfocused.connect(self.name_field.hide)

    def _flags(self, frame: Frame) -> dict[int, QRectF]:
        """Each name stands right of its marker, up to the next one."""
        markers, flags = self.workspace.sketch.markers, {}
        xs = frame.x([marker.time for marker in markers]).tolist()
        for index, (marker, x) in enumerate(zip(markers, xs, strict=True)):
            if frame.start <= marker.time <= frame.end:
                room = (xs[index + 1] if index + 1 < len(xs) else self.width()) - x - 1
                wanted = self.fontMetrics().horizontalAdvance(marker.name[:100]) + 10
                width = min(wanted, max(room, 4))
                flags[index] = QRectF(x, frame.rect.top(), width, frame.rect.height())
                if index + 1 == len(xs) and width == room:  # The last may reach back instead.
                    back = (
                        x
                        - max([frame.rect.left(), *(flag.right() for flag in list(flags.values())[:-1])])
                        - 2
                    )
                    flags[index].setLeft(x - max(0, min(back, wanted - width)))
        return flags

    def paint_content(self, painter: QPainter, frame: Frame) -> None:
        theme, markers, centred = self.theme, self.workspace.sketch.markers, Qt.AlignmentFlag.AlignVCenter
        if not self.is_figure:
            painter.setPen(theme.faint)
            painter.drawText(QRectF(5, 0, frame.rect.left(), self.height()), centred, "Markers")
            if not markers and not self._naming:
                painter.setPen(translucent(theme.faint, 170))
                painter.drawText(
                    frame.rect, Qt.AlignmentFlag.AlignCenter, "Double-click to mark a burst or a voice onset"
                )
        for index, flag in self._flags(frame).items():
            painter.fillRect(flag, theme.grid)
            x = float(frame.x(markers[index].time))
            stem = flag.height() if x == flag.left() else 3
            painter.fillRect(QRectF(x - 1, flag.bottom() - stem, 2, stem + 2), theme.ink)
            painter.setPen(theme.ink)
            name = " ".join(markers[index].name.split())
            text = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, int(flag.width()) - 4)
            painter.drawText(flag.adjusted(4, 0, 0, 0), centred, text)

    def marker_at(self, position: QPointF) -> int | None:
        flags = self._flags(self.frame)
        near = [index for index, flag in flags.items() if flag.left() - 5 <= position.x() <= flag.right()]
        return min(near, key=lambda index: abs(flags[index].left() - position.x()), default=None)

    def hover(self, position: QPointF | None) -> None:
        index = self.marker_at(position) if position else None
        self.viewport().setCursor(
            Qt.CursorShape.ArrowCursor if index is None else Qt.CursorShape.SplitHCursor
        )
        if position is None:
            super().hover(position)
        elif index is None:
            hint = "Double-click adds a marker · click selects the stretch between two"
            self.workspace.pointed.emit(milliseconds(self.frame.round_time(position.x())), hint)
        else:
            hint = "Drag stretches both sides · Alt+drag moves the marker alone · double-click renames"
            self.workspace.pointed.emit(milliseconds(self.workspace.sketch.markers[index].time), hint)

    def press(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        index = self.marker_at(position)
        return (
            _SelectInterval(self, position, modifiers) if index is None else DragMarker(self, position, index)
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

    def offer_menu(self, position: QPointF) -> None:
        menu, index = QMenu(self), self.marker_at(position)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Add Marker" if index is None else "Rename Marker", lambda: self._name_at(position))
        if index is not None:
            without = time_edits.replace_marker(self.workspace.sketch, index)
            menu.addAction("Delete Marker", lambda: self.workspace.edit("Delete Marker", without))
        menu.popup(self.mapToGlobal(position.toPoint()))

    def ask_name(self, time: float, marker: Marker | None = None) -> None:
        """In place, for a new marker or one that is there."""
        self.timeline.reveal(time)
        self.timeline.set_cursor(time)
        self._naming = time, marker
        field = self.name_field
        field.setGeometry(min(int(self.frame.x(time)), self.width() - 130), 0, 130, self.height())
        field.setText(marker.name if marker else f"marker {len(self.workspace.sketch.markers) + 1}")
        field.setModified(True)
        field.show()
        field.begin()

    def _take_name(self, name: str) -> None:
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
