"""What the manifest and the TextGrid say about the parts of a file that holds other sounds."""

from itertools import pairwise

import numpy as np

from synthcore.model.reference import Tier
from synthcore.model.sound import Samples, decibels
from synthcore.stimuli.mixing.levels import praat_db, sounding_rms
from synthcore.stimuli.mixing.mixture import Mixture, Part
from synthcore.stimuli.text_output import escape_formula, format_number

TIER_NAME = "sounds"


def parts_tier(mixture: Mixture, padding: int, rate: int) -> Tier:
    """Return a tier that names the sounds in each stretch, such as "stimulus + noise"."""
    edges = sorted({edge for part in mixture.parts for edge in (part.start, part.stop)})
    labels = [
        " + ".join(part.name for part in mixture.parts if part.start <= start and stop <= part.stop)
        for start, stop in pairwise(edges)
    ]
    times = (np.array(edges) + padding) / rate
    return Tier(TIER_NAME, times[:-1], times[1:], tuple(labels), has_intervals=True)


def parts_columns(mixture: Mixture, written: Samples, padding: int, rate: int) -> dict[str, str]:
    """Return each part's time in the file, its level in Praat's dB, and the stimulus's ratio to it.

    A part is measured in the `written` frames of the file, with all other parts taken away.
    """
    heard = written[padding : padding + len(mixture.frames), : mixture.channel_count]
    rounding = heard - mixture.frames

    def level_of(part: Part) -> float | None:
        level = sounding_rms(part.frames + rounding[part.start : part.stop, part.channels], rate)
        return praat_db(level) if part.frames.any() and level else None

    levels, columns = [level_of(part) for part in mixture.parts], dict[str, str]()
    for number, (part, level) in enumerate(zip(mixture.parts, levels, strict=True)):
        prefix = f"other{number}" if number else "stimulus"
        columns |= {f"{prefix}_name": escape_formula(part.name)} if number else {}
        columns[f"{prefix}_onset_ms"] = format_number(1000 * (padding + part.start) / rate, 3)
        columns[f"{prefix}_duration_ms"] = format_number(1000 * len(part.frames) / rate, 3)
        columns[f"{prefix}_level_db"] = format_number(level, 2)
        if number:
            ratio = None if levels[0] is None or level is None else levels[0] - level
            columns[f"{prefix}_ratio_db"] = format_number(ratio, 2)
    peak = float(np.abs(heard).max())
    return columns | {"file_peak_db": format_number(decibels(peak) if peak else None, 2)}
