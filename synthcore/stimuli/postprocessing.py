"""Turning a stimulus's sketch into the samples of its file: rate, ramps, level, padding and channels."""

from dataclasses import dataclass

import numpy as np

from synthcore.engines.rendering import render
from synthcore.generators.burst_markers import normalise_marker_name
from synthcore.model.errors import SynthError, quoted
from synthcore.model.loudness import REFERENCE_PRESSURE
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples, Sound, decibels, fade_in
from synthcore.stimuli.audio_settings import Audio

TRIGGER_DURATION, TRIGGER_LEVEL = 0.005, 0.9
"""The trigger pulse has this length and this height, of a full scale of 1."""


@dataclass(frozen=True)
class ProcessedStimulus:
    """One stimulus, with its ramps and at its level, but not yet padded."""

    sketch: Sketch
    sound: Sound
    gain_db: float


def rms(samples: Samples) -> float:
    return float(np.sqrt(np.mean(np.square(samples, dtype=np.float64))))


def render_with_ramps(sketch: Sketch, audio: Audio, rate: int, part: str | None = None) -> Samples:
    """Render a sketch, or one part of it, and give it raised-cosine ramps of at most half its length."""
    samples = render(sketch, rate=rate, part=part).samples
    ramp = fade_in(min(round(audio.ramp * rate), len(samples) // 2))
    samples[: len(ramp)] *= ramp
    samples[::-1][: len(ramp)] *= ramp
    return samples


def render_stimulus(sketch: Sketch, audio: Audio, rate: int) -> ProcessedStimulus:
    """Render a sketch with its ramps and set its level. Padding comes later, so silence does not count."""
    samples = render_with_ramps(sketch, audio, rate)
    gain_db = audio.level_db if audio.level == "gain" else 0.0
    if audio.level not in ("drawn", "gain"):
        measured_level = Sound(samples, rate).peak if audio.level == "peak" else rms(samples)
        if not measured_level:
            raise SynthError("a silent stimulus cannot be brought to a level")
        gain_db = audio.level_db - decibels(
            measured_level / (REFERENCE_PRESSURE if audio.level == "intensity" else 1)
        )
    return ProcessedStimulus(sketch, Sound(samples * np.float32(10 ** (gain_db / 20)), rate), gain_db)


def assemble_channels(sources: list[ProcessedStimulus], audio: Audio, min_duration: float) -> Samples:
    """Return a file's samples in the shape (frames, channels), padded to at least `min_duration` seconds.

    A trigger is the last channel, and follows the first source's marker.
    """
    rate = sources[0].sound.rate
    before, after = round(audio.pad_before * rate), round(audio.pad_after * rate)
    length = max(round(min_duration * rate), *(len(source.sound.samples) for source in sources))
    channels = 1 if audio.channels == "mono" else 2
    frames = np.zeros((before + length + after, channels + (audio.trigger is not None)), dtype=np.float32)
    for channel, source in enumerate(sources, first_channel(audio)):
        frames[before:, channel][: len(source.sound.samples)] = source.sound.samples
    if audio.trigger is not None:
        at = min(before + round(trigger_time(sources[0].sketch, audio.trigger) * rate), len(frames) - 1)
        frames[at : at + round(TRIGGER_DURATION * rate), -1] = TRIGGER_LEVEL
    return frames


def first_channel(audio: Audio) -> int:
    """Return the index of the channel that holds a file's first stimulus."""
    return int(audio.channels == "right")


def trigger_time(sketch: Sketch, name: str) -> float:
    """Return the marker's time in seconds. A voice onset continuum respells the markers that it sets."""
    for wanted in (name, normalise_marker_name(name)):
        for marker in sketch.markers:
            if marker.name == wanted:
                return marker.time
    known = ", ".join(quoted(marker.name) for marker in sketch.markers[:8]) or "none"
    raise SynthError(f"there is no marker {quoted(name)} for the trigger; the markers are: {known}")
