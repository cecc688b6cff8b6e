"""The .fsdesign format: a design with its sketches, as readable JSON.

It holds all that the sounds need, and names other files only as its sources and for their labels. A sketch
that shares the audio of the design's own sketch is written without it.
"""

import base64
import json
import re
import warnings
from collections.abc import Callable
from dataclasses import MISSING, Field, dataclass, fields
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin

from synthcore.formats import atomic_write, embedded_audio, fsketch, json_text, text_input
from synthcore.formats.file_errors import errors_with_path
from synthcore.formats.relative_paths import absolute_path, relative_name
from synthcore.model.edits.engine_choice import with_optional
from synthcore.model.edits.measurement import held_link
from synthcore.model.errors import SynthError, SynthWarning
from synthcore.model.limits import validate_choice
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import DIMENSIONS, Dimension, Morph
from synthcore.stimuli.held_recordings import hold_one_recording
from synthcore.stimuli.labels import with_labels_on_design
from synthcore.stimuli.mixing.sources import RecordedChannels
from synthcore.stimuli.morph_method import ASPECTS
from synthcore.stimuli.type_validation import TypeChecked, field_types

SUFFIX = ".fsdesign"
FORMAT = "fsdesign"
VERSION = 2

_KINDS = {kind.kind: kind for kind in DIMENSIONS}
_NUMBER_LIST = re.compile(r"\[\n[-+.,\de\s]+\]")
"""This finds an indented JSON list of numbers, so that it can be put on one line."""


def is_design(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def version_needed(design: Design) -> int:
    """Return the oldest format version that holds the design, so that older releases can open its file."""
    design = with_labels_on_design(design)
    morphs = [dimension for dimension in design.dimensions if isinstance(dimension, Morph)]
    if any(name in ASPECTS for morph in morphs for name in morph.tracks):
        return 2
    # A morph may name a track that neither sketch has.
    ends = (with_optional(morph.other, morph.tracks) for morph in morphs)
    parts = design, design.audio, design.experiment, *design.dimensions
    written = (each for part in parts for each in _written_fields(part))
    return max(
        *(fsketch.version_needed(sketch) for sketch in (design.sketch, *ends)),
        *(dimension.version for dimension in design.dimensions),
        *(int(each.metadata.get("version", 1)) for each in written),
    )


def _as_base64(sound: Sound) -> str:
    return base64.b64encode(embedded_audio.encode(sound)).decode()


def _from_base64(text: str) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise SynthError("a recording in the design is damaged; it must be one line of Base64") from None


def to_text(design: Design, folder: Path = Path(), store: Callable[[Sound], str] = _as_base64) -> str:
    """Return the content of a design's file. Other files are named relative to `folder`, its own.

    `store` gives the text that stands for a channel of another sound's recording.
    """
    design = with_labels_on_design(design)
    content = {"format": FORMAT, "version": version_needed(design)}
    content |= _to_json_value(design, design.sketch, folder, store)
    del content["sketch"]  # It comes last, after the few lines that people read.
    content["sketch"] = json.loads(fsketch.to_text(design.sketch, folder))
    return (
        _NUMBER_LIST.sub(
            lambda found: f"[{' '.join(found[0][1:-1].split())}]", json_text.as_json(content, indent=2)
        )
        + "\n"
    )


def save_design(design: Design, path: Path) -> None:
    atomic_write.write_text(path, to_text(design, path.parent))


def from_text(text: str, folder: Path, fetch: Callable[[str], bytes] = _from_base64) -> Design:
    """Return the design in a JSON text, whose other files are named relative to `folder`.

    `fetch` gives the encoded audio for a text from the `store` of `to_text`.
    """
    content = json_text.validate_header(json_text.parse_json(text), FORMAT, VERSION, "design")
    design: Design = _Reader(folder, _shared_audio(content), fetch).read(Design, content, "the design")
    return design


def read_design(path: Path) -> tuple[Design, tuple[str, ...]]:
    """Return the design, with notes on what had to be guessed."""
    text = text_input.read_text(path)
    with errors_with_path(path):
        return from_text(text, path.parent), text_input.encoding_notes(path)


def load_design(path: Path) -> Design:
    """Return the design, and issue a `SynthWarning` for each note on what had to be guessed."""
    design, notes = read_design(path)
    for note in notes:
        warnings.warn(f"{path}: {note}", SynthWarning, stacklevel=2)
    return design


def _shared_audio(content: dict[str, Any]) -> bytes | None:
    """Return the audio of the design's own sketch, if it has any."""
    if not (isinstance(entries := content.get("sketch"), dict) and "audio" in entries):
        return None
    return embedded_audio.encode(held_link(fsketch.from_json_value(dict(entries), Path()))[1].sound)


def _written_fields(value: TypeChecked) -> list[Field[Any]]:
    """Return all fields of version 1, and those later ones that do not have their default."""
    return [each for each in fields(value) if not each.metadata or getattr(value, each.name) != each.default]


def _to_json_value(value: Any, base: Sketch, folder: Path, store: Callable[[Sound], str]) -> Any:
    if isinstance(value, RecordedChannels):
        return [store(sound) for sound in value.sounds]
    if isinstance(value, Sketch):
        return json.loads(fsketch.to_text(value, folder, with_audio=not hold_one_recording(base, value)))
    if isinstance(value, Path):
        return relative_name(value, folder)
    if isinstance(value, TypeChecked):
        kind = {"kind": value.kind} if isinstance(value, Dimension) else {}
        names = (each.name for each in _written_fields(value))
        return kind | {name: _to_json_value(getattr(value, name), base, folder, store) for name in names}
    if isinstance(value, tuple):
        return [_to_json_value(item, base, folder, store) for item in value]
    return value


@dataclass(frozen=True)
class _Reader:
    """Builds the parts of a design from parsed JSON. `audio` serves the sketches that lack their own."""

    folder: Path
    audio: bytes | None
    fetch: Callable[[str], bytes]

    def read(self, hint: Any, value: Any, what: str) -> Any:
        """Return a value of the type `hint`. Error messages call it `what`."""
        if hint is Sketch:
            lacks_audio = isinstance(value, dict) and "audio" not in value
            return fsketch.from_json_value(value, self.folder, self.audio if lacks_audio else None)
        if hint is Path:
            return absolute_path(value, self.folder, "source files")
        if Dimension in get_args(hint) and isinstance(value, list):
            return [self._read_dimension(entries) for entries in value]
        if get_origin(hint) is tuple and isinstance(value, list):
            return [self.read(get_args(hint)[0], item, f"each of {what}") for item in value]
        if hint is RecordedChannels:
            if not (isinstance(value, list) and all(isinstance(text, str) for text in value)):
                raise SynthError(f"{what} must be a list with the audio of each channel")
            return RecordedChannels(tuple(embedded_audio.decode(self.fetch(text)) for text in value))
        if isinstance(hint, UnionType) and value is not None:
            return self.read(get_args(hint)[0], value, what)
        if not (isinstance(hint, type) and issubclass(hint, TypeChecked)):
            return value
        types = field_types(hint)
        required = tuple(
            f.name for f in fields(hint) if f.default is MISSING and f.default_factory is MISSING
        )
        json_text.check_entries(value, what, required, tuple(name for name in types if name not in required))
        return hint(**{name: self.read(types[name], entry, f'"{name}"') for name, entry in value.items()})

    def _read_dimension(self, entries: Any) -> Any:
        if not isinstance(entries, dict) or not isinstance(kind := entries.pop("kind", None), str):
            raise SynthError(f'a dimension must be an object with a "kind": {", ".join(_KINDS)}')
        validate_choice("a dimension's kind", kind, _KINDS)
        return self.read(_KINDS[kind], entries, f"the {kind} dimension")
