"""The settings of a set's listening tasks, and of the programs that run them."""

from dataclasses import dataclass

from synthcore.model.errors import SynthError
from synthcore.model.limits import validate_choice
from synthcore.stimuli.type_validation import TypeChecked

TASKS = {"identification": "Identification", "ax": "AX", "abx": "ABX"}
PROGRAMS = {"praat": "Praat", "psychopy": "PsychoPy", "jspsych": "jsPsych"}
"""Each of these tables gives the title of every choice, by its name in a design."""


@dataclass(frozen=True, kw_only=True)
class Experiment(TypeChecked):
    """The experiment files to write.

    AX and ABX pair stimuli that lie `distance` steps apart on the design's main axis. `gap` is in seconds.
    """

    programs: tuple[str, ...] = ()
    tasks: tuple[str, ...] = ("identification",)
    repetitions: int = 5
    distance: int = 2
    gap: float = 0.5

    def check(self) -> None:
        for what, chosen, choices in (("program", self.programs, PROGRAMS), ("task", self.tasks, TASKS)):
            for name in chosen:
                validate_choice(f"a {what}", name, choices)
        if not (1 <= self.repetitions <= 1000 and self.distance >= 1 and 0 <= self.gap <= 60):
            raise SynthError("repetitions must be 1 to 1000, the distance 1 or more, and the gap 0 to 60 s")

    @property
    def asks_for_tasks(self) -> bool:
        """Whether a task was chosen. The default one stands also in designs that want no experiment."""
        return bool(self.tasks) and (bool(self.programs) or self.tasks != Experiment.tasks)
