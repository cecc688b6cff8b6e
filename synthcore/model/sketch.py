"""A sketch: the tracks and the few settings that make one sound."""

from collections.abc import Collection, ItemsView, Iterator, Mapping, Sequence, ValuesView
from dataclasses import dataclass, field, replace

from synthcore.model import limits, track_rows
from synthcore.model.engines import DEFAULT_ENGINES, VOICES, required_tracks, validate_engine
from synthcore.model.errors import SynthError, quoted
from synthcore.model.parameters import ALL_FORMANTS, ALL_PARAMETERS, PARAMETERS, parameter_named
from synthcore.model.reference import RecordingLink
from synthcore.model.settings import SETTINGS
from synthcore.model.track import Track, round_time

TIMINGS = ("exact", "paper")
DEFAULT_RATE = 44_100


@dataclass(frozen=True, order=True)
class Marker:
    """A named moment, such as the burst or the voice onset. `time` is in seconds."""

    time: float
    name: str

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise SynthError(f"a marker's name must be text, not {quoted(self.name)}")
        if not (isinstance(self.time, int | float) and 0 <= self.time <= limits.MAX_DURATION):
            raise SynthError(f"marker {quoted(self.name)} needs a time in seconds, not {quoted(self.time)}")
        object.__setattr__(self, "time", float(round_time(self.time)))


class _MissingTrack(SynthError, KeyError):
    def __str__(self) -> str:
        return f"the sketch has no track {quoted(self.args[0])}"


class _Tracks(Mapping[str, Track]):
    """A mapping that cannot be changed and, unlike a mapping proxy, can be copied and pickled.

    Its tracks have been checked against `duration`, so a sketch of that length need not check them again.
    """

    def __init__(self, tracks: dict[str, Track], duration: float) -> None:
        self._tracks, self.duration = tracks, duration

    def __getitem__(self, name: str) -> Track:
        try:
            return self._tracks[name]
        except KeyError:
            raise _MissingTrack(name) from None

    def __contains__(self, name: object) -> bool:
        return name in self._tracks

    def __iter__(self) -> Iterator[str]:
        return iter(self._tracks)

    def __len__(self) -> int:
        return len(self._tracks)

    def items(self) -> ItemsView[str, Track]:
        return self._tracks.items()  # The inherited views look each name up again, which is slow.

    def values(self) -> ValuesView[Track]:
        return self._tracks.values()

    def __hash__(self) -> int:
        return hash(tuple(self._tracks.items()))

    def __repr__(self) -> str:
        return repr(self._tracks)


@dataclass(frozen=True)
class Sketch:
    """An immutable set of tracks and settings, which is valid once made.

    A track that is not given is constant at its default. `duration` is in seconds and `rate` in Hz. `timing`
    is "exact" or "paper", and `seed` fixes the noise. `voice` and `noise` name its engines, which may read
    further tracks. The other settings are declared in `settings.py`.

    `locked` names the tracks that the editor protects. It has no bearing on the sound or on equality, and
    a lock goes when its track does.
    """

    duration: float
    tracks: Mapping[str, Track] = field(default_factory=dict)
    rate: int = field(default=DEFAULT_RATE, kw_only=True)
    timing: str = field(default="exact", kw_only=True)
    seed: int = field(default=0, kw_only=True)
    voice: str = field(default=DEFAULT_ENGINES["voice"], kw_only=True)
    noise: str = field(default=DEFAULT_ENGINES["noise"], kw_only=True)
    amplitudes: str = field(default="drawn", kw_only=True)
    skirts: str = field(default="automatic", kw_only=True)
    klatt_source: str = field(default="natural", kw_only=True)
    klatt_level: str = field(default="output", kw_only=True)
    klatt_rate: int | None = field(default=None, kw_only=True)
    klatt_formants: int = field(default=5, kw_only=True)
    markers: tuple[Marker, ...] = field(default=(), kw_only=True)
    recording: RecordingLink | None = field(default=None, kw_only=True)
    locked: Collection[str] = field(default=(), kw_only=True, compare=False)

    def __post_init__(self) -> None:
        duration = float(round_time(limits.validate_duration(self.duration)))
        needed = required_tracks(validate_engine("voice", self.voice), validate_engine("noise", self.noise))
        settled = {
            "duration": duration,
            "rate": limits.validate_rate(self.rate),
            "timing": validate_timing(self.timing),
            "seed": limits.validate_seed(self.seed),
            "tracks": _with_default_tracks(self.tracks, needed, duration),
            "markers": _sorted_markers(self.markers, duration),
            **{name: setting.validate(name, getattr(self, name)) for name, setting in SETTINGS.items()},
        }
        for name, value in settled.items():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "locked", _locked_tracks(self.locked, self.tracks))
        limits.check_point_count(self.point_count)
        _check_between_tracks(self)
        if self.plays_recording and not (self.recording and self.recording.held):
            raise SynthError(
                f"the voice {self.voice} needs a recording; match one with this voice, or choose another"
            )

    @property
    def plays_recording(self) -> bool:
        """Whether the sound is a changed recording, and not synthesis."""
        return VOICES[self.voice].plays_recording

    @property
    def point_count(self) -> int:
        return sum(map(len, self.tracks.values()))

    @property
    def sample_count(self) -> int:
        return round(self.duration * self.rate)

    def effective_track(self, name: str) -> str:
        """Return the track's name or, if it is absent, that of the shared track that replaces it."""
        return name if name in self.tracks else PARAMETERS[name].shared

    def with_tracks(self, **tracks: Track) -> "Sketch":
        """Return a copy with new tracks: `sketch.with_tracks(F2=Track([0, 0.05], [900, 1240]))`."""
        return replace(self, tracks=dict(self.tracks.items(), **tracks))


def validate_timing(timing: object) -> str:
    if not isinstance(timing, str) or timing not in TIMINGS:
        raise SynthError(f"the timing must be {' or '.join(TIMINGS)}, not {quoted(timing)}")
    return timing


def neutral_vowel(duration: float = 0.4) -> Sketch:
    """Return what a new sketch holds: a schwa that fades in and out, with falling pitch."""
    level = PARAMETERS["Av"].default
    rise, fall = min(0.02, duration / 4), min(0.06, duration / 4)
    voicing = Track([0, rise, duration - fall, duration], [0, level, level, 0])
    return Sketch(duration, {"Av": voicing, "F0": Track([0, duration], [125, 100])})


def default_track(name: str, duration: float) -> Track:
    return Track([0, duration], [PARAMETERS[name].default] * 2)


def _with_default_tracks(tracks: Mapping[str, Track], needed: Sequence[str], duration: float) -> _Tracks:
    if isinstance(tracks, _Tracks) and tracks.duration == duration and all(name in tracks for name in needed):
        return tracks
    for name, track in tracks.items():
        _check_track(name, track, duration)
    names = {*PARAMETERS, *needed, *tracks}
    return _Tracks(
        {
            name: tracks[name] if name in tracks else default_track(name, duration)
            for name in ALL_PARAMETERS
            if name in names
        },
        duration,
    )


def _check_track(name: str, track: object, duration: float) -> None:
    parameter = parameter_named(name)
    if not isinstance(track, Track):
        raise SynthError(f"{name} must be a Track, not {quoted(track)}")
    for time in (track.times.item(0), track.times.item(-1)):
        if not 0 <= time <= duration:
            raise SynthError(f"{name} has a point at {time * 1000:g} ms, outside 0 to {duration * 1000:g} ms")
    for value in (track.lowest, track.highest):
        if not parameter.minimum <= value <= parameter.maximum:
            time = track.times[(track.values == value).argmax()]
            raise SynthError(f"at {time * 1000:g} ms, {parameter.range_message(value)}")


def _locked_tracks(names: object, tracks: Mapping[str, Track]) -> tuple[str, ...]:
    if not isinstance(names, tuple | list | set | frozenset) or not all(isinstance(n, str) for n in names):
        raise SynthError(f'"locked" must be a list of track names such as ["F1", "F2"], not {quoted(names)}')
    for name in names:
        if name not in ALL_PARAMETERS:
            raise SynthError(f'"locked" names {quoted(name)}, but there is no such track')
    return tuple(name for name in tracks if name in names) if names else ()


def _sorted_markers(markers: tuple[Marker, ...], duration: float) -> tuple[Marker, ...]:
    for marker in markers:
        if not isinstance(marker, Marker):
            raise SynthError(f"a marker must be a Marker, not {quoted(marker)}")
        if marker.time > duration:
            raise SynthError(f"marker {quoted(marker.name)} lies after the end, {duration * 1000:g} ms")
    return tuple(sorted(markers, key=lambda marker: marker.time))


def _check_between_tracks(sketch: Sketch) -> None:
    tracks = sketch.tracks
    too_high = [name for name in ALL_FORMANTS if name in tracks and tracks[name].highest >= sketch.rate / 2]
    too_high = [] if sketch.plays_recording else too_high  # It leaves out a formant that lies too high.
    if not too_high and tracks["Vr"].highest + tracks["Vs"].highest <= 1:
        return
    paths = [path for name in too_high for path in track_rows.amplitude_pairs(name, tracks)]
    names = {"Vr", "Vs", "Av", "An", *too_high}.union(*paths, tracks.keys() & ALL_FORMANTS)
    times = track_rows.row_times(*(tracks[name] for name in names), ends=(0.0, sketch.duration))
    columns = {name: track_rows.column(tracks[name], times) for name in names}
    if conflict := track_rows.envelope_conflict(columns) or track_rows.aliasing_conflict(
        times, columns, sketch.rate, sketch.voice
    ):
        raise SynthError(f"at {times[conflict.row] * 1000:g} ms, {conflict.problem}")
