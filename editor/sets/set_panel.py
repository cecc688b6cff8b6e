"""The column beside the lanes: a set's settings in tabs, with the sketch's own panels behind the last."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QCoreApplication, QEvent, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from editor.icons import icon
from editor.panels.side_panel import SidePanel
from editor.sets.design_setting import Settings
from editor.sets.dimension_form import dimension_settings
from editor.sets.experiment_form import experiment_settings
from editor.sets.export_bar import ExportBar
from editor.sets.other_sound_box import OtherSoundBox
from editor.sets.other_sound_form import step_name_settings
from editor.sets.sequence_form import sequence_settings
from editor.sets.settings_form import SettingsForm
from editor.sets.sound_form import sound_settings
from editor.state.document import Document
from editor.widgets import ElidedLabel, bold, small_button
from synthcore.model.errors import SynthError
from synthcore.stimuli.design import Design

_MIN_WIDTH_IN_A_SET_PX = 332


def _dimension_box_settings(axis: int, design: Design) -> Settings:
    """Return a dimension's settings. One whose steps have names needs none for its ends."""
    settings, dimension = dimension_settings(axis, design), design.dimensions[axis]
    if dimension.step_name(0) and not dimension.labels:
        del settings["labels"]
    return settings | step_name_settings(axis, design)


class DimensionBox(QFrame):
    """The settings of the dimension at one axis, with buttons that fold, move and remove it."""

    def __init__(self, document: Document, axis: int) -> None:
        super().__init__(frameShape=QFrame.Shape.StyledPanel)
        self._axis = axis
        self.title = bold(ElidedLabel(shrinks=True))
        self.form = SettingsForm(document, partial(_dimension_box_settings, axis))
        self.up, self.down = small_button(icon("up"), "Move up"), small_button(icon("down"), "Move down")
        self.remove = small_button(icon("cancel"), "Do not vary this")
        self.fold = small_button(icon("fold"), "Fold these settings away, or show them")
        self.fold.clicked.connect(lambda: self.set_folded(not self.form.isHidden()))
        layout, head = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(8, 3, 6, 6)
        layout.setSpacing(3)
        head.setSpacing(0)
        head.addWidget(self.fold)
        head.addWidget(self.title, 1)
        for button in (self.up, self.down, self.remove):
            head.addWidget(button)
        layout.addLayout(head)
        layout.addWidget(self.form)

    def set_folded(self, folded: bool) -> None:
        self.form.setHidden(folded)
        self.fold.setIcon(icon("unfold" if folded else "fold"))

    def show_design(self, design: Design) -> None:
        self.title.show_text(design.dimensions[self._axis].form.title)
        self.up.setVisible(self._axis > 0)
        self.down.setVisible(self._axis < len(design.dimensions) - 1)
        self.form.show_design(design)


class SetPanel(QWidget):
    """With a single sketch it shows `side_panel` alone. `lanes` get the keyboard when no field needs it."""

    order_requested = Signal(list)
    """Emitted with the axes of the dimensions that are to stay, in their new order."""
    sound_command_requested = Signal(tuple)
    """Emitted with what the box of one of the other sounds asks for."""

    def __init__(self, document: Document, side_panel: SidePanel, lanes: QWidget) -> None:
        super().__init__()
        self._document, self._side_panel, self._lanes = document, side_panel, lanes
        self.dimensions: list[DimensionBox] = []
        self.others: list[OtherSoundBox] = []
        self.sound = SettingsForm(document, sound_settings)
        self.experiment = SettingsForm(document, experiment_settings)
        self.sequence = SettingsForm(document, sequence_settings)
        self.add_button, self.export_bar, self.tabs = QPushButton(), ExportBar(document), QTabWidget()
        self.add_sound_button = QPushButton("Add a Sound")
        self.add_sound_button.setToolTip(
            "A recording, a sketch or a noise before, after or with each stimulus"
        )
        self._buttons = QWidget()
        row = QHBoxLayout(self._buttons)
        row.setContentsMargins(0, 0, 0, 0)
        for button in (self.add_button, self.add_sound_button):
            row.addWidget(button)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._invitation = QLabel("Nothing varies yet. Choose what the steps differ in.", wordWrap=True)
        self._steps = self._add_page("Steps", self._invitation, self._buttons)
        self._add_page("Sound", self.sound, self.sequence)
        self._add_page("Experiment", self.experiment)
        self.tabs.addTab(side_panel, "Tracks")
        self.tabs.setDocumentMode(True)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.tabBar().setExpanding(True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.tabs, 1)
        layout.addWidget(self.export_bar)
        for form in self._forms:
            form.left.connect(lanes.setFocus)
        self.tabs.tabBarClicked.connect(lambda: lanes.setFocus())
        side_panel.wanted.connect(lambda: self.tabs.setCurrentWidget(side_panel))
        document.design_changed.connect(self._follow_design)
        document.replaced.connect(self._start_afresh)
        self._follow_design()

    @property
    def _boxes(self) -> list[DimensionBox | OtherSoundBox]:
        return [*self.dimensions, *self.others]

    @property
    def _forms(self) -> list[SettingsForm]:
        return [*(box.form for box in self._boxes), self.sound, self.sequence, self.experiment]

    def commit_typed(self) -> None:
        for form in self._forms:
            form.commit_typed()

    def check_entries(self) -> None:
        """Bring a field whose entry was refused into sight, and raise `SynthError`, if there is one."""
        for field in filter(None, (form.refused_field for form in self._forms)):
            self._reveal(field)
            field.setFocus()
            raise SynthError(f"correct “{field.setting.spec.label}” first, or press Esc to take it back")

    def show_last_dimension(self) -> None:
        self._show_soon(self.dimensions)

    def show_sequence(self) -> None:
        self._reveal(self.sequence)
        QTimer.singleShot(0, self, lambda: self._reveal(self.sequence))  # Once its fields have their size.

    def show_last_sound(self) -> None:
        self._show_soon(self.others)

    def _show_soon(self, boxes: Sequence[QWidget]) -> None:
        """Bring the last box into sight once it has its size, and the buttons too if there is room."""

        def reveal() -> None:
            for widget in (self._buttons, *boxes[-1:]):
                self._reveal(widget)

        self.tabs.setCurrentIndex(0)
        QTimer.singleShot(0, self, reveal)

    def _reveal(self, widget: QWidget) -> None:
        for box in self.dimensions:
            if box.isAncestorOf(widget):
                box.set_folded(False)
        for page in self.tabs.findChildren(QScrollArea):
            if page.isAncestorOf(widget):
                self.tabs.setCurrentWidget(page)
                holder: QWidget | None = widget
                while holder:  # A new size reaches only one widget further out with each round of events.
                    QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
                    holder = holder.parentWidget()
                page.ensureWidgetVisible(widget, 0, 8)

    def _add_page(self, title: str, *widgets: QWidget) -> QVBoxLayout:
        page, scroller = QWidget(), QScrollArea(widgetResizable=True)
        column = QVBoxLayout(page)
        column.setContentsMargins(6, 6, 6, 6)
        for widget in widgets:
            column.addWidget(widget)
        column.addStretch(1)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(page)
        scroller.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        scroller.setFocusProxy(self._lanes)
        self.tabs.addTab(scroller, title)
        return column

    def _start_afresh(self) -> None:
        for form in self._forms:
            form.drop_typed()
        for box in self.dimensions:
            box.set_folded(False)
        if self._document.design:
            self.tabs.setCurrentIndex(0)

    def _follow_design(self) -> None:
        design, bar = self._document.design, self.tabs.tabBar()
        if bar.isHidden() == bool(design):
            bar.setVisible(bool(design))
            self.export_bar.setVisible(bool(design))
            self.setMinimumWidth(_MIN_WIDTH_IN_A_SET_PX if design else 0)
            self.tabs.setCurrentIndex(0 if design else self.tabs.indexOf(self._side_panel))
            self._start_afresh()
            self._lanes.setFocus()
        count, other_count = (len(design.dimensions), len(design.others)) if design else (0, 0)
        old_boxes = self._boxes
        del self.dimensions[count:], self.others[other_count:]
        for box in set(old_boxes).difference(self._boxes):
            box.form.drop_typed()
            box.hide()
            box.deleteLater()
        while len(self.dimensions) < count:
            self._add_box(len(self.dimensions))
        while len(self.others) < other_count:
            self._add_sound_box(len(self.others))
        if design:
            for box in self._boxes:
                box.show_design(design)
            self.sound.show_design(design)
            self.sequence.show_design(design)
            self.experiment.show_design(design)
            self._invitation.setVisible(not count)
            self.add_button.setText("Cross With" if count else "Vary")

    def _add_box(self, axis: int) -> None:
        box = DimensionBox(self._document, axis)
        for button, place in ((box.up, axis - 1), (box.down, axis + 1), (box.remove, None)):
            button.clicked.connect(partial(self._move, axis, place))
        box.form.left.connect(self._lanes.setFocus)
        self._steps.insertWidget(axis, box)
        self.dimensions.append(box)

    def _add_sound_box(self, number: int) -> None:
        box = OtherSoundBox(self._document, number)
        box.requested.connect(self.sound_command_requested)
        box.form.left.connect(self._lanes.setFocus)
        self._steps.insertWidget(self._steps.indexOf(self._invitation), box)
        self.others.append(box)

    def _move(self, axis: int, place: int | None) -> None:
        axes = [other for other in range(len(self.dimensions)) if other != axis]
        for box in self.dimensions:  # A box stands for a place, and another dimension is about to take it.
            box.set_folded(False)
        self.order_requested.emit(axes if place is None else [*axes[:place], axis, *axes[place:]])
