"""The toolbar. Its buttons keep their places whatever is open, and get shorter in a narrow window."""

from collections.abc import Mapping
from typing import Literal

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QMenu, QToolBar, QToolButton, QVBoxLayout, QWidget

from editor.commands import registry
from editor.icons import icon
from editor.theme import Theme, paled, theme_of
from editor.views.painting import small_font

ChoiceState = Literal["idle", "pending", "heard"]
"""Whether there is no recording for the choice of voice, Match has yet to use it, or it is what sounds."""

_ICON_ONLY = (
    "pointer",
    "box",
    "pencil",
    "slide",
    "correct",
    "loop",
    "undo",
    "redo",
    "zoom_in",
    "zoom_out",
    "show_all",
)
_NEEDING_RECORDING = ("switch_source", "slide")
_WIDEST_TEXTS = {"play": "Stop", "switch_source": "Recording", "duration": "000000 ms"}
"""The widest text of each button whose text changes. It fixes the button's width."""
_SHORTENINGS = (
    {"table": ""},
    {"export_table": "Table", "export_wav": "WAV"},
    {"stimulus_set": "Set"},
    {"export_table": "", "export_wav": ""},
)
"""The shorter texts of buttons, in the order in which they are resorted to."""


def _choice_style(theme: Theme, state: ChoiceState) -> str:
    pending = paled(theme.accent, theme.background, 0.35)
    fill, text = (theme.accent, theme.background) if state == "heard" else (pending, theme.foreground)
    chosen = f"QToolButton:checked {{ background: {fill.name()}; color: {text.name()}; }}"
    return f"""
        QFrame {{ border: 1px solid {theme.faint.name()}; border-radius: 5px; }}
        QToolButton {{ border: none; border-radius: 4px; padding: 3px 2px; }}
        QToolButton {{ color: {theme.foreground.name()}; }}
        QToolButton:hover {{ background: {theme.grid.name()}; }}
        {"" if state == "idle" else chosen}
    """


def _labelled(slider: QWidget, title: str) -> QWidget:
    """Return the slider with its title above it, where that takes no width."""
    holder, label = QWidget(toolTip=slider.toolTip()), QLabel(title, alignment=Qt.AlignmentFlag.AlignCenter)
    label.setFont(small_font(label.font()))
    slider.setAccessibleName(title)
    column = QVBoxLayout(holder)
    column.setContentsMargins(3, 0, 0, 0)
    column.setSpacing(0)
    column.addWidget(label)
    column.addWidget(slider)
    holder.setFixedSize(holder.sizeHint())
    return holder


class Toolbar(QToolBar):
    """The buttons of `registry.TOOLBAR`. As widgets of their own, they can be grey while keys work."""

    def __init__(self, actions: Mapping[str, QAction], detail: QWidget, vary: QMenu) -> None:
        super().__init__("Tools", movable=False)
        self.toggleViewAction().setVisible(False)
        opener = QAction(icon("fan"), "Stimulus Set", self, toolTip="Make a continuum: choose what varies")
        actions = {**actions, registry.VARY_BUTTON: opener}
        self._actions, self._choice_frame = actions, QFrame()
        self._buttons: dict[str, QToolButton] = {}
        self._places: dict[str, QAction] = {}
        self._full_texts = {name: actions[name].iconText() for texts in _SHORTENINGS for name in texts}
        self._fitted_width = 0
        self._choice_state: ChoiceState = "idle"
        for name in registry.TOOLBAR:
            if name is None:
                self.addSeparator()
            elif name == registry.VOICE_CHOICE:
                self.addWidget(self._choice(registry.VOICE_CHOICE_COMMANDS))
            elif name == registry.DETAIL_SLIDER:
                self.addWidget(_labelled(detail, "Match detail"))
            else:
                self._places[name] = self.addWidget(self._button(name))
        self._buttons[registry.VARY_BUTTON].setMenu(vary)
        self._buttons[registry.VARY_BUTTON].setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    def suit(self, *, has_recording: bool, is_real: bool) -> None:
        """Grey the buttons that need a recording. Correcting a real voice takes the place of sliding."""
        self._places["slide"].setVisible(not is_real)
        self._places["correct"].setVisible(is_real)
        for name in _NEEDING_RECORDING:
            self._buttons[name].setEnabled(has_recording)

    def light_choice(self, state: ChoiceState) -> None:
        """Light the chosen voice only while it is heard. Before that it says what Match will do."""
        if state != self._choice_state:
            self._choice_state = state
            self._restyle()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_texts()
        super().resizeEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._restyle()

    def _restyle(self) -> None:
        """Give the choice the theme's colours. A style sheet does not follow the palette by itself."""
        self._choice_frame.setStyleSheet(_choice_style(theme_of(self.palette()), self._choice_state))

    def _button(self, name: str) -> QToolButton:
        button = self._buttons[name] = QToolButton(autoRaise=True)
        button.setDefaultAction(self._actions[name])
        button.setIconSize(QSize(16, 16))
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        if name not in _ICON_ONLY:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        if widest := _WIDEST_TEXTS.get(name):
            button.setFixedWidth(self.fontMetrics().horizontalAdvance(widest) + 38)
        return button

    def _choice(self, names: tuple[str, ...]) -> QFrame:
        frame = self._choice_frame
        self._restyle()
        layout = QHBoxLayout(frame)
        layout.setContentsMargins(1, 1, 1, 1)
        layout.setSpacing(0)
        for name in names:
            layout.addWidget(self._button(name))
        return frame

    def _fit_texts(self) -> None:
        if self.width() == self._fitted_width:
            return
        self._fitted_width = self.width()
        self._set_texts(self._full_texts)
        for texts in _SHORTENINGS:
            if self.sizeHint().width() > self.width():
                self._set_texts(texts)

    def _set_texts(self, texts: Mapping[str, str]) -> None:
        styles = Qt.ToolButtonStyle
        for name, text in texts.items():
            self._actions[name].setIconText(text)
            self._buttons[name].setToolButtonStyle(
                styles.ToolButtonTextBesideIcon if text else styles.ToolButtonIconOnly
            )
        if layout := self.layout():
            layout.invalidate()
