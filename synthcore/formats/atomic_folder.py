"""Putting many files into a folder all at once, or not at all."""

import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from synthcore.formats.atomic_write import writing_error
from synthcore.formats.file_names import folded_name
from synthcore.model.errors import FileError

_SYSTEM_FILES = (".DS_Store", "Thumbs.db", "desktop.ini")
"""The Finder and the Explorer leave these in a folder that looks empty."""


def is_occupied(folder: Path) -> bool:
    """Return whether a folder exists and holds anything of the user's."""
    with suppress(OSError):
        return any(path.name not in _SYSTEM_FILES for path in folder.iterdir())
    return False


@contextmanager
def staging_folder(
    folder: Path, *, overwrite: bool, outdated: Callable[[Path], set[str]] = lambda _: set()
) -> Iterator[Path]:
    """Yield an empty hidden folder, whose files move into `folder` if the block ends without an error.

    `outdated` returns the names of the files in `folder` to delete then, besides those that are replaced.
    """
    if folder.exists() and not folder.is_dir():
        raise FileError("this is a file, but a folder is needed", folder)
    if is_occupied(folder) and not overwrite:
        raise FileError("the folder is not empty; choose another, or allow overwriting (--overwrite)", folder)
    existing_parent = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    stage = existing_parent / f".formantsketch-{secrets.token_hex(4)}"
    try:
        (stage / "new").mkdir(parents=True)
        yield stage / "new"
        if folder.exists():
            _replace_files(stage, folder, outdated(folder))
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            (stage / "new").rename(folder)
    except OSError as error:
        raise writing_error(error, folder) from error
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _replace_files(stage: Path, folder: Path, outdated: set[str]) -> None:
    """Move the old files out of `folder` and the new ones in. If a move fails, undo those before it."""
    new = sorted(path.name for path in (stage / "new").iterdir())
    old = sorted(_stored_names(folder, {*new, *outdated}))
    (stage / "old").mkdir()
    moves = [(folder / name, stage / "old" / name) for name in old] + [
        (stage / "new" / name, folder / name) for name in new
    ]
    for done, (source, target) in enumerate(moves):
        try:
            source.rename(target)
        except BaseException as error:
            for back_to, moved in reversed(moves[:done]):
                moved.rename(back_to)
            if isinstance(error, OSError):
                raise writing_error(error, folder / source.name) from error
            raise


def _stored_names(folder: Path, names: set[str]) -> set[str]:
    """Return the files that these names lead to, each once and spelt as the folder has it."""
    stored = {path.name for path in folder.iterdir()}
    by_folded_name = {folded_name(name): name for name in stored}
    return {
        name if name in stored else by_folded_name.get(folded_name(name), name)
        for name in names
        if (folder / name).is_file()
    }
