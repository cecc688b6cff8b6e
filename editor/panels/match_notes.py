"""A strip below the lanes with the notes on the last match. It never takes the focus."""

from html import escape

from PySide6.QtWidgets import QSizePolicy, QToolBar, QVBoxLayout, QWidget

from editor.formatting import as_sentence
from editor.icons import icon
from editor.widgets import ElidedLabel, small_button


class MatchNotes(QToolBar):
    """A toolbar with one line for each note. It is hidden while there are none."""

    def __init__(self) -> None:
        super().__init__("Notes on the match", movable=False)
        self.lines: list[ElidedLabel] = []
        self._column = QVBoxLayout(holder := QWidget())
        self._column.setContentsMargins(6, 2, 6, 2)
        self._column.setSpacing(2)
        holder.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.dismiss = small_button(icon("cancel"), "Close these notes")
        self.dismiss.clicked.connect(self.hide)
        self.addWidget(holder)
        self.addWidget(self.dismiss)
        self.hide()

    def show_notes(self, notes: tuple[str, ...]) -> None:
        for line in self.lines:
            line.hide()
            line.deleteLater()
        self.lines = [ElidedLabel("accent", shrinks=True) for _ in notes]
        for line, note in zip(self.lines, notes, strict=True):
            line.show_text(f"{as_sentence(note)}.")
            line.setToolTip(f"<p>{escape(line.text())}</p>")
            self._column.addWidget(line)
        self.setVisible(bool(notes))
