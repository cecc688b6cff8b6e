"""What a user should know before relying on a set: guesses that were made, and steps that may not differ."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from synthcore.engines.rendering import render
from synthcore.model.edits.engines import tracks_in_use
from synthcore.model.errors import SynthError
from synthcore.model.parameters import FORMANTS, FULL_SCALE, share_of
from synthcore.model.sketch import Sketch
from synthcore.stimuli import landmarks
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph, Place, VoiceOnsetTime

_ONSETS_APART = 0.01
_LONGEST_RENDERED = 10.0


def cautions(design: Design) -> tuple[str, ...]:
    return (*_on_steps(design), *_on_dimensions(design), *_on_audio(design))


def _on_steps(design: Design) -> Iterator[str]:
    first, stride = design.stimulus(0), design.count
    for column, size in zip(design.columns, design.shape, strict=False):
        stride //= size
        if _sound_alike(first, design.stimulus((size - 1) * stride)):
            yield f"the first and last step of {column} are the same sound"


def _sound_alike(first: Sketch, last: Sketch) -> bool:
    """Tracks may differ where nothing sounds, or where the chosen engines do not read them."""
    if first.duration == last.duration <= _LONGEST_RENDERED:
        return bool(np.abs(render(first).samples - render(last).samples).max() < 1 / FULL_SCALE)
    return all(first.tracks[name] == last.tracks.get(name) for name in tracks_in_use(first))


def _on_dimensions(design: Design) -> Iterator[str]:
    sketch = design.sketch
    for dimension in design.dimensions:
        if isinstance(dimension, VoiceOnsetTime | Place):
            with suppress(SynthError):  # Then another dimension has made the burst plain.
                yield from _on_the_burst(design, dimension)
        if isinstance(dimension, VoiceOnsetTime):
            if dimension.aspiration and "Fn1" in sketch.tracks:
                yield "the aspiration has the noise's own formants, not the vowel's"
            if sketch.timing != "exact":
                yield "the set has exact timing, since paper timing would round voice onsets to periods"
        if isinstance(dimension, Morph):
            yield from _on_a_morph(design, dimension)


def _on_the_burst(design: Design, dimension: VoiceOnsetTime | Place) -> Iterator[str]:
    sketch, burst = design.sketch, dimension.burst
    if burst is None:
        burst, marked = landmarks.likely_burst(sketch), len(landmarks.marked_bursts(sketch))
        if not marked:
            yield f"the burst is taken to be at {burst * 1000:.0f} ms; a marker named burst overrules it"
        elif marked > 1:
            yield f"of {marked} marked bursts the first is taken, at {burst * 1000:.0f} ms"
    if (
        isinstance(dimension, Place)
        and landmarks.voice_onset(design.stimulus(0)) > burst + dimension.transition
    ):
        yield "the transitions end before the voice starts, so only the noise carries them"


def _on_a_morph(design: Design, morph: Morph) -> Iterator[str]:
    ends = design.sketch, morph.other
    if ends[0].timing != ends[1].timing:
        yield f"all steps have the first sketch's {ends[0].timing} timing, unlike the second sketch"
    if morph.tracks or not all(end.tracks["Av"].highest for end in ends):
        return
    first, last = map(landmarks.voice_onset, ends)
    middle = landmarks.voice_onset(Morph(3, morph.other).apply(ends[0], 1, ends[0]))
    if abs(middle - (first + last) / 2) > _ONSETS_APART / 2:
        yield (
            f"the voice starts at {first * 1000:.0f} and {last * 1000:.0f} ms, and fades from one to the "
            "other; to move it in steps, give both sketches a marker of one name there"
        )


def _on_audio(design: Design) -> Iterator[str]:
    if design.report and design.sketch.voice != "sinusoids":
        yield "Praat often misreads this voice's formants, so the report may list misses that are none"
    for sketch in (design.stimulus(0), design.stimulus(design.count - 1)):
        tracks, notes = sketch.tracks, []
        lost = [n for n in FORMANTS if tracks[n].highest > 0.45 * design.rate and tracks[share_of(n)].highest]
        if lost and design.rate < sketch.rate:
            notes.append(
                f"at their rate the files lose all above {0.45 * design.rate:.0f} Hz: {', '.join(lost)}"
            )
        if 2 * design.audio.ramp > sketch.duration:
            notes.append("the ramps are longer than half a sound, and are shortened to that")
        if notes:
            yield from notes
            return
