import threading

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QTextBrowser

from editor.workers import renderer
from synthcore import render
from synthcore.model.parameters import PARAMETERS
from tests.support.sketches import ONE_FORMANT, ka, steady


@pytest.fixture
def held(monkeypatch):
    """Holds the renderer at the start of a sound, and lists the sketches it began."""

    class Held:
        began, waiting, go = [], threading.Event(), threading.Event()

    def render_in_steps(sketch, *rest, real=renderer.render_in_steps):
        Held.began.append(sketch)
        Held.waiting.set()
        assert Held.go.wait(30)
        return real(sketch, *rest)

    monkeypatch.setattr(renderer, "render_in_steps", render_in_steps)
    yield Held
    Held.go.set()


def test_the_window_never_waits_and_the_newest_request_wins(ui, held, program):
    ui.press(ui.at("F2", 55))
    ui.move(ui.at("F2", 55, 1400))
    assert held.waiting.wait(30)
    for hz in range(1500, 2100, 100):
        ui.move(ui.at("F2", 55, hz))
        assert ui.points("F2")[2][1] == pytest.approx(hz, abs=20)
    ui.release(ui.at("F2", 55, 2000))
    assert not program.player.heard
    held.go.set()
    assert np.array_equal(ui.settle().sound.samples, render(ui.sketch).samples)
    assert len(held.began) == 2
    assert np.array_equal(program.player.heard[0].sound.samples, render(ui.sketch).samples)


def test_a_long_render_gives_way_to_a_newer_sketch(ui, held, monkeypatch):
    monkeypatch.setattr(renderer, "_MAX_STALE_RENDER_TIME", -1)
    shown = []
    ui.window.renderer.done.connect(lambda result: shown.append(result.sound.duration))
    ui.document.replace(steady(600), "long")
    assert held.waiting.wait(30)
    ui.document.replace(steady(1), "short")
    held.go.set()
    ui.settle()
    assert (held.began[0].duration, 600 in shown, shown[-1]) == (600, False, 1)


def test_zooming_makes_a_sharp_picture_without_a_new_sound(ui):
    sound = ui.settle().sound
    ui.timeline.set_view(0.1, 0.103)
    result, plot = ui.settle(), ui.stack.spectrogram.plot_rect
    assert result.sound is sound
    assert result.image.shape == (plot.height(), plot.width())
    assert result.outline.is_every_sample


def test_period_marks_stand_where_the_voice_is(ui):
    ui.load(steady(0.05, F0=100, Av=([0.013, 0.013], [0, 9000])))
    assert ui.settle().period_starts == pytest.approx([0.013, 0.023, 0.033, 0.043])


def test_the_slice_and_the_picture_follow_the_cursor_and_the_settings(ui):
    ui.click(ui.across(ui.stack.waveform, 130))
    ui.command("spectrogram")
    ui.fill(ceiling_hz=1000, window_ms=30, dynamic_range_db=70)
    result = ui.settle()
    hz, level = result.slices.synthesis
    assert result.request.slice_time == pytest.approx(0.13, abs=3e-4)
    assert hz[level.argmax()] == pytest.approx(800, abs=60)
    assert (ui.stack.spectrogram.high, result.request.settings.dynamic_range_db) == (1000, 70)


def test_the_window_fits_a_small_screen_with_the_table_open(ui):
    ui.keys("F9")
    ui.settle()
    least = ui.window.minimumSizeHint()
    assert (least.width() <= 1000, least.height() <= 690) == (True, True)


def test_the_lanes_follow_the_theme(ui):
    for theme, background in (("dark", "#15171b"), ("light", "#ffffff")):
        ui.command(f"theme={theme}")
        QApplication.processEvents()
        assert ui.lane("F0").grab().toImage().pixelColor(1, 1).name() == background


def test_help_lists_the_keys_and_every_parameter(ui):
    ui.command("keys")
    ui.command("parameters")
    keys, parameters = (page.toPlainText() for page in ui.window.findChildren(QTextBrowser))
    assert "Ctrl+Alt+T" in keys
    assert all(parameter.explanation in parameters for parameter in PARAMETERS.values())
    assert ui.sketch == ka()


def test_the_screen_shows_the_newest_spectrogram(ui):
    def darkness(hz):
        image = ui.window.screen().grabWindow(ui.window.winId()).toImage()
        return np.mean([255 - image.pixelColor(ui.at("F1", ms, hz)).lightness() for ms in range(100, 140)])

    for f2, blank in ((1500, 2500), (2500, 1500)):
        ui.load(steady(0.2, F2=f2, **ONE_FORMANT | {"aF1": 0, "aF2": 0.5}))
        QApplication.processEvents()
        assert darkness(f2 + 100) > 100 + darkness(blank + 100)
