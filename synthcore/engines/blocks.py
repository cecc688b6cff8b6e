"""Cutting time into short blocks in which every track is a straight line.

Within a block an amplitude is a polynomial of the first degree in the sample's number, and a phase is one of
the second degree. The work for each sample thus shrinks to one small matrix product, which is several times
faster than interpolating and summing. Phases are carried from block to block in double precision and do not
drift.

A signal "in blocks" is a float32 array of shape (..., blocks, BLOCK_SIZE), whose short blocks are padded.
The engines work on one formant at a time, and in place, so that their arrays stay in the cache.
"""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from synthcore.engines.timing import Timing
from synthcore.model.parameters import FORMANTS
from synthcore.model.sound import Samples
from synthcore.model.track import Floats, Indices

TWO_PI = 2 * np.pi
FORMANT_COUNT = len(FORMANTS)

BLOCK_SIZE = 64
"""The largest number of samples in a block. A longer one would lose phase precision in float32."""

CHUNK_SIZE = 512 * BLOCK_SIZE
"""The samples that are worked on at once. A resonator holds its values through each block, and a chunk's edge
cuts a block, so stored sketches owe their exact sound to this number."""
OSCILLATOR_CHUNK_SIZE = 2 * CHUNK_SIZE
"""Oscillators sound the same however time is cut. Longer chunks spare them much of Python's overhead."""

_CACHE_LINE = 64
"""Arithmetic is up to twice as fast on arrays that start at a multiple of this many bytes."""

_OFFSETS = np.arange(BLOCK_SIZE)
_POWERS = np.array([_OFFSETS**0, _OFFSETS, _OFFSETS**2], dtype=np.float32)
_IS_SAMPLE = np.arange(BLOCK_SIZE + 1)[:, None] > _OFFSETS


@dataclass(slots=True)
class Lines:
    """One straight line for each block. Both arrays have the shape (..., blocks).

    `first` is the value at a block's first sample, and `slope` its change from one sample to the next.
    """

    first: Floats
    slope: Floats

    def __getitem__(self, rows: int | slice) -> "Lines":
        return Lines(self.first[rows], self.slope[rows])

    def scaled(self, factor: float) -> "Lines":
        return Lines(self.first * factor, self.slope * factor)

    def packed(self) -> Samples:
        return pack(self.first, self.slope)

    def samples(self, out: Samples | None = None) -> Samples:
        """Return the value at every sample, in blocks."""
        return polynomial(self.first, self.slope, out=out)


def polynomial(*coefficients: Floats, out: Samples | None = None) -> Samples:
    """Return c0 + c1·k + c2·k² for each sample k of each block.

    Each coefficient has the shape (..., blocks), and the result (..., blocks, BLOCK_SIZE).
    """
    return evaluate(pack(*coefficients), out)


def pack(*coefficients: Floats) -> Samples:
    """Return coefficients of shape (..., blocks) as one float32 array of shape (..., blocks, powers)."""
    packed = np.empty((*coefficients[0].shape[:-1], len(coefficients), coefficients[0].shape[-1]), np.float32)
    for power, coefficient in enumerate(coefficients):
        packed[..., power, :] = coefficient
    return packed.mT


def evaluate(packed: Samples, out: Samples | None = None) -> Samples:
    """Return the polynomials of `pack` at each sample of each block."""
    values: Samples = np.matmul(packed, _POWERS[: packed.shape[-1]], out=out)
    return values


class Blocks:
    """The blocks from sample `start` up to `stop`. None crosses a period's start or a track's breakpoint.

    For each block, `first_samples` and `lengths` are in samples, `times` is its start in seconds, and
    `periods` is the number of the pitch period in which it lies.
    """

    def __init__(self, timing: Timing, rate: int, start: int, stop: int) -> None:
        self.timing, self.rate, self.start, self.stop = timing, rate, start, stop
        corners = _samples_at_or_after(timing.corners(start / rate, stop / rate), rate)
        edges = _subdivide(np.concatenate([[start], corners, [stop]]))
        self.first_samples: Indices = edges[:-1]
        self.lengths: Indices = edges[1:] - edges[:-1]
        self.times: Floats = self.first_samples / rate
        self.periods: Indices = timing.starts.searchsorted(self.times, "right") - 1
        self.is_sample = _IS_SAMPLE.take(self.lengths, axis=0)
        """A mask of shape (blocks, BLOCK_SIZE) that is false in the padding."""
        # A block of one sample may lie on a ramp so steep that it would overflow in the padding.
        self._seconds_per_step = (self.lengths > 1) / rate
        self._lines: dict[tuple[str, ...], Lines] = {}

    @cached_property
    def last_places(self) -> Indices:
        """The index of each block's last sample in a flattened signal in blocks."""
        return np.arange(-1, len(self.lengths) * BLOCK_SIZE - 1, BLOCK_SIZE) + self.lengths

    def lines(self, names: tuple[str, ...]) -> Lines:
        """Return the named tracks as the timing reads them, with shape (tracks, blocks)."""
        if names not in self._lines:
            first, slopes = self.timing.read_lines(names, self.times, self.periods)
            slopes *= self._seconds_per_step
            self._lines[names] = Lines(first, slopes)
        return self._lines[names]

    def gather(self, rows: NDArray[np.int16]) -> Iterator[NDArray[np.int16]]:
        """Yield each row of consecutive samples in blocks.

        `rows` has the shape (rows, stop − start + BLOCK_SIZE). The padding holds the samples that follow.
        """
        # Seen as overlapping records, a block is copied in one go.
        record, offsets = np.dtype((np.void, BLOCK_SIZE * rows.itemsize)), self.first_samples - self.start
        for records in np.ndarray((len(rows), self.stop - self.start), record, rows, strides=rows.strides):
            yield records[offsets].view(rows.dtype).reshape(-1, BLOCK_SIZE)

    def lay_out(self, samples: Samples) -> Samples:
        """Return the chunk's consecutive samples in blocks."""
        laid_out = np.zeros(self.is_sample.shape, dtype=np.float32)
        laid_out[self.is_sample] = samples
        return laid_out

    def midpoints(self, line: Lines) -> Floats:
        """Return each line's value in the middle of its block."""
        return line.first + line.slope * ((self.lengths - 1) / 2)

    def scratch(self, name: str, rows: int) -> Samples:
        """Return `scratch` of shape (rows, blocks, BLOCK_SIZE)."""
        return _SCRATCH.buffer(name, (rows, len(self.first_samples), BLOCK_SIZE))


def scratch(name: str, shape: tuple[int, ...]) -> Samples:
    """Return an uninitialised array, which is valid until this thread asks for the same name again."""
    return _SCRATCH.buffer(name, shape)


class _ScratchBuffers(threading.local):
    """Memory that a thread reuses. Faulting in fresh pages would take a third of a syllable's time."""

    def __init__(self) -> None:
        self._buffers: dict[str, Samples] = {}

    def buffer(self, name: str, shape: tuple[int, ...]) -> Samples:
        size = math.prod(shape)
        if len(self._buffers.get(name, ())) < size:
            memory = np.empty(size * 5 // 4 + _CACHE_LINE, dtype=np.float32)
            self._buffers[name] = memory[-memory.ctypes.data % _CACHE_LINE // memory.itemsize :]
        return self._buffers[name][:size].reshape(shape)


_SCRATCH = _ScratchBuffers()


def chunks(timing: Timing, rate: int, samples: range, size: int) -> Iterator[Blocks]:
    """Yield the blocks of each chunk of these samples in turn. A chunk has at most `size` samples."""
    start = samples.start
    while start < samples.stop:
        # Where points crowd, nearly every sample is a block of its own, so the chunk shrinks to fit memory.
        length = size
        while length > 4 * BLOCK_SIZE and len(timing.corners(start / rate, (start + length) / rate)) > 1024:
            length //= 2
        stop = min(start + length, samples.stop)
        yield Blocks(timing, rate, start, stop)
        start = stop


def _samples_at_or_after(times: Floats, rate: int) -> Indices:
    """Return the first sample at or after each time, by the same comparison as reading a track makes."""
    below = (times * rate).astype(np.intp)
    return below + (below / rate < times)


def _subdivide(cuts: Indices) -> Indices:
    """Return the cuts without repeats, and more between them, so that none is over `BLOCK_SIZE` apart."""
    counts = np.ones_like(cuts)
    counts[:-1] = (cuts[1:] - cuts[:-1] + (BLOCK_SIZE - 1)) // BLOCK_SIZE
    ends = counts.cumsum()
    return np.asarray(
        (cuts - (ends - counts) * BLOCK_SIZE).repeat(counts) + np.arange(0, ends[-1] * BLOCK_SIZE, BLOCK_SIZE)
    )
