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


def apply_ramps(samples: Samples, ramps: tuple[float, float], rate: int) -> None:
    """Give the samples raised-cosine ramps at their onset and offset, each of at most half their length."""
    for edge, seconds in zip((samples, samples[::-1]), ramps, strict=True):
        ramp = fade_in(min(round(seconds * rate), len(samples) // 2))
        edge[: len(ramp)] *= ramp


def render_with_ramps(sketch: Sketch, audio: Audio, rate: int, part: str | None = None) -> Samples:
    """Render a sketch, or one part of it, and give it the set's ramps."""
    samples = render(sketch, rate=rate, part=part).samples
    apply_ramps(samples, audio.ramps, rate)
    return samples


def gain_for(samples: Samples, audio: Audio) -> float:
    """Return the gain in dB that brings the samples to the set's level."""
    if not audio.equalises:
        return audio.level_db if audio.level == "gain" else 0.0
    measured_level = float(np.abs(samples).max(initial=0)) if audio.level == "peak" else rms(samples)
    if not measured_level:
        raise SynthError("a silent stimulus cannot be brought to a level")
    reference = REFERENCE_PRESSURE if audio.level == "intensity" else 1
    return audio.level_db - decibels(measured_level / reference)


def render_stimulus(sketch: Sketch, audio: Audio, rate: int) -> ProcessedStimulus:
    """Render a sketch with its ramps and set its level. Padding comes later, so silence does not count."""
    samples = render_with_ramps(sketch, audio, rate)
    gain_db = gain_for(samples, audio)
    return ProcessedStimulus(sketch, Sound(samples * np.float32(10 ** (gain_db / 20)), rate), gain_db)


def in_their_ears(sources: list[ProcessedStimulus], audio: Audio) -> Samples:
    """Return a stimulus or a dichotic pair in the shape (frames, channels)."""
    length = max(len(source.sound.samples) for source in sources)
    frames = np.zeros((length, 1 if audio.channels == "mono" else 2), dtype=np.float32)
    for channel, source in enumerate(sources, first_channel(audio)):
        frames[: len(source.sound.samples), channel] = source.sound.samples
    return frames


def padded(
    heard: Samples, audio: Audio, min_duration: float, stimulus: ProcessedStimulus, onset: int
) -> Samples:
    """Return a file's samples in the shape (frames, channels), padded to at least `min_duration` seconds.

    A trigger is the last channel. It follows the marker of the stimulus, which starts at the frame `onset`.
    """
    rate, channels = stimulus.sound.rate, heard.shape[1]
    before, after = round(audio.pad_before * rate), round(audio.pad_after * rate)
    length = max(round(min_duration * rate), len(heard))
    frames = np.zeros((before + length + after, channels + (audio.trigger is not None)), dtype=np.float32)
    frames[before : before + len(heard), :channels] = heard
    if audio.trigger is not None:
        at = min(before + onset + round(trigger_time(stimulus.sketch, audio.trigger) * rate), len(frames) - 1)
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
