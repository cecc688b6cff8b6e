"""Line icons on a 20 by 20 grid, drawn in the colour of the current theme and sharp at any scale."""

from functools import cache

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QIcon, QIconEngine, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

_LENS = "M14 8.5a5.5 5.5 0 1 1-11 0a5.5 5.5 0 1 1 11 0M12.5 12.5L17 17"
_EYE = "M2 10Q10 1 18 10Q10 19 2 10M12 10a2 2 0 1 1-4 0a2 2 0 1 1 4 0"
_SPEAKER = "M3 8h3l4-4v12l-4-4H3z"
_PATHS = {
    "play": "M6 4l10 6-10 6z",
    "stop": "M5 5h10v10H5z",
    "loop": "M4 10V9a3 3 0 0 1 3-3h9l-3-3m3 7v1a3 3 0 0 1-3 3H4l3 3",
    "pointer": "M5 3v13l3.5-3.5L11 17l2-1-2.3-4.4H15z",
    "box": "M3 6V3h3m3 0h2m3 0h3v3m0 3v2m0 3v3h-3m-3 0H9m-3 0H3v-3m0-3V9",
    "pencil": "M3 17l1-4L14 3l3 3L7 16zM12 5l3 3",
    "zoom-in": _LENS + "M6 8.5h5M8.5 6v5",
    "zoom-out": _LENS + "M6 8.5h5",
    "show-all": "M2 4v12M18 4v12M5 10h10M7.5 7.5L5 10l2.5 2.5m5-5L15 10l-2.5 2.5",
    "undo": "M7 4L3 8l4 4M3 8h9a4 4 0 0 1 0 8H9",
    "redo": "M13 4l4 4-4 4m4-4H8a4 4 0 0 0 0 8h3",
    "duration": "M17 10a7 7 0 1 1-14 0a7 7 0 1 1 14 0M10 6v4l3 2",
    "table": "M3 4h14v12H3zM3 8h14M3 12h14M8 4v12",
    "export": "M10 3v10M6 9l4 4 4-4M3 14v3h14v-3",
    "listen": "M3 13v-3a7 7 0 0 1 14 0v3M3 12h3v5H3zM14 12h3v5h-3z",
    "shown": _EYE,
    "hidden": _EYE + "M4 17L16 3",
    "unlocked": "M5 9h10v8H5zM7 9V6a3 3 0 0 1 6-.5",
    "locked": "M5 9h10v8H5zM7 9V6a3 3 0 0 1 6 0v3M10 12v2",
    "heard": _SPEAKER + "M13 7.5q2 2.5 0 5M15.5 5q4 5 0 10",
    "muted": _SPEAKER + "M13 7.5l5 5m0-5l-5 5",
    "cancel": "M5 5l10 10M15 5L5 15",
    "slide": "M2 10h16M5 7l-3 3 3 3m10-6l3 3-3 3M10 4v12",
    "compare": "M3 7h13l-3-3m4 9H4l3 3",
    "fan": "M3 4l9 6h5M3 10h9M3 16l9-6",
    "match": "M2 12q3-9 6-2t5-1 5-3M3 16h14",
    "correct": "M15 10a5 5 0 1 1-10 0a5 5 0 1 1 10 0M10 2v5m0 6v5M2 10h5m6 0h5",
    "up": "M10 16V4M5 9l5-5 5 5",
    "down": "M10 4v12M5 11l5 5 5-5",
    "warning": "M10 3l8 14H2zM10 8v4m0 2.5v.1",
    "enlarge": "M12 4h4v4M16 4l-4.5 4.5M8 16H4v-4M4 16l4.5-4.5",
    "shrink": "M16 8h-4V4M12 8l5-5M4 12h4v4M8 12l-5 5",
    "fold": "M6 8l4 4 4-4",
    "unfold": "M8 6l4 4-4 4",
}
"""The SVG path data of each icon, by name."""
_FILLED = ("play", "stop")


@cache
def icon(name: str, when_on: str | None = None) -> QIcon:
    """Return the named icon.

    With `when_on` it is for a checkable button: faint while unchecked, and the icon of that name at full
    strength while checked.
    """
    return QIcon(_SvgIconEngine(name, when_on))


class _SvgIconEngine(QIconEngine):
    def __init__(self, name: str, when_on: str | None) -> None:
        super().__init__()
        self._name, self._when_on = name, when_on

    def clone(self) -> QIconEngine:
        return _SvgIconEngine(self._name, self._when_on)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        QSvgRenderer(self._svg(mode, state)).render(painter, rect.toRectF())

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        return _pixmap_of(self._svg(mode, state), size.width(), size.height())

    def _svg(self, mode: QIcon.Mode, state: QIcon.State) -> bytes:
        name = self._when_on if self._when_on and state == QIcon.State.On else self._name
        faint = mode == QIcon.Mode.Disabled or (self._when_on and state == QIcon.State.Off)
        colour = QApplication.palette().color(QPalette.ColorRole.ButtonText).name()
        svg = (
            f'<svg viewBox="0 0 20 20"><path d="{_PATHS[name]}" stroke="{colour}" stroke-width="1.5" '
            f'fill="{colour if name in _FILLED else "none"}" opacity="{0.4 if faint else 0.9}" '
            'stroke-linecap="round" stroke-linejoin="round"/></svg>'
        )
        return svg.encode()


@cache
def _pixmap_of(svg: bytes, width: int, height: int) -> QPixmap:
    pixmap = QPixmap(width, height)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(svg).render(painter, pixmap.rect().toRectF())
    return pixmap
