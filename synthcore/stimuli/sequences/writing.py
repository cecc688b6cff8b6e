"""Writing a sequence and its list of events."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from synthcore.formats.audio_writer import suffix_of
from synthcore.formats.file_names import safe_name
from synthcore.formats.praat.text_values import short_text
from synthcore.stimuli.design import Design
from synthcore.stimuli.sequences.audio_stream import audio_stream
from synthcore.stimuli.sequences.events import Event, boundaries, events
from synthcore.stimuli.sequences.placement import Placement, SourceSound, place_sounds
from synthcore.stimuli.sequences.sequence_settings import check_size
from synthcore.stimuli.sequences.sound_choice import ChosenSound, chosen_sounds, code_of
from synthcore.stimuli.set_folder import EVENTS_ENDING, MANIFEST_FILE, SEQUENCE_ENDING
from synthcore.stimuli.text_output import escape_formula, format_number, new_csv_file, new_text_file

_SILENCE_FRAMES = 2**16
_PROGRESS_STEPS = 100


def write_sequence(design: Design, folder: Path) -> Iterator[float]:
    """Write the design's sequence into the folder that holds its sounds, and yield the fraction done."""
    if not (sequence := design.sequence):
        return
    sounds, rate, encoding = chosen_sounds(design, sequence), design.rate, design.audio.encoding
    placement = place_sounds(design, sequence, _read_sounds(design, sounds, folder))
    shape = max(boundaries(sequence, rate)), placement.channels
    check_size(shape[0] * shape[1], encoding)
    name, silence = safe_name(design.name), np.zeros((_SILENCE_FRAMES, shape[1]), np.float32)
    stem = name + SEQUENCE_ENDING
    columns = {sound: _sound_columns(design, sound) for sound in sounds}
    with ExitStack() as files:
        append = files.enter_context(
            audio_stream(folder / (stem + suffix_of(encoding)), encoding, rate, shape)
        )
        table = files.enter_context(new_csv_file(folder / (name + EVENTS_ENDING)))
        grid = files.enter_context(new_text_file(folder / f"{stem}.TextGrid"))
        span = [0.0, shape[0] / rate]
        grid.write(short_text("TextGrid", [*span, True, 1, "TextTier", "events", *span, sequence.events]))
        for done, event in enumerate(events(sequence, sounds, rate)):
            append(frames := placement.frames[event.code])
            for at in range(event.start + len(frames), event.stop, _SILENCE_FRAMES):
                append(silence[: event.stop - at])
            row = _event_row(done + 1, event, columns[event.sound], placement, rate)
            table.writerows([row.keys(), row.values()][done > 0 :])
            mark = (
                f"{event.sound.kind} {code_of(design, event.sound.indices)}{' inverted' * event.is_inverted}"
            )
            grid.write(f'{(event.start + placement.onset) / rate!r}\n"{mark}"\n')
            if done % (sequence.events // _PROGRESS_STEPS + 1) == 0:
                yield done / sequence.events
    yield 1.0


def _file_name(design: Design, sound: ChosenSound) -> str:
    return design.stem_of(*sound.indices) + suffix_of(design.audio.encoding)


def _read_sounds(
    design: Design, sounds: Sequence[ChosenSound], folder: Path
) -> dict[ChosenSound, SourceSound]:
    """Return the samples that were exported, with each stimulus's onset as the manifest has it."""
    import soundfile

    names = {_file_name(design, sound): sound for sound in sounds}
    with (folder / MANIFEST_FILE).open(encoding="utf-8-sig", newline="") as manifest:
        rows = {row["file"]: row for row in csv.DictReader(manifest) if row["file"] in names}
    sources = {}
    for name, sound in names.items():
        with (folder / name).open("rb") as file:
            frames, _ = soundfile.read(file, dtype="float32", always_2d=True)
        moved_ms = rows[name].get("stimulus_onset_ms")
        onset = float(moved_ms) / 1000 if moved_ms else design.audio.pad_before
        sources[sound] = SourceSound(frames, round(onset * design.rate))
    return sources


def _sound_columns(design: Design, sound: ChosenSound) -> dict[str, object]:
    label = " / ".join(filter(None, map(design.label_of, sound.indices)))
    return {"kind": sound.kind, "file": _file_name(design, sound), "label": escape_formula(label)}


def _event_row(
    number: int, event: Event, sound: dict[str, object], placement: Placement, rate: int
) -> dict[str, object]:
    onset = event.start + placement.onset
    row: dict[str, object] = {"event": number, "sample": onset, "time_s": format_number(onset / rate, 7)}
    row |= sound | {"polarity": -1 if event.is_inverted else 1, "trigger_code": event.code}
    if pulse := placement.pulses.get(event.code):
        row["trigger_sample"] = event.start + pulse.start
        row["trigger_ms"] = format_number(1000 * len(pulse) / rate, 3)
    return row
