"""cmd and PowerShell pass a pattern on as it was typed."""

import shutil
from pathlib import Path

import pytest

from synthcore.cli.main import main
from synthcore.formats.wildcards import expand_wildcards

VOWEL = Path(__file__).parents[2] / "cases" / "vowel.wav"


@pytest.fixture(autouse=True)
def recordings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("take [1]").mkdir()
    Path("old.wav").mkdir()
    Path("._b.wav").write_bytes(b"left by macOS")
    for name in ("b.wav", "[ba].wav", "take [1]/c.wav"):
        shutil.copy(VOWEL, name)


def test_recordings_whose_names_are_one_on_a_mac_get_a_sketch_each():
    shutil.copy(VOWEL, "B\u00e9.wav")
    shutil.copy(VOWEL, "take [1]/be\u0301.wav")
    assert main(["match", "B\u00e9.wav", "*/be*.wav", "--voice", "recorded", "-o", "out"]) == 0
    assert sorted(path.stem for path in Path("out").iterdir()) == ["B\u00e9", "be\u0301-2"]


def test_match_takes_a_pattern():
    assert main(["match", "*.wav", "--voice", "recorded", "-o", "out"]) == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["[ba].fsketch", "b.fsketch"]


@pytest.mark.parametrize(
    ("pattern", "file"),
    [
        ("[ba].wav", "[ba].wav"),
        ("[ba]*", "[ba].wav"),
        ("take [1]/*.wav", "take [1]/c.wav"),
        ("?.wav", "b.wav"),
    ],
)
def test_square_brackets_are_ordinary_letters(pattern, file):
    assert expand_wildcards([Path(pattern)]) == [Path(file)]
    assert main(["info", pattern]) == 0


@pytest.mark.parametrize(
    ("command", "error"),
    [
        ("match b.wav *.flac -o out", "*.flac: no file has such a name"),
        ("measure *.wav", "*.wav: 2 files have such a name, but only one is taken here"),
        ("continuum b.wav x*.wav --steps 3 -o out", "x*.wav: no file has such a name"),
    ],
)
def test_a_pattern_with_too_few_or_too_many_files_is_refused(command, error, capsys):
    assert main(command.split()) == 1
    assert (capsys.readouterr().err, Path("out").exists()) == (f"synthcore: {error}\n", False)
