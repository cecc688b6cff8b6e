"""What a user is told about a set's other sounds: cautions, and sentences for a methods section."""

from collections.abc import Iterator

from synthcore.stimuli.caution_types import Caution
from synthcore.stimuli.design import Design


def mixing_cautions(design: Design) -> Iterator[Caution]:
    yield from ()


def mixing_sentences(design: Design) -> list[str]:
    return []
