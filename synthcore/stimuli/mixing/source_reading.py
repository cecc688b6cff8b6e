"""Taking another sound from a file. The window calls these functions in a child process."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from synthcore.formats import format_detection
from synthcore.formats.load_and_save import PathLike, warn_of
from synthcore.matching.match_recording import validate_part
from synthcore.matching.sketch_loading import read_sketch
from synthcore.model.errors import FileError
from synthcore.model.limits import MAX_DURATION
from synthcore.model.reference import MIX_CHANNELS
from synthcore.stimuli.design import Design
from synthcore.stimuli.mixing import sound_edits
from synthcore.stimuli.mixing.other_sound import sources_of
from synthcore.stimuli.mixing.sources import RecordedChannels, SoundSource
from synthcore.stimuli.source_files import source_file

Notes = tuple[str, ...]


def load_source(path: PathLike, part: tuple[float, ...] = ()) -> SoundSource:
    """Return the recording or the sketch in a file. Of a recording, `part` is two times in seconds."""
    source, notes = read_source(Path(path), part)
    warn_of(path, notes)
    return source


def read_source(path: Path, part: tuple[float, ...] = ()) -> tuple[SoundSource, Notes]:
    """Return what `load_source` does, with its warnings as notes. Channels that are all alike become one."""
    file, found = source_file(path, part), format_detection.read(path)
    if not (recording := found.recording):
        sketch, notes = read_sketch(path, None, None)
        return SoundSource("sketch", file=file, sketch=sketch), notes
    if not part and recording.duration > MAX_DURATION:
        raise FileError("the recording is past the limit of 10 minutes; take a part of it", path)
    start, end = validate_part(recording, *(part or (None, None)))
    sounds = [recording.read(start, end, channel + 1) for channel in range(recording.channels)]
    if all(np.array_equal(sounds[0].samples, sound.samples) for sound in sounds[1:]):
        return SoundSource("recording", file=file, recording=RecordedChannels((sounds[0],))), found.notes
    best, notes = recording.read_with_notes(start, end, None)
    alike = (n for n, sound in enumerate(sounds, 1) if np.array_equal(sound.samples, best.samples))
    held, channel = RecordedChannels(tuple(sounds)), next(alike, MIX_CHANNELS)
    return SoundSource("recording", file=file, channel=channel, recording=held), found.notes + notes


def renewed(design: Design, sound: str, step: int, *, keeps_the_sound: bool) -> tuple[Design, Notes]:
    """Read a source from its file again, or else only take note of that file as it is now."""
    old = list(sources_of(design, sound_edits.sound_named(design, sound)))[step]
    if not old.file:
        return design, ()
    if keeps_the_sound:
        new, notes = replace(old, file=source_file(old.file.path, old.file.part)), Notes()
    else:
        new, notes = read_source(old.file.path, old.file.part)
        new = replace(new, channel=old.channel) if new.channel_count == old.channel_count else new
    return sound_edits.with_source(design, sound, step, new), notes
