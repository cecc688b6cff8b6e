"""Measuring a stimulus in the samples that were written, beside what its sketch intends."""

from dataclasses import dataclass

import numpy as np

from synthcore.model.parameters import FORMANTS, FULL_SCALE, share_of
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples, Sound
from synthcore.model.track import Floats
from synthcore.stimuli import landmarks
from synthcore.stimuli.design import Design
from synthcore.stimuli.finishing import Finished, ramped

FREQUENCIES = ("F0", "F1", "F2", "F3")
COLUMNS = {name: f"{name}_hz" for name in FREQUENCIES} | {"onset": "voice_onset_ms"}
TOLERANCES = {"F0": (0.02, 0), "F1": (0.05, 40), "F2": (0.05, 0), "F3": (0.05, 0), "onset": (0, 1)}
"""A measurement misses if it is off by more than both this share and this amount."""

_INSIDE = 0.025
"""Praat's windows need this many seconds of voice on either side."""
_RESONANCES = 9
"""Formant sinusoids are no all-pole sound. With five resonances Burg's method is off by 7% in F1 and F2 of
steady men's vowels, and with nine by 2%."""
_PLACES = np.linspace(0, 1, 41)


@dataclass(frozen=True)
class Check:
    intended: float | None
    measured: float | None

    def misses(self, name: str) -> bool:
        share, amount = TOLERANCES[name]
        if self.intended is None or self.measured is None:
            return self.intended is not None
        return abs(self.measured - self.intended) > max(share * self.intended, amount)


def _measurable(sketch: Sketch) -> Floats:
    """Times from the start to the end of the strong voicing around the loudest point after any burst."""
    voice = sketch.tracks["Av"]
    times = np.linspace(0, sketch.duration, 2001)
    level = voice.at(times) * (times >= (landmarks.marked_burst(sketch) or 0))
    weak = np.concatenate([[0], times[level < 0.3 * level.max()], [sketch.duration]])
    after = max(1, int(weak.searchsorted(times[level.argmax()])))
    start, end = weak[after - 1], weak[after]
    inside = min(_INSIDE, (end - start) / 2)
    return np.asarray(start + inside + _PLACES * (end - start - 2 * inside))


def telling_place(design: Design) -> int:
    """Where in the voicing the first and last stimulus differ most in frequency; else its middle."""
    ends = [design.stimulus(index) for index in (0, design.count - 1)]
    first, last = (
        np.array([sketch.tracks[name].at(_measurable(sketch)) for name in FREQUENCIES]) for sketch in ends
    )
    difference = (np.abs(first - last) / np.maximum(first + last, 1)).max(axis=0)
    telling = (
        np.flatnonzero(difference >= 0.95 * difference.max())
        if difference.max() > 0.01
        else np.arange(len(_PLACES))
    )
    return int(telling[len(telling) // 2])


def checks(source: Finished, written: Samples, design: Design, place: int) -> tuple[float, dict[str, Check]]:
    """The time of the frequencies, and each check. Times count from the end of the padding."""
    sketch, sound = source.sketch, Sound(written, source.sound.rate)
    time = round(float(_measurable(sketch)[place]), 4)
    if sketch.tracks["Av"].highest == 0:
        return time, dict.fromkeys(COLUMNS, Check(None, None))
    found = _frequencies(sound, sketch, time)
    sounding = {name: name == "F0" or sketch.tracks[share_of(name)].at(time) > 0 for name in FREQUENCIES}
    results = {
        name: Check(sketch.tracks[name].at(time), found.get(name)) if on else Check(None, None)
        for name, on in sounding.items()
    }
    return time, results | {
        "onset": Check(1000 * landmarks.voice_onset(sketch), _onset_ms(source, written, design))
    }


def _frequencies(sound: Sound, sketch: Sketch, time: float) -> dict[str, float]:
    """Praat's pitch and Burg formants. Of the latter, each track gets the nearest."""
    import parselmouth

    f0, drawn = sketch.tracks["F0"].at(time), {name: sketch.tracks[name].at(time) for name in FORMANTS}
    praat = parselmouth.Sound(sound.samples.astype(np.float64), sound.rate).extract_part(
        time - 0.1, time + 0.1, preserve_times=True
    )
    try:
        found = {"F0": praat.to_pitch(0.002, max(f0 * 0.6, 30), f0 * 1.7).get_value_at_time(time)}
        formant = praat.to_formant_burg(0.002, _RESONANCES, max(drawn.values()) + 1000, 0.025)
    except parselmouth.PraatError:
        return {}
    peaks = np.array([formant.get_value_at_time(n + 1, time) for n in range(_RESONANCES)])
    if len(peaks := peaks[~np.isnan(peaks)]):
        found |= {name: peaks[np.abs(peaks - hz).argmin()] for name, hz in drawn.items()}
    return {name: float(hz) for name, hz in found.items() if not np.isnan(hz)}


def _onset_ms(source: Finished, written: Samples, design: Design) -> float | None:
    """The noise is known, so what is left without it is the voice. Its last start before the vowel counts."""
    rate = source.sound.rate
    voice = np.abs(written - ramped(source.sketch, design.audio, rate, "noise") * 10 ** (source.gain_db / 20))
    burst = min(round((landmarks.marked_burst(source.sketch) or 0) * rate), len(voice) - 1)
    heard = np.flatnonzero(
        voice[: burst + voice[burst:].argmax() + 1] > max(2 / FULL_SCALE, voice.max() / 2000)
    )
    if not len(heard):
        return None
    pauses = np.flatnonzero(np.diff(heard) > 0.003 * rate)
    return float(1000 * heard[pauses[-1] + 1 if len(pauses) else 0] / rate)
