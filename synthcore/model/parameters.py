"""The one declaration of each parameter. Table columns, lanes, the inspector and validation follow it."""

import math
from dataclasses import dataclass, replace
from functools import cache

from synthcore.model.errors import SynthError, quoted

FULL_SCALE = 32768.0
"""`Av` and `An` are in 16-bit units, as in the paper."""


@dataclass(frozen=True)
class Parameter:
    """A track's name, meaning, unit and range."""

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
    shared: str = ""
    """The track that is read while this optional one is absent."""

    def range_message(self, value: float) -> str:
        """Return the message for a value outside the range."""
        hint = f" ({self.hint})" if self.hint and value > self.maximum else ""
        bounds = f"{self.minimum:.10g} to {self.maximum:.10g} {self.unit}".rstrip()
        return f"{self.name} is {value:.10g}, but must be from {bounds}{hint}"


_FRACTION_HINT = "write a fraction: 0.25 for 25%"


def _level(name: str, title: str, explanation: str, default: float) -> Parameter:
    # A level far above full scale is legal, since the relative amplitudes may scale it down again.
    explanation += " 32768 is full scale."
    return Parameter(name, title, explanation, "", "level", default, 1_000_000, decimals=0)


def _envelope(name: str, title: str, explanation: str, default: float) -> Parameter:
    explanation += " Vr and Vs together are at most 1; the rest of the period is the decay."
    return Parameter(name, title, explanation, "", "envelope", default, 1, hint=_FRACTION_HINT)


def _relative_amplitude(number: int, default: float) -> Parameter:
    of = f"F{number}" if number else "the fundamental"
    scales = "Av and An" if number else "Av"
    explanation = f"How strong {of} is, as a fraction of {scales}. At 0 it is silent."
    return Parameter(
        f"aF{number}", f"Amplitude of {of}", explanation, "", "amplitude", default, 4, hint=_FRACTION_HINT
    )


def _formant(number: int, cue: str, default: float, amplitude: float) -> tuple[Parameter, Parameter]:
    explanation = f"{cue} The voice and the noise share it."
    frequency = Parameter(
        f"F{number}", f"Formant {number}", explanation, "Hz", "formant", default, 96_000, decimals=0
    )
    return frequency, _relative_amplitude(number, amplitude)


# In the order of the paper's Table 1. The defaults are a man's neutral vowel: a 17.5 cm uniform tube.
_TABLE_1_PARAMETERS = (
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
        hint=_FRACTION_HINT,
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
    _relative_amplitude(0, 0.2),
    *_formant(1, "Higher for open vowels, low at a stop closure.", 500, 0.3),
    *_formant(2, "Higher for front vowels; its transition cues the place of a consonant.", 1500, 0.15),
    *_formant(3, "Lowered by lip rounding and by r-colouring.", 2500, 0.08),
    *_formant(4, "Marks the speaker more than the vowel.", 3500, 0.04),
    *_formant(5, "Adds brightness, and can carry a sibilant's peak.", 4500, 0.02),
)


def _bandwidth(number: int, default: float) -> Parameter:
    explanation = f"How wide the voice's F{number} is at -3 dB. A wider formant dies away sooner."
    return Parameter(
        f"B{number}", f"Bandwidth {number}", explanation, "Hz", "bandwidth", default, 3000, 10, decimals=0
    )


def _fraction(
    name: str, title: str, explanation: str, group: str, default: float, bounds: tuple[float, float]
) -> Parameter:
    return Parameter(name, title, explanation, "", group, default, bounds[1], bounds[0], hint=_FRACTION_HINT)


def _decibels(
    name: str, title: str, explanation: str, group: str, maximum: float, minimum: float = 0
) -> Parameter:
    return Parameter(name, title, explanation, "dB", group, 0, maximum, minimum, decimals=1)


def _noise_parameters(name: str, title: str, shared: str, group: str) -> tuple[Parameter, ...]:
    """Declare one track of the noise for each formant, whose number fills the braces."""
    declared = {parameter.name: parameter for parameter in _TABLE_1_PARAMETERS}
    return tuple(
        replace(
            declared[shared.format(number)],
            name=name.format(number),
            title=title.format(number),
            explanation=f"It takes the place of {shared.format(number)} in formant {number} of the noise.",
            group=group,
            shared=shared.format(number),
        )
        for number in range(1, 6)
    )


# `model/engines.py` says which engines read these. The ranges of Rd and flutter are those of Y3761870 (2017).
# fmt: off
_OPTIONAL = (
    Parameter("Rd", "LF pulse shape", "From pressed (0.3) through modal (1) to breathy (2.7).",
              "", "quality", 1.0, 2.7, 0.3, decimals=2),
    _fraction("Oq", "Open quotient", "The part of each period from the glottis's opening to its closure.",
              "pulse", 0.6, (0.2, 0.95)),
    _fraction("Ret", "Return phase", "The part of each period in which the flow dies away. Longer is duller.",
              "pulse", 0.1, (0.01, 0.5)),
    _fraction("Skew", "Pulse skew", "The part of the open phase in which the flow rises. More is brighter.",
              "pulse", 0.7, (0.5, 0.95)),
    *(_bandwidth(number, hz) for number, hz in enumerate((60, 90, 150, 200, 250), 1)),
    _fraction("Flut", "Flutter", "A slow wavering of the pitch. At a natural 0.25 it strays by up to 1.5%.",
              "unsteadiness", 0, (0, 1)),
    _fraction("Jit", "Jitter", "How much neighbouring periods differ in length, on average.",
              "unsteadiness", 0, (0, 0.25)),
    _fraction("Shim", "Shimmer", "How much neighbouring periods differ in amplitude, on average.",
              "unsteadiness", 0, (0, 0.5)),
    _fraction("Ah", "Aspiration", "Breath through the voice's own formants, as a fraction of Av.",
              "texture", 0, (0, 4)),
    _fraction("Mod", "Noise modulation", "How strongly the noise follows the pitch period during voicing.",
              "texture", 0.5, (0, 1)),
    Parameter("Dens", "Waveform density", "Waveforms a second in each formant: few crackle, many hiss.",
              "Hz", "density", 2000, 20_000, 10, decimals=0),
    *_noise_parameters("Pn{}", "Phase distortion of formant {}", "Pn", "distortion"),
    *_noise_parameters("Fn{}", "Noise formant {}", "F{}", "formant"),
    *_noise_parameters("aFn{}", "Amplitude of noise formant {}", "aF{}", "noise amplitude"),
    Parameter("Open", "Open quotient (Klatt's OQ)", "The part of each period in which the glottis is open.",
              "%", "open quotient", 50, 99, 5, decimals=0),
    _decibels("Tilt", "Spectral tilt (Klatt's TL)", "How far the voice is turned down at 3 kHz.",
              "source spectrum", 60),
    _decibels("H1", "First harmonic", "How far the first harmonic alone is turned up.",
              "source spectrum", 30, minimum=-30),
    _decibels("Asp", "Aspiration (Klatt's AH)",
              "Breath through the cascade, with or without voice. 0 is off, and 60 goes with an Av of 16000.",
              "source noise", 100),
    _decibels("Breath", "Breathiness (Klatt's AT)",
              "Noise while the glottis is open, which follows Av. 0 is off.", "source noise", 100),
    Parameter("FNP", "Nasal pole", "A nasal resonance. It cancels with the nasal zero while they coincide.",
              "Hz", "nasal", 280, 5000, 100, decimals=0),
    Parameter("FNZ", "Nasal zero", "A dip in the spectrum. Above the nasal pole, it weakens F1.",
              "Hz", "nasal", 280, 5000, 100, decimals=0),
    Parameter("BNP", "Bandwidth of the nasal pole", "How wide the nasal pole is at -3 dB.",
              "Hz", "nasal bandwidth", 90, 3000, 10, decimals=0),
    Parameter("BNZ", "Bandwidth of the nasal zero", "How wide the nasal zero is at 3 dB.",
              "Hz", "nasal bandwidth", 90, 3000, 10, decimals=0),
    Parameter("F6", "Formant 6", "It is heard when the cascade has six or more formants.",
              "Hz", "sixth formant", 5500, 24_000, 100, decimals=0),
    Parameter("B6", "Bandwidth 6", "How wide the voice's F6 is at -3 dB.",
              "Hz", "sixth formant", 500, 5000, 10, decimals=0),
    _fraction("Bypass", "Bypass", "Frication that passes no formant, as in /f/, as a fraction of An.",
              "texture", 0, (0, 4)),
    Parameter("Skirt", "Steepness of the frication formants",
              "How much faster than a plain resonator's each formant falls off. Klatt's program has 0.",
              "dB/octave", "skirt", 36, 120, decimals=0),
    *(Parameter(f"Bn{number}", f"Bandwidth of frication formant {number}",
                f"How wide formant {number} of the frication is at -3 dB. It takes the place of Pn.",
                "Hz", "frication bandwidth", 250, 10_000, 10, decimals=0) for number in range(1, 6)),
)
# fmt: on

OPTIONAL_PARAMETERS = {parameter.name: parameter for parameter in _OPTIONAL}


class _Table1(dict[str, Parameter]):
    def __missing__(self, name: str) -> Parameter:
        return OPTIONAL_PARAMETERS[name]


PARAMETERS = _Table1({parameter.name: parameter for parameter in _TABLE_1_PARAMETERS})
"""Iterating gives the 17 tracks that every sketch has. Looking a name up finds the optional ones too."""
ALL_PARAMETERS = {**PARAMETERS, **OPTIONAL_PARAMETERS}


@cache
def in_group(group: str) -> tuple[str, ...]:
    """Return the names of a group's parameters among the 17 of Table 1."""
    return tuple(name for name, parameter in PARAMETERS.items() if parameter.group == group)


def optional_in_group(group: str) -> tuple[str, ...]:
    return tuple(name for name, parameter in OPTIONAL_PARAMETERS.items() if parameter.group == group)


FORMANTS = in_group("formant")
FORMANT_AMPLITUDES = in_group("amplitude")[1:]
BANDWIDTHS = optional_in_group("bandwidth")
NOISE_FORMANTS = optional_in_group("formant")
NOISE_AMPLITUDES = optional_in_group("noise amplitude")
NOISE_WIDTHS = optional_in_group("distortion")
FRICATION_BANDWIDTHS = optional_in_group("frication bandwidth")
ALL_FORMANTS = (*FORMANTS, *NOISE_FORMANTS)


def amplitude_name(frequency: str) -> str:
    """Return the name of the relative amplitude that goes with F0 or a formant."""
    return "a" + frequency


def parameter_named(name: str) -> Parameter:
    """Return a parameter, or raise `SynthError` with the names that there are."""
    if name not in ALL_PARAMETERS:
        raise SynthError(f"there is no track {quoted(name)}; the tracks are {' '.join(ALL_PARAMETERS)}")
    return PARAMETERS[name]


def noise_width_hz(pn: float, rate: int) -> float:
    """Return a formant's width at -3 dB under the phase distortion `pn`. White noise is infinitely wide.

    The width is −ln(sin(2π·Pn) / (2π·Pn)) · rate / π.
    """
    if pn >= 0.5:
        return math.inf
    angle = 2 * math.pi * pn
    return math.log(angle / math.sin(angle)) * rate / math.pi if pn > 0 else 0.0


def distortion_for_width(width_hz: float, rate: int) -> float:
    """Return the `Pn` that gives a formant this width. It inverts `noise_width_hz` by bisection."""
    low, high = 0.0, 0.5
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if noise_width_hz(middle, rate) < width_hz else (low, middle)
    return round(low, 10)
