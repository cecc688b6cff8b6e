"""Loading and saving by a file's content and extension."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path

from synthcore.engines.rendering import render
from synthcore.formats import fsketch
from synthcore.formats.disk import read_text, write_text
from synthcore.formats.table import reader, writer
from synthcore.formats.wav import write_wav
from synthcore.model.errors import FileError, SynthError, SynthWarning, quoted
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound, amplified, fitting_gain_db

PathLike = str | os.PathLike[str]

SKETCH_SUFFIX = ".fsketch"
TABLE_DELIMITERS = {".txt": "\t", ".tsv": "\t", ".csv": ","}
SOUND_SUFFIX = ".wav"


@dataclass(frozen=True)
class Opened:
    sketch: Sketch
    kind: str
    """"sketch" or "table"."""
    notes: tuple[str, ...] = ()
    """What the file held that was left out."""


def load(path: PathLike) -> Sketch:
    """The sketch in a table or .fsketch file. Anything left out is reported as a `SynthWarning`."""
    opened = read(Path(path))
    _warn(path, opened.notes)
    return opened.sketch


def save(sketch: Sketch, path: PathLike, *, bare: bool = False) -> None:
    """Writes a .fsketch, a table (.txt, .tsv, .csv) or the sketch's sound (.wav), by the extension.

    `bare` writes a table's numbers alone. What a file cannot hold is reported as a `SynthWarning`.
    """
    _warn(path, write(sketch, Path(path), bare=bare))


def save_sound(sound: Sound, path: PathLike, *, fit: bool = False) -> float:
    """Writes a 16-bit WAV, and returns the gain in dB that was applied.

    A sound that would clip raises `ClippingError`, or with `fit` is turned down just enough.
    """
    if Path(path).suffix.lower() != SOUND_SUFFIX:
        raise FileError(f"sound is written as WAV, so the name must end in {SOUND_SUFFIX}", path)
    gain_db = fitting_gain_db(sound) if fit else 0.0
    write_wav(amplified(sound, gain_db), Path(path))
    return gain_db


def read(path: Path) -> Opened:
    text = read_text(path)
    try:
        if path.suffix.lower() == SKETCH_SUFFIX or text.lstrip().startswith(('{"', "{\n", '{ "')):
            return Opened(fsketch.from_text(text), "sketch")
        sketch, notes = reader.from_text(text)
        return Opened(sketch, "table", notes)
    except FileError as error:
        raise FileError(error.problem, path, error.line, error.column) from None
    except SynthError as error:
        raise FileError(str(error), path) from None


def write(sketch: Sketch, path: Path, *, bare: bool = False) -> tuple[str, ...]:
    """Returns what the file could not hold."""
    if not isinstance(sketch, Sketch):
        raise SynthError(f"save takes a sketch first, not {quoted(sketch)}; save_sound takes a sound")
    suffix = path.suffix.lower()
    if suffix in TABLE_DELIMITERS:
        write_text(path, writer.to_text(sketch, TABLE_DELIMITERS[suffix], bare=bare))
        return writer.losses(sketch, bare=bare)
    if bare:
        raise FileError(f"only a table can be bare; end the name in {' or '.join(TABLE_DELIMITERS)}", path)
    if suffix == SKETCH_SUFFIX:
        write_text(path, fsketch.to_text(sketch))
    elif suffix == SOUND_SUFFIX:
        save_sound(render(sketch), path)
    else:
        known = ", ".join([SKETCH_SUFFIX, *TABLE_DELIMITERS])
        raise FileError(f"the name must end in {known} or {SOUND_SUFFIX}", path)
    return ()


def _warn(path: PathLike, notes: tuple[str, ...]) -> None:
    for note in notes:
        warnings.warn(f"{path}: {note}", SynthWarning, stacklevel=3)
