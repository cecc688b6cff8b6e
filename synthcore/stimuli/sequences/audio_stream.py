"""Writing a long sound file piece by piece. The same samples always give the same bytes."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from synthcore.model.errors import SynthError
from synthcore.model.sound import Samples

_IEEE_FLOAT = 3
"""The format tag of a WAV file of floats."""


@contextmanager
def audio_stream(
    path: Path, encoding: str, rate: int, shape: tuple[int, int]
) -> Iterator[Callable[[Samples], object]]:
    """Give a function that appends samples to a new file. `shape` is the frames and channels of them all."""
    if encoding == "wav32f":  # libsndfile would stamp the file with the time.
        with path.open("xb") as file:
            file.write(_float_wav_header(rate, *shape))
            yield lambda frames: file.write(frames.astype("<f4").tobytes())
        return
    import soundfile

    bits = int(encoding[-2:])

    def whole_numbers(frames: Samples) -> np.ndarray:
        # The lowest value has no opposite, so its inversion is one step short.
        steps = np.rint(frames * 2.0 ** (bits - 1)).clip(max=2 ** (bits - 1) - 1)
        return np.asarray(steps.astype(np.int32) << (32 - bits))

    try:
        with soundfile.SoundFile(path, "w", rate, shape[1], f"PCM_{bits}", format=encoding[:-2]) as sound:
            yield lambda frames: sound.write(whole_numbers(frames))
    except soundfile.SoundFileError:
        raise SynthError(f"{path.name} cannot be written; the disk may be full") from None


def _float_wav_header(rate: int, frames: int, channels: int) -> bytes:
    size = 4 * frames * channels
    chunks = b"WAVE" + struct.pack(
        "<4sIHHIIHHH", b"fmt ", 18, _IEEE_FLOAT, channels, rate, 4 * channels * rate, 4 * channels, 32, 0
    )
    chunks += struct.pack("<4sII4sI", b"fact", 4, frames, b"data", size)
    return struct.pack("<4sI", b"RIFF", len(chunks) + size) + chunks
