import numpy as np
import pytest

import synthcore
from synthcore.cli.main import main
from tests.support.recordings import LABELS, spoken, write_speech, write_text_grid


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_recording(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_speech(tmp_path / "a.wav")
    write_text_grid(tmp_path / "a.TextGrid", LABELS)


def test_a_part_starts_at_0_at_the_recordings_level_and_remembers_its_place(tmp_path):
    assert main(["match", "a.wav", "-o", "a.fsketch", "--start", "0.3", "--end", "0.6"]) == 0
    sketch = synthcore.load("a.fsketch")
    assert sketch.tracks == synthcore.match("a.wav", start=0.3, end=0.6).tracks
    assert (sketch.duration, sketch.recording.offset, sketch.tracks["F0"].at(0.15)) == (
        0.3,
        0.3,
        pytest.approx(120, abs=2),
    )
    levels = np.std(synthcore.render(sketch).samples), np.std(synthcore.render(spoken()).samples[4800:9600])
    assert levels[0] == pytest.approx(levels[1], rel=0.12)


def test_each_labelled_interval_gets_a_sketch(tmp_path):
    assert main(["match", "a.wav", "--tier", "words", "-o", "deep/words"]) == 0
    sketches = {path.name: synthcore.load(path) for path in (tmp_path / "deep/words").iterdir()}
    assert {name: sketch.duration for name, sketch in sketches.items()} == {
        "a_2_esh.fsketch": 0.1,
        "a_3_say-alpha-again.fsketch": 0.5,
    }
    assert all(sketch.recording.sound.samefile("a.wav") for sketch in sketches.values())


def test_recordings_of_one_name_do_not_overwrite_each_other(tmp_path):
    (tmp_path / "b").mkdir()
    write_speech(tmp_path / "b" / "a.wav")
    assert main(["match", "a.wav", "b/a.wav", "--end", "0.05", "-o", "out"]) == 0
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"a.fsketch", "a-2.fsketch"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.wav -o out.fsketch --end 9", "lie within 0 to 0.8 s"),
        ("a.wav -o out.fsketch --detail 2", "detail must be from 0 to 1"),
        ("a.wav -o out.fsketch --channel 2", "no channel 2"),
        ("a.wav -o out.doc", "must end in"),
        ("a.wav -o a.wav", "traced from this file"),
        ("a.wav -o out --tier phones", "no tiers are called 'phones'; give one of 1 'words'"),
        ("a.wav a.TextGrid -o out", "a.TextGrid: it holds no sound"),
        ("a.wav a.wav -o out.fsketch", "need a folder"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, capsys, arguments, message):
    assert main(["match", *arguments.split()]) == 1
    assert message in capsys.readouterr().err
    assert len(list(tmp_path.iterdir())) == 2
