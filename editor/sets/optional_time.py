"""A setting for a time that may be left empty."""

from collections.abc import Callable

from editor.dialogs.fields import FieldSpec
from editor.formatting import format_number, parse_typed_number
from editor.sets.design_setting import Setting
from synthcore.stimuli.design import Design


def optional_time_setting(
    label: str, seconds: float | None, placeholder: str, change: Callable[..., Design], name: str
) -> Setting:
    """Return a field in milliseconds that passes its seconds, or None, to `change` as the keyword `name`."""

    def apply(design: Design, text: str) -> Design:
        typed = round(parse_typed_number(text, label, "ms") / 1000, 9) if text.strip() else None
        return change(design, **{name: typed})

    text = "" if seconds is None else format_number(1000 * seconds, 6)
    return Setting(FieldSpec(f"{label} (ms)", text, placeholder=placeholder), apply)
