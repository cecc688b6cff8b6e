"""The time axis, with the cursor's time and the selection's length."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from editor.state.workspace import Workspace
from editor.views.frame import Frame, ticks
from editor.views.lane import Lane
from editor.wording import milliseconds, plain


class Ruler(Lane):
    MARGIN = 0

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setFixedHeight(22)

    def _make_axis(self, side: str = "bottom") -> pg.AxisItem:
        return super()._make_axis(side)

    def _place_axis(self, rect: QRectF) -> None:
        start, end = self.timeline.start * 1000, self.timeline.end * 1000
        self.axis.setHeight(rect.height())
        self.axis.setGeometry(rect.adjusted(0, 1, 0, 1))
        self.axis.setRange(start, end)
        self.axis.setTicks([ticks(start, end, rect.width(), 70)])

    def _paint_marks(self, painter: QPainter, frame: Frame) -> None:
        """No lines here, where they would cross the numbers."""

    def paint_content(self, painter: QPainter, frame: Frame) -> None:
        timeline, centred = self.timeline, Qt.AlignmentFlag.AlignCenter
        painter.setPen(self.theme.ink)
        painter.fillRect(QRectF(0, 4, frame.rect.left() - 6, self.height()), self.theme.ground)
        painter.drawText(QRectF(3, 3, 60, self.height() - 3), Qt.AlignmentFlag.AlignVCenter, "Time (ms)")
        if timeline.focus is None or timeline.cursor is None:
            return
        start, end = timeline.selection or (timeline.cursor, timeline.cursor)
        if end < frame.start or start > frame.end:
            return
        text = milliseconds(start)
        if timeline.selection:
            text = f"{plain(start * 1000, 2)} to {milliseconds(end)} ({milliseconds(end - start)})"
        width = painter.fontMetrics().horizontalAdvance(text) + 12
        middle = float(frame.x([start, end]).clip(frame.rect.left(), frame.rect.right()).mean())
        box = QRectF(min(max(middle - width / 2, frame.rect.left()), self.width() - width), 3, width, 17)
        painter.fillRect(box.adjusted(-6, 2, 6, 2), self.theme.ground)
        painter.fillRect(box, self.theme.accent)
        painter.setPen(self.theme.ground)
        painter.drawText(box, centred, text)
