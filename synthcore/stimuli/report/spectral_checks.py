"""Checks of pitch, formants, spectrum and level at one measurement point of a stimulus.

Each finds the range of readings that confirm the target, and the wider range that the method could give for a
correct sound. `verdicts.judge` does the rest.
"""

import math
from dataclasses import replace

import numpy as np

from synthcore.analysis import sound_measures
from synthcore.analysis.pitch_estimation import f0_at, h1_h2_db
from synthcore.engines.rendering import render
from synthcore.model.parameters import FORMANTS, FULL_SCALE
from synthcore.model.sound import decibels
from synthcore.stimuli.audibility import PASSBAND
from synthcore.stimuli.report.acoustic_targets import Targets
from synthcore.stimuli.report.measurement_plan import Cue
from synthcore.stimuli.report.stimulus import MIDDLE, STEADY_DURATION, Stimulus
from synthcore.stimuli.report.verdicts import MISS, UNBOUNDED, UNSURE, Check, Range, judge, range_around

F0_TOLERANCE, FORMANT_TOLERANCE, COG_TOLERANCE = 0.02, 0.05, 0.05
"""These are fractions of the target."""
LEVEL_TOLERANCE_DB, _H1_H2_TOLERANCE_DB = 1.5, 2.0
_STANDARD_ERRORS = 3.5
"""A token of noise may lie this many standard errors from its expectation."""
_LOW_HARMONICS_HZ = 1500.0
_FAST_MOVE = 0.1
"""A formant moves fast if it changes by this fraction within a window."""


def check_f0(stimulus: Stimulus, cue: Cue) -> Check:
    whole, middle = stimulus.targets(cue.point), stimulus.targets(cue.point, 0.4)
    if not middle.is_voiced[MIDDLE]:
        return Check()
    hz, jitter = float(middle.f0[MIDDLE]), 2 * float(middle.track("Jit").max())
    measured = stimulus.frequencies(cue.point)["F0"]
    accepted = range_around(
        whole.f0 if stimulus.sketch.timing == "paper" else middle.f0, (F0_TOLERANCE + jitter) * hz
    )
    # Formants that move make two periods unlike, and so do noise, shimmer and the voice's own start.
    is_plain = (
        whole.is_a_clean_voice and has_low_harmonics(middle) and not (jitter or whole.track("Shim").any())
    )
    moving = float((np.ptp(whole.formants, axis=1) / whole.formants[:, MIDDLE])[:2].max())
    plausible = (
        range_around(whole.f0, (F0_TOLERANCE + moving / 5) * hz) if is_plain and 50 < hz < 1100 else UNBOUNDED
    )
    check = judge(hz, measured, accepted, plausible)
    # A low F1 that moves fast can mislead further still. It then does so in a fresh sound of the sketch too.
    if check.verdict == MISS and moving > _FAST_MOVE:
        fresh = f0_at(render(stimulus.sketch, rate=stimulus.sound.rate), stimulus.time_of(cue.point))
        if fresh and measured and abs(measured / fresh - 1) < F0_TOLERANCE:
            return replace(check, verdict=UNSURE)
    return check


def has_low_harmonics(targets: Targets) -> bool:
    """Return whether the sound has something low, unlike a high formant alone, which passes for a tone."""
    return bool((targets.level_below(_LOW_HARMONICS_HZ) > targets.level / 30).all())


def check_formant(stimulus: Stimulus, cue: Cue) -> Check:
    middle, row = stimulus.targets(cue.point, 0.6), FORMANTS.index(cue.quantity)
    drawn, is_sounding = middle.formants[:, MIDDLE], middle.amplitudes[:, MIDDLE] > 0
    if not (is_sounding[row] and middle.level[MIDDLE]):
        return Check()
    # A measurement numbers the formants from below, whichever tracks made them, and keeps F1 for low ones.
    readings = stimulus.frequencies(cue.point)
    lacks_f1 = readings["F1"] is None and drawn[is_sounding].min() > 1000
    rank = int(((drawn < drawn[row]) & is_sounding).sum() + lacks_f1)
    name = FORMANTS[min(rank, len(FORMANTS) - 1)]
    is_nasal = middle.is_nasal.any() and middle.is_voiced[MIDDLE]
    if is_nasal:
        name = _reading_in_nasal_vowel(stimulus, cue, float(drawn[row])) or ""
        if not name:
            return Check(float(drawn[row]), None, UNSURE)
    hz, measured = float(drawn[row]), readings[name]
    accepted = range_around(middle.formants[row], FORMANT_TOLERANCE * hz)
    if measured is None or accepted[0] <= measured <= accepted[1]:
        return judge(hz, measured, accepted, accepted)
    if is_nasal:
        return judge(hz, measured, accepted, _plausible_in_nasal_vowel(stimulus, cue, hz))
    lacks_a_pitch = middle.is_voiced.any() and not readings["F0"]
    is_legible = middle.is_resolved[row].all() and hz < PASSBAND * stimulus.sound.rate and not lacks_a_pitch
    return judge(
        hz, measured, accepted, _plausible_formant(stimulus, cue, name, measured) if is_legible else UNBOUNDED
    )


def _reading_in_nasal_vowel(stimulus: Stimulus, cue: Cue, hz: float) -> str | None:
    """Return which reading is this formant in a steady vowel of the drawn values, or None if none is.

    A nasal pole may take a number of its own or merge with a formant, and a nasal zero may hide one.
    """
    steady = stimulus.steady_frequencies(cue.point)
    errors = {name: abs(reading / hz - 1) for name in FORMANTS if (reading := steady[name])}
    nearest = min(errors, key=errors.__getitem__, default=None)
    return nearest if nearest and errors[nearest] <= FORMANT_TOLERANCE else None


def _plausible_in_nasal_vowel(stimulus: Stimulus, cue: Cue, hz: float) -> Range:
    """Return the range of a correct reading. It has no bounds near the nasal pair, or if renumbered."""
    whole, readings = stimulus.targets(cue.point), stimulus.frequencies(cue.point)
    plausible = range_around(whole.formants[FORMANTS.index(cue.quantity)], 1.5 * FORMANT_TOLERANCE * hz)
    is_renumbered = any(plausible[0] <= (readings[name] or 0) <= plausible[1] for name in FORMANTS)
    is_near = hz < 1.5 * max(whole.track("FNP").max(), whole.track("FNZ").max())
    return UNBOUNDED if is_renumbered or is_near or not whole.is_a_clean_voice else plausible


def _plausible_formant(stimulus: Stimulus, cue: Cue, name: str, measured: float) -> Range:
    """Return the range in which a correct sound could have put the reading of that name, which is off."""
    whole, row = stimulus.targets(cue.point), FORMANTS.index(cue.quantity)
    drawn, f0_hz = whole.formants[:, MIDDLE], float(whole.f0.max())
    hz, margin = float(drawn[row]), FORMANT_TOLERANCE * float(drawn[row])
    # Harmonics pull at a formant, and more so in a high voice.
    pull = (
        np.interp(f0_hz, [220, 280], [1 / 3, 2 / 3]) if whole.is_a_clean_voice else whole.is_voiced.any() / 2
    )
    # The mean frequency of a noise of width B over a time T has the variance B / (2πT).
    scatter = math.sqrt(whole.noise_widths[row].max() / (2 * math.pi * cue.point.window))
    uncertainty = math.hypot(pull * f0_hz, _STANDARD_ERRORS * scatter * whole.noise_fraction)
    plausible = range_around(whole.formants[row], max(margin, uncertainty))
    if not _is_surely_numbered(whole, row):
        readings = [stimulus.frequencies(cue.point)[each] for each in FORMANTS]
        has_another_number = any(other and plausible[0] <= other <= plausible[1] for other in readings)
        is_another_formant = (np.abs(np.delete(drawn, row) - measured) < 0.1 * measured + uncertainty).any()
        # Noise can throw up a peak of its own below this formant, whose reading may then be unsure.
        is_stray = not whole.is_voiced.all() and measured < hz and measured == max(filter(None, readings))
        if (
            has_another_number
            or is_another_formant
            or is_stray
            or measured < drawn[drawn < hz].max(initial=0)
        ):
            return UNBOUNDED
    if not whole.is_a_clean_voice or abs(measured - hz) >= f0_hz:
        return plausible
    # A steady vowel of the drawn values shows how hard the harmonics pull here.
    steady = stimulus.steady_frequencies(cue.point)
    movement = 2 * np.ptp(whole.formants[row]) + 6 * np.ptp(whole.f0)
    return range_around([hz, steady[name] or measured], max(0.6 * margin, 15) + movement)


def _is_surely_numbered(targets: Targets, row: int) -> bool:
    """Return whether no resonance up to this one can be lost or found twice, which would renumber it."""
    drawn = targets.formants[:, MIDDLE]
    counted = drawn <= drawn[row]
    return bool(
        targets.is_a_clean_voice
        and not targets.noise.any()
        and targets.is_resolved[counted].all()
        and (targets.amplitudes[counted] > targets.amplitudes.max() / 5).all()
        and (np.ptp(targets.formants, axis=1) < 0.01 * drawn).all()
    )


def check_centre_of_gravity(stimulus: Stimulus, cue: Cue) -> Check:
    whole, window = stimulus.targets(cue.point, 0.8), cue.point.window
    sounds = [stimulus.steady_sound(time, 0.5) for time in whole.times[::MIDDLE]]
    moments = [sound_measures.spectral_moments(sound, 0.25, 0.5) for sound in sounds]
    centres, deviations = np.array([each or (math.nan, math.nan) for each in moments]).T
    if np.isnan(centres).any():
        return Check()
    hz = float(np.average(centres, weights=whole.level[::MIDDLE] ** 2 * [1, 2, 1]))
    # The power in a band of the noise has about its width times the window's length degrees of freedom.
    bands = window * max(float(whole.noise_widths.min()), 1 / window)
    uncertainty = _STANDARD_ERRORS * float(deviations.max()) / math.sqrt(2 * bands)
    measured = sound_measures.spectral_moments(stimulus.sound, stimulus.time_of(cue.point), window)
    accepted = range_around([hz], COG_TOLERANCE * hz)
    return judge(
        hz, measured and measured[0], accepted, range_around(centres, max(COG_TOLERANCE * hz, uncertainty))
    )


def check_h1_h2(stimulus: Stimulus, cue: Cue) -> Check:
    whole = stimulus.targets(cue.point, 0.8)
    steady = [
        h1_h2_db(stimulus.steady_sound(whole.times[n]), STEADY_DURATION / 2, whole.f0[n])
        for n in (0, MIDDLE, -1)
    ]
    if not whole.is_voiced.all() or len(values := [db for db in steady if db is not None]) < 3:
        return Check()
    is_plain = whole.is_a_clean_voice and abs(values[1]) < 20 and not whole.track("Jit").any()
    plausible = (
        range_around(values, _H1_H2_TOLERANCE_DB + 40 * whole.noise_fraction) if is_plain else UNBOUNDED
    )
    measured = stimulus.h1_h2(cue.point)
    return judge(values[1], measured, range_around(values[1:2], _H1_H2_TOLERANCE_DB), plausible)


def check_level(stimulus: Stimulus, cue: Cue) -> Check:
    time, window = stimulus.time_of(cue.point), cue.point.window
    whole = Targets(stimulus.sketch, time + np.linspace(-0.5, 0.5, 41) * window)
    onset, offset = (max(seconds, 1e-9) for seconds in stimulus.design.audio.ramps)
    risen = np.minimum(whole.times / onset, (stimulus.sketch.duration - whole.times) / offset)
    ramp = np.sin(np.pi / 2 * risen.clip(0, 1)) ** 2
    predicted = math.sqrt(np.average((whole.level * ramp) ** 2, weights=np.hanning(41)))
    if not predicted:
        return Check()
    db = decibels(predicted / FULL_SCALE) + stimulus.gain_db
    level_at_point = float(np.interp(time, whole.times, whole.level))
    if level_at_point and not stimulus.sketch.plays_recording:
        # Adding the formants' powers is not exact, and a steady sound shows by how much.
        steady_db = sound_measures.level_db(stimulus.steady_sound(time), STEADY_DURATION / 2, STEADY_DURATION)
        db += steady_db - decibels(level_at_point / FULL_SCALE)
    is_plain = whole.is_a_clean_voice and stimulus.sketch.timing == "exact" and not whole.track("Shim").any()
    plausible = range_around([db], (2 if is_plain else 8) * LEVEL_TOLERANCE_DB) if db > -80 else UNBOUNDED
    return judge(
        db,
        sound_measures.level_db(stimulus.sound, time, window),
        range_around([db], LEVEL_TOLERANCE_DB),
        plausible,
    )
