"""A stored sketch with locks. It keeps them, and sounds like the same sketch without."""

import numpy as np

from synthcore import load, render
from tests.stored.test_stored_files import HERE


def test_it_has_its_locks_and_the_sound_of_the_unlocked_sketch():
    locked, free = load(HERE / "locked.fsketch"), load(HERE / "version-1.fsketch")
    assert (locked.locked, free.locked) == (("Av", "F2"), ())
    assert np.array_equal(render(locked).samples, render(free).samples)
