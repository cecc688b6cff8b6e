"""Fitting the curve of an identification task and the peak of a discrimination task."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from synthcore.model.track import Floats
from synthcore.stimuli.pilot.fits import Fit, Tally, pooled
from synthcore.stimuli.pilot.likelihood import maximise

MAX_LAPSE_RATE = 0.1
"""At most this share of the answers at each end is put down to slips of the finger."""

_CURVE_EVIDENCE, _PEAK_EVIDENCE = 3.3, 3.5
"""The log-likelihood by which a fit must beat a flat line. Guessing listeners seldom reach it."""
_STEEPEST = 10.0
"""The steepest slope, in log odds from one step to the next. No number of trials tells it from a jump."""
_SETTLED = math.log(49)
"""Past these log odds, a curve is within 2% of its end."""
_LEAST_REVERSAL, _REVERSAL_SIGNIFICANCE = 0.2, 0.005
_MAX_HALVES = 20


def _logistic(log_odds: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


class _Places:
    """Places for the boundary, which lie as densely as the values do, and go on past both ends."""

    def __init__(self, values: Floats) -> None:
        count, reach = len(values), values[-1] - values[0]
        self._ranks = np.array([-count / 4, *range(count), count - 1 + count / 4])
        self._values = np.array([values[0] - reach, *values, values[-1] + reach])
        self.grid = np.linspace(self._ranks[0], self._ranks[-1], 73)

    def value(self, rank: Floats | float) -> Floats:
        return np.asarray(np.interp(rank, self._ranks, self._values))

    def interval(self, ranks: tuple[float, float]) -> tuple[float, float]:
        low, high = (rank if math.isinf(rank) else float(self.value(rank)) for rank in ranks)
        return low, high


def fit_labelling(tally: Tally) -> Fit:
    """Fit a rising or falling logistic curve with one lapse rate for both ends, by maximum likelihood."""
    tally = tally.answered
    values = tally.values
    if len(values) < 2:
        return Fit("too few")
    places, reach = _Places(values), values[-1] - values[0]

    def share(at: Floats, rank: Floats, steepness: Floats, lapse: Floats) -> Floats:
        return lapse + (1 - 2 * lapse) * _logistic(np.sinh(steepness) / reach * (at - places.value(rank)))

    steepest = math.asinh(_STEEPEST * reach / np.diff(values).min())
    grids = places.grid, np.linspace(-steepest, steepest, 40), np.linspace(0, MAX_LAPSE_RATE, 5)
    best = maximise(lambda at, *rest: share(values[at], *rest), tally.hits, tally.trials, grids)
    rank, steepness, lapse_rate = best.parameters
    boundary, slope = float(places.value(rank)), math.sinh(steepness) / reach
    if _goes_both_ways(tally):
        return Fit("not monotonic", boundary)
    if best.log_likelihood - tally.flat_log_likelihood < _CURVE_EVIDENCE:
        return Fit("flat", boundary)
    fit = Fit("curve", boundary, places.interval(best.interval), lapse_rate=lapse_rate)
    fit = replace(fit, curve=lambda at: share(at, *map(np.asarray, best.parameters)))
    if not values[0] < boundary < values[-1]:
        return replace(fit, verdict="outside")
    unsettled = np.count_nonzero(np.abs(slope * (values - boundary)) < _SETTLED)
    if not unsettled:
        return _as_step(fit, tally, rises=slope > 0)
    return replace(fit, slope=slope) if unsettled > 1 else fit


def _as_step(fit: Fit, tally: Tally, *, rises: bool) -> Fit:
    """Return the fit of answers that jump between two values. Any place between those is as likely."""
    is_above = tally.values > fit.estimate
    low, high = float(tally.values[~is_above][-1]), float(tally.values[is_above][0])
    strays = np.where(is_above == rises, tally.trials - tally.hits, tally.hits).sum()
    interval = min(low, fit.interval[0]), max(high, fit.interval[1])
    return Fit("step", (low + high) / 2, interval, between=(low, high), strays=round(strays))


def _goes_both_ways(tally: Tally) -> bool:
    """Return whether the answers lie far from any curve that only rises or only falls, and not by chance."""
    from scipy.special import chdtri  # Slow to import.

    rising, falling = _rising(tally.shares, tally.trials), -_rising(-tally.shares, tally.trials)
    nearest = max(rising, falling, key=tally.log_likelihood_of)
    misses = np.abs(tally.shares - nearest)
    if misses.max() < _LEAST_REVERSAL:
        return False
    deviance = 2 * (tally.log_likelihood_of(tally.shares) - tally.log_likelihood_of(nearest))
    freedom = np.count_nonzero(misses > 1e-9) - 1
    return bool(deviance > chdtri(freedom, _REVERSAL_SIGNIFICANCE))


def _rising(shares: Floats, weights: Floats) -> Floats:
    """Return the nearest sequence that never falls, by pooling the neighbours that do."""
    blocks: list[Floats] = []
    for share, weight in zip(shares, weights, strict=True):
        block = np.array([share * weight, weight, 1])
        while blocks and blocks[-1][0] / blocks[-1][1] > block[0] / block[1]:
            block += blocks.pop()
        blocks.append(block)
    sums, totals, lengths = np.transpose(blocks)
    return np.asarray(np.repeat(sums / totals, lengths.astype(int)))


def fit_peak(tally: Tally) -> Fit:
    """Fit the peak that a labelling curve predicts, with a free floor and height, by maximum likelihood.

    A listener who only compares labels is right above chance by half the squared difference between the two
    sounds' shares of one label.
    """
    tally = tally.answered
    values = tally.values
    if len(values) < 3:
        return Fit("too few")
    places, widest = _Places(values), tally.spans.max()

    def share(at: Floats, rank: Floats, log_slope: Floats, floor: Floats, height: Floats) -> Floats:
        slope, offset = np.exp(log_slope), at - places.value(rank)
        half = np.interp(at, values, tally.spans) / 2
        difference = _logistic(slope * (offset + half)) - _logistic(slope * (offset - half))
        return np.asarray(floor + (0.99 - floor) * height * (difference / np.tanh(slope * widest / 4)) ** 2)

    slopes = np.linspace(math.log(3 / np.ptp(values)), math.log(6 / np.diff(values).min()), 8)
    grids = places.grid, slopes, np.linspace(0.5, 0.95, 7), np.linspace(0.1, 1, 6)
    best = maximise(lambda at, *rest: share(values[at], *rest), tally.hits, tally.trials, grids)
    boundary = float(places.value(best.parameters[0]))
    if best.log_likelihood - tally.flat_log_likelihood < _PEAK_EVIDENCE:
        return Fit("no peak", boundary)
    # A peak needs a pair on each side of it. Otherwise the answers may just go on rising.
    is_inside = values[:2].mean() < boundary < values[-2:].mean()
    fit = Fit("peak" if is_inside else "outside", boundary, places.interval(best.interval))
    return replace(fit, curve=lambda at: share(at, *map(np.asarray, best.parameters)))


def fit_group(tallies: Sequence[Tally], fit_one: Callable[[Tally], Fit]) -> Fit:
    """Fit the pooled answers of some listeners, with an interval that takes the listener as the unit.

    It is the jackknife's, and is never narrower than that of the pooled trials. Half of the listeners are
    left out at a time, since a single one hardly moves a peak. No listener needs a boundary of their own.
    """
    from scipy.special import stdtrit  # Slow to import.

    fit = fit_one(pooled(tallies))
    tallies = [each for each in tallies if each.trials.any()]
    if len(tallies) < 2 or fit.boundary is None:
        return fit
    halves = _halves(len(tallies))
    estimates = [fit_one(pooled([tallies[n] for n in half])).estimate for half in halves]
    kept_per_left_out = len(halves[0]) / (len(tallies) - len(halves[0]))
    error = math.sqrt(kept_per_left_out * float(np.mean(np.square(np.subtract(estimates, fit.estimate)))))
    freedom = min(len(tallies) - 1, _MAX_HALVES)
    margin = math.inf if math.isnan(error) else float(stdtrit(freedom, 0.975)) * error
    low, high = fit.interval
    return replace(fit, interval=(min(low, fit.estimate - margin), max(high, fit.estimate + margin)))


def _halves(count: int) -> list[Sequence[int]]:
    """Return every choice of half the listeners, or a fixed sample of the choices if there are many."""
    size = (count + 1) // 2
    if math.comb(count, size) <= _MAX_HALVES:
        return list(combinations(range(count), size))
    draws = np.random.PCG64(0).random_raw((_MAX_HALVES, count))
    return [row[:size] for row in np.argsort(draws, axis=1).tolist()]
