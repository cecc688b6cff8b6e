import shutil
import time
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QProgressDialog

from editor.commands import recording_commands
from editor.dialogs.microphone_dialog import MicrophoneDialog
from editor.dialogs.part_picker import PartPicker
from editor.playback.streaming import MicrophoneTake
from editor.workers import overlay_loader
from synthcore import load, render
from synthcore.formats import format_detection
from tests.support.recordings import LABELS, spoken, write_speech, write_text_grid
from tests.support.sketches import ka

CASES = Path(__file__).parents[1] / "cases"


def open_and_measure(ui, *paths, **options):
    ui.window.open_files(paths, **options)
    ui.activate()
    return measured(ui)


def measured(ui):
    ui.wait_until(lambda: not ui.window.overlay_loader.jobs.is_running)
    return ui.settle()


@pytest.fixture
def speech(tmp_path):
    write_text_grid(tmp_path / "é.TextGrid", LABELS)
    return write_speech(tmp_path / "é.wav")


@pytest.fixture
def traced(ui, speech):
    open_and_measure(ui, speech)


def test_a_recording_opens_with_its_text_grid_and_dots_that_ignore_the_zoom(ui, traced):
    assert (ui.sketch.duration, ui.document.name, ui.document.is_modified) == (0.8, "é", False)
    assert ui.stack.tiers.isVisible()
    assert ui.stack.tiers.tiers[0].labels[1] == "ʃ"
    dots = ui.workspace.dots
    for name, within in (("F0", 0.01), ("F2", 0.05), ("Av", 0.1)):
        assert np.interp(0.45, dots[name].times, dots[name].values) == pytest.approx(
            spoken().tracks[name].at(0.45), rel=within
        )
    ui.timeline.set_view(0.01, 0.02)
    measured(ui)
    ui.window.grab()
    assert ui.workspace.dots is dots


def test_a_click_on_an_interval_selects_and_plays_it(ui, traced, program):
    ui.click(ui.across(ui.stack.tiers, 450))
    assert ui.timeline.selection == (0.2, 0.7)
    assert program.player.heard[-1].sound.duration == 0.5
    ui.command("boundaries")
    ui.fill()
    assert [marker.time for marker in ui.sketch.markers] == [0.2, 0.7]


def test_one_key_switches_the_source_at_equal_level(ui, traced, program):
    ui.keys("Space", "A", "A")
    recording, synthesis, again = (heard.sound for heard in program.player.heard)
    assert (recording.rate, synthesis.rate, again.rate) == (16000, 44100, 16000)
    assert np.std(recording.samples) == pytest.approx(np.std(synthesis.samples), rel=0.01)
    assert np.corrcoef(recording.samples, render(spoken()).samples)[0, 1] > 0.999


def test_the_four_pictures(ui, traced):
    pictures = {}
    for key, kind in zip(
        ("F5", "F6", "F7", "F8"), ("recording", "synthesis", "both", "difference"), strict=True
    ):
        ui.keys(key)
        picture = measured(ui).image
        pictures[kind] = picture[
            int(len(picture) * 0.3), int(picture.shape[1] * 0.06)
        ]  # Silent in the recording.
        assert ui.stack.upper_spectrogram.isVisible() == (kind == "both")
    assert (pictures["recording"], pictures["difference"]) == (0, 0)
    assert min(pictures["synthesis"], pictures["both"]) > 150


def test_points_snap_to_dots_and_tracks_are_taken(ui, traced):
    dots = ui.workspace.dots["F2"]
    ui.keys("Ctrl+2")
    ui.double_click(ui.at("F2", 1000 * dots.times[80], dots.values[80]) + QPoint(0, 3))
    assert ui.points("F2")[1][1] == round(dots.values[80])
    ui.click(ui.across(ui.stack.tiers, 450))
    ui.keys("T")
    ui.fill()
    assert ui.sketch.tracks["F2"].at([0.3, 0.6]) == pytest.approx([1340, 1760], rel=0.06)
    assert (ui.sketch.tracks["F2"].at(0.79) < 1600, ui.document.undo_stack.count()) == (True, 2)


def test_sliding_moves_sound_labels_and_dots_together(ui, traced):
    first_dot = ui.workspace.dots["F0"].times[0]
    ui.keys("G")
    ui.select_time(400, 350)
    shift = ui.sketch.recording.offset
    assert shift == pytest.approx(0.05, abs=0.001)
    assert np.flatnonzero(measured(ui).recorded.sound.samples)[0] / 16000 == pytest.approx(
        0.1 - shift, abs=0.001
    )
    assert (ui.stack.tiers.tiers[0].starts[1], ui.workspace.dots["F0"].times[0]) == pytest.approx(
        (0.1 - shift, first_dot - shift)
    )


def test_the_settings_measure_anew_and_choose_a_channel(ui, tmp_path):
    samples = render(spoken()).samples
    soundfile.write(tmp_path / "two.wav", np.column_stack([samples, samples[::-1]]), 16000, "FLOAT")
    open_and_measure(ui, tmp_path / "two.wav")
    assert "2 channels" in ui.message
    ui.command("recording_settings")
    ui.fill(ceiling=3000, floor=50, channel="Channel 2")
    assert np.array_equal(measured(ui).recorded.sound.samples, samples[::-1])
    assert (ui.workspace.dots["F0"].step, ui.workspace.dots["F4"].values.max() < 3000) == (
        pytest.approx(0.015),
        True,
    )


def test_praats_files_overrule_ours_and_are_aligned_by_their_length(ui, speech, tmp_path):
    later = parselmouth.Sound(render(spoken()).samples.astype(float), 16000, 12.0)
    pitch = later.to_pitch(0.02)
    pitch.save(str(tmp_path / "mine.Pitch"))
    open_and_measure(ui, tmp_path / "mine.Pitch", speech)
    assert ui.workspace.overlay.contours(ui.sketch)["F0"].times == pytest.approx(pitch.xs() - 12)
    assert "F2" in ui.workspace.dots


def test_a_text_grid_brings_its_sound_and_a_drop_keeps_the_work(ui, speech):
    ui.drag(ui.at("F2", 55), ui.at("F2", 70, 1900))
    work = ui.sketch
    assert open_and_measure(ui, speech.with_suffix(".TextGrid"), dropped=True).recorded
    assert ui.sketch.tracks == work.tracks
    ui.keys("Ctrl+Z")
    assert (ui.sketch, measured(ui).recorded, ui.stack.tiers.isVisible()) == (work, None, False)


def test_a_phones_memo_opens_with_the_labels_that_are_dropped_with_it(ui, user, program, tmp_path):
    memo = shutil.copyfile(CASES / "memo.m4a", tmp_path / "memo.m4a")
    open_and_measure(ui, CASES / "audacity_labels.txt", memo, dropped=True)
    assert (ui.sketch.duration, len(program.windows), user.asked) == (0.6, 1, [])
    assert ui.stack.tiers.tiers[0].labels == ("a",)
    assert np.median(ui.workspace.dots["F0"].values) == pytest.approx(120, abs=1)


def test_audacitys_labels_beside_a_recording_come_with_it(ui, tmp_path):
    shutil.copyfile(CASES / "audacity_labels.txt", tmp_path / "a.txt")
    open_and_measure(ui, shutil.copyfile(CASES / "browser.webm", tmp_path / "a.webm"))
    ui.click(ui.across(ui.stack.tiers, 300))
    assert ui.timeline.selection == (0.1, 0.5)


@pytest.mark.parametrize("how", ["beside", "first", "dropped together", "overlaid"])
@pytest.mark.parametrize(
    ("name", "note"),
    [("count_too_small", "2 intervals, but holds 4"), ("longer_than_sound", "longer than the recording")],
)
def test_what_is_wrong_with_a_text_grid_is_said_once(ui, user, tmp_path, how, name, note):
    sound = shutil.copyfile(CASES / "vowel.wav", tmp_path / "a.wav")
    stem = "a" if how != "overlaid" else "b"
    grid = shutil.copyfile(CASES / f"{name}.TextGrid", tmp_path / f"{stem}.TextGrid")
    open_and_measure(ui, *{"first": [grid], "dropped together": [grid, sound]}.get(how, [sound]))
    if how == "overlaid":
        user.files.append(grid)
        ui.window.menus.run(recording_commands.overlay_praat_file)
        measured(ui)
    assert [note in asked for asked in user.asked] == [True]
    assert "a" in ui.stack.tiers.tiers[0].labels


def test_a_moved_recording_is_found_again(ui, traced, speech, user, tmp_path):
    user.files.append(tmp_path / "a.fsketch")
    ui.keys("Ctrl+S")
    (tmp_path / "moved").mkdir()
    for path in tmp_path.glob("é.*"):
        path.rename(tmp_path / "moved" / path.name)
    user.answers, user.files = ["Later", "Find"], [tmp_path / "moved" / speech.name]
    assert not open_and_measure(ui, tmp_path / "a.fsketch").recorded
    assert open_and_measure(ui, tmp_path / "a.fsketch").recorded
    assert ui.stack.tiers.tiers
    ui.keys("Ctrl+S")
    assert load(tmp_path / "a.fsketch").recording.sound.samefile(tmp_path / "moved" / speech.name)


def test_a_recording_that_vanishes_is_reported(ui, traced, speech):
    speech.unlink()
    ui.keys("G")
    assert "is gone or has changed" in ui.message
    ui.select_time(400, 350)
    ui.command("delete_time")
    ui.wait_until(lambda: ui.window.renderer.is_current and not ui.window.renderer.latest.recorded)
    assert "cannot be read" in ui.workspace.overlay.data.error_message


def test_a_corrupt_text_grid_is_a_message_and_the_sound_opens(ui, speech, user):
    grid = speech.with_suffix(".TextGrid")
    grid.write_bytes(grid.read_bytes()[:90])
    assert open_and_measure(ui, speech).recorded
    assert "Praat cannot read" in user.asked[0]


def test_in_a_long_recording_a_label_is_picked(ui, tmp_path):
    write_text_grid(tmp_path / "long.TextGrid", [(n * 0.8, (n + 1) * 0.8, f"word {n}") for n in range(100)])

    def pick():
        if not (picker := ui.window.findChild(PartPicker)) or not picker.overview.peaks:
            return QTimer.singleShot(10, pick)
        QTest.keyClicks(picker.search, "WORD 90")
        return QTest.keyClick(picker.search, Qt.Key.Key_Return)

    pick()
    result = open_and_measure(ui, write_speech(tmp_path / "long.wav", 100))
    assert (ui.sketch.recording.offset, ui.sketch.duration) == (72, 0.8)
    assert result.recorded.sound.samples == pytest.approx(render(spoken()).samples, abs=1e-4)
    assert np.interp(0.45, ui.workspace.dots["F0"].times, ui.workspace.dots["F0"].values) == pytest.approx(
        120, abs=1
    )


def test_analysis_shows_progress_leaves_the_window_free_and_is_cancelled(ui, speech, monkeypatch):
    def endless(link, span, read, child):
        yield {"recording": read[link.sound].recording}
        child.call(time.sleep, 600)

    monkeypatch.setattr(overlay_loader, "_load_and_measure", endless)
    ui.window.open_files([speech])
    activities = ui.window.status.activities
    ui.wait_until(lambda: activities.isVisible() and activities.bar.value() > 0)
    ui.settle()
    ui.drag(ui.at("F2", 400), ui.at("F2", 400, 2000))
    assert ui.settle().request.sketch.tracks["F2"].lowest > 1900
    activities.cancel.click()
    assert not activities.isVisible()
    assert not ui.window.overlay_loader.jobs.is_running


def test_reading_a_slow_file_can_be_cancelled(ui, speech, monkeypatch):
    def cancel():
        dialog = ui.window.findChild(QProgressDialog)
        dialog.canceled.emit() if dialog else QTimer.singleShot(10, cancel)

    monkeypatch.setattr(format_detection, "read", lambda path, child: child.call(time.sleep, 600))
    cancel()
    ui.window.open_files([speech])
    monkeypatch.undo()
    assert ui.sketch == ka()


def test_a_take_from_the_microphone_is_saved_and_opened(ui, program, user, tmp_path, monkeypatch):
    take = MicrophoneTake([render(spoken()).samples], 16000)
    monkeypatch.setattr(program.player, "record", lambda: take)
    ui.command("record")
    dialog = ui.window.findChild(MicrophoneDialog)
    dialog.record.click()
    dialog.record.click()
    assert take.stop_requested
    take.finished.set()
    ui.wait_until(dialog.use.isEnabled)
    user.files += ["", tmp_path / "take"]
    dialog.use.click()
    assert dialog.isVisible()
    dialog.use.click()
    assert measured(ui).recorded.sound.samples == pytest.approx(take.blocks[0], abs=1e-4)


def test_exports_for_praat_and_figures_with_the_overlay(ui, traced, user, tmp_path):
    user.files += [f"{tmp_path / 'a'}|PitchTier", tmp_path / "a.svg"]
    ui.command("export_praat")
    assert (
        parselmouth.praat.call(parselmouth.read(str(tmp_path / "a.PitchTier")), "Get value at time", 0) == 125
    )
    ui.command("export_figure")
    ui.fill()
    assert ">ʃ<" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_measuring_again_takes_up_a_text_grid_that_was_changed_in_praat(ui, traced, speech):
    write_text_grid(speech.with_suffix(".TextGrid"), [(0, 0.8, "new")])
    ui.command("measure_again")
    measured(ui)
    assert ui.stack.tiers.tiers[0].labels == ("new",)


def test_no_export_overwrites_the_recording_or_its_labels(ui, traced, speech, user):
    user.answers.append("Export the Plain Vowel")
    for command, path in (("export_wav", speech), ("export_praat", speech.with_suffix(".TextGrid"))):
        before = path.read_bytes()
        user.files.append(path)
        ui.command(command)
        assert ("traced from this file" in user.asked[-1], path.read_bytes()) == (True, before)
