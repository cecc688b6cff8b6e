"""The settings of a sequence, and what follows from them alone."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from synthcore.model.errors import SynthError, counted
from synthcore.model.limits import validate_seed, validate_whole_number
from synthcore.stimuli.type_validation import TypeChecked

if TYPE_CHECKING:
    from synthcore.stimuli.design import Design

MAX_EVENTS = 100_000
MAX_SOUNDS = 100
_MIN_INTERVAL, _MAX_INTERVAL = Fraction(1, 1000), 600
_MAX_HOURS = 12
_MAX_WAV_BYTES = 2**32 - 100
"""A WAV file counts its bytes in 32 bits, and its header takes some."""


@dataclass(frozen=True, kw_only=True)
class SoundSequence(TypeChecked):
    """`events` of a set's sounds in one file: an oddball if `deviant_share` is above 0, and else a train.

    Sounds are named by the numbers in their file names, such as "3" or "3_2". Without any, the standard is
    the set's first sound and the deviant its last. An oddball opens with `leading` standards, and has at
    least `distance` standards between two deviants.

    Onsets lie `interval` seconds apart, or come `per_second` times a second. Each interval is longer or
    shorter by up to `jitter` seconds. With `alternating`, every other occurrence of each sound is inverted.
    """

    events: int = 100
    interval: float | None = None
    per_second: float | None = None
    jitter: float = 0.0
    standards: tuple[str, ...] = ()
    deviants: tuple[str, ...] = ()
    deviant_share: float = 0.0
    leading: int = 0
    distance: int = 0
    alternating: bool = False
    triggers: bool = False
    seed: int = 1

    def check(self) -> None:
        validate_whole_number(self.events, 1, MAX_EVENTS, "the number of events")
        validate_whole_number(self.leading, 0, MAX_EVENTS, "the number of standards at the start")
        validate_whole_number(self.distance, 0, MAX_EVENTS, "the number of standards between deviants")
        validate_seed(self.seed)
        if max(len(self.standards), len(self.deviants)) > MAX_SOUNDS:
            raise SynthError(f"a sequence can have up to {MAX_SOUNDS} standards and as many deviants")
        self._check_times()
        self._check_deviants()

    def _check_times(self) -> None:
        if (self.interval is None) == (self.per_second is None):
            raise SynthError("a sequence needs either an interval or a rate per second, and not both")
        if not _MIN_INTERVAL <= self.period <= _MAX_INTERVAL:
            raise SynthError("onsets must be from 1 ms to 10 minutes apart")
        if self.jitter < 0 or self.shortest_interval <= 0:
            raise SynthError("the jitter must be 0 or more, and less than the time from onset to onset")
        if self.duration > 3600 * _MAX_HOURS:
            raise SynthError(
                f"the sequence would last {self.duration / 3600:.1f} hours, past the limit of {_MAX_HOURS}"
            )

    def _check_deviants(self) -> None:
        if not 0 <= self.deviant_share < 1:
            raise SynthError("the deviants' share of the events must be from 0 to less than 100%")
        if self.deviants and not self.is_oddball:
            raise SynthError("deviants need a share of the events above 0")
        count, share = self.deviant_count, f"{100 * self.deviant_share:g}% of {self.events} events"
        if self.is_oddball and count < max(1, len(self.deviants)):
            raise SynthError(f"{share} are too few to play each deviant once")
        if self.events - count < max(1, len(self.standards)):
            raise SynthError("there are too few events to play each standard once")
        most = max(0, (self.events - self.leading + self.distance) // (self.distance + 1))
        if count > most:
            raise SynthError(
                f"{share} are {counted(count, 'deviant')}, but only {most} fit with "
                f"{counted(self.leading, 'standard')} at the start and {self.distance} between deviants"
            )

    @property
    def is_oddball(self) -> bool:
        return self.deviant_share > 0

    @property
    def deviant_count(self) -> int:
        return nearest(_as_typed(self.deviant_share) * self.events)

    @property
    def period(self) -> Fraction:
        """The exact seconds from onset to onset, jitter aside."""
        return 1 / _as_typed(self.per_second) if self.per_second else _as_typed(self.interval or 0)

    @property
    def shortest_interval(self) -> Fraction:
        return self.period - _as_typed(self.jitter)

    @property
    def duration(self) -> float:
        """The seconds that the file lasts. Jitter changes that a little."""
        return float(self.events * self.period)

    def check_for(self, design: "Design") -> None:
        """Raise `SynthError` if the file would be too large for the design's format.

        Whether the sounds exist and fit is left to a caution, so that it does not block edits of the set.
        """
        channels = 1 + (design.audio.channels != "mono") + has_triggers(design)
        check_size(nearest(self.events * self.period * design.rate) * channels, design.audio.encoding)


def has_triggers(design: "Design") -> bool:
    """Return whether the sequence has a trigger channel, as it always does if the set's sounds have one."""
    return bool(design.sequence and design.sequence.triggers) or design.audio.trigger is not None


def check_size(samples: int, encoding: str) -> None:
    """Raise `SynthError` if a file cannot hold this many samples, counted over all its channels."""
    if encoding.startswith("wav") and (size := samples * int(encoding[3:5]) // 8) > _MAX_WAV_BYTES:
        raise SynthError(
            f"the sequence would take {size / 2**30:.2f} GB, and a WAV file holds less than 4; "
            "choose FLAC, a lower sample rate or fewer events"
        )


def nearest(number: Fraction) -> int:
    """Round to a whole number, with halves going up."""
    return math.floor(number + Fraction(1, 2))


def _as_typed(number: float) -> Fraction:
    """Return the decimal number that a float stands for, such as 109/10 for 10.9."""
    return Fraction(repr(number))
