"""What can keep a track's value from the listener: silence, the engines and the audio settings.

Each reason is a clause for a caution, with its remedy. Times are in seconds.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from synthcore.engines.cascade.transfer import cascade_rate
from synthcore.engines.noise_resonators import distortion_range
from synthcore.engines.sounding_levels import rms_per_unit
from synthcore.engines.timing import timing_of
from synthcore.model import loudness
from synthcore.model.edits.engine_choice import has_cascade, tracks_in_use
from synthcore.model.engines import NOISES, VOICES, unread_tracks
from synthcore.model.parameters import (
    ALL_FORMANTS,
    BANDWIDTHS,
    FORMANTS,
    FRICATION_BANDWIDTHS,
    NOISE_AMPLITUDES,
    NOISE_WIDTHS,
    PARAMETERS,
    amplitude_name,
    noise_width_hz,
)
from synthcore.model.sketch import Sketch
from synthcore.model.track import Floats, Mask
from synthcore.model.track_rows import amplitude_pairs

PASSBAND = 0.45
"""Resampling keeps the frequencies below this fraction of the new rate."""
RELATIVE_TOLERANCE = 0.02
"""A value may differ from the stated one by this fraction of itself, or of the range of the steps."""

EQUAL_LEVELS_FAULT = (
    "making the levels equal takes back their difference in level; leave the level as drawn, or choose one "
    "gain for the set"
)
PAPER_TIMING_FAULT = "paper timing reads {} only at the start of each period; choose exact timing"
"""The name of a track goes into the braces."""
NASAL_TRACKS = ("FNP", "FNZ", "BNP", "BNZ")
NASAL_PAIR_FAULT = "the nasal pole moves with its zero, so they cancel; vary only one of them, or part them"
_CASCADE_NUMBERS = {f"{letter}{number}": number for letter in "FB" for number in range(1, 7)}


@dataclass(frozen=True)
class Obstacle:
    """Something that can keep a track from being heard."""

    passes: Mask
    """Whether the track gets past it at each time."""
    reason: str


def obstacles(
    sketch: Sketch, name: str, times: Floats, rate: int, ramps: tuple[float, float]
) -> Iterator[Obstacle]:
    """Yield what stands between a track at these times and the ear, the most basic first.

    `rate` is that of the sound files, and `ramps` the lengths of their two ramps.
    """
    nowhere = np.zeros(len(times), dtype=bool)
    if name in unread_tracks(sketch.voice, sketch.noise):
        yield Obstacle(
            nowhere,
            f"the recorded voice does not read {name}; choose a synthetic voice"
            if sketch.plays_recording
            else f"this voice and noise do not read {name}; choose others in the Voice menu",
        )
    if name in VOICES[sketch.voice].level_only_tracks:
        shapes_noise = name in map(sketch.effective_track, NOISE_AMPLITUDES)
        yield Obstacle(
            (sketch.tracks["An"].at(times) > 0) & shapes_noise,
            f"in this voice {name} only sets the level; choose the sinusoid voice",
        )
    if PARAMETERS[name].group == "distortion" and not _formants_of_width(sketch, name):
        yield Obstacle(nowhere, f"the noise takes its widths from other tracks than {name}; vary those")
    if has_cascade(sketch):
        yield from _cascade_obstacles(sketch, name, times)
    yield Obstacle(
        is_audible(sketch, name, times),
        f"{name} varies where it does not sound; vary it where it does"
        + ", or raise the amplitudes there" * (not sketch.plays_recording),
    )
    if name in ALL_FORMANTS and rate < sketch.rate:
        yield Obstacle(
            sketch.tracks[name].at(times) <= PASSBAND * rate,
            f"{name} lies above the {PASSBAND * rate:.0f} Hz that the files keep; raise their rate",
        )
    yield Obstacle(
        is_clear_of_ramps(sketch, times, ramps),
        f"{name} varies under a ramp; shorten the ramps, or leave silence around the sound in the sketch",
    )


def _cascade_obstacles(sketch: Sketch, name: str, times: Floats) -> Iterator[Obstacle]:
    """Yield what keeps a formant or its bandwidth out of the cascade, where no frication carries it."""
    if (number := _CASCADE_NUMBERS.get(name)) is None:
        return
    paths = amplitude_pairs(name, sketch.tracks) if name in FORMANTS else []
    in_frication = _sounds_through(sketch, [path for path in paths if path[0] == "An"], times)
    if number > sketch.klatt_formants:
        yield Obstacle(
            in_frication,
            f"the cascade has no F{number}; raise the number of its formants in the voice's settings",
        )
    if (formant := sketch.tracks.get(f"F{number}")) is not None:
        top_hz = cascade_rate(sketch) / 2
        yield Obstacle(
            (formant.at(times) < top_hz) | (in_frication & (sketch.klatt_rate is None)),
            f"F{number} lies above half of the cascade's rate; raise Klatt's sample rate in the voice's "
            "settings",
        )


def nasal_pair_cancels(sketch: Sketch, times: Floats) -> bool:
    """Return whether the nasal pole and zero coincide at all these times."""
    pairs = (("FNP", "FNZ"), ("BNP", "BNZ"))
    return has_cascade(sketch) and all(
        np.allclose(sketch.tracks[pole].at(times), sketch.tracks[zero].at(times)) for pole, zero in pairs
    )


def is_clear_of_ramps(sketch: Sketch, times: Floats, ramps: tuple[float, float]) -> Mask:
    """Return whether the ramps leave at least half of the amplitude at each time."""
    onset, offset = (min(ramp, sketch.duration / 2) / 2 for ramp in ramps)
    return (times >= onset) & (times <= sketch.duration - offset)


def is_audible(sketch: Sketch, name: str, times: Floats) -> Mask:
    """Return whether a change of the track could be heard at each time.

    An amplitude that is 0 counts as sounding if a higher one would, since that silence is its value.
    """
    group = PARAMETERS[name].group
    if sketch.plays_recording:
        return _is_audible_in_recording(sketch, name, times)
    if group == "level":
        return loudness.rms_per_unit(sketch, times)[name] > 0
    if name == "Asp":
        return loudness.rms_per_unit(sketch, times)["Av"] > 0
    return _sounds_through(sketch, amplitude_paths(sketch, name), times)


def _is_audible_in_recording(sketch: Sketch, name: str, times: Floats) -> Mask:
    gains = rms_per_unit(sketch, times)
    if name in gains:
        return gains[name] > 0
    voice, noise = (gain * sketch.tracks[level].at(times) > 0 for level, gain in gains.items())
    return np.asarray((voice | (noise & (name != "F0"))) & (name in tracks_in_use(sketch)))


def _sounds_through(sketch: Sketch, paths: Iterable[tuple[str, ...]], times: Floats) -> Mask:
    """Return at which times all the amplitudes of some path are above 0."""
    amplitudes = [np.prod([sketch.tracks[factor].at(times) for factor in path], axis=0) for path in paths]
    return np.asarray(np.max([np.zeros(len(times)), *amplitudes], axis=0) > 0)


def amplitude_paths(sketch: Sketch, name: str) -> list[tuple[str, ...]]:
    """Return each set of amplitudes whose product carries the track to the ear."""
    noise_amplitudes = [sketch.effective_track(amplitude) for amplitude in NOISE_AMPLITUDES]
    if has_cascade(sketch) and (name in _CASCADE_NUMBERS or name in NASAL_TRACKS):
        shared = amplitude_pairs(name, sketch.tracks) if name in FORMANTS else []
        return [("Av",), ("Asp",), *shared]
    if name in ALL_FORMANTS:
        return list(amplitude_pairs(name, sketch.tracks))
    if name in BANDWIDTHS:
        return [("Av", amplitude_name(FORMANTS[BANDWIDTHS.index(name)]))]
    if name in ("Pn", *NOISE_WIDTHS, *FRICATION_BANDWIDTHS):
        return [("An", noise_amplitudes[index]) for index in _formants_of_width(sketch, name)]
    if name in (*NOISE_AMPLITUDES, "Dens", "Bypass", "Skirt"):
        return [("An",)]
    if name == "Mod":
        return [("Av", "An"), *([("Av", "Ah")] if "Ah" in NOISES[sketch.noise].tracks else [])]
    return [("Av",), *([("An",)] if name in noise_amplitudes else [])]


def _formants_of_width(sketch: Sketch, name: str) -> list[int]:
    """Return the indices of the noise's formants whose width this track sets."""
    in_use = tracks_in_use(sketch)
    widths = (
        in_hz if in_hz in in_use else sketch.effective_track(distortion)
        for in_hz, distortion in zip(FRICATION_BANDWIDTHS, NOISE_WIDTHS, strict=True)
    )
    return [index for index, width in enumerate(widths) if width == name]


def paper_timing_read_times(sketch: Sketch) -> Floats | None:
    """Return the only times at which paper timing reads the tracks; None with exact timing."""
    return timing_of(sketch).starts if sketch.timing == "paper" else None


def values_used_by_engine(sketch: Sketch, name: str, times: Floats) -> tuple[Floats, str]:
    """Return the values that the engine uses in place of the track's, and the reason if they can differ."""
    values = sketch.tracks[name].at(times)
    if name == "Ret":
        reason = "the voice uses a Ret of at most 1 − Oq; lower Ret or Oq"
        return np.minimum(values, 1 - sketch.tracks["Oq"].at(times)), reason
    if PARAMETERS[name].group != "distortion":
        return values, ""
    if not NOISES[sketch.noise].has_resonators:
        return np.minimum(values, 0.5), f"the noise is white from a {name} of 0.5 on; keep {name} below that"
    low, high = distortion_range(sketch.rate)
    widths = " to ".join(f"{noise_width_hz(pn, sketch.rate):.0f}" for pn in (low, high))
    reason = f"this noise is {widths} Hz wide; keep {name} from {low:.3f} to {high:.3f}"
    return values.clip(low, high), reason
