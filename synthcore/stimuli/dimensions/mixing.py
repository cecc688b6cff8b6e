"""The dimensions that vary how a stimulus is put together with other sounds."""

from synthcore.stimuli.dimensions.dimension import Dimension

MIXING_DIMENSIONS: tuple[type[Dimension], ...] = ()
