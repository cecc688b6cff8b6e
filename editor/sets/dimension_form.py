"""The settings of one dimension, made from the form that it declares."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from editor.dialogs.fields import FieldSpec, time_field
from editor.formatting import format_number, parse_typed_number
from editor.sets.design_setting import Apply, Setting, Settings, attribute_settings
from synthcore.model.errors import SynthError
from synthcore.stimuli import endpoints, morph_choices, remedies
from synthcore.stimuli.design import DEFAULT_LABELS, Design
from synthcore.stimuli.dimensions import Morph
from synthcore.stimuli.dimensions.form_fields import FieldKind, FormField

_RARE_FIELDS = ("start", "end", "pairing", "level_scale")


def dimension_settings(axis: int, design: Design) -> Settings:
    """Return the names of a dimension's ends, and the form that it declares."""
    dimension = design.dimensions[axis]
    change = partial(_with_dimension, axis)
    tip = "The names of the two ends. They label the stimuli there, and are the listeners' answers"
    names = dimension.labels or (DEFAULT_LABELS if isinstance(dimension, Morph) else ("", ""))
    settings = {
        "labels": Setting(FieldSpec("Ends", names, tip=tip, placeholder="name"), partial(_named, axis))
    }
    for field in dimension.form.fields:
        setting = attribute_settings(change, {field.name: _field_spec(field)})[field.name]
        if field.kind in _TEXT_KINDS:
            setting = replace(setting, apply=partial(_with_parsed, setting.apply, field))
        elif field.kind == "tracks" and isinstance(dimension, Morph):
            spec = replace(setting.spec, choices=morph_choices.choices(design.sketch, dimension))
            setting = Setting(spec, setting.apply, morph_choices.presets(design.sketch, dimension))
        is_rare = field.name in _RARE_FIELDS or (field.name == "beyond" and not field.value)
        settings[field.name] = replace(setting, is_rare=is_rare)
    return settings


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
    return FieldSpec(label, value, field.choices, tip=field.tooltip)


def _parse_optional_time(field: FormField, text: str) -> float | None:
    if text.strip().lower() in ("", field.empty_text):
        return None
    return parse_typed_number(text, field.name_in_errors, "ms") / 1000


def _parse_optional_range(field: FormField, text: str) -> tuple[float, ...]:
    """Parse two numbers with "to" or a dash between them. A dash after a space or "to" is a minus."""
    text = text.lower().replace(field.empty_text, "").replace(field.unit.lower(), "")
    words = re.sub(r"to|–|(?<=\d)-|\s-\s", " ", text).split()
    return tuple(parse_typed_number(word, field.name_in_errors, field.unit) for word in words)


def _range_as_text(ends: Iterable[float]) -> str:
    return " to ".join(format_number(end, 3) for end in ends)


@dataclass(frozen=True)
class _TextKind:
    """How a kind of value that has no widget of its own is shown as text, and read back."""

    show: Callable[[Any], str]
    parse: Callable[[FormField, str], Any]


_TEXT_KINDS: dict[FieldKind, _TextKind] = {
    "optional time": _TextKind(lambda seconds: format_number(seconds * 1000, 6), _parse_optional_time),
    "optional range": _TextKind(_range_as_text, _parse_optional_range),
    "optional time range": _TextKind(
        lambda ends: _range_as_text(1000 * end for end in ends),
        lambda field, text: tuple(round(ms / 1000, 9) for ms in _parse_optional_range(field, text)),
    ),
}
