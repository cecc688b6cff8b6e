"""Results in rows and columns: Praat's collected table, and the files of PsychoPy and jsPsych.

They may have been through a spreadsheet, which changes separators, quotes and numbers.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from synthcore.model.errors import FileError
from synthcore.stimuli.results.runs import LoggedTrial, Run

Row = tuple[int, dict[str, str]]
"""A row's line in the file, and its cells by their headings in lower case."""

_DELIMITERS = ",\t;|"
_MOST_TITLE_LINES = 30
_SOUND_COLUMNS = ("sound_1", "sound_2", "sound_3")
_LISTENER_COLUMNS = ("participant", "subject", "listener")
_NO_KEY = ("", "none", "[]", "na", "nan", "null")


def runs_in_table(text: str, path: Path) -> list[Run] | None:
    """Return each listener's trials without the practice, or None if the text is no table of results."""
    rows = _rows(text, path)
    if rows is None:
        return None
    if is_from_praat := bool(rows) and _is_praat_header(list(rows[0][1])):
        rows = [row for row in rows if row[1].get("stimulus")]
    else:
        rows = [row for row in rows if _files_of(row[1]) and not _is_practice(row[1])]
    key_columns, by_listener = _answering_columns(rows), dict[str, list[LoggedTrial]]()
    listener = ""
    for row in rows:
        listener = _listener_of(row) or listener  # PsychoPy names nobody in a trial that Esc cuts short.
        trial = _praat_trial(*row) if is_from_praat else _trial(*row, key_columns)
        by_listener.setdefault(listener, []).append(trial)
    return [Run(path, listener, tuple(trials), is_from_praat) for listener, trials in by_listener.items()]


def _rows(text: str, path: Path) -> list[Row] | None:
    """Return the rows under the first header of results. Files that were joined repeat their header."""
    top = text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]
    for number, line in enumerate(top):
        for delimiter in _DELIMITERS:
            header = _headings(line.replace('"', "").split(delimiter))
            if _is_header(header):
                body = text.split("\n", number)[-1]
                try:
                    return list(_under_headers(_records(body, delimiter, header), number))
                except csv.Error:
                    raise FileError(
                        "a quotation mark is not closed, so the file is damaged or cut short", path
                    ) from None
    return None


def _records(text: str, delimiter: str, header: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Yield each record with the number of its last line."""
    if delimiter == "\t" and _is_praat_header(header):
        # Praat quotes nothing here, and an answer may start with a quotation mark.
        for number, line in enumerate(text.split("\n"), 1):
            yield number, [_unquoted(cell) for cell in line.split("\t")]
        return
    if len(next(csv.reader(io.StringIO(text), delimiter=delimiter))) == 1:
        # A spreadsheet that expects another separator takes each line for one cell, and quotes it.
        text = "\n".join(map(_unquoted, text.split("\n")))
    # Where the header has no such spaces, one before a quotation mark belongs to a label.
    is_spaced = delimiter + " " in text.partition("\n")[0]
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=is_spaced)
    for cells in reader:
        if any(cell.count(delimiter) >= len(header) - 1 and "\n" in cell for cell in cells):
            raise csv.Error
        yield reader.line_num, cells


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _under_headers(records: Iterator[tuple[int, list[str]]], lines_above: int) -> Iterator[Row]:
    header: list[str] = []
    for line, cells in records:
        if _is_header(headings := _headings(cells)):
            header = headings
        elif any(cell.strip() for cell in cells):
            padded = [cell.strip() for cell in cells] + [""] * len(header)
            yield lines_above + line, dict(zip(header, padded, strict=False))


def _headings(cells: list[str]) -> list[str]:
    return [cell.strip().lower() for cell in cells]


def _is_header(headings: list[str]) -> bool:
    has_answers = "answer" in headings or any(heading.endswith(".keys") for heading in headings)
    return _is_praat_header(headings) or (has_answers and ("sounds" in headings or "sound_1" in headings))


def _is_praat_header(headings: list[str]) -> bool:
    return {"stimulus", "response"} <= set(headings) and {"sounds", "trial_type"}.isdisjoint(headings)


def _listener_of(row: Row) -> str:
    name = next(filter(None, map(row[1].get, _LISTENER_COLUMNS)), "")
    return unicodedata.normalize("NFC", name.removeprefix("'"))


def _praat_trial(line: int, cells: dict[str, str]) -> LoggedTrial:
    """Praat writes ? for no answer, but so does a spreadsheet for an IPA letter. Only that took any time."""
    answer, time = cells.get("response", ""), cells.get("reactiontime", "")
    is_unanswered = answer == "?" and not re.search("[1-9]", time)
    return LoggedTrial(line, tuple(cells["stimulus"].split(",")), "" if is_unanswered else answer, time)


def _files_of(cells: dict[str, str]) -> tuple[str, ...]:
    listed = tuple(filter(None, map(cells.get, _SOUND_COLUMNS)))
    return listed or tuple(cells.get("sounds", "").split())


def _is_practice(cells: dict[str, str]) -> bool:
    """Our experiments have a column for it. In a user's own, the loop or the keyboard has such a name."""
    if re.fullmatch(r"(?i)1([.,]0+)?|true|yes", cells.get("practice", "")):
        return True
    filled = (heading for heading, cell in cells.items() if cell)
    return "answer" not in cells and any(re.search(r"prac.*\.(keys|thisn)$", heading) for heading in filled)


def _trial(line: int, cells: dict[str, str], key_columns: list[str]) -> LoggedTrial:
    files = _files_of(cells)
    if "answer" in cells:
        time = cells.get("rt") or cells.get("rt_s", "")
        return LoggedTrial(line, files, cells["answer"], time, cells=cells)
    column = next((name for name in key_columns if cells.get(name)), "")
    key, time = _first_key(cells.get(column, "")), cells.get(column.removesuffix("keys") + "rt", "")
    answer = _meanings(cells).get(key, "")
    return LoggedTrial(line, files, answer, time, "" if answer else key, cells)


def _answering_columns(rows: list[Row]) -> list[str]:
    """Return the columns of keys that hold answers, unlike those of a keyboard that ends a break."""
    pressed = [
        (name, key in _meanings(cells) or key in ("f", "j"))
        for _, cells in rows
        for name, cell in cells.items()
        if name.endswith(".keys") and (key := _first_key(cell))
    ]
    answering = [name for name, is_answer in pressed if is_answer]
    return list(dict.fromkeys(answering or [name for name, _ in pressed]))


def _meanings(cells: dict[str, str]) -> dict[str, str]:
    """Return the answers by their keys, as the columns of our conditions file give them."""
    keys = ((_first_key(cells.get(f"key_{n}", "")), cells.get(f"label_{n}", "")) for n in range(1, 10))
    return {key: label for key, label in keys if key}


def _first_key(cell: str) -> str:
    """Return the key in a cell such as f, ['f', 'j'] or num_1, or "" if there is none."""
    if cell.lower() in _NO_KEY:
        return ""
    found = re.search(r"(?:num_)?(\w+)", cell.lower())
    return found[1] if found else cell
