"""The declaration of each lane of tracks, and the rules for which lanes are open at first."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto

from synthcore.engines.natural.amplitude_tracks import has_natural_amplitudes
from synthcore.model.edits.engine_choice import is_at_default, only_sets_level
from synthcore.model.engines import VOICES
from synthcore.model.parameters import PARAMETERS, in_group
from synthcore.model.sketch import Sketch

_PHRASE_SECONDS = 1.0
"""A sketch of this length is taken for more than a word."""
_INTONATION_WEIGHT = 150
_MOST_POINTS_BY_HAND = 30
"""A track with more points than this is taken to be fitted."""


class Opens(Enum):
    """When a lane is open without the user's asking."""

    ALWAYS = auto()
    WITH_DRAWN_AMPLITUDES = auto()
    """While the formants' amplitudes are drawn by hand, and otherwise as `IF_DRAWN_IN`. Not in a copy of
    a recording, where Match sets them.
    """
    IF_DRAWN_IN = auto()
    IF_CHANGING = auto()
    """For details that every file of Klatt's has as constants, which would crowd the spectrogram."""
    NEVER = auto()


@dataclass(frozen=True)
class LaneSpec:
    """The titles, default range and size of the lane for one parameter group."""

    group: str
    title: str
    """The text of its button while it is folded."""
    label: str
    """The text beside the axis."""
    high: float
    """The top of the lane's default range, which grows for higher values."""
    nudge: float
    """What an arrow key adds to a value."""
    weight: int
    """The lane's height, relative to the other lanes."""
    opens: Opens = Opens.IF_DRAWN_IN
    low: float = 0.0
    label_in_db: str = ""
    guests: tuple[str, ...] = ()
    """The tracks of other groups that it shows too."""


# fmt: off
FORMANT_LANE = LaneSpec("formant", "Formants", "Frequency (Hz)", 5000, 10, 330, Opens.ALWAYS, guests=("F6",))
AMPLITUDE_LANE = LaneSpec(
    "amplitude", "Amplitudes", "aF0–aF5", 0.32, 0.005, 112, Opens.WITH_DRAWN_AMPLITUDES, label_in_db="aF (dB)"
)
TRACK_LANES = (
    LaneSpec("level", "Levels", "Av, An", 20_000, 200, 88, Opens.ALWAYS, label_in_db="Level (dB)"),
    LaneSpec("pitch", "Pitch", "F0 (Hz)", 160, 1, 78, Opens.ALWAYS, low=60),
    AMPLITUDE_LANE,
    LaneSpec("distortion", "Noise width", "Pn", 0.2, 0.005, 56, Opens.WITH_DRAWN_AMPLITUDES),
    LaneSpec("envelope", "Pulse envelope", "Vr, Vs", 0.5, 0.01, 64, Opens.NEVER),
    # These appear with their tracks.
    LaneSpec("quality", "Voice quality", "Rd", 2.7, 0.05, 70, Opens.ALWAYS),
    LaneSpec("pulse", "Pulse shape", "Pulse", 1, 0.01, 70, Opens.ALWAYS),
    LaneSpec("bandwidth", "Bandwidths", "B (Hz)", 300, 5, 90, guests=("B6",)),
    LaneSpec("open quotient", "Open quotient", "Open (%)", 100, 1, 56),
    LaneSpec("source spectrum", "Tilt, H1", "Tilt, H1 (dB)", 30, 0.5, 70),
    LaneSpec("source noise", "Aspiration, breath", "Asp, Breath (dB)", 80, 1, 70),
    LaneSpec("nasal", "Nasality", "Nasal (Hz)", 800, 5, 90, guests=("BNP", "BNZ")),
    LaneSpec("unsteadiness", "Unsteadiness", "Flut, Jit", 0.1, 0.002, 70),
    LaneSpec("noise amplitude", "Noise amplitudes", "aFn", 0.32, 0.005, 90, label_in_db="aFn (dB)"),
    LaneSpec("frication bandwidth", "Noise bandwidths", "Bn (Hz)", 1000, 10, 70, Opens.IF_CHANGING),
    LaneSpec("texture", "Noise texture", "Noise", 1, 0.01, 60),
    LaneSpec("density", "Density", "Dens (Hz)", 4000, 50, 56),
    LaneSpec("skirt", "Noise skirts", "Skirt (dB/oct)", 60, 1, 56, Opens.IF_CHANGING),
)
# fmt: on
LANE_SPECS = {spec.group: spec for spec in (FORMANT_LANE, *TRACK_LANES)}
_HOSTS = {name: spec for spec in LANE_SPECS.values() for name in spec.guests}


def lane_spec_of(name: str) -> LaneSpec:
    """Return the lane in which a track is shown."""
    return _HOSTS.get(name) or LANE_SPECS[PARAMETERS[name].group]


def has_drawn_amplitudes(sketch: Sketch) -> bool:
    """Return whether the aF tracks alone give the strength of the voice's formants."""
    return "amplitudes" in VOICES[sketch.voice].settings and not has_natural_amplitudes(sketch)


def has_intonation(sketch: Sketch) -> bool:
    """Return whether F0 is likely to be a contour of its own interest, as in a sentence or a real voice."""
    return sketch.plays_recording or sketch.duration >= _PHRASE_SECONDS


def usual_weight(spec: LaneSpec, sketch: Sketch) -> int:
    """Return a lane's relative height outside a set."""
    return _INTONATION_WEIGHT if spec.group == "pitch" and has_intonation(sketch) else spec.weight


def _is_a_copy(sketch: Sketch) -> bool:
    """Return whether a sketch follows a recording, or looks like the table of a matched sentence."""
    is_fitted = any(len(sketch.tracks[name]) > _MOST_POINTS_BY_HAND for name in in_group("amplitude"))
    return bool(sketch.recording) or (is_fitted and has_intonation(sketch))


def starts_open(spec: LaneSpec, names: Collection[str], sketch: Sketch) -> bool:
    """Return whether a lane with these tracks is open until the user folds it."""
    if spec.opens in (Opens.ALWAYS, Opens.NEVER):
        return spec.opens is Opens.ALWAYS
    if spec.opens is Opens.IF_CHANGING:
        return any(sketch.tracks[name].lowest != sketch.tracks[name].highest for name in names)
    if spec.opens is Opens.WITH_DRAWN_AMPLITUDES and _is_a_copy(sketch):
        return False
    if spec.opens is Opens.WITH_DRAWN_AMPLITUDES and has_drawn_amplitudes(sketch):
        return True
    return any(not is_at_default(sketch, name) and not only_sets_level(sketch, name) for name in names)
