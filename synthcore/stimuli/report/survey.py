"""A look at a few stimuli of a set, from which the report chooses where to measure. Times are in seconds."""

from collections.abc import Callable

import numpy as np

from synthcore.analysis.sound_measures import NOISE_WINDOW, SHORTEST_WINDOW, VOWEL_WINDOW, shortest_window
from synthcore.model.masks import run_around, runs
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats, Mask
from synthcore.stimuli import landmarks
from synthcore.stimuli.design import Design
from synthcore.stimuli.report.acoustic_targets import Targets
from synthcore.stimuli.report.measurement_plan import MeasurementPoint
from synthcore.stimuli.report.time_correspondence import TimeCorrespondence

MIN_AUDIBLE = 0.02
"""A sound counts as audible above this fraction of the stimulus's highest level."""
MIN_VOWEL = 0.3
"""A voice counts as a vowel above this fraction of its own highest level."""
SHORTEST_NOISE_WINDOW = 0.028

_GRID_STEP, _MAX_GRID_POINTS = 0.001, 20_001
_MAX_STEADY_DRIFT = 0.04
"""A formant counts as steady while it stays within this fraction of its frequency."""


class Survey:
    """The targets of the first, middle and last step of each dimension, and of the last stimulus.

    `stimuli` holds them all, and `steps[axis]` the three of one dimension. Masks and scores have the shape of
    `grid`, which holds times of the first stimulus. The others are read at the corresponding times.
    """

    def __init__(self, design: Design) -> None:
        self.design, self.is_recorded = design, design.sketch.plays_recording
        first, self.times = design.stimulus(0), TimeCorrespondence(design)
        self.grid = np.linspace(
            0, first.duration, min(_MAX_GRID_POINTS, round(first.duration / _GRID_STEP) + 2)
        )
        self.grid_step = float(self.grid[1])
        onset, offset = design.audio.ramps
        self.is_in_a_ramp = (self.grid < onset) | (first.duration - self.grid < offset)
        lines = [design.samples_along(axis) for axis in range(len(design.dimensions))]
        surveyed = {}
        for index in sorted({0, design.count - 1}.union(*lines)):
            sketch = design.stimulus(index)
            surveyed[index] = Targets(sketch, self.times.times_in(index, sketch, self.grid))
        self.stimuli = list(surveyed.values())
        self.steps = [[surveyed[index] for index in line] for line in lines]
        self.vowel = self._find_vowel()
        self.shortest_window = shortest_window(min(each.f0[self.index(self.vowel)] for each in self.stimuli))

    def index(self, point: MeasurementPoint) -> int:
        """Return the index in the grid that is nearest to a point."""
        return min(round(point.time / self.grid_step), len(self.grid) - 1)

    def shortest_window_at(self, time: float) -> float:
        """Return the shortest window for a time. A real voice may be much lower there than in the vowel."""
        if not self.is_recorded:
            return self.shortest_window
        return shortest_window(min(each.f0[self.index(MeasurementPoint(time, 0))] for each in self.stimuli))

    def near_end(self, axis: int, end: int, time: float) -> tuple[Sketch, float]:
        """Return the first (0) or last (1) step of an axis, and where a time of the grid lies in it."""
        step = self.steps[axis][-end]
        return step.sketch, float(np.interp(time, self.grid, step.times))

    def holds_throughout(self, mask: Mask, window: float) -> Mask:
        """Return where the mask holds over a whole window around the time."""
        half_window = round(window / 2 / self.grid_step)
        exceptions = np.convolve(
            np.pad(~mask, half_window, constant_values=True), np.ones(2 * half_window + 1), "valid"
        )
        return np.asarray(exceptions == 0)

    def holds_in_all(self, condition: Callable[[Targets], Mask], window: float) -> Mask:
        """Return where a condition holds over a whole window in every surveyed stimulus."""
        return self.holds_throughout(np.all([condition(each) for each in self.stimuli], axis=0), window)

    def spread(self, axis: int, values: Callable[[Targets], Floats]) -> Floats:
        """Return how far the steps of a dimension lie apart at each time, as a fraction of the highest."""
        steps = np.array([values(each) for each in self.steps[axis]])
        return np.asarray(np.ptp(steps, axis=0) / (steps.max(axis=0) + 1e-9))

    def peak_time(self, score: Floats) -> float:
        """Return the middle of the stretch in which a score is at its highest."""
        first, stop = run_around(score >= 0.97 * score.max(), int(score.argmax()))
        return round(float(self.grid[(first + stop - 1) // 2]), 4)

    def widest_point(self, time: float) -> MeasurementPoint:
        """Return a point at this time with the longest window over which source and formants are steady."""
        at = self.index(MeasurementPoint(time, 0))
        is_voiced = any(each.is_voiced[at] for each in self.stimuli)

        def is_steady(each: Targets) -> Mask:
            still = (
                np.abs(each.formants - each.formants[:, [at]]) <= _MAX_STEADY_DRIFT * each.formants[:, [at]]
            )
            return np.asarray(
                still[:3].all(axis=0) & (each.is_voiced == each.is_voiced[at]) & is_audible(each)
            )

        windows = (VOWEL_WINDOW,) if is_voiced else (NOISE_WINDOW, VOWEL_WINDOW)
        in_noise = any(
            self.holds_throughout(is_noise(each), SHORTEST_NOISE_WINDOW)[at] for each in self.stimuli
        )
        shortest = max(self.shortest_window_at(time), SHORTEST_NOISE_WINDOW * in_noise)
        return MeasurementPoint(
            time, next((w for w in windows if self.holds_in_all(is_steady, w)[at]), shortest)
        )

    def _find_vowel(self) -> MeasurementPoint:
        """Return the middle of the first vowel after a marked burst, or else of the strongest vowel."""
        level = np.min([each.level / (each.level.max() + 1e-9) for each in self.stimuli], axis=0)
        burst = landmarks.marked_burst(self.stimuli[0].sketch)
        for condition, since in ((is_vowel, burst or 0), (is_vowel, 0), (is_audible, 0)):
            stretches = runs(self.holds_in_all(condition, SHORTEST_WINDOW) & (self.grid >= since))
            if stretches:
                energies = np.array([(level[first:stop] ** 2).sum() for first, stop in stretches])
                first, stop = stretches[int(np.argmax(energies >= energies.max() * (0.1 if burst else 1)))]
                length = (stop - first) * self.grid_step + SHORTEST_WINDOW
                return MeasurementPoint(
                    round(float(self.grid[(first + stop - 1) // 2]), 4), min(VOWEL_WINDOW, length)
                )
        return MeasurementPoint(round(float(self.grid[-1]) / 2, 4), VOWEL_WINDOW)


def is_audible(targets: Targets) -> Mask:
    return np.asarray(targets.level > MIN_AUDIBLE * targets.level.max())


def is_vowel(targets: Targets) -> Mask:
    """Return where the voice outweighs the noise, and is strong enough for a vowel."""
    return np.asarray(targets.is_voiced & (targets.voice > MIN_VOWEL * targets.voice.max()))


def is_voice(targets: Targets) -> Mask:
    """Return where the voice outweighs the noise, and is audible."""
    return targets.is_voiced & is_audible(targets)


def is_noise(targets: Targets) -> Mask:
    """Return where audible noise has more than three times the level of the voice."""
    return np.asarray((targets.noise > 3 * targets.voice) & is_audible(targets))
