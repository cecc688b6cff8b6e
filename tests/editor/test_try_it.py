import ctypes.util
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

import synthcore
from editor.pilot import trial_runner
from editor.pilot.pilot_window import PilotWindow
from editor.playback import streaming
from synthcore import Audio, Design, Experiment, OnsetPitch, VoiceOnsetTime
from synthcore.formats.shipped_files import example_path
from synthcore.stimuli.design_file import save_design
from synthcore.stimuli.experiments.trials import Task
from synthcore.stimuli.mixing.other_sound import OtherSound
from synthcore.stimuli.mixing.sources import SoundSource
from synthcore.stimuli.pilot import tables
from synthcore.stimuli.pilot.heard_sounds import HeardSounds
from tests.support.screen import home_with_a_recorder
from tests.support.simulated_listeners import Listener, responses_of

BA = synthcore.load(example_path("ba.fsketch"))
VOT = VoiceOnsetTime(5, 0.01, 0.05, labels=("ba", "pa"))
DESIGN = Design(BA, (VOT,), experiment=Experiment(repetitions=2), report=False)


class Researcher:
    """Knows a step only by the samples that the player gets."""

    def __init__(self, ui, player):
        self.ui, self.player = ui, player

    @property
    def dialog(self):
        return next((each for each in self.ui.window.findChildren(PilotWindow) if each.isVisible()), None)

    def start(self, design=None):
        if design:
            self.ui.document.replace(design, "set.fsdesign")
        self.ui.window.set_panel.export_bar.try_it.click()
        self.ui.wait_until(self.dialog.isActiveWindow)

    def press(self, key):
        QTest.keyClick(self.dialog.windowHandle(), key)

    def listen(self):
        """Hear the next trial to its end, and return its sound."""
        self.ui.wait_until(lambda: self.player.heard and not self.player.heard[-1].finished.is_set())
        self.player.finish()
        self.ui.wait_until(lambda: self.dialog.runner.takes_answer)
        return self.player.heard[-1].sound

    def label(self, count, first_pa):
        sounds = HeardSounds(self.ui.document.design)
        steps = {sounds.of_step(step).tobytes(): step for step in range(5)}
        for _ in range(count):
            self.press("fj"[steps[self.listen().samples.tobytes()] >= first_pa])

    def plot(self):
        self.ui.wait_until(lambda: self.dialog.results.isVisible() and self.dialog.results.analysis)
        return self.dialog.results


@pytest.fixture
def me(ui, program, monkeypatch):
    monkeypatch.setattr(trial_runner, "FIRST_PAUSE_MS", 0)
    monkeypatch.setattr(trial_runner, "PAUSE_MS", 0)
    yield (me := Researcher(ui, program.player))
    if me.dialog:
        me.dialog.accept()


def test_from_one_click_to_centred_steps_and_back_by_undo(me, ui):
    me.start(DESIGN)
    me.label(10, first_pa=3)
    assert me.plot().headline.text() == "A perfect step between steps 3 (30 ms) and 4 (40 ms)"
    me.dialog.centre.click()
    dimension = ui.document.design.dimensions[0]
    assert (dimension.first, dimension.last, ui.document.undo_stack.count()) == (0.015, 0.055, 1)
    assert "now run from 15 to 55 ms" in me.dialog.note.text()
    assert not me.dialog.centre.isEnabled()
    me.dialog.more.click()
    me.press(Qt.Key.Key_Escape)
    assert me.plot().analysis.centre == 35  # A run without answers loses none.
    me.dialog.more.click()
    me.label(10, first_pa=2)
    assert (me.plot().count.text(), me.plot().analysis.centre) == ("10 answers", 30)
    ui.document.undo_stack.undo()
    assert ui.document.design == DESIGN
    assert not me.dialog.centre.isEnabled()


def test_undo_in_the_dialog_takes_back_its_centring_and_no_earlier_edit(me, ui):
    ui.document.replace(replace(DESIGN, name="earlier"), "set")
    ui.document.commit_design("Name the Set", DESIGN)
    me.start()
    me.label(10, first_pa=3)
    me.plot()
    me.dialog.centre.click()
    centred = ui.document.design
    assert centred != DESIGN
    for _ in range(2):
        QTest.keySequence(me.dialog, "Ctrl+Z")
        assert (ui.document.design, me.dialog.centre.isEnabled()) == (DESIGN, True)
    QTest.keySequence(me.dialog, "Ctrl+Shift+Z")
    assert ui.document.design == centred


def test_esc_shows_the_answers_so_far_and_later_trials_add_to_them(me, ui):
    me.start(DESIGN)
    me.label(3, first_pa=2)
    ui.wait_until(lambda: me.dialog.trials.counter.text() == "Trial 4 of 10")
    me.press(Qt.Key.Key_Escape)
    assert me.plot().count.text() == "3 answers"
    assert me.player.heard[-1].stop_requested
    me.press(Qt.Key.Key_Escape)
    assert not me.dialog
    me.player.heard.clear()
    me.start()
    me.dialog.runner.set_repetitions(1)
    me.label(5, first_pa=2)
    assert me.plot().count.text() == "8 answers"
    me.dialog.afresh.click()
    me.label(5, first_pa=2)
    assert me.plot().count.text() == "5 answers"
    me.dialog.more.click()
    me.dialog.close()
    assert not me.dialog


def test_nothing_gives_the_step_away_and_the_editor_s_keys_are_dead(me, ui, sets):
    me.start(DESIGN)
    sets.wait_for_steps()
    pictures = []
    for _ in range(3):
        me.listen()
        page = me.dialog.trials
        below_the_count = page.rect().adjusted(0, page.progress.geometry().bottom() + 1, 0, 0)
        pictures.append((ui.window.grab().toImage(), page.grab(below_the_count).toImage()))
        for key in ("p", "n", " ", "l", "1", Qt.Key.Key_Tab, Qt.Key.Key_Return, Qt.Key.Key_Delete):
            me.press(key)
        QTest.mouseClick(page.buttons["j"], Qt.MouseButton.LeftButton)
    assert pictures[0] == pictures[1] == pictures[2]
    assert me.dialog.runner.done == 3
    assert not any((ui.window.transport.loops, ui.window.transport.is_playing, ui.document.is_modified))


def test_an_answer_counts_only_once_the_last_sound_has_begun(me, ui):
    me.start(replace(DESIGN, experiment=Experiment(tasks=("abx",))))
    ui.wait_until(lambda: me.player.heard)
    runner, playing = me.dialog.runner, me.player.heard[0]
    playing.position = 2 * BA.duration + 0.9
    QTest.qWait(30)
    me.press("f")
    assert not runner.chosen
    playing.position += 0.2
    ui.wait_until(lambda: runner.takes_answer)
    me.press("j")
    me.press("f")
    assert (runner.chosen, runner.done, playing.stop_requested) == ("second", 0, False)
    me.press(Qt.Key.Key_Escape)
    assert [each.answer for each in me.plot().responses] == ["second"]


def test_a_set_that_would_clip_is_not_played(me, ui):
    me.start(replace(DESIGN, audio=Audio(level="gain", level_db=30)))
    ui.wait_until(lambda: "would clip" in me.dialog.trials.note.text())
    assert not me.player.heard


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"error_message": "no audio output device was found"}, "No audio"),
        ({"is_mixed_down": True}, "one channel"),
    ],
)
def test_a_trial_that_was_not_heard_stops_the_run(me, ui, fault, words):
    me.start(DESIGN)
    ui.wait_until(lambda: me.player.heard)
    vars(me.player.heard[0]).update(fault)
    me.player.heard[0].finished.set()
    ui.wait_until(lambda: words in me.dialog.trials.note.text())
    me.press("f")
    assert me.dialog.runner.done == 0
    me.dialog.trials.again.click()
    me.label(1, first_pa=2)
    assert me.dialog.runner.done == 1


def test_a_device_with_one_channel_gets_both_ears_and_says_so():
    frames = np.array([[0.5, 0], [0, 0.25]], np.float32)
    playing = streaming.Playback(streaming.playable(frames, 8000), "")
    assert streaming._device_frames(playing, 8000, 1).tolist() == [[0.25], [0.125]]
    assert playing.is_mixed_down


def test_a_card_reaches_the_ear_of_its_file(me, ui):
    ui.document.replace(replace(DESIGN, audio=Audio(channels="right")), "set.fsdesign")
    ui.window.set_preview.step_player.play(1)
    ui.wait_until(lambda: me.player.heard)
    assert me.player.heard[0].sound.left.peak == 0 < me.player.heard[0].sound.right.peak


def test_results_open_with_no_set_and_are_saved(me, ui, user, tmp_path):
    design, random = replace(DESIGN, dimensions=(VOT, OnsetPitch(2, 100, 140))), np.random.default_rng(1)
    save_design(design, tmp_path / "design.fsdesign")
    for name, boundary in (("a", 22), ("b", 30), ("c", 38)):
        responses = responses_of(Listener(boundary, 6), Task(design, "identification"), 20, random, name)
        tables.save_answers(design, responses, tmp_path / f"{name}.csv")
    user.files.append(sorted(tmp_path.glob("*.csv")))
    ui.command("open_results")
    page = me.plot()
    assert (page.listener.currentText(), page.rows.rowCount()) == ("All 3 listeners", 2)
    assert page.analysis.centre == pytest.approx(30, abs=2)
    assert not me.dialog.centre.isVisible()
    for box in (page.listener, page.split):
        QTest.keyClick(box, Qt.Key.Key_Down)
    assert me.plot().analysis.centre == pytest.approx(22, abs=2)
    assert page.headline.text().startswith("Boundary at 2")
    user.files += [tmp_path / name for name in ("all.csv", "fits.csv", "plot.png")]
    for action in me.dialog.save.menu().actions():
        action.trigger()
    lines = [len((tmp_path / name).read_text("utf-8").splitlines()) for name in ("all.csv", "fits.csv")]
    assert (lines, QImage(tmp_path / "plot.png").width()) == ([601, 2], 3780)
    (tmp_path / "notes.txt").write_text("no results\n")
    user.files.append([tmp_path / "notes.txt"])
    me.dialog.open_files.click()
    assert "holds no results" in user.asked[-1]
    assert page.analysis


ONE_TRIAL_EACH = """
import shutil, sys
from pathlib import Path
from PySide6.QtCore import QCoreApplication, QSettings
from editor.pilot import trial_runner
from editor.playback.player import Player
from editor.state.preferences import Preferences
from synthcore.stimuli.design_file import load_design

application, player, trial_runner.FIRST_PAUSE_MS = QCoreApplication(), Player(), 0
settings = QSettings(str(Path.home() / "settings.ini"), QSettings.Format.IniFormat)
preferences = Preferences(settings, application)
for folder in map(Path, sys.argv[1:]):
    design = load_design(folder / "design.fsdesign")
    runner = trial_runner.TrialRunner(design, player, preferences, application)
    runner.changed.connect(lambda: application.exit(1) if runner.error_message else None)
    runner.changed.connect(lambda: runner.answer(runner.task.answers["f"]))
    runner.answered.connect(lambda response: print(*(design.stem_of(*each) for each in response.sounds)))
    runner.answered.connect(lambda: application.exit(0))
    runner.start(design.experiment.tasks[0])
    assert application.exec() == 0, runner.error_message
    runner.stop()
    runner.jobs.close()
    shutil.copy(Path.home() / "played.raw", folder)
player.close()
"""


def test_portaudio_gets_the_exported_files_sample_for_sample(tmp_path, needs):
    needs([] if sys.platform == "linux" and ctypes.util.find_library("portaudio") else ["PortAudio on ALSA"])
    small = replace(DESIGN, dimensions=(replace(VOT, steps=3),))
    designs = {
        "mono": replace(small, experiment=Experiment(tasks=("abx",), gap=0.0301), audio=Audio(rate=48000)),
        "right": replace(small, audio=Audio(channels="right", pad_before=0.02, trigger="voice onset")),
        "dichotic": replace(small, audio=Audio(channels="dichotic", encoding="wav24", rate=22050)),
        "mixed": replace(
            small, others=(OtherSound("noise", SoundSource("pink"), ear="left", level="ratio", ratio_db=12),)
        ),
    }
    for name, design in designs.items():
        synthcore.export(design, tmp_path / name)
    command = [sys.executable, "-c", ONE_TRIAL_EACH, *(tmp_path / name for name in designs)]
    environment, _ = home_with_a_recorder(tmp_path)
    output = subprocess.run(command, env=environment, capture_output=True, text=True, check=True, timeout=90)
    for name, stems in zip(designs, output.stdout.splitlines(), strict=True):
        played, at = np.fromfile(tmp_path / name / "played.raw", np.float32).reshape(-1, 2), 0
        expected = np.zeros_like(played)
        for stem in stems.split():
            frames, _ = soundfile.read(tmp_path / name / f"{stem}.wav", dtype="float32", always_2d=True)
            expected[at : at + len(frames)] = frames[:, :2]
            at += len(frames) + 1445  # That is 30.1 ms at 48 kHz.
        assert played.any()
        assert np.array_equal(played, expected), name


def test_results_stay_with_the_steps_that_were_heard(me, ui, sets, user, tmp_path):
    ui.document.replace(replace(DESIGN, name="s", experiment=Experiment(programs=("praat",))), "set.fsdesign")
    sets.export(tmp_path / "set")
    rows = (f"anna,s_{step},{'pa' if step > 3 else 'ba'}\n" for step in 3 * [1, 2, 3, 4, 5])
    (results := tmp_path / "anna.csv").write_text("subject,stimulus,response\n" + "".join(rows))
    sets.enter(0, first=20, last=60)
    user.files.append([results])
    ui.command("open_results")
    assert (me.plot().analysis.centre, me.dialog.centre.isEnabled()) == (35, False)
    me.dialog.accept()

    ui.activate()
    sets.export(tmp_path / "set", "Replace")
    assert user.suggested_folder == tmp_path / "set-2"
    assert "export to a new folder" in user.asked[-1]
    os.utime(results := results.rename(tmp_path / "set" / results.name), (0, 0))
    user.files.append([results])
    ui.command("open_results")
    assert me.plot()
    assert "may not be the steps that were heard" in me.dialog.note.text()
    assert not me.dialog.centre.isEnabled()
