import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QTimer
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit

from editor.commands import registry
from editor.gestures import track_gestures
from editor.workers.autosave import Backup, orphaned_backups
from synthcore import load, save
from synthcore.formats import fsketch, load_and_save
from synthcore.isolation import Cancelled
from synthcore.model.edits.engine_choice import with_engines
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sketch import neutral_vowel
from synthcore.stimuli import design_file
from tests.support.driver import ALT, CONTROL, NONE, SHIFT
from tests.support.recordings import LABELS, write_speech, write_text_grid
from tests.support.sketches import ka
from tests.support.spoken import recorded, word


def backups(tmp_path):
    return list((tmp_path / "data" / "recovery").glob("*.fsketch"))


def test_a_backup_exists_while_work_is_unsaved(ui, user, tmp_path):
    ui.drag(ui.at("F2", 55), ui.at("F2", 70, 1900))
    ui.wait_until(lambda: backups(tmp_path))
    assert load(backups(tmp_path)[0]) == ui.sketch
    assert not orphaned_backups(tmp_path / "data" / "recovery")
    user.files.append(tmp_path / "a.fsketch")
    ui.keys("Ctrl+S")
    ui.wait_until(lambda: not backups(tmp_path))


@pytest.mark.parametrize(
    ("answer", "windows", "left"), [("Recover", 2, 2), ("Discard", 1, 0), ("Later", 1, 2)]
)
def test_each_orphaned_backup_is_offered(program, user, tmp_path, answer, windows, left):
    for name in "ab":
        backup = Backup(tmp_path / "data" / "recovery" / f"{name}.fsketch")
        backup.write(neutral_vowel(), name)
        backup.release()
    user.answers += [answer] * 2
    program.start([])
    documents = [window.workspace.document for window in program.windows]
    assert (len(documents), len(backups(tmp_path))) == (windows, left)
    if answer == "Recover":
        assert [(d.name, d.sketch, d.is_modified) for d in documents] == [
            (name, neutral_vowel(), True) for name in "ab"
        ]
        user.answers.append("Discard")
        program.windows[0].menus.actions["new"].trigger()
        assert not documents[0].is_modified


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_exception_is_shown_and_logged_and_the_sketch_survives(
    ui, program, tmp_path, monkeypatch
):
    monkeypatch.setattr(sys, "excepthook", program.error_reporter.report)
    ui.drag(ui.at("F2", 55), ui.at("F2", 70, 1900))
    work = ui.sketch
    ui.press(ui.at("F1", 55))
    ui.move(ui.at("F1", 70, 600))
    monkeypatch.setattr(track_gestures, "move_points", lambda *_: 1 / 0)
    ui.move(ui.at("F1", 80, 600))
    ui.wait_until(lambda: program.error_reporter.box and backups(tmp_path))
    ui.release(ui.at("F1", 80, 600))
    assert "ZeroDivisionError" in program.error_reporter.box.text()
    assert "track_gestures.py" in (tmp_path / "data" / "errors.log").read_text()
    assert ui.sketch == load(backups(tmp_path)[0]) == work
    program.error_reporter.box.close()


class Monkey:
    """Random gestures, keys and commands, aimed at points and lines often enough to hit them."""

    TEXTS = ("0", "1", "-3", "0.5", "1,1", "7", "30", "120", "900", "5000", "1e9", "x", "")
    # These wait for a file or a device, or finish in their own time, which no seed can repeat.
    LEFT_OUT = ("theme", "pick", "open_", "overlay_", "find_", "choose_part", "match", "measure_", "record")
    # These would soon end a real voice, and the first three start a match.
    LEFT_OUT_WITH_REAL_VOICE = ("real_voice", "synthetic", "voice_", "say", "trajectory", "stop", "pulse")
    LEFT_OUT_MENUS = ("&File", "E&xamples", "&Help", "S&timulus Set")

    def __init__(self, ui, seed):
        self.ui, self.random = ui, np.random.default_rng(seed)
        menus = [menu for menu in registry.MENUS if menu.title not in self.LEFT_OUT_MENUS]
        commands = [command for menu in menus for command in registry.commands_in(menu)]
        is_real = ui.sketch.plays_recording
        left_out = self.LEFT_OUT + (
            self.LEFT_OUT_WITH_REAL_VOICE if is_real else ("real_voice", "voice_recorded")
        )
        self.commands = [command.id for command in commands if not command.id.startswith(left_out)]
        self.commands += ["correct", "put_back"] * 2 * is_real

    def one_of(self, options):
        return options[self.random.integers(len(options))]

    def place(self):
        ui, name = self.ui, self.one_of(self.ui.workspace.controls.names)
        on_line = self.random.uniform(ui.timeline.start, ui.timeline.end)
        time = self.one_of([self.one_of(ui.sketch.tracks[name].times), on_line])
        if (
            ui.lane(name).isVisible()
            and ui.timeline.start <= time <= ui.timeline.end
            and self.random.random() < 0.7
        ):
            place = ui.at(name, time * 1000)
            if ui.lane(name).rect().contains(ui.lane(name).mapFrom(ui.window, place)):
                return place
        widget = self.one_of(
            [widget for widget in (*ui.stack.lanes, ui.window.side_panel.vowels) if widget.isVisible()]
        )
        return widget.mapTo(
            ui.window, QPoint(*map(int, self.random.random(2) * (widget.width() - 22, widget.height())))
        )

    def drag(self):
        ui, place, modifiers = self.ui, self.place(), self.one_of([NONE, NONE, NONE, SHIFT, ALT, CONTROL])
        ui.press(place, modifiers)
        for _ in range(self.random.integers(4)):
            place += QPoint(*map(int, self.random.normal(0, (70, 25))))
            ui.move(place, modifiers)
        if self.random.random() < 0.1:
            ui.keys(self.one_of(["Esc", "Ctrl+Z", "Del", "Space", "Up", "5", "P", "Ctrl+V"]))
        ui.release(place)

    def double_click(self):
        self.ui.double_click(self.place())

    def type(self):
        if self.ui.selected:
            self.ui.command("type_value")
            self.ui.type(self.one_of(self.TEXTS))
            self.ui.keys(self.one_of(["Return", "Esc", "Tab"]))

    def command(self):
        self.ui.command(self.one_of(self.commands))
        if form := self.ui.form:
            for widget in form.widgets.values():
                if isinstance(widget, QComboBox):
                    widget.setCurrentIndex(self.random.integers(widget.count()))
                elif isinstance(widget, QLineEdit):
                    widget.setText(self.one_of(self.TEXTS))
            form.accept()
            if self.ui.form:
                form.reject()
            self.ui.activate()

    def cell(self):
        model = self.ui.window.table.table
        if self.ui.window.table.isVisible():
            model.setData(
                model.index(*map(int, self.random.integers([model.rowCount(), 18]))), self.one_of(self.TEXTS)
            )

    def controls(self):
        switch = self.one_of(list(self.ui.window.side_panel.tracks.switches.values()))
        if switch.isChecked() or self.random.random() < 0.2:
            switch.click()
        self.ui.command(f"pick_{self.one_of(list(PARAMETERS))}")

    def wheel(self):
        x, notches = int(self.random.integers(300)), int(self.random.integers(-3, 3))
        self.ui.wheel(self.one_of(self.ui.stack.lanes), x, notches, self.one_of([NONE, CONTROL]))

    def act(self):
        often = [self.drag, self.command] * 4
        self.one_of([*often, self.double_click, self.type, self.cell, self.controls, self.wheel])()


class SetMonkey(Monkey):
    """It also changes tabs, and types, ticks and clicks in the set's panel."""

    LEFT_OUT = (*Monkey.LEFT_OUT, "towards_file", "replace_endpoint", "add_file", "try_it", "parts", "pulse")
    LEFT_OUT_WITH_REAL_VOICE = (*Monkey.LEFT_OUT_WITH_REAL_VOICE, "vary_vot")
    LEFT_OUT_MENUS = Monkey.LEFT_OUT_MENUS[:-1]

    def __init__(self, sets, seed):
        super().__init__(sets.ui, seed)
        self.sets = sets

    def set_command(self):
        design = self.sets.design
        if design and len(design.dimensions) > 2:
            self.sets.click(self.one_of(self.sets.panel.dimensions).remove)
        else:
            self.ui.command(
                self.one_of(["towards_copy", "vary_duration", "swap_endpoints", *["next_endpoint"] * 3])
            )
            self.ui.activate()

    def setting(self):
        if not self.sets.design:
            return
        panel = self.sets.panel
        others = [box.form for box in panel.others]
        part = self.one_of([*panel.dimensions * 2, *others, panel.sound, panel.experiment])
        widgets = [*part.findChildren(QAbstractButton), *part.findChildren(QLineEdit)]
        widget = self.one_of([each for each in widgets if each.isVisibleTo(part) and each.isEnabled()])
        self.sets.click(widget)
        if isinstance(widget, QLineEdit):
            self.ui.keys("Ctrl+A")
            self.ui.type(self.one_of(self.TEXTS))
            self.ui.keys(self.one_of(["Return", "Esc", "Tab"]))

    def act(self):
        self.one_of([super().act] * 3 + [self.setting] * 2 + [self.set_command])()


@pytest.mark.parametrize("seed", range(2))
def test_random_actions_leave_a_set_that_saves_and_undoes_to_the_start(ui, sets, user, seed, tmp_path):
    user.standing_answer = "Keep"
    ui.load((ka(), recorded(word()))[seed])
    start, history = sets.vary("towards_copy"), ui.document.undo_stack
    monkey, seen = SetMonkey(sets, seed), set()
    for step in range(300):
        monkey.act()
        if design := sets.design:
            assert sets.sketches[ui.document.endpoint] == ui.document.committed_sketch
            assert len(sets.panel.dimensions) == len(design.dimensions)
            seen.add((len(design.dimensions), ui.document.endpoint))
            if step % 20 == 0:
                text = design_file.to_text(design, tmp_path)
                assert design_file.to_text(design_file.from_text(text, tmp_path), tmp_path) == text
    ui.window.context.interrupt()
    last, steps = ui.document.content, history.index() - 1
    assert steps > 30
    assert len(seen) > 4
    for _ in range(steps):
        ui.command("undo")
    assert sets.design == start
    for _ in range(steps):
        ui.command("redo")
    assert ui.document.content == last


@pytest.mark.parametrize("seed", range(4))
def test_thousands_of_random_actions_leave_a_valid_sketch_that_undoes_to_the_start(ui, user, seed, tmp_path):
    user.standing_answer = ("Reset", "Keep")[seed % 2]
    ui.load((ka(), neutral_vowel())[seed % 2])
    if seed == 3:
        write_text_grid(tmp_path / "a.TextGrid", LABELS)
        ui.window.open_files([write_speech(tmp_path / "a.wav")])
        ui.wait_until(lambda: not ui.window.overlay_loader.jobs.is_running)
    if seed == 2:
        ui.load(recorded(word()))
    start = ui.sketch
    monkey = Monkey(ui, seed)
    for step in range(1500):
        if step >= 750 and ui.document.undo_stack.index() > 60:  # How soon depends on where the lanes lie.
            break
        monkey.act()
        assert ui.sketch == ui.document.committed_shown or ui.window.side_panel.isAncestorOf(
            ui.window.focusWidget()
        )
        assert all(at[-1] < len(ui.sketch.tracks[name]) for name, at in ui.selected.items())
        if step % 5 == 0:
            QApplication.processEvents()
            heard = ui.workspace.sketch
            assert fsketch.from_text(fsketch.to_text(heard, tmp_path), tmp_path) == heard
    ui.window.context.interrupt()
    ui.document.set_correcting(False)
    last, history = ui.sketch, ui.document.undo_stack
    assert history.index() > 60
    steps = history.index()
    for _ in range(steps):
        ui.command("undo")
    assert ui.sketch == start
    for _ in range(steps):
        ui.command("redo")
    assert ui.sketch == last
    unmarked = replace(with_engines(last, "sinusoids") if seed == 2 else last, markers=(), recording=None)
    save(unmarked, tmp_path / "last.txt")
    assert load(tmp_path / "last.txt") == unmarked


def test_a_change_that_arrives_while_the_file_is_written_stays_unsaved(ui, user, tmp_path, monkeypatch):
    before, changed, write = ui.sketch, threading.Event(), load_and_save.write

    def slow_write(*arguments, **options):
        assert changed.wait(60), "the window stood still while the file was written"
        return write(*arguments, **options)

    def change():
        ui.workspace.edit("Match", replace(before, seed=5))
        changed.set()

    monkeypatch.setattr(load_and_save, "write", slow_write)
    user.files.append(tmp_path / "a.fsketch")
    QTimer.singleShot(0, change)
    ui.command("save")
    assert load_and_save.load(tmp_path / "a.fsketch") == before
    assert (ui.document.is_modified, ui.sketch.seed) == (True, 5)
    assert "save again" in ui.message


def test_a_wait_ends_when_its_window_gives_up_the_job(ui):
    release, context = threading.Event(), ui.window.context
    QTimer.singleShot(0, context.blocking_jobs.cancel)
    with pytest.raises(Cancelled):
        context.wait_for("Writing", release.wait, can_cancel=False)
    release.set()
