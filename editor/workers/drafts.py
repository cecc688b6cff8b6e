"""Drafts of the pictures during a drag, in which only the stretch that has changed is made again."""

import math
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
from synthcore.model.sound import Samples, Sound
from synthcore.model.track import Span

_MAX_FRACTION = 0.8
"""If more of the sketch than this would be made again, the exact sound costs hardly more."""
_SLICE_REACH = 0.1
"""A spectral slice reads up to this many seconds on either side of its time."""
_TIMING_TRACKS = ("F0", "Av", "Jit", "Flut")
"""An edit of these can move the pitch periods that follow it."""


class Drafter:
    """Makes drafts, each from the result before it."""

    def __init__(self) -> None:
        self._samples: Samples = np.zeros(0, dtype=np.float32)
        """As long as the sketch, but right only where the present draft has filled it."""

    def draft(
        self, request: RenderRequest, last: RenderResult, synthesise: Callable[[range], Samples]
    ) -> RenderResult | None:
        """Return the last result brought up to date, or None if only an exact result can be so."""
        sketch, recorded = request.sketch, last.recorded
        if not _shows_alike(request, last.request) or sketch.recording != last.request.sketch.recording:
            return None
        columns = _changed_columns(request, last.request)
        start, end = span_of_columns(request, columns)
        if end - start > _MAX_FRACTION * sketch.duration:
            return None
        if len(self._samples) != sketch.sample_count:
            self._samples = np.zeros(sketch.sample_count, dtype=np.float32)
        sound = Sound(self._samples, sketch.rate)

        def fill(span: Span, reach: float) -> range:
            first, stop = (round(time * sketch.rate) for time in (span[0] - reach, span[1] + reach))
            numbers = range(max(0, first), min(stop, sketch.sample_count))
            self._samples[numbers.start : numbers.stop] = synthesise(numbers)
            return numbers

        line, picture, slices = last.outline, last.picture, last.slices
        if columns:
            line = with_samples(line, sound, fill((start, end), request.settings.window))
        if columns and not (recorded and request.spectrogram_mode == "recording"):
            settings = replace(request.settings, top_db=picture.top_db)
            strip = replace(
                request, view=(start, end), size=(len(columns), request.size[1]), settings=settings
            )
            picture = Picture(picture.pixels.copy(), picture.top_db)
            picture.pixels[:, columns.start : columns.stop] = picture_of(strip, sound, recorded).pixels
        if request.shows_slices:
            fill((request.slice_time,) * 2, _SLICE_REACH)
            recording = recorded.sound if recorded else None
            slices = slices_at(request.slice_time, sketch, sound, recording, request.settings)
        return replace(
            last,
            request=request,
            outline=line,
            picture=picture,
            slices=slices,
            period_starts=period_marks(request),
            amplitudes=shown_amplitudes(request),
            redrawn=columns,
        )


def _shows_alike(request: RenderRequest, other: RenderRequest) -> bool:
    names = "muted", "view", "size", "settings", "recording", "spectrogram_mode", "partner"
    is_as_long = (request.sketch.duration, request.sketch.rate) == (other.sketch.duration, other.sketch.rate)
    return is_as_long and all(getattr(request, name) == getattr(other, name) for name in names)


def _changed_columns(request: RenderRequest, earlier: RenderRequest) -> range:
    """Return the columns of the pictures that an edit reaches, with three to spare on either side."""
    old, new = earlier.sketch, request.sketch
    if not (span := changed_span(old, new)):
        return range(0)
    (start, end), count, window = request.view, request.size[0], request.settings.window
    if request.shows_periods and any(old.tracks.get(n) != new.tracks.get(n) for n in _TIMING_TRACKS):
        span = span[0], end
    first, stop = ((time - start) / (end - start) * count for time in (span[0] - window, span[1] + window))
    return range(max(0, math.floor(first) - 3), min(math.ceil(stop) + 3, count))
