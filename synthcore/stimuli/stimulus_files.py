"""Writing one sound of a set with its tables and TextGrids, and making its row of the manifest."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from synthcore.formats import audio_writer, linked_recording
from synthcore.formats.praat import praat_writer as praat
from synthcore.formats.table import table_writer as table
from synthcore.model.reference import Tier
from synthcore.model.sketch import Marker, Sketch
from synthcore.model.sound import Samples, Sound, decibels
from synthcore.model.time_map import TimeMap
from synthcore.model.track import Track
from synthcore.stimuli import postprocessing
from synthcore.stimuli.correspondence import corresponding_times
from synthcore.stimuli.design import Design
from synthcore.stimuli.mixing.part_labels import parts_columns, parts_tier
from synthcore.stimuli.sound_file import SoundFile, WrittenStimulus
from synthcore.stimuli.text_output import escape_formula, format_number, new_text_file

Measure = Callable[[WrittenStimulus], dict[str, str]]
"""A function that measures a stimulus, and returns its further columns of the manifest."""

_EARS = ("left", "right")


def write_stimulus_files(
    design: Design, sound: SoundFile, folder: Path, tiers: Sequence[Tier], measure: Measure | None
) -> dict[str, str]:
    """Write one sound file with its tables and TextGrids, and return its row of the manifest."""
    indices, sources, frames = sound.indices, sound.sources, sound.frames
    audio, stem = design.audio, design.stem_of(*indices)
    data, written = audio_writer.encode(frames, design.rate, audio.encoding)
    name = stem + audio_writer.suffix_of(audio.encoding)
    (folder / name).write_bytes(data)
    row = {"file": name, "duration_ms": format_number(1000 * len(frames) / design.rate, 3)}
    padding, mixture = round(audio.pad_before * design.rate), sound.mixture
    onset = (padding + mixture.parts[0].start) / design.rate if mixture else audio.pad_before
    for ear, (index, source) in enumerate(zip(indices, sources, strict=True)):
        side = _EARS[ear] if len(indices) > 1 else ""
        _write_table_and_textgrid(
            source.sketch,
            _labels_of(source.sketch, design.sketch, tiers),
            folder / "_".join(filter(None, (stem, side))),
            onset,
            len(frames) / design.rate,
            [parts_tier(mixture, padding, design.rate)] if mixture else [],
        )
        own = source.sound.samples
        if not mixture:
            own = written[padding : padding + len(own), postprocessing.first_channel(audio) + ear]
        columns = _manifest_columns(design, index, source, own)
        if mixture:
            columns |= parts_columns(mixture, written, padding, design.rate)
        if measure:
            columns |= measure(WrittenStimulus(name, side, index, source, Sound(own, design.rate), onset))
        row |= {"_".join(filter(None, (side, key))): value for key, value in columns.items()}
    return row | {"sha256": hashlib.sha256(data).hexdigest()}


def _labels_of(stimulus: Sketch, base: Sketch, tiers: Sequence[Tier]) -> Sequence[Tier]:
    """Return the tiers of the base's recording in a stimulus's time. In a cut one, markers place them."""
    if not tiers or (stimulus.recording and stimulus.recording.praat_files):
        return linked_recording.tiers_under(stimulus, tiers)
    theirs, ours = corresponding_times(base, stimulus)
    return [
        tier.in_sketch_time(TimeMap(Track(ours, theirs)))
        for tier in linked_recording.tiers_under(base, tiers)
    ]


def _write_table_and_textgrid(
    sketch: Sketch, tiers: Sequence[Tier], stem: Path, offset: float, duration: float, parts: list[Tier]
) -> None:
    """Write the sketch as drawn to a table, and its markers and labels to a TextGrid in the file's time."""
    markers = tuple(Marker(min(marker.time + offset, duration), marker.name) for marker in sketch.markers)
    labels = [
        replace(
            tier,
            starts=(tier.starts + offset).clip(max=duration),
            ends=(tier.ends + offset).clip(max=duration),
        )
        for tier in tiers
    ]
    grid = praat.text_grid(markers, duration, labels + parts)
    for suffix, text in ((".txt", table.to_text(sketch)), (".TextGrid", grid)):
        with new_text_file(stem.with_name(stem.name + suffix)) as file:
            file.write(text)


def _manifest_columns(
    design: Design, index: int, source: postprocessing.ProcessedStimulus, written: Samples
) -> dict[str, str]:
    *steps, token = design.steps_of(index)
    columns = {"label": escape_formula(design.label_of(index))}
    for column, dimension, step in zip(design.columns, design.dimensions, steps, strict=True):
        columns |= {f"{column}_step": str(step + 1), column: format_number(dimension.value(step), 6)}
        if step_name := dimension.step_name(step):
            columns[f"{column}_name"] = escape_formula(step_name)
    levels = {"peak_db": Sound(written, design.rate).peak, "rms_db": postprocessing.rms(written)}
    columns |= {
        "token": str(token + 1),
        "seed": str(source.sketch.seed),
        "gain_db": format_number(source.gain_db, 3),
    }
    return columns | {
        key: format_number(decibels(level) if level else None, 2) for key, level in levels.items()
    }
