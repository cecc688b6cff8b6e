"""The list of tracks, in which the user picks one, and hides, locks or mutes each."""

from collections.abc import Sequence
from itertools import zip_longest

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QFrame,
    QGridLayout,
    QScrollArea,
    QToolButton,
    QWidget,
)

from editor.icons import icon
from editor.state.controls import Controls, Flag
from editor.state.workspace import Workspace
from editor.theme import theme_of, translucent
from editor.widgets import small_button
from synthcore.model.engines import VOICES
from synthcore.model.parameters import BANDWIDTHS, FORMANTS, PARAMETERS, amplitude_name

_ROW_HEIGHT_PX, _SWITCH_WIDTH_PX = 20, 22
_MIN_ROWS, _MAX_ROWS = 5, 11
_VOICE_TRACKS = {name for voice in VOICES.values() for name in voice.tracks}
_SWITCHES: dict[Flag, tuple[str, str, str]] = {
    "hidden": ("shown", "hidden", "Hide {}. It still sounds."),
    "locked": ("unlocked", "locked", "Lock {}, so that no edit changes its values."),
    "muted": ("heard", "muted", "Mute {} while listening. Exports always have it."),
}
"""For each flag, the icon while it is off, the icon while it is on, and the tooltip."""


class _TrackButton(QAbstractButton):
    def __init__(self, name: str) -> None:
        super().__init__(text=name, checkable=True)
        parameter = PARAMETERS[name]
        self.setToolTip(f"<b>{name}: {parameter.title}</b><br>{parameter.explanation}")
        self.setFixedHeight(_ROW_HEIGHT_PX)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)

    def sizeHint(self) -> QSize:
        return QSize(
            self.fontMetrics().horizontalAdvance(max("aF0", self.text(), key=len)) + 24, _ROW_HEIGHT_PX
        )

    def nextCheckState(self) -> None:
        """Do nothing, since `Controls` decides which button is checked."""

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = theme_of(self.palette())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            if self.isChecked() or self.underMouse():
                painter.setBrush(translucent(theme.accent, 70 if self.isChecked() else 25))
                painter.drawRoundedRect(self.rect(), 4, 4)
            painter.setBrush(theme.track(self.text()))
            painter.drawRoundedRect(QRectF(4, self.height() / 2 - 2.5, 13, 5), 2.5, 2.5)
            painter.setPen(theme.foreground)
            painter.drawText(self.rect().adjusted(22, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self.text())


def _rows(controls: Controls) -> list[tuple[str, ...]]:
    """Return the tracks in pairs, with those that shape the voice first.

    Beside a formant stands its amplitude or, where that only sets the level, its bandwidth.
    """
    left = [*reversed(FORMANTS), "F0", "Av", "An"]
    beside = [amplitude_name(name) for name in left[:-2]]
    if beside[0] in controls.level_only:
        beside = list(reversed(BANDWIDTHS))
    if beside[0] not in controls.names:  # Nothing belongs beside the formants of a real voice.
        rest = [name for name in left[len(FORMANTS) :] if name in controls.names]
        return [tuple(filter(None, row)) for row in zip_longest(reversed(FORMANTS), rest)]
    others = sorted(
        (name for name in controls.names if name not in left + beside),
        key=lambda name: (name in controls.level_only, name not in _VOICE_TRACKS),
    )
    free = len(left) - len(beside)
    rest = others[free:]
    return [
        *zip(left, beside + others[:free], strict=True),
        *(tuple(rest[at : at + 2]) for at in range(0, len(rest), 2)),
    ]


class TracksPanel(QScrollArea):
    """A button with each track's name and colour, and a switch for each of its flags.

    Many tracks scroll, so that the window need not grow.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(widgetResizable=True)
        self._workspace, self._controls = workspace, workspace.controls
        self.names: dict[str, _TrackButton] = {}
        self.switches: dict[tuple[str, Flag], QToolButton] = {}
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list_tracks()
        workspace.controls.names_changed.connect(self._list_tracks)
        workspace.controls.changed.connect(self._update_buttons)
        workspace.controls.picked.connect(self._scroll_to)

    def fit_height(self, room: int) -> None:
        """Show as many whole rows as fit in `room` pixels."""
        fitting = min(max(room // _ROW_HEIGHT_PX, _MIN_ROWS), _MAX_ROWS)
        self.setFixedHeight(_ROW_HEIGHT_PX * min(self._row_count, fitting))

    def _list(self, rows: Sequence[Sequence[str]]) -> QWidget:
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        for row, names in enumerate(rows):
            for side, name in enumerate(names):
                self._add(grid, name, row, 5 * side)
        grid.setColumnMinimumWidth(3, _SWITCH_WIDTH_PX)
        grid.setColumnMinimumWidth(4, 6)
        for column in (0, 5):
            grid.setColumnStretch(column, 1)
        return holder

    def _list_tracks(self) -> None:
        self.names, self.switches = {}, {}
        rows = _rows(self._controls)
        self.setWidget(self._list(rows))
        self._row_count = len(rows)

    def _scroll_to(self, name: str) -> None:
        if name in self.names:
            self.ensureWidgetVisible(self.names[name], 0, 0)

    def _add(self, grid: QGridLayout, name: str, row: int, column: int) -> None:
        button = self.names[name] = _TrackButton(name)
        button.clicked.connect(lambda: self._workspace.pick(name))
        grid.addWidget(button, row, column)
        for offset, (flag, (off, on, tip)) in enumerate(_SWITCHES.items(), 1):
            if flag != "muted" or self._controls.can_mute(name):
                switch = self.switches[name, flag] = small_button(
                    icon(off, on), tip.format(name), checkable=True
                )
                switch.setFixedSize(_SWITCH_WIDTH_PX, _ROW_HEIGHT_PX)
                switch.clicked.connect(lambda on, flag=flag: self._controls.set_flag(name, flag, on))
                grid.addWidget(switch, row, column + offset)

    def _update_buttons(self) -> None:
        for name, button in self.names.items():
            button.setChecked(name == self._controls.current_track)
        for (name, flag), switch in self.switches.items():
            switch.setChecked(self._controls.has_flag(name, flag))
