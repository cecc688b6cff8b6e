"""The dimension that varies F0 at the voice onset."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from synthcore.engines.timing import voiced_period_starts
from synthcore.model.errors import SynthError
from synthcore.model.sketch import Sketch
from synthcore.stimuli import audibility, landmarks, voice_onset_edits
from synthcore.stimuli.dimensions.dimension import RangeDimension, StatedValue, Variation
from synthcore.stimuli.dimensions.form_fields import Form, FormField, time_field
from synthcore.stimuli.type_validation import SINCE_VERSION_2

ONSET_F0 = StatedValue(
    lambda sketch: sketch.tracks["F0"].at(voice_onset_edits.vowel_onset(sketch)), tolerance=0.1, track="F0"
)
"""F0 in Hz where the vowel's voicing starts."""
_LOWEST_VOICE_HZ = 45


@dataclass(frozen=True)
class OnsetPitch(RangeDimension):
    """F0 where the vowel's voicing starts, wherever another dimension has put that.

    It meets the drawn contour `span` seconds later. With `relative`, the values are added to that contour.
    """

    kind = "onset_pitch"
    span: float = field(default=voice_onset_edits.PITCH_SETTLING_TIME, kw_only=True, metadata=SINCE_VERSION_2)
    relative: bool = field(default=False, kw_only=True, metadata=SINCE_VERSION_2)

    def check(self) -> None:
        super().check()
        if self.span <= 0:
            raise SynthError("F0 needs more than 0 ms to meet the drawn contour")

    def edited(self, base: Sketch, **changes: Any) -> Self:
        was_meant_as_a_change = not self.relative and self.extremes[0] < _LOWEST_VOICE_HZ
        if changes.get("relative", self.relative) == self.relative or was_meant_as_a_change:
            return super().edited(base, **changes)
        shift = round(ONSET_F0.read(base)) * (1 if self.relative else -1)
        values = tuple(value + shift for value in self.values)
        return replace(self, first=self.first + shift, last=self.last + shift, values=values, **changes)

    @property
    def value_name(self) -> str:
        return "onset F0" + " by" * self.relative

    @property
    def unit(self) -> str:
        return "Hz"

    @property
    def column(self) -> str:
        return "onset_f0_change_hz" if self.relative else "onset_f0_hz"

    @property
    def cues(self) -> tuple[str, ...]:
        return ("onset pitch",)

    def apply(self, sketch: Sketch, step: int, base: Sketch) -> Sketch:
        if self.relative:
            return voice_onset_edits.with_raised_onset_pitch(sketch, self.value(step), self.span)
        if self.value(step) < 1:
            raise SynthError(
                f"F0 cannot start at {self.value(step):g} Hz; for a change, add it to the contour"
            )
        return voice_onset_edits.with_onset_pitch(sketch, self.value(step), self.span)

    @property
    def form(self) -> Form:
        fields = (
            self._steps_field,
            FormField("first", "From", self.first, unit="Hz"),
            FormField("last", "To", self.last, unit="Hz"),
            time_field("span", "Span", self.span, "After this long, F0 is back on the drawn contour"),
            FormField("relative", "Add these Hz to the drawn contour", self.relative, "checkbox"),
        )
        return Form("F0 at the voice onset", fields)

    def describe(self, base: Sketch) -> str:
        what = f"{'The change of ' * self.relative}F0 at the voice onset"
        return (
            f"{self._describe_range(what, 'Hz')}, and met the common contour after {1000 * self.span:g} ms."
        )

    @property
    def varies(self) -> Variation:
        return "stated values"

    @property
    def stated_values(self) -> tuple[StatedValue, ...]:
        return (ONSET_F0,)

    def faults_in_stimulus(self, stimulus: Sketch, ramps: tuple[float, float]) -> Iterator[str]:
        onset, start = landmarks.voice_onset(stimulus), voice_onset_edits.vowel_onset(stimulus)
        pitch = stimulus.tracks["F0"]
        if start + self.span > stimulus.duration and self.span > voice_onset_edits.PITCH_SETTLING_TIME:
            yield "the sound ends before F0 is back on its contour; shorten the span"
        if landmarks.has_vowel_before(stimulus, onset, start):
            yield (
                "F0 is held from an earlier vowel up to the marked burst; crop the sketch to the syllable, "
                "or remove the marker if that vowel is meant"
            )
        if landmarks.starts_in_unmarked_closure(stimulus):
            yield "F0 is set where the prevoicing starts; put a marker named burst at the release"
        if stimulus.timing == "paper":
            first_period = voiced_period_starts(stimulus, start, stimulus.duration)[:1]
            if (np.abs(pitch.at(first_period) / pitch.at(start) - 1) > audibility.RELATIVE_TOLERANCE).any():
                yield audibility.PAPER_TIMING_FAULT.format("F0")

    @property
    def is_relative(self) -> bool:
        return self.relative

    def overwriting_fault(self, title: str, track: str) -> str:
        return self._overwrites(
            title,
            track,
            f"in the {1000 * self.span:g} ms after the voice onset",
            instead="later in the vowel",
        )
