"""The splitter that holds the lanes. It takes the height that it is given, and never enlarges the window."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from editor.views.height_sharing import Claim, share_height

_MIN_HEIGHT_PX = 240


class LaneColumn(QSplitter):
    height_changed = Signal()

    def __init__(self, parts: Sequence[QWidget]) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=2)
        self._parts = parts
        for part in parts:
            self.addWidget(part)

    def heights_for(self, claims: Mapping[QWidget, Claim]) -> dict[QWidget, int]:
        return share_height(self.height(), claims, self.handleWidth())

    def show_only(self, heights: Mapping[QWidget, int], claims: Mapping[QWidget, Claim]) -> None:
        """Give these parts their heights, and hide the others. A handle stops at a part's least height."""
        for part in heights:
            part.setMinimumHeight(claims[part].least)
        for part in sorted(self._parts, key=heights.__contains__):
            part.setVisible(part in heights)
        self.setSizes([heights.get(part, 0) for part in self._parts])

    def minimumSizeHint(self) -> QSize:
        return QSize(super().minimumSizeHint().width(), _MIN_HEIGHT_PX)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().height() != event.oldSize().height():
            self.height_changed.emit()
