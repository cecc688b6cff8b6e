"""Stored sets of recordings, shapes or covarying cues, and one of their steps. They too must stay."""

import pytest

from tests.stored import test_stored_files


@pytest.mark.parametrize("name", ["two-recordings", "cutback", "shapes", "covarying"])
def test_a_design_makes_the_same_sounds(tmp_path, name):
    test_stored_files.test_a_design_makes_the_same_sounds(tmp_path, name)


def test_a_step_with_spectral_gains_sounds_the_same_to_one_16_bit_step():
    test_stored_files.test_it_sounds_the_same_to_one_16_bit_step("spectral-gains.fsketch")
