"""The report: one HTML file that holds its own pictures and sounds."""

import base64
import math
import shutil
import struct
import tempfile
import zlib
from collections import Counter
from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import Self

import numpy as np
from numpy.typing import NDArray

from synthcore.analysis.spectrum import SpectrogramSettings, spectrogram
from synthcore.formats import audio_writer
from synthcore.model.errors import counted, listed
from synthcore.model.literature import references_in
from synthcore.model.parameters import FORMANTS
from synthcore.model.sound import Sound
from synthcore.stimuli.caution_types import Caution
from synthcore.stimuli.cautions import review
from synthcore.stimuli.design import Design
from synthcore.stimuli.report.cues import plan_measurements
from synthcore.stimuli.report.measurement_plan import MAIN_FREQUENCIES, Cue
from synthcore.stimuli.report.methods_paragraph import MethodsParagraph
from synthcore.stimuli.report.stimulus import Stimulus
from synthcore.stimuli.report.summary import Summary, cue_title
from synthcore.stimuli.report.turning_points import SIGNS
from synthcore.stimuli.report.verdicts import CONFIRMED, MISS, UNSURE, Check
from synthcore.stimuli.report.verification import QUANTITIES, check_stimulus
from synthcore.stimuli.set_folder import REPORT_FILE
from synthcore.stimuli.sound_file import WrittenStimulus
from synthcore.stimuli.step_values import StepValues
from synthcore.stimuli.text_output import format_number, load_template, new_text_file
from synthcore.stimuli.titles import quoted_title

_MAX_MEDIA_BYTES = 40 * 2**20
"""Past this much, later rows go without picture and player, or a browser could not open the file."""
_SPECTROGRAM_PIXELS = (300, 130)


class Report:
    """A context manager that takes a set's stimuli one by one, and writes the page if all ends well.

    The design's cautions are worked out for the page unless `known_cautions` gives them.
    """

    def __init__(self, design: Design, folder: Path, known_cautions: Sequence[Caution] | None) -> None:
        self._known_cautions = known_cautions
        self._design, self._path, self._plan = design, folder / REPORT_FILE, plan_measurements(design)
        self._summary, self._methods = Summary(design, self._plan), MethodsParagraph(design)
        self._values = StepValues(design, self._plan)
        self._rows = tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace", newline="", dir=folder)  # noqa: SIM115
        self._media_left, self._count, self._missed = _MAX_MEDIA_BYTES, 0, 0
        self._verdicts: Counter[str] = Counter()
        ends = design.stimulus(0), design.stimulus(design.count - 1)
        highest = max(sketch.tracks[name].highest for sketch in ends for name in FORMANTS)
        self._settings = SpectrogramSettings(ceiling_hz=max(5000, 1000 * math.ceil(highest / 900)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._rows:
            if failure is None and self._count:
                self._write()

    def add(self, stored: WrittenStimulus) -> dict[str, str]:
        """Measure the samples that were written for a stimulus, and return its columns of the manifest."""
        index, source, written = stored.index, stored.source, stored.sound
        stimulus = Stimulus(self._design, self._plan, index, source.sketch, written, source.gain_db)
        checks = check_stimulus(stimulus, self._plan)
        verdicts = [check.verdict for check in checks.values()]
        self._summary.add(stimulus, checks)
        self._verdicts.update(verdicts)
        self._count += 1
        self._missed += MISS in verdicts
        self._methods.add(source.sketch)
        values = "".join(f"<br>{escape(text)}" for text in self._values.of(index, source.sketch))
        label = escape(self._design.label_of(index))
        about = f"<b>{stored.file_name}</b> {stored.side} {label}<small>{values}</small>"
        varied_first = sorted(checks, key=lambda cue: not cue.axes)
        cells = "".join(_check_html(cue, stimulus.time_of(cue.point), checks[cue]) for cue in varied_first)
        columns = about, self._media_html(written), f'<div class="checks">{cells}</div>'
        self._rows.write(f"<tr><td>{'</td><td>'.join(columns)}</td></tr>\n")
        return self._manifest_columns(stimulus, checks, 1000 * stored.start)

    def _manifest_columns(
        self, stimulus: Stimulus, checks: dict[Cue, Check], padding_ms: float
    ) -> dict[str, str]:
        """Return the measurements as columns of the manifest. Times are those of the padded file."""
        columns = {"measured_at_ms": format_number(1000 * stimulus.time_of(self._plan.main) + padding_ms, 1)}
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

    def _media_html(self, sound: Sound) -> str:
        if self._media_left <= 0:
            return "<small>Left out, to keep this file small</small>"
        picture = _encode_png(
            255 - spectrogram(sound, 0, sound.duration, _SPECTROGRAM_PIXELS, self._settings)[::-1]
        )
        audio = audio_writer.encode(sound.samples[:, None], sound.rate, "wav16")[0]
        self._media_left -= len(picture) + len(audio)
        return (
            f'<img alt="Spectrogram" src="{_data_url("image/png", picture)}">'
            f"<small>0 to {sound.duration * 1000:.0f} ms, 0 to {self._settings.ceiling_hz:.0f} Hz</small>"
            f'<audio controls preload="none" src="{_data_url("audio/wav", audio)}"></audio>'
        )

    def _write(self) -> None:
        head, tail = load_template("report.html").template.split("$rows")
        paragraph = self._methods.paragraph()
        cautions = review(self._design) if self._known_cautions is None else self._known_cautions
        facts = {
            "title": escape(self._design.name),
            "verdict": self._verdict_html(),
            "cautions": "".join(map(_caution_html, cautions)),
            "plots": self._summary.html(),
            "methods": escape(paragraph),
            "references": "".join(f"<li>{escape(text)}</li>" for text in references_in(paragraph)),
        }
        self._rows.seek(0)
        with new_text_file(self._path) as file:
            file.write(Template(head).substitute(facts))
            shutil.copyfileobj(self._rows, file)
            file.write(tail)

    def _verdict_html(self) -> str:
        confirmed, unsure = self._verdicts[CONFIRMED], self._verdicts[UNSURE]
        total = counted(confirmed + unsure + self._verdicts[MISS], "value")
        misses = (
            f'<b class="miss">{self._missed} of {self._count} have a miss.</b>'
            if self._missed
            else "No measurement misses."
        )
        rest = f"; {unsure} could not be measured" * bool(unsure)
        axes = [axis for axis, dimension in enumerate(self._design.dimensions) if dimension.edits_sketch]
        followed = {axis for cue in self._plan.cues for axis in cue.axes}
        others = listed([quoted_title(self._design, axis) for axis in axes if axis not in followed])
        unfollowed = f" <b>No measurement follows what {escape(others)} varies.</b>" * bool(others)
        return f"{misses} The sounds confirm {confirmed} of {total}{rest}.{unfollowed}"


def _caution_html(caution: Caution) -> str:
    text = escape(caution.text[0].upper() + caution.text[1:])
    if caution.spoils:
        return f'<li class="spoils"><b>The sounds are not what the set says.</b> {text}.</li>'
    return f"<li>{text}.</li>"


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
