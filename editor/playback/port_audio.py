"""Calls PortAudio on a thread that is left behind if a driver hangs, and keeps its list of devices fresh."""

import atexit
import math
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from editor.playback.devices import Device, Direction, list_devices

T = TypeVar("T")
_Calls = queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None]

BUFFER_DURATION = 0.08
"""The seconds that the device holds: enough to outlast a busy window, and few enough to stop promptly."""
HANG_DURATION = 6.0
"""The seconds after which a call to a stream counts as hung. Waking Bluetooth headphones takes a few."""

_SCAN_HANG_DURATION = 30.0
_QUICK_SCAN_DURATION = 0.03
_AGE_PER_SCAN_DURATION = 20
"""A list whose making can be noticed is used for this many times as long as that took."""


class AudioError(Exception):
    """Says in the user's words why there is no sound."""


class PortAudio:
    """One thread at a time may use this. PortAudio itself sees one thread too, which Windows' COM needs."""

    def __init__(self) -> None:
        self.devices: dict[Direction, list[Device]] = {"input": [], "output": []}
        self._calls: _Calls | None = None
        self._thread: threading.Thread | None = None
        self._hung: list[Future[Any]] = []
        self._progress_time, self._scan_time, self._scan_duration = 0.0, -math.inf, 0.0

    @property
    def is_hung(self) -> bool:
        """Whether a call has never returned. The list of devices cannot be renewed then."""
        return not all(call.done() for call in self._hung)

    @property
    def scans_slowly(self) -> bool:
        return self._scan_duration > _QUICK_SCAN_DURATION

    @property
    def is_scan_due(self) -> bool:
        age = time.monotonic() - self._scan_time
        return not self.scans_slowly or age > _AGE_PER_SCAN_DURATION * self._scan_duration

    def scan(self) -> None:
        """Renew `devices`, unless a hung call still uses PortAudio: a restart would free its stream."""
        if not self.is_hung:
            self._call(self._scan, _SCAN_HANG_DURATION)

    @contextmanager
    def open(self, direction: Direction, device: Device, rate: float) -> Iterator[Any]:
        """Give a stream for `run`, at `rate` if the device takes that, and close it afterwards."""
        try:
            stream, thread = self._call(lambda: _open(direction, device, rate), HANG_DURATION), self._thread
            try:
                yield stream
            finally:
                if thread is self._thread:  # Otherwise it hangs. The next restart of PortAudio closes it.
                    self._call(stream.close, HANG_DURATION)
        except Exception:
            self._scan_time = -math.inf
            raise

    def run(self, stream: Any, steps: Iterator[None]) -> None:
        """Start the stream, take the steps that use it, and stop it. Raise `AudioError` if one hangs."""

        def work() -> None:
            stream.start()
            while threading.current_thread() is self._thread:
                self._progress_time = time.monotonic()
                if next(steps, True):
                    stream.stop()  # This waits for the samples to be played, so a failed stream goes without.
                    return

        self._call(work, HANG_DURATION)

    def close(self) -> None:
        if self._calls and self._thread:
            self._calls.put(None)
            self._thread.join()

    def forgo_cleanup(self) -> None:
        """Keep sounddevice from closing streams as the program ends, where a hung one would hold that up."""
        if handler := getattr(sys.modules.get("sounddevice"), "_exit_handler", None):
            atexit.unregister(handler)

    def _call(self, work: Callable[[], T], patience: float) -> T:
        if self._calls is None:
            self._calls = _Calls()
            self._thread = threading.Thread(target=_serve, args=[self._calls], name="portaudio", daemon=True)
            self._thread.start()
        outcome, self._progress_time = Future[T](), time.monotonic()
        self._calls.put((work, outcome))
        while not wait([outcome], timeout=patience / 10).done:
            if time.monotonic() - self._progress_time > patience:
                self._calls.put(None)
                self._calls = self._thread = None
                self._hung.append(outcome)
                raise AudioError("its driver does not answer")
        return outcome.result()

    def _scan(self) -> None:
        began, was_initialised = time.monotonic(), "sounddevice" in sys.modules
        sounddevice = _sounddevice()
        if was_initialised:  # PortAudio lists the devices only at its start. sounddevice has no other way.
            with suppress(sounddevice.PortAudioError):  # The last start may have failed.
                sounddevice._terminate()
            sounddevice._initialize()
        entries, apis = sounddevice.query_devices(), sounddevice.query_hostapis()
        self.devices = {
            direction: list_devices(entries, apis, sounddevice.default.device[direction], direction)
            for direction in self.devices
        }
        self._scan_time = time.monotonic()
        self._scan_duration = self._scan_time - began


def _serve(calls: _Calls) -> None:
    while call := calls.get():
        work, outcome = call
        try:
            outcome.set_result(work())
        except Exception as error:  # Drivers fail in many ways, and none may end this thread.
            outcome.set_exception(error)


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError:
        raise AudioError("the PortAudio library is missing (on Debian: libportaudio2)") from None
    return sounddevice


def _open(direction: Direction, device: Device, rate: float) -> Any:
    sounddevice = _sounddevice()
    options = {"device": device.index, "dtype": "float32"}
    if direction == "input":
        return sounddevice.InputStream(rate, channels=1, latency="high", **options)
    # One channel would reach only the left ear on some devices.
    options |= {"channels": min(2, device.channels), "latency": BUFFER_DURATION}
    try:
        return sounddevice.OutputStream(rate, **options)
    except sounddevice.PortAudioError:
        return sounddevice.OutputStream(device.default_rate, **options)
