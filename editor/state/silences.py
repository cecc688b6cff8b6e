"""Where the shown tracks do not sound."""

from PySide6.QtCore import QObject, Signal

from editor.state.document import Document
from synthcore.model.track import Floats
from synthcore.stimuli.silent_stretches import SilentStretches


class Silences(QObject):
    """The silent stretches of the shown sketch. They follow a form's preview, but hold still in a drag."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._stretches = SilentStretches(document.sketch)
        document.form_previewed.connect(self._follow)
        document.committed.connect(self._follow)
        document.changed.connect(self._follow_unless_previewing)

    def of(self, name: str) -> Floats:
        """Return a track's stretches. The same array comes back until they change."""
        return self._stretches.of(name)

    def _follow_unless_previewing(self) -> None:
        if not self._document.is_previewing:
            self._follow()

    def _follow(self) -> None:
        if not self._stretches.holds_for(self._document.sketch):
            self._stretches = SilentStretches(self._document.sketch)
            self.changed.emit()
