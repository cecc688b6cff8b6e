"""Small round or square marks, of which a lane has thousands."""

from dataclasses import dataclass
from functools import lru_cache

from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap

from editor.views.painting import paint_dot
from synthcore.model.track import Floats

STAMP_SIZE_PX = 14


@dataclass(frozen=True)
class Mark:
    """The look of a point. Its colours are RGBA numbers, which can be hashed."""

    radius: float
    fill: int
    rim: int
    rim_width: float
    is_square: bool = False

    def paint_at(self, painter: QPainter, x: Floats, y: Floats, *, vector: bool) -> None:
        """Paint one at each position in pixels."""
        if vector:
            for centre in map(QPointF, x.tolist(), y.tolist()):
                self.paint(painter, centre)
        elif len(x):
            # In one call, since each call for a pixmap hands Python's lock to the workers and waits for it.
            stamp = _stamp(self, ratio := painter.device().devicePixelRatioF())
            fragments = PrimitiveArray(QPainter.PixmapFragment, 10)
            fragments.resize(len(x))
            rows = fragments.ndarray()
            rows[:, 0], rows[:, 1] = x, y
            rows[:, 2:] = 0, 0, stamp.width(), stamp.height(), 1 / ratio, 1 / ratio, 0, 1
            painter.drawPixmapFragments(*fragments.drawargs(), stamp)  # type: ignore[call-arg]

    def paint(self, painter: QPainter, centre: QPointF) -> None:
        fill, rim = QColor.fromRgba(self.fill), QPen(QColor.fromRgba(self.rim), self.rim_width)
        if not self.rim_width:
            rim.setStyle(Qt.PenStyle.NoPen)
        if self.is_square:
            corner = QPointF(self.radius, self.radius)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(rim)
            painter.setBrush(fill)
            painter.drawRect(QRectF(centre - corner, centre + corner))
        else:
            paint_dot(painter, centre, self.radius, fill, rim)


@lru_cache(maxsize=256)
def _stamp(mark: Mark, ratio: float) -> QPixmap:
    """Return a pixmap of one point. Hundreds of copies of it are far quicker than as many smooth circles."""
    pixmap = QPixmap(round(STAMP_SIZE_PX * ratio), round(STAMP_SIZE_PX * ratio))
    pixmap.setDevicePixelRatio(ratio)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        mark.paint(painter, QPointF(STAMP_SIZE_PX / 2, STAMP_SIZE_PX / 2))
    return pixmap
