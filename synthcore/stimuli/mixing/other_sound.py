"""A sound that each file of a set holds besides its stimulus."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from synthcore.stimuli.type_validation import TypeChecked

if TYPE_CHECKING:
    from synthcore.stimuli.design import Design


@dataclass(frozen=True, kw_only=True)
class OtherSound(TypeChecked):
    pass


def check_other_sounds(design: "Design") -> None:
    """Raise `SynthError` if the design's other sounds do not fit its dimensions or its audio settings."""
