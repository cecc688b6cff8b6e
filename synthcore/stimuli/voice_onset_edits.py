"""Moving a stop's voice onset, and setting its pitch and its aspiration. Times are in seconds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from synthcore.analysis.onset_detection import LONGEST_ASPIRATION
from synthcore.engines.sounding_levels import SoundingLevels
from synthcore.engines.timing import voice_onsets
from synthcore.generators.burst_markers import BURST, is_burst, normalise_marker_name
from synthcore.model.edits import time as time_edits
from synthcore.model.edits.engine_choice import has_cascade
from synthcore.model.edits.points import splice_points
from synthcore.model.errors import SynthError
from synthcore.model.loudness import decibels_of_gain
from synthcore.model.parameters import BANDWIDTHS, FORMANTS, amplitude_name, in_group
from synthcore.model.sketch import Marker, Sketch
from synthcore.model.track import Floats, Track, join_points, round_time
from synthcore.stimuli.landmarks import VOICE_ONSET, closure_start, marked_burst, voice_onset, vowel_after
from synthcore.stimuli.stretch_edits import amplify_stretch, combine_tracks, gate

_RISE_TIME = 0.005
"""The voice and the aspiration take this long to come and go, alike in every step."""
_LEADING_SILENCE = 0.01
"""This much silence precedes prevoicing, so that the ramp at a file's start does not shorten it."""
_BURST_DURATION = 0.012
"""Drawn noise up to this long after the burst belongs to it, and is not aspiration."""
_BURST_LEAD = 0.002
"""A recorded burst may begin this long before its marker."""
_ASPIRATION_OVERLAP = 0.02
"""Drawn aspiration in `Asp` may last this long into the full voice."""
_VOICE_BAR_FRACTION, _VOICE_BAR_DB = 0.4, -15.0
"""`Av` in the closure is this fraction of the vowel's, which gives the fundamental alone about this level."""
_WEAK_F1_FRACTION = 0.2
"""This fraction of F1's amplitude is left behind a closure, and while the glottis is open."""
PITCH_SETTLING_TIME = 0.05
"""By default, F0 takes this long to go from its onset value to the drawn contour."""
_CASCADE_VOICE_BAR_F1_HZ, _CASCADE_VOICE_BAR_TILT_DB = 200.0, 24.0
"""In a cascade, `aF` cannot muffle the closure. A low F1 and a tilted source do."""
_CASCADE_ASPIRATION_B1_HZ = 300.0
"""The open glottis damps a cascade's F1 to this bandwidth."""
_CASCADE_ASPIRATION_GAIN = 0.7
"""With this factor, a cascade's aspiration is about as strong against its vowel as that of other voices."""
_CASCADE_GLOTTIS_TRACKS = ("Asp", "Breath", "Open", "Tilt", "H1", *BANDWIDTHS)
"""These tell a cascade's aspiration from its vowel."""


@dataclass(frozen=True)
class StopContinuum:
    """The settings that all steps of a voice onset continuum share. `VoiceOnsetTime` explains them."""

    burst: float
    earliest: float
    """The lowest voice onset time, which is negative with prevoicing."""
    latest: float
    """The highest voice onset time."""
    aspiration: float
    cutback: bool

    def with_onset_time(self, sketch: Sketch, onset_time: float) -> Sketch:
        """Return the sketch with the voice starting that long after the burst, and a marker at each."""
        burst, lead = self.burst, max(0.0, -self.earliest)
        if not 0 <= burst < sketch.duration:
            raise SynthError(f"the burst must lie within the sketch's {sketch.duration * 1000:g} ms")
        # Every step gets room for the longest prevoicing, so the burst keeps one place.
        if lead and round_time((room := lead + _LEADING_SILENCE) - burst) > 0:
            sketch, burst = time_edits.insert(sketch, 0, room - burst, silent=True), room
        sketch, vowel_end = self._with_room_for_the_vowel(sketch, burst, onset_time)
        onset = burst + onset_time
        if onset + _RISE_TIME >= vowel_end:
            raise SynthError(f"a voice onset time of {onset_time * 1000:g} ms leaves nothing of the vowel")
        kept = [marker for marker in sketch.markers if not _is_replaced(marker, burst)]
        markers = (*kept, Marker(burst, BURST), Marker(max(0.0, onset), VOICE_ONSET))
        full_from, full_at, _ = vowel_after(sketch, burst)
        closure = min(burst - lead, closure_start(sketch, burst))
        bar_fraction = self._voice_bar_fraction(sketch, burst, full_at)
        voice = _voicing_tracks(sketch, burst, onset, closure, full_from, bar_fraction)
        aspiration_level = self.aspiration * sketch.tracks["Av"].at(full_at)
        breath_db = self._aspiration_db(sketch, burst, full_from, full_at)
        sketch = _extend_vowel_backwards(sketch, burst, onset, full_from)
        tracks = {
            **sketch.tracks,
            **voice,
            **self._closure_tracks(sketch, burst),
        }
        if onset > burst:
            tracks |= (
                _aspiration_in_noise(tracks, burst, onset, aspiration_level, sketch.duration)
                if breath_db is None
                else _aspiration_in_cascade(tracks, burst, onset, breath_db, sketch.duration)
            )
        # Only this timing puts the onset where it is drawn.
        return replace(sketch, tracks=tracks, markers=markers, timing="exact")

    def _with_room_for_the_vowel(
        self, sketch: Sketch, burst: float, onset_time: float
    ) -> tuple[Sketch, float]:
        """Return the sketch and the time at which its vowel ends.

        Without cutback, the vowel's later part grows by what the aspiration takes of its start.
        """
        start, full_to = stretched_span(sketch, burst, self.latest)
        growth = max(0.0, onset_time) - max(0.0, self.earliest)
        if self.cutback or not growth:
            return sketch, full_to
        if start >= full_to:
            return time_edits.insert(sketch, full_to, growth, silent=False), full_to + growth
        return time_edits.stretch(sketch, start, full_to, full_to - start + growth), full_to + growth

    def _closure_tracks(self, sketch: Sketch, burst: float) -> dict[str, Track]:
        """Return the tracks that muffle the formants for as long as the longest prevoicing lasts."""
        if self.earliest >= 0:
            return {}
        changes: dict[str, tuple[float, float, Callable[[Floats, Floats], Floats]]] = {
            name: (_WEAK_F1_FRACTION if name == "aF1" else 0, 1, np.multiply)
            for name in map(amplitude_name, FORMANTS)
        }
        if has_cascade(sketch):
            if sketch.klatt_level == "source":
                changes.clear()  # The low F1 and the tilt already lower the level more than `aF` would.
            changes["F1"] = _CASCADE_VOICE_BAR_F1_HZ, sketch.tracks["F1"].highest, np.minimum
            changes["Tilt"] = _CASCADE_VOICE_BAR_TILT_DB, 0, np.maximum
        return {
            name: combine_tracks(
                sketch.tracks[name],
                gate(burst + self.earliest, burst, inside, outside, ramp=0),
                combine,
                sketch.duration,
            )
            for name, (inside, outside, combine) in changes.items()
        }

    def _voice_bar_fraction(self, sketch: Sketch, burst: float, full_at: float) -> float:
        """Return `Av` in the closure over the vowel's. A muffled cascade may need more than other voices."""
        if self.earliest >= 0 or not (has_cascade(sketch) and sketch.klatt_level == "source"):
            return _VOICE_BAR_FRACTION
        muffled = sketch.with_tracks(**self._closure_tracks(sketch, burst))
        bar, vowel = SoundingLevels(muffled, np.array([burst + self.earliest / 2, full_at])).per_unit["Av"]
        return min(1.0, float(10 ** (_VOICE_BAR_DB / 20) * vowel / (bar + 1e-12)))

    def _aspiration_db(self, sketch: Sketch, burst: float, full_from: float, full_at: float) -> float | None:
        """Return the `Asp` for the aspiration, or None if that belongs in `An`.

        A cascade has it in `Asp`, unless the sketch already has it in `An`, as Say and Match draw it. Drawn
        aspiration that is stronger than the one asked for goes on at its own level.
        """
        if not has_cascade(sketch):
            return None
        drawn_db, drawn_onset = 0.0, _drawn_onset(sketch, full_from)
        if drawn_onset > burst + _BURST_DURATION:
            middle = (burst + _BURST_DURATION + drawn_onset) / 2
            drawn_db = float(sketch.tracks["Asp"].at(middle))
            if not drawn_db and sketch.tracks["An"].at(middle):
                return None
        at = np.array([full_at])
        damped = sketch.with_tracks(B1=Track([0], [_CASCADE_ASPIRATION_B1_HZ]))
        wanted = self.aspiration * _CASCADE_ASPIRATION_GAIN * SoundingLevels(sketch, at).voice
        gain = wanted / (SoundingLevels(damped, at).aspiration_at_60_db + 1e-12)
        return max(drawn_db, round(float(decibels_of_gain(gain)[0]), 1)) if self.aspiration else 0.0


def stretched_span(sketch: Sketch, burst: float, latest: float) -> tuple[float, float]:
    """Return the start and end of what is stretched without cutback, given the longest voice onset time."""
    full_from, _, full_to = vowel_after(sketch, burst)
    return max(full_from, min(burst + latest + PITCH_SETTLING_TIME, (full_from + full_to) / 2)), full_to


def _is_replaced(marker: Marker, burst: float) -> bool:
    """Return whether a marker gives way to the new ones for the burst and the voice onset.

    An earlier burst loses its marker under any name, since the first one marked counts as the stop's.
    """
    return normalise_marker_name(marker.name) in (BURST, VOICE_ONSET) or (
        is_burst(marker) and marker.time < burst - 1e-6
    )


def _voicing_tracks(
    sketch: Sketch, burst: float, onset: float, closure: float, full_from: float, bar_fraction: float
) -> dict[str, Track]:
    """Return `Av` and F0, redrawn from the closure up to where the drawn vowel is under way."""
    voice, pitch = sketch.tracks["Av"], sketch.tracks["F0"]
    risen = max(onset, burst) + _RISE_TIME
    joint = max(full_from, risen)
    level, bar = voice.at(joint), bar_fraction * voice.at(full_from)
    fading = max(0.0, closure - _RISE_TIME)
    points = [(fading, voice.before(fading) * (closure > 0)), (closure, 0), (onset, 0)]
    points += [(min(onset + _RISE_TIME, burst), bar), (burst, bar)] if onset < burst else []
    times, values = np.array([*points, (risen, level), (joint, level)]).T
    flat_pitch = splice_points(pitch, np.array([closure, full_from]), np.full(2, pitch.at(full_from)))
    return {"Av": splice_points(voice, times.clip(0), values), "F0": flat_pitch}


def _drawn_onset(sketch: Sketch, full_from: float) -> float:
    onsets = voice_onsets(sketch.tracks["Av"])
    return float(onsets[onsets < full_from].max(initial=0))


def _aspiration_in_noise(
    tracks: Mapping[str, Track], burst: float, onset: float, level: float, duration: float
) -> dict[str, Track]:
    """Return the tracks that give aspiration in `An` up to the onset, with a weak F1."""
    noise = gate(burst, onset + _RISE_TIME, level, 0, _RISE_TIME)
    open_glottis = join_points(
        ([burst, burst, onset, onset + _RISE_TIME], [1, _WEAK_F1_FRACTION, _WEAK_F1_FRACTION, 1])
    )
    return {
        "An": combine_tracks(tracks["An"], noise, np.maximum, duration),
        "aF1": combine_tracks(tracks["aF1"], open_glottis, np.multiply, duration),
    }


def _aspiration_in_cascade(
    tracks: Mapping[str, Track], burst: float, onset: float, level_db: float, duration: float
) -> dict[str, Track]:
    """Return the tracks that give aspiration in `Asp` up to the onset, with a wide F1."""
    times = [burst, burst, onset, onset + _RISE_TIME]
    return {
        name: combine_tracks(tracks[name], join_points((times, [0, value, value, 0])), np.maximum, duration)
        for name, value in (("Asp", level_db), ("B1", _CASCADE_ASPIRATION_B1_HZ))
    }


def _extend_vowel_backwards(sketch: Sketch, burst: float, onset: float, full_from: float) -> Sketch:
    """Give the vowel's amplitudes to drawn aspiration in which the voice now sounds.

    Otherwise the voice would sound through the aspiration's spectrum, with its noise on top.
    """
    tracks = {}
    drawn_onset, start = _drawn_onset(sketch, full_from), max(onset, burst)
    if drawn_onset - burst <= _BURST_DURATION or start + _RISE_TIME >= full_from:
        return sketch
    for name in (*in_group("amplitude"), "An", *_CASCADE_GLOTTIS_TRACKS * has_cascade(sketch)):
        track, since = sketch.tracks[name], max(start, burst + _BURST_DURATION) if name == "An" else start
        times = np.array([since, min(since + _RISE_TIME, full_from), full_from])
        if name in _CASCADE_GLOTTIS_TRACKS and track.lowest == track.highest:
            continue
        # Klatt's aspiration often overlaps the voice, so the vowel's own lies a little further in.
        until = min(full_from + _ASPIRATION_OVERLAP, sketch.duration) if name == "Asp" else full_from
        times[-1] = until
        tracks[name] = splice_points(track, times, np.array([track.before(since), *[track.at(until)] * 2]))
    return sketch.with_tracks(**tracks)


def vowel_onset(sketch: Sketch) -> float:
    """Return where the voice starts or, if it has started before a marked burst, the time of that burst."""
    return max(voice_onset(sketch), marked_burst(sketch) or 0.0)


def with_onset_pitch(sketch: Sketch, hz: float, span: float = PITCH_SETTLING_TIME) -> Sketch:
    """Return the sketch with F0 at `hz` where the vowel's voicing starts, and as drawn `span` later."""
    onset, start, pitch = voice_onset(sketch), vowel_onset(sketch), sketch.tracks["F0"]
    settled = min(start + span, sketch.duration)
    times, values = [onset, onset, start, settled], [pitch.before(onset), hz, hz, pitch.at(settled)]
    return sketch.with_tracks(F0=splice_points(pitch, np.array(times), np.array(values)))


def with_raised_onset_pitch(sketch: Sketch, rise_hz: float, span: float) -> Sketch:
    """Return the sketch with that much added to F0 where the vowel's voicing starts, and 0 `span` later."""
    onset, start = voice_onset(sketch), vowel_onset(sketch)
    rise = join_points(([onset, onset, start, start + span], [0, rise_hz, rise_hz, 0]))
    raised = combine_tracks(sketch.tracks["F0"], rise, lambda hz, more: hz + more * (hz > 0), sketch.duration)
    return sketch.with_tracks(F0=raised)


def aspiration_span(sketch: Sketch) -> tuple[float, float]:
    """Return the marked burst and the voice onset after it. They coincide if the voice does not lag."""
    if (burst := marked_burst(sketch)) is None:
        raise SynthError("the aspiration cannot be found; put a marker named burst at the release")
    named = (marker.time for marker in sketch.markers if normalise_marker_name(marker.name) == VOICE_ONSET)
    later = [time for time in named if 0 <= time - burst < LONGEST_ASPIRATION]
    return burst, later[0] if later else max(burst, voice_onset(sketch))


def with_aspiration_gain(sketch: Sketch, gain_db: float) -> Sketch:
    """Return the sketch with its burst and aspiration amplified. The gain ends with the voice's rise."""
    burst, onset = aspiration_span(sketch)
    if onset == burst or not gain_db:
        return sketch
    weight = join_points(([burst - _RISE_TIME, burst - _BURST_LEAD, onset, onset + _RISE_TIME], [0, 1, 1, 0]))
    return amplify_stretch(sketch, ("An",), weight, gain_db)
