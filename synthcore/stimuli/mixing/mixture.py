"""Rendering a stimulus and its other sounds, setting their levels, and adding them up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from synthcore.engines.rendering import render
from synthcore.engines.resampling import resample
from synthcore.model.errors import SynthError
from synthcore.model.limits import MAX_SEED
from synthcore.model.loudness import REFERENCE_PRESSURE
from synthcore.model.reference import MIX_CHANNELS
from synthcore.model.sound import Samples, Sound, decibels
from synthcore.stimuli import postprocessing
from synthcore.stimuli.design import Design
from synthcore.stimuli.mixing import timing
from synthcore.stimuli.mixing.levels import amplitude, sounding_rms
from synthcore.stimuli.mixing.noises import noise
from synthcore.stimuli.mixing.other_sound import STIMULUS, OtherSound, dimensions_of, others_in
from synthcore.stimuli.mixing.sources import SoundSource
from synthcore.stimuli.postprocessing import ProcessedStimulus


@dataclass(frozen=True, eq=False)
class Part:
    """One sound in a file. It starts at the frame `start`, counted from the end of the padding.

    `frames` has one column, which each of the file's `channels` gets, or one column for each of them.
    """

    name: str
    start: int
    channels: tuple[int, ...]
    frames: Samples

    @property
    def stop(self) -> int:
        return self.start + len(self.frames)

    def scaled(self, gain: float) -> "Part":
        return replace(self, frames=self.frames * np.float32(gain))


@dataclass(frozen=True, eq=False)
class Mixture:
    """The stimulus as the first of `parts`, and the other sounds after it, all at their final levels."""

    stimulus: ProcessedStimulus
    parts: tuple[Part, ...]
    channel_count: int

    @cached_property
    def frames(self) -> Samples:
        return _sum(self.parts, self.channel_count)


def channel_count(design: Design) -> int:
    """Return the number of channels that a listener hears in each file."""
    is_mono = design.audio.channels == "mono" and all(each.ear in ("same", "both") for each in design.others)
    return 1 if is_mono else 2


def mixed_length(design: Design, index: int) -> int:
    """Return the number of frames from a file's first sound to the end of its last."""
    spans = timing.spans(design.stimulus(index), others_in(design, index), design.rate)
    return max(span.stop for span in spans)


def mix(design: Design, index: int, min_duration: float, sign: int = 1) -> Mixture:
    """Return the parts of a stimulus's file. A `sign` of -1 inverts them all."""
    sketch, others, rate = design.stimulus(index), others_in(design, index), design.rate
    own, *spans = timing.spans(sketch, others, rate, round(min_duration * rate))
    frames = postprocessing.render_with_ramps(sketch, design.audio, rate)[:, None]
    stimulus, level = Part(STIMULUS, own.start, _channels(design, "same"), frames), sounding_rms(frames, rate)
    parts, levels = [], []
    for number, (other, span) in enumerate(zip(others, spans, strict=True)):
        name = _name_in(design, other, index)
        its_frames, its_level = (
            (frames, level)
            if other.source.kind == "stimulus"
            else _rendered_other(design, other, number, len(span), design.steps_of(index)[-1])
        )
        _check_usable(name, other, len(its_frames) / rate, len(span) / rate, its_level, level)
        parts.append(Part(name, span.start, _channels(design, other.ear), its_frames))
        levels.append(its_level)
    gain, gains = _gains(design, stimulus, level, list(zip(others, parts, levels, strict=True)))
    scaled = [part.scaled(sign * each) for part, each in zip((stimulus, *parts), (gain, *gains), strict=True)]
    processed = ProcessedStimulus(sketch, Sound(scaled[0].frames[:, 0], rate), decibels(gain))
    return Mixture(processed, tuple(scaled), channel_count(design))


def _name_in(design: Design, other: OtherSound, index: int) -> str:
    """Return the name of the alternative that a file has, or else the sound's own."""
    steps = design.steps_of(index)
    names = (each.step_name(steps[axis]) for axis, each in dimensions_of(design, other.name).items())
    return next(filter(None, names), other.name)


def _channels(design: Design, ear: str) -> tuple[int, ...]:
    if ear in ("same", "opposite"):
        is_left = (design.audio.channels == "left") == (ear == "same")
        ear = "both" if design.audio.channels == "mono" else "left" if is_left else "right"
    return {"left": (0,), "right": (1,)}.get(ear, tuple(range(channel_count(design))))


def _check_usable(
    name: str, other: OtherSound, duration: float, needed: float, level: float, stimulus_level: float
) -> None:
    if duration < needed:
        raise SynthError(
            f"“{name}” lasts {1000 * duration:.0f} ms, but must run for {1000 * needed:.0f} ms to fill the "
            "file; take a longer sound, or mix it in with the stimulus"
        )
    if other.level != "own" and not level:
        raise SynthError(f"“{name}” is silent, so it cannot be brought to a level or a ratio")
    if other.level == "ratio" and not stimulus_level:
        raise SynthError(f"a silent stimulus has no ratio to “{name}”; give that sound a level of its own")


# The samples of the other sounds.


def _rendered_other(
    design: Design, other: OtherSound, number: int, length: int, token: int
) -> tuple[Samples, float]:
    """Return at most `length` frames of a sound with its ramps, and their level."""
    source, ramps = other.source, design.audio.ramps if other.ramp is None else (other.ramp, other.ramp)
    seed = 0 if source.recording else ((source.sketch or design.sketch).seed + token) % (MAX_SEED + 1)
    return _ramped(source, other.ear == "stereo", design.rate, seed, number, length, ramps)


@lru_cache(maxsize=16)  # The steps of a set share their other sounds.
def _ramped(
    source: SoundSource,
    in_stereo: bool,
    rate: int,
    seed: int,
    number: int,
    length: int,
    ramps: tuple[float, float],
) -> tuple[Samples, float]:
    if source.is_noise:
        frames = noise(source.kind, length, rate, seed, number)[:, None]
    else:
        frames = _whole(source, in_stereo, rate, seed)[:length].copy()
    for channel in frames.T:
        postprocessing.apply_ramps(channel, ramps, rate)
    frames.flags.writeable = False
    return frames, sounding_rms(frames, rate)


@lru_cache(maxsize=4)  # A long recording is resampled once, however many lengths are cut from it.
def _whole(source: SoundSource, in_stereo: bool, rate: int, seed: int) -> Samples:
    if source.sketch:
        return render(source.sketch, seed=seed, rate=rate).samples[:, None]
    sounds = source.recording.sounds if source.recording else ()
    if not in_stereo and source.channel != MIX_CHANNELS:
        sounds = (sounds[source.channel - 1],)
    elif not in_stereo:
        sounds = (Sound(np.mean([sound.samples for sound in sounds], axis=0), sounds[0].rate),)
    return np.column_stack([resample(sound, rate).samples for sound in sounds])


# Their levels.


def _gains(
    design: Design, stimulus: Part, level: float, others: list[tuple[OtherSound, Part, float]]
) -> tuple[float, list[float]]:
    """Return the factor for the stimulus, and that for each other sound, which comes with its level.

    A sound without a stated level is first set against the stimulus, and then shares the stimulus's factor.
    So whatever levelling does, the differences between them stay.
    """

    def relative(other: OtherSound, its_level: float) -> float:
        if other.level == "ratio":
            return level / its_level / amplitude(other.ratio_db)
        return amplitude(other.gain_db)

    if setting := next((other for other, _, _ in others if other.sets_the_stimulus), None):
        gain = REFERENCE_PRESSURE * amplitude(setting.level_db + setting.ratio_db) / level
    else:
        drawn = [part.scaled(relative(other, its)) for other, part, its in others if other.level == "own"]
        summed = [part.scaled(relative(other, its)) for other, part, its in others if other.is_in_the_sum]
        gain = _levelling_gain(design, [stimulus, *drawn], summed)
    return gain, [
        REFERENCE_PRESSURE * amplitude(other.level_db) / its
        if other.has_stated_level
        else gain * relative(other, its)
        for other, _, its in others
    ]


def _levelling_gain(design: Design, drawn: list[Part], summed: list[Part]) -> float:
    """Return the one factor that brings the louder ear of all these parts to the set's level.

    If levels are as drawn, it brings them to the level that the `drawn` ones have without the `summed` ones.
    """
    audio = design.audio
    if audio.equalises:
        return amplitude(min(postprocessing.gain_for(ear, audio) for ear in _ears([*drawn, *summed])))
    gain = amplitude(audio.level_db if audio.level == "gain" else 0)
    if not summed:
        return gain
    before, after = (max(map(postprocessing.rms, _ears(parts))) for parts in (drawn, drawn + summed))
    return gain * before / after


def _ears(parts: Sequence[Part]) -> list[Samples]:
    """Return the sum of the parts in each ear that has sound, without the gaps between them."""
    frames = _sum(parts, 2)
    is_covered = np.zeros(frames.shape, dtype=bool)
    for part in parts:
        is_covered[part.start : part.stop, part.channels] = True
    ears = [ear[covered] for ear, covered in zip(frames.T, is_covered.T, strict=True) if ear.any()]
    if not ears:
        raise SynthError("a silent stimulus cannot be brought to a level")
    return ears


def _sum(parts: Sequence[Part], channels: int) -> Samples:
    frames = np.zeros((max(part.stop for part in parts), channels), dtype=np.float32)
    for part in parts:
        frames[part.start : part.stop, part.channels[0] : part.channels[-1] + 1] += part.frames
    return frames
