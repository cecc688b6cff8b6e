"""Matching with the real voice, switching between it and synthesis, and editing it in the window."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QMenu, QToolButton

from editor.panels.match_notes import MatchNotes
from editor.theme import CORRECTION_COLOUR, theme_of
from editor.views.painting import small_font
from synthcore import load, render, save_sound
from synthcore.engines.recorded.shortfalls import shortfalls
from synthcore.model.edits import time as time_edits
from synthcore.model.edits.measurement import measured_tracks
from synthcore.model.edits.sample_rate import change_rate
from synthcore.model.held_recording import MEASURED_TRACKS
from tests.support.spoken import recorded, scaled, word

VOWEL = np.linspace(0.3, 0.55, 20)


def finish(ui):
    ui.wait_until(lambda: not ui.window.matcher.jobs.is_running)
    ui.settle()


def is_the_recording(sketch, start=0.0):
    samples, first = render(sketch).samples, round(start * word().rate)
    return np.array_equal(samples, word().samples[first : first + len(samples)].astype(samples.dtype))


def ratio(sketch, name, times=VOWEL):
    return sketch.tracks[name].at(times) / measured_tracks(sketch)[name].at(times)


def chosen(ui):
    return [name for name in ("real_voice", "synthetic") if ui.window.menus.actions[name].isChecked()]


def lift(ui, name, factor, start_ms=280, end_ms=580):
    ui.select_time(start_ms, end_ms)
    ui.drag(ui.at(name, 430), ui.at(name, 430, factor * ui.sketch.tracks[name].at(0.43)))


@pytest.fixture
def opened(ui, tmp_path):
    save_sound(word(), tmp_path / "word.wav")
    ui.window.open_files([tmp_path / "word.wav"])
    ui.wait_until(lambda: ui.workspace.overlay.recording)
    return ui.sketch


@pytest.fixture(scope="module")
def unedited():
    return recorded(word())


@pytest.fixture
def real(ui, unedited):
    ui.load(unedited)
    return unedited


def test_a_new_user_s_match_is_the_recording_in_one_undo_step(ui, opened):
    assert chosen(ui) == ["real_voice"]
    ui.keys("Ctrl+M")
    finish(ui)
    assert is_the_recording(ui.sketch)
    assert (ui.sketch.sample_count, ui.document.undo_stack.count()) == (len(word().samples), 1)
    ui.keys("Ctrl+Z")
    assert ui.sketch == opened


@pytest.mark.parametrize("choice", ["real_voice", "synthetic"])
def test_matching_a_selection_of_the_placeholder_gives_that_part_alone(ui, opened, choice):
    ui.workspace.preferences.change(real_voice=choice == "real_voice")
    ui.timeline.select(0.25, 0.6)
    ui.command("match")
    finish(ui)
    assert (ui.sketch.recording.offset, ui.sketch.duration) == pytest.approx((0.25, 0.35))
    assert ui.sketch.tracks["F2"].at(0.2) == pytest.approx(1800, rel=0.04)
    assert (chosen(ui), ui.timeline.selection) == ([choice], None)
    assert is_the_recording(ui.sketch, 0.25) == (choice == "real_voice")
    assert "250 ms to 600 ms, was kept" in ui.window.findChild(MatchNotes).lines[0].text()
    ui.keys("Ctrl+Z")
    assert ui.sketch == opened


def test_a_stretched_drawing_keeps_its_time_and_its_locked_track_when_matched(ui, opened):
    ui.workspace.edit("Stretch", stretched := time_edits.stretch(opened, 0, 0.2, 0.4))
    ui.workspace.controls.set_flag("F0", "locked", True)
    ui.command("match")
    finish(ui)
    assert ui.sketch.recording.time_map == stretched.recording.time_map
    assert ui.sketch.tracks["F0"] == stretched.tracks["F0"]
    assert ui.sketch.tracks["F2"].at(0.75) == pytest.approx(1800, rel=0.04)


def test_matching_a_real_voice_again_takes_back_the_selection_and_shares_the_audio(ui, real):
    ui.workspace.edit("Edit", scaled(real, "F2", 0.8))
    ui.timeline.select(0.45, 0.8)
    ui.command("match")
    finish(ui)
    assert ratio(ui.sketch, "F2", [0.35, 0.5]) == pytest.approx([0.8, 1])
    assert ui.sketch.recording.held.sound is real.recording.held.sound


def test_a_synthetic_match_switches_to_the_real_voice_with_its_edits_alone(ui, opened):
    ui.timeline.select(0.25, 0.6)
    ui.command("synthetic")
    ui.command("match")
    finish(ui)
    ui.command("real_voice")
    finish(ui)
    assert is_the_recording(ui.sketch, 0.25)
    ui.keys("Ctrl+Z")
    assert chosen(ui) == ["synthetic"]
    ui.workspace.edit("Edit", edited := time_edits.stretch(scaled(ui.sketch, "F2", 0.97), 0, 0.1, 0.15))
    ui.command("voice_recorded")
    finish(ui)
    assert (ui.sketch.plays_recording, ui.document.undo_stack.count()) == (True, 3)
    assert (ratio(ui.sketch, "F2", 0.2), ratio(ui.sketch, "F1", 0.2)) == pytest.approx((0.97, 1))
    ui.command("synthetic")
    assert ui.sketch.tracks == edited.tracks


def test_the_first_switch_to_synthesis_fits_amplitudes_and_the_way_back_is_exact(ui, real):
    ui.workspace.edit("Edit", edited := time_edits.crop(scaled(real, "F2", 0.9), 0.2, 0.5))
    ui.command("synthetic")
    finish(ui)
    copy = ui.sketch
    assert (copy.voice, ui.document.undo_stack.count()) == ("sinusoids", 2)
    assert copy.tracks["aF2"] != edited.tracks["aF2"]
    assert copy.recording.held.sound is edited.recording.held.sound
    ui.command("real_voice")
    assert np.array_equal(render(ui.sketch).samples, render(edited).samples)
    ui.command("voice_lf")
    ui.command("real_voice")
    ui.command("synthetic")
    assert (ui.sketch.voice, ui.sketch.tracks["aF2"]) == ("lf", copy.tracks["aF2"])
    ui.command("match")  # A fresh match is no edit.
    finish(ui)
    ui.command("real_voice")
    assert is_the_recording(ui.sketch, 0.2)


def test_the_choice_is_remembered_and_the_toolbar_fits_a_small_screen(ui, opened, program):
    ui.command("synthetic")
    assert program.preferences.settings.value("real_voice", type=bool) is False
    ui.window.resize(1280, 690)
    ui.command("real_voice")
    finish(ui)
    bar = ui.window.menus.toolbar
    shown = [button.text() for button in bar.findChildren(QToolButton) if button.isVisible()]
    assert (ui.window.size().toTuple(), bar.sizeHint().width() <= 1280) == ((1280, 690), True)
    assert {"Real Voice", "Synthetic", "Match"} <= set(shown)
    assert is_the_recording(ui.sketch)


def test_the_choice_is_lit_only_once_it_is_heard(ui, opened):
    def is_lit():
        (button,) = (each for each in ui.window.findChildren(QToolButton) if each.text() == "Real Voice")
        picture = button.grab().toImage()
        return picture.pixelColor(picture.width() // 2, 1) == theme_of(button.palette()).accent

    assert not is_lit()
    ui.command("match")
    finish(ui)
    assert is_lit()


def test_what_does_nothing_is_not_offered(ui, real):
    ui.command("table")
    table, actions = ui.window.table, ui.window.menus.actions
    columns = {name for n, name in enumerate(table.table.grid.names) if not table.isColumnHidden(n)}
    lanes = {name for lane in ui.stack.track_lanes for name in lane.names}
    assert columns - {"L"} == lanes == set(ui.window.side_panel.tracks.names) == set(MEASURED_TRACKS)
    mutable = {name for name, flag in ui.window.side_panel.tracks.switches if flag == "muted"}
    assert mutable == {"Av", "An"}
    for name in ("pick_aF1", "noise_klatt", "extra_Flut", "natural_amplitudes", "voice_settings"):
        assert not actions[name].isVisible()
    noise = next(menu for menu in ui.window.findChildren(QMenu) if menu.title() == "&Noise")
    assert not noise.menuAction().isVisible()


def test_cells_are_copied_and_pasted_past_the_hidden_columns(ui, real):
    ui.command("table")
    table = ui.window.table
    table.setCurrentIndex(table.table.index(0, table.table.grid.names.index("F1")))
    QApplication.clipboard().setText("500\t1500")
    table.paste()
    assert [ui.sketch.tracks[name].at(0) for name in ("F1", "F2")] == [500, 1500]
    before = ui.sketch
    table.selectAll()
    table.copy()
    assert set(QApplication.clipboard().text().split("\n")[0].split()) == {"L", *MEASURED_TRACKS}
    table.paste()
    assert ui.sketch == before


def test_a_stretch_is_lifted_as_a_whole_also_by_one_of_its_points(ui, real):
    ui.timeline.select(0.05, 0.8)
    av = real.tracks["Av"]
    ms = 1000 * av.times[av.values.argmax()]
    ui.drag(ui.at("Av", ms), ui.at("Av", ms, av.highest / 2) + QPoint(4, 0))
    assert ratio(ui.sketch, "Av") == pytest.approx(0.5, abs=0.04)
    assert np.ptp(ratio(ui.sketch, "Av")) < 1e-6
    ui.click(ui.at("Av", ms))
    assert len(ui.selected["Av"]) == 1


def test_the_vowel_plane_scales_a_stretch_and_leaves_the_rest(ui, real):
    plane = ui.window.side_panel.vowels
    ui.timeline.select(0.3, 0.5)
    ui.click(plane.mapTo(ui.window, plane.place(*plane.vowels["ɑ"]).toPoint()))
    assert [ui.sketch.tracks[name].at(0.4) for name in ("F1", "F2")] == pytest.approx(
        plane.vowels["ɑ"], abs=1
    )
    assert ratio(ui.sketch, "F2", [0.29, 0.51]) == pytest.approx(1)
    assert ui.sketch.tracks["F3"] == real.tracks["F3"]


def test_a_ghost_shows_where_a_track_is_edited(ui, real):
    def colour_at(ms):
        place = ui.at("F0", ms, 1.1 * real.tracks["F0"].at(ms / 1000))
        return ui.window.grab().toImage().pixelColor(place)

    blank = colour_at(430)
    ui.workspace.edit("Edit", scaled(real, "F0", 1.3, 0.35, 0.5))
    assert (colour_at(430) != blank, colour_at(560) == blank) == (True, True)


def test_put_back_restores_a_stretch_or_points_and_respects_locks(ui, real):
    lift(ui, "F2", 1.2)
    ui.keys("R")
    assert is_the_recording(ui.sketch)
    ui.keys("R")
    assert "F2 is as it was measured" in ui.message
    ui.timeline.set_cursor(None)
    ui.double_click(ui.at("F0", 430, 140))
    assert ratio(ui.sketch, "F0", 0.43) > 1.2
    ui.keys("R")
    assert is_the_recording(ui.sketch)
    ui.workspace.edit("Edit", scaled(scaled(real, "F1", 1.1), "F2", 0.9))
    ui.workspace.controls.set_flag("F1", "locked", True)
    ui.timeline.select(0.4, 0.7)
    ui.keys("Shift+R")
    assert ratio(ui.sketch, "F2", [0.35, 0.5]) == pytest.approx([0.9, 1])
    assert (ratio(ui.sketch, "F1", 0.5), "Locked" in ui.message) == (pytest.approx(1.1), True)


def test_corrections_change_the_measurement_and_never_the_sound(ui, real):
    ui.command("table")
    ui.keys("C")
    assert ui.stack.banner.isVisible()
    assert (
        ui.window.grab().toImage().pixelColor(ui.stack.banner.mapTo(ui.window, QPoint(3, 3)))
        == CORRECTION_COLOUR
    )
    lift(ui, "F2", 1.2)
    assert ui.document.undo_stack.undoText() == "Correct the Measurement (Move F2)"
    ui.keys("Up", "P")
    ui.drag(ui.at("F0", 300, 130), ui.at("F0", 500, 150))
    ui.command("type_values")
    ui.fill(F3=2700)
    model = ui.window.table.table
    assert model.setData(model.index(0, model.grid.names.index("F4")), "3333")
    measured = measured_tracks(ui.workspace.sketch)
    assert (measured["F2"].at(0.43), measured["F0"].at(0.4)) == pytest.approx((2160, 140), rel=0.04)
    assert (measured["F3"].at(0.4), measured["F4"].at(0)) == (2700, 3333)
    assert is_the_recording(ui.workspace.sketch)
    ui.stack.banner.done.click()
    assert not ui.stack.banner.isVisible()
    for _ in range(ui.document.undo_stack.count()):
        ui.keys("Ctrl+Z")
    assert ui.sketch == real


def test_while_correcting_the_edited_sketch_is_heard_and_saved_and_time_stays(
    ui, real, user, tmp_path, program
):
    ui.workspace.edit("Edit", edited := time_edits.add_marker(scaled(real, "F2", 0.8), 0.4, "middle"))
    ui.keys("Esc", "C")
    assert ui.sketch.tracks["F2"] == real.tracks["F2"]
    assert np.array_equal(ui.settle().sound.samples, render(edited).samples)
    heard = len(program.player.heard)
    ui.keys("Space")
    assert len(program.player.heard) == heard + 1
    ui.timeline.select(0.3, 0.5)
    model = ui.window.table.table
    model.refresh()
    for attempt in (
        lambda: ui.command("delete_time"),
        lambda: ui.command("say"),
        lambda: ui.drag(*(ui.across(ui.stack.markers, ms) for ms in (400, 450))),
        lambda: model.setData(model.index(0, 0), "5"),
    ):
        ui.workspace.message_posted.emit("")
        attempt()
        assert "press C" in ui.message
    user.files.append(tmp_path / "saved.fsketch")
    ui.keys("Ctrl+S")
    assert load(tmp_path / "saved.fsketch") == edited


def test_taking_tracks_from_the_dots_corrects_a_real_voice(ui, opened):
    ui.command("match")
    finish(ui)
    before = ui.sketch
    ui.wait_until(lambda: not ui.window.overlay_loader.jobs.is_running)
    ui.keys("T")
    ui.fill()
    assert ui.document.is_correcting
    assert ui.sketch.tracks["F2"] != before.tracks["F2"]
    assert ui.sketch.tracks["Av"] == before.tracks["Av"]
    assert is_the_recording(ui.workspace.sketch)


def test_a_shortfall_is_marked_and_explained_until_it_is_undone(ui, real):
    ui.keys("P")
    ui.workspace.pick("Av")
    ui.drag(ui.at("Av", 760, 9000), ui.at("Av", 820, 9000))
    ui.wait_until(lambda: ui.workspace.shortfalls and not ui.window.shortfall_finder.jobs.is_running)
    ui.move(ui.at("Av", 790, 4000))
    assert "the recording has no voice for Av to raise" in ui.message
    ui.keys("Ctrl+Z")
    ui.wait_until(lambda: not ui.workspace.shortfalls)


@pytest.mark.parametrize("name", ["whisper", "sine_wave", "remove_recording", "overlay_recording"])
def test_what_needs_synthesis_says_so(ui, real, name):
    ui.command(name)
    assert (ui.sketch, "switch to a synthetic voice" in ui.message) == (real, True)


def test_say_puts_synthesis_in_the_real_voice_s_place(ui, real):
    ui.command("say")
    assert "takes the place of the real voice" in ui.form.remark.text()
    ui.fill(text="ba")
    assert (ui.sketch.voice, ui.sketch.recording.held, chosen(ui)) == ("sinusoids", None, ["synthetic"])


def test_mutes_settings_and_time_edits_act_on_the_real_voice(ui, real):
    ui.command("hear_voice")
    samples, rate = ui.settle().sound.samples, real.rate
    assert (
        samples[int(0.13 * rate) : int(0.22 * rate)].std() < 0.001 < 0.03 < samples[int(0.3 * rate) :].max()
    )
    ui.command("settings")
    assert "timing" not in ui.form.widgets
    ui.fill(rate="44100")
    assert ui.sketch == change_rate(real, 44100)
    ui.command("duration")
    ui.fill(ms=1700)
    ui.command("insert_time")
    ui.fill(ms=100, at=800)
    assert ui.settle().sound.duration == pytest.approx(1.8)
    assert ratio(ui.sketch, "F2", [0.7, 0.85, 1.1]) == pytest.approx(1)


def shows_the_recording(ui):
    rendered = ui.settle()
    return np.array_equal(rendered.image, rendered.recorded.picture.pixels)


def test_the_spectrogram_shows_an_edit_and_a_correction_is_made_over_the_recording(ui, real):
    ui.wait_until(lambda: ui.workspace.overlay.recording)
    lift(ui, "F2", 0.8)
    assert not shows_the_recording(ui)
    assert ui.window.menus.actions["picture_synthesis"].text() == "Spectrogram: Edited"
    ui.keys("C")
    assert shows_the_recording(ui)
    ui.keys("C")
    assert not shows_the_recording(ui)
    ui.keys("F5")
    assert shows_the_recording(ui)


def test_a_chosen_spectrogram_returns_after_a_correction(ui, real):
    ui.wait_until(lambda: ui.workspace.overlay.recording)
    ui.keys("F7", "C")
    assert ui.stack.upper_spectrogram.isHidden()
    ui.keys("C")
    assert ui.stack.upper_spectrogram.isVisible()
    assert ui.window.menus.actions["picture_both"].isChecked()


def test_a_caption_does_not_inherit_the_underline_of_the_current_track_s_name(ui):
    font = ui.window.font()
    font.setUnderline(True)
    assert not small_font(font).underline()


def test_the_vowel_plane_suits_the_recorded_speaker_until_the_user_chooses(ui):
    speakers, synthetic = ui.window.side_panel.vowels.speakers, ui.sketch
    for speaker in ("woman", "child"):
        ui.load(recorded(word(speaker)))
        assert speakers.currentText() == speaker
    ui.load(synthetic)
    assert speakers.currentText() == "man"
    ui.load(recorded(word("child")))
    speakers.setCurrentText("woman")
    lift(ui, "F2", 0.8)
    assert speakers.currentText() == "woman"


def test_time_inserted_into_a_real_vowel_is_silence_and_asks_for_nothing_impossible(ui, real):
    ui.command("insert_time")
    ui.fill(ms=100, at=400)
    assert ui.sketch.tracks["Av"].at(0.45) == 0
    assert not shortfalls(ui.sketch)


def test_the_strip_marks_and_describes_edits_of_time(ui, real):
    edited = time_edits.delete(time_edits.stretch(real, 0.3, 0.5, 0.3), 0.1, 0.15)
    ui.load(edited)
    ui.wait_until(lambda: ui.workspace.overlay.recording)
    ui.settle()
    strip = ui.stack.mismatch
    image, y = strip.grab().toImage(), int(strip.coords.rect.bottom()) - 2
    marked = [image.pixelColor(int(strip.coords.x(t)), y) == strip.theme.accent for t in (0.1, 0.2, 0.4)]
    assert marked == [True, False, True]
    for ms, text in ((100, "50 ms deleted"), (400, "200 ms of the recording now last 300 ms")):
        ui.move(ui.across(strip, ms))
        assert ui.message == text


def test_a_formant_s_shortfall_has_a_solid_outline(ui, real):
    lift(ui, "F2", 0.5)
    ui.wait_until(lambda: ui.workspace.shortfalls)
    lane = ui.lane("F2")
    image, x = lane.grab().toImage(), int(lane.coords.x(0.43))
    assert lane.theme.alarm in [image.pixelColor(x, y) for y in range(image.height())]
