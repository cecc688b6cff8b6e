"""The time axis, with the cursor's time and the selection's length."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from editor.state.workspace import Workspace
from editor.views.frame import Frame, ticks
from editor.views.lane import Lane, small_font
from editor.wording import milliseconds, plain


class Ruler(Lane):
    MARGIN = 0

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setFixedHeight(22)
        self.timeline.marks_changed.connect(self._label_ticks)

    def _make_axis(self, side: str = "bottom") -> pg.AxisItem:
        return super()._make_axis(side)

    def _place_axis(self, rect: QRectF) -> None:
        start, end = self.timeline.start * 1000, self.timeline.end * 1000
        self.axis.setHeight(rect.height())
        self.axis.setGeometry(rect.adjusted(0, 1, 0, 1))
        self.axis.setRange(start, end)
        self._label_ticks()

    def _label_ticks(self) -> None:
        """A number that the badge would cover, even in part, is left out."""
        frame, badge = self.frame, self._badge()

        def is_covered(ms: float, text: str) -> bool:
            reach = self.fontMetrics().horizontalAdvance(text) / 2 + 3
            if frame.x(ms / 1000) - reach < frame.rect.left() - 12:  # It would run into the axis's name.
                return True
            return bool(badge and badge[0].left() - reach < frame.x(ms / 1000) < badge[0].right() + reach)

        marks = ticks(frame.start * 1000, frame.end * 1000, frame.rect.width(), 70)
        self.axis.setTicks([[(ms, "" if is_covered(ms, text) else text) for ms, text in marks]])

    def _badge(self) -> tuple[QRectF, str] | None:
        frame, timeline = self.frame, self.timeline
        if timeline.cursor is None:
            return None
        start, end = timeline.selection or (timeline.cursor, timeline.cursor)
        if end < frame.start or start > frame.end:
            return None
        text = milliseconds(start)
        if timeline.selection:
            text = f"{plain(start * 1000, 2)} to {milliseconds(end)} ({milliseconds(end - start)})"
        width = QFontMetrics(small_font(self.font())).horizontalAdvance(text) + 12
        middle = float(frame.x([start, end]).clip(frame.rect.left(), frame.rect.right()).mean())
        return QRectF(
            min(max(middle - width / 2, frame.rect.left()), self.width() - width), 3, width, 17
        ), text

    def _paint_marks(self, painter: QPainter, frame: Frame) -> None:
        """No lines here, where they would cross the numbers."""

    def paint_content(self, painter: QPainter, frame: Frame) -> None:
        painter.setPen(self.theme.ink)
        painter.fillRect(QRectF(0, 4, frame.rect.left() - 6, self.height()), self.theme.ground)
        painter.drawText(QRectF(3, 3, 60, self.height() - 3), Qt.AlignmentFlag.AlignVCenter, "Time (ms)")
        if badge := self._badge():
            painter.fillRect(badge[0], self.theme.accent)
            painter.setPen(self.theme.ground)
            painter.drawText(badge[0], Qt.AlignmentFlag.AlignCenter, badge[1])
