"""How a set changes from step to step: the cues that are meant to vary, and what varies unintentionally."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from html import escape

import numpy as np

from synthcore.analysis.sound_measures import vowel_duration
from synthcore.model.edits.measurement import has_edits_to_take_back
from synthcore.model.errors import listed
from synthcore.model.sound import decibels
from synthcore.stimuli import endpoints
from synthcore.stimuli.design import Design
from synthcore.stimuli.morph_method import DURATION, VOT
from synthcore.stimuli.postprocessing import rms
from synthcore.stimuli.report.acoustic_targets import Targets
from synthcore.stimuli.report.measurement_plan import Cue, Plan
from synthcore.stimuli.report.plots import Line, step_plot
from synthcore.stimuli.report.spectral_checks import has_low_harmonics
from synthcore.stimuli.report.stimulus import Stimulus
from synthcore.stimuli.report.two_recordings import end_distances_db
from synthcore.stimuli.report.verdicts import Check
from synthcore.stimuli.report.verification import QUANTITIES
from synthcore.stimuli.text_output import format_number
from synthcore.stimuli.titles import dimension_titles, quoted_title

_MAX_PLOTTED_LINES, _MAX_PLOTTED_STEPS = 12, 200
"""Of a large set, an even sample is plotted."""


@dataclass(frozen=True)
class SideEffect:
    """Something that listeners could use in place of the cue."""

    title: str
    unit: str
    noticeable: float
    """A smaller change along a dimension is not reported."""
    intended_with: tuple[str, ...]
    """It is no side effect along a dimension that is meant to vary one of these quantities."""
    measure: Callable[[Stimulus], float | None]


def _has_a_vowel(stimulus: Stimulus) -> bool:
    return has_low_harmonics(Targets(stimulus.sketch, np.array([stimulus.vowel_time])))


def _in_ms(seconds: float | None) -> float | None:
    return seconds and 1000 * seconds


SIDE_EFFECTS = (
    SideEffect(
        "the RMS level",
        "dB",
        1.0,
        ("level",),
        lambda s: decibels(level) if (level := rms(s.sound.samples)) else None,
    ),
    SideEffect(
        "H1–H2 in the vowel",
        "dB",
        2.0,
        ("h1_h2",),
        lambda s: s.h1_h2() if s.drawn_onset is not None and _has_a_vowel(s) else None,
    ),
    SideEffect(
        "the whole duration", "ms", 5.0, ("segment", "whole_duration"), lambda s: 1000 * s.sound.duration
    ),
    SideEffect(
        "the vowel's duration",
        "ms",
        15.0,
        ("segment", "whole_duration", "vowel_duration", "voiced_duration"),
        lambda s: (
            _in_ms(vowel_duration(s.sound, s.vowel_time))
            if s.vowel_f0 and s.drawn_onset is not None
            else None
        ),
    ),
)


def cue_title(cue: Cue, times: tuple[float, float] | None = None) -> str:
    """Return a title such as "F2 at 35 ms". `times` are the earliest and latest at which it was measured."""
    quantity, place = QUANTITIES[cue.quantity], ""
    if cue.point.from_vowel_onset:
        place = f" {1000 * cue.point.time:g} ms into the vowel"
    elif quantity.is_at_a_point and times:
        place = f" at {'–'.join(dict.fromkeys(f'{1000 * time:.0f}' for time in times))} ms"
    return quantity.title + place


@dataclass(frozen=True)
class Observation:
    """What the summary needs of one stimulus. `times` says when each cue was measured, in seconds."""

    index: int
    checks: dict[Cue, Check]
    times: dict[Cue, float]
    side_effects: tuple[float | None, ...]
    """The measure of each of `SIDE_EFFECTS`, or nothing if no plot shows the stimulus."""


def observe(stimulus: Stimulus, checks: dict[Cue, Check]) -> Observation:
    """Return a stimulus's checks, and measure its side effects if they are plotted."""
    is_plotted = any(_plot_positions(stimulus.design, stimulus.index))
    return Observation(
        stimulus.index,
        checks,
        {cue: stimulus.time_of(cue.point) for cue in checks},
        tuple(effect.measure(stimulus) for effect in SIDE_EFFECTS if is_plotted),
    )


class Summary:
    """The checks of all stimuli, from which it makes plots for each dimension that edits the sketch."""

    def __init__(self, design: Design, plan: Plan) -> None:
        self._design, self._plan = design, plan
        self._points: dict[tuple[int, Cue | SideEffect], dict[int, dict[int, Check]]] = defaultdict(dict)
        """For each dimension and what is plotted along it: the checks by line and step."""
        self._times: dict[Cue, tuple[float, float]] = {}

    def add(self, observation: Observation) -> None:
        checks = observation.checks
        for cue, time in observation.times.items():
            times = (time, *self._times.get(cue, ()))
            self._times[cue] = min(times), max(times)
        for axis, line, step in _plot_positions(self._design, observation.index):
            plotted: dict[Cue | SideEffect, Check] = {cue: checks[cue] for cue in checks if axis in cue.axes}
            for effect, measured in zip(SIDE_EFFECTS, observation.side_effects, strict=True):
                plotted[effect] = Check(None, measured)
            for key, check in plotted.items():
                self._points[axis, key].setdefault(line, {})[step] = check

    def html(self) -> str:
        return "".join(map(self._section, _plotted_axes(self._design)))

    def _section(self, axis: int) -> str:
        cues = [cue for cue in self._plan.cues if axis in cue.axes]
        group = set(self._design.group_of(axis))
        intended = {cue.quantity for cue in self._plan.cues if group.intersection(cue.axes)}
        changes = {
            effect: change
            for effect in SIDE_EFFECTS
            if intended.isdisjoint(effect.intended_with)
            and (change := self._largest_change(axis, effect)) >= effect.noticeable
        }
        title = dimension_titles(self._design)[axis]

        def plot(key: Cue | SideEffect, what: str, unit: str) -> str:
            return step_plot(f"{what} ({unit})", "Step", self._lines(axis, key), unit)

        plots = [plot(cue, cue_title(cue, self._times[cue]), QUANTITIES[cue.quantity].unit) for cue in cues]
        plots += [plot(effect, f"Unasked: {effect.title}", effect.unit) for effect in changes]
        unasked = ", ".join(
            f"{effect.title} by {format_number(change, 1)} {effect.unit}"
            for effect, change in changes.items()
        )
        partners = listed([escape(quoted_title(self._design, each)) for each in sorted(group - {axis})])
        notes = [
            f"This varies together with {partners}, so the plots show their joint effect." * bool(partners),
            "None of the report's measurements follows what this dimension varies, so it is not confirmed."
            * (not cues),
            f"<b>Along these steps, more changes than was asked for: {escape(unasked)}.</b>"
            if changes
            else "Level, H1–H2 and duration do not change unasked.",
            "The aspiration replaces the start of the vowel, so a later voice onset leaves less vowel."
            * self._cuts_the_vowel(axis),
            self._distances(axis),
        ]
        heading = f"<h3>{escape(title)}</h3>"
        return f'{heading}\n<p>{" ".join(notes).strip()}</p>\n<div class="plots">{"".join(plots)}</div>\n'

    def _cuts_the_vowel(self, axis: int) -> bool:
        morph = endpoints.morphs(self._design).get(axis)
        return bool(morph and VOT in morph.tracks and DURATION not in morph.tracks)

    def _distances(self, axis: int) -> str:
        """Return the sentence on how far the ends of a morph lie from their own recordings."""
        if not (distances := end_distances_db(self._design, axis)):
            return ""
        number = list(endpoints.morphs(self._design)).index(axis) + 1
        ends = [endpoints.endpoints(self._design)[each] for each in (0, number)]
        first, last = (escape(end.name) for end in ends)
        edited = listed([f"“{escape(end.name)}”" for end in ends if has_edits_to_take_back(end.sketch)])
        crossed = "Before the other dimensions act, the" if len(self._design.dimensions) > 1 else "The"
        return (
            f"{crossed} step named “{first}” lies {distances[0]:.1f} dB from that recording, and “{last}” "
            f"{distances[1]:.1f} dB, by the mean distance of their mel spectra."
        ) + f" For {edited}, that is the recording as it was edited." * bool(edited)

    def _lines(self, axis: int, key: Cue | SideEffect) -> list[Line]:
        return [sorted(line.items()) for line in self._points[axis, key].values()]

    def _largest_change(self, axis: int, effect: SideEffect) -> float:
        lines = (
            [c.measured for _, c in line if c.measured is not None] for line in self._lines(axis, effect)
        )
        return max((max(values) - min(values) for values in lines if values), default=0.0)


def _plotted_axes(design: Design) -> list[int]:
    """Return the axes that change the stimulus itself. The report does not measure what is mixed with it."""
    return [axis for axis, dimension in enumerate(design.dimensions) if dimension.edits_sketch]


def _plot_positions(design: Design, index: int) -> Iterator[tuple[int, int, int]]:
    """Yield the axis, line and step of each plot that shows a stimulus. A group has its leader's steps."""
    steps, shape = design.steps_of(index), design.shape
    places = np.unravel_index(index, shape)
    for axis in _plotted_axes(design):
        leader = design.leader_of(axis)
        line = int(np.ravel_multi_index(np.delete(places, leader), np.delete(shape, leader)))
        if _is_sampled(line, design.count // shape[leader], _MAX_PLOTTED_LINES) and _is_sampled(
            steps[axis], shape[leader], _MAX_PLOTTED_STEPS
        ):
            yield axis, line, steps[axis] + 1


def _is_sampled(index: int, count: int, max_count: int) -> bool:
    """Return whether an index is among at most `max_count` evenly spread ones, which include both ends."""
    return (
        count <= max_count
        or round(round(index * (max_count - 1) / (count - 1)) * (count - 1) / (max_count - 1)) == index
    )
