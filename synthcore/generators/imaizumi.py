"""Formant trajectories: section 2.2 of Imaizumi, Imagawa and Kiritani, "A model of dynamic characteristics
of the voice source and formant trajectories". Arrays of frequencies have F1 to F3 along their last axis.
"""

from dataclasses import dataclass, replace

import numpy as np

from synthcore.model.track import Floats

COUPLING = 0.2
"""The paper's k."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Times are in seconds and frequencies in Hz. Arrays have a row for each vowel."""

    targets: Floats
    """R. A front vowel's second is its F3, and its third its F2."""
    onsets: Floats
    """t_i: when each target is set. The first has always been."""
    spans: Floats
    """t_p and t_r: when each vowel starts and ends."""
    preceding: Floats
    """c_p: how far the consonant before the vowel lowers each formant."""
    following: Floats
    """c_r: the same for the consonant after it."""
    vowel_times: Floats
    """g_j, one for each formant."""
    preceding_time: float
    """g_p"""
    following_time: float
    """g_r"""

    def at_speed(self, speed: float) -> "Trajectory":
        """The speaking rate changes t_i, t_p and t_r, and nothing else."""
        return replace(self, onsets=self.onsets / speed, spans=self.spans / speed)

    def uncoupled(self, times: Floats) -> Floats:
        """W(t), equation 3: from the first target, a step response towards each later one."""
        steps = step_response(times[:, None, None] - self.onsets[1:, None], self.vowel_times)
        return np.asarray(self.targets[0] + (steps * np.diff(self.targets, axis=0)).sum(axis=1))

    def formants(self, vowel: int, times: Floats) -> Floats:
        """F(t) = U(t) − C_r(t) − C_p(t), equation 2, at times within one vowel."""
        start, end = self.spans[vowel]
        before = consonant_effect(self.preceding[vowel], times - start, self.preceding_time)
        after = consonant_effect(self.following[vowel], end - times, self.following_time)
        return coupled(self.uncoupled(times)) - after - before


def step_response(elapsed: Floats, time_constant: Floats) -> Floats:
    """d = 1 − (1 + b)·exp(−b), of a critically damped second-order system."""
    b = np.maximum(elapsed, 0) / time_constant
    return np.asarray(1 - (1 + b) * np.exp(-b))


def consonant_effect(size_hz: Floats, distance: Floats, time_constant: float) -> Floats:
    """Equations 5 and 6."""
    return np.asarray(size_hz * np.exp(-distance[:, None] / time_constant))


def coupled(w: Floats) -> Floats:
    """U, equation 4. Where W2 and W3 cross, U2 and U3 stay apart."""
    product, loss = w[..., 1] * w[..., 2], 1 - COUPLING**2
    q = (w[..., 1] ** 2 + w[..., 2] ** 2) / product
    h = np.sqrt((q - np.sqrt(q**2 - 4 * loss)) / (2 * loss))
    return np.stack([w[..., 0], h * np.sqrt(product), np.sqrt(product) / h], axis=-1)


def target_for(formants_hz: Floats, *, is_front: bool) -> Floats:
    """The R that equation 4 turns into these formants, or as near as it lets F2 and F3 come."""
    f1, f2, f3 = formants_hz
    s = min(f2 / f3, 1 / (1 + COUPLING))
    q = max((1 - COUPLING**2) * s + 1 / s, 2)
    spread = np.sqrt((q + np.sqrt(q**2 - 4)) / 2)
    low, high = np.sqrt(f2 * f3) / spread, np.sqrt(f2 * f3) * spread
    return np.array([f1, high, low] if is_front else [f1, low, high])
