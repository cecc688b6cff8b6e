"""The settings of a set's listening tasks, and of the programs that run them."""

from dataclasses import dataclass, field

from synthcore.model.errors import SynthError
from synthcore.model.limits import validate_choice, validate_range
from synthcore.stimuli.type_validation import SINCE_VERSION_2, TypeChecked

TASKS = {"identification": "Identification", "ax": "AX", "abx": "ABX"}
PROGRAMS = {"praat": "Praat", "psychopy": "PsychoPy", "jspsych": "jsPsych"}
"""Each of these tables gives the title of every choice, by its name in a design."""


def instructions_field(task: str) -> str:
    """Return the name of the field of `Experiment` that holds a task's instructions."""
    return f"{task}_instructions"


@dataclass(frozen=True, kw_only=True)
class Experiment(TypeChecked):
    """The experiment files to write.

    AX and ABX pair stimuli that lie `distance` steps apart on the design's main axis. `gap` is in seconds.
    Each task begins with its instructions, for which "" gives a text that names the keys, and with `practice`
    trials. A break follows each `break_every` trials, or never if that is 0.
    """

    programs: tuple[str, ...] = ()
    tasks: tuple[str, ...] = ("identification",)
    repetitions: int = 5
    distance: int = 2
    gap: float = 0.5
    practice: int = field(default=0, metadata=SINCE_VERSION_2)
    break_every: int = field(default=100, metadata=SINCE_VERSION_2)
    identification_instructions: str = field(default="", metadata=SINCE_VERSION_2)
    ax_instructions: str = field(default="", metadata=SINCE_VERSION_2)
    abx_instructions: str = field(default="", metadata=SINCE_VERSION_2)

    def check(self) -> None:
        for what, chosen, choices in (("program", self.programs, PROGRAMS), ("task", self.tasks, TASKS)):
            for name in chosen:
                validate_choice(f"a {what}", name, choices)
        if not 1 <= self.repetitions <= 1000:
            raise SynthError("repetitions must be 1 to 1000")
        if self.distance < 1:
            raise SynthError("the distance between the two steps of a pair must be 1 or more")
        validate_range("the gap", 1000 * self.gap, 0, 60_000, "ms")
        if not 0 <= self.practice <= 1000:
            raise SynthError("there must be 0 to 1000 practice trials")
        if not 0 <= self.break_every <= 100_000:
            raise SynthError("there must be 1 to 100,000 trials between breaks, or 0 for no breaks")

    @property
    def asks_for_tasks(self) -> bool:
        """Whether a task was chosen. The default one stands also in designs that want no experiment."""
        return bool(self.tasks) and (bool(self.programs) or self.tasks != Experiment.tasks)
