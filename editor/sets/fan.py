"""Every step's tracks on top of each other."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from editor.theme import Theme, theme_of, translucent
from editor.views.frame import Frame, ticks
from editor.views.lane import small_font
from editor.views.lane_specs import SPECS
from editor.views.track_drawing import Shape, Style, spread
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sketch import Sketch
from synthcore.model.track import Track

_LEFT, _RIGHT, _GAP, _AXIS = 64, 44, 14, 24
_ENDS = (QColor("#1f77d0"), QColor("#9a62c0"), QColor("#e8730c"))
"""From blue to orange, which all kinds of colour vision tell apart."""


def step_colour(share: float) -> QColor:
    rgb = np.array([(colour.red(), colour.green(), colour.blue()) for colour in _ENDS])
    return QColor(*(round(np.interp(share, (0, 0.5, 1), channel)) for channel in rgb.T))


class Fan(QWidget):
    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._steps: dict[int, tuple[Sketch, QColor]] = {}
        self._varied: set[str] = set()
        self.current: int | None = None
        self.setMinimumSize(380, 260)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_steps(self, steps: dict[int, tuple[Sketch, QColor]]) -> None:
        self._steps = steps
        first, *others = (sketch for sketch, _ in steps.values())
        self._varied = {
            name
            for name, track in first.tracks.items()
            if any(_differ(track, s.tracks[name]) for s in others)
        }
        self.update()

    def _names_in(self, group: str) -> tuple[str, ...]:
        first, _ = next(iter(self._steps.values()))
        return tuple(name for name in first.tracks if PARAMETERS[name].group == group)

    def frames(self) -> dict[str, Frame]:
        """The formants, and each other lane in which something varies."""
        sketches = [sketch for sketch, _ in self._steps.values()]
        groups = [group for group in SPECS if group == "formant" or self._varied & set(self._names_in(group))]
        weights = np.array([1.6 if group == "formant" else 1 for group in groups])
        heights = (self.height() - _AXIS) * weights / weights.sum()
        frames = {}
        for group, height, bottom in zip(groups, heights, heights.cumsum(), strict=True):
            tracks = [sketch.tracks[name] for sketch in sketches for name in self._names_in(group)]
            top = 1.08 * max(track.highest for track in tracks) or 1.0
            low = 0.9 * min(track.lowest for track in tracks) if group == "pitch" else 0.0
            rect = QRectF(_LEFT, bottom - height + _GAP, self.width() - _LEFT - _RIGHT, height - _GAP)
            frames[group] = Frame(rect, 0, max(sketch.duration for sketch in sketches), low, top)
        return frames

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = theme_of(self.palette())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.ground)
            painter.setFont(small_font(self.font()))
            for group, frame in self.frames().items() if self._steps else ():
                _paint_axes(
                    painter,
                    frame,
                    SPECS[group].label,
                    theme,
                    is_last=frame.rect.bottom() > self.height() - _AXIS - 1,
                )
                self._paint_tracks(painter, frame, self._names_in(group), theme)
            if not self.isEnabled():
                painter.fillRect(self.rect(), translucent(theme.ground, 200))

    def _paint_tracks(self, painter: QPainter, frame: Frame, names: tuple[str, ...], theme: Theme) -> None:
        order = sorted(self._steps, key=lambda index: index == self.current)
        longest = max(order, key=lambda index: self._steps[index][0].duration)
        on_top = self._steps[order[-1]][0]
        for name in sorted(names, key=self._varied.__contains__):
            for index in order if name in self._varied else [longest]:
                sketch, colour = self._steps[index]
                bold = index == self.current and name in self._varied
                colour = (
                    colour
                    if bold
                    else translucent(colour, 170)
                    if name in self._varied
                    else translucent(theme.faint, 110)
                )
                painter.setClipRect(QRectF(_LEFT, 0, float(frame.x(sketch.duration)) - _LEFT, self.height()))
                Shape(sketch.tracks[name], frame).paint_line(
                    painter, Style(theme.ink if bold else colour, theme.ground, bold, bold), vector=False
                )
        painter.setClipping(False)
        painter.setPen(theme.ink)
        ends = [float(frame.y(on_top.tracks[name].values[-1])) for name in names]
        for name, y in zip(names, spread(ends, 12, frame.rect.top(), frame.rect.bottom()), strict=True):
            painter.drawText(QPointF(frame.rect.right() + 6, y + 4), name)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """The step whose line is nearest."""
        frames = self.frames() if self._steps else {}
        lines = [
            (name, frame)
            for group, frame in frames.items()
            for name in self._names_in(group)
            if name in self._varied
        ]

        def distance(index: int) -> float:
            tracks = self._steps[index][0].tracks
            return min(
                (Shape(tracks[n], frame).distance_to_line(event.position()) for n, frame in lines), default=0
            )

        if self._steps:
            self.picked.emit(
                min(self._steps, key=lambda index: (round(distance(index)), index != self.current))
            )


def _differ(track: Track, other: Track) -> bool:
    """In shape. A point more on a flat line is no difference."""
    times = np.concatenate([track.times, other.times])
    return track is not other and not np.allclose(track.at(times), other.at(times))


def _paint_axes(painter: QPainter, frame: Frame, label: str, theme: Theme, *, is_last: bool) -> None:
    rect, flags = frame.rect, Qt.AlignmentFlag
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for value, text in ticks(frame.low, frame.high, rect.height(), 30):
        y = float(frame.y(value))
        painter.setPen(QPen(theme.grid))
        painter.drawLine(QLineF(rect.left(), y, rect.right(), y))
        painter.setPen(theme.faint)
        painter.drawText(QRectF(0, y - 8, _LEFT - 6, 16), flags.AlignRight | flags.AlignVCenter, text)
    for ms, text in ticks(0, frame.end * 1000, rect.width(), 60) if is_last else ():
        painter.drawText(
            QRectF(float(frame.x(ms / 1000)) - 30, rect.bottom() + 6, 60, 16), flags.AlignCenter, text
        )
    painter.setPen(theme.ink)
    if is_last:
        painter.drawText(QRectF(2, rect.bottom() + 6, 58, 16), flags.AlignVCenter, "Time (ms)")
    painter.save()
    painter.translate(2, rect.bottom() + _GAP / 2)
    painter.rotate(-90)
    painter.drawText(QRectF(0, 0, rect.height() + _GAP, 16), flags.AlignCenter, label)
    painter.restore()
