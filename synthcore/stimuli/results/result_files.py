"""Reading result files, whichever program wrote them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from synthcore.formats import binary_input, text_input, workbook
from synthcore.formats.praat import praat_reader
from synthcore.isolation import Child
from synthcore.model.errors import FileError, SynthError, counted, listed
from synthcore.stimuli import design_file
from synthcore.stimuli.design import Design
from synthcore.stimuli.pilot.responses import Response
from synthcore.stimuli.results.result_tables import runs_in_table
from synthcore.stimuli.results.runs import LoggedTrial, Run
from synthcore.stimuli.results.set_comparison import SetComparison
from synthcore.stimuli.set_folder import DESIGN_FILE

SUFFIXES = (".csv", ".tsv", ".txt", ".ResultsMFC", ".Table", ".Collection", ".xlsx")

_MOST_NAMES_IN_A_NOTE = 4
_PRAAT_NAME = "praat-"
"""Results have a name that starts so until they are renamed in Praat."""


@dataclass(frozen=True)
class Results:
    """The answers in some files, the design whose sounds they concern, and notes for the user."""

    design: Design
    responses: tuple[Response, ...]
    notes: tuple[str, ...]
    may_be_outdated: bool = False
    """Whether some answers are older than the export, and so may be to other sounds of the same names."""


def read_results(paths: Sequence[Path], design: Design | None) -> Results:
    """Return the answers in these files.

    They concern the exported design in the files' folder or the one above it, and else `design`.
    """
    if not paths:
        raise SynthError("no result file was chosen")
    with Child() as child:
        by_file = [(path, _runs_in_file(path, child)) for path in paths]
    runs = [run for _, own in by_file for run in own]
    notes = _note("there are no trials, or only practice, in", [p.name for p, own in by_file if not own])
    refusals = []
    for candidate, source in _candidate_designs(paths, design):
        try:
            results = _results(runs, SetComparison(candidate), source)
        except SynthError as error:
            refusals.append(error)
        else:
            return replace(results, notes=(*notes, *results.notes))
    if refusals:
        raise refusals[0]
    raise FileError(
        f"there is no {DESIGN_FILE} beside this file or one folder up; open the set that these results are "
        "of, or put them into the folder to which it was exported",
        paths[0],
    )


def _runs_in_file(path: Path, child: Child) -> list[Run]:
    head, runs = binary_input.read_head(path), list[Run]()
    if praat_reader.is_praat_file(head):
        file = praat_reader.read_objects(path, child)
        for index, rows in file.results.items():
            trials = (
                LoggedTrial(None, tuple(names.split(",")), answer, time) for names, answer, time in rows
            )
            runs.append(Run(path, file.objects[index].name, tuple(trials), is_from_praat=True))
        texts = list(file.tables.values())
    elif workbook.is_workbook(path, head):
        texts = list(workbook.read(path, child).sheets.values())
    else:
        texts = [text_input.read_text(path)]
    tables = [table for text in texts if (table := runs_in_table(text, path)) is not None]
    if not (runs or tables):
        raise FileError(
            "this file holds no results; choose a ResultsMFC or its table from Praat, or the CSV file that "
            "PsychoPy or jsPsych wrote when a listener had finished",
            path,
        )
    return [run for each in (runs, *tables) for run in each if run.trials]


def _candidate_designs(paths: Sequence[Path], given: Design | None) -> Iterator[tuple[Design, Path | None]]:
    """Yield the design that was exported with the files and its path, and then the given one."""
    exported: dict[Path, Design] = {}
    for folder in dict.fromkeys(path.resolve().parent for path in paths):
        places = (place / DESIGN_FILE for place in (folder, folder.parent))
        if (file := next(filter(Path.is_file, places), None)) and file not in exported:
            exported[file] = design_file.read_design(file)[0]
    for file, design in exported.items():
        first_file, first = next(iter(exported.items()))
        if _sounds_of(design) != _sounds_of(first):
            raise SynthError(
                f"these are results of two different sets, in {first_file.parent} and {file.parent}; "
                "open those of one set at a time"
            )
    for file in list(exported)[:1]:
        yield exported[file], file
    if given:
        yield given, None


def _sounds_of(design: Design) -> object:
    """Return what two exports of one set share, even if they are for different programs."""
    return design.name, design.choices, design.shape, [design.values_of(n) for n in range(design.count)]


def _results(runs: list[Run], comparison: SetComparison, source: Path | None) -> Results:
    runs = [part for run in runs for part in _split_by_length(run, comparison)]
    practice = [run for run in runs if _is_praat_practice(run, comparison)]
    runs, repeats = _without_repeats([run for run in runs if run not in practice], comparison)
    responses: list[Response] = []
    for run, listener in zip(runs, _listener_names(runs), strict=True):
        responses += comparison.responses(run, listener)
    unanswered = sum(len(run.trials) for run in runs) - len(responses)
    if not responses:
        raise SynthError("no trial was answered" if unanswered else "there are no trials, or only practice")
    by_name = [run for run in runs if not comparison.has_values(run)]
    outdated = _note(
        "these may not be the steps that were heard, since the set was exported again after the saving of",
        _older_than(source, by_name),
    )
    notes = [
        *outdated,
        *_note("practice was left out:", list(map(_title, practice))),
        *_note("answers that were there twice count once:", list(map(_title, repeats))),
        *[f"{counted(unanswered, 'trial has', 'trials have')} no answer"] * bool(unanswered),
        *_doubts(by_name, comparison, source),
    ]
    return Results(comparison.design, tuple(responses), tuple(notes), bool(outdated))


def _split_by_length(run: Run, comparison: SetComparison) -> list[Run]:
    """Part the results that have one subject in a Praat table.

    They are several listeners' if they were not renamed, or one listener's practice and experiment.
    """
    if not (run.is_from_praat and run.trials[0].line):
        return [run]
    length = comparison.full_length(run)
    if 0 < length < len(run.trials):
        parts = [replace(run, trials=own) for own in (run.trials[:-length], run.trials[-length:])]
        if comparison.has_the_practice_trials(parts[0]) and len(run.trials) % length:
            return parts
    if not length or len(run.trials) % length:
        return [run]
    parts = [replace(run, trials=run.trials[at : at + length]) for at in range(0, len(run.trials), length)]
    is_sorted = any(map(comparison.unplayed_sounds, parts))
    return [run] if is_sorted else parts


def _is_praat_practice(run: Run, comparison: SetComparison) -> bool:
    """Praat's practice and its pages of instructions are experiments of their own."""
    if not run.is_from_praat:
        return False
    name = (run.listener or run.path.stem).lower()
    if name.endswith(("-practice", "-instructions")):
        return True
    is_whole = len(run.trials) == comparison.full_length(run) and not comparison.unplayed_sounds(run)
    return not is_whole and ("practice" in name or comparison.has_the_practice_trials(run))


def _without_repeats(runs: list[Run], comparison: SetComparison) -> tuple[list[Run], list[Run]]:
    """Return the runs that count, and those that are an earlier one again, perhaps saved in another form."""
    kept, repeats, seen = [], [], dict[object, list[Run]]()
    for run in runs:
        times = tuple(
            _leading_digits(trial.reaction_time) for trial in run.trials if trial.answer or trial.key
        )
        alike = seen.setdefault((tuple(comparison.responses(run, "")), times), [])
        # Two listeners may give the same answers, but not after the same varying times.
        if any(len(set(times)) > 2 or len({other.listener, run.listener} - {""}) < 2 for other in alike):
            repeats.append(run)
        else:
            kept.append(run)
            alike.append(run)
    return kept, repeats


def _leading_digits(number: str) -> str:
    """Return what is left of a number after any spreadsheet has read and written it."""
    return re.sub(r"\D", "", number).lstrip("0")[:3].rstrip("0")


def _listener_names(runs: list[Run]) -> list[str]:
    """Name each run's listener. A name that nobody typed for a listener is numbered if it comes again."""
    names, counts = [], Counter[str]()
    stems = Counter(path.stem for path in {run.path for run in runs})
    for run in runs:
        folder = f"{run.path.absolute().parent.name}/" * (stems[run.path.stem] > 1)
        name = run.listener or folder + run.path.stem
        counts[name] += not run.listener or run.listener.startswith(_PRAAT_NAME)
        names.append(f"{name} ({counts[name]})" if counts[name] > 1 else name)
    return names


def _doubts(runs: list[Run], comparison: SetComparison, source: Path | None) -> list[str]:
    """Return notes on runs that only their sounds' names tie to the design, or refuse them."""
    partial = [(run, sounds) for run in runs if (sounds := comparison.unplayed_sounds(run))]
    for run, sounds in partial:
        if run.is_from_praat and source is None:
            raise FileError(
                f"these may be results of another set, since {sounds[0]} is not in them; if they are of "
                "this one, put them into the folder to which it was exported",
                run.path,
            )
    notes = _note("some of the set's sounds do not occur in", [_title(run) for run, _ in partial])
    if source is None:
        names = [run.path.name for run in runs]
        return notes + _note("the set is taken to be unchanged since it was played for", names)
    return notes


def _older_than(source: Path | None, runs: list[Run]) -> list[str]:
    """Return the names of the files that were saved before the design was exported."""
    with suppress(OSError):
        if source:
            return [run.path.name for run in runs if run.path.stat().st_mtime < source.stat().st_mtime - 2]
    return []


def _title(run: Run) -> str:
    return f"{run.listener} in {run.path.name}" if run.listener else run.path.name


def _note(start: str, names: list[str]) -> list[str]:
    """Return a note that ends in the names, or none if there are none."""
    names = list(dict.fromkeys(names))
    if len(names) > _MOST_NAMES_IN_A_NOTE:
        names[_MOST_NAMES_IN_A_NOTE - 1 :] = [f"{len(names) - _MOST_NAMES_IN_A_NOTE + 1} more"]
    return [f"{start} {listed(names)}"] if names else []
