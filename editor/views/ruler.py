"""The time axis, with the cursor's time and the selection's length."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from editor.coordinate_map import CoordinateMap, ticks
from editor.formatting import format_number
from editor.state.workspace import Workspace
from editor.views.lane import Lane
from editor.views.painting import small_font


class Ruler(Lane):
    MARGIN_PX = 0

    def __init__(self, workspace: Workspace, *, in_seconds: bool = False) -> None:
        super().__init__(workspace)
        self._unit, self._scale = ("s", 1) if in_seconds else ("ms", 1000)
        self.setFixedHeight(22)
        self.timeline.cursor_or_selection_changed.connect(self._label_ticks)

    def _make_axis(self, side: str = "bottom") -> pg.AxisItem:
        return super()._make_axis(side)

    def _place_axis(self, rect: QRectF) -> None:
        start, end = self.timeline.start * self._scale, self.timeline.end * self._scale
        self.axis.setHeight(rect.height())
        self.axis.setGeometry(rect.adjusted(0, 1, 0, 1))
        self.axis.setRange(start, end)
        self._label_ticks()

    def _label_ticks(self) -> None:
        """Label the ticks, but leave out a number that the badge would cover, even in part."""
        coords, badge = self.coords, self._badge()

        def is_covered(time: float, text: str) -> bool:
            half_width = self.fontMetrics().horizontalAdvance(text) / 2 + 3
            x = coords.x(time / self._scale)
            if x - half_width < coords.rect.left() - 8:  # It would run into the axis's name.
                return True
            return bool(badge and badge[0].left() - half_width < x < badge[0].right() + half_width)

        marks = ticks(coords.start * self._scale, coords.end * self._scale, coords.rect.width(), 70)
        self.axis.setTicks([[(time, "" if is_covered(time, text) else text) for time, text in marks]])

    def _badge(self) -> tuple[QRectF, str] | None:
        """Return the box and text that give the cursor's or the selection's time, if that is in view."""
        coords, timeline = self.coords, self.timeline
        if timeline.cursor is None:
            return None
        start, end = timeline.selection or (timeline.cursor, timeline.cursor)
        if end < coords.start or start > coords.end:
            return None
        first, last, length = (
            format_number(time * self._scale, 3 if self._scale == 1 else 2)
            for time in (start, end, end - start)
        )
        text = f"{first} {self._unit}"
        if timeline.selection:
            text = f"{first} to {last} {self._unit} ({length} {self._unit})"
        width = QFontMetrics(small_font(self.font())).horizontalAdvance(text) + 12
        middle = float(coords.x([start, end]).clip(coords.rect.left(), coords.rect.right()).mean())
        return QRectF(
            min(max(middle - width / 2, coords.rect.left()), self.width() - width), 3, width, 17
        ), text

    def paint_cursor_and_markers(self, painter: QPainter, coords: CoordinateMap) -> None:
        """Paint no lines here, where they would cross the numbers."""

    def paint_content(self, painter: QPainter, coords: CoordinateMap) -> None:
        painter.setPen(self.theme.foreground)
        painter.fillRect(QRectF(0, 4, coords.rect.left() - 6, self.height()), self.theme.background)
        painter.drawText(
            QRectF(3, 3, 60, self.height() - 3), Qt.AlignmentFlag.AlignVCenter, f"Time ({self._unit})"
        )
        if badge := self._badge():
            painter.fillRect(badge[0], self.theme.accent)
            painter.setPen(self.theme.background)
            painter.drawText(badge[0], Qt.AlignmentFlag.AlignCenter, badge[1])
