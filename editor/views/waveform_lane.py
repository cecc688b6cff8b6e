"""The waveform, with its clipping and the starts of its pitch periods."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter, QPen

from editor.state.workspace import Workspace
from editor.theme import translucent
from editor.views.frame import Frame
from editor.views.lane import Lane
from editor.views.track_drawing import paint_dot
from editor.workers.renderer import Rendered

_TOPS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)
"""The range fits each new view. While the view stays, it only grows, so that a fall in level shows as one."""
_PERIOD_PIXELS, _SAMPLE_PIXELS = 14, 6
"""How far apart periods and samples must be before each is marked."""


class WaveformLane(Lane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Waveform")
        self.low, self.high = -1.0, 1.0
        self.recording_curve, self.curve = (pg.PlotCurveItem(skipFiniteCheck=True) for _ in range(2))
        self.box.addItem(self.recording_curve)
        self.box.addItem(self.curve)
        self.rendered: Rendered | None = None
        self._peak: float | None = None
        self._view = 0.0, 0.0
        workspace.document.replaced.connect(self._forget_peak)

    def restyle(self) -> None:
        super().restyle()
        self.recording_curve.setPen(translucent(self.theme.ink, 120), width=self.hairline)
        # Over a recording, the synthesis is coloured and lets it show through.
        over = self.rendered and self.rendered.recorded
        self.curve.setPen(
            translucent(self.theme.accent, 120) if over else self.theme.ink, width=self.hairline
        )

    def zoom_range(self, factor: float) -> None:
        self._reach(min(max(self.high / factor, _TOPS[0]), 1.0))

    def fit_range(self) -> None:
        self._reach(next(top for top in _TOPS if top >= min(self._peak or 1.0, 1.0)))

    def _reach(self, top: float) -> None:
        self.low, self.high = -top, top
        self.rescale()

    def _forget_peak(self) -> None:
        self._peak = None

    def show_rendered(self, rendered: Rendered) -> None:
        old, new = self.rendered and self.rendered.recorded, rendered.recorded
        self.rendered = rendered
        if bool(old) != bool(new):
            self._peak = None
            self.restyle()
        if (old and old.outline) is not (new and new.outline):
            self.recording_curve.setData(*((new.outline.times, new.outline.values) if new else ([], [])))
        lines = [rendered.outline, *([new.outline] if new else [])]
        before, self._peak = self._peak, max(float(np.abs(line.values).max()) for line in lines)
        view, self._view = self._view, rendered.request.view
        if before is None or view != self._view or self._peak > max(before, self.high) or before > 1:
            self.fit_range()
        line = rendered.outline
        self.curve.setData(line.times, line.values, antialias=len(line.times) < 500)
        self.redraw()

    def paint_content(self, painter: QPainter, frame: Frame) -> None:
        if not self.rendered:
            return
        rect, theme, line = frame.rect, self.theme, self.rendered.outline
        painter.setClipRect(rect.adjusted(0, -self.MARGIN, 0, self.MARGIN))
        starts = frame.x(self.rendered.period_starts)
        if 0 < len(starts) < rect.width() / _PERIOD_PIXELS and not self.is_figure:
            painter.setPen(QPen(theme.track("F0"), 1))
            painter.drawLines([QLineF(x, rect.bottom() - 2, x, rect.bottom() + 5) for x in starts.tolist()])
        if line.is_every_sample and len(line.times) < rect.width() / _SAMPLE_PIXELS:
            for centre in map(QPointF, frame.x(line.times).tolist(), frame.y(line.values).tolist()):
                paint_dot(painter, centre, 1.5, theme.ink, QPen(theme.ink))
        for x in np.unique(frame.x(line.clipped_times).round()).tolist():
            painter.fillRect(QRectF(x - 0.5, rect.top(), 1, rect.height()), translucent(theme.alarm, 110))
            for y in (rect.top() - 5, rect.bottom()):
                painter.fillRect(QRectF(x - 1.5, y, 3, 5), theme.alarm)
        painter.setClipping(False)
