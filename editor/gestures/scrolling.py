"""What the wheel and the trackpad do in a lane."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from editor.coordinate_map import CoordinateMap
from editor.state.timeline import Timeline

_ANGLE_PER_NOTCH = 120
_PAUSE_MS = 300
"""After such a pause a new swipe begins. Windows does not say when the fingers are lifted."""
_TRAVEL_DECAY = 0.8
"""With each event, the travel before it counts this much less for the direction of a swipe."""
_RANGE_ZOOM_PER_NOTCH, _TIME_ZOOM_PER_NOTCH, _VIEWS_PER_NOTCH = 1.15, 1.3, 0.1
_MIN_PINCH_FACTOR, _SMART_ZOOM_FACTOR = 0.1, 4


@dataclass(frozen=True)
class WheelMove:
    """One event's move along the direction of its swipe. It is positive towards the top or the left."""

    is_sideways: bool
    notches: float
    pixels: int | None
    """How far the fingers moved, if the device tells that."""


class WheelReader:
    """Follows a swipe along its main direction, since fingers always stray a little across it."""

    def __init__(self) -> None:
        self._travel_x = self._travel_y = self._unused_steps = 0.0
        self._last_ms = 0

    def read(self, event: QWheelEvent) -> WheelMove:
        angle, pixels = event.angleDelta(), event.pixelDelta()
        # macOS gives pixels for a mouse wheel too, but as few as two for a notch.
        has_pixels = event.phase() != Qt.ScrollPhase.NoScrollPhase and not pixels.isNull()
        x, y = (pixels.x(), pixels.y()) if has_pixels else (angle.x(), angle.y())
        is_notch = not has_pixels and abs(x) + abs(y) == _ANGLE_PER_NOTCH
        has_paused = abs(event.timestamp() - self._last_ms) > _PAUSE_MS
        if is_notch or has_paused or event.phase() == Qt.ScrollPhase.ScrollBegin:
            self._travel_x = self._travel_y = self._unused_steps = 0.0
        self._last_ms = event.timestamp()
        self._travel_x = _TRAVEL_DECAY * self._travel_x + abs(x)
        self._travel_y = _TRAVEL_DECAY * self._travel_y + abs(y)
        is_sideways = self._travel_x > self._travel_y
        notches = (angle.x() if is_sideways else angle.y()) / _ANGLE_PER_NOTCH
        return WheelMove(is_sideways, notches, (x if is_sideways else y) if has_pixels else None)

    def whole_steps(self, steps: float) -> int:
        """Add up fractions of a step, and return the whole steps that are complete now."""
        self._unused_steps = round(self._unused_steps + steps, 6)
        whole = int(self._unused_steps)
        self._unused_steps -= whole
        return whole


class Scroller:
    """Scrolls and zooms for one lane. `zoom_range` narrows the lane's range of values by a factor."""

    def __init__(self, timeline: Timeline, zoom_range: Callable[[float], None]) -> None:
        self._timeline, self._zoom_range = timeline, zoom_range
        self._reader = WheelReader()

    def wheel(self, event: QWheelEvent, coords: CoordinateMap) -> None:
        move, x, timeline = self._reader.read(event), event.position().x(), self._timeline
        if not (move.notches or move.pixels):
            return
        # A flick may scroll on after the fingers are lifted, but a zoom that did would overshoot.
        is_coasting = event.phase() == Qt.ScrollPhase.ScrollMomentum
        if x < coords.rect.left() and not move.is_sideways:
            if not is_coasting and (notches := self._reader.whole_steps(move.notches)):
                self._zoom_range(_RANGE_ZOOM_PER_NOTCH**notches)
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            if not is_coasting:
                timeline.zoom(_TIME_ZOOM_PER_NOTCH**move.notches, _time_at(x, coords))
        elif move.pixels is None:
            timeline.scroll(-move.notches * _VIEWS_PER_NOTCH * timeline.view_length)
        else:
            timeline.scroll(coords.time(x - move.pixels) - coords.time(x))

    def gesture(self, event: QNativeGestureEvent, coords: CoordinateMap, lane: QWidget) -> bool:
        """Handle a gesture on the trackpad, and return whether it meant anything here."""
        # Unlike other events, this one comes with its position in the window and not in the lane.
        time, timeline = _time_at(lane.mapFromGlobal(event.globalPosition()).x(), coords), self._timeline
        if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            timeline.zoom(max(1 + event.value(), _MIN_PINCH_FACTOR), time)
        elif event.gestureType() != Qt.NativeGestureType.SmartZoomNativeGesture:
            return False
        elif timeline.view_length < timeline.duration:
            timeline.show_all()
        elif timeline.selection and timeline.selection[0] <= time <= timeline.selection[1]:
            timeline.set_view(*timeline.selection)
        else:
            timeline.zoom(_SMART_ZOOM_FACTOR, time)
        event.accept()
        return True


def _time_at(x: float, coords: CoordinateMap) -> float:
    return min(max(coords.time(x), coords.start), coords.end)
