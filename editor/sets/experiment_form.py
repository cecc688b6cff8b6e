"""The settings of a set's experiments."""

from dataclasses import replace
from functools import partial
from typing import Any

from editor.dialogs.fields import FieldSpec, time_field
from editor.sets.design_setting import Setting, Settings, attribute_settings, with_headings
from synthcore.model.errors import SynthError
from synthcore.stimuli import endpoints
from synthcore.stimuli.design import Design
from synthcore.stimuli.experiments.experiment_settings import PROGRAMS, TASKS, Experiment, instructions_field
from synthcore.stimuli.experiments.trials import KEYS_PLACEHOLDER, Task

_FIRST_PRACTICE = 8
"""The number of practice trials that an experiment gets when it is first ticked."""


def experiment_settings(design: Design) -> Settings:
    experiment, ticked = design.experiment, _ticked(design.experiment)
    tip = "What listeners choose from, parted by |. Leave it empty for the names of the ends"
    settings = {"answers": Setting(FieldSpec("Answers", " | ".join(design.choices), tip=tip), _with_answers)}
    for titles, label in ((PROGRAMS, "Experiment for {}"), (TASKS, "{} task")):
        for name, title in titles.items():
            settings[name] = Setting(
                FieldSpec(label.format(title), name in ticked), partial(_with_tick, name)
            )
    settings |= attribute_settings(
        lambda design, **changes: replace(design, experiment=replace(design.experiment, **changes)),
        {
            "repetitions": FieldSpec("Repetitions", experiment.repetitions),
            "distance": FieldSpec("Steps between a pair", experiment.distance),
            "gap": time_field("Gap between sounds", experiment.gap),
            "practice": FieldSpec(
                "Practice trials",
                experiment.practice,
                tip="They come first, and use the ends of the continuum",
            ),
            "break_every": FieldSpec("Trials between breaks", experiment.break_every, tip="0 for no breaks"),
        },
    )
    tip = (
        "What listeners read first. The sentences on the keys follow the answers. Delete it all to start anew"
    )
    for name, title in TASKS.items():
        if name in ticked:
            spec = FieldSpec(f"{title} instructions", Task(design, name).instructions, tip=tip)
            settings[instructions_field(name)] = Setting(
                spec, partial(_with_instructions, name), is_multiline=True
            )
    return with_headings(settings, praat="Programs", identification="Tasks", repetitions="Trials")


def _with_answers(design: Design, text: str) -> Design:
    """Return the design with typed answers. Those that the ends give anyway go on following the ends."""
    plain = replace(design, answers=())
    answers = tuple(answer.strip() for answer in text.split("|")) if text.strip() else plain.choices
    if len(answers) == 1:
        raise SynthError("there must be 2 to 9 answers, parted by |, as in ba | pa")
    return plain if answers == plain.choices else replace(design, answers=answers)


def _with_instructions(name: str, design: Design, text: str) -> Design:
    """Return the design with a task's instructions. Its sentences on the keys keep following the answers."""
    task = Task(design, name)
    text = text.replace(task.key_sentences, KEYS_PLACEHOLDER)
    is_usual = text.strip() in ("", task.usual_instructions)
    changes: dict[str, Any] = {instructions_field(name): "" if is_usual else text}
    return replace(design, experiment=replace(design.experiment, **changes))


def _ticked(experiment: Experiment) -> set[str]:
    return {*experiment.programs, *(experiment.tasks if experiment.asks_for_tasks else ())}


def _with_tick(name: str, design: Design, on: bool) -> Design:
    """Tick programs and tasks together, since an experiment needs one of each."""
    ticked = _ticked(design.experiment)
    ticked = ticked | {name} if on else ticked - {name}
    own, others = (PROGRAMS, TASKS) if name in PROGRAMS else (TASKS, PROGRAMS)
    if ticked.isdisjoint(own):
        ticked = set()
    elif ticked.isdisjoint(others):
        ticked.add(next(iter(others)))
    programs, tasks = (tuple(each for each in names if each in ticked) for names in (PROGRAMS, TASKS))
    experiment = replace(design.experiment, programs=programs, tasks=tasks or Experiment.tasks)
    if programs and not design.experiment.programs and not experiment.practice:
        experiment = replace(experiment, practice=_FIRST_PRACTICE)
    elif not programs and experiment.practice == _FIRST_PRACTICE:
        experiment = replace(experiment, practice=0)
    pairs = replace(design, experiment=replace(experiment, programs=()))
    distance = endpoints.with_dimensions(pairs, design.dimensions).experiment.distance
    return replace(design, experiment=replace(experiment, distance=distance) if on else experiment)
