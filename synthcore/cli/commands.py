"""One function a command. Its docstring is its help."""

import json
import sys
from pathlib import Path
from typing import Any

from synthcore.engines import rendering
from synthcore.formats import files
from synthcore.model.errors import ClippingError
from synthcore.model.parameters import PARAMETERS
from synthcore.model.sound import amplified, decibels, fitting_gain_db


def render(
    source: Path, output: Path, seed: int | None, rate: int | None, part: str | None, gain: float, fit: bool
) -> None:
    """Synthesise a sketch into a 16-bit WAV."""
    sound = rendering.render(_read(source).sketch, seed=seed, rate=rate, part=part)
    try:
        applied_db = files.save_sound(amplified(sound, gain), output, fit=fit)
    except ClippingError as error:
        remedy = f"use --gain={gain + error.gain_db:.2f} instead" if gain else "--fit applies it"
        raise ClippingError(f"{error} ({remedy})", error.gain_db) from None
    if applied_db:
        _tell(output, (f"a gain of {applied_db:.2f} dB was applied, so that the sound does not clip",))


def convert(source: Path, output: Path, bare: bool) -> None:
    """Write a sketch in the format that OUT's extension names."""
    _tell(output, files.write(_read(source).sketch, output, bare=bare))


def info(source: Path, as_json: bool) -> None:
    """Say what a file holds."""
    facts = _facts(_read(source))
    print(json.dumps(facts, indent=2) if as_json else _as_text(source, facts))


def _read(path: Path) -> files.Opened:
    opened = files.read(path)
    _tell(path, opened.notes)
    return opened


def _tell(path: Path, notes: tuple[str, ...]) -> None:
    for note in notes:
        print(f"synthcore: note: {path}: {note}", file=sys.stderr)


def _facts(opened: files.Opened) -> dict[str, Any]:
    sketch = opened.sketch
    sound = rendering.render(sketch)
    return {
        "type": opened.kind,
        "duration": sketch.duration,
        "rate": sketch.rate,
        "timing": sketch.timing,
        "seed": sketch.seed,
        "peak": round(sound.peak, 6),
        "clips": sound.clips,
        "fitting_gain_db": fitting_gain_db(sound),
        "markers": [{"time": marker.time, "name": marker.name} for marker in sketch.markers],
        "tracks": {
            name: {"points": len(track), "min": track.lowest, "max": track.highest}
            for name, track in sketch.tracks.items()
        },
    }


def _as_text(path: Path, facts: dict[str, Any]) -> str:
    level = f"peak {decibels(facts['peak']):+.2f} dB re full scale" if facts["peak"] else "silent"
    if facts["clips"]:
        level += f": it clips, and a gain of {facts['fitting_gain_db']:.2f} dB would fit"
    lines = [
        f"{path}: a {facts['type']} of {facts['duration'] * 1000:.10g} ms",
        f"rate {facts['rate']} Hz, timing {facts['timing']}, seed {facts['seed']}",
        level,
        *(f"marker {marker['name']!r} at {marker['time'] * 1000:.10g} ms" for marker in facts["markers"]),
        f"{'track':<5} {'points':>7} {'lowest':>10} {'highest':>10}",
    ]
    for name, track in facts["tracks"].items():
        line = (
            f"{name:<5} {track['points']:>7} {track['min']:>10g} {track['max']:>10g} {PARAMETERS[name].unit}"
        )
        lines.append(line.rstrip())
    return "\n".join(lines)
