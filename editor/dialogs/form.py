"""A small form that stays open, and says why, until its values can be used."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QWidget,
)

from editor.theme import theme_of
from editor.wording import plain, sentence, typed_number
from synthcore.model.errors import SynthError

_WIDTH = 360


@dataclass(frozen=True)
class Entry:
    """A number; a tick box if `value` is a bool; a choice if there are `choices`, from value to title."""

    label: str
    value: Any
    choices: Mapping[Any, str] | None = None
    measure: str = "fraction"


class Form(QDialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        entries: dict[str, Entry],
        accept: Callable[..., object],
        *,
        about: str = "",
        preview: Callable[..., str | None] | None = None,
    ) -> None:
        """`accept` and `preview` get the values by name and may raise `SynthError`. `preview` may remark."""
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._entries, self._accept, self._preview = entries, accept, preview
        self._pause = QTimer(self, interval=150, singleShot=True)
        self._pause.timeout.connect(self._show_preview)
        self.widgets = {name: self._widget(entry) for name, entry in entries.items()}
        self.remark = _paragraph("")
        self.remark.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QFormLayout(self)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        if about:
            layout.addRow(_paragraph(about))
        for name, widget in self.widgets.items():
            layout.addRow("" if isinstance(widget, QCheckBox) else entries[name].label, widget)
        layout.addRow(self.remark)
        layout.addRow(buttons)
        next(iter(self.widgets.values())).setFocus(Qt.FocusReason.TabFocusReason)
        self._show_preview()

    def _widget(self, entry: Entry) -> QWidget:
        if entry.choices is not None:
            choice = QComboBox()
            choice.addItems(list(entry.choices.values()))
            choice.setCurrentIndex(list(entry.choices).index(entry.value))
            choice.currentIndexChanged.connect(self._changed)
            return choice
        if isinstance(entry.value, bool):
            box = QCheckBox(entry.label)
            box.setChecked(entry.value)
            box.toggled.connect(self._changed)
            return box
        field = QLineEdit(str(entry.value) if isinstance(entry.value, int) else plain(entry.value, 6))
        field.selectAll()
        field.textChanged.connect(self._changed)
        return field

    def _value(self, name: str) -> Any:
        entry, widget = self._entries[name], self.widgets[name]
        if isinstance(widget, QComboBox):
            return list(entry.choices or ())[widget.currentIndex()]
        if isinstance(widget, QLineEdit):
            text = widget.text().strip()
            whole = isinstance(entry.value, int) and text.isdecimal() and len(text) < 30
            return int(text) if whole else typed_number(text, entry.label, entry.measure)
        return isinstance(widget, QCheckBox) and widget.isChecked()

    def _changed(self) -> None:
        self._pause.start()

    def _attempt(self, use: Callable[..., object]) -> bool:
        try:
            remark = use(**{name: self._value(name) for name in self._entries})
        except SynthError as error:
            self.remark.setStyleSheet(f"color: {theme_of(self.palette()).alarm.name()}")
            self.remark.setText(sentence(error))
            return False
        self.remark.setStyleSheet("")
        self.remark.setText(remark if isinstance(remark, str) else "")
        return True

    def _show_preview(self) -> None:
        if self._preview:
            self._attempt(self._preview)

    def accept(self) -> None:
        if self._attempt(self._accept):
            super().accept()

    def done(self, result: int) -> None:
        self._pause.stop()
        super().done(result)


def _paragraph(text: str) -> QLabel:
    label = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setAlignment(Qt.AlignmentFlag.AlignTop)
    label.setFixedWidth(_WIDTH)
    return label
