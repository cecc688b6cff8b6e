"""Times a drag from the mouse move to the painted result, in the real window at 1400×900 under Xvfb."""

import json
import statistics
import sys
import tempfile
import time
import timeit
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from parselmouth.praat import call
from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, QSettings, Qt
from PySide6.QtWidgets import QApplication

from editor.app import Program, make_application
from synthcore import render
from tests.benchmarks.render import klatt_grid, moving_sketch
from tests.support.driver import Driver
from tests.support.screen import virtual_screen
from tests.support.spoken import recorded

TURNS, MOVES = 4, 40


class PaintWatch(QObject):
    """Notes which sketch a lane showed when it was last painted."""

    def __init__(self, lane, shown):
        super().__init__(lane)
        self.painted, self._shown = None, shown
        lane.viewport().installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            self.painted = self._shown()
        return False


def times_ms(ui, watches, moves):
    """Drag a point of F2 to and fro, and return each move's time until all watches have seen it painted."""
    track = ui.sketch.tracks["F2"]
    ui.command("pick_F2")
    start = ui.at("F2", 1000 * track.times[len(track) // 2])
    ui.press(start)
    times = []
    for step in range(moves):
        before, picture, began = ui.sketch, ui.stack.waveform.rendered.image, time.perf_counter()
        ui.move(start + QPoint(0, -10 - step % 25))
        wait_until_painted(ui, watches)
        times.append(1000 * (time.perf_counter() - began))
        assert ui.sketch.tracks["F2"] != before.tracks["F2"]
        assert len(watches) == 1 or not np.array_equal(ui.stack.waveform.rendered.image, picture)
    ui.keys("Esc")
    ui.release(start)
    ui.settle()
    return times


def wait_until_painted(ui, watches):
    while not all(watch.painted is ui.sketch for watch in watches):
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.sync()  # Until the X server has it too.


def praat_times_ms(grid, duration, calls):
    def sound_and_spectrogram():
        call(grid, "To Sound").to_spectrogram(0.005, 5000, max(0.002, duration / 1000))

    return [1000 * taken for taken in timeit.repeat(sound_and_spectrogram, number=1, repeat=calls)]


def sketches():
    """Return the sketches by their names in the JSON."""
    plain = {"syllable": moving_sketch(0.5), "sentence": moving_sketch(10, 300)}
    klatt = {name: replace(sketch, voice="klatt", noise="klatt") for name, sketch in plain.items()}
    return {
        **plain,
        **{f"natural_{name}": replace(sketch, amplitudes="natural") for name, sketch in plain.items()},
        **{f"klatt_{name}": sketch for name, sketch in klatt.items()},
        **{f"recorded_{name}": recorded(render(sketch)) for name, sketch in klatt.items()},
    }


def measure(folder):
    application = make_application()
    program = Program(QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat), Path(folder))
    ui = Driver(program.new_window())
    ui.window.setWindowState(Qt.WindowState.WindowFullScreen)
    ui.wait_until(lambda: ui.window.size().toTuple() == (1400, 900) and ui.window.isActiveWindow())
    sound = [
        PaintWatch(ui.stack.waveform, lambda: ui.stack.waveform.rendered.request.sketch),
        PaintWatch(ui.stack.spectrogram, lambda: ui.stack.spectrogram.picture.rendered.request.sketch),
    ]
    dragged, times = sketches(), defaultdict(list)
    grids = {name: klatt_grid(dragged[name]) for name in ("syllable", "sentence")}
    for _ in range(TURNS):  # All take turns, so that a busy machine slows them alike.
        for name, sketch in dragged.items():
            ui.load(sketch)
            times[name] += times_ms(ui, sound, MOVES)
            if name in grids:
                times[f"praat_{name}"] += praat_times_ms(
                    grids[name], sketch.duration, MOVES if name == "syllable" else 2
                )
    ui.load(moving_sketch(600, 18_000))
    times["ten_minutes_point"] = times_ms(ui, [PaintWatch(ui.stack.spectrogram, lambda: ui.sketch)], MOVES)
    times["ten_minutes"] = times_ms(ui, sound, MOVES)
    application.closeAllWindows()
    program.close()
    print("From a move to the new waveform and spectrogram on the screen. Praat paints nothing.")
    for name, taken in times.items():
        print(f"{name:20}{statistics.median(taken):6.1f} ms (9 of 10 within {np.percentile(taken, 90):.1f})")
    print(json.dumps({f"{name}_ms": round(statistics.median(taken), 1) for name, taken in times.items()}))


def main():
    with tempfile.TemporaryDirectory() as folder, virtual_screen(folder) as screen:
        return screen.start(sys.executable, "-m", __spec__.name, folder, cwd=Path.cwd()).wait()


if __name__ == "__main__":
    sys.exit(measure(sys.argv[1]) if sys.argv[1:] else main())
