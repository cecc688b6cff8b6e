"""Reading result files, whichever program wrote them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from synthcore.model.errors import SynthError
from synthcore.stimuli.design import Design
from synthcore.stimuli.pilot.responses import Response

SUFFIXES = (".csv", ".tsv", ".txt", ".ResultsMFC", ".Table", ".Collection")


@dataclass(frozen=True)
class Results:
    """The answers in some files, the design whose sounds they concern, and notes for the user."""

    design: Design
    responses: tuple[Response, ...]
    notes: tuple[str, ...]


def read_results(paths: Sequence[Path], design: Design | None) -> Results:
    """Return the answers in these files.

    They concern the exported design in the files' folder or the one above it, and else `design`.
    """
    raise SynthError("result files cannot be read")
