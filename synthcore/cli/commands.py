"""One function a command. Its docstring is its help."""

import json
import sys
from pathlib import Path

from synthcore.cli import describing
from synthcore.engines import rendering
from synthcore.formats import contents, files
from synthcore.model.errors import ClippingError
from synthcore.model.sketch import Sketch
from synthcore.model.sound import amplified


def render(
    source: Path, output: Path, seed: int | None, rate: int | None, part: str | None, gain: float, fit: bool
) -> None:
    """Synthesise a sketch into a 16-bit WAV."""
    sound = rendering.render(_read(source), seed=seed, rate=rate, part=part)
    try:
        applied_db = files.save_sound(amplified(sound, gain), output, fit=fit)
    except ClippingError as error:
        remedy = f"use --gain={gain + error.gain_db:.2f} instead" if gain else "--fit applies it"
        raise ClippingError(f"{error} ({remedy})", error.gain_db) from None
    if applied_db:
        _tell(output, (f"a gain of {applied_db:.2f} dB was applied, so that the sound does not clip",))


def convert(source: Path, output: Path, bare: bool) -> None:
    """Write a sketch in the format that OUT's extension names."""
    _tell(output, files.write(_read(source), output, bare=bare))


def info(source: Path, as_json: bool) -> None:
    """Say what a file holds."""
    found = contents.read(source)
    _tell(source, found.notes)
    facts = describing.facts_of(found)
    print(json.dumps(facts, indent=2) if as_json else describing.as_text(source, facts))


def _read(path: Path) -> Sketch:
    sketch, notes = contents.read(path).as_sketch()
    _tell(path, notes)
    return sketch


def _tell(path: Path, notes: tuple[str, ...]) -> None:
    for note in notes:
        print(f"synthcore: note: {path}: {note}", file=sys.stderr)
