"""All lanes, one above the other, and the gesture that is under way in them."""

from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QScrollBar, QSplitter, QVBoxLayout, QWidget

from editor.state.workspace import Workspace
from editor.views.fold import Fold
from editor.views.gestures import Gesture
from editor.views.lane import Lane
from editor.views.lane_specs import FORMANT_LANE, TRACK_LANES
from editor.views.marker_lane import MarkerLane
from editor.views.ruler import Ruler
from editor.views.spectrogram_lane import SpectrogramLane
from editor.views.track_lane import TrackLane
from editor.views.waveform_lane import WaveformLane
from editor.workers.renderer import Rendered, Request
from synthcore.model.errors import SynthError

WAVEFORM_WEIGHT = 84

_SHAKE = 3
"""Pixels that the mouse may stray in a click."""
_BEYOND = 10
"""Pixels outside the plot from which a held drag scrolls the view or widens the range."""
_SCROLL_STEPS = 1_000_000


class LaneStack(QWidget):
    menu_wanted = Signal(object, object)
    typing_wanted = Signal(str)
    """The user has begun to type a value for the selected points; perhaps with its first character."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.waveform, self.markers = WaveformLane(workspace), MarkerLane(workspace)
        self.spectrogram, self.ruler = SpectrogramLane(workspace), Ruler(workspace)
        self.folds = [Fold(TrackLane(workspace, spec)) for spec in TRACK_LANES]
        self.track_lanes: list[TrackLane] = [self.spectrogram, *(fold.lane for fold in self.folds)]
        self.lanes: list[Lane] = [self.waveform, self.markers, *self.track_lanes, self.ruler]
        self.scroll_bar = QScrollBar(Qt.Orientation.Horizontal)
        self._gesture: Gesture | None = None
        self._pointer = QPointF(), Qt.KeyboardModifier.NoModifier
        self._edge_timer = QTimer(self, interval=30)
        self._lay_out()
        self._connect()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def _lay_out(self) -> None:
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=2)
        self.waveform.setMinimumHeight(58)
        self.spectrogram.setMinimumHeight(110)
        parts: list[QWidget] = [self.waveform, self.markers, self.spectrogram, *self.folds]
        for widget in parts:
            self._splitter.addWidget(widget)
        self._splitter.setFocusProxy(self)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._splitter, 1)
        layout.addWidget(self.ruler)
        layout.addWidget(self.scroll_bar)

    def _connect(self) -> None:
        for lane in self.lanes:
            lane.gesture_began.connect(self._begin)
            lane.dragged.connect(self._drag)
            lane.released.connect(self._release)
            lane.menu_wanted.connect(self._offer_menu)
            lane.restyle()
        for lane in self.track_lanes:
            lane.typing_wanted.connect(lambda: self.typing_wanted.emit(""))
            lane.fit_range()
        for fold in self.folds:
            fold.setFocusProxy(self)
            fold.toggled.connect(self.share_height)
        self._edge_timer.timeout.connect(self._push_edges)
        self._workspace.document.replaced.connect(self.cancel_gesture)
        self._workspace.timeline.view_changed.connect(self._follow_view)
        self.scroll_bar.valueChanged.connect(self._scroll_to)
        self._follow_view()

    def share_height(self) -> None:
        """Gives each lane its usual share."""
        weights = [WAVEFORM_WEIGHT, 0, FORMANT_LANE.weight]
        weights += [0 if fold.folded else fold.lane.spec.weight for fold in self.folds]
        self._splitter.setSizes([10 * weight or 1 for weight in weights])

    def request(self) -> Request:
        """For the sound and pictures that these lanes want now."""
        workspace, timeline = self._workspace, self._workspace.timeline
        return Request(
            workspace.sketch,
            workspace.controls.flags["muted"],
            (timeline.start, timeline.end),
            self.spectrogram.picture_size,
            self.spectrogram.settings,
            workspace.focus_time,
        )

    def show_rendered(self, rendered: Rendered) -> None:
        self.waveform.show_rendered(rendered)
        self.spectrogram.show_rendered(rendered)

    def fit_ranges(self) -> None:
        for lane in self.track_lanes:
            lane.fit_range()
        self.waveform.fit_range()

    # Gestures.

    def cancel_gesture(self) -> bool:
        """Returns whether there was one."""
        if self._gesture is None:
            return False
        self._workspace.document.cancel()
        self._finish()
        return True

    def _begin(self, lane: Lane, gesture: Gesture | None) -> None:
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

    def _release(self) -> None:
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

    def _offer_menu(self, position: object, entries: object) -> None:
        if self._gesture is None:
            self.menu_wanted.emit(position, entries)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text() and event.text() in "0123456789.,":
            self._release()
            self.typing_wanted.emit(event.text())
        else:
            super().keyPressEvent(event)

    # The scroll bar.

    def _follow_view(self) -> None:
        timeline, bar = self._workspace.timeline, self.scroll_bar
        page = max(1, round(timeline.span / timeline.duration * _SCROLL_STEPS))
        bar.blockSignals(True)
        bar.setRange(0, _SCROLL_STEPS - page)
        bar.setPageStep(page)
        bar.setSingleStep(max(1, page // 10))
        bar.setValue(round(timeline.start / timeline.duration * _SCROLL_STEPS))
        bar.blockSignals(False)

    def _scroll_to(self, value: int) -> None:
        timeline = self._workspace.timeline
        timeline.scroll(value / _SCROLL_STEPS * timeline.duration - timeline.start)
