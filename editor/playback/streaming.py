"""Moves samples to and from an open stream, without ever waiting inside PortAudio.

There, on macOS and under MME, a write or a read waits for ever once the device has been unplugged.
"""

import math
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from editor.playback.excerpts import faded_out
from editor.playback.port_audio import BUFFER_DURATION, AudioError
from synthcore.engines.resampling import resample
from synthcore.model.limits import MAX_DURATION
from synthcore.model.sound import Samples, Sound

INPUT_BLOCK_DURATION = 0.04
"""The seconds that are read from the microphone at a time."""
STALL_DURATION = 2.5
"""The seconds after which a device that takes or gives no samples counts as gone."""

_OUTPUT_BLOCK_DURATION = 0.01
_POLL_DURATION = 0.004
_TAIL_DURATION, _MAX_TAIL_DURATION = 0.15, 0.5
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
    sent_duration: float = 0.0
    """The seconds that the device has taken, of which the last are still in its buffer."""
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
    used_device: str = ""
    """The name of the device that plays it, once that is known."""
    fallback_reason: str = ""
    """Why that is not the device that was asked for, or "" if it is."""


@dataclass(eq=False)
class MicrophoneTake:
    """A recording from the microphone. The audio thread writes the fields, and the window reads them."""

    blocks: list[Samples] = field(default_factory=list)
    rate: int = 44_100
    used_device: str = ""
    error_message: str = ""
    stop_requested: bool = False
    finished: threading.Event = field(default_factory=threading.Event)

    @property
    def sound(self) -> Sound:
        return Sound(np.concatenate([np.empty(0, dtype=np.float32), *self.blocks]), self.rate)


def write_output(stream: Any, playing: Playback) -> Iterator[None]:
    """Make the samples for this stream, and return the steps that play them."""
    is_its_rate = abs(stream.samplerate / playing.sound.rate - 1) < 1e-3
    rate = playing.sound.rate if is_its_rate else round(stream.samplerate)
    return _write_blocks(stream, playing, _device_frames(playing, rate, stream.channels), rate)


def _write_blocks(stream: Any, playing: Playback, samples: Samples, rate: int) -> Iterator[None]:
    """The silence after the sound fills the device's buffer, so a completed sound has left that."""
    size, written, began = round(_OUTPUT_BLOCK_DURATION * rate), 0, time.monotonic()
    buffered = min(_MAX_TAIL_DURATION, _available(stream, "write_available", 0) / rate)

    def write(block: Samples) -> None:
        nonlocal written
        while len(block):
            count = _wait_for_frames(stream, "write_available", len(block))
            stream.write(np.ascontiguousarray(block[:count]))
            written, block = written + count, block[count:]
        playing.sent_duration = written / rate
        _keep_pace(written / rate - stream.latency - BUFFER_DURATION, began)
        playing.position = max(0.0, min(time.monotonic() - began, written / rate - stream.latency))

    while written < len(samples) and not playing.stop_requested:
        write(samples[written : written + size])
        yield
    if written < len(samples):
        write(faded_out(samples[written:], rate))
    silence = np.zeros((size, stream.channels), dtype=np.float32)
    for _ in range(math.ceil(max(_TAIL_DURATION, stream.latency, buffered) * rate / size)):
        write(silence)
        yield
        if playing.stop_requested:
            break
    playing.completed = not playing.stop_requested


def read_input(stream: Any, take: MicrophoneTake) -> Iterator[None]:
    """Record until a stop or a sketch's longest duration, and yield after each block."""
    take.rate, began = round(stream.samplerate), time.monotonic()
    while not take.stop_requested and len(take.blocks) * INPUT_BLOCK_DURATION < MAX_DURATION:
        pieces, missing = [], round(INPUT_BLOCK_DURATION * take.rate)
        while missing:
            piece, overflowed = stream.read(_wait_for_frames(stream, "read_available", missing))
            pieces.append(piece[:, 0])
            missing -= len(piece)
            if overflowed:
                take.error_message = "the computer fell behind, so the recording has a gap"
        take.blocks.append(np.concatenate(pieces))
        _keep_pace(len(take.blocks) * INPUT_BLOCK_DURATION - BUFFER_DURATION, began)
        yield


def _wait_for_frames(stream: Any, count_name: str, wanted: int) -> int:
    """Return how many of the wanted frames can be moved at once, as soon as any can."""
    for _ in range(round(STALL_DURATION / _POLL_DURATION)):
        if count := _available(stream, count_name, wanted):
            return min(count, wanted)
        time.sleep(_POLL_DURATION)
    raise AudioError("it has stopped, and may have been unplugged")


def _available(stream: Any, count_name: str, otherwise: int) -> int:
    try:
        return int(getattr(stream, count_name))
    except Exception:  # PulseAudio cannot tell. If the stream is broken, the write or the read says so.
        return otherwise


def _keep_pace(seconds: float, began: float) -> None:
    """Sleep until about `seconds` after `began`. A real device makes us wait, but a virtual one does not."""
    time.sleep(max(0.0, seconds / 1.02 - (time.monotonic() - began)))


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
