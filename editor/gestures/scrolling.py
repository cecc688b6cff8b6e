"""What the wheel and the trackpad do in a lane."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QNativeGestureEvent, QWheelEvent

from editor.coordinate_map import CoordinateMap
from editor.state.timeline import Timeline


class Scroller:
    """Scrolls and zooms for one lane. `zoom_range` narrows the lane's range of values by a factor."""

    def __init__(self, timeline: Timeline, zoom_range: Callable[[float], None]) -> None:
        self._timeline, self._zoom_range = timeline, zoom_range

    def wheel(self, event: QWheelEvent, coords: CoordinateMap) -> None:
        notches = (event.angleDelta().y() or event.angleDelta().x()) / 120
        if event.position().x() < coords.rect.left():
            self._zoom_range(1.15**notches)
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._timeline.zoom(1.3**notches, coords.time(event.position().x()))
        else:
            self._timeline.scroll(-notches * self._timeline.view_length / 10)

    def gesture(self, event: QNativeGestureEvent, coords: CoordinateMap) -> bool:
        """Handle a gesture on the trackpad, and return whether it meant anything here."""
        return False
