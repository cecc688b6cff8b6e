"""Exports the lanes as a figure for a paper: on white, at a chosen size, with lines and text as vectors."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from operator import call
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QObject, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from editor.state.workspace import Workspace
from editor.theme import palette_for
from editor.views.lane import Lane
from editor.views.lane_specs import usual_weight
from editor.views.lane_stack import WAVEFORM_WEIGHT, LaneStack
from editor.workers.render_result import build_result
from synthcore.engines.rendering import render
from synthcore.formats.atomic_write import open_atomic
from synthcore.model.errors import SynthError

_DPI = 96
"""Lanes are laid out in pixels of this size, which makes their text about 8 points high."""
_PIXEL_RATIOS = {".png": 600 / _DPI, ".svg": 300 / _DPI, ".pdf": 300 / _DPI}
"""The image pixels per layout pixel: 600 dpi for a PNG, and 300 for the spectrogram in an SVG or PDF."""
SUFFIXES = tuple(_PIXEL_RATIOS)
CONTENTS = {"sound": "Waveform and spectrogram", "all": "All open lanes", "spectrogram": "Spectrogram alone"}


@dataclass(frozen=True)
class FigureSettings:
    """A figure's size, its `content` as a key of `CONTENTS`, and whether the tracks' points are marked."""

    width_cm: float = 16.0
    height_cm: float = 9.0
    content: str = "sound"
    points: bool = True

    def __post_init__(self) -> None:
        if not (6 <= self.width_cm <= 40 and 4 <= self.height_cm <= 40):
            raise SynthError("a figure is 6 to 40 cm wide and 4 to 40 cm high")

    @property
    def size(self) -> QSizeF:
        """The size in layout pixels."""
        return QSizeF(self.width_cm, self.height_cm) * (_DPI / 2.54)


WaitFor = Callable[[Callable[[], Any]], Any]
"""Calls slow work that needs no widget, perhaps on another thread, and returns its result."""


def export_figure(
    workspace: Workspace, stack: LaneStack, settings: FigureSettings, path: Path, wait_for: WaitFor = call
) -> None:
    """Write the stretch of time and the ranges in view to a file. Like every export, it ignores muting."""
    with _offscreen_lanes(workspace, stack, settings, path.suffix.lower(), wait_for) as lanes:
        write_figure(path, settings, partial(_paint_lanes, lanes), wait_for)


def write_figure(
    path: Path, settings: FigureSettings, paint: Callable[[QPainter], None], wait_for: WaitFor = call
) -> None:
    """Write what `paint` draws within the settings' `size`, in the format that the path's suffix names."""
    size, suffix = settings.size, path.suffix.lower()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if suffix == ".png":
        image = QImage((size * _PIXEL_RATIOS[suffix]).toSize(), QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        _paint(paint, image, _PIXEL_RATIOS[suffix])
        image.setDotsPerMeterX(round(image.width() / settings.width_cm * 100))
        image.setDotsPerMeterY(image.dotsPerMeterX())
        wait_for(lambda: image.save(buffer, "PNG"))  # type: ignore[call-overload]
    else:
        _paint(paint, _svg(buffer, size) if suffix == ".svg" else _pdf(buffer, size), 1)
    with open_atomic(path) as file:
        file.write(buffer.data().data())


@contextmanager
def _offscreen_lanes(
    shown: Workspace, on_screen: LaneStack, settings: FigureSettings, suffix: str, wait_for: WaitFor
) -> Iterator[list[Lane]]:
    """Yield fresh lanes off the screen, without cursor, selection or hover."""
    owner, size, pixel_ratio = QObject(), settings.size, _PIXEL_RATIOS[suffix]
    workspace = Workspace(shown.sketch, shown.preferences, owner)
    workspace.timeline.set_view(shown.timeline.start, shown.timeline.end)
    workspace.controls.set_flagged("hidden", shown.controls.flags["hidden"])
    workspace.controls.set_flagged("locked", frozenset(() if settings.points else shown.sketch.tracks))
    stack = LaneStack(workspace)
    workspace.set_spectrogram_mode(shown.spectrogram_mode)
    workspace.overlay.update(**vars(shown.overlay.data))
    try:
        for lane, twin in zip(stack.lanes, on_screen.lanes, strict=True):
            lane.low, lane.high, lane.is_figure = twin.low, twin.high, True
            lane.hairline = 0.7 * (pixel_ratio if suffix == ".png" else 1)
        stack.markers.fit_height(int(size.width()))
        lanes = _resize_lanes(_weights(stack, on_screen, settings.content, bool(shown.sketch.markers)), size)
        image_size = (stack.spectrogram.plot_rect.size() * min(pixel_ratio, 4)).toSize()
        request = replace(
            stack.render_request(),
            size=(image_size.width(), image_size.height()),
            shows_amplitudes=stack.amplitudes.lane in lanes,
        )
        stack.show_rendered(wait_for(lambda: build_result(request, render(workspace.sketch))))
        yield lanes
    finally:
        for lane in stack.lanes:
            lane.deleteLater()
        stack.deleteLater()
        owner.setParent(stack)


def _weights(stack: LaneStack, on_screen: LaneStack, content: str, markers: bool) -> dict[Lane, int]:
    """Return the lanes to draw, each with its relative height, or with 0 if its height is fixed."""
    weights: dict[Lane, int] = {stack.markers: 0} if markers else {}
    weights |= {} if content == "spectrogram" else {stack.waveform: WAVEFORM_WEIGHT + 20}
    weights |= {stack.tiers: 0} if stack.tiers.tiers else {}
    weights |= {stack.upper_spectrogram: stack.spectrogram.spec.weight} if on_screen.shows_both else {}
    weights[stack.spectrogram] = stack.spectrogram.spec.weight
    for fold, twin in zip(stack.folds, on_screen.folds, strict=True):
        if content == "all" and twin.lane is on_screen.enlarged:
            weights[fold.lane] = stack.spectrogram.spec.weight
        elif content == "all" and twin.is_open:
            weights[fold.lane] = usual_weight(fold.lane.spec, fold.lane.workspace.sketch) + 20
    return weights | {stack.ruler: 0}


def _resize_lanes(weights: dict[Lane, int], size: QSizeF) -> list[Lane]:
    min_heights = {
        lane: max(38, 11 * len(lane.names)) if weight else lane.maximumHeight()
        for lane, weight in weights.items()
    }
    if (free := size.height() - sum(min_heights.values())) < 0:
        raise SynthError(
            f"these lanes need a height of {sum(min_heights.values()) * 2.54 / _DPI + 0.1:.1f} cm or more"
        )
    for lane, weight in weights.items():
        height = min_heights[lane] + int(free * (weight**1.5) / sum(other**1.5 for other in weights.values()))
        lane.setParent(None)
        lane.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        lane.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        lane.setPalette(palette_for(dark=False))
        lane.setFixedSize(int(size.width()), height)
        lane.show()
        lane.restyle()
        lane.rescale()
    return list(weights)


def _paint(paint: Callable[[QPainter], None], device: QPaintDevice, scale: float) -> None:
    with QPainter(device) as painter:
        painter.setRenderHints(
            QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.TextAntialiasing
        )
        painter.scale(scale, scale)
        paint(painter)


def _paint_lanes(lanes: list[Lane], painter: QPainter) -> None:
    top = 0
    for lane in lanes:
        lane.render(painter, QRectF(0, top, lane.width(), lane.height()), lane.rect())
        top += lane.height()


def _svg(buffer: QBuffer, size: QSizeF) -> QSvgGenerator:
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # The version that can clip.
    generator.setOutputDevice(buffer)
    generator.setResolution(_DPI)
    generator.setSize(size.toSize())
    generator.setViewBox(QRectF(0, 0, size.width(), size.height()))
    generator.setTitle("FormantSketch figure")
    generator.setDescription("")
    return generator


def _pdf(buffer: QBuffer, size: QSizeF) -> QPdfWriter:
    writer = QPdfWriter(buffer)
    writer.setResolution(_DPI)
    writer.setPageSize(QPageSize(size / _DPI, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    writer.setCreator("FormantSketch")
    return writer
