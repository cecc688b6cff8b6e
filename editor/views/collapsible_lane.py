"""A lane that can be folded away, the buttons in a lane's corner, and the row that brings lanes back."""

from collections.abc import Collection, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtWidgets import QToolBar, QVBoxLayout, QWidget

from editor.icons import icon
from editor.views.lane import Lane
from editor.views.painting import small_font
from editor.views.track_lane import TrackLane
from editor.widgets import small_button
from synthcore.model.parameters import PARAMETERS

_ROW_HEIGHT_PX, _BUTTON_PX = 21, 19


class LaneButtons(QObject):
    """The buttons at a lane's top right: one that enlarges it, and below that one that folds it."""

    def __init__(self, lane: Lane, *, folds: bool) -> None:
        super().__init__(lane)
        self._folds = folds
        self.enlarge = small_button(icon("enlarge"), "Enlarge this lane")
        self.fold = small_button(icon("fold"), "Fold this lane away")
        for button in (self.enlarge, self.fold):
            button.setParent(lane)
        lane.installEventFilter(self)
        self.show_state(is_enlarged=False, is_current=False)

    def show_state(self, *, is_enlarged: bool, is_current: bool) -> None:
        """Show what a click does. The tooltip names the key only where that would do the same."""
        tip = "Bring the other lanes back" if is_enlarged else "Give this lane most of the height"
        self.enlarge.setToolTip(tip + " (F)" * (is_enlarged or is_current))
        self.enlarge.setIcon(icon("shrink" if is_enlarged else "enlarge"))
        self.enlarge.setAutoRaise(not is_enlarged)
        self.fold.setVisible(self._folds and not is_enlarged)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            for row, button in enumerate((self.enlarge, self.fold)):
                button.setGeometry(watched.width() - _BUTTON_PX, row * _BUTTON_PX, _BUTTON_PX, _BUTTON_PX)
        return False


class CollapsibleLane(QWidget):
    """Holds a `TrackLane`, and whether it is wanted. The `LaneStack` shows and hides it."""

    toggled = Signal()
    opened = Signal(object)
    """Emitted with this widget when the user has unfolded it."""

    def __init__(self, lane: TrackLane) -> None:
        super().__init__()
        self.lane = lane
        self.folded = False
        self.has_room = True
        """A lane without room looks folded, but comes back by itself."""
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(lane)

    @property
    def is_wanted(self) -> bool:
        return bool(self.lane.names) and not self.folded

    @property
    def is_open(self) -> bool:
        """Whether it is shown while no lane is enlarged."""
        return self.is_wanted and self.has_room

    def set_folded(self, folded: bool) -> None:
        self.folded = folded
        self.toggled.emit()

    def open(self) -> None:
        self.folded = False
        self.opened.emit(self)


class FoldedLaneRow(QToolBar):
    """One row with a button for each lane out of sight. Those that do not fit go into a menu at its end."""

    lane_requested = Signal(object)

    def __init__(self, lanes: Sequence[TrackLane]) -> None:
        super().__init__()
        self.setFont(small_font(self.font()))
        self.setIconSize(QSize(10, 10))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setStyleSheet("QToolBar { border: none; padding: 0; spacing: 0; }")
        self.setFixedHeight(_ROW_HEIGHT_PX)
        self.buttons = {lane: self.addAction(icon("unfold"), lane.spec.title) for lane in lanes}
        for lane, action in self.buttons.items():
            action.setFont(self.font())
            action.triggered.connect(partial(self._request, lane))

    def _request(self, lane: TrackLane) -> None:
        self.lane_requested.emit(lane)

    def offer(self, lanes: Collection[TrackLane]) -> None:
        for lane, action in self.buttons.items():
            action.setVisible(lane in lanes)
            tracks = (f"{name}: {PARAMETERS[name].title}" for name in lane.names)
            action.setToolTip("\n".join(["Show the lane of", *tracks]))
