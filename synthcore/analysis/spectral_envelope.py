"""The spectral envelope over whole pitch periods, by which two voices can be compared.

A window shorter than a period catches a pulse in one sound and the gap between two in the other. Here the
short window's power is averaged over all its places in several periods, which is the same as smoothing the
spectrum of those periods. A Hann window of three or more whole periods passes the same power wherever the
pulses fall, and averaging over bands as wide as F0 takes out the harmonics.
"""

import math

import numpy as np

from synthcore.model.sample_arrays import padded_excerpt, transform_length
from synthcore.model.sound import Sound
from synthcore.model.track import Floats

_MIN_PERIODS, _MIN_LENGTH = 3, 0.03
_LOWEST_F0_HZ = 30.0
"""Slower pulses are heard one by one, and are not averaged as periods."""
_FLOOR_POWER = 1e-12


def period_count(f0: float) -> int:
    """Return how many periods the envelope takes in, or 0 if an F0 in Hz is too low to be a pitch."""
    return max(_MIN_PERIODS, math.ceil(_MIN_LENGTH * f0)) if f0 >= _LOWEST_F0_HZ else 0


def envelope_length(f0: float) -> float:
    """Return the seconds of sound that the envelope takes in. They are at most 0.1."""
    return count / f0 if (count := period_count(f0)) else _MIN_LENGTH


def spectral_envelope(
    sound: Sound, time: float, f0: float, window: float, ceiling_hz: float
) -> tuple[Floats, Floats]:
    """Return frequencies in Hz and their levels in dB, on the scale of `spectral_slice` with this `window`.

    `f0` is in Hz, and 0 where there is no voice. `time` and `window` are in seconds.
    """
    count = round(envelope_length(f0) * sound.rate)
    first = round(time * sound.rate) - count // 2
    taper = np.hanning(count + 1)[:count]
    lags = np.arange(math.ceil(2 * window * sound.rate)) / sound.rate
    length = transform_length(count + 2 * len(lags))
    spectrum = np.fft.rfft(padded_excerpt(sound.samples, first, first + count) * taper, length)
    correlation = np.fft.irfft(spectrum.real**2 + spectrum.imag**2, length)[: len(lags)] / (taper @ taper)
    correlation *= _gaussian_correlation(lags, window, sound.rate) * np.sinc(lags * f0)
    correlation[0] /= 2  # The negative lags mirror the others.
    bins = min(length // 2, math.ceil(ceiling_hz * length / sound.rate)) + 1
    power = 2 * np.fft.rfft(correlation, length).real[:bins]
    hz = np.arange(bins, dtype=np.float64) * (sound.rate / length)
    return hz, 10 * np.log10(np.maximum(power, _FLOOR_POWER))


def _gaussian_correlation(lags: Floats, window: float, rate: int) -> Floats:
    """Return the autocorrelation of Praat's Gaussian window, scaled so that a sine keeps its amplitude."""
    return np.exp(-6 * (lags / window) ** 2) * (4 * math.sqrt(6 / math.pi) / (window * rate))
