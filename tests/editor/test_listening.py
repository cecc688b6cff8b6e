import ctypes.util
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from synthcore import render
from synthcore.model.edits.transforms import zero_tracks
from tests.support.screen import home_with_a_recorder
from tests.support.sketches import ka


def test_space_and_tab_play_the_view_from_the_cursor_or_the_selection(ui, program):
    ui.keys("Space", "Esc")
    ui.click(ui.across(ui.stack.waveform, 55))
    ui.keys("Tab", "Tab")
    ui.select_time(95, 175)
    ui.keys("Space")
    assert [heard.sound.duration for heard in program.player.heard] == pytest.approx(
        [0.2, 0.145, 0.08], abs=1e-4
    )
    assert [heard.stop_requested for heard in program.player.heard] == [True, True, False]


def test_the_playhead_moves_and_goes(ui, program):
    ui.select_time(95, 175)
    ui.keys("Space")
    program.player.heard[0].position = 0.03
    ui.wait_until(lambda: ui.timeline.playhead == 0.125)
    lane = ui.stack.waveform
    assert lane.grab().toImage().pixelColor(round(float(lane.coords.x(0.125))), 2) == lane.theme.alarm
    program.player.finish()
    ui.wait_until(lambda: ui.timeline.playhead is None and not ui.window.transport.is_playing)


def test_playing_after_an_edit_can_be_turned_off(ui, program):
    ui.command("play_after_edit")
    ui.drag(ui.at("F2", 55), ui.at("F2", 70, 1900))
    ui.settle()
    assert not program.player.heard


def test_a_loop_takes_up_edits(ui, program):
    ui.keys("L", "Space")
    ui.drag(ui.at("F2", 55), ui.at("F2", 70, 1900))
    ui.settle()
    assert len(program.player.heard) == 1
    program.player.finish()
    ui.wait_until(lambda: len(program.player.heard) == 2)
    assert np.array_equal(program.player.heard[1].sound.samples, render(ui.sketch).samples)


def test_parts_and_formants_are_heard_alone(ui, program):
    for command, expected in (
        ("hear_noise", render(ka(), part="noise")),
        ("hear_voice", render(ka(), part="voiced")),
    ):
        ui.command(command)
        assert np.array_equal(ui.settle().sound.samples, expected.samples)
    ui.command("hear_all")
    ui.window.side_panel.tracks.switches["F2", "muted"].click()
    ui.keys("Space")
    ui.settle()
    assert np.array_equal(program.player.heard[0].sound.samples, render(zero_tracks(ka(), ["aF2"])).samples)
    assert (ui.window.status.muted.text(), ui.sketch) == ("Muted: F2", ka())


def test_the_device_is_chosen_by_name(ui, program):
    ui.command("device")
    ui.fill(device="Headphones")
    ui.keys("Space")
    assert program.player.heard[0].device == "Headphones (ALSA)"


def test_without_portaudio_the_window_says_why_and_works(ui, program, monkeypatch):
    class NoLibrary:
        def find_spec(self, name, *_):
            if name == "sounddevice":
                raise OSError("PortAudio library not found")

    monkeypatch.setattr(sys, "meta_path", [NoLibrary(), *sys.meta_path])
    monkeypatch.setattr(program.player, "play", super(type(program.player), program.player).play)
    ui.drag(ui.at("F2", 55), ui.at("F2", 70, 1900))
    ui.wait_until(lambda: ui.window.status.audio.isVisible() and not ui.window.transport.is_playing)
    assert "PortAudio library is missing" in ui.window.status.audio.text()
    assert ui.sketch != ka()


THROUGH_PORTAUDIO = """
import sys, time
from editor.playback.player import Player
from synthcore import render
from tests.support.sketches import ONE_FORMANT, ka, steady

player = Player()
if sys.argv[1] == "whole":
    playing = player.play(render(ka()), "")
else:
    playing = player.play(render(steady(20, Av=0, An=30000, Pn=0, F1=77, **ONE_FORMANT)), "")
    while playing.position < 0.1 and not playing.finished.is_set():
        time.sleep(0.001)
    player.stop()
playing.finished.wait()
player.close()
print(player.error_message)
"""


@pytest.fixture
def through_portaudio(tmp_path, needs):
    needs([] if sys.platform == "linux" and ctypes.util.find_library("portaudio") else ["PortAudio on ALSA"])
    environment, played = home_with_a_recorder(tmp_path)

    def run(how):
        command = [sys.executable, "-c", THROUGH_PORTAUDIO, how]
        error_message = subprocess.run(
            command, env=environment, capture_output=True, text=True, check=True, timeout=60
        )
        return error_message.stdout.strip() or np.fromfile(played, np.float32).reshape(-1, 2)

    return run


def test_portaudio_gets_every_sample_in_both_ears_and_then_silence(through_portaudio):
    played, expected = through_portaudio("whole"), render(ka()).samples
    assert np.array_equal(played[: len(expected)].T, [expected, expected])
    assert not played[len(expected) :].any()
    assert len(played) - len(expected) > 0.1 * 22050


def test_stopping_makes_no_click(through_portaudio):
    played = through_portaudio("stopped")[:, 0]
    assert 0.1 * 44100 < len(played) < 15 * 44100
    assert np.abs(np.diff(played, append=0)).max() < 0.02  # The tone itself moves by up to 0.01 a sample.


def test_with_no_device_the_reason_is_given(through_portaudio, tmp_path):
    if Path("/dev/snd").exists():
        pytest.skip("this machine has a sound card")
    (tmp_path / ".asoundrc").unlink()
    assert through_portaudio("whole") == "no audio output device was found"


FROM_THE_MICROPHONE = """
import sys, time
from editor.playback.player import Player

player = Player()
take = player.record()
while len(take.blocks) < 5 and not take.finished.is_set():
    time.sleep(0.001)
take.stop_requested = True
take.finished.wait()
player.close()
take.sound.samples.tofile(sys.argv[1])
print(take.error_message)
"""


def test_portaudio_records_what_the_microphone_gives(tmp_path, through_portaudio):
    spoken = np.random.default_rng(0).uniform(-1, 1, 200_000).astype(np.float32)
    spoken.tofile(tmp_path / "spoken.raw")
    environment, _ = home_with_a_recorder(tmp_path)
    device = f'type file; slave.pcm "null"; file "/dev/null"; infile "{tmp_path}/spoken.raw"'
    (tmp_path / ".asoundrc").write_text(f"pcm.!default {{ {device} }}")
    command = [sys.executable, "-c", FROM_THE_MICROPHONE, tmp_path / "taken.raw"]
    assert subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60).stdout == "\n"
    assert np.array_equal(np.fromfile(tmp_path / "taken.raw", np.float32)[:8000], spoken[:8000])
