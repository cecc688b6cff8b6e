"""The recording's picture, sound, dots and labels after edits of time, and the dots of the levels."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

from editor.state import level_dots
from editor.state.overlay import Overlay
from synthcore import Track
from synthcore.engines.sounding_levels import rms_per_unit
from synthcore.model.edits import time as time_edits
from synthcore.model.edits import tracing
from synthcore.model.edits.engine_choice import with_engines
from synthcore.model.reference import INTENSITY, Contour, RecordingLink
from tests.support.recordings import write_text_grid
from tests.support.sketches import steady
from tests.support.spoken import recorded, word

LABELS = [
    (0, 0.1, ""),
    (0.1, 0.25, "s"),
    (0.25, 0.6, "e"),
    (0.6, 0.7, ""),
    (0.7, 0.73, "t"),
    (0.73, 0.85, ""),
]


def measured(ui):
    ui.wait_until(lambda: not ui.window.overlay_loader.jobs.is_running)
    return ui.settle()


@pytest.fixture(params=["sinusoids", "recorded"])
def labelled(request, ui, tmp_path):
    soundfile.write(tmp_path / "set.wav", word().samples, word().rate, "PCM_16")
    write_text_grid(tmp_path / "set.TextGrid", LABELS)
    ui.window.open_files([tmp_path / "set.wav"])
    ui.activate()
    measured(ui)
    if request.param == "recorded":
        sketch = recorded(word())
        link = replace(ui.sketch.recording, held=sketch.recording.held)
        ui.workspace.edit("Match", replace(sketch, recording=link))
        assert not ui.window.overlay_loader.jobs.is_running
    ui.workspace.preferences.change(play_after_edit=False)


def burst_time(times, values):
    """The burst is the highest peak after the vowel, which has ended 0.2 s before the sound does."""
    late = times > times[-1] - 0.2
    return times[late][np.abs(values[late]).argmax()]


def assert_all_follows(ui, program, shift):
    """Check that the end of the vowel, and the burst after it, have moved by `shift` seconds."""
    shown = ui.settle().recorded
    assert burst_time(shown.outline.times, shown.outline.values) == pytest.approx(0.7 + shift, abs=0.01)
    assert ui.workspace.dots["F0"].times[-1] == pytest.approx(0.6 + shift, abs=0.025)
    assert ui.workspace.dots["Av"].times[-1] == pytest.approx(0.6 + shift, abs=0.025)
    ui.workspace.overlay.set_plays_recording(True)
    ui.click(ui.across(ui.stack.tiers, 715 + 1000 * shift))
    assert ui.timeline.selection == pytest.approx((0.7 + shift, 0.73 + shift))
    heard, burst = program.player.heard[-1].sound.samples, word().samples[11_200:11_680]
    assert np.corrcoef(heard[80:400], burst[80:400])[0, 1] > 0.99


def test_everything_follows_each_edit_of_time_and_its_undo(ui, labelled, program):
    for edit, shift in (
        (lambda sketch: time_edits.stretch(sketch, 0.3, 0.5, 0.4), 0.2),
        (lambda sketch: time_edits.delete(sketch, 0.3, 0.45), -0.15),
        (lambda sketch: time_edits.insert(sketch, 0.25, 0.1, silent=True), 0.1),
        (lambda sketch: time_edits.crop(sketch, 0.2, 0.85), -0.2),
    ):
        ui.workspace.edit("Time", edit(ui.sketch))
        ui.timeline.show_all()
        assert not ui.window.overlay_loader.jobs.is_running
        assert_all_follows(ui, program, shift)
        ui.keys("Ctrl+Z")
        ui.timeline.show_all()
        assert_all_follows(ui, program, 0)


def test_a_dragged_marker_takes_the_recording_along_and_a_dragged_formant_leaves_it(ui, labelled):
    ui.workspace.edit("Markers", time_edits.add_marker(ui.sketch, 0.25, "vowel"))
    ui.drag(*(ui.across(ui.stack.markers, ms) for ms in (250, 300, 350)))
    shown, dots, onset = ui.settle().recorded, ui.workspace.dots, ui.sketch.markers[0].time
    assert onset == pytest.approx(0.35, abs=0.005)
    assert ui.stack.tiers.tiers[0].starts[2] == pytest.approx(onset)
    assert dots["F0"].times[0] == pytest.approx(onset, abs=0.025)
    f2 = ui.sketch.tracks["F2"]
    ui.document.preview(ui.sketch.with_tracks(F2=Track(f2.times, 0.9 * f2.values)))
    assert ui.settle().recorded.picture is shown.picture
    assert ui.workspace.dots is dots


def test_inserted_silence_is_silent_in_the_recording_too(ui, labelled):
    ui.workspace.edit("Insert", time_edits.insert(ui.sketch, 0.4, 0.2, silent=True))
    sound = ui.settle().recorded.sound
    assert np.abs(sound.samples[round(0.43 * sound.rate) : round(0.57 * sound.rate)]).max() < 1e-3


def overlay_of_a_steady_voice():
    overlay, times = Overlay(None), np.arange(0.005, 0.3, 0.01)
    overlay.update(
        contours={
            INTENSITY: Contour(times, np.full(len(times), 70.0)),
            "F0": Contour(times + 0.004, np.full(len(times), 120.0)),
        }
    )
    return overlay, replace(steady(0.3, F0=120, F1=300, F2=800), recording=RecordingLink(None))


def test_a_stretched_vowel_stays_voiced_between_its_frames(qapp):
    overlay, sketch = overlay_of_a_steady_voice()
    dots = overlay.dots(time_edits.stretch(sketch, 0.1, 0.15, 0.25))
    assert (len(dots["Av"].times), len(dots["An"].times)) == (30, 0)


@pytest.mark.parametrize("voice", ["natural", "klatt"])
def test_the_level_dots_lie_where_take_puts_the_track(qapp, monkeypatch, voice):
    overlay, drawn = overlay_of_a_steady_voice()
    natural = replace(drawn, amplitudes="natural").with_tracks(aF1=Track([0], [0.1]))
    sketch = natural if voice == "natural" else replace(with_engines(drawn, "klatt"), klatt_level="source")
    found = [overlay.dots(drawn)["Av"].values[15]]
    for each in (sketch, sketch.with_tracks(F1=Track([0], [700]))):
        found.append(overlay.dots(each)["Av"].values[15])
        taken = tracing.take_tracks(each, overlay.contours(each), ["Av"], (0, 0.3), 0.01, rms_per_unit)
        assert found[-1] == pytest.approx(taken.tracks["Av"].at(0.155), rel=0.001)
    assert len(set(np.round(found, -1))) == 3
    monkeypatch.delattr(level_dots, "rms_per_unit")  # A drag must do without it.
    for preview in (sketch, time_edits.stretch(sketch, 0.1, 0.2, 0.2)):
        assert overlay.dots(preview, is_preview=True)["Av"].values[15] == pytest.approx(found[-1])
