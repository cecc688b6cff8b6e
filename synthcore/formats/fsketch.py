"""The .fsketch format: a whole sketch as readable JSON."""

import base64
import re
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from synthcore.formats import embedded_audio
from synthcore.formats.json_text import as_json, check_entries, is_number, parse_json, validate_header
from synthcore.formats.relative_paths import absolute_path, relative_name
from synthcore.formats.text_input import MAX_TEXT_BYTES
from synthcore.model.engines import DEFAULT_ENGINES
from synthcore.model.errors import SynthError
from synthcore.model.held_recording import MEASURED_TRACKS, HeldRecording
from synthcore.model.parameters import BANDWIDTHS, OPTIONAL_PARAMETERS, PARAMETERS, parameter_named
from synthcore.model.reference import AnalysisSettings, RecordingLink
from synthcore.model.settings import DEFAULT_SETTINGS
from synthcore.model.sketch import Marker, Sketch
from synthcore.model.spectral_gains import SpectralGains
from synthcore.model.time_map import UNCHANGED_TIME, TimeMap
from synthcore.model.track import Track

SUFFIX = ".fsketch"
FORMAT = "fsketch"
VERSION = 2

_SETTINGS = ("duration", "rate", "timing", "seed")
_REQUIRED = (*_SETTINGS, "tracks")
_OPTIONAL_SETTINGS = {**DEFAULT_ENGINES, **DEFAULT_SETTINGS}
"""These are written only where they differ from the default."""
_HELD_ENTRIES = ("measured", "audio_start", "audio")
_GAINS_ENTRY = "spectral_gains"
_MAX_AUDIO_CHARACTERS = MAX_TEXT_BYTES * 7 // 8

_ENGINES_OF_VERSION_1 = {"sinusoids", "lf", "polynomial", "rosenberg", "phase", "filtered", "waveforms"}
TRACKS_OF_VERSION_1 = {
    *PARAMETERS,
    *("Rd", "Oq", "Ret", "Skew", "Flut", "Jit", "Shim", "Ah", "Mod", "Dens"),
    *(f"{stem}{number}" for stem in ("B", "Pn", "Fn", "aFn") for number in range(1, 6)),
}


def version_needed(sketch: Sketch) -> int:
    """Return the oldest format version that holds the sketch, so that older releases can open its file."""
    is_old = (
        {sketch.voice, sketch.noise} <= _ENGINES_OF_VERSION_1
        and sketch.tracks.keys() <= TRACKS_OF_VERSION_1
        and all(getattr(sketch, name) == default for name, default in DEFAULT_SETTINGS.items())
        and not (sketch.recording and (sketch.recording.is_retimed or sketch.recording.held))
        and not sketch.locked
    )
    return 1 if is_old else 2


def to_text(sketch: Sketch, folder: Path, *, with_audio: bool = True) -> str:
    """Return a sketch as JSON, with a line for each setting, marker and track so that versions compare well.

    Links are written relative to `folder`, the file's own. A caller that leaves the audio out must keep it
    itself, and hand it to `from_text`.
    """
    head = {"format": FORMAT, "version": version_needed(sketch)} | {
        name: getattr(sketch, name) for name in _SETTINGS
    }
    head |= {
        name: getattr(sketch, name)
        for name, default in _OPTIONAL_SETTINGS.items()
        if getattr(sketch, name) != default
    }
    head |= {"recording": _link_entries(sketch.recording, folder)} if sketch.recording else {}
    head |= {"locked": sketch.locked} if sketch.locked else {}
    markers = [as_json({"time": marker.time, "name": marker.name}) for marker in sketch.markers]
    entries = [f"{as_json(name)}: {as_json(value)}" for name, value in head.items()]
    entries += [f'"markers": [{_indented_lines(markers, 2)}]', _tracks_entry("tracks", sketch.tracks)]
    if sketch.recording and (held := sketch.recording.held):
        measured = {**held.measured, **dict(zip(BANDWIDTHS, held.bandwidths, strict=True))}
        entries += [_tracks_entry("measured", measured), f'"audio_start": {as_json(held.start)}']
        if held.spectral_gains:
            gains = {name: values.tolist() for name, values in vars(held.spectral_gains).items()}
            entries += [f'"{_GAINS_ENTRY}": {as_json(gains)}']
        entries += [f'"audio": "{_audio_text(held)}"'] if with_audio else []
    return f"{{{_indented_lines(entries, 1)}}}\n"


def _tracks_entry(key: str, tracks: Mapping[str, Track]) -> str:
    lines = [f"{as_json(name)}: {as_json(_points(track))}" for name, track in tracks.items()]
    return f'"{key}": {{{_indented_lines(lines, 2)}}}'


def _points(track: Track) -> dict[str, list[float]]:
    return {"times": track.times.tolist(), "values": track.values.tolist()}


def _audio_text(held: HeldRecording) -> str:
    text = base64.b64encode(embedded_audio.encode(held.sound)).decode()
    if len(text) > _MAX_AUDIO_CHARACTERS:
        raise SynthError(
            f"the recording takes {len(text) >> 20} MB, but a sketch file has room for "
            f"{_MAX_AUDIO_CHARACTERS >> 20} MB; crop the sketch, or save it in parts"
        )
    return text


def _indented_lines(entries: list[str], depth: int) -> str:
    lines = ",".join(f"\n{'  ' * depth}{entry}" for entry in entries)
    return f"{lines}\n{'  ' * (depth - 1)}" if entries else ""


def is_a_sketch(text: str) -> bool:
    """Return whether a JSON text says that it is a sketch. A design also holds one, but says so first."""
    stated = re.search(r'"format"\s*:\s*"(\w*)"', text)
    return stated is not None and stated[1] == FORMAT


def from_text(text: str, folder: Path, audio: bytes | None = None) -> Sketch:
    """Return the sketch in a JSON text. Its links are relative to `folder`.

    `audio`, from `embedded_audio.encode`, is for a text that was written without it.
    """
    return from_json_value(parse_json(text), folder, audio)


def from_json_value(content: Any, folder: Path, audio: bytes | None = None) -> Sketch:
    """Return the sketch in JSON that is already parsed, such as the one inside a design."""
    content = validate_header(content, FORMAT, VERSION, "sketch")
    check_entries(
        content,
        "the sketch",
        _REQUIRED,
        optional=("markers", "recording", "locked", *_OPTIONAL_SETTINGS, *_HELD_ENTRIES, _GAINS_ENTRY),
    )
    link = _read_link(content["recording"], folder) if "recording" in content else None
    if any(name in content for name in (*_HELD_ENTRIES, _GAINS_ENTRY)):
        link = replace(link or RecordingLink(None), held=_read_held(content, audio))
    tracks = content["tracks"]
    for name in tracks if isinstance(tracks, dict) else ():
        parameter_named(name)
    check_entries(tracks, '"tracks"', tuple(PARAMETERS), tuple(OPTIONAL_PARAMETERS))
    return Sketch(
        tracks={name: _read_track(name, points) for name, points in tracks.items()},
        markers=_read_markers(content.get("markers", [])),
        recording=link,
        locked=content.get("locked", ()),
        **{name: content[name] for name in (*_SETTINGS, *_OPTIONAL_SETTINGS) if name in content},
    )


def _read_track(name: str, points: Any) -> Track:
    check_entries(points, f"track {name}", ("times", "values"))
    for key, numbers in points.items():
        if not isinstance(numbers, list) or not all(map(is_number, numbers)):
            raise SynthError(f"the {key} of track {name} must be a list of numbers")
    try:
        return Track(points["times"], points["values"])
    except SynthError as error:
        raise SynthError(f"track {name}: {error}") from None


def _read_held(content: dict[str, Any], audio: bytes | None) -> HeldRecording:
    if missing := [name for name in _HELD_ENTRIES if name not in content and not (name == "audio" and audio)]:
        raise SynthError(f'the sketch holds a recording, but lacks its "{missing[0]}"')
    check_entries(content["measured"], '"measured"', (*MEASURED_TRACKS, *BANDWIDTHS))
    tracks = {
        name: _read_track(f"{name} as measured", points) for name, points in content["measured"].items()
    }
    try:
        audio = audio or base64.b64decode(content["audio"], validate=True)
    except (ValueError, TypeError):
        raise SynthError("the audio in the sketch is damaged; it must be one line of Base64") from None
    bandwidths = tuple(tracks.pop(name) for name in BANDWIDTHS)
    gains = _read_gains(content[_GAINS_ENTRY]) if _GAINS_ENTRY in content else None
    return HeldRecording(embedded_audio.decode(audio), content["audio_start"], tracks, bandwidths, gains)


def _read_gains(entries: Any) -> SpectralGains:
    check_entries(entries, f'"{_GAINS_ENTRY}"', tuple(each.name for each in fields(SpectralGains)))
    try:
        arrays = {name: np.array(values, dtype=np.float64) for name, values in entries.items()}
    except (TypeError, ValueError, OverflowError):
        raise SynthError(f'"{_GAINS_ENTRY}" must hold lists of numbers, with rows of one length') from None
    return SpectralGains(**arrays)


def _read_markers(entries: Any) -> tuple[Marker, ...]:
    if not isinstance(entries, list):
        raise SynthError('"markers" must be a list')
    for entry in entries:
        check_entries(entry, "a marker", ("time", "name"))
    return tuple(Marker(entry["time"], entry["name"]) for entry in entries)


def _link_entries(link: RecordingLink, folder: Path) -> dict[str, object]:
    files = {
        "sound": link.sound and relative_name(link.sound, folder),
        "praat_files": [relative_name(path, folder) for path in link.praat_files],
    }
    time_map = {"time_map": _points(link.time_edits.points)} if link.is_retimed else {}
    return files | {"offset": link.offset, "channel": link.channel} | asdict(link.analysis) | time_map


def _read_link(entries: Any, folder: Path) -> RecordingLink:
    absolute = partial(absolute_path, folder=folder, what="the recording's files")
    settings = tuple(setting.name for setting in fields(AnalysisSettings))
    check_entries(
        entries, '"recording"', ("sound",), ("praat_files", "offset", "channel", "time_map", *settings)
    )
    numbers = {name: entries[name] for name in ("offset", *settings) if entries.get(name) is not None}
    if not all(map(is_number, numbers.values())) or not isinstance(entries.get("praat_files", []), list):
        raise SynthError('in "recording", the offset and settings must be numbers, and "praat_files" a list')
    return RecordingLink(
        None if entries["sound"] is None else absolute(entries["sound"]),
        numbers.pop("offset", 0.0),
        entries.get("channel"),
        tuple(map(absolute, entries.get("praat_files", []))),
        AnalysisSettings(**numbers),
        TimeMap(_read_track("time_map", entries["time_map"])) if "time_map" in entries else UNCHANGED_TIME,
    )
