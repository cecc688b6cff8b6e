"""Small painting functions that lanes and plots share."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QImage,
    QPainter,
    QPen,
    QPixmap,
    qRgb,
)

from editor.coordinate_map import CoordinateMap
from editor.theme import Theme, translucent
from synthcore.model.track import Floats

_GAMMA = 1.6
"""Weak parts are drawn fainter than in proportion, so that the formants stand out from their skirts."""


def paint_dot(painter: QPainter, centre: QPointF, radius: float, fill: QColor, rim: QPen) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(rim)
    painter.setBrush(fill)
    painter.drawEllipse(centre, radius, radius)


def transparent_layer(coords: CoordinateMap, ratio: float) -> QPixmap:
    """Return a transparent pixmap that covers a plot, at a device pixel `ratio`, to cache painting in."""
    layer = QPixmap(round((coords.rect.right() + 10) * ratio), round((coords.rect.bottom() + 9) * ratio))
    layer.setDevicePixelRatio(ratio)
    layer.fill(Qt.GlobalColor.transparent)
    return layer


def spread_labels(wanted: list[float], gap: float, top: float, bottom: float) -> list[float]:
    """Return heights for labels, each as near to the wanted one as a `gap` between them allows, in pixels."""
    order = np.argsort(wanted, kind="stable")
    gap = min(gap, (bottom - top) / max(1, len(wanted) - 1))
    offsets = gap * np.arange(len(wanted))
    middle = _in_order(np.array(wanted)[order] - offsets)
    places = np.empty(len(wanted))
    places[order] = middle.clip(top, bottom - gap * (len(wanted) - 1)) + offsets
    return list(places.tolist())


def spread_boxes(
    centres: list[float], widths: list[float], left: float, right: float
) -> list[tuple[float, float]]:
    """Return the left edge and the width of boxes in a row, each as near to its centre as the others allow.

    The centres rise. The boxes shrink only if there is no room for all, and then the widest first.
    """
    if not centres:
        return []
    sizes = np.array(widths) + 2
    if sizes.sum() > right - left:
        rising = np.sort(sizes)
        sizes = sizes.clip(
            None, ((right - left - rising.cumsum() + rising) / np.arange(len(sizes), 0, -1)).max()
        )
    offsets = sizes.cumsum() - sizes
    lefts = (
        _in_order(np.array(centres) - sizes / 2 - offsets).clip(left, max(left, right - sizes.sum()))
        + offsets
    )
    return list(zip((lefts + 1).tolist(), np.maximum(sizes - 2, 0.1).tolist(), strict=True))


def _in_order(places: Floats) -> Floats:
    """Return the places moved so that none lies before an earlier one. Those out of order meet halfway."""
    groups: list[tuple[float, int]] = []
    for place in places.tolist():
        total, count = place, 1
        while groups and groups[-1][0] / groups[-1][1] > total / count:
            earlier_total, earlier_count = groups.pop()
            total, count = total + earlier_total, count + earlier_count
        groups.append((total, count))
    return np.array([total / count for total, count in groups for _ in range(count)])


def paint_leader(painter: QPainter, label: QRectF, x: float, bottom: float) -> None:
    """Join a label to the place that it names, which is at `x` on the `bottom` edge."""
    inset = min(label.width() / 2, 8) if label.left() <= x <= label.right() else label.width() / 2
    foot = QPointF(min(max(x, label.left() + inset), label.right() - inset), label.bottom())
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.drawPolyline([foot, QPointF(x, bottom - 2), QPointF(x, bottom)])
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def text_box(font: QFont, at: QPointF, text: str, within: QRectF) -> QRectF:
    """Return the box for small text beside the point `at`, on a side where it fits `within`."""
    box = QRectF(0, 0, QFontMetrics(small_font(font)).horizontalAdvance(text) + 10, 17)
    right_of = at.x() + 14 + box.width() <= within.right()
    box.moveLeft(at.x() + 14 if right_of else at.x() - 14 - box.width())
    box.moveTop(at.y() - 26 if at.y() - 26 >= within.top() else min(at.y() + 9, within.bottom() - 17))
    return box


def paint_boxed_text(painter: QPainter, at: QPointF, text: str, within: QRectF, theme: Theme) -> None:
    """Paint text with a rounded frame, in its `text_box`."""
    painter.setFont(small_font(painter.font()))
    box = text_box(painter.font(), at, text, within)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(theme.faint)
    painter.setBrush(translucent(theme.background, 235))
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(theme.foreground)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def small_font(base: QFont, *, bold: bool = False) -> QFont:
    """Return the font at the size of axes and labels."""
    font = QFont(base)
    font.setPixelSize(11)
    font.setBold(bold)
    font.setUnderline(False)
    return font


def rgb_of(colour: QColor) -> Floats:
    return np.array([colour.red(), colour.green(), colour.blue()], dtype=np.float64)


def spectrogram_greys(theme: Theme, strengths: Floats) -> list[int]:
    """Return the colours of a spectrogram for strengths from 0 to 1.

    They stop short of black, or of white, so that the tracks stand out on the strongest parts.
    """
    blank, full = rgb_of(theme.background), 205 if theme.dark else 40
    greys = blank + strengths.clip(0, 1)[:, None] ** _GAMMA * (full - blank)
    return [qRgb(*grey) for grey in greys.round().astype(int).tolist()]


def spectrogram_image(pixels: NDArray[np.uint8], colours: list[int]) -> QImage:
    """Return a spectrogram, whose first row is the lowest, with these colours for its levels.

    In the screen's own format and way up, it paints ten times as fast as pyqtgraph's image item.
    """
    rows = np.ascontiguousarray(pixels[::-1])
    image = QImage(rows.data, rows.shape[1], rows.shape[0], rows.shape[1], QImage.Format.Format_Indexed8)
    image.setColorTable(colours)
    return image.convertToFormat(QImage.Format.Format_RGB32)
