"""A setting of a design as the window offers it: how it is shown, and how it changes the design.

Times are in milliseconds in the fields, and in seconds in a design.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from editor.dialogs.fields import FieldSpec
from synthcore.stimuli.design import Design

Apply = Callable[[Design, Any], Design]


@dataclass(frozen=True)
class Setting:
    """A field, and the function that gives a design the field's value or raises `SynthError`.

    A value that is a pair of texts gets two fields in a row. With `presets`, the value is a tuple of those
    choices that are ticked.
    """

    spec: FieldSpec
    apply: Apply
    presets: Mapping[str, tuple[str, ...]] | None = None
    is_rare: bool = False
    """Whether it is folded away until the user asks for more."""
    is_enabled: bool = True
    is_multiline: bool = False
    """Whether its text may have several lines."""
    is_readout: bool = False
    """Whether it only shows a text that follows from the other settings."""
    heading: str = ""
    """The title of the group of settings that begins with it."""


Settings = dict[str, Setting]


def attribute_settings(change: Callable[..., Design], specs: dict[str, FieldSpec]) -> Settings:
    """Return settings that each pass their value to `change`, as a keyword argument of their own name."""

    def apply(name: str, design: Design, value: Any) -> Design:
        return change(design, **{name: round(value / 1000, 9) if specs[name].measure == "ms" else value})

    return {name: Setting(spec, partial(apply, name)) for name, spec in specs.items()}


def with_headings(settings: Settings, **headings: str) -> Settings:
    return {name: replace(setting, heading=headings.get(name, "")) for name, setting in settings.items()}
