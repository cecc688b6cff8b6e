"""The cautions about a set's other sounds, its ramps, and the levels of its two ears."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from synthcore.model.errors import SynthError
from synthcore.model.limits import MAX_RATE
from synthcore.model.sketch import Sketch
from synthcore.model.sound import decibels
from synthcore.stimuli import landmarks, postprocessing, remedies
from synthcore.stimuli.audibility import PASSBAND
from synthcore.stimuli.caution_types import Caution, Remedy
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions.mixing import SoundChoice, SoundRatio
from synthcore.stimuli.dimensions.track_stretch import LEVEL
from synthcore.stimuli.intermediate_sketches import MAX_RENDERED_DURATION
from synthcore.stimuli.mixing import sound_edits
from synthcore.stimuli.mixing.levels import praat_db, sounding_rms
from synthcore.stimuli.mixing.mixture import mix
from synthcore.stimuli.mixing.other_sound import sources_of
from synthcore.stimuli.mixing.source_reading import renewed

_BURST_DURATION = 0.01
_AFTER_A_BURST = 0.02, 0.03
"""A noise at the very start is taken for a burst if it has fallen to half in this stretch."""
_NOTICEABLE_DB = 1.0
_FULL_RATE = 32_000
"""Files of this rate or more keep all of a recording that matters in speech."""
_WEAKEST_IN_16_BITS_DB = 10.0
"""Under this level, in Praat's dB, rounding to 16 bits adds a tenth of a dB to a sound."""

_AS_DRAWN = remedies.setting("Leave the Levels as Drawn", "audio", level="drawn", level_db=0.0)


def mixing_cautions(design: Design) -> Iterator[Caution]:
    yield from _ramp_cautions(design)
    yield from _dichotic_cautions(design)
    yield from _source_cautions(design)
    if design.others and design.sketch.duration <= MAX_RENDERED_DURATION:
        try:
            yield from list(_level_cautions(design))
        except SynthError as error:
            yield Caution(str(error), spoils=True)


def _ramp_cautions(design: Design) -> Iterator[Caution]:
    (onset, offset), ends = design.audio.ramps, [design.stimulus(n) for n in {0, design.count - 1}]
    if (loss_db := max(_burst_loss_db(sketch, onset) for sketch in ends)) >= _NOTICEABLE_DB:
        yield Caution(
            f"the onset ramp of {1000 * onset:g} ms weakens the burst at the start by {loss_db:.1f} dB",
            remedies=(remedies.setting("Use No Onset Ramp", "audio", ramp=0.0, offset_ramp=offset),),
        )
    half = min(sketch.duration for sketch in ends) / 2
    if onset <= half < offset:
        fitting = math.floor(1000 * half) / 1000
        yield Caution(
            "the offset ramp is longer than half a sound, and is shortened to that",
            spoils=True,
            remedies=(
                remedies.setting(f"Shorten It to {1000 * fitting:g} ms", "audio", offset_ramp=fitting),
            ),
        )


def _burst_loss_db(sketch: Sketch, ramp: float) -> float:
    """Return what an onset ramp takes from the first 10 ms of a burst, by the level of the noise."""
    noise, burst = sketch.tracks["An"], landmarks.marked_burst(sketch)
    times = (burst or 0) + np.linspace(0, _BURST_DURATION, 101)
    levels = noise.at(times)
    is_burst = burst is not None or noise.at(np.linspace(*_AFTER_A_BURST, 11)).max() <= levels.max() / 2
    if not (ramp and is_burst and levels.any()):
        return 0.0
    ramped = levels * np.sin(np.pi / 2 * (times / ramp).clip(max=1)) ** 2
    return -decibels(float(np.linalg.norm(ramped) / np.linalg.norm(levels)))


def _dichotic_cautions(design: Design) -> Iterator[Caution]:
    audio = design.audio
    if audio.channels == "dichotic" and audio.equalises and design.sketch.duration <= MAX_RENDERED_DURATION:
        with suppress(SynthError):  # A silent stimulus has no level, and the export says so.
            stimuli = (design.stimulus(index) for index in {0, design.count // 2, design.count - 1})
            gains = [postprocessing.render_stimulus(each, audio, each.rate).gain_db for each in stimuli]
            if (spread := np.ptp(gains)) >= _NOTICEABLE_DB:
                yield Caution(
                    "each ear of a dichotic pair is brought to the level by itself, which removes a drawn "
                    f"difference of up to {spread:.1f} dB between the ears",
                    remedies=(_AS_DRAWN,),
                )


def _source_cautions(design: Design) -> Iterator[Caution]:
    for other in design.others:
        for step, source in enumerate(sources_of(design, other)):
            if source.file and source.file.has_changed:
                renew = partial(renewed, sound=other.name, step=step)
                yield Caution(
                    f"the file {source.file.path.name} has changed since it was added, and the set still has "
                    "the old sound",
                    spoils=True,
                    remedies=(
                        Remedy("Reload", partial(renew, keeps_the_sound=False)),
                        Remedy("Keep", partial(renew, keeps_the_sound=True)),
                    ),
                )
        rate = min(max(source.own_rate or 0 for source in sources_of(design, other)), MAX_RATE)
        if design.rate < min(rate, _FULL_RATE):
            yield Caution(
                f"at their rate the files lose all of “{other.name}” above {PASSBAND * design.rate:.0f} Hz",
                remedies=(remedies.setting(f"Store at {rate} Hz", "audio", rate=rate),),
            )
        if other.sets_the_stimulus and design.audio.level != "drawn":
            yield Caution(
                f"the set's level has no effect, since the stimulus takes its level from “{other.name}”",
                remedies=(_AS_DRAWN,),
            )


def _level_cautions(design: Design) -> Iterator[Caution]:
    """Yield where a level changes along a dimension that is not meant to change it, or is very low."""
    levels: dict[int, list[float]] = {}
    gains: dict[int, float] = {}

    def indices_along(axis: int) -> list[int]:
        if any(isinstance(design.dimensions[each], SoundChoice) for each in design.group_of(axis)):
            first = (0,) * len(design.dimensions)
            return [design.index_of(design.with_step(first, axis, n)) for n in range(design.shape[axis])]
        return list(design.samples_along(axis))

    lines = {axis: indices_along(axis) for axis in design.leaders}
    for index in {0}.union(*lines.values()):
        mixture = mix(design, index, 0)
        levels[index] = [praat_db(sounding_rms(part.frames, design.rate) or 1e-12) for part in mixture.parts]
        gains[index] = mixture.stimulus.gain_db
    for axis, indices in lines.items():
        spreads = np.ptp([levels[index] for index in indices], axis=0).tolist()
        yield from _drift_cautions(design, axis, spreads, float(np.ptp([gains[n] for n in indices])))
    weakest = min((level for each in levels.values() for level in each if level > -100), default=math.inf)
    if design.audio.encoding.endswith("16") and weakest < _WEAKEST_IN_16_BITS_DB:
        yield Caution(
            f"one of the sounds is at {weakest:.0f} dB, which is too weak for 16 bits to hold well",
            remedies=(
                remedies.setting("Store in 24 Bits", "audio", encoding=design.audio.encoding[:-2] + "24"),
            ),
        )


def _drift_cautions(design: Design, axis: int, spreads: list[float], gain_spread: float) -> Iterator[Caution]:
    """`spreads` are each part's change of level along an axis, and `gain_spread` is that of the gain."""
    group = [design.dimensions[each] for each in design.group_of(axis)]
    title, edits_sketch = group[0].form.title, any(each.edits_sketch for each in group)
    varies_level = any(getattr(each, "track", "") in ("Av", "An", LEVEL) for each in group)
    if any(isinstance(each, SoundRatio) for each in group):
        return
    for other, spread in zip(design.others, spreads[1:], strict=True):
        if other.source.kind == "stimulus":
            continue
        if edits_sketch and other.sets_the_stimulus and gain_spread >= _NOTICEABLE_DB:
            yield Caution(
                f"the ratio to “{other.name}” gives all steps of “{title}” one level, which removes a drawn "
                f"difference of {gain_spread:.1f} dB between them",
                spoils=varies_level,
                remedies=_own_level(design, other.name),
            )
        elif edits_sketch and spread >= _NOTICEABLE_DB:
            yield Caution(
                f"“{other.name}” follows the level of the stimulus, and so changes by {spread:.1f} dB along "
                f"“{title}”",
                remedies=_own_level(design, other.name),
            )
    is_levelled_along = design.audio.equalises and any(other.level == "own" for other in design.others)
    if edits_sketch and is_levelled_along and not varies_level and spreads[0] >= _NOTICEABLE_DB:
        yield Caution(
            f"the sounds are levelled together, so the stimulus itself changes by {spreads[0]:.1f} "
            f"dB along “{title}”; to hold it, give the other sounds a ratio or a level of their own"
        )
    if not edits_sketch and spreads[0] >= _NOTICEABLE_DB:
        yield Caution(
            f"the stimulus is levelled together with the other sounds, and so changes by {spreads[0]:.1f} dB "
            f"along “{title}”; give those a ratio or a level of their own to hold it"
        )


def _own_level(design: Design, sound: str) -> tuple[Remedy, ...]:
    """Return the edit that holds a sound at the level that it has in the first file, if that is possible."""
    number = [other.name for other in design.others].index(sound)
    level_db = round(praat_db(sounding_rms(mix(design, 0, 0).parts[1 + number].frames, design.rate)), 1)
    edit = partial(_at_level, sound=sound, level_db=level_db)
    return remedies.possible(design, Remedy(f"Hold It at {level_db:g} dB", edit))


def _at_level(design: Design, sound: str, level_db: float) -> remedies.Edited:
    return sound_edits.changed(design, sound, level="level", level_db=level_db), ()
