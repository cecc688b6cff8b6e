"""Moving a set's steps so that a listener's boundary lies in their middle."""

from synthcore.model.errors import SynthError
from synthcore.stimuli.design import Design
from synthcore.stimuli.remedies import Edited, with_steps_between

_LEAST_REACH = 0.5
"""Centred steps reach at least this many of the old steps to each side."""


def centred(design: Design, position: float) -> Edited:
    """Return the design with the middle of its main axis at `position`, in steps from 0, and notes.

    The steps keep their spacing. Where such steps cannot be made, they come closer and stop at the old end.
    """
    if not design.dimensions:
        raise SynthError("the set has no steps to centre")
    last = design.shape[design.main_axis] - 1
    try:
        return _around(design, position, last / 2), ()
    except SynthError as error:
        if (reach := min(position, last - position)) < _LEAST_REACH:
            raise SynthError(
                f"the boundary lies too near an end of the steps to centre them: {error}"
            ) from None
        return _around(design, position, reach), (
            f"the steps are now closer together, because at their old spacing {error}",
        )


def _around(design: Design, position: float, reach: float) -> Design:
    axis = design.main_axis
    moved, _ = with_steps_between(design, axis, position - reach, position + reach)
    for index in moved.samples_along(axis):
        moved.stimulus(index)  # It raises `SynthError` for a step that cannot be made.
    return moved
