"""The formants, on the spectrogram of what they sound like."""

import math

import numpy as np
from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QImage, QPainter, qRgb

from editor.state.workspace import Workspace
from editor.views.lane_specs import FORMANT_LANE
from editor.views.track_lane import TrackLane
from editor.workers.renderer import Rendered
from synthcore.analysis.spectrum import SpectrogramSettings

_GAMMA = 1.6
"""Weak parts are drawn fainter than in proportion, so that the formants stand out from their skirts."""


class SpectrogramLane(TrackLane):
    rescaled = Signal()
    """The picture that is wanted has changed."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, FORMANT_LANE)
        self._rendered: Rendered | None = None
        self._image = QImage()
        self._greys: list[int] = []
        self._preferred_ceiling = workspace.preferences.now.ceiling_hz

    @property
    def settings(self) -> SpectrogramSettings:
        options = self.workspace.preferences.now
        return SpectrogramSettings(options.window_ms / 1000, self.high, options.dynamic_range_db)

    @property
    def picture_size(self) -> tuple[int, int]:
        size = (self.plot_rect.size() * self.devicePixelRatioF()).toSize()
        return max(2, size.width()), max(2, size.height())

    @property
    def ceiling(self) -> float:
        return max(self.workspace.sketch.rate / 2, self._preferred_ceiling)

    def range_for(self, lowest: float, highest: float) -> tuple[float, float]:
        """A low ceiling is the user's way to look closely, so only an unusually high formant widens it."""
        widened = 1000 * math.ceil(1.06 * highest / 1000) if highest > self.spec.high else 0
        return 0.0, min(max(self._preferred_ceiling, widened), self.ceiling)

    def follow_preferences(self) -> None:
        if (ceiling := self.workspace.preferences.now.ceiling_hz) != self._preferred_ceiling:
            self._preferred_ceiling = ceiling
            self.set_range(0.0, ceiling)
        self.rescaled.emit()

    def rescale(self) -> None:
        super().rescale()
        self.rescaled.emit()

    def restyle(self) -> None:
        super().restyle()
        # It stops short of black, or of white, so that the tracks stand out on the strongest parts.
        ground, full = self.theme.ground, 205 if self.theme.dark else 40
        blank = np.array([ground.red(), ground.green(), ground.blue()])
        strength = np.linspace(0, 1, 256)[:, None] ** _GAMMA
        self._greys = [
            qRgb(*grey) for grey in (blank + strength * (full - blank)).round().astype(int).tolist()
        ]
        if self._rendered:
            self.show_rendered(self._rendered)

    def show_rendered(self, rendered: Rendered) -> None:
        """In the screen's own format and way up, it paints ten times as fast as pyqtgraph's image item."""
        rows = np.ascontiguousarray(rendered.picture[::-1])
        image = QImage(rows.data, rows.shape[1], rows.shape[0], rows.shape[1], QImage.Format.Format_Indexed8)
        image.setColorTable(self._greys)
        self._rendered, self._image = rendered, image.convertToFormat(QImage.Format.Format_RGB32)
        self.redraw()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        super().drawBackground(painter, rect)
        if self._rendered:
            # Until a new picture comes, the old one follows a zoom or a scroll.
            (start, end), frame = self._rendered.request.view, self.frame
            place = QRectF(
                frame.point(start, self._rendered.request.settings.ceiling_hz), frame.point(end, 0)
            )
            painter.save()
            painter.setClipRect(frame.rect)
            painter.drawImage(place, self._image)
            painter.restore()
