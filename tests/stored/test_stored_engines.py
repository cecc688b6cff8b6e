"""Stored files of the other voices and noises. They too must sound the same for ever."""

import pytest

from tests.stored import test_stored_files


@pytest.mark.parametrize("name", ["lf-filtered.fsketch", "polynomial-waveforms.txt"])
def test_it_sounds_the_same_to_one_16_bit_step(name):
    test_stored_files.test_it_sounds_the_same_to_one_16_bit_step(name)
