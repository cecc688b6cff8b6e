"""Works out the fan of a set: which tracks vary, and their steps in the time of the edited endpoint.

Each group of dimensions is followed alone, with the others held at that endpoint or at their first step. So a
crossed set has the sum of its dimensions' lines, and not their product.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from editor.state.shown_steps import Fan, PlayedStep, VariedStretch
from synthcore.generators.burst_markers import is_burst
from synthcore.model.edits.engine_choice import tracks_in_use
from synthcore.model.masks import runs
from synthcore.model.parameters import FORMANTS
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats, Mask, Track, join_points
from synthcore.stimuli import endpoints
from synthcore.stimuli.correspondence import Times, corresponding_times, paired_markers
from synthcore.stimuli.cutback import stop_in
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Dimension, Morph
from synthcore.stimuli.dimensions.morph import CrossFade
from synthcore.stimuli.held_recordings import play_one_recording

_MAX_LINES = 13
"""Of a longer dimension, only this many evenly spaced steps are drawn."""
_SAME_VALUE = 0.002
"""Tracks do not vary if they stay within this fraction of their greatest value."""
_SAME_TIME = 0.0005
_FAINTEST_VOICE, _VOICE_PROBES = 0.02, 1000
"""The fraction of the greatest Av that counts as voice, and at how many times it is looked for."""


@dataclass(frozen=True, eq=False)
class _Aligned:
    """A sketch, and its times for the moments that the `FanBuilder` follows."""

    sketch: Sketch
    times: Floats


class FanBuilder:
    """Brings the steps of a design to the time of one of its endpoints."""

    def __init__(self, design: Design, endpoint: int) -> None:
        self._design, self._endpoint = design, endpoint
        self._ends = endpoints.endpoints(design)
        base, self._edited = design.sketch, self._ends[endpoint].sketch
        pairs = (_like_times(base, end.sketch)[0] for end in self._ends)
        edges = (dimension.stretch_edges for dimension in design.dimensions)
        turns = base.tracks["Av"].times  # Where a later voice onset may begin to stretch the vowel.
        self._moments = np.unique(np.concatenate([*pairs, *edges, turns]).clip(0, base.duration))
        """The first endpoint's times between which a step is stretched evenly."""
        self._edited_times = self._endpoint_at(self._edited).times
        self._steps: dict[tuple[int, ...], _Aligned] = {}

    def work(self) -> Iterator[None]:
        """Make the steps that `fan` needs, and pause after each, so that the caller can give up."""
        for axis in self._design.leaders:
            for _ in self._along(axis):
                yield

    def fan(self) -> Fan:
        rows = [list(self._along(axis)) for axis in self._design.leaders]
        lines: dict[str, list[tuple[float, Track]]] = {}
        for row in rows:
            for name in tracks_in_use(row[0][1].sketch):
                steps = [(at, self._track(step, name)) for at, step in row if name in step.sketch.tracks]
                if any(_differ(steps[0][1], track) for _, track in steps[1:]):
                    lines.setdefault(name, []).extend(steps)
        others = {
            end.name: self._tracks(self._endpoint_at(end.sketch), list(lines))
            for number, end in enumerate(self._ends)
            if number != self._endpoint
        }
        steps_by_axis = [[step for _, step in row] for row in rows]
        times = np.linspace(0, self._edited.duration, _VOICE_PROBES)
        has_voice = self._has_voice(list(chain.from_iterable(steps_by_axis)), times)
        pitch, *formants = (_spread(lines.get(name, []), times[has_voice]) for name in ("F0", *FORMANTS[:3]))
        return Fan(
            self._endpoint,
            self._edited.duration,
            lines,
            others,
            tuple(
                stretch
                for leader, steps in zip(self._design.leaders, steps_by_axis, strict=True)
                for axis in self._design.group_of(leader)
                for stretch in self._stretches(self._design.dimensions[axis], steps)
            ),
            tuple(self._cross_fades()),
            tuple((times[first], times[stop - 1]) for first, stop in runs(~has_voice)),
            pitch > max(formants),
        )

    def played(self, index: int) -> PlayedStep:
        step = self._step(self._design.steps_of(index))
        return PlayedStep(self._design.code_of(index), self._tracks(step, tracks_in_use(step.sketch)))

    def _along(self, axis: int) -> Iterator[tuple[float, _Aligned]]:
        """Yield steps of one dimension, each with its fraction of the way along it."""
        design = self._design
        held = design.steps_of(0)
        for number, (at, morph) in enumerate(endpoints.morphs(design).items(), 1):
            held = design.with_step(held, at, morph.endpoint_steps[number == self._endpoint])
        last = design.shape[axis] - 1
        for step in np.linspace(0, last, min(last + 1, _MAX_LINES)).round().astype(int).tolist():
            yield step / last, self._step(design.with_step(held, axis, step))

    def _step(self, steps: tuple[int, ...]) -> _Aligned:
        if steps not in self._steps:
            design = self._design
            sketch, times = design.anchored_sketch(), self._moments
            for axis in design.order:
                before, sketch = sketch, design.applied(sketch, axis, steps)
                if isinstance(dimension := design.dimensions[axis], Morph):
                    times = np.interp(times, *_like_times(before, sketch))
                else:  # Av keeps the time of the sound, also where only the formants are stretched.
                    times = dimension.map_times(times, "Av", before, sketch)
            self._steps[steps] = _Aligned(sketch, times)
        return self._steps[steps]

    def _endpoint_at(self, sketch: Sketch) -> _Aligned:
        return _Aligned(sketch, np.interp(self._moments, *_like_times(self._design.sketch, sketch)))

    def _track(self, aligned: _Aligned, name: str) -> Track:
        track, own = aligned.sketch.tracks[name], aligned.times
        if np.array_equal(own, self._edited_times):
            return track
        corners = own[~np.isin(own, track.times)]
        times, values = np.append(track.times, corners), np.append(track.values, track.at(corners))
        order = times.argsort(kind="stable")
        return join_points((np.interp(times[order], own, self._edited_times), values[order]))

    def _tracks(self, aligned: _Aligned, names: Sequence[str]) -> dict[str, Track]:
        return {name: self._track(aligned, name) for name in names if name in aligned.sketch.tracks}

    def _stretches(self, dimension: Dimension, steps: list[_Aligned]) -> tuple[VariedStretch, ...]:
        """Return the stretches whose lengths a dimension varies, unless the alignment lane shows that."""
        base, edges = self._design.sketch, list(dimension.stretch_edges)
        if isinstance(dimension, Morph):
            has_lane = paired_markers(base, dimension.other) and not play_one_recording(base, dimension.other)
            edges = [] if has_lane else _like_times(base, dimension.other)[0]
        at = self._moments.searchsorted(np.clip(edges, 0, base.duration))
        lengths = np.diff([step.times[at] for step in steps])
        spans = zip(pairwise(self._edited_times[at].tolist()), lengths.T.tolist(), strict=True)
        return tuple(
            VariedStretch(start, end, min(found), max(found))
            for (start, end), found in spans
            if max(found) - min(found) > _SAME_TIME and end > start
        )

    def _cross_fades(self) -> Iterator[CrossFade]:
        for morph in endpoints.morphs(self._design).values():
            for fade in morph.cross_fades(self._design.sketch):
                start, end = np.interp([fade.start, fade.end], self._moments, self._edited_times).tolist()
                yield CrossFade(fade.track, start, end)

    def _has_voice(self, steps: list[_Aligned], times: Floats) -> Mask:
        """Return at which of the edited endpoint's times any of the steps has voice."""
        levels = np.array([self._track(step, "Av").at(times) for step in steps]).reshape(-1, len(times))
        found: Mask = (levels > _FAINTEST_VOICE * levels.max(initial=0)).any(axis=0)
        return found


def _spread(lines: list[tuple[float, Track]], times: Floats) -> float:
    """Return by what fraction a frequency differs between the steps, on average over these times."""
    if not (lines and len(times)):
        return 0.0
    values = np.array([track.at(times) for _, track in lines])
    return float(np.ptp(values, axis=0).mean() / max(values.mean(), 1))


def _like_times(first: Sketch, last: Sketch) -> Times:
    """Return the corresponding times. A stop's voice onset is not among them, so that it is seen to move."""
    if play_one_recording(first, last):
        return corresponding_times(first, last)
    ours, theirs = stop_in(first), stop_in(last)
    bare = []
    for sketch, stop in ((first, theirs and ours), (last, ours and theirs)):
        markers = (m for m in sketch.markers if not (stop and m.time == stop.onset and not is_burst(m)))
        bare.append(Sketch(sketch.duration, markers=tuple(markers)))
    return corresponding_times(*bare)


def _differ(track: Track, other: Track) -> bool:
    """Return whether two tracks differ in shape. One more point on a straight line is no difference."""
    times = np.union1d(track.times, other.times)
    wide = np.flatnonzero(np.diff(times) > _SAME_TIME)
    probes = np.concatenate([times[:1] - 1, times[-1:] + 1, times[wide] + 1e-6, times[wide + 1] - 1e-6])
    size = max(abs(end) for each in (track, other) for end in (each.lowest, each.highest))
    return bool(np.abs(track.at(probes) - other.at(probes)).max() > _SAME_VALUE * size)
