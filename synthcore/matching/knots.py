"""Choosing the frames at which each track gets a point, and drawing the tracks through them."""

import numpy as np

from synthcore.model.track import Floats, Indices, Mask

_CANDIDATES = 40
"""Starts of the current segment that are kept in mind. The best always stays, so segments may be longer."""


class Polylines:
    """All tracks as one flat array of their values at `knots`, a mask that includes each row's ends."""

    def __init__(self, knots: Mask, times: Floats) -> None:
        self.knots = knots
        self._left = np.cumsum(knots).reshape(knots.shape) - 1
        at = self.at_knots(times)
        self._right = np.where(knots, self._left, self._left + 1)
        self._part = (times - at[self._left]) / np.where(knots, 1.0, at[self._right] - at[self._left])

    def at_knots(self, values: Floats) -> Floats:
        return np.broadcast_to(values, self.knots.shape)[self.knots]

    def drawn(self, points: Floats) -> Floats:
        """The value of each track at each frame."""
        left = points[self._left]
        return np.asarray(left + self._part * (points[self._right] - left))

    def gathered(self, by_frame: Floats) -> Floats:
        """The gradient of `drawn`."""
        later = by_frame * self._part
        earlier = np.bincount(self._left.ravel(), (by_frame - later).ravel())
        return np.asarray(earlier + np.bincount(self._right.ravel(), later.ravel()), dtype=np.float64)


def choose_knots(values: Floats, weights: Floats, price: float) -> Mask:
    """For each row, knots that about minimise Σ weight · (value − line)² plus `price` for each knot.

    A stretch of zeros keeps its ends and nothing else, so that it stays exactly silent.
    """
    zero = values == 0
    inner = np.zeros_like(zero)
    inner[:, 1:-1] = zero[:, :-2] & zero[:, 1:-1] & zero[:, 2:]
    knots = np.zeros(values.shape, dtype=bool)
    for row, origins in zip(knots, _origins(values, weights, zero & ~inner, price), strict=True):
        frame = len(row) - 1
        while not row[frame]:
            row[frame], frame = True, origins[frame]
    knots[inner] = False
    return knots


def _origins(values: Floats, weights: Floats, forced: Mask, price: float) -> Indices:
    """Where the best segment that ends at each frame starts: dynamic programming on all rows at once."""
    count, frames = values.shape
    rows = np.arange(count)
    starts = np.zeros((count, _CANDIDATES), dtype=np.intp)
    # For each start: the cost up to it, its value, and the sums of w·d², w·d·t and w·t² since.
    state = np.zeros((5, count, _CANDIDATES))
    before, first, squares, products, moments = state
    first[:] = values[:, :1]
    previous = np.zeros(values.shape, dtype=np.intp)
    for frame in range(1, frames):
        rise, run, weight = values[:, frame, None] - first, frame - starts, weights[:, frame, None]
        slope = rise / run
        costs = before + squares + slope * (slope * moments - 2 * products)
        best = costs.argmin(axis=1)
        previous[:, frame] = starts[rows, best]
        squares += weight * rise * rise
        products += weight * rise * run
        moments += weight * run * run
        before[forced[:, frame]] = np.inf
        run[rows, best] = 0
        oldest = run.argmax(axis=1)
        state[:, rows, oldest] = 0
        before[rows, oldest], first[rows, oldest] = costs[rows, best] + price, values[:, frame]
        starts[rows, oldest] = frame
    return previous
