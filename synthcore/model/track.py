"""A breakpoint track."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from synthcore.model.errors import SynthError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Span = tuple[float, float]
"""A start and an end in seconds."""

TICKS_PER_SECOND = 1e9


def round_time(seconds: ArrayLike) -> Floats:
    """Return times rounded to whole nanoseconds.

    A table stores the gaps between times. On this grid their sum is exact, so a step stays on the same side
    of a sample or a period's start after any number of saves.
    """
    ticks: Floats = np.rint(np.asarray(seconds, dtype=np.float64) * TICKS_PER_SECOND)
    return ticks / TICKS_PER_SECOND + 0.0  # Adding 0 turns -0.0 into 0.0.


def outer_points(times: Floats) -> Mask:
    """Return a mask without the points that lie between two others at the same time, and so mean nothing."""
    keep = np.ones(len(times), dtype=bool)
    keep[1:-1] = times[2:] != times[:-2]
    return keep


class Track:
    """Values over time in seconds: linear between the points, and held beyond the first and last.

    Two points at one time make a step. A track never changes, and its arrays are read-only.
    """

    def __init__(self, times: ArrayLike, values: ArrayLike) -> None:
        try:
            with np.errstate(over="ignore"):
                self._times = round_time(times)
            self._values = np.array(values, dtype=np.float64) + 0.0
        except (TypeError, ValueError, OverflowError):
            raise SynthError("a track's times and values must be lists of numbers") from None
        _check_points(self._times, self._values)
        self._shown = _read_only(self._times), _read_only(self._values)

    @property
    def times(self) -> Floats:
        return self._shown[0]

    @property
    def values(self) -> Floats:
        return self._shown[1]

    @cached_property
    def lowest(self) -> float:
        return float(self._values.min())

    @cached_property
    def highest(self) -> float:
        return float(self._values.max())

    @cached_property
    def has_steps(self) -> bool:
        return bool((self._times[1:] == self._times[:-1]).any())

    @overload
    def at(self, t: float) -> float: ...
    @overload
    def at(self, t: NDArray[Any] | list[float]) -> Floats: ...
    def at(self, t: ArrayLike) -> float | Floats:
        """Return the value at a time, or at each of many. At a step it is the value after the step."""
        result: Floats = np.interp(np.asarray(t, dtype=np.float64), self._times, self._values)
        return result if result.ndim else float(result)

    @overload
    def before(self, t: float) -> float: ...
    @overload
    def before(self, t: NDArray[Any] | list[float]) -> Floats: ...
    def before(self, t: ArrayLike) -> float | Floats:
        """Return the value as `at` does, but at a step the value before the step."""
        t = np.asarray(t, dtype=np.float64)
        if not self.has_steps:
            return self.at(t)
        first = np.minimum(self._times.searchsorted(t), len(self) - 1)
        result = np.where(self._times[first] == t, self._values[first], self.at(t))
        return result if t.ndim else float(result)

    def between(self, start: float, end: float) -> slice:
        """Return the slice of the points from `start` to `end`, both included."""
        return slice(int(self._times.searchsorted(start)), int(self._times.searchsorted(end, "right")))

    def around(self, start: float, end: float) -> "Track":
        """Return the track with only the points that shape it from `start` to `end`."""
        inside = self.between(start, end)
        kept = slice(max(0, inside.start - 1), inside.stop + 1)
        return Track(self._times[kept], self._values[kept])

    def segments(self, span: Floats) -> Floats:
        """Return the straight pieces that reach from the first time of `span` to the second.

        The rows are each piece's starting time, its value there, and its slope per second. The first piece
        also holds before its starting time.
        """
        first, last = self._times.searchsorted(span, "right").tolist()
        return self._segments[:, first : last + 1]

    @cached_property
    def _segments(self) -> Floats:
        """The piece before each point, and the one after the last point."""
        pieces = np.zeros((3, len(self) + 1))
        pieces[0, 1:], pieces[1, 1:] = self._times, self._values
        pieces[1, 0] = self._values[0]
        spans, changes = pieces[:2, 2:] - pieces[:2, 1:-1]
        np.divide(changes, spans, out=pieces[2, 1:-1], where=spans > 0)
        return pieces

    def __len__(self) -> int:
        return len(self._times)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Track):
            return NotImplemented
        return self is other or self._as_bytes() == other._as_bytes()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(self._as_bytes())

    def _as_bytes(self) -> tuple[bytes, bytes]:
        """Equal tracks have equal bytes, since a track holds neither NaN nor -0.0."""
        return self._times.tobytes(), self._values.tobytes()

    def __reduce__(self) -> tuple[type["Track"], tuple[Floats, Floats]]:
        return Track, (self._times, self._values)

    def __repr__(self) -> str:
        times, values = (np.array2string(a, separator=", ") for a in (self._times, self._values))
        return f"Track({times}, {values})"


def values_and_slopes(tracks: Sequence[Track], times: Floats) -> tuple[Floats, Floats]:
    """Return what `at` gives at rising `times`, and the slopes per second, each with shape (tracks, times).

    For many tracks this is several times faster than `at`, since nothing is searched for time by time.
    """
    span = times[[0, -1]]
    parts = [track.segments(span) for track in tracks]
    pieces, sizes = np.concatenate(parts, axis=1), [part.shape[1] for part in parts]
    # Each piece lasts until the next one starts, and the last piece of a track until the end.
    starts, ends = times.searchsorted(pieces[0]), np.empty(pieces.shape[1], dtype=np.intp)
    ends[:-1] = starts[1:]
    lasts = np.array(sizes).cumsum() - 1
    ends[lasts] = len(times)
    starts[0] = starts[lasts[:-1] + 1] = 0
    origins, values, slopes = pieces.repeat(ends - starts, axis=1).reshape(3, len(tracks), -1)
    change = np.subtract(times, origins, out=origins)
    change *= slopes
    values += change
    return values, slopes


def join_points(*parts: tuple[ArrayLike, ArrayLike]) -> Track:
    """Return one track from consecutive runs of (times, values). A repeated point is kept once."""
    times = round_time(np.concatenate([np.atleast_1d(part[0]) for part in parts]))
    values = np.concatenate([np.atleast_1d(part[1]) for part in parts]).astype(np.float64)
    outer = outer_points(times)
    times, values = times[outer], values[outer]
    if not (at_one_time := times[1:] == times[:-1]).any():
        return Track(times, values)
    repeated = at_one_time & np.isclose(values[1:], values[:-1], rtol=1e-12, atol=0)
    keep = np.append(True, ~repeated)
    return Track(times[keep], values[keep])


def _read_only(array: Floats) -> Floats:
    # The arrays themselves stay writable, because np.interp copies a read-only one at every call.
    view = array.view()
    view.flags.writeable = False
    return view


def _check_points(times: Floats, values: Floats) -> None:
    if times.ndim != 1 or times.shape != values.shape or not len(times):
        raise SynthError("a track needs at least one point, and as many times as values")
    if not (np.isfinite(times).all() and np.isfinite(values).all()):
        raise SynthError("a track's times and values must be finite numbers")
    if (backwards := times[1:] < times[:-1]).any():
        raise SynthError(f"point {backwards.argmax() + 2} lies before the one ahead of it; times must rise")
    if not (outer := outer_points(times)).all():
        raise SynthError(f"three points lie at {times[outer.argmin()] * 1000:g} ms; a step has two")
