"""Seeded Gaussian noise that is white, pink or shaped like speech."""

from functools import lru_cache

import numpy as np

from synthcore.engines.randomness import BOUND, draws_for
from synthcore.model.sound import Samples
from synthcore.model.track import Floats

# fmt: off
SPEECH_BANDS_DB = {
    63: 38.6, 80: 43.5, 100: 54.4, 125: 57.7, 160: 56.8, 200: 60.2, 250: 60.3, 315: 59.0, 400: 62.1,
    500: 62.1, 630: 60.5, 800: 56.8, 1000: 53.7, 1250: 53.0, 1600: 52.0, 2000: 48.7, 2500: 48.1, 3150: 46.8,
    4000: 45.6, 5000: 44.5, 6300: 44.3, 8000: 43.7, 10_000: 43.4, 12_500: 41.3, 16_000: 40.7,
}
"""The third-octave levels of men's and women's speech together, by centre in Hz (Byrne et al., 1994)."""
# fmt: on
LOWEST_PINK_HZ = 20
"""Below this, pink noise would spend its level on what nobody hears."""
_EDGE_DB_PER_OCTAVE = 24
_HALF_A_BAND = 1 / 6
"""In octaves."""
_CURVE_CORRECTIONS = 4
_FILTER_SECONDS = 0.5


def noise(kind: str, length: int, rate: int, seed: int, number: int) -> Samples:
    """Return `length` samples at no particular level. A longer noise starts with the same samples.

    Noises of different `number` are independent of each other, and of those in a sketch of that seed.
    """
    if kind == "white":
        return _gaussian(length, seed, number).astype(np.float32)
    taps = _filter(kind, rate)
    white = _gaussian(length + len(taps) - 1, seed, number)
    size = 1 << len(white).bit_length()
    shaped = np.fft.irfft(np.fft.rfft(white, size) * np.fft.rfft(taps, size), size)
    return shaped[len(taps) - 1 : len(white)].astype(np.float32)


def _gaussian(length: int, seed: int, number: int) -> Floats:
    """Turn two uniform streams into a normal one, by Box and Muller's transform."""
    radius, angle = draws_for(f"other sound {number}", seed, 2, 0, length) / BOUND
    normal: Floats = np.sqrt(-2 * np.log(np.abs(radius))) * np.cos(np.pi * angle)
    return normal


@lru_cache(maxsize=4)
def _filter(kind: str, rate: int) -> Floats:
    """Return a linear-phase filter. Pink noise is one with equal bands."""
    size = 2 * round(_FILTER_SECONDS * rate / 2)
    hz = np.fft.rfftfreq(size, 1 / rate).clip(min=1)
    bands = _speech_curve() if kind == "speech" else {LOWEST_PINK_HZ: 0.0, rate: 0.0}
    gains = 10 ** (_curve_db(bands, np.log2(hz)) / 20) / np.sqrt(hz)  # A band widens with its frequency.
    taps: Floats = np.fft.fftshift(np.fft.irfft(gains, size)) * np.hanning(size + 1)[:-1]
    return taps


def _curve_db(points: dict[int, float], octaves: Floats) -> Floats:
    """Join levels at frequencies by lines, which fall away half a band past the first and the last."""
    centres = np.log2(list(points))
    past_the_ends = (np.abs(octaves - octaves.clip(centres[0], centres[-1])) - _HALF_A_BAND).clip(min=0)
    levels: Floats = np.interp(octaves, centres, list(points.values())) - _EDGE_DB_PER_OCTAVE * past_the_ends
    return levels


def _speech_curve() -> dict[int, float]:
    """Return the points of a curve whose power over each whole band is that of speech."""
    points = dict(SPEECH_BANDS_DB)
    for _ in range(_CURVE_CORRECTIONS):
        for hz, wanted_db in SPEECH_BANDS_DB.items():
            band = np.log2(hz) + np.linspace(-_HALF_A_BAND, _HALF_A_BAND, 21)
            points[hz] += wanted_db - 10 * np.log10(np.mean(10 ** (_curve_db(points, band) / 10)))
    return points
