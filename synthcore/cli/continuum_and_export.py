"""The `continuum` and `export` commands, which write stimulus sets."""

import argparse
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from synthcore.cli.arguments import Subparsers, add_command
from synthcore.cli.notes_and_progress import ProgressLine, print_notes
from synthcore.cli.sketch_input import add_engine_options, read_endpoints
from synthcore.cli.termination import termination_as_exit
from synthcore.formats.audio_writer import ENCODINGS
from synthcore.model.engines import ENGINES
from synthcore.model.errors import counted, quoted
from synthcore.stimuli import design_file, endpoint_files, endpoints, exporting
from synthcore.stimuli.audio_settings import LEVELS, Audio
from synthcore.stimuli.cautions import review
from synthcore.stimuli.clipping import with_fitting_level
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph
from synthcore.stimuli.experiments.experiment_settings import PROGRAMS, TASKS, Experiment
from synthcore.stimuli.morph_method import ASPECTS, LEVEL_SCALES, PAIRINGS
from synthcore.stimuli.morphing import with_pairable_points
from synthcore.stimuli.scales import SCALES
from synthcore.stimuli.set_folder import describe_misses, stage_set


def add_continuum_parser(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, continuum, "A", "one end: a sketch, a table or a recording")
    add = parser.add_argument
    add("other", metavar="B", type=Path, help="the other end")
    add("--steps", metavar="N", type=int, required=True, help="how many, both ends included")
    _add_folder_options(parser)
    only = f"move only these tracks, or {', '.join(ASPECTS)}"
    add("--tracks", metavar="F1,F2", type=_split_names, default=(), help=only)
    add("--scale", type=str.lower, choices=SCALES, default="hz", help="the scale of even steps in frequency")
    add("--level-scale", type=str.lower, choices=LEVEL_SCALES, help="the scale of even steps in level")
    add("--pairing", choices=PAIRINGS, help="shape pairs like corners, and aligns sketches of recordings")
    add("--vot-ms", metavar="MS", type=float, nargs=2, help="the first and last voice onset time")
    add("--beyond", metavar="N", type=int, default=0, help="more steps past each end")
    add("--tokens", metavar="N", type=int, default=1, help="versions of each step with other noise")
    add("--labels", metavar="TEXT", nargs=2, help="what listeners call A and B")
    add("--rate", metavar="HZ", type=int, help="the files' rate; A's if not given")
    add("--encoding", choices=ENCODINGS, default="wav16")
    add("--ramp-ms", metavar="MS", type=float, default=5.0, help="at onset and offset (5)")
    add(
        "--experiment", metavar="PROGRAMS", type=_split_names, default=(), help=f"any of {','.join(PROGRAMS)}"
    )
    add(
        "--tasks",
        metavar="TASKS",
        type=_split_names,
        help=f"any of {','.join(TASKS)}; identification if not given",
    )
    levels = parser.add_mutually_exclusive_group()
    for level in list(LEVELS)[1:]:
        levels.add_argument(f"--{level}", metavar="DB", type=float, help=LEVELS[level])
    add_engine_options(parser)


def add_export_parser(subparsers: Subparsers) -> None:
    _add_folder_options(add_command(subparsers, export, "DESIGN", "a .fsdesign file"))


def _add_folder_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="DIR", type=Path, required=True, help="the folder for the set"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier set in that folder")
    parser.add_argument("--no-report", action="store_true", help="skip the measurements and the report")
    parser.add_argument(
        "--jobs", metavar="N", type=_job_count, help="how many processes; by default, one a core"
    )
    parser.add_argument("--progress", action="store_true", help="print progress even when not on a terminal")


def _job_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of 1 or more, not {quoted(text)}")
    return int(text)


def _split_names(text: str) -> tuple[str, ...]:
    return tuple(text.replace(",", " ").split())


def continuum(
    source: Path, other: Path, output: Path, overwrite: bool, no_report: bool, **options: Any
) -> None:
    """Export a stimulus set of even steps between two sketches or recordings."""
    level = next((name for name in LEVELS if options.get(name) is not None), "drawn")
    labels = options["labels"] or ((source.stem, other.stem) if source.stem != other.stem else ("A", "B"))
    design = replace(
        _design_between(source, other, labels, options),
        name="-".join(labels),
        tokens=options["tokens"],
        audio=Audio(
            encoding=options["encoding"],
            rate=options["rate"],
            ramp=options["ramp_ms"] / 1000,
            level=level,
            level_db=options.get(level, 0),
        ),
        experiment=Experiment(
            programs=options["experiment"],
            tasks=Experiment.tasks if options["tasks"] is None else options["tasks"],
        ),
    )
    if level == "drawn" and any(endpoint.source for endpoint in endpoints.endpoints(design)):
        # Recordings often reach full scale, and a step between two may then peak a little higher.
        fitted, notes = with_fitting_level(design)
        if fitted.audio.level_db:
            design = fitted
            print_notes(output, (f"a step would clip, so {notes[0]}",))
    if options["tasks"] and not design.experiment.asks_for_tasks:
        print_notes(output, ("no experiment is written, because no program is chosen; add --experiment",))
    _export(design, output, overwrite, no_report, options["jobs"], options["progress"])


def _design_between(source: Path, other: Path, labels: Sequence[str], options: dict[str, Any]) -> Design:
    """Return a design of one morph. Two sketches go point by point, unless shapes are asked for."""
    engines = {setting: options[setting] for setting in (*ENGINES, "amplitudes")}
    first, last = read_endpoints((source, other), **engines)
    morph = Morph(
        options["steps"],
        last.sketch,
        options["tracks"],
        options["scale"],
        options["beyond"],
        onset_times=tuple(time / 1000 for time in options["vot_ms"] or ()),
    )
    has_recording = bool(first.source or last.source) or first.sketch.plays_recording
    if (options["pairing"] or ("shape" if has_recording else "points")) == "points":
        base, far = with_pairable_points(first.sketch, last.sketch)
        morph = replace(morph, other=far, level_scale=options["level_scale"] or morph.level_scale)
        return Design(base, (morph,), labels=tuple(labels))
    design, notes = endpoint_files.towards(Design(first.sketch), first, last)
    print_notes(other, notes)
    aligned = endpoints.morphs(design)[0]
    morph = replace(
        morph,
        other=aligned.other,
        source=aligned.source,
        pairing=aligned.pairing,
        level_scale=options["level_scale"] or aligned.level_scale,
        labels=tuple(labels),
    )
    return replace(design, dimensions=(morph,))


def export(
    source: Path, output: Path, overwrite: bool, no_report: bool, jobs: int | None, progress: bool
) -> None:
    """Export the stimulus set of a design file."""
    _export(design_file.load_design(source), output, overwrite, no_report, jobs, progress)


def _export(
    design: Design, output: Path, overwrite: bool, no_report: bool, jobs: int | None, progress: bool
) -> None:
    cautions = review(design)
    print_notes(output, tuple(caution.text for caution in cautions))
    design = replace(design, report=False) if no_report else design
    with (
        termination_as_exit(),
        ProgressLine(design.file_count, "sound", always=progress) as line,
        stage_set(output, overwrite=overwrite) as stage,
        closing(exporting.write_set(design, stage, cautions, output, jobs)) as fractions,
    ):
        for fraction in fractions:
            line.show(exporting.sounds_done(design, fraction), fraction)
    if misses := describe_misses(output):
        print_notes(output, (misses,))
    print(f"{output}: {counted(design.file_count, 'sound')}")
