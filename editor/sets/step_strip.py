"""The strip below the lanes: a card for each stimulus of the set, and the set's cautions."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtWidgets import QFrame, QToolButton, QVBoxLayout, QWidget

from editor.icons import icon
from editor.sets.caution_bar import CautionBar
from editor.sets.set_preview import SetPreview
from editor.sets.step_grid import StepGrid
from editor.views.lane import LEFT_MARGIN_PX, is_in_tall_window
from editor.widgets import ElidedLabel, claim_keys

_WAITING_MS = 700
"""Cards that are out of date for longer than this are said to be so."""


class StepStrip(QWidget):
    """It takes the height that it needs, and is hidden while the document is a single sketch.

    While `is_dragging` says so, it keeps its height, since a lane must not move under the mouse.
    """

    def __init__(self, preview: SetPreview, is_dragging: Callable[[], bool]) -> None:
        super().__init__()
        self._is_dragging, self._is_table_open = is_dragging, False
        self._after_drag = QTimer(self, interval=50, singleShot=True)
        self._after_drag.timeout.connect(self._fit_height)
        self._preview, self._player = preview, preview.step_player
        self.grid, self.cautions = StepGrid(preview), CautionBar(preview)
        self.play_all_button = QToolButton(self.grid)
        self.play_all_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.play_all_button.setIconSize(QSize(12, 12))
        self.play_all_button.setGeometry(3, 3, LEFT_MARGIN_PX - 8, 21)
        self.play_all_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.play_all_button.setToolTip("Play all steps in a row. Esc stops.")
        self.play_all_button.clicked.connect(self._play_all_or_stop)
        self.waiting_note = ElidedLabel("faint", self.grid)
        self.waiting_note.setText("Updating…")
        self.waiting_note.setGeometry(5, 24, LEFT_MARGIN_PX - 6, 14)
        self.waiting_note.hide()
        self._waiting_timer = QTimer(self, interval=_WAITING_MS, singleShot=True)
        self._waiting_timer.timeout.connect(self.waiting_note.show)
        rule = QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.setSizeConstraint(layout.SizeConstraint.SetNoConstraint)
        for widget in (rule, self.grid, self.cautions):
            layout.addWidget(widget)
        self._player.changed.connect(self._follow_player)
        preview.changed.connect(self._follow_preview)
        self._follow_player()
        if preview.design is None:
            self.hide()

    def make_way_for_table(self, is_open: bool) -> None:
        """Hide the cards while the table is open in a window that has no room for both."""
        self._is_table_open = is_open
        self.grid.setHidden(is_open and not is_in_tall_window(self))

    def _fit_height(self) -> None:
        if self._is_dragging():
            self._after_drag.start()
        else:
            self.setFixedHeight(self.sizeHint().height())

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Show):
            self._fit_height()
        return super().event(event)

    def _follow_preview(self) -> None:
        self.setVisible(self._preview.design is not None)
        self._fit_height()
        if self._preview.has_current_cards:
            self._waiting_timer.stop()
            self.waiting_note.hide()
        elif not self._waiting_timer.isActive():
            self._waiting_timer.start()

    def _play_all_or_stop(self) -> None:
        if self._player.plays_all:
            self._player.stop()
        elif self.grid.table:
            self._player.play_all(self.grid.table.in_reading_order())

    def _follow_player(self) -> None:
        self.play_all_button.setText("Stop" if self._player.plays_all else "All")
        self.play_all_button.setIcon(icon("stop" if self._player.plays_all else "play"))

    def showEvent(self, event: QEvent) -> None:
        self.window().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Let Esc stop a step wherever the focus is, and look at the source files when the user returns."""
        if event.type() == QEvent.Type.WindowActivate:
            self._preview.review_again()
        elif event.type() == QEvent.Type.Resize:
            self.grid.lay_out()
            self.make_way_for_table(self._is_table_open)
        elif self._player.is_playing and claim_keys(event, (Qt.Key.Key_Escape,)):
            self._player.stop()
            return True
        return False
