"""Measuring one stimulus for the report, and making its row of the page and its columns of the manifest."""

import base64
import math
import struct
import zlib
from dataclasses import dataclass
from functools import cached_property
from html import escape

import numpy as np
from numpy.typing import NDArray

from synthcore.analysis.spectrum import SpectrogramSettings, spectrogram
from synthcore.formats import audio_writer
from synthcore.model.parameters import FORMANTS
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound
from synthcore.stimuli.design import Design
from synthcore.stimuli.report.cues import plan_measurements
from synthcore.stimuli.report.measurement_plan import MAIN_FREQUENCIES, Cue
from synthcore.stimuli.report.stimulus import Stimulus
from synthcore.stimuli.report.summary import Observation, cue_title, observe
from synthcore.stimuli.report.turning_points import SIGNS
from synthcore.stimuli.report.verdicts import CONFIRMED, MISS, UNSURE, Check
from synthcore.stimuli.report.verification import QUANTITIES, check_stimulus
from synthcore.stimuli.sound_file import WrittenStimulus
from synthcore.stimuli.step_values import StepValues
from synthcore.stimuli.text_output import format_number

_SPECTROGRAM_PIXELS = (300, 130)


@dataclass(frozen=True)
class Media:
    """A stimulus's spectrogram and player, and the size of their data before it became text."""

    html: str
    size_bytes: int


@dataclass(frozen=True)
class Entry:
    """All that the report says of one stimulus. `columns` are its measurements for the manifest."""

    sketch: Sketch
    observation: Observation
    about_html: str
    media: Media | None
    checks_html: str
    columns: dict[str, str]


class EntryMaker:
    """The slow part of a report. No entry depends on another, so a copy in any process can make it."""

    def __init__(self, design: Design) -> None:
        self._design, self.plan = design, plan_measurements(design)
        ends = design.stimulus(0), design.stimulus(design.count - 1)
        highest = max(sketch.tracks[name].highest for sketch in ends for name in FORMANTS)
        self._settings = SpectrogramSettings(ceiling_hz=max(5000, 1000 * math.ceil(highest / 900)))

    def __getstate__(self) -> dict[str, object]:
        """Leave out the step values, which hold functions that cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "_values"}

    @cached_property
    def _values(self) -> StepValues:
        return StepValues(self._design, self.plan)

    def entry(self, stored: WrittenStimulus, *, with_media: bool) -> Entry:
        """Measure the samples that were written for a stimulus."""
        index, source, written = stored.index, stored.source, stored.sound
        stimulus = Stimulus(self._design, self.plan, index, source.sketch, written, source.gain_db)
        checks = check_stimulus(stimulus, self.plan)
        values = "".join(f"<br>{escape(text)}" for text in self._values.of(index, source.sketch))
        label = escape(self._design.label_of(index))
        varied_first = sorted(checks, key=lambda cue: not cue.axes)
        cells = "".join(_check_html(cue, stimulus.time_of(cue.point), checks[cue]) for cue in varied_first)
        return Entry(
            source.sketch,
            observe(stimulus, checks),
            f"<b>{stored.file_name}</b> {stored.side} {label}<small>{values}</small>",
            self._media(written) if with_media else None,
            f'<div class="checks">{cells}</div>',
            self._manifest_columns(stimulus, checks, 1000 * stored.start),
        )

    def _manifest_columns(
        self, stimulus: Stimulus, checks: dict[Cue, Check], padding_ms: float
    ) -> dict[str, str]:
        """Return the measurements as columns of the manifest. Times are those of the padded file."""
        columns = {"measured_at_ms": format_number(1000 * stimulus.time_of(self.plan.main) + padding_ms, 1)}
        for cue, check in checks.items():
            quantity, is_onset = QUANTITIES[cue.quantity], cue.quantity == "onset"
            offset = padding_ms * (is_onset or cue.quantity in SIGNS)
            name = f"{'voice_onset' if is_onset else cue.name}_{quantity.unit.lower()}"
            if quantity.is_at_a_point and cue.name not in MAIN_FREQUENCIES:
                columns[f"{cue.name}_at_ms"] = format_number(
                    1000 * stimulus.time_of(cue.point) + padding_ms, 1
                )
            for kind, value in (("intended", check.intended), ("measured", check.measured)):
                columns[f"{kind}_{name}"] = format_number(value if value is None else value + offset, 2)
        for column, verdict in (("misses", MISS), ("unsure", UNSURE)):
            columns[column] = " ".join(cue.name for cue, check in checks.items() if check.verdict == verdict)
        return columns

    def _media(self, sound: Sound) -> Media:
        picture = _encode_png(
            255 - spectrogram(sound, 0, sound.duration, _SPECTROGRAM_PIXELS, self._settings)[::-1]
        )
        audio = audio_writer.encode(sound.samples[:, None], sound.rate, "wav16")[0]
        html = (
            f'<img alt="Spectrogram" src="{_data_url("image/png", picture)}">'
            f"<small>0 to {sound.duration * 1000:.0f} ms, 0 to {self._settings.ceiling_hz:.0f} Hz</small>"
            f'<audio controls preload="none" src="{_data_url("audio/wav", audio)}"></audio>'
        )
        return Media(html, len(picture) + len(audio))


def _check_html(cue: Cue, time: float, check: Check) -> str:
    if check.intended is None:
        return ""
    intended, measured = (
        format_number(value, QUANTITIES[cue.quantity].decimals) for value in (check.intended, check.measured)
    )
    reading = f"{measured} {QUANTITIES[cue.quantity].unit}"
    result = {
        CONFIRMED: reading,
        MISS: f"{reading} miss",
        UNSURE: f"{reading}?" if measured else "not measured",
    }
    return (
        f'<div class="{check.verdict}{" varied" * bool(cue.axes)}">'
        f"<small>{cue_title(cue, (time, time))}</small>{intended} → <b>{result[check.verdict]}</b></div>"
    )


def _data_url(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def _encode_png(grey: NDArray[np.uint8]) -> bytes:
    """Return a PNG file of grey values in the shape (rows, columns)."""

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
