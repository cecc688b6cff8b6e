"""The envelope is the same wherever the pulses fall, and still shows what is wrong with a sound."""

import numpy as np
import pytest

from synthcore import render
from synthcore.analysis.spectral_envelope import spectral_envelope
from synthcore.analysis.spectrum import WIDE_BAND, spectral_slice
from synthcore.model.sound import Sound
from tests.support.sketches import steady

HZ = np.arange(300, 2800, 10.0)


def envelope(sound, time, f0):
    return np.interp(HZ, *spectral_envelope(sound, time, f0, WIDE_BAND, 5000))


@pytest.mark.parametrize("f0", [60, 110, 320])
def test_it_stays_put_within_a_period(f0):
    sound, times = render(steady(0.3, F0=f0)), 0.15 + np.arange(8) / 8 / f0
    assert np.ptp([envelope(sound, time, f0) for time in times], axis=0).max() < 0.5


def test_it_is_the_mean_power_of_the_short_window_which_itself_jumps():
    sound, times = render(steady(0.3, F0=80)), 0.15 + np.arange(40) / 40 / 80
    slices = np.array([np.interp(HZ, *spectral_slice(sound, time, WIDE_BAND, 5000)) for time in times])
    assert np.median(np.ptp(slices, axis=0)) > 10
    mean = 10 * np.log10(np.mean(10 ** (slices / 10), axis=0))
    assert np.median(np.abs(envelope(sound, 0.15, 80) - mean)) < 1


@pytest.mark.parametrize("rate", [8000, 44_100])
def test_equal_harmonics_of_a_high_voice_give_a_flat_line_at_any_rate(rate):
    phases = 2 * np.pi * 300 * np.arange(1, 13)[:, None] * np.arange(rate // 5) / rate
    levels = envelope(Sound((0.01 * np.cos(phases).sum(axis=0)).astype(np.float32), rate), 0.1, 300)[20:]
    assert levels == pytest.approx(-40.35, abs=0.3)  # The window's band is 276 Hz wide.


def test_a_wrong_level_and_a_wrong_formant_show():
    right, quiet, moved = (
        envelope(render(steady(0.3, F0=120, Av=av, F2=f2)), 0.15, 120)
        for av, f2 in ((8000, 1500), (4000, 1500), (8000, 1800))
    )
    assert right - quiet == pytest.approx(6.02, abs=0.1)
    assert np.interp(1500, HZ, right - moved) > 6 < np.interp(1800, HZ, moved - right)


def test_silence_and_the_ends_of_a_sound_have_finite_levels():
    sound = Sound(np.zeros(100, dtype=np.float32), 16_000)
    assert [envelope(sound, time, 0).max() for time in (0, sound.duration)] == [-120, -120]
