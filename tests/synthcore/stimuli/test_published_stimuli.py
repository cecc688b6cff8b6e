"""The examples of published stimuli, measured in Praat."""

from dataclasses import replace

import numpy as np
import parselmouth
import pytest
from scipy import signal

from synthcore import Track, export, render
from synthcore.formats.shipped_files import example_path
from synthcore.stimuli import postprocessing
from synthcore.stimuli.design_file import load_design
from synthcore.stimuli.step_values import StepValues
from tests.support.continua import manifest
from tests.support.spectra import harmonics_db
from tests.support.studies import FRICATIVES, RA_LA_F3_ONSETS, STUDIES


def sounds_of(name):
    design = load_design(example_path(f"study-{name}.fsdesign"))
    return [render(design.stimulus(index)) for index in range(design.count)]


def in_praat(sound):
    return parselmouth.Sound(sound.samples.astype(float), sound.rate)


def formants_at(sound, time, window=0.025):
    found = in_praat(sound).to_formant_burg(0.001, maximum_formant=5000, window_length=window)
    return [found.get_value_at_time(number, time) for number in (1, 2, 3)]


def f0_at(sound, time):
    return in_praat(sound).to_pitch().get_value_at_time(time)


@pytest.mark.parametrize("name", STUDIES)
def test_the_files_are_what_the_recipes_make(name):
    assert load_design(example_path(name)) == STUDIES[name]()


def test_liberman():
    def peak_hz(sound, period, low, high):
        """The strongest frequency in a band, in one period of the voice."""
        samples = sound.samples[round(period * sound.rate / 120) : round((period + 1) * sound.rate / 120)]
        hz, power = signal.periodogram(samples, sound.rate, "hann", 2**15)
        return hz[np.argmax(power * (hz > low) * (hz < high))]

    for sound, onset in zip(sounds_of("liberman"), np.linspace(1320, 2880, 14), strict=True):
        assert (sound.duration, f0_at(sound, 0.15)) == pytest.approx((0.3, 120), rel=0.002)
        assert [peak_hz(sound, 18, 200, 1000), peak_hz(sound, 18, 1000, 5000)] == pytest.approx(
            [360, 2160], rel=0.02
        )
        times, f2 = (np.arange(1, 5) + 0.5) / 120, [peak_hz(sound, n, 1000, 5000) for n in range(1, 5)]
        assert np.polyfit(times, f2, 1)[1] == pytest.approx(onset, rel=0.01)
        levels = harmonics_db(sound, 120, 0.1, 0.2)
        assert levels[25:].max() < levels[17] - 25  # There is no third formant.


def test_ra_to_la():
    design = load_design(example_path("study-ra-la.fsdesign"))
    assert StepValues(design).of(3) == ("F1 at 125 ms", "F3 2013 Hz")
    times, starts = np.arange(0.07, 0.24, 0.001), []
    for sound, onset in zip(sounds_of("ra-la"), RA_LA_F3_ONSETS, strict=True):
        assert formants_at(sound, 0.07)[2] == pytest.approx(onset, rel=0.025)
        found = in_praat(sound).to_formant_burg(0.001, maximum_formant=5000, window_length=0.015)
        f1 = np.array([found.get_value_at_time(1, time) for time in times])
        risen = (f1 - f1[:15].mean()) / (f1[-30:].mean() - f1[:15].mean())
        starts.append(
            2 * (0.24 - 0.001 * risen.sum()) - 0.18
        )  # The middle of a straight rise gives its start.
    assert starts == pytest.approx(np.linspace(0.11, 0.155, 10), abs=0.005)


def test_winns_fricatives():
    design = replace(load_design(example_path("study-sh-s.fsdesign")), tokens=20)
    sounds = np.array([render(design.stimulus(index)).samples for index in range(design.count)])
    hz, power = signal.welch(sounds, 44_100, nperseg=512, nfft=4096, detrend=False)
    spectra = 10 * np.log10(power.reshape(7, 20, -1).mean(axis=1))
    first, last = FRICATIVES[0], FRICATIVES[0] | FRICATIVES[1]
    frequencies = np.geomspace(*([end[f"F{n}"] for n in (1, 2, 3)] for end in (first, last)), 7)
    levels = []
    for spectrum, wanted in zip(spectra, frequencies, strict=True):
        peaks = [np.argmax(np.where(abs(hz / each - 1) < 0.12, spectrum, -np.inf)) for each in wanted]
        assert hz[peaks] == pytest.approx(wanted, rel=0.015)
        below, above = np.interp(hz[peaks[0]] * np.array([0.6, 0.85]), hz, spectrum)
        assert 32 < (above - below) / np.log2(0.85 / 0.6) < 60
        assert spectrum[hz < hz[peaks[0]] / 2].max() < spectrum.max() - 42
        levels.append(spectrum[peaks])
    changes = [20 * np.log10(last[f"aF{n}"] / first[f"aF{n}"]) for n in (1, 2, 3)]
    assert levels - levels[0] == pytest.approx(np.linspace(0, changes, 7), abs=0.75)


def test_a_fast_low_f1_is_not_taken_for_a_wrong_f0(tmp_path, monkeypatch):
    design = load_design(example_path("study-liberman.fsdesign"))
    export(design, tmp_path / "right")
    assert not any(row["misses"] for row in manifest(tmp_path / "right"))
    higher = Track([0], [140])
    monkeypatch.setattr(postprocessing, "render", lambda s, **more: render(s.with_tracks(F0=higher), **more))
    export(design, tmp_path / "wrong", jobs=1)
    assert all("F0" in row["misses"].split() for row in manifest(tmp_path / "wrong"))


def test_bidelman():
    sounds = sounds_of("bidelman")
    for sound, f1 in zip(sounds, (430, 505, 580, 655, 730), strict=True):
        assert formants_at(sound, 0.05) == pytest.approx([f1, 1090, 2350], rel=0.03)
        assert (sound.duration, f0_at(sound, 0.05)) == pytest.approx((0.1, 100), rel=0.002)
    levels = np.array([harmonics_db(sound, 100, 0.02, 0.08) for sound in sounds])
    assert np.ptp(levels[:, 0] - levels[:, 1]) < 1.5
    assert (levels[:, 22:24].max(axis=1) - levels.max(axis=1)).max() < -20


def test_tomaru_and_arai():
    steps = zip(
        sounds_of("tomaru-arai"), np.linspace(885, 1690, 9), np.linspace(0.022, 0.038, 9), strict=True
    )
    for sound, onset, transition in steps:
        assert formants_at(sound, 0.125) == pytest.approx([790, 1190, 2640], rel=0.03)
        assert f0_at(sound, 0.125) == pytest.approx(130, rel=0.005)
        drawn = np.interp(0.012, [0, transition], [onset, 1190])
        assert formants_at(sound, 0.012, window=0.008)[1] == pytest.approx(drawn, rel=0.05)


def test_hawkins_and_stevens():
    oral, *_, nasal = sounds_of("hawkins-stevens")
    assert np.abs(oral.samples - nasal.samples)[: round(0.035 * oral.rate)].max() < 1e-3
    assert formants_at(oral, 0.2) == pytest.approx([400, 2050, 2650], rel=0.04)
    oral_db, nasal_db = (in_praat(sound).extract_part(0.1, 0.28).to_spectrum() for sound in (oral, nasal))
    centres = np.arange(325, 1100, 25)
    change = [
        10 * np.log10(nasal_db.get_band_energy(hz - 55, hz + 55) / oral_db.get_band_energy(hz - 55, hz + 55))
        for hz in centres
    ]
    assert centres[[np.argmax(change), np.argmin(change)]] == pytest.approx([750, 525], abs=50)


def test_klatt_and_klatt():
    def change(sound, plain):
        return harmonics_db(sound, 190, 0.135, 0.165) - harmonics_db(plain, 190, 0.135, 0.165)

    h1, tilt = sounds_of("klatt-h1"), sounds_of("klatt-tilt")
    assert change(h1[3], h1[0])[:4] == pytest.approx([6, 0, 0, 0], abs=0.2)
    assert change(h1[5], h1[0])[:4] == pytest.approx([10, 0, 0, 0], abs=0.2)
    assert [change(tilt[step], tilt[0])[15] for step in (3, 5)] == pytest.approx([-15, -25], abs=0.5)
    ratios = [
        in_praat(sound).to_harmonicity().values[0, 5:-5].mean() for sound in sounds_of("klatt-aspiration")
    ]
    assert ratios[2] - ratios[3] == pytest.approx(6, abs=1.5)
