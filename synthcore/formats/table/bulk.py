"""The long middle of a table that a program wrote, read by numpy in one go."""

from collections.abc import Callable, Sequence

import numpy as np

from synthcore.formats.table.cells import SPACES, likely_delimiter
from synthcore.formats.table.layout import Layout
from synthcore.formats.table.numbers import decimal_marks
from synthcore.model.errors import FileError
from synthcore.model.track import Floats

_END_LINES = 2000
"""This many lines at either end are read cell by cell, since titles, headers and notes stand there."""

Parser = Callable[[list[str]], tuple[Layout, dict[str, Floats]]]


def read(lines: list[str], parse: Parser) -> tuple[Layout, dict[str, Floats], Sequence[int]]:
    """What `parse` gives, and the line of each row."""
    if len(lines) > 3 * _END_LINES and (found := _read_plain(lines, parse)):
        return found
    layout, columns = parse(lines)
    return layout, columns, [row.line for row in layout.rows]


def _read_plain(lines: list[str], parse: Parser) -> tuple[Layout, dict[str, Floats], Sequence[int]] | None:
    """None unless the middle has nothing but the tracks' numbers, in their own units."""
    middle, delimiter = lines[_END_LINES:-_END_LINES], likely_delimiter(lines)
    if not (middle[0].strip() and middle[-1].strip()):
        return None
    try:
        layout, ends = parse(lines[:_END_LINES] + lines[-_END_LINES:])
        numbers = np.loadtxt(
            middle, delimiter=None if delimiter == SPACES else delimiter, comments=None, ndmin=2
        )
    except (FileError, ValueError):
        return None
    before = [row.line for row in layout.rows if row.line <= _END_LINES]
    after = [row.line + len(middle) for row in layout.rows[len(before) :]]
    is_plain = (
        numbers.shape == (len(middle), len(layout.places))
        and max(layout.places.values()) < len(layout.places)
        and set(layout.factors.values()) <= {1}
        and decimal_marks(cell for row in layout.rows for cell in row.cells) == {"."}
        and np.isfinite(numbers).all()
    )
    if not (is_plain and before and after):
        return None
    columns = {name: np.insert(ends[name], len(before), numbers[:, at]) for name, at in layout.places.items()}
    return layout, columns, [*before, *range(_END_LINES + 1, _END_LINES + 1 + len(middle)), *after]
