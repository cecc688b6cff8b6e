"""Lists each of PortAudio's devices once, under its full name, and leaves out those that cannot work."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

Direction = Literal["input", "output"]
Entry = Mapping[str, Any]

_MME, _WASAPI = "MME", "Windows WASAPI"
_MME_NAME_LENGTH = 31
_APIS_WITHOUT_WRITES = ("Windows WDM-KS", "Windows DirectSound")
"""WDM-KS refuses a stream without a callback. DirectSound accepts one, and throws its samples away."""
_SOLE_APIS = (_MME, _WASAPI, "Core Audio")
"""The names of these would tell the user nothing."""


@dataclass(frozen=True)
class Device:
    """A device for one direction. Its index holds only until PortAudio is initialised again."""

    name: str
    index: int
    channels: int
    default_rate: float
    is_default: bool = False
    other_names: frozenset[str] = frozenset()
    """Its names under each host API, by which older preferences know it."""


def list_devices(
    entries: Sequence[Entry], apis: Sequence[Entry], default_index: int, direction: Direction
) -> list[Device]:
    """Return the devices among sounddevice's entries. Two of one name are told apart by a number."""
    entries = [
        {**entry, "api": apis[entry["hostapi"]]["name"], "channels": entry[f"max_{direction}_channels"]}
        for entry in entries
        if entry[f"max_{direction}_channels"] > 0
    ]
    if named := [entry for entry in entries if entry["api"] == _WASAPI]:
        devices = [_windows_device(entry, entries, named) for entry in named]
        if default_index not in [device.index for device in devices]:
            default_index = apis[named[0]["hostapi"]][f"default_{direction}_device"]
        devices = [
            replace(device, is_default=default_index in (device.index, entry["index"]))
            for device, entry in zip(devices, named, strict=True)
        ]
    else:
        devices = [
            replace(_device(entry, [entry]), is_default=entry["index"] == default_index)
            for entry in entries
            if entry["api"] not in _APIS_WITHOUT_WRITES
        ]
    seen = Counter[str]()
    for at, device in enumerate(devices):
        seen[device.name] += 1
        if seen[device.name] > 1:
            devices[at] = replace(device, name=f"{device.name} {seen[device.name]}")
    return devices


def find_device(devices: Sequence[Device], name: str) -> Device | None:
    """Return the device of this name, or the system's default for an empty name."""
    if not name:
        return next((device for device in devices if device.is_default), devices[0] if devices else None)
    return next((device for device in devices if name == device.name or name in device.other_names), None)


def _windows_device(entry: Entry, entries: Sequence[Entry], named: Sequence[Entry]) -> Device:
    """Take the name from WASAPI, and play through MME, which takes any rate but cuts names.

    WASAPI plays too where the cut name fits several devices.
    """
    cut = _cut_name(entry)
    same = [other for other in entries if other["name"] == entry["name"] or other["name"].rstrip() == cut]
    twins = [other for other in same if other["api"] == _MME]
    is_clear = len(twins) == 1 and [_cut_name(other) for other in named].count(cut) == 1
    return replace(_device(twins[0] if is_clear else entry, same), name=entry["name"])


def _cut_name(entry: Entry) -> str:
    return str(entry["name"][:_MME_NAME_LENGTH].rstrip())


def _device(entry: Entry, same: Sequence[Entry]) -> Device:
    return Device(
        entry["name"] if entry["api"] in _SOLE_APIS else _name_with_api(entry),
        entry["index"],
        entry["channels"],
        entry["default_samplerate"],
        other_names=frozenset(map(_name_with_api, same)),
    )


def _name_with_api(entry: Entry) -> str:
    return f"{entry['name']} ({entry['api']})"
