"""The lane of the formant tracks, which are drawn over a spectrogram."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter

from editor.coordinate_map import CoordinateMap
from editor.state.workspace import Workspace
from editor.views.lane_specs import FORMANT_LANE
from editor.views.painting import paint_boxed_text, small_font
from editor.views.spectrogram_picture import SpectrogramPicture
from editor.views.track_lane import TrackLane
from editor.views.value_axis import ValueAxis
from editor.workers.render_result import RenderResult
from synthcore.analysis.spectrum import DIFFERENCE_DB, SpectrogramSettings
from synthcore.model.edits.measurement import held_link, measured_tracks, tracks_differ
from synthcore.model.sketch import Sketch
from synthcore.model.time_map import TOLERANCE

_CAPTIONS = {
    "recording": "Recording",
    "synthesis": "Synthesis",
    "difference": f"Red: the recording is stronger. Blue: the synthesis. Full colour is {DIFFERENCE_DB:g} dB",
}
_CAPTIONS_OF_RECORDED_VOICE = _CAPTIONS | {
    "difference": f"Red: weaker after the edits. Blue: stronger. Full colour is {DIFFERENCE_DB:g} dB",
}
_CORNER_BUTTON_PX = 24
"""The numbers of F0 stay below the button in the lane's corner."""


def spectrogram_ceiling(preferred: float, highest: float) -> float:
    """Return the top of a spectrogram in Hz, for formants that reach up to `highest`.

    A low ceiling is the user's way to look closely, so only an unusually high formant widens it.
    """
    return max(preferred, 1000 * math.ceil(1.06 * highest / 1000) if highest > FORMANT_LANE.high else 0)


def _is_edited(sketch: Sketch) -> bool:
    """Return whether a real voice differs from an unbroken stretch of its recording."""
    line = held_link(sketch)[0].time_map.over(sketch.duration)
    return bool(np.ptp(line.values - line.times) > TOLERANCE) or any(
        sketch.tracks[name] != measured and tracks_differ(sketch.tracks[name], measured, 0, sketch.duration)
        for name, measured in measured_tracks(sketch).items()
    )


class _FormantAxis(ValueAxis):
    """An axis from 0 to the spectrogram's ceiling."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, FORMANT_LANE)
        self._preferred_ceiling = workspace.preferences.options.ceiling_hz

    @property
    def ceiling(self) -> float:
        return max(self.workspace.sketch.rate / 2, self._preferred_ceiling)

    def range_for(self, lowest: float, highest: float) -> tuple[float, float]:
        return 0.0, min(spectrogram_ceiling(self._preferred_ceiling, highest), self.ceiling)

    def apply_preferences(self) -> None:
        if (ceiling := self.workspace.preferences.options.ceiling_hz) != self._preferred_ceiling:
            self._preferred_ceiling = ceiling
            self.set_range(0.0, ceiling)


class SpectrogramLane(TrackLane):
    """The formants' lane. One made with `below` shows the recording above that lane, and shares its range."""

    rescaled = Signal()
    """Emitted when the size, range or settings of the spectrogram have changed, so that it must be redone."""

    def __init__(self, workspace: Workspace, below: "SpectrogramLane | None" = None) -> None:
        super().__init__(workspace, FORMANT_LANE, below.value_axis if below else _FormantAxis(workspace))
        self._is_upper = below is not None
        self.picture = SpectrogramPicture(is_upper=self._is_upper)
        self._pitch_axis: ValueAxis | None = None
        self._caption = ""
        workspace.preferences.changed.connect(self._apply_preferences)

    def share_pitch_axis(self, axis: ValueAxis) -> None:
        """Take the axis of F0's own lane, on which F0 is shown here too if the user asks for that."""
        self._pitch_axis = axis
        axis.changed.connect(self._redraw_if_pitch_is_shown)
        self._apply_preferences()

    def _redraw_if_pitch_is_shown(self) -> None:
        if "F0" in self.tracks.stack.names:
            self.redraw()

    def _apply_preferences(self) -> None:
        guest = self._pitch_axis if self.workspace.preferences.options.pitch_on_spectrogram else None
        self.tracks.stack.axes = [self.value_axis, guest] if guest else [self.value_axis]
        self.rescaled.emit()

    @property
    def settings(self) -> SpectrogramSettings:
        options = self.workspace.preferences.options
        return SpectrogramSettings(options.window_ms / 1000, self.high, options.dynamic_range_db)

    @property
    def image_size(self) -> tuple[int, int]:
        """The plot's width and height in device pixels."""
        size = (self.plot_rect.size() * self.devicePixelRatioF()).toSize()
        return max(2, size.width()), max(2, size.height())

    def rescale(self) -> None:
        super().rescale()
        self.rescaled.emit()

    def restyle(self) -> None:
        super().restyle()
        self.picture.restyle(self.theme)

    def show_rendered(self, rendered: RenderResult) -> None:
        self.picture.show(rendered)
        before, self._caption = self._caption, self._caption_of(self.picture.rendered)
        self.redraw_span(rendered.redrawn_span if self._caption == before else None)

    def _caption_of(self, rendered: RenderResult | None) -> str:
        if not (rendered and rendered.recorded):
            return ""
        kind, sketch = rendered.request.spectrogram_mode, rendered.request.sketch
        kind = ("recording" if self._is_upper else "synthesis") if kind == "both" else kind
        if not sketch.plays_recording:
            return _CAPTIONS[kind]
        if kind != "synthesis":
            return _CAPTIONS_OF_RECORDED_VOICE[kind]
        muted = f", {' and '.join(sorted(rendered.request.muted))} muted" if rendered.request.muted else ""
        return ("Edited" if _is_edited(sketch) else "Unedited") + muted

    def paint_content(self, painter: QPainter, coords: CoordinateMap) -> None:
        super().paint_content(painter, coords)
        if "F0" in self.tracks.stack.names:
            self._paint_pitch_axis(painter, self.coords_of("F0"))
        if self._caption:
            corner = coords.rect.topLeft() + QPointF(-4, 20)
            paint_boxed_text(painter, corner, self._caption, QRectF(self.rect()), self.theme)

    def _paint_pitch_axis(self, painter: QPainter, coords: CoordinateMap) -> None:
        """Paint F0's numbers in its colour, to the right of the tracks' names and above their unit."""
        rect, right = coords.rect, self.width() - 4
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setFont(small_font(self.font()))
        painter.setPen(self.theme.track("F0"))
        painter.drawLine(QLineF(right + 2, rect.top(), right + 2, rect.bottom()))
        texts = {rect.bottom(): coords.scale.unit or "Hz"}
        for position, text in coords.value_ticks(20 + rect.height() / 15):
            if _CORNER_BUTTON_PX < (y := float(coords.y(coords.scale.value(position)))) < rect.bottom() - 12:
                painter.drawLine(QLineF(right, y, right + 2, y))
                texts[y] = text
        for y, text in texts.items():
            width = painter.fontMetrics().horizontalAdvance(text)
            if not self.tracks.has_label_in(box := QRectF(right - 1 - width, y - 5, width, 10)):
                painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, text)

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        super().drawBackground(painter, rect)
        self.picture.paint(painter, self.coords)
