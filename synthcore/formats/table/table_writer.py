"""From a sketch to a table's text."""

from dataclasses import replace

import numpy as np

from synthcore.engines.natural.amplitude_tracks import has_implied_amplitudes
from synthcore.formats.table.column_names import LENGTH_COLUMN
from synthcore.formats.table.decibel_columns import levels_like_klatts
from synthcore.formats.table.plain_columns import plain_sketch
from synthcore.formats.table.setting_lines import BARE_SETTINGS
from synthcore.formats.table.track_columns import cell_text, column_of
from synthcore.formats.tracks_alone import lost_voice_notes, with_synthetic_voice
from synthcore.model import track_rows
from synthcore.model.edits.engine_choice import without_tracks
from synthcore.model.engines import VOICES, unread_tracks
from synthcore.model.parameters import OPTIONAL_PARAMETERS
from synthcore.model.settings import SETTINGS
from synthcore.model.sketch import Sketch
from synthcore.model.track import TICKS_PER_SECOND, Floats

DELIMITER_BY_SUFFIX = {".txt": "\t", ".tsv": "\t", ".csv": ","}
_TRACKS_ALONE = "# This table holds the tracks alone and not the recorded voice."


def to_text(sketch: Sketch, delimiter: str = "\t", *, bare: bool = False, plain: bool = False) -> str:
    """Return a sketch's table under its settings and a header.

    `plain` gives the 18 columns of `plain_sketch`, under the rate, timing and seed. `bare` gives the 18
    columns alone. The recorded voice is written as the default one, since a table cannot hold it.
    """
    remarks = [_TRACKS_ALONE] if sketch.recording and sketch.recording.held else []
    sketch = with_synthetic_voice(sketch)
    if plain or (bare and has_implied_amplitudes(sketch)):
        sketch, _ = plain_sketch(sketch)
    elif bare:  # Without a header, a further column would have no name.
        sketch = without_tracks(
            replace(sketch, voice=BARE_SETTINGS["voice"], noise=BARE_SETTINGS["noise"]), OPTIONAL_PARAMETERS
        )
    times = table_times(sketch)
    columns = {LENGTH_COLUMN: list(map(cell_text, lengths_ms(times).tolist()))}
    above = remarks + [f"# {name} = {value}" for name, value in _non_default_settings(sketch).items()]
    for name, track in sketch.tracks.items():
        column = column_of(track, times)
        columns[name] = list(column.cells)
        is_unread = name in OPTIONAL_PARAMETERS and name in unread_tracks(sketch.voice, sketch.noise)
        if not plain and (is_unread or not column.shows_points):
            above.append(f"# points {name} = {' '.join(str(row + 1) for row in column.point_rows)}")
    if not any(" 0." in " ".join(["", *cells]) for cells in columns.values()):
        columns[LENGTH_COLUMN][-1] = "0.0"  # In a table with no such number, 1.125 could be taken for 1125.
    lines = list(map(delimiter.join, zip(*columns.values(), strict=True)))
    faint = levels_like_klatts({name: track.values for name, track in sketch.tracks.items()}, ())
    header = delimiter.join(f"{name} (linear)" if name in faint else name for name in columns)
    if delimiter == "\t" and not SETTINGS.keys().isdisjoint(_non_default_settings(sketch)):
        above[2:] = [f"{line}\t" for line in above[2:]]  # Gnumeric ignores tabs if many lines have none.
    return "\n".join(lines if bare else [*above, header, *lines]) + "\n"


def loss_notes(sketch: Sketch, *, bare: bool, plain: bool = False) -> tuple[str, ...]:
    """Return notes on what a table of this sketch does not hold."""
    lost, sketch = list(lost_voice_notes(sketch)), with_synthetic_voice(sketch)
    if plain or (bare and has_implied_amplitudes(sketch)):
        sketch, notes = plain_sketch(sketch)
        lost += notes
    if bare and (non_default := _non_default_settings(sketch)):
        dropped = ", ".join(f"{name} = {value}" for name, value in non_default.items())
        instead = ", ".join(f"{name} = {BARE_SETTINGS[name]}" for name in non_default)
        lost.append(f"a bare table drops {dropped}; it opens with {instead}, and so sounds different")
    if bare and (optional := [name for name in sketch.tracks if name in OPTIONAL_PARAMETERS]):
        lost.append(f"a bare table has 18 columns, and so drops {', '.join(optional)}")
    extras = ["markers"] * bool(sketch.markers) + ["link to the recording"] * bool(sketch.recording)
    if extras:
        lost.append(f"a table holds no {' and no '.join(extras)}; a .fsketch file does")
    return tuple(lost)


def table_times(sketch: Sketch) -> Floats:
    """Return the time of each row in seconds: the sketch's ends, and every breakpoint of any track."""
    return track_rows.row_times(*sketch.tracks.values(), ends=(0.0, sketch.duration))


def lengths_ms(times: Floats) -> Floats:
    """Return the column L for rows at these times. Its last value is 0."""
    return np.asarray(np.append(np.diff(np.rint(times * TICKS_PER_SECOND)), 0) / (TICKS_PER_SECOND / 1000))


def _non_default_settings(sketch: Sketch) -> dict[str, object]:
    """Return the settings that a table must state. Beside a voice with a noise of its own, any noise is."""
    has_companion = VOICES[sketch.voice].companion_noise is not None
    return {
        name: getattr(sketch, name)
        for name, default in BARE_SETTINGS.items()
        if getattr(sketch, name) != default or (name == "noise" and has_companion)
    }
