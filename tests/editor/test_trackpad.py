"""Wheel and gesture events as Qt makes them on macOS and on Windows."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice, QWheelEvent
from PySide6.QtWidgets import QApplication

from synthcore.model.sketch import neutral_vowel
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph
from tests.support.driver import ALT, CONTROL, NONE, SHIFT

Phase, Gesture = Qt.ScrollPhase, Qt.NativeGestureType
JITTER = (1, -2, 0, 2, -1, 3, 1, -1, 2, 1)


def wheel(area, x, angle, pixels=(0, 0), phase=Phase.NoScrollPhase, modifiers=NONE):
    place = QPointF(x, area.height() / 2)
    event = QWheelEvent(
        place, area.mapToGlobal(place), QPoint(*pixels), QPoint(*angle),
        Qt.MouseButton.NoButton, modifiers, phase, False,
    )  # fmt: skip
    QApplication.sendEvent(area.viewport(), event)


def mac_swipe(area, x, moves, coasting=(), modifiers=NONE):
    """A move on both axes is followed by an empty event."""
    phases = [Phase.ScrollUpdate] * len(moves) + [Phase.ScrollMomentum] * len(coasting)
    wheel(area, x, (0, 0), phase=Phase.ScrollBegin, modifiers=modifiers)
    for (across, down), phase in zip([*moves, *coasting], phases, strict=True):
        wheel(area, x, (2 * across, 2 * down), (across, down), phase, modifiers)
        if across and down:
            wheel(area, x, (0, 0), phase=phase, modifiers=modifiers)
    wheel(area, x, (0, 0), phase=Phase.ScrollEnd, modifiers=modifiers)


def gesture(ui, lane, x, kind, value=0.0):
    """The event goes to the window, with its position there."""
    on_screen = lane.mapToGlobal(QPointF(x, lane.height() / 2))
    place, device = ui.window.mapFromGlobal(on_screen), QPointingDevice.primaryPointingDevice()
    event = QNativeGestureEvent(kind, device, 2, place, place, on_screen, value, QPointF())
    QApplication.sendEvent(ui.window.windowHandle(), event)


@pytest.fixture
def lane(ui):
    ui.load(neutral_vowel(2.0))
    ui.timeline.set_view(0.9, 1.1)
    return ui.lane("F2")


@pytest.mark.parametrize("x", [10, 400])
def test_the_sound_follows_a_sideways_swipe_and_coasts_on(ui, lane, x):
    under_fingers, shown = lane.coords.time(500), (lane.low, lane.high)
    mac_swipe(lane, x, [(-10, stray) for stray in JITTER], coasting=[(-6, 1), (-3, 0), (-1, 1)])
    assert lane.coords.x(under_fingers) == pytest.approx(500 - 110)
    assert (lane.low, lane.high) == shown


def test_on_windows_the_strays_come_as_events_of_their_own(ui, lane):
    for stray in JITTER:
        wheel(lane, 400, (-24, 0))
        wheel(lane, 400, (0, 4 * stray))
    assert ui.timeline.start == pytest.approx(0.9 + 2 * 0.02)
    wheel(lane, 400, (0, 120))  # A mouse's notch is never a stray.
    assert ui.timeline.start == pytest.approx(0.9 + 0.02)


@pytest.mark.parametrize(
    ("angle", "pixels", "modifiers"),
    [
        ((0, -120), (0, -2), NONE),
        ((-120, 0), (-2, 0), SHIFT),
        ((0, -120), (0, 0), SHIFT),
        ((-120, 0), (0, 0), ALT),
    ],
)
def test_a_notch_scrolls_a_tenth_of_the_view_on_every_system(ui, lane, angle, pixels, modifiers):
    wheel(lane, 400, angle, pixels, modifiers=modifiers)
    assert ui.timeline.start == pytest.approx(0.92)


def test_a_zoom_by_swiping_stops_with_the_fingers(ui, lane):
    mac_swipe(lane, 400, [(stray, 6) for stray in JITTER[2:]] + [(0, 12)], [(0, 30)] * 9, CONTROL)
    assert ui.timeline.view_length == pytest.approx(0.2 / 1.3)
    span = lane.high - lane.low
    mac_swipe(lane, 10, [(stray, 6) for stray in JITTER], [(0, 30)] * 9)
    assert lane.high - lane.low == pytest.approx(span / 1.15)


def test_a_pinch_zooms_at_the_pointer_and_a_double_tap_zooms_in_and_out(ui, lane):
    ui.window.centralWidget().setContentsMargins(80, 0, 0, 0)
    ui.settle()
    time = lane.coords.time(400)
    for kind, value in ((Gesture.BeginNativeGesture, 0), *[(Gesture.ZoomNativeGesture, 0.25)] * 2):
        gesture(ui, lane, 400, kind, value)
    assert (ui.timeline.view_length, lane.coords.time(400)) == pytest.approx((0.2 / 1.25**2, time))
    lengths = []
    for selection in ((0, 0), (0, 0), (0, 0), (0.1, 1.5)):
        ui.timeline.select(*selection)
        gesture(ui, lane, 400, Gesture.SmartZoomNativeGesture)
        lengths.append(ui.timeline.view_length)
    assert lengths == pytest.approx([2, 0.5, 2, 1.4])


def test_the_cards_of_a_set_follow_the_fingers(ui, sets):
    ui.document.replace(Design(neutral_vowel(0.05), (Morph(60, neutral_vowel(0.06)),), tokens=5), "set")
    grid = ui.window.step_strip.grid
    ui.wait_until(lambda: grid.table and grid.verticalScrollBar().maximum())
    across, down = grid.horizontalScrollBar(), grid.verticalScrollBar()
    first, second, *_ = grid.cards().values()
    mac_swipe(grid, 300, [(-20, stray) for stray in JITTER])
    assert (across.value(), down.value()) == (columns := 200 // (second.left() - first.left()), 0)
    mac_swipe(grid, 300, [(stray, -20) for stray in JITTER])
    assert (across.value(), down.value()) == (columns, 2)
