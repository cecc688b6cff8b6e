"""Stops as an opening area function: section 2.2 of Berthommier, Girin and Boë (2012), "A simple hybrid
acoustic / morphologically-constrained technique for the synthesis of stop consonants in various vocalic
contexts". Tubes are counted from the lips, and from 1.
"""

import math

import numpy as np

from synthcore.model.track import Floats

TUBES = 30
_CLOSURE = 500
_WIDEST_HZ = 900.0
"""A pole with a wider band than this shapes the spectrum's slope, and is no formant."""


def reflections_of_predictor(predictor: Floats) -> Floats:
    """Levinson's recursion stepped down, with k_m = a_m at order m. Missing orders add even tubes."""
    reflections, a = np.zeros(TUBES), predictor
    for order in range(len(predictor) - 1, 0, -1):
        k = reflections[order - 1] = a[order]
        a = ((a - k * a[::-1]) / (1 - k * k))[:order]
    return reflections


def predictor_of_reflections(reflections: Floats) -> Floats:
    a = np.ones(1)
    for k in reflections:
        a = np.append(a, 0) + k * np.append(a, 0)[::-1]
    return a


def areas_of_reflections(reflections: Floats) -> Floats:
    """area[m+1] = area[m]·(1 − k_m)/(1 + k_m), from 1 at the lips. The last lies behind the glottis."""
    return np.append(1.0, np.cumprod((1 - reflections) / (1 + reflections)))


def reflections_of_areas(areas: Floats) -> Floats:
    return np.asarray((areas[:-1] - areas[1:]) / (areas[:-1] + areas[1:]))


def initial_areas(vowel: Floats, place: int) -> Floats:
    """A(x, 0), equations 3 to 5."""
    x = np.arange(1, len(vowel) + 1)
    divisors = np.maximum(1, np.where(x < place, x - place + TUBES / 2, place - x + TUBES / (place + 4)))
    divisors[place - 1] = _CLOSURE
    return np.asarray(vowel / divisors)


def opening_areas(vowel: Floats, place: float, opened: float) -> Floats:
    """A(x, t), equation 2, where `opened` is t/T.

    Between two tubes we mix the logarithms of the areas, which moves the formants most evenly.
    """
    front, part = math.floor(place), place % 1
    first, second = (
        closed + (vowel - closed) * opened for closed in (initial_areas(vowel, n) for n in (front, front + 1))
    )
    return np.asarray(first ** (1 - part) * second**part)


def resonances_hz(areas: Floats, rate: float) -> Floats:
    """The formants, from the lowest."""
    poles = np.roots(predictor_of_reflections(reflections_of_areas(areas)))
    poles = poles[(poles.imag > 0) & (np.abs(poles) > math.exp(-math.pi * _WIDEST_HZ / rate))]
    return np.asarray(np.sort(np.angle(poles)) * rate / (2 * np.pi))
