"""The scale and range of values in which a group of tracks is shown."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Signal

from editor.coordinate_map import CoordinateMap, round_step
from editor.scales import LINEAR, SEMITONES, Scale, scale_of
from editor.state.workspace import Workspace
from editor.views.lane_specs import LaneSpec, lane_spec_of
from editor.views.shown_values import values_to_show
from synthcore.model.parameters import PARAMETERS
from synthcore.model.track import Track

_LOWEST_DB = -50.0
"""The bottom of the default range of an axis that is spaced in dB."""
_PITCH_MARGINS = 0.9, 1.06
"""The range of F0 reaches this far below and above its values."""


class ValueAxis(QObject):
    """The axis of one `LaneSpec`. `low` and `high` are positions on its `scale`. Lanes may share one."""

    changed = Signal()
    names_changed = Signal()

    def __init__(self, workspace: Workspace, spec: LaneSpec) -> None:
        super().__init__(workspace)
        self.workspace, self.spec = workspace, spec
        self.names = self._current_names()
        self.scale: Scale = LINEAR
        self.low, self.high = 0.0, 1.0
        self.resulting: Mapping[str, Track] = {}
        """The values that are heard, for those tracks whose drawn values only trim them."""
        self._extremes = (0.0, 0.0)
        document = workspace.document
        for signal in (
            document.form_previewed,
            document.committed,
            workspace.overlay.changed,
            workspace.steps.changed,
        ):
            signal.connect(self.keep_in_range)
        document.replaced.connect(self.fit)
        workspace.controls.names_changed.connect(self._update_names)
        workspace.preferences.changed.connect(self.apply_preferences)

    def _current_names(self) -> tuple[str, ...]:
        return tuple(n for n in self.workspace.controls.names if lane_spec_of(n) is self.spec)

    def _update_names(self) -> None:
        if self.names != self._current_names():
            self.names = self._current_names()
            self.names_changed.emit()
            self.fit()

    def applied_to(self, coords: CoordinateMap) -> CoordinateMap:
        """Return the map of the same plot and times, with this axis for its values."""
        return replace(coords, low=self.low, high=self.high, scale=self.scale)

    def label(self, height_px: int) -> str:
        """Return the text beside the axis in a lane of this height."""
        if self.scale is SEMITONES:
            return "F0 (st re 100 Hz)" if height_px >= 100 else "F0 (st)"
        return self.spec.label_in_db if self.scale.unit else self.spec.label

    @property
    def ceiling(self) -> float:
        """The highest value that the range may reach."""
        return max((PARAMETERS[name].maximum for name in self.names), default=self.spec.high)

    @property
    def _wanted_scale(self) -> Scale:
        workspace = self.workspace
        return scale_of(self.spec.group, workspace.document.committed_shown, workspace.preferences.options)

    def apply_preferences(self) -> None:
        if self.scale != self._wanted_scale:
            self.fit()

    def set_range(self, low: float, high: float) -> None:
        if (low, high) != (self.low, self.high):
            self.low, self.high = low, high
            self.changed.emit()

    def fit(self) -> None:
        """Choose the scale, and a range that holds the tracks."""
        self.scale, self._extremes = self._wanted_scale, self._value_extremes()
        self.low, self.high = self.range_for(*self._extremes)
        self.changed.emit()

    def range_for(self, lowest: float, highest: float) -> tuple[float, float]:
        """Return the bottom and top of a round range that holds these values."""
        if self.scale.ends_in_zero:
            return _LOWEST_DB, 10 * math.ceil(max(0, float(self.scale.position(highest))) / 10 - 1e-9)
        if self.spec.group == "pitch":
            return self._pitch_range(lowest, highest)
        top = max(self.spec.high, 1.06 * highest)
        step, bottom = round_step(top / 20), lowest - 0.06 * abs(lowest)
        return min(self.spec.low, step * math.floor(bottom / step)), step * math.ceil(top / step - 1e-9)

    def _pitch_range(self, lowest: float, highest: float) -> tuple[float, float]:
        """Return a range around the speaker's own. Room below a woman's voice would only flatten its line."""
        ends = np.array([max(lowest, 1), max(highest, 1)]) * _PITCH_MARGINS
        ends[1] = max(ends[1], self.spec.high)
        ends[0] = min(ends[0], ends[1] * self.spec.low / self.spec.high)
        low, high = self.scale.position(ends).tolist()
        step = round_step((high - low) / 20)
        return step * math.floor(low / step + 1e-9), step * math.ceil(high / step - 1e-9)

    def zoom(self, factor: float) -> None:
        """Narrow the range by a factor above 1, or widen it by one below."""
        span = (self.high - self.low) / factor
        if self.scale.ends_in_zero:
            self.set_range(min(max(self.high - span, -120), -12), self.high)
        elif self.spec.group == "pitch":  # It does not start at 0, so both its ends move.
            floor, ceiling = self.scale.position([1, self.ceiling]).tolist()
            middle, span = (self.low + self.high) / 2, max(span, 2)
            self.set_range(max(middle - span / 2, floor), min(middle + span / 2, ceiling))
        else:
            self.set_range(self.low, min(self.low + max(span, self.spec.high / 20), self.ceiling))

    def widened(self, low: float, high: float, lowest: float, highest: float) -> tuple[float, float]:
        """Return the range from `low` to `high`, widened just enough to hold two values."""
        bottom, top = self.scale.position([lowest, min(highest, self.ceiling)]).tolist()
        return low if self.scale.ends_in_zero else min(low, bottom), max(high, top)

    def make_room_for(self, lowest: float, highest: float) -> None:
        """If two values reach beyond the range, move that end of it out to hold them."""
        self._grow(lowest, highest)
        self.set_range(*self.widened(self.low, self.high, lowest, highest))

    def _grow(self, lowest: float, highest: float) -> None:
        """Move each end of the range that the values pass to where `range_for` has it."""
        bottom, top = self.widened(self.low, self.high, lowest, highest)
        (low, high), slack = self.range_for(lowest, highest), 1e-6 * (self.high - self.low)
        self.set_range(
            min(low, self.low) if bottom < self.low - slack else self.low,
            max(high, self.high) if top > self.high + slack else self.high,
        )

    def keep_in_range(self) -> None:
        """Grow the range to hold an edit. Shrink it only when far too wide, since the lines then jump."""
        if self.scale != self._wanted_scale:
            self.fit()
            return
        before, self._extremes = self._extremes, self._value_extremes()
        if self._extremes == before:
            return
        low, high = self.range_for(*self._extremes)
        if self.scale.value(self.range_for(*before)[1]) > 1.5 * self.scale.value(high) > 0:
            self.set_range(low, high)
        self._grow(*self._extremes)

    def _value_extremes(self) -> tuple[float, float]:
        values = values_to_show(self.workspace, self.names, self.resulting)
        return min(values, default=0), min(self.ceiling, max(values, default=0))
