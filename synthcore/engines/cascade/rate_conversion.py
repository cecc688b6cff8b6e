"""Converting the cascade's output to the sketch's rate, one stretch after another."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np

from synthcore.model.sound import Samples
from synthcore.model.track import Floats

# A windowed sinc that is flat to 90% of the lower Nyquist frequency, and about 75 dB down from it on.
_ZERO_CROSSINGS = 46
_CUTOFF = 0.951
_KAISER_BETA = 7.0
_MAX_FRAME, _MIN_FRAME = 500, 128
"""The bounds on the output samples in a frame, which is one row of a matrix product."""


def nearest_ratio(inner_rate: int, rate: int) -> Fraction:
    """Return inner_rate / rate in small numbers. The usual rates are exact, and others within 0.1%."""
    return Fraction(inner_rate, rate).limit_denominator(_MAX_FRAME)


@lru_cache(maxsize=8)
def _polyphase_matrix(ratio: Fraction) -> tuple[Samples, int, int]:
    """Return the matrix from a frame's inputs to its outputs, the frame's step, and its margin."""
    repeats = -(-_MIN_FRAME // ratio.denominator)
    inputs, outputs = ratio.numerator * repeats, ratio.denominator * repeats
    narrowing = min(1.0, 1 / float(ratio))
    margin = int(np.ceil(_ZERO_CROSSINGS / narrowing))
    distance = np.arange(-margin, inputs + margin)[:, None] - np.arange(outputs) * float(ratio)
    window = np.interp(distance, np.linspace(-margin, margin, 2049), np.kaiser(2049, _KAISER_BETA), 0, 0)
    cutoff = _CUTOFF * narrowing
    return (cutoff * np.sinc(cutoff * distance) * window).astype(np.float32), inputs, margin


def filter_frames(signal: Samples, matrix: Samples, step: int) -> Samples:
    """Multiply each frame of a signal by a matrix, and join the rows. Frames start `step` samples apart."""
    shape = (len(signal) - len(matrix)) // step + 1, len(matrix)
    frames = np.ndarray(shape, signal.dtype, signal, strides=(step * signal.itemsize, signal.itemsize))
    joined: Samples = (frames.copy() @ matrix).ravel()
    return joined


class RateConverter:
    """Converts a signal that starts before the first output, with sample number `first` of the inner rate."""

    def __init__(self, ratio: Fraction, first: int) -> None:
        self._ratio, self._first = ratio, first
        self._inputs: Samples = np.zeros(0, dtype=np.float32)

    def samples(self, start: int, stop: int, produce: Callable[[int], Floats]) -> Samples:
        """Return the samples from `start` up to `stop`. Each call starts no earlier than the last one.

        `produce(count)` returns at least that many further samples at the inner rate.
        """
        if self._ratio == 1:
            return self._take(start, stop, produce).copy()
        matrix, inputs, margin = _polyphase_matrix(self._ratio)
        outputs = matrix.shape[1]
        first, last = start // outputs, -(-stop // outputs)
        taken = self._take(first * inputs - margin, last * inputs + margin, produce)
        converted: Samples = filter_frames(taken, matrix, inputs)[
            start - first * outputs : stop - first * outputs
        ]
        return converted

    def _take(self, start: int, stop: int, produce: Callable[[int], Floats]) -> Samples:
        if (missing := stop - self._first - len(self._inputs)) > 0:
            self._inputs = np.concatenate([self._inputs, produce(missing)], dtype=np.float32)
        self._inputs, self._first = self._inputs[start - self._first :], start
        return self._inputs[: stop - start]
