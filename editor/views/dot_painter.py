"""Paints Praat's measurements as faint dots behind the tracks."""

from collections.abc import Mapping

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPen, QPixmap

from editor.coordinate_map import CoordinateMap
from editor.state.workspace import Workspace
from editor.theme import Theme, translucent
from editor.views.marks import Mark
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
            return _paint(painter, theme, dots, in_front, vector=True)
        ratio = painter.device().devicePixelRatioF()
        key = theme, ratio, dots, in_front
        if self._cached_layer is None or self._cached_layer[0] != key:
            self._cached_layer = key, transparent_layer(dots[0][2], ratio)
            with QPainter(self._cached_layer[1]) as on_layer:
                _paint(on_layer, theme, dots, in_front, vector=False)
        return painter.drawPixmap(0, 0, self._cached_layer[1])


def _paint(
    painter: QPainter,
    theme: Theme,
    dots: list[tuple[str, Contour, CoordinateMap]],
    in_front: str | None,
    *,
    vector: bool,
) -> None:
    painter.save()
    for name, found, coords in dots:
        if not len((shown := found.between(coords.start, coords.end)).times):
            continue
        x, y = coords.x(shown.times), coords.y(shown.values)
        painter.setClipRect(coords.rect.adjusted(0, -3, 0, 3))
        painter.setOpacity(1 if in_front in (None, name) else _RECEDED_OPACITY)
        if len(x) > coords.rect.width():
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setPen(QPen(theme.track(name), 1, c=Qt.PenCapStyle.RoundCap))
            painter.drawPoints(pg.functions.arrayToQPolygonF(x, y))
            continue
        for colour, radius in (
            (translucent(theme.background, 150), 2.3),
            (translucent(theme.track(name), 190), 1.5),
        ):
            Mark(radius, colour.rgba(), 0, 0).paint_at(painter, x, y, vector=vector)
    painter.restore()
