"""Expanding * and ? in the names on a command line, which cmd and PowerShell leave to the program."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from synthcore.model.errors import FileError


def expand_wildcards(paths: Iterable[Path]) -> list[Path]:
    """Return the paths with each pattern replaced by its files, in order. Raise `FileError` if it has none.

    Square brackets are ordinary letters, as in [ba].wav, and so is everything in the name of a real file.
    """
    return [file for path in paths for file in _files_named(path)]


def only_file(path: Path) -> Path:
    """Return the one file that a name or a pattern stands for, or raise `FileError`."""
    first, *others = _files_named(path)
    if others:
        raise FileError(f"{1 + len(others)} files have such a name, but only one is taken here", path)
    return first


def _files_named(path: Path) -> list[Path]:
    name = str(path).removeprefix(path.drive)  # A long path of Windows starts with \\?\.
    if not {"*", "?"} & set(name) or os.path.lexists(path):
        return [path]
    # Like a shell, and unlike Path.glob, this passes over the hidden ._ba.wav that macOS leaves on a stick.
    found = glob.glob(path.drive + name.replace("[", "[[]"))  # noqa: PTH207
    if not (files := sorted(file for file in map(Path, found) if file.is_file())):
        raise FileError("no file has such a name", path)
    return files
