"""Locks come back with the file, and with its recovery copy."""

from dataclasses import replace

from editor.workers.autosave import Backup
from synthcore import load, save
from synthcore.model.edits.engine_choice import with_engines
from synthcore.model.track import Track
from synthcore.stimuli import design_file
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph
from tests.support.sketches import ka


def lock(ui, name):
    return ui.window.side_panel.tracks.switches[name, "locked"]


def test_a_lock_is_an_unsaved_change_of_a_sketch_file_and_comes_back_with_it(ui, tmp_path):
    save(ka(), path := tmp_path / "ka.fsketch")
    ui.window.open_files([path])
    lock(ui, "F2").click()
    assert ui.window.isWindowModified()
    lock(ui, "F2").click()
    assert not ui.window.isWindowModified()
    lock(ui, "F3").click()
    ui.command("shift_f0")
    ui.fill(semitones=2)
    ui.command("undo")
    assert (lock(ui, "F3").isChecked(), ui.document.is_modified) == (True, True)
    ui.command("save")
    assert (load(path).locked, ui.document.is_modified) == (("F3",), False)
    ui.command("new")
    assert not lock(ui, "F3").isChecked()
    ui.window.open_files([path])
    assert (lock(ui, "F3").isChecked(), ui.document.is_modified) == (True, False)
    lock(ui, "F3").click()
    ui.command("save")
    assert load(path).locked == ()


def test_a_lock_in_an_example_is_no_reason_to_ask_and_a_table_says_that_it_has_none(ui, user, tmp_path):
    lock(ui, "F2").click()
    assert not ui.document.is_modified
    user.files.append(f"{tmp_path / 'ka.txt'}|tabs")
    ui.command("save_as")
    assert ui.message == "Saved ka.txt. Only a .fsketch file keeps the locks"


def test_a_set_and_its_recovery_copy_keep_the_locks(ui, tmp_path):
    design = Design(ka(), (Morph(2, ka().with_tracks(F2=Track([0], [1900]))),))
    design_file.save_design(design, path := tmp_path / "set.fsdesign")
    ui.window.open_files([path])
    ui.workspace.show_endpoint(1)
    lock(ui, "F1").click()
    assert ui.document.is_modified
    backup = Backup(tmp_path / "recovery" / "a.fsketch")
    backup.write(ui.document.content, "set")
    ui.command("save")
    for content in (backup.read(), design_file.load_design(path)):
        ui.load(ka())
        ui.load(content)
        assert ui.workspace.controls.flags["locked"] == {"F1"}
    backup.discard()


def test_a_lock_outlasts_a_voice_that_does_not_read_its_track(ui):
    ui.load(replace(with_engines(ka(), "lf"), locked=["Rd"]))
    ui.workspace.edit("Voice", with_engines(ui.sketch, "sinusoids"))
    assert not ui.workspace.controls.flags["locked"]
    ui.command("undo")
    assert lock(ui, "Rd").isChecked()
