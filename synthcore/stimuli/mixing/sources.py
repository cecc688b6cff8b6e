"""What another sound is made of: a recording, a sketch, a noise, or the stimulus itself."""

import hashlib
from dataclasses import dataclass, field

import numpy as np

from synthcore.model.errors import SynthError
from synthcore.model.limits import MAX_DURATION, validate_choice
from synthcore.model.reference import MIX_CHANNELS
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound
from synthcore.stimuli.held_recordings import as_base
from synthcore.stimuli.source_files import SourceFile
from synthcore.stimuli.type_validation import TypeChecked

NOISES = {"white": "white noise", "pink": "pink noise", "speech": "speech-shaped noise"}
"""What a sentence calls each noise, by its name in a design."""
KINDS = ("recording", "sketch", "stimulus", *NOISES)


@dataclass(frozen=True)
class RecordedChannels:
    """The samples of each channel of a recording. Two are equal if their samples are."""

    sounds: tuple[Sound, ...] = field(compare=False)
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        if len({(len(sound.samples), sound.rate) for sound in self.sounds}) != 1:
            raise SynthError("a recording needs one channel or more, all of one length and rate")
        if not all(len(sound.samples) and np.isfinite(sound.peak) for sound in self.sounds):
            raise SynthError("a recording must have samples, and all must be finite numbers")
        if self.sounds[0].duration > MAX_DURATION:
            raise SynthError("the recording is past the limit of 10 minutes; take a part of it")
        digest = hashlib.sha256(f"{len(self.sounds)} {self.sounds[0].rate}".encode())
        for sound in self.sounds:
            sound.samples.flags.writeable = False
            digest.update((sound.samples + np.float32(0)).data)  # Adding 0 turns -0.0 into 0.0, as FLAC does.
        object.__setattr__(self, "digest", digest.hexdigest())


@dataclass(frozen=True)
class SoundSource(TypeChecked):
    """One of `KINDS`, with the `sketch` or the `recording` if it is one, and the `file` that it came from.

    `channel` is the recording's channel to use, counted from 1, or 0 for their mean.
    """

    kind: str
    file: SourceFile | None = field(default=None, kw_only=True)
    channel: int = field(default=MIX_CHANNELS, kw_only=True)
    sketch: Sketch | None = field(default=None, kw_only=True)
    recording: RecordedChannels | None = field(default=None, kw_only=True)

    def check(self) -> None:
        validate_choice("the kind of a sound", self.kind, KINDS)
        for name in ("sketch", "recording"):
            if (self.kind == name) != (getattr(self, name) is not None):
                raise SynthError(f"a sound must hold a {name} if its kind is {name}, and else none")
        if not 0 <= self.channel <= self.channel_count:
            raise SynthError(f"there is no channel {self.channel}; the sound has {self.channel_count}")
        if self.sketch:  # Sets get published, so a speaker's audio that is not played stays out.
            object.__setattr__(self, "sketch", as_base(self.sketch))

    @property
    def is_noise(self) -> bool:
        return self.kind in NOISES

    @property
    def channel_count(self) -> int:
        return len(self.recording.sounds) if self.recording else 1

    @property
    def own_rate(self) -> int | None:
        """The sample rate of a recording or a sketch, in Hz."""
        if self.recording:
            return self.recording.sounds[0].rate
        return self.sketch.rate if self.sketch else None

    @property
    def default_name(self) -> str:
        if self.file:
            return self.file.path.stem
        return NOISES.get(self.kind) or ("repeat" if self.kind == "stimulus" else self.kind)
