"""Telling whether answers to one design hold for another."""

from dataclasses import fields

from synthcore.model.sketch import Sketch
from synthcore.stimuli.design import Design
from synthcore.stimuli.held_recordings import without_paths
from synthcore.stimuli.source_files import SourceFile
from synthcore.stimuli.type_validation import TypeChecked

_UNHEARD_FIELDS = ("name", "labels", "answers", "experiment", "report", "sequence")


def have_same_sounds(first: Design, second: Design) -> bool:
    """Return whether two designs give the same stimuli and judge one axis, as a set and its export do."""
    return first.main_axis == second.main_axis and _heard_part(first) == _heard_part(second)


def _heard_part(value: object) -> object:
    if isinstance(value, Sketch):
        return without_paths(value)
    if isinstance(value, SourceFile):
        return None
    if isinstance(value, TypeChecked):
        names = (each.name for each in fields(value) if each.name not in _UNHEARD_FIELDS)
        return type(value), [_heard_part(getattr(value, name)) for name in names]
    return list(map(_heard_part, value)) if isinstance(value, tuple) else value
