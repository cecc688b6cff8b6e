"""The thread that turns the sketch into sound, waveform and spectrogram. The newest request wins."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from editor.state.controls import MUTE_TARGETS
from editor.workers.drafts import Drafter
from editor.workers.partner_picture import PartnerPicture, PartnerRequest, partner_picture
from editor.workers.render_result import RenderRequest, RenderResult, build_result
from synthcore.engines.rendering import draft_samples, render_in_steps
from synthcore.model.edits.transforms import zero_tracks
from synthcore.model.engines import VOICES
from synthcore.model.errors import FileError
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples, Sound

_MAX_STALE_RENDER_TIME = 0.1
"""A superseded render is still finished if it takes no more seconds than this, so a drag shows progress."""
_REST_TIME = 0.15
"""The exact sound replaces a draft once no request has come for this many seconds."""


class _Superseded(Exception):
    pass


class Renderer(QObject):
    """Renders requests on its own thread, and skips all but the newest of those that are waiting."""

    done = Signal(object)
    """Emitted with an exact `RenderResult`, in the window's thread."""
    drafted = Signal(object)
    """Emitted with a draft, which is only to be looked at. An exact result follows the last draft."""
    recording_failed = Signal(str)
    _finished = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.latest: RenderResult | None = None
        """The newest exact result."""
        self._newest_request: RenderRequest | None = None
        self._pending_request: RenderRequest | None = None
        self._drafter = Drafter()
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
        elif result.redrawn is not None:
            self.drafted.emit(result)
        else:
            self.latest = result
            self.done.emit(result)

    def _work(self) -> None:
        exact: RenderResult | None = None
        last: RenderResult | None = None
        unfinished: RenderRequest | None = None
        while request := self._next(unfinished):
            is_at_rest, unfinished = request is unfinished, None
            try:
                known = exact if exact and exact.request.sounds_like(request.sketch, request.muted) else None
                if last and request.may_draft and not (is_at_rest or known):
                    draft = self._drafter.draft(request, last, partial(self._draft_samples, request))
                    if draft:
                        last, unfinished = draft, request
                        self._finished.emit(draft)
                        continue
                sound = known.sound if known else self._synthesise(request, is_at_rest)
                partner = self._partner(request.partner, last) if request.partner else None
                result = build_result(request, sound, exact)
                exact = last = replace(result, partner=partner)
                self._finished.emit(exact)
            except _Superseded:
                pass
            except Exception as error:
                self._finished.emit(error)

    def _next(self, unfinished: RenderRequest | None) -> RenderRequest | None:
        """Wait for a request. If none comes soon, return the one that has had only a draft."""
        with self._wake:
            self._wake.wait_for(
                lambda: self._pending_request or self._closing, _REST_TIME if unfinished else None
            )
            request, self._pending_request = self._pending_request, None
            return None if self._closing else request or unfinished

    def _partner(self, request: PartnerRequest, last: RenderResult | None) -> PartnerPicture:
        def abandon_if_closing() -> None:
            if self._closing:
                raise _Superseded

        return partner_picture(request, last.partner if last else None, abandon_if_closing)

    def _synthesise(self, request: RenderRequest, has_draft: bool) -> Sound:
        sketch = request.sketch
        if _is_silenced(request):
            return Sound(np.zeros(sketch.sample_count, dtype=np.float32), sketch.rate)
        abandon = self._abandoning(request, 0 if has_draft else _MAX_STALE_RENDER_TIME)
        return render_in_steps(*_apply_muting(sketch, request.muted), abandon)

    def _draft_samples(self, request: RenderRequest, numbers: range) -> Samples:
        if _is_silenced(request):
            return np.zeros(len(numbers), dtype=np.float32)
        abandon = self._abandoning(request, _MAX_STALE_RENDER_TIME)
        return draft_samples(*_apply_muting(request.sketch, request.muted), numbers, abandon)

    def _abandoning(self, request: RenderRequest, grace: float) -> Callable[[], None]:
        """Return a function that raises once another sound is wanted and `grace` seconds have passed."""
        began = time.monotonic()

        def abandon_if_superseded() -> None:
            newer = self._pending_request
            overtaken = newer and not newer.sounds_like(request.sketch, request.muted)
            if self._closing or (overtaken and time.monotonic() - began > grace):
                raise _Superseded

        return abandon_if_superseded


def _is_silenced(request: RenderRequest) -> bool:
    """Return whether all of a real voice is muted. At levels of 0, its pauses would remain."""
    return request.sketch.plays_recording and request.muted >= {"Av", "An"}


def _apply_muting(sketch: Sketch, muted: frozenset[str]) -> tuple[Sketch, str | None]:
    """Return the sketch with its muted amplitudes at 0, and the part of it to render.

    A muted voice goes on modulating the noise, and aspiration counts as noise.
    """
    part = None if ("Av" in muted) == ("An" in muted) else "noise" if "Av" in muted else "voiced"
    silenced = {MUTE_TARGETS[name] for name in (muted - {"Av", "An"} if part else muted)}
    silenced |= {name for name in sketch.tracks if PARAMETERS[name].shared in silenced}
    silenced |= set(VOICES[sketch.voice].noise_tracks if "An" in silenced else ())
    return zero_tracks(sketch, silenced) if silenced else sketch, part
