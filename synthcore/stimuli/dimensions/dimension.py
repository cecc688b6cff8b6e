"""The base classes of dimensions, which hold all that the rest of the program may ask of one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, Self

from synthcore.model.errors import SynthError, listed
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats
from synthcore.stimuli import scales
from synthcore.stimuli.caution_types import Caution
from synthcore.stimuli.dimensions.form_fields import Form, FormField
from synthcore.stimuli.type_validation import SINCE_VERSION_2, TypeChecked

Variation = Literal["any tracks", "chosen tracks", "chosen points", "stated values"]
"""What a dimension's steps set, which decides how they are followed to the finished sound.

With "any tracks", some may merely come along with others. With "chosen tracks" or "chosen points", each one
that differs must be heard. With "stated values", tracks are not compared, and `stated_values` are read.
"""

TIME_TOLERANCE = 0.0005
"""A time that a step states may be off by this many seconds."""


@dataclass(frozen=True)
class StatedValue:
    """A number that a step sets, and that later dimensions must not change by more than `tolerance`."""

    read: Callable[[Sketch], float]
    tolerance: float
    track: str | None = None
    """The track that holds the value, or None if the value is a time."""


@dataclass(frozen=True)
class Dimension(TypeChecked, ABC):
    """One way in which stimuli vary. Steps count from 0, and times are in seconds.

    A subclass is a frozen dataclass, whose fields are its entries in a design file. It must give `kind` and
    the abstract members. The defaults of the others suit a dimension that changes tracks and moves no time.
    Throughout, `base` is the design's sketch before any dimension is applied.
    """

    kind: ClassVar[str]
    """The dimension's name in a design file."""
    time_fields: ClassVar[tuple[str, ...]] = ()
    """The fields that are times in the base sketch, or None."""
    edits_sketch: ClassVar[bool] = True
    """False if `apply` does nothing, since the dimension acts on the finished sound or on other sounds."""
    version: ClassVar[int] = 1
    """The oldest version of the design file that has this kind."""
    shown_factor: ClassVar[float | None] = None
    """What the user sees of a listed value of 1, such as 1000 for seconds. With None, none can be listed."""
    steps: int
    labels: tuple[str, ...] = field(default=(), kw_only=True, metadata=SINCE_VERSION_2)
    """The names of its two ends, or none."""
    covaries: bool = field(default=False, kw_only=True, metadata=SINCE_VERSION_2)
    """Whether it goes step by step with the dimension before it in the design."""
    values: tuple[float, ...] = field(default=(), kw_only=True, metadata=SINCE_VERSION_2)
    """The value of each step, in place of even steps, or none."""

    def check(self) -> None:
        if self.values and self.shown_factor is None:
            raise SynthError(f"the steps of a {self.kind} dimension cannot be listed")
        if self.values and len(self.values) != self.count:
            raise SynthError(f"there are {self.count} steps, but {len(self.values)} listed values")
        if self.steps < 2:
            raise SynthError(f"a continuum needs 2 steps or more, not {self.steps}")
        if self.labels and not (len(self.labels) == len(set(self.labels)) == 2 and all(self.labels)):
            raise SynthError("the two ends need two different names, and neither may be empty")

    # The steps.

    @property
    def count(self) -> int:
        """The number of steps, with any that lie beyond the endpoints."""
        return self.steps

    @property
    def endpoint_steps(self) -> tuple[int, int]:
        """The two steps that get the first and the last label."""
        return 0, self.count - 1

    @property
    def extreme_steps(self) -> tuple[int, ...]:
        """The steps that must be possible for all to be: those of the lowest and the highest value."""
        return min(range(self.count), key=self.value), max(range(self.count), key=self.value)

    def label_at(self, step: int) -> str:
        """Return the name of the end at which a step lies, or ""."""
        return dict(zip(self.endpoint_steps, self.labels, strict=False)).get(step, "")

    @abstractmethod
    def value(self, step: int) -> float:
        """Return the intended value of a step, in the unit that `column` names."""

    def value_at(self, position: float) -> float:
        """Return the value at a place between two steps. Past the ends, their spacing goes on."""
        step = min(max(int(position), 0), self.count - 2)
        return self.value(step) + (position - step) * (self.value(step + 1) - self.value(step))

    @abstractmethod
    def apply(self, sketch: Sketch, step: int, base: Sketch) -> Sketch:
        """Return `sketch` edited for a step. It is `base` after the dimensions earlier in `DIMENSIONS`."""

    # Edits of the dimension itself.

    def edited(self, base: Sketch, **changes: Any) -> Self:
        """Return the dimension with a user's changes to its fields. Fields that depend on them follow."""
        if values := changes.get("values"):
            changes |= self._fields_for_list(values)
        return replace(self, **changes)

    def _fields_for_list(self, values: Sequence[float]) -> dict[str, Any]:
        return {"steps": len(values)}

    def with_count(self, count: int) -> Self:
        """Return the dimension with that many steps, or unchanged if its steps are given one by one."""
        is_fixed = self.values or self.shown_factor is None
        return self if is_fixed else replace(self, steps=self.steps + count - self.count)

    def between(self, start: float, end: float) -> Self:
        """Return the dimension with its steps spread between two places, counted in its present steps."""
        raise SynthError(f"the steps of “{self.form.title}” are choices, with nothing between them")

    def backwards(self) -> Self:
        """Return the dimension with its steps, and the names of its ends, in the opposite order."""
        raise SynthError(
            f"the steps of “{self.form.title}” cannot be turned round; let it vary by itself first"
        )

    # What the user sees.

    @property
    @abstractmethod
    def column(self) -> str:
        """The dimension's name in the manifest, with its unit."""

    @property
    def value_name(self) -> str:
        """A word or two for `value`, such as "VOT", or "" if that is no acoustic value."""
        return ""

    def step_name(self, step: int) -> str:
        """Return the name of a step that is a choice, such as a file's, or "" if `value` says it all."""
        return ""

    def value_time(self, base: Sketch) -> float | None:
        """Return the time in the base sketch at which `value` holds, if it has one."""
        return None

    @property
    def unit(self) -> str:
        """The unit of `value`."""
        return ""

    @property
    @abstractmethod
    def form(self) -> Form:
        """The fields that a user fills in."""

    @abstractmethod
    def describe(self, base: Sketch) -> str:
        """Return a sentence for a methods section."""

    @property
    def cues(self) -> tuple[str, ...]:
        """The kinds of cue that it may vary, for the report to measure. `report/cues.py` lists them."""
        return ("formants", "pitch contour", "noise spectrum", "voice quality", "level", "timing", "duration")

    # Times.

    @property
    def base_times(self) -> tuple[float, ...]:
        """The values of its `time_fields`.

        `anchors.anchored_time` finds each of them again after other dimensions have moved it.
        """
        return tuple(self._times_by_field.values())

    def with_base_times(self, new_time: Callable[[float], float]) -> Self:
        """Return the dimension for a base sketch whose times have moved. It stays if they would collapse."""
        moved: dict[str, Any] = {name: new_time(time) for name, time in self._times_by_field.items()}
        is_distinct = len(set(moved.values())) == len(moved)
        return replace(self, **moved) if is_distinct and moved != self._times_by_field else self

    @property
    def _times_by_field(self) -> dict[str, float]:
        return {name: time for name in self.time_fields if (time := getattr(self, name)) is not None}

    @property
    def stretch_edges(self) -> tuple[float, ...]:
        """The times in the base sketch between which it stretches the sound, if it knows them in advance."""
        return ()

    def map_times(self, times: Floats, track: str, before: Sketch, after: Sketch) -> Floats:
        """Return where times of a track in `before` lie in `after`, which `apply` made from it."""
        return times

    # Cautions about the whole set, and faults of single steps. Each is a clause with a cause and a remedy.

    def cautions(self, base: Sketch, first_stimulus: Sketch) -> Iterator[Caution | str]:
        """Yield what the dimension guesses, or does that may surprise the user. Plain text is a mere note."""
        return iter(())

    @property
    def varies(self) -> Variation:
        return "any tracks"

    @property
    def is_relative(self) -> bool:
        """Whether it adds to tracks or scales them, and so keeps the differences of a morph's steps."""
        return False

    @property
    def stated_values(self) -> tuple[StatedValue, ...]:
        """The values that a step sets, where comparing tracks cannot tell whether they are kept."""
        return ()

    def faults_in_applying(self, sketch: Sketch, step: int) -> Iterator[str]:
        """Yield the reasons why `apply` cannot give this sketch the value of a step."""
        return iter(())

    def faults_in_stimulus(self, stimulus: Sketch, ramps: tuple[float, float]) -> Iterator[str]:
        """Yield the reasons why a finished stimulus, with ramps that long, does not carry its value."""
        return iter(())

    def overwriting_fault(self, title: str, track: str) -> str:
        """Return the fault that this dimension, named `title`, causes by changing an earlier one's track."""
        return self._overwrites(title, track, "at the same points", instead="at other points")

    @staticmethod
    def _overwrites(title: str, track: str, where: str, instead: str) -> str:
        return f"{title} overwrites {track} {where}; vary {track} {instead}, or remove one of them"

    @property
    def _steps_field(self) -> FormField:
        return FormField("steps", "Steps", self.steps)

    def _places(self, start: float, end: float) -> list[float]:
        return [start + (end - start) * step / (self.count - 1) for step in range(self.count)]

    def _describe_list(self, factor: float) -> str:
        return listed([f"{value * factor:g}" for value in self.values])


def tidied(values: Sequence[float], count: int) -> tuple[float, ...]:
    """Return values rounded to about a hundredth of the mean distance of `count` steps."""
    spacing = (max(values) - min(values)) / (count - 1) or 1e-7
    return tuple(round(value, 1 - math.floor(math.log10(spacing / 3))) for value in values)


@dataclass(frozen=True)
class RangeDimension(Dimension):
    """A dimension whose value goes from `first` to `last` in even steps, or through its `values`."""

    shown_factor: ClassVar[float | None] = 1
    first: float
    last: float

    def check(self) -> None:
        super().check()
        if self.values and (self.values[0], self.values[-1]) != (self.first, self.last):
            raise SynthError(f"the listed values must start at {self.first:g} and end at {self.last:g}")

    @property
    def extremes(self) -> tuple[float, float]:
        """The lowest and the highest value, in the unit of `first`."""
        values = self.values or (self.first, self.last)
        return min(values), max(values)

    @property
    def _step_scale(self) -> str:
        """The key in `scales.SCALES` of the scale on which the steps are even."""
        return "hz"

    def value(self, step: int) -> float:
        return self.values[step] if self.values else self._between(step)

    def between(self, start: float, end: float) -> Self:
        if not self.values:
            first, last = tidied([self._between(start), self._between(end)], self.count)
            return replace(self, first=first, last=last)
        factor = self.shown_factor or 1
        values = tidied([self.value_at(place) / factor for place in self._places(start, end)], self.count)
        return replace(self, values=values, **self._fields_for_list(values))

    def backwards(self) -> Self:
        return replace(
            self, first=self.last, last=self.first, values=self.values[::-1], labels=self.labels[::-1]
        )

    def _fields_for_list(self, values: Sequence[float]) -> dict[str, Any]:
        return {"steps": len(values), "first": values[0], "last": values[-1]}

    def _between(self, place: float) -> float:
        return float(scales.interpolate(self.first, self.last, place / (self.steps - 1), self._step_scale))

    def _describe_range(self, what: str, unit: str, factor: float = 1) -> str:
        if self.values:
            return f"{what} was {self._describe_list(factor)} {unit}".rstrip()
        span = f"from {self.first * factor:g} to {self.last * factor:g} {unit}".rstrip()
        return f"{what} varied {span} in {self.steps} equal steps"


@dataclass(frozen=True)
class TimeRangeDimension(RangeDimension):
    """A range of times. `first` and `last` are in seconds, and `value` is in milliseconds."""

    shown_factor = 1000

    @property
    def unit(self) -> str:
        return "ms"

    def value(self, step: int) -> float:
        return round(1000 * super().value(step), 6)
