from dataclasses import replace

import numpy as np
import pytest

from synthcore import Track, render
from synthcore.analysis.spectrum import SpectrogramSettings, scaled_spectrogram
from synthcore.analysis.waveform_outline import outline, with_samples
from synthcore.engines.rendering import draft_samples
from synthcore.model.changed_span import changed_span
from synthcore.model.edits import time as time_edits
from synthcore.model.engines import ENGINES, SYNTHETIC_VOICES
from synthcore.model.sketch import Marker
from synthcore.model.sound import Sound
from tests.benchmarks.render import moving_sketch
from tests.support.spoken import recorded, scaled, word

SPANS = [(0, 0.1), (0.0031, 0.05), (0.3111, 0.42), (0.76, None)]


def numbers(sketch, start, end):
    return range(round(start * sketch.rate), round(end * sketch.rate) if end else sketch.sample_count)


def error_db(sketch, start, end, part=None, truth=None):
    wanted = numbers(sketch, start, end)
    whole = render(truth or sketch, part=part).samples
    error = draft_samples(sketch, part, wanted, lambda: None) - whole[wanted.start : wanted.stop]
    return 10 * np.log10(np.mean(error**2.0) / np.mean(whole**2.0) + 1e-20)


@pytest.mark.parametrize("timing", ["exact", "paper"])
@pytest.mark.parametrize("amplitudes", ["drawn", "natural"])
@pytest.mark.parametrize("voice", SYNTHETIC_VOICES)
def test_a_draft_of_a_voice_has_the_samples_of_the_whole(voice, amplitudes, timing):
    sketch = replace(moving_sketch(0.85), voice=voice, amplitudes=amplitudes, timing=timing)
    assert max(error_db(sketch, *span, "voiced") for span in SPANS) < -35


def test_that_comparison_notices_a_formant_that_is_two_per_cent_off():
    sketch = moving_sketch(0.85)
    assert error_db(scaled(sketch, "F1", 1.02), *SPANS[2], "voiced", truth=sketch) > -20


@pytest.mark.parametrize("noise", ENGINES["noise"])
def test_a_draft_of_a_noise_has_the_level_and_the_spectrum_of_the_whole(noise):
    sketch = replace(moving_sketch(0.85), noise=noise)
    wanted = numbers(sketch, 0.3, 0.8)
    pair = draft_samples(sketch, "noise", wanted, lambda: None), render(sketch, part="noise").samples[wanted]
    draft, whole = (np.add.reduceat(np.abs(np.fft.rfft(each)) ** 2, range(0, 3000, 250)) for each in pair)
    assert np.abs(10 * np.log10(draft / whole)).max() < 1


@pytest.mark.parametrize("name", ["F0", "F2", "Av", "An"])
def test_a_draft_of_a_real_voice_has_the_samples_of_the_whole(name):
    sketch = scaled(recorded(word()), name, 1.2)
    assert max(error_db(sketch, *span) for span in [*SPANS, (0.17, 0.3)]) < -50


def test_a_draft_of_a_real_voice_follows_a_stretch_and_another_rate():
    sketch = scaled(time_edits.stretch(recorded(word()), 0.3, 0.5, 0.3), "F2", 0.8)
    assert error_db(sketch, 0.4, 0.55) < -50
    assert error_db(replace(sketch, rate=32_000), 0.4, 0.55) < -50


@pytest.mark.parametrize(
    ("times", "values", "span"),
    [
        ([0.1, 0.2, 0.3, 0.4], [1, 2, 3, 4], None),
        ([0.1, 0.2, 0.3, 0.4], [1, 9, 3, 4], (0.1, 0.3)),
        ([0.1, 0.25, 0.3, 0.4], [1, 2, 3, 4], (0.1, 0.3)),
        ([0.1, 0.2, 0.3, 0.4], [9, 2, 3, 4], (0, 0.2)),
        ([0.1, 0.2, 0.3, 0.4], [1, 2, 3, 9], (0.3, 1)),
        ([0.1, 0.2, 0.25, 0.3, 0.4], [1, 2, 9, 3, 4], (0.2, 0.3)),
        ([0.1, 0.2, 0.2, 0.3, 0.4], [1, 2, 9, 3, 4], (0.2, 0.3)),
        ([0.1, 0.2, 0.4], [1, 2, 4], (0.2, 0.4)),
        ([0.1, 0.2], [1, 2], (0.2, 1)),
    ],
)
def test_the_changed_span_ends_at_the_points_that_stay(times, values, span):
    old = moving_sketch(1).with_tracks(An=Track([0.1, 0.2, 0.3, 0.4], [1, 2, 3, 4]))
    new = old.with_tracks(An=Track(times, values))
    assert changed_span(old, new) == changed_span(new, old) == span


def test_a_setting_changes_everything_and_a_marker_nothing():
    sketch = moving_sketch(1)
    assert changed_span(sketch, replace(sketch, seed=1)) == (0, 1)
    assert changed_span(sketch, replace(sketch, markers=(Marker(0.5, "burst"),))) is None


@pytest.mark.parametrize("end", [0.105, 0.9])
def test_an_outline_takes_new_samples_in_place(end):
    old = Sound(np.random.default_rng(0).uniform(-1, 1, 10_000), 10_000)
    new = Sound(old.samples.copy(), old.rate)
    new.samples[1020:1040] *= 3
    renewed = with_samples(outline(old, 0.1, end, 300), new, range(961, 1101))
    assert np.array_equal(renewed.values, outline(new, 0.1, end, 300).values)
    assert not np.array_equal(renewed.values, outline(old, 0.1, end, 300).values)


def test_a_strip_of_a_spectrogram_keeps_the_scale_that_it_is_given():
    sound, settings = word(), SpectrogramSettings()
    whole = scaled_spectrogram(sound, 0, 0.8, (400, 100), settings)
    strip = scaled_spectrogram(sound, 0.12, 0.2, (40, 100), replace(settings, top_db=whole.top_db))
    assert np.abs(strip.pixels.astype(int) - whole.pixels[:, 60:100]).max() <= 1
    assert scaled_spectrogram(sound, 0.12, 0.2, (40, 100), settings).top_db != whole.top_db
