"""The column of panels beside the lanes."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QTabWidget, QVBoxLayout, QWidget

from editor.panels.inspector import Inspector
from editor.panels.spectrum_panel import SpectrumPanel
from editor.panels.tracks_panel import TracksPanel
from editor.panels.vowel_plane import VowelPlane
from editor.state.workspace import Workspace

_MIN_HEIGHT_FOR_BOTH_PLOTS_PX = 700
"""From this height on, the two plots stand one above the other, and not behind tabs."""
_MIN_HEIGHT_PX = 365
_ROOM_BELOW_LIST_PX = 290
"""The list of tracks scrolls rather than leave less than this to the inspector and a plot."""


class SidePanel(QWidget):
    """The list of tracks, the inspector, the vowel plane and the spectral slice."""

    wanted = Signal()
    """Emitted when the panel must come into sight, because the user is about to type in it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.tracks, self.inspector = TracksPanel(workspace), Inspector(workspace)
        self.vowels, self.spectrum = VowelPlane(workspace), SpectrumPanel(workspace)
        self._upper, self._lower = QTabWidget(), QTabWidget()
        self._upper.addTab(self.vowels, "Vowel plane")
        self._lower.addTab(self.spectrum, "Spectral slice")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 2)
        layout.setSpacing(5)
        layout.addWidget(self.tracks)
        layout.addWidget(QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken))
        layout.addWidget(self.inspector)
        for tabs, stretch in ((self._upper, 5), (self._lower, 4)):
            tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            tabs.setMinimumHeight(110)
            layout.addWidget(tabs, stretch)
        layout.addStretch()
        self.setMinimumSize(270, _MIN_HEIGHT_PX)
        workspace.controls.names_changed.connect(self._arrange_plots)

    def type_value(self, typed: str = "") -> None:
        """Begin editing the inspector's value, or its time if the selected points are of different groups."""
        self.wanted.emit()
        if self.inspector.value.isEnabled():
            self.inspector.value.begin_editing(typed)
        else:
            self.inspector.time.begin_editing(typed)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange_plots()

    def _arrange_plots(self) -> None:
        """Shorten the list and put the plots behind tabs, so that the window need not outgrow the screen."""
        self.tracks.fit_height(self.height() - _ROOM_BELOW_LIST_PX)
        home = self._lower if self.height() >= _MIN_HEIGHT_FOR_BOTH_PLOTS_PX else self._upper
        if home.indexOf(self.spectrum) < 0:
            home.addTab(self.spectrum, "Spectral slice")
            self._lower.setVisible(home is self._lower)
