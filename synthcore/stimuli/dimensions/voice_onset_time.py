"""The dimension that varies a stop's voice onset time. `voice_onset_edits.py` does the editing."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Self

import numpy as np

from synthcore.engines.rendering import render
from synthcore.engines.sounding_levels import SoundingLevels
from synthcore.model.edits.engine_choice import has_cascade
from synthcore.model.edits.time import crop
from synthcore.model.errors import SynthError
from synthcore.model.sketch import Sketch
from synthcore.model.sound import decibels
from synthcore.model.track import Floats, Track
from synthcore.stimuli import audibility, landmarks, scales, voice_onset_edits
from synthcore.stimuli.dimensions.burst_setting import burst_cautions, burst_field, burst_time
from synthcore.stimuli.dimensions.dimension import TIME_TOLERANCE, StatedValue, TimeRangeDimension, Variation
from synthcore.stimuli.dimensions.form_fields import Form, FormField, time_field
from synthcore.stimuli.dimensions.onset_pitch import ONSET_F0
from synthcore.stimuli.type_validation import SINCE_VERSION_2

_NEGLIGIBLE_LOSS = 0.005
"""Prevoicing may replace this many seconds of the sound before the closure without a caution."""
NATURAL_ASPIRATION_DB = -15.0
"""The aspiration of Winn's (2020) recording of "tier" has this level against its vowel."""
_TRIAL_ONSET_TIME, _TRIAL_ASPIRATION = 0.06, 0.12
"""The aspiration's level is set by measuring a step with these values."""
_SHORTEST_MEASURED_ASPIRATION, _ASPIRATION_TOLERANCE_DB = 0.04, 3.0


@dataclass(frozen=True)
class VoiceOnsetTime(TimeRangeDimension):
    """The voice starts from `first` to `last` seconds after the burst, or before it if these are negative.

    `burst` is found if it is not given. With `cutback` the aspiration replaces the vowel's start; without it,
    the vowel keeps its length. `aspiration` is `An` as a fraction of the vowel's `Av`. `onset_pitch`, if
    given, is F0 in Hz at the onset in the first and the last step. A cascade gets aspiration of that
    strength in `Asp`. `aspiration_db`, if given, is its level against the vowel, in place of `aspiration`.
    """

    kind = "vot"
    time_fields = ("burst",)
    burst: float | None = None
    cutback: bool = True
    aspiration: float = 0.12
    onset_pitch: tuple[float, ...] = ()
    aspiration_db: float | None = field(default=None, kw_only=True, metadata=SINCE_VERSION_2)

    def check(self) -> None:
        super().check()
        if not 0 <= self.aspiration <= 1 or len(self.onset_pitch) not in (0, 2):
            raise SynthError(
                "the aspiration must be from 0 to 1, and the onset pitch two frequencies or none"
            )
        if not -80 <= (self.aspiration_db or 0) <= 10:
            raise SynthError("the aspiration's level must be from -80 to 10 dB against the vowel")

    def between(self, start: float, end: float) -> Self:
        moved = super().between(start, end)
        pitch = (self._onset_hz(time) for time in (moved.first, moved.last) if self.onset_pitch)
        return replace(moved, onset_pitch=tuple(round(hz, 2) for hz in pitch))

    def backwards(self) -> Self:
        return replace(super().backwards(), onset_pitch=self.onset_pitch[::-1])

    def _onset_hz(self, onset_time: float) -> float:
        fraction = (onset_time - self.first) / (self.last - self.first or 1)
        return float(scales.interpolate(self.onset_pitch[0], self.onset_pitch[1], fraction))

    @property
    def value_name(self) -> str:
        return "VOT"

    @property
    def column(self) -> str:
        return "vot_ms"

    @property
    def cues(self) -> tuple[str, ...]:
        return ("voice onset time", "onset pitch") if self.onset_pitch else ("voice onset time",)

    def apply(self, sketch: Sketch, step: int, base: Sketch) -> Sketch:
        if sketch.plays_recording:
            raise SynthError(
                "voice onset time cannot be varied with the recorded voice, which cannot turn a vowel into "
                "aspiration; vary towards a recording of the other stop, or choose a synthetic voice"
            )
        burst = burst_time(sketch, self.burst)
        aspiration = self.aspiration
        if self.aspiration_db is not None:
            aspiration = _aspiration_for(sketch, burst, self.aspiration_db)
        stop = voice_onset_edits.StopContinuum(burst, *self.extremes, aspiration, self.cutback)
        sketch = stop.with_onset_time(sketch, self.value(step) / 1000)
        if not self.onset_pitch:
            return sketch
        first, last = self.onset_pitch
        even = float(scales.interpolate(first, last, step / (self.steps - 1)))
        return voice_onset_edits.with_onset_pitch(
            sketch, self._onset_hz(self.values[step]) if self.values else even
        )

    @property
    def form(self) -> Form:
        fields = (
            self._steps_field,
            time_field("first", "From", self.first, "Negative for prevoicing"),
            time_field("last", "To", self.last),
            burst_field(self.burst),
            FormField(
                "aspiration_db",
                "Aspiration",
                self.aspiration_db,
                "optional number",
                unit="dB",
                tooltip=f"Its level against the vowel. Speakers have about {NATURAL_ASPIRATION_DB:g} dB",
                empty_text="by the factor",
                name_in_errors="the aspiration",
            ),
            *[
                FormField(
                    "aspiration",
                    "Aspiration factor",
                    self.aspiration,
                    tooltip="An, as a share of the vowel's Av",
                )
            ]
            * (self.aspiration_db is None),
            FormField(
                "onset_pitch",
                "F0 at onset",
                self.onset_pitch,
                "optional range",
                unit="Hz",
                tooltip="To let it covary, type both ends: 100 to 130",
                empty_text="as drawn",
                name_in_errors="F0 at the onset",
            ),
            FormField(
                "cutback",
                "Cut the vowel back",
                self.cutback,
                "checkbox",
                tooltip="Aspiration replaces the vowel's start. Otherwise the vowel keeps its length.",
            ),
        )
        return Form("Voice onset time", fields)

    def describe(self, base: Sketch) -> str:
        filling = "aspiration" if self._is_aspirated else "a voiceless interval"
        how = (
            f", with {filling} replacing the start of the vowel"
            if self.cutback
            else ", with the vowel's duration constant"
        )
        how *= self.extremes[1] > 0
        pitch = (
            " F0 at the onset covaried from {:g} to {:g} Hz.".format(*self.onset_pitch)
            if self.onset_pitch
            else ""
        )
        level = ""
        if self.aspiration_db is not None and self.extremes[1] > 0:
            level = f" The aspiration was set to {self.aspiration_db:g} dB relative to the vowel."
        return f"{self._describe_range('Voice onset time', 'ms', 1000)}{how}.{level}{pitch}"

    @property
    def _is_aspirated(self) -> bool:
        return bool(self.aspiration) or self.aspiration_db is not None

    def map_times(self, times: Floats, track: str, before: Sketch, after: Sketch) -> Floats:
        if before.duration == after.duration:
            return times
        burst = burst_time(before, self.burst)
        added_silence = landmarks.likely_burst(after) - burst
        stretched = voice_onset_edits.stretched_span(before, burst, self.extremes[1])
        return times + np.interp(times, stretched, [added_silence, after.duration - before.duration])

    def cautions(self, base: Sketch, first_stimulus: Sketch) -> Iterator[str]:
        with suppress(SynthError):  # The burst may be plain only after another dimension is applied.
            yield from burst_cautions(base, self.burst)
            yield from self._prevoicing_cautions(base)
            yield from self._aspiration_cautions(base)
        if self._is_aspirated and "Fn1" in base.tracks and not has_cascade(base):
            yield "the aspiration has the noise's own formants, not the vowel's"
        if base.timing != "exact":
            yield "the set has exact timing, since paper timing would round voice onsets to periods"

    def _aspiration_cautions(self, base: Sketch) -> Iterator[str]:
        if self.aspiration_db is None or self.extremes[1] < _SHORTEST_MEASURED_ASPIRATION:
            return
        found_db = _level_against_vowel(self.apply(base, self.extreme_steps[-1], base))
        if abs(found_db - self.aspiration_db) > _ASPIRATION_TOLERANCE_DB:
            is_drawn = found_db > self.aspiration_db
            cause = (
                "noise that is drawn there is stronger" if is_drawn else "the formants there carry no more"
            )
            yield f"the aspiration has {found_db:.0f} dB and not {self.aspiration_db:g}, since {cause}"

    def _prevoicing_cautions(self, base: Sketch) -> Iterator[str]:
        burst = burst_time(base, self.burst)
        prevoicing, closure = -self.extremes[0], landmarks.closure_start(base, burst)
        lost = min(prevoicing - (burst - closure), closure)
        if closure > 0 and lost > _NEGLIGIBLE_LOSS:
            yield (
                f"the longest prevoicing outlasts the closure, so every step loses {lost * 1000:.0f} ms "
                "of what comes before it; ask for less prevoicing, or lengthen the closure"
            )

    @property
    def varies(self) -> Variation:
        return "stated values"

    @property
    def stated_values(self) -> tuple[StatedValue, ...]:
        onset_time = StatedValue(_voice_onset_time, TIME_TOLERANCE)
        return (onset_time, ONSET_F0) if self.onset_pitch else (onset_time,)

    def faults_in_stimulus(self, stimulus: Sketch, ramps: tuple[float, float]) -> Iterator[str]:
        burst, onset = landmarks.likely_burst(stimulus), landmarks.voice_onset(stimulus)
        after_onset, after_burst = np.array([onset + 0.004]), np.linspace(burst, min(onset, burst + 0.005), 6)
        if not audibility.is_audible(stimulus, "Av", after_onset).all():
            yield "the relative amplitudes are 0 where the voice should start; raise aF0 or aF1 there"
        if not audibility.is_clear_of_ramps(stimulus, after_onset, ramps).all():
            yield (
                "the voice starts under the ramp; shorten the ramps, or insert silence at the sketch's start"
            )
        has_noise = stimulus.tracks["An"].at(after_burst) > 0
        has_noise &= audibility.is_audible(stimulus, "An", after_burst)
        has_noise |= SoundingLevels(stimulus, after_burst).breath > 0
        if onset > burst + 0.0005 and not has_noise.any():
            yield "nothing sounds at the burst; draw a burst in An there, or ask for aspiration"

    def overwriting_fault(self, title: str, track: str) -> str:
        if track == "Asp":
            return f"the aspiration of {title} replaces what is drawn in Asp; lower it, or vary Asp later"
        if track != "An":
            return self._overwrites(title, track, "around the voice onset", instead="later in the vowel")
        least = f" to at least {self.aspiration:g} times the vowel's Av" * (self.aspiration_db is None)
        return (
            f"the aspiration of {title} raises An{least}, and replaces aspiration that is drawn; lower "
            "that aspiration, or raise An"
        )


@lru_cache(maxsize=16)
def _aspiration_for(sketch: Sketch, burst: float, level_db: float) -> float:
    """Return the `aspiration` that has this level against the vowel after a burst, or comes nearest."""
    trial = voice_onset_edits.StopContinuum(burst, 0, _TRIAL_ONSET_TIME, _TRIAL_ASPIRATION, cutback=False)
    silenced = {name: Track([0], [0]) for name in ("An", "Asp") if name in sketch.tracks}
    found_db = _level_against_vowel(trial.with_onset_time(sketch.with_tracks(**silenced), _TRIAL_ONSET_TIME))
    return round(min(_TRIAL_ASPIRATION * float(10 ** ((level_db - found_db) / 20)), 1), 6)


def _level_against_vowel(step: Sketch) -> float:
    """Return the aspiration's level in dB against the start of the vowel."""
    burst, onset = voice_onset_edits.aspiration_span(step)
    sound = render(crop(step, burst, min(onset + 2 * _TRIAL_ONSET_TIME, step.duration)))
    edge, skipped = (round(time * sound.rate) for time in (onset - burst, _TRIAL_ONSET_TIME / 4))
    aspiration, vowel = sound.samples[skipped:edge].std(), sound.samples[edge + skipped :].std()
    return decibels((float(aspiration) + 1e-12) / (float(vowel) + 1e-12))


def _voice_onset_time(sketch: Sketch) -> float:
    return landmarks.voice_onset(sketch) - landmarks.likely_burst(sketch)
