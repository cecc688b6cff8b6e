"""All the work for one sound file of a set. It can be done in any process and in any order."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from synthcore.model.reference import Tier
from synthcore.stimuli.design import Design
from synthcore.stimuli.sound_file import WrittenStimulus, make_sound_file
from synthcore.stimuli.stimulus_files import write_stimulus_files

if TYPE_CHECKING:  # A worker loads the report's modules only if there is a report.
    from synthcore.stimuli.report.entries import Entry, EntryMaker


@dataclass(frozen=True)
class Task:
    """One of the design's `file_sources`, and what was still wanted of it when it was handed out."""

    indices: tuple[int, ...]
    writes: bool
    """Once a sound has clipped, the rest are rendered only to find the gain that fits all."""
    with_media: bool


@dataclass(frozen=True)
class ExportedSound:
    """What the set's own files need to know of one sound file."""

    indices: tuple[int, ...]
    peak: float
    clips: bool
    row: dict[str, str] = field(default_factory=dict)
    entries: list["Entry"] = field(default_factory=list)
    writing_error: Exception | None = None
    """It counts only if no earlier sound clips, since otherwise nothing needed writing."""


@dataclass(frozen=True)
class SoundExporter:
    """A function that renders a sound, writes its files into `folder`, and measures it for the report."""

    design: Design
    folder: Path
    min_duration: float
    tiers: tuple[Tier, ...]
    entry_maker: "EntryMaker | None"

    def __call__(self, task: Task) -> ExportedSound:
        sound = make_sound_file(self.design, task.indices, self.min_duration)
        facts = task.indices, sound.peak, sound.clips
        if sound.clips or not task.writes:
            return ExportedSound(*facts)
        entries: list[Entry] = []

        def measure(stored: WrittenStimulus) -> dict[str, str]:
            assert self.entry_maker
            entries.append(self.entry_maker.entry(stored, with_media=task.with_media))
            return entries[-1].columns

        try:
            row = write_stimulus_files(
                self.design, sound, self.folder, self.tiers, measure if self.entry_maker else None
            )
        except Exception as error:
            return ExportedSound(*facts, writing_error=error)
        return ExportedSound(*facts, row, entries)
