"""A waveform reduced to what a screen can show."""

import math
from dataclasses import dataclass, replace

import numpy as np

from synthcore.model.sound import MAX_SAMPLE, Samples, Sound
from synthcore.model.track import Floats, Indices


@dataclass(frozen=True)
class Outline:
    """A line through the samples or, where they outnumber the columns, through each column's extremes."""

    times: Floats
    values: Floats
    edges: Indices
    """The number of the first sample of each column, or of each point, and then that after the last."""

    @property
    def is_every_sample(self) -> bool:
        return len(self.values) < len(self.edges)

    @property
    def clipped_times(self) -> Floats:
        return self.times[(self.values > MAX_SAMPLE) | (self.values < -1)]


def outline(sound: Sound, start: float, end: float, columns: int) -> Outline:
    """Return the waveform from `start` to `end` seconds, for a view that is `columns` pixels wide."""
    first = min(max(0, math.floor(start * sound.rate)), len(sound.samples) - 1)
    samples = sound.samples[first : math.ceil(end * sound.rate) + 1]
    if len(samples) <= 4 * columns:
        edges = first + np.arange(len(samples) + 1)
        return Outline(edges[:-1] / sound.rate, samples.astype(np.float64), edges)
    edges = first + np.arange(columns + 1) * len(samples) // columns
    times = (edges[:-1] + len(samples) / columns / 2) / sound.rate
    return Outline(times.repeat(2), _extremes(sound.samples, edges), edges)


def with_samples(line: Outline, sound: Sound, numbers: range) -> Outline:
    """Return the outline with new values in the columns that lie wholly within these samples of a sound."""
    first, stop = line.edges.searchsorted([numbers.start, numbers.stop + 1]).tolist()
    first += first % 2 * (not line.is_every_sample)
    if len(edges := line.edges[first:stop]) < 2:
        return line
    values = line.values.copy()
    if line.is_every_sample:
        values[first : stop - 1] = sound.samples[edges[:-1]]
    else:
        values[2 * first : 2 * stop - 2] = _extremes(sound.samples, edges)
    return replace(line, values=values)


def _extremes(samples: Samples, edges: Indices) -> Floats:
    """Return the lowest and the highest sample from each edge to the next."""
    part, firsts = samples[edges[0] : edges[-1]], edges[:-1] - edges[0]
    values = np.stack([np.minimum.reduceat(part, firsts), np.maximum.reduceat(part, firsts)], axis=1)
    # Going down in one column and up in the next halves the length of the line.
    values[1::2] = values[1::2, ::-1]
    return values.ravel().astype(np.float64)
