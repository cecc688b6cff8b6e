"""The dimension that varies the value of chosen points of one track."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from synthcore.model.edits.points import set_values
from synthcore.model.errors import SynthError, counted, quoted
from synthcore.model.limits import validate_choice
from synthcore.model.parameters import parameter_named
from synthcore.model.sketch import Sketch
from synthcore.stimuli import scales
from synthcore.stimuli.dimensions.dimension import RangeDimension, Variation
from synthcore.stimuli.dimensions.form_fields import Form, FormField, scale_field
from synthcore.stimuli.morph_method import LEVELS_WITH_OFF

COLUMN_SUFFIXES = {"": "", "Hz": "_hz", "dB": "_db", "%": "_percent", "dB/octave": "_db_per_octave"}
"""What follows a track's name in a column of the manifest, by its unit."""
_FAINTEST_BREATH_DB = 30
"""Below this, `Asp` and `Breath` are lost under a voice of the usual level."""
_AUDIBLE_BREATH_DB = (42.0, 60.0)
"""Even steps in dB from 0, which is off, would be inaudible for the most part."""
_MODEST_DB = 12.0


@dataclass(frozen=True)
class PointValue(RangeDimension):
    """The first of a track's `points`, counted from 0, goes from `first` to `last`. The others move along."""

    kind = "value"
    track: str
    points: tuple[int, ...]
    scale: str = "hz"

    def check(self) -> None:
        super().check()
        validate_choice("the scale", self.scale, scales.SCALES)
        if self.scale not in scales.SCALES_FOR_ANY_UNIT and parameter_named(self.track).unit != "Hz":
            raise SynthError(f"{self.track} is no frequency, so its scale must be hz (linear) or log")
        if not self.points or min(self.points) < 0:
            raise SynthError(f"name the points of {quoted(self.track)} to vary, counted from 0")

    @property
    def _step_scale(self) -> str:
        return self.scale

    @property
    def value_name(self) -> str:
        return self.track

    def value_time(self, base: Sketch) -> float | None:
        return float(base.tracks[self.track].times[min(self.points)])

    @property
    def unit(self) -> str:
        return parameter_named(self.track).unit

    @property
    def column(self) -> str:
        return self.track + COLUMN_SUFFIXES[self.unit]

    def apply(self, sketch: Sketch, step: int, base: Sketch) -> Sketch:
        track, indices = sketch.tracks[self.track], np.unique(self.points)
        if indices[-1] >= len(base.tracks[self.track]):
            raise SynthError(f"{self.track} no longer has the points that were chosen")
        if len(track) != len(base.tracks[self.track]):
            raise SynthError(
                f"{self.track} has other points in the morph's two sketches; leave it out of the morph"
            )
        values = np.round(track.values[indices] - track.values[indices[0]] + self.value(step), 9)
        return set_values(sketch, {self.track: indices}, {self.track: values})

    @property
    def form(self) -> Form:
        unit = self.unit
        fields = (
            self._steps_field,
            FormField("first", "From", self.first, unit=unit),
            FormField("last", "To", self.last, unit=unit),
            scale_field(self.scale, scales.SCALES if unit == "Hz" else scales.SCALES_FOR_ANY_UNIT),
        )
        numbers = ", ".join(str(index + 1) for index in self.points[:5]) + " …" * (len(self.points) > 5)
        return Form(f"{self.track}, point{'s' * (len(self.points) > 1)} {numbers}", fields)

    def describe(self, base: Sketch) -> str:
        scale = f" on a {scales.TITLES[self.scale]} scale" if self.scale != "hz" and not self.values else ""
        first, *others = sorted(set(self.points))
        times = base.tracks[self.track].times if self.track in base.tracks else ()
        place = f"{1000 * times[first]:g} ms" if first < len(times) else f"its breakpoint {first + 1}"
        what = self.track if len(times) == 1 else f"{self.track} at {place}"
        along = f", and {counted(len(others), 'later breakpoint')} moved by the same amount" * bool(others)
        return f"{self._describe_range(what, self.unit)}{scale}{along}."

    def cautions(self, base: Sketch, first_stimulus: Sketch) -> Iterator[str]:
        if self.track not in LEVELS_WITH_OFF or self.values or 0 not in self.extremes:
            return
        if any(0 < self.value(step) < _FAINTEST_BREATH_DB for step in (1, self.steps - 2)):
            yield (
                f"{self.track} is off at 0 dB and its steps are even in dB, so those below "
                f"{_FAINTEST_BREATH_DB} dB sound like none; start from about 40 dB"
            )

    @property
    def varies(self) -> Variation:
        return "chosen points"


def suggested_range(track: str, value: float) -> tuple[float, float]:
    """Return a first guess at a range of values for a track that has this value now."""
    parameter = parameter_named(track)
    if track in LEVELS_WITH_OFF and not value:
        return _AUDIBLE_BREATH_DB
    if parameter.unit:
        last = value * 1.4 or parameter.default or _MODEST_DB
        last = last if parameter.minimum <= last <= parameter.maximum else value / 1.4
    else:
        last = value / 4 or parameter.default or min(3000, parameter.maximum / 2)
    return value, round(last, parameter.decimals)
