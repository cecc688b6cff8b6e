"""The settings of a set's sequence."""

from editor.sets.design_setting import Settings
from synthcore.stimuli.design import Design


def sequence_settings(design: Design) -> Settings:
    return {}
