"""What the report takes from the endpoints' own sounds, in a morph between two recordings.

No track states the spectrum of a recorded noise, or a level that the spectrum brings along. Their targets lie
evenly between what is measured at the two ends. Times are in seconds.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from synthcore.analysis.sound_measures import level_db, spectral_moments
from synthcore.analysis.spectral_bands import distance_db
from synthcore.engines.rendering import render
from synthcore.model.masks import runs
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound
from synthcore.stimuli import endpoints
from synthcore.stimuli.correspondence import corresponding_times
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph
from synthcore.stimuli.held_recordings import play_two_recordings
from synthcore.stimuli.morph_method import SPECTRUM
from synthcore.stimuli.report.measurement_plan import Cue, MeasurementPoint
from synthcore.stimuli.report.survey import SHORTEST_NOISE_WINDOW, Survey, is_noise

_NOISE_FRACTION, _LONGEST_WINDOW = 0.6, 0.2
"""A centre of gravity is taken over this fraction of a noise, but over no longer than this."""
_MIN_LEVEL, _MIN_DIFFERENCE = 0.05, 0.1
"""A noise is a cue if it has this fraction of the highest level, and its centre differs by this fraction."""
_MIN_DIFFERENCE_DB = 1.5


def recorded_morphs(design: Design) -> dict[int, Morph]:
    """Return the morphs between two recordings that both have the real voice, by their axes."""
    morphs = endpoints.morphs(design).items()
    return {axis: morph for axis, morph in morphs if play_two_recordings(design.sketch, morph.other)}


def moves_spectrum(design: Design, axis: int) -> bool:
    """Return whether a dimension moves the level and the spectral envelope towards a second recording."""
    morph = recorded_morphs(design).get(axis)
    return bool(morph and morph.method.moves(SPECTRUM))


def noise_cues(survey: Survey, axis: int) -> Iterator[Cue]:
    """Yield the centre of gravity of the noise in which the two recordings differ most."""
    is_loud_noise = survey.holds_in_all(
        lambda each: is_noise(each) & (each.level > _MIN_LEVEL * each.level.max()), 0
    )
    found = []
    for start, stop in runs(is_loud_noise) if _is_alone_in(survey.design, axis, "noise spectrum") else ():
        shortest = float(min(each.times[stop - 1] - each.times[start] for each in survey.stimuli))
        time = round(float(survey.grid[(start + stop - 1) // 2]), 4)
        point = MeasurementPoint(time, min(_NOISE_FRACTION * shortest, _LONGEST_WINDOW))
        if point.window >= SHORTEST_NOISE_WINDOW and all(ends := _at_ends(survey, axis, point, _centre_hz)):
            found.append((abs(np.log(ends[0] / ends[1])), shortest, Cue("cog", "cog", point, at_ends=ends)))
    if found := [each for each in found if each[0] > _MIN_DIFFERENCE]:
        yield max(found, key=lambda each: each[0] * each[1])[2]


def level_cues(survey: Survey, axis: int) -> Iterator[Cue]:
    """Yield the level of the vowel and that of the noise, where the two recordings differ in it."""
    if _is_alone_in(survey.design, axis, "level"):
        for point in (survey.vowel, *(cue.point for cue in noise_cues(survey, axis))):
            if np.ptp(ends := _at_ends(survey, axis, point, level_db)) > _MIN_DIFFERENCE_DB:
                yield Cue("level", "level", point, at_ends=ends)


def _is_alone_in(design: Design, axis: int, kind: str) -> bool:
    """Return whether the dimension moves the spectrum, and no other may vary this kind of cue."""
    others = (each for other, each in enumerate(design.dimensions) if other != axis)
    return moves_spectrum(design, axis) and not any(kind in each.cues for each in others)


def _at_ends(
    survey: Survey, axis: int, point: MeasurementPoint, measure: Callable[[Sound, float, float], float]
) -> tuple[float, ...]:
    """Measure the two endpoints' own sounds at the moments that correspond to a point."""
    design, values = survey.design, []
    for number, end in enumerate((design.sketch, recorded_morphs(design)[axis].other)):
        step, time = survey.near_end(axis, number, point.time)
        own_time = float(np.interp(time, *corresponding_times(step, end)))
        values.append(measure(_sound_of(end, design.rate), own_time, point.window))
    return tuple(values)


@lru_cache(maxsize=2)
def _sound_of(end: Sketch, rate: int) -> Sound:
    return render(end, rate=rate)


def _centre_hz(sound: Sound, time: float, window: float) -> float:
    return (spectral_moments(sound, time, window) or (0.0,))[0]


def end_distances_db(design: Design, axis: int) -> tuple[float, ...]:
    """Return how far the two ends of a morph lie from their endpoints' sounds, before any other dimension.

    The result is empty unless the morph is meant to lead from one whole recording to another.
    """
    morph = recorded_morphs(design).get(axis)
    if (
        not morph
        or morph.tracks
        or morph.onset_times
        or tuple(map(morph.value, morph.endpoint_steps)) != (0, 1)
    ):
        return ()
    alone = Design(design.sketch, (replace(morph, covaries=False),))
    return tuple(
        distance_db(_sound_of(end, alone.rate), render(alone.stimulus(step)))
        for end, step in zip((design.sketch, morph.other), morph.endpoint_steps, strict=True)
    )
