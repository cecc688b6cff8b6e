"""Which tasks a set can be tried with, and the order of their trials."""

from collections.abc import Iterator, Sequence
from random import Random

from synthcore.stimuli.design import Design
from synthcore.stimuli.experiments.experiment_settings import TASKS
from synthcore.stimuli.experiments.trials import Trial


def possible_tasks(design: Design) -> list[str]:
    has_pairs = (
        design.audio.channels != "dichotic" and design.experiment.distance < design.shape[design.main_axis]
    )
    return list(TASKS) if has_pairs else ["identification"]


def first_task(design: Design) -> str:
    """Return the set's own task, or identification if it has none that can be done."""
    return next(
        (name for name in design.experiment.tasks if name in possible_tasks(design)), "identification"
    )


def shuffled(trials: Sequence[Trial], random: Random) -> Iterator[Trial]:
    """Yield all trials again and again, each time in a new order, so that a run that ends early is even.

    No trial comes twice in a row, unless there are so few that this would give the order away.
    """
    order = random.sample(trials, len(trials))
    while order:
        last = order[-1]
        random.shuffle(order)
        while len(order) > 3 and order[0] is last:
            random.shuffle(order)
        yield from order
