"""The kinds of work that Match does. Each runs on a worker's thread, and has Praat measure in the child."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from editor.formatting import format_ms
from synthcore.engines.rendering import render
from synthcore.formats.linked_recording import recording_under
from synthcore.formats.recording import Recording
from synthcore.isolation import Child
from synthcore.matching import match_recording
from synthcore.matching.fitting import DEFAULT_DETAIL, Estimate
from synthcore.matching.recorded_match import measured_again, recorded_sketch, with_recorded_voice
from synthcore.model.edits import time as time_edits
from synthcore.model.edits.engine_choice import with_engines
from synthcore.model.edits.measurement import as_measured, held_link, with_measured
from synthcore.model.engines import DEFAULT_ENGINES
from synthcore.model.held_recording import MEASURED_TRACKS, HeldRecording
from synthcore.model.reference import RecordingLink
from synthcore.model.sketch import Sketch, neutral_vowel
from synthcore.model.sound import Sound
from synthcore.model.track import Track


@dataclass(frozen=True)
class MatchRequest:
    """A sketch that has a recording, and the span of it to match, in seconds."""

    sketch: Sketch
    span: tuple[float, float]
    recording: Recording | None
    """The linked file. It is not needed where the sketch holds its sound."""
    detail: float
    locked: frozenset[str]

    @property
    def is_whole(self) -> bool:
        return self.span == (0, self.sketch.duration)

    @property
    def crop_notes(self) -> tuple[str, ...]:
        """What the user must be told when the span becomes the whole sketch."""
        start, end = map(format_ms, self.span)
        note = (
            f"only the selected time, {start} to {end}, was kept. To keep all of the recording, undo this, "
            "click in a lane to select nothing, and try again"
        )
        return () if self.is_whole else (note,)

    def cropped(self) -> "MatchRequest":
        """Return the request for the span alone."""
        if self.is_whole:
            return self
        sketch = time_edits.crop(self.sketch, *self.span)
        return replace(self, sketch=sketch, span=(0.0, sketch.duration))


def warm_up() -> None:
    """Measure a short vowel, so that a first match need not wait for what that loads."""
    match_recording.warm_up()
    recorded_sketch(render(neutral_vowel(0.1)), RecordingLink(None), DEFAULT_DETAIL)


def copy_by_synthesis(request: MatchRequest, child: Child) -> Iterator[Estimate]:
    """Fit the span to the recording. If the sketch holds its sound, the new tracks count as measured."""
    sketch, part = request.sketch, request.cropped().sketch
    assert part.recording
    if (held := sketch.recording and sketch.recording.held) or part.recording.is_retimed:
        sound, notes = recording_under(part, request.recording), tuple[str, ...]()
    else:
        sound, notes = _read(part, request.recording)
    assert sound
    for estimate in _fitted(request, sound, child):
        fitted = estimate.sketch
        if held:
            tracks = {name: fitted.tracks[name] for name in MEASURED_TRACKS if name not in request.locked}
            fitted = with_measured(fitted, tracks, request.span)
        yield Estimate(fitted, estimate.progress, notes + estimate.notes)


def hold_recording(request: MatchRequest, child: Child) -> Iterator[Estimate]:
    """Give the whole sketch the real voice, and the measured tracks in place of all but the locked ones."""
    sketch, link = request.sketch, request.sketch.recording
    assert link
    sound, notes = _read(sketch, request.recording)
    fresh, unsure = child.call(
        recorded_sketch, sound, RecordingLink(None, link.offset, analysis=link.analysis), request.detail
    )
    if not link.is_retimed:  # Then it lasts a whole number of samples.
        sketch = time_edits.change_duration(sketch, fresh.duration)
    tracks = {
        name: link.time_map.track_in_sketch(Track(track.times + link.offset, track.values), sketch.duration)
        for name, track in fresh.tracks.items()
    }
    link = replace(link, held=held_link(fresh)[1])
    matched = replace(fresh, duration=sketch.duration, tracks=tracks, markers=sketch.markers, recording=link)
    kept = {name: sketch.tracks[name] for name in request.locked.intersection(tracks)}
    yield Estimate(as_measured(matched).with_tracks(**kept), 1, notes + unsure)


def measure_again(request: MatchRequest, child: Child) -> Iterator[Estimate]:
    """Measure the span of a real voice anew, which takes back the edits of its tracks."""
    sketch, notes = child.call(measured_again, request.sketch, request.span, request.detail, request.locked)
    sound = held_link(request.sketch)[1].sound  # The child sends back a copy, which undo would keep.
    yield Estimate(_holding(sketch, replace(held_link(sketch)[1], sound=sound)), 1, notes)


def switch_to_real_voice(
    request: MatchRequest, child: Child, as_matched: Sketch | None
) -> Iterator[Estimate]:
    """Give the real voice to a sketch that only links to its recording, and keep its edits."""
    sketch, notes = child.call(with_recorded_voice, request.sketch, request.recording, as_matched)
    yield Estimate(sketch, 1, notes)


def switch_to_synthesis(request: MatchRequest, child: Child, voice: str) -> Iterator[Estimate]:
    """Give a real voice a synthetic one, whose amplitudes are fitted to the sound as it was edited."""
    rough = with_engines(request.sketch, DEFAULT_ENGINES["voice"])
    yield Estimate(with_engines(rough, voice), 0)
    fit = replace(request, sketch=rough, locked=frozenset(MEASURED_TRACKS))
    for estimate in _fitted(fit, render(request.sketch), child):
        yield Estimate(with_engines(estimate.sketch, voice), estimate.progress)


def _fitted(request: MatchRequest, sound: Sound, child: Child) -> Iterator[Estimate]:
    """Yield estimates of a synthetic sketch. A sound that it holds stays here, so that none copies it."""
    held = request.sketch.recording.held if request.sketch.recording else None
    arguments = _holding(request.sketch, None), request.span, sound, request.detail, request.locked
    for estimate in child.stream(match_recording.estimates_within, *arguments):
        yield replace(estimate, sketch=_holding(estimate.sketch, held))


def _holding(sketch: Sketch, held: HeldRecording | None) -> Sketch:
    return replace(sketch, recording=sketch.recording and replace(sketch.recording, held=held))


def _read(sketch: Sketch, recording: Recording | None) -> tuple[Sound, tuple[str, ...]]:
    assert sketch.recording
    assert recording
    start, end = sketch.recording.time_map.recording_span(0, sketch.duration)
    return recording.read_with_notes(start, end, sketch.recording.channel)
