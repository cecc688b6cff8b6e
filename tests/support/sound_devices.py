"""A stand-in for the sounddevice module, with the faults that PortAudio has on macOS and Windows.

It follows PortAudio's sources: the devices are fixed until a restart; a write or a read that needs more
than the buffer has waits for ever on an unplugged device; WDM-KS refuses a stream without a callback, and
DirectSound drops its samples; WASAPI takes only the device's rate; MME cuts names and adds a Sound Mapper.
"""

import threading
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np

WINDOWS = ("MME", "Windows DirectSound", "Windows WASAPI", "Windows WDM-KS")
MACOS = ("Core Audio",)
BUFFER_FRAMES = 4096


class PortAudioError(Exception):
    pass


@dataclass(eq=False)
class Hardware:
    name: str
    direction: str = "output"
    channels: int = 2
    only_rate: int | None = None
    is_busy: bool = False
    hangs_in: str = ""
    """The method of a stream that does not return."""
    frames_left: float = np.inf
    """It is unplugged after this many frames."""
    heard: list = field(default_factory=list)

    @property
    def samples(self):
        return np.concatenate([np.empty((0, self.channels), np.float32), *self.heard])[:, 0]


class SoundDevices:
    """The last device of `hardware` that is plugged in is the system's default."""

    PortAudioError = PortAudioError

    def __init__(self, apis, *hardware):
        self.apis, self.hardware = apis, list(hardware)
        self.streams, self.faults, self.released = [], [], threading.Event()
        self._initialize()

    def _initialize(self):
        self._entries, self._apis = [], []
        for number, api in enumerate(self.apis):
            defaults = {"default_input_device": -1, "default_output_device": -1}
            plugged = [(device.name, device) for device in self.hardware if device.frames_left > 0]
            if api == "MME":
                mappers = {f"Microsoft Sound Mapper - {d.direction.title()}": d for _, d in plugged}
                plugged = [*mappers.items(), *((name[:31], device) for name, device in plugged)]
            for name, device in plugged:
                defaults[f"default_{device.direction}_device"] = len(self._entries)
                entry = {"name": name, "index": len(self._entries), "hostapi": number, "hardware": device}
                entry |= {"max_input_channels": 0, "max_output_channels": 0}
                entry[f"max_{device.direction}_channels"] = device.channels
                self._entries.append(entry | {"default_samplerate": float(device.only_rate or 48000)})
            self._apis.append({"name": api} | defaults)
        self.default = SimpleNamespace(
            device={way: self._apis[0][f"default_{way}_device"] for way in ("input", "output")}
        )

    def _terminate(self):
        self.faults += ["restarted under a stream" for stream in self.streams if stream.is_in_use]
        self.streams.clear()

    def query_devices(self):
        return tuple(self._entries)

    def query_hostapis(self):
        return tuple(self._apis)

    def OutputStream(self, samplerate, *, device, channels, dtype, latency):
        entry = self._entries[device]
        api, hardware = self.apis[entry["hostapi"]], entry["hardware"]
        if api == "Windows WDM-KS":
            raise PortAudioError("Blocking API not supported yet")
        if hardware.is_busy or hardware.frames_left <= 0:
            raise PortAudioError("Device unavailable")
        if (hardware.only_rate or api == "Windows WASAPI") and samplerate != entry["default_samplerate"]:
            raise PortAudioError("Invalid sample rate")
        self.streams.append(_Stream(self, hardware, samplerate, channels, api == "Windows DirectSound"))
        return self.streams[-1]

    InputStream = OutputStream


class _Stream:
    """A device that is plugged in takes and gives samples at once."""

    latency = 0.08

    def __init__(self, system, hardware, samplerate, channels, drops_samples):
        self._system, self._hardware, self._drops_samples = system, hardware, drops_samples
        self.samplerate, self.channels = samplerate, channels
        self.is_in_use, self.write_available = False, BUFFER_FRAMES

    @property
    def read_available(self):
        return min(500, self._hardware.frames_left)

    def _enter(self, method, *, waits=False):
        self._system.faults += [f"{method} waited on an unplugged device"] * waits
        if waits or self._hardware.hangs_in == method:
            self._system.released.wait()
            self.is_in_use = False

    def start(self):
        self.is_in_use = True
        self._enter("start")

    def write(self, frames):
        self._enter("write", waits=len(frames) > self.write_available)
        taken = frames[: min(len(frames), self._hardware.frames_left)]
        self._hardware.heard += [] if self._drops_samples else [taken.copy()]
        self._hardware.frames_left -= len(taken)
        self.write_available -= len(frames) - len(taken)

    def read(self, count):
        self._enter("read", waits=count > self._hardware.frames_left)
        self._hardware.frames_left -= count
        return np.full((count, 1), 0.25, np.float32), False

    def stop(self):
        self._enter("stop")

    def close(self):
        self._enter("close")
        self.is_in_use = False
        self._system.streams.remove(self)
