"""What a user is told about a set's sequence: cautions, and sentences for a methods section."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from synthcore.model.errors import SynthError, counted, listed
from synthcore.stimuli import remedies
from synthcore.stimuli.caution_types import Caution, Remedy
from synthcore.stimuli.design import Design
from synthcore.stimuli.mixing.mixture import channel_count
from synthcore.stimuli.sequences.placement import OverlapError, SourceSound, check_sequence
from synthcore.stimuli.sequences.sequence_settings import SoundSequence, has_triggers
from synthcore.stimuli.sequences.sound_choice import (
    DEVIANT,
    STANDARD,
    ChosenSound,
    chosen_sounds,
    code_of,
    pulse_unit,
)

_SILENCE, _NOTICEABLE_SILENCE = 0.01, 0.01
"""Samples under this fraction of the peak are silence, which matters from this many seconds on."""


def sequence_cautions(design: Design) -> Iterator[Caution]:
    if not (sequence := design.sequence):
        return
    try:
        sources = check_sequence(design)
    except SynthError as error:
        yield Caution(
            f"the set cannot be exported: {error}", spoils=True, remedies=_cures(design, sequence, error)
        )
        return
    yield from _late_sound_cautions(design, sources)
    sounds = chosen_sounds(design, sequence)
    for kind, named in ((STANDARD, sequence.standards), (DEVIANT, sequence.deviants)):
        if named and (total := sum(each.count for each in sounds if each.kind == kind)) % len(named):
            yield Caution(
                f"{total} events cannot be shared equally among {len(named)} {kind}s, so the sequence has "
                f"{_counts(design, sounds, kind)}"
            )
    if sequence.alternating and (odd := [each for each in sounds if each.count % 2]):
        yield Caution(
            f"sound {code_of(design, odd[0].indices)} comes {counted(odd[0].count, 'time')} in the sequence, "
            "so its two polarities are not equally frequent"
        )
    for other in design.others:
        if other.place == "throughout":
            yield Caution(
                f"in the sequence, “{other.name}” starts anew with each event, and does not run through"
            )
    if has_triggers(design) and channel_count(design) == 1:
        yield Caution(
            "the sequence's triggers are its right channel, which must not reach the listener's ear"
        )


def _late_sound_cautions(design: Design, sources: list[SourceSound]) -> Iterator[Caution]:
    """Yield a caution if a stimulus starts with silence, and no marker says where its event is."""
    if design.audio.trigger is not None:
        return
    heights = (np.abs(source.frames[source.onset :]).max(axis=1) for source in sources)
    silence = max(int(np.argmax(each > _SILENCE * each.max())) for each in heights) / design.rate
    if silence > _NOTICEABLE_SILENCE:
        names = [marker.name for marker in design.stimulus(0).markers[:1]]
        yield Caution(
            f"the stimuli start with up to {1000 * silence:.0f} ms of silence, so the sequence's onsets and "
            "triggers come that long before the sound; crop the silence, or put the trigger at a marker",
            remedies=tuple(remedies.setting(f"Trigger at “{name}”", "audio", trigger=name) for name in names),
        )


def _cures(design: Design, sequence: SoundSequence, error: SynthError) -> tuple[Remedy, ...]:
    removal = Remedy("Make No Sequence", _without_sequence)
    if isinstance(error, OverlapError):
        ms = math.ceil(1000 * error.seconds + 1000 / design.rate)
        slower = remedies.setting(f"Start One Every {ms} ms", "sequence", interval=ms / 1000, per_second=None)
        return *remedies.possible(design, slower), removal
    if (sequence.standards or sequence.deviants) and design.file_count > sequence.is_oddball:
        title = "Use the First and the Last Sound" if sequence.is_oddball else "Use the First Sound"
        return Remedy(
            title, partial(remedies.with_settings, part="sequence", standards=(), deviants=())
        ), removal
    return (removal,)


def _without_sequence(design: Design) -> remedies.Edited:
    return replace(design, sequence=None), ()


def sequence_sentences(design: Design) -> list[str]:
    if not (sequence := design.sequence):
        return []
    try:
        sounds = chosen_sounds(design, sequence)
        triggers = [_triggers(design, sequence, sounds)] if has_triggers(design) else []
    except SynthError:  # A caution says why, and nothing is exported.
        return []
    is_random = sequence.is_oddball or len(sounds) > 1 or sequence.jitter
    return [
        *(_oddball(design, sequence, sounds) if sequence.is_oddball else [_train(design, sounds)]),
        _timing(sequence),
        *["Every other presentation of each sound was inverted in polarity."] * sequence.alternating,
        *triggers,
        *[f"The sequence's random seed was {sequence.seed}."] * bool(is_random),
    ]


def _counts(design: Design, sounds: list[ChosenSound], kind: str) -> str:
    return listed(
        [f"{each.count} of sound {code_of(design, each.indices)}" for each in sounds if each.kind == kind]
    )


def _train(design: Design, sounds: list[ChosenSound]) -> str:
    if len(sounds) > 1:
        return f"One file held a train of presentations in random order: {_counts(design, sounds, STANDARD)}."
    which = f"sound {code_of(design, sounds[0].indices)}" if design.file_count > 1 else "the sound"
    return f"One file held a train of {counted(sounds[0].count, 'presentation')} of {which}."


def _oddball(design: Design, sequence: SoundSequence, sounds: list[ChosenSound]) -> list[str]:
    percent = 100 * sequence.deviant_count / sequence.events
    rules = [f"at least {counted(sequence.leading, 'standard')} at the start"] * bool(sequence.leading)
    rules += [f"at least {counted(sequence.distance, 'standard')} between deviants"] * bool(sequence.distance)
    return [
        f"One file held an oddball sequence of {sequence.events} events, with {100 - percent:.4g}% standards "
        f"({_counts(design, sounds, STANDARD)}) and {percent:.4g}% deviants "
        f"({_counts(design, sounds, DEVIANT)}).",
        f"The order was random{', with ' * bool(rules)}{listed(rules)}.",
    ]


def _timing(sequence: SoundSequence) -> str:
    ms, jitter_ms = float(1000 * sequence.period), 1000 * sequence.jitter
    text = f"The stimulus onset asynchrony was {ms:.6g} ms"
    if sequence.per_second:
        text += f" ({sequence.per_second:g} a second)"
    if sequence.jitter:
        text += f" on average, drawn uniformly from {ms - jitter_ms:.6g} to {ms + jitter_ms:.6g} ms"
    return text + ", and each onset lay at the sample nearest to its exact time."


def _triggers(design: Design, sequence: SoundSequence, sounds: list[ChosenSound]) -> str:
    place = "onset" if design.audio.trigger is None else f"marker “{design.audio.trigger}”"
    unit_ms, highest = float(1000 * pulse_unit(sequence, sounds)), sounds[-1].codes[-1]
    start = "The sequence's last channel held"
    if highest == 1:
        return f"{start} a {unit_ms:g} ms trigger pulse at each event's {place}."
    meaning = "sound and polarity" if len(sounds) > 1 else "polarity"
    return (
        f"{start} a trigger pulse at each event's {place}, whose length of {unit_ms:g} "
        f"{'or' if highest == 2 else 'to'} {highest * unit_ms:g} ms told its "
        f"{meaning if sequence.alternating else 'sound'}."
    )
