"""Finds the longest time for which each command and gesture holds up the window, at 1366×768 under Xvfb.

A timer beats every 2 ms, and a gap between two beats is a stall. It lasts until the command's background work
has ended, so a worker that holds Python's lock is seen too. Each scene starts a new program, so that it
pays for its own imports. Names of scenes may be given as arguments.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QPoint, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog

from editor.app import Program, make_application
from editor.dialogs import prompts
from editor.workers.job_runner import JobRunner
from tests.support.driver import CONTROL, Driver
from tests.support.recordings import real_recordings
from tests.support.screen import virtual_screen

LIMIT_MS = 100
FORM_VALUES = {
    "duration": {"ms": 11000},
    "stretch": {"ms": 900},
    "shift_f0": {"semitones": 2},
    "scale_formants": {"factor": 1.1},
    "scale_points": {"factor": 1.05},
    "settings": {"seed": 3},
    "say": {"text": "ðə ˈkwɪk ˈbɹaʊn ˈfɑks ˈdʒʌmps ˈoʊvə ðə ˈleɪzi ˈdɔɡ"},
    "towards_typed": {"F5": 4600},
}
WHOLE_SKETCH = ("simplify", "take", "select_all", "select_track")
"""These run with nothing selected, where they have most to do."""
NOT_RUN = (
    "close", "quit", "record", "new_set", "choose_part", "overlay_praat", "open_results", "export_set",
    "example_", "pick_", "nudge_", "grid_ms", "undo", "redo", "open", "new",
)  # fmt: skip
"""These end the program, need more than one recording, repeat another, or are steps of a scene."""
FOR_SETS = (
    "save", "export_", "delete", "simplify", "stretch", "shift_f0", "voice_klatt", "take", "vary_stretch",
    "add_pink_sound", "next_endpoint", "swap_endpoints", "align_endpoints", "try_it", "leave_set",
    "theme=dark",
)  # fmt: skip
"""Each edit of a set has all its steps made again, so a set gets only these."""


class Heartbeat:
    """Keeps for each step its longest gap, in three measures.

    "wall" is by the clock, and "own" is the CPU time of the window's thread. "held" is the clock's time less
    what the thread waited for a core, and at most the CPU time of the whole process: the stall that is left
    on an idle machine.
    """

    def __init__(self):
        self.longest = defaultdict(lambda: dict.fromkeys(("held", "own", "wall"), 0))
        self.step, self._last = None, self._clocks()
        self._timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.beat)
        self._timer.start()

    def _clocks(self):
        waited = int(Path("/proc/thread-self/schedstat").read_text().split()[1]) / 1e9
        return 1000 * np.array([time.perf_counter(), time.thread_time(), time.process_time(), waited])

    def beat(self):
        last, self._last = self._last, self._clocks()
        wall, own, process, waited = self._last - last
        if self.step:
            longest = self.longest[self.step]
            for measure, ms in {
                "held": max(own, min(wall - waited, process)),
                "own": own,
                "wall": wall,
            }.items():
                longest[measure] = max(longest[measure], round(ms))


class Session:
    """The real program, with a user who takes each question's first answer and never saves on leaving."""

    def __init__(self, folder):
        self.folder, self.to_open, self.file_type = folder, [], ""
        self.application, self._collector = make_application(), GarbageCollector(interval=2.0)
        self.program = Program(QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat), folder)
        self.program.start([])
        self.ui = Driver(self.program.windows[0])
        self.ui.window.setWindowState(Qt.WindowState.WindowFullScreen)
        self.ui.wait_until(lambda: self.ui.window.width() == 1366 and self.ui.window.isActiveWindow())
        prompts.ask = self._answer
        prompts.folder_to_write = lambda *_: folder / "set"
        QFileDialog.getSaveFileName = self._name_to_save
        QFileDialog.getOpenFileName = lambda *_: (str(self.to_open[-1]), "")
        QFileDialog.getOpenFileNames = lambda *_: (list(map(str, self.to_open)), "")
        self.heart = Heartbeat()
        self.wait()

    def _answer(self, parent, text, detail, answers):
        return next(title for title in answers if title not in (prompts.CANCEL, "&Save"))

    def _name_to_save(self, parent, title, suggested, filters):
        kind = next(entry for entry in filters.split(";;") if self.file_type in entry)
        return str(self.folder / f"written{kind.split('*')[1].strip(' )')}"), kind

    def wait(self):
        """Run the event loop until the workers have been idle for a while."""
        window, busy_at = self.ui.window, time.monotonic()
        runners = window.findChildren(JobRunner)
        while time.monotonic() - busy_at < 0.06:
            QApplication.processEvents()
            time.sleep(0.001)
            if not (window.renderer.is_current and window.set_preview.is_idle) or any(
                runner.is_running for runner in runners if runner.parent()
            ):
                busy_at = time.monotonic()

    @contextmanager
    def step(self, name):
        self.heart.beat()
        self.heart.step = name
        yield
        self.wait()
        self.heart.step = None

    def run(self, command, name=None, **values):
        """Run a command, accept any form that it opens, and close any other dialog."""
        with self.step(name or command):
            self.ui.command(command)
            self.wait()
            if self.ui.form:
                self.ui.fill(**values or FORM_VALUES.get(command, {}))
                self.wait()
            for dialog in filter(QDialog.isVisible, self.ui.window.findChildren(QDialog)):
                dialog.reject()
            self.ui.activate()

    def open(self, path, name):
        self.to_open = [path]
        self.run("open", name)

    def run_all_commands(self):
        """Run each command that is offered, with half a second selected, and take back what it did."""
        ui, history = self.ui, self.ui.document.undo_stack
        wanted = FOR_SETS if ui.document.design else ""
        for name, action in ui.window.menus.actions.items():
            if name.startswith(NOT_RUN) or not (action.isEnabled() and name.startswith(wanted)):
                continue
            ui.timeline.select(1.0, 1.5)
            ui.command("pick_F2")
            ui.command("select_track")
            if name in WHOLE_SKETCH:
                ui.document.select({})
                ui.timeline.set_cursor(None)
            self.wait()
            steps, options, was_checked = (
                history.index(),
                ui.workspace.preferences.options,
                action.isChecked(),
            )
            self.run(name)
            while history.index() > steps:
                self.run("undo")
            if action.isChecked() != was_checked and not action.actionGroup():
                self.run(name)
            ui.workspace.preferences.change(**vars(options))
            for back in ("pointer", "unmute", "show_all"):
                ui.command(back)
            ui.document.set_correcting(False)
            ui.window.transport.stop()

    def make_gestures(self):
        ui = self.ui
        for tool, track in (("pointer", "F2"), ("pencil", "F0"), ("box", "F1")):
            ui.command(tool)
            ui.command(f"pick_{track}")
            self.wait()
            times = ui.sketch.tracks[track].times
            start = ui.at(track, 1000 * times[len(times) // 2])
            with self.step(f"drag with the {tool}"):
                ui.press(start)
                for move in range(1, 12):
                    ui.move(start + QPoint(move * (1 if tool == "pointer" else 20), -move))
                    QApplication.processEvents()
                ui.release(start)
        ui.command("pointer")
        for notches in (3, -3):
            with self.step("zoom with the wheel"):
                ui.wheel(ui.stack.waveform, 400, notches, CONTROL)
        with self.step("autosave"):
            ui.window.autosave.write_now()
            for _ in range(10):
                self.wait()
        for command in ("table", "select_track", "nudge_up1", "undo", "redo", "table"):
            self.run(command, command if command == "table" else f"{command}, with the table shown")

    def write_and_open_files(self):
        kinds = {"export_table": ("18 columns", "Bare"), "export_figure": ("PNG", "SVG")}
        kinds["export_praat"] = ("KlattGrid", "FormantGrid", "PitchTier")
        for command, file_types in kinds.items():
            for file_type in file_types:
                self.file_type = file_type
                self.run(command, f"{command}, {file_type}")
        self.file_type = ""
        self.run("save_as")
        saved = self.ui.document.path
        for path in sorted(self.folder.glob("written.*")):
            if path.suffix in (".txt", ".KlattGrid", ".klp", saved.suffix):
                self.open(path, f"open {path.suffix}")


def ten_seconds(folder):
    """Write 10 s of one man's sentences, and return the file's path."""
    parts = [soundfile.read(path) for path in real_recordings("sentences") if "aew" in path.name]
    rate = parts[0][1]
    soundfile.write(folder / "ten.wav", np.concatenate([part for part, _ in parts])[: 10 * rate], rate)
    return folder / "ten.wav"


def sentence(session, voice):
    session.open(ten_seconds(session.folder), "open a recording")
    session.run("match")
    if voice != "recorded":
        session.run(f"voice_{voice}")


def two_recordings(session):
    session.to_open = [path for path in real_recordings("sentences") if path.stem.endswith("_003")]
    session.run("new_set")


def seven_by_three(session):
    sentence(session, "recorded")
    session.ui.timeline.select(1.0, 1.5)
    session.run("vary_duration")
    session.run("vary_stretch")
    assert session.ui.document.design.count == 7 * 3


SCENES = {
    "real": partial(sentence, voice="recorded"),
    "synthetic": partial(sentence, voice="sinusoids"),
    "klatt": partial(sentence, voice="klatt"),
    "two_recordings": two_recordings,
    "seven_by_three": seven_by_three,
}


def measure(scene, folder):
    session = Session(folder)
    SCENES[scene](session)
    session.run_all_commands()
    session.make_gestures()
    if session.ui.document.design:
        session.run("export_set")
    session.write_and_open_files()
    session.run("example_ba-da-ga.fsdesign")
    session.run("new")
    (folder / "stalls.json").write_text(json.dumps(session.heart.longest))
    session.application.closeAllWindows()
    session.program.close()


def main(scenes):
    figures = {}
    for scene in scenes:
        with tempfile.TemporaryDirectory() as folder, virtual_screen(folder, "1366x768") as screen:
            command = sys.executable, "-m", __spec__.name, "--in", folder, scene
            if status := screen.start(*command, cwd=Path.cwd()).wait():
                raise subprocess.CalledProcessError(status, command)
            stalls = json.loads(Path(folder, "stalls.json").read_text())
        ranked = sorted(stalls.items(), key=lambda step: -step[1]["held"])
        over = sum(ms["held"] > LIMIT_MS for ms in stalls.values())
        print(f"{scene}: {over} of {len(stalls)} steps held the window for over {LIMIT_MS} ms")
        for name, ms in ranked[: over + 3]:
            print(f"  {name:42}{ms['held']:5} ms (its own CPU {ms['own']}, by the clock {ms['wall']})")
        figures |= {f"{scene}_longest_ms": ranked[0][1]["held"], f"{scene}_over_limit": over}
    print(json.dumps(figures))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--in"]:
        measure(sys.argv[3], Path(sys.argv[2]))
    else:
        main(sys.argv[1:] or SCENES)
