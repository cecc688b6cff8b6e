"""The steps of a dimension as the axis of a plot, in its own unit."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synthcore.model.track import Floats
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Dimension, Morph
from synthcore.stimuli.labels import with_labels_on_dimensions


@dataclass(frozen=True, eq=False)
class StepAxis:
    """A morph is in percent of the way between its ends. Steps that are named choices count from 1."""

    dimension: Dimension

    @classmethod
    def of(cls, design: Design, axis: int) -> "StepAxis":
        return cls(with_labels_on_dimensions(design).dimensions[axis])

    @cached_property
    def has_names(self) -> bool:
        return any(map(self.dimension.step_name, range(self.dimension.count)))

    @cached_property
    def values(self) -> Floats:
        """The value of each step. Typed ones may come in any order, and more than once."""
        steps = range(self.dimension.count)
        if self.has_names:
            return np.arange(1, len(steps) + 1, dtype=np.float64)
        factor = 100 if isinstance(self.dimension, Morph) else 1
        return np.round([factor * float(self.dimension.value(step)) for step in steps], 9)

    @property
    def unit(self) -> str:
        return "%" if isinstance(self.dimension, Morph) else "" if self.has_names else self.dimension.unit

    @property
    def name(self) -> str:
        if isinstance(self.dimension, Morph):
            return "from {} to {}".format(*self.dimension.labels) if self.dimension.labels else "morph"
        return self.dimension.value_name or self.dimension.form.title

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def number(self, value: float) -> str:
        """Return a value to a tenth of the smallest step or better, and without trailing zeros."""
        smallest = np.diff(np.unique(self.values)).min(initial=100)
        decimals = max(0, math.ceil(1.3 - math.log10(smallest)))
        return f"{round(value, decimals) + 0:.10g}".replace("-", "−")

    def text(self, value: float) -> str:
        """Return a value with its unit."""
        return f"{self.number(value)}{' ' * (self.unit not in ('', '%'))}{self.unit}"

    def tick(self, step: int) -> str:
        return self.dimension.step_name(step) or self.number(self.values[step])

    def step_text(self, step: int) -> str:
        return self.dimension.step_name(step) or self.text(self.values[step])

    def step_at(self, value: float) -> int:
        """Return the step that is nearest to a value."""
        return int(np.abs(self.values - value).argmin())

    def position_of(self, value: float) -> float | None:
        """Return a value's place in steps from 0, or None unless the steps only rise or only fall."""
        sign = np.sign(self.values[-1] - self.values[0])
        if self.has_names or not (sign * np.diff(self.values) > 0).all():
            return None
        return float(np.interp(sign * value, sign * self.values, np.arange(len(self.values))))
