"""Where each sound and its trigger lie in the time that a sequence gives an event."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from synthcore.model.errors import SynthError
from synthcore.model.sound import Samples
from synthcore.stimuli.design import Design
from synthcore.stimuli.postprocessing import TRIGGER_LEVEL
from synthcore.stimuli.sequences.sequence_settings import SoundSequence, check_size, has_triggers, nearest
from synthcore.stimuli.sequences.sound_choice import ChosenSound, chosen_sounds, pulse_unit
from synthcore.stimuli.sound_file import common_duration, make_sound_file


class OverlapError(SynthError):
    """Each event would last into the next. They need `seconds` from onset to onset."""

    def __init__(self, message: str, seconds: float = 0.0) -> None:
        super().__init__(message)
        self.seconds = seconds


@dataclass(frozen=True, eq=False)
class SourceSound:
    """A sound file's samples in the shape (frames, channels), and the one at which its stimulus starts."""

    frames: Samples
    onset: int


@dataclass(frozen=True, eq=False)
class Placement:
    """The samples of each kind of event, by its code. Silence follows them until the next event."""

    frames: dict[int, Samples]
    onset: int
    """The sample at which the stimulus starts, which is the same in all."""
    pulses: dict[int, range]
    """The samples of each code's trigger. It is empty without triggers."""

    @property
    def channels(self) -> int:
        return int(self.frames[1].shape[1])


def place_sounds(
    design: Design, sequence: SoundSequence, sources: Mapping[ChosenSound, SourceSound]
) -> Placement:
    """Line the sounds up by their stimuli's onsets, or raise `SynthError` if they do not fit the interval."""
    onset = max(source.onset for source in sources.values())
    unit = pulse_unit(sequence, list(sources)) if has_triggers(design) else Fraction(0)
    frames, pulses = {}, {}
    for sound, source in sources.items():
        heard, shift, pulse_start = source.frames, onset - source.onset, onset
        if design.audio.trigger is not None:
            heard, pulse_start = heard[:, :-1], shift + int(heard[:, -1].argmax())
        for code, polarity in zip(sound.codes, (1, -1), strict=False):
            pulse = range(pulse_start, pulse_start + nearest(code * unit * design.rate))
            # A pulse must fall again before the next one can rise.
            length = max(shift + len(heard), pulse.stop + 1 if unit else 0)
            frames[code] = np.zeros((length, heard.shape[1] + bool(unit)), np.float32)
            frames[code][shift : shift + len(heard), : heard.shape[1]] += polarity * heard
            if unit:
                frames[code][pulse.start : pulse.stop, -1], pulses[code] = TRIGGER_LEVEL, pulse
    needed = max(map(len, frames.values()))
    if needed > math.floor(sequence.shortest_interval * design.rate):
        audio, is_pulse_last = design.audio, any(pulse.stop + 1 == needed for pulse in pulses.values())
        parts = " with their triggers" * is_pulse_last
        parts = parts or " with their silence" * bool(audio.pad_before or audio.pad_after)
        raise OverlapError(
            f"the sequence's sounds last up to {1000 * needed / design.rate:.6g} ms{parts}, but "
            f"{'with the jitter ' * bool(sequence.jitter)}the next one starts after "
            f"{float(1000 * sequence.shortest_interval):.6g} ms",
            needed / design.rate + sequence.jitter,
        )
    return Placement(frames, onset, pulses)


def check_sequence(design: Design) -> list[SourceSound]:
    """Render and return the sequence's sounds, or raise `SynthError` if it cannot be written."""
    if not (sequence := design.sequence):
        return []
    sounds, longest, sources = chosen_sounds(design, sequence), common_duration(design), {}
    for sound in sounds:
        file = make_sound_file(design, sound.indices, longest)
        moved = file.mixture.parts[0].start if file.mixture else 0
        sources[sound] = SourceSound(file.frames, round(design.audio.pad_before * design.rate) + moved)
    channels = place_sounds(design, sequence, sources).channels
    check_size(nearest(sequence.events * sequence.period * design.rate) * channels, design.audio.encoding)
    return list(sources.values())
