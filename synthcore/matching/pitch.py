"""F0 and voicing at each frame, by Praat's autocorrelation method."""

import math
from dataclasses import dataclass

import numpy as np

from synthcore.matching.frames import STEP, blocks, excerpt
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sound import Sound
from synthcore.model.track import Floats, Mask

ANY_VOICE_HZ = (60.0, 700.0)
"""From a low man's voice to a calling child's."""
_HIGHEST_HZ = 900.0
_RATE = 16_000
"""Higher rates cost time and tell nothing more of the pitch."""
_SILENCE = 0.02
"""Of the peak amplitude. Praat's own 0.03 loses the voicing in a stop's closure."""
_OCTAVE_COST = 0.01
"""Praat's own. More favours the higher of two candidates."""
_RUMBLE = (0.5, 1.0)
"""Sound fades in between these parts of the pitch floor. Rumble would make any hiss on it look periodic."""
_BLOCK = 2000
_MARGIN = 0.1
"""Frames analysed at once, and the seconds of sound around them: more than half of the longest window."""
_AROUND_QUARTILES = (0.65, 2.2)
_ALWAYS_HZ = (100.0, 350.0)
"""A voice's range reaches this far beyond its quartiles, and always takes in these pitches: a higher floor
would lose the creak at a phrase's end, and a lower ceiling an exclamation."""


@dataclass(frozen=True)
class Pitch:
    hz: Floats
    """Drawn straight through the frames without voicing."""
    voiced: Mask
    periodicity: Floats
    """The part of a voiced frame's power that repeats from period to period."""


def measure_pitch(
    sound: Sound, times: Floats, range_hz: tuple[float, float] | None, octave_cost: float = _OCTAVE_COST
) -> Pitch:
    hz, strength = _track(sound, times, range_hz or _range_of_voice(sound, times, octave_cost), octave_cost)
    voiced = hz > 0
    if not voiced.any():
        return Pitch(np.full(len(times), float(PARAMETERS["F0"].default)), voiced, strength)
    return Pitch(np.interp(times, times[voiced], hz[voiced]), voiced, strength)


def _range_of_voice(sound: Sound, times: Floats, octave_cost: float) -> tuple[float, float]:
    """A range around the quartiles of a first pass, which keeps out octave errors and whistling noise."""
    hz, _ = _track(sound, times, ANY_VOICE_HZ, octave_cost, step=3 * STEP)
    if not len(hz := np.sort(hz[hz > 0])):
        return ANY_VOICE_HZ
    low, high = hz[[len(hz) // 4, 3 * len(hz) // 4]] * _AROUND_QUARTILES
    return float(np.clip(low, ANY_VOICE_HZ[0], _ALWAYS_HZ[0])), float(
        np.clip(high, _ALWAYS_HZ[1], _HIGHEST_HZ)
    )


def _track(
    sound: Sound, times: Floats, range_hz: tuple[float, float], octave_cost: float, step: float = STEP
) -> Floats:
    """Two rows: F0, which is 0 without voicing, and the strength of the autocorrelation."""
    return np.hstack(
        [_track_block(sound, times[part], range_hz, octave_cost, step) for part in blocks(len(times), _BLOCK)]
    )


def _track_block(
    sound: Sound, times: Floats, range_hz: tuple[float, float], octave_cost: float, step: float
) -> Floats:
    # Slow to import, and only matching needs it. It comes without types.
    import parselmouth

    start = round((times[0] - _MARGIN) * sound.rate)
    samples, rate = _pitch_band(sound, start, round((times[-1] + _MARGIN) * sound.rate), range_hz[0])
    if not (peak := np.abs(samples).max()):
        return np.zeros((2, len(times)))
    pitch = parselmouth.Sound(samples, rate, start / sound.rate).to_pitch_ac(
        time_step=step,
        pitch_floor=range_hz[0],
        pitch_ceiling=range_hz[1],
        octave_cost=octave_cost,
        silence_threshold=_SILENCE * sound.peak / peak,  # Praat knows only this block's peak.
    )
    found = pitch.selected_array
    nearest = np.rint((times - pitch.x1) / step).astype(np.intp).clip(0, len(found) - 1)
    hz, known = found["frequency"][nearest], found["frequency"] > 0
    if known.any():
        hz = np.where(hz > 0, np.interp(times, pitch.xs()[known], found["frequency"][known]), 0)
    return np.array([hz, found["strength"][nearest]])


def _pitch_band(sound: Sound, start: int, stop: int, floor_hz: float) -> tuple[Floats, float]:
    """Samples without rumble, at about `_RATE` or less, and their rate.

    One transform does both; importing scipy's filters would outlast a short match.
    """
    unit = 1 << max(2, (stop - start).bit_length() - 7)  # Lengths with small factors transform quickly.
    length = math.ceil((stop - start) / (4 * unit)) * 4 * unit
    shorter = min(length, math.ceil(length * _RATE / sound.rate / unit) * unit)
    spectrum = np.fft.rfft(excerpt(sound.samples, start, start + length), norm="forward")[: shorter // 2 + 1]
    gains = np.interp(np.arange(len(spectrum)) * sound.rate / length / floor_hz, _RUMBLE, (0, 1))
    return np.fft.irfft(spectrum * gains, shorter, norm="forward"), sound.rate * shorter / length
