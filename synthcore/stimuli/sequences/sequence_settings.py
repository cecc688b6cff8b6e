"""The settings of a sequence."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from synthcore.stimuli.type_validation import TypeChecked

if TYPE_CHECKING:
    from synthcore.stimuli.design import Design


@dataclass(frozen=True, kw_only=True)
class SoundSequence(TypeChecked):
    def check_for(self, design: "Design") -> None:
        """Raise `SynthError` if the sequence cannot be made of this design's sounds."""
