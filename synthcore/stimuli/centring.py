"""Moving a set's steps so that a listener's boundary lies in their middle."""

from synthcore.model.errors import SynthError
from synthcore.stimuli.design import Design


def centred(design: Design, position: float) -> tuple[Design, tuple[str, ...]]:
    """Return the design with the middle of its main axis at `position`, in steps from 0, and notes."""
    raise SynthError("the steps cannot be centred")
