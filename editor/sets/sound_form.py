"""The settings of a set's levels, edges and files."""

from dataclasses import replace
from typing import Any

from editor.dialogs.fields import FieldSpec, time_field
from editor.sets.design_setting import Settings, attribute_settings, with_headings
from editor.sets.optional_time import optional_time_setting
from synthcore.formats.audio_writer import ENCODINGS
from synthcore.model.limits import COMMON_RATES
from synthcore.stimuli.audio_settings import CHANNELS, LEVELS
from synthcore.stimuli.design import Design

_DEFAULT_LEVELS_DB = {"drawn": 0, "gain": 0, "peak": -3, "rms": -24, "intensity": 70}
"""The number that is filled in when each kind of level is chosen."""


def sound_settings(design: Design) -> Settings:
    audio = design.audio
    rates = {None: "The sketch's"} | {
        rate: f"{rate} Hz" for rate in sorted({*COMMON_RATES, audio.rate or 48_000})
    }
    markers = [marker.name for marker in design.sketch.markers]
    names = [*markers, *([] if audio.trigger is None else [audio.trigger])]
    triggers = {None: "None"} | {name: f"Pulse at “{name}”" for name in names}
    ramps = "It also weakens a burst at time 0."
    specs = {
        "level": FieldSpec("Level", audio.level, LEVELS),
        "level_db": FieldSpec("Gain or level (dB)", audio.level_db),
        "ramp": time_field("Onset ramp", audio.ramp, ramps),
    }
    offset_ramp = optional_time_setting(
        "Offset ramp", audio.offset_ramp, "as the onset", _with_audio, "offset_ramp"
    )
    later_specs = {
        "pad_before": time_field("Silence before", audio.pad_before),
        "pad_after": time_field("Silence after", audio.pad_after),
        "equal_length": FieldSpec("Pad all files to one length", audio.equal_length),
        "encoding": FieldSpec("Format", audio.encoding, ENCODINGS),
        "rate": FieldSpec("Sample rate", audio.rate, rates, tip="PsychoPy is safest at 48000 Hz"),
        "channels": FieldSpec("Ears", audio.channels, CHANNELS),
        "trigger": FieldSpec("Trigger channel", audio.trigger, triggers),
    }
    settings = attribute_settings(_with_audio, specs) | {"offset_ramp": offset_ramp}
    settings |= attribute_settings(_with_audio, later_specs)
    settings["level_db"] = replace(settings["level_db"], is_enabled=audio.level != "drawn")
    settings |= attribute_settings(
        replace,
        {
            "tokens": FieldSpec("Noise tokens", design.tokens, tip="With 1, every step has the same noise"),
            "name": FieldSpec("Name of the set", design.name, tip="The name of every file starts with it"),
            "report": FieldSpec("Measure the sounds, and write a report", design.report),
        },
    )
    return with_headings(settings, level="Level and edges", encoding="Files")


def _with_audio(design: Design, **changes: Any) -> Design:
    if "level" in changes:
        changes["level_db"] = _DEFAULT_LEVELS_DB[changes["level"]]
    return replace(design, audio=replace(design.audio, **changes))
