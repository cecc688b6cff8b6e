"""One track in pixels: how its line and points are painted, and what of it lies under the mouse.

Painting leaves out what lies to the left and right of the painter's clip.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from editor.coordinate_map import CoordinateMap
from editor.theme import translucent
from editor.views.marks import STAMP_SIZE_PX, Mark
from synthcore.model.masks import runs
from synthcore.model.track import Floats, Indices, Mask, Track
from synthcore.stimuli.silent_stretches import NO_STRETCHES, is_within

_SELECTED_GROWTH_PX, _SELECTED_RIM_PX = 1.2, 2.2


@dataclass(frozen=True)
class TrackStyle:
    """How a track is painted. A `halo` is a rim in the background's colour, for use on a spectrogram."""

    colour: QColor
    silent_colour: QColor
    background: QColor
    width: float
    line: Qt.PenStyle = Qt.PenStyle.SolidLine
    halo: bool = False
    radius: float = 3.6
    shows_points: bool = True
    """Whether all points are painted, or only the selected ones."""
    has_square_points: bool = False


class TrackGeometry:
    """One track in one plot. `x` and `y` are the pixel positions of its points in view.

    `silent` has the start and end in seconds of each stretch in which the track is faint.
    """

    def __init__(self, track: Track, coords: CoordinateMap, silent: Floats = NO_STRETCHES) -> None:
        self.track, self.coords, self.silent = track, coords, silent
        slack = 2 * coords.seconds_per_pixel
        self.in_view = track.between(coords.start - slack, coords.end + slack)
        self.x: Floats = coords.x(track.times[self.in_view])
        self.y: Floats = coords.y(track.values[self.in_view])

    @property
    def is_dense(self) -> bool:
        """Whether the points are too close together to paint. They would only smear the line."""
        return len(self.x) > self.coords.rect.width() / 2

    @cached_property
    def _silent_x(self) -> Floats:
        """The silent stretches in pixels, without those that are too narrow to see."""
        x = self.coords.x(self.silent)
        return np.asarray(x[x[:, 1] - x[:, 0] >= 2])

    @cached_property
    def _corners(self) -> tuple[Floats, Floats]:
        """The line's vertices in pixels. Of very many, only each column's lowest and highest are kept."""
        coords, track, rect = self.coords, self.track, self.coords.rect
        x = np.concatenate([[rect.left() - 2], self.x, [rect.right() + 2]])
        ends = coords.y([track.before(coords.time(x[0])), track.at(coords.time(x[-1]))])
        y = np.concatenate([ends[:1], self.y, ends[1:]])
        if len(x) > 4 * rect.width():
            firsts = np.unique(x.searchsorted(np.arange(x[0], x[-1])))
            extremes = np.stack([np.minimum.reduceat(y, firsts), np.maximum.reduceat(y, firsts)], axis=1)
            return x[firsts].repeat(2), extremes.ravel().clip(-1e5, 1e5)
        more = self._silent_x[(self._silent_x > x[0]) & (self._silent_x < x[-1])]
        if coords.is_logarithmic and len(x) < rect.width() / 4:  # A straight piece of the track is curved.
            more = np.append(more, np.arange(rect.left() + 0.01, rect.right(), 3))
        if len(more):
            times = coords.start + (more - rect.left()) * coords.seconds_per_pixel
            order = np.append(x, more).argsort(kind="stable")
            x, y = np.append(x, more)[order], np.append(y, coords.y(track.at(times)))[order]
        return x, y.clip(-1e5, 1e5)

    @cached_property
    def _is_segment_silent(self) -> Mask:
        x = self._corners[0]
        return is_within(self._silent_x, (x[:-1] + x[1:]) / 2)

    def y_at(self, x: float) -> float:
        return float(self.coords.y(self.track.at(self.coords.time(x))))

    def _selected_in_view(self, selected: Indices | None) -> Indices:
        """Return the places in `x` and `y` of the selected points that are painted."""
        if selected is None:
            return np.empty(0, dtype=np.intp)
        first, stop = self.in_view.start, self.in_view.stop
        at = selected[slice(*selected.searchsorted([first, stop]))] - first
        return np.asarray(at[:: 1 + len(at) // int(self.coords.rect.width())])

    def nearest_point(self, at: QPointF, style: TrackStyle, selected: Indices | None) -> tuple[float, int]:
        """Return the gap in pixels to the edge of the nearest painted point, and its index in the track."""
        near = np.arange(*self.x.searchsorted([at.x() - 20, at.x() + 20]))
        is_selected = np.isin(near, self._selected_in_view(selected))
        across, down = np.abs(self.x[near] - at.x()), np.abs(self.y[near] - at.y())
        gaps = (np.maximum if style.has_square_points else np.hypot)(across, down) - style.radius
        gaps[is_selected] -= _SELECTED_GROWTH_PX + _SELECTED_RIM_PX / 2
        gaps[~(is_selected | style.shows_points)] = np.inf
        if not len(gaps):
            return np.inf, 0
        nearest = np.where(np.isfinite(gaps), np.hypot(across, down), np.inf).argmin()
        return float(gaps.min()), int(self.in_view.start + near[nearest])

    def distance_to_line(self, at: QPointF) -> float:
        """Return the distance in pixels to the nearest segment of the line."""
        x, y = self._corners
        dx, dy, px, py = np.diff(x), np.diff(y), at.x() - x[:-1], at.y() - y[:-1]
        along = ((px * dx + py * dy) / np.maximum(dx * dx + dy * dy, 1e-9)).clip(0, 1)
        return float(np.hypot(px - along * dx, py - along * dy).min())

    def points_in(self, box: QRectF) -> Indices:
        """Return the indices of the points inside a box in pixels."""
        times, y = self.track.times, self.coords.y(self.track.values)
        across = (times >= self.coords.time(box.left())) & (times <= self.coords.time(box.right()))
        lane = self.coords.rect.adjusted(0, -1, 0, 1)
        return np.flatnonzero(
            across & (y >= max(box.top(), lane.top())) & (y <= min(box.bottom(), lane.bottom()))
        )

    def paint_line(self, painter: QPainter, style: TrackStyle, *, vector: bool) -> None:
        is_silent = self._is_segment_silent
        if style.halo and not self.is_dense:
            halo = QPen(translucent(style.background, 190), style.width + 2.2)
            self.stroke(painter, halo, ~is_silent, vector=vector)
        faint = QPen(style.silent_colour, min(style.width, 1.8), style.line)
        self.stroke(painter, faint, is_silent, vector=vector)
        self.stroke(painter, QPen(style.colour, style.width, style.line), ~is_silent, vector=vector)

    def paint_ghost(self, painter: QPainter, colour: QColor) -> None:
        """Paint the line thin and dashed, as a track's old shape is shown during an edit."""
        self.stroke(painter, QPen(colour, 1, Qt.PenStyle.DashLine))

    def stroke(
        self, painter: QPainter, pen: QPen, segments: Mask | None = None, *, vector: bool = False
    ) -> None:
        """Draw the line, or those of its segments that a mask names.

        On the screen, separate segments paint ten times as fast as a joined line, and look the same.
        """
        (x, y), is_solid = self._corners, self.is_dense or pen.style() == Qt.PenStyle.SolidLine
        wanted = np.ones(len(x) - 1, dtype=bool) if segments is None else segments
        if is_solid:  # Dashes count from the line's start, so they would shift with the clip.
            left, right = _clipped_span(painter)
            wanted = wanted & (x[1:] >= left) & (x[:-1] <= right)
        if not wanted.any():
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not self.is_dense)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.setPen(QPen(pen.color(), 0) if self.is_dense else pen)
        if is_solid and not (vector or self.is_dense or pen.isCosmetic()):
            ends = (values[wanted].tolist() for values in (x[:-1], y[:-1], x[1:], y[1:]))
            painter.drawLines(list(map(QLineF, *ends)))
        else:
            for first, last in runs(wanted):
                painter.drawPolyline(pg.functions.arrayToQPolygonF(x[first : last + 1], y[first : last + 1]))

    def paint_points(
        self, painter: QPainter, style: TrackStyle, selected: Indices | None, *, vector: bool
    ) -> None:
        left, right = _clipped_span(painter)
        shown = np.arange(*self.x.searchsorted([left, right]) if style.shows_points else (0,))
        is_silent, chosen = is_within(self._silent_x, self.x[shown]), self._selected_in_view(selected)
        chosen = chosen[(self.x[chosen] >= left) & (self.x[chosen] <= right)]
        for at, radius, fill, rim, rim_width in (
            (shown[is_silent], style.radius, style.silent_colour, style.background, 1.0),
            (shown[~is_silent], style.radius, style.colour, style.background, 1.0),
            (chosen, style.radius + _SELECTED_GROWTH_PX, style.background, style.colour, _SELECTED_RIM_PX),
        ):
            mark = Mark(radius, fill.rgba(), rim.rgba(), rim_width, style.has_square_points)
            mark.paint_at(painter, self.x[at], self.y[at], vector=vector)


def _clipped_span(painter: QPainter) -> tuple[float, float]:
    """Return the leftmost and rightmost position from which a point or a line can reach into the clip."""
    if not painter.hasClipping():
        return -np.inf, np.inf
    clip = painter.clipBoundingRect()
    return clip.left() - STAMP_SIZE_PX / 2 - 1, clip.right() + STAMP_SIZE_PX / 2 + 1
