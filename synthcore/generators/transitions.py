"""F1 to F3 of typed phones: steady vowels, and consonants' edges that depend on the vowel beside them."""

from itertools import pairwise

import numpy as np

from synthcore.generators.draft import LOWER, Draft, named
from synthcore.generators.phones import Phone
from synthcore.generators.prosody import Phrase, Segment
from synthcore.model.track import Floats

_MOST = 0.4
"""The part of a vowel that a transition may take, so that its middle is always on target."""
_F1_QUICKER = np.array([0.55, 1, 1])
"""F1 follows the opening of a constriction, which is over before the tongue's body has arrived."""
_KNEE = (0.5, 0.68)
"""After this part of a transition's time, this part of its way is done."""
_SOFT_EDGE = 0.25
"""The part of an approximant, at each end, that belongs to the transition."""
_BETWEEN_CONSONANTS = 0.2
_DIPHTHONG, _HIATUS = (0.5, 0.7), (0.2, 0.2)
"""The parts of the first and of the second vowel that the movement takes."""


def nearest_vowels(phrase: Phrase, index: int, neutral: Phone) -> tuple[Phone, Phone]:
    """Those that colour a phone's start and its end. A vowel on one side alone colours both."""
    before, after = (
        next((segment.phone for segment in side if segment.phone.is_vowel), None)
        for side in (phrase[index::-1], phrase[index:])
    )
    return before or after or neutral, after or before or neutral


def draw_formants(draft: Draft, phrase: Phrase, neutral: Phone) -> None:
    edges = [
        [
            np.array(s.phone.formants) if s.phone.is_vowel else s.phone.beside(v)
            for v in nearest_vowels(phrase, n, neutral)
        ]
        for n, s in enumerate(phrase)
    ]
    draft.put(named(LOWER, edges[0][0]), phrase[0].start)
    for n, (one, other) in enumerate(pairwise(phrase)):
        leaving, arriving = edges[n][1], edges[n + 1][0]
        if one.phone.is_vowel == other.phone.is_vowel:
            vowels = _DIPHTHONG if other.is_glide else _HIATUS
            out, into = vowels if one.phone.is_vowel else (_BETWEEN_CONSONANTS,) * 2
            draft.put(named(LOWER, leaving), one.end - out * (one.end - _opening(one)))
            draft.put(named(LOWER, arriving), other.start + into * (other.release - other.start))
        elif other.phone.is_vowel:
            start = one.release if one.phone.manner == "stop" else one.end - _soft_edge(one)
            end = min(max(start + one.phone.transition, one.end + 0.01), other.start + _MOST * other.duration)
            _transition(draft, one.phone, (start, end), (leaving, arriving))
        else:
            start = other.start + _soft_edge(other)
            end = max(
                start - other.phone.transition, one.end - _MOST * one.duration * (0.6 if one.is_glide else 1)
            )
            _transition(draft, other.phone, (start, end), (arriving, leaving))
    draft.put(named(LOWER, edges[-1][1]), phrase[-1].end)


def _opening(segment: Segment) -> float:
    return segment.release if segment.phone.has_closure else segment.start


def _soft_edge(segment: Segment) -> float:
    return _SOFT_EDGE * segment.duration if segment.phone.manner == "approximant" else 0.0


def _transition(
    draft: Draft, consonant: Phone, times: tuple[float, float], hz: tuple[Floats, Floats]
) -> None:
    """From the consonant to the vowel, forwards or backwards in time. An approximant's is straight."""
    is_straight = consonant.manner == "approximant"
    lengths = (times[1] - times[0]) * (np.ones(3) if is_straight else _F1_QUICKER)
    for name, length, edge, target in zip(LOWER, lengths, *hz, strict=True):
        for when, way in ((0, 0), *([] if is_straight else [_KNEE]), (1, 1)):
            draft.put({name: edge + way * (target - edge)}, times[0] + when * length)
