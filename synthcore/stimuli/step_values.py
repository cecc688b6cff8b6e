"""The few real values in which the stimuli of a set differ, as short texts such as "F2 1890 Hz".

They are read from the sketches, at the places that the report measures. No stimulus is rendered.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from synthcore.model.edits.engine_choice import tracks_in_use
from synthcore.model.errors import SynthError
from synthcore.model.parameters import FORMANTS, PARAMETERS
from synthcore.model.sketch import Sketch
from synthcore.model.track import Track
from synthcore.stimuli.design import Design
from synthcore.stimuli.main_vowel import main_vowel
from synthcore.stimuli.report.acoustic_targets import Targets, drawn_onset, drawn_voice_onset_time
from synthcore.stimuli.report.cues import plan_measurements
from synthcore.stimuli.report.measurement_plan import Cue, Plan
from synthcore.stimuli.report.recorded_checks import marked_vowel_duration
from synthcore.stimuli.report.timing_checks import drawn_vowel_duration
from synthcore.stimuli.report.turning_points import SIGNS, DrawnTurn
from synthcore.stimuli.text_output import format_number

_MAX_DRAWN_POINTS = 6
_MAX_VALUES = 3
_MIN_WEIGHT = 0.2
"""A value is left out if it changes by less than this fraction of the most telling one's change."""
_NOTICEABLE = {"F0": 0.05, "F1": 0.05, "F2": 0.04, "F3": 0.06, "F4": 0.15, "F5": 0.15}
"""Changes of these fractions weigh alike. They are rough, and only put the values in order."""
_NOTICEABLE |= {"noise": 0.04, "vowel": 0.08, "duration": 0.2}
_NOTICEABLE_MS = {"VOT": 4.0, "voice at": 20.0}
_MAX_TIME_WEIGHT = 10.0
"""Long prevoicing in one token must not crowd out all else."""
_VOWEL_OVERLAP = 0.75
"""A segment is called the vowel if they share this fraction of the longer one."""


@dataclass(frozen=True)
class _Reading:
    """A value of one stimulus, with the time in seconds at which it holds, if it has one."""

    number: float
    time: float | None = None
    name: str = ""
    """What is shown instead, if the step is a choice."""


@dataclass(frozen=True)
class _Value:
    heading: str
    unit: str
    read: Callable[[int, Sketch], _Reading]
    needs_time: bool = False

    def text(self, index: int, sketch: Sketch) -> str:
        reading = self.read(index, sketch)
        if reading.name:
            return reading.name
        decimals = 0 if abs(reading.number) >= 100 else 1 if self.unit else 3
        place = "" if reading.time is None or not self.needs_time else f" at {1000 * reading.time:.0f} ms"
        return f"{self.heading} {format_number(reading.number, decimals)} {self.unit}".strip() + place


class StepValues:
    """What varies in a set. `headings` names each value, and `axes` gives the leader that it varies with."""

    def __init__(self, design: Design, plan: Plan | None = None) -> None:
        self._design, self._plan = design, plan or plan_measurements(design)
        chosen = [(axis, each) for axis in range(len(design.dimensions)) for each in self._choose(axis)]
        self.headings = tuple(value.heading for _, value in chosen)
        self._values = [
            replace(value, needs_time=True) if self.headings.count(value.heading) > 1 else value
            for _, value in chosen
        ]
        self.axes = tuple(design.leader_of(axis) for axis, _ in chosen)

    def of(self, index: int, sketch: Sketch | None = None) -> tuple[str, ...]:
        """Return a text for each heading, and within a dimension the most telling first.

        A caller that already has the stimulus's sketch may pass it.
        """
        sketch = sketch or self._design.stimulus(index)
        return tuple(value.text(index, sketch) for value in self._values)

    def _choose(self, axis: int) -> list[_Value]:
        design, dimension = self._design, self._design.dimensions[axis]

        def stated(index: int, _: Sketch) -> _Reading:
            step = design.steps_of(index)[axis]
            return _Reading(
                dimension.value(step), dimension.value_time(design.sketch), dimension.step_name(step)
            )

        if dimension.value_name:
            is_vowel = dimension.value_name == "segment" and _is_vowel(design.sketch, dimension.stretch_edges)
            return [_Value("vowel" if is_vowel else dimension.value_name, dimension.unit, stated)]
        sketches = {index: design.stimulus(index) for index in design.samples_along(axis)}
        if len(design.group_of(axis)) > 1:  # What the others change is theirs to show.
            alone = Design(design.sketch, (replace(dimension, covaries=False),))
            sketches = {index: alone.stimulus(design.steps_of(index)[axis]) for index in sketches}
        cues = (value for cue in self._plan.cues if axis in cue.axes for value in self._of_cue(cue))
        values = (
            _most_telling(cues, sketches)
            or _most_telling(self._of_tracks(sketches), sketches)
            or [_Value("step", "", lambda index, _: _Reading(design.steps_of(index)[axis] + 1))]
        )
        return [_at_drawn_point(value, list(sketches.values())) for value in values]

    def _time_in(self, index: int, sketch: Sketch, time: float) -> float:
        return float(self._plan.times.times_in(index, sketch, np.array([time]))[0])

    def _of_cue(self, cue: Cue) -> Iterator[_Value]:
        quantity = cue.quantity

        def at_the_point(read: Callable[[Sketch, float], _Reading]) -> Callable[[int, Sketch], _Reading]:
            return lambda index, sketch: read(sketch, self._time_in(index, sketch, cue.point.time))

        if cue.at_ends and quantity == "cog":
            yield _Value("noise", "Hz", lambda index, _: _Reading(cue.between_ends(self._design, index)))
        elif quantity in FORMANTS:
            yield _Value(quantity, "Hz", at_the_point(partial(_formant, FORMANTS.index(quantity))))
        elif quantity in SIGNS:
            heading = f"F0 {quantity.partition('_')[0]}"
            yield _Value(heading, "Hz", at_the_point(partial(_turn, quantity)), needs_time=True)
        elif quantity in _READERS:
            heading, unit, read = _READERS[quantity]
            yield _Value(heading, unit, at_the_point(read), needs_time=quantity == "F0")

    def _of_tracks(self, sketches: dict[int, Sketch]) -> Iterator[_Value]:
        """Yield each track that the first and the last of these stimuli have, where they differ most."""
        (_, first), *_, (last_index, last) = sketches.items()
        times = np.linspace(0, first.duration, 201)
        later = self._plan.times.times_in(last_index, last, times)

        def read(name: str, time: float, index: int, sketch: Sketch) -> _Reading:
            return _Reading(sketch.tracks[name].at(self._time_in(index, sketch, time)))

        for name in (name for name in tracks_in_use(first) if name in last.tracks):
            differences = np.abs(first.tracks[name].at(times) - last.tracks[name].at(later))
            yield _Value(name, PARAMETERS[name].unit, partial(read, name, times[differences.argmax()]))


def _at_drawn_point(value: _Value, sketches: list[Sketch]) -> _Value:
    """Return what was drawn or typed, if a track has the same few points in all steps.

    That is the value of the point that differs most, or else the time of the first one that moves.
    """
    name, first, last = value.heading, sketches[0], sketches[-1]
    counts = {len(each.tracks[name]) for each in sketches} if name in first.tracks else set()
    if len(counts) != 1 or counts.pop() > _MAX_DRAWN_POINTS or first.recording:
        return value
    ours, theirs = first.tracks[name], last.tracks[name]
    if np.ptp(differences := np.abs(ours.values - theirs.values)):
        point = int(differences.argmax())
        return replace(value, read=lambda _, sketch: _point_of(sketch.tracks[name], point))
    if differences.any() or ours == theirs or first.duration != last.duration:
        return value
    point = int(np.argmax(ours.times != theirs.times))
    return _Value(
        f"{name} at",
        "ms",
        lambda _, sketch: _Reading(1000 * (_point_of(sketch.tracks[name], point).time or 0)),
    )


def _point_of(track: Track, point: int) -> _Reading:
    point = min(point, len(track) - 1)
    return _Reading(float(track.values[point]), float(track.times[point]))


def _most_telling(values: Iterator[_Value], sketches: dict[int, Sketch]) -> list[_Value]:
    """Return the values that change most over these stimuli, and only one of each heading."""
    best: dict[str, tuple[float, _Value]] = {}
    for value in values:
        weight = _weight(value.heading, [value.read(*each).number for each in sketches.items()])
        if value.heading not in best or weight > best[value.heading][0]:
            best[value.heading] = weight, value
    for heading in best.keys() & {"F0 low", "F0 high"}:  # Its time moves, whatever its frequency does.
        best[heading] = 1.01 * best.get("F0", (1.0,))[0], best[heading][1]
    if "vowel" in best:
        best.pop("duration", None)
    ranked = sorted(best.values(), key=lambda each: -each[0])[:_MAX_VALUES]
    return [value for weight, value in ranked if weight > max(_MIN_WEIGHT * ranked[0][0], 1e-3)]


def _weight(heading: str, numbers: list[float]) -> float:
    change = float(np.ptp(numbers))
    if heading in _NOTICEABLE_MS:
        return min(change / _NOTICEABLE_MS[heading], _MAX_TIME_WEIGHT)
    return change / (max(map(abs, numbers)) + 1e-9) / _NOTICEABLE.get(heading, 0.1)


def _is_vowel(sketch: Sketch, edges: tuple[float, ...]) -> bool:
    try:
        starts, ends = zip(edges, main_vowel(sketch), strict=True)
    except SynthError:
        return False
    return bool(min(ends) - max(starts) > _VOWEL_OVERLAP * np.subtract(ends, starts).max())


def _formant(row: int, sketch: Sketch, time: float) -> _Reading:
    return _Reading(float(Targets(sketch, np.array([time])).formants[row, 0]), time)


def _turn(quantity: str, sketch: Sketch, time: float) -> _Reading:
    turn = DrawnTurn(sketch, time, quantity)
    return _Reading(round(turn.hz), turn.time)


def _noise_centre(sketch: Sketch, time: float) -> _Reading:
    targets = Targets(sketch, np.array([time]))
    return _Reading(float(np.average(targets.formants, weights=targets.amplitudes**2 + 1e-12)))


def _voice_onset_time(sketch: Sketch, time: float) -> _Reading:
    return _Reading(1000 * (drawn_voice_onset_time(sketch, time) or 0))


_READERS: dict[str, tuple[str, str, Callable[[Sketch, float], _Reading]]] = {
    "F0": ("F0", "Hz", lambda sketch, time: _Reading(round(sketch.tracks["F0"].at(time), 1), time)),
    "cog": ("noise", "Hz", _noise_centre),
    "vot": ("VOT", "ms", _voice_onset_time),
    "onset": ("voice at", "ms", lambda sketch, time: _Reading(1000 * (drawn_onset(sketch, time) or 0))),
    "vowel_duration": ("vowel", "ms", lambda s, time: _Reading(round(1000 * drawn_vowel_duration(s, time)))),
    "voiced_duration": (
        "vowel",
        "ms",
        lambda s, time: _Reading(1000 * (marked_vowel_duration(s, time) or 0)),
    ),
    "whole_duration": ("duration", "ms", lambda sketch, _: _Reading(1000 * sketch.duration)),
}
"""The heading, the unit and the reader of other quantities of the report."""
