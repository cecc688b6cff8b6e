"""A part of a sound, ready to be played."""

import numpy as np

from synthcore.model.sound import Samples, Sound

FADE = 0.005
"""Seconds over which a cut through a sound is faded, so that it does not click."""


def excerpt(sound: Sound, start: float, end: float) -> Sound:
    """Cuts are faded. The sound's own start and end are not: a burst at time 0 must be heard as drawn."""
    first, stop = (min(max(0, round(time * sound.rate)), len(sound.samples)) for time in (start, end))
    samples = sound.samples[first:stop].clip(-1, 1)
    ramp = fade_in(min(round(FADE * sound.rate), len(samples) // 2))
    if first > 0:
        samples[: len(ramp)] *= ramp
    if stop < len(sound.samples):
        samples[::-1][: len(ramp)] *= ramp
    return Sound(samples, sound.rate)


def faded_out(samples: Samples, rate: int) -> Samples:
    """The first few milliseconds of the samples, dying away."""
    ramp = fade_in(round(FADE * rate))[::-1][: len(samples)]
    return samples[: len(ramp)] * ramp


def fade_in(length: int) -> Samples:
    ramp: Samples = (np.sin(np.linspace(0, np.pi / 2, length)) ** 2).astype(np.float32)
    return ramp
