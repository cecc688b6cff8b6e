"""What a voice and a noise are given to make a stretch of sound, and share while they do."""

from collections.abc import Callable
from functools import cached_property

from synthcore.engines.glottis import Flow, Glottis
from synthcore.engines.pieces import COUNT, Line, Pieces
from synthcore.engines.sinusoids import Formants
from synthcore.model.parameters import FORMANTS, NOISE_WIDTHS, share_of
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Samples

VOICE_FORMANTS = (*FORMANTS, *map(share_of, FORMANTS))


def width_tracks(sketch: Sketch) -> tuple[str, ...]:
    """One for each formant, or the one that serves them all."""
    return NOISE_WIDTHS if sketch.tracks.keys() & NOISE_WIDTHS else ("Pn",)


class Span:
    def __init__(self, sketch: Sketch, pieces: Pieces, glottis: Glottis) -> None:
        self.sketch, self.pieces, self.glottis = sketch, pieces, glottis
        self._sinusoids: tuple[tuple[str, ...], Formants] | None = None

    def lines(self, names: tuple[str, ...]) -> Line:
        """One row a track. For an absent one, the shared track serves."""
        return self.pieces.lines(tuple(map(self.sketch.serving, names)))

    def each(self, *names: str) -> list[Line]:
        lines = self.lines(names)
        return [lines[row] for row in range(len(names))]

    def sinusoids(self, names: tuple[str, ...]) -> Formants:
        """Of five frequencies and their amplitudes. Asking for others ends their use."""
        if self._sinusoids is None or self._sinusoids[0] != names:
            lines = self.pieces.lines(names)
            self._sinusoids = names, Formants(self.pieces, lines[:COUNT], lines[COUNT:])
        return self._sinusoids[1]

    @cached_property
    def flow(self) -> Flow:
        return self.glottis.flow(self.pieces)


Component = Callable[[Span], Samples]
"""Called for one span after the other, it gives their samples in pieces."""
