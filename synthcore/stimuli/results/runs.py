"""What a result file says, before it is compared with any design."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class LoggedTrial:
    """One trial as a program wrote it. It went unanswered if it has neither an answer nor a key."""

    line: int | None
    files: tuple[str, ...]
    answer: str
    reaction_time: str = ""
    key: str = ""
    """The key that was pressed, in a file that does not say what it meant."""
    cells: dict[str, str] = field(default_factory=dict)
    """The trial's row, by headings in lower case."""


@dataclass(frozen=True)
class Run:
    """The trials of one listener in one file. `listener` is "" if the file names none."""

    path: Path
    listener: str
    trials: tuple[LoggedTrial, ...]
    is_from_praat: bool = False
    """Praat lists every trial of its experiment, answered or not, and does not mark practice."""
