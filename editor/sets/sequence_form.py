"""The settings of a set's sequence."""

import math
import re
from dataclasses import replace
from functools import partial
from typing import Any

from editor.dialogs.fields import FieldSpec, time_field
from editor.sets.design_setting import Setting, Settings, attribute_settings, with_headings
from synthcore.model.errors import SynthError, counted
from synthcore.stimuli.design import Design
from synthcore.stimuli.sequences.sequence_settings import SoundSequence, has_triggers
from synthcore.stimuli.sequences.sound_choice import chosen_sounds, code_of, end_sounds, find_sound

_KINDS = {None: "None", "oddball": "Oddball", "train": "Train"}
_PAUSES = {"oddball": 0.5, "train": 0.05}
"""The seconds of silence between sounds that each kind starts with, at least."""
_HOW_TO_NAME = "The number with which its file's name ends. Part several by commas; they come equally often"


def sequence_settings(design: Design) -> Settings:
    sequence = design.sequence
    kind = sequence and ("oddball" if sequence.is_oddball else "train")
    tip = "Joins the sounds into one long file with a list of events, as for EEG"
    settings = {"kind": Setting(FieldSpec("Sequence", kind, _KINDS, tip=tip), with_sequence_of_kind)}
    if sequence:
        settings |= _sound_settings(design, sequence) | _timing_settings(design, sequence)
    return with_headings(settings, kind="All in one file")


def with_sequence_of_kind(design: Design, kind: str | None) -> Design:
    """Return the design with a first guess at an oddball or a train, or with no sequence."""
    if kind is None:
        return replace(design, sequence=None)
    length = design.sketch.duration + design.audio.pad_before + design.audio.pad_after
    interval = min(math.ceil(20 * (length + _PAUSES[kind])) / 20, 600)
    # A long sound starts with fewer events, so that the first guess is never too large a file.
    events = 500 if interval < 5 else 20
    triggers = bool(design.sequence and design.sequence.triggers)
    sequence = SoundSequence(events=events, interval=interval, triggers=triggers)
    if kind == "oddball":
        sequence = replace(sequence, deviant_share=0.2, leading=10, distance=2)
    chosen_sounds(design, sequence)  # It refuses an oddball of one sound.
    return replace(design, sequence=sequence)


def _sound_settings(design: Design, sequence: SoundSequence) -> Settings:
    first, last = (code_of(design, each) for each in end_sounds(design))
    fields = {
        "standards": ("Standard sound" if sequence.is_oddball else "Sound", sequence.standards or [first])
    }
    if sequence.is_oddball:
        fields["deviants"] = "Deviant sounds", sequence.deviants or [last]
    settings = {
        name: Setting(FieldSpec(label, ", ".join(codes), tip=_HOW_TO_NAME), partial(_with_sounds, name))
        for name, (label, codes) in fields.items()
        if design.file_count > 1 or sequence.standards
    }
    specs = {
        "events": FieldSpec("Number of events", sequence.events, tip="How many sounds are played in all")
    }
    if sequence.is_oddball:
        specs |= {
            "percent": FieldSpec("Deviants (%)", 100 * sequence.deviant_share, tip="Of all events"),
            "leading": FieldSpec("Standards first", sequence.leading, tip="At least so many open the file"),
            "distance": FieldSpec(
                "Standards between", sequence.distance, tip="At least so many lie between two deviants"
            ),
        }
    return settings | attribute_settings(_with_changes, specs)


def _timing_settings(design: Design, sequence: SoundSequence) -> Settings:
    either = "Type this or the {}, and the other follows"
    triggers = "A further channel with a pulse at each event, whose length tells the sound and its polarity"
    specs = {
        "interval": time_field("Onset to onset", float(sequence.period), either.format("rate")),
        "per_second": FieldSpec("Or per second", float(1 / sequence.period), tip=either.format("time")),
        "alternating": FieldSpec(
            "Alternate the polarity", sequence.alternating, tip="Inverts every other occurrence of each sound"
        ),
        "triggers": FieldSpec("Trigger at each event", has_triggers(design), tip=triggers),
        "length": FieldSpec("The file lasts", _length(sequence)),
        "jitter": time_field("Jitter ±", sequence.jitter, "Each interval is longer or shorter by up to this"),
        "seed": FieldSpec("Seed", sequence.seed, tip="Another number gives another order and jitter"),
    }
    settings = attribute_settings(_with_changes, specs)
    settings["triggers"] = replace(settings["triggers"], is_enabled=design.audio.trigger is None)
    settings["length"] = replace(settings["length"], is_readout=True)
    return settings | {name: replace(settings[name], is_rare=True) for name in ("jitter", "seed")}


def _length(sequence: SoundSequence) -> str:
    minutes, seconds = divmod(round(sequence.duration), 60)
    text = f"{minutes} min {seconds} s" if minutes else f"{sequence.duration:.3g} s"
    deviants = f", with {counted(sequence.deviant_count, 'deviant')}" * sequence.is_oddball
    return "about " * bool(sequence.jitter) + text + deviants


def _with_changes(design: Design, **changes: Any) -> Design:
    assert design.sequence
    if "percent" in changes:
        if not changes["percent"]:
            raise SynthError("an oddball needs deviants; choose Train for a sequence without any")
        changes = {"deviant_share": round(changes["percent"] / 100, 12)}
    if "interval" in changes or "per_second" in changes:
        changes = {"interval": None, "per_second": None} | changes
    return replace(design, sequence=replace(design.sequence, **changes))


def _with_sounds(name: str, design: Design, text: str) -> Design:
    """Return the design with typed sounds. The first and the last one go on following the set's ends."""
    sounds = [find_sound(design, code) for code in re.split(r"[\s,;]+", text) if code]
    is_the_end = sounds == [end_sounds(design)[name == "deviants"]]
    changes: dict[str, Any] = {name: () if is_the_end else tuple(code_of(design, each) for each in sounds)}
    # A sound may be in both fields for a moment, or the two could never be exchanged. A caution says so.
    return _with_changes(design, **changes)
