"""Scales on which steps can be evenly spaced."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from synthcore.model.errors import SynthError
from synthcore.model.track import Floats

_Map = Callable[[Floats], Floats]

SCALES: dict[str, tuple[_Map, _Map]] = {
    "hz": (np.asarray, np.asarray),
    "log": (np.log, np.exp),
    # O'Shaughnessy (1987), Traunmüller (1990), and Glasberg and Moore (1990), each without the constant
    # factor or offset that makes no difference to even spacing.
    "mel": (lambda hz: np.log1p(hz / 700), lambda mel: 700 * np.expm1(mel)),
    "bark": (lambda hz: hz / (1960 + hz), lambda bark: 1960 * bark / (1 - bark)),
    "erb": (lambda hz: np.log1p(0.00437 * hz), lambda erb: np.expm1(erb) / 0.00437),
}
TITLES = {"hz": "linear", "log": "logarithmic", "mel": "mel", "bark": "Bark", "erb": "ERB-rate"}


def between(first: ArrayLike, last: ArrayLike, share: float, scale: str = "hz") -> Floats:
    """`share` of the way from one to the other. The ends, and values that agree, come out exactly."""
    first, last = np.asarray(first, dtype=np.float64), np.asarray(last, dtype=np.float64)
    if share in (0, 1):
        return last if share else first
    forth, back = SCALES[scale]
    with np.errstate(all="ignore"):
        values = np.where(
            first == last, first, np.round(back((1 - share) * forth(first) + share * forth(last)), 9)
        )
    if not np.isfinite(values).all() or (scale == "log" and ((first * last == 0) & (first != last)).any()):
        raise SynthError(f"the {TITLES[scale]} scale has no steps to or from 0; choose another")
    return values
