"""The heights of the lanes on a laptop's screen: by default, enlarged, and set by hand."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from editor.views.figure_export import FigureSettings, export_figure
from synthcore import Design, OnsetPitch, PointValue, save_sound
from synthcore.model.sketch import neutral_vowel
from synthcore.model.track import Track
from tests.support.sketches import ka
from tests.support.spoken import word

LAPTOP = 1366, 745
"""The inside of a window that fills a screen of 1366 by 768."""


@pytest.fixture
def laptop(ui):
    ui.window.resize(*LAPTOP)
    ui.settle()
    return ui


def heights(ui):
    """Return the height of each lane in sight, by its group of tracks or its class."""
    for _ in range(3):  # A new size reaches one widget further in with each round of events.
        QApplication.processEvents()
    lanes = (lane for lane in ui.stack.lanes if lane.isVisible())
    return {lane.spec.group if lane.names else type(lane).__name__: lane.height() for lane in lanes}


def enlarged(ui):
    """Return the lane that has most of the height, and check that the menu agrees."""
    found = [name for name, height in heights(ui).items() if height > 0.6 * ui.stack.height()]
    assert ui.window.menus.actions["enlarge_lane"].isChecked() == bool(found)
    return found[0] if found else None


def click(ui, button):
    assert button.isVisible()
    assert button.toolTip()
    ui.click(button.mapTo(ui.window, button.rect().center()))


def drag_top_edge(ui, name, pixels):
    column = ui.stack.column
    handle = column.handle(column.indexOf(ui.lane(name).parentWidget()))
    start = handle.mapTo(ui.window, handle.rect().center())
    ui.drag(start, start + QPoint(0, pixels))


def fitted_sentence():
    times = np.linspace(0, 1.2, 50)
    return replace(neutral_vowel(1.2), amplitudes="drawn").with_tracks(aF2=Track(times, 0.1 + times % 0.1))


def test_the_key_enlarges_the_current_lane_and_gives_all_back_as_it_was(laptop):
    drag_top_edge(laptop, "Av", -25)
    click(laptop, laptop.stack.buttons[laptop.lane("Pn")].fold)
    before = heights(laptop)
    laptop.click(laptop.at("F0", 120))
    laptop.move(laptop.at("F2", 120))
    laptop.keys("F")
    assert enlarged(laptop) == "pitch"
    assert heights(laptop).keys() == {"pitch", "WaveformLane", "MarkerLane", "Ruler"}
    laptop.drag(laptop.at("F0", 95), laptop.at("F0", 95, 141))
    assert laptop.sketch.tracks["F0"].at(0.095) == pytest.approx(141, abs=0.5)
    laptop.keys("Ctrl+2")
    assert enlarged(laptop) == "formant"
    laptop.command("pick_Vr")
    assert enlarged(laptop) == "envelope"
    laptop.keys("F")
    assert (enlarged(laptop), heights(laptop)) == (None, before)


def test_a_click_in_empty_space_makes_a_lane_current_and_before_that_the_mouse_decides(laptop):
    laptop.move(laptop.at("Av", 120, 9000))
    laptop.keys("F")
    assert enlarged(laptop) == "level"
    laptop.keys("F", "Ctrl+2")
    laptop.click(laptop.at("aF1", 140, 0.31))
    laptop.select_time(20, 60)
    laptop.keys("F")
    assert enlarged(laptop) == "amplitude"


def test_each_lane_has_a_button_and_the_row_below_leads_to_the_others(laptop):
    stack, before = laptop.stack, heights(laptop)
    for lane, name in ((stack.spectrogram, "formant"), (stack.waveform, "WaveformLane")):
        click(laptop, stack.buttons[lane].enlarge)
        assert enlarged(laptop) == name
    click(laptop, stack.folded_row.widgetForAction(stack.folded_row.buttons[laptop.lane("Pn")]))
    assert enlarged(laptop) == "distortion"
    click(laptop, stack.buttons[laptop.lane("Pn")].enlarge)
    assert (enlarged(laptop), heights(laptop)) == (None, before)


def test_a_lane_stays_enlarged_until_it_goes_or_another_file_comes(laptop):
    laptop.command("pick_F0")
    laptop.keys("F", "F9")
    assert enlarged(laptop) == "pitch"
    laptop.keys("F9")
    laptop.window.resize(1280, 697)
    laptop.command("voice_lf")
    assert enlarged(laptop) == "pitch"
    laptop.command("pick_Rd")
    assert enlarged(laptop) == "quality"
    laptop.command("undo")
    assert enlarged(laptop) is None
    laptop.keys("F")
    assert enlarged(laptop)
    laptop.load(ka())
    assert enlarged(laptop) is None


def test_heights_set_by_hand_outlast_folding_the_table_and_a_set(laptop, sets):
    usual = heights(laptop)
    drag_top_edge(laptop, "Av", -30)
    by_hand = heights(laptop)
    assert by_hand["level"] == pytest.approx(usual["level"] + 30, abs=1)
    click(laptop, laptop.stack.buttons[laptop.lane("aF1")].fold)
    assert [heights(laptop)[name] for name in ("level", "pitch")] == [by_hand["level"], by_hand["pitch"]]
    laptop.stack.amplitudes.open()
    laptop.keys("F9")
    assert "distortion" not in heights(laptop)
    laptop.keys("F9")
    assert heights(laptop) == by_hand
    laptop.document.commit_design("Vary", Design(laptop.sketch, [OnsetPitch(3, 100, 160)]))
    sets.wait_for_steps()
    in_set = heights(laptop)
    laptop.keys("Ctrl+2", "F")
    assert enlarged(laptop) == "formant"
    laptop.keys("F")
    assert heights(laptop) == in_set
    laptop.command("undo")
    sets.wait_for_steps()
    assert heights(laptop) == by_hand


def test_a_sentence_has_room_for_its_pitch_and_the_table_leaves_a_spectrogram(laptop):
    assert {"amplitude", "distortion"} <= heights(laptop).keys()
    laptop.load(fitted_sentence())
    for size in (LAPTOP, (1280, 697)):
        laptop.window.resize(*size)
        found = heights(laptop)
        assert found.keys().isdisjoint({"amplitude", "distortion"})
        assert found["formant"] > 2 * found["pitch"] >= 200
        laptop.keys("F9")
        assert laptop.window.height() == size[1]
        assert heights(laptop)["formant"] >= 200
        assert "pitch" in heights(laptop)
        laptop.keys("F9")


def test_both_spectrograms_of_a_recording_are_enlarged_together(laptop, tmp_path):
    save_sound(word(), tmp_path / "word.wav")
    laptop.window.open_files([tmp_path / "word.wav"])
    laptop.wait_until(lambda: laptop.workspace.overlay.recording)
    assert "amplitude" not in heights(laptop)
    laptop.keys("F7", "F9", "Ctrl+2")
    heights(laptop)
    assert laptop.stack.upper_spectrogram.height() == pytest.approx(laptop.stack.spectrogram.height(), abs=1)
    laptop.keys("F9")
    heights(laptop)
    click(laptop, laptop.stack.buttons[laptop.stack.upper_spectrogram].enlarge)
    assert "pitch" not in heights(laptop)
    upper, lower = laptop.stack.upper_spectrogram.height(), laptop.stack.spectrogram.height()
    assert upper == pytest.approx(lower, abs=1)
    assert upper + lower > 0.7 * laptop.stack.height()


def test_f0_over_the_enlarged_spectrogram_is_edited_there_and_figures_keep_all_lanes(laptop, tmp_path):
    laptop.workspace.preferences.change(pitch_on_spectrogram=True, semitones=True)
    laptop.keys("Ctrl+2", "F")
    laptop.command("pick_F0")
    assert enlarged(laptop) == "formant"
    laptop.command("pick_Vr")
    export_figure(laptop.workspace, laptop.stack, FigureSettings(16, 16, "all"), tmp_path / "a.svg")
    figure = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert [figure.count(f">{name}<") for name in ("F2", "F0", "Av", "Vr")] == [1, 2, 1, 1]


def seven_by_three(sketch):
    return Design(sketch, [PointValue(7, 1100, 1700, "F2", (2,)), OnsetPitch(3, 100, 110)])


def test_a_set_of_two_dimensions_leaves_a_spectrogram_also_beside_the_table(laptop, sets):
    laptop.document.commit_design("Vary", seven_by_three(laptop.sketch))
    sets.wait_for_steps()
    before, export = heights(laptop), sets.bar.export.mapTo(laptop.window, QPoint())
    assert before["formant"] >= 200
    laptop.keys("F9")
    assert heights(laptop)["formant"] >= 200
    assert laptop.window.height() == LAPTOP[1]
    laptop.keys("F9")
    assert (heights(laptop), laptop.window.step_strip.grid.isVisible()) == (before, True)
    laptop.window.matcher.show_notes(("channel 1 was used",))
    first, second = sets.panel.dimensions
    top = second.y()
    click(laptop, first.fold)
    assert heights(laptop) != before
    assert sets.bar.export.mapTo(laptop.window, QPoint()) == export
    assert second.y() < top - 100


def test_steps_that_arrive_during_a_drag_do_not_move_its_lane(laptop, sets):
    laptop.document.commit_design("Vary", Design(laptop.sketch, []))
    sets.wait_for_steps()
    laptop.document.commit_design("Vary", seven_by_three(laptop.sketch))
    laptop.press(laptop.across(laptop.stack.waveform, 50))
    before = heights(laptop)
    sets.wait_for_steps()
    assert heights(laptop) == before
    laptop.release(laptop.across(laptop.stack.waveform, 50))
    laptop.wait_until(lambda: "level" not in heights(laptop))
