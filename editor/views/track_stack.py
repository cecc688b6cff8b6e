"""How a lane's tracks look, and in which order they lie. Painting and the mouse both follow this order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from PySide6.QtCore import QPointF, Qt

from editor.coordinate_map import CoordinateMap
from editor.state.controls import MUTE_TARGETS
from editor.state.workspace import Workspace
from editor.theme import Theme, paled
from editor.views.track_geometry import TrackGeometry, TrackStyle
from editor.views.value_axis import ValueAxis
from synthcore.model.engines import VOICES
from synthcore.model.parameters import PARAMETERS

POINT_HIT_DISTANCE_PX, _LINE_HIT_DISTANCE_PX = 9.0, 5.0
"""How near the mouse must be to a point or a line."""
_TIE_PX = 0.75
"""Of two things beside the mouse, the lower one must be nearer by this much to be taken."""
_CROWDED_POINT_COUNT = 40
"""From this many points of a track in view on, a lane has smaller points and no halos."""
_HEAPED_AREA_PX = 500
"""With less area than this for each point, those of three or more tracks hide each other."""
_RECEDED_STRENGTH, _SILENT_STRENGTH, _RECEDED_SILENT_STRENGTH = 0.58, 0.36, 0.24
"""How much of its colour a track keeps behind others, where it does not sound, and in both cases."""


@dataclass(frozen=True)
class Hit:
    """The track under the mouse, and which part of it. `index` is that of the point, if the part is one."""

    name: str
    kind: Literal["point", "line", "label", "space"]
    index: int = 0


@dataclass(frozen=True)
class ShownTrack:
    name: str
    geometry: TrackGeometry
    style: TrackStyle


Tier = list[ShownTrack]
"""Tracks from the lowest up, whose points lie above all their lines."""


class TrackStack:
    """Arranges the tracks of a lane's axes. The first axis is the lane's own, and any other is a guest."""

    def __init__(self, workspace: Workspace, axis: ValueAxis, *, on_spectrogram: bool) -> None:
        self._workspace, self._on_spectrogram = workspace, on_spectrogram
        self.axes: Sequence[ValueAxis] = [axis]
        self._geometries: dict[str, TrackGeometry] = {}

    @property
    def names(self) -> list[str]:
        """The tracks that are not hidden."""
        hidden = self._workspace.controls.flags["hidden"]
        return [name for axis in self.axes for name in axis.names if name not in hidden]

    @property
    def in_front(self) -> str | None:
        """The current track, if there are others in this lane to recede behind it."""
        current, names = self._workspace.controls.current_track, self.names
        return current if current in names and len(names) > 1 else None

    def axis_of(self, name: str) -> ValueAxis:
        return next(axis for axis in self.axes if name in axis.names)

    def geometry(self, name: str, plot: CoordinateMap) -> TrackGeometry:
        """Return a track in the rectangle and times of `plot`, on its own axis."""
        track, silent = self._workspace.shown.tracks[name], self._workspace.silences.of(name)
        known, coords = self._geometries.get(name), self.axis_of(name).applied_to(plot)
        if known is None or known.track is not track or known.silent is not silent or known.coords != coords:
            known = self._geometries[name] = TrackGeometry(track, coords, silent)
        return known

    def is_heaped(self, plot: CoordinateMap) -> bool:
        """Return whether there is room for the points of the current track only."""
        return _is_heaped([self.geometry(name, plot) for name in self.names], plot)

    def tiers(
        self, plot: CoordinateMap, theme: Theme, hovered: str | None = None, *, figure: bool = False
    ) -> list[Tier]:
        """Return the locked tracks, the others and the current one. So nothing locked covers the editable.

        A `figure` has all the points that the user asked for, even in a heap.
        """
        controls, in_front = self._workspace.controls, self.in_front
        geometries = {name: self.geometry(name, plot) for name in self.names}
        is_crowded = any(len(geometry.x) >= _CROWDED_POINT_COUNT for geometry in geometries.values())
        is_heaped = not figure and _is_heaped(list(geometries.values()), plot)
        tiers: list[Tier] = [[], [], []]
        for name in sorted(geometries, key=lambda n: not PARAMETERS[n].shared):
            is_current, is_locked = name == controls.current_track, controls.has_flag(name, "locked")
            style = _style(
                name,
                theme,
                self._pen_style(name),
                is_bold=is_current or name == hovered,
                recedes=bool(in_front) or self._workspace.steps.recedes(name),
                is_guest=name not in self.axes[0].names,
                is_thin=is_heaped and not self._on_spectrogram,
                is_crowded=is_crowded,
                halo=self._on_spectrogram and not is_crowded,
                shows_points=not (is_locked or (is_heaped and not is_current) or geometries[name].is_dense),
            )
            tiers[0 if is_locked else 1 + is_current].append(ShownTrack(name, geometries[name], style))
        return tiers

    def _pen_style(self, name: str) -> Qt.PenStyle:
        controls = self._workspace.controls
        muted = any(name in (what, MUTE_TARGETS[what]) for what in controls.flags["muted"])
        muted |= controls.has_flag("An", "muted") and name in VOICES[self._workspace.shown.voice].noise_tracks
        is_dotted = bool(PARAMETERS[name].shared) and self._on_spectrogram
        pens = Qt.PenStyle
        return pens.DashLine if muted else pens.DotLine if is_dotted else pens.SolidLine

    def hit_at(self, position: QPointF, plot: CoordinateMap, theme: Theme) -> Hit | None:
        """Return the editable point or line that is seen at a position, or else the nearest within reach."""
        pixel = position + QPointF(0.5, 0.5)
        if not (marks := list(self._marks_near(pixel, self.tiers(plot, theme)[1:]))):
            return None
        nearest = min(gap for gap, _ in marks)
        top = next(hit for gap, hit in marks if gap <= (nearest + _TIE_PX if nearest > 0 else 0))
        # On its own line, a point is taken from further off.
        return next(hit for _, hit in marks if hit.name == top.name)

    def _marks_near(self, pixel: QPointF, tiers: list[Tier]) -> Iterator[tuple[float, Hit]]:
        """Yield the painted points and lines within reach from the top down, each after its gap in pixels."""
        selected = self._workspace.document.selected_points
        for tier in reversed(tiers):
            for shown in reversed(tier):
                gap, index = shown.geometry.nearest_point(pixel, shown.style, selected.get(shown.name))
                if gap + shown.style.radius <= POINT_HIT_DISTANCE_PX:
                    yield gap, Hit(shown.name, "point", index)
            for shown in reversed(tier):
                distance, rect = shown.geometry.distance_to_line(pixel), shown.geometry.coords.rect
                if distance <= _LINE_HIT_DISTANCE_PX and pixel.x() <= rect.right() + 1:
                    yield distance - shown.style.width / 2, Hit(shown.name, "line")


def _is_heaped(geometries: list[TrackGeometry], plot: CoordinateMap) -> bool:
    counts = [len(geometry.x) for geometry in geometries]
    area = plot.rect.width() * plot.rect.height()
    return len(counts) > 2 and max(counts) >= _CROWDED_POINT_COUNT and area < _HEAPED_AREA_PX * sum(counts)


@lru_cache(maxsize=256)  # Every move of a drag asks for the same.
def _style(
    name: str,
    theme: Theme,
    line: Qt.PenStyle,
    *,
    is_bold: bool,
    recedes: bool,
    is_guest: bool,
    is_thin: bool,
    is_crowded: bool,
    halo: bool,
    shows_points: bool,
) -> TrackStyle:
    colour = theme.track(name)
    style = TrackStyle(
        colour,
        paled(colour, theme.background, _SILENT_STRENGTH),
        theme.background,
        width=2.6 if is_guest else 1.8,
        line=line,
        halo=is_guest or halo,
        radius=2.4 + 0.6 * is_guest if is_crowded else 3.6,
        shows_points=shows_points,
        has_square_points=is_guest,
    )
    if is_bold:
        return replace(style, width=style.width + 0.8)
    return _receded(style, is_crowded) if recedes else replace(style, width=1.3) if is_thin else style


def _receded(style: TrackStyle, is_crowded: bool) -> TrackStyle:
    return replace(
        style,
        colour=paled(style.colour, style.background, _RECEDED_STRENGTH),
        silent_colour=paled(style.colour, style.background, _RECEDED_SILENT_STRENGTH),
        width=style.width - (0.8 if is_crowded else 0.3),
        halo=False,
        radius=min(style.radius, 2.8),
    )
