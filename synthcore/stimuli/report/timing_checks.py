"""Checks of onsets and durations in a stimulus. Times are in seconds, and in the results in milliseconds."""

import math
from functools import partial

import numpy as np

from synthcore.analysis import sound_measures
from synthcore.analysis.onset_detection import LONGEST_ASPIRATION, burst_near
from synthcore.analysis.speech_events import BURST, VOICE_ONSET
from synthcore.model.masks import run_around
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats
from synthcore.stimuli import landmarks
from synthcore.stimuli.report.acoustic_targets import MAX_CLEAN_NOISE, Targets
from synthcore.stimuli.report.measurement_plan import Cue
from synthcore.stimuli.report.stimulus import Stimulus
from synthcore.stimuli.report.verdicts import UNBOUNDED, Check, Range, judge, range_around

_ONSET_TOLERANCE, _DURATION_TOLERANCE = 0.002, 0.006
_MAX_ONSET_TO_VOWEL = 0.3
"""The voice's pulses can be traced back reliably for this long from the middle of the vowel."""
_VOWEL_BAND_HZ = 1450.0
_BURST_BAND_START_HZ = 1400.0
"""Formants above this lie in the band in which bursts are looked for."""


def check_voice_onset(stimulus: Stimulus, cue: Cue) -> Check:
    if (drawn := stimulus.drawn_onset) is None:
        return Check()
    measured = stimulus.measured_onset
    accepted = range_around([drawn], _ONSET_TOLERANCE)
    return judge(
        drawn, measured.time if measured else None, accepted, _plausible_onsets(stimulus, drawn), 1000
    )


def _plausible_onsets(stimulus: Stimulus, drawn: float) -> Range:
    """Return the range in which the onset of a correct sound could be measured.

    A voice that fades in, or starts in strong noise or with soft pulses, has no one plain onset.
    """
    sketch, measured = stimulus.sketch, stimulus.measured_onset
    lead = Targets(sketch, np.linspace(drawn, stimulus.vowel_time, 1000))
    period, fundamental = 1 / float(lead.f0[0]), lead.track("Av") * lead.fundamental
    before, after = (Targets(sketch, (drawn + np.linspace(0.1, n, 30) * period).clip(0)) for n in (-3, 3))
    has_plain_pulses = (
        after.track("Vr").max() <= 0.1 and not after.track("Jit").any() and sketch.timing == "exact"
    )
    has_plain_pulses &= not sketch.plays_recording
    margin = max(_ONSET_TOLERANCE, measured.uncertainty if measured else 0)
    margin += 0 if has_plain_pulses else 2.5 * period
    early, late = (
        2.5 * period * (side.noise.mean() > MAX_CLEAN_NOISE * after.voice.max()) for side in (before, after)
    )
    is_just_before = (before.times < drawn) & (before.times > drawn - period)
    if (
        drawn > 0
        and (before.level_below(600)[is_just_before] > MAX_CLEAN_NOISE * after.voice.max() / 2).any()
    ):
        early = 2.5 * period  # A low rumble, as Match leaves before a vowel, passes for the voice.
    if drawn > 0 and before.voice[before.times < drawn].any():
        early = math.inf  # So short a pause in the voicing may go unnoticed.
    is_voice_bar = (lead.level_below(500) > 0.95 * lead.level) & (lead.voice > 0.03 * lead.voice[-1])
    is_weak = ((lead.voice < 0.2 * lead.voice[-1]) | (fundamental < fundamental[-1] / 3)) & ~is_voice_bar
    if (fade := float(lead.times[is_weak].max(initial=drawn)) - drawn) > 0.004:
        late += fade + period
    burst = landmarks.marked_burst(sketch) or 0
    if 0 < drawn - burst < period and (after.level_below(600) > 0.85 * after.level).any():
        early = max(early, drawn - burst)  # So dull a first period is traced back to the silence before it.
    if 0 < burst - drawn < 1.5 * period:
        late += 1.5 * period  # Prevoicing shorter than a period is taken for the vowel's start.
    if sketch.plays_recording and drawn < burst < stimulus.vowel_time:
        late = math.inf  # A real voice may die down in a closure.
    if stimulus.vowel_time - drawn > _MAX_ONSET_TO_VOWEL or lead.f0.max() > 1.6 * lead.f0.min():
        late = math.inf  # Far from the vowel, or across a leap in pitch, the pulses may be lost.
    return drawn - margin - early, drawn + margin + late


def check_voice_onset_time(stimulus: Stimulus, cue: Cue) -> Check:
    """Check the voice onset time. Where the sketch gives no plain burst, it is counted from the marker."""
    drawn, onset = stimulus.drawn_onset, stimulus.measured_onset
    burst = landmarks.marked_burst(stimulus.sketch)
    if drawn is None or burst is None or not drawn - LONGEST_ASPIRATION < burst < stimulus.vowel_time:
        return Check()
    heard = (
        burst_near(stimulus.sound, onset.time, stimulus.vowel_time)
        if onset and _has_a_burst(stimulus, burst)
        else burst
    )
    measured = onset.time - heard if onset and heard is not None else None
    # A copy of real speech has its soft pulses and rumbling aspiration, but only a faint voice bar.
    is_lagging = drawn > burst if measured is None else measured > -_ONSET_TOLERANCE
    if stimulus.sketch.recording and is_lagging:
        found_burst, found_onset = stimulus.last_event(BURST), stimulus.last_event(VOICE_ONSET)
        if found_burst is not None and found_onset is not None and found_burst < found_onset:
            measured = found_onset - found_burst
    earliest, latest = _plausible_onsets(stimulus, drawn)
    if onset and earliest <= onset.time < burst <= drawn:
        latest = math.inf  # An onset that is read before its burst is counted from an earlier sound's start.
    # Without noise at the release, the formants only sound from the next pulse on.
    late_burst = 1 / stimulus.sketch.tracks["F0"].at(burst) if drawn < burst else _ONSET_TOLERANCE
    plausible = earliest - burst - late_burst, latest - burst + _ONSET_TOLERANCE / 2
    return judge(drawn - burst, measured, range_around([drawn - burst], _ONSET_TOLERANCE), plausible, 1000)


def _has_a_burst(stimulus: Stimulus, burst: float) -> bool:
    """Return whether high frequencies start at the marker after a closure, and sound lasts to the voice."""
    sketch, onset = stimulus.sketch, stimulus.drawn_onset or 0

    def high_level(times: Floats) -> Floats:
        there = Targets(sketch, times)
        amplitude = np.linalg.norm(there.amplitudes * (there.formants > _BURST_BAND_START_HZ), axis=0)
        level = np.hypot(np.hypot(there.track("Av"), there.track("An")) * amplitude, there.breath)
        return np.asarray(level * (times >= 0))

    closure = high_level(burst - np.linspace(0.001, 0.02, 20)).max()
    at_once, release, vowel = high_level(np.array([burst + 0.0005, burst + 0.003, stimulus.vowel_time]))
    in_the_vowel = Targets(sketch, np.array([stimulus.vowel_time]))
    is_bright = in_the_vowel.level_below(_BURST_BAND_START_HZ)[0] < 0.99 * in_the_vowel.level[0]
    until_the_voice = Targets(sketch, np.linspace(burst, max(onset, burst), 50))
    gap = (until_the_voice.level < in_the_vowel.level[0] / 300).mean() * max(onset - burst, 0)
    # After prevoicing, formants that fade in are heard only once they outgrow it.
    is_sudden = onset >= burst or at_once > release / 2
    return bool(30 * closure <= release and 30 * release >= vowel and is_bright and is_sudden and gap <= 0.01)


def check_segment(stimulus: Stimulus, cue: Cue) -> Check:
    """Check a segment's duration as the sound's length less that of the other segments.

    The segment's own edges need not be audible.
    """
    axis = cue.axes[0]
    drawn = stimulus.design.dimensions[axis].value(stimulus.design.steps_of(stimulus.index)[axis]) / 1000
    accepted = range_around([drawn], _ONSET_TOLERANCE / 2)
    return judge(
        drawn, stimulus.sound.duration - (stimulus.sketch.duration - drawn), accepted, accepted, 1000
    )


def check_whole_duration(stimulus: Stimulus, cue: Cue) -> Check:
    accepted = range_around([stimulus.sketch.duration], _ONSET_TOLERANCE / 2)
    return judge(stimulus.sketch.duration, stimulus.sound.duration, accepted, accepted, 1000)


def drawn_vowel_duration(sketch: Sketch, vowel_time: float) -> float:
    """Return how long the vowel around a time should last, as the report measures that."""
    targets, at = _whole_sketch(sketch, vowel_time)
    return _duration_above_edge(targets, at, targets.level_below(_VOWEL_BAND_HZ, emphasised=True), 0)


def _whole_sketch(sketch: Sketch, time: float) -> tuple[Targets, int]:
    """Return the targets at even times throughout, and the index of one time among them."""
    step = max(0.001, sketch.duration / 20_000)
    times = np.arange(0, max(sketch.duration, 2 * step), step)
    return Targets(sketch, times), min(int(times.searchsorted(time)), len(times) - 1)


def _duration_above_edge(targets: Targets, at: int, level: Floats, more_db: float) -> float:
    edge = level[at] * 10 ** ((sound_measures.VOWEL_EDGE_DB + more_db) / 20)
    return float(np.ptp(run_around(level > edge, at)) * targets.times[1])


def check_vowel_duration(stimulus: Stimulus, cue: Cue) -> Check:
    targets, at = _whole_sketch(stimulus.sketch, stimulus.vowel_time)
    if not targets.is_voiced[at]:
        return Check()
    duration_above_edge = partial(_duration_above_edge, targets, at)
    # The measured band has no sharp edge, so a formant near it may count or not.
    low, below, above = (
        targets.level_below(hz, emphasised=True) + 1e-9 for hz in (_VOWEL_BAND_HZ, 1150, 1900)
    )
    accepted = range_around([duration_above_edge(low, 2), duration_above_edge(low, -2)], _DURATION_TOLERANCE)
    extremes = [duration_above_edge(level, db) for level in (below, above) for db in (6, -6)]
    extremes.append(
        duration_above_edge(targets.level, -10)
    )  # A murmur may be stronger than its formants add up to.
    plausible = range_around(extremes, 2 * _DURATION_TOLERANCE + max(stimulus.design.audio.ramps))
    is_plain = below[at] > above[at] / 2 and stimulus.sketch.timing == "exact"
    measured = sound_measures.vowel_duration(stimulus.sound, stimulus.vowel_time)
    return judge(duration_above_edge(low, 0), measured, accepted, plausible if is_plain else UNBOUNDED, 1000)
