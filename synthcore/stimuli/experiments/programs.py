"""Writing all the experiment files that a design asks for."""

from pathlib import Path

from synthcore.stimuli.design import Design
from synthcore.stimuli.experiments import jspsych, listening_copies, praat, psychopy
from synthcore.stimuli.experiments.trials import Task
from synthcore.stimuli.text_output import new_text_file

_PROGRAMS = {"praat": praat, "psychopy": psychopy, "jspsych": jspsych}
"""Each module has `write(task, folder)`, and `INSTRUCTIONS` for the user."""
_RESULTS = (
    "Results: keep them in this folder or in one within it. Stimulus Set > Show Listeners' Results in "
    "FormantSketch then plots them. If you change the sounds, export them to a new folder."
)


def write_experiments(design: Design, folder: Path) -> None:
    """Write the experiment files into the folder that already holds the set's sounds."""
    programs = [_PROGRAMS[name] for name in dict.fromkeys(design.experiment.programs)]
    if not (programs and design.experiment.tasks):
        return
    instructions = [program.INSTRUCTIONS for program in programs]
    if design.audio.trigger is not None:
        listening_copies.write(design, folder)
        instructions.append(listening_copies.INSTRUCTIONS)
    for program in programs:
        for task in dict.fromkeys(design.experiment.tasks):
            program.write(Task(design, task), folder)
    with new_text_file(folder / "experiments.txt") as file:
        file.write("\n\n".join([*instructions, _RESULTS]) + "\n")
