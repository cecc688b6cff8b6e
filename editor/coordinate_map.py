"""Converts between a plot's times and values and its pixels, and chooses the ticks of its axes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF

from editor.formatting import format_number
from editor.scales import LINEAR, LogScale, Scale
from synthcore.model.track import Floats

_TEXT_HEIGHT_PX = 12


@dataclass(frozen=True)
class CoordinateMap:
    """A plot's rectangle in pixels, with times from `start` to `end` and values from `low` to `high`."""

    rect: QRectF
    start: float
    end: float
    low: float
    high: float
    scale: Scale = LINEAR
    """`low` and `high` are positions on this scale. All other values are in the track's own unit."""

    @property
    def is_logarithmic(self) -> bool:
        return isinstance(self.scale, LogScale)

    @property
    def seconds_per_pixel(self) -> float:
        return (self.end - self.start) / self.rect.width()

    def x(self, times: ArrayLike) -> Floats:
        """Return the horizontal pixel positions of times in seconds."""
        return self.rect.left() + (np.asarray(times, dtype=np.float64) - self.start) / self.seconds_per_pixel

    def y(self, values: ArrayLike) -> Floats:
        """Return the vertical pixel positions of values."""
        shown = self.scale.position(values)
        shown = np.maximum(self.low, shown) if self.scale.ends_in_zero else shown
        return self.rect.bottom() - (shown - self.low) * (self.rect.height() / (self.high - self.low))

    def point(self, time: float, value: float) -> QPointF:
        return QPointF(float(self.x(time)), float(self.y(value)))

    def time(self, x: float) -> float:
        """Return the time in seconds at a horizontal pixel position."""
        return self.start + (x - self.rect.left()) * self.seconds_per_pixel

    def round_time(self, x: float) -> float:
        """Return the roundest time within about a pixel of `x`, limited to the view."""
        time = _rounded(self.time(x), 2.6 * self.seconds_per_pixel)
        return min(max(time, self.start), self.end)

    def value(self, y: float) -> float:
        """Return the value, in the track's unit, at a vertical pixel position."""
        shown = self.low + (self.rect.bottom() - y) * (self.high - self.low) / self.rect.height()
        return 0.0 if self.scale.ends_in_zero and shown <= self.low + 1e-9 else self.scale.value(shown)

    def inside(self, y: float) -> float:
        """Return the vertical pixel position in the plot that is nearest to `y`."""
        return min(max(y, self.rect.top()), self.rect.bottom())

    def round_value(self, y: float) -> float:
        """Return the roundest value within about a pixel of `y`. The scale goes on beyond the plot."""
        value = self.value(y)
        return _rounded(value, max(self.value(y - 1) - value, 1e-9))

    def value_ticks(self, spacing: float) -> list[tuple[float, str]]:
        """Return positions on the scale and their labels, about `spacing` pixels apart or more."""
        if self.scale.unit or not self.is_logarithmic:
            return ticks(self.low, self.high, self.rect.height(), spacing)
        lowest, highest = (math.log10(self.scale.value(end)) for end in (self.low, self.high))
        decade_px = self.rect.height() / (highest - lowest)
        powers = range(
            math.floor(highest + 1e-9), math.floor(lowest) - 1, -math.ceil(_TEXT_HEIGHT_PX / decade_px)
        )
        values = [
            factor * 10.0**n for n in powers for factor in ((1, 3) if decade_px > 2 * spacing else (1,))
        ]
        marks = [(float(self.scale.position(value)), format_number(value, 6)) for value in values]
        return [mark for mark in marks if self.low < mark[0] <= self.high + 1e-9]


def _rounded(number: float, resolution: float) -> float:
    return round(number, -math.floor(math.log10(resolution)))


def round_step(minimum: float) -> float:
    """Return the smallest of 1, 2 or 5 times a power of ten that is not below `minimum`."""
    power = 10.0 ** math.floor(math.log10(minimum))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= minimum * (1 - 1e-9))


def ticks(low: float, high: float, pixels: float, spacing: float) -> list[tuple[float, str]]:
    """Return round values and their labels for an axis that is `pixels` long.

    They are at least `spacing` pixels apart, or on a short axis as close as their text allows.
    """
    spacing = max(_TEXT_HEIGHT_PX, min(spacing, pixels / 3))
    step = round_step((high - low) * spacing / max(pixels, 1))
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(n * step, f"{n * step:.{decimals if n else 0}f}".replace("-", "−")) for n in counts]
