"""The plot of answers against steps. The same code paints it on the screen and into a picture file."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from editor.formatting import as_sentence
from editor.theme import Theme, palette_for, step_colour, theme_of, translucent
from editor.views.figure_export import FigureSettings, write_figure
from synthcore.model.track import Floats
from synthcore.stimuli.pilot.analysis import Analysis, Boundary, Series

_COLOURS = ("F2", "F1", "F3", "F4", "F5", "F0", "An", "Vs", "F6")
"""The tracks whose colours the lines take. Colour-blind readers can tell them apart."""
_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DashDotLine, Qt.PenStyle.DotLine)
_MARKER_CORNERS = (24, 4, 3, 5)
_MAX_FAINT_LINES = 120
_MAX_LEGEND_WIDTH = 190
_CENTRE, _LEFT = Qt.AlignmentFlag.AlignCenter, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class ResultPlot(QWidget):
    def __init__(self) -> None:
        super().__init__(minimumHeight=240)
        self.analysis: Analysis | None = None

    def show_analysis(self, analysis: Analysis | None) -> None:
        self.analysis = analysis
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), (theme := theme_of(self.palette())).background)
            if self.analysis:
                _Plot(painter, self.analysis, theme, self.font(), QRectF(self.rect())).paint()

    def save(self, path: Path) -> None:
        """Write the plot on white, as a figure for a paper."""
        settings, font = FigureSettings(height_cm=10), QFont(self.font())
        font.setPixelSize(11)
        area, theme = QRectF(QPointF(), settings.size), theme_of(palette_for(dark=False))
        if analysis := self.analysis:
            write_figure(path, settings, lambda painter: _Plot(painter, analysis, theme, font, area).paint())


class _Plot:
    """Conditions differ in colour and marker. With more than two answers, the colour is the answer's."""

    def __init__(
        self, painter: QPainter, analysis: Analysis, theme: Theme, font: QFont, area: QRectF
    ) -> None:
        self._painter, self._analysis, self._theme = painter, analysis, theme
        painter.setFont(font)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._metrics = QFontMetricsF(font)
        self._line = line = self._metrics.height()
        self._conditions = list(dict.fromkeys(each.condition for each in analysis.series))
        self._answers = list(dict.fromkeys(each.answer for each in analysis.series))
        self._marked = [each for each in analysis.boundaries if each.fit.boundary is not None]
        self._bar_height = min(9.0, 60 / max(1, len(self._marked)))
        widths = [self._metrics.horizontalAdvance(title) for title, _, _ in self._legend()]
        self._legend_width = min(max(widths) + 2, _MAX_LEGEND_WIDTH) if widths else 0
        right = self._legend_width + 54 if widths else 22
        top = 1.9 * line + self._bar_height * len(self._marked) if self._marked else line
        self._frame = area.adjusted(4.2 * line, top, -right, -3.4 * line)
        values = analysis.axis.values
        margin = 0.04 * (float(np.ptp(values)) or 1)
        self._low, self._high = values.min() - margin, values.max() + margin
        self._is_labelling = analysis.task.name == "identification"
        lowest = min((each.tally.shares.min(initial=1) for each in analysis.series), default=0)
        self._bottom = 0.0 if self._is_labelling or lowest < 0.25 else 0.25

    def paint(self) -> None:
        self._paint_shares_axis()
        self._paint_steps_axis()
        for row, boundary in enumerate(self._marked):
            self._paint_boundary(boundary, row)
        self._painter.save()
        self._painter.setClipRect(self._frame.adjusted(0, -2, 0, 2))
        for paint in (self._paint_listeners, self._paint_curve):
            for series in self._analysis.series:
                paint(series)
        self._painter.restore()
        for series in self._analysis.series:
            self._paint_points(series)
        self._paint_legend()

    def _x(self, value: float) -> float:
        return self._frame.left() + self._frame.width() * float(
            np.interp(value, (self._low, self._high), (0, 1))
        )

    def _y(self, share: float) -> float:
        height = self._frame.height() - 16
        return self._frame.bottom() - 8 - height * (share - self._bottom) / (1 - self._bottom)

    def _polyline(self, values: Floats, shares: Floats) -> QPolygonF:
        xs = np.interp(values, (self._low, self._high), (self._frame.left(), self._frame.right()))
        return QPolygonF([QPointF(x, self._y(y)) for x, y in zip(xs.tolist(), shares.tolist(), strict=True)])

    def _colour(self, condition: str, answer: str) -> QColor:
        names, name = (self._answers, answer) if len(self._answers) > 1 else (self._conditions, condition)
        if name not in names:
            return self._theme.foreground
        if len(names) > len(_COLOURS):
            return step_colour(self._theme.track("F2"), self._theme, names.index(name) / (len(names) - 1))
        return self._theme.track(_COLOURS[names.index(name)])

    def _style(self, condition: str) -> int:
        return self._conditions.index(condition) % len(_DASHES) if condition in self._conditions else 0

    def _curve_pen(self, condition: str, answer: str) -> QPen:
        dashes = _DASHES[self._style(condition) if len(self._answers) > 1 else 0]
        return QPen(self._colour(condition, answer), 2, dashes)

    def _text(self, box: QRectF, text: str, colour: QColor, alignment: Qt.AlignmentFlag = _CENTRE) -> None:
        self._painter.setPen(colour)
        shown = self._metrics.elidedText(text, Qt.TextElideMode.ElideRight, box.width())
        self._painter.drawText(box, alignment | Qt.TextFlag.TextDontClip, shown)

    def _rule(self, pen: QPen, x1: float, y1: float, x2: float, y2: float) -> None:
        self._painter.setPen(pen)
        self._painter.drawLine(QPointF(x1, y1), QPointF(x2, y2))

    def _paint_shares_axis(self) -> None:
        frame, theme, line = self._frame, self._theme, self._line
        for share in np.arange(self._bottom, 1.01, 0.25).tolist():
            y = self._y(share)
            pen = QPen(theme.faint, 1, Qt.PenStyle.DashLine) if share == 0.5 else QPen(theme.grid, 1)
            self._rule(pen, frame.left(), y, frame.right(), y)
            box = QRectF(frame.left() - 56, y - line / 2, 50, line)
            self._text(box, f"{100 * share:.0f}", theme.faint, Qt.AlignmentFlag.AlignRight)
        if not self._is_labelling:
            self._text(QRectF(frame.left() + 4, self._y(0.5) + 3, 90, line), "chance", theme.faint, _LEFT)
        what = "Answers" if len(self._answers) != 1 else f"“{self._answers[0]}” answers"
        self._painter.save()
        self._painter.translate(frame.left() - 3.7 * line, frame.bottom())
        self._painter.rotate(-90)
        title = f"{what if self._is_labelling else 'Correct'} (%)"
        self._text(QRectF(0, 0, frame.height(), line), title, theme.foreground)
        self._painter.restore()

    def _paint_steps_axis(self) -> None:
        frame, theme, line, axis = self._frame, self._theme, self._line, self._analysis.axis
        pen, free_from = QPen(theme.faint, 1), -np.inf
        self._rule(pen, frame.left(), frame.bottom(), frame.right(), frame.bottom())
        steps = np.unique(axis.values, return_index=True)[1].tolist()
        for step in steps[:: 1 + len(steps) // 100]:
            x, text = self._x(axis.values[step]), axis.tick(step)
            width = min(self._metrics.horizontalAdvance(text) + 2, max(70, frame.width() / len(steps) - 10))
            self._rule(pen, x, frame.bottom(), x, frame.bottom() + 4)
            if x - width / 2 >= free_from:
                self._text(QRectF(x - width / 2, frame.bottom() + 6, width, line), text, theme.faint)
                free_from = x + width / 2 + 8
        title = as_sentence(axis.title) if self._is_labelling else f"Midpoint of the pair, {axis.title}"
        self._text(
            QRectF(frame.left(), frame.bottom() + 1.8 * line, frame.width(), line), title, theme.foreground
        )

    def _paint_boundary(self, boundary: Boundary, row: int) -> None:
        """Paint the interval as a bar above the plot, and a line down from the boundary."""
        frame, fit, colour = self._frame, boundary.fit, self._colour(boundary.condition, "")
        x, (left, right) = self._x(fit.estimate), map(self._x, fit.interval)
        is_alone = len(self._conditions) == 1
        y = frame.top() - self._bar_height * (len(self._marked) - row - 0.5)
        if is_alone:
            y = frame.top() - self._bar_height / 2
            self._painter.fillRect(QRectF(left, y, right - left, frame.bottom() - y), translucent(colour, 26))
        self._rule(QPen(colour, 2, c=Qt.PenCapStyle.FlatCap), left, y, right, y)
        self._rule(QPen(translucent(colour, 170), 1, Qt.PenStyle.DotLine), x, y, x, frame.bottom())
        self._marker(QPointF(x, y), colour, self._style(boundary.condition), 3.2)
        above = QRectF(0, y - self._line - 5, 200, self._line)
        if is_alone and not fit.between:
            self._text(above.translated(x - 100, 0), self._analysis.axis.text(fit.estimate), colour)
        elif not (is_alone or row):
            middle = np.mean([self._x(each.fit.estimate) for each in self._marked])
            left = float(np.clip(middle - 130, frame.left(), frame.right() - 260))
            what = "Boundaries" if self._is_labelling else "Peaks"
            self._text(above.adjusted(left, 0, left + 60, 0), f"{what} and 95% intervals", self._theme.faint)

    def _paint_listeners(self, series: Series) -> None:
        if (count := len(series.by_listener)) < 2:
            return
        lines = count * len(self._analysis.series)
        opacity = round(np.interp(lines, (4, _MAX_FAINT_LINES), (80, 30)))
        self._painter.setPen(QPen(translucent(self._colour(series.condition, series.answer), opacity), 1))
        for tally in list(series.by_listener.values())[:: 1 + (lines - 1) // _MAX_FAINT_LINES]:
            self._painter.drawPolyline(self._polyline(tally.answered.values, tally.answered.shares))

    def _paint_curve(self, series: Series) -> None:
        """Paint the fitted curve. Without one, a thin line joins the points."""
        pen, tally = self._curve_pen(series.condition, series.answer), series.tally
        if series.curve:
            values = np.linspace(tally.values[0], tally.values[-1], 160)
            shares = series.curve(values)
        else:
            values, shares, pen = tally.values, tally.shares, QPen(pen.color(), 1.2, Qt.PenStyle.DashLine)
        self._painter.setPen(pen)
        self._painter.drawPolyline(self._polyline(values, shares))

    def _paint_points(self, series: Series) -> None:
        """Conditions are moved apart a little, since their points often coincide."""
        count, tally = len(self._conditions), series.tally
        shift = (self._conditions.index(series.condition) - (count - 1) / 2) * min(4, 14 / count)
        colour, style = self._colour(series.condition, series.answer), self._style(series.condition)
        for point in self._polyline(tally.values, tally.shares).toList():
            self._marker(point + QPointF(shift, 0), colour, style, 4.6 if count < 5 else 3.6)

    def _marker(self, centre: QPointF, colour: QColor, style: int, radius: float) -> None:
        corners = _MARKER_CORNERS[style]
        radius *= 1 + 3 / corners**2
        angles = 2 * np.pi * (np.arange(corners) + 0.5) / corners
        self._painter.setPen(QPen(self._theme.background, 0.8))
        self._painter.setBrush(colour)
        self._painter.drawPolygon([centre + QPointF(np.sin(a), np.cos(a)) * radius for a in angles])

    def _legend(self) -> Iterable[tuple[str, str, str]]:
        """Yield each entry's title, and the condition and the answer that give its look."""
        if len(self._answers) > 1:
            yield from ((answer, "", answer) for answer in self._answers)
        if len(self._conditions) > 1:
            yield from ((condition, condition, "") for condition in self._conditions)

    def _paint_legend(self) -> None:
        entries, left = list(self._legend()), self._frame.right() + 14
        pitch = min(1.4 * self._line, (self._frame.height() + 2.5 * self._line) / max(1, len(entries)))
        for row, (title, condition, answer) in enumerate(entries):
            y, pen = self._frame.top() + 8 + row * pitch, self._curve_pen(condition, answer)
            self._rule(pen, left, y, left + 26, y)
            self._marker(QPointF(left + 13, y), pen.color(), self._style(condition), 4)
            box = QRectF(left + 33, y - self._line / 2, self._legend_width, self._line)
            self._text(box, title, self._theme.foreground, _LEFT)
