"""Changing a track over a stretch of time, by combining it with a second track. Times are in seconds."""

from collections.abc import Callable

import numpy as np

from synthcore.model import track_rows
from synthcore.model.edits.engine_choice import has_cascade
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats, Track, join_points


def gate(start: float, end: float, inside: float, outside: float, ramp: float) -> Track:
    """Return a track that is `inside` from `start` to `end` and `outside` elsewhere, with linear ramps."""
    ramp = min(ramp, (end - start) / 2)
    return join_points(([start, start + ramp, end - ramp, end], [outside, inside, inside, outside]))


def combine_tracks(
    track: Track, other: Track, combine: Callable[[Floats, Floats], Floats], duration: float
) -> Track:
    """Return the track that `combine` makes of the values of two tracks, at the points of both."""
    times = track_rows.row_times(track, other).clip(0, duration)
    return join_points(
        (times, np.round(combine(track_rows.column(track, times), track_rows.column(other, times)), 9))
    )


def change_stretch(sketch: Sketch, name: str, weight: Track, change: Callable[[Floats], Floats]) -> Sketch:
    """Return the sketch with a track's values changed where `weight` is 1, and kept where it is 0."""

    def blend(values: Floats, weights: Floats) -> Floats:
        return values + weights * (change(values) - values)

    return sketch.with_tracks(**{name: combine_tracks(sketch.tracks[name], weight, blend, sketch.duration)})


def amplify_stretch(sketch: Sketch, levels: tuple[str, ...], weight: Track, gain_db: float) -> Sketch:
    """Return the sketch with these levels amplified where `weight` is 1, and a cascade's aspiration too."""
    for name in levels:
        sketch = change_stretch(sketch, name, weight, lambda values: values * 10 ** (gain_db / 20))
    if has_cascade(sketch):  # Its 0 means off.
        sketch = change_stretch(sketch, "Asp", weight, lambda db: np.maximum(db + gain_db, 0.01) * (db > 0))
    return sketch
