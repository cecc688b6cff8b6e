"""The samples of one sound file of a set. The export, the preview and Try It all take them from here."""

import math
from dataclasses import dataclass, replace

from synthcore.formats import audio_writer
from synthcore.model.sound import Samples, Sound
from synthcore.stimuli import postprocessing
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions.mixing import Polarity
from synthcore.stimuli.mixing.mixture import Mixture, mix, mixed_length
from synthcore.stimuli.postprocessing import ProcessedStimulus


@dataclass(frozen=True, eq=False)
class SoundFile:
    """One stimulus or a dichotic pair, and the samples of its file in the shape (frames, channels)."""

    indices: tuple[int, ...]
    sources: list[ProcessedStimulus]
    frames: Samples
    mixture: Mixture | None = None
    """The file's parts, if it holds other sounds."""

    @property
    def peak(self) -> float:
        """The highest sample, the trigger aside."""
        return max(sound.peak for sound in self.heard)

    @property
    def clips(self) -> bool:
        return any(sound.clips for sound in self.heard)

    @property
    def heard(self) -> list[Sound]:
        """The samples that may clip: each stimulus, or all channels of a mixture as one row."""
        if self.mixture:
            return [Sound(self.mixture.frames.ravel(), self.sources[0].sound.rate)]
        return [source.sound for source in self.sources]


@dataclass(frozen=True, eq=False)
class WrittenStimulus:
    """A stimulus as the report gets it: the samples that are its own, and their time in the file."""

    file_name: str
    side: str
    """The ear in a dichotic pair, and else ""."""
    index: int
    source: ProcessedStimulus
    sound: Sound
    start: float


def common_duration(design: Design) -> float:
    """Return the seconds to which shorter sounds are padded, or 0 if they keep their lengths."""
    if not design.audio.equal_length:
        return 0.0
    if design.others:
        return max(mixed_length(design, index) for index in range(design.count)) / design.rate
    return max(design.stimulus(index).duration for index in range(design.count))


def make_sound_file(design: Design, indices: tuple[int, ...], min_duration: float) -> SoundFile:
    """Return one of the design's `file_sources` as samples. `min_duration` is its `common_duration`."""
    if design.others:
        mixture = mix(design, indices[0], min_duration, _sign(design, indices[0]))
        sources, heard, onset = [mixture.stimulus], mixture.frames, mixture.parts[0].start
    else:
        mixture, sources = None, [_alone(design, index) for index in indices]
        heard, onset = postprocessing.in_their_ears(sources, design.audio), 0
    frames = postprocessing.padded(heard, design.audio, min_duration, sources[0], onset)
    return SoundFile(indices, sources, frames, mixture)


def _alone(design: Design, index: int) -> ProcessedStimulus:
    source = postprocessing.render_stimulus(design.stimulus(index), design.audio, design.rate)
    if _sign(design, index) < 0:
        return replace(source, sound=Sound(0 - source.sound.samples, design.rate))
    return source


def _sign(design: Design, index: int) -> int:
    """Return -1 for a stimulus of inverted polarity, and else 1."""
    return math.prod(
        round(dimension.value(design.steps_of(index)[axis]))
        for axis, dimension in enumerate(design.dimensions)
        if isinstance(dimension, Polarity)
    )


def heard_frames(design: Design, sound: SoundFile) -> Samples:
    """Return what a listener gets: the stored samples of one or two channels, without the trigger."""
    frames = sound.frames[:, :-1] if design.audio.trigger is not None else sound.frames
    return audio_writer.encode(frames.clip(-1, 1), design.rate, design.audio.encoding)[1]
