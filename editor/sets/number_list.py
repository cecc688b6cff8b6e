"""Reading a list of numbers as people type it, or paste it from a paper, a spreadsheet or a script."""

import re

from editor.formatting import parse_typed_number
from synthcore.formats.table.number_parsing import UNITS

_WRAPPING = re.compile(r"^\s*c?[(\[{]|[)\]}.]\s*$")
_SEPARATORS = re.compile(r"\band\b|,(?=\s|$)|[;|\s]")


def parse_number_list(text: str, unit: str) -> list[float]:
    """Return the numbers in a text. Each may be followed by `unit`, and have a decimal point or comma."""
    text = _WRAPPING.sub("", text)
    if unit:
        text = re.sub(rf"(?<=\d)\s*{re.escape(unit)}(?!\w)", "", text, flags=re.IGNORECASE)
    words = list(filter(None, _SEPARATORS.split(text)))
    if len(words) == 1 or any(word.count(",") > 1 for word in words):  # Then commas part the numbers.
        words = [part for word in words for part in word.split(",") if part]
    measure = unit if unit in UNITS else "fraction"
    return [parse_typed_number(word, f"value {place}", measure) for place, word in enumerate(words, 1)]
