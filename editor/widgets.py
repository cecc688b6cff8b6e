"""Small widgets that several parts of the window use."""

from typing import Literal, TypeVar

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QFocusEvent, QIcon, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QLineEdit, QTableView, QToolButton, QWidget

from editor.theme import theme_of

W = TypeVar("W", bound=QWidget)
ColourRole = Literal["foreground", "faint", "accent", "alarm"]
"""The names of the colours of a `Theme` in which text is shown."""
DELETE_KEYS = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
"""The key that a Mac calls Delete is Qt's Backspace."""


def key_of(event: QKeyEvent, ignored: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier) -> QKeySequence:
    """Return a key with its modifiers as a shortcut. A key of the number pad counts as the ordinary one."""
    return QKeySequence(
        event.key() | (event.modifiers() & ~(ignored | Qt.KeyboardModifier.KeypadModifier)).value
    )


def is_typed_with_alt_gr(event: QKeyEvent) -> bool:
    """Return whether a key gives a letter such as ą or þ with AltGr, which Windows reports as Ctrl+Alt."""
    alt_gr = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
    text = event.text()
    is_special = bool(text) and text.isprintable() and not (text.isascii() and text.isalnum())
    return event.modifiers() & alt_gr == alt_gr and is_special


def claim_keys(event: QEvent, keys: tuple[Qt.Key, ...]) -> bool:
    """Keep the window's shortcuts from taking `keys` from a widget, and return whether `event` was one."""
    if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and event.key() in keys:
        event.accept()
        return True
    return False


class InlineEdit(QLineEdit):
    """A line edit in which Enter, Tab or a click elsewhere commits what was typed, and Esc drops it."""

    text_committed = Signal(str)
    editing_ended = Signal()
    """Emitted on Enter or Esc, after which the keyboard focus should go back to the lanes."""

    focus_lost = Signal()

    def begin_editing(self, typed: str = "") -> None:
        """Take the focus and select the text. `typed` replaces it, if the user has already begun to type."""
        self.setFocus()
        self.selectAll()
        if typed:
            self.insert(typed)

    def commit(self) -> None:
        """Emit `text_committed` if the text was changed."""
        if self.isModified():
            self.setModified(False)
            self.text_committed.emit(self.text())

    def event(self, event: QEvent) -> bool:
        keys = (
            Qt.Key.Key_Tab,
            Qt.Key.Key_Escape,
            Qt.Key.Key_Return,
            Qt.Key.Key_Enter,
            Qt.Key.Key_Up,
            Qt.Key.Key_Down,
        )
        return claim_keys(event, keys) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.setModified(False)
        if event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.commit()
            self.editing_ended.emit()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self.commit()
            self.focus_lost.emit()


class ElidedLabel(QLabel):
    """One line of plain text in a theme colour. With `shrinks` it is elided rather than widen the window."""

    def __init__(
        self, colour_role: ColourRole = "foreground", parent: QWidget | None = None, *, shrinks: bool = False
    ) -> None:
        super().__init__(parent)
        self.colour_role: ColourRole = colour_role
        self._shrinks = shrinks
        self.setTextFormat(Qt.TextFormat.PlainText)

    def show_text(self, text: str, colour_role: ColourRole | None = None) -> None:
        """Set the text, and the colour if one is given."""
        if (text, colour_role or self.colour_role) != (self.text(), self.colour_role):
            self.colour_role = colour_role or self.colour_role
            self.setText(text)
            self.update()

    def minimumSizeHint(self) -> QSize:
        size = super().minimumSizeHint()
        return QSize(0, size.height()) if self._shrinks else size

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(getattr(theme_of(self.palette()), self.colour_role))
            rect = self.contentsRect()
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, rect.width() + 2)
            painter.drawText(rect, self.alignment(), text)


class Paragraph(QLabel):
    """Plain text in a theme colour, on as many lines as it needs."""

    def __init__(self) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.colour_role: ColourRole = "foreground"
        self.setMinimumWidth(1)  # A long file name must not widen the window.

    def show_text(self, text: str, colour_role: ColourRole = "foreground") -> None:
        self.colour_role = colour_role
        self.setText(text)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(getattr(theme_of(self.palette()), self.colour_role))
            painter.drawText(self.contentsRect(), self.alignment() | Qt.TextFlag.TextWordWrap, self.text())


def row_table() -> QTableView:
    """Return a compact table view in which one whole row is selected at a time."""
    view = QTableView(showGrid=False)
    view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
    view.setTabKeyNavigation(False)
    view.verticalHeader().hide()
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 6)
    return view


def small_button(icon: QIcon, tip: str, *, checkable: bool = False) -> QToolButton:
    """Return a flat icon button that never takes the keyboard focus from the lanes."""
    button = QToolButton(autoRaise=True)
    button.setIcon(icon)
    button.setIconSize(QSize(14, 14))
    button.setCheckable(checkable)
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button


def bold(widget: W, on: bool = True) -> W:
    """Give a widget a bold font, or a plain one, and return it."""
    font = widget.font()
    font.setBold(on)
    widget.setFont(font)
    return widget
