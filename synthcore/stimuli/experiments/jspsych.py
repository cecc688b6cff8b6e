"""A web page that runs a task with jsPsych 8."""

import json
from html import escape
from pathlib import Path
from string import Template

from synthcore.stimuli.experiments.trials import MESSAGES, SILENCE_BEFORE, Task, Trial
from synthcore.stimuli.text_output import escape_formula, load_template, new_text_file

INSTRUCTIONS = (
    "jsPsych: run `npm install` in this folder once, then open a jspsych-*.html file in a browser, or put "
    "the whole folder on a web server. The page asks for a participant code, unless its address ends in "
    "?participant=CODE. At the end the browser saves CODE-TASK-results.csv in its download folder. On a "
    "server too, that is on the listener's own computer: nothing reaches the server, so ask each listener "
    "to send you the file. Reaction times (rt) are in milliseconds, and count from the start of the trial's "
    "last sound file. Keys are taken once that sound has ended. A web server gives the more exact timing."
)

_PACKAGES = {
    "jspsych": "^8.2.0",
    "@jspsych/plugin-audio-keyboard-response": "^2.1.0",
    "@jspsych/plugin-html-button-response": "^2.1.0",
    "@jspsych/plugin-preload": "^2.1.0",
}

_PAGE_MESSAGES = {
    "participant": "Your participant code:",
    "start": "Start",
    "go_on": "Go on",
    "saved": "Your answers are in this file, in the download folder of this computer:",
    "send": "They have not been sent anywhere. Please give or send the file to the researcher.",
    "again": "Download the file again",
}


def write(task: Task, folder: Path) -> None:
    """Write the task's page, and a package.json that lists the scripts it needs."""
    experiment = task.design.experiment
    settings = {
        "task": task.name,
        "instructions": task.instructions.split("\n"),
        "question": task.question,
        "answers": task.answers,
        "repetitions": experiment.repetitions,
        "break_every": experiment.break_every,
        "gap_ms": round(1000 * experiment.gap),
        "silence_before_ms": round(1000 * SILENCE_BEFORE),
        "messages": MESSAGES | _PAGE_MESSAGES,
    }
    scripts = (f'<script src="node_modules/{name}/dist/index.browser.min.js"></script>' for name in _PACKAGES)
    head, tail = load_template("jspsych.html").template.split("$trials")
    with new_text_file(folder / f"jspsych-{task.name}.html") as file:
        file.write(
            Template(head).substitute(
                title=escape(task.design.name),
                scripts="\n".join(scripts),
                settings=_script_safe_json(settings, indent=2),
                practice="".join(_trial_line(task, trial) for trial in task.practice_trials()),
            )
        )
        file.writelines(_trial_line(task, trial) for trial in task.trials())
        file.write(tail)
    if not (folder / "package.json").exists():
        with new_text_file(folder / "package.json") as file:
            file.write(json.dumps({"private": True, "dependencies": _PACKAGES}, indent=2) + "\n")


def _trial_line(task: Task, trial: Trial) -> str:
    sounds = [stem + task.suffix for stem in trial.stems]
    values = trial.values | {column: escape_formula(name) for column, name in task.step_names(trial).items()}
    entry = {"sounds": sounds, "correct_key": task.correct_key(trial), "values": values}
    return f"  {_script_safe_json(entry)},\n"


def _script_safe_json(value: object, indent: int | None = None) -> str:
    """Return JSON in which no label can end the page's script."""
    return json.dumps(value, ensure_ascii=False, indent=indent).replace("<", "\\u003c")
