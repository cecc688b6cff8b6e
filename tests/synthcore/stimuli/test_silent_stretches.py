from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from synthcore import Track, render
from synthcore.model.edits.engine_choice import tracks_in_use
from synthcore.model.engines import NOISES, OPTIONAL_TRACK_SETS, SYNTHETIC_VOICES
from synthcore.model.parameters import PARAMETERS
from synthcore.model.reference import RecordingLink
from synthcore.stimuli.silent_stretches import SilentStretches, is_within
from tests.support.sketches import steady

PAUSE, HISS, VOWEL = 0.05, 0.15, 0.25


def pause_hiss_vowel(floor=0):
    return steady(
        0.3,
        rate=16000,
        An=([0.1, 0.1, 0.2, 0.2], [floor, 3000, 3000, floor]),
        Av=([0.2, 0.21], [floor, 16000]),
    )


def silent_at(sketch, name):
    return is_within(SilentStretches(sketch).of(name), np.array([PAUSE, HISS, VOWEL])).tolist()


def test_each_track_follows_the_sources_that_carry_it():
    sketch = pause_hiss_vowel()
    assert silent_at(sketch, "F0") == silent_at(sketch, "aF0") == [True, True, False]
    assert silent_at(sketch, "F2") == silent_at(sketch, "aF2") == [True, False, False]
    assert silent_at(sketch, "Pn") == [True, False, True]
    assert silent_at(sketch, "Av") == [False, False, False]
    assert silent_at(sketch.with_tracks(aF5=Track([0], [0])), "F5") == [True, True, True]


def test_the_point_at_an_onset_sounds():
    stretches = SilentStretches(pause_hiss_vowel()).of("F0")
    assert is_within(stretches, np.array([0, 0.195, 0.2])).tolist() == [True, True, False]


def test_the_noise_of_the_room_is_silence_in_a_match_but_not_in_a_drawing():
    sketch = pause_hiss_vowel(floor=60)
    assert silent_at(sketch, "F2") == [False, False, False]
    assert silent_at(replace(sketch, recording=RecordingLink(Path("a.wav"))), "F2") == [True, False, False]


@pytest.mark.parametrize(("voice", "noise"), list(zip(SYNTHETIC_VOICES, [*NOISES, "klatt"], strict=True)))
def test_a_change_where_a_track_is_silent_is_not_heard(voice, noise):
    optional = {
        n: Track([0], [PARAMETERS[n].default]) for names in OPTIONAL_TRACK_SETS.values() for n in names
    }
    sketch = replace(pause_hiss_vowel().with_tracks(**optional), voice=voice, noise=noise)
    before, checked = render(sketch).samples[:3000], 0
    for name in tracks_in_use(sketch):
        if silent_at(sketch, name)[1]:
            value = sketch.tracks[name].at(HISS)
            changed = Track([0.12, HISS, 0.18], [value, 1.2 * value + 0.01, value])
            after = render(sketch.with_tracks(**{name: changed})).samples[:3000]
            assert np.abs(after - before).max() < 1e-6, name  # A thirtieth of a 16-bit step.
            checked += 1
    assert checked >= 4
