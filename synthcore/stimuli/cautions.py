"""What a user should know before relying on a set: guesses that were made, and steps that may not differ."""

from collections.abc import Iterator
from contextlib import suppress

from synthcore.model.errors import SynthError
from synthcore.model.parameters import FORMANTS, share_of
from synthcore.stimuli import landmarks
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph, VoiceOnsetTime

_ONSETS_APART = 0.01


def cautions(design: Design) -> tuple[str, ...]:
    return (*_on_steps(design), *_on_dimensions(design), *_on_audio(design))


def _on_steps(design: Design) -> Iterator[str]:
    first, stride = design.stimulus(0), design.count
    for column, size in zip(design.columns, design.shape, strict=False):
        stride //= size
        if design.stimulus((size - 1) * stride).tracks == first.tracks:
            yield f"the first and last step of {column} are the same sound"


def _on_dimensions(design: Design) -> Iterator[str]:
    sketch = design.sketch
    for dimension in design.dimensions:
        if isinstance(dimension, VoiceOnsetTime):
            if dimension.burst is None and landmarks.marked_burst(sketch) is None:
                with suppress(SynthError):  # Then another dimension has made the burst plain.
                    burst_ms = landmarks.likely_burst(sketch) * 1000
                    yield f"the burst is taken to be at {burst_ms:.0f} ms; a marker named burst overrules it"
            if dimension.aspiration and "Fn1" in sketch.tracks:
                yield "the aspiration has the noise's own formants, not the vowel's"
            if sketch.timing != "exact":
                yield "the set has exact timing, since paper timing would round voice onsets to periods"
        if isinstance(dimension, Morph):
            yield from _on_a_morph(design, dimension)


def _on_a_morph(design: Design, morph: Morph) -> Iterator[str]:
    ends = design.sketch, morph.other
    if ends[0].timing != ends[1].timing:
        yield f"all steps have the first sketch's {ends[0].timing} timing, unlike the second sketch"
    if (morph.tracks and "Av" not in morph.tracks) or not all(end.tracks["Av"].highest for end in ends):
        return
    first, last = map(landmarks.voice_onset, ends)
    middle = landmarks.voice_onset(Morph(3, morph.other, morph.tracks).apply(ends[0], 1, ends[0]))
    if not morph.tracks and abs(middle - (first + last) / 2) > _ONSETS_APART / 2:
        yield (
            f"the voice starts at {first * 1000:.0f} and {last * 1000:.0f} ms, and fades from one to the "
            "other; to move it in steps, give both sketches a marker of one name there"
        )


def _on_audio(design: Design) -> Iterator[str]:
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
