"""Small spectrograms of a set's stimuli, in absolute levels, so that all can be shown on one scale."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from synthcore.analysis.spectrum import SpectrogramSettings, spectrogram
from synthcore.model.sound import Sound
from synthcore.stimuli.design import Design
from synthcore.stimuli.mixing.mixture import mixed_length
from synthcore.stimuli.sound_file import make_sound_file

DB_PER_LEVEL = 0.5

_MAX_DURATION = 30.0
"""Files that last more seconds get no pictures, which would show nothing at this size."""
_COLUMNS, _ROWS = 192, 80
_REFERENCE_HZ, _REFERENCE_AMPLITUDE = 1000, 10
"""A tone that is stronger than any stimulus, at the frequency that the spectrogram's tilt leaves alone."""
_REFERENCE_DURATION, _REFERENCE_COLUMNS = 0.02, 3
"""The tone, and the silence before it, are at least this long."""


@dataclass(frozen=True, eq=False)
class StepPicture:
    """A whole stimulus's levels, shaped (rows, columns) with the lowest frequency first."""

    levels: NDArray[np.uint8]
    duration: float
    strongest: int


def pictured_sound(design: Design, index: int) -> Sound | None:
    """Return all the sounds of a stimulus's file as one, without the padding, or None if that is too long."""
    if mixed_length(design, index) > _MAX_DURATION * design.rate:
        return None
    file = make_sound_file(design, (index,), 0)
    return Sound(file.mixture.frames.sum(axis=1), design.rate) if file.mixture else file.sources[0].sound


def step_picture(sound: Sound, window: float, ceiling_hz: float) -> StepPicture:
    """Return the spectrogram of a sound, in steps of `DB_PER_LEVEL` that mean the same for every sound.

    A spectrogram is scaled to its strongest part. So a fixed tone is put after the sound, and cut off again.
    """
    per_column = sound.duration / _COLUMNS
    extra = max(_REFERENCE_COLUMNS, math.ceil(_REFERENCE_DURATION / per_column))
    times = np.arange(round(extra * per_column * sound.rate)) / sound.rate
    tone = (_REFERENCE_AMPLITUDE * np.sin(2 * np.pi * _REFERENCE_HZ * times)).astype(np.float32)
    whole = Sound(np.concatenate([sound.samples, np.zeros_like(tone), tone]), sound.rate)
    columns, settings = _COLUMNS + 2 * extra, SpectrogramSettings(window, ceiling_hz, 255 * DB_PER_LEVEL)
    levels = spectrogram(whole, 0, columns * per_column, (columns, _ROWS), settings)[:, :_COLUMNS]
    return StepPicture(levels, sound.duration, int(levels.max()))
