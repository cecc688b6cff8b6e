"""The dialog in which the user chooses the part of a long recording to work on."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QLineF, QModelIndex, QPersistentModelIndex, Qt, QTimer
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from editor.coordinate_map import CoordinateMap
from editor.formatting import as_sentence
from editor.gestures.gesture_driver import GestureDriver
from editor.key_names import with_native_keys
from editor.playback.excerpts import excerpt
from editor.playback.player import Player
from editor.state.preferences import Preferences
from editor.state.workspace import Workspace
from editor.views.lane import Lane
from editor.views.ruler import Ruler
from editor.views.tier_lane import TierLane
from editor.views.time_scroll_bar import TimeScrollBar
from editor.widgets import ElidedLabel, row_table
from editor.workers.job_runner import JobRunner
from synthcore.formats.recording import Recording
from synthcore.model.errors import SynthError
from synthcore.model.limits import MAX_DURATION, MIN_DURATION
from synthcore.model.reference import RecordingLink, Tier
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples

_MAX_PREVIEW_DURATION = 20.0


class _OverviewLane(Lane):
    """The recording's peak envelope, which is read in the background for the stretch in view."""

    def __init__(self, workspace: Workspace, recording: Recording) -> None:
        super().__init__(workspace)
        self._recording, self.jobs = recording, JobRunner(self)
        self.peaks: tuple[float, float, Samples] | None = None
        """The start and end in seconds of the stretch that was read, and its peak in each column."""
        self.axis.hide()
        self.setMinimumHeight(110)
        self._debounce = QTimer(self, interval=30, singleShot=True)
        self._debounce.timeout.connect(self._read)

    def rescale(self) -> None:
        super().rescale()
        self._debounce.start()

    def stop(self) -> None:
        self._debounce.stop()
        self.jobs.close()

    def _read(self) -> None:
        coords, recording = self.coords, self._recording

        def work(_: object) -> Iterator[tuple[float, float, Samples]]:
            for columns in (
                int(coords.rect.width()) // 8 + 1,
                int(coords.rect.width()),
            ):  # A rough one first.
                yield (
                    coords.start,
                    coords.end,
                    recording.envelope(recording.start + coords.start, recording.start + coords.end, columns),
                )

        self.jobs.start(
            work,
            self._on_result,
            lambda error: self.workspace.error_posted.emit(str(error)) if error else None,
        )

    def _on_result(self, peaks: tuple[float, float, Samples]) -> None:
        self.peaks = peaks
        self.redraw()

    def paint_content(self, painter: QPainter, coords: CoordinateMap) -> None:
        if self.peaks:
            start, end, peaks = self.peaks
            x = np.arange(coords.rect.left(), coords.rect.right())
            at = coords.x(start + (np.arange(len(peaks)) + 0.5) * (end - start) / len(peaks))
            heights = np.interp(x, at, peaks) / max(float(peaks.max()), 1e-4) * coords.rect.height() / 2
            middle = coords.rect.center().y()
            painter.setPen(self.theme.faint)
            painter.drawLines(
                [
                    QLineF(x, middle - h, x, middle + h)
                    for x, h in zip(x.tolist(), heights.tolist(), strict=True)
                ]
            )


class _IntervalsModel(QAbstractTableModel):
    """A table of the labelled intervals, filtered to those whose label contains a text."""

    _HEADERS = ("Label", "Tier", "Start (s)", "Length (ms)")

    def __init__(self, tiers: tuple[Tier, ...], parent: QWidget) -> None:
        super().__init__(parent)
        self._tiers = [tier for tier in tiers if tier.has_intervals]
        self.entries: list[tuple[Tier, int]] = []
        self.find("")

    def find(self, text: str) -> None:
        self.beginResetModel()
        text = text.strip().casefold()
        labelled = (
            (tier, n, label) for tier in self._tiers for n, label in enumerate(tier.labels) if label.strip()
        )
        self.entries = [(tier, n) for tier, n, label in labelled if text in label.casefold()]
        self.endResetModel()

    def rowCount(self, parent: object = None) -> int:
        return len(self.entries)

    def columnCount(self, parent: object = None) -> int:
        return len(self._HEADERS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        return self._HEADERS[section] if orientation == Qt.Orientation.Horizontal and role == 0 else None

    def data(self, index: QModelIndex | QPersistentModelIndex, role: int = 0) -> Any:
        tier, n = self.entries[index.row()]
        cells = (
            tier.labels[n],
            tier.name,
            f"{tier.starts[n]:.3f}",
            f"{(tier.ends[n] - tier.starts[n]) * 1000:.0f}",
        )
        return " ".join(cells[index.column()].split()) if role == Qt.ItemDataRole.DisplayRole else None


class PartPicker(QDialog):
    """Lets the user drag across the recording, or pick a labelled interval."""

    def __init__(
        self,
        parent: QWidget,
        recording: Recording,
        tiers: tuple[Tier, ...],
        preferences: Preferences,
        player: Player,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Choose a Part of {recording.path.name}")
        self._recording, self._player, self._preferences = recording, player, preferences
        # The lanes need a sketch. This one only carries the link, and the timeline spans the recording.
        self.workspace = Workspace(
            Sketch(MIN_DURATION, recording=RecordingLink(None, recording.start)), preferences, self
        )
        self.timeline = self.workspace.timeline
        self.timeline.set_duration(recording.duration)
        self.overview, self.tier_lane = _OverviewLane(self.workspace, recording), TierLane(self.workspace)
        self.search, self.list = QLineEdit(placeholderText="Find a label"), row_table()
        self.note = ElidedLabel("faint", shrinks=True)
        self._buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._lay_out()
        self.workspace.overlay.update(tiers=tiers)
        self._list_intervals()
        self.timeline.cursor_or_selection_changed.connect(self._describe)
        self.workspace.play_requested.connect(self._play)
        self.workspace.error_posted.connect(self._show_error)
        self._describe()

    @property
    def part(self) -> tuple[float, float]:
        """The start and end of the chosen part, in seconds of the recording's own time."""
        start, end = self.timeline.selection or (0.0, self._recording.duration)
        return self._recording.start + start, self._recording.start + end

    def _lay_out(self) -> None:
        lanes = self.overview, self.tier_lane, Ruler(self.workspace, in_seconds=True)
        GestureDriver(self.workspace, lanes, self)
        layout, timeline = QVBoxLayout(self), QVBoxLayout()
        timeline.setSpacing(0)
        for lane in lanes:
            lane.restyle()
            timeline.addWidget(lane)
        timeline.addWidget(TimeScrollBar(self.timeline))
        layout.addLayout(timeline, 1)
        for widget, stretch in ((self.search, 0), (self.list, 2), (self.note, 0), (self._buttons, 0)):
            layout.addWidget(widget, stretch)
        self.tier_lane.hide()
        self._buttons.addButton("&Play", QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(self._play)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def _list_intervals(self) -> None:
        self.intervals = _IntervalsModel(self.tier_lane.tiers, self)
        self.list.setModel(self.intervals)
        self.list.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.list.selectionModel().currentRowChanged.connect(self._pick)
        self.list.doubleClicked.connect(self.accept)
        self.search.textChanged.connect(self._find)
        for widget in (self.search, self.list):
            widget.setVisible(bool(self.intervals.entries))
        self.search.setFocus()
        self.resize(960, 560 if self.intervals.entries else 300)

    def _find(self, text: str) -> None:
        self.intervals.find(text)
        if self.intervals.entries and text:
            self.list.selectRow(0)

    def _pick(self, index: QModelIndex) -> None:
        if index.isValid():
            tier, n = self.intervals.entries[index.row()]
            start, end = float(tier.starts[n]), float(tier.ends[n])
            self.timeline.set_view(start - max(1, end - start), end + max(1, end - start))
            self.timeline.select(start, end)
            if self.list.hasFocus():
                self._play()

    def _describe(self) -> None:
        start, end = self.part
        fits = MIN_DURATION <= end - start <= MAX_DURATION
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(fits)
        if not self.timeline.selection:
            whole = ", or take all of it" if fits else ""
            hint = f"Drag across the sound or pick a label{whole}. Ctrl+wheel zooms."
            self.note.show_text(with_native_keys(hint), "faint")
        elif fits:
            self.note.show_text(f"The sketch will last {end - start:.3f} s.", "foreground")
        else:
            self._show_error("a sketch lasts from 1 ms to 10 minutes")

    def _show_error(self, message: str) -> None:
        self.note.show_text(as_sentence(message), "alarm")

    def _play(self) -> None:
        start = self._recording.start + (self.timeline.cursor or self.timeline.start)
        end = min(self.part[1], start + _MAX_PREVIEW_DURATION)
        try:
            sound = self._recording.read(start, end)
            self._player.play(
                excerpt(sound, 0, sound.duration, is_a_cut=True), self._preferences.options.device
            )
        except SynthError as error:
            self._show_error(str(error))

    def accept(self) -> None:
        if self._buttons.button(QDialogButtonBox.StandardButton.Ok).isEnabled():
            super().accept()

    def done(self, result: int) -> None:
        self._player.stop()
        self.overview.stop()
        super().done(result)
