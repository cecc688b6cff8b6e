"""A listener's answer in one trial, whether it was given in the window or read from a result file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Response:
    """`task` is a key of `TASKS`, and `answer` one of that task's answers. Practice gives no responses."""

    listener: str
    task: str
    sounds: tuple[tuple[int, ...], ...]
    """For each file of the trial, the index of its stimulus, or those of a dichotic pair."""
    answer: str
