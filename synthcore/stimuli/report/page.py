"""The report: one HTML file that holds its own pictures and sounds."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import Self

from synthcore.model.errors import counted, listed
from synthcore.model.literature import references_in
from synthcore.stimuli.caution_types import Caution
from synthcore.stimuli.cautions import review
from synthcore.stimuli.design import Design
from synthcore.stimuli.report.entries import Entry
from synthcore.stimuli.report.measurement_plan import Plan
from synthcore.stimuli.report.methods_paragraph import MethodsParagraph
from synthcore.stimuli.report.summary import Summary
from synthcore.stimuli.report.verdicts import CONFIRMED, MISS, UNSURE
from synthcore.stimuli.set_folder import REPORT_FILE
from synthcore.stimuli.text_output import load_template, new_text_file
from synthcore.stimuli.titles import quoted_title

_MAX_MEDIA_BYTES = 40 * 2**20
"""Past this much, later rows go without picture and player, or a browser could not open the file."""


class Report:
    """A context manager that takes the entries of a set in order, and writes the page if all ends well.

    The design's cautions are worked out for the page unless `known_cautions` gives them.
    """

    def __init__(
        self, design: Design, plan: Plan, folder: Path, known_cautions: Sequence[Caution] | None
    ) -> None:
        self._known_cautions = known_cautions
        self._design, self._path, self._plan = design, folder / REPORT_FILE, plan
        self._summary, self._methods = Summary(design, self._plan), MethodsParagraph(design)
        self._rows = tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace", newline="", dir=folder)  # noqa: SIM115
        self._media_left, self._count, self._missed = _MAX_MEDIA_BYTES, 0, 0
        self._verdicts: Counter[str] = Counter()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._rows:
            if failure is None and self._count:
                self._write()

    @property
    def takes_media(self) -> bool:
        """Whether the next entry's picture and player would be shown. Once false, it stays so."""
        return self._media_left > 0

    def add(self, entry: Entry) -> None:
        verdicts = [check.verdict for check in entry.observation.checks.values()]
        self._summary.add(entry.observation)
        self._verdicts.update(verdicts)
        self._count += 1
        self._missed += MISS in verdicts
        self._methods.add(entry.sketch)
        media = "<small>Left out, to keep this file small</small>"
        if entry.media and self.takes_media:
            media, self._media_left = entry.media.html, self._media_left - entry.media.size_bytes
        self._rows.write(
            f"<tr><td>{entry.about_html}</td><td>{media}</td><td>{entry.checks_html}</td></tr>\n"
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
