"""The report: one HTML file that holds its own pictures and sounds."""

import base64
import math
import shutil
import struct
import tempfile
import zlib
from html import escape
from pathlib import Path
from string import Template
from typing import Self

import numpy as np
from numpy.typing import NDArray

from synthcore.analysis.spectrum import SpectrogramSettings, spectrogram
from synthcore.formats import wav
from synthcore.model.parameters import FORMANTS
from synthcore.model.sound import Sound
from synthcore.stimuli import checking, methods
from synthcore.stimuli.design import Design
from synthcore.stimuli.folder import REPORT
from synthcore.stimuli.text import new_text_file, number, template

_MEDIA_BYTES = 40 * 2**20
"""Past this much, later rows go without picture and player, or a browser could not open the file."""
_PICTURE = (300, 130)


class Report:
    def __init__(self, design: Design, folder: Path) -> None:
        self._design, self._path = design, folder / REPORT
        self._rows = tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace", newline="", dir=folder)  # noqa: SIM115
        self._media_left, self._count, self._missed = _MEDIA_BYTES, 0, 0
        self._durations = math.inf, 0.0
        ends = design.stimulus(0), design.stimulus(design.count - 1)
        highest = max(sketch.tracks[name].highest for sketch in ends for name in FORMANTS)
        self._settings = SpectrogramSettings(ceiling_hz=max(5000, 1000 * math.ceil(highest / 900)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._rows:
            if failure is None and self._count:
                self._write()

    def add(
        self, file_name: str, side: str, index: int, sound: Sound, checks: dict[str, checking.Check]
    ) -> None:
        self._count += 1
        self._missed += any(check.misses(name) for name, check in checks.items())
        self._durations = min(self._durations[0], sound.duration), max(self._durations[1], sound.duration)
        values = "".join(
            f"<br>{column} {number(value, 3)}" for column, value in self._design.values_of(index).items()
        )
        about = f"<b>{file_name}</b> {side} {escape(self._design.label_of(index))}<small>{values}</small>"
        cells = "".join(_cell(name, check) for name, check in checks.items())
        self._rows.write(f"<tr><td>{about}</td><td>{self._media(sound)}</td>{cells}</tr>\n")

    def _media(self, sound: Sound) -> str:
        if self._media_left <= 0:
            return "<small>Left out, to keep this file small</small>"
        picture = _png(255 - spectrogram(sound, 0, sound.duration, _PICTURE, self._settings)[::-1])
        audio = wav.encoded(sound.samples[:, None], sound.rate, "wav16")[0]
        self._media_left -= len(picture) + len(audio)
        return (
            f'<img alt="Spectrogram" src="{_inline("image/png", picture)}">'
            f"<small>0 to {sound.duration * 1000:.0f} ms, 0 to {self._settings.ceiling_hz:.0f} Hz</small>"
            f'<audio controls preload="none" src="{_inline("audio/wav", audio)}"></audio>'
        )

    def _write(self) -> None:
        verdict = (
            f"{self._missed} of {self._count} have a miss." if self._missed else "No measurement misses."
        )
        head, tail = template("report.html").template.split("$rows")
        facts = {
            "title": escape(self._design.name),
            "methods": escape(methods.paragraph(self._design, self._durations)),
            "verdict": verdict,
        }
        self._rows.seek(0)
        with new_text_file(self._path) as file:
            file.write(Template(head).substitute(facts))
            shutil.copyfileobj(self._rows, file)
            file.write(tail)


def _cell(name: str, check: checking.Check) -> str:
    if check.intended is None:
        return "<td>–</td>"
    intended, measured = (
        number(value, int(name in ("F0", "onset"))) for value in (check.intended, check.measured)
    )
    flag = (' class="miss"', " miss") if check.misses(name) else ("", "")
    return f"<td{flag[0]}>{intended}<br><b>{measured or 'none'}{flag[1]}</b></td>"


def _inline(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def _png(grey: NDArray[np.uint8]) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = struct.pack(">2I5B", grey.shape[1], grey.shape[0], 8, 0, 0, 0, 0)
    rows = np.pad(grey, ((0, 0), (1, 0))).tobytes()  # Each row starts with its filter: none.
    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", header)
        + chunk(b"IDAT", zlib.compress(rows))
        + chunk(b"IEND", b"")
    )
