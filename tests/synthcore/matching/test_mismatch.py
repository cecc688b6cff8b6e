import numpy as np
import pytest

from synthcore import Sketch, Sound, Track, render
from synthcore.matching.mismatch import mismatch

VOWEL = Sketch(0.6, {"Av": Track([0.1, 0.11, 0.5, 0.51], [0, 9000, 9000, 0])})


def test_a_sound_matches_itself_at_another_rate():
    times, distances = mismatch(render(VOWEL), render(VOWEL, rate=16_000))
    assert times[[0, -1]] == pytest.approx([0, 0.6], abs=0.011)
    assert distances.max() < 0.3


def test_a_difference_of_level_counts_in_full():
    noise = np.random.default_rng(0).normal(0, 0.1, 8000)
    assert mismatch(Sound(noise, 8000), Sound(noise / 2, 8000))[1] == pytest.approx(6.02, abs=0.1)


def test_the_distance_rises_only_where_the_sounds_differ():
    changed = VOWEL.with_tracks(F2=Track([0.3, 0.3, 0.4, 0.4], [1500, 1000, 1000, 1500]))
    times, distances = mismatch(render(VOWEL), render(changed))
    assert distances[(times > 0.31) & (times < 0.39)].min() > 5
    assert distances[(times < 0.28) | (times > 0.43)].max() < 0.01


def test_a_shorter_sound_is_silent_after_its_end_and_shared_silence_is_zero():
    times, distances = mismatch(render(VOWEL), Sound([], 8000))
    assert distances[(times > 0.12) & (times < 0.5)].min() > 20
    assert not distances[(times < 0.08) | (times > 0.53)].any()
    assert not mismatch(Sound(np.zeros(800), 8000), Sound([], 8000))[1].any()
