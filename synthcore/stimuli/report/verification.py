"""Comparing what is measured in a stimulus's samples with what its sketch intends.

Each measurement is made first, by `analysis`, which gets the samples and a moment. The sketch only sets the
target, and tells where a reading that is off may be the method's fault and not the sound's.
"""

from collections.abc import Callable
from dataclasses import dataclass

from synthcore.model.parameters import FORMANTS
from synthcore.stimuli.report.aspiration_check import check_aspiration_gain
from synthcore.stimuli.report.measurement_plan import Cue, Plan
from synthcore.stimuli.report.quality_checks import (
    check_harmonics_to_noise,
    check_low_centre_of_gravity,
    check_spectral_balance,
)
from synthcore.stimuli.report.recorded_checks import (
    check_between_ends,
    check_recorded_frequency,
    check_recorded_onset_time,
    check_voiced_duration,
    unless_unreadable,
)
from synthcore.stimuli.report.spectral_checks import (
    check_centre_of_gravity,
    check_f0,
    check_formant,
    check_h1_h2,
    check_level,
)
from synthcore.stimuli.report.stimulus import Stimulus
from synthcore.stimuli.report.timing_checks import (
    check_segment,
    check_voice_onset,
    check_voice_onset_time,
    check_vowel_duration,
    check_whole_duration,
)
from synthcore.stimuli.report.turning_points import SIGNS, check_turning_point
from synthcore.stimuli.report.verdicts import MISS, Check


@dataclass(frozen=True)
class Quantity:
    """Something that the report can measure, with the function that checks it."""

    title: str
    unit: str
    decimals: int
    check: Callable[[Stimulus, Cue], Check]
    is_at_a_point: bool = True
    """False for onsets and durations, which are not read in a window at one time."""


QUANTITIES = {
    "F0": Quantity("F0", "Hz", 1, check_f0),
    **{name: Quantity(name, "Hz", 0, check_formant) for name in FORMANTS},
    "cog": Quantity("Centre of gravity", "Hz", 0, check_centre_of_gravity),
    "h1_h2": Quantity("H1–H2", "dB", 1, check_h1_h2),
    "balance": Quantity("Spectral balance", "dB", 1, check_spectral_balance),
    "low_cog": Quantity("Centre of gravity of the F1 region", "Hz", 0, check_low_centre_of_gravity),
    "hnr": Quantity("Harmonics-to-noise ratio", "dB", 1, check_harmonics_to_noise),
    "level": Quantity("Level", "dB", 1, check_level),
    "aspiration": Quantity("Gain on the aspiration", "dB", 1, check_aspiration_gain, is_at_a_point=False),
    "low_point": Quantity("Time of the lowest F0", "ms", 0, check_turning_point, is_at_a_point=False),
    "high_point": Quantity("Time of the highest F0", "ms", 0, check_turning_point, is_at_a_point=False),
    "onset": Quantity("Voice onset", "ms", 1, check_voice_onset, is_at_a_point=False),
    "vot": Quantity("Voice onset time", "ms", 1, check_voice_onset_time, is_at_a_point=False),
    "segment": Quantity("Duration of the segment", "ms", 1, check_segment, is_at_a_point=False),
    "whole_duration": Quantity("Whole duration", "ms", 1, check_whole_duration, is_at_a_point=False),
    "vowel_duration": Quantity("Duration of the vowel", "ms", 0, check_vowel_duration, is_at_a_point=False),
    "voiced_duration": Quantity("Voicing of the vowel", "ms", 0, check_voiced_duration, is_at_a_point=False),
}
_RECORDED_CHECKS = {
    **dict.fromkeys(("F0", *FORMANTS), check_recorded_frequency),
    "vot": check_recorded_onset_time,
}
"""These take the place of a quantity's own check with the recorded voice."""
_SURE_IN_A_RECORDING = ("segment", "whole_duration", "aspiration", *SIGNS)
"""These are as sure in a recording as in any sound."""


def check_stimulus(stimulus: Stimulus, plan: Plan) -> dict[Cue, Check]:
    """Measure every cue of the plan in a stimulus, and judge it."""
    return {cue: _check_cue(stimulus, cue) for cue in plan.cues}


def _check_cue(stimulus: Stimulus, cue: Cue) -> Check:
    check = QUANTITIES[cue.quantity].check
    if not stimulus.sketch.plays_recording:
        return check(stimulus, cue)
    if cue.at_ends:
        return check_between_ends(stimulus, cue)
    if cue.quantity in _RECORDED_CHECKS:
        return _RECORDED_CHECKS[cue.quantity](stimulus, cue)
    result = check(stimulus, cue)
    if result.verdict != MISS or cue.quantity in _SURE_IN_A_RECORDING:
        return result
    return unless_unreadable(result, check(stimulus.unedited, cue))
