"""The two timings: where pitch periods start, and what a track's value is within one."""

from array import array
from bisect import bisect_right
from typing import Protocol

import numpy as np

from synthcore.engines import perturbation
from synthcore.model.sketch import Sketch
from synthcore.model.track import (
    TICKS_PER_SECOND,
    Floats,
    Indices,
    Span,
    Track,
    round_time,
    values_and_slopes,
)

_FEW_TRACKS = 4
"""Up to this many tracks are read faster one by one than together."""


class Timing(Protocol):
    """The pitch periods of a sketch, and the way its tracks are read in them. Times are in seconds."""

    starts: Floats
    """The real-valued start of each period in seconds, from 0."""
    strengths: Floats | None
    """The gain that shimmer gives each period, or None without shimmer."""

    def corners(self, start: float, end: float) -> Floats:
        """Return the times from `start` up to `end` at which a period starts, or a track may bend or jump."""

    def read(self, names: tuple[str, ...], times: Floats, periods: Indices) -> Floats:
        """Return the tracks at rising `times`, which lie in `periods`, with shape (tracks, times)."""

    def read_lines(self, names: tuple[str, ...], times: Floats, periods: Indices) -> tuple[Floats, Floats]:
        """Return what `read` does, and the tracks' slopes per second from those times on."""

    def elapsed(self, times: Floats, periods: Indices) -> Floats:
        """Return the fraction of its period that has passed at each time. It is the paper's t / T0."""


def timing_of(sketch: Sketch, span: Span | None = None) -> Timing:
    """Return the sketch's timing. With a `span`, it need know no `corners` outside that."""
    return PaperTiming(sketch) if sketch.timing == "paper" else ExactTiming(sketch, span)


def voiced_period_starts(sketch: Sketch, start: float, end: float) -> Floats:
    """Return the starts of the periods from `start` to `end` that have any voicing, in seconds."""
    timing = timing_of(sketch, (start, end))
    if not len(starts := _within(timing.starts, start, end)):
        return starts
    periods = timing.starts.searchsorted(starts, "right") - 1
    return starts.compress(timing.read(("Av",), starts + 1 / sketch.rate, periods)[0] > 0)


class PaperTiming:
    """Tracks are read once a period, as in section 2 of Hertrich and Ackermann (2007)."""

    _HELD_TRACKS = ("Av", "F0")

    def __init__(self, sketch: Sketch) -> None:
        self._tracks = perturbation.with_flutter(sketch)
        self._edges = _edges_by_reciprocal(self._tracks["F0"], sketch.duration)
        self._stretches: Floats | None = None
        if "Jit" in sketch.tracks:
            lengths = np.diff(self._edges)
            self._edges = round_time(perturbation.apply_jitter(self._edges, self._edges[:-1], sketch))
            self._stretches = np.diff(self._edges) / lengths
        self.starts = self._edges[:-1]
        self.strengths = perturbation.shimmer(self.starts, sketch)

    def corners(self, start: float, end: float) -> Floats:
        return _within(self.starts, start, end)

    def read(self, names: tuple[str, ...], times: Floats, periods: Indices) -> Floats:
        return self.read_lines(names, times, periods)[0]

    def read_lines(self, names: tuple[str, ...], times: Floats, periods: Indices) -> tuple[Floats, Floats]:
        edges, tracks = self._edges[periods[0] : periods[-1] + 2], [self._tracks[name] for name in names]
        at_edges = _values_at(tracks, edges)
        change = at_edges[:, 1:] - at_edges[:, :-1]
        for row, (name, track) in enumerate(zip(names, tracks, strict=True)):
            if name in self._HELD_TRACKS:
                change[row] = 0
            elif track.has_steps:
                change[row] = track.before(edges[1:]) - at_edges[row, :-1]
        local = periods - periods[0]
        slopes = (change / (edges[1:] - edges[:-1])).take(local, axis=1)
        values = at_edges.take(local, axis=1) + slopes * (times - edges[local])
        return _with_stretched_f0(values, names, periods, self._stretches), slopes

    def elapsed(self, times: Floats, periods: Indices) -> Floats:
        start = self._edges[periods]
        return (times - start) / (self._edges[periods + 1] - start)


def _edges_by_reciprocal(f0: Track, duration: float) -> Floats:
    """Return the edges of periods that last 1 / F0, with F0 read at each start. The last is not before the
    end.
    """
    times, values = f0.times.tolist(), f0.values.tolist()
    edges, now = array("d", [0.0]), 0.0
    while now < duration:
        # Ten periods of 10 ms must reach a step at 100 ms, though their float sum falls just short.
        after = bisect_right(times, now + 0.5 / TICKS_PER_SECOND)
        if after in (0, len(times)):
            hz = values[min(after, len(times) - 1)]
        else:
            part = max(0.0, now - times[after - 1]) / (times[after] - times[after - 1])
            hz = values[after - 1] + part * (values[after] - values[after - 1])
        now += 1 / hz
        edges.append(now)
    return round_time(edges)


class ExactTiming:
    """Every track is read at every sample, and the period clock restarts at each voice onset."""

    def __init__(self, sketch: Sketch, span: Span | None = None) -> None:
        self._tracks = dict(perturbation.with_flutter(sketch))
        self._phase = _PhaseAccumulator(self._tracks["F0"])
        onsets = voice_onsets(sketch.tracks["Av"])
        cycles = self._phase.cycles_at(np.concatenate([onsets, [sketch.duration]]))
        counts = np.maximum(1, np.ceil(cycles[1:] - cycles[:-1] - 1e-9).astype(np.intp))
        firsts = counts.cumsum() - counts
        whole_periods = np.arange(firsts[-1] + counts[-1]) - firsts.repeat(counts)
        self._cycles_at_starts = cycles[:-1].repeat(counts) + whole_periods
        self.starts = round_time(self._phase.time_of(self._cycles_at_starts))
        self._stretches: Floats | None = None
        if "Jit" in sketch.tracks:
            self._add_jitter(sketch, firsts)
        self.starts[firsts] = onsets
        self.strengths = perturbation.shimmer(self.starts, sketch)
        corners = [self.starts, *(track.times for track in self._tracks.values())]
        self._corners = np.concatenate([_within(times, *span) for times in corners] if span else corners)
        self._corners.sort()

    def _add_jitter(self, sketch: Sketch, onsets: Indices) -> None:
        """Move the periods' starts at random, except those at a voice onset."""
        steady = np.append(self._cycles_at_starts, self._cycles_at_starts[-1] + 1)
        moved = perturbation.apply_jitter(steady, self.starts, sketch)
        moved[onsets] = steady[onsets]
        lengths = np.diff(steady)
        self._stretches = np.divide(np.diff(moved), lengths, out=np.ones_like(lengths), where=lengths > 1e-6)
        self._cycles_at_starts = moved[:-1]
        self.starts = round_time(self._phase.time_of(self._cycles_at_starts))

    def corners(self, start: float, end: float) -> Floats:
        return _within(self._corners, start, end)

    def read(self, names: tuple[str, ...], times: Floats, periods: Indices) -> Floats:
        values = _values_at([self._tracks[name] for name in names], times)
        return _with_stretched_f0(values, names, periods, self._stretches)

    def read_lines(self, names: tuple[str, ...], times: Floats, periods: Indices) -> tuple[Floats, Floats]:
        values, slopes = values_and_slopes([self._tracks[name] for name in names], times)
        return (
            _with_stretched_f0(values, names, periods, self._stretches),
            _with_stretched_f0(slopes, names, periods, self._stretches),
        )

    def elapsed(self, times: Floats, periods: Indices) -> Floats:
        cycles = np.asarray(self._phase.cycles_at(times) - self._cycles_at_starts[periods])
        return cycles if self._stretches is None else cycles / self._stretches[periods]


def _values_at(tracks: list[Track], times: Floats) -> Floats:
    if len(tracks) > _FEW_TRACKS:
        return values_and_slopes(tracks, times)[0]
    return np.array([track.at(times) for track in tracks])


def _with_stretched_f0(
    values: Floats, names: tuple[str, ...], periods: Indices, stretches: Floats | None
) -> Floats:
    """Lower F0 in the periods that jitter has made longer, and raise it in the others."""
    if stretches is not None and "F0" in names:
        values[names.index("F0")] /= stretches[periods]
    return values


def voice_onsets(voicing: Track) -> Floats:
    """Return time 0 and each time at which `Av` leaves zero, in seconds."""
    times, values = voicing.times, voicing.values
    leaves_zero = (values[:-1] == 0) & (values[1:] > 0) & (times[:-1] > 0)
    return np.concatenate([[0.0], times[:-1][leaves_zero]])


def _within(times: Floats, start: float, end: float) -> Floats:
    return times[times.searchsorted(start) : times.searchsorted(end)]


class _PhaseAccumulator:
    """The integral of F0 from time 0, in cycles, and its inverse."""

    def __init__(self, f0: Track) -> None:
        self._times = np.concatenate([[0.0], f0.times])
        self._hz = np.concatenate([f0.values[:1], f0.values])
        spans = self._times[1:] - self._times[:-1]
        self._slopes, self._cycles = np.zeros((2, len(self._times)))
        np.divide(self._hz[1:] - self._hz[:-1], spans, out=self._slopes[:-1], where=spans > 0)
        self._cycles[1:] = (spans * (self._hz[:-1] + self._hz[1:]) / 2).cumsum()

    def cycles_at(self, times: Floats) -> Floats:
        point = self._times.searchsorted(times, "right") - 1
        since = times - self._times[point]
        return np.asarray(self._cycles[point] + since * (self._hz[point] + self._slopes[point] * since / 2))

    def time_of(self, cycles: Floats) -> Floats:
        point = self._cycles.searchsorted(cycles, "right") - 1
        rest, hz = cycles - self._cycles[point], self._hz[point]
        # This form of the quadratic's root stays exact when F0 is flat.
        root = np.sqrt(np.maximum(0, hz * hz + 2 * self._slopes[point] * rest))
        return np.asarray(self._times[point] + 2 * rest / (hz + root))
