"""What the command line says during an export, and of a design whose cues go together."""

import json
import sys

import pytest

from synthcore import Design, OnsetPitch, VoiceOnsetTime, load
from synthcore.cli.main import main
from synthcore.cli.notes_and_progress import ProgressLine
from synthcore.formats.shipped_files import example_path
from synthcore.stimuli.design_file import save_design


@pytest.fixture
def design_path(tmp_path):
    dimensions = VoiceOnsetTime(3, 0.01, 0.05), OnsetPitch(3, 100, 140, covaries=True)
    save_design(Design(load(example_path("ba.fsketch")), dimensions), tmp_path / "a.fsdesign")
    return str(tmp_path / "a.fsdesign")


def test_a_terminal_gets_one_line_with_the_time_left_and_it_is_erased(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "80")
    with ProgressLine(1000, "sound", clock=iter([0, 0.01, 10, 40, 70, 71]).__next__) as line:
        for done in (1, 2, 11, 311, 911, 1000):
            line.show(done, done / 1000)
    assert [text.rstrip(" ") for text in capsys.readouterr().err.split("\r")] == [
        "1 of 1000 sounds, 0%",
        "11 of 1000 sounds, 1%, about 16 min left",
        "311 of 1000 sounds, 31%, about 69 s left",
        "911 of 1000 sounds, 91%, about 5 s left",
        "1000 of 1000 sounds, 100%",
        "",
        "",
    ]


@pytest.mark.parametrize("asked", [False, True])
def test_a_log_gets_progress_only_on_request(design_path, tmp_path, capsys, asked):
    words = ["export", design_path, "-o", str(tmp_path / "set"), "--no-report", "--jobs", "1"]
    assert not main(words + ["--progress"] * asked)
    lines = [line for line in capsys.readouterr().err.splitlines() if "note:" not in line]
    assert lines[-1:] == ["synthcore: 3 of 3 sounds, 100%"] * asked


def test_no_jobs_are_refused(design_path, tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["export", design_path, "-o", str(tmp_path / "set"), "--jobs", "0"])
    assert "--jobs: must be a whole number of 1 or more" in capsys.readouterr().err


def test_info_says_which_dimensions_go_together(design_path, capsys):
    assert not main(["info", design_path, "--json"])
    summary = json.loads(capsys.readouterr().out)
    leader, follower = summary["dimensions"]
    assert (summary["sounds"], follower["steps"], follower["varies_with"]) == (3, 3, leader["name"])
