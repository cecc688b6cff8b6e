"""Where a synthesis still differs from the recording."""

import numpy as np

from synthcore.matching.bands import SPEECH_TOP_HZ, bands_up_to
from synthcore.model.sound import Sound
from synthcore.model.track import Floats

_STEP = 0.01
_FLOOR_DB = -50.0
"""Below the recording's strongest band. Differences further down are masked."""
_AUDIBLE_DB = -40.0
"""Below the recording's loudest frame."""
_LEAST_POWER = 1e-10
"""About that of the rounding to 16 bits."""


def mismatch(recording: Sound, synthesis: Sound) -> tuple[Floats, Floats]:
    """Times in seconds, and at each the RMS difference of the two band spectra in dB.

    Levels are compared as they are. The shorter sound counts as silent after its end, and the distance is 0
    where both are silent.
    """
    times = np.arange(int(max(recording.duration, synthesis.duration) / _STEP) + 1, dtype=np.float64) * _STEP
    bands = bands_up_to(min(SPEECH_TOP_HZ, recording.rate / 2, synthesis.rate / 2))
    wanted, got = bands.powers(recording, times), bands.powers(synthesis, times)
    floor = max(wanted.max() * 10 ** (_FLOOR_DB / 10), _LEAST_POWER)
    distance = np.sqrt(np.mean((10 * np.log10((got + floor) / (wanted + floor))) ** 2, axis=1))
    threshold = max(wanted.sum(axis=1).max() * 10 ** (_AUDIBLE_DB / 10), _LEAST_POWER)
    return times, np.where(np.maximum(wanted.sum(axis=1), got.sum(axis=1)) > threshold, distance, 0.0)
