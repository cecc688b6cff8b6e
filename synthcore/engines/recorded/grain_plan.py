"""Choosing the grains that give a recording its drawn times and pitch. Positions are in samples.

A voiced stretch with an edit gets a grain at each new pulse. All else is copied, or stretched as noise.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from synthcore.engines.recorded.noise_grains import noise_grains
from synthcore.engines.recorded.overlap_add import Grain
from synthcore.engines.recorded.pieces import Piece, fill, pieces_of
from synthcore.engines.recorded.pulses import F0_RANGE_HZ, pulses_in, voiced_stretches
from synthcore.model.edits.measurement import differs, held_link, measured_tracks
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats, Span

_F0_STEP = 0.001
_REACH = 1 / F0_RANGE_HZ[0]
"""The grains of a voiced stretch reach at most this many seconds beyond it."""
_JITTER = 0.04
"""Where F0 is edited, a period keeps its distance from the measured F0 if that is well below this fraction,
and loses it if it is well above. So jitter stays, while creak gets the drawn pitch."""
_FULL_EDIT = 0.05
"""That sets in gradually, until the logarithm of F0 is changed by this much."""
_LOYALTY = 0.6
"""The next pulse of the recording is used while it is this few periods from the right one."""


def plan_grains(sketch: Sketch, span: Span, between: Callable[[], None]) -> list[Grain]:
    """Return the grains at rising positions. They are right in `span`. `between` is called now and then."""
    link, held = held_link(sketch)
    rate = held.sound.rate
    pieces = pieces_of(link.time_map, sketch.duration, held.start, rate)
    voiceless = partial(
        fill, pieces, rate=rate, stretched=partial(noise_grains, sound=held.sound, seed=sketch.seed)
    )
    grains: list[Grain] = []
    free_from = 0.0
    for pulses in _edited_stretches(sketch, pieces, span):
        free_until = pulses[0].position - pulses[0].before
        while grains and grains[-1].position > (free_until + pulses[0].position) / 2:
            grains.pop()  # A deletion has joined two voiced stretches.
        grains += voiceless(free_from, free_until)
        free_from = pulses[-1].position + pulses[-1].after
        pulses[0] = pulses[0]._replace(before=math.inf)
        pulses[-1] = pulses[-1]._replace(after=math.inf)
        grains += pulses
        between()
    grains += voiceless(free_from, pieces[-1].end)
    start, end = grains[0].position, grains[-1].position
    first, last = min(start, 0) - 1, max(end, pieces[-1].end) + 1
    return [Grain(first, first + grains[0].lead), *grains, Grain(last, last + grains[-1].lead)]


def _edited_stretches(sketch: Sketch, pieces: list[Piece], span: Span) -> Iterator[list[Grain]]:
    """Yield the new pulses of each voiced stretch near `span` whose time or pitch is edited."""
    link, held = held_link(sketch)
    rate, measured_f0 = held.sound.rate, measured_tracks(sketch)["F0"]
    stretches = voiced_stretches(held)
    spans = link.time_map.sketch_times(stretches).clip(0, sketch.duration)
    for stretch, (start, end) in zip(stretches.tolist(), spans.tolist(), strict=True):
        if end <= start or end < span[0] - _REACH or start > span[1] + _REACH:
            continue
        times = np.linspace(start, end, int((end - start) / _F0_STEP) + 2)
        drawn, measured = sketch.tracks["F0"].at(times), measured_f0.at(times)
        edited = differs(drawn, measured)
        copies = (piece for piece in pieces if piece.is_copy)
        if edited.any() or not any(p.start - 1 <= start * rate and end * rate <= p.end + 1 for p in copies):
            periods = rate / np.array([np.where(edited, drawn, measured), measured]).clip(*F0_RANGE_HZ)
            if pulses := _new_pulses(sketch, pulses_in(held, *stretch).positions, times * rate, periods):
                yield pulses


def _new_pulses(sketch: Sketch, sources: Floats, places: Floats, periods: Floats) -> list[Grain]:
    """Return a grain for each new pulse. `periods` has the drawn and the measured ones at even `places`."""
    link, held = held_link(sketch)
    times = held.start + sources / held.sound.rate
    mapped = link.time_map.sketch_times(times)
    kept = np.abs(link.time_map.recording_times(mapped) - times) * held.sound.rate < 0.5
    if not kept.any():
        return []
    gaps = np.pad(np.diff(sources), 1, mode="edge")
    originals = np.array([sources, gaps[:-1], gaps[1:]])[:, kept].T.tolist()
    mapped, numbers = mapped[kept] * held.sound.rate, np.arange(len(originals), dtype=np.float64)
    # The first pulse moves by whole samples, so that the periods before an edit stay as they are.
    position = originals[0][0] + math.floor(mapped[0] - originals[0][0] + 0.499)
    (drawn, measured), start, step = periods.tolist(), float(places[0]), float(places[1] - places[0])

    def nearest(position: float) -> int:
        return min(max(round((position - start) / step), 0), len(drawn) - 1)

    grains, number, period = list[Grain](), -1, 0.0
    while not grains or position <= mapped[-1] + period / 2:
        wanted = float(np.interp(position, mapped, numbers))
        number = number + 1 if abs(wanted - number - 1) < _LOYALTY else round(wanted)
        grains.append(grain := Grain(position, *originals[number]))
        middle = nearest(position + drawn[nearest(position)] / 2)
        period = _new_period(grain.after, drawn[middle], measured[middle])
        position += period
    return grains


def _new_period(recorded: float, drawn: float, measured: float) -> float:
    """Return the length of a period that was `recorded` long, where F0's tracks give the other two."""
    irregularity = math.log(recorded / measured)
    excess = irregularity - irregularity / (1 + (irregularity / _JITTER) ** 4)
    edit = min(abs(math.log(drawn / measured)) / _FULL_EDIT, 1)
    return recorded * drawn / measured * math.exp(-edit * excess)
