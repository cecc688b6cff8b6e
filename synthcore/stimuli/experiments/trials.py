"""The trials of each task, whatever program runs them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from synthcore.stimuli.design import Design
from synthcore.stimuli.experiments.listening_copies import played_suffix


@dataclass(frozen=True)
class Trial:
    """One trial: the stems of its sound files in the order of playing, and its stimuli's values."""

    stems: tuple[str, ...]
    correct: str
    """The right answer, or "" where there is none."""
    values: dict[str, float]
    sounds: tuple[tuple[int, ...], ...]
    """For each file, the index of its stimulus, or those of a dichotic pair."""


@dataclass(frozen=True)
class Task:
    """One of a design's listening tasks. `name` is a key of `TASKS`."""

    design: Design
    name: str

    @property
    def answers(self) -> dict[str, str]:
        """The answers, by the key that a listener presses."""
        labels = {"ax": ("same", "different"), "abx": ("first", "second")}.get(self.name, self.design.choices)
        return dict(zip("fj" if len(labels) == 2 else "123456789", labels, strict=False))

    @property
    def question(self) -> str:
        questions = {
            "ax": "Were the two sounds the same?",
            "abx": "Was the last sound like the first or the second?",
        }
        return questions.get(self.name, "Which did you hear?")

    @property
    def suffix(self) -> str:
        """The text that follows a stem in the name of a file that is played."""
        return played_suffix(self.design)

    def trials(self) -> Iterator[Trial]:
        """Yield each different trial once."""
        design = self.design
        if self.name == "identification":
            for indices in design.file_sources():
                yield Trial(
                    (design.stem_of(*indices),),
                    "",
                    design.values_of(indices[0]) if len(indices) == 1 else {},
                    (indices,),
                )
            return
        axis, distance = design.main_axis, design.experiment.distance
        for a in range(design.count):
            if design.steps_of(a)[axis] + distance >= design.shape[axis]:
                continue
            b = a + distance * math.prod(design.shape[axis + 1 :])
            # Each order comes once, and each answer is right in half of the trials.
            orders = (
                ((a, a), (a, b), (b, b), (b, a))
                if self.name == "ax"
                else ((a, b, a), (a, b, b), (b, a, b), (b, a, a))
            )
            for order, correct in zip(orders, 2 * list(self.answers.values()), strict=True):
                values = {
                    f"{c}_{n}": v
                    for n, index in enumerate(order, 1)
                    for c, v in design.values_of(index).items()
                }
                yield Trial(tuple(map(design.stem_of, order)), correct, values, tuple(zip(order)))
