"""The settings of one dimension, made from the form that it declares."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from editor.dialogs.fields import FieldSpec, time_field
from editor.formatting import format_number, parse_typed_number
from editor.sets.design_setting import Apply, Setting, Settings, attribute_settings
from editor.sets.number_list import parse_number_list
from synthcore.model.edits.engine_choice import tracks_in_use
from synthcore.model.errors import SynthError
from synthcore.model.parameters import PARAMETERS
from synthcore.stimuli import endpoints, morph_choices, remedies
from synthcore.stimuli.design import DEFAULT_LABELS, Design
from synthcore.stimuli.dimensions import Dimension, Morph
from synthcore.stimuli.dimensions.form_fields import FieldKind, FormField
from synthcore.stimuli.dimensions.track_stretch import LEVEL

_RARE_FIELDS = ("start", "end", "edge", "pairing", "level_scale")
_RARE_UNLESS_SET = ("beyond", "onset_pitch")
_EVEN_FIELDS = ("steps", "first", "last", "beyond")
"""A list of steps takes the place of these."""


def dimension_settings(axis: int, design: Design) -> Settings:
    """Return the names of a dimension's ends, and the form that it declares."""
    dimension = design.dimensions[axis]
    change = partial(_with_dimension, axis)
    tip = "The names of the two ends. They label the stimuli there, and are the listeners' answers"
    names = dimension.labels or (DEFAULT_LABELS if isinstance(dimension, Morph) else ("", ""))
    settings = {
        "labels": Setting(FieldSpec("Ends", names, tip=tip, placeholder="name"), partial(_named, axis))
    }
    if axis:
        tip = "Its first step goes with the other's first, its second with the second, and so on"
        spec = FieldSpec("Vary together with the one above", dimension.covaries, tip=tip)
        settings["labels"] = replace(settings["labels"], is_rare=dimension.covaries and not any(names))
        settings = attribute_settings(change, {"covaries": spec}) | settings
    fields = dimension.form.fields
    list_after = [field.name for field in fields if field.name in ("steps", "last")][-1:]
    for field in fields:
        if field.kind == "track":
            tracks = *tracks_in_use(design.sketch), field.value
            titles = {name: f"{name}: {PARAMETERS[name].title}" for name in tracks if name != LEVEL}
            field = replace(field, choices={LEVEL: "The whole level"} | titles)
        setting = attribute_settings(change, {field.name: _field_spec(field)})[field.name]
        if field.kind in _TEXT_KINDS:
            setting = replace(setting, apply=partial(_with_parsed, setting.apply, field))
        elif field.kind == "tracks" and isinstance(dimension, Morph):
            spec = replace(setting.spec, choices=morph_choices.choices(design.sketch, dimension))
            setting = Setting(spec, setting.apply, morph_choices.presets(design.sketch, dimension))
        is_rare = field.name in _RARE_FIELDS or (field.name in _RARE_UNLESS_SET and not field.value)
        is_rare |= field.name == "scale" and dimension.covaries and field.value == "hz"
        is_replaced = bool(dimension.values) and (
            field.name in _EVEN_FIELDS or (field.name == "scale" and not isinstance(dimension, Morph))
        )
        settings[field.name] = replace(setting, is_rare=is_rare or is_replaced, is_enabled=not is_replaced)
        if field.name in list_after and dimension.shown_factor:
            settings["values"] = _list_setting(axis, dimension, dimension.shown_factor)
    return settings


def _list_setting(axis: int, dimension: Dimension, factor: float) -> Setting:
    unit = "%" if isinstance(dimension, Morph) else dimension.unit

    def apply(design: Design, text: str) -> Design:
        values = tuple(round(number / factor, 9) for number in parse_number_list(text, unit))
        if len(values) == 1:
            raise SynthError("a list needs 2 values or more; leave it empty for even steps")
        return _with_dimension(axis, design, values=values)

    text = ", ".join(format_number(value * factor, 6) for value in dimension.values)
    how = " of the way to the other end" * isinstance(dimension, Morph)
    tip = (
        text
        or f"For uneven steps, type the value of each{f' in {unit}' * bool(unit)}{how}, or paste a column"
    )
    label = ("List of steps" if text else "Or a list") + f" ({unit})" * bool(unit)
    is_rare = isinstance(dimension, Morph) and (not text or bool(dimension.onset_times))
    return Setting(FieldSpec(label, text, tip=tip, placeholder="even steps"), apply, is_rare=is_rare)


def _with_dimension(axis: int, design: Design, **changes: Any) -> Design:
    return remedies.with_dimension(design, axis, **changes)[0]


def _named(axis: int, design: Design, typed: tuple[str, str]) -> Design:
    names, is_morph = tuple(name.strip() for name in typed), axis in endpoints.morphs(design)
    if not (any(names) or is_morph):
        return _with_dimension(axis, design, labels=())
    if not all(names):
        raise SynthError("both ends need a name")
    design = _with_dimension(axis, design, labels=names)
    return endpoints.renamed(design, 0, names[0]) if is_morph else design  # All morphs share the first end.


def _with_parsed(apply: Apply, field: FormField, design: Design, text: str) -> Design:
    return apply(design, _TEXT_KINDS[field.kind].parse(field, text))


def _field_spec(field: FormField) -> FieldSpec:
    if field.kind == "time":
        return time_field(field.label, field.value, field.tooltip)
    label, value = f"{field.label} ({field.unit})" if field.unit else field.label, field.value
    if field.kind in _TEXT_KINDS:
        value = field.empty_text if value in (None, ()) else _TEXT_KINDS[field.kind].show(value)
    return FieldSpec(label, value, field.choices, "dB" if field.unit == "dB" else "fraction", field.tooltip)


def _parse_optional_number(field: FormField, text: str) -> float | None:
    if text.strip().lower() in ("", field.empty_text):
        return None
    return parse_typed_number(text, field.name_in_errors, field.unit)


def _parse_optional_time(field: FormField, text: str) -> float | None:
    ms = _parse_optional_number(field, text)
    return None if ms is None else ms / 1000


def _parse_optional_range(field: FormField, text: str) -> tuple[float, ...]:
    """Parse two numbers with "to" or a dash between them. A dash after a space or "to" is a minus."""
    text = text.lower().replace(field.empty_text, "").replace(field.unit.lower(), "")
    words = re.sub(r"to|–|(?<=\d)-|\s-\s", " ", text).split()
    return tuple(parse_typed_number(word, field.name_in_errors, field.unit) for word in words)


def _range_as_text(ends: Iterable[float]) -> str:
    return " to ".join(format_number(end, 3) for end in ends)


def _parse_times(field: FormField, text: str) -> tuple[float, ...]:
    """Parse a range, or a list of more than two."""
    numbers: Sequence[float] = ()
    with suppress(SynthError):
        numbers = parse_number_list(text, field.unit)
    numbers = numbers if len(numbers) > 2 else _parse_optional_range(field, text)
    return tuple(round(ms / 1000, 9) for ms in numbers)


def _times_as_text(times: Sequence[float]) -> str:
    return (", " if len(times) > 2 else " to ").join(format_number(1000 * time, 3) for time in times)


@dataclass(frozen=True)
class _TextKind:
    """How a kind of value that has no widget of its own is shown as text, and read back."""

    show: Callable[[Any], str]
    parse: Callable[[FormField, str], Any]


_TEXT_KINDS: dict[FieldKind, _TextKind] = {
    "optional number": _TextKind(lambda number: format_number(number, 6), _parse_optional_number),
    "optional time": _TextKind(lambda seconds: format_number(seconds * 1000, 6), _parse_optional_time),
    "optional range": _TextKind(_range_as_text, _parse_optional_range),
    "optional times": _TextKind(_times_as_text, _parse_times),
}
