"""Checking the gain on a stop's aspiration. Times are in seconds."""

from dataclasses import replace

from synthcore.analysis.sound_measures import level_db
from synthcore.model.sound import Sound
from synthcore.stimuli.dimensions import AspirationLevel
from synthcore.stimuli.postprocessing import render_with_ramps
from synthcore.stimuli.report.measurement_plan import Cue
from synthcore.stimuli.report.stimulus import Stimulus
from synthcore.stimuli.report.verdicts import Check, judge, range_around
from synthcore.stimuli.voice_onset_edits import aspiration_span

_TOLERANCE_DB = 0.5
_SHORTEST_ASPIRATION = 0.005


def check_aspiration_gain(stimulus: Stimulus, cue: Cue) -> Check:
    """Compare the aspiration's level against the vowel with that in the same stimulus without the gain."""
    design, axis = stimulus.design, cue.axes[0]
    burst, onset = aspiration_span(stimulus.sketch)
    if onset - burst < _SHORTEST_ASPIRATION:
        return Check()
    dimensions = list(design.dimensions)
    gain = dimensions[axis]
    dimensions[axis] = AspirationLevel(gain.count, 0, 0, covaries=gain.covaries)
    plain = replace(design, dimensions=tuple(dimensions)).stimulus(stimulus.index)

    def level(sound: Sound) -> float:
        in_the_vowel = level_db(sound, stimulus.vowel_time, cue.point.window)
        return level_db(sound, (burst + onset) / 2, onset - burst) - in_the_vowel

    measured = level(stimulus.sound) - level(
        Sound(render_with_ramps(plain, design.audio, design.rate), design.rate)
    )
    wanted = gain.value(design.steps_of(stimulus.index)[axis])
    return judge(
        wanted, measured, range_around([wanted], _TOLERANCE_DB), range_around([wanted], 2 * _TOLERANCE_DB)
    )
