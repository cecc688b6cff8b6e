"""Which moments of two sketches correspond. Times are in seconds."""

from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np

from synthcore.generators.burst_markers import marked_bursts
from synthcore.model.edits.time import insert
from synthcore.model.sketch import Marker, Sketch
from synthcore.stimuli.held_recordings import play_one_recording, times_of_same_moments

Times = tuple[list[float], list[float]]
"""The first sketch's times from 0 to its end, and the corresponding ones of the last."""

_SAME_TIME = 1e-6
_BURST_LEAD = 0.006
_ROOM = 0.02
"""This much silence is added to a sketch that lacks one, for a step to stretch."""


def paired_markers(first: Sketch, last: Sketch) -> list[tuple[Marker, Marker]]:
    """Return the markers that have one name and come in the same order."""
    ours, theirs = first.markers, last.markers
    shared = {marker.name for marker in ours} & {marker.name for marker in theirs}
    only_shared = [tuple(marker for marker in markers if marker.name in shared) for markers in (ours, theirs)]
    # Another marker amid repeated names would shift their pairs. Drawn sketches keep their stored pairs.
    if (first.recording and last.recording) or _names(only_shared[0]) == _names(only_shared[1]):
        ours, theirs = only_shared
    return [
        (ours[block.a + n], theirs[block.b + n])
        for block in SequenceMatcher(None, _names(ours), _names(theirs), autojunk=False).get_matching_blocks()
        for n in range(block.size)
    ]


def _names(markers: tuple[Marker, ...]) -> list[str]:
    return [marker.name for marker in markers]


def corresponding_times(first: Sketch, last: Sketch) -> Times:
    """Return the times of the ends and of the paired markers between them, which rise in both sketches.

    Two edits of one recording correspond where they play the same moment of it.
    """
    if play_one_recording(first, last):
        return times_of_same_moments(first, last)
    pairs = [(0.0, 0.0)]
    for ours, theirs in paired_markers(first, last):
        if pairs[-1][0] < ours.time < first.duration and pairs[-1][1] < theirs.time < last.duration:
            pairs.append((ours.time, theirs.time))
    pairs.append((first.duration, last.duration))
    return [a for a, _ in pairs], [b for _, b in pairs]


def with_room(first: Sketch, last: Sketch, *, at_edges: bool) -> tuple[Sketch, Sketch, Times, Times]:
    """Return both sketches, their corresponding times, and what those times were in the given sketches.

    With `at_edges`, a sketch gets silence before a marker at its very start, or after one at its very end,
    if the other has time there. The steps then have more and more of that silence.
    """
    pairs = paired_markers(first, last) if at_edges and not play_one_recording(first, last) else []
    if not pairs:
        times = corresponding_times(first, last)
        return first, last, times, times
    sketches, leads = [first, last], [0.0, 0.0]
    for own, other in ((0, 1), (1, 0)):
        sketch, other_end = sketches[own], (first, last)[other].duration
        if any(pair[own].time == sketch.duration and pair[other].time < other_end for pair in pairs):
            sketch = replace(insert(sketch, sketch.duration, _ROOM, silent=True), markers=sketch.markers)
        if any(pair[own].time == 0 < pair[other].time for pair in pairs):
            sketch, leads[own] = insert(sketch, 0, _ROOM, silent=True), _ROOM
        sketches[own] = sketch
    times = corresponding_times(sketches[0], sketches[1])
    if first.plays_recording:
        times = _with_steady_leads(times, marked_bursts(sketches[0]))
    ours, theirs = (
        np.round(np.subtract(own, lead), 9).clip(0, given.duration).tolist()
        for own, lead, given in zip(times, leads, (first, last), strict=True)
    )
    return sketches[0], sketches[1], times, (ours, theirs)


def _with_steady_leads(times: Times, bursts: list[float]) -> Times:
    """Return the times with a pair just before each burst. A change of speed at a burst would blunt it."""
    pairs = [(0.0, 0.0)]
    for ours, theirs in list(zip(*times, strict=True))[1:]:
        if ours in bursts and min(ours - pairs[-1][0], theirs - pairs[-1][1]) > 2 * _BURST_LEAD:
            pairs.append((round(ours - _BURST_LEAD, 9), round(theirs - _BURST_LEAD, 9)))
        pairs.append((ours, theirs))
    return [a for a, _ in pairs], [b for _, b in pairs]


def time_after_edit(old: Sketch, new: Sketch, time: float) -> float:
    """Return where a time of a sketch lies after an edit: at its marker, or its moment of the recording."""
    if old.markers != new.markers:
        for before, after in paired_markers(old, new):
            if abs(before.time - time) < _SAME_TIME:
                return after.time
    ours, theirs = old.recording, new.recording
    if ours and theirs and ours.sound == theirs.sound and ours.time_map != theirs.time_map:
        moved = theirs.time_map.sketch_times(ours.time_map.recording_times(time))
        return round(float(np.clip(moved, 0, new.duration)), 9)
    return new.duration if abs(time - old.duration) < _SAME_TIME else time
