"""The panel that plots the spectral slice at the cursor."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QMouseEvent, QPainter, QPen, QShowEvent

from editor.coordinate_map import ticks
from editor.formatting import format_ms
from editor.panels.base_plot import BasePlot
from editor.state.workspace import Workspace
from editor.theme import translucent
from editor.throttle import Throttle
from editor.views.painting import small_font
from editor.workers.render_result import RenderResult
from synthcore.model.parameters import FORMANTS


class SpectrumPanel(BasePlot):
    """Plots the spectra of the synthesis and the recording, with a dashed line at each formant."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Frequency (Hz)", "Level (dB)")
        self.plot.layout.setContentsMargins(2, 2 * QFontMetrics(small_font(self.font())).height() + 6, 18, 2)
        self.recording_curve, self.curve = (pg.PlotCurveItem(antialias=True) for _ in range(2))
        self.plot.addItem(self.recording_curve)
        self.plot.addItem(self.curve)
        self._rendered: RenderResult | None = None
        self._range = (0.0, 0.0, 0.0)
        self._throttle = Throttle(self._update_curves, self)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        self.curve.setPen(self.theme.foreground, width=1)
        self.recording_curve.setPen(translucent(self.theme.faint, 150), width=1)
        self.recording_curve.setBrush(translucent(self.theme.faint, 60))
        self.recording_curve.setFillLevel(-200)

    def show_rendered(self, rendered: RenderResult) -> None:
        self._rendered = rendered
        self._throttle.request()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._update_curves()

    def _update_curves(self) -> None:
        if not (rendered := self._rendered) or not self.isVisible():
            return
        hz, level = rendered.slices.synthesis
        settings = rendered.request.settings
        # A scale that stays put lets two moments be compared by eye.
        top = max(0, 10 * math.ceil(level.max() / 10))
        wanted = settings.ceiling_hz, -20 * math.ceil((settings.dynamic_range_db + 30) / 20), top
        if wanted != self._range:
            self._range = wanted
            self.plot.setRange(xRange=(0, wanted[0]), yRange=wanted[1:], padding=0)
            self.plot.getAxis("bottom").setTicks([ticks(0, wanted[0], 200, 40)])
            self.plot.getAxis("left").setTicks([ticks(*wanted[1:], 120, 25)])
        self.curve.setData(hz, level)
        self.recording_curve.setData(*(rendered.slices.recording or ([], [])))

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if not self._rendered:
            return
        request, box = self._rendered.request, self.plot.vb.sceneBoundingRect()
        painter.setFont(small_font(self.font()))
        painter.setPen(self.theme.faint)
        legend = "grey: recording · " if self._rendered.recorded else ""
        caption = f"{self._rendered.slices.title}\n{legend}at {format_ms(request.slice_time)}"
        painter.drawText(QRectF(0, 1, box.right(), box.top()), Qt.AlignmentFlag.AlignRight, caption)
        for name in FORMANTS:
            hz = request.sketch.tracks[name].at(request.slice_time)
            if hz <= self._range[0] and not self.workspace.controls.has_flag(name, "hidden"):
                x = self.plot.vb.mapViewToScene(QPointF(hz, 0)).x()
                painter.setPen(QPen(self.theme.track(name), 1, Qt.PenStyle.DashLine))
                painter.drawLine(QLineF(x, box.top(), x, box.bottom()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = self.plot.vb.mapSceneToView(event.position())
        if self.plot.vb.sceneBoundingRect().contains(event.position()):
            self.workspace.hover_changed.emit(
                f"{at.x():.0f} Hz   {at.y():.1f} dB", "Click in a lane to move the slice"
            )
