"""Settings whose types are checked, whether they come from a script or from a file."""

import math
from collections.abc import Callable
from dataclasses import fields
from functools import cache
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, ClassVar, get_args, get_origin, get_type_hints

from synthcore.model.errors import SynthError, quoted

_TYPE_NAMES = {int: "a whole number", float: "a number", str: "text", bool: "true or false"}
_type_hints: Callable[[type], dict[str, Any]] = cache(get_type_hints)  # Resolving them is slow.

SINCE_VERSION_2 = {"version": 2}
"""The metadata of a field that design files of version 1 lack. Its default is not written."""


class TypeChecked:
    """A base for frozen dataclasses that validates each field against its type hint.

    Lists become tuples, and whole numbers become floats where floats are wanted.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __post_init__(self) -> None:
        for name, hint in field_types(type(self)).items():
            object.__setattr__(self, name, _convert(getattr(self, name), hint, name))
        self.check()

    def check(self) -> None:
        """Raise `SynthError` if a value is not allowed. It is called once the types are right."""
        pass


def field_types(kind: type[TypeChecked]) -> dict[str, Any]:
    """Return the type hint of each field, in the order of the fields."""
    hints = _type_hints(kind)
    return {field.name: hints[field.name] for field in fields(kind)}


def _convert(value: Any, hint: Any, name: str) -> Any:
    """Return the value as the type `hint`, or raise a `SynthError` that calls it `name`."""
    if isinstance(hint, UnionType):
        return (
            None
            if value is None
            else _convert(value, next(a for a in get_args(hint) if a is not NoneType), name)
        )
    if get_origin(hint) is tuple:
        if not isinstance(value, list | tuple | range):
            raise SynthError(f"{name} must be a list, not {quoted(value)}")
        return tuple(_convert(item, get_args(hint)[0], f"each of {name}") for item in value)
    if hint in (int, float):
        is_number = isinstance(value, Real) and not isinstance(value, bool) and abs(value) < math.ldexp(1, 63)  # type: ignore[operator]
        if is_number and (hint is float or isinstance(value, Integral) or value % 1 == 0):
            return hint(value)
    elif isinstance(value, hint):
        return value
    raise SynthError(f"{name} must be {_TYPE_NAMES.get(hint) or 'a ' + hint.__name__}, not {quoted(value)}")
