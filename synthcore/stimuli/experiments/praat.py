"""Praat's ExperimentMFC, version 7. The file is a fixed order of fields; the words between are comments.

Praat runs the experiments that are selected one after the other. A task's practice is therefore a file of its
own, and so are instructions that need several pages. Their names sort in the order in which they are run.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from synthcore.stimuli.experiments.line_breaks import width_of, wrapped
from synthcore.stimuli.experiments.trials import MESSAGES, SILENCE_BEFORE, Task, Trial
from synthcore.stimuli.text_output import new_text_file

INSTRUCTIONS = (
    "Praat: Open > Read from file, and choose all the praat-*.ExperimentMFC files of one task at once. With "
    "all of them selected, click Run: any instructions and practice come first. Afterwards select the last "
    "one alone, click Extract results, and save those yourself, since Praat saves nothing. Reaction times "
    "are in seconds, and count from the start of the trial's first sound file. Answers are taken also while "
    "the sounds play."
)

_LINE_WIDTH, _PAGE_LINES = 72, 12
"""Praat neither breaks nor shrinks its text. This much, and how to go on, fits a screen of 1280 by 720."""

_START, _GO_ON = "Click to start.", "Click to go on."

_SIGNS = {"\\": r"\bs", "'": r"\ap"} | {sign: f"\\{sign} " for sign in "%#_^$"}
"""How to write what Praat would take for italics, subscripts or special characters."""


@dataclass(frozen=True, kw_only=True)
class _Part:
    """What differs between the experiments of a task. One without trials shows just its two texts."""

    start: str
    end: str
    trials: Sequence[Trial] = ()
    order: str = "PermuteAll"
    repetitions: int = 1
    break_every: int = 0


def write(task: Task, folder: Path) -> None:
    for ending, lines in _files(task):
        with new_text_file(folder / f"praat-{task.name}{ending}.ExperimentMFC") as file:
            file.writelines(f"{line}\n" for line in ('"ooTextFile"', *lines))


def _files(task: Task) -> Iterator[tuple[str, Iterator[str]]]:
    """Yield what follows the task in each file's name, and the file's lines."""
    experiment, pages = task.design.experiment, _pages(task.instructions)
    text = pages[0] if len(pages) == 1 else task.question
    if len(pages) > 1:
        yield "-instructions", _collection_of_pages(task, pages)
    if practice := task.practice_trials():
        start, end = f"{text}\n\n{MESSAGES['practice']} {_START}", f"{MESSAGES['practice_end']}\n\n{_GO_ON}"
        yield "-practice", _lines(task, _Part(start=start, end=end, trials=practice))
    main = _Part(
        start=f"{text}\n\n{_START}",
        end=MESSAGES["end"],
        trials=list(task.trials()),
        order="PermuteBalancedNoDoublets",
        repetitions=experiment.repetitions,
        break_every=experiment.break_every,
    )
    yield "", _lines(task, main)


def _collection_of_pages(task: Task, pages: list[str]) -> Iterator[str]:
    """Yield a collection of experiments without trials, each of which shows two pages."""
    texts = [f"{page}\n\n{_GO_ON}" for page in pages] + [_GO_ON] * (len(pages) % 2)
    yield from ('"Collection"', f"size = {len(texts) // 2}")
    for first in range(0, len(texts), 2):
        name = f"praat-{task.name}-page-{first + 1}"
        yield from _lines(task, _Part(start=texts[first], end=texts[first + 1]), name)


def _pages(text: str) -> list[str]:
    """Return the text in pages that fit the screen. A page ends with a paragraph where it can."""
    lines, pages = wrapped(text.strip("\n"), _LINE_WIDTH), []
    while len(lines) > _PAGE_LINES:
        end = next((n for n in range(_PAGE_LINES, _PAGE_LINES // 2, -1) if not lines[n]), _PAGE_LINES)
        pages.append("\n".join(lines[:end]))
        lines = lines[end + (not lines[end]) :]
    return [page for page in (*pages, "\n".join(lines)) if page.strip()]


def _quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _quote_for_display(text: str) -> str:
    return _quote(re.sub(r".", lambda found: _SIGNS.get(found[0], found[0]), text))


def _lines(task: Task, part: _Part, name_in_collection: str = "") -> Iterator[str]:
    yield '"ExperimentMFC 7"'
    if name_in_collection:
        yield f"name = {_quote(name_in_collection)}"
    yield from ("blankWhilePlaying? <no>", f"stimuliAreSounds? <{'yes' if part.trials else 'no'}>")
    yield from _sound_lines("stimulus", task.suffix, (SILENCE_BEFORE, task.design.experiment.gap, 0))
    yield f"numberOfDifferentStimuli = {len(part.trials)}"
    yield from (f'    {_quote(",".join(trial.stems))} ""' for trial in part.trials)
    yield f"numberOfReplicationsPerStimulus = {part.repetitions}"
    yield from (f"breakAfterEvery = {part.break_every}", f"randomize = <{part.order}>")
    texts = {
        "start": part.start,
        "run": task.question,
        "pause": f"{MESSAGES['rest']} {_GO_ON}",
        "end": part.end,
    }
    yield from (f"{name}Text = {_quote_for_display(text)}" for name, text in texts.items())
    yield "maximumNumberOfReplays = 0"
    yield from (f'{button}Button = 0 0 0 0 "" ""' for button in ("replay", "ok", "oops"))
    # Praat starts no experiment that has no sound. One without trials names a sound that is never played.
    yield f"responsesAreSounds? <{'no' if part.trials else 'yes'}>"
    yield from _sound_lines("response", "" if part.trials else task.suffix, (0, 0, 0))
    unused = f'0 0 0 0 "" 0 "" {_quote(next(task.trials()).stems[0])}'
    buttons = list(_answer_buttons(task)) if part.trials else [unused]
    yield f"numberOfDifferentResponses = {len(buttons)}"
    yield from (f"    {button}" for button in buttons)
    yield "numberOfGoodnessCategories = 0"


def _answer_buttons(task: Task) -> Iterator[str]:
    width = 0.9 / len(task.answers)
    size = max(12, min(36, round(1100 * width / max(1, *map(width_of, task.answers.values())))))
    for n, (key, answer) in enumerate(task.answers.items()):
        left = 0.05 + n * width
        box = f"{left + 0.01:.3f} {left + width - 0.01:.3f} 0.35 0.6"
        yield f"{box} {_quote_for_display(answer)} {size} {_quote(key)} {_quote(answer)}"


def _sound_lines(kind: str, suffix: str, silences: tuple[float, float, float]) -> Iterator[str]:
    for field, text in (
        ("FileNameHead", ""),
        ("FileNameTail", suffix),
        ("CarrierBefore", ""),
        ("CarrierAfter", ""),
    ):
        yield f"{kind}{field} = {_quote(text)}"
    for field, seconds in zip(("Initial", "Medial", "Final"), silences, strict=True):
        yield f"{kind}{field}SilenceDuration = {seconds:g} seconds"
