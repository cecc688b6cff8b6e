"""The dialog that records from the microphone."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QVBoxLayout, QWidget

from editor.formatting import as_sentence
from editor.playback.player import Player
from editor.playback.streaming import INPUT_BLOCK_DURATION, MicrophoneTake
from editor.widgets import ElidedLabel
from synthcore.model.sound import Sound, decibels

_METER_RANGE_DB = 60
_CLIPPING_PEAK = 0.999


class MicrophoneDialog(QDialog):
    """Records with a level meter, and passes the sound to `keep`.

    `keep` returns whether it has kept the sound. Until it has, the dialog stays open and holds on to it.
    """

    def __init__(self, parent: QWidget, player: Player, keep: Callable[[Sound], bool]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Record")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._player, self._keep = player, keep
        self._take: MicrophoneTake | None = None
        self.note, self._meter = (
            ElidedLabel(shrinks=True),
            QProgressBar(textVisible=False, maximum=_METER_RANGE_DB),
        )
        self.note.show_text("Records from the system's default microphone.")
        self._meter.setValue(0)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.record = buttons.addButton("&Record", QDialogButtonBox.ButtonRole.ActionRole)
        self.use = buttons.addButton("&Save and Open…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.use.setEnabled(False)
        self.record.setDefault(True)
        self.record.clicked.connect(self._start_or_stop)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._poll_timer = QTimer(self, interval=50)
        self._poll_timer.timeout.connect(self._poll)
        layout = QVBoxLayout(self)
        for widget in (self.note, self._meter, buttons):
            layout.addWidget(widget)
        self.setMinimumWidth(480)
        self.record.setFocus()

    def _start_or_stop(self) -> None:
        if self._take and not self._take.finished.is_set():
            self._take.stop_requested = True
            return
        self._take = self._player.record()
        self.record.setText("Sto&p")
        self.use.setEnabled(False)
        self._poll_timer.start()

    def _poll(self) -> None:
        if not (take := self._take):
            return
        if take.finished.is_set():
            self._finish(take)
        elif take.blocks:
            peak = Sound(take.blocks[-1], take.rate).peak
            self._meter.setValue(round(_METER_RANGE_DB + min(0, max(decibels(peak), -_METER_RANGE_DB))))
            self.note.show_text(
                f"Recording: {len(take.blocks) * INPUT_BLOCK_DURATION:.1f} s from {take.used_device}",
                "alarm" if peak > _CLIPPING_PEAK else "foreground",
            )

    def _finish(self, take: MicrophoneTake) -> None:
        self._poll_timer.stop()
        self._meter.setValue(0)
        self.record.setText("&Record Again" if take.blocks else "&Record")
        sound = take.sound
        faults = {
            take.error_message: bool(take.error_message),
            "only silence came in; is the microphone muted, or not allowed?": not sound.peak,
            "the sound clipped; lower the input level, or step back": sound.peak > _CLIPPING_PEAK,
        }
        fault = next((text for text, found in faults.items() if found), "")
        self.note.show_text(
            as_sentence(fault) or f"{sound.duration:.1f} s were recorded.", "alarm" if fault else "foreground"
        )
        self.use.setEnabled(sound.peak > 0)
        if sound.peak:
            self.use.setFocus()

    def accept(self) -> None:
        if self._take and self._keep(self._take.sound):
            super().accept()

    def done(self, result: int) -> None:
        if self._take:
            self._take.stop_requested = True
        super().done(result)
