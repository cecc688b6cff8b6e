"""Writing a sequence and its list of events."""

from collections.abc import Iterator
from pathlib import Path

from synthcore.stimuli.design import Design


def write_sequence(design: Design, folder: Path) -> Iterator[float]:
    """Write the design's sequence into the folder that holds its sounds, and yield the fraction done."""
    yield from ()
