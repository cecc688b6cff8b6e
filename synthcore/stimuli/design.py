"""A design, which holds all that is needed to make a stimulus set again.

A stimulus is named by its index, from 0 to `Design.count` - 1. An axis is a dimension's place in the design.
Dimensions that vary together form a group, whose first one is its leader. They are always at the same step.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import permutations

import numpy as np

from synthcore.formats.file_names import safe_name
from synthcore.model.errors import SynthError
from synthcore.model.limits import MAX_SEED, MAX_STIMULI
from synthcore.model.sketch import Sketch
from synthcore.stimuli.anchors import is_anchor, with_anchors
from synthcore.stimuli.audio_settings import Audio
from synthcore.stimuli.dimensions import DIMENSIONS, Dimension
from synthcore.stimuli.experiments.experiment_settings import Experiment
from synthcore.stimuli.held_recordings import as_base
from synthcore.stimuli.mixing.other_sound import OtherSound, check_other_sounds
from synthcore.stimuli.sequences.sequence_settings import SoundSequence
from synthcore.stimuli.source_files import SourceFile
from synthcore.stimuli.type_validation import SINCE_VERSION_2, TypeChecked

DEFAULT_LABELS = ("A", "B")


@dataclass(frozen=True)
class Design(TypeChecked):
    """Every combination of the dimensions' steps, each in `tokens` versions of the noise.

    A dimension with `covaries` is not crossed, but goes step by step with the one before it. `others` are
    the sounds that each file holds besides its stimulus. A `sequence` joins the files into a long one.

    Dimensions name their own ends. If none does, the first and last of `labels` name those of the first
    dimension. Listeners choose from `answers`, or else from those names. `source` is the file that the sketch
    was taken from. Without `report`, only levels and durations are measured, and no report is written.
    """

    sketch: Sketch
    dimensions: tuple[Dimension, ...] = ()
    name: str = field(default="stimulus", kw_only=True)
    labels: tuple[str, ...] = field(default=DEFAULT_LABELS, kw_only=True)
    tokens: int = field(default=1, kw_only=True)
    audio: Audio = field(default_factory=Audio, kw_only=True)
    experiment: Experiment = field(default_factory=Experiment, kw_only=True)
    report: bool = field(default=True, kw_only=True)
    answers: tuple[str, ...] = field(default=(), kw_only=True, metadata=SINCE_VERSION_2)
    source: SourceFile | None = field(default=None, kw_only=True, metadata=SINCE_VERSION_2)
    others: tuple[OtherSound, ...] = field(default=(), kw_only=True, metadata=SINCE_VERSION_2)
    sequence: SoundSequence | None = field(default=None, kw_only=True, metadata=SINCE_VERSION_2)

    def check(self) -> None:
        self._check_groups()
        if self.tokens < 1:
            raise SynthError("there must be 1 token or more")
        if self.file_count > MAX_STIMULI:
            raise SynthError(f"{self.file_count:,} sounds are past the limit of {MAX_STIMULI:,} for a set")
        if not self.file_count:
            raise SynthError("dichotic pairs need two stimuli or more")
        for what, names in (("labels", self.labels), ("answers", self.choices)):
            if not 2 <= len(names) <= 9 or len(set(names)) < len(names) or not all(names):
                raise SynthError(f"there must be 2 to 9 {what}, each different and none empty")
        if self.experiment.programs and set(self.experiment.tasks) - {"identification"}:
            if self.audio.channels == "dichotic":
                raise SynthError("AX and ABX need single stimuli, not dichotic pairs")
            if self.experiment.distance >= self.shape[self.main_axis] or not self.dimensions:
                which = "named" if self.has_named_ends else "first"
                raise SynthError(
                    f"the pairs' distance must be less than the {which} dimension's number of steps"
                )
        check_other_sounds(self)
        if self.sequence:
            self.sequence.check_for(self)

    def _check_groups(self) -> None:
        if self.dimensions and self.dimensions[0].covaries:
            raise SynthError("the first dimension has none before it to vary with")
        for axis, dimension in enumerate(self.dimensions):
            if dimension.count != (leader := self.dimensions[self.leader_of(axis)]).count:
                raise SynthError(
                    f"“{leader.form.title}” has {leader.count} steps and “{dimension.form.title}” has "
                    f"{dimension.count}, but cues that vary together need equally many"
                )

    def leader_of(self, axis: int) -> int:
        """Return the first axis of the group that an axis belongs to."""
        return self.leader_of(axis - 1) if self.dimensions[axis].covaries else axis

    def group_of(self, axis: int) -> list[int]:
        """Return the axes that vary together with this one, itself included."""
        return [each for each in range(len(self.dimensions)) if self.leader_of(each) == self.leader_of(axis)]

    @property
    def leaders(self) -> list[int]:
        """The first axis of each group. These are crossed."""
        return [axis for axis, dimension in enumerate(self.dimensions) if not dimension.covaries]

    @property
    def has_named_ends(self) -> bool:
        return any(dimension.labels for dimension in self.dimensions)

    @property
    def main_axis(self) -> int:
        """The axis that listeners judge: the leader of the first dimension with labels, or else the first."""
        return next((self.leader_of(axis) for axis, each in enumerate(self.dimensions) if each.labels), 0)

    @property
    def choices(self) -> tuple[str, ...]:
        """What listeners choose from in an identification task."""
        if self.answers:
            return self.answers
        named = (dimension.labels for dimension in self.dimensions if dimension.labels)
        return next(named, self.labels) if self.labels == DEFAULT_LABELS else self.labels

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of steps of each leader, 1 for each other dimension, and last the number of tokens."""
        return (*(1 if each.covaries else each.count for each in self.dimensions), self.tokens)

    @property
    def count(self) -> int:
        """The number of stimuli."""
        return math.prod(self.shape)

    @property
    def file_count(self) -> int:
        """The number of sound files. A dichotic set has one for each ordered pair of stimuli."""
        return self.count * (self.count - 1) if self.audio.channels == "dichotic" else self.count

    @property
    def rate(self) -> int:
        """The sample rate of the files, in Hz."""
        return self.audio.rate or self.sketch.rate

    @property
    def columns(self) -> list[str]:
        """The name of each dimension in the manifest. Two of one name are numbered."""
        names = [dimension.column for dimension in self.dimensions]
        return [
            f"{name}_{names[:n].count(name) + 1}" if names.count(name) > 1 else name
            for n, name in enumerate(names)
        ]

    def file_sources(self) -> Iterator[tuple[int, ...]]:
        """Yield the indices of the one or two stimuli in each sound file."""
        stimuli = range(self.count)
        return permutations(stimuli, 2) if self.audio.channels == "dichotic" else zip(stimuli)

    def label_of(self, index: int) -> str:
        """Return the names of the ends at which a stimulus lies. Between the ends it has none."""
        named = list(self.dimensions)
        if named and not self.has_named_ends:
            named[0] = replace(named[0], labels=(self.labels[0], self.labels[-1]))
        steps = zip(named, self.steps_of(index), strict=False)
        return " ".join(filter(None, (dimension.label_at(step) for dimension, step in steps)))

    def steps_of(self, index: int) -> tuple[int, ...]:
        """Return a stimulus's step on each dimension, and last its token, all counted from 0."""
        *steps, token = map(int, np.unravel_index(index, self.shape))
        return (*(steps[self.leader_of(axis)] for axis in range(len(steps))), token)

    def index_of(self, steps: Sequence[int]) -> int:
        """Return the stimulus at these steps, which may end in its token. Only those of the leaders count."""
        places = [step if size > 1 else 0 for step, size in zip((*steps, 0), self.shape, strict=False)]
        return int(np.ravel_multi_index(places, self.shape))

    def with_step(self, steps: Sequence[int], axis: int, step: int) -> tuple[int, ...]:
        """Return the steps with another one on this axis, and on those that vary with it."""
        group = self.group_of(axis)
        return tuple(step if each in group else old for each, old in enumerate(steps))

    def samples_along(self, axis: int) -> list[int]:
        """Return the stimuli at an axis's first, middle and last step, with the others at their first."""
        count, start = self.dimensions[axis].count, self.steps_of(0)
        return [self.index_of(self.with_step(start, axis, step)) for step in (0, count // 2, count - 1)]

    def values_of(self, index: int) -> dict[str, float]:
        """Return a stimulus's intended value on each dimension, by column."""
        steps = zip(self.columns, self.dimensions, self.steps_of(index), strict=False)
        return {column: dimension.value(step) for column, dimension, step in steps}

    def code_of(self, index: int) -> str:
        """Return a stimulus's code, such as 03_2_t1. Codes sort in the order of the stimuli."""
        *steps, token = (
            f"{step + 1:0{len(str(size))}}"
            for step, size in zip(self.steps_of(index), self.shape, strict=True)
        )
        return "_".join([steps[axis] for axis in self.leaders] + [f"t{token}"] * (self.tokens > 1)) or "1"

    def stem_of(self, *indices: int) -> str:
        """Return the file name, without suffix, of one stimulus or of a pair for the left and right ear."""
        return f"{safe_name(self.name)}_{'-'.join(map(self.code_of, indices))}"

    @property
    def order(self) -> list[int]:
        """The axes in the order in which their dimensions are applied."""
        kinds = [DIMENSIONS.index(type(dimension)) for dimension in self.dimensions]
        return sorted(range(len(kinds)), key=kinds.__getitem__)

    def anchored_sketch(self) -> Sketch:
        """Return the sketch with a hidden marker at each time that a dimension names."""
        times = {time for each in self.dimensions for time in each.base_times}
        return with_anchors(as_base(self.sketch), times)

    def applied(self, sketch: Sketch, axis: int, steps: tuple[int, ...]) -> Sketch:
        """Apply the dimension at `axis` for the stimulus with these steps, which may end in its token."""
        try:
            return self.dimensions[axis].apply(sketch, steps[axis], self.sketch)
        except SynthError as error:
            raise SynthError(f"stimulus {self.code_of(self.index_of(steps))}: {error}") from None

    def stimulus(self, index: int) -> Sketch:
        """Return the sketch of one stimulus."""
        steps, sketch = self.steps_of(index), self.anchored_sketch()
        for axis in self.order:
            sketch = self.applied(sketch, axis, steps)
        markers = tuple(marker for marker in sketch.markers if not is_anchor(marker))
        return replace(sketch, markers=markers, seed=(sketch.seed + steps[-1]) % (MAX_SEED + 1))
