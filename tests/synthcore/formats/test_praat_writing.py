"""What we write, as the real Praat program reads it."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import parselmouth
import pytest

from synthcore import Marker, SynthWarning, Track, load, render, save
from tests.support.recordings import spoken
from tests.support.sketches import ka

TIMES = np.array([0.01, 0.0549, 0.0551, 0.13, 0.199])
STEPPED = ka().with_tracks(F2=Track([0, 0, 0.055, 0.055, 0.2], [5, 1800, 1600, 1240, 1300]))


@pytest.fixture
def praat(tmp_path, needs):
    """Saves a sketch as a type, and gives what Praat answers to each query."""
    needs([] if shutil.which("praat") else ["praat"])

    def ask(sketch, kind, queries, first=""):
        if kind == "KlattGrid":
            with pytest.warns(SynthWarning, match="will sound different"):
                save(sketch, tmp_path / f"a.{kind}")
        else:
            save(sketch, tmp_path / f"a.{kind}")
        lines = [f'Read from file: "a.{kind}"', first]
        lines += [f'answer$ = {query}\nappendInfo: answer$, "¦"' for query in queries]
        (tmp_path / "ask.praat").write_text("\n".join(lines), encoding="utf-8")
        command = ["praat", "--no-pref-files", "--utf8", "--run", tmp_path / "ask.praat"]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.split("¦")[
            :-1
        ]

    return ask


def numbers(answers):
    return [float(answer.split()[0]) for answer in answers]


def test_pitch_tier(praat):
    answers = praat(ka(), "PitchTier", ["Get end time", *(f"Get value at time: {t}" for t in TIMES)])
    assert numbers(answers) == pytest.approx([0.2, *ka().tracks["F0"].at(TIMES)])


@pytest.mark.parametrize("number", range(1, 6))
def test_formant_grid_with_steps(praat, number):
    queries = [f'Get value at time: {number}, {t}, "hertz", "linear"' for t in TIMES]
    answers = praat(STEPPED, "FormantGrid", queries, "To Formant: 0.00001, 0.1")
    assert numbers(answers) == pytest.approx(STEPPED.tracks[f"F{number}"].at(TIMES), abs=0.1)


def test_the_intensity_tier_is_what_praat_measures_in_the_sound(praat):
    times, sound = [0.15, 0.3, 0.45, 0.6], render(spoken())
    measured = parselmouth.Sound(sound.samples.astype(float), sound.rate).to_intensity()
    answers = praat(spoken(), "IntensityTier", [f"Get value at time: {t}" for t in (0.05, *times)])
    assert numbers(answers) == pytest.approx([0, *map(measured.get_value, times)], abs=1)


def test_klatt_grid(praat):
    queries = {
        "Get pitch at time:": STEPPED.tracks["F0"].at(TIMES),
        "Get oral formant frequency at time: 2,": STEPPED.tracks["F2"].at(TIMES),
        "Get voicing amplitude at time:": 20 * np.log10(STEPPED.tracks["Av"].at(TIMES) / 32768 / 2e-5),
        "Get aspiration amplitude at time:": 20 * np.log10(STEPPED.tracks["An"].at(TIMES) / 32768 / 2e-5),
        "Get oral formant amplitude at time: 3,": 20 * np.log10(STEPPED.tracks["aF3"].at(TIMES)),
    }
    answers = praat(STEPPED, "KlattGrid", [f"{query} {t}" for query in queries for t in TIMES])
    assert numbers(answers) == pytest.approx(np.concatenate(list(queries.values())), abs=0.25)


def test_praat_speaks_the_klatt_grid_at_our_pitch(praat):
    answers = praat(
        spoken(),
        "KlattGrid",
        ['Get value at time: 0.45, "Hertz", "linear"'],
        "To Sound\nTo Pitch: 0, 75, 600",
    )
    assert numbers(answers) == pytest.approx([120], rel=0.01)


def test_a_klatt_grid_of_ours_comes_back(tmp_path):
    with pytest.warns(SynthWarning):
        save(ka(), tmp_path / "a.klattgrid")
    with pytest.warns(SynthWarning):
        back = load(tmp_path / "a.klattgrid")
    for name in ("F0", "F2", "Av", "An", "aF1"):
        assert back.tracks[name].at(TIMES) == pytest.approx(
            ka().tracks[name].at(TIMES), abs=0.03 * ka().tracks[name].highest
        )


def test_text_grid_labels_stay_text(praat):
    names = ["burst", 'ʃ "é"\n! <b> =1+1', "twin", "end"]
    sketch = replace(ka(), markers=tuple(map(Marker, [0, 0.055, 0.055, 0.2], names)))
    queries = [f"Get label of point: 1, {n}" for n in (1, 2, 3, 4)]
    *labels, time, interval = praat(
        sketch, "TextGrid", [*queries, "Get time of point: 1, 3", "Get end time of interval: 2, 1"]
    )
    assert (labels, numbers([time, interval])) == (names, [0.055, 0.055])
