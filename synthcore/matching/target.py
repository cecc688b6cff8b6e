"""Everything that is measured in the recording, frame by frame."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from synthcore.matching.bands import SPEECH_TOP_HZ, WINDOW, Bands, bands_up_to
from synthcore.matching.formants import Formants, track_formants
from synthcore.matching.frames import STEP, frame_times, running_maximum
from synthcore.matching.pitch import Pitch, measure_pitch
from synthcore.model.sound import Sound
from synthcore.model.track import Floats, Mask, Track

BRIEF_WINDOW = 0.01
"""Seconds. A second, short window tells where exactly a burst begins."""

_FLOOR_DB = -52.0
"""Below the strongest band nearby. Detail further down is masked, and not worth points."""
_SILENT_DB = -42.0
"""Below the loudest frame nearby: the weakest fricatives lie about 35 dB under the vowels."""
_CLEAR_DB = 5.0
"""A stretch must rise this far out of silence. Else background noise near the threshold would flicker."""
_OFFSET = 0.01
"""Of the peak."""
_NEARBY = round(3 / STEP)
_QUIETEST_PASSAGE_DB = -10.0
"""Levels count from the loudest sound within 3 s, unless that is itself this far below the loudest of all."""
_LEAST_POWER = 1e-9
"""Ten times that of the rounding to 16 bits."""
_EDGE_FRAMES = 2
_VOICE_BELOW_HZ, _VOICE_PART, _EDGE_DB = 1000.0, 0.75, -12.0
"""A frame this near to voicing joins it if most of its power is low, and not much weaker than the voice's."""
_HISS_WEIGHT, _UNRECORDED_WEIGHT = 0.5, 0.05
"""Of a band above the speech range, and of one above the recording's, which keeps hiss out of the copy."""


@dataclass(frozen=True)
class Target:
    times: Floats
    bands: Bands
    band_weights: Floats
    """They sum to 1."""
    powers: Floats
    """Shaped (frames, bands)."""
    brief_powers: Floats
    floor: Floats
    """For each frame, the band power below which differences fade out."""
    loudness: Floats
    """From 1 at the loudest frames nearby down to 0 at silence."""
    pitch: Pitch
    formants: Formants

    @property
    def sounding(self) -> Mask:
        return self.loudness > 0


def measure(
    sound: Sound,
    rate: int,
    fixed: Mapping[str, Track],
    formant_ceiling: float | None,
    pitch_range: tuple[float, float] | None,
) -> Target:
    """`rate` is the sketch's. A fixed `Av` decides which frames are voiced."""
    sound = _centred(sound)
    times, bands = frame_times(sound.duration), bands_up_to(rate / 2)
    powers = _band_powers(sound, times, bands, WINDOW)
    loudness = _loudness(powers.sum(axis=1))
    pitch = measure_pitch(sound, times, pitch_range)
    pitch = replace(pitch, voiced=pitch.voiced & (loudness > 0))
    formants = track_formants(sound, times, pitch, loudness, formant_ceiling)
    brief = _band_powers(sound, times, bands, BRIEF_WINDOW)
    voiced = fixed["Av"].at(times) > 0 if "Av" in fixed else _to_its_edges(pitch.voiced, brief, bands)
    pitch = replace(pitch, voiced=voiced)
    floor = np.maximum(_peak_nearby(powers.max(axis=1)), _LEAST_POWER) * 10 ** (_FLOOR_DB / 10)
    return Target(
        times, bands, _band_weights(bands, sound.rate), powers, brief, floor, loudness, pitch, formants
    )


def _band_powers(sound: Sound, times: Floats, bands: Bands, seconds: float) -> Floats:
    """As if the sound went on beyond its ends, so that a part cut from a vowel does not fade in and out."""
    reach = np.minimum(np.array([times, sound.duration - times]) / seconds, 0.5) * 2 * np.pi
    # The integral of the squared Hann window, from its centre to each end of the sound.
    covered = (3 * reach + 4 * np.sin(reach) + np.sin(2 * reach) / 2).sum(axis=0) / (6 * np.pi)
    return np.asarray(bands.powers(sound, times, seconds) / covered[:, None])


def _centred(sound: Sound) -> Sound:
    """An offset from zero would pass for a click at each end, and for loudness. Most need no copy."""
    offset = np.float32(sound.samples.mean(dtype=np.float64))
    return Sound(sound.samples - offset, sound.rate) if abs(offset) > _OFFSET * sound.peak else sound


def _loudness(powers: Floats) -> Floats:
    silence = np.maximum(_peak_nearby(powers) * 10 ** (_SILENT_DB / 10), _LEAST_POWER)
    above_db = 10 * np.log10(np.maximum(powers / silence, 1))
    stretches = np.cumsum(above_db == 0)
    clear = np.bincount(stretches, above_db > _CLEAR_DB)[stretches] > 0
    return np.asarray(clear * above_db / -_SILENT_DB)


def _to_its_edges(voiced: Mask, brief_powers: Floats, bands: Bands) -> Mask:
    """Voicing with its first and last pulses, which a pitch tracker misses. As noise they would pop."""
    low = brief_powers[:, bands.centres_hz < _VOICE_BELOW_HZ].sum(axis=1)
    sonorous = low > _VOICE_PART * brief_powers.sum(axis=1)
    beside = running_maximum(low * voiced, _EDGE_FRAMES)
    likely = sonorous & (beside > 0) & (low > beside * 10 ** (_EDGE_DB / 10))
    for _ in range(_EDGE_FRAMES):
        voiced = voiced | (likely & (running_maximum(voiced.astype(np.float64), 1) > 0))
    return voiced


def _peak_nearby(powers: Floats) -> Floats:
    return running_maximum(powers, _NEARBY).clip(min=float(powers.max()) * 10 ** (_QUIETEST_PASSAGE_DB / 10))


def _band_weights(bands: Bands, recorded_rate: int) -> Floats:
    weights = np.where(bands.centres_hz < SPEECH_TOP_HZ, 1.0, _HISS_WEIGHT)
    weights[bands.centres_hz > 0.47 * recorded_rate] = _UNRECORDED_WEIGHT
    return np.asarray(weights / weights.sum())
