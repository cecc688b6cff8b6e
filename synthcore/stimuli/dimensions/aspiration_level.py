"""The dimension that varies the level of a stop's burst and aspiration."""

from collections.abc import Iterator
from dataclasses import dataclass

from synthcore.model.errors import SynthError
from synthcore.model.sketch import Sketch
from synthcore.stimuli import voice_onset_edits
from synthcore.stimuli.dimensions.dimension import RangeDimension, Variation
from synthcore.stimuli.dimensions.form_fields import Form, FormField

_MAX_GAIN_DB = 60


@dataclass(frozen=True)
class AspirationLevel(RangeDimension):
    """A gain in dB on the noise from the marked burst to the voice onset, wherever each step has that."""

    kind = "aspiration_level"
    version = 2

    def check(self) -> None:
        super().check()
        if max(map(abs, self.extremes)) > _MAX_GAIN_DB:
            raise SynthError(f"the aspiration's gain must be from -{_MAX_GAIN_DB} to {_MAX_GAIN_DB} dB")

    @property
    def value_name(self) -> str:
        return "aspiration"

    @property
    def unit(self) -> str:
        return "dB"

    @property
    def column(self) -> str:
        return "aspiration_gain_db"

    @property
    def cues(self) -> tuple[str, ...]:
        return ("aspiration",)

    def apply(self, sketch: Sketch, step: int, base: Sketch) -> Sketch:
        return voice_onset_edits.with_aspiration_gain(sketch, self.value(step))

    @property
    def form(self) -> Form:
        tip = "A gain on the burst and the aspiration. At 0 they stay as they are"
        fields = (
            self._steps_field,
            FormField("first", "From", self.first, unit="dB", tooltip=tip),
            FormField("last", "To", self.last, unit="dB", tooltip=tip),
        )
        return Form("Level of the aspiration", fields)

    def describe(self, base: Sketch) -> str:
        return f"{self._describe_range('The gain on the burst and the aspiration', 'dB')}."

    def cautions(self, base: Sketch, first_stimulus: Sketch) -> Iterator[str]:
        burst, onset = voice_onset_edits.aspiration_span(first_stimulus)
        if self.covaries and burst == onset:
            yield "steps whose voice starts at the burst or before it have no aspiration to change"

    @property
    def varies(self) -> Variation:
        return "stated values"

    @property
    def is_relative(self) -> bool:
        return True

    def overwriting_fault(self, title: str, track: str) -> str:
        return self._overwrites(title, track, "in the aspiration", instead="after the voice onset")
