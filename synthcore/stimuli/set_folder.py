"""The folder of an exported set: the names of its files, replacing it, and reading its manifest."""

import csv
import re
from contextlib import AbstractContextManager
from pathlib import Path

from synthcore.formats import atomic_folder
from synthcore.model.errors import counted
from synthcore.stimuli.experiments.listening_copies import COPY_ENDING

MANIFEST_FILE, DESIGN_FILE, REPORT_FILE = "manifest.csv", "design.fsdesign", "report.html"

SEQUENCE_ENDING, EVENTS_ENDING = "_sequence", "_sequence-events.csv"
"""These follow the set's name in the stem of a sequence, and in the name of its list of events."""

_TASK = "(identification|ax|abx)"
_EXPERIMENT_FILES = re.compile(
    rf"praat-{_TASK}(-practice|-instructions)?\.ExperimentMFC"
    rf"|psychopy-{_TASK}(\.psyexp|(-practice)?\.csv)|jspsych-{_TASK}\.html|experiments\.txt"
)
"""Each program has its own suffixes, since praat-ax.csv would be a listener's results."""


def stage_set(folder: Path, *, overwrite: bool) -> AbstractContextManager[Path]:
    """Give an empty folder whose files replace the set in `folder` if all ends well.

    The earlier set is removed, so that none of its sounds is taken for a new one. Other files stay.
    """
    return atomic_folder.staging_folder(folder, overwrite=overwrite, outdated=_files_of_earlier_set)


def _files_of_earlier_set(folder: Path) -> set[str]:
    names = {path.name for path in folder.iterdir()}
    if not {MANIFEST_FILE, DESIGN_FILE} <= names:
        return set()
    with (folder / MANIFEST_FILE).open(encoding="utf-8", errors="replace", newline="") as file:
        try:
            sounds = [row[0] for row in csv.reader(file) if row]
        except csv.Error:
            sounds = []
    ends = [side + suffix for side in ("", "_left", "_right") for suffix in (".txt", ".TextGrid")]
    listed = {*sounds, *(Path(sound).stem + end for sound in sounds for end in ends)}
    listed |= {Path(sound).stem + COPY_ENDING + Path(sound).suffix for sound in sounds}
    listed |= _sequence_files(names, sounds)
    return (names & {*listed, REPORT_FILE}) | set(filter(_EXPERIMENT_FILES.fullmatch, names))


def _sequence_files(names: set[str], sounds: list[str]) -> set[str]:
    """Return the file names of a sequence of these sounds. One that the user has renamed is left out."""
    found = set()
    for name in (name.removesuffix(EVENTS_ENDING) for name in names if name.endswith(EVENTS_ENDING)):
        if sounds and (own := re.fullmatch(rf"{re.escape(name)}_[-\d_t]+(\.\w+)", sounds[-1])):
            found |= {name + EVENTS_ENDING, *(name + SEQUENCE_ENDING + end for end in (own[1], ".TextGrid"))}
    return found


def describe_misses(folder: Path) -> str:
    """Return a message about the measurements that missed in an exported set, or "" if none did."""
    with (folder / MANIFEST_FILE).open(encoding="utf-8", newline="") as file:
        count, names = 0, set()
        for row in csv.DictReader(file):
            missed = " ".join(cell for key, cell in row.items() if key.endswith("misses")).split()
            count += bool(missed)
            names.update(missed)
    what = " or ".join(sorted(names))
    return (
        f"in {counted(count, 'sound')}, {what} measures otherwise than intended; see the report"
        if count
        else ""
    )
