"""Keeping OpenBLAS to one thread in this process, as it is in every child process.

With more threads it splits long sums, so their last bits would depend on the number of cores and on the
process that happened to get a stimulus. Its idle threads also spin on the cores that the workers need. The
package threadpoolctl would reach scipy's copy only after scipy is imported, which an export may not need.
"""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Library:
    """The functions of one copy of OpenBLAS that get and set its number of threads."""

    get_threads: Any
    set_threads: Any


_lock = threading.Lock()
_counts_before: list[list[int]] = []
"""The libraries' numbers of threads at the start of each block that is open. The first are the real ones."""


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Use one thread until the last of these blocks ends, in whatever order they do."""
    with _lock:
        _counts_before.append([library.get_threads() for library in libraries()])
        _set_threads([1] * len(libraries()))
    try:
        yield
    finally:
        with _lock:
            _set_threads(_counts_before.pop())


def _set_threads(counts: list[int]) -> None:
    for library, count in zip(libraries(), counts, strict=True):
        library.set_threads(count)


@cache
def libraries() -> tuple[Library, ...]:
    """Return the copies of OpenBLAS that come in the wheels of numpy and scipy."""
    found = []
    for path in (*_library_files("numpy"), *_library_files("scipy")):
        for prefix, suffix in product(("scipy_", ""), ("64_", "")):
            with suppress(OSError, AttributeError):
                library, name = ctypes.CDLL(str(path)), f"{prefix}openblas_{{}}_num_threads{suffix}"
                found.append(Library(library[name.format("get")], library[name.format("set")]))
                break
    return tuple(found)


def _library_files(package: str) -> list[Path]:
    if not ((spec := find_spec(package)) and spec.origin):
        return []
    folder = Path(spec.origin).parent
    places = folder.with_name(f"{package}.libs"), folder / ".dylibs"
    return [path for place in places for path in sorted(place.glob("*openblas*"))]
