"""The keys, menus and files of other systems, with the events and errors that Qt's sources give for them."""

import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QEvent, QLockFile, Qt
from PySide6.QtGui import QAction, QDesktopServices, QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QTextBrowser, QToolTip

from editor import finder, key_names
from editor.commands import registry
from editor.workers.autosave import Backup, orphaned_backups
from synthcore import load, save
from synthcore.model.sketch import neutral_vowel
from tests.support.driver import ALT, CONTROL
from tests.support.recordings import LABELS, write_speech, write_text_grid


@pytest.fixture
def mac(monkeypatch):
    monkeypatch.setattr(key_names, "IS_MAC", True)


def is_claimed(key):
    """Ask the focus for a key, as the menu bar of macOS does before it takes one."""
    combination = QKeySequence(key)[0]
    event = QKeyEvent(QEvent.Type.ShortcutOverride, combination.key(), combination.keyboardModifiers())
    event.ignore()
    QApplication.sendEvent(QApplication.focusObject(), event)
    return event.isAccepted()


def help_page(ui):
    ui.command("keys")
    page = ui.window.findChild(QTextBrowser)
    page.window().activateWindow()
    ui.wait_until(page.hasFocus)
    return page


def test_macos_moves_only_about_and_quit_into_its_own_menu(ui):
    entries = [entry for top in ui.window.menuBar().actions() for entry in top.menu().actions()]
    guessed = r"about|config|preference|options|setting|setup|quit|exit"
    moved = [
        entry.iconText()
        for entry in entries
        if entry.menuRole() != QAction.MenuRole.NoRole and re.match(guessed, entry.iconText(), re.IGNORECASE)
    ]
    assert moved == ["Quit", "About FormantSketch"]


def test_a_second_window_keeps_its_keys_and_closes_by_itself(ui):
    keys = {key.toString() for action in ui.window.menus.actions.values() for key in action.shortcuts()}
    assert {"Space", "Left", "M", "Ctrl+Z", "Backspace"} < keys
    assert not any(map(is_claimed, keys))
    page = help_page(ui)
    assert [key for key in keys if not is_claimed(key)] == ["Ctrl+Q"]
    assert not is_claimed("Alt+P")  # A button's access key.
    QTest.keySequence(page, "Ctrl+W")
    assert ui.window.isVisible()
    assert not [dialog for dialog in ui.window.findChildren(QDialog) if dialog.isVisible()]


@pytest.mark.parametrize("key", ["Del", "Backspace", "Num+Del"])
def test_each_delete_key_clears_a_block_of_cells(ui, key):
    ui.command("table")
    table, before = ui.window.table, len(ui.points("F2"))
    table.setFocus()
    table.selectColumn(table.table.grid.names.index("F2"))
    ui.keys(key)
    assert before > 2
    assert len(ui.points("F2")) == 1


def test_keys_that_edit_a_text_do_not_edit_the_sketch(ui):
    ui.timeline.select(0.05, 0.1)
    ui.workspace.pick("F2")
    before, field = ui.sketch, ui.window.side_panel.inspector.value
    ui.command("select_track")
    field.begin_editing("one two")
    ui.keys("Ctrl+Backspace", "Ctrl+Del")
    window = ui.window.windowHandle()
    QTest.sendKeyEvent(QTest.KeyAction.Click, window, Qt.Key.Key_T, "þ", CONTROL | ALT)
    assert (field.text(), ui.sketch) == ("one þ", before)
    ui.keys("Esc", "Ctrl+Backspace")
    assert ui.sketch.duration == pytest.approx(before.duration - 0.05)


def test_a_mac_is_told_of_its_own_keys(mac, ui):
    page = help_page(ui)
    text = page.toPlainText()
    page.window().close()
    assert all(words in text for words in ("Cmd+Option+T", "Option holds the time, Cmd the", "Cmd+Delete"))
    assert not re.search(r"\bAlt\b|Backspace|Ctrl", text)
    ui.activate()
    ui.press(ui.at("F2", 55))
    ui.move(ui.at("F2", 70, 1900))
    assert "Option holds the time · Cmd holds" in ui.message
    ui.release(ui.at("F2", 70, 1900))
    ui.workspace.error_posted.emit("Alt.wav: press Ctrl+1")
    assert ui.message == "Alt.wav: press Cmd+1"


@pytest.mark.parametrize("praat", [False, True])
def test_no_shortcut_is_one_that_macos_takes_or_needs_the_missing_delete_key(mac, praat):
    commands = [command for menu in registry.MENUS for command in registry.commands_in(menu)]
    keys = [key for command in commands for key in registry.keys_of(command, praat)]
    taken = {
        f"Ctrl+{key}" for key in ("M", "H", "Alt+H", "Alt+M", "Alt+D", "Space", "Tab", "`", "Shift+Q", "?")
    }
    assert (len(set(keys)), taken & set(keys)) == (len(keys), set())
    assert not [each.id for each in commands for key in registry.keys_of(each, praat)[:1] if "Del" in key]


def recording_with_labels(folder, name):
    write_speech(folder / f"{name}.wav")
    write_text_grid(folder / f"{name}.TextGrid", LABELS)
    return [folder / f"{name}.TextGrid", folder / f"{name}.wav"]


def from_finder(program, *paths):
    for path in paths:
        program.file_requests.add(path)
    program.file_requests.deliver()


def shown_files(program):
    links = [window.context.sketch.recording for window in program.windows]
    return [[path.name for path in (link.sound, *link.praat_files)] for link in links if link]


def test_files_from_the_finder_wait_for_the_start_and_keep_their_own_labels(program, tmp_path):
    files = recording_with_labels(tmp_path, "a") + recording_with_labels(tmp_path, "b")
    from_finder(program, *files)
    assert not program.windows
    program.start([])
    program.file_requests.deliver()
    assert shown_files(program) == [["a.wav", "a.TextGrid"], ["b.wav", "b.TextGrid"]]
    from_finder(program, files[1])
    assert len(program.windows) == 2


def test_a_file_of_the_command_line_is_not_opened_twice(program, user, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(finder, "time", clock := SimpleNamespace(monotonic=lambda: 0))
    (damaged := tmp_path / "a.fsketch").write_text("{")
    program.start([damaged.relative_to(tmp_path)])
    from_finder(program, damaged)
    assert len(user.asked) == 1
    save(neutral_vowel(), damaged)
    clock.monotonic = lambda: 60
    from_finder(program, damaged)
    assert [window.workspace.document.path for window in program.windows] == [damaged]


def test_a_file_from_the_finder_waits_for_an_answer_and_spares_the_work(ui, program, tmp_path):
    save(neutral_vowel(), path := tmp_path / "a.fsketch")
    ui.drag(ui.at("F2", 55), ui.at("F2", 70, 1900))
    work, question = ui.sketch, QDialog(ui.window, modal=True)
    question.show()
    from_finder(program, path)
    assert len(program.windows) == 1
    question.close()
    ui.wait_until(lambda: len(program.windows) == 2)
    assert [window.context.sketch for window in program.windows] == [work, load(path)]


OPENED_BY_THE_FINDER = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from editor import app

def make_application(make=app.make_application):
    application = make()
    QTimer.singleShot(0, lambda: application.sendEvent(application, QFileOpenEvent(sys.argv[1])))
    def look():
        if any("vowel" in window.windowTitle() for window in application.topLevelWidgets()):
            application.closeAllWindows()
    QTimer(application, interval=20, timeout=look).start()
    return application

app.make_application = make_application
sys.exit(app.main([]))
"""


def test_the_program_gets_the_finders_event(tmp_path, monkeypatch):
    for name in ("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    save(neutral_vowel(), path := tmp_path / "vowel.fsketch")
    run = subprocess.run([sys.executable, "-c", OPENED_BY_THE_FINDER, path], timeout=120, check=False)
    assert run.returncode == 0


def test_the_editor_expands_wildcards(program, user, tmp_path):
    for name in "ba":
        save(neutral_vowel(), tmp_path / f"{name}.fsketch")
    program.start([tmp_path / "*.flac", tmp_path / "?.*"])
    assert [window.workspace.document.name for window in program.windows] == ["a.fsketch", "b.fsketch"]
    assert "no file has such a name" in user.asked[0]


FOREIGN_LOCK = "4242\npythonw\nLAB-PC-7\n5d0c6a52-0000-4000-8000-1234567890ab\n\n"


def locked_backup(tmp_path, lock):
    backup = Backup(tmp_path / "data" / "recovery" / "left.fsketch")
    backup.write(neutral_vowel(), "vowel")
    backup.release()
    backup.path.with_suffix(".lock").write_text(lock)
    return backup.path


@pytest.mark.parametrize("lock", [FOREIGN_LOCK, "", "\0" * 40])
def test_work_from_another_computer_or_a_power_cut_is_recovered(program, user, qtbot, tmp_path, lock):
    path = locked_backup(tmp_path, lock)
    user.answers.append("Recover")
    program.start([])
    assert ("on the computer LAB-PC-7" in user.asked[0]) == (lock == FOREIGN_LOCK)
    assert program.windows[0].context.sketch == neutral_vowel()
    assert program.windows[0].workspace.document.is_modified
    qtbot.waitUntil(lambda: not list(path.parent.glob("left.*")), timeout=30_000)
    assert [load(copy) for copy in path.parent.glob("*.fsketch")] == [neutral_vowel()]
    assert not orphaned_backups(path.parent)


@pytest.mark.parametrize("answer", ["Recover", "Discard", "Later"])
def test_a_program_that_still_runs_elsewhere_keeps_its_backup(program, user, tmp_path, answer):
    path = locked_backup(tmp_path, "")
    (lock_file := path.with_suffix(".lock")).unlink()
    lock = QLockFile(str(lock_file))
    assert lock.tryLock(0)
    lock_file.write_text(FOREIGN_LOCK)
    user.answers.append(answer)
    program.start([])
    program.windows[0].workspace.document.undo_stack.setClean()
    program.windows[0].close()
    assert (load(path), lock_file.read_text()) == (neutral_vowel(), FOREIGN_LOCK)
    assert ("still open elsewhere" in user.asked[-1]) == (answer == "Discard")


def test_show_report_always_says_where_the_report_is(ui, sets, user, tmp_path, monkeypatch):
    sets.bar.folder, report = tmp_path, tmp_path / "report.html"
    sets.bar.report.click()
    assert "report.html is no longer there" in user.asked[-1]
    report.touch()
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: False)
    user.answers.append("Copy")
    sets.bar.report.click()
    assert "No browser could be opened" in user.asked[-1]
    assert QApplication.clipboard().text() == str(report)
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: url.toLocalFile() == report.as_posix())
    sets.bar.report.click()
    assert str(report) in QToolTip.text()
