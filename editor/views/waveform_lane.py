"""The lane that shows the waveform, with its clipping and the starts of its pitch periods."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from editor.coordinate_map import CoordinateMap
from editor.state.workspace import Workspace
from editor.theme import translucent
from editor.views.fan_painter import paint_legend, paint_varied_stretches
from editor.views.lane import Lane
from editor.views.painting import paint_dot
from editor.workers.render_result import RenderResult

_RANGE_LIMITS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)
"""The amplitudes, of a full scale of 1, at which the lane's range may end."""
_MIN_PERIOD_SPACING_PX, _MIN_SAMPLE_SPACING_PX = 14, 6
"""How far apart periods and samples must be before each is marked."""
_MAX_SMOOTHED_POINTS = 500


class WaveformLane(Lane):
    """The synthesis, over the recording if there is one.

    The range fits each new view. While the view stays, it only grows, so that a fall in level shows as one.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Waveform")
        self.low, self.high = -1.0, 1.0
        self.rendered: RenderResult | None = None
        self._peak: float | None = None
        self._view = 0.0, 0.0
        workspace.document.replaced.connect(self._forget_peak)
        workspace.steps.changed.connect(self.redraw)

    def zoom_range(self, factor: float) -> None:
        self._set_limit(min(max(self.high / factor, _RANGE_LIMITS[0]), 1.0))

    def fit_range(self) -> None:
        self._set_limit(next(top for top in _RANGE_LIMITS if top >= min(self._peak or 1.0, 1.0)))

    def _set_limit(self, top: float) -> None:
        self.low, self.high = -top, top
        self.rescale()

    def _forget_peak(self) -> None:
        self._peak = None

    def show_rendered(self, rendered: RenderResult) -> None:
        old, new = self.rendered and self.rendered.recorded, rendered.recorded
        self.rendered = rendered
        if bool(old) != bool(new):
            self._peak = None
        lines = [rendered.outline, *([new.outline] if new else [])]
        before, self._peak = self._peak, max(float(np.abs(line.values).max()) for line in lines)
        view, self._view = self._view, rendered.request.view
        if before is None or view != self._view or self._peak > max(before, self.high) or before > 1:
            self.fit_range()
        self.redraw_span(rendered.redrawn_span)

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        super().drawBackground(painter, rect)
        if not self.rendered:
            return
        coords, theme = self.coords, self.theme
        lines = [(self.rendered.outline, theme.foreground)]
        if recorded := self.rendered.recorded:  # The synthesis is coloured, and lets it show through.
            lines = [
                (recorded.outline, translucent(theme.foreground, 120)),
                (lines[0][0], translucent(theme.accent, 120)),
            ]
        painter.save()
        painter.setClipRect(coords.rect, Qt.ClipOperation.IntersectClip)
        for line, colour in lines:
            first, stop = line.times.searchsorted(
                [coords.time(rect.left() - 2), coords.time(rect.right() + 2)]
            )
            shown = slice(max(0, first - 2), stop + 2)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(line.times) < _MAX_SMOOTHED_POINTS)
            painter.setPen(pg.mkPen(colour, width=self.hairline))
            painter.drawPolyline(
                pg.functions.arrayToQPolygonF(
                    coords.x(line.times[shown]), coords.y(line.values[shown]).clip(-1e5, 1e5)
                )
            )
        painter.restore()

    def paint_content(self, painter: QPainter, coords: CoordinateMap) -> None:
        if not self.rendered:
            return
        rect, theme, line = coords.rect, self.theme, self.rendered.outline
        painter.setClipRect(rect.adjusted(0, -self.MARGIN_PX, 0, self.MARGIN_PX))
        starts = coords.x(self.rendered.period_starts)
        if 0 < len(starts) < rect.width() / _MIN_PERIOD_SPACING_PX and not self.is_figure:
            painter.setPen(QPen(theme.track("F0"), 1))
            top, bottom = rect.bottom() - 2, rect.bottom() + 5
            painter.drawLines([QLineF(x, top, x, bottom) for x in starts.tolist()])
        if line.is_every_sample and len(line.times) < rect.width() / _MIN_SAMPLE_SPACING_PX:
            for centre in map(QPointF, coords.x(line.times).tolist(), coords.y(line.values).tolist()):
                paint_dot(painter, centre, 1.5, theme.foreground, QPen(theme.foreground))
        for x in np.unique(coords.x(line.clipped_times).round()).tolist():
            painter.fillRect(QRectF(x - 0.5, rect.top(), 1, rect.height()), translucent(theme.alarm, 110))
            for y in (rect.top() - 5, rect.bottom()):
                painter.fillRect(QRectF(x - 1.5, y, 3, 5), theme.alarm)
        painter.setClipping(False)
        if fan := self.workspace.steps.fan:
            paint_varied_stretches(painter, coords, theme, fan)
            paint_legend(painter, QPointF(self.width(), self.height()), theme, self.workspace.steps)
