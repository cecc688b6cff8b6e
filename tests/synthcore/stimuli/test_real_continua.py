"""Four continua on real speech, from the files to the exported sounds, by the report and by Praat."""

from dataclasses import replace

import numpy as np
import pytest

from synthcore import Design, SegmentDuration, Track, VoiceOnsetTime, export, render
from synthcore.analysis.spectral_bands import distance_db
from synthcore.model.edits import time as time_edits
from synthcore.stimuli import endpoint_files
from synthcore.stimuli.dimensions.voice_onset_time import NATURAL_ASPIRATION_DB
from tests.support import continua
from tests.support.continua import formants_by_praat, marker_time, unevenness
from tests.support.recordings import SHARED, with_shared_data

pytestmark = with_shared_data


def files(*names):
    return [SHARED / "syllables" / f"{name}.wav" for name in names]


def exported(design, folder):
    export(design, folder)
    assert not any(row["misses"] for row in continua.manifest(folder))
    return continua.sounds_in(folder)


def assert_the_ends_are(paths, sounds):
    for path, sound in zip(paths, (sounds[0], sounds[-1]), strict=True):
        assert distance_db(continua.read(path), sound) < 2.5


def aspiration_db(sound, sketch):
    burst, onset = (round(marker_time(sketch, name) * sound.rate) for name in ("burst", "voice onset"))
    vowel = sound.samples[onset + sound.rate // 50 :][: sound.rate // 10]
    return 20 * np.log10(sound.samples[burst:onset].std() / vowel.std())


def test_sit_to_seat_crossed_with_three_durations(tmp_path):
    design = continua.between(*(paths := files("sit", "seat")))
    assert_the_ends_are(paths, exported(design, tmp_path / "plain"))
    vowel = [marker_time(design.sketch, name) for name in ("voice onset", "voice offset")]
    design = replace(design, dimensions=(*design.dimensions, SegmentDuration(3, 0.12, 0.24, *vowel)))
    sounds = exported(design, tmp_path / "crossed")
    for column, length in enumerate((0.12, 0.18, 0.24)):
        middles = (
            marker_time(design.stimulus(n), "voice onset") + 0.4 * length for n in range(column, 21, 3)
        )
        f1, f2, _ = np.transpose(list(map(formants_by_praat, sounds[column::3], middles)))
        assert f1[0] - f1[-1] > 100
        assert f2[-1] - f2[0] > 300
        assert max(unevenness(f1), unevenness(f2)) < 60
    assert np.diff(np.reshape([sound.duration for sound in sounds], (7, 3))) == pytest.approx(0.06, abs=1e-4)


def test_deer_to_tier(tmp_path):
    design = continua.between(*(paths := files("DT_Deer", "DT_Tier")))
    sounds = exported(design, tmp_path)
    assert_the_ends_are(paths, sounds)
    bursts = np.array([marker_time(design.stimulus(n), "burst") for n in range(7)])
    # In deer itself, Praat takes the burst for a pulse.
    lags = 1000 * (np.array([continua.first_pulse_by_praat(sound) for sound in sounds]) - bursts)[1:]
    assert lags[-1] - lags[0] > 45
    assert unevenness(lags) < 1


@pytest.mark.parametrize("voice", ["sinusoids", "klatt"])
def test_a_synthetic_tier_has_aspiration_as_strong_as_the_recordings(voice):
    design = continua.between(*(paths := files("DT_Deer", "DT_Tier")), voice)
    step = replace(design, dimensions=(replace(design.dimensions[0], tracks=("vot",)),)).stimulus(6)
    recorded = aspiration_db(continua.read(paths[1]), design.dimensions[0].other)
    assert aspiration_db(render(step), step) == pytest.approx(recorded, abs=1.5)


@pytest.mark.parametrize("voice", ["sinusoids", "klatt"])
def test_the_suggested_aspiration_makes_deer_alone_as_breathy_as_tier(voice):
    deer = endpoint_files.read_endpoint(*files("DT_Deer"), voice)[0].sketch
    step = Design(deer, [VoiceOnsetTime(2, 0.01, 0.07, aspiration_db=NATURAL_ASPIRATION_DB)]).stimulus(1)
    assert aspiration_db(render(step), step) == pytest.approx(-15, abs=1.5)


def test_aba_to_ada(tmp_path):
    design = continua.between(*(paths := files("S43M_ab_ba_eq", "S43M_ad_da_eq")))
    sounds = exported(design, tmp_path)
    assert_the_ends_are(paths, sounds)
    f2 = [formants_by_praat(sound, 0.2)[1] for sound in sounds]
    assert f2[-1] - f2[0] > 250
    assert np.diff(f2).min() > 0
    assert unevenness(f2) < 60


def test_mandarin_tones_2_to_3_on_a_recorded_ma(tmp_path):
    ma = endpoint_files.read_endpoint(*files("kannada_ma"), part=(0.15, 0.7))[0]
    tones = Track([0, 0.16, 0.41], [245, 225, 320]), Track([0, 0.1, 0.28, 0.41], [235, 215, 179, 240])
    second, third = (
        replace(ma, sketch=time_edits.overwrite(ma.sketch, {"F0": tone}, 0.06, 0.47)) for tone in tones
    )
    sounds = exported(endpoint_files.towards(Design(second.sketch), second, third)[0], tmp_path)
    times = np.arange(0.1, 0.42, 0.005)
    pitches = [continua.in_praat(sound).to_pitch(0.005, 120, 500) for sound in sounds]
    contours = np.array([[pitch.get_value_at_time(time) for time in times] for pitch in pitches])
    assert contours.min(axis=1) == pytest.approx(np.linspace(225, 179, 7), rel=0.015)
    assert times[contours.argmin(axis=1)] == pytest.approx(np.linspace(0.22, 0.34, 7), abs=0.02)
