"""The status bar: what lies under the mouse, the voice, the peak level, and anything the user must know."""

from html import escape

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QStatusBar, QWidget

from editor.formatting import as_sentence, format_db
from editor.icons import icon
from editor.key_names import with_native_keys
from editor.playback.player import Player
from editor.state.workspace import Activity, Workspace
from editor.throttle import Throttle
from editor.widgets import ColourRole, ElidedLabel, small_button
from editor.workers.render_result import RenderResult
from synthcore.engines.natural.amplitude_tracks import has_natural_amplitudes
from synthcore.model.engines import VOICES
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sound import decibels

_IDLE_HINT = "Drag a point or a line · double-click adds a point · Space plays"
_READING_MS_PER_LETTER = 60
_WIDEST_PEAK, _WIDEST_CLIPPING = "Peak −000.0 dB", "Clipping: 000.0 dB too loud"


class ActivityIndicator(QWidget):
    """Shows the newest piece of long work, with its progress and a button that cancels it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._running: dict[object, Activity] = {}
        self.label, self.bar = ElidedLabel(), QProgressBar(textVisible=False)
        self.bar.setFixedSize(110, 12)
        self.cancel = small_button(icon("cancel"), "Cancel")
        self.cancel.setFixedSize(18, 16)
        self.cancel.clicked.connect(lambda: list(self._running.values())[-1].cancel())
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.label, self.bar, self.cancel):
            layout.addWidget(widget)
        workspace.activity_changed.connect(self._show_activity)

    def _show_activity(self, who: object, activity: Activity | None) -> None:
        self._running = {key: value for key, value in (self._running | {who: activity}).items() if value}
        self.setVisible(bool(self._running))
        for shown in list(self._running.values())[-1:]:
            self.label.show_text(shown.label)
            self.bar.setUpdatesEnabled(False)  # A new value would paint the whole window on the spot.
            self.bar.setValue(round(100 * shown.progress))
            self.bar.setUpdatesEnabled(True)


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace, player: Player) -> None:
        super().__init__(sizeGripEnabled=False)
        self._workspace, self._player = workspace, player
        self.readout, self.hint = ElidedLabel(), ElidedLabel("faint", shrinks=True)
        self.muted, self.audio, self.peak = ElidedLabel("accent"), ElidedLabel("alarm"), ElidedLabel()
        self.voice = ElidedLabel("faint")
        self.voice.setToolTip("The voice that sounds the tracks. The Voice menu has the others")
        self._hover_hint = _IDLE_HINT
        self._readout_text, self._readout_throttle = "", Throttle(self._show_readout, self)
        self._message_timer = QTimer(self, singleShot=True)
        self._make_room(self.readout, "000.0 ms   aF1 0.000 (−00.0 dB)")
        self._make_room(self.peak, _WIDEST_PEAK)
        self.peak.setToolTip("The sound's highest sample, where 0 dB is the most that a WAV file holds")
        for note in (self.readout, self.hint, self.muted, self.audio, self.voice, self.peak):
            note.setContentsMargins(6, 0, 6, 0)
            self.addPermanentWidget(note, note is self.hint)
        self.activities = ActivityIndicator(workspace)
        self.insertPermanentWidget(2, self.activities)
        self.activities.hide()
        self._message_timer.timeout.connect(self._end_message)
        workspace.hover_changed.connect(self._show_hover)
        workspace.message_posted.connect(self.show_message)
        workspace.error_posted.connect(self.show_error)
        workspace.document.changed.connect(self._end_message)
        workspace.document.committed.connect(self._clear_readout)
        workspace.document.committed.connect(self._show_voice)
        workspace.controls.changed.connect(self._show_muted)
        player.status_changed.connect(self._show_audio)
        self._end_message()
        self._show_voice()
        self._show_muted()
        self._show_audio()

    def show_message(self, message: str, colour_role: ColourRole = "accent") -> None:
        """Show a message in place of the hint, for as long as it takes to read."""
        self.hint.show_text(as_sentence(message), colour_role)
        self.hint.setToolTip(f"<p>{escape(as_sentence(message))}</p>")
        self.readout.hide()  # The message may need the room.
        self.voice.hide()
        self._message_timer.start(2500 + _READING_MS_PER_LETTER * len(message))

    def show_error(self, message: str) -> None:
        self.show_message(with_native_keys(message), "alarm")

    def show_rendered(self, rendered: RenderResult) -> None:
        sound = rendered.sound
        self._make_room(self.peak, _WIDEST_CLIPPING if sound.clips else _WIDEST_PEAK)
        if sound.clips:
            self.peak.show_text(f"Clipping: {decibels(sound.peak):.1f} dB too loud", "alarm")
        else:
            self.peak.show_text(f"Peak {format_db(sound.peak)}" if sound.peak else "Silent", "foreground")

    def _make_room(self, label: ElidedLabel, widest: str) -> None:
        """Fix a label's size. Otherwise each new text in a drag would lay out the whole window again."""
        label.setFixedSize(self.fontMetrics().size(0, widest) + QSize(16, 2))

    def _show_hover(self, readout: str, hint: str) -> None:
        self._readout_text = readout
        self._readout_throttle.request() if self._workspace.document.is_previewing else self._show_readout()
        self._hover_hint = with_native_keys(hint) or _IDLE_HINT
        if not self._message_timer.isActive():
            self._end_message()

    def _show_readout(self) -> None:
        self.readout.show_text(self._readout_text)

    def _clear_readout(self) -> None:
        self._readout_text = ""
        self._show_readout()

    def _end_message(self) -> None:
        self._message_timer.stop()
        self.readout.show()
        self.voice.show()
        self.hint.show_text(self._hover_hint, "faint")
        self.hint.setToolTip("")

    def _show_voice(self) -> None:
        sketch = self._workspace.sketch
        self.voice.show_text(VOICES[sketch.voice].title + ", natural" * has_natural_amplitudes(sketch))

    def _show_muted(self) -> None:
        muted = [name for name in PARAMETERS if self._workspace.controls.has_flag(name, "muted")]
        self.muted.show_text(f"Muted: {' '.join(muted)}")
        self.muted.setVisible(bool(muted))

    def _show_audio(self) -> None:
        error_message = self._player.error_message
        text = f"No sound: {error_message}" if error_message else as_sentence(self._player.fallback_message)
        advice = "All else works. Play tries again" if error_message else "See Listen > Output Device"
        self.audio.show_text(text if len(text) < 80 else text[:78] + "…")
        self.audio.setToolTip(f"<p>{escape(text)}. {escape(advice)}.</p>")
        self.audio.setVisible(bool(text))
