"""The one declaration of each parameter. Table columns, lanes, the inspector and validation follow it."""

import math
from dataclasses import dataclass

from synthcore.model.errors import SynthError, quoted

FULL_SCALE = 32768.0
"""`Av` and `An` are in 16-bit units, as in the paper."""


@dataclass(frozen=True)
class Parameter:
    name: str
    title: str
    explanation: str
    unit: str
    group: str
    """Parameters of one group measure the same thing, and so share a lane."""
    default: float
    maximum: float
    minimum: float = 0.0
    decimals: int = 3
    """The precision worth drawing or showing. Files and typed values may have more."""
    hint: str = ""
    """The likely mistake behind a value above the maximum."""

    def refusal(self, value: float) -> str:
        """Why a value outside the range cannot be used."""
        hint = f" ({self.hint})" if self.hint and value > self.maximum else ""
        bounds = f"{self.minimum:.10g} to {self.maximum:.10g} {self.unit}".rstrip()
        return f"{self.name} is {value:.10g}, but must be from {bounds}{hint}"


_FRACTION = "write a fraction: 0.25 for 25%"


def _level(name: str, title: str, explanation: str, default: float) -> Parameter:
    # A level far above full scale is legal, since the relative amplitudes may scale it down again.
    explanation += " 32768 is full scale."
    return Parameter(name, title, explanation, "", "level", default, 1_000_000, decimals=0)


def _envelope(name: str, title: str, explanation: str, default: float) -> Parameter:
    explanation += " Vr and Vs together are at most 1; the rest of the period is the decay."
    return Parameter(name, title, explanation, "", "envelope", default, 1, hint=_FRACTION)


def _share(number: int, default: float) -> Parameter:
    of = f"F{number}" if number else "the fundamental"
    scales = "Av and An" if number else "Av"
    explanation = f"How strong {of} is, as a fraction of {scales}. At 0 it is silent."
    return Parameter(
        f"aF{number}", f"Amplitude of {of}", explanation, "", "share", default, 4, hint=_FRACTION
    )


def _formant(number: int, cue: str, default: float, share: float) -> tuple[Parameter, Parameter]:
    explanation = f"{cue} The voice and the noise share it."
    frequency = Parameter(
        f"F{number}", f"Formant {number}", explanation, "Hz", "formant", default, 96_000, decimals=0
    )
    return frequency, _share(number, share)


# In the order of the paper's Table 1. The defaults are a man's neutral vowel: a 17.5 cm uniform tube.
_DECLARED = (
    _level("Av", "Voicing amplitude", "How loud the voice is. It starts where Av leaves 0.", 16_000),
    _level("An", "Noise amplitude", "How loud bursts, frication and aspiration are.", 0),
    Parameter(
        "Pn",
        "Phase distortion",
        "How wide the noise is around each formant: 0 gives pure tones, 0.5 white noise.",
        "",
        "distortion",
        default=0.05,
        maximum=1,
        hint=_FRACTION,
    ),
    _envelope("Vr", "Pulse rise", "The part of each pitch period in which the formants swell.", 0.04),
    _envelope("Vs", "Pulse plateau", "The part of each pitch period in which the formants hold.", 0.2),
    Parameter(
        "F0",
        "Fundamental frequency",
        "The pitch of the voice: glottal pulses a second.",
        "Hz",
        "pitch",
        default=120,
        minimum=1,
        maximum=3999,
        decimals=1,
    ),
    _share(0, 0.2),
    *_formant(1, "Higher for open vowels, low at a stop closure.", 500, 0.3),
    *_formant(2, "Higher for front vowels; its transition cues the place of a consonant.", 1500, 0.15),
    *_formant(3, "Lowered by lip rounding and by r-colouring.", 2500, 0.08),
    *_formant(4, "Marks the speaker more than the vowel.", 3500, 0.04),
    *_formant(5, "Adds brightness, and can carry a sibilant's peak.", 4500, 0.02),
)

PARAMETERS = {parameter.name: parameter for parameter in _DECLARED}


def in_group(group: str) -> tuple[str, ...]:
    return tuple(name for name, parameter in PARAMETERS.items() if parameter.group == group)


FORMANTS = in_group("formant")


def share_of(frequency: str) -> str:
    """The name of the relative amplitude that goes with F0 or a formant."""
    return "a" + frequency


def parameter_named(name: str) -> Parameter:
    if name not in PARAMETERS:
        raise SynthError(f"there is no track {quoted(name)}; the tracks are {' '.join(PARAMETERS)}")
    return PARAMETERS[name]


def noise_width_hz(pn: float, rate: int) -> float:
    """The -3 dB width of a formant under phase distortion `pn`; infinite where the noise is white."""
    if pn >= 0.5:
        return math.inf
    angle = 2 * math.pi * pn
    return math.log(angle / math.sin(angle)) * rate / math.pi if pn > 0 else 0.0


def distortion_for_width(width_hz: float, rate: int) -> float:
    """The `Pn` that gives a formant this -3 dB width: the inverse of `noise_width_hz`, by bisection."""
    low, high = 0.0, 0.5
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if noise_width_hz(middle, rate) < width_hz else (low, middle)
    return round(low, 10)
