from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from editor.workers import renderer
from editor.workers.render_result import build_result
from synthcore import Track, render
from tests.benchmarks.render import moving_sketch
from tests.support.spoken import recorded, word


@pytest.fixture
def restless(monkeypatch):
    """The mouse never rests for long enough to bring the exact sound."""
    monkeypatch.setattr(renderer, "_REST_TIME", 60)


def lift_middle_point(ui, name, pixels=(8, 20, 30)):
    """Drag without releasing, and return the draft of the last move and the mouse's place."""
    times = ui.sketch.tracks[name].times
    ui.command(f"pick_{name}")
    start = ui.at(name, 1000 * times[len(times) // 2])
    ui.press(start)
    ui.settle()
    for step in pixels:
        ui.move(start - QPoint(0, step))
        ui.wait_until(lambda: ui.stack.waveform.rendered.request.sketch is ui.sketch)
    return ui.stack.waveform.rendered, start - QPoint(0, step)


def distance(one, other, columns):
    return np.abs(one.image.astype(int) - other.image)[:, columns].mean()


SKETCHES = {
    "sinusoids": lambda: moving_sketch(0.9),
    "natural": lambda: replace(moving_sketch(0.9), amplitudes="natural"),
    "klatt": lambda: replace(moving_sketch(0.9), voice="klatt", noise="klatt"),
}


@pytest.mark.parametrize("name", ["F2", "F0"])
@pytest.mark.parametrize("kind", SKETCHES)
def test_a_draft_looks_like_the_exact_sound_and_release_brings_that(ui, restless, program, kind, name):
    sketch = SKETCHES[kind]()
    ui.load(sketch.with_tracks(An=Track([0], [0])))
    before = ui.settle()
    draft, place = lift_middle_point(ui, name)
    assert ui.window.renderer.latest.request.sketch is before.request.sketch
    sound = render(ui.sketch)
    settings = replace(draft.request.settings, top_db=before.picture.top_db)
    exact = build_result(replace(draft.request, settings=settings), sound)
    assert distance(draft, exact, slice(None)) < distance(before, exact, slice(None)) / 4
    assert np.abs(draft.outline.values - exact.outline.values).max() < 0.05 * sound.peak
    assert not program.player.heard
    ui.release(place)
    result = ui.settle()
    assert ui.stack.waveform.rendered is result
    assert np.array_equal(result.sound.samples, sound.samples)
    assert np.array_equal(result.image, build_result(result.request, sound).image)
    assert np.array_equal(program.player.heard[0].sound.samples, sound.samples)


@pytest.mark.parametrize("mode", ["synthesis", "difference"])
def test_a_real_voice_is_drafted_too(ui, restless, mode):
    ui.load(recorded(word()))
    ui.wait_until(lambda: ui.settle().recorded)
    ui.command(f"picture_{mode}")
    ui.select_time(300, 500)
    before, start = ui.settle(), ui.at("F2", 400)
    ui.press(start)
    for step in (5, 30):  # The first move also adds points at the selection's edges.
        ui.move(start + QPoint(0, step))
        ui.wait_until(lambda: ui.stack.waveform.rendered.request.sketch is ui.sketch)
    draft = ui.stack.waveform.rendered
    assert draft.redrawn_span == pytest.approx((0.3, 0.5), abs=0.03)
    exact = build_result(draft.request, render(ui.sketch))
    assert distance(draft, exact, draft.redrawn) < distance(before, exact, draft.redrawn) / 4


def test_a_move_in_a_sentence_synthesises_only_the_stretch_that_it_changes(ui, restless, monkeypatch):
    ui.load(moving_sketch(10, 300))
    lengths = []

    def draft_samples(sketch, part, wanted, between, real=renderer.draft_samples):
        lengths.append(len(wanted) / sketch.rate)
        return real(sketch, part, wanted, between)

    monkeypatch.setattr(renderer, "draft_samples", draft_samples)
    monkeypatch.setattr(renderer, "render_in_steps", None)
    before = ui.settle()
    draft, place = lift_middle_point(ui, "F2")
    assert lengths
    assert max(lengths) < 0.25
    assert 0 < len(draft.redrawn) < 25
    ui.keys("Esc")
    ui.release(place)
    assert np.array_equal(ui.settle().image, before.image)
    assert ui.stack.waveform.rendered.redrawn is None


def test_the_exact_pictures_come_when_the_mouse_rests(ui):
    ui.load(moving_sketch(2))
    lift_middle_point(ui, "F2")
    assert np.array_equal(ui.settle().sound.samples, render(ui.sketch).samples)
    assert ui.document.is_previewing


def test_playing_during_a_drag_plays_the_exact_sound(ui, restless, program):
    ui.load(moving_sketch(0.9))
    lift_middle_point(ui, "F2")
    ui.keys("Shift+Space")
    ui.wait_until(lambda: program.player.heard)
    assert ui.document.is_previewing
    assert np.array_equal(program.player.heard[0].sound.samples, render(ui.sketch).samples)


def test_selecting_time_analyses_nothing_anew(ui):
    before = ui.settle()
    ui.select_time(40, 120)
    assert ui.settle().image is before.image
    assert ui.settle().request.slice_time != before.request.slice_time


def pixels(pixmap):
    image = pixmap.toImage().convertToFormat(QImage.Format.Format_RGB32)
    return np.array(image.constBits(), dtype=int).reshape(image.height(), -1, 4)[:, :, :3]


def stale_pixels(ui):
    """Count the pixels of the lanes that a whole repaint would give another colour."""
    QApplication.processEvents()
    screen, box = ui.window.screen(), QRect(ui.stack.mapTo(ui.window, QPoint()), ui.stack.size())
    shown = pixels(screen.grabWindow(ui.window.winId()).copy(box))
    differs = np.abs(shown - pixels(ui.stack.grab())).max(axis=2) > 60
    return int(differs[: ui.stack.ruler.y()].sum())  # A tick on a pixel's very edge may fall either way.


@pytest.mark.parametrize(("name", "index"), [("F2", 0), ("F2", 9), ("F2", -1), ("F0", 5), ("Av", -2)])
def test_repainting_in_strips_leaves_nothing_behind(ui, restless, name, index):
    ui.load(replace(moving_sketch(2), amplitudes="natural"))
    ui.command("pitch_on_spectrogram")
    ui.command("pick_aF1")
    ui.command(f"pick_{name}")
    ui.settle()
    start = ui.at(name, 1000 * ui.sketch.tracks[name].times[index])
    ui.press(start)
    for step in ((0, 6), (-12, 14), (14, -9), (3, 12)):
        before = ui.sketch
        ui.move(start + QPoint(*step))
        ui.wait_until(lambda: ui.stack.waveform.rendered.request.sketch is ui.sketch)
        assert ui.sketch is not before
        assert stale_pixels(ui) == 0


def test_that_count_notices_a_strip_that_is_not_repainted(ui, restless, monkeypatch):
    ui.load(moving_sketch(2))
    monkeypatch.setattr(type(ui.stack.waveform), "redraw_span", lambda *_: None)
    lift_middle_point(ui, "Av")
    assert stale_pixels(ui) > 20
