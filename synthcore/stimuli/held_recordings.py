"""What a set needs of a sketch's recording, and how two edits of one recording correspond."""

from dataclasses import replace

import numpy as np

from synthcore.model.edits.measurement import held_link
from synthcore.model.errors import SynthError
from synthcore.model.sketch import Sketch
from synthcore.model.time_map import TimeMap
from synthcore.model.track import Floats, Track, round_time

_SAME_TIME = 1e-6
"""Times that differ by fewer seconds are one moment, reached through different edits."""


def as_base(sketch: Sketch) -> Sketch:
    """Return the sketch without what a set has no use for: audio that is not played, or periods to time."""
    if sketch.plays_recording:
        return sketch if sketch.timing == "exact" else replace(sketch, timing="exact")
    return replace(sketch, recording=replace(sketch.recording, held=None)) if sketch.recording else sketch


def without_paths(sketch: Sketch) -> Sketch:
    """Return the sketch with no more of its link than its sound needs."""
    if not sketch.plays_recording:
        return replace(sketch, recording=None)
    return replace(sketch, recording=replace(held_link(sketch)[0], sound=None, praat_files=()))


def play_one_recording(first: Sketch, last: Sketch) -> bool:
    """Return whether both sketches have the recorded voice, and hold the same samples."""
    return first.plays_recording and last.plays_recording and hold_one_recording(first, last)


def play_two_recordings(first: Sketch, last: Sketch) -> bool:
    """Return whether both sketches have the recorded voice, each with other samples."""
    return first.plays_recording and last.plays_recording and not hold_one_recording(first, last)


def hold_one_recording(first: Sketch, last: Sketch) -> bool:
    """Return whether both sketches hold the same samples, whatever their voices."""
    if not all(sketch.recording and sketch.recording.held for sketch in (first, last)):
        return False
    ours, theirs = (held_link(sketch)[1].sound for sketch in (first, last))
    return ours is theirs or (ours.rate == theirs.rate and np.array_equal(ours.samples, theirs.samples))


def times_of_same_moments(first: Sketch, last: Sketch) -> tuple[list[float], list[float]]:
    """Return each sketch's times of the moments at which either changes the speed of their one recording.

    Raise `SynthError` if one of them has a stretch that the other lacks.
    """
    lines = [_line(sketch) for sketch in (first, last)]
    moments = np.union1d(*(line.values for line in lines))
    moments = moments[np.append(True, np.diff(moments) > _SAME_TIME)]
    times = np.array([_times_of(line, moments) for line in lines])
    advances = np.diff(times) > _SAME_TIME
    if (unmatched := advances[0] != advances[1]).any():
        raise SynthError(
            f"at {1000 * times[0, unmatched.argmax()]:.0f} ms, time is inserted, deleted or cropped in only "
            "one of the two sketches; do that in both and then stretch it, or vary a duration instead"
        )
    ours, theirs = round_time(times[:, np.append(True, advances[0])]).tolist()
    return [*ours[:-1], first.duration], [*theirs[:-1], last.duration]


def _line(sketch: Sketch) -> Track:
    """Return the line from the sketch's time to the time since the first held sample."""
    link, held = held_link(sketch)
    return link.time_map.shifted(-held.start).over(sketch.duration)


def _times_of(line: Track, moments: Floats) -> Floats:
    """Return when each moment is reached and when it is left, which differ where time is inserted."""
    nearest = line.values[np.abs(line.values - moments[:, None]).argmin(axis=1)]
    moments = np.where(np.abs(nearest - moments) <= _SAME_TIME, nearest, moments)
    sides = [TimeMap(line).sketch_times(moments, before=before) for before in (True, False)]
    return np.column_stack(sides).ravel().clip(0, line.times[-1])
