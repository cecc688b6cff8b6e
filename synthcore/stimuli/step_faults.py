"""Why one stimulus does not carry the value that its step on one dimension states.

The value is followed through the later dimensions, the engines and the audio settings. Last, the sound is
compared with that of a neighbouring step, which finds a loss of any other cause. A fault is a clause that
gives the cause and the remedy, and is worded alike for all steps. Times are in seconds.
"""

from collections.abc import Iterator

import numpy as np

from synthcore.model.edits.engine_choice import tracks_in_use
from synthcore.stimuli import audibility
from synthcore.stimuli.intermediate_sketches import (
    MAX_RENDERED_DURATION,
    IntermediateSketches,
    Steps,
    neighbouring_step,
)
from synthcore.stimuli.titles import quoted_title
from synthcore.stimuli.track_faults import track_faults

_NO_DIFFERENCE_FAULT = (
    "nothing that sounds differs from one step to the next; widen the range, or vary something else"
)


def first_fault(sketches: IntermediateSketches, steps: Steps, axis: int) -> str | None:
    """Return the first fault of a stimulus on one axis, if it has any."""
    return _known_fault(sketches, steps, axis) or _same_sound_fault(sketches, steps, axis)


def has_fault(sketches: IntermediateSketches, steps: Steps, axis: int, fault: str) -> bool:
    """Return whether that is the stimulus's first fault. Its sound is made only if the answer needs it."""
    find = first_fault if fault in (audibility.EQUAL_LEVELS_FAULT, _NO_DIFFERENCE_FAULT) else _known_fault
    return find(sketches, steps, axis) == fault


def _same_sound_fault(sketches: IntermediateSketches, steps: Steps, axis: int) -> str | None:
    """Return a fault if the stimulus sounds like its neighbour, and that has no fault of its own."""
    neighbour = neighbouring_step(sketches.design, steps, axis)
    if not sound_alike(sketches, steps, neighbour) or _known_fault(sketches, neighbour, axis):
        return None
    return (
        audibility.EQUAL_LEVELS_FAULT
        if abs(sketches.gain_difference_db(steps, neighbour)) > 0.01
        else _NO_DIFFERENCE_FAULT
    )


def sound_alike(sketches: IntermediateSketches, one: Steps, other: Steps) -> bool:
    """Return whether the files differ by less than the least that they can store."""
    audio, first, last = sketches.design.audio, sketches.final(one), sketches.final(other)
    if first.sample_count != last.sample_count and not audio.equal_length:
        return False
    if max(first.duration, last.duration) > MAX_RENDERED_DURATION:
        return all(first.tracks[name] == last.tracks.get(name) for name in tracks_in_use(first))
    short, long = sorted(
        (sketches.processed(steps).sound for steps in (one, other)), key=lambda s: s.duration
    )
    difference = long.samples - np.pad(short.samples, (0, len(long.samples) - len(short.samples)))
    quantisation_step = 2**-15 if audio.encoding.endswith("16") else 2**-23
    return bool(np.abs(difference).max(initial=0) < max(quantisation_step, 1e-5 * long.peak))


def _known_fault(sketches: IntermediateSketches, steps: Steps, axis: int) -> str | None:
    return next(_known_faults(sketches, steps, axis), None)


def _known_faults(sketches: IntermediateSketches, steps: Steps, axis: int) -> Iterator[str]:
    """Yield the faults that have a known cause, the most basic first."""
    dimension = sketches.design.dimensions[axis]
    yield from dimension.faults_in_applying(sketches.before(steps, axis), steps[axis])
    if dimension.varies != "stated values":
        yield from track_faults(sketches, steps, axis)
    stimulus = sketches.final(steps)
    yield from _overwritten_values(sketches, steps, axis)
    yield from dimension.faults_in_stimulus(stimulus, sketches.design.audio.ramps)


def _overwritten_values(sketches: IntermediateSketches, steps: Steps, axis: int) -> Iterator[str]:
    """Yield a fault for each later dimension after which one of this dimension's stated values is off."""
    design = sketches.design
    for value in design.dimensions[axis].stated_values:
        stated = value.read(sketches.after(steps, axis))
        for later_axis in sketches.later_axes(axis):
            if abs(value.read(sketches.after(steps, later_axis)) - stated) <= value.tolerance:
                continue
            title = quoted_title(design, later_axis)
            if value.track:
                yield design.dimensions[later_axis].overwriting_fault(title, value.track)
            else:
                yield (
                    f"{title} changes that time afterwards; vary times that do not overlap, or remove one "
                    "of them"
                )
