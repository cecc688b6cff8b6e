"""The base class of lanes. A lane is a strip on the shared time axis."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPen,
    QResizeEvent,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from editor.coordinate_map import CoordinateMap
from editor.formatting import format_ms
from editor.gestures.gesture import Gesture
from editor.gestures.scrolling import Scroller
from editor.gestures.time_gestures import SelectTime, SlideRecording
from editor.state.controls import Tool
from editor.state.workspace import Workspace
from editor.theme import Theme, theme_of, translucent
from editor.views.painting import small_font
from synthcore.model.track import Span

LEFT_MARGIN_PX, RIGHT_MARGIN_PX = 66, 60
"""The margins beside every plot: for the axis on the left, and for the tracks' names on the right."""
_TALL_WINDOW_PX = 800
_MANY_MARKERS = 16
"""The lines of more markers than this are faint, or they would hide the tracks."""


def is_in_tall_window(widget: QWidget) -> bool:
    """Return whether there is height to spare for larger pictures in a strip of fixed height."""
    return widget.window().height() >= _TALL_WINDOW_PX


class Lane(pg.GraphicsView):  # type: ignore[misc]
    """A plot of values from `low` to `high`, with the cursor, the selection, markers and the playhead.

    pyqtgraph draws the axis. All else is painted in the pixels in which the mouse is hit-tested.
    """

    gesture_began = Signal(object)
    """Emitted at a press with its `Gesture`, or with None. A `GestureDriver` takes it from there on."""
    dragged = Signal(object)
    released = Signal()
    menu_requested = Signal(object, object)
    """Emitted with a global position, and the menu entries for just that place as titles with functions."""

    MARGIN_PX = 8
    """The margin above and below the plot."""

    def __init__(self, workspace: Workspace, label: str = "") -> None:
        self._built = False
        super().__init__(background=None)
        self.workspace, self.timeline = workspace, workspace.timeline
        self.label = label
        self.names: tuple[str, ...] = ()
        """The tracks that the lane shows. Only a `TrackLane` has any."""
        self.low, self.high = 0.0, 1.0
        self.rubber_band: QRectF | None = None
        self.is_figure = False
        """Whether the lane is painted for an exported figure, and not for the screen."""
        self.hairline = 1.0
        """The width of the axis and the waveform, in the pixels of whatever they are painted on."""
        self._playhead_x: int | None = None
        self._painted_markers: object = None
        self._scroller = Scroller(self.timeline, self.zoom_range)
        self.axis = self._make_axis()
        self.setCacheMode(self.CacheModeFlag.CacheNone)  # The background may hold a picture that changes.
        # The scene holds only the axis, and would paint the lane once more after each `rescale`.
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.viewport().setAcceptDrops(False)
        self.timeline.view_changed.connect(self.rescale)
        self.timeline.cursor_or_selection_changed.connect(self.redraw)
        self.timeline.playhead_moved.connect(self._move_playhead)
        workspace.document.changed.connect(self._redraw_if_markers_changed)
        workspace.overlay.changed.connect(self.redraw)
        self._built = True

    @property
    def theme(self) -> Theme:
        return theme_of(self.palette())

    @property
    def plot_rect(self) -> QRectF:
        return QRectF(
            LEFT_MARGIN_PX,
            self.MARGIN_PX,
            max(1, self.width() - LEFT_MARGIN_PX - RIGHT_MARGIN_PX),
            max(1, self.height() - 2 * self.MARGIN_PX),
        )

    @property
    def coords(self) -> CoordinateMap:
        return CoordinateMap(self.plot_rect, self.timeline.start, self.timeline.end, self.low, self.high)

    def redraw(self) -> None:
        self.viewport().update()

    def strip(self, span: Span | None, margin_px: int = 3) -> QRect:
        """Return the part of the lane between two times, or all of it for None."""
        if span is None:
            return QRect(0, 0, self.width(), self.height())
        left, right = self.coords.x(span).clip(0, self.width()).astype(int).tolist()
        return QRect(left - margin_px, 0, right - left + 2 * margin_px + 1, self.height())

    def redraw_span(self, span: Span | None) -> None:
        self.viewport().update(self.strip(span))

    def rescale(self) -> None:
        """Lay the plot and its axis out again, after a change of size, view or range."""
        if self.isVisible():  # Most lanes are not, and pyqtgraph's axes are slow.
            self._place_axis(self.plot_rect)
            self.redraw()

    def restyle(self) -> None:
        """Apply the current theme."""
        self.setBackground(self.theme.background)
        self.axis.setPen(self.theme.faint, width=self.hairline)
        self.axis.setTextPen(self.theme.faint)
        self.axis.setTickFont(small_font(self.font()))

    def _make_axis(self, side: str = "left") -> pg.AxisItem:
        axis = pg.AxisItem(side, maxTickLength=3)
        axis.setStyle(tickTextOffset=3, hideOverlappingLabels=False, tickAlpha=255, autoExpandTextSpace=False)
        self.addItem(axis)
        return axis

    def _place_axis(self, rect: QRectF) -> None:
        self.axis.setWidth(LEFT_MARGIN_PX - 4)
        self.axis.setGeometry(QRectF(0, rect.top(), LEFT_MARGIN_PX - 4, rect.height()))
        self.axis.setRange(self.low, self.high)
        self.axis.setTicks([self.coords.value_ticks(17 + rect.height() / 15)])

    # What a kind of lane may change.

    def paint_content(self, painter: QPainter, coords: CoordinateMap) -> None:
        """Paint what this kind of lane shows."""

    def press(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        """Return the gesture that a press at this position begins, if any."""
        if self.workspace.controls.tool is Tool.SLIDE and self.workspace.sketch.recording:
            return SlideRecording(self, position)
        return SelectTime(self, position, modifiers)

    def double_click(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        return self.press(position, modifiers)

    def hover(self, position: QPointF | None) -> None:
        """Update the mouse cursor and the status bar. `position` is None once the mouse has left."""
        where = format_ms(self.coords.round_time(position.x())) if position else ""
        slides = self.workspace.controls.tool is Tool.SLIDE
        hint = "Drag slides the recording in time" if slides else "Click sets the cursor · drag selects time"
        self.viewport().setCursor(Qt.CursorShape.SizeHorCursor if slides else Qt.CursorShape.ArrowCursor)
        self.workspace.hover_changed.emit(where, hint if position else "")

    def zoom_range(self, factor: float) -> None:
        """Narrow the range of values by a factor above 1, or widen it by one below."""

    def show_context_menu(self, position: QPointF) -> None:
        self.menu_requested.emit(self.mapToGlobal(position.toPoint()), {})

    # Painting.

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        coords, theme = self.coords, self.theme
        painter.save()
        painter.setFont(small_font(self.font()))
        if not self.is_figure:
            painter.setClipRect(rect)  # Painters leave out what lies beside it.
        if self.is_figure or rect.left() < LEFT_MARGIN_PX:
            self._paint_label(painter)
        self.paint_cursor_and_markers(painter, coords)
        self.paint_content(painter, coords)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        self.paint_playhead(painter)
        if self.rubber_band is not None:
            painter.setPen(theme.accent)
            painter.setBrush(translucent(theme.accent, 40))
            painter.drawRect(self.rubber_band)
        painter.restore()

    def paint_playhead(self, painter: QPainter) -> None:
        if self._playhead_x is not None:
            painter.fillRect(QRect(self._playhead_x - 1, 0, 2, self.height()), self.theme.alarm)

    def _paint_label(self, painter: QPainter) -> None:
        painter.save()
        painter.setPen(self.theme.foreground)
        painter.translate(3, self.height())
        painter.rotate(-90)
        fits = painter.fontMetrics().horizontalAdvance(self.label) <= self.height() - 2
        label = self.label if fits else self.label.rpartition("(")[2].rstrip(")")  # The unit alone.
        painter.drawText(QRectF(0, 0, self.height(), 16), Qt.AlignmentFlag.AlignCenter, label)
        painter.restore()

    def paint_cursor_and_markers(self, painter: QPainter, coords: CoordinateMap) -> None:
        theme, timeline = self.theme, self.timeline
        if timeline.selection:
            left, right = coords.x(timeline.selection).clip(coords.rect.left(), coords.rect.right())
            painter.fillRect(QRectF(left, 0, right - left, self.height()), translucent(theme.accent, 36))
        markers = [marker.time for marker in self.workspace.sketch.markers]
        edges = timeline.selection or ([] if timeline.cursor is None else [timeline.cursor])
        is_crowded = sum(coords.start <= time <= coords.end for time in markers) > _MANY_MARKERS
        for times, pen in (
            (markers, QPen(translucent(theme.faint, 70 if is_crowded else 255), 1, Qt.PenStyle.DashLine)),
            (edges, QPen(theme.accent, 1)),
        ):
            if in_view := [time for time in times if coords.start <= time <= coords.end]:
                painter.setPen(pen)
                painter.drawLines([QLineF(x, 0, x, self.height()) for x in coords.x(in_view).tolist()])

    def _redraw_if_markers_changed(self) -> None:
        sketch = self.workspace.sketch
        marks = sketch.markers, sketch.recording
        if self._painted_markers != marks:
            self._painted_markers = marks
            self.redraw()

    def _move_playhead(self) -> None:
        time = self.timeline.playhead
        in_view = time is not None and self.timeline.start <= time <= self.timeline.end
        old, self._playhead_x = self._playhead_x, round(float(self.coords.x(time or 0))) if in_view else None
        for x in {old, self._playhead_x} - {None}:
            self.viewport().update(QRect((x or 0) - 2, 0, 4, self.height()))

    # Qt's events. None goes on to pyqtgraph, whose own mouse handling is not used.

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._built:
            self.rescale()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._place_axis(self.plot_rect)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if self._built and event.type() == QEvent.Type.PaletteChange:
            self.restyle()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.parentWidget().setFocus()
            self.gesture_began.emit(self.press(event.position(), event.modifiers()))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.gesture_began.emit(self.double_click(event.position(), event.modifiers()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.dragged.emit(event)
        else:
            self.hover(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.released.emit()
            self.hover(event.position() if self.rect().contains(event.position().toPoint()) else None)

    def leaveEvent(self, event: QEvent) -> None:
        self.hover(None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.show_context_menu(QPointF(event.pos()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._scroller.wheel(event, self.coords)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and self._scroller.gesture(event, self.coords, self):
            return True
        return bool(super().viewportEvent(event))
