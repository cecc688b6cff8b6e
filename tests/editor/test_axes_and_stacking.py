"""How the tracks of a sentence look, which of them a press takes, and how their axes give way."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QImage, QPainter

from editor.views.shown_values import values_to_show
from synthcore import Track
from synthcore.model.edits import time as time_edits
from synthcore.model.reference import Contour, RecordingLink
from tests.support.driver import SHIFT
from tests.support.sketches import steady
from tests.support.spoken import recorded, scaled, word

TIMES = np.linspace(0, 2, 101)


def phrase(**tracks):
    """A pause until 0.4 s, and then a voice."""
    usual = {"Av": ([0.4, 0.42], [0, 16000]), "F0": ([0, 0.6, 1.0, 1.4, 2], [120, 100, 140, 100, 100])}
    return steady(2, rate=16000, **usual | tracks)


def colour_at(ui, lane, place):
    return lane.viewport().grab().toImage().pixelColor(lane.mapFrom(ui.window, place))


def difference(one, other):
    return int(np.abs(np.subtract(one.getRgb(), other.getRgb())).sum())


def strength(ui, name, ms):
    """Return how much of its colour a line has on the screen, from 0 to 1."""
    lane = ui.lane(name)
    colour, blank = lane.theme.track(name), lane.theme.background
    seen = [colour_at(ui, lane, ui.at(name, ms) + QPoint(0, down)) for down in (-1, 0, 1)]
    return max(difference(pixel, blank) for pixel in seen) / difference(colour, blank)


def over_spectrogram(ui, ms, hz):
    lane = ui.stack.spectrogram
    return lane.mapTo(ui.window, lane.coords_of("F0").point(ms / 1000, hz).toPoint())


def test_tracks_are_faint_in_silence_and_behind_the_current_one_until_it_is_dropped(ui):
    ui.load(phrase(An=([0], [0]), aF1=([0], [0.25])))
    assert strength(ui, "F0", 200) < 0.4 < 0.9 < strength(ui, "F0", 1700)
    ui.drag(ui.at("F0", 200), ui.at("F0", 200, 140))
    assert ui.sketch.tracks["F0"].at(0.2) == pytest.approx(140, abs=3)
    lane = ui.lane("aF2")
    name = lane.mapTo(
        ui.window, QPoint(round(lane.plot_rect.right()) + 20, round(float(lane.coords.y(0.25))))
    )
    for way_back in (lambda: ui.keys("Esc", "Esc", "Esc"), lambda: (ui.command("pick_aF1"), ui.click(name))):
        ui.command("pick_aF2")
        assert strength(ui, "aF1", 1700) < 0.6 < 0.9 < strength(ui, "aF2", 1700)
        way_back()
        assert min(strength(ui, "aF1", 1700), strength(ui, "aF2", 1700)) > 0.9


@pytest.mark.parametrize("current", [None, "Av", "An"])
def test_a_press_takes_the_track_whose_colour_is_under_the_mouse(ui, current):
    ui.load(steady(2, rate=16000, Av=([0, 1, 2], [5000] * 3), An=([0, 1.5, 2], [5000, 5000, 5000])))
    lane, taken = ui.lane("Av"), set()
    for ms, right, down in [(ms, x, y) for ms in (1000, 1500) for x in (-7, 0, 12) for y in (-3, -1, 0, 2)]:
        ui.workspace.controls.pick(current) if current else ui.workspace.controls.drop_current_track()
        ui.document.select({})
        ui.timeline.set_cursor(None)
        lane.hover(None)
        place = ui.at("Av", ms) + QPoint(right, down)
        seen = [n for n in lane.names if difference(colour_at(ui, lane, place), lane.theme.track(n)) < 30]
        ui.click(place)
        if seen or right:  # Beside two lines, it is the one that covers the other.
            assert [ui.workspace.controls.current_track] == (seen or [current or "An"]), (ms, right, down)
        taken.update(seen)
    assert taken == ({current} if current else {"Av", "An"})


def test_a_locked_track_lies_beneath_one_that_it_coincides_with(ui):
    ui.load(steady(2, rate=16000, F2=2000, F3=2000))
    ui.workspace.controls.set_flag("F3", "locked", True)
    lane, place = ui.stack.spectrogram, ui.at("F2", 700)
    seen = colour_at(ui, lane, place)
    assert difference(seen, lane.theme.track("F2")) < difference(seen, lane.theme.track("F3"))
    ui.drag(place, place - QPoint(0, 20))
    assert ui.sketch.tracks["F2"].lowest > ui.sketch.tracks["F3"].highest == 2000


def test_matched_amplitudes_are_spread_out_and_only_painted_points_are_taken(ui, tmp_path):
    wavy = {f"aF{n}": (TIMES, 0.5 / 2.4**n * (1 + 0.1 * np.sin(9 * TIMES))) for n in range(6)}
    wavy["aF1"][1][5] = 4  # In the pause.
    ui.load(replace(phrase(**wavy), recording=RecordingLink(tmp_path / "absent.wav")))
    ui.command("pick_aF2")
    ui.settle()
    lane = ui.lane("aF2")
    assert lane.coords.value(lane.plot_rect.top()) == pytest.approx(1)
    assert np.diff([ui.at(name, 1000).y() for name in wavy]).min() >= 5
    assert [text for _, text in lane.coords.value_ticks(30)] == ["1", "0.1", "0.01"]
    ui.click(ui.at("aF4", 1000))
    assert (ui.workspace.controls.current_track, ui.selected) == ("aF4", {})
    ui.drag(ui.at("aF0", 990, 0.95), ui.at("aF0", 1010, 0), modifiers=SHIFT)
    assert ui.selected == {"aF4": [50]}


def test_a_stroke_past_either_edge_keeps_the_shape_that_the_hand_drew(ui):
    ui.load(phrase())
    ui.keys("P")
    lane, times = ui.lane("F0"), np.linspace(800, 1900, 23)
    pressed, wanted = lane.coords, np.interp(times, [800, 1100, 1700, 1900], [120, 35, 300, 150])
    places = [ui.at("F0", ms, hz) for ms, hz in zip(times, wanted, strict=True)]
    ui.press(places[0])
    for place, hz in zip(places[1:], wanted[1:], strict=True):
        ui.move(place)
        assert (lane.low, lane.high) == pytest.approx((min(hz, pressed.low), max(hz, pressed.high)), abs=3)
    ui.release(places[-1])
    track = ui.sketch.tracks["F0"]
    assert track.at(times / 1000) == pytest.approx(wanted, abs=6)
    assert lane.low <= track.lowest < track.highest <= lane.high


def test_an_axis_gives_way_to_a_lifted_stretch_and_comes_back_with_esc(ui):
    ui.load(phrase())
    lane, target = ui.lane("F0"), ui.at("F0", 700, 155)
    before = lane.low, lane.high
    ui.select_time(500, 1500)
    ui.press(ui.at("F0", 700))
    for _ in range(3):
        ui.move(target)
        assert lane.high == ui.sketch.tracks["F0"].highest == pytest.approx(185, abs=4)
    ui.keys("Esc")
    ui.release(target)
    assert (lane.low, lane.high) == before


def test_octave_errors_and_clicks_do_not_set_the_range_but_a_question_does(ui, monkeypatch):
    times = np.arange(200) / 100
    pitch, level = np.interp(times, [1.7, 2], [110, 230]), np.full(200, 9000.0)
    pitch[50:70], pitch[100:105], level[80:83] = 440, 55, 90_000
    dots = {"F0": Contour(times, pitch), "An": Contour(times, level)}
    ui.load(phrase())
    monkeypatch.setattr(type(ui.workspace), "dots", dots)
    shown = values_to_show(ui.workspace, ["F0"], {})
    assert (min(shown), max(shown), max(values_to_show(ui.workspace, ["An"], {}))) == (100, 226, 9000)


def test_in_semitones_points_move_by_equal_intervals(ui):
    ui.load(phrase())
    ui.command("semitones")
    lane = ui.lane("F0")
    assert (lane.coords.value(lane.plot_rect.top()), "st" in lane.label) == (
        100 * 2 ** (lane.high / 12),
        True,
    )
    ui.move(ui.at("F0", 1000))
    assert "F0 140 Hz (5.8 st)" in ui.window.status.readout.text()
    ui.drag(ui.at("F0", 800), ui.at("F0", 800, 150))
    low, high = ui.sketch.tracks["F0"].values[1:3]
    assert (low, high / low) == (pytest.approx(125, abs=3), pytest.approx(1.4))
    ui.keys("Shift+Up")
    assert ui.sketch.tracks["F0"].values[1:3] == pytest.approx(np.array([low, high]) * 2 ** (1 / 12))
    ui.click(ui.at("F0", 2000))
    ui.type("-12 st")
    ui.keys("Return")
    assert (ui.points("F0")[-1], lane.low <= -12) == ((2000, 50), True)


def test_f0_is_edited_over_the_spectrogram_on_its_own_axis(ui):
    ui.load(before := phrase(F2=([0, 1, 2], [1500] * 3)))
    ui.command("pitch_on_spectrogram")
    lane, peak = ui.stack.spectrogram, over_spectrogram(ui, 1000, 140)
    assert colour_at(ui, lane, peak) == lane.theme.track("F0")
    ui.drag(peak, over_spectrogram(ui, 1000, 130))
    assert ui.points("F0")[2] == (1000, pytest.approx(130, abs=1))
    ui.drag(over_spectrogram(ui, 500, 158), over_spectrogram(ui, 1200, 62), modifiers=SHIFT)
    assert ui.selected == {"F0": [1, 2]}
    ui.double_click(over_spectrogram(ui, 300, 80))
    assert ui.points("F0")[1] == (pytest.approx(300, abs=3), pytest.approx(80, abs=1))
    ui.keys("P")
    ui.drag(over_spectrogram(ui, 1600, 100), over_spectrogram(ui, 1900, 175))
    assert ui.sketch.tracks["F0"].highest == pytest.approx(175, abs=1)
    assert (ui.lane("F0").high > 175, lane.high) == (True, 5000)
    assert ui.sketch.with_tracks(F0=before.tracks["F0"]) == before


def test_a_strip_is_painted_as_it_is_in_the_whole_lane(ui):
    ui.load(phrase(F2=(TIMES, 1500 + 300 * np.sin(20 * TIMES))))
    ui.document.preview(ui.sketch.with_tracks(F2=Track(TIMES, 1600 + 400 * np.cos(30 * TIMES))))
    lane, pictures = ui.stack.spectrogram, []
    strip = QRect(lane.coords.point(0.35, 0).toPoint().x(), 0, 60, lane.height())
    for clip in (lane.rect(), strip):
        pictures.append(QImage(lane.size(), QImage.Format.Format_RGB32))
        pictures[-1].fill(0)
        with QPainter(pictures[-1]) as painter:
            painter.setClipRect(clip)
            lane.tracks.paint(painter, lane.coords, lane.theme, figure=False)
    whole, part = (np.frombuffer(p.copy(strip).bits().tobytes(), np.uint8).astype(int) for p in pictures)
    assert np.abs(whole - part).max() < 16 < whole.std()


def test_the_caption_calls_a_real_voice_edited_only_if_it_is(ui, monkeypatch):
    captions, unedited = [], recorded(word())
    monkeypatch.setattr(
        "editor.views.spectrogram_lane.paint_boxed_text", lambda _, at, text, *rest: captions.append(text)
    )
    for sketch, caption in (
        (unedited, "Unedited"),
        (scaled(unedited, "F0", 1.2), "Edited"),
        (time_edits.delete(unedited, 0.3, 0.4), "Edited"),
    ):
        ui.load(sketch)
        ui.wait_until(lambda: ui.settle().recorded)
        ui.stack.spectrogram.grab()
        assert captions[-1] == caption
