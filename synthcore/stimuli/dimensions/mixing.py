"""The dimensions that vary how a stimulus is put together with other sounds. They leave its sketch alone."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

from synthcore.model.errors import SynthError, listed
from synthcore.model.sketch import Sketch
from synthcore.stimuli.dimensions.dimension import Dimension, RangeDimension, TimeRangeDimension
from synthcore.stimuli.dimensions.form_fields import Form, FormField, time_field
from synthcore.stimuli.mixing.sources import SoundSource


@dataclass(frozen=True)
class MixingDimension(Dimension):
    edits_sketch = False
    version = 2

    def apply(self, sketch: Sketch, step: int, base: Sketch) -> Sketch:
        return sketch

    @property
    def cues(self) -> tuple[str, ...]:
        return ()


@dataclass(frozen=True)
class OtherSoundDimension(MixingDimension):
    """A dimension that varies the one of the design's `others` whose name is `sound`."""

    needs: ClassVar[tuple[str, tuple[str, ...]]] = "", ()
    """A field of that sound, and the values of it with which the dimension has an effect."""
    sound: str = field(kw_only=True)

    @abstractmethod
    def changes(self, step: int) -> dict[str, Any]:
        """Return the fields of the sound that a step sets."""


@dataclass(frozen=True)
class SoundRatio(OtherSoundDimension, RangeDimension):
    """By how many dB the stimulus is stronger than another sound."""

    kind = "sound_ratio"
    needs = "level", ("ratio",)

    def changes(self, step: int) -> dict[str, Any]:
        return {"ratio_db": self.value(step)}

    @property
    def column(self) -> str:
        return "ratio_db"

    @property
    def value_name(self) -> str:
        return "ratio"

    @property
    def unit(self) -> str:
        return "dB"

    @property
    def form(self) -> Form:
        tip = "The level of the stimulus minus that of the other sound"
        first = FormField("first", "From", self.first, unit="dB", tooltip=tip)
        last = FormField("last", "To", self.last, unit="dB", tooltip=tip)
        return Form(f"Ratio to {self.sound}", (self._steps_field, first, last))

    def describe(self, base: Sketch) -> str:
        return self._describe_range(f"The ratio of the stimulus to “{self.sound}”", "dB") + "."


@dataclass(frozen=True)
class _SoundTime(OtherSoundDimension, TimeRangeDimension):
    """A time of another sound, whose field has the name `value_name`."""

    tooltip: ClassVar[str]

    def changes(self, step: int) -> dict[str, Any]:
        return {self.value_name: self.value(step) / 1000}

    @property
    def column(self) -> str:
        return f"{self.value_name}_ms"

    @property
    def form(self) -> Form:
        first = time_field("first", "From", self.first, self.tooltip)
        last = time_field("last", "To", self.last, self.tooltip)
        return Form(f"{self.value_name.capitalize()} of {self.sound}", (self._steps_field, first, last))

    def describe(self, base: Sketch) -> str:
        return self._describe_range(f"The {self.value_name} of “{self.sound}”", "ms", 1000) + "."


@dataclass(frozen=True)
class SoundOffset(_SoundTime):
    """How much later than the stimulus another sound starts."""

    kind = "sound_offset"
    needs = "place", ("with",)
    tooltip = "How much later than the stimulus the sound starts. With a minus it starts earlier"

    @property
    def value_name(self) -> str:
        return "offset"


@dataclass(frozen=True)
class SoundGap(_SoundTime):
    """The silence that parts a sound before or after the stimulus from its neighbour."""

    kind = "sound_gap"
    needs = "place", ("before", "after")
    tooltip = "The silence between the two sounds. With a minus they overlap"

    @property
    def value_name(self) -> str:
        return "gap"


@dataclass(frozen=True)
class SoundChoice(OtherSoundDimension):
    """Which sound is used: first its own source, and then each of `alternatives`. Each step has a name."""

    kind = "sound_choice"
    names: tuple[str, ...]
    alternatives: tuple[SoundSource, ...]

    def check(self) -> None:
        super().check()
        if not self.steps == len(self.names) == 1 + len(self.alternatives):
            raise SynthError("a choice needs a step and a name for the sound and for each alternative")
        if len(set(self.names)) < len(self.names) or not all(name.strip() for name in self.names):
            raise SynthError("each alternative sound needs a name of its own")

    def changes(self, step: int) -> dict[str, Any]:
        return {"source": self.alternatives[step - 1]} if step else {}

    @property
    def extreme_steps(self) -> tuple[int, ...]:
        return tuple(range(self.count))

    def value(self, step: int) -> float:
        return step + 1

    def step_name(self, step: int) -> str:
        return self.names[step]

    @property
    def column(self) -> str:
        return "other_sound"

    @property
    def value_name(self) -> str:
        return "sound"

    @property
    def form(self) -> Form:
        return Form(f"Choice of {self.sound}", ())

    def describe(self, base: Sketch) -> str:
        return f"The sound “{self.sound}” was in turn {listed([f'“{name}”' for name in self.names])}."


@dataclass(frozen=True)
class Polarity(MixingDimension):
    """Each file as it is, and with all its sounds inverted. The values are 1 and -1."""

    kind = "polarity"
    steps: int = 2

    def check(self) -> None:
        super().check()
        if self.steps != 2:
            raise SynthError(f"polarity has 2 steps, not {self.steps}")

    def value(self, step: int) -> float:
        return -1 if step else 1

    def step_name(self, step: int) -> str:
        return "inverted" if step else "original"

    @property
    def column(self) -> str:
        return "polarity"

    @property
    def value_name(self) -> str:
        return "polarity"

    @property
    def form(self) -> Form:
        return Form("Polarity", ())

    def describe(self, base: Sketch) -> str:
        return "Each sound was stored in its original and in inverted polarity."


MIXING_DIMENSIONS: tuple[type[Dimension], ...] = (SoundChoice, SoundRatio, SoundOffset, SoundGap, Polarity)
