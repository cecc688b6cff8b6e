"""Paints what a stimulus set adds to a lane: the fan of steps, the other endpoint, and any cross-fades."""

from collections.abc import Collection

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPixmap

from editor.coordinate_map import CoordinateMap
from editor.formatting import format_number
from editor.state.shown_steps import Fan, ShownSteps
from editor.state.workspace import Workspace
from editor.theme import Theme, step_colour, translucent
from editor.views.painting import transparent_layer
from editor.views.track_geometry import TrackGeometry
from synthcore.model.track import Track
from synthcore.stimuli.dimensions.morph import CrossFade

_VEIL_OPACITY = 110
"""A spectrogram is dimmed by this much, of 255, so that the lightest and the darkest steps both show."""
_VOICELESS_DIMMING = 205
"""The same for the steps of F0, and of a real voice's formants, where there is no voice to carry them."""
_MAX_POINTS_OF_WIDE_LINES = 100
"""The steps of a sentence are hairlines, which paint ten times as fast."""
_MAX_NAME_PX, _SAMPLE_PX, _FADE_MARGIN_PX = 110, 18, 7


def describe_cross_fade(fade: CrossFade) -> str:
    return f"{fade.track} cross-fades here: its two shapes do not pair up, so one fades into the other"


class FanPainter:
    """Paints into a pixmap that is kept, so that a drag costs no more than in a single sketch."""

    def __init__(self, workspace: Workspace, *, on_spectrogram: bool = False) -> None:
        self._workspace, self._steps, self._on_spectrogram = workspace, workspace.steps, on_spectrogram
        self._layer: tuple[object, QPixmap] | None = None

    def _steps_of(self, name: str) -> list[Track]:
        fan = self._steps.fan
        return [track for _, track in fan.lines.get(name, ())] if fan else []

    def paint(self, painter: QPainter, coords: CoordinateMap, theme: Theme, shown: Collection[str]) -> None:
        fan = self._steps.fan
        if self._on_spectrogram and self._steps.varied and not self._workspace.document.is_correcting:
            painter.fillRect(coords.rect, translucent(theme.background, _VEIL_OPACITY))
        if not (fan and (names := [name for name in shown if name in fan.lines])):
            self._layer = None
            return
        ratio = painter.device().devicePixelRatioF()
        key = fan, self._steps.played, coords, theme.dark, names, ratio
        if self._layer is None or self._layer[0] != key:
            layer = transparent_layer(coords, ratio)
            with QPainter(layer) as on_layer:
                self._paint_fan(on_layer, coords, theme, fan, names)
            self._layer = key, layer
        painter.drawPixmap(0, 0, self._layer[1])

    def cross_fade_at(
        self, position: QPointF, coords: CoordinateMap, names: Collection[str]
    ) -> CrossFade | None:
        return next((fade for box, fade in self._fade_boxes(coords, names) if box.contains(position)), None)

    def _paint_fan(
        self, painter: QPainter, coords: CoordinateMap, theme: Theme, fan: Fan, names: list[str]
    ) -> None:
        painter.setClipRect(coords.rect.adjusted(0, -7, 0, 7))
        for name in names:
            played = self._steps.played and self._steps.played.tracks.get(name)
            under, over = ([(played, pen)] if played else [] for pen in _played_pens(theme))
            steps = [
                (track, QPen(step_colour(theme.track(name), theme, at), 1.3)) for at, track in fan.lines[name]
            ]
            ghosts = [(tracks[name], _ghost_pen(theme)) for tracks in fan.others.values() if name in tracks]
            for track, pen in (*under, *steps, *ghosts, *over):
                geometry = TrackGeometry(track, coords)
                if len(geometry.x) > _MAX_POINTS_OF_WIDE_LINES and track is not played:
                    pen.setWidth(0)
                geometry.stroke(painter, pen)
        if "F0" in names or (self._on_spectrogram and self._workspace.sketch.plays_recording):
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationOut)
            for left, right in map(coords.x, fan.voiceless):
                painter.fillRect(QRectF(left, 0, right - left, 1e4), QColor(0, 0, 0, _VOICELESS_DIMMING))
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
        for box, fade in self._fade_boxes(coords, names):
            _paint_fade(painter, box, theme.track(fade.track))

    def _fade_boxes(self, coords: CoordinateMap, names: Collection[str]) -> list[tuple[QRectF, CrossFade]]:
        fan, boxes = self._steps.fan, []
        for fade in fan.cross_fades if fan else ():
            if fade.track in names and (tracks := self._steps_of(fade.track)):
                values = [
                    value
                    for track in tracks
                    for part in (
                        track.values[track.between(fade.start, fade.end)],
                        track.at([fade.start, fade.end]),
                    )
                    for value in part.tolist()
                ]
                box = QRectF(coords.point(fade.start, max(values)), coords.point(fade.end, min(values)))
                box.adjust(-1, -_FADE_MARGIN_PX, 1, _FADE_MARGIN_PX)
                boxes.append((box & coords.rect.adjusted(0, -6, 0, 6), fade))
        return boxes


def paint_varied_stretches(painter: QPainter, coords: CoordinateMap, theme: Theme, fan: Fan) -> None:
    """Paint a bracket over each stretch whose length varies, with its shortest and longest length."""
    painter.save()
    painter.setClipRect(coords.rect.adjusted(-1, -8, 1, 0))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    y = coords.rect.top() - 1
    for stretch in fan.stretches:
        left, right = coords.x((stretch.start, stretch.end)).clip(
            coords.rect.left() - 5, coords.rect.right() + 5
        )
        painter.setPen(QPen(theme.accent, 1))
        painter.drawLine(QLineF(left + 1, y, right - 1, y))
        painter.drawLines([QLineF(x, y - 3, x, y + 3) for x in (left + 1, right - 1)])
        shortest, longest = (format_number(1000 * time, 0) for time in (stretch.shortest, stretch.longest))
        text = f"{shortest}–{longest} ms"
        box = QRectF(0, y - 6, painter.fontMetrics().horizontalAdvance(text) + 6, 13)
        if box.width() < right - left - 4 and shortest != longest:
            box.moveLeft((left + right - box.width()) / 2)
            painter.fillRect(box, theme.background)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()


def paint_legend(painter: QPainter, corner: QPointF, theme: Theme, steps: ShownSteps) -> None:
    """Say what the fan's special lines are, in a row that ends at a bottom right corner."""
    fan, metrics, right = steps.fan, painter.fontMetrics(), corner.x()
    if not (fan and fan.lines):
        return
    entries = [(f"stimulus {steps.played.code}", _played_pens(theme))] if steps.played else []
    entries += [(name, [_ghost_pen(theme)]) for name in fan.others]
    entries += [("cross-fade", [])] if any(fade.track in fan.lines for fade in fan.cross_fades) else []
    for name, pens in entries:
        text = metrics.elidedText(" ".join(name.split()), Qt.TextElideMode.ElideRight, _MAX_NAME_PX)
        width = _SAMPLE_PX + metrics.horizontalAdvance(text) + 16
        box = QRectF(right - width, corner.y() - 13, width, 13)
        sample = QRectF(box.left() + 5, box.top() + 2, _SAMPLE_PX, 9)
        painter.fillRect(box, translucent(theme.background, 235))
        for pen in pens:
            painter.setPen(pen)
            painter.drawLine(QLineF(sample.left(), sample.center().y(), sample.right(), sample.center().y()))
        if not pens:
            _paint_fade(painter, sample, theme.foreground)
        painter.setPen(theme.foreground)
        painter.drawText(box.adjusted(_SAMPLE_PX + 10, -2, 0, 2), Qt.AlignmentFlag.AlignVCenter, text)
        right -= width


def _ghost_pen(theme: Theme) -> QPen:
    return QPen(translucent(theme.foreground, 200), 1, Qt.PenStyle.DashLine)


def _played_pens(theme: Theme) -> list[QPen]:
    """Return the pens of the highlight under the played step, and of its line."""
    return [QPen(theme.highlight, 7), QPen(theme.foreground, 1.4)]


def _paint_fade(painter: QPainter, box: QRectF, colour: QColor) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(QPen(colour, 1, Qt.PenStyle.DotLine))
    painter.setBrush(QBrush(translucent(colour, 90), Qt.BrushStyle.DiagCrossPattern))
    painter.drawRect(box)
    painter.setBrush(Qt.BrushStyle.NoBrush)
