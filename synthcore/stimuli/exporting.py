"""Writing a stimulus set. It goes one sound at a time, so memory does not grow with the set."""

import logging
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from synthcore.formats import linked_recording
from synthcore.model.errors import ClippingError
from synthcore.model.sketch import Sketch
from synthcore.model.sound import MAX_SAMPLE, decibels
from synthcore.stimuli import design_file, endpoints
from synthcore.stimuli.caution_types import Caution
from synthcore.stimuli.cautions import review
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph
from synthcore.stimuli.experiments.programs import write_experiments
from synthcore.stimuli.held_recordings import as_base, without_paths
from synthcore.stimuli.morphing import with_pairable_points
from synthcore.stimuli.report.page import Report
from synthcore.stimuli.sequences.writing import write_sequence
from synthcore.stimuli.set_folder import DESIGN_FILE, MANIFEST_FILE, describe_misses, stage_set
from synthcore.stimuli.sound_file import common_duration, make_sound_file
from synthcore.stimuli.stimulus_files import write_stimulus_files
from synthcore.stimuli.text_output import new_csv_file, new_text_file


def continuum(
    first: Sketch, last: Sketch, steps: int, *, tracks: Sequence[str] = (), scale: str = "hz", beyond: int = 0
) -> list[Sketch]:
    """Return `steps` sketches from `first` to `last`, and `beyond` more past each end.

    All have the settings of `first`.
    """
    morph = Morph(steps, last, tracks, scale, beyond)  # type: ignore[arg-type]
    given = Design(without_paths(first), (morph,))
    first, last = with_pairable_points(given.sketch, last)
    paired = Design(first, (replace(morph, other=last),))
    return [(given if step in morph.endpoint_steps else paired).stimulus(step) for step in range(morph.count)]


def export(
    design: Design | str | os.PathLike[str], folder: str | os.PathLike[str], *, overwrite: bool = False
) -> None:
    """Write the whole set of a design or of a design file. If that fails, write nothing.

    A folder that is not empty needs `overwrite`, which replaces an earlier set and leaves other files alone.
    """
    design = design if isinstance(design, Design) else design_file.load_design(Path(design))
    known_cautions = review(design)
    for caution in known_cautions:
        # A warning could stop a released script that treats warnings as errors.
        logging.getLogger("synthcore").warning("%s: %s", folder, caution.text)
    with stage_set(Path(folder), overwrite=overwrite) as stage:
        for _ in write_set(design, stage, known_cautions, Path(folder)):
            pass
    if misses := describe_misses(Path(folder)):
        logging.getLogger("synthcore").warning("%s: %s", folder, misses)


def write_set(
    design: Design, folder: Path, known_cautions: Sequence[Caution] | None = None, home: Path | None = None
) -> Iterator[float]:
    """Write a set into an empty folder, and yield the fraction that is done after each sound.

    A caller that already has the design's cautions passes them, so that the report need not find them again.
    `home` is the folder in which the files will end up, if that is another.
    """
    longest = common_duration(design)
    loudest, loudest_stem, clips = 0.0, "", False
    tiers, notes = linked_recording.read_tiers(design.sketch.recording)
    for note in notes:
        logging.getLogger("synthcore").warning("%s", note)
    if notes and design.report:
        known_cautions = (
            *(review(design) if known_cautions is None else known_cautions),
            *map(Caution, notes),
        )
    with ExitStack() as files:
        manifest = files.enter_context(new_csv_file(folder / MANIFEST_FILE))
        report = files.enter_context(Report(design, folder, known_cautions)) if design.report else None
        for done, indices in enumerate(design.file_sources()):
            sound = make_sound_file(design, indices, longest)
            loudest, loudest_stem = max((loudest, loudest_stem), (sound.peak, design.stem_of(*indices)))
            clips = clips or sound.clips
            if not clips:  # After that, the rest is rendered only to find the gain that fits all.
                row = write_stimulus_files(design, sound, folder, tiers, report.add if report else None)
                manifest.writerows([row.keys(), row.values()][done > 0 :])
            yield (done + 1) / design.file_count
    if clips:
        raise _clipping_error(design, loudest, loudest_stem)
    with new_text_file(folder / DESIGN_FILE) as file:
        file.write(design_file.to_text(_without_unheard_audio(design), home or folder))
    write_experiments(design, folder)
    yield from write_sequence(design, folder)


def _without_unheard_audio(design: Design) -> Design:
    """Return the design without a speaker's audio that no stimulus plays, since sets get published."""
    for number, endpoint in enumerate(endpoints.endpoints(design)):
        design = endpoints.with_sketch(design, number, as_base(endpoint.sketch))
    return design


def _clipping_error(design: Design, peak: float, stem: str) -> ClippingError:
    audio, gain_db = design.audio, math.floor(100 * decibels(MAX_SAMPLE / peak) - 0.001) / 100
    fitting = gain_db + (0 if audio.level == "drawn" else audio.level_db)
    what = "one gain for the set" if audio.level in ("drawn", "gain") else "a level"
    return ClippingError(
        f"nothing was written, because {stem} would clip; {what} of {fitting:.2f} dB would fit", gain_db
    )
