"""Drives a window in this process as a user would, with places given in times and values."""

import threading

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox

from editor.dialogs.form_dialog import FormDialog
from editor.playback.player import Player
from editor.playback.streaming import Playback

LEFT = Qt.MouseButton.LeftButton
NONE = Qt.KeyboardModifier.NoModifier
SHIFT, CONTROL, ALT = (
    getattr(Qt.KeyboardModifier, f"{name}Modifier") for name in ("Shift", "Control", "Alt")
)


class ListeningPlayer(Player):
    """Keeps what it is asked to play. A sound lasts until the test ends it."""

    def __init__(self, parent=None):
        super().__init__(parent)
        self.heard = []

    def look_for_devices(self):
        self.devices = ["Speakers (ALSA)", "Headphones (ALSA)"]

    def play(self, sound, device):
        self.heard.append(Playback(sound, device))
        return self.heard[-1]

    def finish(self):
        self.heard[-1].completed = True
        self.heard[-1].finished.set()


class Driver:
    """Sends mouse and key events to a main window, and reads its state."""

    def __init__(self, window):
        self.window, self.stack, self.workspace = window, window.stack, window.workspace
        self.document, self.timeline = self.workspace.document, self.workspace.timeline

    @property
    def sketch(self):
        return self.document.sketch

    @property
    def selected(self):
        return {name: at.tolist() for name, at in self.document.selected_points.items()}

    @property
    def message(self):
        return self.window.status.hint.text()

    def points(self, name):
        """Return a track's points as pairs of time and value. Times are in ms, as on the screen."""
        track = self.sketch.tracks[name]
        return list(zip((track.times * 1000).round(6).tolist(), track.values.tolist(), strict=True))

    def load(self, sketch):
        self.document.replace(sketch, "test")
        self.settle()

    def wait_until(self, condition):
        for _ in range(20_000):
            QApplication.processEvents()
            if condition():
                return
            threading.Event().wait(0.001)
        raise AssertionError("gave up waiting")

    def settle(self):
        """Wait until the newest request has been rendered, and return its result."""
        self.wait_until(lambda: self.window.renderer.is_current)
        QApplication.processEvents()  # A new layout may ask for another picture.
        self.wait_until(lambda: self.window.renderer.is_current)
        return self.window.renderer.latest

    def lane(self, name):
        return next(lane for lane in self.stack.track_lanes if name in lane.names)

    def at(self, name, ms, value=None):
        """Return a position in the window: on a track's line, or at a value in its lane."""
        lane = self.lane(name)
        value = self.sketch.tracks[name].at(ms / 1000) if value is None else value
        return lane.mapTo(self.window, lane.coords.point(ms / 1000, value).toPoint())

    def across(self, lane, ms):
        """Return the position in the window that is halfway up a lane at this time."""
        return lane.mapTo(self.window, QPoint(round(float(lane.coords.x(ms / 1000))), lane.height() // 2))

    def press(self, place, modifiers=NONE):
        QTest.mousePress(self.window.windowHandle(), LEFT, modifiers, place)

    def move(self, place, modifiers=NONE):
        QTest.mouseEvent(
            QTest.MouseAction.MouseMove, self.window.windowHandle(), Qt.MouseButton.NoButton, modifiers, place
        )

    def release(self, place):
        QTest.mouseRelease(self.window.windowHandle(), LEFT, NONE, place)

    def click(self, place, modifiers=NONE):
        self.press(place, modifiers)
        self.release(place)

    def double_click(self, place):
        QTest.mouseDClick(self.window.windowHandle(), LEFT, NONE, place)

    def drag(self, *places, modifiers=NONE):
        self.press(places[0], modifiers)
        for place in places[1:]:
            self.move(place, modifiers)
        self.release(places[-1])

    def select_time(self, start_ms, end_ms):
        self.drag(*(self.across(self.stack.waveform, ms) for ms in (start_ms, end_ms)))

    def wheel(self, lane, x, notches, modifiers=NONE):
        place = QPointF(x, lane.height() / 2)
        event = QWheelEvent(
            place, lane.mapToGlobal(place), QPoint(), QPoint(0, 120 * notches),
            Qt.MouseButton.NoButton, modifiers, Qt.ScrollPhase.NoScrollPhase, False,
        )  # fmt: skip
        QApplication.sendEvent(lane.viewport(), event)

    def keys(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(self.window.windowHandle(), combination.key(), combination.keyboardModifiers())

    def type(self, text):
        for character in text:
            QTest.keyClick(self.window.windowHandle(), character)

    def command(self, name):
        self.window.menus.actions[name].trigger()

    @property
    def form(self):
        return next((form for form in self.window.findChildren(FormDialog) if form.isVisible()), None)

    def fill(self, **values):
        """Fill in the open form and press OK. A choice is given by a part of its title."""
        form = self.form
        for name, value in values.items():
            widget = form.widgets[name]
            if isinstance(widget, QComboBox):
                widget.setCurrentIndex(widget.findText(value, Qt.MatchFlag.MatchContains))
            else:
                widget.setText(str(value))
        form.accept()
        if not self.form:
            self.activate()

    def activate(self):
        self.window.activateWindow()
        self.wait_until(self.window.isActiveWindow)
