"""The lane of the formant tracks, which are drawn over a spectrogram."""

import math

from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtGui import QPainter

from editor.coordinate_map import CoordinateMap
from editor.state.workspace import Workspace
from editor.views.lane_specs import FORMANT_LANE
from editor.views.painting import paint_boxed_text
from editor.views.spectrogram_picture import SpectrogramPicture
from editor.views.track_lane import TrackLane
from editor.workers.renderer import RenderResult
from synthcore.analysis.spectrum import DIFFERENCE_DB, SpectrogramSettings

_CAPTIONS = {
    "recording": "Recording",
    "synthesis": "Synthesis",
    "difference": f"Red: the recording is stronger. Blue: the synthesis. Full colour is {DIFFERENCE_DB:g} dB",
}
_CAPTIONS_OF_RECORDED_VOICE = _CAPTIONS | {
    "synthesis": "Edited",
    "difference": f"Red: weaker after the edits. Blue: stronger. Full colour is {DIFFERENCE_DB:g} dB",
}


def spectrogram_ceiling(preferred: float, highest: float) -> float:
    """Return the top of a spectrogram in Hz, for formants that reach up to `highest`.

    A low ceiling is the user's way to look closely, so only an unusually high formant widens it.
    """
    return max(preferred, 1000 * math.ceil(1.06 * highest / 1000) if highest > FORMANT_LANE.high else 0)


class SpectrogramLane(TrackLane):
    """The formants' lane. One made with `below` shows the recording above that lane, and shares its range."""

    rescaled = Signal()
    """Emitted when the size, range or settings of the spectrogram have changed, so that it must be redone."""

    def __init__(self, workspace: Workspace, below: "SpectrogramLane | None" = None) -> None:
        super().__init__(workspace, FORMANT_LANE)
        self._is_upper, self._twin = below is not None, below
        if below:
            below._twin = self
        self.picture = SpectrogramPicture(is_upper=self._is_upper)
        self._preferred_ceiling = workspace.preferences.options.ceiling_hz

    @property
    def settings(self) -> SpectrogramSettings:
        options = self.workspace.preferences.options
        return SpectrogramSettings(options.window_ms / 1000, self.high, options.dynamic_range_db)

    @property
    def image_size(self) -> tuple[int, int]:
        """The plot's width and height in device pixels."""
        size = (self.plot_rect.size() * self.devicePixelRatioF()).toSize()
        return max(2, size.width()), max(2, size.height())

    @property
    def ceiling(self) -> float:
        return max(self.workspace.sketch.rate / 2, self._preferred_ceiling)

    def range_for(self, lowest: float, highest: float) -> tuple[float, float]:
        return 0.0, min(spectrogram_ceiling(self._preferred_ceiling, highest), self.ceiling)

    def apply_preferences(self) -> None:
        if (ceiling := self.workspace.preferences.options.ceiling_hz) != self._preferred_ceiling:
            self._preferred_ceiling = ceiling
            self.set_range(0.0, ceiling)
        self.rescaled.emit()

    def set_range(self, low: float, high: float) -> None:
        super().set_range(low, high)
        if self._twin and self._twin.high != high:
            self._twin.set_range(low, high)

    def rescale(self) -> None:
        super().rescale()
        self.rescaled.emit()

    def restyle(self) -> None:
        super().restyle()
        self.picture.restyle(self.theme)

    def show_rendered(self, rendered: RenderResult) -> None:
        self.picture.show(rendered)
        self.redraw_span(rendered.redrawn_span)

    def paint_content(self, painter: QPainter, coords: CoordinateMap) -> None:
        super().paint_content(painter, coords)
        if (rendered := self.picture.rendered) and rendered.recorded:
            kind = rendered.request.spectrogram_mode
            captions = _CAPTIONS_OF_RECORDED_VOICE if rendered.request.sketch.plays_recording else _CAPTIONS
            caption = captions[("recording" if self._is_upper else "synthesis") if kind == "both" else kind]
            paint_boxed_text(
                painter, coords.rect.topLeft() + QPointF(-4, 20), caption, QRectF(self.rect()), self.theme
            )

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        super().drawBackground(painter, rect)
        self.picture.paint(painter, self.coords)
