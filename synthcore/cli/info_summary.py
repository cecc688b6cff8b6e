"""The summary that `synthcore info` gives of each kind of file, as JSON values and as text."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from synthcore.engines.rendering import render
from synthcore.formats.file_contents import FileContents
from synthcore.formats.recording import Recording
from synthcore.model.engines import VOICES
from synthcore.model.errors import counted
from synthcore.model.held_recording import HeldRecording
from synthcore.model.parameters import ALL_PARAMETERS
from synthcore.model.reference import Contour, PraatObject, Tier
from synthcore.model.settings import SETTINGS
from synthcore.model.sketch import Sketch
from synthcore.model.sound import decibels, fitting_gain_db
from synthcore.model.time_map import TimeMap
from synthcore.model.track import round_time
from synthcore.stimuli.cautions import find_cautions
from synthcore.stimuli.design import Design

Summary = dict[str, Any]


def summarise_file(found: FileContents) -> Summary:
    """Return what a file holds, as values that can be written as JSON."""
    summary: Summary = {"type": found.kind}
    if found.sketch:
        summary |= _summarise_sketch(found.sketch)
    if found.recording:
        summary |= _summarise_recording(found.recording)
    if found.kind == "praat":
        summary |= {
            "objects": list(map(_summarise_object, found.objects)),
            "useless": found.why_unusable or None,
        }
    return summary | {"notes": list(found.notes)}


def summarise_design(design: Design) -> Summary:
    """Return a design's size and dimensions, as values that can be written as JSON."""
    names = design.columns
    dimensions = [
        {"name": names[axis], "steps": each.count, "description": each.describe(design.sketch)}
        | ({"varies_with": names[design.leader_of(axis)]} if each.covaries else {})
        for axis, each in enumerate(design.dimensions)
    ]
    summary = {"type": "design", "name": design.name, "sounds": design.file_count, "rate": design.rate}
    return summary | {"dimensions": dimensions, "notes": list(find_cautions(design))}


def _summarise_sketch(sketch: Sketch) -> Summary:
    sound, link = render(sketch), sketch.recording
    return {
        "duration": sketch.duration,
        "rate": sketch.rate,
        "timing": sketch.timing,
        "seed": sketch.seed,
        "voice": sketch.voice,
        "noise": sketch.noise,
        **{name: getattr(sketch, name) for name in SETTINGS},
        "peak": round(sound.peak, 6),
        "clips": sound.clips,
        "fitting_gain_db": fitting_gain_db(sound),
        "markers": [{"time": marker.time, "name": marker.name} for marker in sketch.markers],
        "recording": {"sound": str(link.sound), "offset": link.offset} if link and link.sound else None,
        "held_audio": _summarise_held(link.held) if link and link.held else None,
        "time_map": _summarise_time_map(link.time_map, sketch.duration) if link and link.is_retimed else None,
        "tracks": {
            name: _summarise_contour(Contour(track.times, track.values))
            for name, track in sketch.tracks.items()
        },
    }


def _summarise_held(held: HeldRecording) -> Summary:
    return {"start": held.start, "duration": held.sound.duration, "rate": held.sound.rate}


def _summarise_time_map(time_map: TimeMap, duration: float) -> Summary:
    line = time_map.over(duration)
    return {"sketch": line.times.tolist(), "recording": round_time(line.values).tolist()}


def _summarise_recording(recording: Recording) -> Summary:
    names = "start", "duration", "rate", "channels"
    return {"format": recording.kind} | {name: getattr(recording, name) for name in names}


def _summarise_object(found: PraatObject) -> Summary:
    return {
        "class": found.kind,
        "name": found.name,
        "start": found.start,
        "end": found.end,
        "tracks": {name: _summarise_contour(contour.defined) for name, contour in found.contours.items()},
        "tiers": list(map(_summarise_tier, found.tiers)),
    }


def _summarise_contour(contour: Contour) -> Summary:
    low, high = (float(extreme(contour.values, default="nan")) for extreme in (min, max))
    return {"points": len(contour.times)} | ({"min": low, "max": high} if len(contour.times) else {})


def _summarise_tier(tier: Tier) -> Summary:
    labels = [label for label in tier.labels if label.strip()]
    kind = "intervals" if tier.has_intervals else "points"
    return {"name": tier.name, "kind": kind, "count": len(tier.labels), "labels": labels}


def format_summary(path: Path, summary: Summary) -> str:
    """Return a summary as lines for a person to read."""
    lines = _sketch_lines(summary) if "tracks" in summary else []
    if "dimensions" in summary:
        lines.append(
            f"a design {summary['name']!r} for {counted(summary['sounds'], 'sound')} at {summary['rate']} Hz"
        )
        for dimension in summary["dimensions"]:
            together = " It varies together with the one above, and adds no sounds."
            lines.append(f"  {dimension['description']}{together * ('varies_with' in dimension)}")
    if "channels" in summary:
        channels = "mono" if summary["channels"] == 1 else f"{summary['channels']} channels"
        start = f", from {summary['start']:g} s" if summary["start"] else ""
        form = f"{summary['format']}, {summary['rate']} Hz, {channels}"
        lines.append(f"a recording of {summary['duration']:.3f} s{start}: {form}")
    for found in summary.get("objects", ()):
        lines += _object_lines(found)
    return f"{path}: " + "\n".join([*lines, summary["useless"]] if summary.get("useless") else lines)


def _sketch_lines(summary: Summary) -> list[str]:
    level = f"peak {decibels(summary['peak']):+.2f} dB re full scale" if summary["peak"] else "silent"
    if summary["clips"]:
        level += f": it clips, and a gain of {summary['fitting_gain_db']:.2f} dB would fit"
    engines = ("voice",) if VOICES[summary["voice"]].plays_recording else ("voice", "noise")
    changed = [name for name, setting in SETTINGS.items() if summary[name] != setting.default]
    kind = "Klatt parameter file" if summary["type"] == "klatt" else summary["type"]
    return [
        f"a {kind} of {summary['duration'] * 1000:.10g} ms",
        f"rate {summary['rate']} Hz, timing {summary['timing']}, seed {summary['seed']}",
        ", ".join(f"{name} {summary[name]}" for name in (*engines, *changed)),
        level,
        *_link_lines(summary),
        *(f"marker {marker['name']!r} at {marker['time'] * 1000:.10g} ms" for marker in summary["markers"]),
        *_track_lines(summary["tracks"]),
    ]


def _link_lines(summary: Summary) -> Iterator[str]:
    if link := summary["recording"]:
        yield f"traced over {link['sound']} from {link['offset']:g} s"
    if held := summary["held_audio"]:
        yield f"holds {held['duration']:g} s of audio from {held['start']:g} s, at {held['rate']} Hz"
    if time_map := summary["time_map"]:
        start, *_, end = time_map["recording"]
        yield f"its time is edited, and covers {start:g} to {end:g} s of the recording"


def _object_lines(found: Summary) -> list[str]:
    name = f" {found['name']!r}" if found["name"] else ""
    span = f" from {found['start'] + 0:g} to {found['end']:g} s" if found["end"] else ""
    what = found["class"] if " " in found["class"] else f"Praat {found['class']}"
    lines = [
        f"{'' if what.endswith('labels') else 'an ' if what[0] == 'i' else 'a '}{what}{name}{span}",
        *_track_lines(found["tracks"]),
    ]
    for tier in found["tiers"]:
        labels = " ".join(map(repr, tier["labels"][:8])) + " ..." * (len(tier["labels"]) > 8)
        lines.append(f"  tier {tier['name']!r}, {tier['count']} {tier['kind']}: {labels or 'no labels'}")
    return lines


def _track_lines(tracks: Summary) -> list[str]:
    width = max([5, *map(len, tracks)])
    lines = [f"  {'track':<{width}} {'points':>7} {'lowest':>10} {'highest':>10}"] if tracks else []
    for name, track in tracks.items():
        extremes = f"{track['min']:>10g} {track['max']:>10g}" if track["points"] else ""
        unit = ALL_PARAMETERS[name].unit if name in ALL_PARAMETERS and extremes else ""
        lines.append(f"  {name:<{width}} {track['points']:>7} {extremes} {unit}".rstrip())
    return lines
