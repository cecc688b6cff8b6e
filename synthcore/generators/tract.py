"""A vowel as an all-pole filter, and the levels of its formants."""

from collections.abc import Sequence

import numpy as np

from synthcore.model.track import Floats

RATE = 20_000
"""For a man. A shorter tract is the same filter at a higher rate."""

FULL_VOICE = 20_000.0
"""`Av` in a stressed vowel."""
SHARE_NORM = 0.4
"""The root of the summed squares of the formants' shares. Their sum is then under 0.9, and cannot clip."""

_NEUTRAL_HZ = np.arange(500.0, RATE / 2, 1000)
"""The resonances of a uniform tube of 17.5 cm."""
_APART_HZ = 300.0
_SOURCE_CORNER_HZ = 400.0
"""Above it, source and lips together fall by 6 dB an octave."""
_CLOSING_CORNER_HZ = 3000.0
"""Above it they fall by 12 dB more, since the folds do not close at once. Both corners are ours."""
_PULSE = {
    "aF0": ((1.6, 1.9, 2.15, 2.3, 2.5, 3.5, 5), (0.62, 0.47, 0.56, 0.42, 0.27, 0.17, 0.1)),
    "Vr": ((3.8, 5), (0.33, 0.15)),
    "Vs": ((3.8, 5), (0.33, 0.1)),
}
"""Over F1/F0. Ours, fitted so that Praat's Burg analysis finds the F1 that is drawn."""
_WEAKEST = 0.01
"""Of the strongest formant, so that the upper ones stay visible and measurable."""


def all_formants(lower_hz: Sequence[float], scale: float) -> Floats:
    """Ten formants: those given, and above them the neutral tube's."""
    hz = _NEUTRAL_HZ * scale
    hz[: len(lower_hz)] = lower_hz
    for n in range(len(lower_hz), len(hz)):
        hz[n] = max(hz[n], hz[n - 1] + _APART_HZ * scale)
    return hz


def bandwidths_hz(formants_hz: Floats) -> Floats:
    """Ours: 65 Hz at 500 Hz, 125 Hz at 2500 Hz."""
    return 50 + 0.03 * formants_hz


def predictor(formants_hz: Floats, rate: float) -> Floats:
    """The coefficients of A(z) = 1 + a1·z⁻¹ + …"""
    poles = np.exp((-np.pi * bandwidths_hz(formants_hz) + 2j * np.pi * formants_hz) / rate)
    return np.asarray(np.poly(np.concatenate([poles, poles.conj()])).real, dtype=np.float64)


def formant_shares(lower_hz: Sequence[float], scale: float) -> Floats:
    """aF1 to aF5, each with the energy that its resonance has in the all-pole vowel."""
    hz, rate = all_formants(lower_hz, scale), RATE * scale
    peaks = 1 / np.abs(np.polyval(predictor(hz, rate), np.exp(2j * np.pi * hz[:5] / rate)))
    shares = peaks * np.sqrt(bandwidths_hz(hz[:5])) / np.hypot(hz[:5], _SOURCE_CORNER_HZ * scale)
    shares /= np.hypot(1, (hz[:5] / (_CLOSING_CORNER_HZ * scale)) ** 2)
    return at_norm(np.maximum(shares, _WEAKEST * shares.max()))


def pulse(f1_hz: float, f0_hz: float) -> dict[str, float]:
    """aF0, Vr and Vs, and the Av that gives them a full vowel's loudness.

    Where F1 lies among the first harmonics, a real tract lifts the fundamental, and rings for longer.
    """
    shape = {name: float(np.interp(f1_hz / f0_hz, *line)) for name, line in _PULSE.items()}
    return shape | {"Av": FULL_VOICE * SHARE_NORM / float(np.hypot(SHARE_NORM, shape["aF0"]))}


def at_norm(shares: Sequence[float] | Floats) -> Floats:
    return np.asarray(np.array(shares) * SHARE_NORM / np.linalg.norm(shares))
