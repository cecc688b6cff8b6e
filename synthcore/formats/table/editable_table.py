"""A sketch as a table that can be edited cell by cell. Values between points follow the points."""

from collections.abc import Container
from dataclasses import replace
from functools import cached_property

import numpy as np

from synthcore.formats.table import cells, column_tracks, decibel_columns, table_reader, table_writer
from synthcore.formats.table.column_names import (
    DECIBEL_UNITS,
    LENGTH_COLUMN,
    REQUIRED_COLUMNS,
    holds_thousands,
    may_be_decibels,
    measure_of,
    parse_column_name,
    unit_factor,
)
from synthcore.formats.table.number_parsing import decimal_marks, has_decibel_unit, parse_number
from synthcore.formats.table.row_retiming import link_after_new_lengths
from synthcore.formats.table.setting_lines import BARE_SETTINGS, TableSettings, read_settings
from synthcore.formats.table.track_columns import cell_text
from synthcore.formats.tracks_alone import with_synthetic_voice
from synthcore.model import track_rows
from synthcore.model.edits.engine_choice import with_engines
from synthcore.model.edits.points import Points, add_point, remove_points
from synthcore.model.edits.sample_rate import change_rate
from synthcore.model.errors import SynthError
from synthcore.model.parameters import PARAMETERS, in_group
from synthcore.model.reference import RecordingLink
from synthcore.model.sketch import Marker, Sketch
from synthcore.model.track import Floats, Indices

_ROUNDED_DURATION = 0.0005
"""A spreadsheet that rounds each L may change the duration by this many seconds."""


class EditableTable:
    """The table of one sketch, with rows counted from 0. Each edit returns a new sketch."""

    def __init__(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self.names = (LENGTH_COLUMN, *sketch.tracks)
        self.times = table_writer.table_times(sketch)
        self._columns: dict[str, Floats] = {LENGTH_COLUMN: table_writer.lengths_ms(self.times)}

    def column(self, name: str) -> Floats:
        """Return a column's value in each row."""
        if name not in self._columns:
            self._columns[name] = track_rows.column(self.sketch.tracks[name], self.times)
        return self._columns[name]

    @cached_property
    def point_rows(self) -> dict[str, Indices]:
        """The rows in which each track has its points."""
        return {
            name: track_rows.rows_of_points(track, self.times) for name, track in self.sketch.tracks.items()
        }

    def point_at(self, row: int, name: str) -> int | None:
        """Return the index of the track's point in a cell, or None for a mere value on the line."""
        own = self.point_rows.get(name, np.empty(0, dtype=np.intp))
        index = int(own.searchsorted(row))
        return index if index < len(own) and own[index] == row else None

    def text(self, row: int, name: str) -> str:
        """Return a cell as it would be written to a file."""
        exact = name == LENGTH_COLUMN or self.point_at(row, name) is not None
        return cell_text(float(self.column(name)[row]), exact=exact)

    def with_pasted_text(self, text: str, row: int, column: int) -> Sketch:
        """Return the sketch with a spreadsheet's cells pasted in, starting at this cell.

        A header row says which columns they go to, and a whole table replaces everything.
        """
        lines = text.replace("\r\n", "\n").replace("\r", "\n").strip("\n").split("\n")
        block = [[cell.strip() for cell in line.split("\t")] for line in lines]
        split = cells.split_table_rows(lines, cells.likely_delimiter(lines))
        if any(
            sum(parse_column_name(cell) is not None for cell in line.cells) >= len(REQUIRED_COLUMNS)
            for line in split[:10]
        ):
            return self._with_whole_table(text, read_settings(lines).values)
        heads = [head for cell in block[0] if (head := parse_column_name(cell))]
        if len(heads) == len(block[0]):
            return self.with_cells(block[1:], row, heads)
        return self.with_cells(block, row, [(name, "") for name in self.names[column:]])

    def with_cells(self, block: list[list[str]], row: int, heads: list[tuple[str, str]]) -> Sketch:
        """Return the sketch with a block of cells written from `row` down.

        `heads` gives the name and unit of each of the block's columns. An empty cell changes nothing.
        """
        extra = max(0, row + len(block) - len(self.times))
        if any(any(line[len(heads) :]) for line in block):
            raise SynthError("the cells reach past the last column; paste them further left")
        if extra and LENGTH_COLUMN not in dict(heads[: len(block[0])]):
            raise SynthError("the cells reach past the last row; to add rows, paste their L too")
        if absent := [name for name, _ in heads if name not in self.names]:
            raise SynthError(
                f"the sketch has no track {absent[0]}; add it, or the engine that reads it, first"
            )
        columns = {name: np.pad(self.column(name), (0, extra), mode="edge") for name in self.names}
        listed = {name: own.tolist() for name, own in self.point_rows.items()}
        marks = decimal_marks(cell for line in block for cell in line)
        given = {name: set(own) for name, own in listed.items()}
        in_decibels: dict[str, Floats] = {}
        for at, line in enumerate(block, row):
            for (name, unit), cell in zip(heads, line, strict=False):
                given.get(name, set()).update([at] if cell else [])
                if cell and may_be_decibels(name) and (unit in DECIBEL_UNITS or has_decibel_unit(cell)):
                    decibels = in_decibels.setdefault(name, np.full(len(columns[name]), np.nan))
                    decibels[at] = _parse_cell(cell, name, "db", marks, at)
                elif cell and (at >= len(self.times) or cell != self.text(at, name)):
                    columns[name][at] = _parse_cell(cell, name, unit, marks, at)
        try:
            columns |= _with_decibel_cells(columns, in_decibels, dict(heads))
            times = column_tracks.row_times(columns[LENGTH_COLUMN])
            new_times, along = times[: len(self.times)], self._times_to_interpolate_at(times)
            for name, fixed in given.items():
                columns[name] = _interpolate_other_rows(along, columns[name], np.array(sorted(fixed)))
            settings = _settings_of(self.sketch) | {"recording": self._link_at(new_times)}
            edited = column_tracks.sketch_from_columns(columns, TableSettings(settings, listed))
        except column_tracks.CellError as error:
            raise SynthError(f"row {error.row + 1}: {error}") from None
        return replace(edited, markers=self._markers_at(new_times))

    def with_row_after(self, row: int, name: str) -> tuple[Sketch, Points]:
        """Return the sketch with a new point halfway to the next row, and that point.

        The point is in the track `name`, and leaves the sound as it is.
        """
        row = min(row, len(self.times) - 2)
        if self.times[row + 1] - self.times[row] < 1e-6:
            raise SynthError("a row with L 0 is a step, and cannot be halved")
        return add_point(self.sketch, name, float(self.times[row : row + 2].mean()))

    def without_points(self, rows: range, names: list[str]) -> Sketch:
        """Return the sketch without the points among some cells. The other rows keep their times."""
        points = {
            name: np.flatnonzero(np.isin(own, rows)) for name, own in self.point_rows.items() if name in names
        }
        if not (points := {name: at for name, at in points.items() if len(at)}):
            raise SynthError("these cells hold no points, only values on the line between them")
        return remove_points(self.sketch, points)

    def _with_whole_table(self, text: str, stated: Container[str]) -> Sketch:
        """Return the sketch of a pasted table, over this one's recording. It has the `stated` settings.

        Over a recording, as many rows as this table has are the same rows, so another L is an edit of time.
        """
        sketch, _ = table_reader.from_text(text, _settings_of(with_synthetic_voice(self.sketch)))
        if "amplitudes" not in stated and self._would_replace_amplitudes(sketch):
            sketch = replace(sketch, amplitudes="drawn")
        times = table_writer.table_times(sketch)
        has_same_rows = len(times) == len(self.times)
        if has_same_rows and self.sketch.recording:
            sketch = replace(sketch, markers=self._markers_at(times), recording=self._link_at(times))
        else:
            markers = tuple(m for m in self.sketch.markers if m.time <= sketch.duration)
            sketch = replace(sketch, markers=markers, recording=self.sketch.recording)
        if "voice" in stated or not self.sketch.plays_recording:
            return sketch
        if not has_same_rows and abs(sketch.duration - self.sketch.duration) > _ROUNDED_DURATION:
            raise SynthError(
                f"the pasted table has {len(times)} rows over {sketch.duration * 1000:g} ms and this one has "
                f"{len(self.times)} over {self.sketch.duration * 1000:g} ms, so it does not say where to "
                "stretch the recording; keep either the number of rows or the duration"
            )
        return change_rate(with_engines(sketch, self.sketch.voice, sketch.noise), self.sketch.rate)

    def _markers_at(self, times: Floats) -> tuple[Marker, ...]:
        """Return the markers once the rows lie at other times."""
        return tuple(Marker(float(np.interp(m.time, self.times, times)), m.name) for m in self.sketch.markers)

    def _link_at(self, times: Floats) -> RecordingLink | None:
        """Return the link to the recording once the rows lie at other times."""
        return self.sketch.recording and link_after_new_lengths(self.sketch.recording, self.times, times)

    def _times_to_interpolate_at(self, times: Floats) -> Floats:
        """Return the times at which the values between points are found, given the rows' new `times`.

        Over a held recording they are the old times. Its measurements bend where a stretch begins, so a track
        that stayed straight there would become an edit of the sound.
        """
        if not (self.sketch.recording and self.sketch.recording.held):
            return times
        last = len(self.times) - 1
        return np.append(self.times, times[last + 1 :] - times[last] + self.times[last])

    def _would_replace_amplitudes(self, pasted: Sketch) -> bool:
        """Return whether a pasted table brings the first amplitudes into the sketch. They are no trims."""
        return _has_default_amplitudes(self.sketch) and not _has_default_amplitudes(pasted)


def _settings_of(sketch: Sketch) -> dict[str, object]:
    return {name: getattr(sketch, name) for name in BARE_SETTINGS}


def _has_default_amplitudes(sketch: Sketch) -> bool:
    return all(
        (sketch.tracks[name].values == PARAMETERS[name].default).all() for name in in_group("amplitude")
    )


def _interpolate_other_rows(times: Floats, values: Floats, fixed: Indices) -> Floats:
    """Return the column with every row that is not `fixed` on the line between the fixed rows around it."""
    after = fixed.searchsorted(np.arange(len(times)))
    left, right = fixed[np.maximum(after - 1, 0)], fixed[np.minimum(after, len(fixed) - 1)]
    span = times[right] - times[left]
    with np.errstate(invalid="ignore"):  # An infinite value is refused with its row just after this.
        line = values[left] + (values[right] - values[left]) * (times - times[left]) / np.where(
            span, span, np.inf
        )
    line = line.clip(values[fixed].min(), values[fixed].max())
    line[fixed] = values[fixed]
    return np.asarray(line)


def _with_decibel_cells(
    columns: dict[str, Floats], in_decibels: dict[str, Floats], units: dict[str, str]
) -> dict[str, Floats]:
    """Return the columns that have cells in dB, with those cells written in. The other rows are NaN there."""
    known = {name: np.where(np.isnan(values), -np.inf, values) for name, values in in_decibels.items()}
    linear, _ = decibel_columns.from_decibels(known, {name: units[name] for name in known})
    return {name: np.where(np.isnan(in_decibels[name]), columns[name], linear[name]) for name in known}


def _parse_cell(cell: str, name: str, unit: str, marks: set[str], row: int) -> float:
    factor = unit_factor(name, unit)
    try:
        if unit in DECIBEL_UNITS and may_be_decibels(name):
            return decibel_columns.parse_decibels(cell, marks, is_stated=True)
        return parse_number(cell, measure_of(name), marks, thousands=holds_thousands(name), factor=factor)
    except SynthError as error:
        raise SynthError(f"row {row + 1}: {name} {error}") from None
