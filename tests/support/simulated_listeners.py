"""Listeners with known boundaries. They share no code with the fit, and most do not follow its model."""

import math
from dataclasses import dataclass

import numpy as np

from synthcore.stimuli.pilot.responses import Response


@dataclass(frozen=True)
class Listener:
    """Hears each value with Gaussian `noise`, and labels it by the side of the boundary on which it falls.

    In a share `lapses` of the trials the answer is a guess. In a share `acuity` of the discrimination trials
    the sounds themselves are told apart, and in the others only their labels.
    """

    boundary: float
    noise: float
    lapses: float = 0.0
    is_reversed: bool = False
    acuity: float = 0.0

    def label(self, value, random):
        return int(value + random.normal(0, self.noise) > self.boundary) ^ self.is_reversed

    def answer(self, values, random):
        """Return 0 or 1: for the first or second label, for same or different, or for first or second."""
        if random.random() < self.lapses:
            return int(random.integers(2))
        if len(values) == 1:
            return self.label(values[0], random)
        heard = values if random.random() < self.acuity else [self.label(value, random) for value in values]
        if len(heard) == 2:
            return int(heard[0] != heard[1])
        return int(random.integers(2)) if heard[0] == heard[1] else int(heard[2] == heard[1])


GUESSER = Listener(math.nan, 1, lapses=1)


def responses_of(listener, task, repetitions, random, name="a"):
    """Return the answers in a `Task`. `listener` may be a function from a stimulus's steps to a listener."""
    design, answers = task.design, list(task.answers.values())
    dimension, responses = design.dimensions[design.main_axis], []
    for trial in task.trials():
        steps = [design.steps_of(sound[0]) for sound in trial.sounds]
        values = [dimension.value(each[design.main_axis]) for each in steps]
        one = listener(steps[0]) if callable(listener) else listener
        given = [answers[one.answer(values, random)] for _ in range(repetitions)]
        responses += [Response(name, task.name, trial.sounds, answer) for answer in given]
    return responses


def labelling_counts(listener, values, repetitions, random):
    """Return how often each value gets the second label."""
    return np.array([sum(listener.answer([x], random) for _ in range(repetitions)) for x in values], float)
