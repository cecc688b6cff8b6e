"""Where a sketch has its vowels, judged by its tracks alone. Times are in seconds."""

from dataclasses import dataclass

import numpy as np

from synthcore.model.edits.measurement import measured_tracks
from synthcore.model.masks import run_around
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats, Mask, Span, Track

_STEP = 0.005
_VOICED_FRACTION = 0.1
"""Below this fraction of the highest level there is at most a voice bar, whose formants mean little."""
_DIP_DB, _EDGE_DB, _FAINTEST_DB = 4.0, 6.0, 20.0
"""Two vowels have this dip between them. A vowel ends this far below its peak, which lies at most this far
below that of the strongest."""
_SHORTEST_VOWEL, _LONGEST_VOWEL, _REACH = 0.03, 0.4, 0.03
_LONGEST_SYLLABLE, _MOST_POINTS_OF_A_GLIDE = 0.8, 8


@dataclass(frozen=True, eq=False)
class VowelStretches:
    """The start and end of each vowel, and whether there is too much speech to treat it as one syllable."""

    spans: tuple[Span, ...]
    is_phrase: bool
    level: Track

    def is_voiced(self, times: Floats) -> Mask:
        return np.asarray(self.level.at(times) >= _VOICED_FRACTION * self.level.highest)

    def at(self, time: float) -> Span | None:
        """Return the vowel at a time or just beside it. Of a long run of vowels, return the part nearby."""
        start, end = min(self.spans, key=lambda span: max(span[0] - time, time - span[1]), default=(-1, -1))
        if not start - _REACH <= time <= end + _REACH:
            return None
        if end - start <= _LONGEST_VOWEL:
            return start, end
        return max(start, round(time - _LONGEST_VOWEL / 4, 3)), min(end, round(time + _LONGEST_VOWEL / 4, 3))

    def count_between(self, start: float, end: float) -> int:
        """Return how many vowels have their middle in a stretch."""
        return sum(start <= sum(span) / 2 <= end for span in self.spans)


def vowel_stretches(sketch: Sketch) -> VowelStretches:
    """Return the peaks of the level times F1, in which nasals and glides dip even where they are loud.

    The vowels of a real voice are found by its measured F1, so that they stay put when they are edited.
    """
    tracks = sketch.tracks
    level = tracks["Av"] if tracks["Av"].highest > 0 else tracks["An"]
    f1 = (measured_tracks(sketch) if sketch.plays_recording else tracks)["F1"]
    times = np.append(np.arange(0, sketch.duration, _STEP).round(3), sketch.duration)
    levels = level.at(times)
    sonority = 20 * np.log10(levels * f1.at(times) * (levels >= _VOICED_FRACTION * level.highest) + 1)
    spans, dips, faintest = [], _dips(sonority), max(sonority.max() - _FAINTEST_DB, 0)
    for first, last in zip([0, *dips], [*dips, len(times)], strict=True):
        part = sonority[first:last]
        start, stop = run_around(part > part.max() - _EDGE_DB, int(part.argmax()))
        span = float(times[first + start]), float(times[first + stop - 1])
        if span[1] - span[0] >= _SHORTEST_VOWEL and part.max() > faintest:
            spans.append(span)
    is_long = bool(spans) and spans[-1][1] - spans[0][0] > _LONGEST_SYLLABLE
    moves_much = max(len(tracks["F1"]), len(tracks["F2"])) > _MOST_POINTS_OF_A_GLIDE
    is_phrase = len(spans) > 2 or (is_long and (len(spans) > 1 or moves_much))
    return VowelStretches(tuple(spans), is_phrase, level)


def _dips(levels_db: Floats) -> list[int]:
    """Return the index of the lowest level between each two peaks that stand `_DIP_DB` above it."""
    dips: list[int] = []
    peak, valley, valley_at = -np.inf, np.inf, 0
    for index, level in enumerate(levels_db.tolist()):
        if min(peak, level) - valley >= _DIP_DB:
            dips.append(valley_at)
            peak = -np.inf
        if level > peak:
            peak = valley = level
        elif level < valley:
            valley, valley_at = level, index
    return dips
