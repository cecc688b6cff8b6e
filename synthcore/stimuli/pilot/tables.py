"""Writing the answers and the fitted values as CSV files."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from synthcore.formats import atomic_write
from synthcore.stimuli.design import Design
from synthcore.stimuli.experiments.trials import Task
from synthcore.stimuli.pilot.analysis import Analysis, Boundary
from synthcore.stimuli.pilot.curves import fit_labelling, fit_peak
from synthcore.stimuli.pilot.fits import Fit
from synthcore.stimuli.pilot.responses import Response
from synthcore.stimuli.pilot.tallies import is_correct
from synthcore.stimuli.text_output import escape_formula, format_number

_Row = dict[str, str | float | None]


def save_answers(design: Design, responses: Sequence[Response], path: Path) -> None:
    """Write a row for each trial. The file can be opened again as a result file."""
    _write(path, (_answer_row(design, response) for response in responses))


def _answer_row(design: Design, response: Response) -> _Row:
    row: _Row = {"participant": response.listener, "task": response.task}
    row |= {f"sound_{n}": design.stem_of(*sound) for n, sound in enumerate(response.sounds, 1)}
    row["answer"] = response.answer
    if len(response.sounds) > 1:
        row["is_correct"] = is_correct(Task(design, response.task), response)
        endings = ["_1", "_2", "_3"]
    else:
        endings = ["_left", "_right"] if len(response.sounds[0]) > 1 else [""]
    for ending, index in zip(endings, (index for sound in response.sounds for index in sound), strict=False):
        row |= {column + ending: value for column, value in design.values_of(index).items()}
    return row


def save_fits(analysis: Analysis, path: Path) -> None:
    """Write a row for each boundary of the group, and for each of every listener."""
    _write(path, _fit_rows(analysis))


def _fit_rows(analysis: Analysis) -> Iterator[_Row]:
    fit_one = fit_labelling if analysis.task.name == "identification" else fit_peak
    for boundary in analysis.boundaries:
        if len(boundary.by_listener) > 1:
            yield _fit_row(analysis, boundary, "", boundary.fit)
        for listener, tally in boundary.by_listener.items():
            yield _fit_row(analysis, boundary, listener, fit_one(tally))


def _fit_row(analysis: Analysis, boundary: Boundary, listener: str, fit: Fit) -> _Row:
    low, high = fit.interval if fit.boundary is not None else (None, None)
    return {
        "participant": listener,
        "listeners": 1 if listener else len(boundary.by_listener),
        "task": analysis.task.name,
        "condition": boundary.condition,
        **dict(zip(("from_answer", "to_answer"), boundary.answers, strict=False)),
        "trials": round((boundary.by_listener[listener] if listener else boundary.tally).trials.sum()),
        "verdict": fit.verdict,
        "dimension": analysis.axis.title,
        "boundary": fit.boundary,
        "interval_low": low,
        "interval_high": high,
        "slope": fit.slope,
        "width_25_to_75": fit.width,
        "lapse_rate": fit.lapse_rate,
    }


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return escape_formula(value)
    return format_number(None if value is None or math.isinf(value) else float(value), 6)


def _write(path: Path, rows: Iterable[_Row]) -> None:
    cells = [{name: _cell(value) for name, value in row.items()} for row in rows]
    # Without the byte-order mark, Excel would misread IPA.
    text = io.StringIO("\ufeff")
    text.seek(1)
    columns = dict.fromkeys(name for row in sorted(cells, key=len, reverse=True) for name in row)
    writer = csv.DictWriter(text, columns)
    writer.writeheader()
    writer.writerows(cells)
    atomic_write.write_text(path, text.getvalue())
