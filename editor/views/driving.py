"""Driving the gesture that is under way in any of some lanes, and scrolling them."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, QPointF, Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QScrollBar

from editor.state.timeline import Timeline
from editor.state.workspace import Workspace
from editor.views.gestures import Gesture
from editor.views.lane import Lane
from editor.views.track_lane import TrackLane
from synthcore.model.errors import SynthError

_SHAKE = 3
"""Pixels that the mouse may stray in a click."""
_BEYOND = 10
"""Pixels outside the plot from which a held drag scrolls the view or widens the range."""
_SCROLL_STEPS = 100_000_000


class GestureDriver(QObject):
    def __init__(self, workspace: Workspace, lanes: Sequence[Lane], parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._gesture: Gesture | None = None
        self._pointer = QPointF(), Qt.KeyboardModifier.NoModifier
        self._edge_timer = QTimer(self, interval=30)
        self._edge_timer.timeout.connect(self._push_edges)
        workspace.document.replaced.connect(self.cancel)
        for lane in lanes:
            lane.gesture_began.connect(self._begin)
            lane.dragged.connect(self._drag)
            lane.released.connect(self.release)

    @property
    def is_active(self) -> bool:
        return self._gesture is not None

    def cancel(self) -> bool:
        """Returns whether there was one."""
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
            if gesture.moved or (event.position() - gesture.origin).manhattanLength() > _SHAKE:
                gesture.moved = True
                self._move(gesture)
                if not self._edge_timer.isActive():
                    self._edge_timer.start()

    def _move(self, gesture: Gesture) -> None:
        try:
            gesture.move(*self._pointer)
        except SynthError as error:  # The sketch stays at the last place that was possible.
            self._workspace.refused.emit(str(error))

    def release(self) -> None:
        if gesture := self._gesture:
            self._finish()
            if not gesture.moved:
                gesture.click()
            self._workspace.document.commit(gesture.label)

    def _finish(self) -> None:
        gesture, self._gesture = self._gesture, None
        self._edge_timer.stop()
        if gesture:
            gesture.end()

    def _push_edges(self) -> None:
        if not (gesture := self._gesture) or not gesture.pushes_edges:
            return
        lane, position, timeline = gesture.lane, self._pointer[0], self._workspace.timeline
        before = lane.frame
        plot = before.rect.adjusted(-_BEYOND, -_BEYOND, _BEYOND, _BEYOND)
        if sideways := max(0, position.x() - plot.right()) - max(0, plot.left() - position.x()):
            timeline.scroll(sideways / 2 * before.seconds_per_pixel)
        if gesture.grows_range and isinstance(lane, TrackLane) and not lane.reference:
            if position.y() < plot.top():
                lane.zoom_range(1 / (1 + min(plot.top() - position.y(), 60) / 3000))
            elif position.y() > plot.bottom():
                lane.lower_floor()
        if lane.frame != before:
            self._move(gesture)


class TimeScrollBar(QScrollBar):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._timeline = timeline
        timeline.view_changed.connect(self._follow_view)
        self.valueChanged.connect(self._scroll_to)
        self._follow_view()

    def _follow_view(self) -> None:
        timeline = self._timeline
        page = max(1, round(timeline.span / timeline.duration * _SCROLL_STEPS))
        self.blockSignals(True)
        self.setRange(0, _SCROLL_STEPS - page)
        self.setPageStep(page)
        self.setSingleStep(max(1, page // 10))
        self.setValue(round(timeline.start / timeline.duration * _SCROLL_STEPS))
        self.blockSignals(False)

    def _scroll_to(self, value: int) -> None:
        timeline = self._timeline
        timeline.scroll(value / _SCROLL_STEPS * timeline.duration - timeline.start)
