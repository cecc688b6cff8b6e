"""Drafts of the pictures during a drag, in which only the stretch that has changed is made again."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from editor.workers.render_result import (
    RenderRequest,
    RenderResult,
    period_marks,
    picture_of,
    shown_amplitudes,
    span_of_columns,
)
from editor.workers.spectral_slices import slices_at
from synthcore.analysis.spectrum import Picture
from synthcore.analysis.waveform_outline import with_samples
from synthcore.model.changed_span import changed_span
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples, Sound

_MAX_FRACTION = 0.8
"""If more of the sketch than this would be made again, the exact sound costs hardly more."""
_SLICE_REACH = 0.1
"""A spectral slice reads up to this many seconds on either side of its time."""
_SLICE_INTERVAL = 0.1
"""Its panel is painted no more often than once in this many seconds."""
_TIMING_TRACKS = ("F0", "Av", "Jit", "Flut")
"""An edit of these can move the pitch periods that follow it."""


class Drafter:
    """Makes drafts, each from the result before it."""

    def __init__(self) -> None:
        self._samples: Samples = np.zeros(0, dtype=np.float32)
        """As long as the sketch, but right only where the present draft has filled it."""
        self._slices_due = 0.0

    def draft(
        self, request: RenderRequest, last: RenderResult, synthesise: Callable[[range], Samples]
    ) -> RenderResult | None:
        """Return the last result brought up to date, or None if only an exact result can be so."""
        sketch, recorded = request.sketch, last.recorded
        if not request.shows_like(last.request):
            return None
        moves_periods = request.shows_periods and _may_move_periods(last.request.sketch, sketch)
        columns = _changed_columns(request, last.request.sketch, to_the_end=moves_periods)
        start, end = span_of_columns(request, columns)
        if end - start > _MAX_FRACTION * sketch.duration:
            return None
        if len(self._samples) != sketch.sample_count:
            self._samples = np.zeros(sketch.sample_count, dtype=np.float32)
        sound = Sound(self._samples, sketch.rate)

        def fill(start: float, end: float, reach: float) -> None:
            numbers = _samples_between(start - reach, end + reach, sketch)
            self._samples[numbers.start : numbers.stop] = synthesise(numbers)

        line, picture, slices = last.outline, last.picture, last.slices
        if columns:
            fill(start, end, request.settings.window)
            line = with_samples(line, sound, _samples_between(start, end, sketch))
        if columns and not (recorded and request.spectrogram_mode == "recording"):
            settings = replace(request.settings, top_db=picture.top_db, is_rough=True)
            strip = replace(
                request, view=(start, end), size=(len(columns), request.size[1]), settings=settings
            )
            picture = Picture(picture.pixels.copy(), picture.top_db)
            picture.pixels[:, columns.start : columns.stop] = picture_of(strip, sound, recorded).pixels
        if request.shows_slices and time.monotonic() >= self._slices_due:
            self._slices_due = time.monotonic() + _SLICE_INTERVAL
            fill(request.slice_time, request.slice_time, _SLICE_REACH)
            recording = recorded.sound if recorded else None
            slices = slices_at(request.slice_time, sketch, sound, recording, request.settings)
        return replace(
            last,
            request=request,
            outline=line,
            picture=picture,
            slices=slices,
            period_starts=period_marks(request) if moves_periods else last.period_starts,
            amplitudes=shown_amplitudes(request),
            redrawn=columns,
        )


def _samples_between(start: float, end: float, sketch: Sketch) -> range:
    return range(max(0, round(start * sketch.rate)), min(round(end * sketch.rate), sketch.sample_count))


def _may_move_periods(old: Sketch, new: Sketch) -> bool:
    return old.timing != new.timing or any(old.tracks.get(n) != new.tracks.get(n) for n in _TIMING_TRACKS)


def _changed_columns(request: RenderRequest, old: Sketch, *, to_the_end: bool) -> range:
    """Return the columns of the pictures that an edit reaches, with three to spare on either side."""
    if not (span := changed_span(old, request.sketch)):
        return range(0)
    (start, end), count, window = request.view, request.size[0], request.settings.window
    if to_the_end:
        span = span[0], end
    first, stop = ((at - start) / (end - start) * count for at in (span[0] - window, span[1] + window))
    return range(max(0, math.floor(first) - 3), min(math.ceil(stop) + 3, count))
