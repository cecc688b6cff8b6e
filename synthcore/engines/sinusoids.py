"""Formant-sinusoid synthesis: section 2 of Hertrich and Ackermann, "Modelling voiceless speech segments by
means of an additive procedure based on the computation of formant sinusoids".

Phases are in cycles until they reach a sine. Arrays of samples have the shape (formants, pieces, WIDTH).
"""

from collections.abc import Iterator

import numpy as np

from synthcore.engines import randomness
from synthcore.engines.pieces import WIDTH, Line, Pieces, polynomial, spans
from synthcore.engines.timing import timing_of
from synthcore.model.parameters import FORMANTS, FULL_SCALE, share_of
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples
from synthcore.model.track import Floats

_TURN = 2 * np.pi
_COUNT = len(FORMANTS)
_SOURCE = ("Av", "An", "Pn", "F0", "aF0")
_READ = (*FORMANTS, *map(share_of, FORMANTS), *_SOURCE)


def synthesise(sketch: Sketch, *, voiced: bool, noise: bool) -> Iterator[Samples]:
    """y(t) = yv(t) + yn(t), in consecutive blocks."""
    components: list[_VoicedComponent | _VoicelessComponent] = []
    if voiced and sketch.tracks["Av"].highest > 0:
        components.append(_VoicedComponent(sketch))
    if noise and sketch.tracks["An"].highest > 0:
        components.append(_VoicelessComponent(sketch.seed))
    for pieces in spans(timing_of(sketch), sketch.rate, sketch.sample_count):
        lines = pieces.lines(_READ)
        formants = _Formants(pieces, lines[:_COUNT], lines[_COUNT : 2 * _COUNT])
        source = {name: lines[2 * _COUNT + row] for row, name in enumerate(_SOURCE)}
        signal = np.zeros(pieces.in_use.shape, dtype=np.float32)
        for component in components:
            signal += component.signal(pieces, source, formants)
        yield signal[pieces.in_use]


class _Formants:
    """What both components share: the recurrence φFi(t) = φFi(t − dt) + Fi(t)·dt, and the sum over i."""

    def __init__(self, pieces: Pieces, frequencies: Line, shares: Line) -> None:
        self._shares = shares.samples(out=pieces.scratch("shares", _COUNT))
        self._angles = pieces.scratch("work", _COUNT)
        steps = frequencies.scaled(1 / pieces.rate)
        self._square = steps.slope * np.pi
        self._linear = steps.first * _TURN + self._square
        later = pieces.lengths - 1.0
        self.step: Floats = steps.first
        """Fi·dt at each piece's first sample."""
        self.advance: Floats = steps.first * later + steps.slope * (later * (later + 1) / 2)
        """How far the phase moves from there to the piece's last sample."""

    def phase_angles(self, first: Floats) -> Samples:
        """The recurrence in closed form, in radians, from the phase at each piece's first sample."""
        return polynomial((first - np.rint(first)) * _TURN, self._linear, self._square, out=self._angles)

    def sum_of_sinusoids(self, angles: Samples) -> Samples:
        """Σ aFi · sin φFi. It overwrites the angles."""
        total: Samples = np.einsum("fpk,fpk->pk", self._shares, np.sin(angles, out=angles))
        return total


class _VoicedComponent:
    def __init__(self, sketch: Sketch) -> None:
        self._rise, self._steady = sketch.tracks["Vr"], sketch.tracks["Vs"]
        self._phases = np.zeros(_COUNT)

    def signal(self, pieces: Pieces, source: dict[str, Line], formants: _Formants) -> Samples:
        """yv(t) = A(t) · [aF0 · sin(2π·t/T0) + Σ aFi · sin φFi(t)]"""
        starts = pieces.timing.starts[pieces.periods]
        f0 = source["F0"].scaled(1 / pieces.rate)
        elapsed = np.array([pieces.timing.elapsed(pieces.times, pieces.periods), f0.first, f0.slope / 2])
        angles = formants.phase_angles(self._first_phases(pieces, starts, formants))
        signal = formants.sum_of_sinusoids(angles)
        signal += source["aF0"].samples() * np.sin(polynomial(*(_TURN * elapsed)))
        signal *= source["Av"].scaled(1 / FULL_SCALE).samples()
        signal *= _amplitude_profile(elapsed, self._rise.at(starts), self._steady.at(starts))
        return signal

    def _first_phases(self, pieces: Pieces, starts: Floats, formants: _Formants) -> Floats:
        """φFi at each piece's first sample. It is 0 at the period's start, which lies between samples."""
        opens_period = (pieces.firsts - 1) / pieces.rate < starts
        lead = formants.step * np.where(opens_period, (pieces.times - starts) * pieces.rate, 1.0)
        if not opens_period[0]:
            lead[:, 0] += self._phases
        totals = lead + formants.advance
        before = totals.cumsum(axis=1) - totals
        before -= before.take(np.maximum.accumulate(np.arange(len(starts)) * opens_period), axis=1)
        self._phases = (before[:, -1] + totals[:, -1]) % 1
        first: Floats = before + lead
        return first


def _amplitude_profile(elapsed: Floats, rise: Floats, steady: Floats) -> Samples:
    """A(t) / Av: a linear rise over Vr, a steady state over Vs, and a linear decay over the rest.

    `elapsed` holds the coefficients of t/T0. A phase of no length becomes one far shorter than a sample.
    """
    remaining = -elapsed
    remaining[0] += 1
    profile = polynomial(*(elapsed / np.maximum(rise, 1e-12)))
    np.minimum(profile, polynomial(*(remaining / np.maximum(1 - rise - steady, 1e-12))), out=profile)
    return profile.clip(0, 1, out=profile)


class _VoicelessComponent:
    _UNITS = 2.0**31
    """The distortion is summed in whole units, this many a cycle, so that int32 wraps it for free."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._phases = np.zeros((_COUNT, 1))
        self._distortion = np.zeros(_COUNT, dtype=np.int32)

    def signal(self, pieces: Pieces, source: dict[str, Line], formants: _Formants) -> Samples:
        """yn(t) = An(t) · Σ aFi · sin φFi(t), with phases that start at 0 and never reset."""
        totals = formants.step * (pieces.firsts > 0) + formants.advance
        after = self._phases + totals.cumsum(axis=1)
        self._phases = after[:, -1:] % 1
        distortion = self._phase_distortion(pieces, source["Pn"])
        angles = formants.phase_angles(after - formants.advance)
        angles += distortion
        signal = formants.sum_of_sinusoids(angles)
        signal *= source["An"].scaled(1 / FULL_SCALE).samples()
        return signal

    def _phase_distortion(self, pieces: Pieces, pn: Line) -> Samples:
        """The running sum of Pn(t) · rnd in radians, with rnd uniform in ±2π."""
        draws = randomness.draws(self._seed, _COUNT, pieces.start, pieces.stop + WIDTH)
        weights = pn.scaled(self._UNITS / randomness.BOUND).samples()
        weights *= pieces.in_use
        # The values pass to and fro between two spaces, which keeps them in the cache.
        floats, spare = pieces.scratch("distortion", _COUNT), pieces.scratch("work", _COUNT)
        spare[...] = pieces.gathered(draws)
        spare *= weights
        terms, sums = floats.view(np.int32), spare.view(np.int32)
        terms[...] = spare
        terms[:, 0, 0] += self._distortion
        terms.reshape(_COUNT, -1).cumsum(axis=1, dtype=np.int32, out=sums.reshape(_COUNT, -1))
        self._distortion = sums[:, -1, -1].copy()
        floats[...] = sums
        floats *= np.float32(_TURN / self._UNITS)
        return floats
