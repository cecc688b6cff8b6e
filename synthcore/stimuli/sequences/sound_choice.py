"""Which of a set's sounds a sequence plays, how often, and with which triggers."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from synthcore.model.errors import SynthError, quoted
from synthcore.stimuli.design import Design
from synthcore.stimuli.sequences.sequence_settings import SoundSequence

STANDARD, DEVIANT = "standard", "deviant"

_PULSE_UNITS_US = (5000, 2000, 1000, 500, 250)
"""A trigger lasts as many of these as its code. The first is that of a single sound's trigger."""


@dataclass(frozen=True)
class ChosenSound:
    """One of the design's `file_sources`, and its part in the sequence."""

    indices: tuple[int, ...]
    kind: str
    count: int
    codes: tuple[int, ...]
    """Its trigger code, and then that of its inverted form if the polarity alternates."""


def chosen_sounds(design: Design, sequence: SoundSequence) -> list[ChosenSound]:
    """Return the standards and then the deviants, or raise `SynthError` if the set lacks one."""
    first, last = end_sounds(design)
    standards = [find_sound(design, code) for code in sequence.standards] or [first]
    deviants = [find_sound(design, code) for code in sequence.deviants] or [last] * sequence.is_oddball
    if both := set(standards) & set(deviants):
        raise SynthError(
            f"sound {code_of(design, min(both))} cannot be both a standard and a deviant"
            if design.file_count > 1
            else "an oddball needs two sounds or more, so let something vary under Steps"
        )
    parts = [
        *((STANDARD, *each) for each in _shared_out(sequence.events - sequence.deviant_count, standards)),
        *((DEVIANT, *each) for each in _shared_out(sequence.deviant_count, deviants)),
    ]
    forms = 1 + sequence.alternating
    return [
        ChosenSound(indices, kind, count, tuple(range(forms * n + 1, forms * (n + 1) + 1)))
        for n, (kind, indices, count) in enumerate(parts)
    ]


def _shared_out(total: int, sounds: list[tuple[int, ...]]) -> list[tuple[tuple[int, ...], int]]:
    """Give each entry an equal part, and the first ones what is left. A sound named twice gets two parts."""
    counts = Counter[tuple[int, ...]]()
    for place, sound in enumerate(sounds):
        counts[sound] += total // len(sounds) + (place < total % len(sounds))
    return list(counts.items())


def end_sounds(design: Design) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return the sounds that stand for the standard and the deviant until others are named."""
    last = design.count - 1
    if design.audio.channels == "dichotic":
        return (0, 1), (last, last - 1)
    return (0,), (design.count - design.tokens or last,)


def code_of(design: Design, indices: tuple[int, ...]) -> str:
    """Return what follows the set's name in a sound's file name."""
    return "-".join(map(design.code_of, indices))


def find_sound(design: Design, code: str) -> tuple[int, ...]:
    """Return the sound that has this code. Leading zeros and the first token may be left out."""
    found = tuple(_find_stimulus(design, part) for part in code.strip().split("-"))
    indices = tuple(index for index in found if index is not None)
    if not len(found) == len(set(indices)) == 1 + (design.audio.channels == "dichotic"):
        first, last = (code_of(design, each) for each in end_sounds(design))
        raise SynthError(
            f"the set has no sound {quoted(code)} for the sequence; its sounds are numbered as their files, "
            f"from {first} to {last}"
        )
    return indices


def _find_stimulus(design: Design, code: str) -> int | None:
    if not (found := re.fullmatch(r"([0-9]{1,9}(?:_[0-9]{1,9})*)?(?:_?t([0-9]{1,9}))?", code)) or not code:
        return None
    steps = [int(number) - 1 for number in found[1].split("_")] if found[1] else []
    if not design.leaders and steps == [0]:
        steps = []
    if len(steps) != len(design.leaders):
        return None
    places = dict(zip(design.leaders, steps, strict=True)) | {len(design.dimensions): int(found[2] or 1) - 1}
    if not all(0 <= step < design.shape[axis] for axis, step in places.items()):
        return None
    return design.index_of([places.get(axis, 0) for axis in range(len(design.shape))])


def pulse_unit(sequence: SoundSequence, sounds: Sequence[ChosenSound]) -> Fraction:
    """Return the seconds that a trigger lasts for each unit of its code. None fills over half an interval."""
    highest = sounds[-1].codes[-1]
    for microseconds in _PULSE_UNITS_US:
        if 2 * highest * (unit := Fraction(microseconds, 10**6)) <= sequence.shortest_interval:
            return unit
    needed_ms = math.ceil(2 * highest * _PULSE_UNITS_US[-1] / 1000)
    raise SynthError(f"triggers with {highest} codes need onsets that are at least {needed_ms} ms apart")
