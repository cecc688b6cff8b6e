import subprocess
import sys
import threading

import numpy as np
import pytest

from editor.pilot import trial_runner
from editor.playback import port_audio, streaming
from editor.playback.player import Player
from synthcore import Design, VoiceOnsetTime, load, render
from synthcore.formats.shipped_files import example_path
from synthcore.model.sound import Sound
from tests.support.sketches import ka
from tests.support.sound_devices import MACOS, WINDOWS, Hardware, SoundDevices

SECOND = Sound(np.linspace(0.1, 0.9, 22050, dtype=np.float32), 22050)
SPEAKERS, HEADPHONES = "Speakers (Realtek High Definition Audio)", "Headphones (USB)"


@pytest.fixture
def plug(monkeypatch):
    """Gives a system these devices. Time runs fast, and the test fails if PortAudio was misused."""
    systems = []
    monkeypatch.setattr(streaming, "STALL_DURATION", 0.02)
    monkeypatch.setattr(streaming, "_keep_pace", lambda *_: None)
    monkeypatch.setattr(port_audio, "_QUICK_SCAN_DURATION", np.inf)

    def install(apis, *hardware):
        systems.append(SoundDevices(apis, *hardware))
        monkeypatch.setitem(sys.modules, "sounddevice", systems[-1])
        return systems[-1]

    yield install
    for system in systems:
        system.released.set()
        assert not system.faults
    for thread in threading.enumerate():
        if thread.name == "portaudio":
            thread.join()


@pytest.fixture
def player(qapp, plug):
    yield (player := Player())
    player.close()


def played(player, device="", sound=SECOND):
    playing = player.play(sound, device)
    assert playing.finished.wait(60)
    return playing


def has_heard(hardware, sound=SECOND):
    return np.array_equal(hardware.samples[: len(sound.samples)], sound.samples)


@pytest.mark.parametrize("apis", [MACOS, WINDOWS])
def test_headphones_plugged_in_later_are_listed_and_played_through(player, plug, apis):
    system = plug(apis, speakers := Hardware(SPEAKERS))
    assert played(player).used_device == SPEAKERS
    system.hardware.append(headphones := Hardware(HEADPHONES))
    speakers.heard.clear()
    assert played(player).completed
    assert (has_heard(headphones), speakers.heard, player.devices) == (True, [], [SPEAKERS, HEADPHONES])


def test_every_device_that_windows_offers_has_its_full_name_and_sounds(player, plug):
    names = [
        SPEAKERS,
        "Speakers (Realtek High Definition Audio) Rear",
        HEADPHONES,
        HEADPHONES,
        "x" * 30 + " y",
    ]
    system = plug(WINDOWS, *(Hardware(name) for name in names))
    played(player, sound=Sound(np.zeros(10, np.float32), 48000))
    assert player.devices == [*names[:3], f"{HEADPHONES} 2", names[4]]
    for name, hardware in zip(player.devices, system.hardware, strict=True):
        hardware.heard.clear()
        sound = Sound(SECOND.samples, 48000)
        assert not played(player, name, sound).fallback_reason
        assert has_heard(hardware, sound)


@pytest.mark.parametrize("name", [f"{SPEAKERS[:31]} (MME)", f"{SPEAKERS} (Windows DirectSound)"])
def test_a_device_chosen_in_an_older_release_is_found(player, plug, name):
    plug(WINDOWS, speakers := Hardware(SPEAKERS), Hardware(HEADPHONES))
    assert not played(player, name).fallback_reason
    assert has_heard(speakers)
    assert player.present_name(name) == SPEAKERS


def test_a_device_that_refuses_the_rate_gets_the_same_pitch_at_its_own(player, plug):
    plug(MACOS, only := Hardware("Only", channels=1, only_rate=48000))
    assert played(player, sound=render(ka())).is_resampled
    assert has_heard(only, render(ka(), rate=48000))


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"is_busy": True}, "failed: Device unavailable"),
        ({"frames_left": 0}, "is not connected"),
        ({"frames_left": 1}, "failed: it has stopped"),
    ],
)
def test_the_default_stands_in_for_a_failed_device_until_that_works(player, plug, fault, reason):
    system = plug(MACOS, Hardware(HEADPHONES, **fault), speakers := Hardware(SPEAKERS))
    assert played(player, HEADPHONES).completed
    assert has_heard(speakers)
    assert player.fallback_message.startswith(f"{HEADPHONES} {reason}")
    assert player.fallback_message.endswith(f"so {SPEAKERS} plays")
    system.hardware[0] = Hardware(HEADPHONES)
    played(player, HEADPHONES)
    assert (has_heard(system.hardware[0]), player.fallback_message) == (True, "")


def test_a_failed_default_is_named(player, plug):
    plug(MACOS, Hardware(SPEAKERS, is_busy=True))
    assert played(player).error_message == f"{SPEAKERS} failed: Device unavailable"


@pytest.mark.parametrize("frames", [15_000, 22_000])
def test_a_sound_ends_when_its_device_is_unplugged_and_the_next_is_heard(player, plug, frames):
    plug(MACOS, speakers := Hardware(SPEAKERS), Hardware(HEADPHONES, frames_left=frames))
    playing = played(player)
    assert (playing.completed, speakers.heard) == (False, [])
    assert "unplugged" in playing.error_message
    assert played(player).completed
    assert has_heard(speakers)


@pytest.mark.parametrize("method", ["start", "write", "stop", "close"])
def test_a_hung_driver_is_left_behind_and_portaudio_is_not_restarted_under_it(
    player, plug, monkeypatch, method
):
    monkeypatch.setattr(port_audio, "HANG_DURATION", 0.3)
    plug(MACOS, speakers := Hardware(SPEAKERS), headphones := Hardware(HEADPHONES, hangs_in=method))
    played(player)
    headphones.frames_left, speakers.heard = 0, []
    assert played(player).completed
    assert has_heard(speakers)


def test_a_slow_list_is_kept_for_a_while_but_renewed_after_a_failure(player, plug, monkeypatch):
    monkeypatch.setattr(port_audio, "_QUICK_SCAN_DURATION", 0)
    monkeypatch.setattr(port_audio, "_AGE_PER_SCAN_DURATION", 1e12)
    system = plug(WINDOWS, speakers := Hardware(SPEAKERS))
    played(player)
    system.hardware.append(Hardware(HEADPHONES))
    assert played(player).used_device == SPEAKERS
    speakers.frames_left = 0
    playing = played(player)
    assert (playing.used_device, playing.fallback_reason, playing.completed) == (HEADPHONES, "", True)


@pytest.mark.parametrize("apis", [MACOS, WINDOWS])
def test_a_new_microphone_is_used_and_what_it_gave_is_kept_when_it_is_unplugged(player, plug, apis):
    system = plug(apis, speakers := Hardware(SPEAKERS), Hardware("Built-in", "input"))
    player.look_for_devices()
    system.hardware.append(Hardware("Headset", "input", frames_left=9700))
    take = player.record()
    player.look_for_devices()
    assert take.finished.wait(60)
    assert take.sound.samples.tolist() == [0.25] * 9600
    assert take.error_message == "Headset failed: it has stopped, and may have been unplugged"
    played(player)
    assert has_heard(speakers)


HUNG_AT_EXIT = """
import atexit, sys, time
from editor.playback.player import Player
from synthcore import render
from tests.support.sketches import ka
from tests.support.sound_devices import MACOS, Hardware, SoundDevices

system = sys.modules["sounddevice"] = SoundDevices(MACOS, Hardware("Speakers", hangs_in="write"))
system._exit_handler = atexit.register(system.released.wait)
player = Player()
player.play(render(ka()), "")
while not system.streams:
    time.sleep(0.001)
while not system.streams[0].is_in_use:
    time.sleep(0.001)
player.close()
"""


def test_the_program_ends_although_a_driver_hangs():
    assert subprocess.run([sys.executable, "-c", HUNG_AT_EXIT], timeout=60).returncode == 0


@pytest.fixture
def with_real_player(plug, program):
    """The program with the real player, and headphones as the default."""
    program.player.close()
    program.player = Player(program)
    return plug(MACOS, Hardware(SPEAKERS), Hardware(HEADPHONES))


def test_the_form_follows_the_devices_and_the_status_bar_names_a_stand_in(with_real_player, ui, program):
    ui.command("device")
    with_real_player.hardware.insert(0, dock := Hardware("Dock"))
    program.player.look_for_devices()
    ui.wait_until(lambda: ui.form.widgets["device"].findText("Dock") > 0)
    ui.fill(device="Dock")
    dock.frames_left = 0
    ui.keys("Space")
    ui.wait_until(ui.window.status.audio.isVisible)
    assert ui.window.status.audio.text() == f"Dock is not connected, so {HEADPHONES} plays"
    ui.command("device")
    assert ui.form.widgets["device"].currentText() == "Dock, not connected"
    ui.form.reject()


@pytest.mark.parametrize(
    ("chosen", "frames_left", "message"),
    [
        ("", 0, f"the sound has moved from {HEADPHONES} to {SPEAKERS}"),
        (HEADPHONES, 0, f"{HEADPHONES} is not connected"),
        (HEADPHONES, 100, f"{HEADPHONES} failed: it has stopped"),
    ],
)
def test_try_it_stops_and_counts_no_trial_once_the_headphones_are_gone(
    with_real_player, program, qtbot, monkeypatch, chosen, frames_left, message
):
    monkeypatch.setattr(trial_runner, "FIRST_PAUSE_MS", 0)
    monkeypatch.setattr(trial_runner, "PAUSE_MS", 0)
    program.preferences.change(device=chosen)
    design = Design(load(example_path("ba.fsketch")), (VoiceOnsetTime(3, 0.01, 0.05, labels=("ba", "pa")),))
    runner = trial_runner.TrialRunner(design, program.player, program.preferences, program)
    runner.changed.connect(lambda: runner.answer(runner.task.answers["f"]))
    runner.answered.connect(lambda: setattr(with_real_player.hardware[1], "frames_left", frames_left))
    runner.start("identification")
    qtbot.waitUntil(lambda: not runner.is_running, timeout=60_000)
    runner.jobs.close()
    assert message in runner.error_message
    assert runner.done == 1
