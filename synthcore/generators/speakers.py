"""The kinds of speaker, and the check on the numbers that all generators take."""

from dataclasses import dataclass
from numbers import Real

from synthcore.model.errors import SynthError, quoted


@dataclass(frozen=True)
class Speaker:
    name: str
    pitch_hz: float
    scale: float
    """Formant frequencies, relative to a man's."""


# Over all vowels of Hillenbrand et al. (1995): the mean F0, and about the mean ratio of F1 to F4.
SPEAKERS = {
    speaker.name: speaker
    for speaker in (Speaker("man", 131, 1.0), Speaker("woman", 220, 1.17), Speaker("child", 237, 1.25))
}


def speaker_named(name: object) -> Speaker:
    if not isinstance(name, str) or name not in SPEAKERS:
        raise SynthError(f"the speaker must be one of {', '.join(SPEAKERS)}, not {quoted(name)}")
    return SPEAKERS[name]


def in_range(what: str, value: object, low: float, high: float, unit: str = "") -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        raise SynthError(f"{what} must be from {low:g} to {f'{high:g} {unit}'.rstrip()}, not {quoted(value)}")
    return float(value)


def checked_speed(speed: object) -> float:
    return in_range("the speaking rate", speed, 0.25, 4, "times the usual")
