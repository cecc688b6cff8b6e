"""Cuts, fades and levels sounds for playback."""

import numpy as np

from synthcore.model.sound import Samples, Sound, fade_in

FADE_DURATION = 0.005
"""The seconds over which a cut through a sound is faded, so that it does not click."""


def excerpt(sound: Sound, start: float, end: float, *, is_a_cut: bool = False) -> Sound:
    """Return the sound from `start` to `end` in seconds, clipped to full scale and faded where it was cut.

    The sound's own start and end are not faded: a burst at time 0 must be heard as drawn. `is_a_cut` says
    that the sound was itself cut from a longer one, so that they are.
    """
    first, stop = (min(max(0, round(time * sound.rate)), len(sound.samples)) for time in (start, end))
    samples = sound.samples[first:stop].clip(-1, 1)
    ramp = fade_in(min(round(FADE_DURATION * sound.rate), len(samples) // 2))
    if first > 0 or is_a_cut:
        samples[: len(ramp)] *= ramp
    if stop < len(sound.samples) or is_a_cut:
        samples[::-1][: len(ramp)] *= ramp
    return Sound(samples, sound.rate)


def at_equal_level(fixed: Sound, other: Sound) -> tuple[Sound, Sound]:
    """Return both sounds, with `other` scaled to the root mean square of `fixed`, DC aside.

    Both are turned down alike if `other` would clip.
    """
    levels = [float(np.std(sound.samples)) if len(sound.samples) else 0.0 for sound in (fixed, other)]
    if not all(levels):
        return fixed, other
    gain = levels[0] / levels[1]
    headroom_gain = min(1.0, 1 / (gain * other.peak))
    return (
        Sound(fixed.samples * np.float32(headroom_gain), fixed.rate),
        Sound(other.samples * np.float32(gain * headroom_gain), other.rate),
    )


def faded_out(frames: Samples, rate: int) -> Samples:
    """Return the first `FADE_DURATION` of samples in the shape (frames, channels), fading to silence."""
    ramp = fade_in(round(FADE_DURATION * rate))[::-1][: len(frames)]
    return frames[: len(ramp)] * ramp[:, None]
