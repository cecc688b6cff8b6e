"""The panel in which the selected points' time and value are read and typed."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from editor.formatting import (
    DECIBEL_REFERENCES,
    format_equivalent,
    format_number,
    parse_track_value,
    parse_typed_number,
)
from editor.state.workspace import Workspace
from editor.throttle import Throttle
from editor.views.lane_specs import lane_spec_of
from editor.widgets import ElidedLabel, InlineEdit
from synthcore.model.edits.points import set_time, set_values, time_span
from synthcore.model.errors import SynthError
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sketch import Sketch
from synthcore.model.sound import decibels


class Inspector(QWidget):
    """A title, and one field each for the time and the value of the selected points."""

    editing_ended = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.title, self._unit = ElidedLabel(shrinks=True), ElidedLabel("faint", shrinks=True)
        self.time, self.value = InlineEdit(), InlineEdit()
        font = self.title.font()
        font.setBold(True)
        self.title.setFont(font)
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 0, 0, 0)
        grid.setVerticalSpacing(3)
        grid.addWidget(self.title, 0, 0, 1, 3)
        milliseconds = ElidedLabel("faint")
        milliseconds.show_text("ms")
        for row, (label, field, unit) in enumerate(
            (("Time", self.time, milliseconds), ("Value", self.value, self._unit)), 1
        ):
            field.setFixedWidth(84)
            field.setAlignment(Qt.AlignmentFlag.AlignRight)
            field.setAccessibleName(label)
            field.editing_ended.connect(self._leave)
            field.focus_lost.connect(self._drop_unused_points)
            for column, widget in enumerate((QLabel(label), field, unit)):
                grid.addWidget(widget, row, column)
        grid.setColumnStretch(2, 1)
        self.value.setToolTip("An amplitude may be typed as −12 dB, and Pn as a width such as 500 Hz.")
        self.time.text_committed.connect(lambda text: self._apply_typed("Set Time", self._at_time, text))
        self.value.text_committed.connect(lambda text: self._apply_typed("Set Value", self._with_value, text))
        document = workspace.document
        document.changed.connect(Throttle(self._show_preview, self).request)
        for signal in (document.committed, document.selection_changed, workspace.preferences.changed):
            signal.connect(self._show)
        self._show()

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Make Tab go to and fro between the two fields."""
        (self.time if self.value.hasFocus() else self.value).begin_editing()
        return True

    def _drop_unused_points(self) -> None:
        if not (self.time.hasFocus() or self.value.hasFocus()):
            self._workspace.document.cancel()

    def _show_preview(self) -> None:
        if not (self.time.hasFocus() or self.value.hasFocus()):  # Arriving late, it must not undo typing.
            self._show()

    def _leave(self) -> None:
        self._show()
        self.editing_ended.emit()

    def _db_reference(self, name: str) -> float | None:
        """Return the value of 0 dB if the track is shown in dB, and else None."""
        in_db = self._workspace.preferences.options.decibels
        return DECIBEL_REFERENCES.get(PARAMETERS[name].group) if in_db else None

    def _show(self) -> None:
        sketch, points = self._workspace.shown, self._workspace.document.selected_points
        if not points and (self.time.hasFocus() or self.value.hasFocus()):
            self.editing_ended.emit()
        self.time.setEnabled(bool(points))
        self.value.setEnabled(len({lane_spec_of(name) for name in points}) == 1)
        self.time.setText(format_number(time_span(sketch, points)[0] * 1000, 6) if points else "")
        count, name = sum(map(len, points.values())), next(iter(points), "")
        values = np.concatenate([sketch.tracks[n].values[at] for n, at in points.items()] or [np.empty(0)])
        text, unit = "", PARAMETERS[name].unit if self.value.isEnabled() else ""
        if self.value.isEnabled() and values.min() == values.max():
            text, unit = self._value_and_unit(name, float(values[0]))
        self.value.setText(text)
        self.value.setPlaceholderText("mixed" if points else "")
        self._unit.show_text(unit)
        if count == 1:
            self.title.show_text(f"{name}: {PARAMETERS[name].title}", "foreground")
        else:
            self.title.show_text(
                f"{count} points of {', '.join(points)}" if count else "No point selected",
                "foreground" if count else "faint",
            )

    def _value_and_unit(self, name: str, value: float) -> tuple[str, str]:
        if reference := self._db_reference(name):
            level_db = format_number(decibels(value / reference), 2) if value else "-inf"
            return level_db, f"dB ({value:.4g})" if value < 1000 else f"dB ({value:.0f})"
        unit, other = PARAMETERS[name].unit, format_equivalent(name, value, self._workspace.shown.rate)
        return f"{value:.8g}", f"{unit} ({other})" if unit and other else unit or other

    def _apply_typed(self, label: str, edit: Callable[[str], Sketch], text: str) -> None:
        try:
            if self._workspace.document.selected_points:
                self._workspace.edit(label, edit(text))
        except SynthError as error:
            self._workspace.error_posted.emit(str(error))
        self._show()

    def _at_time(self, text: str) -> Sketch:
        time = parse_typed_number(text, "the time", "ms") / 1000
        return set_time(self._workspace.shown, self._workspace.document.selected_points, time)

    def _with_value(self, text: str) -> Sketch:
        sketch, points = self._workspace.shown, self._workspace.document.selected_points
        in_db = self._workspace.preferences.options.decibels
        value = parse_track_value(text, next(iter(points)), sketch.rate, in_db=in_db)
        return set_values(sketch, points, dict.fromkeys(points, value))
