"""Passes mouse moves to the gesture that is under way, and commits or cancels its edit."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, QPointF, Qt, QTimer
from PySide6.QtGui import QMouseEvent

from editor.gestures.gesture import Gesture
from editor.gestures.lane_protocols import GestureSource
from editor.state.workspace import Workspace
from synthcore.model.errors import SynthError

_CLICK_TOLERANCE_PX = 3
"""How far the mouse may stray in a click."""
_AUTO_SCROLL_MARGIN_PX = 10
"""How far beside the plot a held drag begins to scroll the view."""


class GestureDriver(QObject):
    """Runs the one gesture that can be under way in a group of lanes."""

    def __init__(self, workspace: Workspace, lanes: Sequence[GestureSource], parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._gesture: Gesture | None = None
        self._pointer = QPointF(), Qt.KeyboardModifier.NoModifier
        self._auto_scroll_timer = QTimer(self, interval=30)
        self._auto_scroll_timer.timeout.connect(self._auto_scroll)
        workspace.document.replaced.connect(self.cancel)
        for lane in lanes:
            lane.gesture_began.connect(self._begin)
            lane.dragged.connect(self._drag)
            lane.released.connect(self.release)

    @property
    def is_active(self) -> bool:
        return self._gesture is not None

    def cancel(self) -> bool:
        """Cancel the gesture and drop its preview. Return whether there was one."""
        if self._gesture is None:
            return False
        self._workspace.document.cancel()
        self._finish()
        return True

    def _begin(self, gesture: Gesture | None) -> None:
        self._gesture = gesture

    def _drag(self, event: QMouseEvent) -> None:
        if gesture := self._gesture:
            self._pointer = event.position(), event.modifiers()
            if gesture.moved or (event.position() - gesture.origin).manhattanLength() > _CLICK_TOLERANCE_PX:
                gesture.moved = True
                self._move(gesture)
                if not self._auto_scroll_timer.isActive():
                    self._auto_scroll_timer.start()

    def _move(self, gesture: Gesture) -> None:
        try:
            gesture.move(*self._pointer)
        except SynthError as error:  # The sketch stays at the last place that was possible.
            self._workspace.error_posted.emit(str(error))

    def release(self) -> None:
        """End the gesture, and commit its preview as one undo step."""
        if gesture := self._gesture:
            self._finish()
            if not gesture.moved:
                gesture.click()
            gesture.commit()

    def _finish(self) -> None:
        gesture, self._gesture = self._gesture, None
        self._auto_scroll_timer.stop()
        if gesture:
            gesture.end()

    def _auto_scroll(self) -> None:
        if not (gesture := self._gesture) or not gesture.auto_scrolls:
            return
        lane, position, timeline = gesture.lane, self._pointer[0], self._workspace.timeline
        before = lane.coords
        plot = before.rect.adjusted(-_AUTO_SCROLL_MARGIN_PX, 0, _AUTO_SCROLL_MARGIN_PX, 0)
        if sideways := max(0, position.x() - plot.right()) - max(0, plot.left() - position.x()):
            timeline.scroll(sideways / 2 * before.seconds_per_pixel)
        if lane.coords != before:
            self._move(gesture)
