"""Counted answers along a continuum, and what a fit says of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from synthcore.model.track import Floats
from synthcore.stimuli.pilot.likelihood import log_likelihood

Verdict = Literal["curve", "step", "peak", "too few", "flat", "not monotonic", "outside", "no peak"]
"""Only the first three come with a boundary."""


@dataclass(frozen=True, eq=False)
class Tally:
    """At each of the rising `values`, the number of trials, and of those with the answer that is counted.

    In a discrimination task the values are the pairs' midpoints, and `spans` the distances within the pairs.
    """

    values: Floats
    hits: Floats
    trials: Floats
    spans: Floats

    @property
    def shares(self) -> Floats:
        return self.hits / self.trials

    @property
    def answered(self) -> "Tally":
        """The tally without the values that had no trials."""
        kept = self.trials > 0
        return Tally(self.values[kept], self.hits[kept], self.trials[kept], self.spans[kept])

    def log_likelihood_of(self, probabilities: Floats) -> float:
        return float(log_likelihood(self.hits, self.trials, probabilities))

    @property
    def flat_log_likelihood(self) -> float:
        """The log-likelihood of one probability for all values."""
        return self.log_likelihood_of(np.full(len(self.hits), self.hits.sum() / self.trials.sum()))


def pooled(tallies: Sequence[Tally]) -> Tally:
    """Return the sum of tallies that have the same values."""
    hits, trials = np.sum([(each.hits, each.trials) for each in tallies], axis=0)
    return replace(tallies[0], hits=hits, trials=trials)


@dataclass(frozen=True, eq=False)
class Fit:
    """What a tally says about the boundary. All numbers are in the unit of its values."""

    verdict: Verdict
    estimate: float = math.nan
    """The likeliest place of the boundary, even where the verdict is that it means nothing."""
    interval: tuple[float, float] = (-math.inf, math.inf)
    """The 95% confidence interval. An end that the answers do not fix is infinite."""
    curve: Callable[[Floats], Floats] | None = None
    slope: float | None = None
    """In log odds for each unit, if the answers fix it."""
    lapse_rate: float | None = None
    between: tuple[float, float] | None = None
    """The two values between which a step lies."""
    strays: int = 0
    """The number of answers on the wrong side of a step."""

    @property
    def boundary(self) -> float | None:
        return self.estimate if self.verdict in ("curve", "step", "peak") else None

    @property
    def width(self) -> float | None:
        """The distance over which the curve goes from a quarter to three quarters of its rise."""
        return 2 * math.log(3) / abs(self.slope) if self.slope else None
