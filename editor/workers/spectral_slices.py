"""The spectral slices of the synthesis and the recording, which the renderer works out for the side panel."""

from dataclasses import dataclass

from synthcore.analysis.spectrum import SpectrogramSettings, spectral_slice
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound
from synthcore.model.track import Floats


@dataclass(frozen=True, eq=False)
class Slices:
    """Two spectra, each as frequencies in Hz and their levels in dB."""

    synthesis: tuple[Floats, Floats]
    recording: tuple[Floats, Floats] | None


def slices_at(
    time: float, sketch: Sketch, sound: Sound, recording: Sound | None, settings: SpectrogramSettings
) -> Slices:
    """Return the spectra at a time in seconds. `recording` is in the sketch's time."""
    return Slices(
        spectral_slice(sound, time, settings.window, settings.ceiling_hz),
        spectral_slice(recording, time, settings.window, settings.ceiling_hz) if recording else None,
    )
