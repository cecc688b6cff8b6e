"""A column of fields that show settings of the open design, and commit each entry as an undo step."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QFormLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from editor.formatting import as_sentence
from editor.icons import icon
from editor.sets.design_setting import Settings
from editor.sets.setting_fields import Field, field_for
from editor.state.document import Document
from editor.widgets import Paragraph, bold, claim_keys
from synthcore.model.errors import SynthError
from synthcore.stimuli.design import Design

_FORM_KEYS = (Qt.Key.Key_Tab, Qt.Key.Key_Space, Qt.Key.Key_Up, Qt.Key.Key_Down)


class SettingsForm(QWidget):
    """The settings that `declare` gives for the design. A refused entry gets its reason under its field."""

    left = Signal()
    """Emitted when the keyboard should go back to the lanes."""

    def __init__(self, document: Document, declare: Callable[[Design], Settings]) -> None:
        super().__init__()
        self._document, self._declare = document, declare
        self.fields: dict[str, Field] = {}
        self.refusals: dict[str, Paragraph] = {}
        self._outline: object = None
        self._page = QWidget()
        self._rows = QFormLayout(self._page)
        self.more = QToolButton(autoRaise=True)
        self.more.setText("More")
        self.more.setCheckable(True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.more.toggled.connect(self._fold)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(2)
        self._column.addWidget(self._page)
        self._column.addWidget(self.more)

    @property
    def refused_field(self) -> Field | None:
        """A field that still shows typed text which the design does not have."""
        typed = (name for name, field in self.fields.items() if field.takes_text)
        return next((self.fields[name] for name in typed if self.refusals[name].text()), None)

    def show_design(self, design: Design) -> None:
        """Show the design's values. Typed or refused text stays, unless its own setting has changed."""
        settings = self._declare(design)
        outline = [
            (name, replace(each.spec, value=None), each.is_rare, list(each.presets or ()))
            for name, each in settings.items()
        ]
        if outline != self._outline:
            self._outline = outline
            self._build(settings)
        for name, field in self.fields.items():
            old, field.setting = field.setting, settings[name]
            field.setEnabled(field.setting.is_enabled)
            if old.spec.value != field.setting.spec.value or not field.takes_text:
                self._reset(name)

    def commit_typed(self) -> None:
        for field in list(self.fields.values()):
            field.commit_typed()

    def drop_typed(self) -> None:
        for name in self.fields:
            self._reset(name)

    def event(self, event: QEvent) -> bool:
        return claim_keys(event, _FORM_KEYS) or super().event(event)

    def _build(self, settings: Settings) -> None:
        for field in self.fields.values():
            field.blockSignals(True)
        old, self._page = self._page, QWidget()
        self._column.replaceWidget(old, self._page)
        old.hide()
        old.deleteLater()
        self._rows = rows = QFormLayout(self._page)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setVerticalSpacing(4)
        rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.fields = {name: field_for(setting) for name, setting in settings.items()}
        self.refusals = {name: Paragraph() for name in settings}
        for name, field in self.fields.items():
            if heading := field.setting.heading:
                rows.addRow(label := bold(QLabel(heading)))
                label.setContentsMargins(0, 8 * (rows.rowCount() > 1), 0, 0)
            rows.addRow(field.setting.spec.label, field) if field.has_label else rows.addRow(field)
            rows.addRow(self.refusals[name])
            field.entered.connect(partial(self._enter, name))
            field.dropped.connect(partial(self._reset, name))
            field.left.connect(partial(self._leave, name))
            self._reset(name)
        self.more.setVisible(any(field.setting.is_rare or field.has_more for field in self.fields.values()))
        self._fold(self.more.isChecked())

    def _fold(self, shows_more: bool) -> None:
        self.more.setIcon(icon("fold" if shows_more else "unfold"))
        for name, field in self.fields.items():
            field.show_more(shows_more)
            if field.setting.is_rare:
                self._rows.setRowVisible(field, shows_more)
                self._reset(name)

    def _enter(self, name: str) -> None:
        field, design = self.fields[name], self._document.design
        if design is None:
            return
        try:
            changed = field.setting.apply(design, field.read())
        except SynthError as error:
            if not field.takes_text:
                field.show_value()
            self._show_refusal(name, f"{as_sentence(error)}.")
            return
        self._reset(name)
        self._document.commit_design(f"Change {field.setting.spec.label}", changed)

    def _leave(self, name: str) -> None:
        if name not in self.refusals or not self.refusals[name].text():
            self.left.emit()

    def _reset(self, name: str) -> None:
        self.fields[name].show_value()
        self._show_refusal(name, "")

    def _show_refusal(self, name: str, text: str) -> None:
        self.refusals[name].show_text(text, "alarm")
        self._rows.setRowVisible(self.refusals[name], bool(text))
