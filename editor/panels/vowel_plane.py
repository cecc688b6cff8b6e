"""The F1–F2 plane, with reference vowels. Dragging in it sets the formants."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPen, QShowEvent

from editor.coordinate_map import ticks
from editor.formatting import as_sentence
from editor.panels.base_plot import BasePlot
from editor.panels.speaker_choice import SpeakerChoice
from editor.panels.vowel_scope import VowelScope, vowel_scope
from editor.state.workspace import Workspace
from editor.theme import translucent
from editor.throttle import Throttle
from editor.views.painting import paint_dot, small_font
from synthcore.formats.reference_vowels import (
    FORMANT_GAP_HZ,
    R_COLOURED_VOWEL,
    fitting_f3,
    r_coloured_f3,
    reference_vowels,
)
from synthcore.model.edits import shapes
from synthcore.model.edits.points import move_points
from synthcore.model.errors import SynthError
from synthcore.model.sketch import Sketch
from synthcore.model.track import Span
from synthcore.model.track_rows import column, row_times
from synthcore.model.vowel_stretches import VowelStretches, vowel_stretches

_SNAP_DISTANCE_PX = 6
_LETTER_SPACING_PX = 14
_MOST_PATH_POINTS = 400


def _moved_apart(places: list[QPointF]) -> list[QPointF]:
    """Return places for letters as near to these as they can be without touching each other."""
    xy = np.array([place.toTuple() for place in places])
    for _ in range(20):
        offsets = xy[:, None] - xy
        distances = np.maximum(np.linalg.norm(offsets, axis=2, keepdims=True), 1e-6)
        xy = xy + (offsets / distances * np.maximum(_LETTER_SPACING_PX - distances, 0)).sum(axis=1) / 2
    return [QPointF(x, y) for x, y in xy.tolist()]


def _scaled_stretch(
    sketch: Sketch, formants: dict[str, float], span: Span, bounds: dict[str, Span]
) -> Sketch:
    """Scale formants in a stretch so that its middle has these values. A real vowel so keeps its movement.

    Its transitions are not scaled out of `bounds`, which are the lowest and highest Hz of any vowel.
    A formant without bounds is raised no further than its new value, so it does not run into the next.
    """
    for name, hz in formants.items():
        sketch, points = shapes.isolate_stretch(sketch, name, *span)
        track = sketch.tracks[name]
        old, (low, high) = track.values[points[name]], bounds.get(name, (0, hz))
        values = (old * hz / max(track.at(sum(span) / 2), 1)).clip(old.clip(max=low), old.clip(min=high))
        sketch = move_points(sketch, points, values={name: values.round(1)})
    return sketch


class VowelPlane(BasePlot):
    """Plots the path of F1 against F2 among a speaker's reference vowels."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "F2 (Hz)", "F1 (Hz)")
        self.plot.invertX()
        self.plot.invertY()
        self.plot.layout.setContentsMargins(2, 30, 14, 2)
        self.path = pg.PlotCurveItem(antialias=True, connect="finite")
        self.plot.addItem(self.path)
        self.speakers = SpeakerChoice(workspace, self)
        self.speakers.setGeometry(3, 2, 76, 20)
        self.speakers.currentTextChanged.connect(self._fit_range)
        self._stretches: tuple[Sketch, VowelStretches] | None = None
        self._letters: tuple[object, dict[str, QPointF]] = (None, {})
        self._drawn: object = None
        self._held: VowelScope | None = None
        """What the present drag sets, which is fixed at its press."""
        self._pressed_at: dict[str, float] = {}
        self._throttle = Throttle(self._update_path, self)
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)
        for signal in (
            workspace.document.changed,
            workspace.document.committed,
            workspace.document.selection_changed,
            workspace.timeline.cursor_or_selection_changed,
            workspace.timeline.view_changed,
        ):
            signal.connect(self._throttle.request)
        self._fit_range()
        self.restyle()

    @property
    def vowels(self) -> dict[str, tuple[float, float]]:
        """F1 and F2 in Hz of each reference vowel, by its symbol."""
        return reference_vowels()[self.speakers.currentText()]

    def place(self, f1: float, f2: float) -> QPointF:
        """Return the position in pixels of these formants in Hz."""
        position: QPointF = self.plot.vb.mapViewToScene(QPointF(f2, f1))
        return position

    def restyle(self) -> None:
        super().restyle()
        self.path.setPen(self.theme.accent, width=1)

    @property
    def letters(self) -> dict[str, QPointF]:
        """Where each vowel's letter stands, in pixels. It makes way for one that is too near."""
        places = [self.place(*formants) for formants in self.vowels.values()]
        if places != self._letters[0]:
            self._letters = places, dict(zip(self.vowels, _moved_apart(places), strict=True))
        return self._letters[1]

    def _fit_range(self) -> None:
        f1, f2 = np.array(list(self.vowels.values())).T
        f2_range, f1_range = (600, 100 * math.ceil(f2.max() / 90)), (200, 100 * math.ceil(f1.max() / 85))
        self.plot.setRange(xRange=f2_range, yRange=f1_range, padding=0)
        self.plot.getAxis("bottom").setTicks([ticks(*f2_range, 200, 45)])
        self.plot.getAxis("left").setTicks([ticks(*f1_range, 120, 22)])

    def _vowel_stretches(self) -> VowelStretches:
        """Return the vowels of the committed sketch, so that a drag need not look for them again."""
        sketch = self.workspace.document.committed_shown
        if not (self._stretches and self._stretches[0] is sketch):
            self._stretches = sketch, vowel_stretches(sketch)
        return self._stretches[1]

    @property
    def scope(self) -> VowelScope:
        return self._held or vowel_scope(self.workspace, self._vowel_stretches())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._update_path()

    def _update_path(self) -> None:
        """Draw the path again, unless all that the plane shows is as it was."""
        if not self.isVisible():
            return
        scope, vowels, sketch = self.scope, self._vowel_stretches(), self.workspace.shown
        f1, f2 = sketch.tracks["F1"], sketch.tracks["F2"]
        dot = f1.at(scope.time), f2.at(scope.time)
        if (drawn := (scope.caption, scope.shown, dot, vowels, f1, f2)) == self._drawn:
            return
        self._drawn, times = drawn, np.empty(0)
        is_speech = vowels.is_phrase or sketch.recording is not None
        if scope.shown:
            start, end = scope.shown
            times = row_times(f1, f2)
            times = times[(times > start) & (times < end)]
            grid = np.linspace(start, end, _MOST_PATH_POINTS // 4 if is_speech else 2)
            times = np.sort(np.append(times[:: 1 + len(times) // _MOST_PATH_POINTS], grid))
        gaps = np.where(vowels.is_voiced(times) | (not is_speech), 0, np.nan)
        self.path.setData(*(column(track, times) + gaps if len(times) else times for track in (f2, f1)))
        self.viewport().update()

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        theme, tracks, scope = self.theme, self.workspace.shown.tracks, self.scope
        box = self.plot.vb.sceneBoundingRect()
        painter.setFont(small_font(self.font()))
        painter.setPen(theme.faint)
        painter.drawText(
            QRectF(box.left(), 4, box.width() + 8, 16), Qt.AlignmentFlag.AlignRight, scope.caption
        )
        font = self.font()
        font.setPixelSize(14)
        painter.setFont(font)
        painter.setPen(theme.foreground)
        for vowel, place in self.letters.items():
            painter.drawText(QRectF(-10, -11, 20, 20).translated(place), Qt.AlignmentFlag.AlignCenter, vowel)
        if scope.refusal:
            return
        here = self.place(tracks["F1"].at(scope.time), tracks["F2"].at(scope.time))
        here = QPointF(
            min(max(here.x(), box.left()), box.right()), min(max(here.y(), box.top()), box.bottom())
        )
        paint_dot(painter, here, 9, translucent(theme.accent, 80), QPen(Qt.PenStyle.NoPen))

    def _formants_at(self, position: QPointF) -> dict[str, float]:
        distances = {vowel: (place - position).manhattanLength() for vowel, place in self.letters.items()}
        distances = {
            vowel: min(distances[vowel], (self.place(*formants) - position).manhattanLength())
            for vowel, formants in self.vowels.items()
        }
        if distances[nearest := min(distances, key=distances.__getitem__)] <= _SNAP_DISTANCE_PX:
            return dict(zip(("F1", "F2"), self.vowels[nearest], strict=True))
        at, (f2_range, f1_range) = self.plot.vb.mapSceneToView(position), self.plot.viewRange()
        return {
            "F1": round(float(np.clip(at.y(), *f1_range))),
            "F2": round(float(np.clip(at.x(), *f2_range))),
        }

    def _with_upper_formants(self, formants: dict[str, float], scope: VowelScope) -> dict[str, float]:
        """Add a fitting F3, and an F4 and F5 if they must rise to stay above it. A locked one ends the run.

        Only a press on its letter gives the r-coloured vowel, and not a drag across it.
        """
        tracks, speaker = self.workspace.document.committed_shown.tracks, self.speakers.currentText()
        locked = self.workspace.controls.flags["locked"]
        if "F3" in locked or formants.keys() <= locked:
            return formants
        f1, f2 = (tracks[name].at(scope.time) if name in locked else hz for name, hz in formants.items())
        is_r_coloured = formants == self._pressed_at and (f1, f2) == self.vowels[R_COLOURED_VOWEL]
        below = r_coloured_f3(speaker) if is_r_coloured else fitting_f3(speaker, f1, f2)
        formants = formants | {"F3": below}
        flat = scope.span if scope.is_of_points or not scope.keeps_movement else None
        times = np.linspace(*flat or (scope.time, scope.time), 50)
        for name in ("F4", "F5"):
            if name in locked or tracks[name].at(times).min() >= below + FORMANT_GAP_HZ:
                break
            below = formants[name] = below + FORMANT_GAP_HZ
        return formants

    def _preview_formants(self, formants: dict[str, float], scope: VowelScope) -> None:
        document, span = self.workspace.document, scope.span
        selectable = formants.keys() & self.workspace.controls.editable
        before, points = document.committed_shown, None
        meets_f3 = formants["F2"] > max(
            before.tracks["F2"].at(scope.time), before.tracks["F3"].at(scope.time) - FORMANT_GAP_HZ / 2
        )
        if meets_f3 or not before.plays_recording:
            formants = self._with_upper_formants(formants, scope)
        if span is None:
            edited = shapes.scale_through(before, formants, scope.time)
        elif scope.is_of_points:
            edited, points = shapes.set_values_at(before, formants, np.array(span))
        elif scope.keeps_movement:
            edited = _scaled_stretch(
                before, formants, span, dict(zip(("F2", "F1"), self.plot.viewRange(), strict=True))
            )
        else:
            edited = shapes.hold_values(before, formants, *span)
        spared = self.workspace.without_locked_changes(edited)
        document.preview(spared, points and {name: at for name, at in points.items() if name in selectable})

    def mousePressEvent(self, event: QMouseEvent) -> None:
        is_inside = self.plot.vb.sceneBoundingRect().contains(event.position())
        if event.button() != Qt.MouseButton.LeftButton or not is_inside:
            return
        if (scope := self.scope).refusal:
            self.workspace.error_posted.emit(scope.refusal)
            return
        self._held, self._pressed_at = scope, self._formants_at(event.position())
        if self.workspace.controls.current_track == "F0":  # The formants would stay pale behind it.
            self.workspace.controls.drop_current_track()
        if scope.span and not (scope.is_of_points or self.workspace.timeline.selection):
            self.workspace.timeline.select(*scope.span)  # The lanes then show which vowel changes.
        self.mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        formants = self._formants_at(event.position())
        readout = "   ".join(f"{name} {hz:.0f} Hz" for name, hz in formants.items())
        what = "F1 and F2" if self.workspace.sketch.plays_recording else "F1, F2 and a fitting F3"
        if self.scope.refusal:
            hint = as_sentence(self.scope.refusal)
        elif self._vowel_stretches().is_phrase:
            hint = f"Click or drag to set this vowel's {what} · select time to set more or less of it"
        else:
            hint = f"Click or drag to set {what} · select time or points to set only a part"
        self.workspace.hover_changed.emit(readout, hint)
        if self._held:
            try:
                self._preview_formants(formants, self._held)
                self._update_path()
            except SynthError as error:
                self.workspace.error_posted.emit(str(error))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held and event.button() == Qt.MouseButton.LeftButton:
            self._held = None
            self.workspace.document.commit("Set Vowel")

    def cancel_gesture(self) -> bool:
        """Cancel a drag, and return whether there was one."""
        was_dragging, self._held = self._held is not None, None
        if was_dragging:
            self.workspace.document.cancel()
        return was_dragging

    def leaveEvent(self, event: QEvent) -> None:
        self.workspace.hover_changed.emit("", "")
