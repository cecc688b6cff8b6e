"""A sound that each file of a set holds besides its stimulus, and the rules for a design's list of them."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING

from synthcore.model.errors import SynthError
from synthcore.model.limits import validate_choice, validate_range
from synthcore.stimuli.dimensions.mixing import OtherSoundDimension, Polarity, SoundChoice
from synthcore.stimuli.mixing.sources import SoundSource
from synthcore.stimuli.type_validation import TypeChecked

if TYPE_CHECKING:
    from synthcore.stimuli.design import Design

PLACES = {
    "before": "Before the stimulus",
    "after": "After the stimulus",
    "with": "With the stimulus",
    "throughout": "Through the whole file",
}
EARS = {
    "same": "As the stimulus",
    "opposite": "The other ear",
    "left": "Left ear",
    "right": "Right ear",
    "both": "Both ears",
    "stereo": "In stereo, as recorded",
}
LEVELS = {"own": "As drawn or recorded", "ratio": "At a ratio", "level": "At a level of its own"}
FIXED = {"stimulus": "The stimulus", "sound": "This sound", "sum": "Their sum"}
"""Each of these tables gives the title of every choice, by its name in a design."""

STIMULUS = "stimulus"
"""The name of the stimulus among the parts of a file."""
_MAX_SECONDS, _MAX_DB = 60, 120


@dataclass(frozen=True)
class OtherSound(TypeChecked):
    """A sound with its place in time, its ear and its level. Times are in seconds.

    Before or after the stimulus, it lies `gap` from the outermost sound so far on that side. With the
    stimulus, it starts `offset` later than that. Throughout, it starts `lead` before all other sounds and
    ends `tail` after them. Elsewhere a noise lasts `duration`, or as long as the stimulus. Without a `ramp`
    it has the set's ramps.

    At its "own" level it gets `gain_db`, and then the same gain as the stimulus. At a "ratio", the stimulus
    is `ratio_db` stronger, and `fixed` says what keeps its level. At a "level", or if it is what is fixed, it
    has `level_db` in Praat's dB.
    """

    name: str
    source: SoundSource
    _: KW_ONLY
    place: str = "with"
    gap: float = 0.0
    offset: float = 0.0
    lead: float = 0.0
    tail: float = 0.0
    duration: float | None = None
    ramp: float | None = None
    ear: str = "same"
    level: str = "own"
    gain_db: float = 0.0
    ratio_db: float = 0.0
    fixed: str = "stimulus"
    level_db: float = 70.0

    def check(self) -> None:
        if self.name.strip() in ("", STIMULUS):
            raise SynthError(f"a sound needs a name, and one other than “{STIMULUS}”")
        validate_choice("a sound's place", self.place, PLACES)
        validate_choice("a sound's ear", self.ear, EARS)
        validate_choice("a sound's level", self.level, LEVELS)
        validate_choice("what stays fixed", self.fixed, FIXED)
        for what, seconds, least in (
            ("the gap", self.gap, -_MAX_SECONDS),
            ("the offset", self.offset, -_MAX_SECONDS),
            ("the time before the other sounds", self.lead, 0),
            ("the time after the other sounds", self.tail, 0),
            ("a noise's duration", self.duration, 0.001),
            ("a ramp", self.ramp, 0),
        ):
            if seconds is not None:
                validate_range(what, 1000 * seconds, 1000 * least, 1000 * _MAX_SECONDS, "ms")
        validate_range("the gain", self.gain_db, -_MAX_DB, _MAX_DB, "dB")
        validate_range("the ratio", self.ratio_db, -_MAX_DB, _MAX_DB, "dB")
        validate_range("the level, in Praat's dB,", self.level_db, 0, _MAX_DB, "dB")
        if self.source.is_noise and self.level == "own":
            raise SynthError(f"a noise has no drawn level, so “{self.name}” needs a ratio or a level")
        if self.source.kind == "stimulus" and self.place == "throughout":
            raise SynthError("the stimulus cannot run through the whole file; put it before or after itself")
        if self.ear == "stereo" and self.source.channel_count != 2:
            raise SynthError(f"“{self.name}” can be in stereo only if it is a recording of two channels")

    @property
    def sets_the_stimulus(self) -> bool:
        """Whether the stimulus takes its level from this sound, through the ratio."""
        return self.level == "ratio" and self.fixed == "sound"

    @property
    def has_stated_level(self) -> bool:
        """Whether it has `level_db` in every file."""
        return self.level == "level" or self.sets_the_stimulus

    @property
    def is_in_the_sum(self) -> bool:
        """Whether a ratio divides one fixed level between this sound and the stimulus."""
        return self.level == "ratio" and self.fixed == "sum"


def dimensions_of(design: "Design", name: str) -> dict[int, OtherSoundDimension]:
    """Return the dimensions that vary the sound of this name, by their axes."""
    return {
        axis: each
        for axis, each in enumerate(design.dimensions)
        if isinstance(each, OtherSoundDimension) and each.sound == name
    }


def sources_of(design: "Design", other: OtherSound) -> Iterator[SoundSource]:
    """Yield a sound's source, and then its alternatives."""
    yield other.source
    for dimension in dimensions_of(design, other.name).values():
        yield from dimension.alternatives if isinstance(dimension, SoundChoice) else ()


def others_in(design: "Design", index: int) -> list[OtherSound]:
    """Return the other sounds as the dimensions set them for one stimulus."""
    steps, others = design.steps_of(index), []
    for other in design.others:
        for axis, dimension in dimensions_of(design, other.name).items():
            other = replace(other, **dimension.changes(steps[axis]))
        others.append(other)
    return others


def check_other_sounds(design: "Design") -> None:
    """Raise `SynthError` if the design's other sounds do not fit its dimensions or its audio settings."""
    names = [other.name for other in design.others]
    for dimension in design.dimensions:
        if isinstance(dimension, OtherSoundDimension) and dimension.sound not in names:
            raise SynthError(f"a dimension varies “{dimension.sound}”, but the set has no sound of that name")
    if sum(isinstance(dimension, Polarity) for dimension in design.dimensions) > 1:
        raise SynthError("the set already has the dimension “Polarity”")
    if design.others and design.audio.channels == "dichotic":
        raise SynthError(
            "dichotic pairs cannot have other sounds; put the stimulus in one ear and a sound in the other"
        )
    setting = [other for other in design.others if other.sets_the_stimulus]
    if setting and (rivals := setting[1:] + [other for other in design.others if other.is_in_the_sum]):
        raise SynthError(
            f"the stimulus takes its level from “{setting[0].name}”, so with “{rivals[0].name}” it must be "
            "the stimulus that stays fixed"
        )
    for other in design.others:
        if names.count(other.name) > 1:
            raise SynthError(f"two sounds are named “{other.name}”; each needs a name of its own")
        if other.ear == "opposite" and design.audio.channels == "mono":
            raise SynthError(f"“{other.name}” is in the other ear, so the stimulus must be in one ear")
        _check_dimensions(other, list(dimensions_of(design, other.name).values()))


def _check_dimensions(other: OtherSound, dimensions: list[OtherSoundDimension]) -> None:
    for dimension in dimensions:
        title, (setting, allowed) = dimension.form.title, dimension.needs
        if sum(each.kind == dimension.kind for each in dimensions) > 1:
            raise SynthError(f"the set already has the dimension “{title}”")
        if setting and getattr(other, setting) not in allowed:
            wanted = " or ".join((PLACES | LEVELS)[each].lower() for each in allowed)
            raise SynthError(f"“{title}” needs the sound to be {wanted}; remove that dimension first")
        for step in dimension.extreme_steps:
            replace(other, **dimension.changes(step))
