"""A sound as samples, and changes of its level."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from synthcore.model import limits
from synthcore.model.errors import SynthError
from synthcore.model.parameters import FULL_SCALE

Samples = NDArray[np.float32]

MAX_SAMPLE = (FULL_SCALE - 1) / FULL_SCALE
"""The largest sample that 16 bits hold with either sign."""


@dataclass(frozen=True, eq=False)
class Sound:
    """Mono `samples` with full scale at 1.0, `rate` of them a second. They may pass full scale."""

    samples: Samples
    rate: int

    def __post_init__(self) -> None:
        samples = np.asarray(self.samples, dtype=np.float32)
        if samples.ndim != 1:
            raise SynthError(f"a sound's samples must be one row of numbers, not of shape {samples.shape}")
        object.__setattr__(self, "samples", samples)
        object.__setattr__(self, "rate", limits.validate_sound_rate(self.rate))

    @property
    def duration(self) -> float:
        return len(self.samples) / self.rate

    @cached_property
    def peak(self) -> float:
        return float(max(self.samples.max(initial=0), -self.samples.min(initial=0)))

    @property
    def clips(self) -> bool:
        """Whether 16 bits cannot hold it. They do hold -1, which many recordings reach."""
        return self.peak > 1 or (self.peak > MAX_SAMPLE and bool(self.samples.max() > MAX_SAMPLE))


def decibels(ratio: float) -> float:
    return 20 * math.log10(ratio) if ratio > 0 else -math.inf


def fitting_gain_db(sound: Sound) -> float:
    """Return the gain, in whole hundredths of a dB, that brings a clipping sound just under full scale."""
    return math.floor(100 * decibels(MAX_SAMPLE / sound.peak) - 0.001) / 100 if sound.clips else 0.0


def amplify(sound: Sound, gain_db: float) -> Sound:
    if not abs(gain_db) <= 200:
        raise SynthError(f"the gain must be from -200 to 200 dB, not {gain_db:g}")
    return Sound(sound.samples * np.float32(10 ** (gain_db / 20)), sound.rate) if gain_db else sound


@lru_cache(maxsize=4)
def fade_in(length: int) -> Samples:
    """Return a read-only raised-cosine ramp of `length` samples from 0 to 1."""
    ramp: Samples = (np.sin(np.linspace(0, np.pi / 2, length)) ** 2).astype(np.float32)
    ramp.flags.writeable = False
    return ramp
