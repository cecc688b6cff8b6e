"""The `match` command: fitting sketches to one recording, to many, or to each labelled interval of a tier."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from synthcore.cli.arguments import Subparsers, add_command
from synthcore.cli.match_intervals import RecordingPart, parts_to_match
from synthcore.cli.notes_and_progress import ProgressLine, print_notes
from synthcore.formats import load_and_save
from synthcore.formats.atomic_folder import staging_folder
from synthcore.formats.file_names import folded_name
from synthcore.formats.writers import WRITER_BY_SUFFIX
from synthcore.isolation import Child
from synthcore.matching.fitting import DEFAULT_DETAIL
from synthcore.matching.match_recording import match_part
from synthcore.matching.recorded_match import Matched
from synthcore.model import limits
from synthcore.model.engines import DEFAULT_ENGINES, RECORDED_VOICE, SYNTHETIC_VOICES, validate_engine
from synthcore.model.errors import FileError, SynthError, counted
from synthcore.model.reference import AnalysisSettings, RecordingLink


def add_parser(subparsers: Subparsers) -> None:
    add = add_command(subparsers, match, "RECORDING", "one or more sound files", nargs="+").add_argument
    add(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        required=True,
        help="a file that convert writes, or a folder",
    )
    add(
        "--voice",
        metavar="M",
        type=str.lower,
        default=DEFAULT_ENGINES["voice"],
        help=f"{RECORDED_VOICE} keeps the real voice, which the tracks then change; any of "
        f"{', '.join(SYNTHETIC_VOICES)} copies it by synthesis (%(default)s)",
    )
    add("--start", metavar="S", type=float, help="in seconds")
    add("--end", metavar="S", type=float, help="in seconds")
    add("--tier", metavar="NAME", help="match each labelled interval of this tier, by name or number")
    add(
        "--textgrid",
        metavar="FILE",
        type=Path,
        help="or Audacity's labels; if not beside the recording",
    )
    add("--detail", metavar="0..1", type=float, default=DEFAULT_DETAIL, help="fewer points, or closer (0.5)")
    add("--channel", metavar="N", type=int, help="from 1")
    add(
        "--ceiling",
        metavar="HZ",
        type=float,
        help="five formants lie below it; chosen for the voice if not given",
    )
    add("--pitch-floor", metavar="HZ", type=float, help="the lowest F0; chosen for the voice if not given")
    add("--pitch-ceiling", metavar="HZ", type=float, help="the highest F0; chosen for the voice if not given")
    add("--overwrite", action="store_true", help="write into a folder that is not empty")


def match(
    source: list[Path],
    output: Path,
    voice: str,
    start: float | None,
    end: float | None,
    tier: str | None,
    textgrid: Path | None,
    detail: float,
    channel: int | None,
    ceiling: float | None,
    pitch_floor: float | None,
    pitch_ceiling: float | None,
    overwrite: bool,
) -> None:
    """Fit a sketch to a recording. With several, or with --tier, OUT is a folder."""
    if textgrid and len(source) > 1:
        raise SynthError("--textgrid goes with one recording; with several, each one's lies beside it")
    link = RecordingLink(
        None, channel=channel, analysis=AnalysisSettings.given(ceiling, pitch_floor, pitch_ceiling)
    )
    limits.validate_range("the detail", detail, 0, 1)
    match_one = partial(_match_one, link=link, detail=detail, voice=validate_engine("voice", voice))
    with Child() as child:  # Every file is checked before any is matched.
        parts = [
            part
            for path in source
            for part in parts_to_match(path, start, end, tier or ("1" if textgrid else None), textgrid, child)
        ]
    if len(source) == 1 and not (tier or textgrid or output.is_dir()):
        load_and_save.check_output_path(output)
        sketch, notes = match_one(parts[0])
        print_notes(source[0], notes)
        print_notes(output, load_and_save.write(sketch, output))
    else:
        _match_into_folder(parts, match_one, output, overwrite)


def _match_one(part: RecordingPart, link: RecordingLink, detail: float, voice: str) -> Matched:
    """Return a part's sketch and the notes on it. `link` gives the channel and the analysis settings."""
    labels = (part.label_file.absolute(),) if part.label_file else ()
    link = replace(link, sound=part.recording.path.absolute(), praat_files=labels)
    return match_part(part.recording, part.span, link, detail, voice)


def _match_into_folder(
    parts: list[RecordingPart], match_one: Callable[[RecordingPart], Matched], output: Path, overwrite: bool
) -> None:
    """Write a sketch for each part. One that fails is left out with a note, unless they all fail."""
    if output.suffix.lower() in WRITER_BY_SUFFIX:
        raise FileError("several sketches need a folder, not a file's name", output)
    failures = list[SynthError]()
    with ProgressLine(len(parts), "part") as line, staging_folder(output, overwrite=overwrite) as stage:
        names = _unique_names([part.name for part in parts])
        for done, (part, name) in enumerate(zip(parts, names, strict=True), 1):
            try:
                sketch, notes = match_one(part)
            except SynthError as error:
                failures.append(error)
                problem = error.problem if isinstance(error, FileError) else error
                notes = (f"left out, since {problem}",)
            else:
                load_and_save.write(sketch, stage / f"{name}{load_and_save.SKETCH_SUFFIX}", links_from=output)
            where = f"{name} ({part.span[0]:g} to {part.span[1]:g} s)"
            line.erase()
            print_notes(part.recording.path, tuple(f"{where}: {note}" for note in notes))
            line.show(done, done / len(parts))
        if failures and len(failures) == len(parts):
            raise failures[0]
    left_out = f"; {counted(len(failures), 'part')} could not be matched" if failures else ""
    print(f"{output}: {counted(len(parts) - len(failures), 'sketch', 'sketches')}{left_out}")


def _unique_names(names: list[str]) -> Iterator[str]:
    """Yield the names with -2, -3 and so on after repeats. Recordings from two folders may share a name."""
    taken: set[str] = set()
    for name in names:
        unique, number = name, 1
        while folded_name(unique) in taken:
            number += 1
            unique = f"{name}-{number}"
        taken.add(folded_name(unique))
        yield unique
