"""The sentences of a methods section on a morph."""

from dataclasses import replace

import numpy as np

from synthcore.model.edits.engine_choice import tracks_in_use, with_optional
from synthcore.model.errors import listed
from synthcore.model.parameters import in_group, parameter_named
from synthcore.model.sketch import Sketch
from synthcore.stimuli import cutback, scales
from synthcore.stimuli.correspondence import corresponding_times
from synthcore.stimuli.held_recordings import play_one_recording, play_two_recordings
from synthcore.stimuli.morph_method import AMPLITUDES, DURATION, LEVELS_WITH_OFF, SPECTRUM, VOT, MorphMethod
from synthcore.stimuli.morphing import comparable, morph


def describe_morph(base: Sketch, other: Sketch, method: MorphMethod, count: int, steps: str) -> str:
    """Return what moved between the two sketches, and how. `steps` says how they were spaced."""
    moving, cut = (
        _moving_tracks(base, other, method),
        cutback.between(*comparable(base, other, method), method),
    )
    subjects = [*moving, *_moving_aspects(base, other, method, cut)]
    if not subjects and method.moves(DURATION) and _differ_in_timing(base, other, method):
        subjects = ["the timing"]
    if not (subject := listed(subjects)):
        return f"The {count} steps between two endpoints did not differ."
    subject = "T" + subject[1:] if subject.startswith("the ") else subject
    has_frequencies = any(parameter_named(name).unit == "Hz" for name in moving)
    in_decibels = method.level_scale == "db" and not set(moving).isdisjoint(AMPLITUDES)
    notes = [f"frequencies on a {scales.TITLES[method.scale]} scale"] * has_frequencies + [
        "levels in dB"
    ] * in_decibels
    scale = f" ({', '.join(notes)})" * bool(notes)
    sentence = f"{subject} moved between two endpoints {steps}{scale}."
    if cut and method.moves(VOT):
        vowel = "second" if cut.is_reversed else "first"
        sentence += (
            f" The other endpoint's aspiration replaced the start of the {vowel} one's vowel (Winn, 2020)."
        )
    return sentence + _describe_fades(base, other, moving)


def _moving_aspects(
    base: Sketch, other: Sketch, method: MorphMethod, cut: cutback.Cutback | None
) -> list[str]:
    aspects = []
    if method.moves(SPECTRUM) and play_two_recordings(base, other):
        aspects += ["the level", "the remaining spectral envelope"]
    if cut and method.moves(VOT):
        first, last = (round(1000 * cut.onset_time(end), 1) for end in (0, 1))
        aspects.append(f"the voice onset time ({first:g} to {last:g} ms)")
    if method.moves(DURATION) and base.duration != other.duration:
        first, last = (1000 * morph(base, other, end, method).duration for end in (0, 1))
        aspects.append(f"the duration ({first:g} to {last:g} ms)")
    return aspects


def _describe_fades(base: Sketch, other: Sketch, moving: list[str]) -> str:
    """Return the sentence on levels in dB that are off at one end, if there are any."""
    names = [name for name in moving if name in LEVELS_WITH_OFF]
    ends = [with_optional(sketch, names).tracks for sketch in (base, other)]
    faded = listed([name for name in names if any(end[name].lowest == 0 for end in ends)])
    return f" Where {faded} was off at one end, its steps were equal in amplitude." * bool(faded)


def _moving_tracks(base: Sketch, other: Sketch, method: MorphMethod) -> list[str]:
    """Return the tracks that move and are read, and whose values differ at corresponding times."""
    first, last = (morph(base, other, end, method) for end in (0, 1))
    names = [name for name in tracks_in_use(first) if method.moves(name)]
    if method.moves(SPECTRUM) and play_two_recordings(base, other):
        names = [name for name in names if name not in in_group("level")]
    if play_one_recording(base, other) and names:
        last = morph(first, last, 1, replace(method, names=tuple(names)))  # It gets the first one's times.

    def moves(name: str) -> bool:
        ours, theirs = first.tracks[name], last.tracks[name]
        fractions = np.concatenate([ours.times / first.duration, theirs.times / last.duration])
        fractions = np.concatenate([fractions - 1e-6, fractions + 1e-6])
        same_points = len(ours) == len(theirs) and np.array_equal(ours.values, theirs.values)
        if same_points and first.duration != last.duration:
            return False  # It only stretches with the sound.
        return not np.allclose(
            ours.at(fractions * first.duration), theirs.at(fractions * last.duration), rtol=1e-4
        )

    return list(filter(moves, names))


def _differ_in_timing(base: Sketch, other: Sketch, method: MorphMethod) -> bool:
    """Return whether the moments that correspond lie at different times in the two sketches."""
    return method.goes_by_shape(base) and not np.allclose(*corresponding_times(base, other), atol=1e-6)
