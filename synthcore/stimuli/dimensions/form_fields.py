"""The form in which a user fills in a dimension, as plain data. The editor makes its widgets from this."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from synthcore.stimuli import scales

FieldKind = Literal[
    "number",
    "time",
    "choice",
    "checkbox",
    "track",
    "tracks",
    "optional number",
    "optional time",
    "optional range",
    "optional times",
]
"""A time is held in seconds and shown in milliseconds. "track" is the name of one of the sketch's tracks, and
"tracks" a tuple of them, to be ticked. An optional number or time may be None, and an optional range
is a tuple of two numbers or an empty one. Optional times may also be more than two."""


@dataclass(frozen=True)
class FormField:
    """One field of a form. `name` is the attribute that it sets, and `value` the present value."""

    name: str
    label: str
    value: Any
    kind: FieldKind = "number"
    _: KW_ONLY
    unit: str = ""
    """The unit in which the user types the value."""
    choices: Mapping[str, str] | None = None
    """A choice gives the title of each possible value."""
    tooltip: str = ""
    empty_text: str = ""
    """What stands for None or an empty tuple, such as "auto"."""
    name_in_errors: str = ""
    """What an error message calls an optional time or range that cannot be read."""


@dataclass(frozen=True)
class Form:
    title: str
    fields: tuple[FormField, ...]


def time_field(name: str, label: str, seconds: float, tooltip: str = "") -> FormField:
    return FormField(name, label, seconds, "time", unit="ms", tooltip=tooltip)


def scale_field(scale: str, allowed: Iterable[str]) -> FormField:
    """Return the field that chooses the scale on which the steps are even."""
    titles = {name: scales.TITLES[name][0].upper() + scales.TITLES[name][1:] for name in allowed}
    return FormField("scale", "Even in", scale, "choice", choices=titles)
