"""How the stimuli of a set are arranged in rows and columns, and what heads each of them."""

from collections.abc import Iterator, Sequence

import numpy as np

from synthcore.stimuli.design import Design


def summarise(texts: Sequence[str]) -> str:
    """Return one value's texts as one. A number in which they differ becomes a range: "F2 1800–1810 Hz"."""
    words = []
    for found in map(set, zip(*map(str.split, texts), strict=False)):
        ordered = sorted(found, key=_as_number)
        words.append(
            (" to " if _as_number(ordered[0]) < 0 else "–").join(dict.fromkeys([ordered[0], ordered[-1]]))
        )
    return " ".join(words)


def _as_number(word: str) -> float:
    try:
        return float(word.replace(",", "").replace("−", "-"))
    except ValueError:
        return 0.0


class StepTable:
    """The dimension that listeners judge runs across. Each combination of the others and a token is a row."""

    def __init__(self, design: Design) -> None:
        self.design, self.across = design, design.main_axis
        self._row_axes = [axis for axis in range(len(design.shape)) if axis != self.across]
        self.columns = design.shape[self.across]
        self.rows = design.count // self.columns

    def index_at(self, row: int, column: int) -> int:
        steps = list(np.unravel_index(row, self._row_shape)) if self._row_axes else []
        steps.insert(self.across, np.intp(column))
        return self.design.index_of(list(map(int, steps)))

    def place_of(self, index: int) -> tuple[int, int]:
        """Return a stimulus's row and column."""
        steps = list(map(int, np.unravel_index(index, self.design.shape)))
        column = steps.pop(self.across)
        return int(np.ravel_multi_index(tuple(steps), self._row_shape)) if steps else 0, column

    def in_reading_order(self) -> Iterator[int]:
        return (self.index_at(row, column) for row in range(self.rows) for column in range(self.columns))

    def column_label(self, column: int) -> str:
        """Return the name of the end at which a column lies, or "" between the ends."""
        axes = self.design.group_of(self.across) if self.design.dimensions else []
        return " ".join(filter(None, (self.design.dimensions[axis].label_at(column) for axis in axes)))

    def row_labels(self, row: int) -> list[str]:
        """Return the names of the ends at which a row lies, and its token if there are several."""
        steps = self.design.steps_of(self.index_at(row, 0))
        token = [f"token {steps[-1] + 1}"] * (self.design.tokens > 1 and bool(self.design.dimensions))
        axes = (axis for axis in range(len(steps) - 1) if self.design.leader_of(axis) != self.across)
        return [*filter(None, (self.design.dimensions[axis].label_at(steps[axis]) for axis in axes)), *token]

    @property
    def _row_shape(self) -> list[int]:
        return [self.design.shape[axis] for axis in self._row_axes]
