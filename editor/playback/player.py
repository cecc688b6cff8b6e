"""Plays and records in the background, and chooses the device. The window never waits for one."""

import queue
import threading
from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from editor.playback.devices import Device, find_device
from editor.playback.port_audio import AudioError, PortAudio
from editor.playback.streaming import MicrophoneTake, Playback, StereoSound, read_input, write_output
from synthcore.model.sound import Sound

ONE_CHANNEL = "the audio device has one channel, so it cannot give each ear its own sound"

_UNHEARD_DURATION = 0.3
"""A device that fails within these seconds may only have filled its buffer, so another plays the sound."""
_CLOSING_DURATION = 1.0


class Player(QObject):
    """Plays and records sound. All windows share one, so a new sound takes over from whichever is playing."""

    status_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.error_message = ""
        """Why there is no sound, or "" if nothing is wrong."""
        self.fallback_message = ""
        """Which device stood in for the chosen one in the last sound, and why."""
        self.devices: list[str] = []
        self._audio = PortAudio()
        self._jobs: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._active: Playback | MicrophoneTake | None = None
        self._is_scan_queued = self._is_closed = False
        self._thread = threading.Thread(target=self._work, name="player", daemon=True)
        self._thread.start()

    def look_for_devices(self) -> None:
        """Fill `devices` in the background once nothing is playing, and then emit `status_changed`."""
        if not self._is_scan_queued:
            self._is_scan_queued = True
            self._jobs.put(self._find_devices)

    def expect_sound(self) -> None:
        """Look for devices now where that is slow, so that a sound that follows need not wait for it."""
        if self._audio.scans_slowly and self._audio.is_scan_due and not self.error_message:
            self.look_for_devices()

    def present_name(self, device: str) -> str:
        """Return the name in `devices` of one that was chosen earlier, or the same name if it has none."""
        found = find_device(self._audio.devices["output"], device)
        return found.name if device and found else device

    def play(self, sound: Sound | StereoSound, device: str) -> Playback:
        """Start playing on the named device, or else on the system's default, and return at once."""
        self.stop()
        playing = self._active = Playback(sound, device)
        self._jobs.put(lambda: self._play(playing))
        return playing

    def record(self) -> MicrophoneTake:
        """Start recording from the system's default input, until a stop or a sketch's longest duration."""
        self.stop()
        take = self._active = MicrophoneTake()
        self._jobs.put(lambda: self._record(take))
        return take

    def stop(self) -> None:
        if self._active:
            self._active.stop_requested = True

    def close(self) -> None:
        """End the threads. A hung driver does not keep the program from ending."""
        self.stop()
        self._is_closed = True
        self._jobs.put(None)
        self._thread.join(_CLOSING_DURATION)
        if self._thread.is_alive() or self._audio.is_hung:
            self._audio.forgo_cleanup()

    def _work(self) -> None:
        while job := self._jobs.get():
            try:
                job()
                self.error_message = ""
            except Exception as error:  # Drivers fail in many ways, and none may end this thread.
                self.error_message = _describe(error)
            self._report_status()
        self._audio.close()

    def _report_status(self) -> None:
        if not self._is_closed:
            self.status_changed.emit()

    def _find_devices(self) -> None:
        try:
            self._audio.scan()
        finally:
            self._is_scan_queued = False
        self.devices = [device.name for device in self._audio.devices["output"]]
        if not self.devices:
            raise AudioError("no audio output device was found")

    def _play(self, playing: Playback) -> None:
        try:
            if not playing.stop_requested:
                self._play_with_fallback(playing)
        except Exception as error:
            playing.error_message = _describe(error)
            raise
        finally:
            playing.finished.set()

    def _play_with_fallback(self, playing: Playback) -> None:
        """Try the chosen device and then the default. A sound that breaks off does not go on elsewhere."""
        failures: dict[str, str] = {}
        while True:
            if is_fresh := self._audio.is_scan_due or not self.devices:
                self._find_devices()
            if not (device := self._choose_device(playing, failures)):
                raise AudioError(next(iter(failures.values())))
            if playing.stop_requested:
                return
            try:
                with self._audio.open("output", device, playing.sound.rate) as stream:
                    self._audio.run(stream, write_output(stream, playing))
                return
            except Exception as error:
                if playing.completed:  # It failed only in closing.
                    return
                if playing.sent_duration > _UNHEARD_DURATION:
                    raise AudioError(_failure(device, error)) from error
                playing.position = playing.sent_duration = 0.0
                if is_fresh:  # Otherwise its index may only have been out of date.
                    failures[device.name] = _failure(device, error)

    def _choose_device(self, playing: Playback, failures: dict[str, str]) -> Device | None:
        """Return the device to try next, if any is left, and note why if it is not the one asked for."""
        outputs = self._audio.devices["output"]
        wanted = find_device(outputs, playing.device)
        # A list that cannot be renewed does not know the new default.
        candidates = [wanted, find_device(outputs, ""), *(outputs if self._audio.is_hung else ())]
        if device := next((each for each in candidates if each and each.name not in failures), None):
            absence = "" if wanted else f"{playing.device} is not connected"
            reason = playing.fallback_reason = next(iter(failures.values()), absence)
            playing.used_device = device.name
            self.fallback_message = reason and f"{reason}, so {device.name} plays"
            self.error_message = ""
            self._report_status()
        return device

    def _record(self, take: MicrophoneTake) -> None:
        device = None
        try:
            self._audio.scan()
            if not (device := find_device(self._audio.devices["input"], "")):
                raise AudioError("no microphone was found")
            take.used_device = device.name
            with self._audio.open("input", device, device.default_rate) as stream:
                self._audio.run(stream, read_input(stream, take))
        except Exception as error:
            take.error_message = _failure(device, error) if device else _describe(error)
        finally:
            take.finished.set()
        self._find_devices()


def _failure(device: Device, error: Exception) -> str:
    return f"{device.name} failed: {error}"


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, AudioError) else f"the audio device failed ({error})"
