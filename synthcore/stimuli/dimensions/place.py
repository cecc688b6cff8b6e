"""The dimension that varies a stop's place of articulation, after Berthommier et al. (2012)."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from synthcore.generators import stops
from synthcore.generators.speakers import SPEAKERS, speaker_named
from synthcore.model.errors import SynthError
from synthcore.model.sketch import Sketch
from synthcore.stimuli import landmarks
from synthcore.stimuli.dimensions.burst_setting import burst_cautions, burst_field, burst_time
from synthcore.stimuli.dimensions.dimension import RangeDimension
from synthcore.stimuli.dimensions.form_fields import Form, FormField, time_field


@dataclass(frozen=True)
class Place(RangeDimension):
    """The number of the closed tube in the tube model, from 1 at the lips.

    It redraws F1 to F3 for `transition` seconds after the burst. `burst` is found if it is not given.
    """

    kind = "place"
    time_fields = ("burst",)
    burst: float | None = None
    transition: float = stops.DEFAULT_TRANSITION
    speaker: str = "man"

    def check(self) -> None:
        super().check()
        for place in self.extremes:
            stops.validate_place(place)
        stops.validate_transition(self.transition)
        speaker_named(self.speaker)

    @property
    def column(self) -> str:
        return "place_tube"

    @property
    def cues(self) -> tuple[str, ...]:
        return ("formants", "noise spectrum")

    def apply(self, sketch: Sketch, step: int, base: Sketch) -> Sketch:
        burst = burst_time(sketch, self.burst)
        return stops.with_place(sketch, round(self.value(step), 9), burst, self.transition, self.speaker)

    @property
    def form(self) -> Form:
        speakers = {name: name.title() for name in SPEAKERS}
        fields = (
            self._steps_field,
            FormField(
                "first", "From", self.first, unit="tube", tooltip="1 is at the lips, and 12 furthest back"
            ),
            FormField("last", "To", self.last, unit="tube"),
            burst_field(self.burst),
            time_field("transition", "Transition", self.transition, "The vowel is the one drawn at its end"),
            FormField("speaker", "Vocal tract", self.speaker, "choice", choices=speakers),
        )
        return Form("Place of articulation", fields)

    def describe(self, base: Sketch) -> str:
        what = "The closed tube, of 30 counted from the lips in a tube model (Berthommier et al., 2012),"
        steps = self._describe_range(what, "")
        return f"{steps}, and gave F1 to F3 transitions of {self.transition * 1000:g} ms."

    def cautions(self, base: Sketch, first_stimulus: Sketch) -> Iterator[str]:
        with suppress(SynthError):  # The burst may be plain only after another dimension is applied.
            yield from burst_cautions(base, self.burst)
            if landmarks.voice_onset(first_stimulus) > burst_time(base, self.burst) + self.transition:
                yield "the transitions end before the voice starts, so only the noise carries them"

    def overwriting_fault(self, title: str, track: str) -> str:
        return self._overwrites(title, track, "in the transition", instead="after the transition")
