"""Why the tracks that a step sets do not reach the listener as they were set.

Each track is compared with that of the step at the far end of the dimension. The difference is then followed
through the later dimensions, the engines and the audio settings. Times are in seconds.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from synthcore.model.parameters import in_group
from synthcore.model.sketch import Sketch
from synthcore.model.sound import decibels
from synthcore.model.track import Floats, Mask
from synthcore.stimuli import audibility
from synthcore.stimuli.design import Design
from synthcore.stimuli.intermediate_sketches import IntermediateSketches, Steps, neighbouring_step
from synthcore.stimuli.titles import quoted_title

_MIN_HEARD_AT_POINTS, _MIN_HEARD, _MIN_READ = 0.75, 0.1, 0.5
"""These fractions of the steps' greatest difference must sound: where chosen points state the value, where
whole tracks do, and at the starts of periods in paper timing."""
_MAX_LEVEL_UNDONE = 0.25
"""Making the levels equal may undo this fraction of a change of level in dB."""
_MAX_SAMPLED_TIMES = 120
"""A track's difference is sampled at no more than about this many times."""


@dataclass(frozen=True)
class _TrackChange:
    """How one track differs between a step and the far end of its dimension. Arrays run over `times`."""

    name: str
    times: Floats
    """The sampled times, as they are just after the dimension is applied."""
    final_times: Floats
    """The same times after all later dimensions."""
    values: Floats
    """The track's values, with a row for the dimension itself and one for each later dimension."""
    contrast: Floats
    """The difference from the far end, in the track's unit."""
    at_points: bool
    """Whether the steps state the values of chosen points."""
    is_essential: bool
    """False for a track that merely comes along with others, as in a morph of all tracks."""

    def strongest(self, among: Mask) -> Mask:
        """Return at which of the times in `among` the contrast is at its greatest."""
        return np.asarray(among & (self.contrast >= 0.99 * self.contrast[among].max(initial=0)))

    def deviates(self, values: Floats, stated: Floats) -> Mask:
        """Return at which times the values lie too far from the stated ones."""
        tolerance = audibility.RELATIVE_TOLERANCE * np.maximum(np.abs(stated), self.contrast.max())
        return np.asarray(np.abs(values - stated) > tolerance)


def _far_end(design: Design, steps: Steps, axis: int) -> Steps:
    count = design.dimensions[axis].count
    return design.with_step(steps, axis, 0 if 2 * steps[axis] >= count else count - 1)


def track_faults(sketches: IntermediateSketches, steps: Steps, axis: int) -> Iterator[str]:
    """Yield the faults of the tracks that the dimension at `axis` sets in one stimulus."""
    design = sketches.design
    changes, unheard = _track_changes(sketches, steps, axis), []
    ends = [sketches.after(each, axis) for each in (steps, _far_end(design, steps, axis))]
    for change in changes:
        if change.name in audibility.NASAL_TRACKS and all(
            audibility.nasal_pair_cancels(end, change.times) for end in ends
        ):
            unheard.append(audibility.NASAL_PAIR_FAULT)
            continue
        heard, reason = _audible_times(design, sketches.final(steps), change)
        if reason:
            unheard.append(reason)
            continue
        yield from _later_dimension_faults(sketches, steps, axis, change, heard)
        yield from _engine_faults(sketches.final(steps), change, heard)
        if change.name in in_group("level") and change.is_essential:
            yield from _level_faults(sketches, steps, axis, change, heard)
    if unheard and (changes[0].is_essential or len(unheard) == len(changes)):
        yield unheard[0]


def _track_changes(sketches: IntermediateSketches, steps: Steps, axis: int) -> list[_TrackChange]:
    """Return a change for each track that the dimension is meant to vary."""
    varies = sketches.design.dimensions[axis].varies
    at_points, is_chosen = varies == "chosen points", varies in ("chosen points", "chosen tracks")
    ends = steps, _far_end(sketches.design, steps, axis)
    own, far = (sketches.after(each, axis) for each in ends)
    edits = [(sketches.before(each, axis).tracks, sketches.after(each, axis).tracks) for each in ends]
    contrasts = {}
    for name in (name for name in own.tracks if own.tracks[name] != far.tracks[name]):
        if all(before.get(name) == after[name] for before, after in edits):
            continue  # It differs by an earlier dimension that varies together with this one.
        times = _sample_times(own, far, name)
        contrast = np.abs(own.tracks[name].at(times) - far.tracks[name].at(times))
        if contrast.max() > (0 if is_chosen else audibility.RELATIVE_TOLERANCE * own.tracks[name].highest):
            contrasts[name] = times, contrast
    # Two sketches nearly always differ in these, and a voice onset continuum is meant to redraw them.
    incidental = () if is_chosen else ("Av", *in_group("amplitude"))
    contrasts = {name: found for name, found in contrasts.items() if name not in incidental} or contrasts
    is_essential = is_chosen or contrasts.keys() <= set(in_group("level")) or len(contrasts) == 1
    return [
        _TrackChange(
            name, times, *sketches.follow(steps, axis, name, times), contrast, at_points, is_essential
        )
        for name, (times, contrast) in contrasts.items()
    ]


def _sample_times(own: Sketch, far: Sketch, name: str) -> Floats:
    """Return times that cover where two sketches' tracks differ, with both sides of each step and onset."""
    ours, theirs = own.tracks[name], far.tracks[name]
    points = np.concatenate([[0, own.duration], ours.times, theirs.times])
    corners = np.unique(np.concatenate([points - 1e-6, points + 1e-6]).clip(0, own.duration))
    contrast = np.abs(ours.at(corners) - theirs.at(corners))
    start, end = corners[np.flatnonzero(contrast >= 1e-12 * contrast.max())[[0, -1]]]
    onsets = np.concatenate([own.tracks[level].times + 1e-4 for level in in_group("level")])
    times = np.concatenate([corners, onsets, np.linspace(start, end, _MAX_SAMPLED_TIMES // 3)])
    times = np.unique(times[(times >= start) & (times <= end)])
    return np.union1d(times[:: 1 + len(times) // _MAX_SAMPLED_TIMES], corners[[contrast.argmax()]])


def _audible_times(design: Design, sketch: Sketch, change: _TrackChange) -> tuple[Mask, str]:
    """Return at which times a change reaches the ear, and the reason if too little of it does."""
    heard, greatest = change.contrast > 0, change.contrast.max()
    min_fraction = _MIN_HEARD_AT_POINTS if change.at_points else _MIN_HEARD
    for obstacle in audibility.obstacles(
        sketch, change.name, change.final_times, design.rate, design.audio.ramps
    ):
        heard &= obstacle.passes
        if change.contrast[heard].max(initial=0) < min_fraction * greatest:
            return heard, obstacle.reason
    if (read_at := audibility.paper_timing_read_times(sketch)) is not None:
        read = np.interp(read_at, change.final_times, change.contrast, left=0, right=0)
        if read.max() < min(min_fraction, _MIN_READ) * greatest:
            return heard, audibility.PAPER_TIMING_FAULT.format(change.name)
    return heard, ""


def _is_lost(change: _TrackChange, heard: Mask, lost: Mask) -> bool:
    """Return whether a change is lost at its chosen points, or else over most of its extent."""
    at_strongest = lost[change.strongest(heard)]
    # A level for the whole voice still holds when the voice starts later.
    if change.at_points and (at_strongest.all() if change.name == "Av" else at_strongest.any()):
        return True
    if not (change.is_essential or at_strongest.any()):
        return False
    edges = np.concatenate([change.times[:1], (change.times[1:] + change.times[:-1]) / 2, change.times[-1:]])
    weights = change.contrast * np.diff(edges) * heard
    return bool(weights[lost].sum() > weights.sum() / 2)


def _later_dimension_faults(
    sketches: IntermediateSketches, steps: Steps, axis: int, change: _TrackChange, heard: Mask
) -> Iterator[str]:
    """Yield a fault for each later dimension that overwrites the change.

    A later dimension may edit the track, as by other points, if the steps stay as far apart.
    """
    design = sketches.design
    changed = change.deviates(change.values[1:], change.values[0])
    if not changed.any():
        return
    contrasts = np.abs(
        change.values - sketches.follow(_far_end(design, steps, axis), axis, change.name, change.times)[1]
    )
    for row, later_axis in enumerate(sketches.later_axes(axis)):
        later = design.dimensions[later_axis]
        if np.array_equal(*change.values[row : row + 2]) or (later.is_relative and not change.at_points):
            continue
        lost = np.abs(contrasts[row + 1] - change.contrast) > 0.1 * change.contrast
        if change.at_points and later.varies == "chosen points":
            lost |= change.strongest(change.contrast > 0)
        lost &= changed[row]
        # The steps of one that covaries add to the contrast wherever it acts, so only chosen points tell.
        is_replaced = change.at_points and lost[change.strongest(change.contrast > 0)].all()
        if is_replaced if later_axis in design.group_of(axis) else _is_lost(change, heard, lost):
            yield later.overwriting_fault(quoted_title(design, later_axis), change.name)


def _engine_faults(sketch: Sketch, change: _TrackChange, heard: Mask) -> Iterator[str]:
    used, reason = audibility.values_used_by_engine(sketch, change.name, change.final_times)
    if _is_lost(change, heard, change.deviates(used, change.values[-1])):
        yield reason


def _level_faults(
    sketches: IntermediateSketches, steps: Steps, axis: int, change: _TrackChange, heard: Mask
) -> Iterator[str]:
    """Yield a fault if making the levels equal undoes too much of a change of level."""
    neighbour = neighbouring_step(sketches.design, steps, axis)
    time = float(change.times[change.strongest(heard)][0])
    own, other = (sketches.after(each, axis).tracks[change.name].at(time) for each in (steps, neighbour))
    if own and other and own != other:
        undone = -sketches.gain_difference_db(steps, neighbour) / decibels(own / other)
        if undone > _MAX_LEVEL_UNDONE:
            yield audibility.EQUAL_LEVELS_FAULT
