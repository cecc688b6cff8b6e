"""An experiment for PsychoPy Builder, and the conditions files of its loops."""

import re
from collections.abc import Iterable
from pathlib import Path

from synthcore.stimuli.experiments.psychopy_builder import experiment_text
from synthcore.stimuli.experiments.trials import Task, Trial
from synthcore.stimuli.text_output import FORMULA_STARTS, format_number, new_csv_file, new_text_file

INSTRUCTIONS = (
    "PsychoPy: open a psychopy-*.psyexp file in Builder, and click Run. Leave it in this folder, with its "
    "conditions files and the sounds. The results go to the folder `data` here, also when Esc ends the "
    "experiment early. Reaction times (rt_s) are in seconds, and count from the start of the trial's last "
    "sound file. Keys are taken once that sound has ended."
)


def write(task: Task, folder: Path) -> None:
    conditions, practice_conditions = (f"psychopy-{task.name}{end}.csv" for end in ("", "-practice"))
    _write_conditions(task, task.trials(), folder / conditions, is_practice=False)
    if practice := task.practice_trials():
        _write_conditions(task, practice, folder / practice_conditions, is_practice=True)
    with new_text_file(folder / f"psychopy-{task.name}.psyexp") as file:
        file.write(experiment_text(task, conditions, practice_conditions))


def _write_conditions(task: Task, trials: Iterable[Trial], path: Path, *, is_practice: bool) -> None:
    shared = {"question": task.question}
    for n, (key, answer) in enumerate(task.answers.items(), 1):
        shared |= {f"key_{n}": key, f"label_{n}": _escape_label(answer)}
    with new_csv_file(path) as table:
        for done, trial in enumerate(trials):
            row = {f"sound_{n}": stem + task.suffix for n, stem in enumerate(trial.stems, 1)}
            row |= {column: format_number(value, 6) for column, value in trial.values.items()} | shared
            if trial.correct:
                row["correct_key"] = task.correct_key(trial)
            if len(trial.stems) > 1:
                row["gap_s"] = f"{task.design.experiment.gap:g}"
            row |= {column: _escape_label(name) for column, name in task.step_names(trial).items()}
            row |= {"task": task.name, "practice": str(int(is_practice))}
            table.writerows([row.keys(), row.values()][done > 0 :])


def _escape_label(label: str) -> str:
    """Return a label with a leading space if it would not be read as plain text.

    PsychoPy runs a cell in brackets as Python and reads NA as missing, and a spreadsheet runs formulas. A
    leading space stops all of these and, unlike an apostrophe, is not seen by a listener.
    """
    is_missing = re.fullmatch(r"(?i)#?n/?a|nan|null|none|true|false|<na>", label)
    return " " + label if is_missing or label.startswith(("[", "$", '"', *FORMULA_STARTS)) else label
