"""One source through the cascade: the voicing, the aspiration or the breathiness.

A branch runs at the strength of Klatt's 60 dB. Its level track multiplies its output afterwards, at the
sketch's rate, so that onsets and ramps are exactly as drawn.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from synthcore.engines import randomness
from synthcore.engines.cascade import level
from synthcore.engines.cascade.filters import Antiresonator, LowPass, SeriesResonators, tilt_pole
from synthcore.engines.cascade.glottal_source import GlottalSource
from synthcore.engines.cascade.rate_conversion import RateConverter, nearest_ratio
from synthcore.engines.cascade.transfer import Resonances, TrackReader, Tract, cascade_rate
from synthcore.engines.glottis import Glottis
from synthcore.model.loudness import envelope_power
from synthcore.model.parameters import FORMANT_AMPLITUDES, PARAMETERS
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples
from synthcore.model.track import Floats

AV_OF_60_DB = PARAMETERS["Av"].default
"""The `Av` that stands for Klatt's AV of 60 dB."""
NOISE_POLE = 0.75
"""klsyn tilts its noise by 1 / (1 − 0.75/z), which takes the place of the radiation from the lips."""

_UPDATES_PER_SECOND = 1250
"""The coefficients are renewed this often. Klatt's program renews them 200 times a second."""
_UPDATES_PER_GAIN = 4
_RUN_IN = 0.04
"""The cascade starts this many seconds early, so that its first sound need not build up."""
_NOISE_RUN_IN = 1 << 13
"""More samples than any run-in has, since the random numbers start at 0."""
ASPIRATION_PEAK, BREATH_PEAK = 607.0, 802.0
"""The bounds of klsyn's uniform noises in 16-bit units, with AH, AT, AV and G0 at 60 dB."""
_MAX_CREST = 80.0
"""No steady voice peaks this far above its level. A leap from a tract that lets nothing through, such as one
with F1 at 0 Hz, could do so a million times over, because the gain that made up for it is still ringing.
"""
CLOSED_GAIN = 0.5
"""While there is voice, the aspiration is this much weaker in the closed phase."""


@dataclass(frozen=True)
class Stretch:
    """The tract over one stretch of samples, which is the same for all branches."""

    read: TrackReader
    """It gives the tracks at each update."""
    poles: Resonances
    zeros: Resonances
    read_coarsely: TrackReader
    """It gives them at each update of the gain, as do the following, with one more after the stretch."""
    coarse_poles: Resonances
    coarse_zeros: Resonances
    rms_per_unit: Floats


Stretches = dict[tuple[int, int], Stretch]
"""The stretches that a branch has worked out for the others, by their first sample and their length."""


class Branch:
    """What the three branches share: the tract, its gain, and the conversion to the sketch's rate."""

    def __init__(self, sketch: Sketch, glottis: Glottis, start: int) -> None:
        """`start` is the first sample that will be asked for."""
        ratio = nearest_ratio(cascade_rate(sketch), sketch.rate)
        self._sketch, self._timing, self._rate = sketch, glottis.timing, float(ratio * sketch.rate)
        self._step = round(self._rate / _UPDATES_PER_SECOND)
        self._gain_step = self._step * _UPDATES_PER_GAIN
        self._next = -self._gain_step * int(np.ceil(_RUN_IN * self._rate / self._gain_step))
        self._next += self._gain_step * (int(start * ratio) // self._gain_step)
        self._source, self._tract = (
            GlottalSource(sketch.klatt_source, glottis, self._rate),
            Tract(sketch, self._rate),
        )
        self._low_pass, self._zero, self._poles = LowPass(), Antiresonator(), SeriesResonators()
        self._limit = _largest_sample(sketch)
        self._converter = RateConverter(ratio, self._next)

    def samples(self, start: int, stop: int, shared: Stretches) -> Samples:
        """Return consecutive stretches at the sketch's rate, in 16-bit units."""
        return self._converter.samples(start, stop, partial(self._produce, shared))

    def _excitation(self, first: int, count: int, read: TrackReader) -> Floats:
        """Return the cascade's input. `read` gives the tracks at each update."""
        raise NotImplementedError

    def _voice_rms(self, poles: Resonances, zeros: Resonances, read: TrackReader) -> Floats:
        """Return the level that the voice would have at 60 dB, by which the source is divided."""
        return level.voice_rms(self._sketch.klatt_source, poles, zeros, read(("F0",))[0])

    def _produce(self, shared: Stretches, count: int) -> Floats:
        first, count = self._next, -(-count // self._gain_step) * self._gain_step
        self._next += count
        if (first, count) not in shared:
            shared[first, count] = self._stretch(first, count)
        stretch = shared[first, count]
        signal = self._excitation(first, count, stretch.read)
        if self._sketch.klatt_level == "output":
            voice_rms = self._voice_rms(stretch.coarse_poles, stretch.coarse_zeros, stretch.read_coarsely)
            gain = stretch.rms_per_unit * (AV_OF_60_DB / voice_rms)
        else:
            gain = stretch.rms_per_unit / DEFAULT_RMS_PER_UNIT
        fractions = np.arange(self._gain_step) / self._gain_step
        signal *= (np.array([gain[:-1], gain[1:]]).T @ np.array([1 - fractions, fractions])).ravel()
        if self._tract.is_nasal:
            signal = self._zero.filter(signal, stretch.zeros)
        return self._poles.filter(signal, stretch.poles).clip(-self._limit, self._limit)

    def _stretch(self, first: int, count: int) -> Stretch:
        # One more update than is needed lets the gain run on into the next stretch.
        times = (first + np.arange(self._step / 2, count + self._step, self._step)) / self._rate
        times = times.clip(0, self._sketch.duration)
        periods = self._timing.starts.searchsorted(times, "right") - 1

        def reader(updates: slice) -> TrackReader:
            return partial(self._timing.read, times=times[updates], periods=periods[updates])

        every, used, coarse = slice(None), slice(-1), slice(None, None, _UPDATES_PER_GAIN)
        poles, zeros = self._tract.resonances(reader(every))
        return Stretch(
            reader(used),
            poles[every, used],
            zeros[every, used],
            reader(coarse),
            poles[every, coarse],
            zeros[every, coarse],
            _rms_per_unit(reader(coarse)(_LEVEL_TRACKS)),
        )

    def _noise(self, purpose: str, first: int, count: int) -> Floats:
        """Return numbers that are uniform between ±1."""
        first += _NOISE_RUN_IN
        draws = randomness.draws_for(purpose, self._sketch.seed, 1, first, first + count)
        return np.asarray(draws[0] / randomness.BOUND)


def _rms_per_unit(values: Floats) -> Floats:
    """Return the level that one unit of `Av` gives the sinusoid voice, from the rows of `_LEVEL_TRACKS`."""
    return np.asarray(np.sqrt(envelope_power(values[0]) * (values[1:] ** 2).sum(axis=0) / 2))


def _largest_sample(sketch: Sketch) -> float:
    """Return the bound on a branch's output in 16-bit units. Klatt's own levels have none."""
    if sketch.klatt_level != "output":
        return np.inf
    highest = np.array([sketch.tracks[name].highest for name in _LEVEL_TRACKS])
    return _MAX_CREST * AV_OF_60_DB * float(_rms_per_unit(highest))


_LEVEL_TRACKS = ("Vs", "aF0", *FORMANT_AMPLITUDES)
DEFAULT_RMS_PER_UNIT = _rms_per_unit(np.array([PARAMETERS[name].default for name in _LEVEL_TRACKS]))


class Voicing(Branch):
    """The glottal pulses, tilted by a one-pole low-pass."""

    def _excitation(self, first: int, count: int, read: TrackReader) -> Floats:
        pulses = self._source.samples(first, count)
        if self._sketch.tracks["Tilt"].highest == 0:
            return pulses
        return self._low_pass.filter(pulses, tilt_pole(read(("Tilt",))[0], self._rate))


class Breathiness(Branch):
    """White noise while the glottis is open."""

    def _excitation(self, first: int, count: int, read: TrackReader) -> Floats:
        return BREATH_PEAK * self._noise("breathiness", first, count) * self._source.is_open(first, count)


class Aspiration(Branch):
    """Tilted noise, which is weaker in the closed phase while there is voice."""

    def _excitation(self, first: int, count: int, read: TrackReader) -> Floats:
        is_voiced = read(("Av",))[0] > 0
        noise = self._noise("cascade aspiration", first, count) * (ASPIRATION_PEAK / (1 - NOISE_POLE))
        noise = self._low_pass.filter(noise, np.full(len(is_voiced), NOISE_POLE))
        if is_voiced.any():
            noise[is_voiced.repeat(self._step) & ~self._source.is_open(first, count)] *= CLOSED_GAIN
        return noise

    def _voice_rms(self, poles: Resonances, zeros: Resonances, read: TrackReader) -> Floats:
        """A whisper must not swell where a harmonic of the silent F0 would meet a formant."""
        return level.mean_voice_rms(self._sketch.klatt_source, poles, zeros)
