"""Formats numbers and messages for the window, and parses the numbers that the user types."""

import math
import re

import numpy as np

from synthcore.formats.table.column_names import measure_of
from synthcore.formats.table.decibel_columns import from_decibels
from synthcore.formats.table.number_parsing import parse_number
from synthcore.model.errors import SynthError
from synthcore.model.parameters import FULL_SCALE, PARAMETERS, distortion_for_width, noise_width_hz
from synthcore.model.sound import decibels

DECIBEL_REFERENCES = {"level": FULL_SCALE, "amplitude": 1.0, "noise amplitude": 1.0}
"""For each parameter group that can be shown in dB, the value that is 0 dB."""
SEMITONE_REFERENCE_HZ = 100.0
"""The F0 of 0 semitones, as in Praat."""
_LOWEST_KLATT_DB = 10


def format_number(number: float, decimals: int) -> str:
    """Return the number with at most that many decimals, and no trailing zeros."""
    text = f"{number:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def format_ms(seconds: float) -> str:
    return f"{format_number(seconds * 1000, 2)} ms"


def format_db(ratio: float) -> str:
    """Return an amplitude ratio as text in dB, or "silent" for 0."""
    return f"{decibels(ratio):.1f} dB".replace("-", "−") if ratio > 0 else "silent"


def format_noise_width(pn: float, rate: int) -> str:
    """Return the noise bandwidth that a value of Pn gives at this sample rate, as text."""
    width = noise_width_hz(pn, rate)
    return "white noise" if width > rate / 2 else f"{width:.0f} Hz wide" if pn else "pure tones"


def format_equivalent(name: str, value: float, rate: int) -> str:
    """Return a track's value in dB, in semitones or as a noise width, or "" if it has no equivalent."""
    group = PARAMETERS[name].group
    if group == "pitch" and value > 0:
        return f"{round(12 * math.log2(value / SEMITONE_REFERENCE_HZ), 1) + 0.0:.1f} st".replace("-", "−")
    if group in DECIBEL_REFERENCES:
        return format_db(value / DECIBEL_REFERENCES[group])
    return format_noise_width(value, rate) if group == "distortion" else ""


def format_value(name: str, value: float, rate: int) -> str:
    """Return a track's value with its unit, and with its equivalent in brackets if it has one."""
    parameter = PARAMETERS[name]
    text = f"{format_number(value, parameter.decimals + (0 < value < 0.01))} {parameter.unit}".rstrip()
    return f"{text} ({other})" if (other := format_equivalent(name, value, rate)) else text


def as_sentence(message: object) -> str:
    """Return an error's message with a capital first letter, unless it starts with a name: aF1 or ba.wav."""
    text = str(message)
    return text if re.match(r"aF\d|\S*[._/\\]\w", text) else text[:1].upper() + text[1:]


def parse_typed_number(text: str, what: str, measure: str = "fraction") -> float:
    """Parse a number with a decimal point or comma, and perhaps a unit of that `measure`.

    If it cannot be read, raise a `SynthError` that calls it `what`.
    """
    text = text.strip()
    try:
        number = parse_number(text, measure, {"."} if "." in text else set(), thousands=False)
    except SynthError as error:
        raise SynthError(f"{what} {error}") from None
    if not math.isfinite(number):
        raise SynthError(f"{what} is too large")
    return number


def parse_track_value(text: str, name: str, rate: int, *, in_db: bool = False) -> float:
    """Parse a value of a track. An amplitude may be in dB, F0 in st, and Pn a width in Hz at this rate.

    With `in_db`, an amplitude without a unit is in dB too. A level such as "60 dB" is on Klatt's scale.
    """
    text, group = text.strip().lower(), PARAMETERS[name].group
    if is_klatts_level(text, name):
        return parse_klatts_level(text, name)
    if (reference := DECIBEL_REFERENCES.get(group)) and (text.endswith("db") or in_db):
        number = text.removesuffix("db").strip()
        level = -math.inf if number[1:] == "inf" else min(parse_typed_number(number, name), 200)
        return float(f"{reference * 10 ** (level / 20):.6g}")
    if group == "pitch" and text.endswith("st"):
        semitones = min(parse_typed_number(text.removesuffix("st"), name), 200)
        return round(SEMITONE_REFERENCE_HZ * 2 ** (semitones / 12), 6)
    if group == "distortion" and text.endswith("hz"):
        return round(distortion_for_width(parse_typed_number(text, "the width", "Hz"), rate), 6)
    return parse_typed_number(text, name, measure_of(name))


def is_klatts_level(text: str, name: str) -> bool:
    """Return whether a text gives Av or An in dB, and too many of them to be counted from full scale."""
    found = re.fullmatch(r"\+?(\d+)(?:[.,]\d*)?\s*db", text.strip().lower())
    return PARAMETERS[name].group == "level" and found is not None and float(found[1]) >= _LOWEST_KLATT_DB


def parse_klatts_level(text: str, name: str) -> float:
    """Parse a level in Klatt's dB, with or without the unit, as a table's column in dB is read."""
    level_db = parse_typed_number(text.strip().lower().removesuffix("db"), name)
    if level_db < 0:
        raise SynthError(f"{name} is given in Klatt's dB, which start at 0; keep to one scale")
    return float(from_decibels({name: np.array([level_db])}, {name: "dB"})[0][name][0])
