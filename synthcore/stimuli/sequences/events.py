"""The order and the times of a sequence's events. They are drawn one by one, so memory does not grow.

Stored designs owe their sequences to these draws: never change them.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from synthcore.engines.randomness import BOUND, draws_for
from synthcore.stimuli.sequences.sequence_settings import SoundSequence, nearest
from synthcore.stimuli.sequences.sound_choice import DEVIANT, STANDARD, ChosenSound

_DRAWS_AT_ONCE = 256
_DRAWS_IN_A_NUMBER = 4
"""Each draw has 15 random bits. With 60, no choice is favoured by more than a part in a million."""


@dataclass(frozen=True)
class Event:
    """It has the samples from `start` up to `stop`, where the next one starts."""

    sound: ChosenSound
    is_inverted: bool
    start: int
    stop: int

    @property
    def code(self) -> int:
        return self.sound.codes[self.is_inverted]


class _Dice:
    """A stream of whole numbers. Each purpose has its own, so that adding jitter keeps the order."""

    def __init__(self, purpose: str, seed: int) -> None:
        self._draws = (
            draw
            for at in itertools.count(0, _DRAWS_AT_ONCE)
            for draw in draws_for(f"sequence {purpose}", seed, 1, at, at + _DRAWS_AT_ONCE)[0].tolist()
        )

    def below(self, limit: int) -> int:
        """Return any number from 0 to `limit` - 1 with equal chance."""
        number = 0
        for draw in itertools.islice(self._draws, _DRAWS_IN_A_NUMBER):
            number = number * BOUND + (draw + BOUND) // 2
        return int(number * limit // BOUND**_DRAWS_IN_A_NUMBER)


def events(sequence: SoundSequence, sounds: Sequence[ChosenSound], rate: int) -> Iterator[Event]:
    """Yield the events. `sounds` are the sequence's `chosen_sounds`, and `rate` is the sample rate."""
    dice = _Dice("sounds", sequence.seed)
    left = {kind: {each: each.count for each in sounds if each.kind == kind} for kind in (STANDARD, DEVIANT)}
    spans = itertools.pairwise(boundaries(sequence, rate))
    for kind, (start, stop) in zip(_kinds(sequence), spans, strict=True):
        urn = left[kind]
        ticket = dice.below(sum(urn.values()))
        totals = zip(urn, itertools.accumulate(urn.values()), strict=True)
        sound = next(each for each, total in totals if ticket < total)
        yield Event(sound, sequence.alternating and (sound.count - urn[sound]) % 2 == 1, start, stop)
        urn[sound] -= 1


def boundaries(sequence: SoundSequence, rate: int) -> Iterator[int]:
    """Yield the sample at which each event starts, and last the length of the file.

    Each is rounded from its exact time, so that errors never add up.
    """
    dice, reach_ns = (
        _Dice("jitter", sequence.seed),
        int(10**9 * (sequence.period - sequence.shortest_interval)),
    )
    period, shift_ns = sequence.period, 0
    for number in range(sequence.events + 1):
        yield nearest((number * period + Fraction(shift_ns, 10**9)) * rate)
        shift_ns += dice.below(2 * reach_ns + 1) - reach_ns if reach_ns else 0


def _kinds(sequence: SoundSequence) -> Iterator[str]:
    """Yield each event's kind. Every order that the settings allow is equally likely.

    Without the standards that must be there, the deviants may take any of the remaining places. These are
    chosen by selection sampling.
    """
    dice, deviants = _Dice("order", sequence.seed), sequence.deviant_count
    leading = sequence.leading if deviants else 0
    yield from itertools.repeat(STANDARD, leading)
    for places in range(sequence.events - leading - max(deviants - 1, 0) * sequence.distance, 0, -1):
        if deviants and dice.below(places) < deviants:
            deviants -= 1
            yield DEVIANT
            yield from itertools.repeat(STANDARD, sequence.distance if deviants else 0)
        else:
            yield STANDARD
