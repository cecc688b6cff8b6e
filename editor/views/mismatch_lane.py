"""A strip that is red where the synthesis still differs from the recording, or blue where an edit does."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from editor.coordinate_map import CoordinateMap
from editor.formatting import format_ms
from editor.state.workspace import Workspace
from editor.views.lane import Lane
from editor.workers.render_result import RenderResult
from synthcore.model.edits.measurement import held_link
from synthcore.model.time_map import TOLERANCE
from synthcore.model.track import Floats

_SHADES_DB = 3, 15
"""The distances at which the strip is blank and at full colour. A good match lies at about the first."""
_CHANGE_SHADES_DB = 0.5, 8
"""The same for a real voice, which does not differ at all where it was not edited."""
_HOVER_DISTANCE_PX = 3


def _describe_time_edit(recorded: float, length: float) -> str:
    if recorded <= TOLERANCE:
        return f"{format_ms(length)} inserted"
    if not length:
        return f"{format_ms(recorded)} deleted"
    return f"{format_ms(recorded)} of the recording now last {format_ms(length)}"


class MismatchLane(Lane):
    MARGIN_PX = 2

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setFixedHeight(15)
        self.axis.hide()
        self.mismatch: tuple[Floats, Floats] | None = None

    def show_rendered(self, rendered: RenderResult) -> None:
        if rendered.redrawn is None:
            self.mismatch = rendered.mismatch
            self.redraw()

    def paint_content(self, painter: QPainter, coords: CoordinateMap) -> None:
        is_real = self.workspace.sketch.plays_recording
        painter.setPen(self.theme.faint)
        painter.drawText(
            QRectF(5, 0, coords.rect.left(), self.height()),
            Qt.AlignmentFlag.AlignVCenter,
            "Changed" if is_real else "Mismatch",
        )
        document = self.workspace.document
        if not (is_real or document.undo_stack.count() or document.path):  # All red would look like a fault.
            painter.drawText(coords.rect, Qt.AlignmentFlag.AlignCenter, "Click Match, or start tracing")
        elif self.mismatch:
            distances = np.interp(
                np.linspace(coords.start, coords.end, int(coords.rect.width())), *self.mismatch
            )
            shades = np.interp(distances, _CHANGE_SHADES_DB if is_real else _SHADES_DB, (0, 255)).astype(
                np.uint8
            )
            image = QImage(shades.data, len(shades), 1, len(shades), QImage.Format.Format_Indexed8)
            colour = self.theme.accent if is_real else self.theme.alarm
            image.setColorTable((colour.rgb() & 0xFFFFFF | np.arange(256) << 24).tolist())
            painter.drawImage(coords.rect, image.convertToFormat(QImage.Format.Format_ARGB32))
        if is_real:
            for start, end, _ in self._time_edits():
                left, right = coords.x(np.array([start, end]))
                bar = QRectF(left - 1, coords.rect.bottom() - 4, right - left + 2, 4)
                bar.setTop(bar.top() if end > start else coords.rect.top())
                painter.fillRect(bar.intersected(coords.rect), self.theme.accent)

    def _time_edits(self) -> list[tuple[float, float, str]]:
        """Return the start, the end and a description of each edit of a real voice's time.

        The spectra do not differ there, because the recording follows such edits.
        """
        sketch = self.workspace.sketch
        line = held_link(sketch)[0].time_map.over(sketch.duration)
        return [
            (start, end, _describe_time_edit(recorded, end - start))
            for (start, end), recorded in zip(pairwise(line.times), np.diff(line.values), strict=True)
            if abs(end - start - recorded) > TOLERANCE
        ]

    def hover(self, position: QPointF | None) -> None:
        super().hover(position)
        if position and self.mismatch:
            time = self.coords.round_time(position.x())
            hint = f"Red where the spectra differ by more than {_SHADES_DB[0]} dB · select it and match again"
            if self.workspace.sketch.plays_recording:
                hint = "Blue where your edits have changed the recording's spectrum"
                reach = _HOVER_DISTANCE_PX * self.coords.seconds_per_pixel
                here = [text for start, end, text in self._time_edits() if start - reach < time < end + reach]
                hint = " · ".join(here) or hint
            self.workspace.hover_changed.emit(
                f"{format_ms(time)}   {np.interp(time, *self.mismatch):.1f} dB apart", hint
            )
