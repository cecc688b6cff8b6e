"""The practice trials and the instructions of a task, whatever program runs them."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

from synthcore import Audio, Design, Experiment, OnsetPitch, PointValue, SynthError, export
from synthcore.stimuli import design_file
from synthcore.stimuli.dimensions.mixing import Polarity
from synthcore.stimuli.experiments.line_breaks import wrapped
from synthcore.stimuli.experiments.trials import Task
from tests.support.sketches import steady
from tests.support.texts import AWKWARD_TEXT

F2 = PointValue(7, 900, 1700, "F2", (0,), labels=("u", "i"))
DESIGN = Design(steady(0.06), (F2,), name="s", experiment=Experiment(practice=4))


def practice(task="identification", **changes):
    trials = Task(replace(DESIGN, **changes), task).practice_trials()
    return [(" ".join(trial.stems).replace("s_", ""), trial.correct) for trial in trials]


def test_practice_takes_turns_among_the_ends_and_knows_the_right_answers():
    assert practice() == [("1", "u"), ("7", "i")] * 2
    assert practice("ax") == [("1 1", "same"), ("1 7", "different"), ("7 7", "same"), ("7 1", "different")]
    assert practice("abx")[:2] == [("1 7 1", "first"), ("1 7 7", "second")]


def test_practice_has_no_right_answer_where_none_is_known():
    assert practice(answers=("yes", "no")) == [("1", ""), ("7", "")] * 2
    assert practice(audio=Audio(channels="dichotic")) == [("1-7", ""), ("7-1", "")] * 2
    assert practice(dimensions=()) == [("1", "")] * 4


def test_a_crossed_cue_agrees_with_the_end_or_stays_in_the_middle():
    pitch = OnsetPitch(5, 100, 140)
    assert practice(dimensions=(pitch, F2))[:2] == [("3_1", "u"), ("3_7", "i")]
    assert practice(dimensions=(F2, replace(pitch, labels=("i", "u"))))[:2] == [("1_5", "u"), ("7_1", "i")]


def test_the_usual_instructions_name_the_keys_and_typed_ones_are_saved():
    assert "Press F for “u”.\nPress J for “i”." in Task(DESIGN, "identification").instructions
    typed = replace(DESIGN, experiment=Experiment(ax_instructions=AWKWARD_TEXT, practice=3, break_every=0))
    read = design_file.from_text(design_file.to_text(typed), Path())
    assert read.experiment == typed.experiment
    assert Task(read, "ax").instructions == AWKWARD_TEXT


@pytest.mark.parametrize(
    ("name", "message"), [("practice", "practice trials"), ("break_every", "between breaks")]
)
def test_negative_numbers_of_trials_are_refused(name, message):
    with pytest.raises(SynthError, match=message):
        Experiment(**{name: -1})


def test_lines_are_broken_also_in_a_script_without_spaces():
    assert wrapped("one other line\n\n" + "音" * 6, 10) == ["one other", "line", "", "音" * 4, "音" * 2]


def test_steps_that_are_choices_get_a_column_with_their_names(tmp_path):
    experiment = Experiment(programs=["psychopy", "jspsych"], tasks=["identification", "ax"])
    dimensions = (replace(F2, steps=3), Polarity())
    export(replace(DESIGN, dimensions=dimensions, experiment=experiment, report=False), tmp_path)
    for task, column in (("identification", "polarity_name"), ("ax", "polarity_name_2")):
        with (tmp_path / f"psychopy-{task}.csv").open(encoding="utf-8") as file:
            named = {(row[column.replace("_name", "")], row[column]) for row in csv.DictReader(file)}
        assert named == {("1", "original"), ("-1", "inverted")}
        assert f'"{column}": "inverted"' in (tmp_path / f"jspsych-{task}.html").read_text(encoding="utf-8")
