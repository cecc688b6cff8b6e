"""Recordings, read by the part that is wanted."""

import bisect
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from synthcore.formats import disk
from synthcore.model import limits
from synthcore.model.errors import FileError
from synthcore.model.reference import MIX
from synthcore.model.sound import Samples, Sound

SUFFIXES = (".wav", ".aiff", ".aif", ".aifc", ".flac", ".mp3", ".nist", ".sph", ".ogg", ".au", ".w64", ".caf")

_SIGNATURE = re.compile(
    rb"RIF[FX]|RF64|riff|FORM|fLaC|NIST_1A|OggS|ID3[\x02-\x04]|\.snd|caff|\xff[\xe2-\xfb]"
)
_BLOCK = 2**18
_MP3_LEAD = 12 * 1152
"""An MP3 frame borrows bits from those before it, so the first few after a seek come out silent."""
_LOST_IN_THE_MIX = 0.6
"""Below this share of the loudest channel's level, mixing has lost sound: unrelated channels keep 0.7."""


class Recording(ABC):
    """Times are in seconds, from `start`."""

    def __init__(self, path: Path, kind: str, rate: int, shape: tuple[int, int], start: float = 0.0) -> None:
        self.path, self.kind, self.rate, self.start = path, kind, rate, start
        self.frames, self.channels = shape
        self.notes: tuple[str, ...] = ()
        if not self.frames:
            raise FileError("the recording holds no samples", path)
        if not limits.MIN_RECORDING_RATE <= rate <= limits.MAX_RECORDING_RATE:
            bounds = f"{limits.MIN_RECORDING_RATE} to {limits.MAX_RECORDING_RATE} Hz"
            raise FileError(f"its sample rate is {rate} Hz, but must be from {bounds}", path)
        if self.duration > limits.MAX_RECORDING:
            raise FileError(f"its {self.duration / 3600:.1f} hours are past the limit of 3 hours", path)

    @property
    def duration(self) -> float:
        return self.frames / self.rate

    @property
    def end(self) -> float:
        return self.start + self.duration

    @abstractmethod
    def blocks(self, stretches: list[tuple[int, int]]) -> Iterator[Samples]:
        """Frames by channels, for each (first, stop) within the recording. A damaged one may come short."""

    def read(self, start: float, end: float, channel: int | None = None) -> Sound:
        """With silence beyond the recording's ends."""
        first, count = round((start - self.start) * self.rate), max(1, round((end - start) * self.rate))
        inside = range(max(first, 0), min(first + count, self.frames), _BLOCK)
        stretches = [(at, min(at + _BLOCK, inside.stop)) for at in inside]
        channel = self._best_channel(stretches) if channel is None else channel
        if channel > self.channels:
            raise FileError(f"there is no channel {channel}; the recording has {self.channels}", self.path)
        samples = np.zeros(count, dtype=np.float32)
        for at, block in zip(inside, self.blocks(stretches), strict=True):
            samples[at - first :][: len(block)] = (
                block.mean(axis=1) if channel == MIX else block[:, channel - 1]
            )
        return Sound(samples, self.rate)

    def envelope(self, start: float, end: float, columns: int) -> Samples:
        """Each column's peak. In a long view it is that of a few short probes, so an hour takes no longer."""
        edges = np.linspace(start - self.start, end - self.start, columns + 1) * self.rate
        edges = edges.clip(0, self.frames).astype(int).tolist()
        probes = [(first, min(stop, first + self.rate // 10)) for first, stop in pairwise(edges)]
        return np.array([np.abs(block).max(initial=0) for block in self.blocks(probes)], dtype=np.float32)

    def _best_channel(self, stretches: list[tuple[int, int]]) -> int:
        """The mix, unless a silent channel or opposite phases would weaken it; then the loudest channel."""
        if self.channels == 1:
            return 1
        powers = np.zeros(1 + self.channels)
        for block in self.blocks(stretches):
            powers += np.square(np.column_stack([block.mean(axis=1), block]), dtype=np.float64).sum(axis=0)
        return MIX if powers[MIX] >= _LOST_IN_THE_MIX**2 * powers.max() else int(powers.argmax())


class InMemory(Recording):
    def __init__(self, path: Path, kind: str, samples: Samples, rate: int, start: float) -> None:
        super().__init__(path, kind, rate, (len(samples), samples.shape[1]), start)
        self._samples = _finite(samples)

    def blocks(self, stretches: list[tuple[int, int]]) -> Iterator[Samples]:
        return (self._samples[first:stop] for first, stop in stretches)


class OnDisk(Recording):
    """Anything that libsndfile reads. The file is open only while it is being read."""

    def __init__(self, path: Path) -> None:
        with _opened(path) as file:
            frames, log = _readable_frames(file, path), file.extra_info
            super().__init__(
                path, f"{file.format}, {file.subtype_info}", file.samplerate, (frames, file.channels)
            )
            # An MP3's length is only an estimate.
            if frames < file.frames - (file.samplerate if file.format == "MP3" else 0) or _lacks_data(
                log, file, path
            ):
                self.notes = (f"the file is cut short; the {self.duration:.3f} s that are there were read",)

    def blocks(self, stretches: list[tuple[int, int]]) -> Iterator[Samples]:
        with _opened(self.path) as file:
            for first, stop in stretches:
                lead = min(first, _MP3_LEAD) if file.format == "MP3" else 0
                if stop > first and (lead or file.tell() != first):
                    file.seek(first - lead)
                count = lead + stop - first if stop > first else 0
                yield _finite(file.read(count, "float32", always_2d=True)[lead:])


def is_audio(head: bytes) -> bool:
    return _SIGNATURE.match(head) is not None


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import soundfile

    with disk.opened(path) as raw:
        try:
            with soundfile.SoundFile(_with_data_size(raw)) as file:
                yield file
        except soundfile.LibsndfileError as error:
            reason = error.error_string.removeprefix("Error : ").rstrip(".")
            raise FileError(f"the recording is damaged, or in an unknown format ({reason})", path) from None


def _with_data_size(raw: BinaryIO) -> object:
    """A recorder that lost power leaves a WAV whose samples are there, but whose header counts none."""
    head, at = raw.read(2**16), 12
    raw.seek(0)
    while head.startswith(b"RIFF") and at + 8 <= len(head):
        name, size = head[at : at + 4], int.from_bytes(head[at + 4 : at + 8], "little")
        if name == b"data":
            ends_here = int.from_bytes(head[4:8], "little") <= at
            return (
                _Patched(raw, at + 4)
                if size == 0 and (ends_here or not head[at + 8 : at + 12].isalpha())
                else raw
            )
        at += 8 + size + size % 2
    return raw


class _Patched:
    """A file in which the four bytes at one place read as the size of all that follows them."""

    def __init__(self, raw: BinaryIO, at: int) -> None:
        self._raw, self._at, self.seek, self.tell = raw, at, raw.seek, raw.tell
        self._size = min(raw.seek(0, 2) - at - 4, 2**32 - 2).to_bytes(4, "little")
        raw.seek(0)

    def read(self, count: int) -> bytes:
        start, data = self._raw.tell(), bytearray(self._raw.read(count))
        for at, byte in enumerate(self._size, self._at - start):
            if 0 <= at < len(data):
                data[at] = byte
        return bytes(data)


def _readable_frames(file: Any, path: Path) -> int:
    """A compressed file that is cut short still claims its whole length, so its end is searched for."""

    def is_there(frame: int) -> bool:
        # A failed seek leaves the decoder unusable, so each try opens the file anew.
        with suppress(FileError), _opened(path) as fresh:
            fresh.seek(frame)
            return len(fresh.read(1)) == 1
        return False

    frames: int = file.frames
    if file.format not in ("FLAC", "MP3", "OGG") or not frames or is_there(frames - 1):
        return frames
    return bisect.bisect_left(range(min(frames, 2**32)), True, key=lambda frame: not is_there(frame))


def _lacks_data(log: str, file: Any, path: Path) -> bool:
    """libsndfile reads a short file without complaint, but its log or the header tells."""
    if stated := re.match(rb"NIST_1A.*?sample_count -i (\d+)", disk.head(path), re.DOTALL):
        return bool(int(stated[1]) > file.frames)
    sizes = re.search(r"(?:data|SSND) *: (\d+) \(should be (\d+)\)", log)
    # Streaming writers put the largest number there in place of a size.
    return sizes is not None and int(sizes[2]) + 1 < int(sizes[1]) < 2**31 - 2**13


def _finite(samples: Samples) -> Samples:
    return np.nan_to_num(samples, nan=0, posinf=0, neginf=0)
