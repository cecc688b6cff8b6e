"""From responses to all that a plot shows: the shares of the answers, the curves and the boundaries."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from synthcore.model.errors import SynthError
from synthcore.model.track import Floats
from synthcore.stimuli.design import Design
from synthcore.stimuli.experiments.trials import Task
from synthcore.stimuli.pilot.curves import fit_group, fit_labelling, fit_peak
from synthcore.stimuli.pilot.fits import Fit, Tally, pooled
from synthcore.stimuli.pilot.responses import Response
from synthcore.stimuli.pilot.step_axis import StepAxis
from synthcore.stimuli.pilot.tallies import AnswerCounts, Condition, count_answers, count_correct

_MAX_CONDITIONS, _MAX_CONDITIONS_AT_FIRST = 24, 8
_MAX_LINES_AT_FIRST = 9


@dataclass(frozen=True, eq=False)
class Series:
    """The share of one answer in one condition. In a discrimination task, `answer` is "" for "correct"."""

    condition: str
    answer: str
    by_listener: dict[str, Tally]
    curve: Callable[[Floats], Floats] | None

    @property
    def tally(self) -> Tally:
        return pooled(list(self.by_listener.values())).answered


@dataclass(frozen=True, eq=False)
class Boundary:
    """The fit for one condition, and with more than two answers for one pair of neighbouring `answers`."""

    condition: str
    answers: tuple[str, ...]
    by_listener: dict[str, Tally]
    fit: Fit

    @property
    def tally(self) -> Tally:
        return pooled(list(self.by_listener.values())).answered


@dataclass(frozen=True, eq=False)
class Analysis:
    """The answers of one or more listeners in one task."""

    task: Task
    axis: StepAxis
    responses: tuple[Response, ...]
    split: tuple[int, ...]
    series: tuple[Series, ...]
    boundaries: tuple[Boundary, ...]

    @property
    def listeners(self) -> list[str]:
        return list(dict.fromkeys(response.listener for response in self.responses))

    @property
    def centre(self) -> float | None:
        """The value on which to centre the steps: the boundary, or the mean of several."""
        found = [each.fit.boundary for each in self.boundaries if each.fit.boundary is not None]
        return float(np.mean(found)) if found else None


def check_has_steps(design: Design) -> None:
    if not design.dimensions:
        raise SynthError("nothing varies in this set, so there are no steps to tell apart")


def splits(design: Design) -> dict[tuple[int, ...], str]:
    """Return the choices of axes whose steps get a curve each, with titles. The first is the default."""
    crossed = tuple(axis for axis in design.leaders if axis != design.main_axis)

    def curves(axes: tuple[int, ...]) -> int:
        return math.prod(design.shape[axis] for axis in axes)

    choices = [
        axes for axes in dict.fromkeys([crossed, *zip(crossed), ()]) if curves(axes) <= _MAX_CONDITIONS
    ]
    answers = len(design.choices)
    most = _MAX_CONDITIONS_AT_FIRST if answers == 2 else _MAX_LINES_AT_FIRST // answers
    return {
        axes: "By " + " and ".join(StepAxis.of(design, axis).name for axis in axes) if axes else "Pooled"
        for axes in sorted(choices, key=lambda axes: curves(axes) > most)
    }


def analyse(task: Task, responses: Sequence[Response], split: tuple[int, ...] = ()) -> Analysis:
    """Fit the responses that belong to a task. Tokens, and the axes that are not in `split`, are pooled."""
    check_has_steps(design := task.design)
    axis = StepAxis.of(design, design.main_axis)
    responses = tuple(response for response in responses if response.task == task.name)
    series: list[Series] = []
    boundaries: list[Boundary] = []
    if task.name == "identification":
        for condition, counts in count_answers(task, responses, axis.values, split).items():
            title, answers = _title(design, split, condition), list(task.answers.values())
            boundaries += (found := list(_labelling_boundaries(title, answers, counts)))
            for n, answer in list(enumerate(answers))[len(answers) == 2 :]:
                tallies = counts.tallies([n], range(len(answers)))
                series.append(Series(title, answer, tallies, _curve_of(answer, found)))
    else:
        for condition, tallies in count_correct(task, responses, axis.values, split).items():
            title, fit = _title(design, split, condition), fit_group(list(tallies.values()), fit_peak)
            boundaries.append(Boundary(title, (), tallies, fit))
            series.append(Series(title, "", tallies, fit.curve))
    return Analysis(task, axis, responses, split, tuple(series), tuple(boundaries))


def _title(design: Design, split: tuple[int, ...], condition: Condition) -> str:
    axes = [StepAxis.of(design, axis) for axis in split]
    parts = [
        axis.step_text(step) if axis.has_names else f"{axis.name} {axis.step_text(step)}"
        for axis, step in zip(axes, condition, strict=False)
    ]
    # Typed steps may have one value twice, and each condition needs a title of its own.
    parts = [
        f"{part} (step {step + 1})" if _is_ambiguous(axis, step) else part
        for part, axis, step in zip(parts, axes, condition, strict=False)
    ]
    return ", ".join(parts + [("left ear", "right ear")[ear] for ear in condition[len(split) :]])


def _is_ambiguous(axis: StepAxis, step: int) -> bool:
    return [axis.step_text(each) for each in range(len(axis.values))].count(axis.step_text(step)) > 1


def _labelling_boundaries(condition: str, answers: list[str], counts: AnswerCounts) -> Iterator[Boundary]:
    """Yield the boundary between each two neighbouring answers. Its curve is the share of all later ones."""
    order = [0, 1] if len(answers) == 2 else _categories(counts)
    for place, pair in enumerate(pairwise(order), 1):
        tallies = counts.tallies(order[place:], order)
        fit = fit_group(list(tallies.values()), fit_labelling)
        yield Boundary(condition, tuple(answers[n] for n in pair), tallies, fit)


def _categories(counts: AnswerCounts) -> list[int]:
    """Return the answers that lead at some step, in their order along the axis, or else the two commonest."""
    total = np.sum(list(counts.by_listener.values()), axis=0)
    is_leading = (total == total.max(axis=0)) & (total > 0)
    leading = np.flatnonzero(is_leading.any(axis=1))
    if len(leading) < 2:
        leading = np.argsort(-total.sum(axis=1), kind="stable")[:2]
    mean_places = total @ np.arange(total.shape[1]) / total.sum(axis=1).clip(1)
    return sorted(leading.tolist(), key=mean_places.__getitem__)


def _curve_of(answer: str, boundaries: list[Boundary]) -> Callable[[Floats], Floats] | None:
    """Return an answer's curve, which rises at the boundary before it and falls at the one after it."""
    before = [each.fit.curve for each in boundaries if each.answers[1] == answer]
    after = [each.fit.curve for each in boundaries if each.answers[0] == answer]
    rise, fall = next(iter(before), np.ones_like), next(iter(after), np.zeros_like)
    if not (before or after) or rise is None or fall is None:
        return None
    return lambda at: (rise(at) - fall(at)).clip(0, 1)
