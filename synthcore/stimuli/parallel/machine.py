"""How many cores and how much memory this process may use. A cluster or a container may grant only a part."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_ASSUMED_MEMORY_BYTES = 8 * 2**30
"""Windows does not tell its memory through `os.sysconf`."""


def usable_cores(root: Path = Path("/")) -> int:
    """Return the number of cores that can work for this process at once. `root` holds /proc and /sys."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for names in (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us")):
        for quota, period in _limits(root, "cpu", names):
            cores = min(cores, math.ceil(quota / period))
    return cores


def usable_memory_bytes(root: Path = Path("/")) -> int:
    """Return the machine's memory, or this process's share if that is less. `root` holds /proc and /sys."""
    memory = _ASSUMED_MEMORY_BYTES
    with suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for name in ("memory.max", "memory.limit_in_bytes"):
        for (limit,) in _limits(root, "memory", (name,)):
            memory = min(memory, limit)
    return memory


def _limits(root: Path, controller: str, names: tuple[str, ...]) -> Iterator[list[int]]:
    """Yield the numbers in these files of each control group that sets a limit. "max" and -1 set none."""
    for folder in _control_groups(root, controller):
        with suppress(OSError, ValueError):
            numbers = [int(word) for name in names for word in (folder / name).read_bytes().split()]
            if min(numbers) > 0:
                yield numbers


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """Yield the folders of Linux's control groups that hold this process, of either version."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text(encoding="utf-8").splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = PurePosixPath(path.lstrip("/"))
                yield from (root / "sys/fs/cgroup" / controllers / each for each in (group, *group.parents))
