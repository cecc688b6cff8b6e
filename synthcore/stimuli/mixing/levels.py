"""The level of a sound without its silences, which is what ratios and stated levels refer to."""

import numpy as np

from synthcore.model.loudness import REFERENCE_PRESSURE
from synthcore.model.sound import Samples, decibels

SILENCE_DB, MIN_SILENCE = 40, 0.02
"""Silence is a stretch of at least so many seconds that stays so many dB under the sound's peak."""


def sounding_rms(frames: Samples, rate: int) -> float:
    """Return the RMS of all channels of (frames, channels) together, or 0 if they are silent."""
    heights = np.abs(frames).max(axis=1)
    loud = np.flatnonzero(heights > heights.max(initial=0) * 10 ** (-SILENCE_DB / 20))
    if not len(loud):
        return 0.0
    starts, stops = np.append(0, loud + 1), np.append(loud, len(frames))
    is_silence = stops - starts >= round(MIN_SILENCE * rate)
    sounds = np.ones(len(frames), dtype=bool)
    for start, stop in zip(starts[is_silence], stops[is_silence], strict=True):
        sounds[start:stop] = False
    return float(np.sqrt(np.mean(np.square(frames[sounds], dtype=np.float64))))


def praat_db(rms: float) -> float:
    """Return a level as Praat gives it, where a sample of 1 is 1 Pa."""
    return decibels(rms / REFERENCE_PRESSURE)


def amplitude(gain_db: float) -> float:
    return float(10 ** (gain_db / 20))
