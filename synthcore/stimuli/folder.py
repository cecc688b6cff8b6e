"""Putting a set into its folder all at once, or not at all."""

import csv
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from synthcore.formats.disk import reason_of
from synthcore.model.errors import FileError

MANIFEST, DESIGN, REPORT = "manifest.csv", "design.fsdesign", "report.html"

_OURS = re.compile(
    r"(praat|psychopy|jspsych)-(identification|ax|abx)\.(ExperimentMFC|csv|html)|experiments\.txt"
)


def is_occupied(folder: Path) -> bool:
    with suppress(OSError):
        return any(folder.iterdir())
    return False


@contextmanager
def staged(folder: Path, *, overwrite: bool) -> Iterator[Path]:
    """An empty hidden folder whose files go into `folder` if all ends well."""
    if folder.exists() and not folder.is_dir():
        raise FileError("this is a file, but a set needs a folder", folder)
    if is_occupied(folder) and not overwrite:
        raise FileError("the folder is not empty; choose another, or allow overwriting (--overwrite)", folder)
    home = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    stage = home / f".formantsketch-{secrets.token_hex(4)}"
    try:
        (stage / "new").mkdir(parents=True)
        yield stage / "new"
        if folder.exists():
            _swap(stage, folder)
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            (stage / "new").rename(folder)
    except OSError as error:
        raise FileError(f"the set cannot be written: {reason_of(error)}", folder) from error
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _swap(stage: Path, folder: Path) -> None:
    """The earlier set goes, so that none of its sounds is taken for a new one. Other files stay."""
    new = sorted(path.name for path in (stage / "new").iterdir())
    old = sorted(name for name in {*new, *_earlier_set(folder)} if (folder / name).is_file())
    (stage / "old").mkdir()
    moves = [(folder / name, stage / "old" / name) for name in old] + [
        (stage / "new" / name, folder / name) for name in new
    ]
    for done, (source, target) in enumerate(moves):
        try:
            source.rename(target)
        except BaseException:
            for back_to, moved in reversed(moves[:done]):
                moved.rename(back_to)
            raise


def _earlier_set(folder: Path) -> set[str]:
    names = {path.name for path in folder.iterdir()}
    if not {MANIFEST, DESIGN} <= names:
        return set()
    with (folder / MANIFEST).open(encoding="utf-8", errors="replace", newline="") as file:
        try:
            sounds = [row[0] for row in csv.reader(file) if row]
        except csv.Error:
            sounds = []
    ends = [side + suffix for side in ("", "_left", "_right") for suffix in (".txt", ".TextGrid")]
    listed = {*sounds, *(Path(sound).stem + end for sound in sounds for end in ends)}
    return (names & {*listed, REPORT}) | set(filter(_OURS.fullmatch, names))
