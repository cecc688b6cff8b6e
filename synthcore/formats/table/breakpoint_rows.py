"""Which rows of a column are points of its track, and which merely lie on the line between them."""

from collections.abc import Sequence

import numpy as np

from synthcore.model.thinning import needed_points
from synthcore.model.track import Floats, Mask, outer_points

INTERPOLATED_DIGITS = 8
"""How many significant digits are written of a value that lies between two points."""

_RELATIVE_TOLERANCE = 10.0 ** (1 - INTERPOLATED_DIGITS)


def breakpoint_mask(times: Floats, values: Floats, listed: Sequence[int] | None = None) -> Mask:
    """Return which rows are points: the corners, with the first and last row or else the `listed` rows.

    `listed` has the rows, from 0, that the file names as the track's points. A list that has gone stale in a
    spreadsheet can add needless points, but cannot change the shape.
    """
    usable = outer_points(times)
    keep = np.zeros(len(times), dtype=bool)
    keep[[row for row in listed or () if 0 <= row < len(times)]] = True
    keep &= usable
    tolerance = _RELATIVE_TOLERANCE * float(np.abs(values).max())
    rows = np.zeros_like(usable)
    rows[usable] = needed_points(times[usable], values[usable], tolerance, keep[usable])
    for end, inner in ((0, 1), (-1, -2)) if keep.any() else ():
        kept = np.flatnonzero(rows)
        if not keep[end] and abs(values[kept[end]] - values[kept[inner]]) <= tolerance:
            rows[end] = False
    return rows


def is_clear_corner(times: Sequence[float], values: Sequence[float], row: int, largest: float) -> bool:
    """Return whether `breakpoint_mask` is sure to keep an inner row, even once the values are rounded.

    `largest` is the greatest magnitude in the column. Thinning at once keeps a row that lies two tolerances
    off the line between its neighbours, and rounding moves it by less than one.
    """
    part = (times[row] - times[row - 1]) / (times[row + 1] - times[row - 1])
    on_line = values[row - 1] + part * (values[row + 1] - values[row - 1])
    return abs(on_line - values[row]) > 4 * _RELATIVE_TOLERANCE * largest
