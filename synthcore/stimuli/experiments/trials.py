"""The trials of each task, whatever program runs them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, islice

from synthcore.stimuli.design import Design
from synthcore.stimuli.experiments.experiment_settings import instructions_field
from synthcore.stimuli.experiments.listening_copies import played_suffix

SILENCE_BEFORE = 0.5
"""This many seconds precede a trial's first sound."""

KEYS_PLACEHOLDER = "{keys}"
"""In a design's instructions this stands for `Task.key_sentences`, which so follow the answers."""

MESSAGES = {
    "practice": "First come a few trials for practice.",
    "right": "Right",
    "wrong": "The right answer was:",
    "practice_end": "That was the practice. Now the experiment begins.",
    "rest": "Take a short break.",
    "end": "That was all. Thank you.",
}
"""What listeners read in every program, besides a task's own texts."""

_INTRODUCTIONS = {
    "identification": "You will hear one sound at a time.\nSay what you heard.",
    "ax": "You will hear two sounds.\nSay whether they were the same or different.",
    "abx": "You will hear three sounds.\nSay whether the last was like the first or the second.",
}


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

    @property
    def instructions(self) -> str:
        """What listeners read first. It does not say how to start, since the programs differ in that."""
        typed: str = getattr(self.design.experiment, instructions_field(self.name))
        text = "\n".join(typed.splitlines()) if typed.strip() else self.usual_instructions
        return text.replace(KEYS_PLACEHOLDER, self.key_sentences)

    @property
    def usual_instructions(self) -> str:
        return f"{_INTRODUCTIONS[self.name]}\n\n{KEYS_PLACEHOLDER}\n\nIf you are not sure, guess."

    @property
    def key_sentences(self) -> str:
        """The sentences that say which key gives which answer."""
        sentences = [f"Press {key.upper()} for “{answer}”." for key, answer in self.answers.items()]
        return ("\n" if len(sentences) <= 5 else " ").join(sentences)

    def trials(self) -> Iterator[Trial]:
        """Yield each different trial once."""
        design = self.design
        if self.name == "identification":
            yield from map(self._identification, design.file_sources())
            return
        axis, distance = design.main_axis, design.experiment.distance
        for a in range(design.count):
            if design.steps_of(a)[axis] + distance < design.shape[axis]:
                yield from self._comparisons(a, a + distance * math.prod(design.shape[axis + 1 :]))

    def practice_trials(self) -> list[Trial]:
        """Return the practice trials, which take turns among the ends of the continuum.

        In identification, an end's name is its right answer if both names are among the answers.
        """
        design = self.design
        if not design.dimensions:
            return list(islice(cycle(self.trials()), design.experiment.practice))
        (a, first), (b, last) = _ends(design)
        if self.name != "identification":
            clearest = list(self._comparisons(a, b))
        elif design.audio.channels == "dichotic":
            clearest = [self._identification((a, b)), self._identification((b, a))]
        else:
            names = (first, last) if {first, last} <= set(design.choices) else ("", "")
            clearest = [self._identification((end,), name) for end, name in zip((a, b), names, strict=True)]
        return list(islice(cycle(clearest), design.experiment.practice))

    def correct_key(self, trial: Trial) -> str:
        """Return the key of a trial's right answer, or "" where there is none."""
        return next((key for key, answer in self.answers.items() if answer == trial.correct), "")

    def step_names(self, trial: Trial) -> dict[str, str]:
        """Return the names of a trial's steps that are choices, by column. They go with `Trial.values`."""
        design, names = self.design, {}
        for n, (index, *other_ear) in enumerate(trial.sounds, 1):
            ending = f"_{n}" * (len(trial.sounds) > 1)
            steps = zip(design.columns, design.dimensions, design.steps_of(index), strict=False)
            for column, dimension, step in steps:
                if dimension.step_name(0) and not other_ear:
                    names[f"{column}_name{ending}"] = dimension.step_name(step)
        return names

    def _identification(self, indices: tuple[int, ...], correct: str = "") -> Trial:
        values = self.design.values_of(indices[0]) if len(indices) == 1 else {}
        return Trial((self.design.stem_of(*indices),), correct, values, (indices,))

    def _comparisons(self, a: int, b: int) -> Iterator[Trial]:
        """Yield each order of two stimuli once. Each answer is right in every other trial."""
        orders = (
            ((a, a), (a, b), (b, b), (b, a))
            if self.name == "ax"
            else ((a, b, a), (a, b, b), (b, a, b), (b, a, a))
        )
        for order, correct in zip(orders, 2 * list(self.answers.values()), strict=True):
            values = {
                f"{column}_{n}": value
                for n, index in enumerate(order, 1)
                for column, value in self.design.values_of(index).items()
            }
            yield Trial(tuple(map(self.design.stem_of, order)), correct, values, tuple(zip(order)))


def _ends(design: Design) -> Iterator[tuple[int, str]]:
    """Yield the clearest stimulus at each end of the main axis, with the name of that end.

    A crossed cue whose ends have the same names is at the end that agrees. Any other is at its middle step.
    """
    main = next((each for each in design.dimensions if each.labels), design.dimensions[0])
    names = main.labels or (design.labels[0], design.labels[-1])
    for name, end in zip(names, main.endpoint_steps, strict=True):
        steps = tuple((dimension.count - 1) // 2 for dimension in design.dimensions)
        for axis, dimension in enumerate(design.dimensions):
            if set(dimension.labels) == set(names):
                steps = design.with_step(steps, axis, dimension.endpoint_steps[dimension.labels.index(name)])
        yield design.index_of(design.with_step(steps, design.main_axis, end)), name
