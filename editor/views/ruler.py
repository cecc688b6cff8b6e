"""The time axis, with the cursor's time and the selection's length."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from editor.state.workspace import Workspace
from editor.views.frame import Frame, ticks
from editor.views.lane import Lane, small_font
from editor.wording import plain


class Ruler(Lane):
    MARGIN = 0

    def __init__(self, workspace: Workspace, *, in_seconds: bool = False) -> None:
        super().__init__(workspace)
        self._unit, self._scale = ("s", 1) if in_seconds else ("ms", 1000)
        self.setFixedHeight(22)
        self.timeline.marks_changed.connect(self._label_ticks)

    def _make_axis(self, side: str = "bottom") -> pg.AxisItem:
        return super()._make_axis(side)

    def _place_axis(self, rect: QRectF) -> None:
        start, end = self.timeline.start * self._scale, self.timeline.end * self._scale
        self.axis.setHeight(rect.height())
        self.axis.setGeometry(rect.adjusted(0, 1, 0, 1))
        self.axis.setRange(start, end)
        self._label_ticks()

    def _label_ticks(self) -> None:
        """A number that the badge would cover, even in part, is left out."""
        frame, badge = self.frame, self._badge()

        def is_covered(time: float, text: str) -> bool:
            reach = self.fontMetrics().horizontalAdvance(text) / 2 + 3
            if (
                frame.x(time / self._scale) - reach < frame.rect.left() - 8
            ):  # It would run into the axis's name.
                return True
            return bool(
                badge and badge[0].left() - reach < frame.x(time / self._scale) < badge[0].right() + reach
            )

        marks = ticks(frame.start * self._scale, frame.end * self._scale, frame.rect.width(), 70)
        self.axis.setTicks([[(time, "" if is_covered(time, text) else text) for time, text in marks]])

    def _badge(self) -> tuple[QRectF, str] | None:
        frame, timeline = self.frame, self.timeline
        if timeline.cursor is None:
            return None
        start, end = timeline.selection or (timeline.cursor, timeline.cursor)
        if end < frame.start or start > frame.end:
            return None
        first, last, length = (
            plain(time * self._scale, 3 if self._scale == 1 else 2) for time in (start, end, end - start)
        )
        text = f"{first} {self._unit}"
        if timeline.selection:
            text = f"{first} to {last} {self._unit} ({length} {self._unit})"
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
        painter.drawText(
            QRectF(3, 3, 60, self.height() - 3), Qt.AlignmentFlag.AlignVCenter, f"Time ({self._unit})"
        )
        if badge := self._badge():
            painter.fillRect(badge[0], self.theme.accent)
            painter.setPen(self.theme.ground)
            painter.drawText(badge[0], Qt.AlignmentFlag.AlignCenter, badge[1])
