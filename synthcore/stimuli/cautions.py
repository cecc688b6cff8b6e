"""What a user should know before relying on a set: lost values, guesses, and choices without effect."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from synthcore.engines.recorded.shortfalls import Shortfall, shortfalls
from synthcore.model.parameters import FORMANTS, amplitude_name
from synthcore.model.sketch import Sketch
from synthcore.stimuli import endpoint_files, endpoints, remedies
from synthcore.stimuli.audibility import PASSBAND
from synthcore.stimuli.caution_types import Caution, Remedy
from synthcore.stimuli.clipping import clipping_cautions
from synthcore.stimuli.design import Design
from synthcore.stimuli.experiments.experiment_settings import PROGRAMS, TASKS
from synthcore.stimuli.experiments.trials import Task
from synthcore.stimuli.intermediate_sketches import IntermediateSketches, Steps
from synthcore.stimuli.lost_values import find_lost_values, stimuli_to_try
from synthcore.stimuli.mixing.cautions import mixing_cautions
from synthcore.stimuli.morph_cautions import morph_cautions
from synthcore.stimuli.report.survey import MIN_VOWEL
from synthcore.stimuli.report.two_recordings import recorded_morphs
from synthcore.stimuli.sequences.description import sequence_cautions


def review(design: Design) -> tuple[Caution, ...]:
    """Return all of a design's cautions, with those that spoil a stimulus first."""
    sketches, tried = IntermediateSketches(design), stimuli_to_try(design)
    found = (
        *_source_cautions(design),
        *clipping_cautions(sketches, tried),
        *find_lost_values(sketches),
        *morph_cautions(design),
        *_dimension_cautions(design),
        *_recording_cautions(sketches, tried),
        *_audio_cautions(sketches, tried),
        *mixing_cautions(design),
        *sequence_cautions(design),
        *_experiment_cautions(design),
    )
    return tuple(sorted(found, key=lambda caution: not caution.spoils))


def find_cautions(design: Design) -> tuple[str, ...]:
    """Return the texts of a design's cautions."""
    return tuple(caution.text for caution in review(design))


def _source_cautions(design: Design) -> Iterator[Caution]:
    for number, endpoint in enumerate(endpoints.endpoints(design)):
        if endpoint.source and endpoint.source.has_changed:
            yield Caution(
                f"the file {endpoint.source.path.name} has changed since “{endpoint.name}” was taken from "
                "it, and the set still has the old sound",
                spoils=True,
                remedies=(
                    Remedy("Reload", partial(endpoint_files.reloaded, endpoint=number)),
                    Remedy("Keep", partial(remedies.with_source_accepted, endpoint=number)),
                ),
            )


def _dimension_cautions(design: Design) -> Iterator[Caution]:
    first_stimulus = design.stimulus(0)
    for dimension in design.dimensions:
        for found in dimension.cautions(design.sketch, first_stimulus):
            yield found if isinstance(found, Caution) else Caution(found)


def _recording_cautions(sketches: IntermediateSketches, tried: list[Steps]) -> Iterator[Caution]:
    """Yield each kind of thing that the steps ask of a recording in vain, where it lasts longest."""
    design = sketches.design
    if not design.sketch.plays_recording:
        return
    by_problem: dict[str, list[tuple[int, Shortfall]]] = {}
    for steps in tried:
        for found in shortfalls(sketches.final(steps)):
            # Between two recordings nobody asked for the edits in a closure or a dying voice.
            if not recorded_morphs(design) or _is_in_a_vowel(sketches.final(steps), found):
                by_problem.setdefault(found.problem, []).append((design.index_of(steps), found))
    for problem, places in by_problem.items():
        index, longest = max(places, key=lambda place: place[1].end - place[1].start)
        yield Caution(
            f"in stimulus {design.code_of(index)} at {longest.start * 1000:.0f} to {longest.end * 1000:.0f} "
            f"ms{' and elsewhere' * (len(places) > 1)}, {problem}"
        )
    if design.tokens > 1:
        yield Caution("the tokens of a recording are the same sound, except where its noise is stretched")


def _is_in_a_vowel(sketch: Sketch, found: Shortfall) -> bool:
    """Return whether most of a shortfall in a frequency lies in a vowel. One in a level or in time counts."""
    voicing = sketch.tracks["Av"]
    levels = voicing.at(np.linspace(found.start, found.end, 20))
    return found.track not in ("F0", *FORMANTS) or bool(np.median(levels) > MIN_VOWEL * voicing.highest)


def _audio_cautions(sketches: IntermediateSketches, tried: list[Steps]) -> Iterator[Caution]:
    design, stimuli = sketches.design, [sketches.final(steps) for steps in tried]
    lost = [
        name
        for name in FORMANTS
        if any(
            sketch.tracks[name].highest > PASSBAND * design.rate
            and (sketch.plays_recording or sketch.tracks[amplitude_name(name)].highest)
            for sketch in stimuli
        )
    ]
    if lost and design.rate < design.sketch.rate:
        yield Caution(
            f"at their rate the files lose all above {PASSBAND * design.rate:.0f} Hz: {', '.join(lost)}",
            spoils=lost[0] in FORMANTS[:3],  # A low rate is often chosen although it loses F4 or F5.
            remedies=(remedies.own_rate(design),),
        )
    shortest = min(sketch.duration for sketch in stimuli)
    if 2 * design.audio.ramp > shortest:
        yield Caution(
            "the ramps are longer than half a sound, and are shortened to that",
            spoils=True,
            remedies=(remedies.shorter_ramps(math.floor(1000 * shortest / 2) / 1000),),
        )


def _experiment_cautions(design: Design) -> Iterator[Caution]:
    experiment = design.experiment
    if experiment.asks_for_tasks and not experiment.programs:
        tasks = " or ".join(TASKS[task] for task in dict.fromkeys(experiment.tasks))
        yield Caution(
            f"no {tasks} experiment is written, because no program is chosen; choose one of "
            f"{', '.join(PROGRAMS.values())}",
            remedies=remedies.possible(
                design,
                *(
                    remedies.setting(f"Write It for {title}", "experiment", programs=(name,))
                    for name, title in PROGRAMS.items()
                ),
                remedies.setting("Ask for No Experiment", "experiment", tasks=()),
            ),
        )
    if experiment.programs and not experiment.tasks:
        yield Caution(
            f"no experiment is written, because no task is chosen; choose one of {', '.join(TASKS.values())}",
            remedies=(remedies.setting("Ask for Identification", "experiment", tasks=("identification",)),),
        )
    if _lacks_feedback(design):
        yield Caution("the practice gives no feedback, because the answers are not the names of the ends")
    if experiment.programs and experiment.tasks and design.audio.trigger is not None:
        yield Caution("the experiments play copies without the trigger channel, and so send no triggers")


def _lacks_feedback(design: Design) -> bool:
    """Return whether a program could say which practice answer was right, but does not know."""
    experiment = design.experiment
    if not (
        design.dimensions and set(experiment.programs) - {"praat"} and "identification" in experiment.tasks
    ):
        return False
    trials = Task(design, "identification").practice_trials()
    return bool(trials) and not trials[0].correct and design.audio.channels != "dichotic"
