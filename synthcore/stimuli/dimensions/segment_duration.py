"""The dimension that varies the duration of a segment, or of a formant transition."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from synthcore.model.edits import time as time_edits
from synthcore.model.edits.engine_choice import shared_sources
from synthcore.model.errors import SynthError
from synthcore.model.parameters import ALL_FORMANTS, FORMANTS
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats
from synthcore.stimuli import audibility, scales
from synthcore.stimuli.anchors import anchored_time
from synthcore.stimuli.dimensions.dimension import TIME_TOLERANCE, StatedValue, TimeRangeDimension, Variation
from synthcore.stimuli.dimensions.form_fields import Form, FormField, scale_field, time_field
from synthcore.stimuli.text_output import format_number


@dataclass(frozen=True)
class SegmentDuration(TimeRangeDimension):
    """The stretch from `start` to `end` lasts from `first` to `last` seconds.

    With `formants_only`, all other tracks and the sketch's duration stay, as suits a formant transition.
    """

    kind = "duration"
    time_fields = ("start", "end")
    start: float
    end: float
    scale: str = "hz"
    formants_only: bool = False

    def check(self) -> None:
        super().check()
        if self.scale not in scales.SCALES_FOR_ANY_UNIT:
            raise SynthError("a duration's scale must be hz (linear) or log")
        if not 0 <= self.start < self.end:
            raise SynthError("the segment must start at 0 or later, and end after its start")

    @property
    def _step_scale(self) -> str:
        return self.scale

    @property
    def value_name(self) -> str:
        return "transition" if self.formants_only else "segment"

    @property
    def column(self) -> str:
        return "segment_ms"

    @property
    def cues(self) -> tuple[str, ...]:
        return ("formants",) if self.formants_only else ("segment", "timing")

    def apply(self, sketch: Sketch, step: int, base: Sketch) -> Sketch:
        if self.end > base.duration:
            raise SynthError(f"the segment ends after the sketch's {base.duration * 1000:g} ms")
        start, end = self._edges_in(sketch)
        length = self.value(step) / 1000
        if not self.formants_only:
            return time_edits.stretch(sketch, start, end, length)
        if not (length > 0 and max(end, start + length) < sketch.duration):
            raise SynthError("a formant transition needs a length, and must end before the sketch does")
        warped = time_edits.warp(
            sketch, [0, start, end, sketch.duration], [0, start, start + length, sketch.duration]
        )
        markers = (
            new if old.time <= end else old for old, new in zip(sketch.markers, warped.markers, strict=True)
        )
        sources = shared_sources(sketch, spared=())
        formants = {name: warped.tracks[name] for name, source in sources.items() if source in FORMANTS}
        return replace(sketch, tracks={**sketch.tracks, **formants}, markers=tuple(markers))

    @property
    def form(self) -> Form:
        fields = (
            self._steps_field,
            time_field("first", "From", self.first),
            time_field("last", "To", self.last),
            time_field("start", "Stretch starts at", self.start, "In the first endpoint"),
            time_field("end", "Stretch ends at", self.end, "In the first endpoint"),
            scale_field(self.scale, scales.SCALES_FOR_ANY_UNIT),
            FormField(
                "formants_only",
                "Formants only (a transition)",
                self.formants_only,
                "checkbox",
                tooltip="All else stays as it is",
            ),
        )
        start_ms, end_ms = (format_number(1000 * time, 1) for time in (self.start, self.end))
        return Form(f"Duration of {start_ms} to {end_ms} ms", fields)

    def describe(self, base: Sketch) -> str:
        what = f"The duration of the segment that starts at {self.start * 1000:g} ms"
        how = (
            " on a logarithmic scale" * (self.scale == "log" and not self.values)
            + ", in the formant tracks alone" * self.formants_only
        )
        return f"{self._describe_range(what, 'ms', 1000)}{how}."

    @property
    def stretch_edges(self) -> tuple[float, ...]:
        return self.start, self.end

    def map_times(self, times: Floats, track: str, before: Sketch, after: Sketch) -> Floats:
        if self.formants_only and track not in ALL_FORMANTS:
            return times
        old, new = ([0, *self._edges_in(sketch), sketch.duration] for sketch in (before, after))
        return np.interp(times, old, new)

    @property
    def varies(self) -> Variation:
        return "stated values"

    @property
    def stated_values(self) -> tuple[StatedValue, ...]:
        return (StatedValue(self._duration_in, TIME_TOLERANCE),)

    def faults_in_stimulus(self, stimulus: Sketch, ramps: tuple[float, float]) -> Iterator[str]:
        start, end = self._edges_in(stimulus)
        if end < ramps[0] or start > stimulus.duration - ramps[1]:
            yield "the ramp outlasts the segment; shorten the ramps"
        inside = np.linspace(start, end, 50)[1:-1]
        if self.formants_only and not any(
            audibility.is_audible(stimulus, name, inside).any() for name in FORMANTS
        ):
            yield "the transition ends before anything sounds; select it from where the sound starts"

    def _edges_in(self, sketch: Sketch) -> tuple[float, float]:
        """Return where the segment starts and ends in an edited sketch."""
        return anchored_time(sketch, self.start), anchored_time(sketch, self.end)

    def _duration_in(self, sketch: Sketch) -> float:
        start, end = self._edges_in(sketch)
        return end - start
