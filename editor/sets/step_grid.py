"""The cards of a set's stimuli, in rows and columns. Only those in view are painted or asked for."""

import html
import math
import re
from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from editor.gestures.scrolling import WheelReader
from editor.sets.set_preview import SetPreview
from editor.sets.step_pictures import DB_PER_LEVEL
from editor.sets.step_table import StepTable, summarise
from editor.theme import step_colour, theme_of, translucent
from editor.views.lane import LEFT_MARGIN_PX, is_in_tall_window
from editor.views.painting import small_font, spectrogram_greys, spectrogram_image
from editor.widgets import claim_keys

_LINE_PX, _GAP_PX, _SWATCH_PX = 13, 4, 3
_MIN_COLUMN_PX, _MAX_COLUMN_PX, _MAX_HEADING_PX = 64, 190, 150
_MAX_TEXT_COLUMN_PX = 104
"""Longer values are shortened, and do not push further columns out of view."""
_ROW_HEIGHTS_PX = {1: 58, 2: 40, 3: 30}
"""The height of a row, by the number of rows in view in a small window. In a tall one they grow."""
_TALL_GROWTH = 1.4
_CARDS_PER_NOTCH = 3
_MOVES = {Qt.Key.Key_Left: (0, -1), Qt.Key.Key_Right: (0, 1), Qt.Key.Key_Up: (-1, 0), Qt.Key.Key_Down: (1, 0)}
_REPEAT_KEYS = (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter)
_KEYS = (*_MOVES, *_REPEAT_KEYS, Qt.Key.Key_Home, Qt.Key.Key_End)
_HINT = "Click to hear it as exported · arrow keys go to its neighbours · Space plays it again"


class StepGrid(QAbstractScrollArea):
    """The values of the dimension that runs across are written above, and those of the others beside."""

    def __init__(self, preview: SetPreview) -> None:
        super().__init__()
        self._preview, self._player = preview, preview.step_player
        self.table: StepTable | None = None
        self._above: list[int] = []
        self._beside: list[int] = []
        """The numbers of the values that head the columns, and of those that head the rows."""
        self._gutter_px, self._least_column_px = LEFT_MARGIN_PX, _MIN_COLUMN_PX
        self._hovered: int | None = None
        self._followed: int | None = None
        self._wheel = WheelReader()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Steps of the stimulus set")
        self.setFont(small_font(self.font()))
        self.viewport().setMouseTracking(True)
        preview.changed.connect(self._follow_preview)
        self._player.changed.connect(self._follow_player)
        self._follow_preview()

    # The layout.

    @property
    def header_px(self) -> int:
        return _SWATCH_PX + 2 * _GAP_PX + _LINE_PX * (1 + len(self._above))

    @property
    def _row_px(self) -> int:
        height = _ROW_HEIGHTS_PX[min(self.table.rows if self.table else 1, len(_ROW_HEIGHTS_PX))]
        height = round(height * (_TALL_GROWTH if is_in_tall_window(self) else 1))
        lines = len(self._beside) + len(self.table.row_labels(0)) if self.table else 0
        return max(height, _LINE_PX * lines + _GAP_PX)

    @property
    def _whole_columns(self) -> int:
        return max(1, (self.viewport().width() - self._gutter_px) // self._least_column_px)

    @property
    def _column_px(self) -> int:
        shown = min(self._whole_columns, self.table.columns if self.table else 1)
        return max(1, min((self.viewport().width() - self._gutter_px) // shown, _MAX_COLUMN_PX))

    def _fit_height(self) -> None:
        rows = min(self.table.rows if self.table else 1, len(_ROW_HEIGHTS_PX))
        bar = self.horizontalScrollBar()
        self.setFixedHeight(
            self.header_px + rows * self._row_px + 2 + bar.sizeHint().height() * (bar.maximum() > 0)
        )

    def minimumSizeHint(self) -> QSize:
        return QSize(0, 0)

    def lay_out(self) -> None:
        table = self.table
        self.horizontalScrollBar().setRange(0, max(0, table.columns - self._whole_columns) if table else 0)
        self.horizontalScrollBar().setPageStep(self._whole_columns)
        self.verticalScrollBar().setRange(0, max(0, table.rows - len(_ROW_HEIGHTS_PX)) if table else 0)
        self.verticalScrollBar().setPageStep(len(_ROW_HEIGHTS_PX))
        self._fit_height()
        self._preview.set_in_view(list(self.cards()))
        self.viewport().update()

    def _in_view(self) -> tuple[range, range]:
        """Return the rows and the columns in view."""
        rows, columns = (self.table.rows, self.table.columns) if self.table else (0, 0)
        top, left = self.verticalScrollBar().value(), self.horizontalScrollBar().value()
        return (
            range(top, min(rows, top + len(_ROW_HEIGHTS_PX))),
            range(left, min(columns, left + self._whole_columns)),
        )

    def cards(self) -> dict[int, QRectF]:
        """Return the box of each card in view, by its stimulus's index."""
        (rows, columns), width, height = self._in_view(), self._column_px, self._row_px
        return {
            self.table.index_at(row, column): QRectF(
                self._gutter_px + x * width, self.header_px + y * height, width - _GAP_PX, height - _GAP_PX
            )
            for y, row in enumerate(rows)
            for x, column in enumerate(columns)
            if self.table
        }

    def _follow_preview(self) -> None:
        preview, old = self._preview, self.table
        if preview.design is not (old and old.design):
            self.table = StepTable(preview.design) if preview.design else None
        if self.table and (any(preview.values.values()) or not self.table.design.dimensions):
            self._fit_to_values(self.table)  # Until they come, the old layout stays.
        self.lay_out()

    def _fit_to_values(self, table: StepTable) -> None:
        preview, advance = self._preview, self.fontMetrics().horizontalAdvance
        axes = preview.value_axes if table.design.dimensions else ()
        self._above = [number for number, axis in enumerate(axes) if axis == table.across]
        self._beside = [number for number, axis in enumerate(axes) if axis != table.across]
        above = [texts[number] for texts in preview.values.values() if texts for number in self._above]
        beside = [text for row in self._in_view()[0] for text in self.row_texts(row)]
        self._gutter_px = min(_widest(map(advance, beside), LEFT_MARGIN_PX), _MAX_HEADING_PX)
        self._least_column_px = min(_widest(map(advance, above), _MIN_COLUMN_PX), _MAX_TEXT_COLUMN_PX)

    def _follow_player(self) -> None:
        followed, self._followed = self._followed, self._player.current
        if self.table and self._followed not in (None, followed):
            bars = self.verticalScrollBar(), self.horizontalScrollBar()
            for bar, at in zip(bars, self.table.place_of(self._followed or 0), strict=True):
                bar.setValue(min(at, max(bar.value(), at - bar.pageStep() + 1)))
        self.viewport().update()

    # What is written.

    def _texts(self, indices: list[int], numbers: list[int]) -> list[str]:
        known = list(filter(None, map(self._preview.values.get, indices)))
        return [summarise([texts[number] for texts in known if number < len(texts)]) for number in numbers]

    def column_texts(self, column: int) -> list[str]:
        """Return a column's number with its label, and then its values."""
        assert self.table
        indices = [self.table.index_at(row, column) for row in self._in_view()[0]]
        title = f"{column + 1}  {' '.join(self.table.column_label(column).split())}".rstrip()
        return [title, *self._texts(indices, self._above)]

    def row_texts(self, row: int) -> list[str]:
        assert self.table
        indices = [self.table.index_at(row, column) for column in self._in_view()[1]]
        return [*self.table.row_labels(row), *self._texts(indices, self._beside)]

    def _describe(self, index: int) -> str:
        assert self.table
        design = self.table.design
        title = f"Stimulus {design.code_of(index)} {design.label_of(index)}".rstrip()
        return " · ".join([title, *self._preview.values.get(index, ())])

    # Painting.

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, cards, (rows, columns) = theme_of(self.palette()), self.cards(), self._in_view()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), theme.background)
            if not self.table:
                return
            for column, box in zip(columns, cards.values(), strict=False):
                colour = step_colour(theme.accent, theme, column / max(1, self.table.columns - 1))
                painter.fillRect(QRectF(box.left(), _GAP_PX, box.width(), _SWATCH_PX), colour)
                place = QRectF(box.left() + 2, _GAP_PX + _SWATCH_PX + 2, box.width() - 2, self.header_px)
                self._paint_lines(painter, place, self.column_texts(column), has_title=True)
            for y, row in enumerate(rows):
                texts = self.row_texts(row)
                top = self.header_px + (y + 0.5) * self._row_px - (_LINE_PX * len(texts) + _GAP_PX) / 2
                self._paint_lines(painter, QRectF(5, top, self._gutter_px - 8, self._row_px), texts)
            self._paint_cards(painter, cards)

    def _paint_lines(
        self, painter: QPainter, box: QRectF, texts: list[str], *, has_title: bool = False
    ) -> None:
        painter.setPen(theme_of(self.palette()).foreground)
        for number, text in enumerate(texts):
            painter.setFont(small_font(self.font(), bold=has_title and not number))
            line = QRectF(box.left(), box.top() + number * _LINE_PX, box.width(), _LINE_PX)
            # A turning point keeps its time. Any other value has it in the tooltip.
            for needless in (r"^F0 (?=low|high)", r"(?<=Hz) at .* ms$"):
                if painter.fontMetrics().horizontalAdvance(text) > box.width():
                    text = re.sub(needless, "", text)
            elided = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
            painter.drawText(
                line,
                Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip,
                elided,
            )

    def _paint_cards(self, painter: QPainter, cards: dict[int, QRectF]) -> None:
        """Paint the pictures on one scale of time and level, which the longest and the strongest set."""
        theme, pictures = theme_of(self.palette()), self._preview.pictures
        longest = max((picture.duration for picture in pictures.values()), default=1)
        top = max((picture.strongest for picture in pictures.values()), default=0)
        span = self._preview.workspace.preferences.options.dynamic_range_db / DB_PER_LEVEL
        greys = spectrogram_greys(theme, 1 + (np.arange(256) - max(top, span)) / span)
        for index, box in cards.items():
            painter.fillRect(box, translucent(theme.grid, 170))
            if picture := pictures.get(index):
                place = box.adjusted(0, 0, box.width() * (picture.duration / longest - 1), 0)
                painter.drawImage(
                    place,
                    spectrogram_image(picture.levels, greys).scaled(
                        (place.size() * self.devicePixelRatioF()).toSize(),
                        mode=Qt.TransformationMode.SmoothTransformation,
                    ),
                )
            is_current = index == self._player.current
            rim = theme.accent if is_current or index == self._hovered else translucent(theme.faint, 90)
            painter.setPen(QPen(rim, 2 if is_current else 1, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(box)

    # Qt's events.

    def _index_at(self, position: QPointF) -> int | None:
        """Return the stimulus under the mouse. A column's heading counts for its card in the current row."""
        cards = self.cards()
        if self.table and position.y() < self.header_px:
            current = cards.get(-1 if self._player.current is None else self._player.current)
            position = QPointF(position.x(), current.center().y() if current else self.header_px + 1)
        near = (n for n, box in cards.items() if box.adjusted(0, 0, _GAP_PX, _GAP_PX).contains(position))
        return next(near, None)

    def _hover(self, index: int | None) -> None:
        self._hovered, viewport = index, self.viewport()
        text = "" if index is None else self._describe(index)
        viewport.setCursor(Qt.CursorShape.PointingHandCursor if text else Qt.CursorShape.ArrowCursor)
        viewport.setToolTip(text and f"<p style='white-space: pre'>{html.escape(text)}</p>")
        self._preview.workspace.hover_changed.emit("", text and _HINT)
        viewport.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hover(self._index_at(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self._index_at(event.position())
        if event.button() == Qt.MouseButton.LeftButton and index is not None:
            self._player.play(index)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def event(self, event: QEvent) -> bool:
        is_plain = (
            isinstance(event, QKeyEvent) and not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        )
        return (is_plain and claim_keys(event, _KEYS)) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, table, current = Qt.Key(event.key()), self.table, self._player.current
        if not (table and key in _KEYS):
            return event.ignore()
        row, column = table.place_of(current or 0)
        down, across = _MOVES.get(key, (0, 0)) if current is not None else (0, 0)
        column = {Qt.Key.Key_Home: 0, Qt.Key.Key_End: table.columns}.get(key, column + across)
        row, column = min(max(row + down, 0), table.rows - 1), min(max(column, 0), table.columns - 1)
        return self._player.play(table.index_at(row, column))

    def wheelEvent(self, event: QWheelEvent) -> None:
        move, bar, card_px = self._wheel.read(event), self.verticalScrollBar(), self._row_px
        if move.is_sideways or event.modifiers() & Qt.KeyboardModifier.ShiftModifier or not bar.maximum():
            bar, card_px = self.horizontalScrollBar(), self._column_px
        cards = move.notches * _CARDS_PER_NOTCH if move.pixels is None else move.pixels / card_px
        bar.setValue(bar.value() - self._wheel.whole_steps(cards))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.lay_out()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self.lay_out()


def _widest(widths: Iterable[int], least: int) -> int:
    """Return the room for the widest text, in coarse steps, so that one digit more moves nothing."""
    return max(least, 8 * math.ceil((max(widths, default=0) + 10) / 8))
