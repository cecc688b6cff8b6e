"""What the renderer is asked for, and the pictures that it makes of a sound."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from editor.playback.excerpts import excerpt
from editor.workers.partner_picture import PartnerPicture, PartnerRequest
from editor.workers.spectral_slices import Slices, slices_at
from synthcore.analysis.spectrum import (
    Picture,
    SpectrogramSettings,
    difference_spectrogram,
    scaled_spectrogram,
)
from synthcore.analysis.waveform_outline import Outline, outline
from synthcore.engines.natural.amplitude_tracks import has_natural_amplitudes, resulting_amplitudes
from synthcore.engines.timing import voiced_period_starts
from synthcore.formats.linked_recording import recording_under
from synthcore.formats.recording import Recording
from synthcore.matching.mismatch import mismatch
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound
from synthcore.model.track import Floats, Span, Track

_MISMATCH_CONTEXT = 2.0
"""The seconds on either side of the view that are included when the mismatch is computed."""
_MAX_VIEW_WITH_PERIOD_MARKS = 1.0
"""Period marks are only worth computing in views shorter than this many seconds."""
_SHAPING_THE_PICTURES = attrgetter(
    "muted", "view", "size", "settings", "recording", "spectrogram_mode",
    "sketch.duration", "sketch.rate", "sketch.recording",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class RenderRequest:
    """A sketch to render, and how to display it. `view` and `slice_time` are in seconds."""

    sketch: Sketch
    muted: frozenset[str]
    view: tuple[float, float]
    size: tuple[int, int]
    """The spectrogram's width and height in device pixels."""
    settings: SpectrogramSettings
    slice_time: float
    recording: Recording | None = None
    spectrogram_mode: str = "synthesis"
    shows_amplitudes: bool = False
    """Whether the lane of the relative amplitudes is open."""
    partner: PartnerRequest | None = None
    shows_slices: bool = True
    may_draft: bool = False
    """Whether the sketch is still under the mouse, so that a draft will do for now."""

    @property
    def shows_periods(self) -> bool:
        return self.view[1] - self.view[0] < _MAX_VIEW_WITH_PERIOD_MARKS

    def shows_like(self, other: "RenderRequest") -> bool:
        """Return whether the pictures of another request fit this one, wherever their sounds agree."""
        return _SHAPING_THE_PICTURES(self) == _SHAPING_THE_PICTURES(other)

    def sounds_like(self, sketch: Sketch, muted: frozenset[str]) -> bool:
        """Return whether this request gives the same sound as that sketch with those tracks muted."""
        return self.sketch is sketch and self.muted == muted


@dataclass(frozen=True, eq=False)
class RecordingView:
    """The recording in the sketch's time, with its waveform and spectrogram.

    `part` and `view` are cache keys: they say which samples were read, and how they were displayed.
    """

    part: object
    view: object
    sound: Sound
    outline: Outline
    picture: Picture


@dataclass(frozen=True, eq=False)
class RenderResult:
    """The sound for a request, and all that the lanes and panels show of it."""

    request: RenderRequest
    sound: Sound
    outline: Outline
    picture: Picture
    """The spectrogram in the request's mode; for "both", that of the synthesis."""
    slices: Slices
    period_starts: Floats
    recorded: RecordingView | None
    mismatch: tuple[Floats, Floats] | None
    """Times in seconds, and the distance in dB between recording and synthesis at each."""
    amplitudes: Mapping[str, Track]
    """The natural amplitudes that result, if the sketch has them and their lane is open."""
    partner: PartnerPicture | None = None
    redrawn: range | None = None
    """In a draft, the columns of the picture that differ from the result before it.

    A draft keeps the `sound` and the `mismatch` of the last exact result.
    """

    @property
    def image(self) -> NDArray[np.uint8]:
        return self.picture.pixels

    @property
    def redrawn_span(self) -> Span | None:
        return None if self.redrawn is None else span_of_columns(self.request, self.redrawn)


def span_of_columns(request: RenderRequest, columns: range) -> Span:
    start, end = request.view
    step = (end - start) / request.size[0]
    return start + columns.start * step, start + columns.stop * step


def build_result(request: RenderRequest, sound: Sound, earlier: RenderResult | None = None) -> RenderResult:
    """Compute what is displayed of a rendered sound. An `earlier` exact result is reused where it can be."""
    (start, end), settings = request.view, request.settings
    recorded = _recording_view(request, earlier.recorded if earlier else None)
    slices = slices_at(
        request.slice_time, request.sketch, sound, recorded.sound if recorded else None, settings
    )
    if earlier and earlier.sound is sound and request.shows_like(earlier.request):
        return replace(
            earlier, request=request, slices=slices, amplitudes=shown_amplitudes(request), partner=None
        )
    if recorded and request.spectrogram_mode == "recording":
        picture = recorded.picture
    else:
        picture = picture_of(request, sound, recorded)
    return RenderResult(
        request,
        sound,
        outline(sound, start, end, request.size[0]),
        picture,
        slices,
        period_marks(request),
        recorded,
        _mismatch(recorded.sound, sound, start, end) if recorded else None,
        shown_amplitudes(request),
    )


def picture_of(request: RenderRequest, sound: Sound, recorded: RecordingView | None) -> Picture:
    """Return the spectrogram of the sound, or of its difference from the recording."""
    if recorded and request.spectrogram_mode == "difference":
        return difference_spectrogram(recorded.sound, sound, *request.view, request.size, request.settings)
    return scaled_spectrogram(sound, *request.view, request.size, request.settings)


def period_marks(request: RenderRequest) -> Floats:
    is_marked = request.shows_periods and not request.sketch.plays_recording
    return voiced_period_starts(request.sketch, *request.view) if is_marked else np.empty(0)


def shown_amplitudes(request: RenderRequest) -> Mapping[str, Track]:
    is_shown = request.shows_amplitudes and has_natural_amplitudes(request.sketch)
    return resulting_amplitudes(request.sketch) if is_shown else {}


def _mismatch(recording: Sound, synthesis: Sound, start: float, end: float) -> tuple[Floats, Floats]:
    """Return the mismatch in view, with context, since what counts as silence depends on the loudest part."""
    start = max(0.0, start - _MISMATCH_CONTEXT)
    parts = (excerpt(sound, start, end + _MISMATCH_CONTEXT) for sound in (recording, synthesis))
    times, distances = mismatch(*parts)
    return times + start, distances


def _recording_view(request: RenderRequest, earlier: RecordingView | None) -> RecordingView | None:
    """Return the view of the recording. Only edits of time change it, so that the last one is reused."""
    link, settings = request.sketch.recording, request.settings
    if not (link and request.recording):
        return None
    source = (link.held.sound, link.held.start) if link.held else (request.recording, link.channel)
    part = source, link.time_map, request.sketch.duration
    view = request.view, request.size, settings
    is_known = earlier and earlier.part == part
    sound = earlier.sound if earlier and is_known else recording_under(request.sketch, request.recording)
    assert sound
    if earlier and (earlier.part, earlier.view) == (part, view):
        return earlier
    picture = scaled_spectrogram(sound, *request.view, request.size, settings)
    return RecordingView(part, view, sound, outline(sound, *request.view, request.size[0]), picture)
