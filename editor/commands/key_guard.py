"""Keeps the editor's shortcuts from taking keys that are meant for another window or for a text."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit, QPlainTextEdit, QWidget

from editor.commands import registry
from editor.widgets import DELETE_KEYS, is_typed_with_alt_gr, key_of

_CLOSE = QKeySequence("Ctrl+W")


class KeyGuard(QObject):
    """Watches each window that gets the focus.

    On macOS a dialog has no menu bar of its own, so the editor's menus take its keys unless it claims them.
    A filter on the whole application would do too, but would run Python for every event of a drag.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._shortcuts = {
            QKeySequence(key)
            for menu in registry.MENUS
            for command in registry.commands_in(menu)
            for praat in (False, True)
            for key in registry.keys_of(command, praat)
            if command.id != "quit"
        }
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusObjectChanged.connect(self._watch)

    def _watch(self, focus: QObject | None) -> None:
        if isinstance(focus, QWidget):
            focus.window().installEventFilter(self)

    def eventFilter(self, window: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.KeyPress and key_of(event) == _CLOSE and isinstance(window, QDialog):
            window.close()
            return True
        if event.type() == QEvent.Type.ShortcutOverride and (
            _edits_text(event) or (isinstance(window, QDialog) and self._is_shortcut(event))
        ):
            event.accept()
            return True
        return False

    def _is_shortcut(self, event: QKeyEvent) -> bool:
        """Some keyboards need Shift for a sign or a digit, and the shortcut is then taken without it."""
        return bool({key_of(event), key_of(event, Qt.KeyboardModifier.ShiftModifier)} & self._shortcuts)


def _edits_text(event: QKeyEvent) -> bool:
    """Return whether a key deletes words or types a letter with AltGr. Qt's fields claim neither."""
    is_in_text = isinstance(QApplication.focusWidget(), QLineEdit | QPlainTextEdit)
    return is_in_text and (event.key() in DELETE_KEYS or is_typed_with_alt_gr(event))
