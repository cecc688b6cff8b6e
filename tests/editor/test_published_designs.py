"""Published stimulus sets, each typed into a new window and exported. Praat or numpy measures the files.

docs/published-stimuli.md says which values are the authors' and which are ours.
"""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from synthcore.formats.shipped_files import example_path
from synthcore.stimuli.design_file import load_design
from synthcore.stimuli.sound_file import make_sound_file
from tests.support import continua
from tests.support.recordings import SHARED, with_shared_data
from tests.support.spectra import harmonics_db
from tests.support.studies import FRICATIVES, RA_LA_F3_ONSETS


def start(ui, ms, *commands, **values):
    ui.window.resize(1366, 768)
    for command in ("new", *commands, "duration"):
        ui.command(command)
    ui.fill(ms=ms)
    ui.command("type_values")
    ui.fill(**values)


def ramped(ms, rise, fall):
    return f"0 at 0, 16000 at {rise}, 16000 at {ms - fall}, 0 at {ms}"


def towards(sets, steps, **values):
    sets.ui.command("towards_typed")
    sets.ui.fill(**values)
    sets.ui.activate()
    sets.enter(-1, steps=steps)


def vary_points(sets, track, times_ms, **texts):
    sets.ui.command(f"pick_{track}")
    for ms in times_ms:
        sets.ui.click(sets.ui.at(track, ms), Qt.KeyboardModifier.ShiftModifier)
    return sets.vary("vary_points", **texts)


def exported(sets, folder):
    assert not [caution.text for caution in sets.wait_for_steps().cautions if caution.spoils]
    return [continua.read(folder / "set" / row["file"]) for row in sets.export(folder / "set")]


def assert_is_the_example(sounds, name):
    """The examples are measured in test_published_stimuli.py."""
    example = load_design(example_path(f"study-{name}.fsdesign"))
    assert len(sounds) == example.count
    for index, sound in enumerate(sounds):
        assert np.abs(sound.samples - make_sound_file(example, (index,), 0).frames[:, 0]).max() < 1e-4


def test_liberman(ui, sets, tmp_path):
    amplitudes = {f"aF{n}": 0 for n in (0, 3, 4, 5)} | {"aF1": 0.3, "aF2": 0.15}
    formants = {"F1": "180 at 0, 360 at 50", "F2": "1320 at 0, 2160 at 50"}
    start(ui, 300, "natural_amplitudes", F0=120, Av=ramped(300, 2, 20), **formants, **amplitudes)
    vary_points(sets, "F2", [0], steps=14, first=1320, last=2880)
    sets.enter("sound", ramp=0)
    assert_is_the_example(exported(sets, tmp_path), "liberman")


def test_bidelman(ui, sets, tmp_path):
    start(ui, 100, "voice_klatt", F0=100, F1=430, F2=1090, F3=2350, Av=ramped(100, 10, 10))
    ui.command("pick_F1")
    sets.vary("vary_points", steps=5, first=430, last=730)
    sets.enter("sound", ramp=0)
    assert_is_the_example(exported(sets, tmp_path), "bidelman")


TOMARU_ARAI = {"B2": 105, "B5": 1000, "Open": 80, "Tilt": 8}


def test_tomaru_and_arai_ba_da(ui, sets, tmp_path):
    formants = {"F1": "385 at 0, 790 at 30", "F2": "885 at 0, 1190 at 22", "F3": 2640}
    start(ui, 250, "voice_klatt", F0="125 to 135", Av=ramped(250, 5, 40), **formants, **TOMARU_ARAI)
    towards(sets, 9, F2="1690 at 0, 1190 at 38")
    sets.enter("sound", ramp=0)
    assert_is_the_example(exported(sets, tmp_path), "tomaru-arai")


def test_tomaru_and_arai_ra_la(ui, sets, tmp_path):
    formants = {"F1": "350 at 110, 790 at 180", "F2": 1190, "F3": "1609 at 110, 2640 at 180"}
    start(ui, 350, "voice_klatt", F0="125 to 135", Av=ramped(350, 20, 40), **formants, **TOMARU_ARAI)
    towards(sets, 2, F1="350 at 155, 790 at 180")
    vary_points(sets, "F3", [0, 110], values=" ".join(map(str, RA_LA_F3_ONSETS)))
    sets.tick(1, "covaries")
    sets.enter("sound", ramp=0)
    assert_is_the_example(exported(sets, tmp_path), "ra-la")


def test_hawkins_and_stevens(ui, sets, tmp_path):
    vowel = {"F0": "120 to 100", "F1": 400, "F2": 2050, "F3": 2650, "Av": ramped(325, 20, 40)}
    start(ui, 325, "voice_klatt", **vowel, FNP=400, FNZ=400, BNP=100, BNZ=100)
    towards(sets, 9, FNP="400 at 40, 750 at 80", FNZ="400 at 40, 525 at 80")
    sets.enter("sound", ramp=0)
    assert_is_the_example(exported(sets, tmp_path), "hawkins-stevens")


def test_klatt_and_klatt(ui, sets, tmp_path):
    start(ui, 300, "voice_klatt", F0=190, F1=850, F2=1300, F3=2800, F4=4000, F5=5000, Av="54 dB")
    for track, values in (("H1", "0 6 10"), ("Tilt", "0, 15, 25 dB"), ("Asp", "0; 54; 60")):
        ui.command(f"pick_{track}")
        sets.vary("vary_points", values=values)
    sounds = np.reshape(exported(sets, tmp_path), (3, 3, 3))
    plain = harmonics_db(sounds[0, 0, 0], 190)
    assert [(harmonics_db(sound, 190) - plain)[0] for sound in sounds[1:, 0, 0]] == pytest.approx(
        [6, 10], abs=0.2
    )
    tilts = [(harmonics_db(sound, 190) - plain)[15] for sound in sounds[0, 1:, 0]]
    assert tilts == pytest.approx([-15, -25], abs=0.5)
    ratios = [continua.in_praat(sound).to_harmonicity().values[0, 5:-5].mean() for sound in sounds[0, 0, 1:]]
    assert ratios[0] - ratios[1] == pytest.approx(6, abs=1.5)


def test_winns_fricatives(ui, sets, tmp_path):
    first, last = FRICATIVES
    commands = "noise_klatt", "extra_Bn1"
    start(ui, 180, *commands, Av=0, An="0 at 0, 8000 at 100, 8000 at 140, 0 at 180", aF4=0, aF5=0, **first)
    towards(sets, 7, **last)
    sets.choose(0, "scale", "Logarithmic")
    assert_is_the_example(exported(sets, tmp_path), "sh-s")


def pitch_of(sound, times):
    pitch = continua.in_praat(sound).to_pitch_cc(0.002, 75, pitch_ceiling=500)
    return np.array([pitch.get_value_at_time(time) for time in times])


@with_shared_data
def test_winns_deer_to_tier(ui, sets, user, tmp_path):
    user.files.append([SHARED / "syllables" / f"DT_{word}.wav" for word in ("Deer", "Tier")])
    ui.command("new_set")
    ui.activate()
    sets.click(sets.form(0).fields["tracks"].presets["Voice Onset"])
    sets.enter(0, onset_times="10 to 70")
    plain = exported(sets, tmp_path / "plain")
    sets.vary("vary_onset_pitch", span=75)
    sets.tick(1, "covaries", "relative")
    sets.enter(1, first=-5, last=40)
    sets.vary("vary_aspiration", first=-6, last=0)
    sets.tick(2, "covaries")
    sounds = exported(sets, tmp_path)

    bursts = np.array([continua.marker_time(sets.design.stimulus(n), "burst") for n in range(7)])
    onsets = bursts + np.linspace(0.01, 0.07, 7)
    pulses = np.array([continua.first_pulse_by_praat(sound) for sound in sounds])
    assert pulses[1:] == pytest.approx(
        onsets[1:], abs=0.0015
    )  # In step 1, Praat takes the burst for a pulse.
    after = np.array([0.02, 0.04, 0.06, 0.1])
    for step, (sound, other, burst, onset) in enumerate(zip(sounds, plain, bursts, onsets, strict=True)):
        rise = pitch_of(sound, onset + after) - pitch_of(other, onset + after)
        assert rise == pytest.approx((-5 + 7.5 * step) * (1 - after / 0.075).clip(0), abs=3)
        part = slice(round(burst * sound.rate), round((onset - 0.002) * sound.rate))
        gain = sound.samples[part].std() / other.samples[part].std()
        assert 20 * np.log10(gain) == pytest.approx(step - 6, abs=0.15)


@with_shared_data
def test_mandarin_tones(ui, sets, user, tmp_path):
    user.files.append(SHARED / "syllables" / "kannada_ma.wav")
    ui.command("open_recording")
    ui.activate()
    ui.settle()
    ui.select_time(150, 700)
    ui.command("towards_copy")
    for endpoint, contour in enumerate(
        ("245 at 60, 225 at 220, 320 at 470", "235 at 60, 215 at 160, 179 at 340, 240 at 470")
    ):
        ui.activate()
        sets.show_endpoint(endpoint)
        ui.command("type_values")
        ui.fill(F0=contour)
    ui.activate()
    times = np.arange(0.1, 0.42, 0.005)
    pitches = [continua.in_praat(sound).to_pitch(0.005, 120, 500) for sound in exported(sets, tmp_path)]
    contours = np.array([[pitch.get_value_at_time(time) for time in times] for pitch in pitches])
    assert contours.min(axis=1) == pytest.approx(np.linspace(225, 179, 7), rel=0.015)
    assert times[contours.argmin(axis=1)] == pytest.approx(np.linspace(0.22, 0.34, 7), abs=0.02)
