"""Painting a lane's tracks with their names, ghosts, selection and hover."""

from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPixmap

from editor.state.controls import MUTABLE
from editor.state.workspace import Workspace
from editor.theme import Theme, translucent
from editor.views.dots import DotPainter
from editor.views.frame import Frame
from editor.views.lane import RIGHT, small_font
from editor.views.track_drawing import MANY, Shape, Style, clear_layer, paint_dot, spread
from synthcore.model.parameters import PARAMETERS
from synthcore.model.track import Track

_LABEL_HEIGHT = 12


@dataclass(frozen=True)
class Hit:
    name: str
    kind: Literal["point", "line", "label", "space"]
    index: int = 0


class TrackPainter:
    def __init__(self, workspace: Workspace, names: tuple[str, ...], *, halo: bool) -> None:
        self._workspace, self._names, self._halo = workspace, names, halo
        self.hit: Hit | None = None
        self.tag: tuple[QPointF, str] | None = None
        """The numbers beside a point that is being dragged."""
        self._dots = DotPainter(workspace)
        self._shapes: dict[str, Shape] = {}
        self._labels: dict[str, QRectF] = {}
        self._resting: tuple[object, QPixmap] | None = None

    def shape(self, name: str, frame: Frame) -> Shape:
        return self._kept(name, self._workspace.sketch.tracks[name], frame)

    def _kept(self, key: str, track: Track, frame: Frame) -> Shape:
        shape = self._shapes.get(key)
        if shape is None or shape.track is not track or shape.frame != frame:
            shape = self._shapes[key] = Shape(track, frame)
        return shape

    def label_at(self, position: QPointF) -> str | None:
        return next((name for name, rect in self._labels.items() if rect.contains(position)), None)

    def paint(self, painter: QPainter, frame: Frame, theme: Theme, *, figure: bool) -> None:
        document, controls = self._workspace.document, self._workspace.controls
        shown = [name for name in self._names if not controls.has(name, "hidden")]
        crowded = any(len(self.shape(name, frame).x) >= MANY for name in shown)
        styles = {
            name: self._style(name, theme, crowded)
            for name in sorted(shown, key=lambda n: (n == controls.current, not PARAMETERS[n].shared))
        }
        self._dots.paint(painter, frame, theme, shown, vector=figure)
        moving = [
            name
            for name in styles
            if document.sketch.tracks[name] is not document.settled_sketch.tracks.get(name)
        ]
        resting = {name: style for name, style in styles.items() if name not in moving}
        if moving and resting:
            painter.drawPixmap(0, 0, self._layer(resting, frame, painter.device().devicePixelRatioF()))
        else:
            self._resting = None
            self._paint_tracks(painter, resting, frame, vector=figure)
        self._paint_tracks(painter, {name: styles[name] for name in moving}, frame, vector=figure)
        if self.hit and self.hit.kind == "point" and self.hit.name in styles:
            track, colour = document.sketch.tracks[self.hit.name], theme.track(self.hit.name)
            centre = frame.point(track.times[self.hit.index], track.values[self.hit.index])
            paint_dot(painter, centre, 7.5, translucent(colour, 70), QPen(colour, 1.5))
        self._paint_labels(painter, frame, {name: styles[name] for name in shown[::-1]})
        if self.tag:
            paint_tag(painter, *self.tag, frame.rect.adjusted(0, -7, 0, 7), theme)

    def _layer(self, styles: dict[str, Style], frame: Frame, ratio: float) -> QPixmap:
        """The tracks that a drag leaves alone are painted once for the whole drag."""
        document = self._workspace.document
        key = (
            frame,
            ratio,
            styles,
            [(self.shape(name, frame), list(document.points.get(name, ()))) for name in styles],
        )
        if self._resting is None or self._resting[0] != key:
            layer = clear_layer(frame, ratio)
            with QPainter(layer) as painter:
                self._paint_tracks(painter, styles, frame, vector=False)
            self._resting = key, layer
        return self._resting[1]

    def _paint_tracks(
        self, painter: QPainter, styles: dict[str, Style], frame: Frame, *, vector: bool
    ) -> None:
        document = self._workspace.document
        # On another stretch of time, the old lines would only be clutter.
        settled = document.settled_sketch
        before = settled.tracks if settled.duration == document.sketch.duration else {}
        painter.save()
        painter.setClipRect(frame.rect.adjusted(0, -7, 0, 7))
        for name, style in styles.items():
            if (old := before.get(name)) and old is not document.sketch.tracks[name]:
                self._kept(f"old {name}", old, frame).paint_ghost(painter, style.colour)
            self.shape(name, frame).paint_line(painter, style, vector=vector)
        painter.setClipRect(frame.rect.adjusted(-9, -8, 9, 8))
        for name, style in styles.items():
            if not self._workspace.controls.has(name, "locked"):
                self.shape(name, frame).paint_points(painter, style, document.points.get(name), vector=vector)
        painter.restore()

    def _style(self, name: str, theme: Theme, crowded: bool) -> Style:
        controls = self._workspace.controls
        muted = any(name in (what, MUTABLE[what]) for what in controls.flags["muted"])
        hovered = self.hit is not None and self.hit.name == name and self.hit.kind != "space"
        bold, dotted = name == controls.current or hovered, bool(PARAMETERS[name].shared) and self._halo
        return Style(theme.track(name), theme.ground, bold, self._halo, muted, crowded, dotted)

    def _paint_labels(self, painter: QPainter, frame: Frame, styles: dict[str, Style]) -> None:
        rect = frame.rect
        ends = {name: self.shape(name, frame).y_at(rect.right()) for name in styles}
        places = spread(list(ends.values()), _LABEL_HEIGHT, rect.top() - 1, rect.bottom() + 1)
        self._labels = {}
        for (name, style), y in zip(styles.items(), places, strict=True):
            self._labels[name] = QRectF(rect.right() + 13, y - _LABEL_HEIGHT / 2, RIGHT - 34, _LABEL_HEIGHT)
            font = small_font(painter.font(), bold=True)
            font.setUnderline(name == self._workspace.controls.current)
            painter.setFont(font)
            painter.setPen(style.colour)
            if abs(y - ends[name]) > 2 and rect.top() - 1 <= ends[name] <= rect.bottom() + 1:
                painter.drawLine(QPointF(rect.right() + 4, ends[name]), QPointF(rect.right() + 11, y))
            painter.drawText(
                self._labels[name], Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, name
            )


def paint_tag(painter: QPainter, at: QPointF, text: str, within: QRectF, theme: Theme) -> None:
    painter.setFont(small_font(painter.font()))
    box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 10, 17)
    right_of = at.x() + 14 + box.width() <= within.right()
    box.moveLeft(at.x() + 14 if right_of else at.x() - 14 - box.width())
    box.moveTop(at.y() - 26 if at.y() - 26 >= within.top() else min(at.y() + 9, within.bottom() - 17))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(theme.faint)
    painter.setBrush(translucent(theme.ground, 235))
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(theme.ink)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
