"""Natural amplitudes in the window: a new sketch, the lane, the menu item and the vowel plane."""

from dataclasses import replace

import numpy as np
import pytest

from synthcore import load, render
from synthcore.engines.natural.amplitude_tracks import resulting_amplitudes
from synthcore.formats.reference_vowels import fitting_f3, reference_vowels
from tests.support.sketches import ka


def open_lanes(ui):
    return [fold.lane.spec.group for fold in ui.stack.folds if fold.isVisible()]


def error_db(sketch, other):
    one, two = render(sketch).samples, render(other).samples
    return 20 * np.log10(max((one - two).std(), 1e-12) / one.std())


def place_of(ui, vowel):
    plane = ui.window.side_panel.vowels
    return plane.mapTo(ui.window, plane.place(*plane.vowels[vowel]).toPoint())


def formants(ui):
    return [ui.sketch.tracks[f"F{number}"].at(0.2) for number in range(1, 6)]


@pytest.fixture
def new(ui):
    ui.command("new")
    ui.settle()
    return ui


def test_a_new_sketch_shows_frequencies_and_level_and_a_drawn_one_its_amplitudes_too(new):
    assert (new.sketch.amplitudes, open_lanes(new)) == ("natural", ["level", "pitch"])
    assert not new.settle().amplitudes
    new.load(ka())
    assert open_lanes(new) == ["level", "pitch", "amplitude", "distortion"]


def test_the_resulting_amplitudes_follow_a_drag(new):
    new.command("pick_aF1")
    new.settle()
    shown = new.lane("aF1").value_axis
    before = shown.resulting["aF3"].at(0)
    new.press(new.at("F2", 0))
    new.move(new.at("F2", 0, 800))
    new.settle()
    assert shown.resulting == resulting_amplitudes(new.sketch)
    assert shown.resulting["aF3"].at(0) < before / 2
    new.release(new.at("F2", 0))
    assert new.lane("aF1").high >= shown.resulting["aF1"].highest


def test_turning_them_off_keeps_the_sound_and_is_one_undo_step(new, user):
    new.drag(new.at("F2", 0), new.at("F2", 0, 800))
    natural = new.sketch
    new.command("natural_amplitudes")
    assert (new.sketch.amplitudes, "amplitude" in open_lanes(new)) == ("drawn", True)
    assert error_db(natural, new.sketch) < -30
    user.answers.append("Reset")
    new.command("natural_amplitudes")
    assert new.sketch == natural
    new.keys("Ctrl+Z", "Ctrl+Z")
    assert (new.sketch, open_lanes(new)) == (natural, ["level", "pitch"])


def test_turning_them_on_asks_only_if_amplitudes_were_drawn(new, user):
    new.load(replace(new.sketch, amplitudes="drawn"))
    new.command("natural_amplitudes")
    assert (new.sketch.amplitudes, user.asked) == ("natural", [])
    new.load(ka())
    user.answers += ["Cancel", "Keep"]
    new.command("natural_amplitudes")
    assert new.sketch == ka()
    new.command("natural_amplitudes")
    assert (new.sketch.amplitudes, error_db(ka(), new.sketch) < -30) == ("natural", True)


def test_a_locked_amplitude_is_left_alone(new):
    new.click(place_of(new, "u"))
    before = new.sketch
    new.workspace.controls.set_flag("aF3", "locked", True)
    new.command("natural_amplitudes")
    assert [new.sketch.tracks[name] == before.tracks[name] for name in ("aF2", "aF3")] == [False, True]
    assert "aF3" in new.message


def test_the_plain_table_has_18_columns_and_the_same_sound(new, user, tmp_path):
    new.click(place_of(new, "u"))
    user.files.append(f"{tmp_path / 'u.txt'}|18 columns")
    new.command("export_table")
    text = (tmp_path / "u.txt").read_text()
    assert {len(line.split("\t")) for line in text.splitlines() if not line.startswith("#")} == {18}
    assert ("natural" in text, error_db(new.sketch, load(tmp_path / "u.txt")) < -50) == (False, True)


def test_a_click_in_the_vowel_plane_sets_f3_and_keeps_the_upper_formants_above_it(new):
    new.click(place_of(new, "i"))
    assert formants(new) == [343, 2323, 3001, 3500, 4500]
    new.drag(place_of(new, "u"), place_of(new, "ɝ"))
    assert formants(new)[2] > 2400
    new.click(place_of(new, "ɝ"))
    assert formants(new)[:3] == [475, 1379, 1711]
    new.window.side_panel.vowels.speakers.setCurrentText("child")
    new.settle()
    new.click(place_of(new, "i"))
    assert formants(new) == [452, 3082, 3702, 4152, 4602]
    new.workspace.controls.set_flag("F3", "locked", True)
    new.click(place_of(new, "ɑ"))
    assert formants(new) == [992, 1689, 3702, 4152, 4602]


@pytest.mark.parametrize("speaker", reference_vowels())
def test_the_fitting_f3_is_smooth_and_never_r_coloured(speaker):
    f2 = np.arange(600, 3500, 10)
    f3 = np.array([[fitting_f3(speaker, f1, hz) for hz in f2] for f1 in range(200, 1200, 50)])
    assert (f3.min() > 2300, (f3 - f2).min() >= 450, np.abs(np.diff(f3)).max() < 60) == (True, True, True)
