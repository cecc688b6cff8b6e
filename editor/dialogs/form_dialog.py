"""A small form that stays open, and says why, until its values can be used."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLayout,
    QWidget,
)

from editor.dialogs.fields import FieldGroup, FieldSpec
from editor.formatting import as_sentence
from editor.theme import theme_of
from synthcore.model.errors import SynthError

_TEXT_WIDTH_PX, _WIDE_TEXT_WIDTH_PX = 360, 660


class FormDialog(QDialog):
    """A dialog of fields with OK and Cancel.

    `accept` is called on OK, and `preview` shortly after each change. Both get the values by name, and may
    raise `SynthError`, which is shown under the fields. `preview` may return a remark to show there.
    """

    def __init__(
        self,
        parent: QWidget,
        title: str,
        entries: dict[str, FieldSpec],
        accept: Callable[..., object],
        *,
        about: str = "",
        preview: Callable[..., str | None] | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._accept, self._preview = accept, preview
        self._debounce = QTimer(self, interval=150, singleShot=True)
        self._debounce.timeout.connect(self.refresh)
        self._fields = FieldGroup(entries)
        self._fields.changed.connect(self._debounce.start)
        self.widgets = self._fields.widgets
        width = _TEXT_WIDTH_PX if self._fields.column_count <= 1 else _WIDE_TEXT_WIDTH_PX
        self.remark = _paragraph("", width)
        self.remark.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QFormLayout(self)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        if about:
            layout.addRow(_paragraph(about, width))
        layout.addRow(self._fields)
        layout.addRow(self.remark)
        layout.addRow(buttons)
        next(iter(self.widgets.values())).setFocus(Qt.FocusReason.TabFocusReason)
        self.refresh()

    def _attempt(self, use: Callable[..., object]) -> bool:
        # Timers go on while `use` waits for a worker, and a second preview would cancel that work.
        self._debounce.stop()
        try:
            remark = use(**self._fields.values)
        except SynthError as error:
            self.remark.setStyleSheet(f"color: {theme_of(self.palette()).alarm.name()}")
            self.remark.setText(as_sentence(error))
            return False
        self.remark.setStyleSheet("")
        self.remark.setText(remark if isinstance(remark, str) else "")
        return True

    def refresh(self) -> bool:
        """Preview now, without the pause after typing. Return whether the values can be used."""
        return not self._preview or self._attempt(self._preview)

    def accept(self) -> None:
        if self._attempt(self._accept):
            super().accept()

    def done(self, result: int) -> None:
        self._debounce.stop()
        super().done(result)


def _paragraph(text: str, width: int) -> QLabel:
    label = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setAlignment(Qt.AlignmentFlag.AlignTop)
    label.setFixedWidth(width)
    return label
