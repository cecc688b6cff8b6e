"""Published designs that hold more than one sound, measured in their exported files."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

from synthcore import export
from tests.support import mixed_studies
from tests.support.mixture_measures import (
    between,
    formant,
    harmonic_levels,
    level_db,
    read_files,
    sounding,
    spectral_centre,
)


def exported(design, folder):
    export(replace(design, report=False), folder / "set")
    return read_files(folder / "set")


def double_vowel_ratios(files, rate):
    steady = (between(frames[:, 0], rate, 20, 250) for frames in files)
    return [np.subtract(*harmonic_levels(samples, rate, 124, 132)) for samples in steady]


def test_two_vowels_lie_5_15_and_25_db_apart_and_their_sum_keeps_its_level(tmp_path):
    files, rate = exported(mixed_studies.de_cheveigne(), tmp_path)
    assert double_vowel_ratios(files, rate) == pytest.approx([5, 15, 25], abs=0.2)
    assert [level_db(frames) for frames in files] == pytest.approx([70] * 3, abs=0.01)
    assert [len(frames) / rate for frames in files] == pytest.approx([0.27] * 3, abs=1e-4)


def test_the_fit_sees_two_vowels_that_were_mixed_without_a_ratio(tmp_path):
    design = mixed_studies.de_cheveigne()
    unscaled = replace(design, dimensions=(), others=(replace(design.others[0], level="own"),))
    assert abs(double_vowel_ratios(*exported(unscaled, tmp_path))[0]) < 2


def test_a_vowel_comes_twice_at_50_to_80_db_in_a_noise_that_stays_at_70(tmp_path):
    files, rate = exported(mixed_studies.vowels_in_noise(), tmp_path)
    files = [frames[:, 0] for frames in files]
    for start, end in ((10, 200), (450, 700), (950, 1140)):
        assert [level_db(between(each, rate, start, end)) for each in files] == pytest.approx(
            [70] * 4, abs=0.25
        )
    vowels = files[3] - files[0]  # The noise is the same in all files, so that it drops out.
    assert sounding(vowels, rate) == pytest.approx(np.array([[200, 450], [700, 950]]), abs=0.5)
    for start in (200, 700):
        shape = between(vowels, rate, start, start + 250)
        found = [
            shape * (between(each, rate, start, start + 250) @ shape) / (shape @ shape) for each in files
        ]
        # By chance the noise has some of the vowel's shape, and most so beside the weakest vowel.
        assert [level_db(each) for each in found[1:]] == pytest.approx([60, 70, 80], abs=0.6)
        assert level_db(found[0]) == pytest.approx(50, abs=2)
        steps = [level_db(between(each - files[0], rate, start, start + 250)) for each in files[1:]]
        assert steps == pytest.approx(
            [20 * np.log10(10 ** (db / 20) - 10**2.5) for db in (60, 70, 80)], abs=0.05
        )


def test_al_or_ar_comes_untouched_before_the_same_seven_steps(tmp_path):
    files, rate = exported(mixed_studies.mann(tmp_path), tmp_path)
    steps = {}
    for first, name in enumerate(("al", "ar")):
        recorded, edge = soundfile.read(tmp_path / f"{name}.wav")[0], round(0.005 * rate)
        for frames in files[first::2]:
            assert np.array_equal(frames[edge : len(recorded) - edge, 0], recorded[edge:-edge])
            assert sounding(frames[len(recorded) :, 0], rate) == pytest.approx(np.array([[50, 300]]), abs=1)
        steps[name] = [frames[len(recorded) + round(0.05 * rate) :, 0] for frames in files[first::2]]
    assert np.array_equal(steps["al"], steps["ar"])
    at_30_ms = np.linspace(2700, 2100, 7) * 5 / 8 + 2440 * 3 / 8
    assert [formant(step, rate, 3, 30) for step in steps["al"]] == pytest.approx(at_30_ms, rel=0.02)


@pytest.fixture(scope="module")
def duplex(tmp_path_factory):
    return exported(mixed_studies.duplex(), tmp_path_factory.mktemp("duplex"))


def test_the_chirp_and_the_base_are_in_opposite_ears_up_to_50_ms_apart(duplex):
    files, rate = duplex
    for frames, offset in zip(files, [-50, -25, 0, 25, 50] * 3, strict=True):
        (chirp,), (base,) = (sounding(ear, rate) for ear in frames.T)
        assert (base[0] - chirp[0], np.ptp(chirp), np.ptp(base)) == pytest.approx((offset, 50, 250), abs=1)
    centres = [spectral_centre(between(frames[:, 0], rate, 0, 50), rate) for frames in files[2::5]]
    assert centres == pytest.approx([(onset + 2525) / 2 for onset in (3200, 2525, 1850)], rel=0.02)


def test_equal_levels_keep_the_drawn_difference_between_the_ears(duplex, tmp_path):
    def levels(files, rate):
        energies = np.array([np.sum(frames**2, axis=0) for frames in files])
        return 10 * np.log10(energies / rate / [0.05, 0.25] / 4e-10)

    design = mixed_studies.duplex()
    drawn = levels(*exported(replace(design, audio=replace(design.audio, level="drawn")), tmp_path))
    levelled = levels(*duplex)
    assert levelled[:, 1] == pytest.approx(70, abs=0.01)
    assert np.diff(levelled) == pytest.approx(np.diff(drawn), abs=0.01)
    assert np.diff(drawn).min() > 10
    assert abs(drawn[0, 1] - 70) > 1
