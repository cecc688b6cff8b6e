"""The box in the Steps tab for one of a set's other sounds."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QMenu, QSizePolicy, QToolButton, QVBoxLayout

from editor.icons import icon
from editor.sets.other_sound_form import other_sound_settings
from editor.sets.settings_form import SettingsForm
from editor.state.document import Document
from editor.widgets import ElidedLabel, bold, small_button
from synthcore.stimuli import endpoints
from synthcore.stimuli.design import Design
from synthcore.stimuli.mixing import sound_edits
from synthcore.stimuli.mixing.other_sound import dimensions_of

SOURCE_TITLES = {
    "file": "A &Recording or Sketch from a File…",
    "copy": "A &Copy of This Sketch as It Is Now",
    "stimulus": "The Stimulus &Again",
    "white": "&White Noise",
    "pink": "&Pink Noise",
    "speech": "&Speech-Shaped Noise",
}
"""The menu entry for each way to get a sound."""


class OtherSoundBox(QFrame):
    """The settings of a sound, with buttons that vary, replace and remove it."""

    requested = Signal(tuple)
    """Emitted with a key of `other_sound_commands.BOX_COMMANDS`, the sound's number, and any arguments."""

    def __init__(self, document: Document, number: int) -> None:
        super().__init__(frameShape=QFrame.Shape.StyledPanel)
        self._document, self._number = document, number
        self.title = bold(ElidedLabel(shrinks=True))
        self.form = SettingsForm(document, partial(other_sound_settings, number))
        self.remove = small_button(icon("cancel"), "Remove this sound, and what varies it")
        self.replace = self._button("Replace", "Put another sound in its place", "replace")
        self.replace.setAutoRaise(True)
        self.vary_ratio = self._button("Vary Ratio", "Make the ratio a dimension of the set")
        self.vary_time = self._button("", "Make its time a dimension of the set")
        self.alternative = self._button("Alternative", "Make the choice of sound a dimension", "alternative")
        for button, command in (
            (self.remove, "remove"),
            (self.vary_ratio, "ratio"),
            (self.vary_time, "time"),
        ):
            button.clicked.connect(lambda _=False, command=command: self._request(command))
        layout, head, foot = QVBoxLayout(self), QHBoxLayout(), QHBoxLayout()
        layout.setContentsMargins(8, 3, 6, 6)
        layout.setSpacing(3)
        head.setSpacing(0)
        head.addWidget(self.title, 1)
        head.addWidget(self.replace)
        head.addWidget(self.remove)
        for button in (self.vary_ratio, self.vary_time, self.alternative):
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            foot.addWidget(button)
        layout.addLayout(head)
        layout.addWidget(self.form)
        layout.addLayout(foot)

    def show_design(self, design: Design) -> None:
        other = design.others[self._number]
        varied = {dimension.value_name for dimension in dimensions_of(design, other.name).values()}
        self.title.show_text(f"Sound: {other.name}")
        self.vary_ratio.setEnabled("ratio" not in varied)
        self.vary_time.setText("Vary Gap" if other.place in ("before", "after") else "Vary Offset")
        self.vary_time.setEnabled(other.place != "throughout" and varied.isdisjoint(("gap", "offset")))
        self.form.show_design(design)

    def _button(self, text: str, tip: str, menu_command: str = "") -> QToolButton:
        button = QToolButton()
        button.setText(text)
        button.setToolTip(tip)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        if menu_command:
            button.setMenu(menu := QMenu(button))
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            menu.aboutToShow.connect(partial(self._fill, menu, menu_command))
        return button

    def _fill(self, menu: QMenu, command: str) -> None:
        """List the sounds to choose from, and after them what else can be done with this one."""
        menu.clear()
        for way, title in SOURCE_TITLES.items():
            menu.addAction(title, partial(self._request, command, way))
        menu.addSeparator()
        if not (design := self._document.design):
            return
        other = design.others[self._number]
        if command == "alternative" and (choice := sound_edits.choice_of(design, other.name)):
            for step, name in enumerate(choice.names):
                menu.addAction(f"Remove “{name.replace('&', '&&')}”", partial(self._request, "drop", step))
        elif command == "replace" and other.source.sketch and not endpoints.morphs(design):
            menu.addAction("&Exchange with This Sketch, to Edit It", partial(self._request, "exchange"))

    def _request(self, command: str, *arguments: object) -> None:
        self.requested.emit((command, self._number, *arguments))
