"""The lane that shows a TextGrid's tiers."""

from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFont, QFontMetrics, QPainter

from editor.coordinate_map import CoordinateMap
from editor.formatting import format_ms
from editor.gestures.gesture import Gesture
from editor.gestures.time_gestures import SelectTierEntry, SelectTime
from editor.state.workspace import Workspace
from editor.theme import translucent
from editor.views.lane import LEFT_MARGIN_PX, Lane
from editor.views.painting import paint_leader, small_font, spread_boxes
from synthcore.model.edits.tracing import boundaries_as_markers
from synthcore.model.reference import Tier

_ROW_HEIGHT_PX, _MAX_ROWS = 19, 4
_POINT_HIT_DISTANCE_PX = 8
_POINT_LABEL_PX, _MIN_LABEL_PX = 13, 12
"""The height of a point's label, and the least width that each needs for any to be shown."""
_NARROW_FONT_PX = 9


class TierLane(Lane):
    """One row a tier, for up to `_MAX_ROWS` tiers at a time."""

    resized = Signal()

    MARGIN_PX = 0

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.axis.hide()
        self._first = self._count = 0
        self.setFixedHeight(_ROW_HEIGHT_PX)
        workspace.overlay.changed.connect(self._resize_to_tiers)

    @property
    def tiers(self) -> tuple[Tier, ...]:
        return self.workspace.overlay.tiers(self.workspace.sketch)

    @property
    def rows(self) -> tuple[Tier, ...]:
        """The tiers that are scrolled into view."""
        return self.tiers[self._first : self._first + _MAX_ROWS]

    def _resize_to_tiers(self) -> None:
        if len(self.tiers) != self._count:
            self._first, self._count = 0, len(self.tiers)
            self.setFixedHeight(_ROW_HEIGHT_PX * max(1, len(self.rows)))
            self.resized.emit()

    def zoom_range(self, factor: float) -> None:
        """Scroll through the tiers that have no room. The wheel calls this over the tiers' names."""
        self._first = max(0, min(self._first + (1 if factor < 1 else -1), self._count - _MAX_ROWS))
        self.redraw()

    def paint_content(self, painter: QPainter, coords: CoordinateMap) -> None:
        for number, tier in enumerate(self.rows):
            row = QRectF(coords.rect.left(), number * _ROW_HEIGHT_PX, coords.rect.width(), _ROW_HEIGHT_PX)
            painter.setPen(self.theme.faint)
            self._paint_text(
                painter,
                QRectF(4, row.top(), LEFT_MARGIN_PX - 6, _ROW_HEIGHT_PX),
                tier.name,
                Qt.AlignmentFlag.AlignLeft,
            )
            painter.save()
            painter.setClipRect(row.adjusted(0, 0, 1, 0))
            (self._paint_intervals if tier.has_intervals else self._paint_points)(painter, coords, tier, row)
            painter.restore()
        if (hidden := self._count - len(self.rows)) > 0 and not self.is_figure:
            painter.setPen(self.theme.accent)
            corner = QRectF(coords.rect.right() + 4, self.height() - _ROW_HEIGHT_PX, 56, _ROW_HEIGHT_PX)
            self._paint_text(painter, corner, f"{hidden} more", Qt.AlignmentFlag.AlignLeft)

    def _paint_intervals(self, painter: QPainter, coords: CoordinateMap, tier: Tier, row: QRectF) -> None:
        theme, entries = self.theme, _entries_in_view(tier, coords)
        edges = coords.x([tier.starts[entries], tier.ends[entries]]).clip(row.left() - 2, row.right() + 2)
        labelled: list[tuple[QRectF, str]] = []
        painter.setPen(theme.faint)
        for index, (left, right) in zip(entries, edges.T.tolist(), strict=True):
            box = QRectF(left, row.top() + 1, max(1, right - left), _ROW_HEIGHT_PX - 2)
            if label := _one_line(tier.labels[index]):
                painter.fillRect(box, translucent(theme.faint, 40))
                labelled.append((box, label))
            if box.width() > 2 or label:
                painter.drawLines([QLineF(x, box.top(), x, box.bottom()) for x in (left, right)])
        painter.setPen(theme.foreground)
        free_from = row.left()
        for number, (box, label) in enumerate(labelled, 1):
            free_to = labelled[number][0].left() if number < len(labelled) else row.right()
            free_from = self._paint_interval_label(painter, box, label, free_from, free_to)

    def _paint_interval_label(
        self, painter: QPainter, box: QRectF, label: str, free_from: float, free_to: float
    ) -> float:
        """Paint a label in its interval, smaller if need be, or beside a short one. Return where it ends."""
        width = painter.fontMetrics().horizontalAdvance(label) + 2
        if width <= box.width():
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, label)
        elif box.width() < width / 2 and max(box.left() - free_from, free_to - box.right()) >= width + 2:
            left = box.left() - width - 1 if box.left() - width - 2 >= free_from else box.right() + 2
            painter.drawText(
                QRectF(left, box.top(), width, box.height()), Qt.AlignmentFlag.AlignCenter, label
            )
            return max(box.right(), left + width)
        else:
            usual, narrow = painter.font(), QFont(painter.font())
            narrow.setPixelSize(_NARROW_FONT_PX)
            painter.setFont(narrow)
            self._paint_text(painter, box, label, Qt.AlignmentFlag.AlignHCenter)
            painter.setFont(usual)
        return box.right()

    def _point_labels(self, tier: Tier, top: float) -> dict[int, QRectF]:
        """Return the boxes of the labels of a tier of points, moved apart where the points are close."""
        coords, advance = self.coords, QFontMetrics(small_font(self.font())).horizontalAdvance
        entries = [index for index in _entries_in_view(tier, coords) if tier.labels[index].strip()]
        if len(entries) * _MIN_LABEL_PX > coords.rect.width():
            return {}
        widths = [advance(_one_line(tier.labels[index])) + 6.0 for index in entries]
        xs = coords.x(tier.starts[entries]).tolist()
        boxes = spread_boxes(xs, widths, coords.rect.left(), coords.rect.right())
        return {n: QRectF(x, top, w, _POINT_LABEL_PX) for n, (x, w) in zip(entries, boxes, strict=True)}

    def _paint_points(self, painter: QPainter, coords: CoordinateMap, tier: Tier, row: QRectF) -> None:
        labels = self._point_labels(tier, row.top())
        painter.setPen(self.theme.faint)
        for index in _entries_in_view(tier, coords):
            x = float(coords.x(tier.starts[index]))
            paint_leader(painter, labels.get(index, QRectF(x, row.top(), 0, 2)), x, row.bottom())
        painter.setPen(self.theme.foreground)
        for index, box in labels.items():
            painter.fillRect(box, self.theme.grid)
            self._paint_text(
                painter, box.adjusted(0, -2, 0, 2), tier.labels[index], Qt.AlignmentFlag.AlignHCenter
            )

    def _paint_text(self, painter: QPainter, box: QRectF, text: str, side: Qt.AlignmentFlag) -> None:
        if box.width() >= 6 and text:
            shown = painter.fontMetrics().elidedText(
                _one_line(text), Qt.TextElideMode.ElideRight, int(box.width())
            )
            painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter, shown)

    def _tier_at(self, position: QPointF) -> Tier | None:
        return next(iter(self.rows[max(0, int(position.y() // _ROW_HEIGHT_PX)) :]), None)

    def entry_at(self, position: QPointF) -> tuple[Tier, int] | None:
        """Return the tier, and the index of its interval or point, at a position in pixels."""
        coords, tier = self.coords, self._tier_at(position)
        if tier is None or not coords.rect.left() <= position.x() <= coords.rect.right():
            return None
        if not tier.has_intervals:
            for index, box in self._point_labels(
                tier, position.y() // _ROW_HEIGHT_PX * _ROW_HEIGHT_PX
            ).items():
                if box.contains(position):
                    return tier, index
        time, tolerance = (
            coords.time(position.x()),
            0 if tier.has_intervals else _POINT_HIT_DISTANCE_PX * coords.seconds_per_pixel,
        )
        near = tier.between(time - tolerance, time + tolerance)
        return (tier, min(near, key=lambda index: abs(tier.starts[index] - time))) if near else None

    def hover(self, position: QPointF | None) -> None:
        super().hover(position)
        if position and (found := self.entry_at(position)):
            tier, index = found
            does = "click selects and plays it" if tier.has_intervals else "click sets the cursor"
            readout = format_ms(tier.ends[index] - tier.starts[index]) + " long" if tier.has_intervals else ""
            self.workspace.hover_changed.emit(
                readout, f"{_one_line(tier.name)}: “{_one_line(tier.labels[index])}” · {does}"
            )
        elif position and self._count > _MAX_ROWS:
            self.workspace.hover_changed.emit("", "Turn the wheel over the names to see the other tiers")

    def press(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        default = super().press(position, modifiers)
        return (
            SelectTierEntry(self, position, modifiers, self.entry_at)
            if isinstance(default, SelectTime) and not modifiers
            else default
        )

    def show_context_menu(self, position: QPointF) -> None:
        tier = self._tier_at(position)
        here = {"Turn This Tier's Boundaries into Markers": partial(self._make_markers, tier)} if tier else {}
        self.menu_requested.emit(self.mapToGlobal(position.toPoint()), here)

    def _make_markers(self, tier: Tier) -> None:
        sketch = self.workspace.sketch
        self.workspace.edit("Add Markers", boundaries_as_markers(sketch, tier, self.workspace.working_span))


def _entries_in_view(tier: Tier, coords: CoordinateMap) -> list[int]:
    """Return their indices. If they outnumber the columns of pixels, each shows the one that it falls on."""
    entries = tier.between(coords.start, coords.end)
    if len(entries) <= coords.rect.width():
        return list(entries)
    columns = np.linspace(coords.start, coords.end, int(coords.rect.width()))
    return list(np.unique(tier.ends.searchsorted(columns).clip(0, len(tier.labels) - 1)).tolist())


def _one_line(text: str) -> str:
    return " ".join(text[:300].split())
