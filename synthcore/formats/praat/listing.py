"""The text of Praat's formant, pitch and intensity listings, as copied from its Info window."""

import re
from itertools import pairwise

import numpy as np

from synthcore.formats.table import cells
from synthcore.formats.table.columns import named
from synthcore.formats.table.layout import cell_at
from synthcore.formats.table.numbers import decimal_marks, is_number, parse_number, plain_numbers
from synthcore.model.errors import FileError, SynthError, quoted
from synthcore.model.reference import INTENSITY, Contour, PraatObject
from synthcore.model.track import Floats

_TIME = re.compile(r"time[\W_]*(s|sec|ms)?\W*", re.IGNORECASE)
_MEASURE = re.compile(r"(f[0-9]|pitch|intensity)(?![a-z0-9])[\W_]*(.*?)\W*", re.IGNORECASE)
_UNDEFINED = ("--undefined--", "undefined", "?", "na", "nan", "")


def from_text(text: str, *, is_pitch_tier: bool) -> PraatObject | None:
    """None for text that is no listing. A PitchTier saved as a headerless spreadsheet is one too."""
    lines = text.split("\n")
    header = None if is_pitch_tier else _header(lines[:20])
    if header is None and not is_pitch_tier:
        return None
    at, delimiter = header or (0, cells.SPACES)
    rows = [row for row in cells.plain_rows(lines, delimiter) if row.line >= at and not row.is_comment]
    names = rows.pop(0).cells if header else ["Time_s", "F0_Hz"]
    time_at = next(n for n, name in enumerate(names) if _TIME.fullmatch(name))
    marks = decimal_marks(cell for row in rows for cell in row.cells)
    if not rows:
        raise FileError("the listing has no rows", line=at)
    times = _column(rows, time_at, "the time", marks) / (1000 if "ms" in names[time_at].lower() else 1)
    if (wrong := ~(np.diff(times, prepend=-np.inf) > 0)).any():
        raise FileError(
            "the times must rise from row to row, and none may be missing",
            line=rows[wrong.argmax()].line,
            column=time_at + 1,
        )
    contours = {}
    for n, name in enumerate(names):
        if key := _contour_name(name, at, n):
            values = _column(rows, n, key, marks)
            contours[key] = Contour(
                times, values if key == INTENSITY else np.where(values > 0, values, np.nan)
            )
    kind = "formant" if contours.keys() - {"F0", INTENSITY} else "pitch" if "F0" in contours else INTENSITY
    # A listing does not say where its sound starts and ends, but its times are the sound's.
    return PraatObject(
        f"{kind} listing", "", float(times[0]), float(times[-1]), dict(sorted(contours.items()))
    )


def _header(lines: list[str]) -> tuple[int, str] | None:
    """A row that names time and a measure, above a row of as many numbers. A title's words are not enough."""
    for delimiter in ("\t", ",", ";", cells.SPACES):
        rows = [row for row in cells.plain_rows(lines, delimiter) if not row.is_comment]
        if any((found := named(cell)) and found[0] == "Av" for row in rows for cell in row.cells[:200]):
            return None
        for row, below in pairwise(rows):
            names_columns = any(map(_TIME.fullmatch, row.cells)) and any(map(_MEASURE.fullmatch, row.cells))
            if names_columns and len(below.cells) <= len(row.cells) and any(map(is_number, below.cells)):
                return row.line, delimiter
    return None


def _contour_name(cell: str, line: int, at: int) -> str | None:
    if not (match := _MEASURE.fullmatch(cell)):
        return None
    name, unit = (
        {"pitch": "F0", "intensity": INTENSITY}.get(match[1].lower(), match[1].upper()),
        match[2].lower(),
    )
    if name == INTENSITY:
        return name if unit == "db" else None  # A Formant's own "intensity" column is not in dB.
    if unit not in ("", "hz", "hertz"):
        raise FileError(f"{name} is listed in {quoted(match[2])}; list it in Hertz", line=line, column=at + 1)
    return name


def _column(rows: list[cells.Row], at: int, what: str, marks: set[str]) -> Floats:
    values, texts = [], [cell_at(row, at) for row in rows]
    if "," not in marks and (plain := plain_numbers(texts)) is not None:
        return np.where(np.isfinite(plain), plain, np.nan)
    for row, cell in zip(rows, texts, strict=True):
        try:
            undefined = cell.lower() in _UNDEFINED
            values.append(
                np.nan if undefined else parse_number(cell, "fraction", marks or {"."}, thousands=False)
            )
        except SynthError as error:
            raise FileError(f"{what} {error}", line=row.line, column=at + 1) from None
    return np.where(np.isfinite(values), values, np.nan)
