"""Markers and a TextGrid's entries keep their labels where they lie close together in a sentence."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QFontMetrics

from editor.views.figure_export import FigureSettings, export_figure
from editor.views.painting import small_font, spread_boxes
from synthcore import save_sound
from synthcore.model.reference import Tier
from synthcore.model.sketch import Marker, neutral_vowel
from tests.support.driver import ALT
from tests.support.spoken import word

NAMES = ["burst", "voice onset", *(f"landmark number {n}" for n in range(10))]


def figure_texts(ui, path):
    export_figure(ui.workspace, ui.stack, FigureSettings(), path)
    return {text.strip() for text in re.findall(r">([^<>]+)</text>", path.read_text(encoding="utf-8"))}


def test_only_boxes_that_collide_move_and_the_widest_shrink_first():
    assert spread_boxes([50, 200, 202], [18, 58, 58], 0, 400) == [(41, 18), (142, 58), (202, 58)]
    assert [width for _, width in spread_boxes([10, 20, 30], [18, 200, 300], 0, 120)] == [18, 48, 48]


@pytest.mark.parametrize("count", [2, 12])
def test_close_markers_keep_their_names_and_are_handled_by_them(ui, tmp_path, count):
    markers = tuple(Marker(1 + 0.01 * n, name) for n, name in enumerate(NAMES[:count]))
    ui.load(replace(neutral_vowel(3), markers=markers))
    lane = ui.stack.markers
    flags, advance = lane.flags(lane.coords), QFontMetrics(small_font(lane.font())).horizontalAdvance
    assert not any(one.intersects(other) for one, other in combinations(flags.values(), 2))
    for index, marker in enumerate(markers):
        assert flags[index].width() > advance(marker.name)
        assert lane.rect().toRectF().contains(flags[index])
        assert lane.marker_at(flags[index].center()) == index
    assert set(NAMES[:count]) <= figure_texts(ui, tmp_path / "figure.svg")
    second = lane.mapTo(ui.window, flags[1].center().toPoint())
    ui.double_click(second)
    ui.type("voicing")
    ui.keys("Return")
    assert [marker.name for marker in ui.sketch.markers[:2]] == ["burst", "voicing"]
    last = lane.mapTo(ui.window, lane.flags(lane.coords)[count - 1].center().toPoint())
    ui.drag(last, last + QPoint(60, 0), modifiers=ALT)
    moved = markers[-1].time + 60 * lane.coords.seconds_per_pixel
    assert ui.sketch.markers[-1].time == pytest.approx(moved, abs=0.005)


def test_close_points_and_short_intervals_of_a_textgrid_keep_their_labels(ui, tmp_path):
    save_sound(word(), tmp_path / "word.wav")
    ui.window.open_files([tmp_path / "word.wav"])
    ui.wait_until(lambda: ui.workspace.overlay.recording)
    times, edges = np.array([0.3, 0.302, 0.304]), np.array([0, 0.3, 0.304, 0.6])
    points = Tier("events", times, times, ("burst", "voice onset", "H*"), has_intervals=False)
    intervals = Tier("VOT", edges[:-1], edges[1:], ("", "aspiration", ""), has_intervals=True)
    ui.workspace.overlay.update(tiers=(points, intervals))
    ui.settle()
    assert {*points.labels, "aspiration"} <= figure_texts(ui, tmp_path / "figure.svg")
    lane = ui.stack.tiers
    assert lane.entry_at(QPointF(float(lane.coords.x(0.3)) - 50, 6))[1] == 0
