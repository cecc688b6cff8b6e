"""Paints what a real voice adds to a lane: ghosts of the measured tracks, and hatching over shortfalls."""

from collections.abc import Collection, Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPen, QPolygonF

from editor.coordinate_map import CoordinateMap
from editor.state.workspace import Workspace
from editor.theme import Theme, translucent
from synthcore.engines.recorded.shortfalls import Shortfall
from synthcore.model.edits.measurement import differs
from synthcore.model.masks import runs
from synthcore.model.parameters import FORMANTS
from synthcore.model.track import Track
from synthcore.model.track_rows import column, row_times

_BAND_HALF_HEIGHT_PX = 16
"""A formant's shortfall is hatched this far above and below its line, since five share the lane."""
_MIN_WIDTH_PX = 5.0


class RealVoicePainter:
    """Paints the ghosts and the shortfalls of one lane."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._ghosts: dict[str, tuple[object, list[tuple[QPolygonF, QPolygonF]]]] = {}

    def paint_shortfalls(
        self,
        painter: QPainter,
        coords: CoordinateMap,
        theme: Theme,
        names: Collection[str],
        *,
        shares_lane: bool,
    ) -> None:
        """Hatch the shortfalls. Those of formants, and of a track that `shares_lane` with them, are bands."""
        if not self._workspace.sketch.plays_recording:
            return
        painter.save()
        painter.setClipRect(coords.rect.adjusted(0, -7, 0, 7), Qt.ClipOperation.IntersectClip)
        for box, _ in self._shortfall_boxes(coords, names, shares_lane):
            painter.fillRect(box, translucent(theme.alarm, 30))
            painter.fillRect(box, QBrush(translucent(theme.alarm, 170), Qt.BrushStyle.BDiagPattern))
            painter.setPen(QPen(theme.alarm, 2))  # Hatching alone is lost on a dark spectrogram.
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(box)
        painter.restore()

    def paint_ghosts(self, painter: QPainter, maps: Mapping[str, CoordinateMap], theme: Theme) -> None:
        """Paint the ghost of each track that has a map."""
        ghosts = self._workspace.ghosts if maps else {}
        for name in filter(ghosts.__contains__, maps):
            painter.save()
            painter.setClipRect(maps[name].rect.adjusted(0, -7, 0, 7), Qt.ClipOperation.IntersectClip)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            clip = painter.clipBoundingRect().adjusted(-3, -1e5, 3, 1e5)
            for line, area in self._ghost(name, ghosts[name], maps[name]):
                if not clip.intersects(area.boundingRect().adjusted(-1, -1, 1, 1)):
                    continue
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(translucent(theme.track(name), 45))
                painter.drawPolygon(area)
                for pen in (
                    QPen(translucent(theme.background, 170), 3),
                    QPen(theme.track(name), 1.3, Qt.PenStyle.DashLine),
                ):
                    painter.setPen(pen)
                    painter.drawPolyline(line)
            painter.restore()

    def shortfall_at(
        self, position: QPointF, coords: CoordinateMap, names: Collection[str], *, shares_lane: bool
    ) -> Shortfall | None:
        boxes = self._shortfall_boxes(coords, names, shares_lane)
        return next((found for box, found in boxes if box.contains(position)), None)

    def _shortfall_boxes(
        self, coords: CoordinateMap, names: Collection[str], shares_lane: bool
    ) -> list[tuple[QRectF, Shortfall]]:
        boxes = []
        for found in () if self._workspace.document.is_correcting else self._workspace.shortfalls:
            if found.track in names and found.end > coords.start and found.start < coords.end:
                left, right = coords.x((max(found.start, coords.start), min(found.end, coords.end)))
                top, bottom = coords.rect.top(), coords.rect.bottom()
                if shares_lane or found.track in FORMANTS:
                    y = coords.y(
                        self._workspace.shown.tracks[found.track].at(np.linspace(found.start, found.end))
                    )
                    y = y.clip(top, bottom)
                    top, bottom = y.min() - _BAND_HALF_HEIGHT_PX, y.max() + _BAND_HALF_HEIGHT_PX
                boxes.append((QRectF(left, top, max(right - left, _MIN_WIDTH_PX), bottom - top), found))
        return boxes

    def _ghost(self, name: str, ghost: Track, coords: CoordinateMap) -> list[tuple[QPolygonF, QPolygonF]]:
        """Return the ghost's line and the area up to the track, for each stretch in which they differ."""
        track = self._workspace.shown.tracks[name]
        key = track, ghost, coords
        if name not in self._ghosts or self._ghosts[name][0] != key:
            times = row_times(track, ghost, ends=(coords.start, coords.end))
            in_view = (times >= coords.start) & (times <= coords.end)
            if (
                coords.is_logarithmic or in_view.sum() > coords.rect.width() / 2
            ):  # Curved, or too dense to see.
                times = np.linspace(coords.start, coords.end, int(coords.rect.width()) // 2 + 2)
                ours, theirs = track.at(times), ghost.at(times)
            else:
                times, ours, theirs = (
                    row[in_view] for row in (times, column(track, times), column(ghost, times))
                )
            x, track_y, ghost_y = coords.x(times), *(coords.y(row).clip(-1e4, 1e4) for row in (ours, theirs))
            shapes = []
            for first, stop in runs(differs(ours, theirs)):
                part = slice(max(first - 1, 0), stop + 1)
                around = np.append(x[part], x[part][::-1]), np.append(ghost_y[part], track_y[part][::-1])
                to_polygon = pg.functions.arrayToQPolygonF
                shapes.append((to_polygon(x[part], ghost_y[part]), to_polygon(*around)))
            self._ghosts[name] = key, shapes
        return self._ghosts[name][1]
