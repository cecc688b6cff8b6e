"""The thread that turns the sketch into sound, waveform and spectrogram. The newest request wins."""

import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from editor.playback.excerpts import excerpt
from editor.state.controls import MUTE_TARGETS
from editor.workers.partner_picture import PartnerPicture, PartnerRequest, partner_picture
from editor.workers.spectral_slices import Slices, slices_at
from synthcore.analysis.spectrum import (
    SpectrogramSettings,
    difference_spectrogram,
    spectrogram,
)
from synthcore.analysis.waveform_outline import Outline, outline
from synthcore.engines.natural.amplitude_tracks import has_natural_amplitudes, resulting_amplitudes
from synthcore.engines.rendering import render_in_steps
from synthcore.engines.timing import voiced_period_starts
from synthcore.formats.linked_recording import recording_under
from synthcore.formats.recording import Recording
from synthcore.matching.mismatch import mismatch
from synthcore.model.edits.transforms import zero_tracks
from synthcore.model.engines import VOICES
from synthcore.model.errors import FileError
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound
from synthcore.model.track import Floats, Track

_MISMATCH_CONTEXT = 2.0
"""The seconds on either side of the view that are included when the mismatch is computed."""
_MAX_STALE_RENDER_TIME = 0.1
"""A superseded render is still finished if it takes no more seconds than this, so a drag shows progress."""
_MAX_VIEW_WITH_PERIOD_MARKS = 1.0
"""Period marks are only worth computing in views shorter than this many seconds."""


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
    image: NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class RenderResult:
    """The sound for a request, and all that the lanes and panels show of it."""

    request: RenderRequest
    sound: Sound
    outline: Outline
    image: NDArray[np.uint8]
    """The spectrogram in the request's mode; for "both", that of the synthesis."""
    slices: Slices
    period_starts: Floats
    recorded: RecordingView | None
    mismatch: tuple[Floats, Floats] | None
    """Times in seconds, and the distance in dB between recording and synthesis at each."""
    amplitudes: Mapping[str, Track]
    """The natural amplitudes that result, if the sketch has them and their lane is open."""
    partner: PartnerPicture | None = None


def build_result(request: RenderRequest, sound: Sound, earlier: RecordingView | None = None) -> RenderResult:
    """Compute what is displayed of a rendered sound. `earlier` is reused where it still applies."""
    (start, end), settings = request.view, request.settings
    recorded = _recording_view(request, earlier)
    if recorded and request.spectrogram_mode == "recording":
        pixels = recorded.image
    elif recorded and request.spectrogram_mode == "difference":
        pixels = difference_spectrogram(recorded.sound, sound, start, end, request.size, settings)
    else:
        pixels = spectrogram(sound, start, end, request.size, settings)
    return RenderResult(
        request,
        sound,
        outline(sound, start, end, request.size[0]),
        pixels,
        slices_at(request.slice_time, request.sketch, sound, recorded.sound if recorded else None, settings),
        voiced_period_starts(request.sketch, start, end)
        if end - start < _MAX_VIEW_WITH_PERIOD_MARKS and not request.sketch.plays_recording
        else np.empty(0),
        recorded,
        _mismatch(recorded.sound, sound, start, end) if recorded else None,
        resulting_amplitudes(request.sketch)
        if request.shows_amplitudes and has_natural_amplitudes(request.sketch)
        else {},
    )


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
    pixels = spectrogram(sound, *request.view, request.size, settings)
    return RecordingView(part, view, sound, outline(sound, *request.view, request.size[0]), pixels)


class _Superseded(Exception):
    pass


class Renderer(QObject):
    """Renders requests on its own thread, and skips all but the newest of those that are waiting."""

    done = Signal(object)
    """Emitted with a `RenderResult`, in the window's thread."""
    recording_failed = Signal(str)
    _finished = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.latest: RenderResult | None = None
        self._newest_request: RenderRequest | None = None
        self._pending_request: RenderRequest | None = None
        self._closing = False
        self._wake = threading.Condition()
        self._finished.connect(self._deliver)
        self._thread = threading.Thread(target=self._work, name="renderer", daemon=True)
        self._thread.start()

    @property
    def is_current(self) -> bool:
        """Whether `latest` is the result of the newest request."""
        return self.latest is not None and self.latest.request is self._newest_request

    def request(self, request: RenderRequest) -> None:
        with self._wake:
            self._newest_request = self._pending_request = request
            self._wake.notify()

    def close(self) -> None:
        with self._wake:
            self._closing = True
            self._wake.notify()
        self._thread.join()

    def _deliver(self, result: RenderResult | Exception) -> None:
        if isinstance(result, FileError):
            self.recording_failed.emit(str(result))
        elif isinstance(result, Exception):
            raise result
        else:
            self.latest = result
            self.done.emit(result)

    def _work(self) -> None:
        last: RenderResult | None = None
        while request := self._next():
            try:
                known = last and last.request.sounds_like(request.sketch, request.muted)
                sound = last.sound if last and known else self._synthesise(request)
                partner = self._partner(request.partner, last) if request.partner else None
                last = replace(build_result(request, sound, last.recorded if last else None), partner=partner)
                self._finished.emit(last)
            except _Superseded:
                pass
            except Exception as error:
                self._finished.emit(error)

    def _next(self) -> RenderRequest | None:
        with self._wake:
            self._wake.wait_for(lambda: self._pending_request or self._closing)
            request, self._pending_request = self._pending_request, None
            return None if self._closing else request

    def _partner(self, request: PartnerRequest, last: RenderResult | None) -> PartnerPicture:
        def abandon_if_closing() -> None:
            if self._closing:
                raise _Superseded

        return partner_picture(request, last.partner if last else None, abandon_if_closing)

    def _synthesise(self, request: RenderRequest) -> Sound:
        began, sketch = time.monotonic(), request.sketch
        if sketch.plays_recording and request.muted >= {"Av", "An"}:  # At levels of 0, its pauses remain.
            return Sound(np.zeros(sketch.sample_count, dtype=np.float32), sketch.rate)

        def abandon_if_superseded() -> None:
            newer = self._pending_request
            overtaken = newer and not newer.sounds_like(request.sketch, request.muted)
            if self._closing or (overtaken and time.monotonic() - began > _MAX_STALE_RENDER_TIME):
                raise _Superseded

        return render_in_steps(*_apply_muting(sketch, request.muted), abandon_if_superseded)


def _apply_muting(sketch: Sketch, muted: frozenset[str]) -> tuple[Sketch, str | None]:
    """Return the sketch with its muted amplitudes at 0, and the part of it to render.

    A muted voice goes on modulating the noise, and aspiration counts as noise.
    """
    part = None if ("Av" in muted) == ("An" in muted) else "noise" if "Av" in muted else "voiced"
    silenced = {MUTE_TARGETS[name] for name in (muted - {"Av", "An"} if part else muted)}
    silenced |= {name for name in sketch.tracks if PARAMETERS[name].shared in silenced}
    silenced |= set(VOICES[sketch.voice].noise_tracks if "An" in silenced else ())
    return zero_tracks(sketch, silenced) if silenced else sketch, part
