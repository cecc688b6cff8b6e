"""Choosing what to measure in a set, and where. Times are in seconds, and are those of the first stimulus.

The sketches decide where to look. They take no part in the measurement itself.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import methodcaller

import numpy as np

from synthcore.analysis.sound_measures import VOWEL_WINDOW
from synthcore.model.masks import run_around, runs
from synthcore.model.parameters import FORMANTS
from synthcore.model.track import Floats, Mask
from synthcore.stimuli import endpoints, landmarks
from synthcore.stimuli.design import Design
from synthcore.stimuli.report import two_recordings
from synthcore.stimuli.report.acoustic_targets import Targets, drawn_onset, drawn_voice_onset_time
from synthcore.stimuli.report.legibility import Legibility
from synthcore.stimuli.report.measurement_plan import MAIN_FREQUENCIES, Cue, MeasurementPoint, Plan
from synthcore.stimuli.report.recorded_checks import MARKED_VOWEL_TOLERANCE, marked_vowel_duration
from synthcore.stimuli.report.survey import (
    MIN_AUDIBLE,
    MIN_VOWEL,
    SHORTEST_NOISE_WINDOW,
    Survey,
    is_audible,
    is_noise,
    is_voice,
    is_vowel,
)
from synthcore.stimuli.report.turning_points import SIGNS, DrawnTurn

_MIN_DIFFERENCE = 0.01
"""Steps whose frequencies differ by less than this fraction count as alike."""
_MIN_RECORDED_DIFFERENCE = 0.025
"""The same for real speech, of which any two tokens differ a little in everything."""
_MIN_RECORDED_VOICE = 0.15
"""A real voice is regular only above about this fraction of its highest level."""
_CONTOUR_POINTS, _CONTOUR_SPACING = 5, 0.04
"""A pitch contour is tried at this many times, which must lie this far apart."""
_MIN_TURN_DEPTH, _MIN_TURN_SHIFT = 0.05, 0.02
"""A turning point is a cue if F0 leaves it by this fraction on both sides, and it moves by this time."""
_ONSET_F0_DELAY = 0.02
"""F0 at the onset is measured this long after the vowel starts."""
_VOICE_QUALITY_TRACKS = ("aF0", "Vr", "Vs", "Rd", "Oq", "Ret", "Skew")
_QUALITY_CUES = {
    "h1_h2": {"H1": 0.5, "Open": 2.0},
    "balance": {"Tilt": 0.5},
    "low_cog": {"FNP": 5.0, "FNZ": 5.0, "BNP": 5.0, "BNZ": 5.0},
    "hnr": {"Asp": 1.0, "Breath": 1.0},
}
"""For each measure of a vowel's quality, the tracks that it follows, and by how much they must differ."""


def plan_measurements(design: Design) -> Plan:
    """Choose what to measure: F0 to F3 and the voice onset, and the cues that the dimensions vary."""
    survey = Survey(design)
    varied = [
        replace(cue, axes=(axis,))
        for axis, dimension in enumerate(design.dimensions)
        for kind in dimension.cues
        for cue in _FINDERS[kind](survey, axis)
    ]
    vowel = survey.vowel
    main = next((cue.point for cue in varied if cue.quantity in MAIN_FREQUENCIES[1:]), vowel)
    fixed = [Cue(name, name, main) for name in MAIN_FREQUENCIES] + [Cue("onset", "onset", vowel)]
    if abs(main.time - vowel.time) > VOWEL_WINDOW / 2:
        fixed += [Cue(f"vowel_{name}", name, vowel) for name in MAIN_FREQUENCIES]
    return Plan(_merge_cues([*fixed, *varied]), main, vowel, survey.times)


def _merge_cues(cues: list[Cue]) -> tuple[Cue, ...]:
    """Return the cues with each quantity only once at each point, and with repeated names numbered."""
    kept: dict[tuple[str, object], Cue] = {}
    for cue in cues:
        key = cue.quantity, cue.axes if cue.quantity in ("segment", "aspiration") else cue.point
        if key in kept:
            kept[key] = replace(kept[key], axes=(*kept[key].axes, *cue.axes))
        else:
            names = {other.name for other in kept.values()}
            numbered = (f"{cue.name}_{n}" for n in range(2, len(names) + 3))
            kept[key] = replace(cue, name=next(name for name in (cue.name, *numbered) if name not in names))
    return tuple(kept.values())


def _least_difference(survey: Survey) -> float:
    return _MIN_RECORDED_DIFFERENCE if survey.is_recorded else _MIN_DIFFERENCE


def _is_steady_enough(survey: Survey) -> Mask:
    """Return where frequencies are worth reading: in a real voice only where it is strong, else anywhere."""
    least = _MIN_RECORDED_VOICE * survey.is_recorded
    return survey.holds_in_all(lambda each: each.voice >= least * each.voice.max(), 0)


def _formants(survey: Survey, axis: int) -> Iterator[Cue]:
    """Yield each formant that varies, where it differs most among the places at which it is best read."""
    window, weights = survey.shortest_window, []
    for each in survey.stimuli:
        voice = survey.holds_throughout(is_voice(each), window)
        noise = survey.holds_throughout(is_noise(each), SHORTEST_NOISE_WINDOW)
        strengths = each.level * each.amplitudes * is_audible(each)
        sounding = [survey.holds_throughout(row > MIN_AUDIBLE * row.max(), window) for row in strengths]
        resolved = [survey.holds_throughout(row, window / 2) for row in each.is_resolved]
        # Where the formants of a noise merge, its centre of gravity is the cue.
        legibility = np.where(resolved, 1, 0.1 * each.is_voiced)
        # A voice that is dying away is harder to read, and to hear, than the vowel.
        # A natural one also turns creaky or breathy, so it is best read where it is strongest.
        full = each.voice.max() * (1 if each.sketch.plays_recording else MIN_VOWEL)
        legibility *= np.where(each.is_voiced, np.minimum(each.voice / (full + 1e-9), 1), 1)
        weights.append(np.select([voice, noise], [1, 0.8], 0.3) * legibility * np.array(sounding))
    spread = survey.spread(axis, lambda each: each.formants)
    # Another dimension may hide the formant in some stimuli, but this one's steps must all sound it.
    own = [weight for each, weight in zip(survey.stimuli, weights, strict=True) if each in survey.steps[axis]]
    scores = spread * (spread > _least_difference(survey)) * np.mean(weights, axis=0) * np.all(own, axis=0)
    scores *= _is_steady_enough(survey)
    # F4 and F5 are no cue if they merely come along with the lower formants, or with a whole recording.
    best, morph = scores.max(axis=1), endpoints.morphs(survey.design).get(axis)
    is_matched = bool(morph and morph.other.recording and not morph.tracks)
    scores[3:] *= ((best[3:] > best[:3].max()) & (not is_matched))[:, None]
    recordings = Legibility(survey, axis)
    for side in _sides_of_the_stop(survey):
        yield from _at_highest_scores(survey, scores * side, recordings)


def _sides_of_the_stop(survey: Survey) -> list[Mask]:
    """Return the times after and before a marked stop between two vowels, and else all times as one side."""
    burst, in_a_vowel = landmarks.marked_burst(survey.stimuli[0].sketch), survey.holds_in_all(is_vowel, 0)
    is_after = survey.grid >= (burst or 0)
    if (in_a_vowel & is_after).any() and survey.holds_throughout(in_a_vowel & ~is_after, VOWEL_WINDOW).any():
        return [is_after, in_a_vowel & ~is_after]
    return [np.ones_like(is_after)]


def _at_highest_scores(survey: Survey, scores: Floats, recordings: Legibility) -> Iterator[Cue]:
    """Yield each formant that has a score, at as few points as serve them all well."""
    best = scores.max(axis=1)
    points: list[MeasurementPoint] = []
    for row in np.argsort(-best)[: np.count_nonzero(best)]:
        name = FORMANTS[row]
        good = (point for point in points if scores[row, survey.index(point)] >= 0.6 * best[row])
        if not (point := next((each for each in good if recordings.is_legible(name, each.time)), None)):
            points.append(point := survey.widest_point(recordings.best_time(name, scores[row])))
        yield Cue(name, name, point)


def _pitch_contour(survey: Survey, axis: int) -> Iterator[Cue]:
    """Yield F0 where it differs most, at even distances where it differs, and its turns."""
    spread = survey.spread(axis, lambda each: each.f0) * survey.holds_in_all(
        is_voice, 1.5 * survey.shortest_window
    )
    spread *= _is_steady_enough(survey)
    if spread.max() <= _least_difference(survey):
        return
    recordings = Legibility(survey, axis)
    differing, times = survey.grid[spread > spread.max() / 5], [recordings.best_time("F0", spread)]
    for time in np.quantile(differing, np.linspace(0, 1, _CONTOUR_POINTS), method="nearest"):
        if np.abs(np.subtract(times, time)).min() >= _CONTOUR_SPACING and recordings.is_legible("F0", time):
            times.append(round(float(time), 4))
    for time in sorted(times):
        yield Cue("contour_F0", "F0", MeasurementPoint(time, survey.shortest_window_at(time)))
    yield from (Cue(name, name, survey.vowel) for name in SIGNS if _moves_its_turn(survey, axis, name))


def _moves_its_turn(survey: Survey, axis: int, quantity: str) -> bool:
    """Return whether F0 has a clear turn that moves, and not merely with the stretching of its syllable."""
    depths, spans = [], []
    for each in (survey.steps[axis][0], survey.steps[axis][-1]):
        turn = DrawnTurn(each.sketch, each.times[survey.index(survey.vowel)], quantity)
        depths.append(turn.depth)
        spans.append(np.interp(turn.flat_span, each.times, survey.grid))
    gap = max(spans[0][0] - spans[1][1], spans[1][0] - spans[0][1])
    return bool(max(depths) > _MIN_TURN_DEPTH and gap > _MIN_TURN_SHIFT)


def _onset_pitch(survey: Survey, axis: int) -> Iterator[Cue]:
    yield Cue(
        "onset_F0", "F0", MeasurementPoint(_ONSET_F0_DELAY, survey.shortest_window, from_vowel_onset=True)
    )


def _noise_spectrum(survey: Survey, axis: int) -> Iterator[Cue]:
    """Yield the centre of gravity, over the middle of the stretch of noise that differs most."""
    if survey.is_recorded:
        yield from two_recordings.noise_cues(survey, axis)
        return

    def centre(each: Targets) -> Floats:
        """Estimate the centre of gravity, given that a formant's skirts reach further up than down."""
        return np.asarray(
            np.average(each.formants + each.noise_widths, axis=0, weights=each.amplitudes**2 + 1e-12)
        )

    spread = survey.spread(axis, centre) * survey.holds_in_all(is_noise, 0)
    stretches = [
        run for run in runs(spread > 3 * _MIN_DIFFERENCE) if (run[1] - run[0]) * survey.grid_step >= 0.015
    ]
    if stretches:
        first, stop = max(stretches, key=lambda run: spread[run[0] : run[1]].sum())
        point = MeasurementPoint(
            round((first + stop - 1) / 2 * survey.grid_step, 4),
            min(0.8 * (stop - first) * survey.grid_step, 0.2),
        )
        yield Cue("cog", "cog", point)


def _voice_quality(survey: Survey, axis: int) -> Iterator[Cue]:
    """Yield H1–H2 and the other measures of quality, if a track that they follow differs in the vowel."""
    in_all, steps = survey.holds_in_all(is_vowel, VOWEL_WINDOW), survey.steps[axis]
    for quantity, thresholds in _QUALITY_CUES.items():
        # A spread above 1 counts.
        spreads = [
            np.ptp([each.track(name) for each in steps], axis=0) / least for name, least in thresholds.items()
        ]
        if quantity == "h1_h2":
            spreads += [
                survey.spread(axis, methodcaller("drawn_track", name)) / (5 * _MIN_DIFFERENCE)
                for name in _VOICE_QUALITY_TRACKS
            ]
        spread = np.max(spreads, axis=0) * in_all
        if spread.max() > 1:
            in_the_vowel = spread[survey.index(survey.vowel)] > spread.max() / 2
            point = survey.vowel if in_the_vowel else MeasurementPoint(survey.peak_time(spread), VOWEL_WINDOW)
            yield Cue(quantity, quantity, point)


def _level(survey: Survey, axis: int) -> Iterator[Cue]:
    """Yield the level where the steps differ most in it."""
    if two_recordings.moves_spectrum(survey.design, axis):
        yield from two_recordings.level_cues(survey, axis)
        return
    window = np.hanning(round(survey.shortest_window / survey.grid_step) + 3)

    def smoothed(each: Targets) -> Floats:
        padded = np.pad(each.level**2, (len(window) // 2, (len(window) - 1) // 2))
        return np.asarray(np.sqrt(np.convolve(padded, window / window.sum(), "valid")))

    # A difference counts for more where the sound is loud, which it is not under a ramp.
    loudest = np.max([smoothed(each) for each in survey.steps[axis]], axis=0)
    spread = survey.spread(axis, smoothed)
    score = spread * (spread > 10 * _MIN_DIFFERENCE) * loudest * (loudest > MIN_AUDIBLE * loudest.max())
    score[survey.is_in_a_ramp] /= 10
    if score.any():
        point = survey.widest_point(survey.peak_time(score))
        # The periods of a real voice are uneven, so its level needs several of them.
        yield Cue(
            "level", "level", replace(point, window=max(point.window, VOWEL_WINDOW * survey.is_recorded))
        )


def _timing(survey: Survey, axis: int) -> Iterator[Cue]:
    """Yield the voice onset and the vowel's duration, if the steps differ in them."""
    at, edges = survey.index(survey.vowel), []
    for each in survey.steps[axis]:
        first, stop = run_around(each.voice > MIN_VOWEL * each.voice[at], at)
        edges.append((each.times[first], each.times[max(stop - 1, first)] - each.times[first]))
    onsets_apart, durations_apart = np.ptp(edges, axis=0)
    lags = [drawn_voice_onset_time(each.sketch, each.times[at]) for each in survey.steps[axis]]
    voice_starts = [drawn_onset(each.sketch, each.times[at]) or 0 for each in survey.steps[axis]]
    if None not in lags and np.ptp(np.array(lags)) > 0.004:
        yield Cue("vot", "vot", survey.vowel)
    elif onsets_apart > 0.004 and np.ptp(voice_starts) > 0.004:
        yield Cue("onset", "onset", survey.vowel)
    marked = [marked_vowel_duration(each.sketch, each.times[at]) for each in survey.steps[axis]]
    if survey.is_recorded and None not in marked:
        if np.ptp(np.array(marked)) > 2 * MARKED_VOWEL_TOLERANCE:
            yield Cue("voiced_duration", "voiced_duration", survey.vowel)
    elif durations_apart > 0.008:
        yield Cue("vowel_duration", "vowel_duration", survey.vowel)


def _duration(survey: Survey, axis: int) -> Iterator[Cue]:
    if np.ptp([each.sketch.duration for each in survey.steps[axis]]) > 0.001:
        yield Cue("whole_duration", "whole_duration", survey.vowel)


def _in_the_vowel(quantity: str) -> Callable[[Survey, int], Iterator[Cue]]:
    """Return a finder that always yields this quantity, at the vowel's point."""
    return lambda survey, _: iter([Cue(quantity, quantity, survey.vowel)])


_FINDERS = {
    "formants": _formants,
    "pitch contour": _pitch_contour,
    "onset pitch": _onset_pitch,
    "noise spectrum": _noise_spectrum,
    "voice quality": _voice_quality,
    "level": _level,
    "timing": _timing,
    "duration": _duration,
    "voice onset time": _in_the_vowel("vot"),
    "segment": _in_the_vowel("segment"),
    "aspiration": _in_the_vowel("aspiration"),
}
"""For each kind of cue that a dimension may declare, a function finds those that vary in this set."""
