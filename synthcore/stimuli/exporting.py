"""Writing a stimulus set. Several processes make the sounds, and this one gathers the results in order."""

import logging
import os
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from numbers import Integral
from pathlib import Path

from synthcore.formats import linked_recording
from synthcore.model.errors import SynthError, quoted
from synthcore.model.reference import Tier
from synthcore.model.sketch import Sketch
from synthcore.stimuli import design_file, endpoints
from synthcore.stimuli.caution_types import Caution
from synthcore.stimuli.cautions import review
from synthcore.stimuli.clipping import clipping_error
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph
from synthcore.stimuli.experiments.programs import write_experiments
from synthcore.stimuli.held_recordings import as_base, without_paths
from synthcore.stimuli.mixing.mixture import mixed_length
from synthcore.stimuli.morphing import with_pairable_points
from synthcore.stimuli.parallel.blas_threads import one_blas_thread
from synthcore.stimuli.parallel.pool import Pool
from synthcore.stimuli.report.entries import EntryMaker
from synthcore.stimuli.report.page import Report
from synthcore.stimuli.sequences.placement import check_sequence
from synthcore.stimuli.sequences.writing import write_sequence
from synthcore.stimuli.set_folder import DESIGN_FILE, MANIFEST_FILE, describe_misses, stage_set
from synthcore.stimuli.sound_export import SoundExporter, Task
from synthcore.stimuli.sound_file import common_duration
from synthcore.stimuli.text_output import new_csv_file, new_text_file

_SOUND_COST, _REPORTED_SOUND_COST, _EVENT_COST, _SEQUENCE_SECOND_COST = 10, 100, 0.1, 0.5
"""Each takes about this many milliseconds. They only divide the progress between sounds and sequence."""
_BYTES_PER_SAMPLE = 200
"""Rendering, encoding and measuring a stimulus take at most about this much memory for each sample."""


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
    design: Design | str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    jobs: int | None = None,
) -> None:
    """Write the whole set of a design or of a design file. If that fails, write nothing.

    A folder that is not empty needs `overwrite`, which replaces an earlier set and leaves other files alone.
    `jobs` is the number of processes, and by default follows the cores. It does not change the files.
    """
    _check_jobs(jobs)
    design = design if isinstance(design, Design) else design_file.load_design(Path(design))
    known_cautions = review(design)
    for caution in known_cautions:
        # A warning could stop a released script that treats warnings as errors.
        logging.getLogger("synthcore").warning("%s: %s", folder, caution.text)
    with (
        stage_set(Path(folder), overwrite=overwrite) as stage,
        closing(write_set(design, stage, known_cautions, Path(folder), jobs)) as progress,
    ):
        for _ in progress:
            pass
    if misses := describe_misses(Path(folder)):
        logging.getLogger("synthcore").warning("%s: %s", folder, misses)


def write_set(
    design: Design,
    folder: Path,
    known_cautions: Sequence[Caution] | None = None,
    home: Path | None = None,
    jobs: int | None = None,
) -> Generator[float, None, None]:
    """Write a set into an empty folder, and yield the fraction that is done, which rises to 1.

    A caller that already has the design's cautions passes them, so that the report need not find them again.
    `home` is the folder in which the files will end up, if that is another. `jobs` is as in `export`. Workers
    write into the folder until the generator ends or is closed.
    """
    _check_jobs(jobs)
    share = _share_of_sounds(design)
    with one_blas_thread():
        check_sequence(design)
        tiers, notes = linked_recording.read_tiers(design.sketch.recording)
        for note in notes:
            logging.getLogger("synthcore").warning("%s", note)
        if notes and design.report:
            known_cautions = (
                *(review(design) if known_cautions is None else known_cautions),
                *map(Caution, notes),
            )
        with closing(_write_sounds(design, folder, tiers, known_cautions, jobs)) as counts:
            yield from (share * (done / design.file_count) for done in counts)
        with new_text_file(folder / DESIGN_FILE) as file:
            file.write(design_file.to_text(_without_unheard_audio(design), home or folder))
        write_experiments(design, folder)
        yield from (share + (1 - share) * fraction for fraction in write_sequence(design, folder))


def sounds_done(design: Design, fraction: float) -> int:
    """Return how many sound files are written when `write_set` yields this fraction."""
    return min(design.file_count, round(design.file_count * fraction / _share_of_sounds(design)))


def _share_of_sounds(design: Design) -> float:
    if not (sequence := design.sequence):
        return 1.0
    sounds = design.file_count * (_REPORTED_SOUND_COST if design.report else _SOUND_COST)
    return sounds / (sounds + sequence.events * _EVENT_COST + sequence.duration * _SEQUENCE_SECOND_COST)


def _check_jobs(jobs: object) -> None:
    if jobs is not None and (isinstance(jobs, bool) or not isinstance(jobs, Integral) or int(jobs) < 1):
        raise SynthError(f"the number of jobs must be a whole number of 1 or more, not {quoted(jobs)}")


def _write_sounds(
    design: Design,
    folder: Path,
    tiers: Sequence[Tier],
    known_cautions: Sequence[Caution] | None,
    jobs: int | None,
) -> Generator[int, None, None]:
    """Write the sounds with the manifest and the report, and yield how many are done after each."""
    longest = common_duration(design)
    maker = EntryMaker(design) if design.report else None
    exporter = SoundExporter(design, folder.absolute(), longest, tuple(tiers), maker)
    loudest, loudest_stem, clips = 0.0, "", False

    def tasks() -> Iterator[Task]:
        for indices in design.file_sources():
            yield Task(indices, writes=not clips, with_media=bool(report and report.takes_media))

    with ExitStack() as stack:
        manifest = stack.enter_context(new_csv_file(folder / MANIFEST_FILE))
        report = stack.enter_context(Report(design, maker.plan, folder, known_cautions)) if maker else None
        pool = Pool(
            exporter,
            tasks(),
            design.file_count,
            jobs=jobs,
            item_bytes=_bytes_for_a_sound(design),
            libraries=_slow_imports(design),
        )
        for done, sound in enumerate(stack.enter_context(pool)):
            if sound.peak >= loudest:
                loudest, loudest_stem = sound.peak, design.stem_of(*sound.indices)
            clips = clips or sound.clips
            if not clips:
                if sound.writing_error:
                    raise sound.writing_error
                manifest.writerows([sound.row.keys(), sound.row.values()][done > 0 :])
                if report:
                    for entry in sound.entries:
                        report.add(entry)
            yield done + 1
        if clips:
            raise clipping_error(design, loudest, loudest_stem)


def _slow_imports(design: Design) -> list[str]:
    """Return the slow libraries that making this design's sounds would load on the way."""
    return ["scipy.signal"] * (design.report or design.rate != design.sketch.rate)


def _bytes_for_a_sound(design: Design) -> int:
    """Return about how much memory the longest sound takes to make, going by the endpoints."""
    longest = max(endpoint.sketch.duration for endpoint in endpoints.endpoints(design))
    longest = max(longest, mixed_length(design, 0) / design.rate) if design.others else longest
    duration = longest + design.audio.pad_before + design.audio.pad_after
    return round(_BYTES_PER_SAMPLE * duration * max(design.rate, design.sketch.rate))


def _without_unheard_audio(design: Design) -> Design:
    """Return the design without a speaker's audio that no stimulus plays, since sets get published.

    Locks are left out too, so that they change no exported file.
    """
    for number, endpoint in enumerate(endpoints.endpoints(design)):
        design = endpoints.with_sketch(design, number, as_base(endpoint.sketch))
    return endpoints.with_locks(design, ())
