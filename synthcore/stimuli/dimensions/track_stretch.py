"""The dimension that varies one track over a stretch of time, whatever points it has there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from synthcore.model.edits.engine_choice import with_optional
from synthcore.model.errors import SynthError
from synthcore.model.limits import validate_choice
from synthcore.model.parameters import PARAMETERS, parameter_named
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats, join_points
from synthcore.stimuli import scales
from synthcore.stimuli.anchors import anchored_time
from synthcore.stimuli.dimensions.dimension import RangeDimension, Variation
from synthcore.stimuli.dimensions.form_fields import Form, FormField, scale_field, time_field
from synthcore.stimuli.dimensions.point_value import COLUMN_SUFFIXES, suggested_range
from synthcore.stimuli.morph_method import AMPLITUDES, LEVELS_WITH_OFF
from synthcore.stimuli.stretch_edits import amplify_stretch, change_stretch
from synthcore.stimuli.text_output import format_number


class _Change(NamedTuple):
    """One way in which a step's value acts on a track. Without a `unit`, it has the track's."""

    title: str
    apply: Callable[[Floats, float], Floats]
    unit: str | None
    column: str
    subject: str
    """What the value is, in a sentence, with a place for the track."""


_CHANGES = {
    "set": _Change("Set its value", lambda old, value: np.full_like(old, value), None, "", "{}"),
    "add": _Change("Add to it", np.add, None, "_change", "The amount added to {}"),
    "factor": _Change("Multiply it", np.multiply, "times", "_factor", "The scaling of {}"),
    "semitones": _Change(
        "Shift it in semitones",
        lambda old, value: old * 2 ** (value / 12),
        "semitones",
        "_semitones",
        "The shift of {}",
    ),
    "db": _Change(
        "Amplify it in dB", lambda old, value: old * 10 ** (value / 20), "dB", "_gain_db", "The gain on {}"
    ),
}
_FIRST_RANGES = {"factor": (0.85, 1.15), "semitones": (-3.0, 3.0), "db": (-12.0, 0.0)}
_MAX_LOGARITHMIC_CHANGE = 120
LEVEL = "level"
"""In place of a track, this names the level of the voice and of all noise together."""


@dataclass(frozen=True)
class TrackStretch(RangeDimension):
    """A step's value acts on a track from `start` to `end` as `change` says. The rest of the track stays.

    The change comes and goes over `edge` seconds within the stretch, except at the sketch's own ends.
    """

    kind = "stretch"
    version = 2
    time_fields = ("start", "end")
    track: str
    start: float
    end: float
    change: str = "add"
    edge: float = 0.01
    scale: str = "hz"

    def check(self) -> None:
        super().check()
        validate_choice(f"the change of {self.track}", self.change, _changes_for(self.track))
        validate_choice("the scale", self.scale, self._scales)
        if not (0 <= self.start < self.end and self.edge >= 0):
            raise SynthError(
                "the stretch must start at 0 or later and end after that, with edges of 0 or more"
            )
        if self.change in ("semitones", "db") and max(map(abs, self.extremes)) > _MAX_LOGARITHMIC_CHANGE:
            raise SynthError(f"the change must be within {_MAX_LOGARITHMIC_CHANGE} {self.unit}")

    @classmethod
    def suggested(
        cls, base: Sketch, steps: int, track: str, start: float, end: float, change: str | None = None
    ) -> Self:
        """Return a modest range. Without `change`, the track keeps its shape where that is usual."""
        change = change or next(iter(_changes_for(track)))
        if track == LEVEL:
            return cls(steps, -6, 6, track, start, end, change)
        middle = float(np.median(with_optional(base, [track]).tracks[track].at(np.linspace(start, end, 21))))
        if not middle:  # Nothing but a value of its own can turn it on.
            change = "set"
        first, last = _FIRST_RANGES.get(change) or suggested_range(track, middle)
        first = round(first, PARAMETERS[track].decimals)
        if change == "add":
            first, last = 0.0, float(f"{(last - first) / 2:.2g}")
        return cls(steps, first, last, track, start, end, change)

    def edited(self, base: Sketch, **changes: Any) -> Self:
        if changes.keys().isdisjoint(("track", "change")):
            return super().edited(base, **changes)
        track = changes.get("track", self.track)
        new = self.suggested(base, self.steps, track, self.start, self.end, changes.get("change"))
        if new.change != changes.get("change", new.change):
            raise SynthError(f"{track} is 0 in most of this stretch, so it needs a value of its own")
        return replace(new, labels=self.labels, covaries=self.covaries, edge=self.edge)

    @property
    def _scales(self) -> tuple[str, ...]:
        if self.change == "set" and parameter_named(self.track).unit == "Hz":
            return tuple(scales.SCALES)
        return scales.SCALES_FOR_ANY_UNIT if self.change in ("set", "factor") else ("hz",)

    @property
    def _step_scale(self) -> str:
        return self.scale

    @property
    def value_name(self) -> str:
        return self.track + " by" * (self.change not in ("set", "factor"))

    @property
    def unit(self) -> str:
        return _CHANGES[self.change].unit or parameter_named(self.track).unit

    @property
    def column(self) -> str:
        change = _CHANGES[self.change]
        return self.track + change.column + ("" if change.unit else COLUMN_SUFFIXES[self.unit])

    def apply(self, sketch: Sketch, step: int, base: Sketch) -> Sketch:
        if self.end > base.duration:
            raise SynthError(f"the stretch ends after the sketch's {base.duration * 1000:g} ms")
        start, end = (anchored_time(sketch, time) for time in (self.start, self.end))
        edge = min(self.edge, (end - start) / 4)
        rise, fall = [(start, 0), (start + edge, 1)], [(end - edge, 1), (end, 0)]
        corners = [*(rise if self.start else [(0, 1)]), *(fall if self.end < base.duration else [])]
        weight = join_points(*corners)
        if self.track == LEVEL:
            return amplify_stretch(sketch, ("Av", "An"), weight, self.value(step))
        # For these tracks 0 means off, and only a value of their own turns them on.
        stays_off = self.change != "set" and self.track in ("F0", *LEVELS_WITH_OFF)

        def change(old: Floats) -> Floats:
            return np.where(stays_off & (old == 0), 0, _CHANGES[self.change].apply(old, self.value(step)))

        sketch = with_optional(sketch, [self.track])
        return change_stretch(sketch, self.track, weight, change)

    @property
    def form(self) -> Form:
        changes = {name: _CHANGES[name].title for name in _changes_for(self.track)}
        fields = (
            FormField("track", "Track", self.track, "track"),
            FormField("change", "Change", self.change, "choice", choices=changes),
            self._steps_field,
            FormField("first", "From", self.first, unit=self.unit),
            FormField("last", "To", self.last, unit=self.unit),
            *[scale_field(self.scale, self._scales)] * (len(self._scales) > 1),
            time_field("start", "Stretch starts at", self.start, "In the first endpoint"),
            time_field("end", "Stretch ends at", self.end, "In the first endpoint"),
            time_field(
                "edge", "Edges", self.edge, "The change comes and goes over this time, within the stretch"
            ),
        )
        return Form(f"{'Level' if self.track == LEVEL else self.track} {self._place}", fields)

    @property
    def _place(self) -> str:
        return "from {} to {} ms".format(*(format_number(1000 * time, 1) for time in (self.start, self.end)))

    def describe(self, base: Sketch) -> str:
        track = "the whole sound" if self.track == LEVEL else self.track
        what = _CHANGES[self.change].subject.format(f"{track} in the stretch {self._place}")
        scale = f" on a {scales.TITLES[self.scale]} scale" * (self.scale != "hz" and not self.values)
        edge_ms = format_number(1000 * min(self.edge, (self.end - self.start) / 4), 1)
        has_edges = self.edge > 0 and (self.start > 0 or self.end < base.duration)
        edges = f", and came and went over {edge_ms} ms within that stretch" * has_edges
        return f"{self._describe_range(what, self.unit)}{scale}{edges}."

    @property
    def varies(self) -> Variation:
        return "chosen tracks"

    @property
    def is_relative(self) -> bool:
        return self.change != "set"

    def overwriting_fault(self, title: str, track: str) -> str:
        return self._overwrites(title, track, "in its stretch", instead="elsewhere")


def _changes_for(track: str) -> tuple[str, ...]:
    """Return the changes that suit a track, the most usual first."""
    if track == LEVEL:
        return ("db",)
    if parameter_named(track).group == "pitch":
        return "semitones", "add", "factor", "set"
    if track in AMPLITUDES:
        return "db", "factor", "set"
    return ("add", "set") if "dB" in PARAMETERS[track].unit else ("add", "factor", "set")
