"""Writing a file so that a failure leaves the old one whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from synthcore.model.errors import FileError, reason_of

_ACCESS_DENIED, _SHARING_VIOLATION = 5, 32
"""Windows gives one of these errors for a file that a program holds open."""


def writing_error(error: OSError, path: Path) -> FileError:
    """Return the error that tells the user why a file or a folder cannot be written."""
    is_held = getattr(error, "winerror", None) in (_ACCESS_DENIED, _SHARING_VIOLATION) and path.is_file()
    advice = "; if it is open in another program, such as Excel, close it there" * is_held
    return FileError(f"cannot be written: {reason_of(error)}{advice}", path)


@contextmanager
def open_atomic(path: Path) -> Iterator[BinaryIO]:
    """Yield a temporary file, which replaces `path` once it is complete and flushed to the disk."""
    target = Path(os.path.realpath(path))  # Through a link, the file linked to is the one to replace.
    temporary = target.parent / f".{secrets.token_hex(6)}.tmp"
    try:
        if target.exists() and not target.is_file():
            raise FileError("cannot be written: it is a folder or a device, not a file", path)
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "the file is read-only")
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except FileNotFoundError as error:
        raise FileError(f"cannot be written: there is no folder {path.parent}", path) from error
    except OSError as error:
        raise writing_error(error, path) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: Path, text: str) -> None:
    """Write a text as UTF-8, completely or not at all."""
    with open_atomic(path) as file:
        # Half of a surrogate pair, which JSON can carry in, goes out as the same escape.
        file.write(text.encode("utf-8", "backslashreplace"))
