"""The dimension that goes from one sketch towards another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from synthcore.engines.natural.amplitude_tracks import has_natural_amplitudes
from synthcore.engines.skirts import has_envelope
from synthcore.model.edits.engine_choice import has_cascade
from synthcore.model.edits.measurement import held_link
from synthcore.model.engines import VOICES
from synthcore.model.errors import SynthError, listed
from synthcore.model.limits import validate_choice
from synthcore.model.parameters import in_group, parameter_named
from synthcore.model.settings import SETTINGS
from synthcore.model.sketch import Sketch
from synthcore.stimuli import cutback, interpolation, scales
from synthcore.stimuli.dimensions.dimension import Dimension, Variation, tidied
from synthcore.stimuli.dimensions.form_fields import Form, FormField, scale_field
from synthcore.stimuli.held_recordings import play_one_recording, play_two_recordings
from synthcore.stimuli.morph_description import describe_morph
from synthcore.stimuli.morph_method import LEVEL_SCALES, PAIRINGS, SPECTRUM, VOT, MorphMethod
from synthcore.stimuli.morphing import comparable, differ_in_amplitudes, morph
from synthcore.stimuli.source_files import SourceFile
from synthcore.stimuli.type_validation import SINCE_VERSION_2


class CrossFade(NamedTuple):
    """A stretch of the first sketch, in seconds, in which a track's corners fade and do not move."""

    track: str
    start: float
    end: float


@dataclass(frozen=True)
class Morph(Dimension):
    """Steps from the design's sketch to `other`, in everything or in what `tracks` names.

    Besides tracks, that may be "duration", "vot", and between two recordings the rest of the "spectrum".
    `beyond` more steps lie past each end. A step's value is its fraction of the way to `other`. `scale` is
    for frequencies and `level_scale` for amplitudes. `onset_times` are the voice onset times of the first
    and the last step in seconds, in place of the ends' own. `source` is the file that `other` was taken from.
    """

    kind = "morph"
    shown_factor = 100
    other: Sketch
    tracks: tuple[str, ...] = ()
    scale: str = "hz"
    beyond: int = 0
    pairing: str = field(default="points", kw_only=True, metadata=SINCE_VERSION_2)
    level_scale: str = field(default="linear", kw_only=True, metadata=SINCE_VERSION_2)
    onset_times: tuple[float, ...] = field(default=(), kw_only=True, metadata=SINCE_VERSION_2)
    source: SourceFile | None = field(default=None, kw_only=True, metadata=SINCE_VERSION_2)

    def check(self) -> None:
        super().check()
        validate_choice("the scale", self.scale, scales.SCALES)
        validate_choice("the pairing", self.pairing, PAIRINGS)
        validate_choice("the scale of levels", self.level_scale, LEVEL_SCALES)
        for name in self.method.tracks:
            parameter_named(name)
        if self.beyond and self.values:
            raise SynthError("listed steps have none past the ends; list values below 0 or above 1 instead")
        if self.beyond < 0:
            raise SynthError("the steps beyond the ends must be 0 or more")
        if len(self.onset_times) not in (0, 2):
            raise SynthError("the voice onset times must be those of the first and the last step, or none")

    @property
    def method(self) -> MorphMethod:
        return MorphMethod(self.tracks, self.scale, self.pairing, self.level_scale, self.onset_times)

    @property
    def count(self) -> int:
        return self.steps + 2 * self.beyond

    @property
    def endpoint_steps(self) -> tuple[int, int]:
        if not self.values:
            return self.beyond, self.count - 1 - self.beyond
        first = min(range(self.count), key=lambda step: abs(self.values[step]))
        return first, min(set(range(self.count)) - {first}, key=lambda step: abs(self.values[step] - 1))

    @property
    def extremes(self) -> tuple[float, float]:
        """The lowest and the highest fraction."""
        values = self.values or (self.value(0), self.value(self.count - 1))
        return min(values), max(values)

    @property
    def column(self) -> str:
        return "morph"

    def value(self, step: int) -> float:
        return self.values[step] if self.values else (step - self.beyond) / (self.steps - 1)

    def label_at(self, step: int) -> str:
        return "" if 0 < self.value(step) < 1 else super().label_at(step)

    def between(self, start: float, end: float) -> Self:
        values = [round(self.value_at(place), 9) for place in self._places(start, end)]
        if min(values) < min(self.extremes[0], 0) or max(values) > max(self.extremes[1], 1):
            raise SynthError("some would lie beyond an endpoint")
        return replace(self, values=tidied(values, 10 * self.count), **self._fields_for_list(values))

    def backwards(self) -> Self:
        """Its endpoints, and their names, are the design's to exchange."""
        values = tuple(round(1 - value, 9) for value in self.values[::-1])
        return replace(self, values=values, onset_times=self.onset_times[::-1])

    def edited(self, base: Sketch, **changes: Any) -> Self:
        """More than two `onset_times` are those of all steps, and become the list. Two of them end a list."""
        times = changes.get("onset_times", ())
        if len(times) > 2:
            first, last = sorted((min(times), max(times)), reverse=times[0] > times[-1])
            values = tuple(round((time - first) / (last - first or 1), 9) for time in times)
            changes |= {"onset_times": (first, last), "values": values}
        elif "onset_times" in changes and self._listed_onset_times:
            changes["values"] = ()
        return super().edited(base, **changes)

    @property
    def _listed_onset_times(self) -> tuple[float, ...]:
        if not (self.onset_times and self.values):
            return ()
        first, last = self.onset_times
        return tuple(round(first + value * (last - first), 6) for value in self.values)

    def _fields_for_list(self, values: Sequence[float]) -> dict[str, Any]:
        return {"steps": len(values), "beyond": 0}

    def apply(self, sketch: Sketch, step: int, base: Sketch) -> Sketch:
        return morph(sketch, self.other, self.value(step), self.method)

    @property
    def form(self) -> Form:
        fields = [
            self._steps_field,
            FormField("tracks", "What varies", self.tracks, "tracks", empty_text="all"),
            FormField("beyond", "Steps past each end", self.beyond),
            scale_field(self.scale, scales.SCALES),
            FormField("level_scale", "Levels even in", self.level_scale, "choice", choices=LEVEL_SCALES),
        ]
        if self.pairing != "shape" and not self.other.plays_recording:
            fields.append(FormField("pairing", "Tracks are paired", self.pairing, "choice", choices=PAIRINGS))
        if VOT in self.tracks or self.onset_times:
            fields.insert(2, self._onset_times_field)
        return Form("Towards another sound", tuple(fields))

    @property
    def _onset_times_field(self) -> FormField:
        return FormField(
            "onset_times",
            "Voice onset time",
            self._listed_onset_times or self.onset_times,
            "optional times",
            unit="ms",
            tooltip="For other times than those of the ends, type 10 to 70, or list every step's time",
            empty_text="as at the ends",
            name_in_errors="the voice onset time",
        )

    def describe(self, base: Sketch) -> str:
        more = f", with {self.beyond} more beyond each" * bool(self.beyond)
        steps = f"in {self.steps} equal steps{more}"
        if self.values:
            steps = f"in steps at {self._describe_list(100)}% of the way"
        if (times := self._listed_onset_times) and self.method.moves(VOT):
            steps = f"in steps with voice onset times of {listed([f'{1000 * time:g}' for time in times])} ms"
        return describe_morph(base, self.other, self.method, self.count, steps)

    def cross_fades(self, base: Sketch) -> list[CrossFade]:
        """Return where F0 or a formant has corners at both ends that could not be paired."""
        ends = comparable(base, self.other, self.method)
        return [CrossFade(*found) for found in interpolation.cross_fades(*ends, self.method)]

    def cautions(self, base: Sketch, first_stimulus: Sketch) -> Iterator[str]:
        if self.values and self.extremes[1] < 0.02:
            yield "the listed steps are percentages, so 100 is the second endpoint; all lie near the first"
        if self.onset_times and not self.method.moves(VOT):
            yield "the voice onset times are not used, since the voice onset time is not chosen to vary"
        if SPECTRUM in self.tracks and not play_two_recordings(base, self.other):
            yield "the rest of the spectrum moves only between two recordings with the real voice"
        if VOT in self.tracks and (cut := cutback.between(base, self.other, self.method)) and cut.is_reversed:
            yield "what does not vary is the second sound's, since the aspiration is cut into its vowel"
        if base.plays_recording:
            yield from self._recording_cautions(base)
            return
        if base.timing != self.other.timing:
            yield f"all steps have the first sketch's {base.timing} timing, unlike the second sketch"
        yield from self._amplitude_cautions(base)
        if self.tracks:
            return
        if base.voice == self.other.voice and has_cascade(base):
            for name in VOICES[base.voice].settings:
                if getattr(base, name) != getattr(self.other, name):
                    yield (
                        f"all steps have the first sketch's setting “{SETTINGS[name].title}”, unlike the "
                        "second sketch"
                    )
        if base.voice != self.other.voice:
            yield f"all steps have the first sketch's voice, {base.voice}, unlike the second sketch"
        if base.noise != self.other.noise:
            yield f"all steps have the first sketch's noise, {base.noise}, unlike the second sketch"

    def _recording_cautions(self, base: Sketch) -> Iterator[str]:
        if play_one_recording(base, self.other):
            ours, theirs = (held_link(sketch)[1].measured for sketch in (base, self.other))
            if other := [name for name in self.tracks or ours if ours.get(name) != theirs.get(name)]:
                yield (
                    f"the sketches differ in the measured {listed(other)}, so the last step does not sound "
                    "like the second sketch; correct the measurement first, and then make the copy"
                )
        elif self.other.plays_recording and self.other.rate > base.rate:
            yield f"the steps have the first recording's rate, and so nothing above {base.rate // 2} Hz"

    def _amplitude_cautions(self, base: Sketch) -> Iterator[str]:
        if not differ_in_amplitudes(base, self.other):
            return
        if not {*in_group("amplitude"), *in_group("envelope")}.isdisjoint(self.tracks):
            yield (
                "the sketches differ in natural amplitudes or skirts, so the chosen tracks do not sound in "
                "the last step as they do in the second sketch; give both the same settings"
            )
        elif not self.tracks and has_natural_amplitudes(base) != has_natural_amplitudes(self.other):
            yield (
                "only one sketch has natural amplitudes, so the steps interpolate the amplitudes that sound "
                "at the ends; turn them on in both to have them in every step"
            )
        elif not self.tracks and not has_envelope(base.voice):
            yield "all steps have the first sketch's formant skirts, unlike the second sketch"

    @property
    def varies(self) -> Variation:
        return "chosen tracks" if self.tracks and self.tracks == self.method.tracks else "any tracks"

    def faults_in_applying(self, sketch: Sketch, step: int) -> Iterator[str]:
        fraction = self.value(step)
        if 0 <= fraction <= 1:
            return
        ends = comparable(sketch, self.other, self.method)
        if stopped := interpolation.tracks_clipped_at_zero(*ends, fraction, self.method):
            yield f"{', '.join(stopped)} would fall below 0, and stops there; go less far past the ends"
