"""The file from which an endpoint of a set was taken, and whether it has changed since."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from synthcore.formats import fsketch
from synthcore.formats.text_input import read_text
from synthcore.model.errors import SynthError
from synthcore.stimuli.type_validation import TypeChecked


@dataclass(frozen=True)
class SourceFile(TypeChecked):
    """A file with the checksum that it had. `part` is the start and end that were taken from a recording."""

    path: Path
    sha256: str
    part: tuple[float, ...] = ()

    def check(self) -> None:
        if len(self.part) not in (0, 2):
            raise SynthError("the part of a source file must be a start and an end in seconds, or empty")

    @property
    def has_changed(self) -> bool:
        """Whether the file has other content now. One that is gone has not, since a set holds its sounds."""
        return checksum(self.path) not in ("", self.sha256)


def source_file(path: Path, part: tuple[float, ...] = ()) -> SourceFile:
    """Return the source for a file as it is now."""
    return SourceFile(path.absolute(), checksum(path), part)


def checksum(path: Path) -> str:
    """Return a file's SHA-256, or "" if it cannot be read. That of a sketch leaves out its locks."""
    try:
        status = path.stat()
        return (
            _checksum(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns) if path.is_file() else ""
        )
    except OSError:
        return ""


@lru_cache(maxsize=16)  # The window asks after every edit, and a recording may last for hours.
def _checksum(path: Path, *_stamp: int) -> str:
    with suppress(SynthError):
        if path.suffix.lower() == fsketch.SUFFIX and '"locked":' in (text := read_text(path)):
            unlocked = replace(fsketch.from_text(text, path.parent), locked=())
            data = fsketch.to_text(unlocked, path.parent).encode("utf-8", "backslashreplace")
            return hashlib.sha256(data).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
