"""Starts the program, and holds what all its windows share."""

import argparse
import gc
import os
import signal
import sys
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QEvent, QObject, QPoint, QSettings, QStandardPaths, Qt, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QDialog

from editor.commands.file_groups import group_by_window
from editor.commands.key_guard import KeyGuard
from editor.commands.open_commands import is_untouched
from editor.dialogs import prompts
from editor.error_reporting import ErrorReporter
from editor.finder import Application, FileRequests
from editor.main_window import MainWindow
from editor.playback.player import Player
from editor.state.preferences import Preferences
from editor.theme import apply_theme
from editor.workers.autosave import Backup, orphaned_backups
from synthcore.formats.shipped_files import resource_path
from synthcore.formats.wildcards import expand_wildcards
from synthcore.model.errors import SynthError

APPLICATION_NAME = "FormantSketch"


class Program(QObject):
    """The open windows, with the preferences, audio player and error reporter that they share."""

    def __init__(self, settings: QSettings, data_folder: Path) -> None:
        super().__init__()
        self.preferences = Preferences(settings, self)
        self.player = Player(self)
        self.error_reporter = ErrorReporter(data_folder / "errors.log", self._back_up_work)
        self.windows: list[MainWindow] = []
        self.file_requests = FileRequests(self._open_requested, self._is_busy, self)
        self._key_guard = KeyGuard(self)
        self._backup_folder = data_folder / "recovery"
        self._theme = "system"
        self.preferences.changed.connect(self._apply_theme_option)
        self._apply_theme_option()

    def new_window(self) -> MainWindow:
        window = MainWindow(self.preferences, self.player, self._backup_folder)
        window.closed.connect(self.windows.remove)
        window.more_windows_requested.connect(self.open_files)
        if self.windows:
            window.move(self.windows[-1].pos() + QPoint(30, 30))
        self.windows.append(window)
        window.show()
        return window

    def start(self, paths: Sequence[Path]) -> None:
        """Show the first window with these files, and offer to recover any work that a crash left behind."""
        with self.file_requests.starting([Path(sys.argv[0]), *paths]):
            window = self.new_window()
            self.player.look_for_devices()
            if paths := self._expanded(paths):
                window.open_files(paths)
            for backup in orphaned_backups(self._backup_folder):
                self._offer_recovery(
                    backup, spare=None if paths or window.workspace.document.is_modified else window
                )

    def open_files(self, paths: Sequence[Path]) -> None:
        """Open each file in a new window, with the labels and measurements that go with it."""
        for group in group_by_window(paths):
            self.new_window().open_files(group)

    def close(self) -> None:
        self.player.close()
        self.preferences.settings.sync()
        self._key_guard.deleteLater()

    def _expanded(self, paths: Sequence[Path]) -> list[Path]:
        """Return the files that the command line means. On Windows there is no console for an error."""
        files = []
        for path in paths:
            try:
                files += expand_wildcards([path])
            except SynthError as error:
                prompts.warn(self.windows[-1], f"{path.name} cannot be opened.", str(error))
        return files

    def _is_busy(self) -> bool:
        """Return whether the user is waiting for some work, or has a question to answer."""
        dialog = QApplication.activeModalWidget()
        is_asking = dialog is not None and dialog.windowModality() == Qt.WindowModality.ApplicationModal
        return is_asking or any(window.blocking_jobs.is_running for window in self.windows)

    def _open_requested(self, paths: Sequence[Path]) -> None:
        """Open files from the Finder. One that is open already only comes to the front."""
        for group in group_by_window(paths):
            window = next((each for each in self.windows if _has_open(each, group)), None)
            if window is None:
                window = next(filter(_is_unused, self.windows), None) or self.new_window()
                window.open_files(group)
            window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
            window.raise_()
            window.activateWindow()

    def _offer_recovery(self, backup: Backup, spare: MainWindow | None) -> None:
        """Ask what to do with a backup. `spare` is an unused window that may take it."""
        when = datetime.fromtimestamp(backup.path.stat().st_mtime).strftime("%H:%M on %d %B")
        text = f"FormantSketch ended without saving {backup.name}."
        detail = f"Recover it as it was at {when}?"
        if computer := backup.other_computer:
            text = f"{backup.name} was left unsaved on the computer {computer}."
            detail += " If it is still open there, choose Later, and save it there."
        roles = prompts.Role
        answers = {
            "&Recover": roles.AcceptRole,
            "&Discard": roles.DestructiveRole,
            "&Later": roles.RejectRole,
        }
        answer = prompts.ask(self.windows[-1], text, detail, answers)
        if answer == "&Discard" and backup.take_over():
            backup.discard()
        elif answer == "&Discard":
            prompts.warn(self.windows[-1], f"{backup.name} was not discarded.", "It is still open elsewhere.")
        elif answer == "&Recover":
            self._recover(backup, spare)
        else:
            backup.release()

    def _recover(self, backup: Backup, spare: MainWindow | None) -> None:
        try:
            content = backup.read()
        except SynthError as error:
            backup.release()
            return prompts.warn(self.windows[-1], "The work cannot be recovered.", str(error))
        window = spare or self.new_window()
        window.workspace.document.replace(content, backup.name)
        (window.autosave.adopt if backup.claim() else window.autosave.supersede)(backup)
        return window.workspace.document.undo_stack.resetClean()

    def _back_up_work(self) -> None:
        for window in self.windows:
            window.context.interrupt()
            window.workspace.document.cancel()
            window.autosave.write_now()

    def _apply_theme_option(self) -> None:
        if self.preferences.options.theme != self._theme:
            self._theme = self.preferences.options.theme
            apply_theme(self._theme)


def _has_open(window: MainWindow, paths: Sequence[Path]) -> bool:
    """Return whether a window shows all these files, as its document or as an unsaved sketch's recording."""
    document, link = window.workspace.document, window.context.sketch.recording
    own = document.path or document.origin
    shown = [own] if own else [link.sound, *link.praat_files] if link else []
    return set(map(os.path.realpath, paths)) <= {os.path.realpath(path) for path in shown if path}


def _is_unused(window: MainWindow) -> bool:
    has_file = window.workspace.document.origin or window.context.sketch.recording
    has_dialog = any(dialog.isVisible() and dialog.isModal() for dialog in window.findChildren(QDialog))
    return is_untouched(window.context) and not (has_file or has_dialog)


def make_application() -> Application:
    """Create the `QApplication`, with the program's name, style and icon."""
    application = Application([sys.argv[0]])
    application.setApplicationName(APPLICATION_NAME)
    application.setStyle("Fusion")  # The one style that takes a light or a dark palette on every system.
    application.setWindowIcon(QIcon(str(resource_path("icon.svg"))))
    # The window's thread must not wait Python's usual 5 ms for its turn while the renderer works.
    sys.setswitchinterval(0.0005)
    gc.freeze()  # Looking through the imported modules would add 50 ms to each full collection.
    return application


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `formantsketch` command, and return its exit status."""
    parser = argparse.ArgumentParser("formantsketch", description="Draw speech stimuli.", allow_abbrev=False)
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="*",
        type=Path,
        help="sketches, sets, tables, recordings or Praat's files",
    )
    paths = parser.parse_args(argv).files
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        print("formantsketch: there is no display for a window; synthcore works without one", file=sys.stderr)
        return 1
    application = make_application()
    collector = GarbageCollector(interval=2.0)  # Only this thread may destroy Qt's objects.
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends the program, and leaves its backup.
    data_folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppDataLocation))
    program = Program(
        QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, APPLICATION_NAME, APPLICATION_NAME),
        data_folder,
    )
    application.file_requested.connect(program.file_requests.add)
    sys.excepthook = program.error_reporter.report
    QTimer.singleShot(0, program, lambda: program.start(paths))
    status = application.exec()
    collector.timer.stop()
    program.close()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return status
