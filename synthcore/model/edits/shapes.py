"""Edits that reshape a stretch of a track, always into ordinary points."""

from collections.abc import Callable

import numpy as np

from synthcore.model.edits.points import (
    Points,
    add_point,
    move_points,
    points_between,
    splice_points,
    value_range,
)
from synthcore.model.errors import SynthError
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sketch import Sketch
from synthcore.model.thinning import edges_of_silence, needed_points
from synthcore.model.track import Floats, Track, join_points, round_time

EASINGS: dict[str, tuple[Callable[[Floats], Floats], tuple[float, ...]]] = {
    # Each curve runs from (0, 0) to (1, 1), with points where it bends, so that lines stay within 2% of it.
    "exponential": (lambda x: np.expm1(-4 * x) / np.expm1(-4), (0.1, 0.22, 0.38, 0.62)),
    "s-shaped": (lambda x: (1 - np.cos(np.pi * x)) / 2, (0.15, 0.32, 0.68, 0.85)),
}

RAMP_TIME = 0.005
"""The seconds over which a stretch that is set apart joins the rest of its track."""


def draw(sketch: Sketch, name: str, times: Floats, values: Floats) -> Sketch:
    """Replace a stretch of a track with a stroke. The track outside it keeps its points."""
    values = np.clip(values, *value_range(sketch, name))
    if name in ("Vr", "Vs"):
        values = np.minimum(values, 1 - sketch.tracks["Vs" if name == "Vr" else "Vr"].at(times))
    return sketch.with_tracks(**{name: splice_points(sketch.tracks[name], times, values)})


def simplify(sketch: Sketch, points: Points, tolerance: float) -> Sketch:
    """Drop those of the points that matter less than `tolerance` times their track's highest value."""
    if not tolerance >= 0:
        raise SynthError("the tolerance must be 0 or more")
    tracks = {}
    for name, indices in points.items():
        track = sketch.tracks[name]
        fixed = np.ones(len(track), dtype=bool)
        fixed[indices] = False
        fixed |= edges_of_silence(track.values)
        keep = needed_points(track.times, track.values, max(tolerance, 1e-9) * track.highest, fixed)
        tracks[name] = Track(track.times[keep], track.values[keep])
    return sketch.with_tracks(**tracks)


def make_step(sketch: Sketch, points: Points) -> Sketch:
    """Make the line hold its previous value up to each of the points, and jump there."""
    tracks = {}
    for name, indices in points.items():
        times, values = sketch.tracks[name].times, sketch.tracks[name].values
        at = indices[indices > 0]
        at = at[(times[at] > times[at - 1]) & (values[at] != values[at - 1])]
        tracks[name] = join_points((np.insert(times, at, times[at]), np.insert(values, at, values[at - 1])))
    return _changed(sketch, tracks, "a step needs a point that differs from the one before it")


def ease(sketch: Sketch, points: Points, easing: str) -> Sketch:
    """Curve each segment between two of the points, or the segment that a lone point starts or ends."""
    curve, places = EASINGS[easing]
    parts = np.array(places)
    tracks = {}
    for name, indices in points.items():
        times, values = sketch.tracks[name].times, sketch.tracks[name].values
        sloped = np.flatnonzero((np.diff(values) != 0) & (np.diff(times) > 0))
        starts = np.intersect1d(indices[:-1][np.diff(indices) == 1], sloped)
        if len(indices) == 1:
            starts = np.intersect1d([indices[0] - 1, indices[0]], sloped)[-1:]
        new_times = times[starts, None] + np.diff(times)[starts, None] * parts
        new_values = values[starts, None] + np.diff(values)[starts, None] * curve(parts)
        new_values = np.round(new_values, PARAMETERS[name].decimals + 1)
        at = (starts + 1).repeat(len(parts))
        tracks[name] = join_points(
            (np.insert(times, at, new_times.ravel()), np.insert(values, at, new_values.ravel()))
        )
    return _changed(sketch, tracks, "select both ends of a rising or falling segment to ease it")


def hold_values(sketch: Sketch, values: dict[str, float], start: float, end: float) -> Sketch:
    """Make the named tracks flat at these values from `start` to `end`. They glide to the points outside."""
    for name, value in values.items():
        sketch = draw(sketch, name, np.array([start, end]), np.full(2, value))
    return sketch


def isolate_stretch(sketch: Sketch, name: str, start: float, end: float) -> tuple[Sketch, Points]:
    """Return the sketch and the points by which a stretch of a track can be moved while the rest stays.

    Missing points are added on the line: one at each edge, and one a short ramp further in.
    """
    ramp = min(RAMP_TIME, (end - start) / 4)
    first, last = round_time([start + ramp * (start > 0), end - ramp * (end < sketch.duration)])
    for time in (start, first, last, end):
        sketch = add_point(sketch, name, time)[0]
    return sketch, points_between(sketch, [name], first, last)


def set_values_at(sketch: Sketch, values: dict[str, float], times: Floats) -> tuple[Sketch, Points]:
    """Give each named track its value from the first to the last time, and return those points too."""
    for name in values:
        for time in times[[0, -1]]:
            sketch = add_point(sketch, name, time)[0]
    points = points_between(sketch, list(values), float(round_time(times[0])), float(round_time(times[-1])))
    return move_points(sketch, points, values=values), points


def scale_through(sketch: Sketch, values: dict[str, float], time: float) -> Sketch:
    """Scale each named track as a whole, so that it has its value at `time` and keeps its shape."""
    everything = points_between(sketch, list(values), 0, sketch.duration)
    scaled = {}
    for name, value in values.items():
        track = sketch.tracks[name]
        now = track.at(time)
        new = track.values * (value / now) if now else track.values + value
        scaled[name] = np.round(new, PARAMETERS[name].decimals)
    return move_points(sketch, everything, values=scaled)


def _changed(sketch: Sketch, tracks: dict[str, Track], otherwise: str) -> Sketch:
    edited = sketch.with_tracks(**tracks)
    if edited == sketch:
        raise SynthError(otherwise)
    return edited
