"""The base class of gestures. A gesture is what happens between a mouse press and its release."""

from PySide6.QtCore import QPointF, Qt

from editor.gestures.lane_protocols import GestureLane

SHIFT = Qt.KeyboardModifier.ShiftModifier
CONTROL = Qt.KeyboardModifier.ControlModifier
ALT = Qt.KeyboardModifier.AltModifier


class Gesture:
    """A lane creates one at a press at `origin`, in its own pixels, and a `GestureDriver` calls its methods.

    A gesture only previews its edit. At the release, `commit` makes that one undo step.
    """

    label = ""
    """The undo step's name."""
    auto_scrolls = True
    """Whether holding the mouse beside the plot scrolls the view."""

    def __init__(self, lane: GestureLane, origin: QPointF) -> None:
        self.lane, self.origin = lane, origin
        self.workspace = lane.workspace
        self.moved = False

    def move(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        """Follow the mouse, once it has gone further than a shaky click does. This may raise `SynthError`."""

    def click(self) -> None:
        """Handle a release at which the mouse had not moved."""

    def commit(self) -> None:
        """Make what was previewed one undo step, after a release."""
        self.workspace.document.commit(self.label)

    def end(self) -> None:
        """Clean up after a release or a cancellation."""
