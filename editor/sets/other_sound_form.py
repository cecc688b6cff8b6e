"""The settings of one of a set's other sounds, and the names of the steps of a choice between sounds."""

from dataclasses import replace
from functools import partial
from typing import Any

from editor.dialogs.fields import FieldSpec, time_field
from editor.sets.design_setting import Setting, Settings, attribute_settings
from editor.sets.optional_time import optional_time_setting
from synthcore.model.reference import MIX_CHANNELS
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions.mixing import SoundChoice
from synthcore.stimuli.mixing import sound_edits
from synthcore.stimuli.mixing.other_sound import (
    EARS,
    FIXED,
    LEVELS,
    PLACES,
    OtherSound,
    dimensions_of,
    sources_of,
)
from synthcore.stimuli.mixing.sources import SoundSource

_RARE_FIELDS = ("name", "ramp")


def other_sound_settings(number: int, design: Design) -> Settings:
    """Return those settings that have an effect, given the sound's kind, place and level."""
    other = design.others[number]
    sources, change = list(sources_of(design, other)), partial(_changed, number)
    has_noise = any(source.is_noise for source in sources)
    settings = attribute_settings(change, _place_specs(other))
    if has_noise and other.place != "throughout":
        settings["duration"] = optional_time_setting(
            "Duration", other.duration, "as the stimulus", change, "duration"
        )
    settings |= attribute_settings(change, {"ear": _ear_spec(other, sources)})
    if other.source.channel_count > 1 and other.ear != "stereo":
        channels = {n + 1: f"Channel {n + 1}" for n in range(other.source.channel_count)}
        spec = FieldSpec("Recording", other.source.channel, {MIX_CHANNELS: "All channels mixed"} | channels)
        settings["channel"] = Setting(spec, partial(_with_channel, number))
    settings |= attribute_settings(change, _level_specs(other, has_noise))
    if other.source.kind != "stimulus":
        settings["ramp"] = optional_time_setting("Ramps", other.ramp, "as the stimulus", change, "ramp")
    tip = "It names the sound in the TextGrids, the manifest and the report"
    settings["name"] = Setting(
        FieldSpec("Name", other.name, tip=tip), lambda design, name: change(design, name=name.strip())
    )
    for dimension in dimensions_of(design, other.name).values():
        for name in settings.keys() & dimension.changes(0):
            varied = replace(settings[name].spec, value="varies")
            settings[name] = replace(settings[name], spec=varied, is_enabled=False)
    return {name: replace(setting, is_rare=name in _RARE_FIELDS) for name, setting in settings.items()}


def step_name_settings(axis: int, design: Design) -> Settings:
    """Return a field for the name of each step, if the dimension is a choice between sounds."""
    choice = design.dimensions[axis]
    if not isinstance(choice, SoundChoice):
        return {}

    def rename(step: int, design: Design, name: str) -> Design:
        return sound_edits.with_step_name(design, choice.sound, step, name)

    tip = "Its name in the manifest and the TextGrids"
    return {
        f"name_{step + 1}": Setting(FieldSpec(f"Sound {step + 1}", name, tip=tip), partial(rename, step))
        for step, name in enumerate(choice.names)
    }


def _place_specs(other: OtherSound) -> dict[str, FieldSpec]:
    places = {place: title for place, title in PLACES.items() if place != "throughout"}
    specs = {"place": FieldSpec("When", other.place, places if other.source.kind == "stimulus" else PLACES)}
    if other.place == "throughout":
        return specs | {
            "lead": time_field("Starts before", other.lead, "How long before all other sounds it starts"),
            "tail": time_field("Ends after", other.tail, "How long after all other sounds it ends"),
        }
    if other.place == "with":
        tip = "How much later than the stimulus it starts. With a minus it starts earlier"
        return specs | {"offset": time_field("Offset", other.offset, tip)}
    tip = "The silence between it and the next sound towards the stimulus. With a minus they overlap"
    return specs | {"gap": time_field("Gap", other.gap, tip)}


def _ear_spec(other: OtherSound, sources: list[SoundSource]) -> FieldSpec:
    is_stereo = all(source.channel_count == 2 for source in sources)
    ears = {ear: title for ear, title in EARS.items() if is_stereo or ear != "stereo"}
    return FieldSpec("Ear", other.ear, ears, tip="The ear of the stimulus is under Sound")


def _level_specs(other: OtherSound, has_noise: bool) -> dict[str, FieldSpec]:
    levels = {level: title for level, title in LEVELS.items() if not (has_noise and level == "own")}
    specs = {"level": FieldSpec("Level", other.level, levels)}
    if other.level == "own":
        tip = "After this gain it gets the same gain as the stimulus, so that their difference stays"
        specs["gain_db"] = FieldSpec("Gain (dB)", other.gain_db, measure="dB", tip=tip)
    if other.level == "ratio":
        tip = "The level of the stimulus minus that of this sound, as in a signal-to-noise ratio"
        specs["ratio_db"] = FieldSpec("Ratio (dB)", other.ratio_db, measure="dB", tip=tip)
        specs["fixed"] = FieldSpec("Stays fixed", other.fixed, FIXED, tip="What keeps its level at any ratio")
    if other.has_stated_level:
        tip = "Its RMS level as Praat gives it, without its silences"
        specs["level_db"] = FieldSpec("Its level (dB)", other.level_db, measure="dB", tip=tip)
    return specs


def _changed(number: int, design: Design, **changes: Any) -> Design:
    return sound_edits.changed(design, design.others[number].name, **changes)


def _with_channel(number: int, design: Design, channel: int) -> Design:
    return _changed(number, design, source=replace(design.others[number].source, channel=channel))
