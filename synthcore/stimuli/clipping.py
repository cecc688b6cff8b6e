"""Finding that a set would clip before it is exported, and the gain that makes it fit."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from synthcore.model.errors import ClippingError, SynthError, listed
from synthcore.model.sound import MAX_SAMPLE, Sound, decibels, fitting_gain_db
from synthcore.stimuli import remedies
from synthcore.stimuli.caution_types import Caution, Remedy
from synthcore.stimuli.design import Design
from synthcore.stimuli.intermediate_sketches import MAX_RENDERED_DURATION, IntermediateSketches, Steps
from synthcore.stimuli.sound_file import common_duration, make_sound_file

_MAX_FITTED_SECONDS = 120.0
"""The gain is fitted to every stimulus if they last no longer together, and else to an even sample."""
_MARGIN_FOR_A_SAMPLE_DB = 1.0


def clipping_cautions(sketches: IntermediateSketches, tried: list[Steps]) -> Iterator[Caution]:
    """Yield a caution if one of the tried stimuli clips."""
    design, gains = sketches.design, {}
    for steps in tried:
        if sketches.final(steps).duration <= MAX_RENDERED_DURATION:
            index = design.index_of(steps)
            sound = _written(design, index) if design.others else sketches.processed(steps).sound
            if sound.rate != design.rate and sound.peak > 0.5:  # Resampling changes the peaks.
                sound = _written(design, index)
            gains[index] = fitting_gain_db(sound)
    if min(gains.values(), default=0) < 0:
        index = min(gains, key=gains.__getitem__)
        yield Caution(
            f"stimulus {design.code_of(index)} clips by {-gains[index]:g} dB, so the set cannot be exported; "
            "lower the level",
            spoils=True,
            remedies=(Remedy("Lower the Level to Fit", with_fitting_level),),
        )


def with_fitting_level(design: Design) -> remedies.Edited:
    """Lower all sounds alike, by the least whole number of tenths of a dB at which none clips."""
    count = min(design.count, max(2, round(_MAX_FITTED_SECONDS / design.sketch.duration)))
    indices = np.linspace(0, design.count - 1, count).round().astype(int).tolist()
    duration = common_duration(design) if design.others else 0  # A noise may run on to that.
    peak = max(_written(design, index, duration).peak for index in indices)
    gain_db = decibels(MAX_SAMPLE / (peak or 1)) - 0.001 - _MARGIN_FOR_A_SAMPLE_DB * (count < design.count)
    design = _lowered(design, min(math.floor(10 * gain_db) / 10, 0))
    audio = design.audio
    notes = [f"the {'gain' if audio.level == 'gain' else 'level'} of the set is now {audio.level_db:g} dB"]
    notes *= _has_its_own_level(design)
    notes += [
        f"“{each.name}” is now at {each.level_db:g} dB" for each in design.others if each.has_stated_level
    ]
    return design, tuple(notes)


def clipping_error(design: Design, peak: float, stem: str) -> ClippingError:
    """Return the error for an export whose highest sample is `peak`, in the file of this name."""
    gain_db = math.floor(100 * decibels(MAX_SAMPLE / peak) - 0.001) / 100
    audio = design.audio
    fitting = gain_db + (0 if audio.level == "drawn" else audio.level_db)
    levels = [f"{'a level' if audio.equalises else 'one gain for the set'} of {fitting:.2f} dB"]
    levels *= _has_its_own_level(design)
    levels += [
        f"“{each.name}” at {each.level_db + gain_db:.2f} dB"
        for each in design.others
        if each.has_stated_level
    ]
    return ClippingError(
        f"nothing was written, because {stem} would clip; {listed(levels)} would fit", gain_db
    )


def _has_its_own_level(design: Design) -> bool:
    """Return whether the audio settings give the stimulus its level, and no other sound does."""
    return not any(other.sets_the_stimulus for other in design.others)


def _lowered(design: Design, gain_db: float) -> Design:
    """Add a gain to the set's level and to each level that a sound states, so that every ratio stays."""
    audio = design.audio
    if _has_its_own_level(design):
        level, level_db = ("gain", 0.0) if audio.level == "drawn" else (audio.level, audio.level_db)
        audio = replace(audio, level=level, level_db=round(level_db + gain_db, 6))
    others = (
        replace(other, level_db=round(other.level_db + gain_db, 6)) if other.has_stated_level else other
        for other in design.others
    )
    return replace(design, audio=audio, others=tuple(others))


def _written(design: Design, index: int, min_duration: float = 0) -> Sound:
    """Return the samples that decide whether a stimulus's file clips."""
    with suppress(SynthError):  # A silent stimulus has no level, and the export says so.
        return make_sound_file(design, (index,), min_duration).heard[0]
    return Sound(np.zeros(1, np.float32), design.rate)
