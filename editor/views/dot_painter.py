"""Paints Praat's measurements as faint dots behind the tracks."""

from collections.abc import Mapping

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPen, QPixmap

from editor.coordinate_map import CoordinateMap
from editor.state.workspace import Workspace
from editor.theme import Theme, translucent
from editor.views.painting import transparent_layer
from synthcore.model.reference import Contour

_RECEDED_OPACITY = 0.3


class DotPainter:
    """Paints one lane's dots, from a cached pixmap unless the output is a `vector` figure."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._cached_layer: tuple[object, QPixmap] | None = None

    def paint(
        self,
        painter: QPainter,
        maps: Mapping[str, CoordinateMap],
        theme: Theme,
        in_front: str | None,
        *,
        vector: bool,
    ) -> None:
        """Paint the dots of each track that has a map. They recede behind those of one `in_front`."""
        measured = self._workspace.dots
        dots = [(name, measured[name], coords) for name, coords in maps.items() if name in measured]
        if not dots or vector:
            self._cached_layer = None
            return _paint(painter, theme, dots, in_front)
        ratio = painter.device().devicePixelRatioF()
        key = theme, ratio, dots, in_front
        if self._cached_layer is None or self._cached_layer[0] != key:
            self._cached_layer = key, transparent_layer(dots[0][2], ratio)
            with QPainter(self._cached_layer[1]) as on_layer:
                _paint(on_layer, theme, dots, in_front)
        return painter.drawPixmap(0, 0, self._cached_layer[1])


def _paint(
    painter: QPainter, theme: Theme, dots: list[tuple[str, Contour, CoordinateMap]], in_front: str | None
) -> None:
    painter.save()
    for name, found, coords in dots:
        if not len((shown := found.between(coords.start, coords.end)).times):
            continue
        places = pg.functions.arrayToQPolygonF(coords.x(shown.times), coords.y(shown.values))
        crowded = len(shown.times) > coords.rect.width()
        painter.setClipRect(coords.rect.adjusted(0, -3, 0, 3))
        painter.setOpacity(1 if in_front in (None, name) else _RECEDED_OPACITY)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not crowded)
        rimmed = (translucent(theme.background, 150), 4.6), (translucent(theme.track(name), 190), 3.0)
        for colour, width in ((theme.track(name), 1.0),) if crowded else rimmed:
            painter.setPen(QPen(colour, width, c=Qt.PenCapStyle.RoundCap))
            painter.drawPoints(places)
    painter.restore()
