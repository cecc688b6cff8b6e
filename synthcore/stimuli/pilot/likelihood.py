"""The maximum of a binomial likelihood, and the profile-likelihood interval of its first parameter.

Both are found on grids. With the few trials of a pilot, the likelihood often has several maxima, or has its
maximum at a bound, and a search along the gradient would stop in the wrong place.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from synthcore.model.track import Floats

Model = Callable[..., Floats]
"""Takes the index of a point and then the parameters, as arrays that broadcast, and gives a probability."""

_INTERVAL_DROP = 1.92
"""With many trials, the log-likelihood falls by this much at the ends of a 95% interval."""
_SMALL_SAMPLE_TRIALS = 2.5
"""With n trials a point, the drop grows by this number over n. It was set with simulated listeners."""
_ZOOM_DROP = 5.0
_MAX_ZOOMS, _POLISHING_ROUNDS = 3, 7
_POINTS_AT_ONCE = 16
_LEAST_PROBABILITY = 1e-12


@dataclass(frozen=True)
class Maximum:
    """The likeliest parameters. An end of the first one's `interval` is infinite if it passes the bounds."""

    parameters: tuple[float, ...]
    log_likelihood: float
    interval: tuple[float, float]


def log_likelihood(hits: Floats, trials: Floats, probabilities: Floats) -> Floats:
    """Return the log-likelihood of each set of probabilities. Their last axis runs over the points."""
    bounded = np.clip(probabilities, _LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY)
    return np.asarray(np.log(bounded) @ hits + np.log1p(-bounded) @ (trials - hits))


def maximise(model: Model, hits: Floats, trials: Floats, grids: Sequence[Floats]) -> Maximum:
    """Search the parameters' even grids, and then finer ones. The grids' ends are the parameters' bounds."""

    def surface_on(axes: Sequence[Floats]) -> Floats:
        mesh = [each[..., None] for each in np.ix_(*axes)]
        parts = np.array_split(np.arange(len(hits)), math.ceil(len(hits) / _POINTS_AT_ONCE))
        return np.asarray(sum(log_likelihood(hits[at], trials[at], model(at, *mesh)) for at in parts))

    axes, surface = list(grids), surface_on(grids)
    for _ in range(_MAX_ZOOMS):
        likely = np.nonzero(surface >= surface.max() - _ZOOM_DROP)
        finer = [_around(axis, at, grid) for axis, at, grid in zip(axes, likely, grids, strict=True)]
        if np.ptp(finer[0]) > 0.7 * np.ptp(axes[0]):
            break
        axes, surface = finer, surface_on(finer)
    profile = surface.reshape(len(axes[0]), -1).max(axis=1)
    near, spacings = axes, [axis[1] - axis[0] for axis in axes]
    for halvings in range(_POLISHING_ROUNDS):
        near = [
            (value + np.arange(-2, 3) * spacing / 2 ** (halvings + 1)).clip(grid[0], grid[-1])
            for value, spacing, grid in zip(_best(near, surface), spacings, grids, strict=True)
        ]
        surface = surface_on(near)
    best = _best(near, surface)
    drop = _INTERVAL_DROP * (1 + _SMALL_SAMPLE_TRIALS / max(float(trials.mean()), 4))
    low, high = _interval(axes[0], profile - profile.max() + drop, grids[0])
    return Maximum(best, float(surface.max()), (min(low, best[0]), max(high, best[0])))


def _best(axes: Sequence[Floats], surface: Floats) -> tuple[float, ...]:
    places = np.unravel_index(surface.argmax(), surface.shape)
    return tuple(float(axis[place]) for axis, place in zip(axes, places, strict=True))


def _around(axis: Floats, likely: np.ndarray, bounds: Floats) -> Floats:
    """Return a grid of as many points that spans the likely ones with a margin."""
    margin = 2 * (axis[1] - axis[0])
    low, high = np.clip([axis[likely.min()] - margin, axis[likely.max()] + margin], bounds[0], bounds[-1])
    return np.linspace(float(low), float(high), len(axis))


def _interval(axis: Floats, excess: Floats, bounds: Floats) -> tuple[float, float]:
    """Return the outermost places at which `excess` passes 0."""

    def crossing(inside: int, outward: int) -> float:
        if 0 <= (outside := inside + outward) < len(axis):
            return float(np.interp(0, excess[[outside, inside]], axis[[outside, inside]]))
        return float(axis[inside]) if bounds[0] < axis[inside] < bounds[-1] else outward * math.inf

    within = np.flatnonzero(excess >= 0)
    return crossing(within[0], -1), crossing(within[-1], 1)
