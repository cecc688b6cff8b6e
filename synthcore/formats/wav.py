"""Writing 16-bit mono WAV."""

import wave
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from synthcore.formats.disk import replacing
from synthcore.model.errors import ClippingError, SynthError
from synthcore.model.parameters import FULL_SCALE
from synthcore.model.sound import CEILING, Samples, Sound, decibels, fitting_gain_db

_BLOCK = 2**20


def write_wav(sound: Sound, path: Path) -> None:
    if not np.isfinite(sound.peak):
        raise SynthError(f"{path}: not written, because the sound has samples that are not numbers")
    if sound.clips:
        gain_db = fitting_gain_db(sound)
        first_ms = 1000 * (np.abs(sound.samples) > CEILING).argmax() / sound.rate
        raise ClippingError(
            f"{path}: not written, because the sound would clip from {first_ms:.1f} ms (its peak is "
            f"{decibels(sound.peak):+.2f} dB); a gain of {gain_db:.2f} dB would fit",
            gain_db,
        )
    with replacing(path) as file, wave.open(file, "wb") as writer:
        writer.setparams((1, 2, sound.rate, len(sound.samples), "NONE", ""))
        for start in range(0, len(sound.samples), _BLOCK):
            writer.writeframesraw(_pcm16(sound.samples[start : start + _BLOCK]).tobytes())


def _pcm16(samples: Samples) -> NDArray[np.int16]:
    return np.asarray(np.rint(samples * FULL_SCALE), dtype=np.int16)
