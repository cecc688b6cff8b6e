"""The samples of one sound file of a set. The export, the preview and Try It all take them from here."""

from dataclasses import dataclass

from synthcore.formats import audio_writer
from synthcore.model.sound import Samples, Sound
from synthcore.stimuli import postprocessing
from synthcore.stimuli.design import Design
from synthcore.stimuli.postprocessing import ProcessedStimulus


@dataclass(frozen=True, eq=False)
class SoundFile:
    """One stimulus or a dichotic pair, and the samples of its file in the shape (frames, channels)."""

    indices: tuple[int, ...]
    sources: list[ProcessedStimulus]
    frames: Samples

    @property
    def peak(self) -> float:
        """The highest sample, the trigger aside."""
        return max(source.sound.peak for source in self.sources)

    @property
    def clips(self) -> bool:
        return any(source.sound.clips for source in self.sources)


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
    return max(design.stimulus(index).duration for index in range(design.count))


def make_sound_file(design: Design, indices: tuple[int, ...], min_duration: float) -> SoundFile:
    """Return one of the design's `file_sources` as samples. `min_duration` is its `common_duration`."""
    sources = [postprocessing.render_stimulus(design.stimulus(n), design.audio, design.rate) for n in indices]
    return SoundFile(indices, sources, postprocessing.assemble_channels(sources, design.audio, min_duration))


def heard_frames(design: Design, sound: SoundFile) -> Samples:
    """Return what a listener gets: the stored samples of one or two channels, without the trigger."""
    frames = sound.frames[:, :-1] if design.audio.trigger is not None else sound.frames
    return audio_writer.encode(frames.clip(-1, 1), design.rate, design.audio.encoding)[1]
