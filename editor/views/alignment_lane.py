"""The lane that shows the other endpoint of a morph, and joins its markers to those of the edited one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetrics, QImage, QPainter, QPen
from PySide6.QtWidgets import QMenu

from editor.coordinate_map import CoordinateMap
from editor.formatting import format_ms
from editor.gestures.alignment_gestures import DragAlignment
from editor.gestures.gesture import Gesture
from editor.state.alignment import EDITED, PARTNER, Alignment, alignment_of
from editor.state.workspace import Workspace
from editor.theme import translucent
from editor.views.lane import Lane
from editor.views.painting import paint_dot, small_font, spectrogram_greys, spectrogram_image, spread_boxes
from editor.workers.partner_picture import PartnerPicture, PartnerRequest
from synthcore.model.sketch import Sketch
from synthcore.stimuli.design import Design

_LABELS_PX, _JOINS_PX = 16, 16
"""The heights of the bands above and below the picture."""
_HIT_DISTANCE_PX, _MAX_LABEL_PX = 7, 120

_Handle = tuple[int, int]
"""A side, and the index of a marker on it."""


class AlignmentLane(Lane):
    """The partner is shown in its own time. At the bottom edge, the time is that of the other lanes."""

    changed = Signal()
    """Emitted when the lane has come or gone, or needs another picture."""

    MARGIN_PX = 0

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.axis.hide()
        self.alignment: Alignment | None = None
        self.selected: _Handle | None = None
        self.picture: PartnerPicture | None = None
        self._hovered: _Handle | None = None
        self._dragged_partner: Sketch | None = None
        self._image = QImage()
        workspace.document.design_changed.connect(self._follow_design)
        workspace.document.mode_changed.connect(self._follow_design)
        for signal in (workspace.document.selection_changed, self.timeline.cursor_or_selection_changed):
            signal.connect(self.deselect)

    def _follow_design(self) -> None:
        document, old = self.workspace.document, self.alignment
        self.alignment = new = None if document.is_correcting else alignment_of(document)
        if not (
            old
            and new
            and (old.numbers, old.pairs) == (new.numbers, new.pairs)
            and _counts(old) == _counts(new)
        ):
            self.selected = self._hovered = None
        self.changed.emit()
        self.redraw()

    def deselect(self) -> None:
        if self.selected:
            self.selected = None
            self.redraw()

    def delete_selected(self) -> None:
        if self.alignment and self.selected:
            self._delete(self.alignment, self.selected)

    def partner_request(self) -> PartnerRequest | None:
        if not self.alignment:
            return None
        coords = self.coords_of(PARTNER)
        size = (coords.rect.size() * self.devicePixelRatioF()).toSize()
        view = coords.start, coords.end
        return PartnerRequest(self.alignment.sketches[PARTNER], view, (max(2, size.width()), size.height()))

    def show_picture(self, picture: PartnerPicture | None) -> None:
        old, self.picture = self.picture, picture
        if picture and not (old and old.pixels is picture.pixels):
            self.restyle()

    def restyle(self) -> None:
        super().restyle()
        if self.picture:
            greys = spectrogram_greys(self.theme, np.linspace(0, 1, 256))
            self._image = spectrogram_image(self.picture.pixels, greys)
        self.redraw()

    # Where things are.

    def coords_of(self, side: int) -> CoordinateMap:
        """Return a side's band, with its times. The partner's show what corresponds to the view."""
        coords = self.coords
        left, width = coords.rect.left(), coords.rect.width()
        if side == EDITED or not self.alignment:
            return replace(coords, rect=QRectF(left, self.height() - _JOINS_PX, width, _JOINS_PX))
        start, end = (self.alignment.time_opposite(EDITED, time) for time in (coords.start, coords.end))
        return CoordinateMap(
            QRectF(left, _LABELS_PX, width, self.height() - _LABELS_PX - _JOINS_PX),
            start,
            max(end, start + 1e-6),
            0,
            1,
        )

    def _sketch(self, side: int) -> Sketch:
        """Return a side's sketch as it is shown, which may be a preview."""
        assert self.alignment
        shown = self.workspace.sketch if side == EDITED else self._dragged_partner
        committed = self.alignment.sketches[side]
        return shown if shown and len(shown.markers) == len(committed.markers) else committed

    def handles(self) -> dict[_Handle, QPointF]:
        """Return the point at which each marker is joined to its partner, also outside the view."""
        heights = {PARTNER: float(self.height() - _JOINS_PX), EDITED: self.height() - 4.0}
        return {
            (side, index): QPointF(x, y)
            for side, y in (heights.items() if self.alignment else ())
            for index, x in enumerate(
                self.coords_of(side).x([m.time for m in self._sketch(side).markers]).tolist()
            )
        }

    def _handles_in_view(self) -> dict[_Handle, QPointF]:
        rect = self.plot_rect
        return {
            key: at for key, at in self.handles().items() if rect.left() - 1 <= at.x() <= rect.right() + 1
        }

    def labels(self) -> dict[_Handle, QRectF]:
        """Return the boxes of the partner's markers' names, moved apart where the markers are close."""
        xs = {key: at.x() for key, at in self._handles_in_view().items() if key[0] == PARTNER}
        advance = QFontMetrics(small_font(self.font())).horizontalAdvance
        widths = [min(advance(self._name(key)), _MAX_LABEL_PX) + 8.0 for key in xs]
        boxes = spread_boxes(list(xs.values()), widths, self.plot_rect.left() - 20, self.width() - 2)
        return {key: QRectF(x, 0, width, _LABELS_PX - 4) for key, (x, width) in zip(xs, boxes, strict=True)}

    def _name(self, handle: _Handle) -> str:
        return " ".join(self._sketch(handle[0]).markers[handle[1]].name[:100].split())

    def _side_at(self, position: QPointF) -> int:
        return EDITED if position.y() > self.height() - 0.7 * _JOINS_PX else PARTNER

    def handle_at(self, position: QPointF) -> _Handle | None:
        if label := next((key for key, box in self.labels().items() if box.contains(position)), None):
            return label
        side = self._side_at(position)
        away = {
            key: abs(at.x() - position.x()) for key, at in self._handles_in_view().items() if key[0] == side
        }
        return min((key for key in away if away[key] <= _HIT_DISTANCE_PX), key=away.__getitem__, default=None)

    def _with_partner(self, handle: _Handle | None) -> list[_Handle]:
        pair = self.alignment.pair_of(*handle) if self.alignment and handle else None
        return list(enumerate(pair)) if pair else [handle] if handle else []

    # Painting.

    def paint_cursor_and_markers(self, painter: QPainter, coords: CoordinateMap) -> None:
        """Paint neither, since they are in the edited endpoint's time."""

    def paint_playhead(self, painter: QPainter) -> None:
        """Paint none, for the same reason."""

    def paint_content(self, painter: QPainter, coords: CoordinateMap) -> None:
        if not self.alignment:
            return
        theme, upper = self.theme, self.coords_of(PARTNER)
        painter.setClipRect(upper.rect)
        if self.picture:
            start, end = self.picture.request.view
            painter.drawImage(QRectF(upper.point(start, 1), upper.point(end, 0)), self._image)
        painter.setClipping(False)
        painter.setPen(theme.grid)
        painter.drawRect(upper.rect)
        self._paint_captions(painter, self.alignment, upper)
        self._paint_markers(painter, self.alignment)

    def _paint_captions(self, painter: QPainter, alignment: Alignment, upper: CoordinateMap) -> None:
        centred, metrics, margin = (
            Qt.AlignmentFlag.AlignVCenter,
            painter.fontMetrics(),
            upper.rect.left() - 10,
        )
        painter.setPen(self.theme.faint)
        painter.drawText(QRectF(5, 0, margin, _LABELS_PX - 2), centred, "Align")
        duration = f"{1000 * upper.end:.0f} ms"
        painter.drawText(upper.rect.translated(upper.rect.width() + 6, 0), centred, duration)
        if not alignment.pairs:
            hint = "Double-click to join a moment of one sound to that of the other"
            painter.drawText(self.coords_of(EDITED).rect, Qt.AlignmentFlag.AlignCenter, hint)
        painter.setPen(self.theme.foreground)
        for side, name in enumerate(alignment.names):
            band = self.coords_of(side).rect
            room = int(1.8 * margin if side == PARTNER else margin)  # Beside the picture, two lines fit.
            text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, room)
            painter.drawText(
                QRectF(5, band.top(), margin, band.height()), centred | Qt.TextFlag.TextWrapAnywhere, text
            )

    def _paint_markers(self, painter: QPainter, alignment: Alignment) -> None:
        theme, handles, labels = self.theme, self.handles(), self.labels()
        chosen, hovered = self._with_partner(self.selected), self._with_partner(self._hovered)
        paired = {handle for pair in alignment.pairs for handle in enumerate(pair)}

        def pen(handle: _Handle) -> QPen:
            width = 2.6 if handle in chosen or handle in hovered else 1.3
            return (
                QPen(theme.accent, width)
                if handle in paired
                else QPen(theme.faint, width, Qt.PenStyle.DashLine)
            )

        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipRect(self.plot_rect.adjusted(-2, 0, 2, 0))
        for ours, theirs in alignment.pairs:
            painter.setPen(pen((EDITED, ours)))
            painter.drawLine(handles[EDITED, ours], handles[PARTNER, theirs])
        painter.setClipping(False)
        for handle, at in self._handles_in_view().items():
            line = pen(handle)
            if box := labels.get(handle):
                painter.setPen(line)
                painter.drawLine(QLineF(at.x(), _LABELS_PX, at.x(), at.y()))
                foot = min(max(at.x(), box.left() + 2), box.right() - 2)
                painter.drawLine(QLineF(at.x(), _LABELS_PX, foot, box.bottom()))
                painter.fillRect(box, translucent(theme.accent, 70) if handle in chosen else theme.grid)
                painter.setPen(theme.foreground)
                name = painter.fontMetrics().elidedText(
                    self._name(handle), Qt.TextElideMode.ElideRight, int(box.width()) - 4
                )
                painter.drawText(box.adjusted(0, -2, 0, 2), Qt.AlignmentFlag.AlignCenter, name)
            fill = theme.background if handle in chosen or handle not in paired else line.color()
            paint_dot(painter, at, 3, fill, QPen(line.color(), line.widthF() * 0.7))

    # The mouse.

    def hover(self, position: QPointF | None) -> None:
        handle = self.handle_at(position) if position else None
        if handle != self._hovered:
            self._hovered = handle
            self.redraw()
        self.viewport().setCursor(Qt.CursorShape.SplitHCursor if handle else Qt.CursorShape.ArrowCursor)
        if not (position and self.alignment):
            return self.workspace.hover_changed.emit("", "")
        side = handle[0] if handle else self._side_at(position)
        if handle is None:
            time = self.coords_of(side).round_time(position.x())
            hint = "Joined markers are the same moment of both sounds · double-click adds a pair"
        else:
            time = self._sketch(side).markers[handle[1]].time
            is_paired = self.alignment.pair_of(*handle)
            more = (
                "click and Delete removes the pair"
                if is_paired
                else "it has no partner; double-click adds one"
            )
            hint = f"Drag moves “{self._name(handle)}” alone, and not the sound · {more}"
        return self.workspace.hover_changed.emit(
            f"{format_ms(time)} of {self.alignment.names[side][:20]}", hint
        )

    def press(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        self.workspace.document.select({})
        self.selected = handle = self.handle_at(position)
        self.redraw()
        if not (self.alignment and handle):
            return None
        return DragAlignment(
            self, position, self.alignment, handle, self.coords_of(handle[0]), self._show_partner
        )

    def _show_partner(self, sketch: Sketch | None) -> None:
        self._dragged_partner = sketch
        self.redraw()

    def double_click(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        for add in self._additions(position).values():
            add()
        return None

    def _additions(self, position: QPointF) -> dict[str, Callable[[], None]]:
        """Return what can be added at a position, by its title."""
        alignment, handle, side = self.alignment, self.handle_at(position), self._side_at(position)
        if alignment is None or (handle and alignment.pair_of(*handle)):
            return {}
        if handle:
            title, design = "Add a Partner to the Marker", alignment.with_partner_for(*handle)
        else:
            time = self.coords_of(side).round_time(position.x())
            if not 0 < time < alignment.sketches[side].duration:
                return {}
            title, design = "Add a Pair of Markers", alignment.with_pair_at(side, time)
        return {title: partial(self._commit, title, alignment, design)}

    def _delete(self, alignment: Alignment, handle: _Handle) -> None:
        self._commit(_deletion_title(alignment, handle), alignment, alignment.without(*handle))

    def _commit(self, title: str, alignment: Alignment, design: Design) -> None:
        if alignment is self.alignment:  # A menu may outlast the design that it was opened for.
            self.workspace.document.commit_design(title, design)

    def show_context_menu(self, position: QPointF) -> None:
        entries, handle = self._additions(position), self.handle_at(position)
        if self.alignment and handle:
            entries[_deletion_title(self.alignment, handle)] = partial(self._delete, self.alignment, handle)
        if entries and not (self._dragged_partner or self.workspace.document.is_previewing):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            for title, do in entries.items():
                menu.addAction(title, do)
            menu.popup(self.mapToGlobal(position.toPoint()))


def _deletion_title(alignment: Alignment, handle: _Handle) -> str:
    return "Delete the Pair of Markers" if alignment.pair_of(*handle) else "Delete Marker"


def _counts(alignment: Alignment) -> list[int]:
    return [len(sketch.markers) for sketch in alignment.sketches]
