"""The samples that the window plays of a set, which are those that an export would write."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from synthcore.model.errors import ClippingError
from synthcore.model.sound import Samples
from synthcore.stimuli.design import Design
from synthcore.stimuli.sound_file import SoundFile, common_duration, heard_frames, make_sound_file

_MAX_KEPT_SAMPLES = 25_000_000
_MAX_FILES_AHEAD, _MAX_SECONDS_AHEAD = 64, 60.0


class HeardSounds:
    """Makes a design's sounds on demand, in the shape (frames, channels). All its methods may be slow."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._kept: dict[tuple[int, ...], Samples] = {}
        self._kept_samples = 0

    @cached_property
    def _min_duration(self) -> float:
        return common_duration(self.design)

    def _make(self, indices: tuple[int, ...]) -> SoundFile:
        return make_sound_file(self.design, indices, self._min_duration)

    def of_step(self, index: int) -> Samples:
        """Return one stimulus, cut off at full scale if it clips. That of a dichotic set is in both ears."""
        ears = 2 if self.design.audio.channels == "dichotic" else 1
        return heard_frames(self.design, self._make((index,) * ears))

    def of_file(self, indices: tuple[int, ...]) -> Samples:
        """Return one of the design's `file_sources`. Raise `ClippingError` if it could not be exported."""
        if indices in self._kept:
            return self._kept[indices]
        sound = self._make(indices)
        if sound.clips:
            raise ClippingError(
                "the set would clip, so it can be neither tried nor exported; lower its level"
            )
        frames = heard_frames(self.design, sound)
        if self._kept_samples < _MAX_KEPT_SAMPLES:
            self._kept[indices] = frames
            self._kept_samples += frames.size
        return frames

    def of_trial(self, files: Sequence[tuple[int, ...]]) -> tuple[Samples, float]:
        """Return a trial's files with the experiment's gap between them, and the last one's onset in s."""
        sounds, rate = [self.of_file(indices) for indices in files], self.design.rate
        gap = np.zeros((round(self.design.experiment.gap * rate), sounds[0].shape[1]), np.float32)
        frames = np.concatenate([part for sound in sounds for part in (gap, sound)][1:])
        return frames, (len(frames) - len(sounds[-1])) / rate

    @property
    def files_to_make_ahead(self) -> list[tuple[int, ...]]:
        """All files of a small set, so that its faults show before the first trial. None of a large one."""
        count = self.design.file_count
        is_small = count <= _MAX_FILES_AHEAD and count * self.design.sketch.duration <= _MAX_SECONDS_AHEAD
        return list(self.design.file_sources()) if is_small else []
