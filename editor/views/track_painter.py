"""Paints a lane's tracks, with their names, selected points, hover and old shapes during an edit.

All of it keeps within the painter's clip, so a lane can be repainted in a narrow strip.
"""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPixmap

from editor.coordinate_map import CoordinateMap
from editor.state.workspace import Workspace
from editor.theme import Theme, paled, translucent
from editor.views.dot_painter import DotPainter
from editor.views.fan_painter import FanPainter, describe_cross_fade
from editor.views.painting import paint_boxed_text, paint_dot, small_font, spread_labels, transparent_layer
from editor.views.real_voice_painter import RealVoicePainter
from editor.views.track_geometry import TrackGeometry, TrackStyle
from editor.views.track_stack import Hit, ShownTrack, Tier, TrackStack
from editor.views.value_axis import ValueAxis
from synthcore.model.track import Track

_LABEL_HEIGHT_PX = 12
_RESULTING_CAPTION = "Pale lines: the natural amplitudes that you hear. The lines with points trim them."
_WITHIN = Qt.ClipOperation.IntersectClip


def drag_label_bounds(plot: QRectF) -> QRectF:
    return plot.adjusted(0, -7, 0, 7)


class TrackPainter:
    """Paints the tracks of one lane. Whatever a drag leaves alone is painted once, into pixmaps."""

    def __init__(self, workspace: Workspace, axis: ValueAxis, *, on_spectrogram: bool) -> None:
        self._workspace, self._axis = workspace, axis
        self.stack = TrackStack(workspace, axis, on_spectrogram=on_spectrogram)
        self.hit: Hit | None = None
        self.drag_label: tuple[QPointF, str] | None = None
        """The position and text of the numbers beside a point that is being dragged."""
        self._dots = DotPainter(workspace)
        self._real_voice = RealVoicePainter(workspace)
        self._fans = FanPainter(workspace, on_spectrogram=on_spectrogram), FanPainter(workspace)
        """One for the lane's own axis, and one for a guest."""
        self._labels: dict[str, QRectF] = {}
        self._static_layer: tuple[object, QPixmap] | None = None

    def label_at(self, position: QPointF) -> str | None:
        """Return the track whose name was last painted at this position."""
        return next((name for name, rect in self._labels.items() if rect.contains(position)), None)

    def has_label_in(self, box: QRectF) -> bool:
        return any(rect.intersects(box) for rect in self._labels.values())

    def hatching_at(self, position: QPointF, plot: CoordinateMap) -> str:
        """Return what the hatching at this position means, or "" if there is none."""
        for fan, coords, names in self._by_axis(plot):
            if shortfall := self._real_voice.shortfall_at(
                position, coords, names, shares_lane=coords != plot
            ):
                return shortfall.problem
            if fade := fan.cross_fade_at(position, coords, names):
                return describe_cross_fade(fade)
        return ""

    def _by_axis(self, plot: CoordinateMap) -> list[tuple[FanPainter, CoordinateMap, list[str]]]:
        shown = self.stack.names
        return [
            (fan, axis.applied_to(plot), [name for name in axis.names if name in shown])
            for fan, axis in zip(self._fans, self.stack.axes, strict=False)
        ]

    def paint(self, painter: QPainter, plot: CoordinateMap, theme: Theme, *, figure: bool) -> None:
        document, hit = self._workspace.document, self.hit
        tiers = self.stack.tiers(
            plot, theme, hit.name if hit and hit.kind != "space" else None, figure=figure
        )
        shown = {track.name: track for tier in tiers for track in tier}
        maps = {name: track.geometry.coords for name, track in shown.items()}
        self._dots.paint(painter, maps, theme, self.stack.in_front, vector=figure)
        for fan, coords, names in self._by_axis(plot):
            fan.paint(painter, coords, theme, names)
            if not figure:
                self._real_voice.paint_shortfalls(painter, coords, theme, names, shares_lane=coords != plot)
        self._paint_resulting(painter, plot, theme, figure=figure)
        committed = document.committed_shown.tracks
        moving = [name for name, track in shown.items() if track.geometry.track is not committed.get(name)]
        resting = [[track for track in tier if track.name not in moving] for tier in tiers]
        if figure:
            self._paint_tiers(painter, resting, plot, theme, vector=True)
        else:
            ratio = painter.device().devicePixelRatioF()
            painter.drawPixmap(0, 0, self._layer(resting, {n: maps[n] for n in moving}, plot, theme, ratio))
        self._paint_tiers(painter, [[shown[name] for name in moving]], plot, theme, vector=figure)
        if hit and hit.kind == "point" and hit.name in shown:
            track, colour = document.sketch.tracks[hit.name], theme.track(hit.name)
            centre = maps[hit.name].point(track.times[hit.index], track.values[hit.index])
            paint_dot(painter, centre, 7.5, translucent(colour, 70), QPen(colour, 1.5))
        if not painter.hasClipping() or painter.clipBoundingRect().right() > plot.rect.right():
            self._paint_labels(painter, plot.rect, [shown[name] for name in self.stack.names[::-1]], theme)
        if self.drag_label:
            paint_boxed_text(painter, *self.drag_label, drag_label_bounds(plot.rect), theme)

    def _paint_resulting(self, painter: QPainter, plot: CoordinateMap, theme: Theme, *, figure: bool) -> None:
        if not (resulting := self._axis.resulting):
            return
        painter.save()
        painter.setClipRect(plot.rect.adjusted(0, -7, 0, 2), _WITHIN)
        for name in filter(resulting.__contains__, self.stack.names):
            pale = paled(theme.track(name), theme.background, 0.35)
            style = TrackStyle(pale, pale, theme.background, width=2.6)
            TrackGeometry(resulting[name], plot).paint_line(painter, style, vector=figure)
        painter.restore()
        if not figure:
            painter.setPen(theme.faint)
            painter.drawText(
                plot.rect.adjusted(0, -9, 0, 0), Qt.AlignmentFlag.AlignHCenter, _RESULTING_CAPTION
            )

    def _layer(
        self,
        resting: list[Tier],
        moving: dict[str, CoordinateMap],
        plot: CoordinateMap,
        theme: Theme,
        ratio: float,
    ) -> QPixmap:
        """Return a pixmap of the resting tracks and the old shapes of the moving ones."""
        selected, ghosts = self._workspace.document.selected_points, self._workspace.ghosts
        names = [track.name for tier in resting for track in tier]
        old = {name: track for name, track in self._old_tracks().items() if name in moving}
        marks = [(selected[name].tobytes() if name in selected else None, ghosts.get(name)) for name in names]
        key = plot, theme, ratio, resting, marks, old, moving
        if self._static_layer is None or self._static_layer[0] != key:
            layer = transparent_layer(plot, ratio)
            with QPainter(layer) as painter:
                self._paint_tiers(painter, resting, plot, theme, vector=False)
                painter.setClipRect(plot.rect.adjusted(0, -7, 0, 7))
                for name, track in old.items():
                    TrackGeometry(track, moving[name]).paint_ghost(painter, theme.track(name))
            self._static_layer = key, layer
        return self._static_layer[1]

    def _old_tracks(self) -> dict[str, Track]:
        """Return the tracks without the preview. On another stretch of time, they would only be clutter."""
        committed = self._workspace.document.committed_shown
        return dict(committed.tracks) if committed.duration == self._workspace.shown.duration else {}

    def _paint_tiers(
        self, painter: QPainter, tiers: list[Tier], plot: CoordinateMap, theme: Theme, *, vector: bool
    ) -> None:
        selected = self._workspace.document.selected_points
        maps = {track.name: track.geometry.coords for tier in tiers for track in tier}
        self._real_voice.paint_ghosts(painter, maps, theme)
        for tier in filter(None, tiers):
            painter.save()
            painter.setClipRect(plot.rect.adjusted(0, -7, 0, 7), _WITHIN)
            for track in tier:
                track.geometry.paint_line(painter, track.style, vector=vector)
            painter.restore()
            painter.save()
            painter.setClipRect(plot.rect.adjusted(-9, -8, 9, 8), _WITHIN)
            for track in tier:
                track.geometry.paint_points(painter, track.style, selected.get(track.name), vector=vector)
            painter.restore()

    def _paint_labels(self, painter: QPainter, rect: QRectF, tracks: list[ShownTrack], theme: Theme) -> None:
        """Paint each name beside its line's end. That of the track in front has a cross, to let go of it."""
        ends = [track.geometry.y_at(rect.right()) for track in tracks]
        places = spread_labels(ends, _LABEL_HEIGHT_PX, rect.top() - 1, rect.bottom() + 1)
        self._labels = {}
        for track, end, y in zip(tracks, ends, places, strict=True):
            font = small_font(painter.font(), bold=track.style.colour == theme.track(track.name))
            font.setUnderline(track.name == self._workspace.controls.current_track)
            painter.setFont(font)
            painter.setPen(track.style.colour)
            if abs(y - end) > 2 and rect.top() - 1 <= end <= rect.bottom() + 1:
                painter.drawLine(QPointF(rect.right() + 4, end), QPointF(rect.right() + 11, y))
            box = QRectF(rect.right() + 13, y - _LABEL_HEIGHT_PX / 2, 0, _LABEL_HEIGHT_PX)
            flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
            painter.setPen(theme.track(track.name))  # The name of a receded track is lighter, but not paler.
            painter.drawText(box, flags, track.name)
            width = painter.fontMetrics().horizontalAdvance(track.name)
            if track.name == self.stack.in_front:
                painter.setFont(small_font(font))
                painter.drawText(box.translated(width + 1, 0), flags, "×")
                width += 11
            box.setWidth(width + 2)
            self._labels[track.name] = box
