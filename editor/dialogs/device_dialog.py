"""The form that chooses the output device. It follows what is plugged in while it is open."""

from typing import cast

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QComboBox, QWidget

from editor.dialogs.fields import FieldSpec
from editor.dialogs.form_dialog import FormDialog
from editor.formatting import as_sentence
from editor.playback.player import Player
from editor.state.preferences import Preferences

_SCAN_INTERVAL_MS = 2000


class DeviceDialog(FormDialog):
    def __init__(self, parent: QWidget, player: Player, preferences: Preferences) -> None:
        chosen = player.present_name(preferences.options.device)
        choices = dict.fromkeys(["", *player.devices, chosen], "")
        entries = {"device": FieldSpec("Play through", chosen, choices)}

        def status(**_: str) -> str:
            return player.error_message and as_sentence(f"there is no sound now: {player.error_message}.")

        super().__init__(parent, "Output Device", entries, preferences.change, preview=status)
        self._player, self._choices = player, choices
        self._box = cast(QComboBox, self.widgets["device"])
        self._box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._scan_timer = QTimer(self, interval=_SCAN_INTERVAL_MS)
        self._scan_timer.timeout.connect(player.look_for_devices)
        self._scan_timer.start()
        player.status_changed.connect(self._list_devices)
        player.stop()  # Devices cannot be looked for while a sound plays.
        player.look_for_devices()
        self._list_devices()

    def _list_devices(self) -> None:
        """Add new devices at the end, and mark those that have gone, so that no line moves."""
        devices = self._player.devices
        self._choices.update(dict.fromkeys(devices, ""))
        self._box.addItems([""] * (len(self._choices) - self._box.count()))
        for row, name in enumerate(self._choices):
            title = name if name in devices else f"{name}, not connected"
            self._box.setItemText(row, title if name else "The system's default")
        self.refresh()
