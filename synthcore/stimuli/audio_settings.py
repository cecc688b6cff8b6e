"""The settings of how a set's sounds are finished and stored."""

from dataclasses import dataclass, field

from synthcore.formats.audio_writer import ENCODINGS
from synthcore.model.errors import SynthError
from synthcore.model.limits import validate_choice, validate_rate
from synthcore.stimuli.type_validation import SINCE_VERSION_2, TypeChecked

LEVELS = {
    "drawn": "As drawn",
    "gain": "One gain for the set",
    "peak": "Equal peak (dB re full scale)",
    "rms": "Equal RMS (dB re full scale)",
    "intensity": "Equal RMS (Praat's dB)",
}
CHANNELS = {
    "mono": "Mono",
    "left": "Left ear",
    "right": "Right ear",
    "dichotic": "Dichotic: every pair of two",
}
"""Each of these tables gives the title of every choice, by its name in a design."""


@dataclass(frozen=True, kw_only=True)
class Audio(TypeChecked):
    """How the sounds are finished and stored.

    Times are in seconds. `level_db` is the gain or level that `level` names. `trigger` names a marker.
    `ramp` is the length of the onset ramp, and of the offset ramp too unless `offset_ramp` gives that.
    """

    encoding: str = "wav16"
    rate: int | None = None
    level: str = "drawn"
    level_db: float = 0.0
    ramp: float = 0.005
    pad_before: float = 0.0
    pad_after: float = 0.0
    equal_length: bool = False
    channels: str = "mono"
    trigger: str | None = None
    offset_ramp: float | None = field(default=None, metadata=SINCE_VERSION_2)

    def check(self) -> None:
        validate_choice("the encoding", self.encoding, ENCODINGS)
        validate_choice("the level", self.level, LEVELS)
        validate_choice("the channels", self.channels, CHANNELS)
        if self.rate is not None:
            validate_rate(self.rate)
        if not all(0 <= time <= 60 for time in (*self.ramps, self.pad_before, self.pad_after)):
            raise SynthError("ramps and padding must last from 0 to 60 s")
        if abs(self.level_db) > 200:
            raise SynthError("the level must be from -200 to 200 dB")

    @property
    def ramps(self) -> tuple[float, float]:
        """The lengths of the onset ramp and of the offset ramp."""
        return self.ramp, self.ramp if self.offset_ramp is None else self.offset_ramp

    @property
    def equalises(self) -> bool:
        """Whether each file gets a gain of its own, to bring it to one level."""
        return self.level not in ("drawn", "gain")
