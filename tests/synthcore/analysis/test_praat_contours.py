from dataclasses import replace

import numpy as np
import parselmouth
import pytest

from editor.playback.excerpts import at_equal_level
from synthcore import Sound, SynthError, load, render, save
from synthcore.analysis.praat_contours import measure_contours
from synthcore.analysis.spectrum import SpectrogramSettings, difference_spectrogram
from synthcore.model.edits import time, tracing
from synthcore.model.reference import AnalysisSettings, RecordingLink, Tier
from synthcore.model.sketch import neutral_vowel
from synthcore.model.sound import amplify
from tests.support.recordings import spoken
from tests.support.sketches import steady

NAMES = ["F0", "F1", "F2", "Av", "An"]


def measured(sound, start=0.0, **settings):
    return list(measure_contours(sound, start, AnalysisSettings(**settings)))[-1]


def test_the_measurements_are_praats_for_the_same_settings():
    sound = render(spoken())
    ours = measured(sound, 3.0, formant_ceiling=4700, pitch_floor=60, pitch_ceiling=300).contours
    theirs = parselmouth.Sound(sound.samples.astype(float), sound.rate, 3.0)
    call = parselmouth.praat.call
    for name, thing, query in (
        ("F0", call(theirs, "To Pitch", 0, 60, 300), lambda t: ("Get value at time", t, "Hertz", "nearest")),
        (
            "F2",
            call(theirs, "To Formant (burg)", 0, 5, 4700, 0.025, 50),
            lambda t: ("Get value at time", 2, t + 1e-12, "hertz", "linear"),
        ),
        (
            "intensity",
            call(theirs, "To Intensity", 60, 0, "yes"),
            lambda t: ("Get value at time", t, "nearest"),
        ),
    ):
        assert ours[name].times == pytest.approx(thing.xs())
        part = ours[name].between(3.12, 3.65)
        assert part.values == pytest.approx([call(thing, *query(t)) for t in part.times], nan_ok=True)


@pytest.mark.parametrize(("f0", "ceiling"), [(110, 5000), (210, 5500), (290, 6500)])
def test_the_ceiling_suits_the_voice(f0, ceiling):
    assert measured(render(steady(F0=f0))).formant_ceiling == ceiling


@pytest.mark.parametrize("samples", [np.zeros(8000), np.ones(3), np.random.default_rng(0).normal(size=800)])
def test_silence_and_scraps_have_no_pitch(samples):
    pitch = measured(Sound(samples, 16000)).contours.get("F0")
    assert pitch is None or np.isnan(pitch.values).all()


def test_taken_tracks_follow_the_recording_with_few_points():
    taken = tracing.take_tracks(
        neutral_vowel(0.8), measured(render(spoken())).contours, NAMES, (0, 0.8), 0.04
    )
    times = np.linspace(0.26, 0.64, 20)
    for name, within in (("F0", 0.04), ("F1", 0.08), ("F2", 0.06), ("Av", 0.15)):
        assert taken.tracks[name].at(times) == pytest.approx(spoken().tracks[name].at(times), rel=within)
        assert len(taken.tracks[name]) <= 10
    assert (taken.tracks["Av"].at(0.15), taken.tracks["An"].at(0.15)) == (0, pytest.approx(1500, rel=0.2))


def test_taking_leaves_all_outside_the_stretch_alone():
    before, contours = neutral_vowel(0.8), measured(render(spoken())).contours
    taken = tracing.take_tracks(before, contours, NAMES, (0.3, 0.5), 0.04)
    outside = [0.01, 0.29, 0.51, 0.78]
    assert all(taken.tracks[n].at(outside) == pytest.approx(before.tracks[n].at(outside)) for n in NAMES)
    with pytest.raises(SynthError, match="nothing was measured"):
        tracing.take_tracks(before, contours, ["F0"], (0, 0.05), 0.04)


def test_boundaries_become_markers_once():
    tier = Tier(
        "words", np.array([-1, 0.1, 0.2, 0.3]), np.array([0.1, 0.2, 0.3, 9]), ("a", "b", "", "c"), True
    )
    marked = tracing.boundaries_as_markers(neutral_vowel(), tier, (0, 0.4))
    assert [(m.time, m.name) for m in marked.markers] == [(0.1, "b"), (0.2, "b end"), (0.3, "c")]
    assert tracing.boundaries_as_markers(marked, tier, (0, 0.4)) == marked


def test_the_difference_is_zero_for_one_sound_and_signed_in_db():
    sound = render(steady())
    for other, expected in ((render(steady(), rate=16000), 128), (amplify(sound, -12), 128 + 127 / 2)):
        picture = difference_spectrogram(sound, other, 0.1, 0.4, (100, 100), SpectrogramSettings()).pixels
        assert picture[30] == pytest.approx(expected, abs=1.5)


@pytest.mark.parametrize("spike", [0, 0.9])
def test_two_sounds_come_to_one_level_without_clipping(spike):
    quiet = amplify(render(spoken()), -30)
    quiet.samples[0] = spike
    pair = at_equal_level(render(steady()), quiet)
    assert np.std(pair[0].samples) == pytest.approx(np.std(pair[1].samples), rel=0.01)
    assert pair[1].peak <= 1 + 1e-6


def test_the_link_is_relative_and_follows_a_crop(tmp_path):
    link = RecordingLink(
        tmp_path / "old/é/a.wav", 12.5, 2, (tmp_path / "old/a.Pitch",), AnalysisSettings(4800, 60, 250)
    )
    (tmp_path / "old/sketches").mkdir(parents=True)
    save(time.crop(replace(neutral_vowel(), recording=link), 0.1, 0.3), tmp_path / "old/sketches/a.fsketch")
    new = (tmp_path / "old").rename(tmp_path / "new").resolve()
    expected = replace(link, sound=new / "é/a.wav", offset=12.6, praat_files=(new / "a.Pitch",))
    assert load(new / "sketches/a.fsketch").recording == expected
