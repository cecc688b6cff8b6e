"""Filtering a sound frame by frame, in only the frames that need it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from synthcore.model.sample_arrays import padded_excerpt, transform_length
from synthcore.model.sound import Samples
from synthcore.model.track import Floats, Indices

Spectra = NDArray[np.complex64]

FRAME_STEP = 0.005
_TRANSFORM_HOPS = 6
"""A transform is at least this many steps long: two for the frame, and the rest for the filter's ringing."""
_BATCH_SIZE = 2**16
"""This many samples are transformed at once, so that they stay in the cache."""


def excerpts(samples: Samples, firsts: Indices, length: int) -> Samples:
    """Return `length` samples from each of the rising `firsts`, shaped (firsts, length), and 0 outside."""
    if firsts[0] >= 0 and firsts[-1] + length <= len(samples):
        return np.asarray(np.lib.stride_tricks.sliding_window_view(samples, length)[firsts])
    places = firsts[:, None] + np.arange(length)
    return np.asarray(samples.take(places, mode="clip") * ((places >= 0) & (places < len(samples))))


def excerpt(samples: Samples, first: int, length: int) -> Samples:
    """Return `length` samples from index `first`, and 0 outside the sound. They may be a view."""
    if first >= 0 and first + length <= len(samples):
        return samples[first : first + length]
    return padded_excerpt(samples, first, first + length)


@dataclass(frozen=True)
class Frames:
    """Hann windows that overlap by half, and so add up to the sound. Frame n is centred on sample n·hop.

    The samples may be an excerpt of the sound, which starts at its sample `first`.
    """

    rate: int
    sample_count: int
    between: Callable[[], None]
    """This is called after each batch, and may raise to abandon the sound."""
    first: int = 0

    @property
    def hop(self) -> int:
        return round(FRAME_STEP * self.rate)

    @cached_property
    def times(self) -> Floats:
        steps = np.arange(self.sample_count // self.hop + 2, dtype=np.float64)
        return steps * (self.hop / self.rate) + self.first / self.rate

    @cached_property
    def length(self) -> int:
        """The length of a transform."""
        return transform_length(_TRANSFORM_HOPS * self.hop)

    @cached_property
    def hz(self) -> Floats:
        return np.arange(self.length // 2 + 1, dtype=np.float64) * (self.rate / self.length)

    @cached_property
    def differences(self) -> Spectra:
        """The powers 0, 1 and 2 of 1/z − 1, shaped (3, bins)."""
        difference = np.expm1(-2j * np.pi / self.rate * self.hz)
        return np.asarray(difference ** np.arange(3)[:, None], dtype=np.complex64)

    def batches(self, frames: Indices) -> Iterator[Indices]:
        size = max(1, _BATCH_SIZE // self.length)
        for first in range(0, len(frames), size):
            yield frames[first : first + size]
            self.between()

    def powers(self, samples: Samples, frames: Indices) -> Samples:
        """Return the power spectra under a longer window, which evens out the glottal pulses."""
        window = np.sqrt(np.hanning(_TRANSFORM_HOPS * self.hop), dtype=np.float32)
        around = excerpts(samples, frames * self.hop - len(window) // 2, len(window))
        spectra = np.fft.rfft(
            np.pad(around * window, ((0, 0), (0, self.length - len(window)))), norm="forward"
        )
        return np.asarray(spectra.real**2 + spectra.imag**2)

    def add_filtered(
        self, total: Samples, samples: Samples, frames: Indices, responses: Spectra | Samples, lead_hops: int
    ) -> None:
        """Add the frames of `samples` to `total`, each through its own frequency response.

        A filter may ring for `lead_hops` steps before its frame, and for the rest of four steps after it.
        """
        hop, kept = self.hop, _TRANSFORM_HOPS * self.hop
        padded = np.zeros((len(frames), self.length), dtype=np.float32)
        padded[:, lead_hops * hop :][:, : 2 * hop] = self._window * excerpts(
            samples, (frames - 1) * hop, 2 * hop
        )
        spectra = np.fft.rfft(padded, norm="ortho") * responses
        filtered = np.fft.irfft(spectra, self.length, norm="ortho")[:, :kept]
        filtered[:, -hop:] *= self._window[hop:]
        for first, row in zip(((frames - 1 - lead_hops) * hop).tolist(), filtered, strict=True):
            part = total[max(first, 0) : max(first + kept, 0)]
            part += row[max(-first, 0) :][: len(part)]

    @cached_property
    def _window(self) -> Samples:
        return np.asarray(np.hanning(2 * self.hop + 1)[:-1], dtype=np.float32)
