"""Having Praat read a file of any form and encoding, in a child process."""

import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from synthcore import isolation
from synthcore.formats import binary_input, text_input
from synthcore.formats.praat import formant_path, short_text_parser, text_values, textgrid_repair
from synthcore.formats.recording import InMemoryRecording
from synthcore.isolation import Child, ChildDied
from synthcore.model.errors import FileError
from synthcore.model.reference import PraatObject

_TEXT_HEADER = re.compile(r'\s*(?:File type\s*=\s*)?"(?:ooTextFile|Praat chronological TextGrid)')
_DECIMAL_NUMBER = re.compile(r'"[^"]*"|![^\n]*|(?<![^\s=])(-?)(\d*)[.,](\d)')
"""It matches a number around its decimal mark.

It matches texts and comments too, so that they are skipped.
"""
_TABLE_KINDS = ("Table", "TableOfReal")


@dataclass(frozen=True)
class PraatFile:
    objects: tuple[PraatObject, ...]
    recording: InMemoryRecording | None
    """The first Sound among the objects."""
    tables: dict[int, str]
    """Each Table as tab-separated text, by its index among the objects."""
    results: dict[int, list[tuple[str, ...]]]
    """The stimulus, response and reaction time of each trial in each ResultsMFC, by its index."""
    notes: tuple[str, ...]


def is_praat_file(head: bytes) -> bool:
    """Return whether a file has Praat's header. No other goes to Praat, which would also open scripts."""
    return head.startswith(b"ooBinaryFile") or _TEXT_HEADER.match(text_input.decode(head)) is not None


def read_objects(path: Path, child: Child) -> PraatFile:
    """Return all the objects in a file. If Praat refuses it or crashes, raise `FileError`."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            return child.call(_read_in_child, path, Path(folder))
        except ChildDied:
            raise FileError("the file is damaged: Praat's reader crashed on it", path) from None


def _read_in_child(path: Path, folder: Path) -> PraatFile:
    import parselmouth

    copy = folder / "object"
    isolation.limit_memory()
    try:
        notes = _write_plain_copy(path, copy)
        read = parselmouth.praat.call("Read from file", str(copy))
        praat_objects = read if isinstance(read, list) else [read] if read else []
        sounds = [each for each in praat_objects if each.class_name == "Sound"]
        names = [each.name if len(praat_objects) > 1 else "" for each in praat_objects]
        found = tuple(
            _convert_object(each, name, folder) for each, name in zip(praat_objects, names, strict=True)
        )
        tables = {
            n: _table_text(each, folder)
            for n, each in enumerate(praat_objects)
            if each.class_name in _TABLE_KINDS
        }
        results = {
            n: _trials(each, folder)
            for n, each in enumerate(praat_objects)
            if each.class_name == "ResultsMFC"
        }
        return PraatFile(found, _recording(sounds[0], path) if sounds else None, tables, results, notes)
    except (parselmouth.PraatError, parselmouth.PraatFatal, MemoryError, ValueError, OverflowError) as error:
        reason = (str(error).replace(str(copy), path.name).splitlines() or ["out of memory"])[0].rstrip(".")
        line = re.search(r"line (\d+)", reason)
        raise FileError(f"Praat cannot read this file: {reason[:200]}", path, line and int(line[1])) from None


def _write_plain_copy(path: Path, copy: Path) -> tuple[str, ...]:
    """Copy a file in a form that Praat reads correctly, and return notes on what had to be repaired.

    Text is written as UTF-8. Praat skips a number written .5, and reads 0,5 as 0.
    """
    head, notes = binary_input.read_head(path), tuple[str, ...]()
    with binary_input.open_binary(path) as source, copy.open("wb") as target:
        if head.startswith(formant_path.BINARY_HEADER):
            text = formant_path.formant_of_binary(source.read()[len(formant_path.BINARY_HEADER) :])
        elif head.startswith(b"ooBinaryFile") or not is_praat_file(head):
            shutil.copyfileobj(source, target)
            return ()
        else:
            text, notes = textgrid_repair.repair(
                _DECIMAL_NUMBER.sub(_normalise_number, text_input.read_text(path).lstrip())
            )
            if newer := formant_path.TEXT_HEADER.match(text):
                text = formant_path.formant_of_text(text[newer.end() :])
        target.write(text.encode("utf-8", "replace") + b"\n")
    return notes


def _normalise_number(match: re.Match[str]) -> str:
    return match[0] if match[3] is None else f"{match[1]}{match[2] or 0}.{match[3]}"


def _convert_object(praat_object: Any, name: str, folder: Path) -> PraatObject:
    from parselmouth.praat import call

    praat_object = (
        call(praat_object, "Extract Formant") if praat_object.class_name == "FormantPath" else praat_object
    )
    kind = praat_object.class_name
    if kind not in short_text_parser.KINDS:
        return PraatObject(kind, name, getattr(praat_object, "xmin", 0.0), getattr(praat_object, "xmax", 0.0))
    if kind == "TextGrid":
        call(praat_object, "Convert to Unicode")  # Praat shows \as as ɑ, and so shall we.
    praat_object.save_as_short_text_file(str(folder / "short"))
    return short_text_parser.from_short_text(kind, name, text_input.read_text(folder / "short"))


def _table_text(praat_object: Any, folder: Path) -> str:
    from parselmouth.praat import call

    table = (
        call(praat_object, "To Table", "row") if praat_object.class_name == "TableOfReal" else praat_object
    )
    call(table, "Save as tab-separated file", str(folder / "table"))
    return text_input.read_text(folder / "table")


def _trials(results: Any, folder: Path) -> list[tuple[str, ...]]:
    results.save_as_short_text_file(str(folder / "short"))
    _, _, _, *values = map(str, text_values.values_in(text_input.read_text(folder / "short")))
    return list(zip(values[0::4], values[1::4], values[3::4], strict=True))


def _recording(sound: Any, path: Path) -> InMemoryRecording:
    samples = np.ascontiguousarray(sound.values.T, dtype=np.float32)
    return InMemoryRecording(
        path, "Praat Sound", samples, round(sound.sampling_frequency), round(sound.x1 - sound.dx / 2, 9)
    )
