"""The spectral slices of the synthesis and the recording, which the renderer works out for the side panel."""

from dataclasses import dataclass

from synthcore.analysis.spectral_envelope import envelope_length, period_count, spectral_envelope
from synthcore.analysis.spectrum import SpectrogramSettings, spectral_slice
from synthcore.model.edits.measurement import measured_tracks
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound
from synthcore.model.track import Floats

_SHORTEST_NARROW_WINDOW = 0.015
"""A window of this many seconds or more is chosen to see harmonics, so it is used as it is."""


@dataclass(frozen=True, eq=False)
class Slices:
    """Two spectra, each as frequencies in Hz and their levels in dB, and what they are in a few words."""

    synthesis: tuple[Floats, Floats]
    recording: tuple[Floats, Floats] | None
    title: str


def slices_at(
    time: float, sketch: Sketch, sound: Sound, recording: Sound | None, settings: SpectrogramSettings
) -> Slices:
    """Return the spectra at a time in seconds. `recording` is in the sketch's time.

    No sample is read that lies further than 0.1 s from the time.
    """
    window, ceiling_hz = settings.window, settings.ceiling_hz
    if window >= _SHORTEST_NARROW_WINDOW:
        return Slices(
            spectral_slice(sound, time, window, ceiling_hz),
            spectral_slice(recording, time, window, ceiling_hz) if recording else None,
            f"Narrow band, {window * 1000:g} ms window",
        )
    recorded_tracks = measured_tracks(sketch) if sketch.recording and sketch.recording.held else sketch.tracks
    f0, recorded_f0 = (
        tracks["F0"].at(time) if tracks["Av"].at(time) > 0 else 0.0
        for tracks in (sketch.tracks, recorded_tracks)
    )
    extent = f"{count} periods" if (count := period_count(f0)) else f"{envelope_length(f0) * 1000:g} ms"
    return Slices(
        spectral_envelope(sound, time, f0, window, ceiling_hz),
        spectral_envelope(recording, time, recorded_f0, window, ceiling_hz) if recording else None,
        f"Envelope over {extent}",
    )
