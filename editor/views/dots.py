"""Praat's measurements, as faint dots behind the tracks."""

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPen, QPixmap

from editor.state.workspace import Workspace
from editor.theme import Theme, translucent
from editor.views.frame import Frame
from editor.views.track_drawing import clear_layer
from synthcore.model.reference import Contour


class DotPainter:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._kept: tuple[object, QPixmap] | None = None

    def paint(self, painter: QPainter, frame: Frame, theme: Theme, names: list[str], *, vector: bool) -> None:
        dots = {name: found for name, found in self._workspace.dots.items() if name in names}
        if not dots or vector:
            self._kept = None
            return _paint(painter, frame, theme, dots)
        ratio = painter.device().devicePixelRatioF()
        if self._kept is None or self._kept[0] != (frame, theme, ratio, dots):
            self._kept = (frame, theme, ratio, dots), clear_layer(frame, ratio)
            with QPainter(self._kept[1]) as on_layer:
                _paint(on_layer, frame, theme, dots)
        return painter.drawPixmap(0, 0, self._kept[1])


def _paint(painter: QPainter, frame: Frame, theme: Theme, dots: dict[str, Contour]) -> None:
    painter.save()
    painter.setClipRect(frame.rect.adjusted(0, -3, 0, 3))
    for name, found in dots.items():
        if not len((shown := found.between(frame.start, frame.end)).times):
            continue
        places = pg.functions.arrayToQPolygonF(frame.x(shown.times), frame.y(shown.values))
        crowded = len(shown.times) > frame.rect.width()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not crowded)
        rimmed = (translucent(theme.ground, 150), 4.6), (translucent(theme.track(name), 190), 3.0)
        for colour, width in ((theme.track(name), 1.0),) if crowded else rimmed:
            painter.setPen(QPen(colour, width, c=Qt.PenCapStyle.RoundCap))
            painter.drawPoints(places)
    painter.restore()
