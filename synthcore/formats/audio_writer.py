"""Writing sound as WAV or FLAC. The same samples always give the same bytes."""

import io
import wave
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from synthcore.formats.atomic_write import open_atomic
from synthcore.model.errors import ClippingError, SynthError
from synthcore.model.parameters import FULL_SCALE
from synthcore.model.sound import MAX_SAMPLE, Samples, Sound, decibels, fitting_gain_db

ENCODINGS = {
    "wav16": "16-bit WAV",
    "wav24": "24-bit WAV",
    "wav32f": "32-bit float WAV",
    "flac16": "16-bit FLAC",
    "flac24": "24-bit FLAC",
}
"""The title of each encoding that `encode` takes."""

_BLOCK_SAMPLES = 2**20


def suffix_of(encoding: str) -> str:
    return ".flac" if encoding.startswith("flac") else ".wav"


def encode(frames: Samples, rate: int, encoding: str) -> tuple[bytes, Samples]:
    """Return the bytes of a sound file, and the samples as they would be read back from it.

    `frames` has shape (frames, channels), and must not clip.
    """
    file = io.BytesIO()
    if encoding == "wav32f":
        from scipy.io import wavfile  # libsndfile would stamp the file with the time.

        wavfile.write(file, rate, frames)
        return file.getvalue(), frames
    if encoding == "wav16":  # These are libsndfile's bytes, in a fraction of its time.
        whole = _pcm16(frames)
        with wave.open(file, "wb") as writer:
            writer.setparams((frames.shape[1], 2, rate, len(frames), "NONE", ""))
            writer.writeframesraw(whole.tobytes())
        return file.getvalue(), np.divide(whole, FULL_SCALE, dtype=np.float32)
    import soundfile

    bits = int(encoding[-2:])
    steps = np.rint(frames.astype(np.float64) * 2 ** (bits - 1))  # libsndfile itself would round down.
    soundfile.write(file, steps.astype(np.int32) << (32 - bits), rate, f"PCM_{bits}", format=encoding[:-2])
    return file.getvalue(), (steps / 2 ** (bits - 1)).astype(np.float32)


def write_wav(sound: Sound, path: Path) -> None:
    """Write a mono 16-bit WAV. A sound that would clip raises `ClippingError`, and nothing is written."""
    if not np.isfinite(sound.peak):
        raise SynthError(f"{path}: not written, because the sound has samples that are not numbers")
    if sound.clips:
        gain_db = fitting_gain_db(sound)
        first_ms = 1000 * ((sound.samples > MAX_SAMPLE) | (sound.samples < -1)).argmax() / sound.rate
        raise ClippingError(
            f"{path}: not written, because the sound would clip from {first_ms:.1f} ms (its peak is "
            f"{decibels(sound.peak):+.2f} dB); a gain of {gain_db:.2f} dB would fit",
            gain_db,
        )
    with open_atomic(path) as file, wave.open(file, "wb") as writer:
        writer.setparams((1, 2, sound.rate, len(sound.samples), "NONE", ""))
        for start in range(0, len(sound.samples), _BLOCK_SAMPLES):
            writer.writeframesraw(_pcm16(sound.samples[start : start + _BLOCK_SAMPLES]).tobytes())


def _pcm16(samples: Samples) -> NDArray[np.int16]:
    return np.asarray(np.rint(samples * FULL_SCALE), dtype=np.int16)
