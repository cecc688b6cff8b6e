"""A design's stimuli as they are after each dimension in turn, so that a value can be followed to the end."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from synthcore.model.errors import SynthError
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound
from synthcore.model.track import Floats
from synthcore.stimuli import postprocessing
from synthcore.stimuli.design import Design
from synthcore.stimuli.mixing.mixture import mix

Steps = tuple[int, ...]
"""One stimulus, as its step on each dimension. An axis is a dimension's place in the design."""
Runs = list[tuple[int, int]]
"""The first and last step of each stretch of steps, counted from 0."""

MAX_RENDERED_DURATION = 10.0
"""A stimulus longer than this many seconds is judged by its tracks, and not rendered."""


def neighbouring_step(design: Design, steps: Steps, axis: int) -> Steps:
    """Return the next stimulus on an axis, or the one before at its end.

    On a dimension of hundreds of steps, it lies a hundredth of the range away.
    """
    count, step = design.dimensions[axis].count, steps[axis]
    distance = max(1, count // 100)
    return design.with_step(steps, axis, step + distance if step + distance < count else step - distance)


class IntermediateSketches:
    """A cache of the sketches before and after each dimension, and of the stimuli's sounds.

    All are made with the first token of the noise.
    """

    def __init__(self, design: Design) -> None:
        self.design = design
        self._order = design.order
        self._sketches: dict[Steps, Sketch] = {(): design.anchored_sketch()}
        self._sounds: dict[Steps, postprocessing.ProcessedStimulus] = {}

    def later_axes(self, axis: int) -> list[int]:
        """Return the axes that are applied after this one."""
        return self._order[self._order.index(axis) + 1 :]

    def before(self, steps: Steps, axis: int) -> Sketch:
        """Return the sketch to which the dimension at `axis` is applied."""
        return self._after_first(steps, self._order.index(axis))

    def after(self, steps: Steps, axis: int) -> Sketch:
        """Return the sketch just after the dimension at `axis` is applied."""
        return self._after_first(steps, self._order.index(axis) + 1)

    def final(self, steps: Steps) -> Sketch:
        """Return the sketch after all dimensions, still with its anchors."""
        return self._after_first(steps, len(self._order))

    def processed(self, steps: Steps) -> postprocessing.ProcessedStimulus:
        """Return the sound at the sketch's own rate. A silent one stays silent."""
        if steps not in self._sounds:
            sketch = self.final(steps)
            self._sounds[steps] = postprocessing.ProcessedStimulus(
                sketch, Sound(np.zeros(1, np.float32), sketch.rate), 0.0
            )
            with suppress(SynthError):
                self._sounds[steps] = self._at_its_level(steps)
        return self._sounds[steps]

    def _at_its_level(self, steps: Steps) -> postprocessing.ProcessedStimulus:
        sketch, audio = self.final(steps), self.design.audio
        if self.design.others and audio.equalises:  # Other sounds may share in the levelling.
            gain_db = mix(self.design, self.design.index_of(steps), 0).stimulus.gain_db
            audio = replace(audio, level="gain", level_db=gain_db)
        return postprocessing.render_stimulus(sketch, audio, sketch.rate)

    def gain_difference_db(self, one: Steps, other: Steps) -> float:
        """Return how much more gain one stimulus gets than the other when the levels are made equal."""
        if self.design.audio.level in ("drawn", "gain") or self.final(one).duration > MAX_RENDERED_DURATION:
            return 0.0
        return self.processed(one).gain_db - self.processed(other).gain_db

    def follow(self, steps: Steps, axis: int, name: str, times: Floats) -> tuple[Floats, Floats]:
        """Follow a track at ascending times from just after one axis through the later ones.

        Return where those times lie in the stimulus, and the values in the shape (1 + later axes, times).
        """
        times = times.clip(0, self.after(steps, axis).duration)
        values = [self.after(steps, axis).tracks[name].at(times)]
        for later_axis in self.later_axes(axis):
            before, after = self.before(steps, later_axis), self.after(steps, later_axis)
            times = self.design.dimensions[later_axis].map_times(times, name, before, after)
            values.append(after.tracks[name].at(times))
        return times, np.array(values)

    def _after_first(self, steps: Steps, count: int) -> Sketch:
        """Return the sketch after the first `count` dimensions are applied."""
        key = tuple(steps[axis] for axis in self._order[:count])
        if key not in self._sketches:
            earlier = self._after_first(steps, count - 1)
            self._sketches[key] = self.design.applied(earlier, self._order[count - 1], steps)
        return self._sketches[key]
