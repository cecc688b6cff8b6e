"""The one thread that talks to PortAudio. Opening a device can take long, and the window never waits."""

import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from editor.playback.excerpts import faded_out
from synthcore.engines.resampling import resample
from synthcore.model.limits import MAX_DURATION
from synthcore.model.sound import Samples, Sound

ONE_CHANNEL = "the audio device has one channel, so it cannot give each ear its own sound"
INPUT_BLOCK_DURATION = 0.04
"""The seconds that are read from the microphone at a time."""

_OUTPUT_BLOCK_DURATION = 0.01
_BUFFER_DURATION = 0.08
"""The seconds that the device holds: enough to outlast a busy window, and few enough to stop promptly."""
_TAIL_DURATION = 0.15
"""The seconds of silence after a sound. Some devices drop their last buffers when they close."""


@dataclass(frozen=True, eq=False)
class StereoSound:
    """A sound for each ear. The two have one rate and one length."""

    left: Sound
    right: Sound

    @property
    def rate(self) -> int:
        return self.left.rate


def playable(frames: Samples, rate: int) -> Sound | StereoSound:
    """Return samples of the shape (frames, channels) for the player. One channel goes to both ears."""
    left, right = Sound(frames[:, 0], rate), Sound(frames[:, -1], rate)
    return left if frames.shape[1] == 1 else StereoSound(left, right)


@dataclass(eq=False)
class Playback:
    """One sound that is being played. The audio thread writes the fields, and the window reads them."""

    sound: Sound | StereoSound
    device: str
    position: float = 0.0
    """The seconds of the sound that have been heard."""
    stop_requested: bool = False
    finished: threading.Event = field(default_factory=threading.Event)
    completed: bool = False
    """Whether the sound was played to its end, and not stopped."""
    error_message: str = ""
    """Why it could not be played. This is set before `finished`."""
    is_mixed_down: bool = False
    """Whether the ears differ, and were mixed because the device has one channel."""
    is_resampled: bool = False
    """Whether the device refused the sound's rate."""


@dataclass(eq=False)
class MicrophoneTake:
    """A recording from the microphone. The audio thread writes the fields, and the window reads them."""

    blocks: list[Samples] = field(default_factory=list)
    rate: int = 44_100
    error_message: str = ""
    stop_requested: bool = False
    finished: threading.Event = field(default_factory=threading.Event)

    @property
    def sound(self) -> Sound:
        return Sound(np.concatenate([np.empty(0, dtype=np.float32), *self.blocks]), self.rate)


class _NoAudio(Exception):
    pass


class Player(QObject):
    """Plays and records sound. All windows share one, so a new sound takes over from whichever is playing."""

    status_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.error_message = ""
        """Why there is no sound, or "" if nothing is wrong."""
        self.devices: list[str] = []
        self._jobs: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._active: Playback | MicrophoneTake | None = None
        self._thread = threading.Thread(target=self._work, name="player", daemon=True)
        self._thread.start()

    def look_for_devices(self) -> None:
        """Fill `devices` in the background, and then emit `status_changed`."""
        self._jobs.put(self._find_devices)

    def play(self, sound: Sound | StereoSound, device: str) -> Playback:
        """Start playing on the named device, and return at once."""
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
        self.stop()
        self._jobs.put(None)
        self._thread.join(timeout=3)  # A hung driver must not keep the program from ending.

    def _work(self) -> None:
        while job := self._jobs.get():
            try:
                job()
                error_message = ""
            except Exception as error:  # Drivers fail in many ways, and none may end this thread.
                error_message = _describe(error)
            self.error_message = error_message
            self.status_changed.emit()

    def _find_devices(self) -> None:
        sounddevice = _sounddevice()
        if self.devices or self.error_message:
            _rescan_devices(sounddevice)
        self.devices = list(_outputs(sounddevice))
        if not self.devices:
            raise _NoAudio("no audio output device was found")

    def _play(self, playing: Playback) -> None:
        try:
            if self.error_message or not self.devices:
                self._find_devices()
            if not playing.stop_requested:
                with _open_output(_sounddevice(), playing.device, playing.sound.rate) as stream:
                    _write_output(stream, playing)
        except Exception as error:
            playing.error_message = _describe(error)
            raise
        finally:
            playing.finished.set()

    def _record(self, take: MicrophoneTake) -> None:
        try:
            _rescan_devices(sounddevice := _sounddevice())
            if sounddevice.default.device["input"] < 0:
                raise _NoAudio("no microphone was found")
            with sounddevice.InputStream(channels=1, dtype="float32", latency="high") as stream:
                _read_input(stream, take)
        except Exception as error:
            take.error_message = str(error)
        finally:
            take.finished.set()
        self._find_devices()


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, _NoAudio) else f"the audio device failed ({error})"


def _read_input(stream: Any, take: MicrophoneTake) -> None:
    take.rate, began = round(stream.samplerate), time.monotonic()
    while not take.stop_requested and len(take.blocks) * INPUT_BLOCK_DURATION < MAX_DURATION:
        block, overflowed = stream.read(round(INPUT_BLOCK_DURATION * take.rate))
        take.blocks.append(block[:, 0].copy())
        take.error_message = (
            "the computer fell behind, so the recording has a gap" if overflowed else take.error_message
        )
        _keep_pace(len(take.blocks) * INPUT_BLOCK_DURATION - _BUFFER_DURATION, began)


def _keep_pace(seconds: float, began: float) -> None:
    """Sleep until about `seconds` after `began`. A real device makes us wait, but a virtual one does not."""
    time.sleep(max(0.0, seconds / 1.02 - (time.monotonic() - began)))


def _rescan_devices(sounddevice: Any) -> None:
    """Restart PortAudio, which lists the devices only at its start. sounddevice has no other way."""
    sounddevice._terminate()
    sounddevice._initialize()


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError:
        raise _NoAudio("the PortAudio library is missing (on Debian: libportaudio2)") from None
    return sounddevice


def _outputs(sounddevice: Any) -> dict[str, int]:
    apis = sounddevice.query_hostapis()
    return {
        f"{device['name']} ({apis[device['hostapi']]['name']})": device["index"]
        for device in sounddevice.query_devices()
        if device["max_output_channels"] > 0
    }


def _open_output(sounddevice: Any, name: str, rate: int) -> Any:
    """Open a stream, at `rate` if the device takes it. The default device stands in for one that has gone."""
    outputs = _outputs(sounddevice)
    default = sounddevice.default.device["output"]
    device = sounddevice.query_devices(outputs.get(name, default if default >= 0 else min(outputs.values())))
    # One channel would reach only the left ear on some devices.
    options = {"device": device["index"], "channels": min(2, device["max_output_channels"])}
    try:
        return sounddevice.OutputStream(rate, dtype="float32", latency=_BUFFER_DURATION, **options)
    except sounddevice.PortAudioError:
        return sounddevice.OutputStream(
            device["default_samplerate"], dtype="float32", latency=_BUFFER_DURATION, **options
        )


def _device_frames(playing: Playback, rate: int, channels: int) -> Samples:
    """Return the samples in the shape (frames, channels) at the device's rate, and note what that loses."""
    sound = playing.sound
    ears = (sound.left, sound.right) if isinstance(sound, StereoSound) else (sound,)
    frames = np.column_stack([resample(ear, rate).samples for ear in ears])
    playing.is_resampled = rate != sound.rate
    if len(ears) > channels:
        playing.is_mixed_down = not np.array_equal(frames[:, 0], frames[:, 1])
        frames = frames.mean(axis=1, keepdims=True)
    return np.broadcast_to(frames, (len(frames), channels))


def _write_output(stream: Any, playing: Playback) -> None:
    rate = (
        playing.sound.rate
        if abs(stream.samplerate / playing.sound.rate - 1) < 1e-3
        else round(stream.samplerate)
    )
    samples = _device_frames(playing, rate, stream.channels)
    size, written, began = round(_OUTPUT_BLOCK_DURATION * rate), 0, time.monotonic()

    def write(block: Samples) -> None:
        nonlocal written
        stream.write(np.ascontiguousarray(block))
        written += len(block)
        _keep_pace(written / rate - stream.latency - _BUFFER_DURATION, began)
        playing.position = max(0.0, min(time.monotonic() - began, written / rate - stream.latency))

    while written < len(samples) and not playing.stop_requested:
        write(samples[written : written + size])
    if written < len(samples):
        write(faded_out(samples[written:], rate))
    silence = np.zeros((size, stream.channels), dtype=np.float32)
    for _ in range(round(max(_TAIL_DURATION, stream.latency) / _OUTPUT_BLOCK_DURATION)):
        write(silence)
        if playing.stop_requested:
            break
    playing.completed = not playing.stop_requested
