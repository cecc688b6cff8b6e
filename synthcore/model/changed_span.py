"""Finding the stretch of time in which one sketch is drawn differently from another."""

import math
from dataclasses import fields

import numpy as np

from synthcore.model.sketch import Sketch
from synthcore.model.track import Span, Track

_SETTINGS = tuple(field.name for field in fields(Sketch) if field.name not in ("tracks", "markers"))


def changed_span(old: Sketch, new: Sketch) -> Span | None:
    """Return a span outside of which the tracks are the same, or None if they are so everywhere.

    It is the whole of the new sketch if they differ in more than the shapes of tracks and in markers.
    """
    if any(getattr(old, name) != getattr(new, name) for name in _SETTINGS) or list(old.tracks) != list(
        new.tracks
    ):
        return 0.0, new.duration
    pairs = zip(old.tracks.values(), new.tracks.values(), strict=True)
    spans = [span for pair in pairs if (span := track_change(*pair))]
    if not spans:
        return None
    return max(0.0, min(start for start, _ in spans)), min(new.duration, max(end for _, end in spans))


def track_change(old: Track, new: Track) -> Span | None:
    """Return the times of the shared points on either side of those that differ. They may be infinite."""
    if old is new:
        return None
    count = min(len(old), len(new))

    def shared(end: slice, order: int) -> int:
        differs = (old.times[end] != new.times[end]) | (old.values[end] != new.values[end])
        return int(np.append(differs[::order], True).argmax())

    head = shared(slice(count), 1)
    if head == len(old) == len(new):
        return None
    tail = min(shared(slice(-count, None), -1), count - head)
    return new.times.item(head - 1) if head else -math.inf, new.times.item(-tail) if tail else math.inf
