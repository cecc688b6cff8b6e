"""The spectrogram behind the formants, as an image in the theme's colours."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter, qRgb

from editor.coordinate_map import CoordinateMap
from editor.theme import Theme
from editor.views.painting import rgb_of, spectrogram_greys, spectrogram_image
from editor.workers.render_result import RenderResult

_RECORDING_STRONGER, _SYNTHESIS_STRONGER = (226, 118, 96), (108, 146, 216)


class SpectrogramPicture:
    """Shows the renderer's spectrogram. The upper of two shows that of the recording."""

    def __init__(self, *, is_upper: bool) -> None:
        self._is_upper = is_upper
        self.rendered: RenderResult | None = None
        self._image = QImage()
        self._shown: tuple[object, object] | None = None
        """The pixels and colours of the image."""
        self._greys: list[int] = []
        self._diverging: list[int] = []

    def restyle(self, theme: Theme) -> None:
        self._greys = spectrogram_greys(theme, np.linspace(0, 1, 256))
        blank = rgb_of(theme.background)
        ends = np.array([_SYNTHESIS_STRONGER] * 128 + [_RECORDING_STRONGER] * 128)
        shades = blank + np.abs(np.linspace(-1, 1, 256))[:, None] * (ends - blank)
        self._diverging = [qRgb(*shade) for shade in shades.round().astype(int).tolist()]
        if self.rendered:
            self.show(self.rendered)

    def show(self, rendered: RenderResult) -> None:
        pixels, kind = rendered.image, rendered.request.spectrogram_mode
        if self._is_upper:
            if kind != "both" or not rendered.recorded:
                return
            pixels = rendered.recorded.picture.pixels
        colours = self._diverging if kind == "difference" and rendered.recorded else self._greys
        earlier, self.rendered = self.rendered, rendered
        shown, self._shown = self._shown, (pixels, colours)
        if shown and shown[0] is pixels and shown[1] is colours:
            return
        if earlier in (None, rendered) or (columns := rendered.redrawn) is None:
            self._image = spectrogram_image(pixels, colours)
        else:
            strip = spectrogram_image(pixels[:, columns.start : columns.stop], colours)
            with QPainter(self._image) as painter:
                painter.drawImage(columns.start, 0, strip)

    def paint(self, painter: QPainter, coords: CoordinateMap) -> None:
        if self.rendered:
            # Until a new picture comes, the old one follows a zoom or a scroll.
            (start, end), top = self.rendered.request.view, self.rendered.request.settings.ceiling_hz
            painter.save()
            painter.setClipRect(coords.rect)
            painter.drawImage(QRectF(coords.point(start, top), coords.point(end, 0)), self._image)
            painter.restore()
