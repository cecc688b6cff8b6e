"""What a user is told about a set's sequence: cautions, and sentences for a methods section."""

from collections.abc import Iterator

from synthcore.stimuli.caution_types import Caution
from synthcore.stimuli.design import Design


def sequence_cautions(design: Design) -> Iterator[Caution]:
    yield from ()


def sequence_sentences(design: Design) -> list[str]:
    return []
