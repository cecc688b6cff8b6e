"""Turning logged trials into responses to a design's stimuli, and refusing those of any other set."""

import re
import unicodedata
from collections import Counter
from functools import cached_property

from synthcore.model.errors import FileError, listed, quoted
from synthcore.stimuli.design import Design
from synthcore.stimuli.experiments.listening_copies import COPY_ENDING
from synthcore.stimuli.experiments.trials import Task, Trial
from synthcore.stimuli.pilot.responses import Response
from synthcore.stimuli.results.runs import LoggedTrial, Run

_TASK_BY_SOUND_COUNT = {1: "identification", 2: "ax", 3: "abx"}
_AROUND_A_STEM = re.compile(rf"^.*[/\\]|({COPY_ENDING})?(\.wav|\.flac|\.mp3|\.ogg)?$")
_VALUE_COLUMN = re.compile(r"(\w+_(hz|ms|db)|morph|place_tube)(_\d)*")
_CODE_PAGES = ("cp1252", "mac_roman", "cp1250", "cp1251")
_ADVICE = "put the result files into the folder to which their set was exported"


def _stem_of(file_name: str) -> str:
    """Return a sound's name in lower case, without folder, suffix and the ending of a listening copy."""
    return _AROUND_A_STEM.sub("", file_name.strip().lower())


class SetComparison:
    """Compares what files say with one design. Whatever does not fit raises `FileError`."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._spellings: dict[str, dict[str, str]] = {}
        self._trials: dict[str, list[Trial]] = {}

    @cached_property
    def _sources(self) -> dict[str, tuple[int, ...]]:
        return {self.design.stem_of(*indices).lower(): indices for indices in self.design.file_sources()}

    def task_of(self, run: Run, trial: LoggedTrial) -> Task:
        if len(trial.files) not in _TASK_BY_SOUND_COUNT:
            problem = f"a trial has {len(trial.files)} sounds, but identification, AX and ABX have 1, 2 and 3"
            raise FileError(problem, run.path, trial.line)
        return Task(self.design, _TASK_BY_SOUND_COUNT[len(trial.files)])

    def responses(self, run: Run, listener: str) -> list[Response]:
        """Return a response for each trial that was answered."""
        found = []
        for trial in run.trials:
            if not (trial.answer or trial.key):  # A row that Esc cut short may hold anything.
                continue
            task = self.task_of(run, trial)
            sounds = tuple(self._source_of(name, run, trial) for name in trial.files)
            self._check_values(sounds, run, trial)
            if answer := self._answer_of(task, run, trial):
                found.append(Response(listener, task.name, sounds, answer))
        self._check_dimensions(run)
        return found

    def has_values(self, run: Run) -> bool:
        """Return whether a run gives its sounds' values, which tell two sets of one name apart."""
        cells = run.trials[0].cells
        return any(name.lower() in cells or f"{name.lower()}_1" in cells for name in self.design.columns)

    def unplayed_sounds(self, run: Run) -> list[str]:
        """Return the names of the sounds that the run's task has, and the run has not."""
        played = {_stem_of(name) for trial in run.trials for name in trial.files}
        stems = (stem for trial in self._trials_of(run) for stem in trial.stems)
        return [stem for stem in dict.fromkeys(stems) if stem.lower() not in played]

    def full_length(self, run: Run) -> int:
        """Return the number of trials in the whole experiment on the run's task."""
        return len(self._trials_of(run)) * self.design.experiment.repetitions

    def has_the_practice_trials(self, run: Run) -> bool:
        practice = self.task_of(run, run.trials[0]).practice_trials()
        wanted = sorted([stem.lower() for stem in trial.stems] for trial in practice)
        return wanted == sorted(list(map(_stem_of, trial.files)) for trial in run.trials)

    def _trials_of(self, run: Run) -> list[Trial]:
        task = self.task_of(run, run.trials[0])
        if task.name not in self._trials:
            self._trials[task.name] = list(task.trials())
        return self._trials[task.name]

    def _source_of(self, name: str, run: Run, trial: LoggedTrial) -> tuple[int, ...]:
        if (source := self._sources.get(_stem_of(name))) is None:
            first, last = (self.design.stem_of(*[*self._sources.values()][end]) for end in (0, -1))
            raise FileError(
                f"these are results of another set: the sound {quoted(name)} is not among "
                f"{first} to {last}; {_ADVICE}",
                run.path,
                trial.line,
            )
        return source

    def _check_values(self, sounds: tuple[tuple[int, ...], ...], run: Run, trial: LoggedTrial) -> None:
        for number, (name, indices) in enumerate(zip(trial.files, sounds, strict=True), 1):
            values = self.design.values_of(indices[0]) if trial.cells and len(indices) == 1 else {}
            for column, value in values.items():
                cell = trial.cells.get(column.lower() + f"_{number}" * (len(sounds) > 1), "")
                if _contradicts(cell, value):
                    raise FileError(
                        f"these are results of another version of the set: {_stem_of(name)} had {column} "
                        f"{cell}, and now has {value:g}; open the design that these listeners heard",
                        run.path,
                        trial.line,
                    )

    def _check_dimensions(self, run: Run) -> None:
        """Refuse a run whose sounds have our names, but vary in something that the design does not."""
        if self.has_values(run):
            return
        for heading in filter(_VALUE_COLUMN.fullmatch, run.trials[0].cells):
            pairs = {(trial.files, trial.cells.get(heading)) for trial in run.trials}
            is_of_the_sounds = len(pairs) == len({files for files, _ in pairs}) < len(run.trials)
            if is_of_the_sounds and len({cell for _, cell in pairs}) > 1:
                problem = f"these are results of another set, whose sounds vary in {heading}; {_ADVICE}"
                raise FileError(problem, run.path)

    def _answer_of(self, task: Task, run: Run, trial: LoggedTrial) -> str:
        if task.name not in self._spellings:
            self._spellings[task.name] = _spellings(list(task.answers.values()))
        if trial.key:
            if trial.key in task.answers:
                return task.answers[trial.key]
            problem = f"the key {quoted(trial.key)} is none of this task's: {listed(list(task.answers))}"
            raise FileError(problem, run.path, trial.line)
        given, spellings = _plain(trial.answer), self._spellings[task.name]
        answer = spellings.get(given) or spellings.get(given.casefold())
        if answer or given in ("", "None", "null", "NA"):
            return answer or ""
        known = listed([quoted(each) for each in task.answers.values()])
        raise FileError(f"the answer {quoted(given)} is none of this set's: {known}", run.path, trial.line)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _spellings(answers: list[str]) -> dict[str, str]:
    """Return the answers by the texts that stand for them. A text that could be two of them is left out."""
    pairs = {(_plain(form), answer) for answer in answers for form in _forms_of(_plain(answer))}
    counts = Counter(form for form, _ in pairs)
    unique = {form: answer for form, answer in pairs if form and counts[form] == 1}
    return unique | {_plain(answer): answer for answer in answers}


def _forms_of(answer: str) -> list[str]:
    """Return what our programs and a spreadsheet can make of an answer."""
    forms = [answer.casefold(), "'" + answer, answer.replace('"', "")]
    for page in _CODE_PAGES:
        forms.append(answer.encode(page, "replace").decode("cp1252", "replace"))
        forms.append(answer.encode("utf-8", "replace").decode(page, "replace"))
    if re.fullmatch(r"[-+]?[0-9]+(\.[0-9]+)?", answer):
        numbers = [f"{float(answer):g}", str(float(answer))]
        forms += [*numbers, *(number.replace(".", ",") for number in numbers)]
    return forms


def _contradicts(cell: str, value: float) -> bool:
    """Return whether a cell holds another number, allowing for rounding and for marks between thousands."""
    found = re.fullmatch(r"-?[0-9]{1,15}(?:[.,]([0-9]{1,30}))?", cell.replace("\N{MINUS SIGN}", "-"))
    if not found:
        return False
    number, decimals = float(found[0].replace(",", ".")), len(found[1] or "")
    if abs(number - value) <= max(0.5001 * 10**-decimals, 1e-6):
        return False
    if decimals == 3:
        return abs(1000 * number - value) > 0.5
    return bool(decimals) or value % 1 == 0 or abs(number - 1000 * value) > 1e-6
