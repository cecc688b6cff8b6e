"""The match command: one recording, many, or each labelled interval of a tier."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from synthcore.cli.printing import show_progress, tell
from synthcore.formats import contents, files
from synthcore.formats.audio import Recording
from synthcore.formats.names import safe_name
from synthcore.formats.staging import staged
from synthcore.isolation import Child
from synthcore.matching.recordings import match_part, part_of
from synthcore.model.errors import FileError, SynthError, counted, quoted
from synthcore.model.reference import AnalysisSettings, Link, Tier
from synthcore.model.sketch import Sketch


@dataclass(frozen=True)
class _Part:
    recording: Recording
    span: tuple[float, float]
    name: str
    grid: Path | None


def match(
    source: list[Path],
    output: Path,
    start: float | None,
    end: float | None,
    tier: str | None,
    textgrid: Path | None,
    detail: float,
    channel: int | None,
    ceiling: float | None,
    overwrite: bool,
) -> None:
    """Fit a sketch to a recording. With several, or with --tier, OUT is a folder."""
    if textgrid and len(source) > 1:
        raise SynthError("--textgrid goes with one recording; with several, each one's lies beside it")
    link = Link(None, channel=channel, analysis=AnalysisSettings(ceiling))
    with Child() as child:  # Every file is checked before any is matched.
        parts = [
            part
            for path in source
            for part in _parts(path, start, end, tier or ("1" if textgrid else None), textgrid, child)
        ]

    def matched(part: _Part) -> Sketch:
        own = replace(
            link,
            sound=part.recording.path.absolute(),
            praat_files=(part.grid.absolute(),) if part.grid else (),
        )
        return match_part(part.recording, part.span, own, detail)

    if len(source) == 1 and not (tier or textgrid or output.is_dir()):
        files.check_target(output)
        tell(output, files.write(matched(parts[0]), output))
        return
    if output.suffix.lower() in files.SUFFIXES:
        raise FileError("several sketches need a folder, not a file's name", output)
    with staged(output, overwrite=overwrite) as stage:
        for done, (part, name) in enumerate(
            zip(parts, _distinct([part.name for part in parts]), strict=True)
        ):
            files.write(matched(part), stage / f"{name}{files.SKETCH_SUFFIX}", links_from=output)
            show_progress((done + 1) / len(parts))
    print(f"{output}: {counted(len(parts), 'sketch', 'sketches')}")


def _parts(
    path: Path, start: float | None, end: float | None, tier_name: str | None, grid: Path | None, child: Child
) -> Iterator[_Part]:
    found = contents.read(path, child)
    recording, grid = found.as_recording(), grid or contents.beside(path, (".TextGrid",))
    tell(path, found.notes)
    if tier_name is None:
        yield _Part(recording, part_of(recording, start, end), path.stem, grid)
        return
    if not (objects := contents.read(grid, child).objects if grid else found.objects):
        raise FileError(f"there is no {path.stem}.TextGrid beside it; name one with --textgrid", path)
    tiers = [tier for each in objects for tier in each.aligned_with(recording.start, recording.end).tiers]
    tier = _tier(tiers, tier_name, grid or path)
    wanted = [n for n, label in enumerate(tier.labels) if label.strip() and tier.ends[n] > tier.starts[n]]
    wanted = [
        n
        for n in wanted
        if (start is None or tier.starts[n] >= start) and (end is None or tier.ends[n] <= end)
    ]
    if not wanted:
        raise FileError(f"tier {quoted(tier.name)} has no labelled interval there", grid or path)
    for n in wanted:
        name = f"{path.stem}_{n + 1:0{len(str(len(tier.labels)))}}_{safe_name(tier.labels[n], 'interval')}"
        yield _Part(
            recording,
            part_of(recording, float(tier.starts[n]), min(float(tier.ends[n]), recording.end)),
            name,
            grid,
        )


def _tier(tiers: list[Tier], name: str, path: Path) -> Tier:
    found = [tier for tier in tiers if tier.name == name] or [
        t for n, t in enumerate(tiers, 1) if str(n) == name
    ]
    if len(found) != 1:
        known = ", ".join(f"{n} {quoted(tier.name)}" for n, tier in enumerate(tiers, 1))
        raise FileError(f"{len(found) or 'no'} tiers are called {quoted(name)}; give one of {known}", path)
    return found[0]


def _distinct(names: list[str]) -> Iterator[str]:
    """Recordings from two folders may share a name."""
    taken: set[str] = set()
    for name in names:
        free = (
            next(
                n
                for n in (name, *(f"{name}-{k}" for k in range(2, len(taken) + 3)))
                if n.lower() not in taken
            )
            if name.lower() in taken
            else name
        )
        taken.add(free.lower())
        yield free
