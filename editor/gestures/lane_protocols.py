"""All that gestures need of a lane. The lanes in `editor.views` have these members."""

from collections.abc import Sequence
from typing import Protocol

from PySide6.QtCore import QPointF, QRectF, SignalInstance

from editor.coordinate_map import CoordinateMap
from editor.state.workspace import Workspace
from synthcore.model.edits.points import Points


class GestureSource(Protocol):
    """The signals by which a lane hands the mouse to a `GestureDriver`."""

    @property
    def gesture_began(self) -> SignalInstance: ...
    @property
    def dragged(self) -> SignalInstance: ...
    @property
    def released(self) -> SignalInstance: ...


class GestureLane(Protocol):
    """Any lane. Its `coords` are read anew at each move, since the view may scroll during a drag."""

    workspace: Workspace

    @property
    def coords(self) -> CoordinateMap: ...


class GestureAxis(Protocol):
    """The axis of some tracks. `ValueAxis` describes these members."""

    names: tuple[str, ...]

    def set_range(self, low: float, high: float) -> None: ...
    def widened(self, low: float, high: float, lowest: float, highest: float) -> tuple[float, float]: ...
    def make_room_for(self, lowest: float, highest: float) -> None: ...


class TrackGestureLane(GestureLane, Protocol):
    """A lane of tracks. `TrackLane` describes these members."""

    rubber_band: QRectF | None

    def axis_of(self, name: str) -> GestureAxis: ...
    def coords_of(self, name: str) -> CoordinateMap: ...
    def value_at(self, name: str, time: float, y: float, coords: CoordinateMap) -> float: ...
    def points_in(self, box: QRectF) -> Points: ...
    def siblings(self) -> Sequence["TrackGestureLane"]: ...
    def show_drag_label(self, at: QPointF | None, text: str) -> None: ...
    def redraw(self) -> None: ...
    def mapToGlobal(self, position: QPointF, /) -> QPointF: ...
    def mapFromGlobal(self, position: QPointF, /) -> QPointF: ...
