"""The cells of a track's column in a table, and whether they show which rows are the track's points."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from synthcore.formats.table.breakpoint_rows import INTERPOLATED_DIGITS, breakpoint_mask, is_clear_corner
from synthcore.model import track_rows
from synthcore.model.track import Floats, Track

_MAX_CACHED_ROWS = 500


@dataclass(frozen=True)
class TrackColumn:
    """The text of a track's cells, and the rows of its points, counted from 0."""

    cells: tuple[str, ...]
    point_rows: tuple[int, ...]
    shows_points: bool
    """Whether a reader finds just these points as the corners of the column."""


def column_of(track: Track, times: Floats) -> TrackColumn:
    """Return a track's column for rows at these times."""
    return (_cached_column if len(times) <= _MAX_CACHED_ROWS else _column)(track, times.tobytes())


def _column(track: Track, times_bytes: bytes) -> TrackColumn:
    times = np.frombuffer(times_bytes)
    rows, values = track_rows.rows_of_points(track, times).tolist(), track_rows.column(track, times).tolist()
    cells = [cell_text(value, exact=False) for value in values]
    for row, value in zip(rows, track.values.tolist(), strict=True):
        cells[row] = cell_text(value)
    largest, seconds = max(track.highest, -track.lowest), times.tolist()
    if (rows[0], rows[-1]) != (0, len(times) - 1):
        shows_points = False
    elif not track.has_steps and all(is_clear_corner(seconds, values, row, largest) for row in rows[1:-1]):
        shows_points = True  # The other rows lie on the lines between these, so the slow search is needless.
    else:
        shows_points = np.flatnonzero(breakpoint_mask(times, np.array(cells, dtype=float))).tolist() == rows
    return TrackColumn(tuple(cells), tuple(rows), shows_points)


_cached_column = lru_cache(maxsize=64)(_column)  # The steps of a set share most of their tracks.


def cell_text(value: float, *, exact: bool = True) -> str:
    """Return the fewest digits that read back as the same number, or fewer if it need not be `exact`."""
    if exact:
        return repr(value).removesuffix(".0")
    text = f"{value:.{INTERPOLATED_DIGITS}g}"
    return cell_text(float(text)) if "e" in text else text
