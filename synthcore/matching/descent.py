"""Moving all points downhill together, by Kingma and Ba's Adam on the values' logarithms.

Amplitudes and frequencies differ in size and in effect by orders of magnitude, which Adam ignores.
"""

from collections.abc import Callable, Iterator

import numpy as np

from synthcore.matching.knots import Polylines
from synthcore.matching.ranges import Ranges
from synthcore.model.track import Floats

_MOMENTUM, _MEMORY = 0.8, 0.95
"""Shorter than Adam's usual 0.9 and 0.999, since a descent has only about a hundred steps."""
_FLAT = 1e-3
"""A point with a much smaller gradient than this has no effect worth following."""
_WARM_UP = 3


def descend(
    values: Floats, lines: Polylines, gradient: Callable[[Floats], Floats], ranges: Ranges, steps: int
) -> Iterator[Floats]:
    """The values at every frame after each step. Points at 0 stay there."""
    points = lines.at_knots(values)
    low, high, paces = map(lines.at_knots, (ranges.low, ranges.high, ranges.pace))
    low *= points > 0
    mean, square = np.zeros((2, len(points)))
    values = lines.drawn(points)
    for step in range(1, steps + 1):
        slope = lines.gathered(gradient(values)) * points
        mean += (1 - _MOMENTUM) * (slope - mean)
        square += (1 - _MEMORY) * (slope**2 - square)
        direction = mean / (1 - _MOMENTUM**step) / (np.sqrt(square / (1 - _MEMORY**step)) + _FLAT)
        # The steps shrink to nothing over the second half, so that the points come to rest.
        stride = min(1, step / _WARM_UP, 2 * (1 - step / (steps + 1)))
        points = (points * np.exp(-stride * paces * direction)).clip(low, high)
        values = lines.drawn(points)
        yield values
