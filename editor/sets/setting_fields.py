"""The widgets that each show one setting of a design, and say when the user has entered a value."""

import math
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPlainTextEdit,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from editor.sets.design_setting import Setting
from editor.widgets import InlineEdit, bold, claim_keys
from synthcore.model.errors import SynthError
from synthcore.model.parameters import FORMANTS
from synthcore.stimuli.morph_method import ASPECTS

_COMMON_TRACKS = ("F0", *FORMANTS, "Av", "An")
_COLUMNS, _COMMON_IN_A_ROW, _RARE_IN_A_ROW = 12, 6, 4
_MOST_PRESETS_IN_A_ROW = 4
_SHOWN_LINES = 11


class Field(QWidget):
    """The base of these widgets. A click on one that takes no text leaves the keyboard to the lanes."""

    entered = Signal()
    dropped = Signal()
    """Emitted when the user takes back what was typed."""
    left = Signal()
    """Emitted when the user has finished typing, with Enter or Esc."""

    has_label = True
    """Whether its label stands beside it. Otherwise it has the whole row."""
    takes_text = False
    """Whether what was typed stays when it is refused, or when another setting changes."""
    has_more = False
    """Whether it folds a part of itself away."""

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self.setting = setting
        self.setToolTip(setting.spec.tip)
        self.setAccessibleName(setting.spec.label)

    def read(self) -> Any:
        """Return the value that the user has entered, or raise `SynthError`."""
        raise NotImplementedError

    def show_value(self) -> None:
        """Show the value of `setting`."""
        raise NotImplementedError

    def show_more(self, on: bool) -> None:
        pass

    def commit_typed(self) -> None:
        """Enter what is still being typed."""

    def _lay_out(self, *widgets: QWidget) -> None:
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for widget in widgets:
            layout.addWidget(widget)
        self.setFocusProxy(widgets[0])


def _is_undo_or_redo(event: QEvent) -> bool:
    """Whether a widget is asked for these keys. They are the document's unless text is being typed."""
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    return event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)


class _Line(InlineEdit):
    dropped = Signal()

    def event(self, event: QEvent) -> bool:
        if _is_undo_or_redo(event) and not self.isModified():
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.dropped.emit()
        super().keyPressEvent(event)


class TextField(Field):
    """A number, a text, or a pair of texts."""

    takes_text = True

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self._is_pair = isinstance(setting.spec.value, tuple)
        self.lines = [_Line(placeholderText=setting.spec.placeholder) for _ in range(1 + self._is_pair)]
        for line in self.lines:
            line.setMinimumWidth(50)
            line.text_committed.connect(self.entered)
            line.dropped.connect(self.dropped)
            line.editing_ended.connect(self.left)
        first, *last = self.lines
        self._lay_out(first, *([QLabel("to"), *last] if last else []))

    def read(self) -> Any:
        texts = tuple(line.text() for line in self.lines)
        return texts if self._is_pair else self.setting.spec.parse(texts[0])

    def show_value(self) -> None:
        spec = self.setting.spec
        for line, text in zip(self.lines, spec.value if self._is_pair else [spec.text], strict=True):
            if text != line.text():
                line.setText(text)
                line.setCursorPosition(0)

    def commit_typed(self) -> None:
        for line in self.lines:
            line.commit()


class _TextBox(QPlainTextEdit):
    """Enter starts a new line. Tab, Esc or a click elsewhere commits, so that no long text is lost."""

    committed = Signal()
    left = Signal()

    def commit(self) -> None:
        if self.document().isModified():
            self.document().setModified(False)
            self.committed.emit()

    def event(self, event: QEvent) -> bool:
        if _is_undo_or_redo(event) and not self.document().isModified():
            return False
        return claim_keys(event, (Qt.Key.Key_Escape,)) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.commit()
            self.left.emit()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self.commit()


class MultilineField(Field):
    """A text of several lines, under its label."""

    has_label, takes_text = False, True

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.box = _TextBox(tabChangesFocus=True)
        self.box.setAccessibleName(setting.spec.label)
        self.box.setFixedHeight(round((_SHOWN_LINES + 0.8) * self.box.fontMetrics().lineSpacing()))
        self.box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.box.committed.connect(self.entered)
        self.box.left.connect(self.left)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(QLabel(setting.spec.label))
        layout.addWidget(self.box)
        self.setFocusProxy(self.box)

    def read(self) -> str:
        return self.box.toPlainText()

    def show_value(self) -> None:
        if self.read() != self.setting.spec.value:
            self.box.setPlainText(self.setting.spec.value)

    def commit_typed(self) -> None:
        self.box.commit()


class ReadoutField(Field):
    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.label = bold(QLabel())
        self._lay_out(self.label)

    def show_value(self) -> None:
        self.label.setText(self.setting.spec.text)


class _Choice(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """Let the wheel scroll the panel, and never change a setting on its way."""
        event.ignore()


class ChoiceField(Field):
    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self._values, self.box = list(setting.spec.choices or ()), _Choice()
        self.box.addItems(list((setting.spec.choices or {}).values()))
        self.box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.box.setMinimumWidth(100)
        self.box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.box.view().setMinimumWidth(self.box.sizeHint().width())
        self.box.activated.connect(self._enter_if_changed)
        self._lay_out(self.box)

    def _enter_if_changed(self) -> None:
        if self.read() != self.setting.spec.value:
            self.entered.emit()

    def read(self) -> Any:
        return self._values[self.box.currentIndex()]

    def show_value(self) -> None:
        self.box.setCurrentIndex(self._values.index(self.setting.spec.value))


class CheckField(Field):
    has_label = False

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.box = _check_box(setting.spec.label)
        self.box.clicked.connect(self.entered)
        self._lay_out(self.box)

    def read(self) -> bool:
        return self.box.isChecked()

    def show_value(self) -> None:
        self.box.setChecked(self.setting.spec.value)


class TicksField(Field):
    """What a morph moves: buttons for the presets, and a tick for each choice. No names mean all of them."""

    has_label = False

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self._entry: tuple[str, ...] | None = ()
        self._shows_more = False
        titles = dict(setting.spec.choices or {})
        self.presets = {title: self._preset_button(title) for title in setting.presets or ()}
        self.ticks = {name: self._tick(name, title) for name, title in titles.items()}
        self._rare = [name for name in titles if name not in (*ASPECTS, *_COMMON_TRACKS)]
        self.has_more = bool(self._rare)
        layout, self._grid = QVBoxLayout(self), QGridLayout()
        layout.setContentsMargins(0, 2, 0, 2)
        layout.setSpacing(3)
        buttons = list(self.presets.values())
        in_a_row = math.ceil(len(buttons) / math.ceil(len(buttons) / _MOST_PRESETS_IN_A_ROW))
        for first in range(0, len(buttons), in_a_row):
            layout.addLayout(row := QHBoxLayout())
            for button in buttons[first : first + in_a_row]:
                row.addWidget(button)
        self._grid.setSpacing(0)
        for column in range(_COLUMNS):
            self._grid.setColumnStretch(column, 1)
        layout.addLayout(self._grid)
        tracks = [name for name in _COMMON_TRACKS if name in titles]
        self._add_ticks(tracks, _COMMON_IN_A_ROW)
        self._add_ticks([name for name in titles if name in ASPECTS], 1)
        self._add_ticks(self._rare, _RARE_IN_A_ROW)

    def _add_ticks(self, names: list[str], in_a_row: int) -> None:
        top, span = self._grid.rowCount(), _COLUMNS // in_a_row
        for number, name in enumerate(names):
            row, column = divmod(number, in_a_row)
            self._grid.addWidget(self.ticks[name], top + row, column * span, 1, span)

    def _preset_button(self, title: str) -> QToolButton:
        button = QToolButton()
        button.setText(title)
        button.setCheckable(True)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        button.clicked.connect(lambda: self._choose((self.setting.presets or {})[title]))
        return button

    def _tick(self, name: str, title: str) -> QCheckBox:
        box = _check_box(title if name in ASPECTS else name)
        box.setToolTip(title)
        box.clicked.connect(self._read_ticks)
        return box

    def _read_ticks(self) -> None:
        ticked = tuple(name for name, box in self.ticks.items() if box.isChecked())
        self._choose(() if len(ticked) == len(self.ticks) else ticked or None)

    def _choose(self, names: tuple[str, ...] | None) -> None:
        self._entry = names
        self.entered.emit()

    def read(self) -> tuple[str, ...]:
        if self._entry is None:
            raise SynthError("something must vary; tick another one first")
        return self._entry

    def show_value(self) -> None:
        chosen = set(self.setting.spec.value)
        for name, box in self.ticks.items():
            box.setChecked(name in chosen or not chosen)
        for title, names in (self.setting.presets or {}).items():
            is_chosen = set(names) == chosen
            bold(self.presets[title], is_chosen).setChecked(is_chosen)
        self.show_more(self._shows_more)

    def show_more(self, on: bool) -> None:
        """Show all the rare tracks, or only a few that were singled out."""
        self._shows_more = on
        singled_out = set(self._rare).intersection(self.setting.spec.value)
        for name in self._rare:
            self.ticks[name].setVisible(
                on or (name in singled_out and len(singled_out) <= 2 * _RARE_IN_A_ROW)
            )


def _check_box(text: str) -> QCheckBox:
    box = QCheckBox(text)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return box


def field_for(setting: Setting) -> Field:
    if setting.presets is not None:
        return TicksField(setting)
    if setting.is_readout:
        return ReadoutField(setting)
    if setting.is_multiline:
        return MultilineField(setting)
    if setting.spec.choices is not None:
        return ChoiceField(setting)
    return CheckField(setting) if isinstance(setting.spec.value, bool) else TextField(setting)
