"""Counting responses by listener, condition and step."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from synthcore.model.track import Floats
from synthcore.stimuli.experiments.trials import Task
from synthcore.stimuli.pilot.fits import Tally
from synthcore.stimuli.pilot.responses import Response

Condition = tuple[int, ...]
"""The steps on the axes that are kept apart. In a dichotic set the ear follows them, with 0 for the left."""
_Outcomes = dict[tuple[float, float], list[int]]
"""For two sounds' values, the lower first, the numbers of wrong and of right answers."""


@dataclass(frozen=True, eq=False)
class AnswerCounts:
    """How often each listener gave each answer at each of the rising `values`."""

    values: Floats
    by_listener: dict[str, Floats]
    """Each has the shape (answers, values)."""

    def tallies(self, counted: Sequence[int], among: Sequence[int]) -> dict[str, Tally]:
        """Return each listener's tally of some answers, in the trials that got one of `among`."""
        spans = np.zeros(len(self.values))
        return {
            listener: Tally(self.values, counts[list(counted)].sum(0), counts[list(among)].sum(0), spans)
            for listener, counts in self.by_listener.items()
        }


def count_answers(
    task: Task, responses: Sequence[Response], values: Floats, split: Sequence[int]
) -> dict[Condition, AnswerCounts]:
    """Count identifications. `values` are those of the main axis, and the axes in `split` make conditions.

    A dichotic trial counts twice: at the left ear's step, and in another condition at the right ear's.
    """
    steps_of, axis, answers = cache(task.design.steps_of), task.design.main_axis, list(task.answers.values())
    distinct, columns = np.unique(values, return_inverse=True)
    found: dict[Condition, dict[str, Floats]] = defaultdict(
        lambda: defaultdict(lambda: np.zeros((len(answers), len(distinct))))
    )
    for response, count in Counter(responses).items():
        for ear, index in enumerate(response.sounds[0]):
            steps = steps_of(index)
            condition = tuple(steps[each] for each in split) + (ear,) * (len(response.sounds[0]) > 1)
            found[condition][response.listener][answers.index(response.answer), columns[steps[axis]]] += count
    return {condition: AnswerCounts(distinct, dict(found[condition])) for condition in sorted(found)}


def is_correct(task: Task, response: Response) -> bool:
    """Judge an answer in AX or ABX. In both, the first answer means that the last sound was the first."""
    return (response.sounds[0] == response.sounds[-1]) == (
        response.answer == next(iter(task.answers.values()))
    )


def count_correct(
    task: Task, responses: Sequence[Response], values: Floats, split: Sequence[int]
) -> dict[Condition, dict[str, Tally]]:
    """Count each listener's right answers in a discrimination task, at the pairs' midpoints."""
    steps_of, axis = cache(task.design.steps_of), task.design.main_axis
    found: dict[Condition, dict[str, _Outcomes]] = defaultdict(
        lambda: defaultdict(lambda: defaultdict(lambda: [0, 0]))
    )
    for response, count in Counter(responses).items():
        first, second = (steps_of(sound[0]) for sound in response.sounds[:2])
        low, high = sorted((float(values[first[axis]]), float(values[second[axis]])))
        outcomes = found[tuple(first[each] for each in split)][response.listener]
        outcomes[low, high][is_correct(task, response)] += count
    pairs = sorted(
        {pair for each in found.values() for heard in each.values() for pair in heard if pair[0] < pair[1]}
    )
    return {
        condition: {name: _tally(task, heard, pairs) for name, heard in found[condition].items()}
        for condition in sorted(found)
    }


def _tally(task: Task, outcomes: _Outcomes, pairs: list[tuple[float, float]]) -> Tally:
    """Return the tally of the pairs. Those with one midpoint are pooled."""
    uses = Counter(value for pair in pairs for value in pair)
    ends = np.reshape(pairs, (-1, 2))
    midpoints, columns = np.unique(ends.mean(axis=1).round(9), return_inverse=True)
    hits, trials, spans = np.zeros((3, len(midpoints)))
    for (low, high), column in zip(pairs, columns, strict=True):
        counts = np.array(outcomes[low, high], float)
        if task.name == "ax":  # A sound that is paired with itself may serve two pairs, which then share it.
            same = np.sum([np.divide(outcomes[value, value], uses[value]) for value in (low, high)], axis=0)
            counts = _balanced(counts, same)
        hits[column] += counts[1]
        trials[column] += counts.sum()
        spans[column] = high - low
    return Tally(midpoints, hits, trials, spans)


def _balanced(different: Floats, same: Floats) -> Floats:
    """Give both kinds of trial one weight, so that a liking for one answer stays at chance in a short run."""
    if not (different.sum() and same.sum()):
        return np.zeros(2)
    trials = 4 / (1 / different.sum() + 1 / same.sum())
    return np.asarray(trials * (different / different.sum() + same / same.sum()) / 2)
